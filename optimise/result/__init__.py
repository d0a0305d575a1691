"""The result of checking one design, as plain values in mm, kN, kNm and kg."""

from pathlib import Path

import numpy as np

from optimise.checking.as_built import as_built
from optimise.checking.buckling import Buckling
from optimise.checking.check import Verdict
from optimise.result.basis import design_basis, section_records
from optimise.result.conditions import conditions
from optimise.result.design_file import design_toml
from optimise.result.entries import entry, number, point
from optimise.result.fabrication import cutting_list, failing_as_built, narrow_gaps, outside_limits
from optimise.result.joints import JointRecords
from optimise.result.lateral import critical_factor, lateral_record, uses_springs
from optimise.result.load_cases import load_case_records
from optimise.result.members import member_records
from optimise.result.notes import assumptions, inputs, warnings
from optimise.result.shapes import (
    CheckEntry,
    CombinationRecord,
    CriticalFactors,
    DesignResult,
    ObjectiveValues,
    StiffnessInterval,
    SupportRecord,
    VerdictSummary,
)
from optimise.result.unconfirmed import unconfirmed_rules
from optimise.result.working import whole_truss_working
from optimise.sizing.space import price
from optimise.truss.combinations import Patterned
from optimise.truss.load_cases import case_names
from optimise.truss.loads import describe
from optimise.truss.model import TrussModel
from optimise.truss.objectives import objectives_by_group
from optimise.truss.spec import Combination
from optimise.truss.surrogates import K_MATRIX, Y_MATRIX
from steelwork.checks import FAILED, explained
from steelwork.units import KN

_USES = {
    "S_ini": "rotational springs",
    Y_MATRIX: "flexibility of T and Y joints",
    K_MATRIX: "flexibility of K, N and KT joints",
    "C_ini": "axial springs",
    "S_op": "springs out of the plane",
    "N_pl": "axial resistance of T and Y joints",
    "M_pl": "moment resistance of T and Y joints",
}


def design_result(model: TrussModel, design: np.ndarray, *, folder: Path | None = None) -> DesignResult:
    """Check a design and give the full account. `folder` is where its truss file will be saved."""
    model = model.by_code_alone()
    verdict = Verdict(Buckling(model), design[None])
    built = as_built(verdict.structure)
    spec, layout, truss = model.spec, model.layout, model.truss
    joints = JointRecords(verdict)
    members, whole = member_records(verdict), _whole_checks(verdict)
    ranked = sorted(
        [(FAILED, "loads", fault) for fault in model.load_review.faults]
        + [(part["utilisation"], f"member {part['id']}", part["governing"]) for part in members]
        + [(part["utilisation"], f"joint {part['id']}", part["governing"]) for part in joints.records]
        + [(check["utilisation"], "whole truss", check["name"]) for check in whole.values()],
        key=lambda row: -row[0],
    )
    summary, properties = _summary(verdict), section_records(verdict)
    result: DesignResult = {
        **summary,
        **objectives(model, design),
        "name": spec.name or Path(spec.source).stem,
        "project": spec.project.given(),
        "governing": f"{ranked[0][1]}: {ranked[0][2]}",
        "deflection_limit": model.allowed_deflection,
        "deflection_combination": whole["deflection"]["combination"],
        "alpha_cr": _critical_factors(verdict),
        "lateral": lateral_record(verdict),
        "sections": sections(model, design),
        "section_properties": properties,
        "basis": design_basis(model, members, properties),
        "failures": [{"where": where, "check": name, "utilisation": u} for u, where, name in ranked if u > 1],
        "members": members,
        "joints": joints.records,
        "cutting": cutting_list(verdict, built),
        "checks": list(whole.values()),
        "nodes": [
            {"id": name, "at": point(at)} for name, at in zip(layout.node_ids, layout.points, strict=True)
        ],
        "supports": _supports(verdict),
        "inputs": inputs(model),
        "loads": [
            {"name": name, "kind": load.kind, "description": describe(load)}
            for name, load in zip(case_names(spec), spec.loads, strict=True)
        ],
        "load_cases": load_case_records(verdict),
        "combinations": [_combination(one) for one in truss.combinations],
        "models": [
            {"name": truss.surrogates[target].name, "version": truss.surrogates[target].version, "use": use}
            for target, use in _USES.items()
            if target in joints.targets or (target == "S_op" and uses_springs(verdict))
        ],
        "fallbacks": joints.fallbacks,
        "stiffness_interval": _interval(verdict, summary["feasible"]),
        "assumptions": assumptions(verdict),
        "design_toml": design_toml(model, design, folder),
        "conditions": [],
        "warnings": [],
    }
    result["basis"]["unconfirmed"] = unconfirmed_rules(verdict, result)
    result["conditions"], result["warnings"] = conditions(verdict, result), warnings(verdict, result)
    result["conditions"] += failing_as_built(verdict, built, result)
    result["warnings"] += [*narrow_gaps(verdict), *outside_limits(model, result)]
    return result


