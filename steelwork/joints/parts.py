"""What meets at a node, and the quantities that the rules of every joint family share."""

from dataclasses import dataclass
from functools import cached_property
from math import pi, sqrt

import numpy as np

from steelwork.arrays import Mask, Values
from steelwork.checks import TINY, Line, Rule, anywhere, largest, smallest
from steelwork.editions.en2005 import RoundJoint
from steelwork.grades import Grade
from steelwork.rules import Rules
from steelwork.sections import Section

ROOT_3 = sqrt(3)
INACTIVE = np.inf  # the resistance of a mode that does not apply
NO_RULE = Line(Rule("no rule", "EN 1993-1-8 chapter 7", "0"), 0.0, {})
_NOISE = 1e-3  # MPa; less compression than this is rounding in the analysis


@dataclass(frozen=True)
class Chord:
    """The chord, with its axial force and in-plane moment left and right of the node.

    One force alone is that of the more compressed side; the force in a gap then follows by statics.
    """

    section: Section
    grade: Grade
    N: tuple[Values, ...] = (0.0,)
    M: tuple[Values, ...] = (0.0,)


@dataclass(frozen=True)
class Brace:
    """A brace with its forces at the chord's face.

    `angle` is measured from the part of the chord on the brace's own side of the node (for the middle one of
    three, the left). `N` is None when only resistances are wanted: the brace then counts as compressed, and
    as balanced by its neighbours. `throat` is None for a full-strength weld, and 0 for a butt weld.
    """

    section: Section
    grade: Grade
    angle: Values
    N: Values | None = None
    M: Values = 0.0
    M_op: Values = 0.0
    throat: Values | None = None

    @cached_property
    def fy(self) -> Values:
        return self.grade.at(self.section.t).fy

    @property
    def force(self) -> Values:
        """`N`, for the checks that are made only when the forces are given."""
        if self.N is None:
            raise ValueError("give the force in every brace of a node, or in none")
        return self.N

    @cached_property
    def sine(self) -> Values:
        return np.sin(self.angle * (pi / 180))

    @cached_property
    def cosine(self) -> Values:
        return np.cos(self.angle * (pi / 180))

    @cached_property
    def footprint(self) -> Values:
        """Length covered along the chord."""
        return self.section.h / self.sine

    @cached_property
    def compressed(self) -> Mask:
        return np.True_ if self.N is None else self.N < -_NOISE * self.section.A

    @property
    def wall_compressed(self) -> Mask:
        """Whether the force or the moments compress any wall."""
        if self.N is None or not (anywhere(self.M) or anywhere(self.M_op)):
            return self.compressed
        tube = self.section
        bending = np.abs(self.M) / tube.Wel_y + np.abs(self.M_op) / tube.Wel_z
        return bending - self.N / tube.A > _NOISE


def design_strength(grade: Grade, t: Values, rules: Rules) -> Values:
    """The yield strength of a wall `t` thick for joint formulas."""
    return rules.edition.design_strength(grade.at(t).fy, grade.fu)


def only(active: Mask, resistance: Values) -> Values:
    """A resistance that applies only where `active`."""
    return np.where(active, resistance, INACTIVE)


def masked(modes: list[Line], active: Mask) -> list[Line]:
    """The same modes, applying only where `active`."""
    return [mode._replace(value=only(active, mode.value)) for mode in modes]


def governing_resistance(modes: list[Line]) -> Values:
    """The least resistance, kept above zero so that it can divide."""
    return np.maximum(smallest(mode.value for mode in modes), TINY)


