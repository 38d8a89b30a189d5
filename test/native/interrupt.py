"""usage: interrupt.py SIGNAL NAME COMMAND...

Signals the command once its temporary folder holds a file NAME, and a process besides the janitor works
there. Fails unless the command ends by that signal, and leaves no file and no such process.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path


def commands_naming(folder: str) -> list[bytes]:
    commands = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            commands.append(path.read_bytes())
        except OSError:
            continue  # The process has ended.
    return [command for command in commands if folder.encode() in command]


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


number = signal.Signals["SIG" + sys.argv[1]]
signal.signal(number, signal.SIG_DFL)  # A shell's background job starts with SIGINT ignored.
with tempfile.TemporaryDirectory() as folder:
    with subprocess.Popen(sys.argv[3:], env={**os.environ, "TMPDIR": folder}) as command:
        wait_until(lambda: command.poll() is not None or
                   (any(Path(folder).glob("*/" + sys.argv[2])) and len(commands_naming(folder)) > 1))
        command.send_signal(number)
    assert command.returncode == -number
    assert not os.listdir(folder)
    wait_until(lambda: not commands_naming(folder))
