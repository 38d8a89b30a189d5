"""Compares text that the manual shows with the real text. A shown line of three dots stands for any lines."""

import re
from difflib import SequenceMatcher


def is_gap(line: str) -> bool:
    return line.strip() == "..."


def shows(shown: str, real: str) -> bool:
    lines = [r"(?:.*\n)*" if is_gap(line) else re.escape(line) + "\n" for line in shown.splitlines()]
    return re.fullmatch("".join(lines), real) is not None


def refreshed(shown: str, real: str) -> str:
    """`shown` with its gaps kept, and each run of lines between them replaced by the most alike in `real`."""
    runs = re.split(r"^\.\.\.\n", shown, flags=re.MULTILINE)
    if len(runs) == 1:
        return real
    rest = real.splitlines(keepends=True)
    for index, run in enumerate(runs):
        length = run.count("\n")
        last_start = max(len(rest) - length, 0)
        if index == 0:
            start = 0
        elif index == len(runs) - 1:
            start = last_start
        else:
            windows = ["".join(rest[at:][:length]) for at in range(last_start + 1)]
            likeness = [SequenceMatcher(None, run, window, autojunk=False).ratio() for window in windows]
            start = likeness.index(max(likeness))
        runs[index], rest = "".join(rest[start:][:length]), rest[start:][length:]
    return "...\n".join(runs)
