"""Members that hold a chord sideways, and its bow: EN 1993-1-1 5.3.2(11) and 6.2. N and mm."""

from math import sqrt

import numpy as np

from steelwork.arrays import Values
from steelwork.checks import Line, Rule
from steelwork.classes import class_ratio
from steelwork.grades import Grade
from steelwork.members import CURVE_C, buckling_factor, tube_curve
from steelwork.rules import Rules
from steelwork.sections import Section

_HOLDING = Rule(
    "holding the chords sideways",
    "EN 1993-1-1 5.3.2(11), 6.2.1(7), 6.2.7",
    "√((u + Mz_Ed/Mz_Rd)² + (Mt_Ed/Mt_Rd)²); u: the utilisation of a brace, or of a chord's section",
)


def _modulus(section: Section, fy: Values) -> Values:
    plastic = class_ratio(section, fy, 2) <= 1
    return section.Wel_z + plastic * (section.Wpl_z - section.Wel_z)


def bow_moment(section: Section, grade: Grade, N_cr: Values, rules: Rules) -> Values:
    """e0·N_cr of eq. 5.9 and 5.10: the moment E·I·η'' of the imperfection at the critical section."""
    grade = grade.at(section.t)
    curve = CURVE_C if section.shape == "I" else tube_curve(section, grade)
    squared = section.A * grade.fy / N_cr
    share = np.minimum(buckling_factor(np.sqrt(squared), curve) * squared, 0.99)
    e0 = curve * np.maximum(np.sqrt(squared) - 0.2, 0.0) * _modulus(section, grade.fy) / section.A
    return e0 * (1 - share / rules.gamma_M1) / (1 - share) * N_cr


def check_holding(section: Section, grade: Grade, u: Values, M_z: Values, T: Values, rules: Rules) -> Line:
    """Add a second-order moment out of the plane, and a torque, to a utilisation `u`; 0 without them."""
    fy = grade.at(section.t).fy
    Mz_Rd = _modulus(section, fy) * fy / max(rules.gamma_M0, rules.gamma_M1)
    Mt_Rd = section.Wt * fy / (sqrt(3) * rules.gamma_M0)
    ratio = np.hypot(u + M_z / Mz_Rd, T / Mt_Rd) * (M_z / Mz_Rd + T / Mt_Rd > 1e-4)
    return Line(_HOLDING, ratio, {"u": u, "Mz_Ed": M_z, "Mz_Rd": Mz_Rd, "Mt_Ed": T, "Mt_Rd": Mt_Rd})
