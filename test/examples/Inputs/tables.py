"""Writes what examples/README.md or examples/twins.txt says of the examples as a verdict test.

usage: tables.py catalogue|paper|invariants|twins EXAMPLES > TEST.cpp

To parse the standard library once, the examples are copied into one file, each in a namespace of its own.
"""

import re
import sys
from pathlib import Path

LINK = r"\[([^]]*)\]\((%s/[^)]+)\)"
CHECKED_CLASS = r"CRDT_TYPE\(([^)]*)\)[^{]* (\w+) {"

# The text of an example, and the verdicts expected of its last checked class.
Case = tuple[str, str]


def with_headers(path: Path, included: set[Path]) -> str:
    """The text of a file, with each local header in place of its first #include."""
    if path.resolve() in included:
        return ""
    included.add(path.resolve())
    text = path.read_text().replace("#pragma once\n", "")
    return re.sub(
        r'#include "(.*)"\n', lambda include: with_headers(path.parent / include[1], included), text
    )


def require(subject: str, actual: object, expected: object) -> None:
    if actual != expected:
        sys.exit(f"{subject}: expected {expected}, got {actual}")


def claims_of(text: str) -> list[str]:
    return re.split(r", *", re.findall(CHECKED_CLASS, text)[-1][0].replace("_", "-") or "ec")


def invariants_of(text: str) -> list[str]:
    return re.findall(r"CRDT_INVARIANT bool (\w+)", re.split(r"CRDT_TYPE\(", text)[-1])


def on_invariants(text: str, policy: str, verdict: str) -> str:
    return "".join(f" {policy}.{name}={verdict}" for name in invariants_of(text))


class Examples:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def links(self, folder: str) -> dict[str, tuple[str, list[str]]]:
        """From each file that the README links to, to the link's text and the cells after it."""
        rows = (self.folder / "README.md").read_text().splitlines()
        links = {
            link[2]: (link[1], [cell.strip() for cell in row.partition(link[0])[2].split("|")[1:-1]])
            for row in rows
            for link in re.finditer(LINK % folder, row)
        }
        marked = [path for path in (self.folder / folder).rglob("*.*") if "CRDT_TYPE" in path.read_text()]
        require(f"listed in {folder}", set(links), {str(path.relative_to(self.folder)) for path in marked})
        return links

    def text(self, name: str) -> str:
        return with_headers(self.folder / name, set())

    def catalogue(self) -> list[Case]:
        cases = []
        for name, (policy, _) in self.links("catalogue").items():
            require(f"the claims of {name}", claims_of(self.text(name)), [policy])
            weaker = "" if policy == "ec" else " ec=diverges"
            model = f" {policy}.model=holds" if "CRDT_MODEL" in (self.folder / name).read_text() else ""
            cases.append((self.text(name), f"{policy}=converges{weaker}{model}"))
        return cases

    def paper(self) -> list[Case]:
        cases = []
        for name, (_, cells) in self.links("paper").items():
            columns = zip(["ec", "cc", "psi-rb", "psi"], cells, strict=True)
            cases.append((self.text(name), " ".join(f"{p}={cell.replace(', ', ':')}" for p, cell in columns)))
        return cases

    def invariants(self) -> list[Case]:
        cases = []
        for name, (_, (policy, weaker, *_)) in self.links("invariants").items():
            text = self.text(name)
            require(f"the claims of {name}", claims_of(text), [policy])
            require(f"the number of invariants of {name}", len(invariants_of(text)), 1)
            kept, broken = on_invariants(text, policy, "holds"), on_invariants(text, weaker, "violated")
            cases.append((text, f"{policy}=converges{kept}{broken}"))
        return cases

    def twins(self) -> list[Case]:
        edits = re.findall(r"^(\S+): .*\n- (.*)\n\+ ?(.*)$", self.text("twins.txt"), re.MULTILINE)
        listed = {*self.links("catalogue"), *self.links("paper"), *self.links("invariants")}
        require("twins", {name for name, _, _ in edits}, listed)
        cases = []
        for name, old, new in edits:
            require(f"{name}: occurrences of '{old}'", self.text(name).count(old), 1)
            text = re.sub(r"CRDT_(MODEL|WINS)\([^)]*\)", "", self.text(name).replace(old, new))
            (policy,) = claims_of(text)
            broken = f"{policy}=converges" + on_invariants(text, policy, "violated")
            cases.append((text, broken if name.startswith("invariants") else f"{policy}=diverges"))
        return cases


def test_of(cases: list[Case]) -> str:
    headers, bodies = set(), []
    for number, (text, verdicts) in enumerate(cases):
        headers.update(re.findall(r"#include <.*>\n", text))
        *parts, (_, name) = re.findall(CHECKED_CLASS, text)
        expected = [(part, f"{claim}=converges") for claim, part in parts] + [(name, verdicts)]
        for subject, words in expected:
            arguments = "<*" if re.search(rf"template <[^;{{]*CRDT_TYPE[^;{{]* {subject} {{", text) else ""
            bodies.append(f"// expect: n{number}::*{subject}{arguments} {words}\n")
        bodies.append(f"namespace n{number} {{\n" + re.sub(r"#include <.*>\n", "", text) + "}\n")
    return "".join(sorted(headers) + bodies)


if __name__ == "__main__":
    print(test_of(getattr(Examples(Path(sys.argv[2])), sys.argv[1])()))
