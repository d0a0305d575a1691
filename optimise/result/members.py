"""The members in a result."""

import numpy as np

from optimise.checking.check import Verdict
from optimise.result.entries import Accounts, number, numbers, point
from optimise.result.shapes import Diagram, MemberRecord
from optimise.result.working import member_working
from optimise.truss.loads import STATIONS
from steelwork.members import section_class
from steelwork.units import KN, KNM, METRE

_LEAST_COMPRESSION = 1.0  # N


def member_records(verdict: Verdict) -> list[MemberRecord]:
    """Each member with its forces, buckling lengths and checks. Diagrams show the forces that are checked."""
    model, analysis, on = verdict.model, verdict.analysis, verdict.member_actions
    layout, offered = model.layout, model.offered
    accounts = Accounts(model, verdict.member_checks, len(layout.ends), member_working(verdict))
    secondary = (
        analysis.internal_forces(analysis.with_springs.only(slice(model.truss.ultimate))).M[:, 0].max(0)
    )
    N, V, M = (forces[:, :, 0] for forces in analysis.diagrams(analysis.checked))
    deflected = analysis.deflected[analysis.deflection[:, 0].argmax(), 0]
    records: list[MemberRecord] = []
    for member, name in enumerate(layout.member_ids):
        section, grade, axial = (
            analysis.structure.sections[0, member],
            model.grades[member],
            on.N[:, 0, member],
        )
        tube, pushed = verdict.structure.section(member), axial.argmin()
        compressed = axial[pushed] < -_LEAST_COMPRESSION
        records.append(
            {
                "id": name,
                "role": str(layout.roles[member]),
                "start": point(layout.points[layout.ends[member, 0]]),
                "end": point(layout.points[layout.ends[member, 1]]),
                "section": offered.names[section],
                "grade": grade.name,
                "N_min": number(KN.show(min(axial.min(), N[..., member].min()))),
                "N_max": number(KN.show(max(axial.max(), N[..., member].max()))),
                **accounts.of(member),
                "group": model.variables.groups[model.variables.group_of[member]].name,
                "nodes": [layout.node_ids[node] for node in layout.ends[member]],
                "length": number(layout.lengths[member]),
                "mass": number(METRE.show(offered.mass[section] * layout.lengths[member])),
                "section_class": int(section_class(tube, grade.at(tube.t).fy)),
                "M_max": number(KNM.show(on.M[:, 0, member].max())),
                "M_secondary": number(KNM.show(secondary[member])),
                "L_cr_y": number(on.Lcr_y[pushed, 0, member]) if compressed else None,
                "L_cr_z": number(np.broadcast_to(on.Lcr_z, on.N.shape)[pushed, 0, member])
                if compressed
                else None,
                "diagram": _diagram(
                    KN.show(N[..., member]), KN.show(V[..., member]), KNM.show(M[..., member])
                ),
                "deflected": [numbers(xy) for xy in np.c_[deflected[member].real, deflected[member].imag]],
            }
        )
    return records


def _diagram(N: np.ndarray, V: np.ndarray, M: np.ndarray) -> Diagram:
    """The envelopes of forces given as (stations, combinations)."""
    return {
        "x": STATIONS.tolist(),
        "N_min": numbers(N.min(1)),
        "N_max": numbers(N.max(1)),
        "V_min": numbers(V.min(1)),
        "V_max": numbers(V.max(1)),
        "M_min": numbers(M.min(1)),
        "M_max": numbers(M.max(1)),
    }
