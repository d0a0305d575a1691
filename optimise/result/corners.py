"""The eaves, the knees and the joints that the user designs, in a result: their records and conditions."""

from collections.abc import Iterable, Iterator

import numpy as np

from optimise.checking.check import Verdict
from optimise.checking.corners import is_reversed
from optimise.result.entries import Accounts, number, point
from optimise.result.shapes import BraceEnd, CheckResult, EndForces, JointRecord
from optimise.result.welds import welded
from optimise.result.working import seated_chord
from optimise.truss.columns import column_nodes
from optimise.truss.joints import End, outwards
from optimise.truss.model import TrussModel
from optimise.wording import some
from steelwork.joints.flat import is_flat
from steelwork.joints.knee import KneeChecks
from steelwork.joints.results import NodeChecks
from steelwork.units import KN, KNM

_PLATE = (
    "The mitre needs a plate at least 1.5 times as thick as the thicker wall, and 10 mm (EN 1993-1-8 table "
    "7.16), with both tubes welded to it at full strength."
)
_BUTT_WELD = "The mitre must be butt-welded at full strength; it needs no plate (EN 1993-1-8 table 7.16)."
_CAPPED = (
    "{} must be cut to sit on {}, which must run on past its whole footprint and be closed by a welded plate."
)


def _bare_record(verdict: Verdict, i: int, kind: str) -> JointRecord:
    layout, joint = verdict.model.layout, verdict.model.joints[i]
    rigid = joint.corner == "knee" or verdict.model.spec.truss.joints == "rigid"
    return {
        "id": joint.id,
        "at": point(layout.points[joint.node]),
        "chord": layout.member_ids[joint.chord_members[0]] if joint.chord_members else None,
        "braces": [layout.member_ids[member] for member, _ in joint.braces],
        "type": kind,
        "gap": None,
        "gaps": [],
        "eccentricity": None,
        "S_ini": [None] * len(joint.braces),
        "utilisation": 0.0,
        "governing": "designed separately",
        "violations": [],
        "checks": [],
        "flexibility": "rigid" if rigid else "pinned",
        "matrix": None,
        "details": [],
        "ends": [],
    }


