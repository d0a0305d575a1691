"""prEN 1993-1-8:2018, as Lund (2020, 2.2.5) reports it."""

import numpy as np

from steelwork.arrays import Values
from steelwork.editions.en2005 import ChordStress, Edition
from steelwork.sections import Section


class Draft2018(Edition):
    name = "pren2018"
    title = "prEN 1993-1-8:2018 (a draft)"
    draft = True

    stress_symbol = "Qf"
    local_failure_at_any_width = True
    wall_buckles_under_moments = True
    moments_interpolate = True

    strength_formula = "min(fy, 0.8·fu)"
    stress_modulus, stress_ratio_formula = "Wpl", "σ/fy"
    stress_formula = "min(max(1 − n, 0)^(0.6 − 0.5·min(β, 1)), max(1 − nt, 0)^0.1)"

    def cite(self, clause: str, chord: Section, *, own_factor: bool) -> str:
        return clause if self.refusal(chord) else f"prEN 1993-1-8:2018, in place of {clause}"

    def refusal(self, chord: Section) -> str:
        if chord.shape == "CHS":
            return "the draft's formulas for CHS chords are not included; use the rule set en2005"
        return ""

    def design_strength(self, fy: Values, fu: Values) -> Values:
        return np.minimum(fy, 0.8 * fu)

    def stress_basis(self, chord: Section, fy: Values, gamma_M5: float) -> tuple[Values, Values]:
        return chord.Wpl_y, fy

    def rhs_factor(self, stress: ChordStress, beta: Values) -> Values:
        """Qf, which falls in tension too."""
        pushed = np.maximum(1 - stress.n, 0.0) ** (0.6 - 0.5 * np.minimum(beta, 1.0))
        return np.minimum(pushed, np.maximum(1 - stress.n_tension, 0.0) ** 0.1)


EDITION = Draft2018()
