"""Writes a design as C++, in several forms that all mean the same."""

import random
import re
from dataclasses import dataclass

from compose import Call, Design, Variable
from idioms import declarations_for
from subject import APPLIES_ITSELF, Subject

# Each rewrite, and its ways. A form has at most one way of each.
REWRITES = {
    "template": ["explicit", "implicit"],
    "fields": ["wrapped", "inherited"],
    "helper": ["method", "lambda"],
    "containers": ["hashed", "linked"],
    "initialisers": ["parentheses", "braces"],
}
CONTAINERS = {
    "": {"$Set": "std::set", "$Map": "std::map", "$Seq": "std::vector"},
    "hashed": {"$Set": "std::unordered_set", "$Map": "std::unordered_map", "$Seq": "std::deque"},
    "linked": {"$Set": "std::set", "$Map": "std::unordered_map", "$Seq": "std::list"},
}
INSTANTIATIONS = {
    "explicit": "template struct Crdt<int, std::string>;",
    "implicit": "static_assert(sizeof(Crdt<int, std::string>) > 0);",
}
# A local variable whose initialiser cannot be mistaken for a list of parameters.
LOCAL = re.compile(r"(\b(?:auto|iterator|int|long|bool) &?\w+) = (?!(?:int|long|[A-Z]\w*)\()([^;{}]*);")


