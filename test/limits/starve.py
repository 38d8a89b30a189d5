"""Runs a command as on a very busy machine: it waits over a second for each short turn."""

import signal
import subprocess
import sys
import time

with subprocess.Popen(sys.argv[1:]) as child:
    while child.poll() is None:
        child.send_signal(signal.SIGSTOP)
        time.sleep(1.1)
        child.send_signal(signal.SIGCONT)
        time.sleep(0.015)
sys.exit(child.returncode)
