"""Looks for wrong verdicts and crashes of crdt-check, on generated classes and on mutants of the examples.

A seed gives one base class. Most are composed from idioms and come in several forms; the rest are made of
random statements. Results are kept in the work folder: the same command resumes a run, and a run of another
build costs only that build's time. Each finding is written there too, as a file that stands alone.
"""

import argparse
import re
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from checker import Checker
from compose import compose
from forms import REWRITES, forms
from generate import generate
from idioms import IDIOMS
from judge import Family, Fault, Finding, Tally, judge
from mutate import compiling, mutants
from subject import stand_alone
from toolchain import ROOT, Toolchain
from workshop import Workshop

SEEDS_PER_RANDOM_CLASS = 5
MOST_FINDINGS_SHOWN = 8


def family_of(seed: int, rewrites: list[str], count: int) -> Family:
    cycle, place = divmod(seed, SEEDS_PER_RANDOM_CLASS)
    if place == SEEDS_PER_RANDOM_CLASS - 1:
        return [generate(seed)]
    return forms(f"c{seed}", compose(seed, IDIOMS[(seed - cycle) % len(IDIOMS)]), rewrites, count)


def distinct(seeds: range, idiom: str, rewrites: list[str], count: int) -> list[Family]:
    """Where a seed repeats an earlier class, a seed far beyond the range takes its place."""
    families, seen = [], set()
    for seed in seeds:
        for spare in range(100):
            family = family_of(seed + spare * SEEDS_PER_RANDOM_CLASS * len(IDIOMS) * 10_000, rewrites, count)
            if family[0].source not in seen:
                seen.add(family[0].source)
                families.append(family)
                break
    return [family for family in families if re.search(idiom, " ".join(family[0].idioms))]


def write_finding(folder: Path, finding: Finding) -> Path:
    first = finding.subjects[0]
    path = folder / f"{finding.fault.name.lower().replace('_', '-')}-{first.name}.cpp"
    notes = [f"{finding.fault.value}: {finding.detail}", f"idioms: {', '.join(first.idioms)}"]
    notes += [f"{each.name}: {'; '.join(each.rewrites)}" for each in finding.subjects if each.rewrites]
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"// {note}\n" for note in notes) + stand_alone(finding.subjects))
    return path


def summarise(tallies: list[Tally], shop: Workshop, folder: Path) -> int:
    """Returns the number of findings."""
    counts = sum((tally.counts for tally in tallies), Counter[str]())
    findings = [finding for tally in tallies for finding in tally.findings]
    lines = [f"{write_finding(folder, each)}: {', '.join(each.subjects[0].idioms)}" for each in findings]
    doubts = [f"{line}\n" for tally in tallies for line in tally.doubts]
    (shop.tools.work / "doubts.txt").write_text("".join(doubts))
    for line in lines[:MOST_FINDINGS_SHOWN]:
        print(line)
    if len(lines) > MOST_FINDINGS_SHOWN:
        print(f"and {len(lines) - MOST_FINDINGS_SHOWN} more in {folder}")

    def row(*names: str) -> str:
        return ", ".join(f"{name}: {counts[name]}" for name in names)

    print(row("classes", "base classes"))
    print(row("converges", "diverges", "unknown"))
    print(row("oracle agrees", "oracle diverges", "oracle failed", "proofs tried of what diverges"))
    print(row("reproducer fails", "reproducer passes", "reproducer uncertain"))
    for fault in Fault:
        print(f"{fault.value}: {sum(finding.fault == fault for finding in findings)}")
    seconds = {**shop.seconds, "Python": time.process_time()}
    total = sum(seconds.values())
    print(f"processor time: {total:.0f} s, or {total / max(counts['classes'], 1):.3f} s a class")
    print("  " + ", ".join(f"{stage} {spent:.0f} s" for stage, spent in seconds.items()))
    print(f"findings: {len(findings)}")
    return len(findings)


def options_of_command() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    Toolchain.add_options(parser)
    parser.add_argument("--tool", type=Path, help="crdt-check, in place of the build's")
    parser.add_argument("--prover", type=Path, help="prove-only, in place of the build's")
    parser.add_argument("--seeds", type=int, default=0, help="how many; each gives about five classes")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--idiom", default="", help="take only the classes with an idiom that matches this")
    parser.add_argument("--forms", type=int, default=7, help="the most that a class is written in")
    parser.add_argument("--without", nargs="+", default=[], choices=REWRITES, help="rewrites to leave out")
    parser.add_argument("--mutants", type=int, default=0, help="how many to make; some will not compile")
    parser.add_argument("--jobs", type=int, default=1, help="how many batches to run at once")
    parser.add_argument("--batch", type=int, default=50, help="how many base classes share a file")
    parser.add_argument("--stop", action="store_true", help="after the first batch with a finding")
    parser.add_argument("--findings", type=Path, help="a folder for them, in place of WORK/findings")
    parser.add_argument("--time-limit", type=int, default=1, help="crdt-check's")
    parser.add_argument("--search-depth", type=int, default=1, help="crdt-check's")
    return parser.parse_args()


def main() -> int:
    options = options_of_command()
    tools = Toolchain.of(options)
    shop = Workshop(tools)
    tool = (options.tool or tools.build / "bin" / "crdt-check").resolve()
    prover = (options.prover or tools.build / "test" / "bin" / "prove-only").resolve()
    checker = Checker(shop, tool, prover, options.time_limit, options.search_depth, options.stop)

    seeds = range(options.first_seed, options.first_seed + options.seeds)
    rewrites = [name for name in REWRITES if name not in options.without]
    generated = distinct(seeds, options.idiom, rewrites, options.forms)
    mutated = compiling(tools, mutants(ROOT / "examples")[:options.mutants]) if options.mutants else []
    # Only a mutant is likely to misuse a container, so only mutants get the library's thorough checks.
    batches = [
        (families[start:start + options.batch], is_thorough)
        for families, is_thorough in ((generated, False), ([[mutant] for mutant in mutated], True))
        for start in range(0, len(families), options.batch)
    ]
    tallies: list[Tally] = []

    def run(batch: tuple[list[Family], bool]) -> None:
        if not (options.stop and any(tally.findings for tally in tallies)):
            tallies.append(judge(checker, *batch))
            if sys.stderr.isatty():
                print(f"batch {len(tallies)} of {len(batches)}", end="\r", file=sys.stderr)

    with ThreadPoolExecutor(options.jobs) as pool:
        list(pool.map(run, batches))
    return 1 if summarise(tallies, shop, options.findings or tools.work / "findings") else 0


if __name__ == "__main__":
    sys.exit(main())
