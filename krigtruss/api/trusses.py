"""Checking and optimising trusses. Results are plain dictionaries in mm, kN, kNm and kg."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, TypeAlias, cast

import numpy as np

from krigtruss.api.bracing import braced_variously
from optimise.result import design_result, objectives, sections
from optimise.result.design_file import design_toml
from optimise.result.fabrication import missed_limits
from optimise.result.shapes import (
    BucklingLengths,
    ComparedDesign,
    Comparison,
    DesignResult,
    Failure,
    FrontEntry,
)
from optimise.sizing.run import find_optimum
from optimise.study import Progress
from optimise.truss.model import TrussModel, validate_variants
from optimise.truss.spec import TrussFile, load_truss
from optimise.truss.surrogates import ModelSource
from optimise.truss.variants import Truss, naming
from steelwork.errors import InputError
from steelwork.frame import MechanismError

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | TrussFile
JOINT_MODELS = ("pinned", "semi-rigid", "rigid")


def check(truss: Source, *, models: Sequence[ModelSource] = ()) -> DesignResult:
    """Check a truss whose sections are all given: every member, joint and the deflection.

    `truss` is the path of a truss file, or a dictionary of the same keys. Each of `models` (a path, or
    what `load` returns) replaces the shipped surrogate of its target.
    """
    spec = load_truss(truss)
    with naming(spec):
        whole = Truss(spec, model_list(models))
        model = TrussModel(whole, whole.variants[0])
        return design_result(model, chosen_sections(model))


def model_list(models: Any) -> list[ModelSource]:
    """Users also give a single model, or None."""
    return list(models) if isinstance(models, list | tuple) else [] if models is None else [models]


def chosen_sections(model: TrussModel) -> np.ndarray:
    hint = "`check` needs one for every member: add it, or let `optimise` choose"
    for group in model.variables.groups:
        if len(group.options) > 1:
            key = model.layout.member_ids[group.members[0]] if "/" in group.name else group.name
            raise InputError(f"sections: no single section is given for '{key}'; {hint}")
    if len(model.truss.variants) > 1:
        raise InputError(
            "`check` needs one height, panel count, grade and section each, not lists to choose from"
        )
    return model.variables.first_design


def optimise(
    truss: Source,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    models: Sequence[ModelSource] = (),
    time_limit: float | None = None,
    storage: str | Path | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> DesignResult:
    """Find the best design that passes `check`; if there is none, the result shows the nearest miss.

    With `out`, design.toml, report.html and the tables replace the results in that folder; `kept` gives the
    new names of files that had to make way. `time_limit` (s), Ctrl-C and a `stop()` that returns true end
    the search with the best design so far. `storage` is a journal file or a database URL, in which a study
    is kept, resumed and shared.
    """
    spec, models = load_truss(truss), model_list(models)
    folder = None if out is None else Path(out)
    with naming(spec):
        whole = Truss(spec, models)
        validate_variants(whole)
    if folder is not None:
        # Only a run that writes pays for importing the report.
        from krigtruss.api.result_folder import input_files, save
        from optimise.report.folder import prepare

        inputs = input_files(spec, truss, *models, storage)
        prepare(folder, inputs, front=len(spec.optimise.objective) == 2)
    optimum = find_optimum(
        whole, seed=seed, time_limit=time_limit, storage=storage, progress=progress, stop=stop
    )
    study = optimum.study
    result = design_result(*optimum.designs[0], folder=folder) | {
        "members_only_mass": optimum.members_only_mass,
        "mass_without_limits": optimum.mass_without_limits,
        "objectives": list(spec.optimise.objective),
        "search": {
            "seed": seed,
            "trials": study.trials,
            "designs_checked": optimum.checked,
            "stopped": optimum.stopped,
            "seconds": round(study.seconds, 2),
        },
    }
    if result["feasible"] and (excess := _too_many_sections(spec, result)):
        result |= {"feasible": False, "failures": [excess], "governing": f"whole truss: {excess['check']}"}
    if result["feasible"] and (missed := missed_limits(optimum.designs[0][0], result)):
        result |= {"feasible": False, "failures": missed, "governing": "{where}: {check}".format(**missed[0])}
    if len(spec.optimise.objective) == 2 and result["feasible"]:
        result["pareto"] = [_front_entry(model, design, folder) for model, design in optimum.designs]
    if folder is not None:
        return save(result, folder, _design_files(result), inputs)
    return result


def _too_many_sections(spec: TrussFile, result: DesignResult) -> Failure | None:
    most, used = spec.optimise.max_sections, len(set(result["sections"].values()))
    if most is None or used <= most:
        return None
    return {
        "where": "whole truss",
        "check": f"{used} different sections, not {most}",
        "utilisation": used / most,
    }


def _front_entry(model: TrussModel, design: np.ndarray, folder: Path | None) -> FrontEntry:
    variant = model.variant
    return {
        **objectives(model, design),
        "sections": sections(model, design),
        "height": variant.height,
        "panels": variant.panels,
        "grades": {"chords": variant.chord_grade, "braces": variant.brace_grade},
        "design_toml": design_toml(model, design, folder),
    }


def _design_files(result: DesignResult) -> dict[str, str]:
    """Only a design that passes is saved as design.toml."""
    texts = {"design.toml" if result["feasible"] else "nearest-miss.toml": result["design_toml"]}
    for number, entry in enumerate(result.get("pareto", [])[1:], 2):
        texts[f"design-{number}.toml"] = entry["design_toml"]
    return texts


def compare(
    truss: Source,
    *,
    seed: int = 0,
    models: Sequence[ModelSource] = (),
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    braces: int | None = None,
) -> Comparison:
    """Optimise with pinned, semi-rigid and rigid joints, and give the three designs by those names.

    With `braces`, optimise instead with 0, 1, … that many restraints on the bottom chord, by the eigenvalue
    method; the names are then "0", "1" and so on.
    `time_limit` is for each search. Where the truss is a mechanism there is a `note`, and no design.
    """
    spec = load_truss(truss)
    found: Comparison = {}
    with naming(spec):
        sides = (
            {joints: spec.changed(truss={"joints": joints}) for joints in JOINT_MODELS}
            if braces is None
            else braced_variously(Truss(spec, model_list(models)), braces)
        )
    for name, side in sides.items():
        try:
            with naming(spec):
                whole = Truss(side, model_list(models))
                validate_variants(whole)
        except MechanismError as error:
            if name == "rigid" or braces is not None:
                raise
            found[name] = _no_design(str(error).removeprefix(f"{spec.source}: "))
            continue
        optimum = find_optimum(whole, seed=seed, time_limit=time_limit, progress=progress, members_only=False)
        found[name] = _side(design_result(*optimum.designs[0]), optimum.stopped)
        if optimum.stopped == "interrupted":
            break
    return {name: found.get(name) or _no_design("interrupted") for name in sides}


def _no_design(note: str) -> ComparedDesign:
    return cast(
        ComparedDesign, dict.fromkeys(ComparedDesign.__annotations__) | {"feasible": False, "note": note}
    )


def _side(result: DesignResult, stopped: str) -> ComparedDesign:
    """One column of the comparison. Buckling factors are means of L_cr/L over the compressed members."""
    lengths: dict[str, BucklingLengths] = {}
    by_role: dict[str, list[BucklingLengths]] = {"top": [], "bottom": [], "brace": []}
    for member in result["members"]:
        if member["L_cr_y"] is not None and member["L_cr_z"] is not None:
            lengths[member["id"]] = {
                "length": member["length"],
                "L_cr_y": member["L_cr_y"],
                "L_cr_z": member["L_cr_z"],
            }
            by_role[member["role"]].append(lengths[member["id"]])
    factors = {
        role: {
            "in_plane": fmean(one["L_cr_y"] / one["length"] for one in some),
            "out_of_plane": fmean(one["L_cr_z"] / one["length"] for one in some),
        }
        for role, some in by_role.items()
        if some
    }
    return {
        "feasible": result["feasible"],
        "mass": result["mass"],
        "cost": result["cost"],
        "co2": result["co2"],
        "deflection": result["deflection"],
        "utilisation": result["utilisation"],
        "governing": result["governing"],
        "sections": result["sections"],
        "alpha_cr": result["alpha_cr"],
        "conditions": result["conditions"],
        "stiffness_interval": result["stiffness_interval"],
        "warnings": result["warnings"],
        "design_toml": result["design_toml"],
        "buckling_lengths": lengths,
        "buckling_factors": factors,
        "note": None,
        "stopped": stopped,
    }
