"""Prints a class that is too much for some limit. usage: inputs.py NAME"""

import sys

HEAD = "#include <crdt/annotations.h>\n#include <map>\n#include <set>\n"


def counter(effector: str, helpers: str = "", members: str = "") -> str:
    return f"""{HEAD}{helpers}
struct CRDT_TYPE(ec) Counter {{
  CRDT_OPERATION int add(int amount) const {{ return amount; }}
  CRDT_EFFECTOR void apply(int amount) {{ {effector} }}
  CRDT_QUERY long read() const {{ return total; }}
  long total = 0;
  {members}
}};
"""


def operations(count: int, last: str) -> str:
    def operation(n: int) -> str:
        effect = last if n == count - 1 else "+="
        return f"""  struct M{n} {{ int amount; }};
  CRDT_OPERATION M{n} add{n}(int amount) const {{ return {{amount}}; }}
  CRDT_EFFECTOR void apply(const M{n} &m) {{ total {effect} m.amount; seen.insert(m.amount + {n}); }}
"""

    return f"""{HEAD}struct CRDT_TYPE(ec) Counter {{
{"".join(map(operation, range(count)))}
  CRDT_QUERY long read(int n) const {{ return total + long(seen.count(n)); }}
  long total = 0;
  std::set<int> seen;
}};
"""


def branches(last: str) -> str:
    return counter(
        " ".join(f"if (amount > {n * 3} && amount != {n * 5}) total += {n};" for n in range(40)) + last
    )


def doubling(depth: int) -> str:
    steps = [
        f"inline long f{n}(long x) {{ return f{n - 1}(x) - f{n - 1}(x + {n}); }}\n"
        for n in range(1, depth + 1)
    ]
    return "inline long f0(long x) { return x % 7; }\n" + "".join(steps)


def nested(depth: int) -> str:
    levels = [f"struct S{n} {{ S{n - 1} left, right; }};\n" for n in range(1, depth + 1)]
    return "struct S0 { int number; };\n" + "".join(levels)


INPUTS = {
    "fields": counter("own = shared;", nested(12), "S12 own; static inline S12 shared;"),
    "recursion": counter("total += deeper(amount);", "inline int deeper(int n) { return deeper(n) + 1; }"),
    "loop": counter("while (amount == amount) total ^= 1;"),
    "growth": counter("for (int i = 0;; ++i) seen.insert(i);", members="std::set<int> seen;"),
    "sum": counter("total += amount" + " + amount" * 10_000 + ";"),
    "parentheses": counter("total += " + "(" * 10_000 + "amount" + ")" * 10_000 + ";"),
    "negations": counter("total += " + "- " * 10_000 + "amount;"),
    "else-if": counter(" else ".join(f"if (amount == {n}) total += {n};" for n in range(2_000))),
    "doubling": counter("total = total * 2 + f60(amount);", doubling(60)),
    "branches": branches(""),
    "branches-broken": branches(" if (amount == 1) total = 0;"),
    "operations": operations(200, "+="),
    "operations-broken": operations(200, "="),
}

if __name__ == "__main__":
    print(INPUTS[sys.argv[1]])
