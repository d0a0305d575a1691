"""EN 1993-1-8:2005 with EN 1993-1-12, as the base of every rule set.

`Edition` lists each point on which a rule set may differ. What they all share is in `steelwork.joints`.
"""

from typing import NamedTuple, Protocol

import numpy as np

from steelwork.arrays import Values
from steelwork.checks import Line, Rule
from steelwork.grades import Grade
from steelwork.sections import Section


class ChordStress(Protocol):
    """The chord's greatest compressive and tensile stress over its strength, both from 0 up."""

    @property
    def n(self) -> Values: ...

    @property
    def n_tension(self) -> Values: ...


class RoundJoint(NamedTuple):
    """One CHS brace on a CHS chord. `throat` is None for a full-strength weld."""

    chord: Section
    grade: Grade
    brace: Section
    angle: Values
    throat: Values | None


class Formula(NamedTuple):
    """A rule in place of the standard's: its function of the joint's `shape`, and its own factor `Cf`."""

    rule: Rule
    shape: Values
    Cf: Values
    numbers: dict[str, Values]


class Edition:
    name = "en2005"
    title = "EN 1993-1-8:2005 with EN 1993-1-12"
    research = False  # a proposal from a paper
    draft = False  # a standard that is not in force

    stress_symbol = "kn"  # of `rhs_factor`, in formulas
    local_failure_at_any_width = False  # or else brace failure and punching start at β = 0.85
    wall_buckles_under_moments = False
    moments_interpolate = False  # from the chord face at β = 0.85 to the side wall at β = 1

    # What a report prints for `design_strength`, `stress_basis` and `rhs_factor`
    strength_formula = "fy"
    stress_modulus, stress_ratio_formula = "Wel", "σ·γM5/fy"
    stress_formula = "min(max(1.3 − 0.4·n/β, 0), 1)"

    def cite(self, clause: str, chord: Section, *, own_factor: bool) -> str:
        """The source of a mode that 2005 has at `clause`. `own_factor`: its Cf is not the usual one."""
        return clause

    def refusal(self, chord: Section) -> str:
        """Why these rules do not cover joints on this chord, or ""."""
        return ""

    def design_strength(self, fy: Values, fu: Values) -> Values:
        """The yield strength in joint formulas."""
        return fy

    def high_strength_factor(self, nominal: Values) -> Values:
        """Cf: 1 to S355, 0.9 to S460 (EN 1993-1-8 7.1.1), then 0.8 (EN 1993-1-12 2.8)."""
        return (10 - 1 * (nominal > 355) - 1 * (nominal > 460)) / 10

    def stress_basis(self, chord: Section, fy: Values, gamma_M5: float) -> tuple[Values, Values]:
        """The section modulus and the strength by which the chord's stress ratio n is measured."""
        return chord.Wel_y, fy / gamma_M5

    def rhs_factor(self, stress: ChordStress, beta: Values) -> Values:
        """kn of table 7.11; never below zero."""
        return np.minimum(np.maximum(1.3 - 0.4 * stress.n / beta, 0.0), 1.0)

    def rhs_axial_factor(self, nominal: Values, Cf: Values) -> Values:
        """Cf under axial force, for one RHS brace on an RHS chord."""
        return Cf

    def rhs_bending_factor(self, nominal: Values, Cf: Values, weld_share: Values) -> Values:
        """Cf on that joint's face in bending, with a fillet of `weld_share` of the full-strength throat."""
        return Cf

    def chs_axial_face(self, joint: RoundJoint, gamma_fit: float) -> Formula | None:
        """The chord face of a round T or Y joint, as a multiple of kp·fy0·t0²/sin θ; None for table 7.2."""
        return None

    def chs_bending_punching(self, joint: RoundJoint) -> Formula | None:
        """Its punching under a moment in plane, as a multiple of fy0·t0/√3; None for table 7.5."""
        return None

    def chs_limits(self, joint: RoundJoint) -> list[Line]:
        """Further limits of validity for that joint."""
        return []


EDITION = Edition()
