"""The check of a whole node: one to three braces on one face of a chord, on arrays.

A single joint, all the nodes of a truss and a table of candidates all go through `check_node`.
"""

from collections.abc import Sequence

import numpy as np

from steelwork.arrays import Mask, Values
from steelwork.checks import FAILED, Checks, Line, Rule, anywhere, largest, smallest
from steelwork.joints import between, chs, flat, geometry, overlap, plate_chord, rhs, rolled, validity
from steelwork.joints.actions import balance
from steelwork.joints.family import Family, KFamily
from steelwork.joints.geometry import Pair
from steelwork.joints.overlap import Plate
from steelwork.joints.parts import Brace, Chord, LoadedChord, Seat, masked
from steelwork.joints.results import BraceResistance, NodeChecks
from steelwork.rules import DEFAULT_RULES, Rules
from steelwork.sections import Section

__all__ = ["Brace", "Chord", "NodeChecks", "Plate", "check_node", "geometry_limits", "unsupported"]

_FAMILIES: dict[str, Family] = {"RHS": rhs, "CHS": chs, "I": rolled, "plate": plate_chord}


def unsupported(
    chord: Section, braces: Sequence[Brace], gaps: Sequence[Values] = (), plate: Plate | None = None
) -> str:
    """Why no rule applies to a node of this make-up, or "" if one does."""
    shapes = {brace.section.shape for brace in braces}
    if len(braces) > 3:
        return "there is no rule for more than three braces on one face"
    if not shapes <= {"RHS", "CHS"}:
        return "a brace must be a hollow section"
    if chord.shape == "CHS" and shapes != {"CHS"}:
        return "there is no rule here for an RHS brace on a CHS chord"
    if plate is not None and (len(braces) != 2 or chord.shape not in ("RHS", "plate")):
        return "a division plate stands between two braces, on an RHS or plate chord"
    if plate is not None and anywhere(gaps[0] >= 0):
        return "a division plate stands between braces that would overlap: the gap must be negative"
    if chord.shape == "plate" and (plate is None or braces[0].N is not None):
        return "a plate chord needs two braces and a division plate, and cannot be checked for forces"
    return ""


def _arrangement(chord: Section, braces: Sequence[Brace], pairs: Sequence[Pair]) -> tuple[Mask, Mask]:
    """Mark the elements whose braces overlap, and those where neighbours have K action across a gap."""
    if len(pairs) < 3:
        return (pairs[0].lapped, pairs[0].k_gap) if pairs else (np.False_, np.False_)
    first, second = pairs[:2]
    lapped = first.lapped & second.lapped
    reach = geometry.gap_limits(chord, [brace.section for brace in braces])[1]
    close = first.k_gap | second.k_gap | (np.maximum(first.gap, second.gap) <= reach + 1e-9)
    return lapped, np.logical_not(lapped) & close


def geometry_limits(
    chord: Section, braces: Sequence[Brace], gaps: Sequence[Values] = (), *, kink: Values = 0.0
) -> Checks:
    """Only the validity limits that need no forces, to sift candidates."""
    if reason := unsupported(chord, braces, gaps):
        return Checks([], validity.not_covered(chord, reason))
    k_gap = _arrangement(chord, braces, geometry.pairs(chord, braces, gaps))[1]
    return Checks([], validity.geometric_limits(chord, braces, gaps, k_gap, kink, None))


