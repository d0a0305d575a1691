"""Which checks of the members and joints are worked out, and which parts share one working."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from optimise.report.tables import quantities
from optimise.report.text import rounded_up, significant
from optimise.result.shapes import CheckEntry, JointRecord, MemberRecord, Step


@dataclass
class Calculation:
    """The checks of the first of the `ids`. The others have the same numbers."""

    ids: list[str]
    subject: str
    worked: list[CheckEntry]
    others: list[CheckEntry]
    violations: list[str]


def calculation(part: MemberRecord | JointRecord, subject: str = "") -> Calculation:
    """Work out the governing check and every failing one."""
    checks = sorted(part["checks"], key=lambda check: -check["utilisation"])
    count = max(1, sum(check["utilisation"] > 1 for check in checks))
    others = [check for check in checks[count:] if check["utilisation"] > 0]
    return Calculation([part["id"]], subject, checks[:count], others, part.get("violations", []))


def calculations(members: Sequence[MemberRecord]) -> list[Calculation]:
    """Members that would print alike share an entry."""
    entries: dict[str, Calculation] = {}
    for member in members:
        entry = calculation(member, f"{member['section']} {member['grade']}")
        if (known := entries.setdefault(_as_printed(entry), entry)) is not entry:
            known.ids += entry.ids
    return list(entries.values())


def _as_printed(entry: Calculation) -> str:
    worked = [
        (check["combination"], [(symbol, significant(value)) for symbol, value, _ in quantities(check)])
        for check in entry.worked
    ]
    listed = sorted(
        (check["name"], rounded_up(check["utilisation"])) for check in entry.worked + entry.others
    )
    return repr((entry.subject, worked, listed, entry.violations))


def input_groups(steps: Sequence[Step]) -> list[tuple[str, list[Step]]]:
    """The inputs of a working, in runs that share a note."""
    inputs = (step for step in steps if step["formula"] is None)
    return [(note, list(run)) for note, run in groupby(inputs, key=lambda step: step["note"])]
