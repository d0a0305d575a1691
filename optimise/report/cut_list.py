"""The cutting list: every piece of the truss as built, with its lengths and the angles of its two cuts.

An angle lies between the cut and the piece's axis, in the plane of the truss, so a square cut has 90°. The
two sides are the outer lines of the piece in elevation, and side a is the longer.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from optimise.report.joint_layout import Arm, JointLayout, arms_by_node, cross, dot, joint_layouts
from optimise.result.shapes import CutEnd, DesignResult, MemberRecord
from steelwork.catalogue import parse_section

_STRAIGHT = 1e-6  # the sine of a smaller kink is rounding
_OWN_DESIGN = "it is measured to the node: cut it as the joint's design needs"


@dataclass(frozen=True)
class _End:
    """The `point` on the axis and the direction of the `cut`. A saddle reaches `extra` further."""

    node: str
    point: complex
    cut: complex
    remarks: tuple[str, ...] = ()
    extra: float = 0.0


@dataclass(frozen=True)
class _Piece:
    members: Sequence[MemberRecord]
    ends: Sequence[_End]


def cut_list(result: DesignResult) -> list[dict[str, object]]:
    """One row for each kind of piece, the chords first. Without braces as built there is no list."""
    if not result.get("cutting") and any(member["role"] == "brace" for member in result["members"]):
        return []
    truss, rows = _Truss(result), dict[Hashable, dict[str, object]]()
    names: dict[Hashable, list[str]] = defaultdict(list)
    for piece in (*truss.chords(), *truss.braces()):
        kind, row = _measured(piece)
        rows.setdefault(kind, row)
        names[kind].append(" to ".join(dict.fromkeys((piece.members[0]["id"], piece.members[-1]["id"]))))
    return [
        {"mark": f"P{number}", "count": len(names[kind]), "members": ", ".join(names[kind])} | row
        for number, (kind, row) in enumerate(rows.items(), 1)
    ]


def _measured(piece: _Piece) -> tuple[Hashable, dict[str, object]]:
    """What tells the piece from others, whichever way round it lies, and its row."""
    member, (first, second) = piece.members[0], piece.ends
    length = abs(second.point - first.point)
    axis, half = (second.point - first.point) / length, parse_section(member["section"]).h / 2
    leans = [half * dot(axis, end.cut) / cross(axis, end.cut) for end in piece.ends]
    angles = [math.degrees(math.atan2(half, abs(lean))) for lean in leans]
    unequal = abs(leans[1] - leans[0])
    remarks = "; ".join(f"at {end.node}, {remark}" for end in piece.ends for remark in end.remarks)
    row: dict[str, object] = {
        "section": member["section"],
        "grade": member["grade"],
        "overall": length + sum(map(abs, leans)) + first.extra + second.extra,
        "length": length,
        "side_a": length + unequal,
        "side_b": length - unequal,
        "node_1": first.node,
        "angle_1": angles[0],
        "node_2": second.node,
        "angle_2": angles[1],
        "remarks": remarks,
    }
    ends = sorted((round(angle, 2), end.remarks) for angle, end in zip(angles, piece.ends, strict=True))
    return (member["section"], member["grade"], round(length, 1), round(unequal, 1), *ends), row


def _saddle(brace: Arm, chord: Arm, sine: float) -> float:
    """How much further than with a flat cut a brace reaches round a round chord."""
    radius, bore = brace.section.h / 2, chord.section.h / 2
    turn, cotangent = np.linspace(0, np.pi / 2, 181), math.sqrt(max(1 - sine**2, 0.0)) / sine
    drop = bore - np.sqrt(np.maximum(bore**2 - (radius * np.sin(turn)) ** 2, 0.0))
    return float((radius * cotangent * (np.cos(turn) - 1) + drop / sine).max())


class _Truss:
    def __init__(self, result: DesignResult) -> None:
        self._result, self._arms = result, arms_by_node(result)
        self._points = {node["id"]: complex(*node["at"]) for node in result["nodes"]}
        self._layouts: dict[str, list[JointLayout]] = defaultdict(list)
        for layout in joint_layouts(result).values():
            self._layouts[layout.node].append(layout)
        self._faces = {
            (cut["brace"], end["node"]): complex(*end["face"])
            for cut in result.get("cutting", [])
            for end in cut["ends"]
        }

    def _seat(self, name: str, node: str) -> JointLayout | None:
        """The joint in which a member sits on a chord."""
        return next((one for one in self._layouts[node] if name in one.joint["braces"]), None)

    def _as_built(self, arm: Arm, node: str) -> tuple[Arm, complex]:
        """A seated member's true direction, and a point of its axis from the node."""
        name = arm.member["id"]
        if (name, node) not in self._faces:
            return arm, 0j
        (other,) = (one for one in arm.member["nodes"] if one != node)
        along = self._faces[name, other] - self._faces[name, node]
        return Arm(arm.member, along / abs(along)), self._faces[name, node] - self._points[node]

    def _seated(self, layout: JointLayout, name: str) -> _End:
        node, joint = layout.node, layout.joint
        built = {arm.member["id"]: self._as_built(arm, node) for arm in layout.braces}
        (arm, through), remarks, extra = built[name], [], 0.0
        point, part = layout.on_face(through, arm.direction)
        if (name, node) in self._faces:  # the list of braces as built takes the last one on the right part
            point, part = through, layout.right if name == joint["braces"][-1] else layout.left
            part = (
                part
                if len(built) > 1
                else max(layout.left, layout.right, key=lambda d: dot(d, arm.direction))
            )
        sine, under = abs(cross(part, arm.direction)), [one for _, one in layout.feet(arm, through)]
        if any(abs(cross(part, one)) > _STRAIGHT for one in under):
            remarks.append("it reaches over the chord's kink: fit it to both faces")
        if layout.chord.section.shape == "CHS":
            remarks.append(f"profile it to the chord of {layout.chord.section.h:g} mm")
            extra = _saddle(arm, layout.chord, sine)
        for top, below in joint.get("overlaps", []):
            if top == name:
                other, its_axis = built[below]
                own_feet, its_feet = layout.feet(arm, through), layout.feet(other, its_axis)
                toe = int(joint["braces"].index(below) > joint["braces"].index(name))
                depth = abs(own_feet[toe][0] - its_feet[1 - toe][0]) * sine
                angle = math.degrees(math.asin(min(abs(cross(arm.direction, other.direction)), 1.0)))
                remarks.append(
                    f"cut the toe again at {angle:.1f}°, over {depth:.0f} mm of the depth, for the overlap"
                )
        return _End(node, self._points[node] + point, part, tuple(remarks), extra)

    def braces(self) -> Iterator[_Piece]:
        members = {member["id"]: member for member in self._result["members"]}
        for cut in self._result.get("cutting", []):
            axis = complex(*cut["ends"][1]["face"]) - complex(*cut["ends"][0]["face"])
            yield _Piece(
                [members[cut["brace"]]], [self._brace_end(cut["brace"], end, axis) for end in cut["ends"]]
            )

    def _brace_end(self, name: str, end: CutEnd, axis: complex) -> _End:
        if end["angle"] is None or (layout := self._seat(name, end["node"])) is None:
            return _End(end["node"], complex(*end["face"]), 1j * axis, (_OWN_DESIGN,))
        return self._seated(layout, name)

    def _onward(self, member: MemberRecord, node: str) -> tuple[Arm, list[Arm]]:
        """A chord member at one of its nodes, and those with which it forms the chord there."""
        chords = [arm for arm in self._arms[node] if arm.member["role"] != "brace"]
        (own,) = (arm for arm in chords if arm.member is member)
        if self._seat(member["id"], node):
            return own, []
        return own, [arm for arm in chords if arm is not own and not self._seat(arm.member["id"], node)]

    def _runs_on(self, member: MemberRecord, node: str) -> MemberRecord | None:
        """The next member, if one straight length makes both."""
        own, others = self._onward(member, node)
        for arm in others:
            straight = abs(own.direction + arm.direction) < _STRAIGHT
            if straight and all(arm.member[key] == member[key] for key in ("section", "grade")):
                return arm.member
        return None

    def chords(self) -> Iterator[_Piece]:
        done = set()
        for member in self._result["members"]:
            if member["role"] == "brace" or member["id"] in done:
                continue
            run, ends = [member], []
            for place, node in zip((0, -1), member["nodes"], strict=True):
                while following := self._runs_on(run[place], node):
                    run.insert(len(run) if place else 0, following)
                    (node,) = (one for one in following["nodes"] if one != node)
                ends.append(self._chord_end(run[place], node))
            done |= {one["id"] for one in run}
            yield _Piece(run, ends)

    def _chord_end(self, member: MemberRecord, node: str) -> _End:
        if layout := self._seat(member["id"], node):
            return self._seated(layout, member["id"])
        (own, others), point = self._onward(member, node), self._points[node]
        square, layouts = 1j * own.direction, self._layouts[node]
        if len(others) == 1 and abs(cross(own.direction, others[0].direction)) > _STRAIGHT:
            if layouts or dot(own.direction, others[0].direction) < -0.49:
                mitre = own.direction * cmath.exp(0.5j * cmath.phase(others[0].direction / own.direction))
                return _End(node, point, mitre, ("a mitre: take off half of any plate in it",))
        elif len(others) == 1:
            return _End(node, point, square, ("a splice: move it so that the heavier part runs through",))
        if others or (not layouts and len(self._arms[node]) > 1):
            return _End(node, point, square, (_OWN_DESIGN,))
        feet = [
            foot for one in layouts for arm in one.braces for foot, _ in one.feet(*self._as_built(arm, node))
        ]
        if not feet:
            return _End(node, point, square)
        past = math.ceil(max(-dot(foot, own.direction) for foot in feet) - 1e-6)
        reach = f", which must cover the {past} mm that the joint reaches past the node" * (past > 0)
        return _End(node, point, square, (f"add the overhang{reach}",))
