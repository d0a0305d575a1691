"""One sheet for each distinct joint: its drawing, its limits of validity and its worked checks."""

import cmath
import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from markupsafe import Markup

from optimise.report.calculations import Calculation, calculation
from optimise.report.joint_drawing import joint_svg
from optimise.report.joint_layout import Arm, JointLayout, joint_layouts
from optimise.report.tables import quantities
from optimise.report.text import rounded_up
from optimise.result.shapes import DesignResult, JointRecord
from steelwork.checks import SLACK


@dataclass
class LimitRow:
    """One limit, with what each part has: (part, [(symbol, value, unit)], whether it is broken)."""

    name: str
    need: str
    clause: str
    found: list[tuple[str, list[tuple[str, float | None, str]], bool]]


@dataclass
class JointSheet:
    """`joint` is the worst of `alike`. Others that fail in their own way have `calculations` too."""

    joint: JointRecord
    alike: list[JointRecord]
    parts: list[tuple[str, Arm]]
    drawing: Markup | None
    limits: list[LimitRow]
    calculations: list[Calculation]
    details: list[str]


def joint_sheets(result: DesignResult) -> list[JointSheet]:
    layouts, held = joint_layouts(result), {support["node"] for support in result["supports"]}
    groups: dict[Hashable, list[JointRecord]] = defaultdict(list)
    for joint in result["joints"]:
        layout = layouts.get(joint["id"])
        groups[(layout.node in held, _make_up(layout)) if layout else joint["id"]].append(joint)
    return [_sheet(alike, layouts) for alike in groups.values()]


def _make_up(layout: JointLayout) -> Hashable:
    """What is built: the same for a joint and its mirror image, and for no other."""
    joint = layout.joint
    lying_on = {frozenset(pair): pair[0] for pair in joint.get("overlaps", [])}

    def member(arm: Arm | None) -> tuple[str, ...]:
        return (arm.member["role"], arm.member["section"], arm.member["grade"]) if arm else ()

    def angle(start: complex, end: complex, way: int) -> float:
        return round(cmath.phase(start / end) * layout.side * way % cmath.tau, 4)

    def seen_from(start: complex, end: complex, way: int) -> Hashable:
        braces = layout.braces[::way]
        names = [arm.member["id"] for arm in braces]
        return (
            tuple(map(member, layout.sides[::way])),
            angle(start, end, way),
            tuple((member(arm), angle(start, arm.direction, way)) for arm in braces),
            tuple(round(gap, 2) for gap in joint["gaps"][::way]),
            tuple(lying_on.get(frozenset(pair)) == pair[0] for pair in pairwise(names))
            if len({member(arm) for arm in braces}) > 1
            else (),
        )

    views = frozenset([seen_from(layout.left, layout.right, 1), seen_from(layout.right, layout.left, -1)])
    broken = frozenset(sentence.partition(":")[0].partition(", ")[0] for sentence in joint["violations"])
    return joint["type"], round(joint["eccentricity"] or 0, 2), views, broken


def _sheet(alike: list[JointRecord], layouts: dict[str, JointLayout]) -> JointSheet:
    def highest(joint: JointRecord) -> float:
        return round(max((check["utilisation"] for check in joint["checks"]), default=0.0), 6)

    ranked = sorted(alike, key=lambda joint: (-round(joint["utilisation"], 6), -highest(joint)))
    worst, layout = ranked[0], layouts.get(ranked[0]["id"])
    worked: dict[Hashable, Calculation] = {}
    for joint in (worst, *(one for one in ranked[1:] if highest(one) > 1)):
        failing = tuple(
            rounded_up(one["utilisation"], 3) for one in joint["checks"] if one["utilisation"] > 1
        )
        braces = ", ".join(f"brace {number} is {name}" for number, name in enumerate(joint["braces"], 1))
        worked.setdefault(failing, calculation(joint, braces))
    parts = []
    if layout:
        chords = [("chord", layout.chord)] if layout.braces else []
        parts = chords + [(f"brace {number}", arm) for number, arm in enumerate(layout.braces, 1)]
        parts = parts or [(f"tube {number}", arm) for number, arm in enumerate(layout.sides, 1) if arm]
    details = [sentence for joint in alike for sentence in joint.get("details", [])]
    drawing = joint_svg(layout) if layout else None
    return JointSheet(
        worst, alike, parts, drawing, _limits(worst), list(worked.values()), list(dict.fromkeys(details))
    )


def _limits(joint: JointRecord) -> list[LimitRow]:
    rows: dict[tuple[str, str], LimitRow] = {}
    for limit in joint.get("limits", []):
        name, _, part = limit["name"].partition(", ")
        need, clause = limit["formula"].removeprefix("needs "), limit["clause"].removeprefix("EN 1993-1-8 ")
        row = rows.setdefault((name, need), LimitRow(name, need, clause, []))
        row.found.append(
            (_named(part, joint["braces"]), list(quantities(limit)), limit["utilisation"] > SLACK)
        )
    return list(rows.values())


def _named(part: str, braces: Sequence[str]) -> str:
    """The braces by their ids, in place of their numbers."""
    if not part.startswith("brace"):
        return part
    numbers = part.partition(" ")[2].partition(" (")[0]
    return re.sub(r"\d", lambda number: braces[int(number[0]) - 1], numbers)
