"""The working of a joint's failure modes: each rule's own formula, and those of the symbols in it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from optimise.result.working.formulas import parts_of, renamed, symbols_of
from optimise.result.working.node import NodeSheet
from optimise.result.working.sheet import call, total
from steelwork.checks import Line
from steelwork.joints.rhs import WIDE
from steelwork.members import CURVE_NAMES, tube_curve

_SHORT = {
    "chord face": "face",
    "chord side wall": "wall",
    "chord web": "web",
    "chord shear": "shear",
    "chord distortion": "dist",
    "brace failure": "brace",
    "punching shear": "punch",
}


class Place(NamedTuple):
    """Whose modes these are.

    `tag` tells their symbols from others, as in NK1_face. `partners` are the other braces of a K action,
    across the `gap`. A `group` stands on one long footprint, and has that for a name.
    """

    load: str
    tag: str
    brace: int
    partners: Sequence[int] = ()
    gap: str = ""
    pushed: bool = True
    cross: bool = False
    group: bool = False


def least_mode(sheet: NodeSheet, lines: Sequence[Line], place: Place) -> str:
    """The formula of the least of the modes that apply."""
    return call("min", mode_symbols(sheet, lines, place))


def mode_symbols(sheet: NodeSheet, lines: Sequence[Line], place: Place) -> list[str]:
    return [_Mode(sheet, line, lines[0], place).write() for line in lines if sheet.at(line.value) != math.inf]


def overlap_ratio(sheet: NodeSheet, top: int, under: int, used: Line) -> str:
    formula = f"100·|{sheet.gap(top, under)}|·sin θ{top}/{sheet.depth(top)}"
    symbol = "λov" if sheet.count == 2 else f"λov{top}{under}"
    return sheet.let(symbol, formula, f"brace {top} lies on brace {under}", used=used.numbers["λov"])


class _Mode:
    """One mode. `first` is the first of its kind, which for a side wall is the face."""

    def __init__(self, sheet: NodeSheet, line: Line, first: Line, place: Place) -> None:
        self.sheet, self.line, self.first, self.place = sheet, line, first, place
        self.own = "g" if place.group else str(place.brace)
        self.names = sheet.own_names(place.brace)
        if place.group:
            self.names |= {
                "h1": "l",
                "b1": "b",
                "θ": sheet.let("θg", "90", "the force is normal to the chord"),
            }
            self.names["bw"] = sheet.let("bw", "l + 5·(t0 + r)", "loaded width of the web")
            sheet.let("βg", "b/b0")
        if place.load == "Mop":
            self.names["Wpl1"] += "_z"

    def write(self) -> str:
        sheet, line, place = self.sheet, self.line, self.place
        short = _SHORT.get(line.rule.name, "lap" if "Ni_Rd" in line.numbers else "none")
        symbol = f"{place.load}{place.tag}_{short}"
        formula = self._wall() if line.rule.name == "chord side wall" else self._formula(line)
        if "π/4" in line.numbers:
            formula = f"π/4·{formula}"
        clause = line.rule.clause
        if "Cf" in line.numbers:
            formula = f"{sheet.high_strength(line.numbers['Cf'])}/γM5·{formula}"
            own = sheet.at(line.numbers["Cf"]) != sheet.at(sheet.seats[place.brace].Cf)
            clause = sheet.edition.cite(clause, sheet.chord.section, own_factor=own)
        note = f"{line.rule.name}, {clause.removeprefix('EN 1993-1-8 ')}"
        return sheet.let(symbol, formula, note, used=line.value)

    def _formula(self, line: Line, **names: str) -> str:
        head = parts_of(line.rule.formula.format(kn="kn"))[0]
        names = {name: names.get(name) or self._symbol(name) for name in symbols_of(head)}
        return renamed(head, names)

    def _symbol(self, name: str) -> str:
        """Define a symbol of the rule for this brace and action, and give its name on the sheet."""
        sheet, place = self.sheet, self.place
        used = self.line.numbers.get(sheet.edition.stress_symbol if name == "kn" else name)
        match name:
            case "β":
                return self._beta()
            case "kn":
                return sheet.stress_factor(self._beta()[1:], self._beta(), used)
            case "η":
                return sheet.let(f"η{self.own}", f"{self.names['h1']}/b0")
            case "Av" if place.cross:
                return sheet.let("Av_X", sheet.area_formula("0"), "shear area", used=used)
            case "Av":
                return sheet.gap_area()
            case "kg":
                closeness = f"(1 + exp(0.5·{place.gap}/t0 − 1.33))"
                return sheet.let(f"k{place.gap}", f"γ^0.2·(1 + 0.024·γ^1.2/{closeness})", used=used)
            case "dc":
                return sheet.let(f"dc{place.tag}", *self._compressed_diameter(), used=used)
            case "ac":
                return sheet.let("ac", "5/cos 30", "the foot of the weld in Szakály's models", used=used)
            case "γfit":
                return sheet.given(name, self.line.numbers[name], "Szakály's partial factor")
            case "peff" if place.load == "Mip":
                return f"min({self.names[name]}, {self.names['b1']})"
        if "λov" in self.line.numbers or "Ni_Rd" in self.line.numbers:
            return self._in_overlap(name)
        return self.names.get(name, name)

    def _beta(self) -> str:
        sheet, place = self.sheet, self.place
        if place.partners:
            return sheet.mean_width([place.brace, *place.partners])
        if sheet.shape == "CHS" and place.load != "Mip" and sheet[f"β{self.own}"] > 1:
            return f"min(β{self.own}, 1)"
        return f"β{self.own}"

    def _compressed_diameter(self) -> tuple[str, str]:
        sheet, own, others = self.sheet, self.place.brace, self.place.partners
        if len(others) == 2:
            return "(d1 + d2 + d3)/3", "the mean of the three braces"
        if (force := sheet[f"N{own}_Ed"]) == 0:
            return f"min(d{own}, d{others[0]})", "the brace is idle"
        return f"d{own if force < 0 else others[0]}", "the brace that counts as compressed"

    def _in_overlap(self, name: str) -> str:
        sheet, i, j = self.sheet, self.place.brace, self.place.partners[0]
        b, pair = sheet.width(i), str(i) if sheet.count == 2 else f"{i}{j}"
        match name:
            case "λov":
                return overlap_ratio(sheet, i, j, self.line)
            case "be_ov":
                formula = f"min(10·t{j}²·fy{j}/({sheet.width(j)}·fy{i}·t{i}), 1)·{b}"
                note = f"effective width on brace {j}"
                return sheet.let(f"be_ov{pair}", formula, note, used=self.line.numbers[name])
            case "beff" if sheet.count == 3:
                return f"min(beff{i}, {self._in_overlap('be_ov')})"
            case "beff" if sheet[overlap_ratio(sheet, i, j, self.line)] >= 80 - 1e-10:
                return b
            case "Ni_Rd":
                action = "K" if sheet.count == 2 else f"K{i}"
                lapping = [one for one in sheet.checks.braces[j - 1].actions[action] if "λov" in one.numbers]
                return least_mode(
                    sheet, lapping, self.place._replace(tag=sheet.tag(j, action), brace=j, partners=[i])
                )
        return (self.names | {"Ai": f"A{j}", "fyi": f"fy{j}", "Aj": f"A{i}", "fyj": f"fy{i}"}).get(name, name)

    def _wall(self) -> str:
        """The side wall at β = 1, and the way to it from the face."""
        sheet, place, numbers = self.sheet, self.place, self.line.numbers
        kn = sheet.stress_factor("wall", "1", numbers[sheet.edition.stress_symbol])
        at_one = self._formula(self.line, kn=kn, fb=self._wall_stress())
        stem, letter = f"{place.load}{place.tag}", place.load[0]
        if f"{letter}_wall" not in numbers:
            return at_one
        sheet.let("β_lim", f"{WIDE:g}", "the widest for the chord face")
        at_limit = self._formula(self.first, β="β_lim", kn=sheet.stress_factor("lim", "β_lim"))
        face = sheet.let(f"{stem}_lim", at_limit, "the face at that width", used=numbers[f"{letter}_face"])
        wall = sheet.let(f"{stem}_full", at_one, "the side walls at β = 1", used=numbers[f"{letter}_wall"])
        if sheet.at(numbers.get("N_shear", math.inf)) != math.inf:
            shear = f"fy0·{self._symbol('Av')}/(√3·sin {self.names['θ']})"
            wall = f"min({wall}, {sheet.let(f'{stem}_V', shear, 'chord shear', used=numbers['N_shear'])})"
        return f"({total([face, f'({wall} − {face})·min((β{self.own} − β_lim)/(1 − β_lim), 1)'])})"

    def _wall_stress(self) -> str:
        sheet, place, axial = self.sheet, self.place, self.place.load == "N"
        symbol, used, sine = f"fb_{place.tag if axial else 'M' + place.tag}", self.line.numbers["fb"], ""
        if axial and not place.pushed:
            return sheet.let(symbol, "fy0", "the walls are in tension", used=used)
        factors = ["0.8"] * place.cross
        if axial or sheet.edition.wall_buckles_under_moments:
            tag, sine = (self.own, f"·sin {self.names['θ']}") if axial else ("M", "")
            curve = sheet.at(tube_curve(sheet.chord.section, sheet.chord.grade))
            sheet.given("αw", curve, f"buckling curve {CURVE_NAMES[curve]}")
            slenderness = f"3.46·(h0/t0 − 2)/π·√({sheet.plain_fy}/{f'(E{sine})' if sine else 'E'})"
            sheet.let(f"λ{tag}", slenderness, "a side wall as a strut")
            sheet.let(f"Φ{tag}", f"0.5·(1 + αw·(λ{tag} − 0.2) + λ{tag}²)")
            factors.append(sheet.let(f"χ{tag}", f"min(1/(Φ{tag} + √(Φ{tag}² − λ{tag}²)), 1)"))
        return sheet.let(symbol, "·".join([*factors, "fy0"]) + sine * place.cross, used=used)
