"""The kinds of field that random classes are made of, and the code that can be written about each.

In the snippets, F is the field, O the same field of the other replica, A and B are integers, and SEEN is a
set of integers. `KEY @ code` says that the code writes no member or entry of F but KEY.
"""

from dataclasses import dataclass


@dataclass
class Kind:
    type: str
    lawful: list[str]  # Effects that commute with one another.
    risky: list[str]
    tests: list[str]
    numbers: list[str]
    queries: list[str]  # A result type, then an expression or a body, over the parameter k.
    joins: list[str]  # Merges under which the lawful effects move the state up.
    flawed_joins: list[str]
    gathers: list[str]  # Statements that fill SEEN at the source.
    initial: str = ""


SCALAR_TESTS = ["F > A", "F == 0", "F < 2", "F != B", "F % 2 == 0"]
SCALAR_RISKS = ["F = A;", "F = 0;", "if (F < 2) F += A;", "F = -F;", "F = std::min<long>(F, A);", "F /= 2;"]
SCALAR_QUERIES = ["long F", "long F", "bool F > k", "bool F % 2 == 0"]

SUM = Kind(
    "long",
    ["F += A;", "++F;", "F -= B;", "F = F + A * 2;", "for (int x : SEEN) F += x;", "F += A - B;"],
    SCALAR_RISKS + ["F *= 2;", "F = std::max<long>(F, A);", "for (int x : SEEN) F = x;"],
    SCALAR_TESTS,
    ["int(F)", "int(F) + 1"],
    SCALAR_QUERIES,
    [],
    [],
    [],
    "0",
)

BYTE = Kind(
    "std::uint8_t",
    ["F += A;", "F = static_cast<std::uint8_t>(F + 200);", "F -= B;", "F--;"],
    ["F = A;", "if (F + A < 256) F += A;", "F |= A;", "F ^= B;", "F >>= 1;", "if (F < 200) F += 100;"],
    ["F >= 200", "F == 0", "F > A"],
    ["int(F)"],
    ["int F", "bool F >= 200"],
    [],
    [],
    [],
    "0",
)

MAXIMUM = Kind(
    "int",
    [
        "F = std::max(F, A);",
        "if (A > F) F = A;",
        "F = F < B ? B : F;",
        "F = std::max({F, A, B});",
        "for (int x : SEEN) F = std::max(F, x);",
        "if (!SEEN.empty()) F = std::max(F, *SEEN.rbegin());",
    ],
    SCALAR_RISKS + ["++F;", "F += A;", "for (int x : SEEN) if (x > F) { F = x; break; }"],
    SCALAR_TESTS,
    ["F", "F + 1"],
    SCALAR_QUERIES,
    ["F = std::max(F, O);", "if (F < O) F = O;", "if (O >= F) F = O;"],
    ["F = O;", "F += O;", "F = std::min(F, O);", "if (O != 0) F = O;", "if (O > F + 1) F = O;"],
    [],
    "0",
)

FLAG = Kind(
    "bool",
    ["F = true;", "F = F || A > 0;", "F |= SEEN.count(A) > 0;", "if (A == B) F = true;"],
    ["F = false;", "F = !F;", "F = A > 0;", "F = F && B != 1;"],
    ["F", "!F"],
    ["int(F)"],
    ["bool F"],
    ["F = F || O;", "F |= O;", "if (O) F = true;"],
    ["F = O;", "F = F && O;", "F = F != O;"],
    [],
    "false",
)

