"""Knees, flat braces, webs and the holding of chords, against the standard's formulas written out."""

from dataclasses import replace
from math import cos, hypot, pi, radians, sin, sqrt, tan

import numpy as np
import pytest

from steelwork.catalogue import parse_section
from steelwork.classes import section_class, web_stress
from steelwork.grades import GRADES
from steelwork.holding import bow_moment, check_holding
from steelwork.joints.detailing import narrow_gaps
from steelwork.joints.geometry import eccentricity, middle_eccentricities
from steelwork.joints.knee import KneeChecks, efficiency
from steelwork.joints.node import Brace, Chord, check_node
from steelwork.members import _NOISE, check_member, member_class
from steelwork.rules import Rules
from steelwork.sections import Section

S355, S460 = GRADES["S355"], GRADES["S460"]
TUBE, IPE = parse_section("150x100x8"), parse_section("IPE400")
KAPPA = 3 * sqrt(100 / 150) / 12.5**0.8 + 1 / (1 + 2 * 100 / 150)  # EN 1993-1-8 table 7.16


@pytest.mark.parametrize(
    ("angle", "kappa"), [(70, KAPPA), (90, KAPPA), (130, 1 - sqrt(2) * cos(radians(65)) * (1 - KAPPA))]
)
def test_efficiency_of_a_knee(angle, kappa):
    assert efficiency(TUBE, angle) == pytest.approx(kappa)


@pytest.mark.parametrize("rules", [Rules(gamma_M0=1.2), Rules(gamma_M5=1.2)])
@pytest.mark.parametrize(("n", "m", "bare"), [(0.3, 0.1, 1.5), (0.1, 0.5, 0.6 / KAPPA)])
def test_a_knee_adds_force_and_moment(rules, n, m, bare):
    f = 0.9 * 460 / 1.2
    knee = KneeChecks([TUBE] * 2, S460, 90.0, [0, -n * TUBE.A * f], [0, -m * TUBE.Wpl_y * f], rules)
    assert (knee.utilisation, knee.without_plate) == pytest.approx((n + m, bare))
    assert knee.limits["section class, tube 1"] == pytest.approx((100 / 8 - 3) / 33 / sqrt(235 / 460))