def check_node(
    chord: Chord,
    braces: Sequence[Brace],
    gaps: Sequence[Values] = (),
    *,
    rules: Rules = DEFAULT_RULES,
    through: Values = 0.0,
    kink: Values = 0.0,
    plate: Plate | None = None,
    least_angle: float = flat.CODE_ANGLE,
) -> NodeChecks:
    """Check the braces, listed left to right, with one gap between neighbours (negative for an overlap).

    `through` is the force on the chord's far face, normal to it and positive when it pulls away from it.
    `kink` is the chord's change of direction in degrees, positive with the braces inside, as at a ridge.
    The last of several braces then has its angle to the chord's right part, and the others to its left part.
    A `least_angle` below 30° lets flatter braces pass, by the reading in `flat.py`.
    """
    if len(gaps) != len(braces) - 1:
        raise ValueError("a node needs one gap between each two neighbouring braces")
    if reason := unsupported(chord.section, braces, gaps, plate):
        full = largest(
            0 * part
            for brace in braces
            for part in (brace.section.h, brace.angle, brace.N)
            if part is not None
        )
        failure = Line(Rule("not covered", "EN 1993-1-8 chapter 7", reason), FAILED + full, {})
        return NodeChecks([failure], validity.not_covered(chord.section, reason), [], np.False_, np.False_)

    family, loaded = _FAMILIES[chord.section.shape], LoadedChord(chord, rules)
    seats = [Seat(loaded, brace) for brace in braces]
    pairs = geometry.pairs(chord.section, braces, gaps)
    lapped, k_gap = _arrangement(chord.section, braces, pairs)
    k_family: KFamily = chs if family is chs else rhs  # a plate chord borrows the overlaps of an RHS
    coupled = [pair for pair in pairs if family is not rolled and anywhere(pair.coupled)]
    forces = balance(braces, coupled, through)
    k_modes: list[dict[int, list[Line]]] = [{} for _ in seats]
    for pair in coupled:
        k_modes[pair.left][pair.right], k_modes[pair.right][pair.left] = _k_modes(
            k_family, seats, pair, plate
        )
    as_kt = len(seats) == 3 and (family is chs or (family is rhs and k_gap))  # marks the elements
    shared, gap_area = between.gap_shear(family, seats, gaps, lapped)
    if gap_area is not None and not forces.normal:
        for seat, modes in zip(seats, shared, strict=True):
            modes.append(between.left_by_chord(seats, seat, modes[0], gap_area))
        if anywhere(as_kt):
            for modes, face in zip(shared, between.unloaded_three(k_family, seats, gaps, as_kt), strict=True):
                modes.append(face)
    results = [
        BraceResistance(family, *own, count=len(seats))
        for own in zip(seats, forces.shares, k_modes, shared, strict=True)
    ]

    demands, steeper = [], None
    if forces.normal:
        demands = [result.demand(f"brace {number}") for number, result in enumerate(results, 1)]
        if gap_area is not None:
            demands += between.chord_in_gap(family, seats, forces, gap_area, shared[0][0].value < np.inf)
        demands += between.together(family, seats, gaps, forces)
        if anywhere(as_kt):
            demands.append(between.three_braces(k_family, results, gaps, forces, as_kt))
        if family is rhs and plate is None:
            demands += [_overlap_shear(seats, pair) for pair in pairs if anywhere(pair.lapped)]
        if least_angle < flat.CODE_ANGLE and any(anywhere(flat.is_flat(brace.angle)) for brace in braces):
            steeper = check_node(
                chord, flat.steepened(braces), gaps, rules=rules, through=through, plate=plate
            )
            demands += flat.flat_demands(seats, steeper.utilisation)

    cross = largest(shares.X for shares in forces.shares) > 0
    bounds = validity.geometric_limits(chord.section, braces, gaps, k_gap, kink, plate, least_angle)
    bounds += validity.stress_limits(loaded, braces, lapped, cross)
    bounds += _exhausted(loaded, results)
    return NodeChecks(
        demands, bounds, results, lapped, k_gap, gaps, plate is not None, through=through, steepened=steeper
    )


def _exhausted(chord: LoadedChord, results: Sequence[BraceResistance]) -> list[Line]:
    """The limit broken when the chord's stress leaves a brace no resistance, even an unloaded one."""
    spent = smallest(result.N_Rd for result in results) < 1e-6
    if not anywhere(spent):
        return []
    rule = Rule(
        "no resistance left",
        "EN 1993-1-8 7.4.2, 7.5.2",
        "the chord's stress must leave the joint some resistance",
    )
    return [Line(rule, FAILED * spent, {"n": chord.n})]


def _k_modes(family: KFamily, seats: Sequence[Seat], pair: Pair, plate: Plate | None) -> Sequence[list[Line]]:
    """The modes of a pair's two braces under K action: those of a gap joint, then those of an overlap."""
    two = seats[pair.left], seats[pair.right]
    if family is chs or not anywhere(pair.lapped):
        return family.gap_modes(two, pair.gap)
    over: Sequence[list[Line]]
    if plate is None:
        over = overlap.pair_modes(*two, pair.gap, in_three=len(seats) == 3)
    else:
        over = [overlap.plate_modes(seat, pair.gap, plate) for seat in two]
    if not anywhere(pair.k_gap):
        return over
    return [
        masked(across, pair.k_gap) + masked(lapping, pair.lapped)
        for across, lapping in zip(family.gap_modes(two, pair.gap), over, strict=True)
    ]


def _overlap_shear(seats: Sequence[Seat], pair: Pair) -> Line:
    three = len(seats) == 3
    part = f"braces {pair.left + 1} and {pair.right + 1}" if three else ""
    left, right = (0.5 if three and place == 1 else 1.0 for place in (pair.left, pair.right))
    return overlap.local_shear(seats[pair.left], seats[pair.right], pair.gap, part, (left, right))
