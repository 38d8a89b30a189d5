"""Gives the config's reader and its JSON schema the same keys and values, and prints where they disagree."""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import jsonschema

tool, root = sys.argv[1], Path(sys.argv[2])
schema = json.loads((root / "tool" / "config.schema.json").read_text())
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)

# "ec" serves as a policy, a method, a class and a file, and "put.key" as a parameter and a file.
SHAPES: list[Any] = [
    None, "ec", "put.key", "yes", ["ec"], ["put.key"], [["ec", "ec"]], [["ec"]], [{"name": "ec"}],
    {"ec": "ec"}, {"ec": ["ec"]}, {"void ec()": "ec"}, {"pure": ["ec"]},
]


def as_yaml(value: Any) -> str:
    return json.dumps(value).replace("null", "~")


def rejected_lines(text: str) -> set[int]:
    Path("config.yaml").write_text(text)
    run = subprocess.run([tool, "--config=config.yaml", "empty.cpp"], capture_output=True, text=True)
    errors = re.findall(r"^config\.yaml:(\d+):\d+: error: (.*)", run.stdout + run.stderr, re.MULTILINE)
    return {int(line) for line, message in errors if "no file of this run" not in message}


def compare(document: Any, is_read: bool) -> None:
    if validator.is_valid(document) != is_read:
        print("disagree:", as_yaml(document), "is read" if is_read else "is not read")


def quoted_words(path: str) -> set[str]:
    return set(re.findall(r'"([a-z_]+)"', (root / "lib" / path).read_text()))


for name in ["empty.cpp", "ec", "put.key", "yes"]:
    Path(name).touch()

# A key that the schema lacks is among the words that the reader's source spells.
words = quoted_words("frontend/config/Config.cpp") | quoted_words("frontend/config/Mark.h")
class_keys = set(schema["definitions"]["class"]["properties"])
pairs = [(key, shape) for key in sorted((words | class_keys) - {"name"}) for shape in SHAPES]
policies = set(re.findall(r'\{"([a-z-]+)", ', (root / "lib" / "ir" / "Policy.h").read_text()))
pairs += [("policies", name) for name in sorted(policies | set(schema["definitions"]["policy"]["enum"]))]
entries = [{"name": f"C{i}", key: value} for i, (key, value) in enumerate(pairs)]
rejected = rejected_lines("classes:\n" + "".join(f"  - {as_yaml(entry)}\n" for entry in entries))
for line, entry in enumerate(entries, 2):
    compare({"classes": [entry]}, line not in rejected)

top_keys = set(schema["properties"])
for shape in SHAPES:
    keys = sorted(words | top_keys)
    rejected = rejected_lines("".join(f"{key}: {as_yaml(shape)}\n" for key in keys))
    for line, key in enumerate(keys, 1):
        compare({key: shape}, line not in rejected)

keys = sorted(words | set(schema["properties"]["functions"]["properties"]))
rejected = rejected_lines("functions:\n" + "".join(f"  {key}: [f{key}]\n" for key in keys))
for line, key in enumerate(keys, 2):
    compare({"functions": {key: ["f"]}}, line not in rejected)

print(f"compared {len(entries)} entries")
