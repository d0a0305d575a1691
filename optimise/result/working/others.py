"""The working of the checks of the whole truss and of a knee, and of the force at the eaves."""

from functools import partial

from optimise.checking.check import Verdict
from optimise.checking.corners import is_reversed
from optimise.result.shapes import Step
from optimise.result.working.formulas import renamed
from optimise.result.working.node import Seated
from optimise.result.working.sheet import Sheet
from steelwork.arrays import Values
from steelwork.checks import Index, Line
from steelwork.joints.node import Brace, NodeChecks

_FROM_ANALYSIS = {
    "d": "the largest displacement of a chord, up or down",
    "α_cr": "critical load factor in the plane",
    "α_op": "critical load factor out of the plane, with cautious springs",
}


def whole_truss_working(verdict: Verdict, index: Index, line: Line) -> list[Step]:
    sheet, model = Sheet(index), verdict.model
    for symbol, meaning in _FROM_ANALYSIS.items():
        if symbol in line.numbers:
            sheet.given(symbol, line.numbers[symbol], meaning)
    sheet.given("L", model.layout.span, "span")
    sheet.let("d_max", f"L/{model.spec.truss.deflection_limit:.10g}", "the limit of the truss file")
    return sheet.steps(sheet.rule(line))


def knee_working(verdict: Verdict, index: Index, line: Line) -> list[Step]:
    sheet, model, numbers = Sheet(index), verdict.model, line.numbers
    sheet.given("N_Ed", numbers["N_Ed"], "at the knee")
    sheet.given("M_Ed", numbers["M_Ed"], "at the knee")
    sheet.given("A", numbers["A"], "area")
    sheet.given("Wpl", numbers["Wpl"], "plastic modulus")
    formula, grade = model.rules.edition.strength_formula, model.chord_grade
    plain = sheet.given("fy" if formula == "fy" else "fy_k", numbers["fy_k"], grade.name)
    sheet.given("fu", grade.fu, grade.name)
    sheet.let("fy", renamed(formula, {"fy": plain}))
    sheet.given("Cf", numbers["Cf"], "for high-strength steel")
    sheet.given("γM0", model.rules.gamma_M0, "")
    sheet.given("γM5", model.rules.gamma_M5, "")
    sheet.let("γM", "max(γM0, γM5)")
    return sheet.steps(sheet.rule(line))


def seated_chord(verdict: Verdict, joint: int) -> Seated | None:
    """At the eaves, the shear of the seated chord adds to its force. None for other joints."""
    model, forces = verdict.model, verdict.analysis.forces
    for corners, checks in zip(model.joints.corners, verdict.corner_checks, strict=True):
        if joint in corners.joints and isinstance(checks, NodeChecks):
            column = corners.joints.tolist().index(joint)
            end = corners.ends[0 if is_reversed(model, corners, verdict.structure.designs)[0, column] else 2]
            return partial(
                _seated_force, forces.N_ends[..., end], forces.V[..., end // 2], checks.braces[0].seat.brace
            )
    return None


def _seated_force(N: Values, V: Values, brace: Brace, sheet: Sheet) -> None:
    sheet.given("Ns_Ed", N, "in the seated chord")
    sheet.given("Vs_Ed", V, "in the seated chord")
    sheet.given("θs", brace.angle, "between the chords")
    formula = f"Ns_Ed {'−' if sheet.at(brace.force) < 0 else '+'} Vs_Ed·cot θs"
    sheet.let("N1_Ed", formula, "its shear presses on the face too", used=brace.force)
    sheet.let("N_far", "N1_Ed", "a bearing may lie opposite")