SET_TESTS = [
    "F.count(A)",
    "!F.contains(B)",
    "F.empty()",
    "F.find(A) != F.end()",
    "F.size() < 2",
    "std::any_of(F.begin(), F.end(), [&](int x) { return x > A; })",
    "std::all_of(F.begin(), F.end(), [&](int x) { return x != B; })",
]
SET_GATHERS = [
    "for (int x : F) SEEN.insert(x);",
    "for (int x : F) if (x <= A) SEEN.insert(x);",
    "SEEN.insert(F.begin(), F.end());",
    "if (F.count(A)) SEEN.insert(A);",
]
SET_INSERTS = [
    "A @ F.insert(A);",
    "B @ F.emplace(B);",
    "A + 1 @ F.insert(A + 1);",
    "F.insert(SEEN.begin(), SEEN.end());",
    "for (int x : SEEN) if (x != A) F.insert(x);",
    "A @ if (!F.count(A)) F.insert(A);",
    "for (int x : SEEN) F.insert(x + 1);",
]
SET_RISKS = [
    "A @ F.erase(A);",
    "F.clear();",
    "for (int x : SEEN) F.erase(x);",
    "A @ if (!F.insert(A).second) F.erase(A);",
    "A @ if (F.size() < 2) F.insert(A);",
    "for (int x : SEEN) if (F.insert(x).second) break;",
    "for (int x : SEEN) { if (F.count(x)) return; F.insert(x); }",
    "std::erase_if(F, [&](int x) { return x < A; });",
    "for (auto it = F.begin(); it != F.end();) { if (*it > B) it = F.erase(it); else ++it; }",
    "B @ if (F.count(A)) F.insert(B);",
]
SET_JOINS = [
    "F.insert(O.begin(), O.end());",
    "for (int x : O) F.insert(x);",
    "for (int x : O) { if (F.count(x)) continue; F.insert(x); }",
    "std::copy(O.begin(), O.end(), std::inserter(F, F.end()));",
]
SET_FLAWED_JOINS = [
    "F = O;",
    "if (O.size() > F.size()) F = O;",
    "for (int x : O) if (x > 0) F.insert(x);",
    "for (int x : O) { if (F.count(x)) break; F.insert(x); }",
    "for (int x : O) if (!F.erase(x)) F.insert(x);",
    "std::erase_if(F, [&](int x) { return !O.count(x); });",
]

SET = Kind(
    "std::set<int>",
    SET_INSERTS,
    SET_RISKS + ["if (!F.empty()) F.erase(F.begin());", "F = SEEN;", "F.erase(F.lower_bound(A), F.end());"],
    SET_TESTS,
    ["int(F.size())", "(F.empty() ? 0 : *F.begin())", "(F.empty() ? 0 : *F.rbegin() + 1)"],
    [
        "bool F.count(k) > 0",
        "std::set<int> F",
        "std::size_t F.size()",
        "int F.empty() ? -1 : *F.begin()",
        "int { for (int x : F) if (x > k) return x; return -1; }",
    ],
    SET_JOINS,
    SET_FLAWED_JOINS,
    SET_GATHERS + ["for (int x : F) if (x >= A) { SEEN.insert(x); break; }"],
)

HASHED = Kind(
    "std::unordered_set<int>",
    SET_INSERTS,
    SET_RISKS,
    SET_TESTS,
    ["int(F.size())"],
    ["bool F.contains(k)", "std::size_t F.size()"],
    SET_JOINS,
    SET_FLAWED_JOINS,
    SET_GATHERS,
)

MAP_TESTS = ["F.count(A)", "!F.contains(A)", "F.contains(A) && F.at(A) > B", "F.empty()"]
MAP_NUMBERS = ["(F.count(A) ? F.at(A) : 0)", "int(F.size())"]
MAP_QUERIES = [
    "int F.count(k) ? F.at(k) : 0",
    "std::map<int, int> F",
    "int F.at(k)",
    "bool F.contains(k)",
    "long { long sum = 0; for (const auto &[key, value] : F) sum += value; return sum; }",
]
MAP_RISKS = [
    "A @ F[A] = B;",
    "A @ F.erase(A);",
    "A @ F.emplace(A, B);",
    "A @ F.insert_or_assign(A, B);",
    "A @ ++F.at(A);",
    "for (auto &[key, value] : F) value = 0;",
    "for (int x : SEEN) F.erase(x);",
    "A @ if (auto it = F.find(A); it != F.end()) it->second += B;",
    "A @ if (--F[A] == 0) F.erase(A);",
    "for (auto &entry : F) if (entry.second < B) { entry.second = B; break; }",
    "{ const int held = F[B]; F[A] = held; }",
]
MAP_GATHERS = [
    "for (const auto &[key, value] : F) if (value >= A) SEEN.insert(key);",
    "for (const auto &entry : F) SEEN.insert(entry.second);",
]

