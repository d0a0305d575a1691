"""Ranges of validity (EN 1993-1-8 5.1.5, 7.1, and tables 7.1, 7.8 and 7.20), as ratios that break above 1."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from steelwork.arrays import Mask, Values
from steelwork.checks import FAILED, Line, Rule, anywhere
from steelwork.classes import class_ratio, web_slenderness
from steelwork.joints import geometry
from steelwork.joints.flat import CODE_ANGLE
from steelwork.joints.overlap import SHEAR_FROM, Plate
from steelwork.joints.parts import Brace, LoadedChord, round_joint
from steelwork.sections import ISection, Section

_TABLES = {"RHS": "table 7.8", "CHS": "table 7.1", "I": "table 7.20", "plate": "table 7.8"}

KADAK_WARNING = (
    "EN 1993-1-8 has no rule for a plate chord. The nearest, for a division plate, ignores the brace "
    "angle and can be unsafe: Kadak (2014, 5.8) found it above the FE resistance for braces 250 mm wide "
    "on a 40 mm plate"
)


class _Limits(list[Line]):
    """The limits of one node, which mostly come from the table of its chord's shape."""

    def __init__(self, chord: Section) -> None:
        self.table = _TABLES[chord.shape]

    def add(
        self, name: str, part: str, need: str, ratio: Values, numbers: dict[str, Values], clause: str = ""
    ) -> None:
        self.append(Line(Rule(name, f"EN 1993-1-8 {clause or self.table}", need), ratio, numbers, part))

    def within(
        self, name: str, part: str, symbol: str, value: Values, least: float, most: float, clause: str = ""
    ) -> None:
        ratio = np.maximum(least / value, value / most) if least else value / most
        need = f"needs {least:g} ≤ {symbol} ≤ {most:g}" if least else f"needs {symbol} ≤ {most:g}"
        self.add(name, part, need, ratio, {symbol: value}, clause)

    def refuse(self, reason: str, where: Mask = True) -> None:
        if anywhere(where):
            self.add("not covered", "", reason, FAILED * where, {}, "chapter 7")


def not_covered(chord: Section, reason: str) -> list[Line]:
    """The limit that a node breaks when no rule applies to it."""
    limits = _Limits(chord)
    limits.refuse(reason)
    return limits


def _tube(limits: _Limits, tube: Section, part: str) -> None:
    limits.within("wall thickness", part, "t", tube.t, 2.5, 25, "7.1.1")
    if tube.shape == "CHS":
        limits.within("wall slenderness", part, "d/t", tube.h / tube.t, 10 * (part == "chord"), 50)
    else:
        limits.within("wall slenderness", part, "max(h, b)/t", np.maximum(tube.h, tube.b) / tube.t, 0, 35)
        limits.within("aspect ratio", part, "h/b", tube.h / tube.b, 0.5, 2)


def _width(limits: _Limits, chord: Section, brace: Section, part: str, k_gap: Mask) -> None:
    beta = brace.b / chord.b
    if chord.shape == "CHS":
        limits.within("width ratio β", part, "d1/d0", beta, 0.2, 1)
    elif chord.shape != "RHS":
        limits.within("width ratio β", part, "b1/b0", beta, 0, 1)
    elif brace.shape == "CHS":
        limits.within("width ratio β", part, "d1/b0", beta, 0.4, 0.8)
    else:
        limits.within("width ratio β", part, "b1/b0", beta, 0.25, 1)
    if chord.shape == "RHS" and anywhere(k_gap):
        least = np.maximum(0.1 + 0.01 * chord.b / chord.t, 0.35)
        need = "needs b1/b0 ≥ max(0.35, 0.1 + 0.01·b0/t0)"
        numbers = {"b1/b0": beta, "b0/t0": chord.b / chord.t}
        limits.add("width ratio β of a gap joint", part, need, least / beta * k_gap, numbers)


