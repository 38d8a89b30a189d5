"""Classes of every style, made of random statements. The same seed gives the same class."""

import random
import re
from dataclasses import dataclass

from fields import KINDS, SEQUENCES, Kind
from subject import APPLIES_ITSELF, Subject

OPERATION_POLICIES = "ec cc rb_ec psi_rb_ec psi_ec custom_ec rb psi_rb psi custom sc".split()


@dataclass
class Field:
    number: int
    kind: Kind

    def fill(self, snippet: str, owner: str = "", **names: str) -> str:
        name = f"f{self.number}_"
        names = {"F": owner + name, "O": "other." + name, **names}
        return re.sub(r"\b(F|O|A|B|SEEN)\b", lambda word: names.get(word[0], word[0]), snippet)


@dataclass
class Effect:
    """Code over A, B and SEEN, and at least the places that it writes."""

    code: str
    writes: list[tuple[Field, str]]


def bind(code: str, a: str, b: str, seen: str) -> str:
    return re.sub(r"\b(A|B|SEEN)\b", lambda word: {"A": a, "B": b, "SEEN": seen}[word[0]], code)


class Generator:
    def __init__(self, seed: int) -> None:
        self.dice = random.Random(seed)
        self.name = f"g{seed}"
        self.style = self.dice.choice(["operation"] * 3 + ["state", "delta"])
        self.risk = self.dice.choice([0.0, 0.2, 0.35, 0.5, 0.5, 0.7])
        kinds = [kind for kind in KINDS if kind.joins or self.style == "operation"]
        self.fields = [Field(n, self.dice.choice(kinds)) for n in range(self.dice.choice([1, 1, 2, 2, 3]))]
        if self.chance(0.2):
            self.fields[0].kind = self.dice.choice(SEQUENCES)
        self.has_id = self.chance(0.3)
        self.members: list[str] = []

    def chance(self, probability: float) -> bool:
        return self.dice.random() < probability

    def test(self) -> str:
        field = self.dice.choice(self.fields)
        return field.fill(self.dice.choice(field.kind.tests))

    def number(self) -> str:
        field = self.dice.choice(self.fields)
        return field.fill(self.dice.choice(field.kind.numbers))

    def statement(self) -> Effect:
        field = self.dice.choice(self.fields)
        snippet = self.dice.choice(field.kind.risky if self.chance(self.risk) else field.kind.lawful)
        key, _, code = snippet.rpartition(" @ ")
        return Effect(field.fill(code), [(field, key)])

    def effect(self) -> Effect:
        parts = [self.statement() for _ in range(self.dice.choice([1, 1, 2]))]
        if self.chance(self.risk / 2):
            other = self.statement()
            guard = "A == id_" if self.has_id and self.chance(0.2) else self.test()
            parts[0].code = f"if ({guard}) {{ {parts[0].code} }}"
            if self.chance(0.4):
                parts[0] = Effect(f"{parts[0].code} else {{ {other.code} }}", parts[0].writes + other.writes)
        elif self.chance(0.15):
            parts[
                0
            ].code = f"if ({self.dice.choice(['A > 0', 'A != B', 'SEEN.empty()'])}) {{ {parts[0].code} }}"
        if self.chance(self.risk / 5):
            parts.insert(0, Effect(f"if ({self.test()}) return;", []))
        return Effect(
            " ".join(part.code for part in parts), [write for part in parts for write in part.writes]
        )

    def parameters(self) -> str:
        first = "CRDT_KEY int a" if self.style == "operation" and self.chance(0.2) else "int a"
        mark = self.dice.choice(["", "", "", "CRDT_FRESH ", "CRDT_FRESH ", "CRDT_CLOCK ", "CRDT_REPLICA_ID "])
        return f"{first}, {mark}int b"

    def promise(self) -> str:
        if not self.chance(0.2):
            return ""
        condition = self.dice.choice(["A > 0", "A >= 0 && B >= 0", self.test()])
        return f"CRDT_REQUIRE({bind(condition, 'a', 'b', '')}); "

    def prepare(self, effect: Effect, may_count: bool) -> str:
        """Statements at the source that may change a and b, and that fill `seen`."""
        steps = ["std::set<int> seen;"]
        if self.chance(0.25):
            steps.append(f"{self.dice.choice('ab')} = {self.number()};")
        elif self.has_id and self.chance(0.5):
            steps.append(self.dice.choice(["a = id_;", "b = id_;"] + may_count * ["b = ++count_ * 8 + id_;"]))
        gathering = [field for field in self.fields if field.kind.gathers]
        if "SEEN" in effect.code and gathering and self.chance(0.8):
            field = self.dice.choice(gathering)
            steps.append(field.fill(self.dice.choice(field.kind.gathers)))
        elif "SEEN" in effect.code:
            steps.append("seen = {a, b};")
        return bind(" ".join(steps), "a", "b", "seen")

    def operation(self, index: int, effect: Effect, own_effector: bool) -> None:
        marks = "CRDT_OPERATION " + ("CRDT_RED " if self.chance(0.4) else "")
        if own_effector:
            body = bind(effect.code, "a", "b", "seen")
            self.members.append(
                f"{marks}CRDT_EFFECTOR void op{index}({self.parameters()}) "
                f"{{ {self.promise()}const std::set<int> seen{{a, b}}; {body} }}"
            )
            return
        self.members.append(f"struct M{index} {{ int a, b; std::set<int> seen; }};")
        applies = self.chance(0.12)
        is_const = not applies and self.chance(0.7)
        body = self.promise() + self.prepare(effect, not is_const)
        if self.chance(0.35):
            leave = "throw 0" if self.chance(0.15) else "return std::nullopt"
            body += f" if ({bind(self.test(), 'a', 'b', '')}) {leave};"
        body += f" const M{index} m{{a, b, seen}};"
        if applies:
            body += self.dice.choice([" apply(m);"] * 3 + [" apply(m); apply(m);", " if (a > 0) apply(m);"])
        after = APPLIES_ITSELF if applies else "const" if is_const else ""
        self.members.append(
            f"{marks}std::optional<M{index}> op{index}({self.parameters()}) {after} "
            f"{{ {body} return m; }}"
        )
        self.members.append(
            f"CRDT_EFFECTOR void apply(const M{index} &m) "
            f"{{ {bind(effect.code, 'm.a', 'm.b', 'm.seen')} }}"
        )

    def operations(self) -> tuple[str, str]:
        """The marks of the class, and the oracle's code for write sets."""
        count = self.dice.choice([1, 2, 2, 2, 3])
        own = [self.chance(0.2) for _ in range(count)]
        cases = []
        for index in range(count):
            effect = self.effect()
            self.operation(index, effect, own[index])
            a, b = ("a[0]", "a[1]") if own[index] else (f"((const C::M{index} *)sent)->{x}" for x in "ab")
            adds = [
                f"w.add({field.number}{key and ', '}{bind(key, a, b, '')});" for field, key in effect.writes
            ]
            cases.append(f"case {index}: {' '.join(adds)} break;")
        pairs = [(i, j) for i in range(count) for j in range(i, count)]
        for i, j in pairs:
            if not own[i] and not own[j] and self.chance(0.6):
                when = self.dice.choice(["x.a == y.a", "x.a == y.a", "true", "x.b != y.b", "x.a < y.b"])
                self.members.append(
                    f"CRDT_CONFLICT static bool clash{i}{j}(const M{i} &x, const M{j} &y) "
                    f"{{ return {when}; }}"
                )
        marks = [f"CRDT_TYPE({self.dice.choice(OPERATION_POLICIES)})"]
        marks += [f"CRDT_SYNC(op{i}, op{j})" for i, j in pairs if self.chance(0.5)]
        marks += ["CRDT_AT_LEAST_ONCE"] if self.chance(0.15) else []
        return " ".join(marks), f"switch (method) {{ {' '.join(cases)} }}"

    def update(self, index: int) -> None:
        effect = self.effect()
        body = self.promise() + self.prepare(effect, True)
        change = f"[&] {{ {bind(effect.code, 'a', 'b', 'seen')} }}();"
        if self.style == "state" or self.chance(0.1):
            code = bind(effect.code, "a", "b", "seen")
            self.members.append(f"CRDT_UPDATE void up{index}({self.parameters()}) {{ {body} {code} }}")
            return
        fresh = f"Random delta{'(id_)' if self.has_id else ''};"
        if self.chance(0.5):
            written = sorted({field.number for field, _ in effect.writes if not self.chance(self.risk / 2)})
            fill = " ".join(f"delta.f{number}_ = f{number}_;" for number in written)
            steps = f"{change} {fresh} {fill}"
        else:
            on_delta = re.sub(r"\b(f\d_)", r"delta.\1", change)
            steps = f"{fresh} {on_delta} {self.dice.choice(['merge(delta);', change])}"
        self.members.append(
            f"CRDT_DELTA Random up{index}({self.parameters()}) {{ {body} {steps} return delta; }}"
        )

    def updates(self) -> tuple[str, str]:
        for index in range(self.dice.choice([1, 2, 2])):
            self.update(index)
        joins = [
            field.fill(
                self.dice.choice(field.kind.flawed_joins if self.chance(self.risk) else field.kind.joins)
            )
            for field in self.fields
        ]
        if self.chance(self.risk / 3):
            shortcuts = ["f0_ == other.f0_", "this == &other"] + self.has_id * [
                "id_ == other.id_",
                "id_ < other.id_",
            ]
            joins.insert(0, f"if ({self.dice.choice(shortcuts)}) return;")
        self.members.append(f"CRDT_MERGE void merge(const Random &other) {{ {' '.join(joins)} }}")
        return f"CRDT_TYPE({self.dice.choice(['ec', 'cc'])})", ""

    def queries(self) -> None:
        for field in [field for field in self.fields if field.number == 0 or self.chance(0.8)]:
            result, code = re.findall(
                r"^(\w+ |std::size_t |std::\w+<.*?> )(?=[F{s])(.*)", self.dice.choice(field.kind.queries)
            )[0]
            body = field.fill(code if code.startswith("{") else f"{{ return {code}; }}")
            parameter = "int k" if re.search(r"\bk\b", code) else ""
            self.members.append(f"CRDT_QUERY {result}q{field.number}({parameter}) const {body}")
        if self.has_id and self.chance(self.risk / 4):
            self.members.append("CRDT_QUERY bool busy() const { return count_ > 1; }")

    def subject(self) -> Subject:
        marks, writes = self.operations() if self.style == "operation" else self.updates()
        self.queries()
        if self.has_id:
            self.members += [
                "explicit Random(CRDT_REPLICA_ID int id) : id_(id) {}",
                "CRDT_LOCAL int id_;",
                f"{'CRDT_LOCAL ' if self.chance(0.7) else ''}int count_ = 0;",
            ]
        self.members += [
            f"{field.kind.type} f{field.number}_{{{field.kind.initial}}};" for field in self.fields
        ]
        body = "".join(f"  {member}\n" for member in self.members)
        return Subject(self.name, f"struct {marks} Random {{\n{body}}};", writes, ["random statements"])


def generate(seed: int) -> Subject:
    return Generator(seed).subject()
