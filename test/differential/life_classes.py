"""Makes classes with the marks of a replica's whole life, with postconditions and with models.

The parts are in life-parts.txt. Beside each class comes the code through which oracle/Life.h calls it.
"""

import random
import re
from dataclasses import dataclass, field

from subject import Subject
from toolchain import HERE

SHARED = """
using Tag = std::pair<int, long>;
struct Message { int kind = 0; int site = 0; long time = 0; int value = 0; std::set<Tag> tags; };
struct Packet { int value; long time; std::set<Tag> tags; int site; int kind; };
struct Frame { std::array<std::uint8_t, 4> value; Message rest; };
"""
CODECS = [
    """CRDT_ENCODE Packet encode(const Message &m) const {
    return {$[m.value ~ std::int16_t(m.value) ~ std::uint8_t(m.value) ~ m.value < 0 ? 0 : m.value]$,
            $[m.time ~ 1]$, $[m.tags ~ {}]$, $[m.site ~ 0 ~ id_]$, m.kind};
  }
  CRDT_DECODE static Message decode(const Packet &p) { return {p.kind, p.site, p.time, p.value, p.tags}; }""",
    """CRDT_ENCODE Frame encode(const Message &m) const {
    Frame frame{{}, m};
    for (int i = 0; i < $[4 ~ 3 ~ 2]$; ++i) frame.value[i] = std::uint8_t(std::uint32_t(m.value) >> (8 * i));
    frame.rest.value = 0;
    return frame;
  }
  CRDT_DECODE static Message decode(const Frame &frame) {
    std::uint32_t value = 0;
    for (int i = 0; i < 4; ++i) value |= std::uint32_t(frame.value[$[i ~ 3 - i ~ i % 3]$]) << (8 * i);
    Message m = frame.rest;
    m.value = int(value);
    return m;
  }""",
]
CHOICE = re.compile(r"\$\[(.*?)\]\$", re.DOTALL)
SLIPS_PER_CLASS = (0, 0, 1, 1, 1, 2)
LIFE_MARKS = ("wire", "disk", "since", "collect")

Part = dict[str, list[str]]


def read_parts() -> list[Part]:
    parts: list[Part] = []
    for line in (HERE / "life-parts.txt").read_text().splitlines():
        if line.startswith("== "):
            parts.append({"name": [line[3:]]})
        elif line and not line.startswith("#"):
            key, _, text = line.partition(": ")
            parts[-1].setdefault(key, []).append(text)
    return parts


PARTS = [part for part in read_parts() if "only" not in part]
LONE_PARTS = [part for part in read_parts() if "only" in part]


@dataclass
class Specimen:
    subject: Subject
    policy: str
    marks: list[str]
    glue: str  # A function `explore(int walks)` in the class's namespace.


