"""Checks each library model, in both engines, against the real library on random inputs.

The compiler works out the value of each line of models.txt and value-models.txt, and the interpreter has to
agree. Each name that has a model must be lowered by one of those lines. For the prover, whose inputs are
symbols, we write a register that races only if the line has its real value. The prover must not prove that
race absent, and should prove it absent for any other value.
"""

import argparse
import random
import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from toolchain import HERE, INCLUDES, Toolchain, run

FILES = ["models.txt", "value-models.txt"]
HEADERS = (
    "arpa/inet.h cstdlib "
    "atomic bit bitset cctype charconv chrono condition_variable cstddef cstdio cstring ctime fstream "
    "iomanip iostream mutex queue random ranges shared_mutex span sstream stack thread"
).split()
ABSENT = 9
XS, YS = ["x0", "x1", "x2"], ["y0", "y1", "y2"]


def filled(declaration: str, slots: list[str], add: str, partners: list[str] | None = None) -> str:
    steps = [
        f"if ({slot} != {ABSENT}) {add.format(slot, partner)};"
        for slot, partner in zip(slots, partners or slots)
    ]
    return f"{declaration}; {' '.join(steps)}"


VARIABLES = {
    "s": filled("std::set<int> s", XS, "s.insert({})"),
    "t": filled("std::set<int> t", YS, "t.insert({})"),
    "down": filled("std::set<int, std::greater<int>> down", XS, "down.insert({})"),
    "us": filled("std::unordered_set<int> us", XS, "us.insert({})"),
    "m": filled("std::map<int, int> m", XS, "m[{}] = {}", YS),
    "n": filled("std::map<int, int> n", YS, "n[{}] = {}", XS),
    "um": filled("std::unordered_map<int, int> um", XS, "um[{}] = {}", YS),
    "nest": filled("std::map<int, std::set<int>> nest", XS, "nest[{}].insert({})", YS),
    "v": filled("std::vector<int> v", XS, "v.push_back({})"),
    "w": filled("std::vector<int> w", YS, "w.push_back({})"),
    "l": filled("std::list<int> l", XS, "l.push_back({})"),
    "q": filled("std::deque<int> q", XS, "q.push_back({})"),
    "str": filled("std::string str", XS, "str += char('c' + {})"),
    "txt": filled("std::string txt", YS, "txt += char('c' + {})"),
    "o": filled("std::optional<int> o", XS[:1], "o = {}"),
    "p": filled("std::optional<int> p", YS[:1], "p = {}"),
    "var": filled("std::variant<int, bool> var = y0 > 0", XS[:1], "var = {}"),
}

# Two elements that tell what the library does with them. A Spy writes to a trail, which is part of the value
# of each line that names it, and the step that burns down `fuse` throws. A Counted keeps its own history.
WITNESSES = r"""
inline std::string trail;
inline int fuse;
inline void note(char step) { trail += step; if (--fuse == 0) throw 0; }
struct Spy {
  int value;
  Spy(int from = 0) : value(from) { note('n'); }
  Spy(const Spy &from) : value(from.value) { note('c'); }
  Spy(Spy &&from) : value(from.value) { note('m'); from.value = -5; }
  Spy &operator=(const Spy &from) { note('C'); value = from.value; return *this; }
  Spy &operator=(Spy &&from) { note('M'); value = from.value; from.value = -5; return *this; }
  friend bool operator==(const Spy &x, const Spy &y) { note('='); return x.value == y.value; }
  friend bool operator<(const Spy &x, const Spy &y) { note('<'); return x.value < y.value; }
  friend void swap(Spy &x, Spy &y) { note('s'); std::swap(x.value, y.value); }
};
struct Counted {
  int value, history = 0;
  Counted(int from = 0) : value(from) {}
  Counted(const Counted &from) : value(from.value), history(from.after(1)) {}
  Counted(Counted &&from) noexcept : value(from.value), history(from.after(2)) { from.value = -5; }
  Counted &operator=(const Counted &from) { value = from.value; history = from.after(3); return *this; }
  Counted &operator=(Counted &&from) noexcept {
    value = from.value; history = from.after(4); from.value = -5; return *this;
  }
  int after(int step) const { return (history * 5 + step) % 100003; }
  friend bool operator==(const Counted &x, const Counted &y) { return x.value == y.value; }
  friend bool operator<(const Counted &x, const Counted &y) { return x.value < y.value; }
};
"""

