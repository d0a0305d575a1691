"""What joints a node has, for members that leave it in given directions."""

import numpy as np
import pytest

from optimise.truss.geometry import NO_COLUMNS
from optimise.truss.joint_index import JointIndex
from optimise.truss.joints import find_joints
from optimise.truss.layout import Layout
from steelwork.errors import InputError

ROLES = {"t": "top", "b": "bottom", "d": "brace"}


def star(members, supports=()):
    """Node N, and members such as t180: a top chord at 180° from +x. Each runs from left to right."""
    names = members.split()
    points = np.array([0, *(1000 * np.exp(1j * np.radians(float(name[1:]))) for name in names)])
    ends = np.array([(i, 0) if points[i].real < 0 else (0, i) for i in range(1, len(points))])
    roles, held = np.array([ROLES[name[0]] for name in names]), dict.fromkeys(supports, "pin")
    return Layout(["N", *names], points, names, ends, roles, held, 2000.0, np.zeros((len(points), 3)))


def at_centre(members, separate=(), supports=()):
    return [joint for joint in find_joints(star(members, supports), separate) if joint.node == 0]


def named(members, ends):
    return " ".join("-" if end is None else members.split()[end[0]] for end in ends)


@pytest.mark.parametrize(
    ("members", "chords", "braces", "angles", "normal", "kink"),
    [
        ("t0 t180 d320 d230", "t180 t0", "d230 d320", (50, 40), 270, 0),
        ("b180 b0 d40 d130 d90", "b180 b0", "d130 d90 d40", (50, 90, 40), 90, 0),
        ("t180 t0 d300", "t180 t0", "d300", (60,), 270, 0),
        ("t180 t0 d240", "t180 t0", "d240", (60,), 270, 0),
        ("t200 d240", "t200 -", "d240", (40,), 290, 0),
        ("t20 d340", "- t20", "d340", (40,), 290, 0),
        ("t190 t340 d240 d300", "t190 t340", "d240 d300", (50, 40), 265, 30),
        ("t190 t340 d185", "t190 t340", "d185", (5,), 85, -30),
        ("b170 b20 d175", "b170 b20", "d175", (5,), 275, -30),
        ("t240 t60 d30", "t240 t60", "d30", (30,), 330, 0),
        ("t180 t0 d295 d330", "t180 t0", "d295 d330", (115, 30), 270, 0),
    ],
)
def test_braces_on_one_face(members, chords, braces, angles, normal, kink):
    (joint,) = at_centre(members)
    assert (joint.id, named(members, joint.chords), named(members, joint.braces)) == ("N", chords, braces)
    assert (joint.angles, joint.kink, joint.flaw) == (angles, kink, "")
    assert joint.normal == pytest.approx(np.exp(1j * np.radians(normal)))
    assert joint.on_face and not joint.separate
    left, right = chords.replace("-", chords.strip("- ")).split()
    assert [members.split()[member] for member in joint.chord_members] == [left, right]


def test_each_face_has_its_own_joint():
    found = at_centre("t180 t0 d60 d250")
    assert [(joint.id, joint.angles) for joint in found] == [("N below", (70,)), ("N above", (60,))]
    assert at_centre("t180 t10") == []


@pytest.mark.parametrize(
    ("members", "flaw"),
    [
        ("t180 t0 d210 d250 d290 d330", "4 braces on one face"),
        ("t180 t0 d305 d340", "the braces lean the same way"),
        ("t180 t0 d200 d235", "the braces lean the same way"),
        ("d180 d60", "braces meet without a chord"),
        ("t180 t0 t45", "the chords fork"),
        ("t180 t0 b45 d270", "the chords fork"),
        ("t180 t0 b45 b200", "the chords fork"),
        ("t190 t20 b340", "the chords fork"),
        ("t20 b0 d10", "braces meet in a sharp corner of the chords"),
        ("t0 b20 d10", "braces meet in a sharp corner of the chords"),
        ("t10 b0", "the chords meet at less than 15°"),
        ("t25 t0", "the chord folds to less than 30°"),
    ],
)
def test_what_no_rule_covers(members, flaw):
    (joint,) = at_centre(members)
    assert joint.flaw == flaw


