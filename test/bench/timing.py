"""Runs commands, and measures their time and memory."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass
class Cost:
    cpu: float
    wall: float
    megabytes: float
    output: str = ""
    errors: str = ""


def run(command: Command, statuses: Sequence[int] = (0, 1, 3)) -> Cost:
    """A command that could not do its job must not pass for a fast one, so any other status is an error."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        cost = Cost(
            usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024, output.read(), errors.read()
        )
    if process.returncode not in statuses:
        words = " ".join(map(str, command))
        raise SystemExit(f"{words}: exit status {process.returncode}\n{cost.output}{cost.errors}")
    return cost


def median(costs: Sequence[Cost]) -> Cost:
    cpu, wall = statistics.median(cost.cpu for cost in costs), statistics.median(cost.wall for cost in costs)
    return Cost(cpu, wall, max(cost.megabytes for cost in costs), costs[-1].output, costs[-1].errors)


def total(costs: Iterable[Cost], times: float = 1) -> Cost:
    result = Cost(0, 0, 0)
    for cost in costs:
        result.cpu += cost.cpu * times
        result.wall += cost.wall * times
        result.megabytes = max(result.megabytes, cost.megabytes)
    return result
