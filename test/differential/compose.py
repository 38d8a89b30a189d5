"""Composes the design of a class from idioms. The same seed gives the same design."""

import random
import re
from dataclasses import dataclass, field

from idioms import FLAW, IDIOMS, Entries, Idiom


@dataclass
class Variable:
    type: str
    name: str
    value: str = ""
    is_local: bool = False


@dataclass
class Call:
    name: str
    parameters: str
    fields: list[Variable]  # Those of its idiom.
    entries: dict[str, str] = field(default_factory=dict)
    is_combined: bool = False  # One method is both the operation and the effector.
    calls_effector: bool = False

    def source(self) -> str:
        return "".join(self.entries.get(keyword, "") for keyword in ("source", "changes", "applies"))

    def message(self) -> list[Variable]:
        listed = self.entries.get("message", self.parameters.replace(",", ";")).split(";")
        return [variable(re.sub(r"CRDT_\w+|\bconst\b|&", " ", each)) for each in listed if each.strip()]


@dataclass
class Ids:
    type: str
    check: str = ""  # The constructor's statement that refuses all but two ids.


TWO_IDS = [
    Ids("bool"),
    Ids("Side"),
    Ids("Role"),
    Ids("int", "CRDT_REQUIRE(self == 0 || self == 1);"),
    Ids("int", "assert(self >= 0 && self < 2);"),
    Ids("int", 'if (self != 0 && self != 1) throw std::invalid_argument("a pair has two nodes");'),
]
MANY_IDS = [Ids("int"), Ids("int"), Ids("int"), Ids("std::string"), Ids("Bytes"), Ids("Node")]
# Statements that open each effect, and change no verdict.
HABITS = {
    "lock": "const std::lock_guard<std::mutex> lock(mutex_);",
    "log": 'std::clog << "applying" << std::endl;',
    "global-tally": "++messagesApplied;",
}


@dataclass
class Design:
    style: str  # operation, state or delta
    policy: str = ""
    idioms: list[str] = field(default_factory=list)
    is_right: bool = True  # Every variant in it is a right one.
    marks: list[str] = field(default_factory=list)
    ids: Ids = field(default_factory=lambda: Ids("int"))
    holds_id: bool = False
    habit: str = ""
    fields: list[Variable] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    construction: list[str] = field(default_factory=list)
    merges: list[str] = field(default_factory=list)
    queries: list[tuple[str, str]] = field(default_factory=list)  # Signatures and bodies.
    members: list[str] = field(default_factory=list)


def variable(text: str, is_local: bool = False) -> Variable:
    declared, _, value = text.partition(" = ")
    type_, name = declared.strip().rsplit(" ", 1)
    return Variable(type_.strip(), name, value, is_local)


def variant(idiom: Idiom, style: str, is_right: bool, dice: random.Random) -> Entries:
    """The entries that matter in this style, with a flaw if that is asked for and can be had."""
    has_operations = bool({"combined", "split"} & set(idiom.styles()))
    unused = {"operation": {"merge", "delta"}, "state": {"delta"}, "delta": set[str]()}[style]
    if style != "operation" and has_operations:
        unused.add("policy")
    for _ in range(20):
        entries = [entry for entry in idiom.variant(dice, 0 if is_right else 0.4) if entry[0] not in unused]
        if is_right or any(FLAW in text for _, text in entries):
            break
    return entries


def renamed(entries: Entries) -> Entries:
    """So that a second idiom shares no name with the first."""

    def rename(keyword: str, text: str) -> str:
        text = re.sub(r"\b(?!self_)([a-z]\w*)_\b", r"\g<1>2_", text)
        return text.replace("(", "2(", 1) if keyword in ("call", "query") else text

    return [(keyword, rename(keyword, text)) for keyword, text in entries]


