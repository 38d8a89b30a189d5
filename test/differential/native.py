"""What native runs say of a class. That depends on the class's text alone, so it is kept from run to run."""

import json
from functools import cache, partial
from pathlib import Path

from subject import FURTHER_HEADERS, Subject, adapter, definitions, stand_alone
from toolchain import HERE, INCLUDES, ROOT, Verdicts
from workshop import Workshop, fingerprint

PRELUDE = '#include "Oracle.h"\n' + INCLUDES + "".join(f"#include <{header}>\n" for header in FURTHER_HEADERS)
# The library's own checks turn most undefined behaviour into a failure. The thorough ones are slow.
CHECKS = {False: "-D_GLIBCXX_ASSERTIONS", True: "-D_GLIBCXX_DEBUG"}
PARTS = ["Oracle.cc", "Sandbox.cc"]


@cache
def oracle_version() -> str:
    return fingerprint(PRELUDE, *(path.read_text() for path in sorted((HERE / "oracle").iterdir())))


def build_flags(shop: Workshop, checks: str) -> list[str | Path]:
    """With the parts of the oracle that are compiled once for all classes."""
    flags = [checks, "-fno-access-control"]
    # Clang refuses a precompiled header if a file that went into it was touched since.
    headers = [HERE / "oracle" / "Oracle.h", ROOT / "annotations" / "crdt" / "annotations.h"]
    version = fingerprint(oracle_version(), checks)
    stamp = fingerprint(version, *(f"{path} {path.stat().st_mtime_ns}" for path in headers))

    def write_prelude(path: Path) -> None:
        path.write_text(PRELUDE)

    def build(arguments: list[str | Path], path: Path) -> None:
        shop.compile("set-up", *flags, *arguments, "-o", path)

    prelude = shop.product(f"{version}.h", write_prelude)
    precompile = partial(build, ["-fpch-instantiate-templates", "-xc++-header", prelude])
    image = shop.product(f"{stamp}.pch", precompile)
    objects = [
        shop.product(f"{version}-{part}.o", partial(build, ["-O1", "-c", HERE / "oracle" / part]))
        for part in PARTS
    ]
    return [*flags, "-include-pch", image, *objects]


def explore(shop: Workshop, subjects: list[Subject], is_thorough: bool) -> Verdicts:
    """`agrees` or `diverges`, for each claim on which the oracle itself did not fail."""
    checks = CHECKS[is_thorough]
    keys = {
        subject.name: fingerprint(oracle_version(), checks, definitions([subject]), adapter(subject))
        for subject in subjects
    }
    if unseen := [subject for subject in subjects if shop.recall(keys[subject.name]) is None]:
        calls = " ".join(f"{subject.name}::explore();" for subject in unseen)
        with shop.folder() as folder:
            source, program = folder / "oracle.cc", folder / "oracle"
            adapters = "".join(map(adapter, unseen))
            source.write_text(f"{definitions(unseen)}{adapters}int main() {{ {calls} }}\n")
            shop.compile("oracle's build", source, *build_flags(shop, checks), "-o", program)
            lines = [line.split() for line in shop.run("oracle's run", [program]).output.splitlines()]
        for subject in unseen:
            found = {policy: verdict for name, policy, verdict in lines if name == subject.name}
            shop.keep(keys[subject.name], json.dumps(found))
    return {
        (name, policy): verdict
        for name, key in keys.items()
        for policy, verdict in json.loads(shop.recall(key) or "{}").items()
    }


def reproduce(shop: Workshop, command: list[str | Path], subject: Subject, policy: str) -> str:
    """What the command's reproducer does: `fails`, `passes`, or `uncertain` if it says that it may pass."""
    key = fingerprint("reproduced", definitions([subject]), policy)
    if known := shop.recall(key):
        return known
    with shop.folder() as folder:
        source, program = folder / "class.cc", folder / "reproducer"
        source.write_text(stand_alone([subject]))
        options = [f"--policy={policy}", f"--reproducer={folder}"]
        shop.run("reproducers", [*command, *options, source, "--", "-std=c++20", "-w"])
        written = sorted(folder.glob("*.cpp"))
        if not written or "// Not certain to fail" in written[0].read_text():
            return "uncertain"
        built = shop.run("reproducers", shop.tools.compile_command(written[0], "-o", program))
        if built.status != 0 or shop.run("reproducers", [program], 30).status != 1:
            return "passes"
    shop.keep(key, "fails")
    return "fails"
