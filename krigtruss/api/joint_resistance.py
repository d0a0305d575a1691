"""The plastic resistance of a T or Y joint by the surrogate, beside the code's design value."""

from collections.abc import Sequence

from typing_extensions import TypedDict

from krigtruss.api.joint_surrogates import Bounded, objections, own_models, read_joint
from krigtruss.api.model_queries import ModelSource
from steelwork.catalogue import COLD
from steelwork.grades import parse_grade
from steelwork.units import KN, KNM
from surrogate.prediction.joints import estimate, joint_inputs, joint_model


class ResistanceEstimate(Bounded):
    """A mean FE result with its 95 % bounds, and `code`, the design resistance."""

    value: float
    code: float


class ResistanceResult(TypedDict):
    """Resistance to brace compression in kN, and to in-plane bending in kNm."""

    N_pl: ResistanceEstimate
    M_pl: ResistanceEstimate
    in_domain: bool
    notes: list[str]


def resistance(
    chord: str,
    brace: str,
    angle: float,
    grade: str,
    *,
    model: ModelSource | Sequence[ModelSource] | None = None,
    finish: str = COLD,
) -> ResistanceResult:
    """Plastic resistance of a butt-welded RHS T or Y joint with an unstressed chord.

    `N_pl` (brace compression, kN) and `M_pl` (in-plane, kNm) each have the estimate, its 95 % bounds and
    `code`, the design resistance by EN 1993-1-8 and part 1-12. The estimate is not a design value.
    """
    from steelwork.joints.node import Brace, Chord, check_node

    *tubes, angle = read_joint(chord, brace, angle, finish)
    steel, own = parse_grade(grade), own_models(model, ("N_pl", "M_pl"))
    node = check_node(Chord(tubes[0], steel), [Brace(tubes[1], steel, angle, -1.0)])
    inputs, notes = joint_inputs(tubes[0], tubes[1], angle, steel.fy), []

    def beside_code(target: str, code: float) -> ResistanceEstimate:
        used = joint_model(target, own.get(target))
        found = estimate(target, inputs, model=used)
        if not found.in_domain:
            notes.append(f"{objections(used, target, inputs)}; the estimate is an extrapolation")
        return {
            "value": found.value.item(),
            "lower": found.lower.item(),
            "upper": found.upper.item(),
            "in_domain": found.in_domain.item(),
            "code": code,
            "model": used.name,
            "model_version": used.version,
        }

    axial = beside_code("N_pl", KN.show(float(node.N_Rd[0])))
    bending = beside_code("M_pl", KNM.show(float(node.Mip_Rd[0])))
    notes += [f"the code value is outside its validity: {violation}" for violation in node.violations(())]
    return {
        "N_pl": axial,
        "M_pl": bending,
        "in_domain": axial["in_domain"] and bending["in_domain"],
        "notes": notes,
    }
