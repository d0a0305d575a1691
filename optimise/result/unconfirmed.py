"""The rules that could not be confirmed against an open source, as far as one truss uses them.

docs/validation.md has the whole list. Keep the two in step.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import cast

import numpy as np

from optimise.checking.annex_bb import uses_annex_bb
from optimise.checking.check import Verdict
from optimise.result.shapes import CheckEntry, CheckResult, JointRecord, MemberRecord, Unconfirmed
from steelwork.joints.results import NodeChecks

_Part = MemberRecord | JointRecord
_Test = Callable[[_Part], bool]
_NO_MOMENT = 1e-4  # kNm


def unconfirmed_rules(verdict: Verdict, result: CheckResult) -> list[Unconfirmed]:
    """Those that govern a member or a joint come first."""
    rules = [*_of_members(verdict, result), *_of_joints(verdict, result), *_of_materials(result)]
    return sorted((rule for rule in rules if rule["applies"]), key=lambda rule: not rule["governs"])


def _rule(rule: str, treatment: str, parts: Iterable[_Part], governs: _Test | None = None) -> Unconfirmed:
    parts = list(parts)
    return {
        "rule": rule,
        "treatment": treatment,
        "applies": [part["id"] for part in parts],
        "governs": [part["id"] for part in parts if governs and governs(part)],
    }


def _by(*words: str) -> _Test:
    """Whether the name of a part's governing check or limit holds one of the words."""
    return lambda part: any(word in part["governing"] for word in words)


def _always(part: _Part) -> bool:
    return True


def _value(check: CheckEntry, symbol: str) -> float:
    return cast(float, check["values"].get(symbol, [0.0])[0])


def _of_members(verdict: Verdict, result: CheckResult) -> Iterator[Unconfirmed]:
    model, members = verdict.model, result["members"]

    def beyond_flexural(part: _Part) -> bool:
        if not part["governing"].startswith("buckling"):
            return _by("cross-section", "shear", "lateral-torsional")(part)
        return _value(part["checks"][0], "M_Ed") > _NO_MOMENT

    yield _rule(
        "Member rules other than class and flexural buckling",
        "The interaction of axial force, shear and moment, annex B and lateral-torsional buckling are tested "
        "by hand calculation only.",
        members,
        beyond_flexural,
    )
    by_eigenvalue = [one for one in members if model.lateral and one["role"] != "brace"]
    shortened = {
        "buckling out of plane": {
            one["id"]
            for one, spacing in zip(members, verdict.buckling.between_restraints, strict=True)
            if one["L_cr_z"] and one["L_cr_z"] < spacing - 1e-3 and one not in by_eigenvalue
        },
        "buckling in plane": {one["id"] for one in members if one["L_cr_y"] and uses_annex_bb(model)},
    }
    yield _rule(
        "Buckling lengths by EN 1993-1-1 annex BB.1.3",
        "They are 0.9 of the length for a continuous hollow chord, and 0.75 for a narrow welded brace.",
        (one for one in members if any(one["id"] in ids for ids in shortened.values())),
        lambda part: part["id"] in shortened.get(part["governing"], ()),
    )
    yield _rule(
        "Buckling out of the plane by EN 1993-1-1 5.2.2, 5.3.2(11), 5.3.3, 6.3.4 and table 5.1",
        "The chords take their slenderness from the critical load factor, and the first three modes serve "
        "as imperfections.",
        members if model.lateral else [],
        lambda part: _by("holding")(part) or (part in by_eigenvalue and _by("out of plane")(part)),
    )
    yield _rule(
        "Secondary moments by EN 1993-1-8 5.1.5(3)",
        "They are left out of the checks, as every member is at least six times as long as it is deep.",
        [] if verdict.analysis.counts_moments[0] else members,
    )


def _sheared_as_x(verdict: Verdict) -> set[str]:
    """The joints of RHS chords in which X action brings in the mode of chord shear."""
    found = set()
    for joints, checks in verdict.joint_checks:
        for brace in checks.braces if isinstance(checks, NodeChecks) else ():
            for mode in brace.actions.get("X", ()) if brace.seat.chord.section.shape == "RHS" else ():
                if mode.rule.name == "chord shear":
                    active = np.logical_and(np.isfinite(mode.value), np.greater(brace.shares.X, 1e-9))
                    columns = np.broadcast_to(active, np.shape(checks.worst)).any((0, 1))
                    found |= {verdict.model.joints[i].id for i in joints[columns]}
    return found