# Prints a value as an initializer for its type.
PRINTER = r"""
template <class T> std::string spell(const T &value);
template <class A, class B> std::string spellParts(const std::pair<A, B> &value) {
  return '{' + spell(value.first) + ", " + spell(value.second) + '}';
}
template <class T> std::string spellParts(const std::optional<T> &value) {
  return value ? spell(*value) : "std::nullopt";
}
template <class T> std::string spellParts(const T &value) {
  std::string list;
  for (const auto &element : value) list += spell(element) + ", ";
  return '{' + list + '}';
}
template <class T> std::string spell(const T &value) {
  if constexpr (std::is_integral_v<T>) return std::to_string(+value) + (value > 2147483647 ? "U" : "");
  else if constexpr (std::is_same_v<T, std::string>) return '"' + value + '"';
  else return spellParts(value);
}
"""


@dataclass
class Model:
    number: int
    line: str
    parameters: list[str]
    function: str
    inputs: list[list[int]]
    values: list[str]
    standard: str
    may_be_refused: bool

    def call(self, arguments: list[int] | list[str]) -> str:
        return f"f{self.number}({', '.join(map(str, arguments))})"

    def gives(self, arguments: list[int] | list[str], case: int) -> str:
        return (
            f"[&] {{ const auto got = {self.call(arguments)}; decltype(got) real = {self.values[case]}; "
            "return got == real; }()"
        )

    def pinned(self, case: int) -> str:
        return " && ".join(f"{name} == {value}" for name, value in zip(self.parameters, self.inputs[case]))


def model_of(number: int, line: str, cases: int, seed: int) -> Model:
    may_be_refused = line.startswith("? ")
    line = line.removeprefix("? ")
    standard = "-std=c++17" if line.startswith("17 ") else "-std=c++20"
    line = line.removeprefix("17 ")
    body = line if line.startswith("{") else f"return {line};"
    named = set(re.findall(r"\w+", re.sub(r"'.'|\"[^\"]*\"", "", line)))
    body = " ".join(code for name, code in VARIABLES.items() if name in named) + " " + body
    parameters = [name for name in "abc" if name in named] + [name for name in XS + YS if name in body]
    dice = random.Random(f"{seed} {line}")
    inputs = [
        [
            ABSENT if name in XS + YS and dice.random() < 0.25 else dice.choice([-2, -1, 0, 0, 1, 1, 2, 2, 3])
            for name in parameters
        ]
        for _ in range(cases)
    ]
    declared = ", ".join(f"int {name}" for name in parameters)
    if "Spy" in named:
        body = f"trail.clear(); fuse = 0; auto got = [&] {{ {body} }}(); return std::make_pair(got, trail);"
    function = f"inline auto f{number}({declared}) {{ {body} }}\n"
    return Model(number, line, parameters, function, inputs, [], standard, may_be_refused)


def prelude_of(models: list[Model]) -> str:
    headers = "".join(f"#include <{header}>\n" for header in HEADERS)
    return INCLUDES + headers + WITNESSES + "".join(model.function for model in models)


def register(name: str, parameters: list[str], promise: str, races: str) -> str:
    declared = "".join(f", int {parameter}" for parameter in parameters)
    return f"""namespace {name} {{ struct CRDT_TYPE(ec) Register {{
  struct Write {{ int value; bool races; }};
  CRDT_OPERATION Write write(int value{declared}) const {{
    CRDT_REQUIRE({promise});
    return {{value, {races}}};
  }}
  CRDT_EFFECTOR void apply(const Write &write) {{ if (write.races) held = write.value; }}
  CRDT_QUERY int read() const {{ return held; }}
  int held = 0;
}}; }}
"""


def evaluate(tools: Toolchain, models: list[Model], standard: str) -> None:
    source, program = tools.work / f"real{standard[-2:]}.cc", tools.work / "real"
    prints = [
        f"results << spell({model.call(given)}) << '\\n';\n" for model in models for given in model.inputs
    ]
    # The values go to a file, since a line may write a log.
    main = f"int main(int, char **words) {{\nstd::ofstream results(words[1]);\n{''.join(prints)}}}\n"
    source.write_text(prelude_of(models) + PRINTER + main)
    tools.compile(standard, source, "-o", program)
    run([program, tools.work / "values"])
    values = iter((tools.work / "values").read_text().splitlines())
    for model in models:
        model.values = [next(values) for _ in model.inputs]


def interpreted_file(tools: Toolchain, models: list[Model], name: str) -> Path:
    """A class for each line, with a query that asserts the real value for each input."""

    def facts(model: Model) -> str:
        queries = "".join(
            f"  CRDT_QUERY bool case{case}() const {{\n"
            f"    const bool agrees = {model.gives(given, case)}; assert(agrees); return true;\n  }}\n"
            for case, given in enumerate(model.inputs)
        )
        return (
            f"struct CRDT_TYPE() Line{model.number} {{\n  CRDT_UPDATE void update() {{}}\n"
            f"  CRDT_MERGE void merge(const Line{model.number} &) {{}}\n{queries}}};\n"
        )

    source = tools.work / name
    source.write_text(prelude_of(models) + "".join(map(facts, models)))
    return source


