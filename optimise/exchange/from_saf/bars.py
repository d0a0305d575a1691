"""The members of a SAF model as straight segments in its plane, with their local axes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from optimise.exchange import saf
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.plane import ALIGNED, TOLERANCE, Plane, fit_plane
from optimise.exchange.from_saf.workbook import Book, Row, plain
from optimise.truss.keys import MAX_MEMBERS
from steelwork.errors import InputError

SNAP = 1.0  # mm


@dataclass(frozen=True, eq=False)
class Segment:
    """A straight part of a member, which begins `before` mm along it."""

    row: Row
    start: complex
    end: complex
    before: float
    axes: np.ndarray  # (3, 3): local x, y and z
    offsets: tuple[complex, complex]  # of its axis from its two nodes

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    def at(self, position: float) -> complex:
        """The point that far along the whole member."""
        return self.start + (self.end - self.start) * (position - self.before) / self.length


class Bars:
    """The `segments` of each member by its name, and the `points` of the nodes that shape or join them."""

    def __init__(self, book: Book, notes: Notes) -> None:
        self.nodes, self.rows, self._notes = book.named(saf.NODES), book.named(saf.MEMBERS), notes
        paths = {name: _path(row) for name, row in self.rows.items()}
        links = [link for path in paths.values() for link in pairwise(path)]
        if not 0 < len(links) <= MAX_MEMBERS:
            raise InputError(f"sheet {saf.MEMBERS}: {len(links)} members, and a truss has 1 to {MAX_MEMBERS}")
        space = {
            node: self.nodes.find(node, self.rows[name]).point()
            for name, path in paths.items()
            for node in path
        }
        self.plane: Plane = fit_plane(book.model, space, links)
        self.points = {name: self.plane.point(space[name]) for name in self.nodes if name in space}
        self.segments = {name: self._segments(self.rows[name], path) for name, path in paths.items()}

    def _segments(self, row: Row, path: list[str]) -> list[Segment]:
        points = [self.points[node] for node in path]
        marks = np.r_[0, np.cumsum(np.abs(np.diff(points)))]
        if np.diff(marks).min() < SNAP:
            raise row.error("two of its nodes lie at the same place")
        found = []
        for i, (start, end) in enumerate(pairwise(points)):
            x = self.plane.along * (end - start).real + self.plane.up * (end - start).imag
            axes = self._axes(row, x / np.linalg.norm(x), self.nodes[path[i]].point())
            first, last = (self._offset(row, axes, word) for word in ("Beg", "End"))
            one, other = (first + (last - first) * mark / marks[-1] for mark in marks[i : i + 2])
            found.append(Segment(row, start, end, float(marks[i]), axes, (one, other)))
        return found

    def _axes(self, row: Row, x: np.ndarray, start: np.ndarray) -> np.ndarray:
        way = row.choice(
            "LCS", "y by vector", "z by vector", "y by point", "z by point", default="z by vector"
        )
        given = (row.point() - start * way.endswith("point")) if row.text("LCS", "") else np.zeros(3)
        across = given - x * (given @ x)
        if np.linalg.norm(across) <= 1e-6 * np.linalg.norm(given):
            self._notes.assumed.add(
                "The local axes of {} are not defined, so they are SAF's default ones.", row.name
            )
            upright = abs(x @ self.plane.up) > 1 - 1e-9
            way, given = ("y", np.eye(3)[1 if abs(x[1]) < 0.5 else 2]) if upright else ("z", self.plane.up)
            across = given - x * (given @ x)
        across /= np.linalg.norm(across)
        y = across if way[0] == "y" else np.cross(across, x)
        turn = np.radians(row.number("LCS Rotation", default=0.0))
        y = y * np.cos(turn) + np.cross(x, y) * np.sin(turn)
        return np.array([x, y, np.cross(x, y)])

    def _offset(self, row: Row, axes: np.ndarray, end: str) -> complex:
        def sizes(kind: str) -> np.ndarray:
            columns = (f"{kind} {axis} Eccentricity of {end} Node" for axis in "YZ")
            return np.array([row.number(column, "size", default=0.0) for column in columns])

        # Early versions of SAF have one eccentricity for both ends.
        analysed = sizes("Analysis") + [
            row.number(f"Eccentricity e{axis}", "size", default=0.0) for axis in "yz"
        ]
        if sizes("Structural").any() and np.abs(sizes("Structural") - analysed).max() > SNAP:
            self._notes.left_out.add(
                "The structural eccentricities of {}, which take no part in an analysis.", row.name
            )
        offset = analysed @ axes[1:]
        if abs(offset @ self.plane.normal) > SNAP:
            raise row.error("it is eccentric out of the plane of the truss, which no check here allows for")
        return self.plane.vector(offset)

    def node(self, name: str, asker: Row) -> complex:
        """Where a node of a load or support lies."""
        point = self.nodes.find(name, asker).point()
        if (off := self.plane.off(point)) > 2 * TOLERANCE:
            raise asker.error(f"the model is not plane: node '{name:.60}' lies {off:.0f} mm off the truss")
        return self.plane.point(point)

    def of(self, asker: Row, column: str) -> list[Segment]:
        return self.segments[self.rows.find(asker.text(column), asker).name]

    def normal_axis(self, segment: Segment) -> int | None:
        """Which of local y (1) and z (2) is normal to the plane, if either is."""
        slopes = np.abs([self.plane.vector(axis) for axis in segment.axes])
        return int(slopes.argmin()) if slopes.min() < 5 * ALIGNED else None


def _path(row: Row) -> list[str]:
    """The nodes that shape a member that a truss file can hold."""
    for shape in row.parts("Segments", "Line"):
        if plain(shape) != "line":
            raise row.error(f"it is curved ({shape:.20}); divide it into straight members")
    if row.text("Arbitrary definition", ""):
        raise row.error("its section varies along it, and the members of a truss here have one section")
    row.choice("Behaviour in analysis", "Standard", "Axial force only", default="Standard")
    if plain(row.text("System line", "Centre")) not in ("centre", "center"):
        raise row.error(
            "its system line is off its axis; put the nodes on the axis, with the system line Centre"
        )
    path = row.parts("Nodes", "") or [row.text("Begin node"), row.text("End node")]
    if len(path) < 2:
        raise row.error("'Nodes' needs two nodes or more, with semicolons between them")
    return path


def position(row: Row, column: str, segments: list[Segment], *, steps: int = 0) -> float:
    """How far from a member's start a load or support lies, after some steps of 'Delta x'."""
    length = segments[-1].before + segments[-1].length
    relative = row.choice("Coordinate definition", "Absolute", "Relative") == "Relative"

    def distance(name: str) -> float:
        return row.number(name) * length if relative else row.number(name, "length")

    reach = distance(column) + (steps * distance("Delta x") if steps else 0)
    if not -TOLERANCE <= reach <= length + TOLERANCE:
        raise row.error(f"'{column}' puts it {reach:.0f} mm along a member that is {length:.0f} mm long")
    reach = min(max(reach, 0.0), length)
    return length - reach if row.choice("Origin", "From start", "From end") == "From end" else reach


def segment_at(segments: list[Segment], distance: float) -> Segment:
    return next(one for one in reversed(segments) if one.before <= distance)
