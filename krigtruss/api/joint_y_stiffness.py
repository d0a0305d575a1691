"""The stiffnesses of T and Y joints: by the surrogates, or outside their domain by the component method."""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from krigtruss.api.joint_surrogates import Sourced, finite, objections, own_models, read_joint
from krigtruss.api.model_queries import ModelSource
from steelwork import stiffness as component
from steelwork.catalogue import COLD
from steelwork.errors import InputError
from steelwork.grades import GRADES, Grade, parse_grade
from steelwork.sections import Section
from steelwork.units import KN, KN_PER_MM, KNM_PER_RAD
from surrogate.prediction.features import JOINT_INPUTS, RADII
from surrogate.prediction.joints import FALLBACK_ALLOWANCE, estimate, interval_inside, joint_model
from surrogate.prediction.model import Model

_STIFFNESSES = ("S_ini", "S_op", "C_ini")
_INPUTS = (*JOINT_INPUTS, *RADII)
_UNSTRESSED = dict.fromkeys(_STIFFNESSES, 1.0)


class StiffnessEstimate(Sourced):
    """A stiffness with its 95 % bounds or, outside the domain, the component method's with its allowance."""

    value: float


class StiffnessResult(Sourced):
    """`S_ini` in kNm/rad, to which the bounds and the method at the top belong, and the other stiffnesses.

    `formula` is the component method's `S_ini`. `S_op` is in kNm/rad, and `C_ini` in kN/mm.
    """

    S_ini: float
    formula: float
    S_op: StiffnessEstimate | None
    C_ini: StiffnessEstimate
    notes: list[str]


def _stress_factors(
    chord: Section, brace: Section, force: float, grade: Grade, notes: list[str]
) -> dict[str, float]:
    if not force:
        return _UNSTRESSED
    squash = KN.show(chord.A * grade.fy)
    if abs(force) >= squash:
        raise InputError(
            f"chord force: {force:g} kN yields the chord, which carries {squash:.0f} kN in {grade.name}"
        )
    n = force / squash
    in_plane = float(component.rotational_stress_factor(chord, brace, n))
    axial = float(component.axial_stress_factor(chord, brace, n, grade.fy))
    notes.append(
        f"chord stress n = {n:+.2f} in {grade.name}: S_ini × {in_plane:.3f} and C_ini × {axial:.3f}; "
        "the intervals leave out the error of these functions, and S_op has none"
    )
    return {"S_ini": in_plane, "S_op": 1.0, "C_ini": axial}


class Query(NamedTuple):
    """A checked stiffness query. `row` is in the order of `_INPUTS`."""

    row: tuple[float, ...]
    models: dict[str, Model]
    factors: dict[str, float]
    notes: list[str]


@cache
def _shipped_stiffnesses(welded: bool) -> dict[str, Model]:
    fillet = {"S_ini": "y-stiffness-fillet"} if welded else {}
    return {target: joint_model(target, fillet.get(target)) for target in _STIFFNESSES}


def prepare(
    chord: str,
    brace: str,
    angle: float,
    weld: float = 0.0,
    chord_force: float = 0.0,
    grade: str | None = None,
    model: ModelSource | Sequence[ModelSource] | None = None,
    finish: str = COLD,
) -> Query:
    main, branch, angle = read_joint(chord, brace, angle, finish)
    throat, steel = finite("weld", weld), GRADES["S355"] if grade is None else parse_grade(grade)
    if throat and not 1 <= throat <= branch.b / 2:
        raise InputError(
            f"weld: the throat must be 0 (a butt weld) or 1 to {branch.b / 2:g} mm, not {throat:g}"
        )
    notes: list[str] = []
    factors = _stress_factors(main, branch, finite("chord force", chord_force), steel, notes)
    used = _shipped_stiffnesses(bool(throat))
    if model is not None:
        used = used | own_models(model, _STIFFNESSES)
    if throat and "throat" not in used["S_ini"].inputs:
        raise InputError(f"weld: {used['S_ini'].name} models butt welds only")
    if throat and used["S_ini"].name == "y-stiffness-fillet":
        notes.append("fillet-welded test joints were more flexible than this FE model, often by a third")
    if throat and (butt := [target for target in used if "throat" not in used[target].inputs]):
        notes.append(f"for a butt weld, not the fillet: {', '.join(butt)}")
    return Query(
        (
            main.b,
            main.h,
            main.t,
            branch.b,
            branch.h,
            branch.t,
            angle,
            steel.fy,
            throat,
            main.r_out,
            branch.r_out,
        ),
        used,
        factors,
        notes,
    )


