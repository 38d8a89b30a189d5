"""Follows the tutorial in a scratch folder: runs its commands, compares their output, and makes its edits.

usage: tutorial.py ROOT TOOL SCRATCH

In a block of code or output, a line of three dots stands for any lines.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

root, tool, scratch = map(Path, sys.argv[1:])
source = scratch / "orset.cpp"
environment = {**os.environ, "PATH": f"{tool.parent}{os.pathsep}{os.environ['PATH']}"}


def pattern(block):
    return "".join(
        r"(?:.*\n)*" if line.strip() == "..." else re.escape(line) + "\n" for line in block.splitlines()
    )


def run_session(block):
    status = 0
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        script = "exec 2>&1; " + command.replace("$?", str(status))
        done = subprocess.run(
            ["bash", "-c", script], cwd=scratch, env=environment, stdout=subprocess.PIPE, text=True
        )
        status = done.returncode
        assert re.fullmatch(pattern(expected), done.stdout), f"{command} printed:\n{done.stdout}"


def edit(block):
    lines = [line or " " for line in block.splitlines()]
    old, new = ("".join(line[1:] + "\n" for line in lines if line[0] != other) for other in "+-")
    assert source.read_text().count(old) == 1, f"not once in the class:\n{old}"
    source.write_text(source.read_text().replace(old, new))


def find_excerpt(block):
    assert re.search(pattern(block), source.read_text()), f"not in the class:\n{block}"


for folder in ("examples", "annotations"):
    (scratch / folder).symlink_to(root / folder)
steps = {"console": run_session, "diff": edit, "cpp": find_excerpt}
text = (root / "docs/tutorial.md").read_text()
for language, block in re.findall(r"^```(console|diff|cpp)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
    steps[language](block)
