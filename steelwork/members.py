"""Members under axial force, shear and in-plane bending: EN 1993-1-1 6.2 and 6.3. N and mm."""

from math import pi, sqrt

import numpy as np

from steelwork.arrays import Values
from steelwork.checks import TINY, Checks, Line, Rule, anywhere
from steelwork.classes import class_ratio, section_class, web_slenderness, web_stress
from steelwork.grades import THICKEST_WALL, E, G, Grade
from steelwork.rules import DEFAULT_RULES, Rules
from steelwork.sections import ISection, Section

__all__ = ["buckling_factor", "buckling_resistance", "check_member", "moment_factor", "section_class"]

CURVE_A0, CURVE_A, CURVE_B, CURVE_C, CURVE_D = 0.13, 0.21, 0.34, 0.49, 0.76
CURVE_NAMES = {CURVE_A0: "a0", CURVE_A: "a", CURVE_B: "b", CURVE_C: "c", CURVE_D: "d"}
_NOISE = 1e-3  # MPa; less compression than this is rounding in the analysis

_SECTION = Rule(
    "cross-section",
    "EN 1993-1-1 6.2.9, 6.2.10",
    "max(|N_Ed|/N_Rd + (1 − 0.5·α)·M_Ed/M_Rd, M_Ed/M_Rd); N_Rd = ρ·A·fy/γM0, M_Rd = ρ·W·fy/γM0",
)
_SHEAR = Rule("shear", "EN 1993-1-1 6.2.6", "V_Ed/V_Rd; V_Rd = χw·Av·fy/(√3·γM0)")
_IN_PLANE = Rule(
    "buckling in plane",
    "EN 1993-1-1 6.3.1, 6.3.3 eq. 6.61, annex B",
    "N_Ed/Nb_Rd + kyy·M_Ed/Mb_Rd; Nb_Rd = χ·A·fy/γM1, Mb_Rd = χLT·W·fy/γM1",
)
_OUT_OF_PLANE = Rule(
    "buckling out of plane",
    "EN 1993-1-1 6.3.1, 6.3.3 eq. 6.62, annex B",
    "N_Ed/Nb_Rd + kzy·M_Ed/Mb_Rd; Nb_Rd = χ·A·fy/γM1, Mb_Rd = χLT·W·fy/γM1",
)
_LATERAL = Rule("lateral-torsional buckling", "EN 1993-1-1 6.3.2.2", "M_Ed/Mb_Rd; Mb_Rd = χLT·W·fy/γM1")
_CLASS_4 = Rule("class 4", "EN 1993-1-1 table 5.2", "walls in compression must be class 3 or better")
_THICK = Rule("wall thickness", "EN 1993-1-1 table 3.1", f"fy is known here for t ≤ {THICKEST_WALL:g} mm")


def buckling_factor(slenderness: Values, imperfection: Values = CURVE_C) -> Values:
    """χ of EN 1993-1-1 eq. 6.49."""
    squared = slenderness * slenderness
    phi = 0.5 * (1 + imperfection * (slenderness - 0.2) + squared)
    return np.minimum(1 / (phi + np.sqrt(phi * phi - squared)), 1.0)


def tube_curve(section: Section, grade: Grade) -> Values:
    """The imperfection factor by table 6.2: curve c if cold-formed; else a, and a0 from S460."""
    if section.hot is False:
        return CURVE_C
    return np.where(section.hot, np.where(grade.nominal >= 460, CURVE_A0, CURVE_A), CURVE_C)


def flexural_curve(section: Section, grade: Grade, axis: str) -> Values:
    """The imperfection factor about the axis "y" or "z": table 6.2, for flanges up to 40 mm."""
    if section.shape != "I":
        return tube_curve(section, grade)
    tall, wide = (CURVE_A, CURVE_B) if axis == "y" else (CURVE_B, CURVE_C)
    return np.where(section.h > 1.2 * section.b, tall, wide)


def lateral_curve(section: Section) -> Values:
    """The imperfection factor for lateral-torsional buckling, table 6.4."""
    return np.where(section.h > 2 * section.b, CURVE_B, CURVE_A) if section.shape == "I" else CURVE_D


def _flexural(section: Section, grade: Grade, length: Values, axis: str) -> tuple[Values, Values]:
    """Relative slenderness and χ about the axis "y" or "z"."""
    inertia = section.Iy if axis == "y" else section.Iz
    slenderness = length * np.sqrt(section.A * grade.at(section.t).fy / (pi**2 * E * inertia))
    return slenderness, buckling_factor(slenderness, flexural_curve(section, grade, axis))


