"""A truss as the checks will take it, in plain values for drawing: in mm, kN and kN/m."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError
from typing_extensions import TypedDict

from optimise.result.entries import point
from optimise.result.load_cases import line_loads_of, point_loads_of
from optimise.result.shapes import LineLoad, NodeRecord, PointLoad
from optimise.truss.geometry import Member, Node, Support
from optimise.truss.holds import CHORDS, find_holds
from optimise.truss.keys import MAX_MEMBERS
from optimise.truss.layout import Layout
from optimise.truss.load_cases import case_names
from optimise.truss.load_placing import Placement
from optimise.truss.loads import describe
from optimise.truss.restraint import Restraint
from optimise.truss.spec import TrussFile
from steelwork.errors import InputError

Part = TypeVar("Part", bound=BaseModel)
Reading = Literal["assumed", "spacing", "placed"]


class MemberLine(TypedDict):
    id: str
    role: str
    start: list[float]
    end: list[float]


class SupportMark(TypedDict):
    node: str
    at: list[float]
    kind: str
    sprung: bool


class Outline(TypedDict):
    nodes: list[NodeRecord]
    members: list[MemberLine]
    supports: list[SupportMark]


class LandedLoad(TypedDict):
    """One entry of `loads`, where it lands: along members, and at points."""

    case: str
    kind: str
    on: str
    line_load: float | None
    description: str
    stretches: list[LineLoad]
    arrows: list[PointLoad]


class RestraintMark(TypedDict):
    at: list[float]
    rigid: bool


class ChordRestraints(TypedDict):
    """The method of lengths gives a spacing no places, and so no marks."""

    chord: str
    description: str
    reading: Reading
    marks: list[RestraintMark]


def outline(layout: Layout) -> Outline:
    at = [point(one) for one in layout.points]
    return {
        "nodes": [{"id": name, "at": place} for name, place in zip(layout.node_ids, at, strict=True)],
        "members": [
            {"id": name, "role": str(role), "start": at[start], "end": at[end]}
            for name, role, (start, end) in zip(layout.member_ids, layout.roles, layout.ends, strict=True)
        ],
        "supports": [
            {"node": layout.node_ids[i], "at": at[i], "kind": kind, "sprung": bool(layout.springs[i].any())}
            for i, kind in layout.supports.items()
        ],
    }


def unfinished_outline(table: dict[str, Any]) -> Outline | None:
    """The sound parts of a custom layout that is not yet a truss."""
    at = {node.id: [node.x, node.y] for node in _sound(Node, table.get("nodes"))}
    if not at:
        return None
    return {
        "nodes": [{"id": name, "at": place} for name, place in at.items()],
        "members": [
            {"id": one.id, "role": one.role, "start": at[one.start], "end": at[one.end]}
            for one in _sound(Member, table.get("members"))
            if one.start in at and one.end in at
        ],
        "supports": [
            {"node": one.node, "at": at[one.node], "kind": one.type, "sprung": False}
            for one in _sound(Support, table.get("supports"))
            if one.node in at
        ],
    }


def _sound(kind: type[Part], entries: Any) -> Iterator[Part]:
    for entry in entries[:MAX_MEMBERS] if isinstance(entries, list) else ():
        with suppress(ValidationError):
            yield kind.model_validate(entry)


def landed_loads(spec: TrussFile, layout: Layout) -> Iterator[LandedLoad]:
    """Each load that finds its place."""
    for case, load in zip(case_names(spec), spec.loads, strict=True):
        with suppress(InputError):
            parts = list(Placement(spec.model_copy(update={"loads": [load]}), layout).parts.values())
            yield {
                "case": case,
                "kind": load.kind,
                "on": load.on,
                "line_load": load.line_load,
                "description": describe(load),
                "stretches": list(line_loads_of(layout, parts)),
                "arrows": [one for one in point_loads_of(layout, parts) if one["down"] or one["horizontal"]],
            }


def restraints(restraint: Restraint, layout: Layout) -> Iterator[ChordRestraints]:
    holds = []
    with suppress(InputError):
        holds = find_holds(restraint, layout)
    for chord in (role for role in CHORDS if role in layout.roles):
        given, spacing = restraint.of(chord), restraint.spacing(chord)
        reading: Reading = "placed"
        if given is None:
            reading, words = "assumed", "is assumed to be held at every joint"
        elif spacing and restraint.method == "lengths":
            reading, words = "spacing", f"is held at most {spacing:g} mm apart"
        else:
            words = "has no restraints" if given == "none" else "is held at the marks"
        marks: list[RestraintMark] = [
            {"at": point(hold.point), "rigid": hold.lateral == np.inf}
            for hold in holds
            if hold.role == chord and not hold.is_support
        ]
        yield {"chord": chord, "description": words, "reading": reading, "marks": marks}