def add_idiom(design: Design, idiom: Idiom, entries: Entries, dice: random.Random) -> None:
    design.idioms.append(idiom.name)
    fields: list[Variable] = []
    calls: list[Call] = []
    for keyword, text in entries:
        if keyword in ("field", "local"):
            fields.append(variable(text, keyword == "local"))
        elif keyword == "call":
            name, parameters = text.removesuffix(")").split("(")
            calls.append(Call(name, parameters, fields))
        elif keyword == "merge":
            parameters = ", ".join(f"{each.type} {each.name}" for each in calls[0].message())
            effect = f"[&]({parameters}) {{ {calls[0].entries['effect']} }}"
            design.merges.append(text.replace("APPLY", effect))
        elif keyword == "query":
            signature, body = re.findall(r"(.*?\)) (.*)", text)[0]
            statements = f"return {body[2:]};" if body[0] == "=" else body[1:-1].strip()
            design.queries.append((signature, statements))
        elif keyword == "construct":
            design.construction.append(text)
        elif keyword == "member":
            design.members.append(text)
        elif keyword == "sync":
            design.marks.append(f"CRDT_SYNC({text})")
        elif keyword == "repeats":
            design.marks.append("CRDT_AT_LEAST_ONCE")
        elif keyword == "policy":
            design.policy = text
        elif keyword not in ("styles", "ids"):
            calls[-1].entries[keyword] = text
    for call in calls if design.style == "operation" and "combined" in idiom.styles() else []:
        call.is_combined = not call.source() and dice.random() < 0.5
        call.calls_effector = not call.is_combined and dice.random() < 0.15
    design.fields += fields
    design.calls += calls


def suits(idiom: Idiom, style: str) -> bool:
    return bool(set(idiom.styles()) & ({"combined", "split"} if style == "operation" else {style}))


def is_undemanding(idiom: Idiom) -> bool:
    """It can stand beside any other, under any policy."""
    demands = any(idiom.has(keyword) for keyword in ("policy", "ids", "repeats"))
    return not demands and not re.search(r"CRDT_REPLICA_ID|\$G|::now", idiom.text)


def compose(seed: int, first: Idiom) -> Design:
    dice = random.Random(seed)
    idioms = [first]
    styles = ["operation", "operation", "state", "delta"]
    design = Design(dice.choice([style for style in styles if suits(idioms[0], style)]))
    variants = [variant(idioms[0], design.style, dice.random() < 0.3, dice)]
    if dice.random() < 0.3 and not idioms[0].has("repeats"):
        others = [idiom for idiom in IDIOMS if idiom not in idioms and is_undemanding(idiom)]
        idioms.append(dice.choice([idiom for idiom in others if suits(idiom, design.style)]))
        variants.append(renamed(variant(idioms[1], design.style, True, dice)))
    text = " ".join(text for entries in variants for _, text in entries)
    design.is_right = FLAW not in text

    wanted = dict(variants[0]).get("ids", "").strip(FLAW) or dice.choice(["two", "many"])
    design.ids = dice.choice(TWO_IDS if wanted == "two" else MANY_IDS)
    design.holds_id = "self_" in text or dice.random() < 0.25
    for idiom, entries in zip(idioms, variants):
        plain = [(key, text.replace(FLAW, "").strip()) for key, text in entries]
        add_idiom(design, idiom, [(key, text.replace("$Id", design.ids.type)) for key, text in plain], dice)
    if design.holds_id:
        design.idioms.append(f"{wanted}-ids")

    ordered = ["sc"] if design.style == "operation" else []
    design.policy = design.policy or dice.choice(["ec"] * 7 + ["cc"] * 3 + ordered)
    # A class with a mutex cannot be returned as a delta.
    habit = dice.choice([*HABITS, *[""] * 12])
    if habit and (habit, design.style) != ("lock", "delta"):
        design.habit = HABITS[habit]
        design.idioms.append(habit)
        design.fields += [Variable("std::mutex", "mutex_", "", True)] if habit == "lock" else []
    return design