def corner_records(verdict: Verdict, accounts: Accounts) -> dict[int, JointRecord]:
    """By the joint's number."""
    model, records = verdict.model, {}
    for i, joint in enumerate(model.joints):
        if joint.separate:
            records[i] = _bare_record(verdict, i, "separate")
            records[i]["forces"] = _end_forces(verdict, model.layout.meeting[joint.node])
    for corners, checks in zip(model.joints.corners, verdict.corner_checks, strict=True):
        swapped = is_reversed(model, corners, verdict.structure.designs)[0]
        for column, i in enumerate(corners.joints.tolist()):
            record: JointRecord = {**_bare_record(verdict, i, corners.kind), **accounts.of(i)}
            records[i], record["limits"] = record, accounts.limits(i)
            if isinstance(checks, KneeChecks):
                needed = np.asarray(checks.without_plate)[..., column].max() > 1
                record["details"] = [_PLATE if needed else _BUTT_WELD]
            elif isinstance(checks, NodeChecks):
                through, seated = corners.ends[::2, column][:: -1 if swapped[column] else 1].tolist()
                end = _seated_end(verdict, checks, i, column, through // 2, divmod(seated, 2))
                record["chord"], record["braces"] = model.layout.member_ids[through // 2], [end["brace"]]
                record["ends"], record["eccentricity"] = [end], 0.0
                record.update(welded(checks, column, record["braces"], seated_chord(verdict, i)))
                roles = (f"the {model.layout.roles[one // 2]} chord" for one in (seated, through))
                record["details"] = [_CAPPED.format(*roles).capitalize()]
    return records


def _seated_end(verdict: Verdict, checks: NodeChecks, i: int, column: int, chord: int, end: End) -> BraceEnd:
    model, joint = verdict.model, verdict.model.joints[i]
    depth = model.offered.h[verdict.structure.sections[0, chord]]
    reach = depth / 2 / np.sin(np.radians(joint.angles[0]))
    full, needed = (
        np.broadcast_to(throat(0), np.shape(checks.worst))[..., column].max()
        for throat in (checks.full_throat, checks.throat)
    )
    return {
        "brace": model.layout.member_ids[end[0]],
        "angle": number(joint.angles[0]),
        "face": point(model.layout.points[joint.node] + reach * outwards(model.layout, end)),
        "S_ini": None,
        "lower": None,
        "upper": None,
        "S_used": None,
        "C_ini": None,
        "source": "rigid" if model.spec.truss.joints == "rigid" else "pinned",
        "throat": number(full),
        "throat_needed": number(needed),
        "surrogate": None,
    }


def _end_forces(verdict: Verdict, ends: list[End]) -> list[EndForces]:
    model = verdict.model
    N, V, M = (forces[[0, -1], :, 0] for forces in verdict.analysis.diagrams(verdict.analysis.checked))
    return [
        {
            "combination": combination.name,
            "member": model.layout.member_ids[member],
            "N": number(KN.show(N[end, c, member])),
            "V": number(KN.show(V[end, c, member])),
            "M": number(KNM.show(M[end, c, member])),
        }
        for c, combination in enumerate(model.truss.combinations[: model.truss.ultimate])
        for member, end in ends
    ]


def _envelopes(forces: list[EndForces]) -> Iterable[str]:
    for member in dict.fromkeys(one["member"] for one in forces):
        N, V, M = np.array([(one["N"], one["V"], one["M"]) for one in forces if one["member"] == member]).T
        axial = " to ".join(dict.fromkeys(f"{round(force, 1) + 0:.1f}" for force in (N.min(), N.max())))
        yield f"{member} N = {axial} kN, V = {np.abs(V).max():.1f} kN, M = {np.abs(M).max():.2f} kNm"


def separate_joints(model: TrussModel, result: CheckResult) -> Iterator[str]:
    for joint, record in zip(model.joints, result["joints"], strict=True):
        if joint.separate:
            parts = ["Its members are taken to meet in one point"]
            parts += [f"with {record['flexibility']} ends on {some(record['braces'])}"] * bool(joint.braces)
            parts += ["and the node as held sideways"] * (not joint.chord_members)
            yield (
                f"Joint {joint.id} is not checked: design it for {'; '.join(_envelopes(record['forces']))}. "
                f"{', '.join(parts)}."
            )


def flat_joints(model: TrussModel, result: CheckResult) -> Iterator[str]:
    flat = {
        joint["id"]: end["angle"]
        for joint in result["joints"]
        for end in sorted(joint["ends"], key=lambda end: -end["angle"])
        if is_flat(end["angle"]) and (joint["type"] == "eaves" or is_flat(model.least_angle))
    }
    if flat:
        yield (
            f"Flat joints are outside EN 1993-1-8: it stops at 30°, and {some(flat)} go down to "
            f"{min(flat.values()):.1f}°. By a cautious reading that no test confirms, each is checked at "
            "its own angle and at 30°, and without the wall at its heel. Agree the welds with the workshop."
        )


def eccentric_joints(result: CheckResult) -> Iterator[str]:
    """The way out where the limit on eccentricity fails, which heavier sections seldom mend."""
    if names := [joint["id"] for joint in result["joints"] if joint["governing"].startswith("eccentricity")]:
        yield (
            f"The axes of the braces meet too far from the chord's at {some(names)}. Try longer panels, "
            "deeper chords or rules.overlap = true, or list the node in truss.designed_separately."
        )


def columns(model: TrussModel) -> Iterator[str]:
    if nodes := column_nodes(model.layout):
        yield (
            "Columns and portals are not covered: the members through "
            f"{some(model.layout.node_ids[node] for node in sorted(nodes))} stand like a column, and no sway "
            "imperfection or base is checked."
        )
