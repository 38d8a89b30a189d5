"""Reads a report on standard input with a real parser, and prints the parts that tests look at."""

import json
import re
import sys
from html.parser import HTMLParser
from urllib.parse import unquote_to_bytes


def show_json(text):
    report = json.loads(text)
    print("version", report["version"])
    for entry in report["classes"]:
        for result in entry["results"]:
            print(entry["name"], entry["file"], entry["line"], result["policy"], result["verdict"])
            kinds = {"invariant": result["invariants"], "ensure": result.get("ensures", [])}
            kinds["model"] = [result["model"]] if "model" in result else []
            for kind, finding in [("", result), *((kind, each) for kind in kinds for each in kinds[kind])]:
                if kind:
                    print(" ", kind, finding["name"], finding["verdict"])
                if finding["verdict"] == "bounded":
                    print("  bound", finding["searchedEvents"])
                if "reason" in finding:
                    print("  reason", finding["reason"])
                if history := finding.get("counterexample"):
                    print("  events", *sorted(event["operation"] for event in history["events"]))
                    print("  steps", *sorted(step["action"] for step in history["steps"]))
                    print("  answers", *sorted(answer["value"] for answer in history["answers"]))
                    for loss in history.get("losses", []):
                        print("  loss", loss.get("field"), loss["expected"], loss["actual"])
                    for allowed in history.get("allowed", []):
                        print("  allowed", *allowed["values"], "after", *allowed["order"])
        for warning in entry.get("warnings", []):
            print("  warning", warning["check"], warning["severity"])
        for suggestion in entry.get("suggestions", []):
            print("  suggestion", *(suggestion[key] for key in ["policy", "sync", "red", "keys"]))
    for problem in report["problems"]:
        print("problem", problem["check"], problem.get("file"))


def show_sarif(text):
    (run,) = json.loads(text)["runs"]
    print("successful", run["invocations"][0]["executionSuccessful"])
    for result in run["results"]:
        assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"]
        place = result["locations"][0]["physicalLocation"]
        uri = place["artifactLocation"]["uri"]
        assert uri.isascii() and " " not in uri
        column = place["region"]["startColumn"]
        print(result["ruleId"], result["level"], unquote_to_bytes(uri), "column", column)
        print("  fingerprint", result["partialFingerprints"]["primaryLocationLineHash"])
        links = re.findall(r"(?<!\\)\[((?:\\.|[^][\\])*)\]\((\d+)\)", result["message"]["text"])
        notes = [(note["message"]["text"], str(note["id"])) for note in result["relatedLocations"]]
        assert [(re.sub(r"\\(.)", r"\1", text), target) for text, target in links] == notes
        for flow in result.get("codeFlows", []):
            print("  threads", *(thread["id"] for thread in flow["threadFlows"]))
        for fix in result.get("fixes", []):
            print("  fix", fix["artifactChanges"][0]["replacements"][0]["insertedContent"]["text"])


class Page(HTMLParser):
    """Prints each element's classes and each piece of text, and checks that the page is whole and inert."""

    def __init__(self):
        super().__init__()
        self.open, self.ids, self.links = [], [], set()

    def handle_starttag(self, tag, attributes):
        values = dict(attributes)
        assert tag not in ["script", "link", "img", "iframe"]
        assert not any(key.startswith("on") for key in values)
        self.ids += [values["id"]] if "id" in values else []
        self.links |= {values["href"]} if "href" in values else set()
        print(f"{tag}.{values.get('class', '')}")
        self.open += [] if tag == "meta" else [tag]

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        if data.strip() and self.open[-1] != "style":
            print("text", data)


def show_html(text):
    assert "url(" not in text and "@import" not in text
    page = Page()
    page.feed(text)
    assert not page.open and len(set(page.ids)) == len(page.ids)
    assert page.links <= {f"#{name}" for name in page.ids}


{"json": show_json, "sarif": show_sarif, "html": show_html}[sys.argv[1]](sys.stdin.buffer.read().decode())