def _overlap(
    limits: _Limits, chord: Section, pair: Sequence[Brace], gap: Values, part: str, most: float
) -> None:
    lapped, on_top = gap < 0, geometry.first_overlaps(*pair)
    share = geometry.overlap_ratio(pair[0], pair[1], gap)
    ratio = np.maximum(2 - share / 0.25, share / most) * lapped
    limits.add("overlap", part, f"needs 25 % ≤ λov ≤ {100 * most:g} %", ratio, {"λov": 100 * share})
    walls = pair[0].section.t * pair[0].fy / (pair[1].section.t * pair[1].fy)
    walls = np.where(on_top, walls, 1 / walls)
    need = "the narrower brace overlaps, and needs the lower t·fy"
    limits.add("overlap order", part, need, walls * lapped, {"(ti·fyi)/(tj·fyj)": walls}, "7.1.2")
    if chord.shape == "RHS":
        widths = pair[0].section.b / pair[1].section.b
        widths = np.minimum(widths, 1 / widths)
        limits.add("overlap widths", part, "needs bi/bj ≥ 0.75", 0.75 / widths * lapped, {"bi/bj": widths})


def _division_plate(limits: _Limits, braces: Sequence[Brace], gap: Values, plate: Plate) -> None:
    for number, brace in enumerate(braces, 1):
        part, section, share = f"brace {number}", brace.section, -gap / brace.footprint
        ratio = np.maximum(2 * section.t / plate.t, section.b / plate.b)
        numbers = {"tp": plate.t, "t1": section.t, "bp": plate.b, "b1": section.b}
        limits.add("division plate", part, "needs tp ≥ 2·t1 and bp ≥ b1", ratio, numbers, "table 7.18")
        ratio = share / 0.8
        limits.add("overlap", part, "needs λov ≤ 80 %", ratio, {"λov": 100 * share}, "table 7.18")


def _neighbours(
    limits: _Limits,
    chord: Section,
    braces: Sequence[Brace],
    gaps: Sequence[Values],
    kink: Values,
    plate: Plate | None,
) -> None:
    """Limits between the braces of a K, N or KT joint."""
    three = len(braces) == 3
    least = geometry.gap_limits(chord, [brace.section for brace in braces])[0]
    from_left = geometry.angles_from_left([brace.angle for brace in braces], kink)
    for index, (pair, gap) in enumerate(zip(pairwise(braces), gaps, strict=True)):
        part = f"braces {index + 1} and {index + 2}" if three else ""
        between = from_left[index + 1] - from_left[index]
        limits.add("angle between braces", part, "needs θ ≥ 30°", 2 - between / 30, {"θ": between}, "7.1.2")
        if anywhere(gap >= 0):
            need = "needs g ≥ t1 + t2" + (" and g ≥ 0.5·(1 − β)·b0" if chord.shape == "RHS" else "")
            limits.add("gap", part, need, (2 - gap / least) * (gap >= 0), {"g": gap, "g_min": least})
        if plate is not None:
            _division_plate(limits, braces, gap, plate)
        elif anywhere(gap < 0):
            _overlap(
                limits, chord, pair, gap, part, 0.5 if three else SHEAR_FROM if chord.shape == "CHS" else 1
            )
        if chord.shape == "I":
            limits.refuse("there is no rule here for overlapping braces on an I or H chord", gap < 0)
    if three:
        limits.refuse("a KT joint needs two gaps or two overlaps", np.not_equal(gaps[0] < 0, gaps[1] < 0))
    if chord.shape != "plate":
        first, last, span = braces[0], braces[-1], geometry.span_between(braces, gaps)
        e = geometry.eccentricity(chord, first.section, first.angle, last.section, last.angle, span, kink)
        outer = _eccentricity(limits, chord, e, "", True)
        if three:  # with unequal gaps, the middle brace meets its neighbours elsewhere
            for number, e in enumerate(geometry.middle_eccentricities(chord, braces, gaps, kink), 1):
                _eccentricity(limits, chord, e, f"braces {number} and {number + 1}", outer <= 1)


