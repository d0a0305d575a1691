"""How a joint's matrix is placed in the truss, and put together from what the models know."""

import numpy as np
import pytest

from optimise.truss.joint_matrices import Coverage, _Joints
from optimise.truss.spec import load_truss
from optimise.truss.surrogates import Surrogates
from steelwork import joint_matrix
from steelwork.catalogue import parse_section
from steelwork.grades import E
from steelwork.sections import Section
from surrogate.prediction.joints import axial_stiffness, stiffness
from surrogate.prediction.matrices import flexibility, matrix_model, matrix_rows

CHORD, WIDE, NARROW, TINY = map(parse_section, ("150x150x6", "100x80x4", "70x70x4", "25x25x2"))
TUBES = {"chords": CHORD.name, "braces": [WIDE.name, NARROW.name]}


@pytest.fixture
def models(truss):
    return Surrogates(load_truss(truss()))


def joints(braces, angles, gaps=(), e=0.0):
    """Two alike, as a batch."""
    both = Section.stack(braces)[np.array([range(len(braces))] * 2)]
    return _Joints(
        Section.stack([CHORD] * 2),
        both,
        np.array([angles] * 2, float),
        np.array([gaps] * 2, float),
        np.full(2, e),
    )


def asked(braces, angles, gaps=()):
    found = flexibility(matrix_model(len(braces)), matrix_rows(CHORD, braces, angles, gaps), bounds=True)
    assert found.in_domain.all()
    return found.value[0], found.doubt[0]


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-24)


def test_the_braces_stand_where_their_axes_meet_at_the_eccentricity():
    e = 25.0
    feet = (75 + e) / np.tan(np.radians([130, 35]))
    gap = feet[1] - feet[0] - 50 / np.sin(np.radians(50)) - 35 / np.sin(np.radians(35))
    assert joints([WIDE, NARROW], [130, 35], [gap], e).faces[0] == pytest.approx(feet + 75j)


@pytest.mark.parametrize("angle", [50, 130])
def test_a_lone_brace_has_the_models_matrix_about_its_own_foot(models, angle):
    value, doubt = asked([WIDE], [50])
    mirror = np.array([1, -1, -1, 1, -1, 1]) if angle > 90 else np.ones(6)
    # The chord's moment at the foot is that at the node, less the shear times the distance.
    to_foot = np.eye(6)
    to_foot[5, 4] = -75 / np.tan(np.radians(angle))
    found = joints([WIDE], [angle])._matrices(models, True)
    assert found.value[0] == close(to_foot.T @ (value * np.outer(mirror, mirror)) @ to_foot)
    assert found.doubt[0] == close(doubt)


def test_a_pair_has_the_models_matrix_about_the_middle_of_its_gap(models):
    pair = joints([WIDE, NARROW], [130, 35], [30])
    value, doubt = asked([WIDE, NARROW], [50, 35], [30])
    to_gap = np.eye(9)
    to_gap[8, 7] = -(pair.faces[0, 0].real + 50 / np.sin(np.radians(50)) + 15)
    found = pair._matrices(models, True)
    assert found.value[0] == close(to_gap.T @ value @ to_gap) and found.doubt[0] == close(doubt)


def test_braces_far_apart_stand_alone(models):
    far = joints([WIDE, NARROW], [130, 35], [3000])
    far.gaps[1] = -20
    found = far._matrices(models, True)
    one, two = (far._lone(brace, models, True) for brace in (0, 1))
    assert found.in_domain.tolist() == [True, False]
    assert found.value[0] == close(one.value[0] + two.value[0])
    assert found.doubt[0] == close(np.r_[asked([WIDE], [50])[1][:3], asked([NARROW], [35])[1]])
    for braces in ([WIDE, TINY], [TINY, WIDE]):
        assert not joints(braces, [130, 35], [3000])._matrices(models, False).in_domain.any()


def test_braces_near_each_other_never_stand_alone(models):
    """The model knows no pair this steep, and gaps of up to three widths of the chord."""
    near, far = (joints([WIDE, NARROW], [100, 80], [gap])._matrices(models, False) for gap in (300, 500))
    assert not near.in_domain.any() and far.in_domain.all()


def test_a_third_brace_far_off_stands_alone_too(models):
    three = joints([WIDE, NARROW, WIDE], [130, 90, 35], [30, 3000])
    expected = sum(three._lone(brace, models, False).value[0] for brace in (1, 2))
    assert three._pair(1, models, False).value[0] == close(expected)