@pytest.mark.parametrize(
    ("members", "corner", "chords", "seated", "angle"),
    [
        ("t20 b0", "eaves", "- b0", "t20", 20),
        ("b190 t160", "eaves", "b190 -", "t160", 30),
        ("t200 t20 b0", "eaves", "t200 t20", "b0", 20),
        ("b0 t155 b180", "eaves", "b180 b0", "t155", 25),
        ("t100 b0", "knee", "t100 b0", "", 100),
        ("t180 t290", "knee", "t180 t290", "", 110),
        ("t0 t40", "knee", "t0 t40", "", 40),
    ],
)
def test_where_chords_meet(members, corner, chords, seated, angle):
    (joint,) = at_centre(members)
    assert (joint.id, joint.corner, joint.angles, joint.flaw) == ("N", corner, (angle,), "")
    assert (named(members, joint.chords), named(members, joint.braces)) == (chords, seated)
    assert not (joint.on_face or joint.separate)


def test_a_fork_keeps_one_chord_from_each_side():
    (joint,) = at_centre("t180 t0 t135")
    assert named("t180 t0 t135", joint.chords) == "t180 t0"


def test_a_square_knee_has_room_for_a_brace_whatever_the_rounding():
    for turn in range(0, 90, 7):
        found = at_centre(f"t{180 + turn} t{270 + turn} d{225 + turn}")
        assert [joint.flaw for joint in found] == ["", ""]


def test_a_knee_with_a_brace_is_two_joints():
    found = at_centre("t180 t290 d230")
    assert [(joint.id, joint.angles) for joint in found] == [("N knee", (110,)), ("N", (50,))]


@pytest.mark.parametrize(
    ("members", "corner", "braces"),
    [("t180 t0 d60 d250", "", "d60 d250"), ("t10 b0", "eaves", "t10"), ("t180 t0", "", "")],
)
def test_a_separate_node_is_one_joint_that_the_rules_leave_alone(members, corner, braces):
    (joint,) = at_centre(members, ["N"])
    assert (joint.corner, named(members, joint.braces), joint.flaw) == (corner, braces, "")
    assert joint.separate and not joint.on_face


@pytest.mark.parametrize("members", ["t0 t265", "t0 t265 t180"])
def test_the_head_of_a_column_has_no_rule_and_cannot_be_handed_over(members):
    (joint,) = at_centre(members, supports=[2])
    assert joint.flaw == NO_COLUMNS and not joint.separate
    with pytest.raises(InputError, match="'N' is on a column"):
        at_centre(members, ["N"], supports=[2])


def test_a_node_away_from_the_columns_can_be_handed_over():
    assert [joint.separate for joint in find_joints(star("t0 t265 t180", [2]), ["t0"])] == [False, True]


def test_a_brace_on_an_upright_chord_is_an_ordinary_joint():
    (joint,) = at_centre("t265 t85 d0", supports=[1])
    assert joint.flaw == ""


def index(members, shapes="", gaps=(), **more):
    layout = star(members)
    shapes = np.array(shapes.split() or ["RHS"] * len(layout.ends))
    return JointIndex(layout, at_centre(members, **more), shapes, dict(gaps))


