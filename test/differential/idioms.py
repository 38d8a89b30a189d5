"""Reads idioms/*.txt: small ways of writing a part of a CRDT, each with right and subtly wrong variants.

`@( a @| b @! c @)` is a choice: a and b are right, and c is not known to be. Choices nest, and may span
entries. An entry is a line that starts with a keyword and a colon, and the lines that follow it.

idiom      its name
let        `T text` makes $T stand for the text, with its choices made once
styles     of combined, split, state and delta. Without it: the first two, and all four if there is a merge
policy     the one that it claims as an operation-based class; without it, it is right under any
sync       a synchronised pair; `repeats` asks for CRDT_AT_LEAST_ONCE; `ids` is two or many
field      `TYPE NAME_` and perhaps `= VALUE`; `local` likewise; `construct` is the constructor's code
call       a name and parameters. The entries from here to `writes` are about the last call
promise    its condition; `red` marks it
source     code at the source alone, where `SKIP;` sends nothing. `changes` may also write local fields, and
           `applies` does the effect's work itself
message    `TYPE NAME; ...`, taken from the source's variables; without it, the parameters
effect     code over the message's names; `delta` then fills `delta`, which otherwise copies the fields
writes     for the oracle: at least its write set, by `w.add(FIELD, KEY)` over the numbered arguments `a`
merge      code over `other`, in which `APPLY(...)` is the first call's effect
query      a signature, then `= EXPRESSION` or a body; `member` is any other member
declare    a name, then code that precedes any class that uses the name. `make` builds a value of that type
           from the number N, and `static` names a variable of which each replica has its own

$Set, $Map and $Seq are containers that a form may swap. $Id is the type of `self_`, the replica's id.
"""

import random
import re
from dataclasses import dataclass, field
from pathlib import Path

KEYWORDS = (
    "idiom let styles policy sync repeats ids field local construct call promise red source changes applies "
    "message effect delta writes merge query member declare make static"
).split()
ENTRY = re.compile(rf"^ *({'|'.join(KEYWORDS)}):", re.MULTILINE)
INNERMOST_CHOICE = re.compile(r"@\(((?:(?!@\().)*?)@\)", re.DOTALL)
FLAW = "\0"  # Ends each wrong variant that was chosen.

Entries = list[tuple[str, str]]


def entries_of(text: str) -> Entries:
    _, *parts = ENTRY.split(text)
    return [(keyword, " ".join(body.split())) for keyword, body in zip(parts[::2], parts[1::2])]


@dataclass
class Declaration:
    code: str
    make: str = ""
    statics: list[str] = field(default_factory=list)


@dataclass
class Idiom:
    name: str
    text: str

    def has(self, keyword: str) -> bool:
        return re.search(rf"\b{keyword}:", self.text) is not None

    def styles(self) -> list[str]:
        if listed := re.search(r"styles:(.*)", self.text):
            return listed[1].split()
        return ["combined", "split"] + (["state", "delta"] if self.has("merge") else [])

    def variant(self, dice: random.Random, risk: float) -> Entries:
        """Makes each choice, wrongly with probability `risk`."""

        def choose(choice: re.Match[str]) -> str:
            first, *rest = re.split(r"@([|!])", choice[1])
            options = [("|", first), *zip(rest[::2], rest[1::2])]
            right = [text.strip() for sign, text in options if sign == "|"]
            wrong = [text.strip() + FLAW for sign, text in options if sign == "!"]
            return dice.choice(wrong if wrong and dice.random() < risk else right)

        text, made = self.text, 1
        while made:
            text, made = INNERMOST_CHOICE.subn(choose, text)
        while let := re.search(r"^ *let: (\w) (.*)", text, re.MULTILINE):
            value = let[2]
            text = re.sub(rf"\${let[1]}(?![a-z])", lambda _: value, text.replace(let[0], ""))
        return entries_of(text)


def read(folder: Path) -> tuple[list[Idiom], dict[str, Declaration]]:
    idioms, declarations = [], {}
    for path in sorted(folder.glob("*.txt")):
        text = re.sub(r"^#.*", "", path.read_text(), flags=re.MULTILINE)
        _, *blocks = re.split(r"^(idiom|declare): (\S+)\n", text, flags=re.MULTILINE)
        for kind, name, body in zip(blocks[::3], blocks[1::3], blocks[2::3]):
            if kind == "idiom":
                idioms.append(Idiom(name, body))
                continue
            entries = entries_of(body)
            declarations[name] = Declaration(
                re.sub(r"^  ", "", ENTRY.split(body)[0], flags=re.MULTILINE).rstrip() + "\n",
                dict(entries).get("make", ""),
                [text for keyword, text in entries if keyword == "static"],
            )
    return idioms, declarations


IDIOMS, DECLARATIONS = read(Path(__file__).resolve().parent / "idioms")


def declarations_for(code: str) -> dict[str, Declaration]:
    """Those that the code needs, each after those that it needs itself."""
    found: dict[str, Declaration] = {}

    def visit(text: str, user: str) -> None:
        for word in dict.fromkeys(re.findall(r"\w+", text)):
            if word in DECLARATIONS and word != user and word not in found:
                visit(DECLARATIONS[word].code, word)
                found[word] = DECLARATIONS[word]

    visit(code, "")
    return found