def sections(model: TrussModel, design: np.ndarray) -> dict[str, str]:
    """The section of each group."""
    return {
        group.name: model.offered.names[i] for group, i in zip(model.variables.groups, design, strict=False)
    }


def objectives(model: TrussModel, design: np.ndarray) -> ObjectiveValues:
    """Mass, cost and CO₂."""
    by_group = objectives_by_group(model)
    chosen = design[: len(model.variables.groups)]
    mass, cost, co2 = (float(price(by_group[name], chosen)) for name in ("mass", "cost", "co2"))
    return {"mass": mass, "cost": cost, "co2": co2}


def _summary(verdict: Verdict) -> VerdictSummary:
    utilisation = FAILED if verdict.model.load_review.faults else float(verdict.utilisation[0])
    deflection = number(verdict.analysis.deflection.max())
    return {"feasible": utilisation <= 1, "utilisation": utilisation, "deflection": deflection}


def _critical_factors(verdict: Verdict) -> CriticalFactors:
    sway = float(verdict.analysis.exact_sway.max())
    return {"in_plane": float(f"{1 / sway:.5g}") if sway else None, "out_of_plane": critical_factor(verdict)}


def _combination(one: Combination) -> CombinationRecord:
    record: CombinationRecord = {
        "name": one.name,
        "limit_state": one.limit_state,
        "factors": dict(one.factors),
    }
    if isinstance(one, Patterned):
        record["regions"] = list(one.regions)
    return record


def _interval(verdict: Verdict, feasible: bool) -> StiffnessInterval | None:
    """The verdict with every spring at each end of its interval."""
    if not verdict.model.ends.sprung.any():
        return None
    lower, upper = (
        _summary(Verdict(verdict.buckling, verdict.structure.designs, end)) for end in ("lower", "upper")
    )
    changes = lower["feasible"] != feasible or upper["feasible"] != feasible
    return {"lower": lower, "upper": upper, "changes_verdict": changes}


def _whole_checks(verdict: Verdict) -> dict[str, CheckEntry]:
    found = {}
    for name, (line, combinations) in verdict.truss_checks.items():
        worst = int(np.asarray(line.value)[:, 0].argmax())
        combination = range(len(verdict.model.truss.combinations))[combinations][worst]
        found[name] = entry(explained(line, (worst, 0)), verdict.model, combination)
        found[name]["working"] = whole_truss_working(verdict, (worst, 0), line)
    return found


def _supports(verdict: Verdict) -> list[SupportRecord]:
    layout, reactions = verdict.model.layout, KN.show(verdict.analysis.checked.reactions[:, 0])
    H, R = reactions[:, 0::3], reactions[:, 1::3]
    return [
        {
            "node": layout.node_ids[node],
            "at": point(layout.points[node]),
            "kind": kind,
            "R_min": number(R[:, node].min()),
            "R_max": number(R[:, node].max()),
            "H_min": number(H[:, node].min()),
            "H_max": number(H[:, node].max()),
            "combinations": {
                f"{key}_{end}": int(find(forces[:, node])) + 1
                for key, forces in (("R", R), ("H", H))
                for end, find in (("min", np.argmin), ("max", np.argmax))
            },
        }
        for node, kind in layout.supports.items()
    ]
