"""Runs three replicas of the board, kills one, restarts it, and prints what each shows once they agree."""

import subprocess
import sys
import time

PROGRAM, FOLDER = sys.argv[1:]


def start(site):
    return subprocess.Popen(
        [PROGRAM, FOLDER, str(site)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def tell(replica, command):
    print(command, file=replica.stdin, flush=True)
    return replica.stdout.readline().strip()


def settle(replicas):
    for _ in range(1200):
        shown = {tell(replica, "show") for replica in replicas}
        if len(shown) == 1:
            return print(f"{len(replicas)} agree: {shown.pop()}")
        time.sleep(0.05)
    sys.exit(f"they never agreed: {shown}")


one, two, three = start(1), start(2), start(3)
tell(one, "rename Kitchen")
tell(two, "pin milk")
tell(three, "pin eggs")
tell(three, "visit")
settle([one, two, three])

three.kill()
three.wait()
tell(one, "take-down eggs")
tell(two, "visit")
settle([one, two])

three = start(3)
tell(three, "pin tea")
tell(three, "visit")
settle([one, two, three])
for each in (one, two, three):
    each.stdin.close()
    assert each.wait() == 0
