"""The working of what a member takes from the frame around it: its buckling lengths and Cm."""

import math
from functools import cached_property

from optimise.checking.annex_bb import in_plane_factors, uses_annex_bb
from optimise.checking.buckling import HOLLOW_CHORD, SWAY_MOMENT_FACTOR, WELDED_BRACE
from optimise.checking.check import Verdict
from optimise.checking.member_forces import Pieces, cut_into_pieces
from optimise.result.working.sheet import Sheet, total
from steelwork.checks import pick

_NARROW = "narrow welded brace, BB.1.3"
_REASONS = {
    1.0: "the full length",
    HOLLOW_CHORD: "continuous hollow chord, BB.1.3",
    WELDED_BRACE: _NARROW,
}


class Lengths:
    """Writes on the sheets of a verdict's members, each of which has its N_Ed and section already."""

    def __init__(self, verdict: Verdict) -> None:
        self._verdict, self._model = verdict, verdict.model

    @cached_property
    def _pieces(self) -> Pieces:
        analysis = self._verdict.analysis
        return cut_into_pieces(analysis.structure, analysis.weight, analysis.checked)

    @cached_property
    def _lateral_factors(self) -> list[float]:
        """Each member's length out of the plane by annex BB, over that between restraints."""
        verdict, buckling = self._verdict, self._verdict.buckling
        _, out = buckling.lengths(
            slice(None), verdict.structure.sections, verdict.springs, verdict.surroundings
        )
        return (out[0] / buckling.between_restraints).round(9).tolist()

    def between_restraints(self, sheet: Sheet, member: int) -> None:
        sheet.given(
            "Lr", self._verdict.buckling.between_restraints[member], "length between lateral restraints"
        )

    def out_of_plane(self, sheet: Sheet, member: int) -> None:
        """Define Lcr_z."""
        lateral, combination = self._verdict.analysis.lateral, sheet.index[0]
        if lateral is not None and not self._model.layout.is_brace[member]:
            softening = max(float(lateral.softening[combination, 0]), 1e-30)
            sheet.given("αop", 1 / softening, "critical load factor out of the plane")
            push = "N_Ed" if sheet["N_Ed"] >= 1 else "1"
            sheet.let("Lcr_z", f"π·√(E·Iz/(αop·{push}))", "the strut that buckles with the truss, 6.3.4")
            return
        self.between_restraints(sheet, member)
        factor = self._lateral_factors[member]
        used = pick(self._verdict.member_actions.Lcr_z, (combination, 0, member))
        if (stretch := used / (factor * sheet["Lr"])) > 1 + 1e-9:
            sheet.given("kN", stretch**2, "largest compression between the same restraints, over its own")
            sheet.let("Lcr_z", f"{factor:g}·Lr·√kN", f"{_REASONS[factor]}; the section changes within it")
        sheet.let("Lcr_z", "Lr" if factor == 1 else f"{factor:g}·Lr", _REASONS[factor])

    def in_plane(self, sheet: Sheet, member: int) -> None:
        """Define Lcr_y."""
        model = self._model
        sheet.given("L", model.layout.bay_lengths[member], "system length")
        if uses_annex_bb(model):
            narrow = self._lateral_factors[member] == WELDED_BRACE
            factor = WELDED_BRACE if narrow else in_plane_factors(model)[member]
            sheet.let("ky", f"{factor:g}", _NARROW if narrow else "annex BB.1")
        elif model.can_sway:
            sheet.let("ky", "1", "no restraint is counted in a truss that can sway")
        elif self._end_restraint(sheet, member, 0) | self._end_restraint(sheet, member, 1):
            formula = "(1 + 0.03·(ηA·(1 − ηA) + ηB·(1 − ηB)))/√((2 − ηA)·(2 − ηB))"
            sheet.let("ky", formula, "after Newmark, on the safe side")
        sheet.let("ky", "1", "no member in tension restrains its ends")
        sway = float(self._verdict.surroundings.sway[sheet.index[0], 0, 0])
        if sway > 0:
            sheet.given("αcr", 1 / sway, "critical load factor of the whole truss")
            sheet.let("NE", "π²·E·Iy/L²")
            share = "NE/N_Ed" if sheet["N_Ed"] > 1e-6 * sheet["NE"] else "10^6"
            sheet.let("Lcr_y", f"L·√(ky² + {share}/αcr)", "with the sway of the whole truss, by Dunkerley")
        sheet.let("Lcr_y", "ky·L")

    def _end_restraint(self, sheet: Sheet, member: int, end: int) -> bool:
        """Define ηA or ηB, and say whether the end is restrained."""
        model, layout, letter = self._model, self._model.layout, "AB"[end]
        N, springs = (
            self._verdict.analysis.forces.N[sheet.index[0], 0],
            self._verdict.springs[sheet.index[0], 0],
        )
        lent = self._verdict.surroundings.restraint[sheet.index[0], 0, member, end]
        node = layout.ends[member, end]
        place = f"at {layout.node_ids[node]}"
        if lent == 0 or springs[member, end] == 0:
            sheet.let(f"η{letter}", "1", f"not restrained {place}")
            return False

        def spring(symbol: str, one: int, its_end: int) -> list[str]:
            if math.isinf(springs[one, its_end]):
                return []
            return [
                "1/"
                + sheet.given(symbol, springs[one, its_end], f"spring of {layout.member_ids[one]} {place}")
            ]

        terms: list[str] = []
        takers = 0
        for other, other_end in layout.meeting[node]:
            if layout.is_brace[other] == layout.is_brace[member]:
                takers += N[other] < 0
            elif N[other] >= 0 and self._verdict.buckling.plain[other] and springs[other, other_end] > 0:
                tag, name = f"{letter}{len(terms) + 1}", f"of {layout.member_ids[other]}, in tension"
                sheet.given(f"I{tag}", model.offered.Iy[self._verdict.structure.sections[0, other]], name)
                sheet.given(f"L{tag}", layout.lengths[other], name)
                joint = spring(f"Sj_{tag}", other, other_end)
                terms.append(f"1/(L{tag}/(2·E·I{tag}) + {joint[0]})" if joint else f"2·E·I{tag}/L{tag}")
        shared = f"({total(terms)})/{takers}" if takers > 1 else total(terms)
        note = f"lent {place}" + f", shared by {takers} struts" * int(takers > 1)
        sheet.let(f"S{letter}", shared, note, used=lent)
        own = spring(f"Sj_{letter}", member, end)
        held = f"/(1/S{letter} + {own[0]})" if own else f"·S{letter}"
        sheet.let(f"η{letter}", f"1/(1 + 2·L/(π²·E·Iy){held})", "1 for a pin, 0 for a fixed end")
        return True

    def moment_factor(self, sheet: Sheet, member: int) -> None:
        """Define Cm, by table B.3 for a uniform load."""
        model, analysis, place = self._model, self._verdict.analysis, (sheet.index[0], 0, member)
        if not self._verdict.buckling.plain[member] or model.loads.uneven[member, 0]:
            sheet.let("Cm", "1", "the member is not a single span under a uniform load")
            return
        pieces = self._pieces
        V, M, q, length = (pick(one[0], place) for one in (pieces.V, pieces.M, pieces.q, pieces.length))
        x = -V / q if V * (V + q * length) < 0 else length / 2
        ends = analysis.forces.M_ends[place[0], 0, 2 * member : 2 * member + 2].tolist()
        major, minor = ends[::-1] if abs(ends[1]) > abs(ends[0]) else ends
        span = M + (V + q * x / 2) * x
        if max(abs(major), abs(span)) < 1:  # Nmm; the ratios would be those of rounding errors
            sheet.given("Cm", pick(self._verdict.member_actions.Cm, place), "of no effect, without a moment")
        sheet.given("Mh", major, "larger end moment")
        sheet.given("Mh2", minor, "other end moment")
        sheet.given("Ms", span, "moment in the span")
        sheet.let("ψ", "Mh2/Mh")
        sheet.let("αs", "Ms/Mh")
        sheet.let("αh", "Mh/Ms")
        if abs(span) > abs(major):
            formula = "0.95 + 0.05·αh" + "·(1 + 2·min(ψ, 0))" * (span * major < 0 and abs(major) > 1e-3)
        else:
            formula = (
                "max(0.2 + 0.8·αs, 0.4)" if span * major >= 0 else "max(0.1·(1 − min(ψ, 0)) − 0.8·αs, 0.4)"
            )
        if model.can_sway or self._verdict.surroundings.sway[place[0], 0, 0] > 0:
            sheet.let(
                "Cm", f"max({formula}, {SWAY_MOMENT_FACTOR:g})", "table B.3, with its least value for sway"
            )
        sheet.let("Cm", formula, "table B.3")
