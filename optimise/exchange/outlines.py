"""The members of a design in elevation, as they are cut. Points and directions are complex, in mm."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optimise.checking.as_built import as_built
from optimise.exchange.design import Design
from optimise.report.joint_layout import JointLayout, cross, joint_layouts
from optimise.truss.joints import End, Joint, chord_directions, outwards

_STRAIGHT = 1e-3  # radians
_SHARPEST_MITRE = np.radians(15)


class Line(NamedTuple):
    point: complex
    direction: complex

    def beside(self, distance: float) -> "Line":
        """The parallel line that far to the left."""
        return Line(self.point + 1j * self.direction * distance, self.direction)

    def meet(self, other: "Line") -> complex:
        """Where the lines cross; this line's own point if they never do."""
        sine = (self.direction / other.direction).imag
        if abs(sine) < 1e-9:
            return self.point
        return self.point + self.direction * ((other.point - self.point) / other.direction).imag / sine


class Gap(NamedTuple):
    """The toes of two neighbouring braces on a chord's face. A negative `size` is an overlap."""

    joint: Joint
    toes: tuple[complex, complex]
    size: float


class Outlines:
    """`axes` (m, 2) are the members' ends, and `cuts` the points across each end, from right to left."""

    def __init__(self, design: Design) -> None:
        model, structure = design.model, design.structure
        self._layout = layout = model.layout
        self._sections, self._depths = structure.sections[0], model.offered.h[structure.sections[0]]
        built = as_built(structure)
        self.is_settled = built is not None
        self.axes = layout.points[layout.ends] + structure.bars.arms[0] if built is None else built.faces
        self.cuts: dict[End, list[complex]] = {}
        self.running_on: set[End] = set()
        """The ends at which a chord runs on as the same piece."""
        self.gaps: list[Gap] = []
        self.eccentricities: dict[str, float] = {}
        for seat in joint_layouts(design.result).values():
            self._seat(seat)
        sets = model.joints.sets
        for joint_set, placed in zip(
            sets, structure.joint_geometry if built is None else built.geometry, strict=True
        ):
            for column, joint in enumerate(model.joints[number] for number in joint_set.joints):
                self.eccentricities[joint.id] = float(placed.eccentricity[0, column])
                for pair, gap in zip(pairwise(joint.braces), placed.gaps, strict=True):
                    self.gaps.append(Gap(joint, self._toes(joint, *pair), float(gap[0, column])))
        for node in range(len(layout.points)):
            self._chord_ends(node)
        self.uncut = [
            (m, side) for m in range(len(self.axes)) for side in (0, 1) if (m, side) not in self.cuts
        ]
        """The ends in joints that no rule shapes. They stop square at the node."""
        for member, side in self.uncut:
            self._cut((member, side), Line(complex(self.axes[member, side]), 1j * self._direction(member)))

    def _direction(self, member: int) -> complex:
        vector = self.axes[member, 1] - self.axes[member, 0]
        return complex(vector / abs(vector))

    def _edges(self, end: End) -> list[Line]:
        axis = Line(self.axes[end], self._direction(end[0]))
        return [axis.beside(side * self._depths[end[0]] / 2) for side in (-1, 1)]

    def _cut(self, end: End, line: Line) -> None:
        self.cuts[end] = [edge.meet(line) for edge in self._edges(end)]

    def _seat(self, seat: JointLayout) -> None:
        """Cut the braces, or one chord at the eaves, at the chord's face, which may have a kink."""
        layout, node = self._layout, self._layout.node_ids.index(seat.node)
        at, corner = layout.points[node], seat.corner(seat.chord.section.h / 2)
        for end in layout.meeting[node]:
            if layout.member_ids[end[0]] in seat.joint["braces"]:
                feet = (
                    seat.on_face(edge.point - at, edge.direction * (1 - 2 * end[1]))
                    for edge in self._edges(end)
                )
                (first, under_first), (last, under_last) = feet
                kinked = abs(cross(under_first, under_last)) > _STRAIGHT
                self.cuts[end] = [at + point for point in (first, *[corner] * kinked, last)]

    def _toes(self, joint: Joint, first: End, second: End) -> tuple[complex, complex]:
        left, right = chord_directions(self._layout, joint.chords)

        def along(point: complex) -> float:
            return (point / (right - left)).real

        return max(self.cuts[first], key=along), min(self.cuts[second], key=along)

    def _chord_ends(self, node: int) -> None:
        """A chord reaches past what is seated on it. Where it changes section, the heavier one does."""
        layout, at = self._layout, self._layout.points[node]
        seated = [point for end in layout.meeting[node] for point in self.cuts.get(end, ())]
        chords = [end for end in layout.meeting[node] if end not in self.cuts and not layout.is_brace[end[0]]]
        if len(chords) not in (1, 2):
            return
        heavier = max(chords, key=lambda end: self._sections[end[0]])
        onward = -outwards(layout, heavier)
        reach = max([0.0, *(((point - at) / onward).real for point in seated)])
        cut = Line(at + onward * reach, 1j * onward)
        if len(chords) == 2:
            one, other = (outwards(layout, end) for end in chords)
            if abs(np.angle(one / other)) < _SHARPEST_MITRE:
                return
            if abs(np.angle(-one / other)) > _STRAIGHT:
                cut = Line(at, (one + other) / abs(one + other))
            elif self._sections[chords[0][0]] == self._sections[chords[1][0]]:
                cut = Line(at, 1j * onward)
                self.running_on.update(chords)
        for end in chords:
            self._cut(end, cut)

    def pieces(self) -> list[tuple[int, list[complex]]]:
        """The closed outline of each piece of steel, with the first of its members."""
        found = []
        for first in range(len(self.axes)):
            if (first, 0) in self.running_on and self._onward((first, 0))[1] == 1:
                continue
            last = first
            while (last, 1) in self.running_on and self._onward((last, 1))[1] == 0:
                last = self._onward((last, 1))[0]
            found.append((first, [*self.cuts[first, 0], *reversed(self.cuts[last, 1])]))
        return found

    def _onward(self, end: End) -> End:
        meeting = self._layout.meeting[self._layout.ends[end]]
        return next(other for other in meeting if other != end and other in self.running_on)
