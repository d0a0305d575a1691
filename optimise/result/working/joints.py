"""The working of each check of a joint of braces on a chord."""

import re

from optimise.result.shapes import Step
from optimise.result.working.formulas import parts_of, renamed
from optimise.result.working.modes import Place, least_mode, mode_symbols, overlap_ratio
from optimise.result.working.node import NodeSheet, Seated
from optimise.result.working.sheet import UTILISATION, call, total
from steelwork.checks import Index, Line, capped, pick
from steelwork.joints import chs, geometry, rhs
from steelwork.joints.results import NodeChecks


def joint_working(checks: NodeChecks, index: Index, line: Line, seated: Seated | None) -> list[Step]:
    if not checks.braces:
        return []
    angles = "angle to the chord"
    if checks.steepened is not None and line.rule.name == "joint taken at 30°":
        checks, angles = checks.steepened, "taken as at least 30°"
        line = max(checks.demands, key=lambda one: capped(pick(one.value, index)))
    sheet = NodeSheet(checks, index, seated, angles)
    braces = [int(number) for number in re.findall(r"\d", line.part)]
    write = _together if line.part.endswith("together") else _WRITERS[line.rule.name]
    return sheet.steps(sheet.let(UTILISATION, write(sheet, line, braces), used=line.value))


def surrogate_working(checks: NodeChecks, index: Index, line: Line) -> list[Step]:
    """The second check of a T or Y joint. A load outside the surrogate's domain has no term."""
    sheet, terms = NodeSheet(checks, index), []
    for letter, force in (("N", "N1_Ed"), ("M", "Mip1_Ed")):
        if sheet.at(lower := line.numbers[f"{letter}_lower"]) < 1e20:
            terms.append(f"|{force}|/{sheet.given(f'{letter}_lower', lower, 'lower bound of the surrogate')}")
    kn = sheet.stress_factor("1", "β1", line.numbers["kn"])
    return sheet.steps(sheet.let(UTILISATION, f"({total(terms)})·γM5/{kn}", used=line.value))


def _under_action(sheet: NodeSheet, i: int, action: str) -> str:
    """A brace's resistance if all its force were in one action."""
    brace, tag = sheet.checks.braces[i - 1], sheet.tag(i, action)
    place = Place("N", tag, i, pushed=sheet[f"N{i}_Ed"] <= 0, cross=action == "X")
    if action in brace.links:
        place = place._replace(partners=[j := sheet.partner(i, action)], gap=sheet.gap(i, j))
    formula = least_mode(sheet, brace.actions[action], place)
    return sheet.let(f"N{tag}_Rd", formula, f"in {action[0]} action", used=brace.resistances[action])


def _axial_resistance(sheet: NodeSheet, i: int) -> str:
    brace = sheet.checks.braces[i - 1]
    shares = {action: sheet.share(i, action) for action in brace.active_shares(sheet.index)}
    resistances = {action: _under_action(sheet, i, action) for action in shares}
    bounds = [
        f"{sheet.bound(i, action)}/{resistances[action]}"
        for action, link in brace.links.items()
        if sheet.at(link.bound) > 0
    ]
    mixed = total([f"{shares[action]}/{resistances[action]}" for action in shares])
    if len(shares) == 1:
        formula, note = next(iter(resistances.values())), ""
    elif bounds:
        formula, note = f"1/max({', '.join([mixed, *bounds])})", "by the shares; K action bounds it"
    else:
        formula, note = f"1/({mixed})", "by the shares"
    formula = call("min", [formula, *mode_symbols(sheet, brace.any_action, Place("N", str(i), i))])
    return sheet.let(f"N{i}_Rd", formula, note, used=brace.N_Rd, because=list(shares.values()))


def _moment_terms(sheet: NodeSheet, i: int) -> list[str]:
    brace, terms = sheet.checks.braces[i - 1], []
    for load in ("Mip", "Mop"):
        if abs(sheet[f"{load}{i}_Ed"]) > 1e-3:  # Nmm; less is rounding in the analysis
            lines = brace.in_plane if load == "Mip" else brace.out_of_plane
            formula = least_mode(sheet, lines, Place(load, str(i), i, cross=sheet.at(brace.shares.X) > 0))
            resistance = sheet.let(f"{load}{i}_Rd", formula, used=getattr(brace, f"{load}_Rd"))
            squared = brace.squares_moment and load == "Mip"
            terms.append(f"({load}{i}_Ed/{resistance})²" if squared else f"|{load}{i}_Ed|/{resistance}")
    return terms


def _interaction(sheet: NodeSheet, line: Line, braces: list[int]) -> str:
    (i,) = braces
    return total([f"|N{i}_Ed|/{_axial_resistance(sheet, i)}", *_moment_terms(sheet, i)])


