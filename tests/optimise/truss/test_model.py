"""What a file's words become in the model: held ends, surrogates in use, limits and mechanisms."""

import numpy as np
import pytest

from optimise.truss.model import validate
from optimise.truss.spec import load_truss
from steelwork.errors import InputError

ROUND = {"chords": "CHS 139.7x6", "braces": "CHS 76.1x4"}
ROUND_BRACES = {"chords": "120x120x5", "braces": "CHS 76.1x4"}
ROLLED = {"chords": "HEA 140", "braces": "60x60x4"}
ONE_ROUND = {"chords": "120x120x5", "braces": "60x60x4", "D1": "CHS 76.1x4"}
FINK = {"layout": "fink", "height": 3000}


@pytest.mark.parametrize(
    ("keys", "sprung", "pinned", "spring", "matrices"),
    [
        ({}, True, False, 0, True),
        ({"axial_springs": False}, True, False, 0, False),
        ({"joints": "pinned"}, False, True, 0, False),
        ({"joints": "rigid"}, False, False, np.inf, False),
        ({"sections": ROUND}, False, True, 0, False),
        ({"sections": ROUND_BRACES}, False, True, 0, False),
        ({"sections": ROLLED}, False, True, 0, False),
    ],
)
def test_how_braces_are_held(model, truss, keys, sprung, pinned, spring, matrices):
    found = model(truss(**keys))
    ends, braces = found.ends, found.layout.is_brace
    assert (ends.sprung[braces] == sprung).all() and (ends.pinned[braces] == pinned).all()
    assert (ends.plain_springs[braces] == spring).all() and (ends.plain_springs[~braces] == np.inf).all()
    assert not (ends.sprung | ends.pinned | ends.on_face)[~braces].any() and ends.on_face[braces].all()
    assert (ends.has_pins, ends.has_matrices, bool(found.joint_matrices)) == (pinned, matrices, matrices)


def test_a_round_brace_takes_the_matrix_from_its_own_joints_only(model, truss):
    found = model(truss(sections=ONE_ROUND))
    joints = [found.joints[i].id for one in found.joint_matrices.values() for i in one.joint_set.joints]
    assert sorted(joints) == ["B1", "B2", "B3", "T1", "T2", "T3", "T4"] and found.ends.has_pins


def test_a_check_of_members_alone_has_no_matrices_and_no_overlaps(model, truss):
    data = truss(rules={"overlap": True})
    whole, alone = model(data), model(data, members_only=True)
    assert whole.joint_matrices and not alone.joint_matrices
    assert len(whole.variables.options) > len(alone.variables.options)
    assert len(model(truss(rules={"overlap": False})).variables.options) == len(alone.variables.options)


def test_the_eaves_are_hinged_and_yet_no_pinned_brace(model, truss):
    found = model(truss(**FINK))
    assert np.count_nonzero(found.ends.pinned) == 2 and not found.ends.has_pins
    assert found.layout.roles[found.ends.pinned.any(1)].tolist() == ["top", "top"]


def test_rigid_braces_that_meet_without_a_chord_are_pinned_there(model, girder):
    data = girder(1, [0, 1], [{"kind": "design", "line_load": 1.0}])
    data["truss"]["joints"], data["sections"] = "rigid", {"top": "100x100x5", "braces": "60x60x4"}
    assert model(data).ends.pinned[1:].tolist() == [[False, True]] * 2


def test_each_end_has_its_acute_angle(model, girder):
    data = girder(2, [0, 2], [{"kind": "design", "line_load": 1.0}])
    data["truss"]["nodes"][3]["x"] = 2500
    found = model(data)
    angles = dict(zip(found.layout.member_ids, found.ends.angles.tolist(), strict=True))
    assert angles["T1B0"] == pytest.approx([np.degrees(np.arctan(3))] * 2)
    assert angles["T2B1"] == pytest.approx([np.degrees(np.arctan(1.5))] * 2)


@pytest.mark.parametrize(
    ("keys", "moments", "sways"),
    [
        ({}, False, False),
        ({"rules": {"secondary_moments": True}}, True, False),
        ({"overhang": 600}, False, True),
        ({"layout": "vierendeel"}, True, True),
    ],
)
def test_which_trusses_count_moments_and_sway(model, truss, keys, moments, sways):
    found = model(truss(**keys))
    assert (found.counts_moments, found.can_sway) == (moments, sways)


