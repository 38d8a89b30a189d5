"""What crdt-check and its prover say of many classes. A class that crashes them is singled out."""

import json
import re
import signal
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from subject import Subject, family_name, stand_alone
from toolchain import Verdicts
from workshop import Finished, Workshop, fingerprint

Question = Callable[[list[Subject]], str]  # It returns what went wrong, if anything did.


@dataclass
class Answers:
    verdicts: Verdicts = field(default_factory=dict)
    reasons: Verdicts = field(default_factory=dict)  # For each `unknown`.
    crashes: dict[str, str] = field(default_factory=dict)  # By class.


@dataclass
class Checker:
    shop: Workshop
    tool: Path
    prover: Path
    seconds: int  # For one class.
    depth: int
    stops_early: bool  # One crash is enough.

    def command(self) -> list[str | Path]:
        limits = [f"--time-limit={self.seconds}", f"--search-depth={self.depth}"]
        return [self.tool, "--format=json", "-j1", *limits]

    def run(
        self, stage: str, subjects: list[Subject], before: list[str | Path], after: list[str]
    ) -> Finished:
        """A run that has ended is kept, so that a campaign can be resumed."""
        text, program = stand_alone(subjects), Path(before[0]).stat()
        key = fingerprint(text, *map(str, [*before, *after, program.st_size, program.st_mtime_ns]))
        if known := self.shop.recall(key):
            return Finished(**json.loads(known))
        with self.shop.folder() as folder:
            source = folder / "classes.cpp"
            source.write_text(text)
            done = self.shop.run(stage, [*before, source, *after], 10 + 2 * self.seconds * len(subjects))
        if -done.status not in (signal.SIGINT, signal.SIGKILL, signal.SIGTERM):
            self.shop.keep(key, json.dumps(vars(done)))
        return done

    def halve(self, subjects: list[Subject], answers: Answers, ask: Question, trouble: str = "") -> None:
        """Asks about all that it can. `trouble` spares it a run that is known to fail."""
        # Finding a crash takes many runs, and the other forms of its class are likely to crash alike.
        crashed = {family_name(name) for name in answers.crashes}
        left = [subject for subject in subjects if family_name(subject.name) not in crashed]
        if not left or (self.stops_early and crashed):
            return
        if len(left) == 1 or not trouble:
            trouble = ask(left)
        if not trouble:
            return
        if len(left) == 1:
            answers.crashes[left[0].name] = trouble
            return
        known = len(answers.crashes)
        named = [subject for subject in left if f"{subject.name}::" in trouble]
        first = named[:1] or left[:len(left) // 2]
        self.halve(first, answers, ask)
        rest = [subject for subject in left if subject not in first]
        self.halve(rest, answers, ask, trouble if len(answers.crashes) == known else "")
        if len(answers.crashes) == known:
            names = f"{left[0].name} to {left[-1].name}"
            answers.crashes[left[0].name] = f"{trouble}, but only among other classes, such as {names}"

    def check(self, subjects: list[Subject], answers: Answers) -> None:
        def ask(some: list[Subject]) -> str:
            done = self.run("crdt-check", some, self.command(), ["--", "-std=c++20", "-w"])
            if done.status not in (0, 1, 3) or not done.output:
                return trouble_with("crdt-check", done, some)
            for entry in json.loads(done.output)["classes"]:
                for result in entry["results"]:
                    key = entry["name"].split("::")[0], result["policy"]
                    answers.verdicts[key] = result["verdict"]
                    answers.reasons[key] = result.get("reason", "")
            return ""

        self.halve(subjects, answers, ask)

    def prove_alone(self, questions: list[tuple[Subject, str]]) -> Answers:
        """Gives `converges` for what the prover proves when no search stands before it."""
        answers = Answers()

        def ask(some: list[Subject]) -> str:
            words = [f"{subject.name}={policy}" for subject, policy in questions if subject in some]
            done = self.run("prover alone", some, [self.prover], [f"--time-limit={self.seconds}", *words])
            for key in re.findall(r"^(\w+)::.* (\S+): proved", done.output, re.MULTILINE):
                answers.verdicts[key] = "converges"
            return trouble_with("the prover alone", done, some) if done.status != 0 else ""

        self.halve(list({subject.name: subject for subject, _ in questions}.values()), answers, ask)
        return answers


def trouble_with(program: str, done: Finished, subjects: list[Subject]) -> str:
    """It names a class if the program's complaint points at one."""
    ending = f"signal {-done.status}" if done.status < 0 else f"exit status {done.status}"
    problems = done.output.partition('"problems"')[2]
    said = re.findall(r'"message": ?"(.*?)(?<!\\)"', problems) or done.errors.splitlines()
    if line := re.search(r'(?:"line": ?|classes\.cpp:)(\d+)', problems + done.errors):
        above = stand_alone(subjects).splitlines()[:int(line[1])]
        begun = [subject for subject in subjects if f"namespace {subject.name} {{" in above]
        ending += f" at {begun[-1].class_name()}" if begun else ""
    return f"{program} ends with {ending}{': ' + said[0][:200] if said else ''}"