def _of_joints(verdict: Verdict, result: CheckResult) -> Iterator[Unconfirmed]:
    properties = {one["section"]: one for one in result["section_properties"]}
    section = {one["id"]: properties[one["section"]] for one in result["members"]}
    joints = [one for one in result["joints"] if one["ends"] and one["chord"]]

    def on(shape: str) -> list[JointRecord]:
        return [one for one in joints if section[one["chord"] or ""]["shape"] == shape]

    def checked_for(*words: str) -> list[JointRecord]:
        return [
            one
            for one in result["joints"]
            if any(c["utilisation"] > 0 and c["name"].startswith(words) for c in one["checks"])
        ]

    def is_bent(check: CheckEntry) -> bool:
        return abs(_value(check, "Mip_Ed")) > _NO_MOMENT

    yield _rule(
        "Overlaps of 25 to 50 %",
        "The side walls count as 2·h·λov/50 − 4·t, as the corrigendum is reported to have it.",
        (one for one in on("RHS") if any(0 < _value(c, "λov") < 50 for c in one.get("limits", ()))),
        _by("brace failure", "efficiency"),
    )
    yield _rule(
        "Shear under overlapping braces",
        "It is checked by the CIDECT formula, with the hidden toe not welded.",
        checked_for("overlap shear"),
        _by("overlap shear"),
    )
    yield _rule(
        "Limits on overlaps",
        "The narrower brace lies on top. On an RHS chord it has at least 0.75 of the other's width, and a "
        "compressed brace is class 1.",
        (one for one in joints if one.get("overlaps")),
        _by("overlap order", "overlap widths", "overlapping)"),
    )
    yield _rule(
        "Round braces on RHS chords",
        "They need 0.4 ≤ d1/b0 ≤ 0.8 and class 1. The factor π/4 is applied to moments too.",
        (one for one in on("RHS") if any(section[name]["shape"] == "CHS" for name in one["braces"])),
        lambda part: _by("width ratio", "(round")(part) or is_bent(part["checks"][0]),
    )
    yield _rule(
        "The limits of eccentricity, and 30° between braces",
        "A joint fails outside them.",
        (one for one in joints if one["gaps"]),
        _by("eccentricity", "angle between"),
    )
    yield _rule(
        "KT joints, EN 1993-1-8 tables 7.6 and 7.15",
        "They are checked with the mean of three braces, and pair by pair. The tenth of the largest force "
        "below which a brace counts as partly idle is the program's own choice.",
        (one for one in on("RHS") + on("CHS") if len(one["ends"]) == 3),
        _always,
    )
    crossed = _sheared_as_x(verdict)
    yield _rule(
        "Chord shear in X action below β = 1",
        "It is checked for an inclined brace above β = 0.85, and for any brace once cos θ > h1/h0.",
        (one for one in joints if one["id"] in crossed),
        _by("chord shear, brace"),
    )
    yield _rule(
        "Moments on I and H chords, EN 1993-1-8 table 7.22",
        "The resistances are 0.5·fy0·tw·bw·(h1 − t1) and fy1·t1·peff·(h1 − t1).",
        (one for one in on("I") if any(map(is_bent, one["checks"]))),
        lambda part: is_bent(part["checks"][0]),
    )
    yield _rule(
        "The shape of braces on I and H chords",
        "They may have 0.5 ≤ h1/b1 ≤ 2, where the standard may allow only square ones.",
        (one for one in on("I") if any(section[name]["h"] != section[name]["b"] for name in one["braces"])),
        _by("aspect ratio"),
    )
    yield _rule(
        "The draft of 2018",
        "Qf has the exponent 0.1 in tension. The axial, K and I-chord formulas are those of 2005, with Cf, "
        "Qf and fy ≤ 0.8·fu.",
        joints if verdict.model.rules.draft else [],
        _always,
    )
    yield _rule(
        "Knees, EN 1993-1-8 table 7.16",
        "Each tube needs N/Npl + M/Mpl ≤ 1, with a plate in the mitre where the table asks for one.",
        (one for one in result["joints"] if one["type"] == "knee"),
        _always,
    )
    yield _rule(
        "Joints flatter than 30°",
        "The standard has no rule. By the program's own reading they must also pass at 30°, and without the "
        "wall at the heel.",
        checked_for("joint taken at 30°"),
        _always,
    )
    yield _rule(
        "The effective length of a weld on a CHS chord",
        "It follows AISC 360-22, and affects only the throat that the forces need.",
        on("CHS"),
    )
    yield _rule(
        "The notes on butt-welded toes and on filler metal",
        "They are given as recalled from EN 1993-1-8 4.3.2.1 and EN 1993-1-12.",
        (one for one in joints if any("toe" in text or "filler" in text for text in one.get("welding", ()))),
    )


def _of_materials(result: CheckResult) -> Iterator[Unconfirmed]:
    properties = {(one["section"], one["grade"]): one for one in result["section_properties"]}
    members = [(one, properties[one["section"], one["grade"]]) for one in result["members"]]
    yield _rule(
        "The tensile strength of S600, S650 and S690",
        "It is taken as 650, 700 and 770 MPa.",
        (one for one, _ in members if one["grade"] in ("S600", "S650", "S690")),
    )
    yield _rule(
        "The yield strength of S650 and S700 in walls above 8 mm",
        "It is taken as 630 and 680 MPa.",
        (one for one, its in members if one["grade"] in ("S650", "S700") and its["t"] > 8),
        _always,
    )
    yield _rule(
        "The catalogue's sizes of IPE, HEA, HEB and CHS sections",
        "Only three rolled sizes are tested against their tabulated properties.",
        (one for one, its in members if its["shape"] != "RHS"),
    )