COUNTS = Kind(
    "std::map<int, int>",
    [
        "A @ F[A] += B;",
        "A @ ++F[A];",
        "B @ F[B]--;",
        "for (int x : SEEN) F[x] += 1;",
        "A @ F.try_emplace(A, 0);",
        "A @ if (auto [it, added] = F.emplace(A, B); !added) it->second += B;",
    ],
    MAP_RISKS,
    MAP_TESTS,
    MAP_NUMBERS,
    MAP_QUERIES,
    [],
    [],
    MAP_GATHERS,
)

MAXIMA = Kind(
    "std::map<int, int>",
    [
        "A @ F[A] = std::max(F[A], B);",
        "A @ if (B > F[A]) F[A] = B;",
        "A @ { int &held = F[A]; if (held < B) held = B; }",
        "for (int x : SEEN) F[x] = std::max(F[x], A);",
    ],
    MAP_RISKS + ["A @ ++F[A];"],
    MAP_TESTS,
    MAP_NUMBERS,
    MAP_QUERIES,
    [
        "for (const auto &[key, value] : O) F[key] = std::max(F[key], value);",
        "for (const auto &entry : O) if (F[entry.first] < entry.second) F[entry.first] = entry.second;",
        "for (auto it = O.begin(); it != O.end(); ++it) { auto [own, added] = F.insert(*it);"
        " if (!added && own->second < it->second) own->second = it->second; }",
    ],
    [
        "F.insert(O.begin(), O.end());",
        "for (const auto &[key, value] : O) F[key] = value;",
        "for (const auto &[key, value] : O) F[key] += value;",
        "for (auto &[key, value] : F) if (O.count(key)) value = std::max(value, O.at(key));",
        "for (const auto &[key, value] : O) { if (value <= F[key]) break; F[key] = value; }",
    ],
    MAP_GATHERS,
)

NESTED = Kind(
    "std::map<int, std::set<int>>",
    [
        "A @ F[A].insert(B);",
        "A @ F[A].insert(SEEN.begin(), SEEN.end());",
        "for (int x : SEEN) F[x].insert(A);",
    ],
    [
        "A @ F.erase(A);",
        "A @ for (int x : SEEN) F[A].erase(x);",
        "A @ F[A] = {B};",
        "A @ F[A].clear();",
        "A @ if (auto it = F.find(A); it != F.end()) { for (int x : SEEN) it->second.erase(x);"
        " if (it->second.empty()) F.erase(it); }",
        "for (auto &[key, members] : F) members.erase(B);",
    ],
    ["F.count(A)", "F.count(A) && F.at(A).count(B)"],
    ["int(F.size())"],
    [
        "bool F.count(k) && !F.at(k).empty()",
        "bool F.contains(k)",
        "std::map<int, std::set<int>> F",
        "bool { for (const auto &entry : F) if (entry.second.count(k)) return true; return false; }",
    ],
    [
        "for (const auto &[key, members] : O) F[key].insert(members.begin(), members.end());",
        "for (const auto &e : O) { auto &own = F[e.first]; for (int x : e.second) own.insert(x); }",
    ],
    [
        "F.insert(O.begin(), O.end());",
        "for (const auto &[key, members] : O) F[key] = members;",
        "for (const auto &[key, members] : O) for (int x : members) F[key].insert(x);",
    ],
    ["if (auto it = F.find(A); it != F.end()) SEEN = it->second;"],
)

