"""Reads a page of the manual: its fenced blocks, its headings, and what it refers to."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

FENCED = re.compile(r"^ *```(?P<info>.*)\n(?P<body>(?:.*\n)*?) *```$", re.MULTILINE)
LINK = re.compile(r"\]\((?!\w+:)(?P<path>[^)#]*)(?:#(?P<anchor>[^)]*))?\)")
SOURCE_PATH = re.compile(r"`(?P<path>(?:lib|test|tool|examples|docs)/[\w./*-]+)`")


@dataclass
class Block:
    line: int
    language: str
    attributes: dict[str, str]  # The NAME=VALUE words after the language, which a rendered page hides.
    body: str
    span: tuple[int, int]  # Of the body, in the page's text.


class Page:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = path.read_text()
        self.prose = FENCED.sub(lambda block: "\n" * block[0].count("\n"), self.text)

    def blocks(self) -> Iterator[Block]:
        for found in FENCED.finditer(self.text):
            language, *words = shlex.split(found["info"]) or [""]
            attributes = {name: value for name, _, value in (word.partition("=") for word in words)}
            yield Block(line_of(found), language, attributes, found["body"], found.span("body"))

    def anchors(self) -> set[str]:
        """The anchors that GitHub gives to the page's headings."""
        headings = re.findall(r"^#+ (.*)$", self.prose, re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    def broken_references(self, root: Path) -> Iterator[tuple[int, str]]:
        """The line and the fault of each link, and each path into the source tree, that leads nowhere."""
        for link in LINK.finditer(self.prose):
            target = self.path.parent / link["path"] if link["path"] else self.path
            if not target.exists():
                yield line_of(link), f"the link to {link['path']} leads to no file"
            elif link["anchor"] and link["anchor"] not in Page(target).anchors():
                yield line_of(link), f"{target.name} has no heading #{link['anchor']}"
        for mention in SOURCE_PATH.finditer(self.prose):
            if not any(root.glob(mention["path"])):
                yield line_of(mention), f"the source tree has no {mention['path']}"

    def rewrite(self, bodies: dict[tuple[int, int], str]) -> None:
        text = self.text
        for (start, end), body in sorted(bodies.items(), reverse=True):
            text = text[:start] + body + text[end:]
        self.path.write_text(text)


def line_of(found: re.Match[str]) -> int:
    return found.string.count("\n", 0, found.start()) + 1