@pytest.mark.parametrize(
    ("keys", "angle"),
    [
        ({}, 30),
        (FINK, 15),
        ({"rules": {"flat_braces": True}}, 15),
        (FINK | {"rules": {"flat_braces": False}}, 30),
    ],
)
def test_flat_braces_are_allowed_where_chords_meet(model, truss, keys, angle):
    assert model(truss(**keys)).least_angle == angle


def test_the_allowed_deflection_is_a_part_of_the_span(model, truss):
    assert model(truss(deflection_limit=300)).allowed_deflection == 40


def test_each_member_belongs_to_its_shape(model, truss):
    found = model(truss(sections=ROUND_BRACES))
    assert found.by_shape["CHS"].tolist() == np.flatnonzero(found.layout.is_brace).tolist()


def test_only_a_file_that_asks_has_a_grillage(model, truss):
    assert model(truss()).lateral is None and model(truss(restraint={"method": "eigenvalue"})).lateral


STRICT = {"surrogates": {"resistance_check": True}}


@pytest.mark.parametrize(
    ("keys", "models", "targets"),
    [
        ({}, [], "S_ini F_Y F_K"),
        ({"layout": "vierendeel"}, [], "S_ini F_Y"),
        ({"sections": ONE_ROUND}, ["y-stiffness-axial"], "S_ini F_Y F_K C_ini"),
        ({"axial_springs": False}, ["y-stiffness-axial"], "S_ini"),
        (STRICT | {"joints": "pinned"}, [], "N_pl M_pl"),
        (STRICT | {"sections": ROUND}, [], ""),
    ],
)
def test_the_surrogates_that_a_verdict_rests_on(model, truss, keys, models, targets):
    assert model(truss(**keys), models).targets == targets.split()


def test_a_member_of_a_bay_has_the_bays_line_and_its_share_of_the_length(model, girder):
    """T0T1 is cut in three, and kinked at the cuts."""
    data = girder(2, [0, 2], [{"kind": "design", "line_load": 1.0}])
    data["truss"]["nodes"] += [{"id": "M", "x": 500, "y": 1600}, {"id": "N", "x": 1200, "y": 1600}]
    data["truss"]["members"][0]["end"] = "M"
    data["truss"]["members"] += [
        {"id": a + b, "start": a, "end": b, "role": "top"} for a, b in (("M", "N"), ("N", "T1"))
    ]
    parts = np.hypot([500, 700, 800], [100, 0, 100])
    found = model(data).struts.length.ravel()
    assert found[[0, -2, -1, 1]] == pytest.approx([*2000 * parts / parts.sum(), 2000])


@pytest.mark.parametrize(
    ("keys", "hint"),
    [({"sections": ROUND}, True), ({"sections": ROUND, "joints": "pinned"}, False)],
)
def test_a_mechanism_of_pins_that_the_user_did_not_ask_for_says_why(model, girder, keys, hint):
    data = girder(2, [0, 2], [{"kind": "design", "line_load": 1.0}], sections=keys["sections"])
    data["truss"]["members"] = [one for one in data["truss"]["members"] if one["id"] not in ("T1B0", "T1B1")]
    data["truss"]["joints"] = keys.get("joints", "semi-rigid")
    with pytest.raises(InputError, match="mechanism") as error:
        model(data)
    assert ('set joints = "rigid"' in str(error.value)) == hint


def test_a_truss_that_lacks_a_support_is_refused_without_blaming_its_joints(girder):
    data = girder(2, [0, 2], [{"kind": "design", "line_load": 1.0}])
    data["truss"]["supports"][0]["type"] = "roller"
    with pytest.raises(InputError, match="mechanism") as error:
        validate(load_truss(data))
    assert "rigid" not in str(error.value)


def test_too_much_work_is_refused(model, truss, monkeypatch):
    """The 16 members are one piece each; the imposed load takes turns on a span and an overhang."""
    listed = [{"name": "ULS", "factors": {"imposed": 1.5}}]
    listed.append({"name": "SLS", "factors": {"imposed": 1.0}, "limit_state": "characteristic"})
    data = truss(
        loads=[{"kind": "imposed", "line_load": 1.0}],
        combinations=listed,
        overhang=[0, 600],
        self_weight=False,
    )
    for limit, work in (("MAX_WORK", 16 * 2), ("MAX_PATTERNED_WORK", 16 * 2 * 3)):
        monkeypatch.setattr(f"optimise.truss.model.{limit}", work - 1)
        with pytest.raises(InputError, match=f"combinations is {work}\\b"):
            model(data)
        monkeypatch.setattr(f"optimise.truss.model.{limit}", work)
    model(data)
