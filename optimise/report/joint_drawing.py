"""One joint in elevation and to scale, with its gaps, eccentricity, angles and welds."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from markupsafe import Markup

from optimise.report.diagrams import POSITIVE
from optimise.report.joint_layout import Arm, JointLayout, cross, dot
from optimise.report.svg import FONT, GREY, INK, Point, path, picture, tag, text, text_width
from optimise.report.text import fixed, rounded_up
from steelwork.sections import ISection

WIDTH = 380
PRINTED_WIDTH = 94.0
"""In mm, as the style sheet prints it."""
_TALLEST, _MARGIN = 230, (48, 30)
_SCALES = (2, 2.5, 3, 4, 5, 6, 7.5, 10, 12.5, 15, 20, 25, 30, 40, 50, 75, 100, 200, 500, 1000)
_CHORD, _BRACE = "#dfe5eb", "#f3f5f8"
_AXIS: dict[str, Any] = {"stroke": GREY, "stroke_width": "0.5", "stroke_dasharray": "9 2 2 2"}
_HIDDEN: dict[str, Any] = {"stroke": INK, "stroke_width": "0.4", "stroke_dasharray": "3 2"}
_DIMENSION: dict[str, Any] = {"stroke": POSITIVE, "stroke_width": "0.6"}


def joint_svg(layout: JointLayout) -> Markup:
    return _Drawing(layout).picture()


class _Drawing:
    def __init__(self, layout: JointLayout) -> None:
        self.layout, self.joint = layout, layout.joint
        self.depth = float(layout.chord.section.h)
        self.aim = layout.aim(self.joint["eccentricity"] or 0.0)
        self.feet = [layout.feet(brace, self.aim) for brace in layout.braces]
        self.size = max(float(arm.section.h) for arm in (layout.chord, *layout.braces))
        self.tips = [self._tip(brace, feet) for brace, feet in zip(layout.braces, self.feet, strict=True)]
        self.reach = [self._reach(side) for side in (0, 1)]
        points = [*self._band(0.5), *self._band(-0.5), self.aim]
        for brace, tip in zip(layout.braces, self.tips, strict=True):
            points += [tip + turn * brace.direction * brace.section.h / 2 for turn in (1j, -1j)]
        xs, ys = [one.real for one in points], [one.imag for one in points]
        fits = min((WIDTH - 2 * _MARGIN[0]) / (max(xs) - min(xs)), _TALLEST / (max(ys) - min(ys)))
        full_size = WIDTH / PRINTED_WIDTH
        self.ratio = next((ratio for ratio in _SCALES if full_size / ratio <= fits), _SCALES[-1])
        self.scale = full_size / self.ratio
        self.middle, self.top = (min(xs) + max(xs)) / 2, max(ys)
        self.height = (max(ys) - min(ys)) * self.scale + 2 * _MARGIN[1]

    def _tip(self, brace: Arm, feet: Sequence[tuple[complex, complex]]) -> complex:
        """Far enough along the brace to stand clear of its neighbours."""
        past = max(dot(foot - self.aim, brace.direction) for foot, _ in feet)
        return self.aim + brace.direction * (past + self.size * (0.7 + 0.3 * len(self.feet)))

    def _reach(self, side: int) -> float:
        part = (self.layout.left, self.layout.right)[side]
        covered = max((dot(foot, part) for feet in self.feet for foot, _ in feet), default=2 * self.size)
        return max(covered, 0.0) + self.size * (1.1 if self.layout.sides[side] else 0.6)

    def _band(self, share: float) -> list[complex]:
        """A line along the chord, at a `share` of its depth from the axis towards the braces."""
        layout, offset = self.layout, share * self.depth
        left = layout.left * (self.reach[0] - 1j * layout.side * offset)
        return [left, layout.corner(offset), layout.right * (self.reach[1] + 1j * layout.side * offset)]

    def at(self, point: complex) -> Point:
        x = WIDTH / 2 + (point.real - self.middle) * self.scale
        return float(x), float(_MARGIN[1] + (self.top - point.imag) * self.scale)

    def line(self, points: Sequence[complex], **attributes: Any) -> Markup:
        return path(map(self.at, points), **attributes)

    def label(self, point: complex, away: complex, words: str, **attributes: Any) -> Markup:
        """Text that stands just clear of a point, in the direction `away`."""
        (x, y), half = self.at(point), text_width(words) / 2
        clear = 3 + abs(away.real) * half + abs(away.imag) * FONT / 2
        x = min(max(x + away.real * clear, half), WIDTH - half)
        return text((x, y - away.imag * clear), words, **attributes)

    def picture(self) -> Markup:
        lying_on = {top for top, _ in self.joint.get("overlaps", [])}
        order = sorted(
            range(len(self.feet)), key=lambda i: self.layout.braces[i].member["id"] not in lying_on
        )
        parts = [
            *(part for slot in order for part in self._brace(slot)),
            *self._chord(),
            *(part for slot in order for part in self._marks(slot)),
            *self._crotches(),
            *self._gaps(),
            *self._eccentricity(),
            *self._scale_bar(),
        ]
        return picture(f"Joint {self.joint['id']}, to scale", self.height + 14, parts, WIDTH)

    def _chord(self) -> Iterator[Markup]:
        layout, section = self.layout, self.layout.chord.section
        near, far = self._band(0.5), self._band(-0.5)
        yield self.line([*near, *far[::-1]], closed=True, fill=_CHORD)
        for face in (near, far):
            yield self.line(face, stroke=INK, class_="face")
        wall = {"stroke": INK, "stroke_width": "0.6"} if isinstance(section, ISection) else _HIDDEN
        for sign in (1, -1):
            yield self.line(self._band(sign * (0.5 - section.t / self.depth)), **wall)
        yield self.line(self._band(0), **_AXIS)
        if abs(cross(layout.left, layout.right)) > 1e-6:
            yield self.line([near[1], far[1]], stroke=INK)
        for end, arm in zip((0, -1), layout.sides, strict=True):
            if arm is None:
                yield self.line([near[end], far[end]], stroke=INK)
            else:
                inside = self._band(0.24 if (self.joint["eccentricity"] or 0) > 0 else -0.24)[end]
                yield self.label(inside, -arm.direction, arm.member["id"][:14], font_weight="bold")
        if not layout.braces:
            between = math.degrees(abs(cmath.phase(layout.right / layout.left)))
            yield self._arc(near[1], layout.left, layout.right, f"{fixed(between, 1)}°")

    def _brace(self, slot: int) -> Iterator[Markup]:
        brace, (left, right) = self.layout.braces[slot], self.feet[slot]

        def walls(inset: float) -> list[list[complex]]:
            feet = (foot for foot, _ in self.layout.feet(brace, self.aim, inset))
            return [
                [foot, foot + brace.direction * dot(self.tips[slot] - foot, brace.direction)] for foot in feet
            ]

        outer, corner = walls(0), [self.layout.corner(self.depth / 2)] * (left[1] != right[1])
        yield self.line([*outer[0][::-1], *corner, *outer[1]], closed=True, fill=_BRACE)
        yield from (self.line(wall, stroke=INK, class_="wall") for wall in outer)
        yield from (self.line(wall, **_HIDDEN) for wall in walls(brace.section.t))

    def _marks(self, slot: int) -> Iterator[Markup]:
        """A brace's axis, name, welds and angle."""
        layout, end, count = self.layout, self.joint["ends"][slot], len(self.feet)
        brace, leg = layout.braces[slot], math.sqrt(2) * end["throat"]
        yield self.line([self.aim, self.tips[slot]], **_AXIS)
        outwards = []
        for wall, (foot, part) in enumerate(self.feet[slot]):
            outwards.append(part if (part == layout.left) == (wall == 0) else -part)
            if 0 <= slot + wall - 1 < count - 1 and self.joint["gaps"][slot + wall - 1] < 0:
                yield self.line([foot, foot + brace.direction * self.size / 2], **_HIDDEN)
            else:
                corners = [foot, foot + outwards[-1] * leg, foot + brace.direction * leg]
                yield self.line(corners, closed=True, fill=INK, class_="weld")
        angle, words = (
            f"{fixed(end['angle'], 1)}°",
            f"{end['brace'][:14]}, a = {rounded_up(end['throat'], 1)}",
        )
        upright = 1j * math.copysign(1, (brace.direction + 0.3 * layout.normal).imag)
        highest = self.tips[slot] + upright * abs(brace.direction.real) * brace.section.h / 2
        yield self.label(highest, upright, words, font_weight="bold")
        if 0 < slot < count - 1:
            yield self.label(highest + upright * (FONT + 2) / self.scale, upright, angle, fill=POSITIVE)
        else:
            heel = int(slot > 0) if count > 1 else int(dot(brace.direction, outwards[1]) > 1e-9)
            yield self._arc(self.feet[slot][heel][0], outwards[heel], brace.direction, angle)

    def _crotches(self) -> Iterator[Markup]:
        """The weld where one brace lies on another."""
        for slot, gap in enumerate(self.joint["gaps"]):
            one, other = (brace.direction for brace in self.layout.braces[slot : slot + 2])
            if gap < 0 and abs(cross(one, other)) > 1e-6:
                start, end = self.feet[slot][1][0], self.feet[slot + 1][0][0]
                crotch = start + one * cross(end - start, other) / cross(one, other)
                leg = math.sqrt(2) * min(end["throat"] for end in self.joint["ends"][slot : slot + 2])
                yield self.line([crotch, crotch + one * leg, crotch + other * leg], closed=True, fill=INK)

    def _arc(self, centre: complex, first: complex, second: complex, words: str) -> Markup:
        turn, radius = cmath.phase(second / first), 17 / self.scale
        arc = [centre + radius * first * cmath.exp(1j * turn * step / 10) for step in range(11)]
        away = first * cmath.exp(0.5j * turn)
        across = abs(away.imag) * text_width(words) / 2 + abs(away.real) * FONT / 2 + 1
        clear = max(radius, across / self.scale / math.tan(abs(turn) / 2) - 6 / self.scale)
        label = self.label(centre + away * clear, away, words, fill=POSITIVE)
        return tag("g", self.line(arc, **_DIMENSION), label)

    def _gaps(self) -> Iterator[Markup]:
        """Dimensioned on the far side of the chord."""
        back, along = -self.layout.normal, -1j * self.layout.side * self.layout.normal
        level = max(dot(point, back) for point in [self._band(-0.5)[1], self.aim]) + 11 / self.scale
        for slot, (before, after) in enumerate(pairwise(self.feet)):
            toes, gap = (before[1][0], after[0][0]), self.joint["gaps"][slot]
            ends = [toe + back * (level - dot(toe, back)) for toe in toes]
            for toe, end in zip(toes, ends, strict=True):
                yield self.line([toe, end + back * 3 / self.scale], **_DIMENSION)
            yield self.line(ends, **_DIMENSION, class_="gap")
            words = f"{'gap' if gap >= 0 else 'overlap'} {fixed(abs(gap), 1)}"
            if len(self.feet) == 2:
                yield self.label(sum(ends) / 2 + back * 2 / self.scale, back, words, fill=POSITIVE)
            else:
                away = along * (2 * slot - 1)
                yield self.label(max(ends, key=lambda end: dot(end, away)), away, words, fill=POSITIVE)

    def _eccentricity(self) -> Iterator[Markup]:
        """Dimensioned past the chord's right end."""
        e, layout = self.joint["eccentricity"], self.layout
        x, y = self.at(self.aim)
        yield tag("circle", cx=x, cy=y, r=1.6, fill=POSITIVE, class_="aim")
        if e is None or len(self.feet) < 2:
            return
        beyond = layout.right * (self.reach[1] + 7 / self.scale)
        if round(e, 1):
            for start in (0j, self.aim):
                yield self.line([start, start + beyond + layout.right * 3 / self.scale], **_DIMENSION)
            yield self.line([beyond, self.aim + beyond], **_DIMENSION)
        yield self.label(beyond + self.aim / 2, layout.right, f"e {fixed(e, 1)}", fill=POSITIVE)

    def _scale_bar(self) -> Iterator[Markup]:
        length, y = 100 if self.ratio <= 15 else 500, self.height + 7
        right = 4 + length * self.scale
        yield path([(4, y - 3), (4, y), (right, y), (right, y - 3)], stroke=INK, class_="scale")
        yield text((right + 4, y - 1), f"{length} mm; 1:{self.ratio:g} on A4", anchor="start", fill="#59636e")