def _part(query: Query, target: str, interval: Sequence[float], inside: bool) -> StiffnessEstimate:
    (value, lower, upper), factor, model = interval, query.factors[target], query.models[target]
    return {
        "value": factor * value,
        "lower": factor * lower,
        "upper": factor * upper,
        "in_domain": inside,
        "method": "surrogate" if inside else "component",
        "model": model.name,
        "model_version": model.version,
    }


def _estimates(
    target: str, queries: list[Query], rows: np.ndarray, formula: np.ndarray
) -> list[StiffnessEstimate | None]:
    """One target's part of each answer, with one call for each model in use."""
    parts: list[StiffnessEstimate | None] = [None] * len(queries)
    for model in dict.fromkeys(query.models[target] for query in queries):
        chosen = [index for index, query in enumerate(queries) if query.models[target] is model]
        inputs = dict(zip(_INPUTS, rows[chosen].T, strict=True))
        found = estimate(target, inputs, model=model, fallback=partial(formula.take, chosen))
        for index, value, lower, upper, inside in zip(
            chosen, *(part.tolist() for part in found), strict=True
        ):
            query = queries[index]
            if not inside:
                query.notes.append(objections(model, target, dict(zip(_INPUTS, query.row, strict=True))))
            if not math.isnan(value):
                parts[index] = _part(query, target, (value, lower, upper), inside)
    return parts


def answer(queries: list[Query]) -> list[StiffnessResult]:
    rows = np.array([query.row for query in queries])
    b0, h0, t0, b1, h1, t1, angle, fy, throat = rows.T[:-2]
    tubes = Section(h0, b0, t0), Section(h1, b1, t1)
    formulas = {
        "S_ini": KNM_PER_RAD.show(component.rotational_stiffness(*tubes, angle, throat=throat, fy=fy)),
        "S_op": np.full(len(rows), np.nan),
        "C_ini": KN_PER_MM.show(component.axial_stiffness(*tubes, angle)),
    }
    parts = [_estimates(target, queries, rows, formulas[target]) for target in _STIFFNESSES]
    return list(map(_result, queries, formulas["S_ini"].tolist(), *parts))


def answer_one(query: Query) -> StiffnessResult:
    """The scalar twin of `answer`. It leaves a joint outside any model's domain to that."""
    inputs, parts = dict(zip(_INPUTS, query.row, strict=True)), []
    for target in _STIFFNESSES:
        if (interval := interval_inside(query.models[target].predictors[target], inputs)) is None:
            return answer([query])[0]
        parts.append(_part(query, target, interval, True))
    b0, h0, t0, b1, h1, t1, angle, fy, throat = query.row[:-2]
    formula = component.rotational_stiffness(
        Section(h0, b0, t0), Section(h1, b1, t1), angle, throat=throat, fy=fy
    )
    return _result(query, float(KNM_PER_RAD.show(formula)), *parts)


def _result(query: Query, formula: float, *parts: StiffnessEstimate | None) -> StiffnessResult:
    in_plane, out_of_plane, axial = parts
    assert in_plane and axial  # only S_op has no formula to fall back on
    if not (in_plane["in_domain"] and axial["in_domain"]):
        query.notes.append(
            f"the component method's bounds are a factor of {FALLBACK_ALLOWANCE:g}, not a 95 % interval"
        )
    return {
        "S_ini": in_plane["value"],
        "lower": in_plane["lower"],
        "upper": in_plane["upper"],
        "in_domain": in_plane["in_domain"],
        "method": in_plane["method"],
        "model": in_plane["model"],
        "model_version": in_plane["model_version"],
        "formula": formula * query.factors["S_ini"],
        "S_op": out_of_plane,
        "C_ini": axial,
        "notes": query.notes,
    }
