"""The working of a member's checks, from its section and forces to its utilisation."""

import numpy as np

from optimise.checking.check import Verdict
from optimise.result.entries import Work
from optimise.result.shapes import Step
from optimise.result.working.lengths import Lengths
from optimise.result.working.sheet import UTILISATION, Sheet
from steelwork.checks import Checks, Index, Line
from steelwork.grades import E, G, Grade
from steelwork.members import CURVE_NAMES, flexural_curve, lateral_curve
from steelwork.sections import ISection

_BUCKLING = {"buckling in plane": "y", "buckling out of plane": "z"}
_PROPERTIES = ("A", "Iy", "Iz", "It", "Wt", "Wel_y", "Wpl_y", "Wel_z", "Wpl_z")


def member_working(verdict: Verdict) -> Work:
    lengths = Lengths(verdict)

    def work(member: int, checks: Checks, index: Index, line: Line) -> list[Step]:
        sheet = _MemberSheet(verdict, lengths, member, checks, index)
        return sheet.steps(sheet.check(line, UTILISATION))

    return work


class _MemberSheet(Sheet):
    def __init__(self, verdict: Verdict, lengths: Lengths, member: int, checks: Checks, index: Index) -> None:
        super().__init__(index)
        self._verdict, self._lengths, self._member, model = verdict, lengths, member, verdict.model
        self._lines = {line.name: line for line in checks.demands}
        self._section = verdict.structure.section(member)
        self._grade: Grade = model.grades[member].at(self._section.t)
        self._N = float(verdict.member_actions.N[index[0], 0, member])
        self._compressed = -self._N > 1e-3 * self._section.A

    def check(self, line: Line, symbol: str) -> str:
        """Define the check's utilisation as `symbol`."""
        if "Mz_Ed" in line.numbers:
            self._holding(line)
            return self.rule(line, symbol)
        self._forces(pushing=line.name in _BUCKLING)
        self._properties()
        self._modulus()
        if line.name not in _BUCKLING:
            self._strength()
            return self.rule(line, symbol)
        for name, axis in _BUCKLING.items():
            self._flexural(self._lines[name], axis)
        self._interaction()
        self._lateral_torsional()
        return self.rule(line, symbol, _about(_BUCKLING[line.name]))

    def _forces(self, *, pushing: bool) -> None:
        on, place = self._verdict.member_actions, (self.index[0], 0, self._member)
        if pushing:
            self.given("N_Ed", max(-self._N, 0.0), "compression")
        self.given("N_Ed", self._N, "axial force")
        self.given("V_Ed", on.V[place], "largest shear")
        self.given("M_Ed", on.M[place], "largest moment")

    def _properties(self) -> None:
        section, rules = self._section, self._verdict.model.rules
        self.given("d" if section.shape == "CHS" else "h", section.h, "section")
        self.given("b", section.b, "section")
        self.given("t", section.t, "section")
        if isinstance(section, ISection):
            self.given("tw", section.tw, "section")
            self.given("r", section.r, "section")
            self.given("Iw", section.Iw, "section")
        for name in _PROPERTIES:
            self.given(name, getattr(section, name), "section")
        self.given("fy", self._grade.fy, self._grade.name)
        self.given("E", E, "")
        self.given("G", G, "")
        self.given("γM0", rules.gamma_M0, "")
        self.given("γM1", rules.gamma_M1, "")
        self.let("ε", "√(235/fy)")

    def _class_ratio(self, symbol: str, web_limit: str) -> bool:
        """Define the most slender wall over its limit for class 2, and say whether it meets that."""
        formula = {
            "CHS": "d/(70·ε²·t)",
            "RHS": f"max((b/t − 3)/38, (h/t − 3)/{web_limit})/ε",
            "I": f"max(((b − tw)/2 − r)/(10·t), cw/({web_limit}·tw))/ε",
        }[self._section.shape]
        self.let("cw", "h − 2·(t + r)", "flat depth of the web")
        return self[self.let(symbol, formula, "c/t over the class 2 limit")] <= 1

    def _modulus(self) -> None:
        web_limit = "38" if self._compressed else "83"
        if self._compressed and isinstance(self._section, ISection):
            self.let("eN", "M_Ed/|N_Ed|")
            self.let("z", "Wpl_y/tw/(eN + √(eN² + Wpl_y/tw))", "half the web that carries N when it yields")
            self.let("αc", "min(0.5 + z/cw, 1)", "share of the web in compression")
            web_limit = self.let("ξw", "456/(13·αc − 1)", "table 5.2")
        self._plastic = self._class_ratio("ξ", web_limit)
        note = "class 1 or 2, as ξ ≤ 1" if self._plastic else "not class 1 or 2, as ξ > 1"
        self.let("W", "Wpl_y" if self._plastic else "Wel_y", note, because=["ξ"])

    def _strength(self) -> None:
        shape = self._section.shape
        areas = {"RHS": "A·h/(b + h)", "CHS": "2·A/π", "I": "A − 2·b·t + (tw + 2·r)·t"}
        self.let("Av", areas[shape], "6.2.6(3)")
        if shape == "CHS":
            self.let("χw", "1", "a round tube has no web to buckle")
            self.let("α", "0", "a round tube is checked linearly")
        self.let("χw", f"min(72·ε/({'cw/tw + 1' if shape == 'I' else 'h/t − 2'}), 1)", "shear buckling")
        if not self._plastic:
            self.let("α", "0", "an elastic section is checked linearly")
        self.let("α", "min(max(1 − 2·b·t/A, 0), 0.5)", "share of the webs, a of 6.2.9.1(5)")
        self.rule(self._lines["shear"], "Uv")
        self.let("ρ", "1 − min(max(2·V_Ed/V_Rd − 1, 0), 1)²·Av/A", "what the shear leaves, 6.2.10")
        self._lateral_torsional()

    def _reduction(self, axis: str, curve: float, because: str = "") -> None:
        self.given(f"α{axis}", curve, f"buckling curve {CURVE_NAMES[curve]}")
        self.let(f"Φ{axis}", f"0.5·(1 + α{axis}·(λ{axis} − 0.2) + λ{axis}²)")
        self.let(f"χ{axis}", f"min(1/(Φ{axis} + √(Φ{axis}² − λ{axis}²)), 1)", because or "eq. 6.49")

    def _flexural(self, line: Line, axis: str) -> None:
        (self._lengths.in_plane if axis == "y" else self._lengths.out_of_plane)(self, self._member)
        self.let(f"λ{axis}", f"Lcr_{axis}·√(A·fy/(π²·E·I{axis}))", "relative slenderness")
        self._reduction(axis, float(flexural_curve(self._section, self._grade, axis)))
        self.rule(line, f"U{axis}", _about(axis))

    def _interaction(self) -> None:
        self._lengths.moment_factor(self, self._member)
        growth = "(min(λy, 1) − 0.2)" if self._plastic else "0.6·min(λy, 1)"
        self.let("kyy", f"Cm·(1 + {growth}·min(N_Ed/Nb_y_Rd, 1))", "table B.1")
        if self._section.shape == "I" or self["χLT"] < 1:
            self.let("kzy", "1", "the member can twist, and table B.2 gives no more")
        self.let("kzy", f"{0.6 if self._plastic else 0.8}·kyy", "table B.1")

    def _lateral_torsional(self) -> None:
        section = self._section
        if not isinstance(section, ISection) and section.h <= section.b:
            self.let("χLT", "1", "the tube is no deeper than it is wide")
            return
        self._lengths.between_restraints(self, self._member)
        if isinstance(section, ISection):
            self.let("Ncr", "π²·E·Iz/Lr²")
            self.let("Mcr", "Ncr·(√(Iw/Iz + G·It/Ncr + (h/4)²) − h/4)", "uniform moment, load on the flange")
        self.let("Mcr", "π/Lr·√(E·Iz·G·It)", "under a uniform moment")
        if self[self.let("λLT", "√(W·fy/Mcr)")] <= 0.4:
            self.let("χLT", "1", "as λLT ≤ 0.4, 6.3.2.2(4)", because=["λLT"])
        self._reduction("LT", float(lateral_curve(section)), "eq. 6.56")

    def _holding(self, line: Line) -> None:
        """It adds to a brace's highest check, and to the cross-section of a chord."""
        others = [one for one in self._lines.values() if one is not line]
        if not self._verdict.model.layout.is_brace[self._member]:
            others = [self._lines["cross-section"]]
        base = others[int(np.argmax([self.at(one.value) for one in others]))]
        self.given("Mz_Ed", line.numbers["Mz_Ed"], "second-order moment out of the plane")
        self.given("Mt_Ed", line.numbers["Mt_Ed"], "second-order torque")
        self.let("u", self.check(base, "U0"), base.name)
        plastic = self._class_ratio("ξz", "38")
        self.let("Wz", "Wpl_z" if plastic else "Wel_z", f"as ξz {'≤' if plastic else '>'} 1", because=["ξz"])
        self.let("Mz_Rd", "Wz·fy/max(γM0, γM1)")
        self.let("Mt_Rd", "Wt·fy/(√3·γM0)")


def _about(axis: str) -> dict[str, str]:
    """Both buckling checks use the same symbols, and the one out of the plane needs those of both."""
    return {"Nb_Rd": f"Nb_{axis}_Rd", "Lcr": f"Lcr_{axis}", "λ": f"λ{axis}", "χ": f"χ{axis}"}
