"""Writes the benchmark's synthetic inputs."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

FILES, FILES_WITH_CRDTS = 500, 50

CRDT_HEADERS = [
    "op/add_wins_set.cpp",
    "op/lww_map.cpp",
    "op/shopping_cart.cpp",
    "op/rga_text.cpp",
    "state/pn_counter.h",
    "state/lww_register.h",
    "state/orswot.h",
    "state/two_phase_set.h",
    "delta/add_wins_set.cpp",
    "delta/g_counter.h",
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


def project(folder: Path, catalogue: Path, compiler: str, flags: list[str]) -> Project:
    """Every tenth file includes all ten CRDT headers."""
    include, sources = folder / "include", folder / "src"
    shutil.copytree(catalogue, include)
    (include / "record.h").write_text(SHARED_HEADER)
    headers = [Path(name).with_suffix(".h") for name in CRDT_HEADERS]
    for name, header in zip(CRDT_HEADERS, headers):
        (include / name).rename(include / header)

    result = Project(folder / "build", [*flags, f"-I{include}"], [], [])
    sources.mkdir()
    for number in range(FILES):
        uses_crdts = number % (FILES // FILES_WITH_CRDTS) == 0
        includes = "".join(f'#include "{header}"\n' for header in headers) if uses_crdts else ""
        source = sources / f"unit{number}.cpp"
        source.write_text(includes + UNIT.format(number=number))
        (result.with_crdts if uses_crdts else result.plain).append(source)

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
