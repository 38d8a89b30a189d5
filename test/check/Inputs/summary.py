"""Prints a JSON report from standard input as its verdicts and suggestions, for FileCheck."""

import json
import sys

for checked in json.load(sys.stdin)["classes"]:
    cells = [
        result["policy"]
        + "="
        + "+".join(finding["verdict"] for finding in [result, *result.get("invariants", [])])
        for result in checked["results"]
    ]
    print(checked["name"] + ":", *cells)
    for suggestion in checked.get("suggestions", []):
        pairs = " ".join(sorted(",".join(sorted(pair)) for pair in suggestion["sync"]))
        print(f"  suggests {suggestion['policy']} sync({pairs}) red({' '.join(suggestion['red'])})")
