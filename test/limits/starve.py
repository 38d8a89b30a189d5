"""Runs a command as on a very busy machine: it waits over a second for each short turn."""

import os
import signal
import subprocess
import sys
import time

with subprocess.Popen(sys.argv[1:], start_new_session=True) as child:
    while child.poll() is None:
        os.killpg(child.pid, signal.SIGSTOP)
        time.sleep(1.1)
        os.killpg(child.pid, signal.SIGCONT)
        time.sleep(0.015)
sys.exit(child.returncode)
