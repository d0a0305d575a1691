"""What `joint` tells of a checked joint: resistances, limits, geometry, and what the verdict rests on."""

from collections.abc import Sequence
from itertools import pairwise

from krigtruss.api.joint_results import BraceResult, JointGeometry, JointLimit, JointResult, PartSizes
from steelwork.checks import Checks, present
from steelwork.joints import detailing, geometry
from steelwork.joints.node import Brace, Chord, NodeChecks
from steelwork.rules import Rules
from steelwork.sections import ISection, Section
from steelwork.units import KN, KNM

_SAME_FORCE = 50.0  # N; a smaller difference does not show in a note


def describe(
    checks: NodeChecks,
    chord: Chord,
    braces: Sequence[Brace],
    gaps: list[float],
    rules: Rules,
    plate: Section | None,
) -> JointResult:
    loaded = braces[0].N is not None
    e = None
    if gaps and chord.section.shape != "plate":
        first, last, span = braces[0], braces[-1], geometry.span_between(braces, gaps)
        e = float(
            geometry.eccentricity(chord.section, first.section, first.angle, last.section, last.angle, span)
        )
    results = [_brace_result(checks, index, brace) for index, brace in enumerate(braces)]
    return {
        "type": checks.kind(),
        "chord": chord.section.name,
        "grade": chord.grade.name,
        "rules": rules.title,
        "valid": bool(checks.valid),
        "violations": checks.violations(),
        "gaps": gaps,
        "eccentricity": e,
        "braces": results,
        "utilisation": float(checks.utilisation) if loaded else None,
        "passed": bool(checks.passed) if loaded else None,
        "checks": checks.explain(),
        "details": checks.details(),
        "notes": _notes(checks, chord, braces, rules),
        "warnings": _standing(rules) + detailing.narrow_gaps([one.seat for one in checks.braces], gaps, ()),
        "limits": _limits(checks),
        "geometry": _geometry(chord, braces, gaps, plate),
    }


def _limits(checks: NodeChecks) -> list[JointLimit]:
    return [
        {
            "name": line.name,
            "clause": line.rule.clause,
            "formula": line.rule.formula,
            **present(line.numbers, ()),
            "broken": not Checks([], [line]).valid,
        }
        for line in checks.bounds
    ]


def _sizes(section: Section) -> PartSizes:
    if isinstance(section, ISection):
        r, tw = float(section.r), float(section.tw)
    else:
        r, tw = 0.0 if section.shape == "plate" else float(section.r_out), None
    h, b, t = map(float, (section.h, section.b, section.t))
    return {"shape": section.shape, "h": h, "b": b, "t": t, "r": r, "tw": tw}


def _geometry(
    chord: Chord, braces: Sequence[Brace], gaps: list[float], plate: Section | None
) -> JointGeometry:
    return {
        "chord": _sizes(chord.section),
        "braces": [_sizes(brace.section) for brace in braces],
        "plate": None if plate is None else _sizes(plate),
        "on_top": [
            None if gap >= 0 or plate is not None else left if geometry.first_overlaps(*pair) else left + 1
            for left, (pair, gap) in enumerate(zip(pairwise(braces), gaps, strict=True), 1)
        ],
    }


def _brace_result(checks: NodeChecks, index: int, brace: Brace) -> BraceResult:
    found = checks.braces[index]
    governing = {load: found.governing_mode(load, ())[1].rule.name for load in ("N", "Mip", "Mop")}
    return {
        "section": brace.section.name,
        "grade": brace.grade.name,
        "angle": float(brace.angle),
        "N_Rd": round(KN.show(float(found.N_Rd)), 9),
        "Mip_Rd": round(KNM.show(float(found.Mip_Rd)), 9),
        "Mop_Rd": round(KNM.show(float(found.Mop_Rd)), 9),
        "governing": governing["N"],
        "governing_Mip": governing["Mip"],
        "governing_Mop": governing["Mop"],
        "modes": checks.modes(index),
        "throat_full": float(checks.full_throat(index)),
        "throat_needed": None if brace.N is None else float(checks.throat(index)),
    }


def _standing(rules: Rules) -> list[str]:
    if rules.in_force:
        return []
    return [f"This rule set is {'research' if rules.research else 'a draft'}, not a standard."]


def _notes(checks: NodeChecks, chord: Chord, braces: Sequence[Brace], rules: Rules) -> list[str]:
    kind, notes = checks.kind(), _standing(rules)
    parts = {"the chord": chord.section} | {f"brace {i}": one.section for i, one in enumerate(braces, 1)}
    if hot := [name for name, section in parts.items() if section.hot]:
        notes.append(f"Taken as hot-finished (EN 10210): {', '.join(hot)}.")
    if braces[0].N is None:
        balanced = " and balanced by the others" if len(braces) > 1 else ""
        notes.append(f"No brace force was given: each brace is taken as compressed{balanced}.")
    if len(chord.N) == 2 and abs(float(chord.N[0] - chord.N[1])) > _SAME_FORCE:
        least, most = sorted(KN.show(float(force)) for force in chord.N)
        notes.append(
            f"The chord carries {least:.1f} kN on one side, and by statics {most:.1f} kN on the other."
        )
    if kind == "separate-Y":
        notes.append("The gap exceeds 1.5·(1 − β)·b0, so the braces act as separate Y joints.")
    if kind.startswith("KT") and braces[0].N is None:
        notes.append(
            "Two braces of one sign share the chord face's N_Rd·sin θ: give the forces to check that."
        )
    if kind.startswith("KT") and chord.section.shape == "RHS" and 2 not in checks.braces[0].shares.links:
        notes.append("The outer braces are too far apart for K action: they balance each other as Y joints.")
    if kind == "X":
        notes.append("The part on the far face must be in line with the brace, and at least as large.")
    notes += checks.details() + checks.welding()
    notes.append("The chord is taken to run on past the joint; an end close to it needs a cap plate.")
    notes.append("The members themselves need their own check by EN 1993-1-1.")
    return notes
