"""A class under test, and the code through which the oracle calls it.

The marks are read here with regular expressions, so that the oracle owes nothing to crdt-check's front end.
"""

import re
from dataclasses import dataclass, field

from idioms import Declaration
from toolchain import INCLUDES

APPLIES_ITSELF = "/* applies itself */"
# The first that applies. No key of a class whose write sets are known has a second mark.
ROLES = {"CRDT_FRESH": "f", "CRDT_CLOCK": "c", "CRDT_REPLICA_ID": "r", "CRDT_KEY": "k", "": "p"}
METHOD = re.compile(
    r"((?:CRDT_(?:OPERATION|EFFECTOR|RED|UPDATE|DELTA|MERGE|QUERY|CONFLICT)\s+)+)"
    r"[^(){};]*?(\w+)\(([^()]*)\)\s*(const)?\s*(/\* applies itself \*/)?"
)
CLASS = re.compile(r"(?:template <([^>]*)>\s*)?(?:class|struct)\s+((?:CRDT_\w+(?:\([^)]*\))?\s+)+)(\w+)")
# Slow to parse, so included only where one of their names is used.
FURTHER_HEADERS = {
    "chrono": "std::chrono",
    "cstring": "std::mem(cpy|cmp|move|set)",
    "iostream": "std::clog",
    "mutex": "std::(mutex|lock_guard|unique_lock|scoped_lock)",
    "random": "std::minstd_rand",
    "ranges": "std::views",
    "sstream": "stringstream",
}
TWO_VALUED_ID = re.compile(r"CRDT_REPLICA_ID (bool|Side|Role) ")
# As Declaration.make, for the types that need no declaration. Any other parameter is given the number itself.
MAKERS = {
    "std::string": "oracle::text(N)",
    "std::string_view": "oracle::text(N)",
    "std::vector<int>": "std::vector<int>(N != 0, N)",
    "double": "oracle::real(N)",
    "float": "oracle::real(N)",
}


@dataclass
class Subject:
    name: str  # Of the namespace that the source is put in.
    source: str  # It has no #include, and its last marked class is the one under test.
    writes: str = ""  # The cases of oracle::Subject::writes, if they are known.
    idioms: list[str] = field(default_factory=list)
    rewrites: list[str] = field(default_factory=list)  # What sets this form apart from the class's others.
    is_right: bool = False  # It is known to converge, from the way it was made.
    declarations: dict[str, Declaration] = field(default_factory=dict)  # They precede its namespace.

    def text(self) -> str:
        return f"namespace {self.name} {{\n{self.source}\n}} // namespace {self.name}\n"

    def head(self) -> re.Match[str]:
        return list(CLASS.finditer(self.source))[-1]

    def class_name(self) -> str:
        return f"{self.name}::{self.head()[3]}"

    def policies(self) -> list[str]:
        return re.findall(r"CRDT_TYPE\((.*?)\)", self.head()[2])[0].replace("_", "-").split(", ")


def family_name(name: str) -> str:
    """The forms of class c7 are c7f0, c7f1 and so on."""
    return name.partition("f")[0]


def declarations(subjects: list[Subject]) -> dict[str, Declaration]:
    return {name: declared for subject in subjects for name, declared in subject.declarations.items()}


def definitions(subjects: list[Subject]) -> str:
    """The classes, after the declarations that they share."""
    shared = "".join(declaration.code for declaration in declarations(subjects).values())
    return shared + "".join(subject.text() for subject in subjects)


def stand_alone(subjects: list[Subject]) -> str:
    code = definitions(subjects)
    further = [header for header, names in FURTHER_HEADERS.items() if re.search(names, code)]
    return INCLUDES + "".join(f"#include <{header}>\n" for header in further) + code


def value_of(subject: Subject, parameter: str, number: str) -> str:
    """The argument that a number stands for."""
    type_ = " ".join(re.sub(r"CRDT_\w+|\bconst\b|&", " ", parameter).split()[:-1])
    declared = subject.declarations.get(type_)
    return re.sub(r"\bN\b", number, declared.make if declared else MAKERS.get(type_, "N"))


@dataclass
class Method:
    marks: set[str]
    name: str
    parameters: list[str]
    is_const: bool
    applies_itself: bool

    def call(self, subject: Subject) -> str:
        arguments = [value_of(subject, each, f"a[{index}]") for index, each in enumerate(self.parameters)]
        return f"self.{self.name}({', '.join(arguments)})"

    def description(self, reads_wall_clock: bool = False) -> str:
        roles = "".join(next(ROLES[mark] for mark in ROLES if mark in each) for each in self.parameters)
        roles += "w" if reads_wall_clock else ""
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


def call_case(subject: Subject, index: int, method: Method) -> str:
    sends = "CRDT_DELTA" in method.marks or method.marks - {"CRDT_RED"} == {"CRDT_OPERATION"}
    statement = f"oracle::post<Receive>({method.call(subject)}, sent)" if sends else method.call(subject)
    return f"case {index}: {statement}; break;"


def thresholds(subject: Subject) -> list[int]:
    """The constants that are too many calls for a short history, and few enough for a long one."""
    constants = re.findall(r"(?:[<>]=?|==|,) (\d+)\b", subject.source)
    return sorted({number for number in map(int, constants) if 4 <= number <= 60})


def adapter(subject: Subject) -> str:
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
    takes_id = re.search(rf"\b{name}\((CRDT_REPLICA_ID[^,)]*)", subject.source)
    statics = [static for each in subject.declarations.values() for static in each.statics]
    conflicts = [f"oracle::declares(&C::{method.name}, a, b)" for method in marked("CRDT_CONFLICT")]
    asks = [
        f"case {index}: return oracle::digest({query.call(subject)}, out);"
        for index, query in enumerate(queries)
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
    {str(bool(TWO_VALUED_ID.search(subject.source))).lower()}, {{{", ".join(map(str, thresholds(subject)))}}},
    {{{", ".join(method.description("::now()" in subject.source) for method in calls)}}},
    {{{", ".join(method.description() for method in queries)}}},
    {{{", ".join(pairs)}}},
    [](int id) -> void * {{
      {"".join(f"{static} = {{}}; " for static in statics)}
      return new C({value_of(subject, takes_id[1], "id") if takes_id else ""});
    }},
    [](const void *at, oracle::Digest &out) {{
      {"".join(f"oracle::digest({part}, out); " for part in ["*(const C *)at", *statics])}
    }},
    [](int method, void *at, const int *a, oracle::Message *sent) {{
      C &self = *(C *)at;
      switch (method) {{ {" ".join(call_case(subject, *each) for each in enumerate(calls))} }}
    }},
    [](int query, void *at, const int *a, oracle::Digest &out) {{
      C &self = *(C *)at;
      switch (query) {{ {" ".join(asks)} }}
    }},
    {"[](void *at, const void *other) { Receive::into(at, *(const C *)other); }" if merges else "nullptr"},
    [](const oracle::Message &a, const oracle::Message &b) {{ return {" || ".join(conflicts) or "false"}; }},
    {writes if subject.writes else "nullptr"}}},
    {{{", ".join(f'"{policy}"' for policy in subject.policies())}}});
}}
}}
"""
