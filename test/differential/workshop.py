"""Runs a campaign's programs, keeps account of their processor time, and keeps results in the work folder."""

import hashlib
import os
import resource
import subprocess
import tempfile
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from toolchain import Toolchain


@dataclass
class Finished:
    status: int  # Negative for a signal.
    output: str
    errors: str


def fingerprint(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:24]


class Workshop:
    """Any number of threads may use one."""

    def __init__(self, tools: Toolchain) -> None:
        self.tools = tools
        self.seconds: dict[str, float] = defaultdict(float)  # By stage.
        self.accounts = threading.Lock()
        self.making = threading.Lock()
        self.kept = tools.work / "kept"
        self.kept.mkdir(exist_ok=True)

    def run(self, stage: str, command: list[str | Path], most_seconds: int = 600) -> Finished:
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
            with suppress(ProcessLookupError):
                resource.prlimit(child.pid, resource.RLIMIT_CORE, (0, 0))
                resource.prlimit(child.pid, resource.RLIMIT_CPU, (most_seconds, most_seconds + 1))
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            with self.accounts:
                self.seconds[stage] += usage.ru_utime + usage.ru_stime
            output.seek(0)
            errors.seek(0)
            texts = [file.read().decode(errors="replace") for file in (output, errors)]
            return Finished(child.returncode, *texts)

    def compile(self, stage: str, *arguments: str | Path) -> None:
        """For code that must compile."""
        done = self.run(stage, self.tools.compile_command(*arguments))
        if done.status != 0:
            raise RuntimeError(f"the campaign's own code does not compile:\n{done.errors[:6000]}")

    @contextmanager
    def folder(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(dir=self.tools.work) as name:
            yield Path(name)

    def recall(self, key: str) -> str | None:
        return (self.kept / key).read_text() if (self.kept / key).exists() else None

    def keep(self, key: str, text: str) -> None:
        """Whole or not at all, so that a run can be stopped at any moment."""
        with tempfile.NamedTemporaryFile("w", dir=self.kept, delete=False) as file:
            file.write(text)
        os.replace(file.name, self.kept / key)

    def product(self, name: str, make: Callable[[Path], None]) -> Path:
        """A file that is made once."""
        path = self.kept / name
        with self.making:
            if not path.exists():
                draft = path.with_name(f"{os.getpid()}-{name}")
                make(draft)
                os.replace(draft, path)
        return path