class LoadedChord:
    """The chord's stress, and the functions by which it weakens the joint.

    Each side of the node is taken with its own moment, in the worse sense.
    """

    def __init__(self, chord: Chord, rules: Rules) -> None:
        self.section, self.grade, self.rules = chord.section, chord.grade.at(chord.section.t), rules
        self.fy = design_strength(self.grade, self.section.t, rules)
        self.N, self.M = chord.N, chord.M
        modulus, strength = rules.edition.stress_basis(self.section, self.grade.fy, rules.gamma_M5)
        sides = range(max(len(chord.N), len(chord.M)))
        axial = [chord.N[side % len(chord.N)] / (self.section.A * strength) for side in sides]
        bending = [np.abs(chord.M[side % len(chord.M)]) / (modulus * strength) for side in sides]
        self._sides = list(zip(axial, bending, strict=True))
        # The greatest compressive stress over fy, as in the standard
        self.n = largest(m - n for n, m in self._sides)
        self.n_axial = largest(np.abs(n) for n in axial)
        self.compressed = self.n * strength > _NOISE

    @cached_property
    def n_tension(self) -> Values:
        return largest(m + n for n, m in self._sides)

    def rhs_factor(self, beta: Values) -> Values:
        """kn of EN 1993-1-8 table 7.11, or what the rule set has in its place; never below zero."""
        return self.rules.edition.rhs_factor(self, beta)

    @cached_property
    def chs_factor(self) -> Values:
        """kp of table 7.2. It takes the more compressed side, where the standard allows the other."""
        return np.maximum(1 - 0.3 * self.n * (1 + self.n), 0.0)


def round_joint(chord: LoadedChord, brace: Brace) -> RoundJoint:
    """What a rule set's own formulas for CHS joints take."""
    return RoundJoint(chord.section, chord.grade, brace.section, brace.angle, brace.throat)


class Seat:
    """One brace on the chord."""

    def __init__(self, chord: LoadedChord, brace: Brace) -> None:
        self.chord, self.brace, self.rules = chord, brace, chord.rules
        self.edition = chord.rules.edition
        self.fy0, self.fy1 = chord.fy, design_strength(brace.grade, brace.section.t, chord.rules)
        self.beta = brace.section.b / chord.section.b
        self.nominal = np.maximum(chord.grade.nominal, brace.grade.nominal)
        self.Cf = self.edition.high_strength_factor(self.nominal)
        self.round_on_flat = brace.section.shape == "CHS" and chord.section.shape != "CHS"

    @cached_property
    def bep(self) -> Values:
        """Effective width for punching through an RHS face."""
        return np.minimum(10 * self.chord.section.t * self.beta, self.brace.section.b)

    @cached_property
    def beff(self) -> Values:
        """Effective width of the brace's wall that lies across an RHS face."""
        return self.effective_width(self.chord.section.b, self.chord.section.t, self.fy0)

    def effective_width(self, b: Values, t: Values, fy: Values) -> Values:
        """Effective width of the brace's cross wall on a face `b` wide and `t` thick, of strength `fy`."""
        brace = self.brace.section
        return brace.b * np.minimum(10 * t * t * fy / b / (self.fy1 * brace.t), 1.0)

    def mode(self, rule: Rule, value: Values, /, **numbers: Values) -> Line:
        """A failure mode: `value` times Cf/γM5, and π/4 for a round brace on a flat face.

        `numbers` are shown with the formula. A `Cf` among them stands in for the usual high-strength factor.
        """
        return self.factored(rule, value, numbers, rounded=self.round_on_flat)

    def factored(self, rule: Rule, value: Values, numbers: dict[str, Values], *, rounded: bool) -> Line:
        """The same, with π/4 only if `rounded`."""
        shown = dict(numbers)
        Cf = shown.pop("Cf", self.Cf)
        factor = Cf / self.rules.gamma_M5
        if rounded:
            factor, shown["π/4"] = factor * (pi / 4), pi / 4
        return Line(rule, value * factor, shown | {"Cf": Cf, "γM5": self.rules.gamma_M5})

    def shear_force(self, area: Values) -> Values:
        """The brace force that shears the chord's `area`, before any factor."""
        return self.fy0 * area / (ROOT_3 * self.brace.sine)

    def chord_shear(self, rule: Rule, area: Values, active: Mask = True, /, **numbers: Values) -> Line:
        """The mode in which the chord's `area` shears."""
        value = self.shear_force(area)
        value = value if active is True else only(active, value)
        shown = {"fy0": self.fy0, "Av": area, "θ": self.brace.angle} | numbers
        return self.factored(rule, value, shown, rounded=False)
