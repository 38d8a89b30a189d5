"""Has cvc5 answer the queries that --dump-smt wrote. usage: second_solver.py FOLDER"""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

# The limit counts work, so the outcome does not depend on the machine's load.
CVC5 = ["cvc5", "--lang=smt2", "--full-saturate-quant", "--rlimit=200000"]
STATUS = re.compile(r"\(set-info :status (sat|unsat|unknown)\)")


def main() -> int:
    counts: Counter[str] = Counter()
    wrong = []
    queries = {path.read_text(): path for path in sorted(Path(sys.argv[1]).rglob("*.smt2"))}
    for text, path in queries.items():
        status = STATUS.search(text)
        if not status:
            wrong.append(f"{path}: no :status")
            continue
        done = subprocess.run(CVC5, input=STATUS.sub("", text), capture_output=True, text=True)
        answer = done.stdout.strip()
        counts[f"{status[1]}, and cvc5 says {answer.split()[0] if answer else 'nothing'}"] += 1
        if answer not in ("sat", "unsat", "unknown") or {answer, status[1]} == {"sat", "unsat"}:
            wrong.append(f"{path}: {status[1]}, but cvc5 says {answer} {done.stderr}")
    for outcome, count in sorted(counts.items()):
        print(f"{outcome}: {count}")
    print(*wrong, f"disagreements: {len(wrong)}", sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