def _shear_in_gap(sheet: NodeSheet, line: Line, forces: list[str]) -> str:
    """Define V_Ed and Vpl_Rd, and give the symbol of Cf."""
    Cf = sheet.high_strength(min(sheet.at(seat.Cf) for seat in sheet.seats.values()))
    forces = forces + ["|Nn1 + Nn2|", "|Nn2 + Nn3|"] * (sheet.count == 3)
    sheet.let("V_Ed", call("max", forces), "shear in the gap", used=line.numbers["V_Ed"])
    sheet.let("Vpl_Rd", f"{Cf}·fy0·{sheet.gap_area()}/(√3·γM5)", used=line.numbers["Vpl_Rd"])
    return Cf


def _chord_in_gap(sheet: NodeSheet, line: Line, braces: list[int]) -> str:
    Cf, last = _shear_in_gap(sheet, line, [f"|Nn{i}|" for i in sheet.seats]), sheet.count
    formula = f"max(|N0a + N1_Ed·cos θ1|, |N0b + N{last}_Ed·cos θ{last}|)"
    sheet.let("N_gap", formula, "the chord's force in the gap", used=line.numbers["N_gap"])
    head, definitions = parts_of(line.rule.formula)
    formula, note = definitions["N_gap_Rd"], ""
    if sheet["V_Ed"] > sheet["Vpl_Rd"]:
        formula, note = "Cf·fy0/γM5·(A0 − Av)", "the shear leaves nothing of Av"
    used, because = line.numbers["N_gap_Rd"], ["V_Ed", "Vpl_Rd"]
    sheet.let("N_gap_Rd", renamed(formula, {"Cf": Cf}), note, used=used, because=because)
    return head


def _shear_of_three(sheet: NodeSheet, line: Line, braces: list[int]) -> str:
    _shear_in_gap(sheet, line, [])
    return "V_Ed/Vpl_Rd"


def _active(sheet: NodeSheet, i: int, letters: str) -> list[str]:
    """The brace's actions that have a share of its force, among those that start with the `letters`."""
    shares = sheet.checks.braces[i - 1].active_shares(sheet.index)
    return [action for action, share in shares.items() if action[0] in letters and share > 0]


def _outside_k(sheet: NodeSheet, i: int) -> str:
    """The share of a brace's force that is not in K action."""
    shares = [sheet.share(i, action) for action in _active(sheet, i, "K")]
    return f"({' − '.join(['1', *shares])})" if shares else "1"


def _together(sheet: NodeSheet, line: Line, braces: list[int]) -> str:
    """Neighbours of one sign, as one T joint."""
    group = range(braces[0], braces[1] + 1)
    loads = [
        sheet.let(f"Ng{i}", f"Nn{i}·{_outside_k(sheet, i)}".removesuffix("·1"), "outside K action")
        for i in group
    ]
    sheet.let("N_Ed", total(loads), used=line.numbers["N_Ed"])
    widths = total([f"|Ng{i}|·{sheet.width(i)}" for i in group])
    sheet.let(
        "b", f"({widths})/({total([f'|{one}|' for one in loads])})", "mean width", used=line.numbers["b"]
    )
    feet = [f"{sheet.depth(i)}/sin θ{i}" for i in group]
    length = total([*feet, *(sheet.gap(i, i + 1) for i in group[:-1])])
    sheet.let("l", call("max", [length, *feet]), "length of the footprint", used=line.numbers["l"])
    formula = _group_resistance(sheet, line, group, "Y")
    if crossing := [f"|Nn{i}|·{sheet.share(i, 'X')}" for i in group if _active(sheet, i, "X")]:
        sheet.let("kXg", f"min(({total(crossing)})/|N_Ed|, 1)", "X action: what the far face balances")
        formula = f"1/((1 − kXg)/{formula} + kXg/{_group_resistance(sheet, line, group, 'X')})"
    sheet.let("N_Rd", formula, used=line.numbers["N_Rd"])
    return "|N_Ed|/N_Rd"


def _group_resistance(sheet: NodeSheet, line: Line, group: range, action: str) -> str:
    family, cross, numbers = sheet.checks.braces[0].family, action == "X", line.numbers
    if sheet.shape == "CHS":
        faces = [
            (i, family.axial(sheet.seats[i], cross=cross, alone=False)[:1]) for i in (group[0], group[-1])
        ]
        normal = [f"{least_mode(sheet, face, Place('N', f'{action}{i}', i))}·sin θ{i}" for i, face in faces]
        return sheet.let(f"N{action}g_Rd", call("max", normal), "the stronger brace alone, table 7.6")
    seats, pushed = [sheet.seats[i] for i in group], sheet["N_Ed"] < 0
    lines = family.group_modes(seats, numbers["b"], numbers["l"], pushed, cross=cross)
    place = Place("N", f"{action}g", group[0], pushed=pushed, cross=cross, group=True)
    return sheet.let(f"N{action}g_Rd", least_mode(sheet, lines, place), f"one footprint, in {action} action")


