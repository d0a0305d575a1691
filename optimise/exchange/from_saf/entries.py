"""The `[[loads]]` that put the actions of a load case where the model has them.

A truss file has point loads, and uniform loads that are vertical or normal to a chord. Anything else becomes
those, with the same resultant, and is named in the notes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from optimise.exchange import saf
from optimise.exchange.from_saf.actions import Action, Point, Spread
from optimise.exchange.from_saf.bars import SNAP
from optimise.exchange.from_saf.frame import Frame
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.plane import TOLERANCE
from optimise.exchange.from_saf.sections import Sections
from optimise.exchange.from_saf.workbook import Row
from optimise.truss.holds import CHORDS
from optimise.truss.layout import Layout
from optimise.truss.load_placing import Placement
from optimise.truss.spec import Load, TrussFile
from steelwork.units import KN

SHORTEST = 100.0  # mm: of a line load in a truss file, and the least x of a point load above 0
NEGLIGIBLE_BENDING = 0.02  # of a member's elastic resistance
_PARALLEL = 1e-4
_MOST_PLACES = 500


def _tidy(value: float) -> float:
    return float(f"{value:z.7g}")


def reach(spec: TrussFile, layout: Layout) -> dict[int, list[tuple[str, float, float]]]:
    """For each member: the chords whose line loads land on it, and between which x."""
    found: dict[int, list[tuple[str, float, float]]] = {}
    x = layout.points.real
    for role in CHORDS:
        if ((layout.roles == role) & (np.abs(layout.vectors.real) > SNAP)).any():
            probe = Load.model_construct(
                kind="permanent", on=role, line_load=1.0, start=x.min(), stop=x.max()
            )
            for part in Placement(spec.model_copy(update={"loads": [probe]}), layout).parts.values():
                for member, start, stop, _ in saf.stretches(part):
                    shares = np.array([start, stop or layout.lengths[member]]) / layout.lengths[member]
                    a, b = sorted(x[layout.ends[member, 0]] + shares * layout.vectors[member].real)
                    found.setdefault(member, []).append((role, a, b))
    return found


@dataclass
class _Run:
    """One line load of the file, and the parts of the model's loads that it is made of."""

    start: float
    stop: float
    parts: list[tuple[Row, complex, complex]] = field(default_factory=list)  # where, and the force


