"""Runs a command as on a very busy machine: it is stopped for nineteen parts of the time in twenty."""

import signal
import subprocess
import sys
import time

with subprocess.Popen(sys.argv[1:]) as child:
    while child.poll() is None:
        child.send_signal(signal.SIGSTOP)
        time.sleep(0.19)
        child.send_signal(signal.SIGCONT)
        time.sleep(0.01)
sys.exit(child.returncode)
