"""Runs the compiler and the tools over many small classes at once."""

import argparse
import json
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
LIBRARY = (
    "algorithm array cassert cmath compare cstdint cstdlib deque functional iterator limits list map memory "
    "numeric optional set stdexcept string string_view tuple unordered_map unordered_set utility variant "
    "vector"
).split()
INCLUDES = "#include <crdt/annotations.h>\n" + "".join(f"#include <{header}>\n" for header in LIBRARY)

SETTINGS = ["--format=json", "-j1", "--time-limit=60"]

Verdicts = dict[tuple[str, str], str]  # By namespace and policy.


class ToolFailed(Exception):
    pass


def run(command: list[str | Path], allowed: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode not in allowed:
        shown = " ".join(map(str, command))
        raise ToolFailed(f"{shown}\nexit status {done.returncode}\n{done.stdout[-2000:]}{done.stderr[:4000]}")
    return done.stdout


@dataclass
class Toolchain:
    build: Path
    compiler: str
    work: Path
    made: set[Path] = field(default_factory=set)

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--build", type=Path, default=ROOT / "build", help="crdt-check's build folder")
        parser.add_argument("--compiler", default="clang++-19", help="a Clang")
        parser.add_argument("--work", type=Path, required=True, help="a folder for what is generated")

    @staticmethod
    def of(options: argparse.Namespace) -> "Toolchain":
        options.work.mkdir(parents=True, exist_ok=True)
        return Toolchain(options.build.resolve(), options.compiler, options.work.resolve())

    def compile_command(self, *arguments: str | Path) -> list[str | Path]:
        return [
            self.compiler,
            "-std=c++20",
            "-w",
            "-I",
            ROOT / "annotations",
            "-I",
            HERE / "oracle",
            *arguments,
        ]

    def compile(self, *arguments: str | Path) -> None:
        run(self.compile_command(*arguments))

    def is_due(self, product: Path) -> bool:
        """True the first time in each run."""
        due = product not in self.made
        self.made.add(product)
        return due

    def precompiled(self, name: str, text: str, *flags: str) -> list[str | Path]:
        """The flags that put `text` at the top of a file."""
        header, image = self.work / f"{name}.h", self.work / f"{name}.pch"
        if self.is_due(image):
            header.write_text(text)
            self.compile(*flags, "-fpch-instantiate-templates", "-x", "c++-header", header, "-o", image)
        return [*flags, "-include-pch", image]

    def check(self, source: Path, *options: str) -> tuple[Verdicts, Verdicts]:
        """The verdicts of the command, and its reason for each `unknown`."""
        command: list[str | Path] = [self.build / "bin" / "crdt-check", *SETTINGS, *options, source]
        report = json.loads(run([*command, "--", "-std=c++20", "-w"], allowed=(0, 1, 3)))
        results = {
            (re.split("::", entry["name"])[0], result["policy"]): result
            for entry in report["classes"]
            for result in entry["results"]
        }
        return (
            {key: result["verdict"] for key, result in results.items()},
            {key: result["reason"] for key, result in results.items() if "reason" in result},
        )

    def prove_alone(self, source: Path, questions: list[tuple[str, str]]) -> set[tuple[str, str]]:
        """Those that the prover proves when no search stands before it."""
        if not questions:
            return set()  # With none named, it would try them all.
        words = [f"{name}={policy}" for name, policy in questions]
        answers = run([self.build / "test" / "bin" / "prove-only", source, *words])
        return set(re.findall(r"^(\w+)::.* (\S+): proved", answers, re.MULTILINE))
