#!/usr/bin/python3 -B
"""Follows each page of the manual as a reader would, in a scratch folder of its own, and checks its links.

What is done with a fenced block depends on the words after its opening fence:

  console              Run each line that starts with "$ ", and compare its output with the lines below it.
                       A line of three dots stands for any lines. A command that shows no output must succeed.
                       The scratch folder is shown as ~/project.
  cpp                  Check the code with crdt-check, which must exit with 0.
  LANGUAGE file=NAME   Write the block to NAME. A later block must name the file, unless exit= is given.
  diff file=NAME       Make the edit in NAME.
  ... exit=N           Then check the file with crdt-check, which must exit with N.
  LANGUAGE from=PATH   The block is an excerpt of PATH in the source tree.
  ... tested-by=PATH   The test at PATH in the source tree covers the block.
  ... not-run="WHY"    The block cannot be run, for that reason.

Any other block is a fault. Every YAML and JSON block must also parse. C++ with no #include gets HEADERS.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from difflib import unified_diff
from pathlib import Path

import yaml  # type: ignore[import]

from excerpts import is_gap, refreshed, shows
from pages import Block, Page

HEADERS = "crdt/annotations.h algorithm cassert cmath map memory optional set string vector".split()
NEEDS_PACKAGE = "adopting.md"  # test/tool/package/adopting.test installs the tool, and then names this page.
COMMAND = re.compile(r"^\$ (?P<command>.*)\n(?P<shown>(?:(?!\$ ).*\n)*)", re.MULTILINE)


class Fault(Exception):
    pass


class Reader:
    """Follows one page."""

    def __init__(self, page: Page, options: argparse.Namespace) -> None:
        self.page = page
        self.root: Path = options.root
        self.updates: bool = options.update
        self.folder: Path = options.scratch / page.path.relative_to(self.root).with_suffix("")
        self.environment = {**os.environ, "PATH": f"{options.tool.parent}{os.pathsep}{os.environ['PATH']}"}
        self.last_status = 0
        self.new_bodies: dict[tuple[int, int], str] = {}

    def follow(self) -> list[tuple[int, str]]:
        """The line and the text of each fault."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        for name in ("annotations", "examples"):
            if (self.root / name).exists():
                shutil.copytree(self.root / name, self.folder / name)
        faults = list(self.page.broken_references(self.root))
        for block in self.page.blocks():
            try:
                self.take(block)
            except (Fault, OSError, ValueError, yaml.YAMLError) as fault:
                faults.append((block.line, str(fault)))
        if self.new_bodies:
            self.page.rewrite(self.new_bodies)
        return sorted(faults)

    def take(self, block: Block) -> None:
        attributes = block.attributes
        if unknown := attributes.keys() - {"file", "exit", "from", "tested-by", "not-run"}:
            raise Fault(f"unknown attribute {min(unknown)}")
        if block.language == "yaml":
            yaml.safe_load(block.body)
        if block.language == "json":
            json.loads(block.body)

        if attributes.get("not-run"):
            return
        if "tested-by" in attributes:
            if not (self.root / attributes["tested-by"]).is_file():
                raise Fault(f"there is no test {attributes['tested-by']}")
        elif "from" in attributes:
            if not shows(f"...\n{block.body}...\n", (self.root / attributes["from"]).read_text()):
                raise Fault(f"{attributes['from']} does not have these lines")
        elif block.language == "console":
            self.run_session(block)
        elif "file" in attributes:
            self.save(block, attributes["file"], attributes.get("exit"))
        elif block.language == "cpp":
            self.save(block, f"line-{block.line}.cpp", attributes.get("exit", "0"))
        else:
            raise Fault("nothing checks this block; follow.py lists the ways")

    def run(self, command: str) -> str:
        script = f"exec 2>&1; (exit {self.last_status}); {command}"
        done = subprocess.run(
            ["bash", "-c", script], cwd=self.folder, env=self.environment, stdout=subprocess.PIPE, text=True
        )
        self.last_status = done.returncode
        return done.stdout.replace(str(self.folder), "~/project")

    def run_session(self, block: Block) -> None:
        if not block.body.startswith("$ "):
            raise Fault("a console block must start with a command")
        body = ""
        for command, shown in COMMAND.findall(block.body):
            output = self.run(command)
            if not shows(shown, output):
                shown = refreshed(shown, output)
            if self.last_status != 0 and all(map(is_gap, shown.splitlines())):
                raise Fault(f"'{command}' exited with {self.last_status}:\n{output}")
            body += f"$ {command}\n{shown}"
        if body == block.body:
            return
        if not self.updates:
            lines = unified_diff(block.body.splitlines(), body.splitlines(), "shown", "printed", lineterm="")
            raise Fault("the output differs; --update rewrites it\n" + "\n".join(lines))
        self.new_bodies[block.span] = body

    def save(self, block: Block, name: str, status: str | None) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(edited(path.read_text(), block.body) if block.language == "diff" else block.body)
        if block.language == "cpp" and "#include" not in block.body:
            self.supply_headers()
        if status is not None:
            output = self.run(f"crdt-check {name}")
            if str(self.last_status) != status or "no marked class" in output:
                raise Fault(f"expected exit status {status}, and got {self.last_status}:\n{output}")
        elif path.name not in (".crdt-check.yaml", "CMakeLists.txt"):  # The tools find these by themselves.
            if not any(later.line > block.line and path.name in later.body for later in self.page.blocks()):
                raise Fault(f"no later block uses {name}")

    def supply_headers(self) -> None:
        """Includes HEADERS by a flag, so that diagnostics keep the line numbers of the page's blocks."""
        headers = self.folder / "headers.h"
        headers.write_text("".join(f"#include <{header}>\n" for header in HEADERS))
        (self.folder / "compile_flags.txt").write_text(f"-std=c++17\n-include\n{headers}\n")


def edited(text: str, diff: str) -> str:
    lines = [line or " " for line in diff.splitlines()]
    old, new = ("".join(line[1:] + "\n" for line in lines if line[0] != other) for other in "+-")
    if text.count(old) != 1:
        raise Fault(f"the file has these lines {text.count(old)} times:\n{old}")
    return text.replace(old, new)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("pages", nargs="*", type=absolute, help=f"default: every page but {NEEDS_PACKAGE}")
    parser.add_argument("--root", type=absolute, default=".", help="the source tree")
    parser.add_argument("--tool", type=absolute, default="build/bin/crdt-check")
    parser.add_argument("--scratch", type=absolute, default="build/manual")
    parser.add_argument("--update", action="store_true", help="rewrite the output that the pages show")
    options = parser.parse_args()
    patterns = ("README.md", "docs/*.md", "examples/**/*.md")
    every = [path for pattern in patterns for path in sorted(options.root.glob(pattern))]
    paths = options.pages or [path for path in every if path.name != NEEDS_PACKAGE]
    faults = 0
    for path in paths:
        for line, fault in Reader(Page(path), options).follow():
            print(f"{path.relative_to(options.root)}:{line}: {fault}", flush=True)
            faults += 1
    print(f"pages: {len(paths)}, faults: {faults}")
    return 1 if faults or not paths else 0


def absolute(path: str) -> Path:
    return Path(os.path.abspath(path))


if __name__ == "__main__":
    sys.exit(main())
