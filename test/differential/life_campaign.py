"""Looks for wrong verdicts on generated classes with the marks of a replica's whole life, or of its intent.

The oracle (oracle/Life.h) walks the compiled class at random. What it refutes, crdt-check must not prove, and
neither must the prover alone. What crdt-check refutes, the oracle must refute too, if need be in many more
walks.
"""

import argparse
import json
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from checker import Answers, Checker, trouble_with
from idioms import Declaration
from life_classes import SHARED, Specimen, specimen
from subject import Subject, definitions, stand_alone
from toolchain import HERE, Toolchain
from workshop import Workshop, fingerprint

WALKS, WALKS_TO_CONFIRM = 250, 60_000
PROVED, REFUTED = ("converges", "holds"), ("diverges", "violated")
CLAIMS = ("convergence", "ensure", "model")
ORACLE_HEADERS = '#include "Life.h"\n' + "".join(
    f"#include <{header}>\n" for header in "algorithm array cstdint cstdlib map set string_view tuple".split()
)


@dataclass
class Said:
    """By crdt-check, of one class."""

    verdicts: dict[str, str]  # By claim.
    bound: int  # Of a model that is `bounded`.
    is_vacuous: bool
    reason: str


@dataclass
class Seen:
    """By the oracle, of one class."""

    fewest_calls: dict[str, int]  # That refute each claim, or 0.
    answers_change: bool


def said_in(entry: dict[str, Any]) -> Said:
    result = entry["results"][0]
    verdicts = {"convergence": result["verdict"]}
    if ensures := {each["verdict"] for each in result.get("ensures", [])}:
        verdicts["ensure"] = next(word for word in ("violated", "unknown", "holds") if word in ensures)
    if "model" in result:
        verdicts["model"] = result["model"]["verdict"]
    is_vacuous = any(each["check"] == "crdt-vacuous" for each in entry.get("warnings", []))
    return Said(
        verdicts, result.get("model", {}).get("searchedEvents", 0), is_vacuous, result.get("reason", "")
    )


def ask_tool(checker: Checker, subjects: list[Subject]) -> tuple[dict[str, Said], dict[str, str]]:
    """What it says, and how it crashes, by class."""
    said, answers = {}, Answers()

    def ask(some: list[Subject]) -> str:
        done = checker.run("crdt-check", some, checker.command(), ["--", "-std=c++20", "-w"])
        if done.status not in (0, 1, 3) or not done.output:
            return trouble_with("crdt-check", done, some)
        said.update(
            {each["name"].split("::")[0]: said_in(each) for each in json.loads(done.output)["classes"]}
        )
        return ""

    checker.halve(subjects, answers, ask)
    return said, answers.crashes


class Oracle:
    """Of one batch of classes."""

    def __init__(self, shop: Workshop, batch: list[Specimen]) -> None:
        self.shop = shop
        sources = [(HERE / "oracle" / name).read_text() for name in ("Life.h", "Life.cc")]
        walker = shop.product(
            f"{fingerprint(*sources)}.o",
            lambda path: shop.compile(
                "oracle's compile", "-O1", "-c", HERE / "oracle" / "Life.cc", "-o", path
            ),
        )
        names = [each.subject.name for each in batch]
        cases = "".join(
            f'if (std::string_view(words[i]) == "{name}") {name}::explore(walks);\n' for name in names
        )
        text = (
            ORACLE_HEADERS
            + definitions([each.subject for each in batch])
            + "".join(each.glue for each in batch)
        )
        text += "int main(int count, char **words) {\n"
        text += "for (int i = 2, walks = std::atoi(words[1]); i < count; ++i) {\n"
        text += cases + "}\n}\n"

        def build(path: Path) -> None:
            with shop.folder() as folder:
                (folder / "life.cpp").write_text(text)
                shop.compile("oracle's compile", folder / "life.cpp", walker, "-o", path)

        self.program = shop.product(fingerprint(text, *sources), build)

    def walk(self, names: list[str], walks: int) -> dict[str, Seen]:
        key = fingerprint(self.program.name, str(walks), *names)
        output = self.shop.recall(key)
        if output is None:
            done = self.shop.run("oracle", [self.program, str(walks), *names])
            if done.status != 0:
                raise RuntimeError(f"the oracle ends with status {done.status}: {done.errors}")
            self.shop.keep(key, output := done.output)
        rows = [line.split() for line in output.splitlines()]
        return {row[0]: Seen(dict(zip(CLAIMS, map(int, row[1:4]))), row[4] == "1") for row in rows}


