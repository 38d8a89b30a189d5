"""Compares crdt-check's verdicts on random classes and on mutants of the examples with native runs.

A verdict is wrong if it is `converges` and the oracle finds a divergence, or `diverges` and its reproducer
does not exit 1. So is a proof, by the prover alone, of what diverges. Batches that are finished are kept in
the work folder, so a long run can be stopped and resumed.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import asdict, dataclass, field
from itertools import islice
from pathlib import Path

import reproducers
from generate import generate
from mutate import mutants
from subject import Subject, adapter
from toolchain import HERE, INCLUDES, ROOT, Toolchain, Verdicts, run

BATCH = 50


@dataclass
class Tally:
    counts: dict[str, int] = field(default_factory=dict)
    wrong: list[str] = field(default_factory=list)
    doubts: list[str] = field(
        default_factory=list
    )  # Each `unknown`, and each history that the oracle missed.

    def count(self, what: str, amount: int = 1) -> None:
        self.counts[what] = self.counts.get(what, 0) + amount


def is_weaker(first: str, second: str) -> bool:
    def parts(policy: str) -> tuple[bool, str]:
        return not policy.endswith("ec"), "" if policy in ("ec", "cc") else policy.removesuffix("-ec")

    (causal, conflicts), (more_causal, more_conflicts) = parts(first), parts(second)
    fewer = (
        conflicts in ("", more_conflicts)
        or more_conflicts == "sc"
        or (conflicts, more_conflicts) == ("psi-rb", "psi")
    )
    return first != second and causal <= more_causal and fewer


def frontier(verdicts: Verdicts, name: str, verdict: str) -> list[str]:
    """The policies that settle the rest: the strongest that diverge, or the weakest with another verdict."""
    among = [policy for (owner, policy), given in verdicts.items() if owner == name and given == verdict]
    if verdict == "diverges":
        return [policy for policy in among if not any(is_weaker(policy, other) for other in among)]
    return [policy for policy in among if not any(is_weaker(other, policy) for other in among)]


def explore(
    tools: Toolchain, folder: Path, policies: list[tuple[Subject, list[str]]], checked: bool
) -> Verdicts:
    """Runs the oracle. With checked containers, it sees most undefined behaviour as a failure."""
    flags = ["-D_GLIBCXX_DEBUG"] if checked else []
    name = "oracle-checked" if checked else "oracle"
    core, source, program = tools.work / f"{name}.o", folder / "oracle.cc", folder / "oracle"
    if tools.is_due(core):
        tools.compile(*flags, "-O1", "-c", HERE / "oracle" / "Oracle.cc", "-o", core)
    source.write_text(
        "".join(subject.text() + adapter(subject, asked) for subject, asked in policies)
        + f"int main() {{ {' '.join(f'{subject.name}::explore();' for subject, _ in policies)} }}\n"
    )
    header = tools.precompiled(name, '#include "Oracle.h"\n' + INCLUDES, "-fno-access-control", *flags)
    tools.compile(*header, source, core, "-o", program)
    lines = run([program]).splitlines()
    program.unlink()
    return {(name, policy): f"{verdict} {events}" for name, policy, verdict, events in map(str.split, lines)}


def judge(tools: Toolchain, folder: Path, subjects: list[Subject], are_mutants: bool) -> Tally:
    classes = "".join(subject.text() for subject in subjects)
    source = folder / "classes.cpp"
    source.write_text(INCLUDES + classes)
    verdicts, reasons = tools.check(source, f"--reproducer={folder / 'reproducers'}")
    tally = Tally({"classes": len(subjects), **Counter(verdicts.values())})
    tally.doubts += [
        f"{name} {policy}: unknown: {reasons[name, policy]}"
        for name in sorted({name for name, _ in reasons})
        for policy in frontier(verdicts, name, "unknown")
    ]
    tally.wrong += [
        f"{subject.name}: no verdict" for subject in subjects if (subject.name, "ec") not in verdicts
    ]

    asked = [
        (
            subject,
            [
                policy
                for verdict in ("diverges", "converges", "unknown")
                for policy in frontier(verdicts, subject.name, verdict)
            ],
        )
        for subject in subjects
    ]
    # Checked containers are slow, and only a mutant can misuse one.
    native = explore(tools, folder, asked, are_mutants)
    for key in [(subject.name, policy) for subject, policies in asked for policy in policies]:
        found, events = native.get(key, "failed 0").split()
        label = f"{key[0]} {key[1]}: {verdicts[key]}"
        tally.count(f"oracle: {verdicts[key]}, and it {found}")
        if found == "agrees" and verdicts[key] == "converges":
            tally.count(f"oracle: exhaustive up to {events} events")
        if found == "failed" or (verdicts[key], found) == ("converges", "diverges"):
            tally.wrong.append(f"{label}, but the oracle {found}")
        elif (verdicts[key], found) in (("diverges", "agrees"), ("unknown", "diverges")):
            tally.doubts.append(f"{label}, and the oracle {found}")

    refuted = [
        (subject.name, policy)
        for subject in subjects
        for policy in frontier(verdicts, subject.name, "diverges")
    ]
    tally.count("proofs tried of what diverges", len(refuted))
    tally.wrong += [
        f"{name} {policy}: diverges, but the prover alone proves it"
        for name, policy in sorted(tools.prove_alone(source, refuted))
    ]

    count, passed = reproducers.passing(tools, folder / "reproducers", INCLUDES, classes)
    tally.count("reproducers run", count)
    tally.wrong += [f"{path.name} does not exit 1" for path in passed]
    if not passed:
        shutil.rmtree(folder / "reproducers", ignore_errors=True)
    return tally


def compiling(tools: Toolchain, folder: Path, subjects: list[Subject]) -> list[Subject]:
    header = tools.precompiled("oracle", '#include "Oracle.h"\n' + INCLUDES, "-fno-access-control")
    source = folder / "candidates.cc"
    while True:
        source.write_text(
            "".join(f'#line 1 "{subject.name}"\n{subject.text()}{instances(subject)}' for subject in subjects)
        )
        done = subprocess.run(
            tools.compile_command(*header, "-fsyntax-only", "-ferror-limit=0", source),
            capture_output=True,
            text=True,
        )
        broken = set(re.findall(r"^(m\d+):", done.stderr, re.MULTILINE))
        if done.returncode == 0:
            return subjects
        assert broken, done.stderr
        subjects = [subject for subject in subjects if subject.name not in broken]


def instances(subject: Subject) -> str:
    """A template must compile for numbers, and for a type that, like a stand-in, is only compared."""
    parameters = subject.head()[1]
    return "".join(
        f"template class {subject.class_name()}<{', '.join([argument] * len(parameters.split(',')))}>;\n"
        for argument in (["int", "std::pair<char, char>"] if parameters else [])
    )


def batch(tools: Toolchain, name: str, subjects: list[Subject], most: int | None = None) -> Tally:
    """`most` is for mutants, of which those that compile are taken."""
    folder, result = tools.work / name, tools.work / name / "tally.json"
    if result.exists():
        return Tally(**json.loads(result.read_text()))
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    if most is not None:
        subjects = compiling(tools, folder, subjects)[:most]
    tally = judge(tools, folder, subjects, most is not None)
    tally.wrong = [f"{folder / 'classes.cpp'}: {line}" for line in tally.wrong]
    result.write_text(json.dumps(asdict(tally), indent=1))
    return tally


def summarise(title: str, tallies: list[Tally]) -> None:
    for what, count in sorted(sum((Counter(tally.counts) for tally in tallies), Counter()).items()):
        print(f"{title}: {what}: {count}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    Toolchain.add_options(parser)
    parser.add_argument("--classes", type=int, default=0, help="how many random classes")
    parser.add_argument("--seed", type=int, default=0, help="that of the first")
    parser.add_argument("--also", type=int, nargs="+", default=[], help="the seeds of further classes")
    parser.add_argument("--mutants", type=int, default=0, help="how many mutants")
    options = parser.parse_args()
    tools = Toolchain.of(options)

    seeds = [*range(options.seed, options.seed + options.classes), *options.also]
    generated = [
        batch(tools, f"classes-{part[0]}-{part[-1] + 1}", [generate(seed) for seed in part])
        for part in (seeds[start:start + BATCH] for start in range(0, len(seeds), BATCH))
    ]
    mutated: list[Tally] = []
    candidates = iter(mutants(ROOT / "examples") if options.mutants else [])
    while (lacking := options.mutants - sum(tally.counts["classes"] for tally in mutated)) > 0 and (
        some := list(islice(candidates, min(BATCH, 2 * lacking)))
    ):
        mutated.append(batch(tools, f"mutants-{some[0].name}-{some[-1].name}", some, lacking))

    summarise("random", generated)
    summarise("mutants", mutated)
    wrong = [line for tally in generated + mutated for line in tally.wrong]
    print(*wrong, f"wrong verdicts: {len(wrong)}", sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
