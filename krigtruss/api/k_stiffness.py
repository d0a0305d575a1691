"""The stiffnesses and the flexibility matrix of one K or N joint, as people read them."""

from collections.abc import Sequence

import numpy as np
from typing_extensions import TypedDict

from krigtruss.api.joint_surrogates import (
    Bounded,
    Sourced,
    finite,
    listed,
    read_tube,
)
from krigtruss.api.joint_y_stiffness import Query, answer, prepare
from krigtruss.api.model_queries import ModelSource
from steelwork.catalogue import COLD
from steelwork.errors import InputError
from steelwork.sections import Section
from steelwork.units import MILLIRADIANS
from surrogate.prediction.matrices import matrix_model, matrix_rows
from surrogate.prediction.matrix_model import MatrixModel
from surrogate.prediction.matrix_terms import forces


class Range(TypedDict):
    """An estimate with its bounds."""

    value: float
    lower: float
    upper: float


class BraceStiffness(TypedDict):
    """One brace's stiffnesses while the other is unloaded: `S_ini` in kNm/rad, and `C_ini` in kN/mm."""

    S_ini: Range
    C_ini: Range


class FlexibilityMatrix(TypedDict):
    """The movement of each brace force (row) under each of `forces`, in mm and mrad for a kN or a kNm."""

    forces: list[str]
    value: list[list[float]]
    lower: list[list[float]]
    upper: list[list[float]]


class KStiffnessResult(Sourced):
    """A K or N joint. `S_ini`, with the bounds and the method at the top, is that of its first brace.

    Outside the domain there is no `matrix`, and `braces` has the stiffnesses of two separate Y joints.
    """

    S_ini: float
    braces: list[BraceStiffness]
    matrix: FlexibilityMatrix | None
    notes: list[str]


def _matrix(
    model: MatrixModel,
    chord: Section,
    braces: Sequence[Section],
    angles: Sequence[float],
    gap: float,
    stress_factors: Sequence[float],
    notes: list[str],
) -> tuple[FlexibilityMatrix, list[BraceStiffness]] | None:
    """None outside the domain. `stress_factors` multiply the stiffness of each of the six brace forces."""
    process, rows = model.process, matrix_rows(chord, braces, angles, [gap])
    if reasons := process.domain.objections(rows[0].tolist()):
        notes.append(f"the joint is outside the domain of {model.name}: {'; '.join(reasons)}")
        return None
    softer = np.append(np.power(stress_factors, -0.5), np.ones(3))
    matrices = process.feature_map.whole(process.estimate(rows, bounds=True)[:, 0]) * np.outer(softer, softer)
    names, limits = forces(2), process.feature_map.rigid_limits(rows)[0]

    def stiffness(force: int, unit: float) -> Range:
        flexibilities = matrices[:, force, force]
        if flexibilities[0] < limits[force]:
            notes.append(f"the joint is rigid against {names[force]}: its stiffness is at least that given")
        value, upper, lower = (unit / np.maximum(flexibilities, limits[force])).tolist()
        return {"value": value, "lower": lower, "upper": upper}

    value, lower, upper = matrices[:, :6].tolist()
    return {"forces": names, "value": value, "lower": lower, "upper": upper}, [
        {"S_ini": stiffness(first + 2, MILLIRADIANS), "C_ini": stiffness(first, 1.0)} for first in (0, 3)
    ]


def k_joint(
    chord: str,
    brace: str,
    angle: float,
    weld: float = 0.0,
    chord_force: float = 0.0,
    grade: str | None = None,
    model: ModelSource | Sequence[ModelSource] | None = None,
    brace2: str | None = None,
    angle2: float | None = None,
    gap: float | None = None,
    finish: str = COLD,
) -> KStiffnessResult:
    if brace2 is None or angle2 is None or gap is None:
        raise InputError("a K joint needs all of brace2, angle2 and gap")
    if finite("weld", weld):
        raise InputError("weld: K joints are modelled with butt welds only")
    if not 0 < finite("gap", gap) <= 1e5:
        raise InputError(f"gap: must be above 0 mm, not {gap:g}; there is no model of an overlap")
    angles = [finite("angle", angle), finite("angle2", angle2)]
    if min(angles) < 5 or sum(angles) > 180:
        raise InputError(
            "angle, angle2: each is measured from the chord on its own side of the gap, so must be at least "
            f"5 degrees, and both together at most 180; not {angles[0]:g} and {angles[1]:g}"
        )
    lone = [
        prepare(chord, tube, min(own, 180 - own), 0.0, chord_force, grade, finish=finish)
        for tube, own in zip((brace, brace2), angles, strict=True)
    ]
    notes = [f"brace {number}: {note}" for number, one in enumerate(lone, 1) for note in one.notes]
    used = [matrix_model(2, source) for source in (None, *listed(model))][-1]
    main, *braces = (read_tube(str(text)[:200], "brace", str(finish)) for text in (chord, brace, brace2))
    factors = [one.factors[target] for one in lone for target in ("C_ini", "C_ini", "S_ini")]
    matrix, parts = _matrix(used, main, braces, angles, gap, factors, notes) or (None, _separately(lone))
    if matrix is None:
        notes.append("the stiffnesses are those of two separate Y joints, without their coupling")
    first = parts[0]["S_ini"]
    return {
        "S_ini": first["value"],
        "lower": first["lower"],
        "upper": first["upper"],
        "in_domain": matrix is not None,
        "method": "surrogate" if matrix else "separate joints",
        "model": used.name,
        "model_version": used.version,
        "braces": parts,
        "matrix": matrix,
        "notes": notes,
    }


def _separately(queries: list[Query]) -> list[BraceStiffness]:
    def bounds(value: float, found: Bounded) -> Range:
        return {"value": value, "lower": found["lower"], "upper": found["upper"]}

    return [
        {"S_ini": bounds(one["S_ini"], one), "C_ini": bounds(one["C_ini"]["value"], one["C_ini"])}
        for one in answer(queries)
    ]
