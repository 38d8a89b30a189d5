"""The examples, each with one token changed."""

import random
import re
import subprocess
from pathlib import Path

from subject import CLASS, Subject
from toolchain import INCLUDES, Toolchain

SWAPS = {
    " < ": [" <= ", " > "],
    " <= ": [" < ", " >= "],
    " > ": [" >= ", " < "],
    " >= ": [" > ", " <= "],
    " == ": [" != ", " < "],
    " != ": [" == "],
    " && ": [" || "],
    " || ": [" && "],
    " + ": [" - "],
    " - ": [" + "],
    " += ": [" = ", " -= "],
    " -= ": [" += ", " = "],
    " = ": [" += "],
    "(!": ["("],
    " !": [" "],
    "if (": ["if (!"],
    "++": ["--"],
    "true": ["false"],
    "false": ["true"],
    "max": ["min"],
    "min": ["max"],
    "insert": ["erase"],
    "erase": ["insert"],
    "first": ["second"],
    "second": ["first"],
    "any_of": ["all_of", "none_of"],
    "none_of": ["any_of"],
    "all_of": ["any_of"],
    "continue": ["break"],
    "0": ["1"],
    "1": ["0", "2"],
    "other.": [""],
    "insert_or_assign": ["emplace"],
    "CRDT_FRESH ": [""],
    "CRDT_CLOCK ": ["", "CRDT_FRESH "],
    "CRDT_REQUIRE": ["static_cast<void>"],
}
TOKEN = re.compile(
    "|".join(r"\b" * token[0].isalnum() + re.escape(token) + r"\b" * token[-1].isalnum() for token in SWAPS)
)


def expanded(path: Path, included: set[Path]) -> str:
    """The file without comments, directives and namespaces, and with the project's own headers in place."""
    if path in included:
        return ""
    included.add(path)
    text = re.sub(r"^namespace \w+ \{|^\} // namespace.*|//.*", "", path.read_text(), flags=re.MULTILINE)
    text = re.sub(
        r'#include "(.*)"', lambda name: expanded((path.parent / name[1]).resolve(), included), text
    )
    return re.sub(r"^#.*", "", text, flags=re.MULTILINE)


def last_class_alone(source: str) -> str:
    """Leaves the last class alone to be checked."""
    *parts, last = CLASS.finditer(source)
    body = source[last.start():]
    before = source[:last.start()]
    if parts:
        before = re.sub(r"CRDT_(TYPE|SYNC)\([^)]*\)|CRDT_(?!REQUIRE)\w+", "", before)
    return before + body.replace("CRDT_INVARIANT", "").replace("CRDT_TYPE()", "CRDT_TYPE(ec)")


def mutants(examples: Path) -> list[Subject]:
    """All of them, in a fixed random order. Some do not compile."""
    found = []
    paths = [
        path for folder in ("paper", "catalogue", "invariants") for path in (examples / folder).rglob("*.cpp")
    ]
    for path in sorted(paths):
        source = last_class_alone(expanded(path.resolve(), set()))
        for token in TOKEN.finditer(source):
            for replacement in SWAPS[token[0]]:
                note = (
                    f"// {path.relative_to(examples)}: '{token[0].strip()}' is now '{replacement.strip()}'\n"
                )
                flag = "" if token[0].startswith("CRDT_") else "/**/"
                found.append(note + source[:token.start()] + flag + replacement + source[token.end():])
    random.Random(0).shuffle(found)
    return [Subject(f"m{number}", source, idioms=["mutant"]) for number, source in enumerate(found)]


def instances(subject: Subject) -> str:
    """A template must compile for numbers, and for a type that, like a stand-in, is only compared."""
    parameters = subject.head()[1]
    return "".join(
        f"template class {subject.class_name()}<{', '.join([argument] * len(parameters.split(',')))}>;\n"
        for argument in (["int", "std::pair<char, char>"] if parameters else [])
    )


def compiling(tools: Toolchain, subjects: list[Subject]) -> list[Subject]:
    source = tools.work / "mutants.cc"
    while True:
        classes = [f'#line 1 "{subject.name}"\n{subject.text()}{instances(subject)}' for subject in subjects]
        source.write_text(INCLUDES + "".join(classes))
        command = tools.compile_command("-fsyntax-only", "-ferror-limit=0", source)
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode == 0:
            return subjects
        broken = set(re.findall(r"^(m\d+):", done.stderr, re.MULTILINE))
        assert broken, done.stderr
        subjects = [subject for subject in subjects if subject.name not in broken]
