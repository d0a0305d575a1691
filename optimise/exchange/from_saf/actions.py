"""The loads of a SAF model as forces, moments and line loads in its plane, in N and mm."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from optimise.exchange import saf
from optimise.exchange.from_saf.bars import SNAP, Bars, Segment, position, segment_at
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.plane import ALIGNED
from optimise.exchange.from_saf.workbook import Quantity, Row

MAX_REPEATS = 500


@dataclass(frozen=True)
class Point:
    """A force, and an anticlockwise moment."""

    row: Row
    at: complex
    force: complex = 0j
    moment: float = 0.0

    @property
    def resultant(self) -> tuple[complex, float]:
        """The force, and the moment about the origin."""
        return self.force, self.moment + (self.at.conjugate() * self.force).imag


@dataclass(frozen=True)
class Spread:
    """A load on each mm of a straight stretch, which changes evenly from `first` to `last`."""

    row: Row
    start: complex
    end: complex
    first: complex
    last: complex

    @property
    def resultant(self) -> tuple[complex, float]:
        vector = self.end - self.start
        near, far = self.first * abs(vector) / 2, self.last * abs(vector) / 2
        moment = (self.start + vector / 3).conjugate() * near + (self.end - vector / 3).conjugate() * far
        return near + far, moment.imag

    def part(self, a: float, b: float) -> "Spread":
        """Between two shares of its length."""
        start, end = (self.start + (self.end - self.start) * share for share in (a, b))
        first, last = (self.first + (self.last - self.first) * share for share in (a, b))
        return Spread(self.row, start, end, first, last)


Action = Point | Spread


def _places(row: Row, bars: Bars) -> Iterator[tuple[complex, np.ndarray]]:
    """Each point at which a force or moment acts, with the axes in which it is given."""
    local = row.choice("Coordinate system", "Global", "Local") == "Local"
    if row.choice("Force action", "In node", "On beam") == "In node":
        if local:
            raise row.error("it is in the local axes of a node, which the model does not define")
        yield bars.node(row.text("Reference node"), row), np.eye(3)
        return
    segments, repeats = bars.of(row, "Reference member"), row.number("Repeat (n)", default=1.0)
    if not (0 <= repeats <= MAX_REPEATS and repeats.is_integer()):
        raise row.error(f"'Repeat (n)' must be a whole number of up to {MAX_REPEATS}")
    for steps in range(int(repeats) or 1):
        distance = position(row, "Position x", segments, steps=steps)
        segment = segment_at(segments, distance)
        yield segment.at(distance), segment.axes if local else np.eye(3)


def _given(row: Row, value: str, vector: str, quantity: Quantity) -> np.ndarray:
    direction = row.choice("Direction", "X", "Y", "Z", "Vector")
    if direction == "Vector":
        return row.vector(vector, quantity)
    return row.number(value, quantity) * np.eye(3)["XYZ".index(direction)]


def _in_plane(row: Row, force: np.ndarray, bars: Bars) -> complex:
    if abs(force @ bars.plane.normal) > ALIGNED * np.linalg.norm(force):
        raise row.error("it acts out of the plane of the truss, which no check here allows for")
    return bars.plane.vector(force)


def _point_loads(row: Row, bars: Bars, notes: Notes) -> Iterator[Action]:
    given = _given(row, "Value", "Vector (X;Y;Z)", "force")
    for at, axes in _places(row, bars):
        yield Point(row, at, _in_plane(row, given @ axes, bars))


def _point_moments(row: Row, bars: Bars, notes: Notes) -> Iterator[Action]:
    axis, value = "xyz".index(row.choice("Direction", "Mx", "My", "Mz")[1]), row.number("Value", "moment")
    for at, axes in _places(row, bars):
        if value and abs(bars.plane.vector(axes[axis])) > ALIGNED:
            raise row.error("it turns the truss out of its plane, which no check here allows for")
        yield Point(row, at, moment=value * float(axes[axis] @ bars.plane.normal))


def _line_loads(row: Row, bars: Bars, notes: Notes) -> Iterator[Action]:
    row.choice("Force action", "On beam")
    segments = bars.of(row, "Member")
    in_spans = len(segments) > 1 or segments[0].row.text("Internal nodes", "")
    if row.choice("Extent", "Full", "Span", default="Full") == "Span" and in_spans:
        raise row.error("its Extent is Span, and SAF does not say which span; give it on the full member")
    ends = "12" if row.choice("Distribution", "Uniform", "Trapez") == "Trapez" else "11"
    values = [_given(row, f"Value {end}", f"Vector {end}(X;Y;Z)", "line") for end in ends]
    a, b = (position(row, f"{word} point", segments) for word in ("Start", "End"))
    if abs(b - a) < 1e-6:
        raise row.error("it starts and ends at the same point")
    for segment in segments:
        start, end = max(min(a, b), segment.before), min(max(a, b), segment.before + segment.length)
        if end - start > 1e-6:
            first, last = (_intensity(row, one, segment, bars, notes) for one in values)
            whole = Spread(row, segment.at(a), segment.at(b), first, last)
            yield whole.part((start - a) / (b - a), (end - a) / (b - a))


def _intensity(row: Row, given: np.ndarray, segment: Segment, bars: Bars, notes: Notes) -> complex:
    """For each mm of the member's length."""
    local = row.choice("Coordinate system", "Global", "Local") == "Local"
    load = _in_plane(row, given @ segment.axes if local else given, bars)
    if row.choice("Location", "Length", "Projection") == "Projection" and load:
        if local or min(abs(load.real), abs(load.imag)) > ALIGNED * abs(load):
            raise row.error(
                "it is a projected load in a sloping or local direction, which SAF does not define"
            )
        if abs(load.real) > abs(load.imag):
            notes.assumed.add(
                "The horizontal loads {} are projected on the height of their members.", row.name
            )
        load *= abs((np.sign(segment.end - segment.start) / np.sign(load)).imag)
    offset = (
        np.array([row.number(f"Eccentricity e{axis}", "size", default=0.0) for axis in "yz"])
        @ segment.axes[1:]
    )
    if abs(offset @ bars.plane.normal) > SNAP:
        raise row.error("it acts beside the plane of the truss and twists it, which no check here allows for")
    if np.linalg.norm(offset) > SNAP:
        notes.left_out.add(
            "The height of the loads {} above or below their members' axes; see restraint.load_height.",
            row.name,
        )
    return load


READERS: dict[str, Callable[[Row, Bars, Notes], Iterator[Action]]] = {
    saf.POINT_LOADS: _point_loads,
    saf.POINT_MOMENTS: _point_moments,
    saf.LINE_LOADS: _line_loads,
}
