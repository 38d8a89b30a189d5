"""Checks what examples/README.md and examples/twins.txt say against the tool.

usage: tables.py catalogue|paper|invariants|twins EXAMPLES SCRATCH.cpp TOOL [FLAG...]

To parse the standard library once, the examples are copied into one file, each in a namespace of its own.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

LINK = r"\[([^]]*)\]\((%s/[^)]+)\)"


def with_headers(path, included):
    """The text of a file, with each local header in place of its first #include."""
    if path.resolve() in included:
        return ""
    included.add(path.resolve())
    text = path.read_text().replace("#pragma once\n", "")
    return re.sub(
        r'#include "(.*)"\n', lambda include: with_headers(path.parent / include[1], included), text
    )


class Examples:
    def __init__(self, folder, scratch, tool, flags):
        self.folder, self.scratch, self.tool, self.flags = Path(folder), Path(scratch), tool, flags
        self.faults = []

    def expect(self, subject, actual, expected):
        if actual != expected:
            self.faults.append(f"{subject}: expected {expected}, got {actual}")

    def links(self, folder):
        """From each file that the README links to, to the link's text and the cells after it."""
        rows = (self.folder / "README.md").read_text().splitlines()
        links = {
            link[2]: (link[1], [cell.strip() for cell in row.partition(link[0])[2].split("|")[1:-1]])
            for row in rows
            for link in re.finditer(LINK % folder, row)
        }
        marked = [path for path in (self.folder / folder).rglob("*.*") if "CRDT_TYPE" in path.read_text()]
        self.expect(
            f"listed in {folder}", set(links), {str(path.relative_to(self.folder)) for path in marked}
        )
        return links

    def text(self, name):
        return with_headers(self.folder / name, set())

    def check(self, texts, *options):
        """From each name to the results, by policy, of the last marked class in its text."""
        headers, bodies, classes = set(), [], {}
        for number, (name, text) in enumerate(texts.items()):
            headers.update(re.findall(r"#include <.*>\n", text))
            bodies.append(
                f"namespace n{number} {{ // {name}\n" + re.sub(r"#include <.*>\n", "", text) + "}\n"
            )
            classes[f"n{number}", re.findall(r"CRDT_TYPE[^{]* (\w+) {", text)[-1]] = name
        self.scratch.write_text("".join(sorted(headers) + bodies))
        options += ("--format=json", "--time-limit=300")  # A slow build must not change a verdict.
        command = [self.tool, *options, str(self.scratch), "--", *self.flags]
        found = {}
        for checked in json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout)["classes"]:
            scopes = checked["name"].split("<")[0].split("::")
            if name := classes.get((scopes[0], scopes[-1])):
                found[name] = {result["policy"]: result for result in checked["results"]}
        self.expect("checked", set(found), set(texts))
        return found

    def catalogue(self):
        links = self.links("catalogue")
        for name, results in self.check({name: self.text(name) for name in links}).items():
            policy, _, remark = links[name][0].partition(", ")
            self.expect(name, verdicts(results), {policy: remark or "converges"})
        stronger = {name: self.text(name) for name, (cell, _) in links.items() if not cell.startswith("ec")}
        for name, results in self.check(stronger, "--policy=ec").items():
            self.expect(name, verdicts(results), {"ec": "diverges"})
        return len(links)

    def paper(self):
        links = self.links("paper")
        policies = ["ec", "cc", "psi-rb", "psi"]
        found = self.check({name: self.text(name) for name in links}, "--policy=" + ",".join(policies))
        for name, results in found.items():
            self.expect(name, [paper_cell(results[policy]) for policy in policies], links[name][1])
        return len(links)

    def invariants(self):
        links = self.links("invariants")
        texts = {name: self.text(name) for name in links}
        for name, results in self.check(texts).items():
            self.expect(name, verdicts(results), {links[name][1][0]: "converges, holds"})
        weaker = ",".join(sorted({cells[1] for _, cells in links.values()}))
        for name, results in self.check(texts, "--policy=" + weaker).items():
            self.expect(name, results[links[name][1][1]]["invariants"][0]["verdict"], "violated")
        return len(links)

    def twins(self):
        texts = {}
        for name, old, new in re.findall(
            r"^(\S+): .*\n- (.*)\n\+ ?(.*)$", self.text("twins.txt"), re.MULTILINE
        ):
            self.expect(f"{name}: occurrences of '{old}'", self.text(name).count(old), 1)
            texts[name] = self.text(name).replace(old, new)
        self.expect(
            "twins", set(texts), {*self.links("catalogue"), *self.links("paper"), *self.links("invariants")}
        )
        for name, results in self.check(texts).items():
            expected = "converges, violated" if name.startswith("invariants") else "diverges"
            self.expect(name, list(verdicts(results).values()), [expected])
        return len(texts)


def verdicts(results):
    return {
        policy: ", ".join(finding["verdict"] for finding in [result, *result.get("invariants", [])])
        for policy, result in results.items()
    }


def paper_cell(result):
    if result["verdict"] != "diverges":
        return result["verdict"]
    return f"diverges, {len(result['counterexample']['events'])}"


def main():
    part, folder, scratch, tool, *flags = sys.argv[1:]
    examples = Examples(folder, scratch, tool, flags)
    count = getattr(examples, part)()
    print(*examples.faults, f"{count} classes, {len(examples.faults)} faults", sep="\n")
    return 1 if examples.faults or not count else 0


if __name__ == "__main__":
    sys.exit(main())
