"""The `[[loads]]` of all cases, and the proof that they add up to the model's."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from typing_extensions import TypedDict

from optimise.exchange import saf
from optimise.exchange.from_saf.cases import Case
from optimise.exchange.from_saf.combinations import Combinations
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.plane import TOLERANCE
from optimise.truss.load_placing import Placement
from steelwork.units import KN

MAX_ENTRIES = 100


class CaseTotal(TypedDict):
    """How many rows of the model a case has, and their sum in kN, downwards and to the right."""

    name: str
    kind: str
    rows: int
    down: float
    horizontal: float


def total(case: Case) -> CaseTotal:
    down, right = (round(KN.show(part), 6) + 0.0 for part in (-case.force.imag, case.force.real))
    rows = len({action.row for action in case.actions})
    return {"name": case.name, "kind": case.kind, "rows": rows, "down": down, "horizontal": right}


def headed(
    case: Case, entries: list[dict[str, Any]], combinations: Combinations, tags: dict[str, str], notes: Notes
) -> list[dict[str, Any]]:
    """The entries of a case, with what they have in common."""
    head: dict[str, Any] = {"name": case.name, "kind": case.kind}
    if case.name != case.row.name:
        notes.assumed.add("Load cases are renamed: {}.", f"'{case.row.name}' is '{case.name}'")
    if case.exclusive and combinations.apart(case.exclusive):
        head["exclusive"] = tags[case.exclusive]
    if case.kind == "imposed" and "ultimate" not in combinations.generated:
        head["pattern"] = False
        notes.assumed.add(
            "The imposed loads {} act only as the model combines them, and get no patterns.", case.name
        )
    elif case.kind == "imposed":
        notes.assumed.add(
            "The variable cases {} are imposed loads, which may lie on some spans only.", case.name
        )
    # A weight that acts upwards as a whole may be a wrong axis, so it is left for the check to question.
    lifts = total(case)["down"] < 0 and case.kind in ("permanent", "snow")
    if lifts:
        notes.assumed.add(
            "The weights {} act upwards, as in the model; confirm that with upward = true.", case.name
        )
    confirmed = {} if lifts or case.kind in ("wind", "design") else {"upward": True}
    return [
        head | one | (confirmed if one.get("line_load", one.get("point_load", 0)) < 0 else {})
        for one in entries
    ]


def refuse_lost_loads(cases: Sequence[Case], placement: Placement) -> None:
    """The loads of the file, as they land, must have the force and the moment of the model's."""
    layout = placement.layout
    starts, directions = layout.points[layout.ends[:, 0]], layout.vectors / layout.lengths
    centre, size = layout.points.mean(), np.abs(layout.points - layout.points.mean()).max()
    for case in cases:
        landed: list[tuple[complex, complex]] = []
        turning = 0.0
        for part in (part for (name, _), part in placement.parts.items() if name == case.name):
            landed += zip(layout.points, part.nodal, strict=True)
            landed += [
                (starts[m] + at * directions[m], f * directions[m])
                for m, at, f, order in part.terms
                if not order
            ]
            for m, a, stop, f in saf.stretches(part):
                b = stop or layout.lengths[m]
                landed.append((starts[m] + (a + b) / 2 * directions[m], f * (b - a) * directions[m]))
            turning += part.moments.sum()
        force = sum(f for _, f in landed) - case.force
        moment = turning + sum((at.conjugate() * f).imag for at, f in landed)
        moment -= sum(action.resultant[1] for action in case.actions) + (centre.conjugate() * force).imag
        gross = sum(abs(f) for _, f in landed) + 1e-3
        if abs(force) > 1e-3 * gross or abs(moment) > gross * (1e-3 * size + TOLERANCE):
            raise case.row.error(
                "its loads would not add up to the same in a truss file; give them at the nodes"
            )
