"""Mitred knees of two RHS: EN 1993-1-8 table 7.16. The angle is that between the two tubes."""

from collections.abc import Sequence

import numpy as np

from steelwork.arrays import Values
from steelwork.checks import Checks, Line, Rule, largest
from steelwork.classes import class_ratio
from steelwork.grades import Grade
from steelwork.joints.parts import design_strength
from steelwork.rules import DEFAULT_RULES, Rules
from steelwork.sections import Section

MOST_FORCE = 0.2  # of Npl, without a plate

_CLAUSE = "EN 1993-1-8 table 7.16"
_STIFFENED = Rule("knee", _CLAUSE, "|N_Ed|/N_Rd + |M_Ed|/M_Rd; N_Rd = Cf·A·fy/γM, M_Rd = Cf·Wpl·fy/γM")
_CLASS = Rule("section class", _CLAUSE, "needs class 1 in bending")
_MITRE = Rule("mitre", _CLAUSE, "needs tubes of one depth and one width")


def efficiency(tube: Section, angle: Values) -> Values:
    """κ of a knee without a plate."""
    square = 3 * np.sqrt(tube.b / tube.h) / (tube.b / tube.t) ** 0.8 + 1 / (1 + 2 * tube.b / tube.h)
    return 1 - np.sqrt(2) * np.cos(np.radians(np.maximum(angle, 90)) / 2) * (1 - square)


class KneeChecks(Checks):
    """The checks of a knee with a plate in its mitre, given the forces at the end of each tube.

    `without_plate` is the utilisation that it would have without one.
    """

    def __init__(
        self,
        tubes: Sequence[Section],
        grade: Grade,
        angle: Values,
        N: Sequence[Values],
        M: Sequence[Values],
        rules: Rules = DEFAULT_RULES,
    ) -> None:
        demands, bounds, bare = [], [], []
        Cf, gamma = rules.edition.high_strength_factor(grade.nominal), max(rules.gamma_M0, rules.gamma_M5)
        for number, (tube, force, moment) in enumerate(zip(tubes, N, M, strict=True), 1):
            strength = Cf * design_strength(grade, tube.t, rules) / gamma
            N_Rd, M_Rd = tube.A * strength, tube.Wpl_y * strength
            ratio = np.abs(force) / N_Rd + np.abs(moment) / M_Rd
            numbers = {"N_Ed": force, "N_Rd": N_Rd, "M_Ed": moment, "M_Rd": M_Rd, "Cf": Cf}
            numbers |= {"A": tube.A, "Wpl": tube.Wpl_y, "fy_k": grade.at(tube.t).fy}
            demands.append(Line(_STIFFENED, ratio, numbers, f"tube {number}"))
            slender = class_ratio(tube, grade.at(tube.t).fy, 1, False)
            bounds.append(Line(_CLASS, slender, {"(c/t)/limit": slender}, f"tube {number}"))
            bare += [ratio / efficiency(tube, angle), np.abs(force) / (MOST_FORCE * N_Rd)]
        one, two = tubes
        bounds.append(Line(_MITRE, largest([one.h / two.h, two.h / one.h, one.b / two.b, two.b / one.b]), {}))
        super().__init__(demands, bounds)
        self.without_plate = largest(bare)
