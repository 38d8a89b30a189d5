"""The test suite's set-up. BUILD/bin/lit passes the parameters."""

import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

import lit.formats

config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

if "build" not in lit_config.params:
    lit_config.fatal("run the tests with ./dev test or BUILD/bin/lit")
build = Path(lit_config.params["build"])
llvm_tools = Path(lit_config.params["llvm_tools"])
source = Path(__file__).resolve().parent.parent

config.name = "crdt-check"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".cpp", ".test"]
config.excludes = ["Inputs", "programs"]
config.test_source_root = str(source / "test")
config.test_exec_root = str(build / "test")

search_path = [build / "test" / "bin", llvm_tools, Path(lit_config.params["cmake"]).parent]
config.environment["PATH"] = os.pathsep.join([*map(str, search_path), config.environment["PATH"]])
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"

sarif_schema = build / "sarif-schema.json"
if sarif_schema.exists():
    config.available_features.add("sarif-schema")

for feature, header in {
    "absl": "absl/base/config.h",
    "boost": "boost/version.hpp",
    "nlohmann": "nlohmann/json.hpp",
}.items():
    probe = f"#if !__has_include(<{header}>)\n#error\n#endif\n"
    if subprocess.run([llvm_tools / "clang++", "-E", "-xc++", "-"], input=probe, text=True,
                      capture_output=True).returncode == 0:
        config.available_features.add(feature)

for name, path in {
    "%crdt-check": build / "bin" / "crdt-check",
    "%tidy-module": build / "lib" / "CrdtCheckTidy.so",
    "%clangxx": llvm_tools / "clang++",
    "%gxx": "g++",
    "%python": sys.executable,
    "%annotations": source / "annotations",
    "%examples": source / "examples",
    "%sarif-schema": sarif_schema,
    "%root": source,
    "%build": build,
}.items():
    config.substitutions.append((name, shlex.quote(str(path))))

# For tests that run the command in a folder of their own, filled from the test's own text.
inputs = source / "test" / "driver" / "Inputs"
config.substitutions += [
    ("%exits", shlex.quote(str(inputs / "exits"))),
    ("%database", shlex.join([sys.executable, str(inputs / "database.py")])),
    ("%{faults}", shlex.join([str(llvm_tools / "clang++"), "-w", "-shared", "-fPIC", "-o", "faults.so",
                              str(inputs / "faults.cpp")])),
    ("%{fresh}", f"rm -rf %t && split-file %s %t && cd %t && cp {shlex.quote(str(inputs))}/counter.h ."),
]
