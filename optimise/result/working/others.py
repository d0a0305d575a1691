"""The working of the checks of a knee, and of those of the whole truss."""

from optimise.checking.check import Verdict
from optimise.result.shapes import Step
from optimise.result.working.formulas import renamed
from optimise.result.working.sheet import Sheet
from steelwork.checks import Index, Line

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
