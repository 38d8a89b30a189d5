"""Builds many reproducers as one program, which is many times quicker than building each.

As a command, it does so for the histories of some files, which must be able to stand in one translation unit.
"""

import argparse
import re
import shutil
import subprocess
import sys
from pathlib import Path

from toolchain import ROOT, Toolchain

RUNTIME = "".join(
    f'#include "{ROOT}/lib/native/embedded/{name}.h"\n' for name in ("MakeArguments", "Replay")
)
FIELDS = re.compile(r"^template <> struct crdt::runtime::FieldList<(\w+)> \{.*?^\};\n", re.S | re.M)


def own_part(text: str) -> str:
    """What follows the runtime and the user's code."""
    start = re.search(r"^(using CrdtChecked|template struct crdt::runtime::Expose)", text, re.MULTILINE)
    assert start
    return text[start.start():text.rindex("int main()")]


def renamed(part: str, number: int, described: set[str]) -> str:
    aliases = dict(re.findall(r"^using (\w+) = (.*);", part, re.MULTILINE))

    def once(fields: re.Match[str]) -> str:
        known = aliases[fields[1]] in described
        described.add(aliases[fields[1]])
        return "" if known else fields[0]

    part = FIELDS.sub(once, part)
    part = re.sub(r"\b(CrdtChecked|CrdtType\d+|crdtMember\d+)\b", rf"\1_{number}", part)
    part = re.sub(r"\b(Slot|Expose\w+)<(\d+)", lambda slot: f"{slot[1]}<{number * 1000 + int(slot[2])}", part)
    return part.replace("namespace crdt::runtime {", f"namespace crdt::runtime::r{number} {{")


def passing(tools: Toolchain, folder: Path, includes: str, classes: str) -> tuple[int, list[Path]]:
    """How many distinct reproducers in the folder must fail, and those of them that do not."""
    distinct = {
        own_part(text): path
        for path in sorted(folder.glob("*.cpp"))
        if "// Not certain to fail" not in (text := path.read_text())
    }
    if not distinct:
        return 0, []
    described: set[str] = set()
    plays = ", ".join(f"crdt::runtime::r{number}::play" for number in range(len(distinct)))
    source, program = folder / "all.cc", folder / "all"
    source.write_text(
        classes
        + "".join(renamed(part, number, described) for number, part in enumerate(distinct))
        + f"void (*plays[])() = {{{plays}}};\n"
        + "int main(int, char **words) { plays[std::atoi(words[1])](); }\n"
    )
    tools.compile(*tools.precompiled("replay", RUNTIME + includes), source, "-o", program)
    statuses = [
        subprocess.run([program, str(number)], capture_output=True).returncode
        for number in range(len(distinct))
    ]
    program.unlink()
    return len(distinct), [path for path, status in zip(distinct.values(), statuses) if status != 1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    Toolchain.add_options(parser)
    parser.add_argument("--policy", help="in place of the claims")
    parser.add_argument("files", nargs="+", type=Path)
    options = parser.parse_args()
    tools = Toolchain.of(options)

    source, folder = tools.work / "classes.cpp", tools.work / "reproducers"
    source.write_text("".join(f'#include "{file.resolve()}"\n' for file in options.files))
    shutil.rmtree(folder, ignore_errors=True)
    tools.check(source, f"--reproducer={folder}", *([f"--policy={options.policy}"] if options.policy else []))
    count, passed = passing(tools, folder, "", source.read_text())
    print(*passed, f"{count - len(passed)} of {count} reproducers exit 1", sep="\n")
    return 1 if passed else 0


if __name__ == "__main__":
    sys.exit(main())
