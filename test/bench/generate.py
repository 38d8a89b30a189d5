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
