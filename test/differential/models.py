"""Checks each library model, in both engines, against the real library on random inputs.

The compiler works out the value of each line of models.txt. We then write a register that races only if the
line has that value. The search must find the race, so the interpreter has to agree; the prover must not prove
it absent, though the inputs reach it as symbols. It should prove that it is absent for any other value.
"""

import argparse
import random
import re
import sys
from dataclasses import dataclass

from toolchain import HERE, INCLUDES, Toolchain, run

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

# Prints a value as an initializer for its type.
PRINTER = r"""
#include <cstdio>
template <class T> std::string spell(const T &value) {
  if constexpr (std::is_integral_v<T>) return std::to_string(+value) + (value > 2147483647 ? "U" : "");
  else if constexpr (std::is_same_v<T, std::string>) return '"' + value + '"';
  else if constexpr (requires { value.first; })
    return '{' + spell(value.first) + ", " + spell(value.second) + '}';
  else if constexpr (requires { value.has_value(); }) return value ? spell(*value) : "std::nullopt";
  else {
    std::string list;
    for (const auto &element : value) list += spell(element) + ", ";
    return '{' + list + '}';
  }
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
    return Model(number, line, parameters, f"inline auto f{number}({declared}) {{ {body} }}\n", inputs, [])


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


def evaluate(tools: Toolchain, models: list[Model], prelude: str) -> None:
    source, program = tools.work / "real.cc", tools.work / "real"
    prints = [
        f"std::puts(spell({model.call(given)}).c_str());\n" for model in models for given in model.inputs
    ]
    source.write_text(f"{prelude}{PRINTER}int main() {{\n{''.join(prints)}}}\n")
    tools.compile(source, "-o", program)
    values = iter(run([program]).splitlines())
    for model in models:
        model.values = [next(values) for _ in model.inputs]


def check_interpreter(tools: Toolchain, models: list[Model], prelude: str) -> list[str]:
    source = tools.work / "interpreted.cpp"
    source.write_text(
        prelude
        + "".join(
            register(
                f"i{model.number}",
                [],
                "true",
                " && ".join(model.gives(given, case) for case, given in enumerate(model.inputs)),
            )
            for model in models
        )
    )
    verdicts, reasons = tools.check(source)
    wrong, agreed = [], 0
    for model in models:
        key = f"i{model.number}", "ec"
        if verdicts[key] == "diverges":
            agreed += 1
        elif "model" in reasons.get(key, ""):
            print(f"no model: {model.line}: {reasons[key]}")
        else:
            wrong.append(f"the interpreter differs: {source}: {key[0]}: {model.line}")
    print(f"the interpreter agrees on {agreed} of {len(models)} lines")
    return wrong


def check_prover(tools: Toolchain, models: list[Model], prelude: str) -> list[str]:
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
    options = parser.parse_args()
    tools = Toolchain.of(options)

    lines = (HERE / "models.txt").read_text().splitlines()
    models = [
        model_of(number, line, options.inputs, options.seed)
        for number, line in enumerate(lines, 1)
        if line and not line.startswith("#")
    ]
    prelude = INCLUDES + "".join(model.function for model in models)
    evaluate(tools, models, prelude)
    wrong = check_interpreter(tools, models, prelude)
    for model in models:
        del model.inputs[options.symbolic_inputs:]
    wrong += check_prover(tools, models, prelude)
    print(*wrong, f"wrong models: {len(wrong)}", sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
