"""Measures crdt-check against the compiler's own parse of the same files, and prints Markdown."""

import argparse
import json
import os
import re
import shlex
import shutil
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import editor
import generate
from timing import Command, Cost, median, run, total

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
SECTIONS = ["catalogue", "paper", "unknown", "project", "operations", "parts", "suggest", "editor"]


@dataclass
class Comparison:
    name: str
    measured: Cost
    baseline: Cost

    @property
    def cpu(self) -> float:
        return self.measured.cpu / self.baseline.cpu

    @property
    def wall(self) -> float:
        return self.measured.wall / self.baseline.wall

    @property
    def memory(self) -> float:
        return self.measured.megabytes / self.baseline.megabytes


def marked_files(*folders: str) -> list[Path]:
    paths = (path for folder in folders for path in sorted((EXAMPLES / folder).rglob("*.*")))
    return [path for path in paths if "CRDT_TYPE" in path.read_text()]


def verdicts(cost: Cost) -> Counter[str]:
    classes = json.loads(cost.output)["classes"]
    return Counter(result["verdict"] for checked in classes for result in checked["results"])


def in_words(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))


def stages(cost: Cost) -> dict[str, float]:
    """What --stats printed, in milliseconds."""
    return {name: float(time) for name, time in re.findall(r"^ *([a-z ]+?) +([\d.]+) ms", cost.errors, re.M)}


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print()