def buckling_resistance(
    section: Section, grade: Grade, length: Values, axis: str, *, rules: Rules = DEFAULT_RULES
) -> Values:
    """Nb,Rd in N about the axis "y" (in plane) or "z"; zero for class 4, which is not designed."""
    fy = grade.at(section.t).fy
    chi = _flexural(section, grade, length, axis)[1]
    return chi * section.A * fy / rules.gamma_M1 * (class_ratio(section, fy, 3) <= 1)


def moment_factor(start: Values, middle: Values, end: Values) -> Values:
    """Cm of table B.3, from the bending moments at the ends and the middle of a uniformly loaded member."""
    swap = np.abs(end) > np.abs(start)
    major: Values = np.where(swap, end, start)
    minor = start + end - major
    psi = minor * major / (major * major + TINY)
    product = middle * major
    span_ratio = product / (major * major + TINY)
    end_ratio = product / (middle * middle + TINY)
    reverse = np.minimum(psi, 0.0)
    ends_govern = np.where(span_ratio >= 0, 0.2 + 0.8 * span_ratio, 0.1 * (1 - reverse) - 0.8 * span_ratio)
    span_governs = 0.95 + 0.05 * end_ratio * (1 + 2 * reverse * (end_ratio < 0))
    return np.where(np.abs(middle) > np.abs(major), span_governs, np.maximum(ends_govern, 0.4))


def _lateral_factor(section: Section, moment: Values, length: Values) -> Values:
    """χLT for the characteristic `moment`, under uniform bending with an I section loaded on its top flange.

    It is 1 up to a slenderness of 0.4 (6.3.2.2(4)), and for tubes no deeper than they are wide.
    """
    euler = pi**2 * E * section.Iz / (length * length + TINY)
    if isinstance(section, ISection):
        lever = section.h / 4
        arm = np.sqrt(section.Iw / section.Iz + G * section.It / euler + lever**2) - lever
        squared = moment / (euler * arm)
    else:
        squared = (section.h > section.b) * moment / np.sqrt(euler * G * section.It)
    susceptible, curve = squared > 0.4**2, lateral_curve(section)
    return (
        np.where(susceptible, buckling_factor(np.sqrt(squared), curve), 1.0) if anywhere(susceptible) else 1.0
    )


def _web_share(section: Section) -> Values:
    """a of 6.2.9.1(5), by which the webs carry axial force at no cost in moment; 0 keeps a CHS linear."""
    if section.shape == "CHS":
        return 0.0
    return np.minimum(np.maximum(1 - 2 * section.b * section.t / section.A, 0.0), 0.5)


def _shear(section: Section, fy: Values, V: Values, rules: Rules) -> Line:
    """Shear, with the buckling of webs past 72ε (EN 1993-1-5 table 5.1)."""
    chi: Values = 1.0
    if section.shape != "CHS":
        chi = np.minimum(72 * (235 / fy) ** 0.5 / (web_slenderness(section) + 1), 1.0)
    V_Rd = chi * section.Av * fy / (sqrt(3) * rules.gamma_M0)
    numbers = {"V_Ed": V, "V_Rd": V_Rd, "Av": section.Av, "fy": fy, "χw": chi, "γM0": rules.gamma_M0}
    return Line(_SHEAR, np.abs(V) / V_Rd, numbers)


def member_class(section: Section, grade: Grade, N: Values, M: Values) -> Values:
    """The class in which `check_member` takes a section under these forces."""
    push = np.maximum(-N, 0.0)
    compressed = push > _NOISE * section.A
    return section_class(section, grade.at(section.t).fy, compressed, web_stress(section, push, M))


