"""Holds crdt-check's verdicts against native runs, and against its verdicts on other forms of each class."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum
from zlib import crc32

import native
from checker import Answers, Checker
from subject import Subject, family_name
from toolchain import Verdicts

Family = list[Subject]  # The forms of one class. The oracle runs the first.
FORMS_OF_UNKNOWN = 2


class Fault(Enum):
    FALSE_CONVERGES = "converges, but a native run diverges"
    FALSE_DIVERGES = "diverges, but no native run does"
    FALSE_PROOF = "proved by the prover alone, but a native run diverges"
    OPPOSITE_FORMS = "two forms get opposite verdicts"
    CRASH = "a crash, exit status 2 or no verdict"


@dataclass
class Finding:
    fault: Fault
    subjects: list[Subject]
    detail: str


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    findings: list[Finding] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # What is no fault, but shows where either side is weak.

    def doubt(self, subject: Subject, text: str) -> None:
        self.doubts.append(f"{subject.name} ({', '.join(subject.idioms)}): {text}")


def judge_claim(
    checker: Checker, family: Family, policy: str, given: Verdicts, found: str, tally: Tally
) -> bool:
    """`found` is the oracle's word. True if the class diverges, and no form is said to converge."""
    converging, diverging = (
        [form for form in family if given.get((form.name, policy)) == verdict]
        for verdict in ("converges", "diverges")
    )
    is_right = family[0].is_right
    tally.counts[f"oracle {found}"] += 1
    if found == "failed" or (found == "diverges" and is_right):
        tally.doubt(family[0], f"the oracle {found}{', though the class is meant to be right' * is_right}")
    diverges = found == "diverges"
    if converging and diverging:
        detail = f"under {policy} the first converges and the second diverges; the oracle {found}"
        tally.findings.append(Finding(Fault.OPPOSITE_FORMS, [converging[0], diverging[0]], detail))
    elif converging and diverges:
        tally.findings.append(Finding(Fault.FALSE_CONVERGES, converging[:1], f"under {policy}"))
    elif diverging and not diverges and is_right:
        # A reproducer would not help: it cannot tell that the contract forbids its history.
        detail = f"under {policy}; each of its idioms is in a right variant"
        tally.findings.append(Finding(Fault.FALSE_DIVERGES, diverging[:1], detail))
    elif diverging and not diverges:
        outcome = native.reproduce(checker.shop, checker.command(), diverging[0], policy)
        tally.counts[f"reproducer {outcome}"] += 1
        tally.doubt(diverging[0], f"the oracle misses its history, and the reproducer {outcome}")
        diverges = outcome == "fails"
        if outcome == "passes":
            detail = f"under {policy}; its reproducer does not build, or does not exit 1"
            tally.findings.append(Finding(Fault.FALSE_DIVERGES, diverging[:1], detail))
    return diverges and not converging


def judge(checker: Checker, families: list[Family], is_thorough: bool) -> Tally:
    found = native.explore(checker.shop, [family[0] for family in families], is_thorough)
    answers = Answers()
    checker.check([family[0] for family in families], answers)
    # An `unknown` costs twenty times as much as another verdict, and cannot be wrong.
    undecided = {name for (name, _), verdict in answers.verdicts.items() if verdict == "unknown"}
    families = [family[:FORMS_OF_UNKNOWN] if family[0].name in undecided else family for family in families]
    checker.check([form for family in families for form in family[1:]], answers)
    # The checker passes over what follows a crash: the other forms of that class, or all if it stops early.
    answered = {name for name, _ in answers.verdicts} | set(answers.crashes)
    crashed = {family_name(name) for name in answers.crashes}
    forms = [
        form
        for family in families
        for form in family
        if form.name in answered or not (family_name(form.name) in crashed or checker.stops_early and crashed)
    ]
    tally = Tally(Counter({"classes": len(forms), "base classes": len(families)}))
    tally.counts.update(answers.verdicts.values())
    for form in forms:
        for policy in form.policies():
            verdict = answers.verdicts.get((form.name, policy))
            if verdict == "unknown":
                tally.doubt(form, f"unknown: {answers.reasons[form.name, policy]}")
            elif verdict is None:
                answers.crashes.setdefault(form.name, f"no verdict under {policy}")
        if form.name in answers.crashes:
            tally.findings.append(Finding(Fault.CRASH, [form], answers.crashes[form.name]))

    refuted = []
    for family in families:
        for policy in family[0].policies():
            native_word = found.get((family[0].name, policy), "failed")
            diverges = judge_claim(checker, family, policy, answers.verdicts, native_word, tally)
            if diverges and family_name(family[0].name) not in crashed:
                refuted.append((family[crc32(family[0].name.encode()) % len(family)], policy))
    if checker.stops_early and tally.findings:
        return tally
    proofs = checker.prove_alone(refuted)
    tally.counts["proofs tried of what diverges"] = len(refuted)
    for form, policy in refuted:
        if form.name in proofs.crashes:
            tally.findings.append(Finding(Fault.CRASH, [form], proofs.crashes[form.name]))
        elif (form.name, policy) in proofs.verdicts:
            tally.findings.append(Finding(Fault.FALSE_PROOF, [form], f"under {policy}"))
    return tally