def faults_in(said: Said, seen: Seen) -> list[str]:
    faults = (
        ["warned of as vacuous, but its answers change"] if said.is_vacuous and seen.answers_change else []
    )
    for claim, verdict in said.verdicts.items():
        calls = seen.fewest_calls[claim]
        if calls and (verdict in PROVED or (verdict == "bounded" and calls <= said.bound)):
            faults.append(f"{claim}: {verdict}, but the oracle refutes it in {calls} calls")
        if not calls and verdict in REFUTED:
            faults.append(f"{claim}: {verdict}, but the oracle finds no such history")
    return faults


def judge_batch(checker: Checker, batch: list[Specimen], findings: Path) -> Counter[str]:
    oracle = Oracle(checker.shop, batch)
    seen = oracle.walk([each.subject.name for each in batch], WALKS)
    said, crashes = ask_tool(checker, [each.subject for each in batch])
    for name, walks in ((name, walks) for name in said for walks in (10 * WALKS, WALKS_TO_CONFIRM)):
        if any(
            word in REFUTED and not seen[name].fewest_calls[claim]
            for claim, word in said[name].verdicts.items()
        ):
            seen.update(oracle.walk([name], walks))
    diverging = [
        (each.subject, each.policy) for each in batch if seen[each.subject.name].fewest_calls[CLAIMS[0]]
    ]
    alone = checker.prove_alone(diverging)

    counts = Counter({"classes": len(batch), "proofs tried of what diverges": len(diverging)})
    for each in batch:
        name = each.subject.name
        faults = [text for text in (crashes.get(name), alone.crashes.get(name)) if text]
        faults += ["the prover alone proves what diverges"] if (name, each.policy) in alone.verdicts else []
        if name in said:
            faults += faults_in(said[name], seen[name])
            counts.update(f"{claim} {verdict}" for claim, verdict in said[name].verdicts.items())
            counts.update(f"with {mark}" for mark in each.marks)
            if said[name].verdicts[CLAIMS[0]] == "unknown":
                with (checker.shop.tools.work / "doubts.txt").open("a") as doubts:
                    print(name, each.policy, each.marks, each.subject.idioms, said[name].reason, file=doubts)
        if faults:
            findings.mkdir(parents=True, exist_ok=True)
            path = findings / f"{name}.cpp"
            path.write_text("".join(f"// {fault}\n" for fault in faults) + stand_alone([each.subject]))
            print(f"{path}: {faults[0]}", flush=True)
            counts["findings"] += 1
    return counts


def distinct_specimens(first_seed: int, count: int, with_intent: bool) -> list[Specimen]:
    found: dict[str, Specimen] = {}
    shared = {"shared": Declaration(code=SHARED)}
    for seed in range(first_seed, sys.maxsize):
        if len(found) == count:
            break
        made = specimen(seed, with_intent)
        found.setdefault(
            made.subject.source, replace(made, subject=replace(made.subject, declarations=shared))
        )
    return list(found.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    Toolchain.add_options(parser)
    parser.add_argument("--intent", action="store_true", help="give each class a model or postconditions")
    parser.add_argument("--classes", type=int, required=True, help="how many; no two are alike")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--batch", type=int, default=50, help="how many classes share a file")
    parser.add_argument("--jobs", type=int, default=1, help="how many batches to run at once")
    parser.add_argument("--time-limit", type=int, default=1, help="crdt-check's")
    parser.add_argument("--search-depth", type=int, default=1, help="crdt-check's")
    options = parser.parse_args()
    tools = Toolchain.of(options)
    tool, prover = tools.build / "bin" / "crdt-check", tools.build / "test" / "bin" / "prove-only"
    checker = Checker(Workshop(tools), tool, prover, options.time_limit, options.search_depth, False)
    (tools.work / "doubts.txt").write_text("")

    made = distinct_specimens(options.first_seed, options.classes, options.intent)
    batches = [made[start:start + options.batch] for start in range(0, len(made), options.batch)]
    with ThreadPoolExecutor(options.jobs) as pool:
        tallies = pool.map(lambda batch: judge_batch(checker, batch, tools.work / "findings"), batches)
        counts = sum(tallies, Counter[str]())
    for name in sorted(counts.keys() - {"findings"}):
        print(f"{name}: {counts[name]}")
    print(
        "processor time: "
        + ", ".join(f"{stage} {spent:.0f} s" for stage, spent in checker.shop.seconds.items())
    )
    print(f"findings: {counts['findings']}")
    return 1 if counts["findings"] else 0


if __name__ == "__main__":
    sys.exit(main())