def check_member(
    section: Section,
    grade: Grade,
    N: Values,
    V: Values = 0.0,
    M: Values = 0.0,
    *,
    Lcr_y: Values,
    Lcr_z: Values,
    Cm: Values = 1.0,
    rules: Rules = DEFAULT_RULES,
    Lcr_LT: Values | None = None,
) -> Checks:
    """Check members for `N` (tension positive) with the largest shear and in-plane moment along them.

    `Lcr_y` is the buckling length in the plane of the truss; `Lcr_z` is that out of it. `Lcr_LT`, for
    lateral-torsional buckling, is the whole length between restraints: give it wherever `Lcr_z`, its default,
    is shorter. A tube with any net compression is classed as if wholly compressed, and an I section by the
    stresses in its web.
    """
    grade = grade.at(section.t)
    fy, A, M = grade.fy, section.A, np.abs(M)
    push = np.maximum(-N, 0.0)
    compressed = push > _NOISE * A
    web = web_stress(section, push, M)
    plastic = class_ratio(section, fy, 2, compressed, web) <= 1
    W = np.where(plastic, section.Wpl_y, section.Wel_y)
    N_Rk, M_Rk = A * fy, W * fy
    common = {"A": A, "W": W, "fy": fy}

    shear = _shear(section, fy, V, rules)
    rho: Values = 1.0
    if anywhere(shear.value > 0.5):  # the shear area loses (2V/Vpl − 1)² of its strength
        rho = 1 - np.clip(2 * shear.value - 1, 0.0, 1.0) ** 2 * section.Av / A
    N_Rd, M_Rd = N_Rk * (rho / rules.gamma_M0), M_Rk * (rho / rules.gamma_M0)
    share, bending = _web_share(section) * plastic, M / M_Rd
    strength = np.maximum(np.abs(N) / N_Rd + (1 - 0.5 * share) * bending, bending)
    numbers = {"N_Ed": N, "M_Ed": M, "N_Rd": N_Rd, "M_Rd": M_Rd, "α": share, "ρ": rho, "γM0": rules.gamma_M0}
    lines = [Line(_SECTION, strength, numbers | common), shear]

    chi_LT = _lateral_factor(section, M_Rk, Lcr_z if Lcr_LT is None else Lcr_LT)
    Mb_Rd = M_Rk * (chi_LT / rules.gamma_M1)
    bending = M / Mb_Rd
    common |= {"M_Ed": M, "Mb_Rd": Mb_Rd, "χLT": chi_LT, "γM1": rules.gamma_M1}
    if anywhere(chi_LT < 1):
        lines.append(Line(_LATERAL, bending * (chi_LT < 1), common))
    if anywhere(compressed):
        bending = bending * compressed
        slender_y, chi_y = _flexural(section, grade, Lcr_y, "y")
        slender_z, chi_z = _flexural(section, grade, Lcr_z, "z")
        Nb_y, Nb_z = chi_y * N_Rk / rules.gamma_M1, chi_z * N_Rk / rules.gamma_M1
        n_y, limited = push / Nb_y, np.minimum(slender_y, 1.0)
        kyy = Cm * (1 + np.where(plastic, limited - 0.2, 0.6 * limited) * np.minimum(n_y, 1.0))
        kzy = (0.8 - 0.2 * plastic) * kyy
        if section.shape == "I" or anywhere(chi_LT < 1):  # table B.2 never gives more than 1
            kzy = np.where((chi_LT < 1) | (section.shape == "I"), 1.0, kzy)
        in_plane = {
            "N_Ed": push,
            "Nb_Rd": Nb_y,
            "Lcr": Lcr_y,
            "λ": slender_y,
            "χ": chi_y,
            "Cm": Cm,
            "kyy": kyy,
        }
        out_of_plane = {"N_Ed": push, "Nb_Rd": Nb_z, "Lcr": Lcr_z, "λ": slender_z, "χ": chi_z, "kzy": kzy}
        lines.append(Line(_IN_PLANE, n_y + kyy * bending, in_plane | common))
        lines.append(Line(_OUT_OF_PLANE, push / Nb_z + kzy * bending, out_of_plane | common))

    # Without buckling, a wall needs to be class 3 only at the stress it really has: 5.5.2(9).
    stress = np.maximum(M / section.Wel_y - N / A, 0.0) * rules.gamma_M0
    slender = class_ratio(section, np.where(compressed, fy, np.minimum(stress, fy)), 3, compressed, web)
    if web is not None:  # where the moment is zero, the web is evenly compressed
        slender = np.maximum(slender, class_ratio(section, np.minimum(push / A * rules.gamma_M0, fy), 3))
    limits = [Line(_CLASS_4, slender, {"(c/t)/limit": slender})]
    if anywhere(section.t > THICKEST_WALL):
        limits.append(Line(_THICK, section.t / THICKEST_WALL, {"t": section.t}))
    return Checks(lines, limits)
