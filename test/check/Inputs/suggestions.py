"""Prints the suggestions of a JSON report, a line for each class."""

import json
import sys

for checked in json.load(sys.stdin)["classes"]:
    told = [
        " ".join([each["policy"], *map("+".join, each["sync"]), *each["red"], *each["keys"]])
        for each in checked["suggestions"]
    ]
    print(f"{checked['name']}: {'; '.join(told) or 'nothing'}")