@dataclass
class Maker:
    dice: random.Random
    parts: list[Part]
    has_messages: bool
    has_merge: bool
    marks: list[str]
    members: list[str] = field(default_factory=list)
    glue: list[str] = field(default_factory=list)  # Statements that fill the life::Class `c`.

    def all_of(self, key: str) -> list[str]:
        return [
            text.replace("#", str(at)) for at, part in enumerate(self.parts) for text in part.get(key, [])
        ]

    def calls(self) -> list[list[str]]:
        return [text.split(" ; ") for text in self.all_of("call")]

    def copies(self, source: str, target: str, *keys: str) -> str:
        names = [text.split()[-1] for key in keys for text in self.all_of(key)]
        return " ".join(f"$[{target}{name} = {source}{name}; ~ ]$" for name in names)

    def add_calls(self) -> None:
        cases = []
        for kind, (promise, postcondition, message, effect, _) in enumerate(self.calls()):
            start = f"CRDT_REQUIRE({promise}); "
            start += f"CRDT_ENSURE({postcondition}); " if "ensure" in self.marks else ""
            start += f"Message m; m.kind = {kind}; {message}"
            if self.has_messages:
                self.members.append(f"CRDT_OPERATION Message call{kind}(int x) {{ {start} return m; }}")
                cases.append(f"if (method == {kind}) return hold(as<C>(self).call{kind}(x));")
            else:
                self.members.append(f"CRDT_UPDATE void call{kind}(int x) {{ {start} {effect} }}")
                cases.append(f"if (method == {kind}) as<C>(self).call{kind}(x);")
        self.glue.append(
            f"c.call = [](Ref self, int method, int x) -> Thing {{ {' '.join(cases)} return {{}}; }};"
        )
        for at, text in enumerate(self.all_of("query")):
            self.members.append(f"CRDT_QUERY long ask{at}(int x) const {{ {text.split(' ; ')[0]} }}")
        self.glue.append(f"c.ask = {self.asker('C')};")
        if self.has_messages:
            effects = [f"if (m.kind == {kind}) {{ {call[3]} }}" for kind, call in enumerate(self.calls())]
            self.members.append(f"CRDT_EFFECTOR void apply(const Message &m) {{ {' '.join(effects)} }}")
            self.glue.append("c.apply = [](Ref self, Ref m) { as<C>(self).apply(as<Message>(m)); };")

    def asker(self, type_: str) -> str:
        cases = "".join(f"query == {at} ? as<{type_}>(self).ask{at}(x) : " for at in range(len(self.parts)))
        return f"[](Ref self, int query, int x) -> long {{ return {cases}0; }}"

    def add_merge(self, name: str, type_: str) -> None:
        self.members.append(
            f"CRDT_MERGE void {name}(const {type_} &other) {{ {' '.join(self.all_of('merge'))} }}"
        )

    def add_state_transfer(self) -> None:
        form = self.dice.choice(["payload", "fills", "static"]) if "wire" in self.marks else "plain"
        self.add_merge("merge", "Image" if form == "payload" else "C")
        if form != "plain":
            copies = self.copies("", "image.", "field")
            self.members.append(f"CRDT_ENCODE Image pack() const {{ Image image; {copies} return image; }}")
        if form == "fills":
            self.members.append(
                f"CRDT_DECODE void unpack(const Image &image) {{ {self.copies('image.', '', 'field')} }}"
            )
        if form == "static":
            body = f"C made(0); {self.copies('image.', 'made.', 'field')} return made;"
            self.members.append(f"CRDT_DECODE static C unpack(const Image &image) {{ {body} }}")
        arrival = {
            "plain": "const C &other = as<C>(sent);",
            "payload": "const Image &other = as<Image>(sent);",
            "fills": "C other(id); other.unpack(as<Image>(sent));",
            "static": "const C other = C::unpack(as<Image>(sent));",
        }[form]
        self.glue.append(
            f"c.send = [](Ref self) {{ return hold(as<C>(self){'' if form == 'plain' else '.pack()'}); }};"
        )
        self.glue.append(
            f"c.merge = [](Ref self, int id, Ref sent) {{ {arrival} as<C>(self).merge(other); }};"
        )

    def add_wire(self) -> None:
        self.members.append(self.dice.choice(CODECS))
        self.glue.append(
            "c.transmit = [](Ref self, Ref m) {"
            " return hold(C::decode(as<C>(self).encode(as<Message>(m)))); };"
        )

    def add_disk(self) -> None:
        saving = self.copies("", "disk.", "field", "local")
        self.members.append(
            f"CRDT_SAVE Disk save() const {{ Disk disk; disk.id = id_; {saving} return disk; }}"
        )
        if self.dice.random() < 0.7:
            self.members.append(
                f"CRDT_LOAD void load(const Disk &disk) {{ {self.copies('disk.', '', 'field', 'local')} }}"
            )
            restart = "C made(id); made.load(as<C>(self).save()); return hold(made);"
        else:
            body = f"C made($[disk.id ~ 0]$); {self.copies('disk.', 'made.', 'field', 'local')} return made;"
            self.members.append(f"CRDT_LOAD static C load(const Disk &disk) {{ {body} }}")
            restart = "return hold(C::load(as<C>(self).save()));"
        self.glue.append(f"c.restart = [](Ref self, int id) {{ {restart} }};")

    def add_since(self) -> None:
        copies, news = self.copies("", "digest.", "field"), " ".join(self.all_of("since"))
        self.members.append(f"CRDT_DIGEST Digest digest() const {{ Digest digest; {copies} return digest; }}")
        self.members.append(
            f"CRDT_SINCE News since(const Digest &peer) const {{ News out; {news} return out; }}"
        )
        self.add_merge("mergeNews", "News")
        self.glue += [
            "c.digest = [](Ref self) { return hold(as<C>(self).digest()); };",
            "c.since = [](Ref self, Ref digest) { return hold(as<C>(self).since(as<Digest>(digest))); };",
            "c.mergeAnswer = [](Ref self, Ref news) { as<C>(self).mergeNews(as<News>(news)); };",
        ]

    def add_collect(self) -> None:
        takes_states = self.has_merge or "since" in self.marks
        if self.all_of("stable") and not takes_states and self.dice.random() < 0.8:
            self.members.append(
                f"CRDT_COLLECT void collect(const Message &m) {{ {' '.join(self.all_of('stable'))} }}"
            )
            self.glue.append(
                "c.collectStable = [](Ref self, Ref m) { as<C>(self).collect(as<Message>(m)); };"
            )
        else:
            self.members.append(f"CRDT_COLLECT void collect(int x) {{ {' '.join(self.all_of('eager'))} }}")
            self.glue.append("c.collectFreely = [](Ref self, int x) { as<C>(self).collect(x); };")

    def model(self) -> tuple[str, str]:
        """The class for one machine, and the marks that name it."""
        calls = self.calls()
        members = [f"void call{kind}(int x) {{ {call[4]} }}" for kind, call in enumerate(calls)]
        members += [
            f"long ask{at}(int x) const {{ {text.split(' ; ')[1]} }}"
            for at, text in enumerate(self.all_of("query"))
        ]
        choices: list[list[tuple[int, int]]] = [[], [(0, 1)], [(0, 1)], [(1, 0)]]
        wins = self.dice.choice(choices) if len(calls) > 1 else []
        cases = " ".join(
            f"if (method == {kind}) as<Plain>(self).call{kind}(x);" for kind in range(len(calls))
        )
        pairs = ", ".join(f"{{{winner}, {loser}}}" for winner, loser in wins)
        self.glue.append(
            f"c.model = {{[] {{ return hold(Plain()); }}, [](Ref self, int method, int x) {{ {cases} }},"
            f" {self.asker('Plain')}, {{{pairs}}}}};"
        )
        marks = "CRDT_MODEL(Plain) " + "".join(
            f"CRDT_WINS(call{winner}, call{loser}) " for winner, loser in wins
        )
        return "struct Plain {\n  " + "\n  ".join(members + self.all_of("plain")) + "\n};\n", marks

    def source(self, head: str) -> str:
        self.add_calls()
        if self.has_merge:
            self.add_state_transfer()
        if self.has_messages and "wire" in self.marks:
            self.add_wire()
        for mark, add in (("disk", self.add_disk), ("since", self.add_since), ("collect", self.add_collect)):
            if mark in self.marks:
                add()
        plain, model_marks = self.model() if "model" in self.marks else ("", "")
        fields, own = ([f"{text}{{}};" for text in self.all_of(key)] for key in ("field", "local"))
        members = ["explicit C(CRDT_REPLICA_ID int id) : id_(id) {}", *self.members, *fields]
        members += [f"CRDT_LOCAL {text}" for text in ["int id_;", *own]]
        text = f"{plain}struct {head}{model_marks}C {{\n  " + "\n  ".join(members) + "\n};"
        records = {"Image": fields, "Digest": fields, "News": fields, "Disk": [*fields, *own, "int id{};"]}
        used = [f"struct {name} {{ {' '.join(held)} }};\n" for name, held in records.items() if name in text]
        return with_slips("".join(used) + text, self.dice)