TAGGED = Kind(
    "std::set<std::pair<int, int>>",
    ["A @ F.insert({A, B});", "A @ F.emplace(A, B);"],
    [
        "A @ for (int x : SEEN) F.erase({A, x});",
        "A @ for (int x : SEEN) F.erase({A, x});",
        "A @ F.erase({A, B});",
        "std::erase_if(F, [&](const auto &entry) { return SEEN.count(entry.second) > 0; });",
        "std::erase_if(F, [&](const auto &entry) { return entry.first == A; });",
    ],
    ["F.count({A, B})", "std::none_of(F.begin(), F.end(), [&](const auto &e) { return e.first == A; })"],
    ["int(F.size())"],
    [
        "bool std::any_of(F.begin(), F.end(), [&](const auto &e) { return e.first == k; })",
        "std::set<std::pair<int, int>> F",
    ],
    ["F.insert(O.begin(), O.end());"],
    ["if (F < O) F = O;"],
    [
        "for (const auto &[value, tag] : F) if (value == A) SEEN.insert(tag);",
        "for (const auto &entry : F) SEEN.insert(entry.second);",
    ],
)

REGISTER = Kind(
    "std::pair<int, int>",
    [
        "F = std::max(F, std::pair<int, int>(B, A));",
        "if (std::make_pair(B, A) > F) F = {B, A};",
        "if (B > F.first || (B == F.first && A > F.second)) { F.first = B; F.second = A; }",
    ],
    [
        "if (B > F.first) F = {B, A};",
        "if (B > F.first) F = {B, A};",
        "if (B >= F.first) F = {B, A};",
        "F = {F.first + 1, A};",
        "F.second = A;",
        "std::swap(F.first, F.second);",
    ],
    ["F.first < B", "F.second == A"],
    ["F.first + 1", "F.second"],
    ["int F.second", "std::pair<int, int> F"],
    ["F = std::max(F, O);", "if (F < O) F = O;"],
    [
        "if (F.first < O.first) F = O;",
        "if (F.first < O.first) F = O;",
        "if (F.first <= O.first) F = O;",
        "F = {std::max(F.first, O.first), std::max(F.second, O.second)};",
    ],
    [],
)

LEAST = Kind(
    "std::optional<int>",
    ["if (!F || A < *F) F = A;", "F = std::min(F.value_or(B), B);"],
    ["F.reset();", "if (!F) F = A;", "F = A;", "F = F.value() + 1;"],
    ["F.has_value()", "F == A", "!F"],
    ["F.value_or(0)"],
    ["std::optional<int> F", "int F.value_or(k)"],
    ["if (O && (!F || *O < *F)) F = O;"],
    ["if (O) F = O;", "F = std::min(F, O);", "if (!F) F = O;"],
    [],
)

KINDS = [SUM, BYTE, MAXIMUM, FLAG, SET, SET, HASHED, COUNTS, MAXIMA, MAXIMA, NESTED, TAGGED, REGISTER, LEAST]

IS_IN = "std::find(F.begin(), F.end(), {0}) != F.end()"
PUSH = "if (std::find(F.begin(), F.end(), {0}) == F.end()) F.push_back({0});"


