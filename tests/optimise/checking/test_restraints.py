"""From listed restraints to lengths, and from the modes out of the plane to the checks."""

from math import hypot, inf, sqrt

import numpy as np
import pytest

from optimise.checking.lateral import Holding
from steelwork.catalogue import parse_section

EIGEN = {"method": "eigenvalue"}
BRACE = 1000 * sqrt(2)
TOP, TUBE = parse_section("120x120x5"), parse_section("CHS 60.3x4")
DOWN = {"kind": "design", "point_load": 40.0, "at": "C"}


@pytest.fixture
def warren(verdict, drawn):
    """Four panels of 2 m, 1 m deep, with A to E on top and p to s below; and bare overhangs XA and EY."""

    def make(restraint, braces="50x50x4", tails=False, loads=(DOWN,)):
        points = {name: 2000 * i + 1000j for i, name in enumerate("ABCDE")}
        points |= {name: 1000 + 2000 * i for i, name in enumerate("pqrs")}
        points |= {"X": -500 + 1000j, "Y": 10500 + 1000j} if tails else {}
        members = "AB BC CD DE" + " XA EY" * tails, "pq qr rs", "Ap pB Bq qC Cr rD Ds sE"
        return verdict(
            {
                "truss": drawn(points, "AE", *members, self_weight=False),
                "sections": {"chords": TOP.name, "braces": braces},
                "loads": list(loads),
                "restraint": restraint,
            }
        )

    return make


def by_member(found, values):
    return dict(zip(found.model.layout.member_ids, values, strict=True))


@pytest.mark.parametrize(
    ("restraint", "lengths"),
    [
        ({"top": ["B"]}, {"AB": 2000, "BC": 6000, "qr": 2000}),
        (EIGEN | {"top": 3000}, {"AB": 3000, "CD": 3000, "DE": 2000}),
        (EIGEN | {"springs": [{"on": "top", "at": "C", "lateral": 0.5}]}, {"AB": 2000, "BC": 4000}),
    ],
)
def test_only_rigid_restraints_end_a_length(warren, restraint, lengths):
    found = warren(restraint)
    between = by_member(found, found.buckling.between_restraints)
    assert {name: between[name] for name in lengths} == pytest.approx(lengths)


def test_an_overhang_without_a_list_has_one_length_by_either_method(warren):
    """Twice its reach, and the longest bay of its chord."""
    for restraint in ({}, EIGEN):
        found = warren(restraint, tails=True)
        assert by_member(found, found.buckling.between_restraints)["XA"] == pytest.approx(2 * 500 + 2500)


@pytest.mark.parametrize(("bottom", "factor"), [("pqrs", 0.9), ("qrs", 0.9), ("qr", 1.0)])
def test_a_free_end_lends_no_continuity(warren, bottom, factor):
    found = warren({"bottom": list(bottom)})
    assert by_member(found, found.member_actions.Lcr_z[0])["qr"] == pytest.approx(factor * 2000)


def test_a_brace_that_the_chords_lean_on_keeps_its_full_length(warren):
    for restraint, factor in (({}, 0.75), (EIGEN, 1.0)):
        assert warren(restraint).member_actions.Lcr_z.flat[-1] == pytest.approx(factor * BRACE)


def test_each_combination_shares_out_its_own_restraint(warren):
    loads = [
        DOWN | {"name": name, "point_load": P, "exclusive": "one"} for name, P in (("a", 40), ("b", -40))
    ]
    both = warren({}, tails=True, loads=loads).surroundings
    for load in loads:
        alone = warren({}, tails=True, loads=[load]).surroundings
        assert any(np.allclose(one, alone.restraint[0]) for one in both.restraint)


def holding(found, M_z=0.0, T=0.0, M_op=0.0):
    """Given forces in place of those of the modes."""
    each = np.ones(found.analysis.forces.N.shape)
    found.analysis.lateral.holding = Holding(M_z * each, T * each, np.full((*each.shape[:2], 31), M_op))
    return found


def test_members_of_each_shape_take_their_moment_and_torque(warren):
    """A brace adds them to its buckling check, a chord to its cross-section's."""
    plain = holding(warren(EIGEN, TUBE.name))
    M_z, T = np.linspace(1e6, 2e6, 15), np.linspace(2e6, 1e6, 15)
    loaded = holding(warren(EIGEN, TUBE.name), M_z, T)
    for (members, before), (_, after), tube in zip(
        plain.member_checks[:2], loaded.member_checks[:2], (TUBE, TOP), strict=True
    ):
        u = (before.utilisation if tube is TUBE else before.ratios["cross-section"])[0, 0]
        bent, twisted = M_z[members] / (tube.Wpl_z * 355), T[members] * sqrt(3) / (tube.Wt * 355)
        expected = list(map(hypot, u + bent, twisted))
        assert after.ratios["holding the chords sideways"][0, 0] == pytest.approx(expected)


def test_a_joint_takes_its_moment_out_of_the_plane(warren):
    """Its interaction is linear, and the moment is far above what the forces use."""
    first, second, third = (holding(warren(EIGEN), M_op=M).joints[0, 0] for M in (4e6, 8e6, 12e6))
    assert (second > first + 0.5).all() and third - second == pytest.approx(second - first)


def test_a_chord_is_as_slender_as_the_whole_truss(warren):
    found = warren(EIGEN | {"top": "none"})
    alpha, N = 1 / found.whole["lateral"][0], -found.member_actions.N[0, 0, 1]
    assert 0 < alpha < inf
    euler = np.pi**2 * 210_000 * TOP.Iz / found.member_actions.Lcr_z[0, 0, 1] ** 2
    assert euler == pytest.approx(alpha * N)
