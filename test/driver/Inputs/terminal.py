"""Runs a command on a terminal, and prints what it wrote with the control characters spelled out.

If AWAITED_PIPE names a pipe, that is opened and closed once the command has written something.
"""

import os
import pty
import subprocess
import sys

screen, terminal = pty.openpty()
os.environ["TERM"] = "xterm"
command = subprocess.Popen(sys.argv[1:], stdout=terminal, stderr=terminal)
os.close(terminal)
written = b""
try:
    while chunk := os.read(screen, 4096):
        if not written and "AWAITED_PIPE" in os.environ:
            os.close(os.open(os.environ["AWAITED_PIPE"], os.O_WRONLY))
        written += chunk
except OSError:  # Linux's way to say that the other end has closed.
    pass
print(written.decode().replace("\r\n", "\n").replace("\r", "<CR>").replace("\x1b", "<ESC>"))
sys.exit(command.wait())
