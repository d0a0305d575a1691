"""The working of a joint's weld throats: the full-strength one, and the one that the forces need."""

from collections.abc import Sequence

from optimise.result.shapes import Step
from optimise.result.working.node import NodeSheet, Seated
from optimise.result.working.sheet import total
from steelwork.checks import pick
from steelwork.joints.results import NodeChecks
from steelwork.joints.welds import LEAST_THROAT, weld_metal


def weld_working(checks: NodeChecks, column: int, worst: Sequence[int], seated: Seated | None) -> list[Step]:
    """Each brace's weld is worked under its own `worst` combination, by its place among them."""
    found: dict[str, Step] = {}
    for i, combination in enumerate(worst, 1):
        sheet = NodeSheet(checks, (combination, 0, column), seated)
        for step in sheet.steps(_throats(sheet, i)):
            if step["symbol"].endswith("_Ed") and step["formula"] is None:
                step["note"] += f", under C{combination + 1}"
            found.setdefault(step["symbol"], step)
    return sorted(found.values(), key=lambda step: step["formula"] is not None)


def _throats(sheet: NodeSheet, i: int) -> str:
    seat, checks = sheet.seats[i], sheet.checks
    h, b, t, is_round = sheet.depth(i), sheet.width(i), f"t{i}", seat.brace.section.shape == "CHS"
    fu, beta_w = weld_metal(seat.chord.grade, seat.brace.grade)
    sheet.given("fu", fu, "of the steel that makes the weaker weld")
    sheet.given("βw", beta_w, "of that steel, table 4.1")
    sheet.given("γM0", seat.rules.gamma_M0, "")
    sheet.given("γM2", seat.rules.gamma_M2, "")
    sheet.let("fw", "fu/(√2·βw·γM2)", "transverse fillet, 4.5.3.2")
    fy = f"fy{i}" if sheet.edition.strength_formula == "fy" else f"fy{i}_k"
    formula = f"max({t}·{fy}/(γM0·fw), {LEAST_THROAT:g})"
    sheet.let(f"a{i}", formula, "as strong as the wall, 7.3.1(4)", used=checks.full_throat(i - 1))

    part = "π/4·" * is_round
    effective = {
        "RHS": f"{part}2·({h} + beff{i})",
        "I": f"{part}2·peff{i}",
        "CHS": f"π·{h}·min(2/√(β{i}·γ), 1)",
    }[sheet.shape]
    used = checks.braces[i - 1].family.weld_length(seat)
    sheet.let(f"leff{i}", effective, "effective length", used=used)
    length = f"min(leff{i}, π·{h})" if is_round and sheet.shape == "I" else f"leff{i}"
    if not is_round and pick(used, sheet.index) > 2 * (sheet[h] + sheet[b]):
        length = f"(2·({h} + {b}))"
    terms = [f"|N{i}_Ed|/{length}"]
    for load, wall, arm in (("Mip", b, h), ("Mop", h, b)):
        terms += [f"|{load}{i}_Ed|/({part}{wall}·({arm} − {t}))"] * (abs(sheet[f"{load}{i}_Ed"]) > 1e-3)
    formula = f"min(max(({total(terms)})/fw, {LEAST_THROAT:g}), a{i})"
    return sheet.let(f"a{i}_req", formula, "for the forces alone", used=checks.throat(i - 1))
