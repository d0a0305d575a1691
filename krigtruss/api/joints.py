"""Design resistance of one welded joint, and partial factors for it by Monte Carlo."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from krigtruss.api.calibration import calibrate
from krigtruss.api.joint_account import describe
from krigtruss.api.joint_input import number, read_brace, read_chord, read_load
from krigtruss.api.joint_results import JointResult
from steelwork.arrays import Values
from steelwork.catalogue import COLD, parse_finish, parse_plate
from steelwork.errors import InputError
from steelwork.joints import geometry
from steelwork.joints.actions import chord_sides
from steelwork.joints.node import Brace, Plate, check_node, unsupported
from steelwork.rules import parse_rules
from steelwork.units import KN, KNM

__all__ = ["calibrate", "joint"]

_MAX_GAP = 10_000.0


def joint(
    chord: str,
    brace: str,
    angle: float = 90.0,
    grade: str = "S355",
    *,
    brace_grade: str | None = None,
    chord_force: float = 0.0,
    chord_moment: float = 0.0,
    force: float | None = None,
    moment: float | None = None,
    moment_op: float | None = None,
    brace2: str | None = None,
    angle2: float | None = None,
    force2: float | None = None,
    moment2: float | None = None,
    brace3: str | None = None,
    angle3: float | None = None,
    force3: float | None = None,
    moment3: float | None = None,
    gap: float | None = None,
    gap2: float | None = None,
    overlap: float | None = None,
    plate: str | None = None,
    cross: bool = False,
    weld: float | None = None,
    rules: str = "en2005",
    gamma_m0: float = 1.0,
    gamma_m2: float = 1.25,
    gamma_m5: float = 1.0,
    far_force: float | None = None,
    finish: str = COLD,
) -> JointResult:
    """Every failure mode of a welded joint, its validity, and with brace loads its utilisation.

    Units are mm, degrees, kN and kNm; tension is positive. One brace makes a T or Y joint, or an X joint with
    `cross`. Two make a K or N joint, with a `gap` (negative for an overlap) or an `overlap` in per cent, and
    perhaps a division `plate`. Three, from left to right, make a KT joint. `chord_force` and `chord_moment`
    are those of the more compressed side; the force on the other side and in the gap follows by statics.
    `far_force` is a load or a reaction on the chord's far face, negative when it presses on it. `weld` is a
    fillet's throat, or 0 for a butt weld; without it the welds are full-strength. `finish` is that of the
    tubes: "cold-formed" or "hot-finished".
    """
    rule_set = parse_rules(rules, gamma_M0=gamma_m0, gamma_M2=gamma_m2, gamma_M5=gamma_m5)
    base = read_chord(chord, grade, chord_force, chord_moment, parse_finish(finish))
    given = [
        ("", brace, angle, force, moment),
        ("2", brace2, angle2, force2, moment2),
        ("3", brace3, angle3, force3, moment3),
    ]
    braces = _braces(given, grade if brace_grade is None else brace_grade, moment_op, weld, finish)
    gaps = _gaps(braces, gap, gap2, overlap)
    bar = None if plate is None else parse_plate(plate)
    divider = None if bar is None else Plate(bar.b, bar.t, base.grade)
    if reason := unsupported(base.section, braces, gaps, divider):
        raise InputError(reason)

    through: Values = 0.0
    if far_force is not None:
        if cross or braces[0].N is None:
            raise InputError("far_force needs the brace forces, and does not go with cross")
        through = read_load("far_force", far_force, KN)
    if cross:
        if len(braces) > 1:
            raise InputError("cross: an X joint takes one brace, which stands for both sides of the chord")
        if braces[0].N == 0:  # a moment alone still acts on an X joint
            braces[0] = replace(braces[0], N=-1e-9)
        through = -1.0 if braces[0].N is None else braces[0].N * braces[0].sine
    elif braces[0].N is not None:
        base = replace(base, N=chord_sides(base.N[0], braces))
    checks = check_node(base, braces, gaps, rules=rule_set, through=through, plate=divider)
    return describe(checks, base, braces, gaps, rule_set, bar)


def _braces(
    given: list[Any], grade: str, moment_op: float | None, weld: float | None, finish: str
) -> list[Brace]:
    """Build the braces from (suffix, section, angle, force, moment); all have forces, or none."""
    present = [row for row in given if row[1] is not None or not row[0]]
    for suffix, section, *values in given[1:]:
        if section is None and any(value is not None for value in values):
            raise InputError(f"angle{suffix}, force{suffix} and moment{suffix} need brace{suffix}")
    if present != given[: len(present)]:
        raise InputError("brace3 needs brace2, the middle brace of a KT joint")
    loaded = moment_op is not None or any(value is not None for row in present for value in row[3:])
    braces = []
    for suffix, section, angle, force, moment in present:
        if angle is None:
            raise InputError(f"brace{suffix} needs angle{suffix}")
        if loaded and force is None and len(present) > 1:
            raise InputError(f"force{suffix} is missing: give the force in every brace, or in none")
        middle = suffix == "2" and len(present) == 3
        one = read_brace(
            section, grade, angle, weld, suffix=suffix, steepest=175.0 if middle else 90.0, finish=finish
        )
        if loaded:
            N = read_load(f"force{suffix}", force or 0, KN)
            M = read_load(f"moment{suffix}", moment or 0, KNM)
            M_op = 0.0 if suffix else read_load("moment_op", moment_op or 0, KNM)
            one = replace(one, N=N, M=M, M_op=M_op)
        braces.append(one)
    return braces


def _gaps(
    braces: Sequence[Brace], gap: float | None, gap2: float | None, overlap: float | None
) -> list[float]:
    if gap2 is not None and (len(braces) < 3 or gap is None):
        raise InputError("gap2 lies between brace2 and brace3, and needs both, and gap")
    if len(braces) == 1:
        if gap is not None or overlap is not None:
            raise InputError("a gap or an overlap needs brace2")
        return []
    if (gap is None) == (overlap is None):
        raise InputError("two or three braces need either gap (mm) or overlap (%)")
    if overlap is not None:
        share = number("overlap", overlap, 1, 200, "%") / 100
        return [share * float(geometry.overlap_limits(*pair)[0]) for pair in pairwise(braces)]
    named = (("gap", gap), ("gap2", gap if gap2 is None else gap2))[: len(braces) - 1]
    return [number(name, value, -_MAX_GAP, _MAX_GAP, "mm") for name, value in named]
