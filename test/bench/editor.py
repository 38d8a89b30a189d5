"""Measures the language server: the time from an edit to its diagnostics, and memory over many edits."""

import argparse
import re
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "tool" / "lsp"))
from client import Client  # noqa: E402


@dataclass
class Editing:
    """After each edit. The pause for typing is set to zero."""

    seconds: list[float]
    cpu_seconds: list[float]
    resident_megabytes: list[float]

    def summary(self) -> str:
        settled = len(self.seconds) // 10
        return (
            f"{len(self.seconds)} edits: median {statistics.median(self.seconds):.3f} s "
            f"({statistics.mean(self.cpu_seconds):.3f} s of CPU each), worst {max(self.seconds):.3f} s; "
            f"{self.resident_megabytes[settled]:.0f} MB after {settled + 1}, "
            f"{self.resident_megabytes[-1]:.0f} MB after the last"
        )


def processes_of(server: int) -> list[Path]:
    """The server's folder in /proc, and those of the subprocesses in which it checks."""
    children = [child for task in Path(f"/proc/{server}/task").iterdir()
                for child in (task / "children").read_text().split()]
    return [Path(f"/proc/{process}") for process in (server, *children)]


def resident_megabytes(server: int) -> float:
    """Pages that the processes share count for each."""
    statuses = [(process / "status").read_text() for process in processes_of(server)]
    return sum(int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) for status in statuses) / 1024


def cpu_seconds(server: int) -> float:
    stats = [(process / "stat").read_text().rpartition(")")[2].split() for process in processes_of(server)]
    return sum(int(fields[11]) + int(fields[12]) for fields in stats) / 100  # User and system time, in ticks.


def move(text: str, edit: int) -> str:
    """Adds a new declaration below the includes, which moves every class."""
    below_includes = max((line.end() for line in re.finditer(r"^#include.*\n", text, re.M)), default=0)
    return text[:below_includes] + f"struct Edit{edit};" + "\n" * (1 + edit % 7) + text[below_includes:]


def change(text: str, edit: int) -> str:
    """Adds a statement to the first marked method that has a body, so that its class is checked again."""
    head = re.search(r"\bCRDT_(OPERATION|UPDATE|DELTA|MERGE|QUERY)\b[^;]*?\)[^;{]*\{", text)
    if not head:
        raise RuntimeError("the file defines no marked method")
    return text[:head.end()] + f" [[maybe_unused]] int edit{edit} = 0;\n" + text[head.end():]


def measure(
    tool: Path, source: Path, edited: Callable[[str, int], str], edits: int, flags: tuple[str, ...] = ()
) -> Editing:
    source = source.resolve()
    text = source.read_text()
    client = Client([str(tool), "--lsp", *(("--", *flags) if flags else ())])
    client.open(source, text)
    expected = len(client.diagnostics(source))

    result = Editing([], [], [])
    for edit in range(edits):
        start, start_cpu = time.perf_counter(), cpu_seconds(client.process.pid)
        client.change(source, edited(text, edit))
        if len(client.diagnostics(source)) != expected:
            raise RuntimeError(f"edit {edit} changed the diagnostics of {source}")
        result.seconds.append(time.perf_counter() - start)
        result.cpu_seconds.append(cpu_seconds(client.process.pid) - start_cpu)
        result.resident_megabytes.append(resident_megabytes(client.process.pid))
    client.stop()
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", type=Path, default=Path("build/bin/crdt-check"))
    parser.add_argument("--edits", type=int, default=500)
    parser.add_argument("sources", type=Path, nargs="+")
    arguments = parser.parse_args()
    for source in arguments.sources:
        for edited in (move, change):
            editing = measure(arguments.tool, source, edited, arguments.edits)
            print(f"{source}, {edited.__name__}: {editing.summary()}")


if __name__ == "__main__":
    main()