def _three_braces(sheet: NodeSheet, line: Line, braces: list[int]) -> str:
    numbers, family = line.numbers, chs if sheet.shape == "CHS" else rhs
    opposed = sheet["Nn1"] * sheet["Nn3"] < 0
    sheet.let("gKT", "g13" if opposed else "max(g12, g23)", "between opposed braces", used=numbers["g"])
    normal = []
    for i, face in enumerate(family.k_face(list(sheet.seats.values()), numbers["g"]), 1):
        place = Place("N", f"KT{i}", i, [j for j in sheet.seats if j != i], "gKT")
        normal.append(f"{least_mode(sheet, [face], place)}·sin θ{i}")
    sheet.let("N_Rd", call("min", normal), "normal to the chord", used=numbers["N_Rd"])
    outside = []
    for i in sheet.seats:
        actions = _active(sheet, i, "YX")
        if actions and sheet[f"Nn{i}"] * (sheet["N_pull"] - sheet["N_push"]) > 0:
            cost = total([f"{sheet.share(i, one)}/{_under_action(sheet, i, one)}" for one in actions])
            part = f"min(|N_pull − N_push|/Nn/{_outside_k(sheet, i)}, 1)".replace("/1,", ",")
            outside.append(sheet.let(f"U{i}", f"|N{i}_Ed|·({cost})·{part}", "what no brace balances"))
    axial = f"max(Nn/N_Rd, {total(['min(N_pull, N_push)/N_Rd', *outside])})"
    if bent := [total(terms) for i in sheet.seats if (terms := _moment_terms(sheet, i))]:
        axial = f"({axial} + {sheet.let('UM', call('max', bent), 'the moments')})"
    note = "falls to 0 as a brace becomes idle"
    return f"{sheet.let('κ', 'min(min(|Nn1|, |Nn2|, |Nn3|)/N_idle, 1)', note, used=numbers['κ'])}·{axial}"


def _overlap_shear(sheet: NodeSheet, line: Line, braces: list[int]) -> str:
    first, second = braces or (1, 2)
    on_top = sheet.at(geometry.first_overlaps(sheet.seats[first].brace, sheet.seats[second].brace))
    top, under = (first, second) if on_top else (second, first)
    ratio, terms = overlap_ratio(sheet, top, under, line), []
    if sheet[ratio] >= 100:
        sheet.let(f"l{top}", "0", "the brace does not reach the chord", because=[ratio])
    sheet.let(f"l{top}", f"2·{sheet.depth(top)}·(1 − {ratio}/100) + beff{top}", "welded to the chord")
    sheet.let(f"l{under}", f"2·{sheet.depth(under)} + beff{under}", "without its hidden toe")
    for i in (first, second):
        seat = sheet.seats[i]
        factors = "0.5·" * (sheet.count == 3 and i == 2) + "π/4·" * seat.round_on_flat
        terms.append(f"{factors}{sheet.high_strength(seat.Cf)}·fu{i}·t{i}·l{i}/sin θ{i}")
    sheet.let("Ns_Rd", f"({total(terms)})/(√3·γM5)", used=line.numbers["Ns_Rd"])
    force = total([f"|N{i}_Ed·cos θ{i}|" for i in (first, second)])
    return f"{sheet.let('Ns_Ed', force, 'along the chord', used=line.numbers['Ns_Ed'])}/Ns_Rd"


def _heel(sheet: NodeSheet, line: Line, braces: list[int]) -> str:
    (i,) = braces
    h, t, Cf = sheet.depth(i), f"t{i}", sheet.high_strength(sheet.seats[i].Cf)
    sheet.let("A_heel", f"A{i}/4" if h == f"d{i}" else f"b{i}·{t}", "the wall at the heel")
    sheet.let("W", f"max(Wpl{i} − A_heel·({h} − {t}), {t}·({h} − 2·{t})²/4)", "without heel and toe")
    sheet.let("N_Rd", f"{Cf}·fy{i}·(A{i} − A_heel)/γM5", used=line.numbers["N_Rd"])
    sheet.let("M_Rd", f"{Cf}·fy{i}·W/γM5", used=line.numbers["M_Rd"])
    return f"|N{i}_Ed|/N_Rd + |Mip{i}_Ed|/M_Rd"


_WRITERS = {
    "interaction": _interaction,
    "chord in gap": _chord_in_gap,
    "chord shear, three braces": _shear_of_three,
    "chord face, three braces": _three_braces,
    "overlap shear": _overlap_shear,
    "brace without its heel": _heel,
}