@dataclass
class Writer:
    design: Design
    ways: dict[str, str]  # By rewrite.

    def way(self, rewrite: str) -> str:
        return self.ways.get(rewrite, "")

    def initialised(self, name: str, value: str) -> str:
        spelling = {"": "{} = {}", "parentheses": "{}({})", "braces": "{}{{{}}}"}[self.way("initialisers")]
        return spelling.format(name, value)

    def code(self, text: str) -> str:
        """The idiom's statements, as this form spells them."""
        if self.way("initialisers") == "parentheses":
            text = LOCAL.sub(r"\1(\2);", text)
        if self.way("fields") == "wrapped":
            text = re.sub(rf"\b({'|'.join(each.name for each in self.design.fields)})\b", r"\1.value", text)
        return text

    def effect(self, call: Call, helpers: list[str]) -> str:
        """Statements over the message's names. A `return` in the effect may leave the method."""
        body = self.code(f"{self.design.habit} {call.entries['effect']}").strip()
        return self.extracted(f"{call.name}Effect", call.message(), body, helpers)

    def extracted(self, name: str, variables: list[Variable], body: str, helpers: list[str]) -> str:
        if self.way("helper") == "lambda":
            return f"[&] {{ {body} }}();"
        if self.way("helper") == "method":
            parameters = ", ".join(f"auto &{each.name}" for each in variables)
            helpers.append(f"void {name}({parameters}) {{ {body} }}")
            return f"{name}({', '.join(each.name for each in variables)});"
        return body

    def at_source(self, call: Call, skip: str) -> str:
        promise = f"CRDT_REQUIRE({call.entries['promise']}); " if "promise" in call.entries else ""
        return self.code(promise + call.source().replace("SKIP", skip))

    def operation(self, call: Call) -> list[str]:
        members: list[str] = []
        marks = "CRDT_OPERATION " + ("CRDT_RED " if "red" in call.entries else "")
        source, effect = self.at_source(call, "return std::nullopt"), self.effect(call, members)
        if call.is_combined:
            head = f"{marks}CRDT_EFFECTOR void {call.name}({call.parameters})"
            return [f"{head} {{ {source}{effect} }}", *members]
        message, parts = f"{call.name[0].upper()}{call.name[1:]}Message", call.message()
        result = f"std::optional<{message}>" if "SKIP" in call.source() else message
        applies = call.calls_effector or "applies" in call.entries
        after = APPLIES_ITSELF if applies else "" if "changes" in call.entries else "const"
        send = f"{message} m{{{', '.join(part.name for part in parts)}}};"
        send += " apply(m);" if call.calls_effector else ""
        unpack = "".join(f"{part.type} {self.initialised(part.name, 'm.' + part.name)}; " for part in parts)
        return [
            f"struct {message} {{ {''.join(f'{part.type} {part.name}; ' for part in parts)}}};",
            f"{marks}{result} {call.name}({call.parameters}) {after} {{ {source} {send} return m; }}",
            f"CRDT_EFFECTOR void apply(const {message} &m) {{ {unpack}{effect} }}",
            *members,
        ]

    def update(self, call: Call) -> list[str]:
        members: list[str] = []
        is_delta = self.design.style == "delta"
        source = self.at_source(call, "return delta" if is_delta else "return")
        if "delta" in call.entries and is_delta:  # The delta may need the effect's variables.
            effect = self.code(call.entries["effect"])
        else:
            effect = "" if "applies" in call.entries else self.effect(call, members)
        if not is_delta:
            return [f"CRDT_UPDATE void {call.name}({call.parameters}) {{ {source} {effect} }}", *members]
        if "return;" in effect:
            effect = f"[&] {{ {effect} }}();"
        copies = " ".join(f"delta.{each.name} = {each.name};" for each in call.fields if not each.is_local)
        fill = self.code(call.entries.get("delta", copies))
        empty = f"Crdt delta{'(self_)' if self.design.holds_id else ''};"
        body = f"{empty} {source} {effect} {fill} return delta;"
        return [f"CRDT_DELTA Crdt {call.name}({call.parameters}) {{ {body} }}", *members]

    def merge(self) -> list[str]:
        members: list[str] = []
        steps = []
        for index, text in enumerate(self.design.merges):
            step = self.extracted(f"mergePart{index}", [Variable("Crdt", "other")], self.code(text), members)
            steps.append(f"[&] {{ {step} }}();" if "return;" in step else f"{{ {step} }}")
        return [f"CRDT_MERGE void merge(const Crdt &other) {{ {' '.join(steps)} }}", *members]

    def sets_fields_in_constructor(self) -> bool:
        return self.way("initialisers") == "parentheses" and not self.way("fields")

    def field(self, field: Variable) -> str:
        mark = "CRDT_LOCAL " if field.is_local else ""
        is_assigned = field.value and not self.way("initialisers")
        value = f" = {field.value}" if is_assigned else f"{{{field.value}}}"
        if self.way("fields") == "wrapped":
            box = f"{field.name[0].upper()}{field.name[1:-1]}Box"
            return f"struct {box} {{ {field.type} value{value}; }}; {mark}{box} {field.name};"
        return f"{mark}{field.type} {field.name}{'' if self.sets_fields_in_constructor() else value};"

    def constructor(self) -> list[str]:
        design = self.design
        values = ["self_(self)"] if design.holds_id else []
        if self.sets_fields_in_constructor():
            values += [f"{each.name}({each.value})" for each in design.fields]
        check = design.ids.check if design.holds_id else ""
        body = self.code(" ".join([check, *design.construction])).strip()
        if not values and not body:
            return []
        head = f"explicit Crdt(CRDT_REPLICA_ID {design.ids.type} self)" if design.holds_id else "Crdt()"
        held = [f"CRDT_LOCAL {design.ids.type} self_;"] if design.holds_id else []
        return [f"{head}{' : ' if values else ''}{', '.join(values)} {{ {body} }}", *held]

    def text(self) -> str:
        design = self.design
        write = self.operation if design.style == "operation" else self.update
        members = [member for call in design.calls for member in write(call)]
        members += self.merge() if design.merges else []
        members += [f"CRDT_QUERY {head} const {{ {self.code(body)} }}" for head, body in design.queries]
        members += design.members + self.constructor()
        fields = [self.field(each) for each in design.fields]
        before = base = after = ""
        if self.way("fields") == "inherited":
            before, base, fields = f"struct Fields {{ {' '.join(fields)} }};\n", " : Fields", []
        body = "".join(f"  {member}\n" for member in members + fields)
        if self.way("template"):
            body = re.sub(r"\bstd::string\b", "Text", re.sub(r"\bint\b", "Number", body))
            before += "template <class Number, class Text>\n"
            after = "\n" + INSTANTIATIONS[self.way("template")]
        marks = " ".join([f"CRDT_TYPE({design.policy})", *design.marks])
        text = f"{before}struct {marks} Crdt{base} {{\n{body}}};{after}"
        return re.sub(r"\$(Set|Map|Seq)\b", lambda name: CONTAINERS[self.way("containers")][name[0]], text)


def write_sets(design: Design) -> str:
    """Calls that state none all write one field."""
    cases = [
        f"case {index}: {call.entries.get('writes', 'w.add(100);')} break;"
        for index, call in enumerate(design.calls)
    ]
    return f"switch (method) {{ {' '.join(cases)} }}" if design.policy.startswith("psi") else ""


def forms(name: str, design: Design, rewrites: list[str], count: int) -> list[Subject]:
    """The plain form, then others that differ from it and from one another."""
    dice = random.Random(name)
    texts = {Writer(design, {}).text(): ["plain form"]}
    for _ in range(10 * count):
        if len(texts) == count:
            break
        chosen = dice.sample(rewrites, min(len(rewrites), dice.choice([1, 2, 2, 3])))
        ways = {rewrite: dice.choice(REWRITES[rewrite]) for rewrite in chosen}
        texts.setdefault(Writer(design, ways).text(), [f"{rewrite}: {way}" for rewrite, way in ways.items()])
    writes, idioms = write_sets(design), design.idioms
    return [
        Subject(f"{name}f{index}", text, writes, idioms, made_by, design.is_right, declarations_for(text))
        for index, (text, made_by) in enumerate(texts.items())
    ]
