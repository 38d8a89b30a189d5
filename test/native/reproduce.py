"""Writes the reproducers of some files, and builds and runs each. Fails unless each exits 1.

usage: reproduce.py CRDT_CHECK COMPILER WORK FILE... [-- OPTION...]
"""

import shutil
import subprocess
import sys
from pathlib import Path

ANNOTATIONS = Path(__file__).resolve().parents[2] / "annotations"


def main() -> int:
    words = sys.argv[1:] + ["--"]
    tool, compiler, work, *files = words[:words.index("--")]
    options = words[words.index("--") + 1:-1]
    failed = exempt = wrong = 0
    for number, file in enumerate(files):
        folder = Path(work) / str(number)
        shutil.rmtree(folder, ignore_errors=True)
        checked = subprocess.run(
            [tool, f"--reproducer={folder}", *options, file, "--", "-std=c++20"], capture_output=True
        )
        if checked.returncode not in (0, 1, 3):
            print(f"{file}: crdt-check exits {checked.returncode}")
            wrong += 1
        # The first lines name the policy. One history often serves several.
        distinct = {path.read_text().split("\n", 1)[1]: path for path in sorted(folder.glob("*.cpp"))}
        for text, path in distinct.items():
            program = path.with_suffix("")
            subprocess.run([compiler, "-std=c++20", "-I", ANNOTATIONS, path, "-o", program], check=True)
            status = subprocess.run([program], capture_output=True).returncode
            if status == 1:
                failed += 1
            elif "// Not certain to fail" in text:
                exempt += 1
            else:
                print(f"{path} exits {status}")
                wrong += 1
    print(f"{failed} reproducers exit 1, {exempt} are exempt, {wrong} are wrong")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