class Entries:
    """The loads of one case."""

    def __init__(
        self,
        frame: Frame,
        sections: Sections,
        reached: dict[int, list[tuple[str, float, float]]],
        notes: Notes,
    ) -> None:
        self._frame, self._sections, self._reached, self._notes = frame, sections, reached, notes
        self._ends = frame.ends(frame.pieces)
        self._forces: dict[tuple[str, str | float], complex] = {}
        self._lines: dict[tuple[str, str, float], list[_Run]] = {}
        self._bending: dict[int, float] = {}

    def of(self, actions: Sequence[Action]) -> list[dict[str, Any]]:
        for action in actions:
            if isinstance(action, Spread):
                self._spread(action)
            elif action.moment:
                self._couple(action)
            else:
                self._point(action.row, action.at, action.force)
        return [*self._line_entries(), *self._point_entries()]

    def _chord(self, piece: int, a: float, b: float) -> str | None:
        """The chord on which a load between two x must be given, to land on a piece."""
        roles = [
            role
            for role, start, stop in self._reached.get(piece, ())
            if start - SNAP <= a and b <= stop + SNAP
        ]
        return (
            self._frame.pieces[piece].role
            if self._frame.pieces[piece].role in roles
            else next(iter(roles), None)
        )

    def _add(self, place: str | float, force: complex, on: str = "top") -> None:
        key = "top" if isinstance(place, str) else on, place
        self._forces[key] = self._forces.get(key, 0j) + force

    def _to_nodes(self, piece: int, at: complex, force: complex) -> None:
        share = self._frame.along(at)[piece].real
        for node, part in zip(self._frame.pieces[piece].nodes, (1 - share, share), strict=True):
            self._add(node, force * part)

    def _without_bending(self, row: Row, piece: int, at: complex, force: complex) -> None:
        """Pass a load to the ends of a member that cannot be given it, if it hardly bends that member."""
        section, name = self._sections.of[piece], self._frame.pieces[piece].id
        start, end = self._ends[piece]
        share = self._frame.along(at)[piece].real
        moment = abs((force * (end - start).conjugate()).imag) * share * (1 - share)
        self._bending[piece] = self._bending.get(piece, 0.0) + moment
        resistance = section.Wel_y * self._sections.grades[piece].fy if section else 0.0
        if self._bending[piece] > NEGLIGIBLE_BENDING * resistance + 1:
            raise row.error(
                f"it bends the member {name}, where a truss file can put no load; move it to the nodes, and "
                "allow for that bending yourself"
            )
        self._notes.assumed.add(
            f"The loads {{}} go to the ends of their members, which they bend by less than "
            f"{100 * NEGLIGIBLE_BENDING:g} % of their resistance.",
            row.name,
        )
        self._to_nodes(piece, at, force)

    def _point(self, row: Row, at: complex, force: complex) -> None:
        if node := self._frame.node_at(at):
            return self._add(node, force)
        piece = self._frame.piece_at(at, row)
        one, x = self._frame.pieces[piece], round(at.real, 3)
        if self._chord(piece, x, x) != one.role or np.abs(self._ends[piece].real - x).min() <= SNAP:
            return self._without_bending(row, piece, at, force)
        if not 0 < x < SHORTEST:
            return self._add(x, force, one.role)
        # A truss file takes such an x for a slip of units.
        self._notes.assumed.add(f"The loads {{}} are shared between x = 0 and {SHORTEST:g} mm.", row.name)
        (left, first), (right, last) = sorted(zip(self._ends[piece].real.tolist(), one.nodes, strict=True))
        a, b = max(left, 0.0), min(right, SHORTEST)
        self._add(first if a <= left + SNAP else a, force * (b - x) / (b - a), one.role)
        self._add(last if b >= right - SNAP else b, force * (x - a) / (b - a), one.role)

    def _couple(self, action: Point) -> None:
        piece = self._frame.piece_at(action.at, action.row)
        farther = max(self._ends[piece], key=lambda end: abs(end - action.at))
        arm = complex(np.sign(farther - action.at)) * min(SHORTEST, abs(farther - action.at))
        force = 1j * arm * action.moment / abs(arm) ** 2
        self._notes.assumed.add(
            f"The moments {{}} are pairs of forces, {SHORTEST:g} mm apart.", action.row.name
        )
        self._point(action.row, action.at + arm, force)
        self._point(action.row, action.at, -force)

    def _spread(self, load: Spread) -> None:
        length = abs(load.end - load.start)
        local = (np.array(list(self._frame.points.values())) - load.start) / (load.end - load.start) * length
        between = local.real[
            (np.abs(local.imag) <= TOLERANCE) & (local.real > SNAP) & (local.real < length - SNAP)
        ]
        for a, b in pairwise([0.0, *sorted(between / length), 1.0]):
            part = load.part(a, b)
            piece = self._frame.piece_at((part.start + part.end) / 2, load.row)
            mean, change = (part.first + part.last) / 2, part.last - part.first
            if abs(change) <= 1e-9 * abs(mean):
                self._uniform(piece, part, mean)
                continue
            self._notes.assumed.add(
                "The tapering loads {} are two steps on each member, with the same resultant.", load.row.name
            )
            self._uniform(piece, part.part(0, 0.5), mean - change / 3)
            self._uniform(piece, part.part(0.5, 1), mean + change / 3)

    def _uniform(self, piece: int, stretch: Spread, load: complex) -> None:
        row, length, middle = stretch.row, abs(stretch.end - stretch.start), (stretch.start + stretch.end) / 2
        a, b = sorted((stretch.start.real, stretch.end.real))
        if (on := self._chord(piece, a, b)) is None:
            for share in (0.125, 0.375, 0.625, 0.875) if load else ():
                self._without_bending(row, piece, stretch.part(0, share).end, load * length / 4)
            return
        vector = self._ends[piece, 1] - self._ends[piece, 0]
        along = complex(np.sign(vector) * np.sign(vector.real))
        if abs(load.real) <= _PARALLEL * abs(load):
            direction, value = "vertical", -load.imag / along.real
        else:
            direction, value, axial = "normal", -(load / along).imag, (load / along).real * along
            if abs(axial) > _PARALLEL * abs(load):
                self._notes.assumed.add(
                    "What the loads {} apply along their members goes to the nodes.", row.name
                )
                self._to_nodes(piece, middle, axial * length)
                load -= axial
        if abs(value) > 1e-9:
            xs = self._ends[piece].real.tolist()
            a, b = (next((x for x in xs if abs(x - edge) < 0.01), round(edge, 3)) for edge in (a, b))
            run = _Run(a, b, [(row, middle, load * length)])
            alike = (
                key for key in self._lines if key[:2] == (on, direction) and abs(key[2] / value - 1) < 2e-6
            )
            self._lines.setdefault(next(alike, (on, direction, _tidy(value))), []).append(run)

    def _line_entries(self) -> Iterator[dict[str, Any]]:
        for (on, direction, value), parts in self._lines.items():
            runs: list[_Run] = []
            for part in sorted(parts, key=lambda one: one.start):
                if before := next((one for one in runs if abs(one.stop - part.start) < 0.01), None):
                    before.stop, before.parts = part.stop, before.parts + part.parts
                else:
                    runs.append(part)
            for run in runs:
                if run.stop - run.start >= SHORTEST:
                    entry = {"on": on, "line_load": value, "from": run.start, "to": run.stop}
                    yield entry | ({"direction": direction} if direction == "normal" else {})
                    continue
                for row, at, force in run.parts:
                    self._notes.assumed.add("The short line loads {} are point loads.", row.name)
                    self._point(row, at, force)

    def _point_entries(self) -> Iterator[dict[str, Any]]:
        alike: dict[tuple[str, float, float], list[str | float]] = {}
        for (on, place), force in self._forces.items():
            down, right = (_tidy(round(KN.show(part), 9)) for part in (-force.imag, force.real))
            if down or right:
                alike.setdefault((on, down, right), []).append(place)
        for (on, down, right), places in alike.items():
            sizes = {key: value for key, value in (("point_load", down), ("horizontal", right)) if value}
            for first in range(0, len(places), _MOST_PLACES):
                yield (
                    ({"on": on} if on != "top" else {}) | sizes | {"at": places[first : first + _MOST_PLACES]}
                )
