"""Compares a JSON report on standard input with the EXPECT lines of a source file.

    // EXPECT: Class ec=2 cc=converges cc.invariantName=holds

A number stands for a history of exactly that many calls. `unrefuted` takes a proof or `unknown`.
"""

import json
import re
import sys
from pathlib import Path


def outcome(finding):
    history = finding.get("counterexample")
    return str(len(history["events"])) if history else finding["verdict"]


def main():
    found = {}
    for checked in json.load(sys.stdin)["classes"]:
        for result in checked["results"]:
            found[checked["name"], result["policy"]] = outcome(result)
            for invariant in result.get("invariants", []):
                found[checked["name"], f"{result['policy']}.{invariant['name']}"] = outcome(invariant)

    faults = []
    for name, words in re.findall(r"^// EXPECT: (\S+) (.*)$", Path(sys.argv[1]).read_text(), re.MULTILINE):
        for claim, wanted in (word.split("=") for word in words.split()):
            got = found.pop((name, claim), "nothing")
            if got not in (["converges", "holds", "unknown"] if wanted == "unrefuted" else [wanted]):
                faults.append(f"{name} under {claim}: expected {wanted}, got {got}")
    faults += [f"{name} under {claim}: expected nothing, got {got}" for (name, claim), got in found.items()]
    if faults:
        sys.exit("\n".join(faults))


main()