def listed(container: str) -> Kind:
    """A set in a sequence, whose order differs between replicas."""
    return Kind(
        f"std::{container}<int>",
        [
            PUSH.format("A"),
            "if (!std::count(F.begin(), F.end(), B)) F.insert(F.begin(), B);",
            "if (std::none_of(F.begin(), F.end(), [&](int x) { return x == A; })) F.emplace_back(A);",
            "for (int x : SEEN) " + PUSH.format("x"),
        ],
        [
            "F.push_back(A);",
            "F.insert(F.end(), SEEN.begin(), SEEN.end());",
            "F.erase(std::remove(F.begin(), F.end(), A), F.end());",
            "F.erase(std::remove_if(F.begin(), F.end(), [&](int x) { return SEEN.count(x); }), F.end());",
            "std::erase_if(F, [&](int x) { return x < A; });",
            "std::erase_if(F, [&](int x) { return x < F.front(); });",
            "if (auto it = std::find(F.begin(), F.end(), B); it != F.end()) F.erase(it);",
            "if (!F.empty()) F.pop_back();",
            "if (!F.empty()) F.erase(F.begin());",
            "if (!F.empty()) F.back() = A;",
            "for (int &x : F) if (x == A) x = B;",
            "if (F.empty() || F.back() != A) F.push_back(A);",
            "F.assign(SEEN.begin(), SEEN.end());",
            "std::reverse(F.begin(), F.end());",
        ],
        [IS_IN.format("A"), "F.empty()", "F.size() < 2", "!F.empty() && F.front() == A"],
        ["int(F.size())", "(F.empty() ? 0 : F.back())"],
        [
            "bool " + IS_IN.format("k"),
            "bool " + IS_IN.format("k"),
            "std::size_t F.size()",
            f"std::{container}<int> F",
            "int F.empty() ? -1 : F.front()",
            "long { return std::accumulate(F.begin(), F.end(), 0L); }",
            "int { for (int x : F) if (x > k) return x; return -1; }",
            "std::vector<int> { std::vector<int> r(F.begin(), F.end()); std::ranges::sort(r); return r; }",
            "std::vector<int> { std::vector<int> r(F.begin(), F.end());"
            " if (k > 0) std::sort(r.begin(), r.end()); return r; }",
            "std::vector<int> { std::vector<int> r; for (int x : F) r.push_back(x / 2);"
            " std::sort(r.begin(), r.end(), std::greater<>()); return r; }",
            f"bool F == std::{container}<int>{{0, 1}}",
        ],
        ["for (int x : O) " + PUSH.format("x")],
        [
            "F.insert(F.end(), O.begin(), O.end());",
            "if (O.size() > F.size()) F = O;",
            "for (int x : O) { if (" + IS_IN.format("x") + ") break; F.push_back(x); }",
            "if (!O.empty()) " + PUSH.format("O.back()"),
        ],
        ["SEEN.insert(F.begin(), F.end());", "if (!F.empty()) SEEN.insert(F.front());"],
    )


ROW = "auto it = std::find_if(F.begin(), F.end(), [&](const auto &e) {{ return e.first == {0}; }});"
RAISE = "{{ " + ROW + " if (it == F.end()) F.emplace_back({0}, {1}); else if (it->second < {1}) {2}; }}"

TABLE = Kind(
    "std::vector<std::pair<int, int>>",
    [RAISE.format("A", "B", "it->second = B"), RAISE.format("B", "A", "*it = {B, A}")],
    [
        "F.emplace_back(A, B);",
        "F.emplace_back(A, B);",
        RAISE.format("A", "B", "it->second += B"),
        RAISE.format("A", "B", "*it = {B, A}"),
        "std::erase_if(F, [&](const auto &e) { return SEEN.count(e.second) > 0; });",
        "F.erase(std::remove_if(F.begin(), F.end(), [&](auto e) { return e.first == A; }), F.end());",
        "for (auto &e : F) if (e.second < B) { e.second = B; break; }",
        "for (auto &e : F) e.second = std::max(e.second, A);",
    ],
    ["std::any_of(F.begin(), F.end(), [&](const auto &e) { return e.first == A; })", "F.empty()"],
    ["int(F.size())"],
    [
        "int { for (const auto &e : F) if (e.first == k) return e.second; return -1; }",
        "bool std::any_of(F.begin(), F.end(), [&](const auto &e) { return e.first == k; })",
        "int { for (const auto &e : F) if (e.second == k) return e.first; return -1; }",
        "long { long sum = 0; for (const auto &e : F) sum += e.second; return sum; }",
        "std::vector<std::pair<int, int>> { auto r = F; std::sort(r.begin(), r.end()); return r; }",
        "std::vector<int> { std::vector<int> r; for (const auto &e : F) r.push_back(e.first);"
        " std::ranges::sort(r, [](int x, int y) { return x / 2 < y / 2; }); return r; }",
    ],
    ["for (const auto &row : O) " + RAISE.format("row.first", "row.second", "it->second = row.second")],
    [
        "for (const auto &row : O) " + RAISE.format("row.first", "row.second", "++it->second"),
        "for (const auto &row : O) " + PUSH.format("row"),
    ],
    ["for (const auto &[value, tag] : F) if (value == A) SEEN.insert(tag);"],
)

SEQUENCES = [listed("vector"), listed("vector"), listed("deque"), listed("list"), TABLE, TABLE]