def check_interpreter(tools: Toolchain, models: list[Model], excused: list[str]) -> list[str]:
    command: list[str | Path] = [tools.build / "test" / "bin" / "interpret-queries"]
    for may_be_refused in False, True:
        for standard in sorted({model.standard for model in models}):
            kind = standard, may_be_refused
            part = [model for model in models if (model.standard, model.may_be_refused) == kind]
            name = f"{'optional' if may_be_refused else 'required'}{standard[-2:]}.cpp"
            command += [standard, interpreted_file(tools, part, name)] if part else []
        command += [] if may_be_refused else ["--unused"]
    outcomes, unused = defaultdict(list), []
    for answer in run(command).splitlines():
        outcome, name, reason = (answer + " ").split(" ", 2)
        if outcome == "unused":
            unused.append(name)
        else:
            outcomes[name].append((outcome, reason))

    wrong, agreed = [], 0
    for model in models:
        ends = outcomes[f"Line{model.number}"]
        assert len(ends) == len(model.inputs), model.line
        allowed = ["returns", "refused"] if model.may_be_refused else ["returns"]
        for given, value, (outcome, reason) in zip(model.inputs, model.values, ends):
            if outcome not in allowed:
                real = f"is {value} for {model.parameters} = {given}"
                wrong.append(f"{outcome}: {reason}\n  {model.line}\n  {real}")
                break
        agreed += all(outcome == "returns" for outcome, _ in ends)
    print(f"the interpreter agrees on {agreed} of {len(models)} lines, and may refuse the rest")
    if missing := [name for name in unused if name not in excused]:
        wrong.append(f"no comparison reaches: {' '.join(missing)}")
    if needless := [name for name in excused if name not in unused]:
        wrong.append(f"excused, but compared or not modelled: {' '.join(needless)}")
    return wrong


def check_prover(tools: Toolchain, models: list[Model]) -> list[str]:
    prelude = prelude_of(models)

    def proved(name: str, classes: dict[str, str]) -> set[str]:
        source = tools.work / name
        source.write_text(prelude + "".join(classes.values()))
        return {name for name, _ in tools.prove_alone(source, [(name, "ec") for name in classes])}

    def differs(model: Model) -> str:
        return " || ".join(
            f"({model.pinned(case)} && !{model.gives(model.parameters, case)})"
            for case in range(len(model.inputs))
        )

    exact = proved(
        "exact.cpp",
        {
            f"e{model.number}": register(f"e{model.number}", model.parameters, "true", differs(model))
            for model in models
        },
    )
    # Where the value was proved, one case is enough to show that the proof was not vacuous.
    racing = {
        f"r{model.number}_{case}": (model, case)
        for model in models
        for case in range(1 if f"e{model.number}" in exact else len(model.inputs))
    }
    false = proved(
        "racing.cpp",
        {
            name: register(name, model.parameters, model.pinned(case), model.gives(model.parameters, case))
            for name, (model, case) in racing.items()
        },
    )
    print(f"the prover finds the value of {len(exact)} of {len(models)} lines")
    return [
        f"the prover rules out the real value: {tools.work / 'racing.cpp'}: {name}: {racing[name][0].line}"
        for name in sorted(false)
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    Toolchain.add_options(parser)
    parser.add_argument("--inputs", type=int, default=12, help="for each line, in the interpreter")
    parser.add_argument("--symbolic-inputs", type=int, default=3, help="how many of those go to the prover")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=FILES, help="leave out the lines of the other file")
    parser.add_argument("--no-prover", action="store_true")
    options = parser.parse_args()
    tools = Toolchain.of(options)

    lines = [
        line
        for name in ([options.only] if options.only else FILES)
        for line in (HERE / name).read_text().splitlines()
        if line and not line.startswith("#")
    ]
    excused = [name for line in lines if line.startswith("- ") for name in line[2:].split(": ")[0].split()]
    models = [
        model_of(number, line, options.inputs, options.seed)
        for number, line in enumerate(lines, 1)
        if not line.startswith("- ")
    ]
    for standard in sorted({model.standard for model in models}):
        evaluate(tools, [model for model in models if model.standard == standard], standard)
    wrong = check_interpreter(tools, models, excused)
    symbolic = [
        model
        for model in models
        if model.standard == "-std=c++20" and not model.may_be_refused and "Spy" not in model.line
    ]
    for model in symbolic:
        del model.inputs[options.symbolic_inputs:]
    if not options.no_prover:
        wrong += check_prover(tools, symbolic)
    print(*wrong, f"wrong models: {len(wrong)}", sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
