"""The loads of a truss file on the members of a layout, in N and mm.

Forces are complex numbers. "Local" ones have their real part along the member and their imaginary
part across it, upwards on a chord. Each member is described as if simply supported; the frame adds
the end moments.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from optimise.truss.combinations import Patterned
from optimise.truss.layout import Layout
from optimise.truss.load_placing import Placed, Placement
from optimise.truss.spec import SELF_WEIGHT, Combination, Load
from steelwork.errors import InputError

GRAVITY = 9.81
STATIONS = np.linspace(0, 1, 9)
MAX_PIECES = 40


@dataclass(frozen=True)
class Loads:
    """Loads, with the combinations on the last axis. Members are cut into p pieces of uniform load."""

    cuts: np.ndarray  # (m, p + 1, 1): where, as shares of the length
    uneven: np.ndarray  # (m, 1): whether the member has more than one piece
    weight: np.ndarray  # (c,): the factor on self-weight
    nodal: np.ndarray  # (3n, c)
    carried: np.ndarray  # (m, 2, c) complex: what the member passes to each end
    rotations: np.ndarray  # (m, 2, c): EI times the end rotations
    sag: np.ndarray  # (m, stations, c): EI times the displacement across the member
    intensity: np.ndarray  # (m, p, c) complex, local
    thrust: np.ndarray  # (m, p, c) complex, local: N - iV at the start of each piece
    moment: np.ndarray  # (m, p, c): the sagging moment there

    def only(self, combinations: slice | np.ndarray) -> "Loads":
        """The loads of some of the combinations."""
        arrays = [getattr(self, one.name) for one in fields(self)]
        return Loads(*arrays[:2], *(array[..., combinations] for array in arrays[2:]))


def apply_loads(placement: Placement, combinations: Sequence[Combination]) -> Loads:
    """Factor the placed loads into the combinations."""
    layout, parts = placement.layout, placement.parts
    cuts, uneven = _cuts(layout, list(parts.values()))
    factors = np.array([[case_factor(one, *key) for one in combinations] for key in parts])
    effects = zip(*(_effects(part, layout, cuts) for part in parts.values()), strict=True)
    weight = np.array([one.factors.get(SELF_WEIGHT, 0.0) for one in combinations])
    weight *= placement.spec.truss.self_weight
    combined = (np.stack(arrays, axis=-1) @ factors for arrays in effects)
    return Loads(cuts[..., None], uneven[:, None], weight, *combined)


def case_factor(combination: Combination, case: str, region: int | None) -> float:
    left_off = isinstance(combination, Patterned) and region is not None and region not in combination.regions
    return 0.0 if left_off else combination.factors.get(case, 0.0)


def _effects(case: Placed, layout: Layout, cuts: np.ndarray) -> tuple[np.ndarray, ...]:
    """The fields of `Loads` from `nodal` on, for one case."""
    length = layout.lengths[:, None]
    left = case.integral(1, length) / length
    carried = np.hstack([left, case.integral(0, length) - left]) * layout.vectors[:, None] / length
    # A brace's rigid arms change with the design: its load goes straight to the nodes, and so stays in place.
    nodal, braces = case.nodal.copy(), layout.is_brace
    np.add.at(nodal, layout.ends[braces], carried[braces])
    carried[braces] = 0
    x = STATIONS * length
    bent = (case.integral(3, x) - left * x**3 / 6).imag
    start_rotation = -bent[:, -1:] / length
    end_rotation = start_rotation + (case.integral(2, length) - left * length**2 / 2).imag
    starts, widths = cuts[:, :-1] * length, np.diff(cuts) * length
    before = case.integral(0, starts)
    intensity = (case.integral(0, starts + widths / 2) - before) / np.maximum(widths / 2, 1e-9)
    return (
        np.c_[nodal.real, nodal.imag, case.moments].ravel(),
        carried,
        np.hstack([start_rotation, end_rotation]),
        bent + start_rotation * x,
        intensity,
        left - before,
        (case.integral(1, starts) - left * starts).imag,
    )


def _cuts(layout: Layout, cases: list[Placed]) -> tuple[np.ndarray, np.ndarray]:
    """Where any load starts, stops or acts. Members with fewer cuts end in pieces of no length."""
    places: list[set[float]] = [{0.0} for _ in layout.member_ids]
    for case in cases:
        for member, position, _, _ in case.terms:
            places[member].add(position / layout.lengths[member])
    counts = np.array([len(shares) for shares in places])
    if counts.max() > MAX_PIECES:
        name = layout.member_ids[int(counts.argmax())]
        raise InputError(f"loads: more than {MAX_PIECES} act, start or stop within member '{name}'")
    cuts = np.ones((len(places), counts.max() + 1))
    for row, shares in zip(cuts, places, strict=True):
        row[: len(shares)] = sorted(shares)
    return cuts, counts > 1


def describe(load: Load) -> str:
    """One entry in words."""
    if load.line_load is None:
        parts = [f"{load.point_load:g} kN down"] if load.point_load is not None else []
        parts += [f"{load.horizontal:g} kN to the right"] if load.horizontal is not None else []
        places = (at if isinstance(at, str) else f"x = {at:g} mm ({load.on} chord)" for at in load.at or ())
        return f"{' and '.join(parts)} at {', '.join(places)}"
    text = f"{load.line_load:g} kN/m on the {load.on} chord, "
    text += "pressing normal to it" if load.direction == "normal" else "down, per horizontal metre"
    text += f", from x = {load.start:g} mm" if load.start is not None else ""
    text += f", up to x = {load.stop:g} mm" if load.stop is not None else ""
    return text + (", passed to its nodes" if load.at_nodes else "")
