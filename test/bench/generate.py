"""Writes the benchmark's synthetic inputs."""

import json
from dataclasses import dataclass
from pathlib import Path

FILES, FILES_WITH_CRDTS = 500, 50

CLASSES = 10

CLASS_HEADER = """#pragma once
#include <crdt/annotations.h>
#include <map>
#include <set>
#include <string>

class CRDT_TYPE(ec) Replicated{number} {{
public:
  explicit Replicated{number}(CRDT_REPLICA_ID int self);
  CRDT_UPDATE void change(const std::string &text);
  CRDT_MERGE void merge(const Replicated{number} &other);
  CRDT_QUERY long read(const std::string &text) const;

private:
  int self_;
  {fields}
}};
"""

CLASS_SOURCE = """#include "replicated{number}.h"
#include "larger.h"

#include <algorithm>
#include <tuple>

Replicated{number}::Replicated{number}(int self) : self_(self) {{}}
void Replicated{number}::change(const std::string &text) {{ {change} }}
void Replicated{number}::merge(const Replicated{number} &other) {{ {merge} }}
long Replicated{number}::read(const std::string &text) const {{ {read} }}
"""

# A counter, a set, a map of versions and a register.
DESIGNS = [
    {
        "fields": "std::map<int, long> counts_;",
        "change": "counts_[self_] += text.empty() ? 1 : 2;",
        "merge": "for (const auto &[id, count] : other.counts_) counts_[id] = larger(counts_[id], count);",
        "read": "long sum = text.empty(); for (const auto &[id, count] : counts_) sum += count; return sum;",
    },
    {
        "fields": "std::set<std::string> added_, removed_;",
        "change": "if (added_.count(text)) removed_.insert(text); else added_.insert(text);",
        "merge": "added_.insert(other.added_.begin(), other.added_.end()); "
        "removed_.insert(other.removed_.begin(), other.removed_.end());",
        "read": "return added_.count(text) && !removed_.count(text);",
    },
    {
        "fields": "std::map<std::string, long> versions_;",
        "change": "++versions_[text];",
        "merge": "for (const auto &[key, n] : other.versions_) versions_[key] = larger(versions_[key], n);",
        "read": "const auto at = versions_.find(text); return at == versions_.end() ? 0 : at->second;",
    },
    {
        "fields": "std::pair<long, int> stamp_; std::string value_;",
        "change": "stamp_ = {stamp_.first + 1, self_}; value_ = text;",
        "merge": "if (stamp_ < other.stamp_) { stamp_ = other.stamp_; value_ = other.value_; }",
        "read": "return value_ == text;",
    },
]

SHARED_HEADER = """#pragma once
#include <map>
#include <memory>
#include <string>
#include <vector>

struct Record {
  std::string name;
  std::vector<int> samples;
};
"""

UNIT = """#include "record.h"

#include <algorithm>

std::map<std::string, int> largest{number}(const std::vector<Record> &records) {{
  std::map<std::string, int> result;
  for (const Record &record : records)
    if (!record.samples.empty())
      result[record.name] = *std::max_element(record.samples.begin(), record.samples.end()) + {number};
  return result;
}}
"""


@dataclass
class Project:
    build: Path
    flags: list[str]
    plain: list[Path]
    with_crdts: list[Path]


