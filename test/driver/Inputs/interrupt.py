"""usage: interrupt.py SIGNAL COMMAND...

Signals the command once its subprocess has written a line. Fails unless both end, the command by that signal.
"""

import signal
import subprocess
import sys

number = signal.Signals["SIG" + sys.argv[1]]
with subprocess.Popen(sys.argv[2:], stderr=subprocess.PIPE) as command:
    assert command.stderr and int(command.stderr.readline()) != command.pid
    command.send_signal(number)
    command.communicate(timeout=60)  # The pipe stays open for as long as the subprocess lives.
assert command.returncode == -number
