"""The places at which a model is held, and those of them that are bearings."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from optimise.exchange import saf
from optimise.exchange.from_saf.bars import Bars, position, segment_at
from optimise.exchange.from_saf.frame import Frame
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.workbook import Book, Row
from steelwork.errors import InputError
from steelwork.units import KN_PER_MM

_SOFTEST, _STIFFEST = 0.01, 1e6  # kN/mm, the range of a support's spring in a truss file
_PUSHING = ("Compression only", "Flexible compression only")
_STATES = ("Rigid", "Free", "Flexible", *_PUSHING)


@dataclass
class Held:
    """One place, with its stiffnesses along the truss, up and sideways, in N and mm."""

    row: Row
    name: str
    point: complex
    moving: np.ndarray
    turning: np.ndarray

    @property
    def is_bearing(self) -> bool:
        return bool(self.moving[:2].any())


def read_supports(book: Book, bars: Bars, notes: Notes) -> list[Held]:
    """Rows at one place act together."""
    plane, found = bars.plane, dict[complex, Held]()
    for row in book.rows(saf.SUPPORTS):
        axes = np.eye(3)
        if row.choice("Boundary condition", "In node", "On beam", default="In node") == "In node":
            name, point = row.text("Node"), bars.node(row.text("Node"), row)
        else:
            distance = position(row, "Position x", segments := bars.of(row, "Member"))
            segment = segment_at(segments, distance)
            name, point = row.name, complex(np.round(segment.at(distance), 3))
            axes = segment.axes if row.choice("Coordinate system", "Global", "Local") == "Local" else axes
        stiffness = np.array([_stiffness(row, freedom, notes) for freedom in saf.FREEDOMS]).reshape(2, 3)
        cosines = np.array([plane.along, plane.up, plane.normal]) @ axes.T
        # The axis nearest to each direction; sideways first, so that a plane at 45° gets one of each.
        sideways = int(np.abs(cosines[2]).argmax())
        up = int((np.abs(cosines[1]) - np.eye(3)[sideways]).argmax())
        order = [3 - up - sideways, up, sideways]
        moving = stiffness[0, order]
        if abs(cosines[1, up]) < 0.9999 and moving[:2].any() and moving[0] != moving[1]:
            raise row.error("it bears on a slope, and the supports here are level")
        if abs(cosines[2, sideways]) < 0.9999 and moving[0] != moving[2]:
            notes.assumed.add(
                "The supports {} are skew to the truss, and are turned into its plane.", row.name
            )
        if row.choice(f"u{'xyz'[up]}", *_STATES) in _PUSHING and cosines[1, up] < 0:
            raise row.error("it holds the truss down, but not up")
        held = found.setdefault(point, Held(row, name, point, np.zeros(3), np.zeros(3)))
        held.moving, held.turning = held.moving + moving, held.turning + stiffness[1, order]
        if any(row.choice(f"u{'xyz'[axis]}", *_STATES) in _PUSHING for axis in (order[0], sideways)):
            raise row.error(
                "it holds the truss in only one horizontal direction, which a truss file cannot say"
            )
    return list(found.values())


def _stiffness(row: Row, freedom: str, notes: Notes) -> float:
    state = row.choice(freedom, *_STATES)
    if state in _PUSHING:
        notes.assumed.add(
            "The supports {} also hold the truss down; the check says if it lifts there.", row.name
        )
    if not state.startswith("Flexible"):
        return 0.0 if state == "Free" else inf
    column = f"Stiffness {saf.FREEDOMS[freedom]}"
    if (value := row.number(column, "turning" if freedom.startswith("fi") else "spring")) < 0:
        raise row.error(f"'{column}' is negative")
    return value


def bearings(holds: list[Held], frame: Frame, notes: Notes) -> list[dict[str, Any]]:
    """`truss.supports`."""
    found: list[dict[str, Any]] = []
    for held in sorted((one for one in holds if one.is_bearing), key=lambda one: one.point.real):
        frame.piece_at(held.point, held.row)
        node = frame.node_at(held.point) or ""
        along, up = (round(float(k), 6) for k in KN_PER_MM.show(held.moving[:2]))
        if up < _SOFTEST:
            notes.assumed.add(
                f"The supports at {{}} hold nothing vertically, and get the least spring, {_SOFTEST} kN/mm.",
                node,
            )
        if held.turning[2]:
            notes.left_out.add(
                "The clamping of the supports at {}: the truss must be free to turn on them.", node
            )
        springs = {"stiffness": max(up, _SOFTEST), "horizontal_stiffness": along}
        entry = {"node": node, "type": "pin" if along > _STIFFEST else "roller"}
        found.append(entry | {key: k for key, k in springs.items() if _SOFTEST <= k <= _STIFFEST})
    if not found:
        raise InputError(f"sheet {saf.SUPPORTS}: nothing supports the truss in its plane")
    if not any(one.moving[0] for one in holds):
        notes.assumed.add(
            "Nothing holds the truss lengthways, so the support at {} is a pin.", found[0]["node"]
        )
        found[0]["type"] = "pin"
    return found