@pytest.mark.parametrize(
    ("members", "shapes", "more", "flaw"),
    [
        ("t180 t290", "CHS CHS", {}, "a knee has a rule for rectangular tubes only"),
        ("t180 t290", "RHS I", {}, "a knee has a rule for rectangular tubes only"),
        ("t180 t290", "RHS RHS", {}, ""),
        ("t180 t0 d270", "RHS CHS CHS", {}, "the chord changes shape"),
        ("t180 t0 d270", "RHS CHS CHS", {"separate": ["N"]}, ""),
        ("t0 t265 d100", "RHS CHS CHS", {"supports": [2]}, NO_COLUMNS),
        ("t20 b0", "RHS RHS", {"separate": ["N"]}, ""),
        ("t180 t0 t45", "RHS CHS CHS", {}, "the chords fork"),
        ("t180 t0 d270", "CHS CHS RHS", {}, ""),
        ("t20 b0", "I I", {}, "no rule seats a chord of this shape on the other"),
        ("t20 b0", "I RHS", {}, ""),
        ("t20 b0", "RHS RHS", {}, ""),
        ("t200 t20 b0", "RHS RHS I", {}, "no rule seats a chord of this shape on the other"),
        ("t200 t20 b0", "RHS RHS CHS", {}, ""),
        ("t10 b0", "RHS RHS", {}, "the chords meet at less than 15°"),
    ],
)
def test_a_joint_is_checked_in_one_set_unless_it_is_flawed_or_separate(members, shapes, more, flaw):
    found = index(members, shapes, **more)
    assert (found[0].flaw, found.flawed.tolist()) == (flaw, [bool(flaw)])
    assert len(found.sets + found.corners) == (not flaw and "separate" not in more)


def test_a_set_numbers_its_ends_by_member_and_side():
    found = index("d320 t180 d230", "CHS RHS RHS", {"N": 25.0})
    (one,) = found.sets
    assert (one.chord_shape, one.brace_shapes, one.gap.tolist()) == ("RHS", ("RHS", "CHS"), [25])
    assert (one.chord_ends.tolist(), one.brace_ends.tolist()) == ([[3], [6]], [[5], [0]])
    assert found.chord_members.tolist() == [[1], [1]]
    assert index("t0 d270 t180").sets[0].chord_ends.tolist() == [[5], [0]]
    assert index("d180 d60").chord_members.shape == (2, 1)
    assert np.isnan(index("t180 d320 d230", gaps={"N": "overlap"}).sets[0].gap).all()


@pytest.mark.parametrize(
    ("shapes", "known"), [("RHS RHS", True), ("RHS CHS", False), ("I RHS", False), ("RHS RHS RHS", False)]
)
def test_the_resistance_surrogate_knows_one_rectangular_brace_on_a_rectangular_chord(shapes, known):
    members = " ".join(["t0", "d300", "d230"][: len(shapes.split())])
    assert index(members, shapes).sets[0].has_surrogate == known


@pytest.mark.parametrize(
    ("members", "shapes", "expected"),
    [
        ("t160 b180", "CHS RHS", (("RHS", "CHS"), True, [3, 4, 1], [1, 1, 0])),
        ("b0 t200 t20", "CHS RHS RHS", (("RHS", "CHS"), False, [3, 4, 0], [1, 2, 0])),
        ("t20 t200 b180", "RHS RHS CHS", (("RHS", "CHS"), False, [3, 0, 5], [1, 0, 2])),
        ("t180 t290", "RHS RHS", (("RHS", "RHS"), False, [1, 4, 2], [0, 0, 1])),
    ],
)
def test_a_corner_lists_the_chord_that_runs_through_and_then_the_other(members, shapes, expected):
    (one,) = index(members, shapes).corners
    assert (one.shapes, one.both_end, one.ends.ravel().tolist(), one.members.ravel().tolist()) == expected


def test_the_far_face_is_pulled_by_the_part_of_each_tension_that_is_normal_to_it():
    found = index("t190 t10 d160 d280")
    assert found.far_ends.T.tolist() == [[1, 2, 5], [1, 2, 6]]
    assert found.far_shares == pytest.approx(np.array([[0, 0], [0, 0], [0.5, 1]]))


def test_each_joint_has_room_for_all_the_members_on_its_far_face():
    found = index("t180 t0 d270 d30 d150")
    assert found.far_shares.sum(0) == pytest.approx([2 * 0.5, 1])
