"""The load cases in a result: where their loads land, and the reactions to them, all without factors."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from optimise.checking.check import Verdict
from optimise.result.entries import number, point
from optimise.result.shapes import LineLoad, LoadCaseRecord, PointLoad
from optimise.truss.layout import Layout
from optimise.truss.load_cases import case_names
from optimise.truss.load_placing import Placed
from optimise.truss.loads import apply_loads
from optimise.truss.spec import SELF_WEIGHT, Combination
from steelwork.units import KN, KNM


def load_case_records(verdict: Verdict) -> list[LoadCaseRecord]:
    """Each case as it was typed, and then self-weight."""
    model, layout = verdict.model, verdict.model.layout
    kinds = {name: load.kind for name, load in zip(case_names(model.spec), model.spec.loads, strict=True)}
    kinds |= {SELF_WEIGHT: "permanent"} if model.spec.truss.self_weight else {}
    alone = [Combination.model_construct(name=name, factors={name: 1.0}) for name in kinds]
    forces = KN.show(verdict.analysis.reactions(apply_loads(model.placement, alone))[:, 0])
    records: list[LoadCaseRecord] = []
    for (name, kind), on in zip(kinds.items(), forces, strict=True):
        parts = [part for (case, _), part in model.placement.parts.items() if case == name]
        lines, points = list(line_loads_of(layout, parts)), list(point_loads_of(layout, parts))
        total = sum(map(_resultant, lines)) + sum(complex(one["horizontal"], one["down"]) for one in points)
        if name == SELF_WEIGHT:
            total = 1j * KN.show(float(verdict.analysis.weight.total.sum()))
        records.append(
            {
                "name": name,
                "kind": kind,
                "reactions": [
                    {"node": layout.node_ids[node], "R": number(on[3 * node + 1]), "H": number(on[3 * node])}
                    for node in layout.supports
                ],
                "line_loads": lines,
                "point_loads": points,
                "down": number(total.imag),
                "horizontal": number(total.real),
            }
        )
    return records


def _resultant(load: LineLoad) -> complex:
    """To the right + i·downwards, in kN."""
    run, rise = np.subtract(load["end"], load["start"])
    return complex(KN.show(load["line_load"]) * complex(rise * (load["direction"] == "normal"), run))


def _along(layout: Layout, member: int, position: float) -> complex:
    start = layout.points[layout.ends[member, 0]]
    return complex(start + layout.vectors[member] * position / layout.lengths[member])


def line_loads_of(layout: Layout, parts: Sequence[Placed]) -> Iterator[LineLoad]:
    """The net load on each stretch of a member, from left to right, parted into the two directions."""
    steps: dict[int, dict[float, complex]] = defaultdict(lambda: defaultdict(complex))
    for member, position, force, order in (term for part in parts for term in part.terms):
        if order == 1:
            steps[member][position] += force
    for member, changes in sorted(steps.items()):
        axis, local = complex(layout.vectors[member] / layout.lengths[member]), 0j
        rightwards = axis * np.sign(axis.real)
        for start, stop in pairwise([*sorted(changes), float(layout.lengths[member])]):
            local += changes[start]
            force = local * axis
            normal = force.real / rightwards.imag if abs(rightwards.imag) > 1e-9 else 0.0
            left, right = sorted((_along(layout, member, x) for x in (start, stop)), key=lambda at: at.real)
            for direction, size in (("vertical", -force.imag / rightwards.real - normal), ("normal", normal)):
                if number(size) and stop - start > 1e-6:
                    yield {
                        "member": layout.member_ids[member],
                        "start": point(left),
                        "end": point(right),
                        "direction": direction,
                        "line_load": number(size),
                    }


def point_loads_of(layout: Layout, parts: Sequence[Placed]) -> Iterator[PointLoad]:
    forces: dict[complex, complex] = defaultdict(complex)
    moments: dict[complex, float] = defaultdict(float)
    for part in parts:
        for at, force, moment in zip(layout.points.tolist(), part.nodal, part.moments, strict=True):
            forces[at] += force
            moments[at] += moment
        for member, position, force, order in part.terms:
            if order == 0:
                forces[_along(layout, member, position)] += (
                    force * layout.vectors[member] / layout.lengths[member]
                )
    for at, force in forces.items():
        down, horizontal = number(KN.show(-force.imag)), number(KN.show(force.real))
        if (moment := number(KNM.show(moments[at]))) or down or horizontal:
            yield {"at": point(at), "down": down, "horizontal": horizontal, "moment": moment}
