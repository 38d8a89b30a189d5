"""A class under test, and the code through which the oracle calls it.

The marks are read here with regular expressions, so that the oracle owes nothing to crdt-check's front end.
"""

import re
from dataclasses import dataclass

APPLIES_ITSELF = "/* applies itself */"
# The first that applies. Only random classes have write sets, and none of their keys has a second mark.
ROLES = {"CRDT_FRESH": "f", "CRDT_CLOCK": "c", "CRDT_REPLICA_ID": "r", "CRDT_KEY": "k", "": "p"}
METHOD = re.compile(
    r"((?:CRDT_(?:OPERATION|EFFECTOR|RED|UPDATE|DELTA|MERGE|QUERY|CONFLICT)\s+)+)"
    r"[^(){};]*?(\w+)\(([^()]*)\)\s*(const)?\s*(/\* applies itself \*/)?"
)
CLASS = re.compile(r"(?:template <([^>]*)>\s*)?(?:class|struct)\s+((?:CRDT_\w+(?:\([^)]*\))?\s+)+)(\w+)")


@dataclass
class Subject:
    name: str  # Of the namespace that the source is put in.
    source: str  # It has no #include, and its last marked class is the one under test.
    writes: str = ""  # The cases of oracle::Subject::writes, if they are known.

    def text(self) -> str:
        return f"namespace {self.name} {{\n{self.source}\n}} // namespace {self.name}\n"

    def head(self) -> re.Match[str]:
        return list(CLASS.finditer(self.source))[-1]

    def class_name(self) -> str:
        return f"{self.name}::{self.head()[3]}"


@dataclass
class Method:
    marks: set[str]
    name: str
    parameters: list[str]
    is_const: bool
    applies_itself: bool

    def call(self) -> str:
        def argument(index: int, parameter: str) -> str:
            return f"oracle::text(a[{index}])" if "string" in parameter else f"a[{index}]"

        return f"self.{self.name}({', '.join(argument(*each) for each in enumerate(self.parameters))})"

    def description(self) -> str:
        roles = "".join(next(ROLES[mark] for mark in ROLES if mark in each) for each in self.parameters)
        flags = ["CRDT_RED" in self.marks, "CRDT_EFFECTOR" in self.marks, self.applies_itself]
        return f'{{"{roles}", {", ".join(str(flag).lower() for flag in flags)}}}'


def methods_of(subject: Subject) -> list[Method]:
    return [
        Method(
            set(marks.split()),
            name,
            [each.strip() for each in parameters.split(",") if each.strip()],
            bool(const),
            bool(applies),
        )
        for marks, name, parameters, const, applies in METHOD.findall(subject.source, subject.head().start())
    ]


def call_case(index: int, method: Method) -> str:
    sends = "CRDT_DELTA" in method.marks or method.marks - {"CRDT_RED"} == {"CRDT_OPERATION"}
    statement = f"oracle::post<Receive>({method.call()}, sent)" if sends else method.call()
    return f"case {index}: {statement}; break;"


def adapter(subject: Subject, policies: list[str]) -> str:
    """A function `NAME::explore` that runs the oracle."""
    template, marks, name = subject.head().groups()
    methods = methods_of(subject)

    def marked(*wanted: str) -> list[Method]:
        return [method for method in methods if method.marks & set(wanted)]

    calls, queries = marked("CRDT_OPERATION", "CRDT_UPDATE", "CRDT_DELTA"), marked("CRDT_QUERY")
    merges = marked("CRDT_MERGE")
    receivers = merges or [method for method in methods if method.marks == {"CRDT_EFFECTOR"}]
    receive = f"self.{receivers[0].name}(message)" if receivers else ""
    if merges and merges[0].is_const:
        receive = "self = " + receive
    numbers = {method.name: index for index, method in enumerate(calls)}
    pairs = [f"{{{numbers[a]}, {numbers[b]}}}" for a, b in re.findall(r"CRDT_SYNC\((\w+), (\w+)\)", marks)]
    arguments = f"<{', '.join('int' for _ in template.split(','))}>" if template else ""
    takes_id = re.search(rf"\b{name}\(CRDT_REPLICA_ID", subject.source)
    conflicts = [f"oracle::declares(&C::{method.name}, a, b)" for method in marked("CRDT_CONFLICT")]
    asks = [
        f"case {index}: return oracle::digest({query.call()}, out);" for index, query in enumerate(queries)
    ]
    writes = f"[](int method, const void *sent, const int *a, oracle::Writes &w) {{ {subject.writes} }}"
    return f"""
namespace {subject.name} {{
using C = {name}{arguments};
struct Receive {{
  template <class M> static void into(void *at, const M &message) {{ C &self = *(C *)at; {receive}; }}
}};
void explore() {{
  oracle::explore("{subject.name}", {{
    {str(bool(merges)).lower()}, {str("CRDT_AT_LEAST_ONCE" in marks).lower()},
    {{{", ".join(method.description() for method in calls)}}},
    {{{", ".join(method.description() for method in queries)}}},
    {{{", ".join(pairs)}}},
    [](int id) -> void * {{ return new C({"id" if takes_id else ""}); }},
    [](const void *at) -> void * {{ return new C(*(const C *)at); }},
    [](const void *at, std::string &out) {{ oracle::digest(*(const C *)at, out); }},
    [](int method, void *at, const int *a, oracle::Message &sent) {{
      C &self = *(C *)at;
      switch (method) {{ {" ".join(call_case(*each) for each in enumerate(calls))} }}
    }},
    [](int query, void *at, const int *a, std::string &out) {{
      C &self = *(C *)at;
      switch (query) {{ {" ".join(asks)} }}
    }},
    {"[](void *at, const void *other) { Receive::into(at, *(const C *)other); }" if merges else "nullptr"},
    [](const oracle::Message &a, const oracle::Message &b) {{ return {" || ".join(conflicts) or "false"}; }},
    {writes if subject.writes else "nullptr"}}},
    {{{", ".join(f'"{policy}"' for policy in policies)}}});
}}
}}
"""