def _eccentricity(limits: _Limits, chord: Section, e: Values, part: str, applies: Mask) -> Values:
    below, above = geometry.ECCENTRICITY
    relative = e / chord.h
    ratio, numbers = np.maximum(relative / below, relative / above) * applies, {"e": e, "e/h0": relative}
    limits.add("eccentricity", part, "needs −0.55 ≤ e/h0 ≤ 0.25", ratio, numbers, "5.1.5")
    return ratio


def geometric_limits(
    chord: Section,
    braces: Sequence[Brace],
    gaps: Sequence[Values],
    k_gap: Mask,
    kink: Values,
    plate: Plate | None,
    least_angle: float = CODE_ANGLE,
) -> list[Line]:
    """The limits that need no forces; `k_gap` marks the elements with K action across a gap."""
    limits = _Limits(chord)
    if isinstance(chord, ISection):
        limits.within("web depth", "chord", "dw", chord.h - 2 * (chord.t + chord.r), 0, 400)
    elif chord.shape == "plate":
        limits.refuse(KADAK_WARNING)
    else:
        _tube(limits, chord, "chord")
    for number, brace in enumerate(braces, 1):
        part = f"brace {number}"
        _tube(limits, brace.section, part)
        _width(limits, chord, brace.section, part, k_gap)
        acute = np.minimum(brace.angle, 180 - brace.angle)
        need, clause = f"needs θ ≥ {least_angle:g}°", "7.1.2" + " has 30°" * (least_angle < CODE_ANGLE)
        limits.add("angle", part, need, 2 - acute / least_angle, {"θ": acute}, clause)
        if brace.throat is not None:
            ratio = (2 - brace.throat / 3) * (brace.throat > 0)
            limits.add("weld throat", part, "a fillet needs a ≥ 3 mm", ratio, {"a": brace.throat}, "4.5.2")
    if len(braces) > 1:
        _neighbours(limits, chord, braces, gaps, kink, plate)
    return limits


def _class(limits: _Limits, part: str, ratio: Values, applies: Mask, need: str) -> None:
    limits.add("section class", part, f"needs class {need}", ratio * applies, {"(c/t)/limit": ratio})


def stress_limits(chord: LoadedChord, braces: Sequence[Brace], lapped: Mask, cross: Mask) -> list[Line]:
    """The limits that depend on the forces; `lapped` and `cross` mark overlaps and X action."""
    section, fy = chord.section, chord.grade.fy
    limits = _Limits(section)
    if section.shape == "plate":
        return limits
    limits.add(
        "chord stress", "", "the chord must not yield under N0", chord.n_axial, {"N0/Npl": chord.n_axial}
    )
    pushed: Mask = chord.compressed
    for number, brace in enumerate(braces, 1):
        part, tube, strength = f"brace {number}", brace.section, brace.fy
        _class(limits, part, class_ratio(tube, strength, 2), brace.wall_compressed, "1 or 2 in compression")
        stocky = section.shape == "RHS" and (tube.shape == "CHS" or lapped)
        if anywhere(stocky):
            ratio = class_ratio(tube, strength, 1)
            _class(
                limits, f"{part} (round or overlapping)", ratio, brace.compressed & stocky, "1 in compression"
            )
        if section.shape == "I":  # a compressed brace loads the web even where the chord is in tension
            pushed = pushed | brace.compressed
    _class(limits, "chord", class_ratio(section, fy, 2), pushed, "1 or 2 in compression")
    if anywhere(cross) and section.shape == "I":
        ratio = web_slenderness(section) / 33 * (fy / 235) ** 0.5
        _class(limits, "web of an X joint", ratio, pushed & cross, "1")
    if anywhere(cross) and section.shape == "CHS":
        slender = section.h / section.t
        limits.add(
            "wall slenderness",
            "chord of an X joint",
            "needs d/t ≤ 40",
            slender / 40 * cross,
            {"d/t": slender},
        )
    if reason := chord.rules.edition.refusal(section):
        limits.refuse(reason)
    if section.shape == "CHS" and len(braces) == 1:
        limits.extend(chord.rules.edition.chs_limits(round_joint(chord, braces[0])))
    return limits