def project(folder: Path, compiler: str, flags: list[str]) -> Project:
    """Every tenth file includes all ten classes. Each class has its bodies in a file of its own, and half of
    those call a helper in a further file."""
    include, sources = folder / "include", folder / "src"
    include.mkdir(parents=True)
    sources.mkdir()
    (include / "record.h").write_text(SHARED_HEADER)
    (include / "larger.h").write_text("long larger(long left, long right);\n")
    texts = ['#include "larger.h"\nlong larger(long a, long b) { return a < b ? b : a; }\n']
    for number in range(CLASSES):
        design = DESIGNS[number % len(DESIGNS)]
        (include / f"replicated{number}.h").write_text(CLASS_HEADER.format(number=number, **design))
        texts.append(CLASS_SOURCE.format(number=number, **design))
    includes = "".join(f'#include "replicated{number}.h"\n' for number in range(CLASSES))

    result = Project(folder / "build", [*flags, f"-I{include}"], [], [])
    for number in range(FILES):
        uses_crdts = number % (FILES // FILES_WITH_CRDTS) == 0
        has_bodies = not uses_crdts and bool(texts)
        source = sources / f"unit{number}.cpp"
        start = includes if uses_crdts else texts.pop() if has_bodies else ""
        source.write_text(start + UNIT.format(number=number))
        (result.with_crdts if uses_crdts or has_bodies else result.plain).append(source)

    result.build.mkdir()
    database = [
        {
            "directory": str(folder),
            "file": str(source),
            "arguments": [compiler, *result.flags, "-c", str(source)],
        }
        for source in result.plain + result.with_crdts
    ]
    (result.build / "compile_commands.json").write_text(json.dumps(database))
    return result


WIDE_CLASS = """#include <crdt/annotations.h>

#include <algorithm>
#include <map>

class CRDT_TYPE(ec) Scores {{
public:
{operations}
  CRDT_QUERY const std::map<int, long> &best() const {{ return best_; }}

private:
  std::map<int, long> best_;
}};
"""

OPERATION = """  struct Score{number} {{ int player; long points; }};
  CRDT_OPERATION Score{number} score{number}(int player, long points) const {{ return {{player, points}}; }}
  CRDT_EFFECTOR void apply(const Score{number} &score) {{
    best_[score.player] = std::max(best_[score.player], score.points + {number});
  }}
"""


def wide_class(folder: Path, operations: int) -> Path:
    """Every effector reads and writes one map, so that no pair of them can be skipped."""
    source = folder / f"wide{operations}.cpp"
    methods = "".join(OPERATION.format(number=number) for number in range(operations))
    source.write_text(WIDE_CLASS.format(operations=methods))
    return source


DOCUMENT = """#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <tuple>

struct Text {{
  long version = 0;
  int writer = 0;
  std::string value;
  void change(const std::string &next, int self) {{ *this = {{version + 1, self, next}}; }}
  void merge(const Text &other) {{
    if (std::tie(version, writer) < std::tie(other.version, other.writer)) *this = other;
  }}
  std::string read() const {{ return value; }}
}};

struct Votes {{
  std::map<int, long> counts;
  void change(const std::string &, int self) {{ ++counts[self]; }}
  void merge(const Votes &other) {{
    for (const auto &[id, count] : other.counts) counts[id] = std::max(counts[id], count);
  }}
  long read() const {{
    long sum = 0;
    for (const auto &[id, count] : counts) sum += count;
    return sum;
  }}
}};

struct Tags {{
  std::set<std::string> tags;
  void change(const std::string &tag, int) {{ tags.insert(tag); }}
  void merge(const Tags &other) {{ tags.insert(other.tags.begin(), other.tags.end()); }}
  std::set<std::string> read() const {{ return tags; }}
}};

struct CRDT_TYPE(ec) Document {{
  explicit Document(CRDT_REPLICA_ID int self) : self(self) {{}}
  CRDT_MERGE void merge(const Document &other) {{
{merges}  }}
  CRDT_LOCAL int self;
{parts}}};
"""

PART = """  {kind} part{number};
  CRDT_UPDATE void change{number}(const std::string &text) {{ part{number}.change(text, self); }}
  CRDT_QUERY auto read{number}() const {{ return part{number}.read(); }}
"""


def document(folder: Path, parts: int) -> Path:
    """Registers, counters and sets in turn, each with an update and a query of its own."""
    source = folder / f"document{parts}.cpp"
    kinds = ["Text", "Votes", "Tags"]
    source.write_text(
        DOCUMENT.format(
            merges="".join(f"    part{number}.merge(other.part{number});\n" for number in range(parts)),
            parts="".join(PART.format(kind=kinds[number % 3], number=number) for number in range(parts)),
        )
    )
    return source


UNDECIDED = """#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <string>
#include <tuple>

long weight(long value);

struct CRDT_TYPE(ec) Prices {{
  struct Price {{
    long version = 0;
    int writer = 0;
    long value = 0;
  }};
  explicit Prices(CRDT_REPLICA_ID int self) : self(self) {{}}
  CRDT_UPDATE void set(const std::string &item, long value) {{
    Price &price = prices[item];
    price = {{price.version + 1, self, value}};
  }}
  CRDT_MERGE void merge(const Prices &other) {{
    for (const auto &[item, theirs] : other.prices) {{
      Price &ours = prices[item];
      if (std::tie(ours.version, ours.writer) < std::tie(theirs.version, theirs.writer)) {{ {take} }}
    }}
  }}
  CRDT_QUERY long price(const std::string &item) const {{
    return prices.count(item) ? prices.at(item).value : 0;
  }}
  CRDT_LOCAL int self;
  std::map<std::string, Price> prices;
}};
"""


def undecided_classes(folder: Path) -> list[Path]:
    """A map of registers that no short history refutes, and whose proof is blocked in one of three ways."""
    takes = {
        "no_body": "ours = theirs; if (theirs.version > 1000000) ours.value = weight(ours.value);",
        "loop": "ours = theirs; long n = 1; while (n < ours.version) n *= 2; if (n % 3 == 0) ours.value = 0;",
        "arithmetic": "if ((theirs.version % 1000) * (theirs.version % 1000) % 7 != 3) ours = theirs;",
    }
    for name, take in takes.items():
        (folder / f"{name}.cpp").write_text(UNDECIDED.format(take=take))
    return [folder / f"{name}.cpp" for name in takes]