class Benchmark:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.scratch = scratch
        self.flags = [f"-std={options.std}", f"-I{ROOT / 'annotations'}"]
        self.figures: list[list[str]] = []
        self.splits: dict[str, dict[str, float]] = {}
        self.files: list[Comparison] = []

    def check(self, source: Path, *options: str) -> Cost:
        return run([self.options.tool, "--format=json", "--stats", *options, source, "--", *self.flags])

    def parse(self, source: Path, flags: Sequence[str] = ()) -> Cost:
        command: Command = [self.options.compiler, "-fsyntax-only", *(flags or self.flags), "-xc++", source]
        return run(command, statuses=[0])

    def report(self, work: str, target: str, met: bool, figure: str, detail: str) -> None:
        self.figures.append([work, target, figure if met else f"**{figure}, missed**", detail])

    def report_ratio(self, work: str, limit: float, comparison: Comparison, note: str = "") -> None:
        times = f"{comparison.measured.cpu:.2f} s against {comparison.baseline.cpu:.2f} s"
        figure = f"{comparison.cpu:.3g} (wall {comparison.wall:.3g})"
        self.report(work, f"{limit}", comparison.cpu <= limit, figure, times + (note and f"; {note}"))

    def compare(
        self,
        sources: list[Path],
        measured: Callable[[Path], Cost],
        baseline: Callable[[Path], Cost],
        rounds: int,
    ) -> list[Comparison]:
        """Sorted by ratio. The three worst get more rounds if they are short, since noise may have put them
        there."""

        def interleave(source: Path, count: int) -> Comparison:
            ours, theirs = zip(*((measured(source), baseline(source)) for _ in range(count)))
            return Comparison(str(source.relative_to(EXAMPLES)), median(ours), median(theirs))

        results = sorted((interleave(source, rounds) for source in sources), key=lambda each: each.cpu)
        if rounds < 3:
            results[-3:] = [
                interleave(EXAMPLES / each.name, 3) if each.measured.cpu < 2 else each
                for each in results[-3:]
            ]
        return sorted(results, key=lambda each: each.cpu)

    def keep_files(self, title: str, comparisons: list[Comparison]) -> None:
        self.files += comparisons
        splits = [stages(each.measured) for each in comparisons]
        self.splits[title] = {name: statistics.mean(split[name] for split in splits) for name in splits[0]}
        self.splits[comparisons[-1].name] = splits[-1]

    def catalogue(self) -> None:
        results = self.compare(marked_files("catalogue"), self.check, self.parse, self.options.rounds)
        counts = sum((verdicts(each.measured) for each in results), Counter[str]())
        note = f"{len(results)} files; with the classes that they nest, {in_words(counts)}"
        self.report_ratio("a catalogue class, median", 0.9, results[len(results) // 2], note)
        self.report_ratio("a catalogue class, worst", 2.0, results[-1], results[-1].name)
        self.keep_files("catalogue, mean", results)

    def paper(self) -> None:
        def table_row(source: Path) -> Cost:
            return self.check(source, "--policy=ec,cc,psi-rb,psi")

        results = self.compare(marked_files("paper"), table_row, self.parse, max(3, self.options.rounds))
        whole = Comparison(
            "", total(each.measured for each in results), total(each.baseline for each in results)
        )
        self.report_ratio("the paper's table", 1.25, whole)
        seconds = whole.measured.wall
        self.report(
            "the paper's table, in seconds", "10", seconds < 10, f"{seconds:.2f}", "eight runs in turn"
        )
        self.keep_files("paper, mean", results)

    def unknown(self) -> None:
        sources = generate.undecided_classes(self.scratch)
        results = [Comparison(source.name, self.check(source), self.parse(source)) for source in sources]
        for each in results:
            if set(verdicts(each.measured)) != {"unknown"}:
                raise SystemExit(f"{each.name} is no longer unknown, so it needs a harder class")
        worst = max(results, key=lambda each: each.cpu)
        self.report_ratio("an `unknown`, worst", 10.0, worst, f"{worst.name}, of {len(results)} files")
        self.files += results

    def memory(self) -> None:
        worst = max(self.files, key=lambda each: each.memory)
        detail = f"{worst.measured.megabytes:.0f} MB against {worst.baseline.megabytes:.0f} MB; {worst.name}"
        self.report(
            "peak memory for a file, worst", "1.5", worst.memory <= 1.5, f"{worst.memory:.3g}", detail
        )
        most = max(self.files, key=lambda each: each.measured.megabytes)
        megabytes = most.measured.megabytes
        self.report("peak memory for a file, in MB", "400", megabytes < 400, f"{megabytes:.0f}", most.name)

    def project(self) -> None:
        folder = self.scratch / "project"
        project = generate.project(folder, self.options.compiler, self.flags)
        command = [
            self.options.tool,
            "-p",
            project.build,
            "-j1",
            "--format=json",
            f"--cache-dir={folder}/cache",
        ]
        step = 1 if self.options.parse_all else 20

        def compiled(sources: list[Path]) -> Cost:
            sample = sources[::step]
            return total((self.parse(source, project.flags) for source in sample), len(sources) / len(sample))

        plain = compiled(project.plain)
        cold = run(command)
        with_crdts = compiled(project.with_crdts)
        unchanged = run(command)
        if verdicts(unchanged) != verdicts(cold):
            raise SystemExit("the cache changed the project's verdicts")
        baseline = total([plain, with_crdts])
        self.report_ratio("500 files, cold", 0.1, Comparison("", cold, baseline), in_words(verdicts(cold)))
        self.report_ratio("500 files, unchanged", 0.005, Comparison("", unchanged, baseline))

    def operations(self) -> None:
        few, many = (
            median([self.check(generate.wide_class(self.scratch, n)) for _ in range(3)]) for n in (4, 40)
        )
        pairs = (40 * 41) / (4 * 5)
        analysis = [stages(cost)["search"] + stages(cost)["proof"] for cost in (few, many)]
        note = f"{in_words(verdicts(few) + verdicts(many))}"
        self.report_ratio("40 operations against 4", pairs, Comparison("", many, few), note)
        growth, detail = analysis[1] / analysis[0], f"{analysis[1]:.0f} ms against {analysis[0]:.0f} ms"
        self.report("likewise, search and proof alone", f"{pairs}", growth <= pairs, f"{growth:.3g}", detail)

    def parts(self) -> None:
        few, many = (
            median([self.check(generate.document(self.scratch, n)) for _ in range(3)]) for n in (10, 100)
        )
        counts = verdicts(few) + verdicts(many)
        if set(counts) != {"converges"}:
            raise SystemExit(f"a document was not proved: {in_words(counts)}")
        self.report_ratio("a document of 100 parts against 10", 12.0, Comparison("", many, few))

    def suggest(self) -> None:
        results = self.compare(
            [*marked_files("paper", "invariants"), *marked_files("catalogue")[::4]],
            lambda source: self.check(source, "--suggest"),
            lambda source: self.check(source, "--matrix"),
            self.options.rounds,
        )
        note = f"{results[-1].name}; the median of {len(results)} is {results[len(results) // 2].cpu:.3g}"
        self.report_ratio("`--suggest` against `--matrix`, worst", 3.0, results[-1], note)

    def editor(self) -> None:
        sources = [EXAMPLES / "orset.cpp", *marked_files("paper"), *marked_files("catalogue")[::8]]
        sources.append(generate.document(self.scratch, 100))
        compiles = {source: median([self.parse(source) for _ in range(2)]) for source in sources}
        slowest = []
        for work, edit in (("an edit beside a class", editor.move), ("an edit to a method", editor.change)):
            results = []
            for source in sources:
                edits = editor.measure(self.options.tool, source, edit, 3, tuple(self.flags))
                cost = Cost(statistics.mean(edits.cpu_seconds), statistics.median(edits.seconds), 0)
                results.append(Comparison(source.name, cost, compiles[source]))
            document = results[-1]
            results.sort(key=lambda each: each.cpu)
            self.report_ratio(f"{work}, median", 0.5, results[len(results) // 2], f"{len(results)} files")
            self.report_ratio(f"{work}, worst", 0.5, results[-1], results[-1].name)
            self.report_ratio(f"{work}, the document of 100 parts", 0.5, document)
            slowest.append(max(results, key=lambda each: each.measured.wall))
        worst = max(slowest, key=lambda each: each.measured.wall)
        seconds = worst.measured.wall
        self.report("an edit to its diagnostics, in seconds", "1", seconds < 1, f"{seconds:.2f}", worst.name)

        edits = editor.measure(self.options.tool, sources[0], editor.change, 200, tuple(self.flags))
        early, late = edits.resident_megabytes[49], edits.resident_megabytes[-1]
        detail = f"{late:.0f} MB after 200 edits, {early:.0f} MB after 50"
        self.report(
            "growth of the server's memory", "1.05", late <= 1.05 * early, f"{late / early:.3g}", detail
        )

    def folders(self) -> None:
        """A file's own flags stand in a `// flags:` line, and its config in a .yaml file of its name."""

        def flags_of(source: Path) -> list[str]:
            own = " ".join(re.findall(r"^// flags: (.+)$", source.read_text(), re.MULTILINE))
            return [*self.flags, "-std=c++20", *own.split()]

        def check(source: Path) -> Cost:
            config = source.with_suffix(".yaml")
            options = [f"--config={config}"] if config.exists() else []
            return run([self.options.tool, "--format=json", "-j2", *options, source, "--", *flags_of(source)])

        sources = sorted(path for folder in self.options.folder for path in folder.glob("*.cpp"))
        results = [Comparison(each.name, check(each), self.parse(each, flags_of(each))) for each in sources]
        results.sort(key=lambda each: each.wall)
        self.files += results
        rows = [("median", 1.5, results[len(results) // 2]), ("worst", 8.0, results[-1])]
        undecided = [each for each in results if verdicts(each.measured)["unknown"]]
        rows += [("worst with an `unknown`", 10.0, each) for each in undecided[-1:]]
        for which, limit, each in rows:
            times = f"{each.measured.wall:.2f} s against {each.baseline.wall:.2f} s"
            work, note = f"a file of the folders, {which}, wall time", f"{each.name}, of {len(results)} files"
            self.report(work, f"{limit}", each.wall <= limit, f"{each.wall:.3g}", f"{times}; {note}")

    def extra(self) -> None:
        """A run counts in full against every class in it, so name one class a run."""
        costs = {
            line: run([self.options.tool, "--format=json", *shlex.split(line)]) for line in self.options.extra
        }
        rows = [
            [
                f"`{line}`",
                in_words(verdicts(cost)),
                f"{cost.cpu:.2f}",
                f"{cost.wall:.2f}",
                f"{cost.megabytes:.0f}",
            ]
            for line, cost in costs.items()
        ]
        print_table(["arguments", "verdicts", "CPU, s", "wall, s", "MB"], rows)
        walls = [cost.wall for cost in costs.values()]
        for name, limit, seconds in [("median", 1, statistics.median(walls)), ("worst", 5, max(walls))]:
            work = f"an outside class, {name}, in seconds"
            self.report(work, f"{limit}", seconds < limit, f"{seconds:.2f}", f"{len(walls)} runs")

    def print_results(self) -> None:
        print_table(["work", "target, at most", "measured", "from"], self.figures)
        if self.splits:
            names = list(next(iter(self.splits.values())))
            rows = [
                [title, *(f"{split[name]:.0f}" for name in names)] for title, split in self.splits.items()
            ]
            print_table(["`--stats`, ms", *names], rows)
        if self.options.each_file:
            rows = [
                [
                    each.name,
                    f"{each.measured.cpu:.2f}",
                    f"{each.cpu:.2f}",
                    f"{each.wall:.2f}",
                    f"{each.memory:.2f}",
                ]
                for each in self.files
            ]
            print_table(["file", "CPU, s", "CPU ratio", "wall ratio", "memory ratio"], rows)


def describe_machine(options: argparse.Namespace, load: float) -> str:
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or ["unknown processor"]
    compiler = run([options.compiler, "--version"]).output.splitlines()[0]
    cores = len(os.sched_getaffinity(0))
    return f"{processor[0]}, {cores} cores, load {load:.1f} at the start; {compiler}, `-std={options.std}`."


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sections",
        nargs="*",
        help=f"any of {', '.join(SECTIONS)}; or all, which is the default with no --extra or --folder",
    )
    parser.add_argument("--tool", type=Path, default=ROOT / "build/bin/crdt-check")
    parser.add_argument("--compiler", default="clang++-19", help="the baseline")
    parser.add_argument("--std", default="c++17")
    parser.add_argument("--rounds", type=int, default=1, help="runs of each file, of which the median counts")
    parser.add_argument(
        "--parse-all", action="store_true", help="time the compiler on all 500 files, not a twentieth"
    )
    parser.add_argument("--each-file", action="store_true", help="also print a row for each example")
    parser.add_argument(
        "--extra",
        action="append",
        default=[],
        metavar="ARGUMENTS",
        help="also time the tool on outside code: --extra='--config=lib.yaml lib.h'. Repeatable",
    )
    parser.add_argument(
        "--folder", action="append", default=[], type=Path, help="also time each .cpp file in it. Repeatable"
    )
    options = parser.parse_args()
    if "all" in options.sections:
        options.sections = SECTIONS
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section named {min(unknown)}; there are {', '.join(SECTIONS)}")
    for folder in options.folder:
        if not any(folder.glob("*.cpp")):
            parser.error(f"no .cpp file in {folder}")
    if options.rounds < 1:
        parser.error("--rounds must be 1 or more")
    for program in (options.tool, options.compiler):
        if not shutil.which(program):
            parser.error(f"cannot run {program}")
    return options


def main() -> None:
    options = parse_options()
    load = os.getloadavg()[0]
    outside = [name for name, given in (("extra", options.extra), ("folders", options.folder)) if given]
    sections = [*outside, *options.sections] or SECTIONS
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(options, Path(scratch))
        for section in sections:
            print(f"measuring: {section}", file=sys.stderr)
            getattr(benchmark, section)()
    if benchmark.files:
        benchmark.memory()
    benchmark.print_results()
    print(describe_machine(options, load))


if __name__ == "__main__":
    main()