@pytest.mark.parametrize("other", ["180x100x8", "125x100x8", "150x120x8"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_mitre_needs_tubes_of_one_size(other, order):
    knee = KneeChecks([TUBE, parse_section(other)][::order], S355, 90.0, [0, 0], [0, 0])
    assert knee.limits["mitre"] == pytest.approx(1.2)


@pytest.mark.parametrize("rules", [Rules(gamma_M0=1.2), Rules(gamma_M0=1.1, gamma_M1=1.2)])
@pytest.mark.parametrize(
    ("name", "modulus", "torsion"),
    [
        ("150x100x8", "Wpl_z", lambda section: section.Wt),
        ("150x150x4", "Wel_z", lambda section: section.Wt),
        ("CHS100x5", "Wpl_z", lambda _: pi * (100**4 - 90**4) / 16 / 100),
        ("HEB200", "Wpl_z", lambda section: section.It / 15),
    ],
)
def test_holding_adds_its_moment_and_its_torque(rules, name, modulus, torsion):
    section = parse_section(name)
    M, T = getattr(section, modulus) * 355 / 1.2, torsion(section) * 355 / sqrt(3) / rules.gamma_M0
    for m, t, ratio in ((0.2, 0.3, hypot(0.7, 0.3)), (0.2, 0, 0.7), (0, 0.3, hypot(0.5, 0.3))):
        assert check_holding(section, S355, 0.5, m * M, t * T, rules).value == pytest.approx(ratio)
    assert check_holding(section, S355, 0.5, 1e-5 * M, 1e-5 * T, rules).value == 0


@pytest.mark.parametrize(
    ("name", "hot", "alpha"), [("150x100x8", False, 0.49), ("150x100x8", True, 0.21), ("HEB200", False, 0.49)]
)
@pytest.mark.parametrize("slender", [0.1, 1.3, 80.0])
def test_the_bow_of_eq_5_10(name, hot, alpha, slender):
    """χ·λ² is held below 0.99, since the equation has a pole at 1."""
    section = replace(parse_section(name), hot=hot)
    phi = (1 + alpha * (slender - 0.2) + slender**2) / 2
    share = min(0.99, slender**2 * min(1, 1 / (phi + sqrt(phi**2 - slender**2))))
    e0 = alpha * max(slender - 0.2, 0) * section.Wpl_z / section.A * (1 - share / 1.1) / (1 - share)
    N_cr = section.A * 355 / slender**2
    assert bow_moment(section, S355, N_cr, Rules(gamma_M1=1.1)) == pytest.approx(e0 * N_cr)


@pytest.mark.parametrize("name", ["100x60x5", "40x100x5", "CHS80x5"])
@pytest.mark.parametrize("side", [1, -1])
def test_a_flat_brace_loses_its_heel_and_is_also_taken_at_30_degrees(name, side):
    chord, tube = Chord(parse_section("150x150x8"), S460), parse_section(name)
    angles, rules = 90 + side * np.array([70, 60, 40]), Rules(gamma_M5=1.1)
    found = check_node(chord, [Brace(tube, S460, angles, -1e5, -1e6)], rules=rules, least_angle=15)
    wall, f = tube.A / 4 if "CHS" in name else tube.b * 5, 0.9 * 460 / 1.1
    modulus = max(tube.Wpl_y - wall * (tube.h - 5), 5 * (tube.h - 10) ** 2 / 4)
    heel = 1e5 / (f * (tube.A - wall)) + 1e6 / (f * modulus)
    assert found.ratios["brace without its heel, heel 1"] == pytest.approx([heel, 0, 0])
    plain = check_node(chord, [Brace(tube, S460, angles, -1e5, -1e6)], rules=rules)
    assert found.ratios["joint taken at 30°"] == pytest.approx([plain.utilisation[1], 0, 0])
    assert "joint taken at 30°" not in plain.ratios
    assert found.limits["angle, brace 1"] == pytest.approx(2 - np.array([20, 30, 50]) / 15)


@pytest.mark.parametrize("angles", [(20, 50), (50, 20), (50, 50)])
def test_one_flat_brace_of_two_is_enough(angles):
    braces = [
        Brace(parse_section("80x80x4"), S355, angle, N) for angle, N in zip(angles, (1e5, -1e5), strict=True)
    ]
    found = check_node(Chord(parse_section("150x150x8"), S355), braces, [40], least_angle=15).ratios
    assert ("joint taken at 30°" in found) == (20 in angles) == (found.get("joint taken at 30°", 0) > 0)
    assert [f"brace without its heel, heel {i}" in found for i in (1, 2)] == [one == 20 for one in angles]


@pytest.mark.parametrize("z", [40.0, 120.0])
def test_the_web_of_an_i_section_under_force_and_moment(z):
    """The forces are those of a plastic section whose middle 2z carries the force; limits of table 5.2."""
    c, N, M = 400 - 2 * 13.5 - 2 * 21, 2 * z * 8.6 * 100, (IPE.Wpl_y - 8.6 * z**2) * 100
    alpha, axial, bending = 0.5 + z / c, N / IPE.A, M * c / 2 / IPE.Iy
    psi = (axial - bending) / (axial + bending)
    bounds = [396 / (13 * alpha - 1), 456 / (13 * alpha - 1), 42 / (0.67 + 0.33 * psi)]
    assert [web_stress(IPE, N, -M).bound(limit) for limit in (1, 2, 3)] == pytest.approx(bounds)
    assert member_class(IPE, S355, -N, M) == 1 + sum(c / 8.6 > one * sqrt(235 / 355) for one in bounds)


def test_a_web_without_a_moment_is_wholly_compressed():
    noise = _NOISE * IPE.A
    assert web_stress(IPE, 1e5, 0.0) == pytest.approx((1, 1)) and np.isfinite(web_stress(IPE, 0.0, 0.0)).all()
    assert [member_class(IPE, S355, N, 0.0) for N in (-2 * noise, -noise / 2, 1e5)] == [4, 1, 1]
    assert section_class(IPE, 355.0) == 4


@pytest.mark.parametrize(("stress", "counted"), [(250, 275), (350, 355)])
def test_a_bent_strut_is_also_classed_where_its_moment_is_zero(stress, counted):
    found = check_member(
        IPE, S355, -stress * IPE.A, 0.0, 5e9, Lcr_y=1e3, Lcr_z=1e3, rules=Rules(gamma_M0=1.1)
    )
    assert found.excess == pytest.approx(331 / 8.6 / 42 / sqrt(235 / counted))


def test_an_overloaded_beam_is_classed_at_its_yield_strength():
    found = check_member(Section(200.0, 200.0, 4.0), S355, 0.0, 0.0, 1e9, Lcr_y=1e3, Lcr_z=1e3)
    assert found.excess == pytest.approx(47 / 42 / sqrt(235 / 355))


def test_a_tube_is_cold_formed_unless_it_is_said_to_be_hot():
    assert Section(100.0, 100.0, 5.0).r_out == 10


@pytest.mark.parametrize(("gap", "narrow"), [(12.4, True), (12.7, False), (-30, False)])
def test_a_gap_holds_the_legs_of_both_fillets(gap, narrow):
    """Throats of 4 and 4.9 mm have legs of 12.6 mm together."""
    braces = [Brace(parse_section("80x80x4"), S355, 45.0, throat=a) for a in (4.0, 4.9)]
    found = check_node(Chord(parse_section("100x100x5"), S355), braces, [gap])
    assert bool(narrow_gaps([one.seat for one in found.braces], [gap], ())) == narrow


def test_the_eccentricities_at_a_ridge_are_those_of_its_mirror_image():
    def at_ridge(angles, gaps):
        return middle_eccentricities(TUBE, [Brace(TUBE, S355, angle) for angle in angles], gaps, 20.0)

    # The middle brace's footprint is taken on the left face, so the second image keeps that length.
    longer = (150 / sin(radians(60)) - 150 / sin(radians(100))) / 2
    mirrored = at_ridge((40, 100, 35), (70 + longer, 10 + longer))
    assert at_ridge((35, 60, 40), (10, 70)) == pytest.approx(mirrored[::-1])
    reach = 10 + 75 / sin(radians(40))
    assert eccentricity(TUBE, TUBE, 40, TUBE, 40, 20, 20) == pytest.approx(
        reach * (cos(radians(10)) / tan(radians(40)) - sin(radians(10))) - 75 / cos(radians(10))
    )


def test_braces_that_never_meet_are_far_off_the_axis():
    assert eccentricity(TUBE, TUBE, 100.0, TUBE, 90.0, 20.0) > 1e6