def test_three_braces_need_the_middle_ones_own_matrix(models, monkeypatch):
    three, lone = joints([WIDE, NARROW, WIDE], [130, 90, 35], [30, 40]), _Joints._lone
    monkeypatch.setattr(_Joints, "_lone", lambda *args: lone(*args)._replace(in_domain=np.zeros(2, bool)))
    assert not three._matrices(models, False).in_domain.any()


def test_three_braces_are_chained_from_their_pairs(models):
    braces = [WIDE, NARROW, WIDE]
    three = joints(braces, [130, 90, 35], [30, 40])
    parts = [three._pair(0, models, True), three._pair(1, models, True), three._lone(1, models, True)]
    x = three.faces[0].real
    assert np.diff(x) == pytest.approx(np.array([65, 75]) + 50 / np.sin(np.radians([50, 35])))
    value, doubt = asked(braces[1:], [90, 35], [40])
    forces = joint_matrix.forces_of_part(three.faces[0], three.directions[0], 1, 2, np.array(x[1] + 55))
    assert parts[1].value[0] == close(forces.T @ value @ forces)
    cushion = np.ravel([[4 * s.h / (E * s.A), 12 * s.h / (E * s.A), s.h / (E * s.Iy)] for s in braces])
    found = three._matrices(models, True)
    assert found.value[0] == close(joint_matrix.chained(*(one.value[0] for one in parts), cushion))
    assert found.doubt[0, 6:] == close(doubt[3:])


@pytest.mark.parametrize(("gaps", "covered"), [([30, 40], True), ([-20, 40], False), ([30, -20], False)])
def test_three_braces_have_a_matrix_if_both_pairs_have(models, gaps, covered):
    found = joints([WIDE, NARROW, WIDE], [130, 90, 35], gaps).flexibility(models, False)
    assert found.coverage.tolist() == [Coverage.MATRIX if covered else Coverage.OVERLAP] * 2


@pytest.mark.parametrize(("second", "gap", "coverage"), [(TINY, 30, "OUTSIDE"), (NARROW, -30, "OVERLAP")])
def test_without_a_matrix_each_brace_has_its_own_springs(models, second, gap, coverage):
    pair = joints([WIDE, second], [130, 35], [gap])
    found, joint = pair.flexibility(models, True), (CHORD, Section.stack([WIDE, second]), np.array([50, 35]))
    along, turning = axial_stiffness(*joint), stiffness(*joint)
    usual, softest = (
        np.r_[np.c_[(gap > 0) / (1e3 * along[i]), [0, 0], 1 / (1e6 * turning[i])].ravel(), np.zeros(6)]
        for i in (0, 1)
    )
    assert found.coverage[0] == Coverage[coverage] and found.between.any() == (gap > 0)
    assert found.own[0] == close(np.diag(usual)) and found.doubt[0] == close(softest - usual)


def test_the_chord_between_the_braces_counts_beside_a_matrix(models):
    pair = joints([WIDE, NARROW], [130, 35], [30])
    chord = 1 / (E * np.array([CHORD.A, joint_matrix.shear_area(CHORD) / 2.6, CHORD.Iy]))
    between = joint_matrix.at_one_node(np.zeros((2, 9, 9)), pair.faces, pair.directions, chord)[1]
    assert pair.flexibility(models, False).between == pytest.approx(between, rel=5e-3, abs=1e-24)


def by_joint(found):
    return {
        found.joints[number].id: (one, row)
        for one in found.joint_matrices.values()
        for row, number in enumerate(one.joint_set.joints)
    }


STEEP = 90 + np.degrees(np.arctan(1 / 3))
FLAT = 45.0


@pytest.mark.parametrize(
    ("name", "members", "angles", "hand"),
    [
        ("T0", "T0B0 - T0T1", [FLAT], -1),
        ("T1", "T1B0 T1B1 T0T1 T1T2", [STEEP, 180 - STEEP], -1),
        ("B0", "T0B0 T1B0 - B0B1", [180 - FLAT, 180 - STEEP], 1),
        ("B1", "T1B1 T2B1 B0B1 B1B2", [STEEP, FLAT], 1),
        (
            "B2",
            "T3B2 T2B2 - B1B2",
            [90 + np.degrees(np.arctan(2 / 3)), 90 - np.degrees(np.arctan(2 / 3))],
            -1,
        ),
        ("T3", "T3B2 - T2T3", [90 - np.degrees(np.arctan(2 / 3))], 1),
    ],
)
def test_the_right_half_is_seen_in_a_mirror(model, girder, name, members, angles, hand):
    """The hand is 1 where the braces lie anticlockwise from the chord's onward part."""
    data = girder(3, [0, 3], [{"kind": "design", "line_load": 1.0}])
    data["truss"]["nodes"][4]["x"], data["truss"]["nodes"][5]["x"] = 1500, 2500
    for node in data["truss"]["nodes"]:
        node["x"] += 7000
    found = model(data)
    one, row = by_joint(found)[name]
    there = one.signs[row].any(1)
    ids = np.where(there, np.array(found.layout.member_ids)[one.members[row]], "-")
    assert (" ".join(ids), one.angles[row].tolist()) == (members, pytest.approx(angles))
    assert (found.layout.ends[one.members[row], one.sides[row]] == found.layout.node_ids.index(name)).all()
    signs = [[1, hand, hand]] * len(angles) + [[1, hand, -hand], [1, hand, hand]]
    assert (one.signs[row] == signs * there[:, None]).all()