def with_slips(text: str, dice: random.Random) -> str:
    places = range(len(CHOICE.findall(text)))
    slips = dice.sample(places, min(len(places), dice.choice(SLIPS_PER_CLASS)))
    numbers = iter(places)

    def choose(match: re.Match[str]) -> str:
        usual, *others = match[1].split(" ~ ")
        return dice.choice(others) if next(numbers) in slips else usual

    return CHOICE.sub(choose, text)


def specimen(seed: int, with_intent: bool) -> Specimen:
    dice = random.Random(f"{seed} {with_intent}")
    has_messages, has_merge = dice.choice([(True, False)] * 3 + [(False, True)] * 3 + [(True, True)])
    marks = [mark for mark in LIFE_MARKS if dice.random() < (0.08 if with_intent else 0.35)]
    if with_intent:
        marks += dice.choice([["model"], ["model"], ["ensure"], ["model", "ensure"]])
    elif not marks:
        marks = [dice.choice(LIFE_MARKS)]
    if "since" in marks and dice.random() < 0.75:
        has_messages, has_merge = False, dice.random() < 0.5
    policy = dice.choice(["ec", "fifo", "cc"])
    repeats = has_messages and dice.random() < 0.1
    parts = dice.choices(PARTS, k=2 if dice.random() < 0.25 else 1)
    if (lone := random.Random(f"{seed} lone")).random() < 0.15 and not with_intent:
        parts = [lone.choice(LONE_PARTS)]
        has_messages, has_merge = parts[0]["only"] == ["messages"], False
        repeats = repeats and has_messages
        marks = [mark for mark in marks if mark != "since"] + ([] if has_messages else ["since"])
    maker = Maker(dice, parts, has_messages, has_merge, marks)
    source = maker.source(f"CRDT_TYPE({policy}) {'CRDT_AT_LEAST_ONCE ' if repeats else ''}")
    name = f"s{seed}"
    glue = f"""namespace {name} {{
void explore(int walks) {{
  using namespace life;
  using Ref = const Thing &;
  Class c{{"{name}", "{policy}", {len(maker.calls())}, {len(parts)}, {str(repeats).lower()}}};
  c.make = [](int id) {{ return hold(C(id)); }};
  {" ".join(maker.glue)}
  life::explore(c, walks);
}}
}}
"""
    both = ["operations and a merge"] if has_messages and (has_merge or "since" in marks) else []
    subject = Subject(name, source, idioms=[part["name"][0] for part in parts])
    return Specimen(subject, policy, marks + both + (["fifo"] if policy == "fifo" else []), glue)