def test_a_joint_at_mid_span_is_not_mirrored_and_a_lone_brace_may_lean_left(model, girder):
    data = girder(2, [0, 2], [{"kind": "design", "line_load": 1.0}])
    data["truss"]["nodes"][1]["x"], data["truss"]["nodes"][3]["x"] = 2000.5, -1500
    data["truss"]["nodes"][2]["x"], data["truss"]["nodes"][4]["x"] = 5500, 3500
    data["truss"]["members"][3] |= {"start": "B0", "end": "T0"}
    found = by_joint(model(data))
    assert found["T0"][0].angles[found["T0"][1]] == pytest.approx([135])
    assert found["T1"][0].angles[found["T1"][1]] == pytest.approx([156.8, 45], abs=0.02)


@pytest.mark.parametrize("keys", [{"end_height": 1100}, {"gaps": {"T1": 45.0}}])
def test_a_remembered_matrix_is_that_of_its_own_sections_and_gaps(model, truss, keys):
    found = model(truss(sections=TUBES, catalogue={"chords": ["140x140x6"]}, **keys))
    one, numbers = by_joint(found)["T1"][0], found.offered.number
    count, random, tubes = len(one.angles), np.random.default_rng(0), found.offered.of_shape["RHS"]
    for batch, bounds in ((1, False), (1, False), (3, False), (20, False), (2, True)):
        chord = random.choice([numbers[CHORD.name], numbers["140x140x6"]], (batch, count))
        braces = random.choice([numbers[WIDE.name], numbers[NARROW.name]], (batch, count, 2))
        gap = np.where(random.random((batch, count)) < 0.3, -30, np.nan_to_num(one.joint_set.gap, nan=30))
        angles = np.tile(one.angles, (batch, 1))
        afresh = _Joints(
            tubes[chord.ravel()], tubes[braces.reshape(-1, 2)], angles, gap.reshape(-1, 1), 0 * gap.ravel()
        ).flexibility(found.truss.surrogates, bounds)
        for kept, new in zip(one.of(chord, braces, [gap], 0 * gap, bounds=bounds), afresh, strict=True):
            assert np.abs(kept.reshape(new.shape) - new).max() <= 1e-8 * np.abs(new).max()


def test_one_overlap_of_two_is_remembered_apart_from_none(model, truss):
    one = by_joint(model(truss(sections=TUBES, verticals=True)))["B1"][0]
    chord = np.full((1, len(one.angles)), 2)
    for first, coverage in ((30, Coverage.MATRIX), (-20, Coverage.OVERLAP)):
        gaps = [np.full(chord.shape, gap) for gap in (first, 30)]
        found = one.of(chord, np.zeros((*chord.shape, 3), int), gaps, 0 * chord, bounds=False)
        assert (found.coverage == coverage).all()


def test_a_brace_may_lean_out_past_the_right_end(model, girder):
    data = girder(2, [0, 2], [{"kind": "design", "line_load": 1.0}])
    data["truss"]["nodes"][4]["x"] = 5500
    one, row = by_joint(model(data))["T2"]
    assert one.angles[row] == pytest.approx([135])


def test_angles_and_hands_are_taken_from_the_chord_even_if_it_stands_upright(model, girder):
    """The top chord runs upwards with the braces on its left, and is in the mirrored half."""
    data = girder(2, [0, 2], [{"kind": "design", "point_load": 1.0, "at": "T1"}])
    data["truss"]["supports"][1]["type"] = "pin"
    for node in data["truss"]["nodes"]:
        node["x"], node["y"] = node["y"], node["x"]
    found, angle = by_joint(model(data)), np.degrees(np.arctan(1.5))
    for name, expected in (("T0", 180 - angle), ("T2", angle)):
        one, row = found[name]
        assert (one.angles[row, 0], one.signs[row, 0, 1]) == pytest.approx((expected, -1))
