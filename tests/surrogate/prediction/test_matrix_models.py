"""Models of the flexibility matrix: the shipped ones, and training and updating one's own."""

import csv
import json
import zipfile
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import krigtruss
from steelwork.fe.joint import KJoint
from steelwork.fe.matrices import flexibility_matrix
from surrogate.campaign.plan import read_campaign
from surrogate.shipped import shipped

DATA = shipped("training_data")
K = {"b0": 150, "h0": 150, "t0": 6, "b1": 80, "h1": 80, "t1": 4, "angle": 45}
K |= {"b2": 70, "h2": 90, "t2": 3, "angle2": 60, "gap": 20}
QUERY = {"chord": "150x150x6", "brace": "80x80x4", "angle": 45, "brace2": "90x70x3", "angle2": 60, "gap": 20}


def table(name):
    return list(csv.DictReader((DATA / f"{name}.csv").read_text().splitlines()))


def write(path, rows, factor=1.0):
    """`factor` is a number, or a function of the row and the term's name."""
    of = factor if callable(factor) else lambda row, name: factor
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        for row in rows:
            writer.writerow(
                row | {name: of(row, name) * float(row[name]) for name in row if name.startswith("F_")}
            )
    return path


def moment_ratio(model, rows):
    """The median of predicted over sampled rotational flexibility."""
    inputs = {name: [float(row[name]) for row in rows] for name in (*model.inputs, *model.radii)}
    return np.median(model.predict(**inputs)["F_M1_M1"] / [float(row["F_M1_M1"]) for row in rows])


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("matrix")
    krigtruss.train(write(folder / "k.csv", table("k_matrix")[:100]), target="F", out=folder / "mine.ktm")
    return folder / "mine.ktm"


@pytest.mark.parametrize(("name", "training", "validation"), [("k-matrix", 1000, 150), ("y-matrix", 300, 60)])
def test_the_shipped_models_hold_on_joints_that_they_never_saw(name, training, validation):
    stem = name.replace("-", "_")
    assert not {row["run"] for row in table(stem)} & {row["run"] for row in table(f"{stem}_validation")}
    assert krigtruss.load(name).describe()["targets"]["F_N1_N1"]["rows"] >= training
    scores = krigtruss.validate(name, DATA / f"{stem}_validation.csv")["targets"]
    of_braces = [score for term, score in scores.items() if "0" not in term]
    assert min(score["rows"] for score in of_braces) >= validation
    assert np.mean([score["mean_error"] for score in of_braces]) <= 0.03
    assert 0.9 <= np.mean([score["coverage"] for score in of_braces]) <= 0.99


def test_a_k_joint_has_the_stiffnesses_of_its_fe_model(cli):
    joint = KJoint(**K)
    solid = flexibility_matrix(joint.chord, joint.stubs, mesh="medium")
    run = cli("stiffness", *(part for key, value in QUERY.items() for part in (f"--{key}", value)), "--json")
    first, second = run.json()["braces"]
    assert first["S_ini"]["value"] == run.json()["S_ini"] == pytest.approx(1e-6 / solid[2, 2], rel=0.04)
    assert second["C_ini"]["value"] == pytest.approx(1e-3 / solid[3, 3], rel=0.05)
    assert second["C_ini"]["lower"] < 1e-3 / solid[3, 3] < second["C_ini"]["upper"]
    # A brace that pulls on the face lifts its neighbour too.
    assert run.json()["matrix"]["value"][0][3] == pytest.approx(1e3 * solid[0, 3], rel=0.08)
    assert "N2" in cli("stiffness", *(p for key, value in QUERY.items() for p in (f"--{key}", value))).out


@settings(max_examples=15)
@given(st.floats(60, 140), st.floats(35, 85), st.floats(8, 300), st.floats(0.4, 2))
def test_a_mirrored_and_enlarged_joint_has_the_same_matrix(b2, angle2, gap, size):
    model, joint = krigtruss.load("k-matrix"), K | {"b2": b2, "h2": b2, "t2": 4, "angle2": angle2, "gap": gap}
    joint |= {"r0": 12, "r1": 8, "r2": 7}
    other = {name: size * value for name, value in joint.items()} | {"angle": angle2, "angle2": 45}
    for letter in "bhtr":
        other[f"{letter}1"], other[f"{letter}2"] = other[f"{letter}2"], other[f"{letter}1"]
    one, two = model.predict(**joint), model.predict(**other)
    assert two["F_N2_N2"] * size == pytest.approx(one["F_N1_N1"], rel=1e-6)
    assert two["F_M1_N2"] * size**2 == pytest.approx(one["F_N1_M2"], rel=1e-6)
    assert two["F_M2_V0"] * size**2 == pytest.approx(-one["F_M1_V0"], rel=1e-6)


def test_far_apart_the_braces_are_lone_ones():
    apart = krigtruss.load("k-matrix").predict(**K | {"gap": 300})
    alone = krigtruss.load("y-matrix").predict(**dict(list(K.items())[:7]))
    assert apart["F_M1_M1"] == pytest.approx(alone["F_M1_M1"], rel=0.04)
    assert apart["F_N1_N1"] == pytest.approx(alone["F_N1_N1"], rel=0.06)
    assert abs(apart["F_N1_N2"]) < 0.08 * apart["F_N1_N1"]


def test_outside_the_domain_there_is_no_matrix_and_it_says_so():
    found = krigtruss.stiffness(**QUERY | {"gap": 3})
    assert (found["in_domain"], found["matrix"], found["method"]) == (False, None, "separate joints")
    assert found["S_ini"] == pytest.approx(krigtruss.stiffness("150x150x6", "80x80x4", 45)["S_ini"])
    assert "(t1 + t2)/gap" in found["notes"][0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"gap": None}, "all of brace2, angle2 and gap"),
        ({"gap": -20}, "overlap"),
        ({"angle2": 150}, "at most 180"),
        ({"weld": 5}, "butt welds"),
        ({"brace2": "200x200x8"}, "wider than the chord"),
        ({"model": "y-stiffness"}, "not a model of the flexibility matrix"),
    ],
)
def test_a_bad_k_query_names_its_cause(change, cause):
    with pytest.raises(krigtruss.InputError, match=cause):
        krigtruss.stiffness(**QUERY | change)


def test_a_users_model_answers_queries_and_knows_its_own_error(mine):
    assert krigtruss.stiffness(**QUERY, model=mine)["model"] == "mine"
    claimed = krigtruss.load(mine).describe()["targets"]["F_M1_M1"]["cv"]
    met = krigtruss.validate(mine, DATA / "k_matrix_validation.csv")["targets"]["F_M1_M1"]
    assert 0.5 < claimed["mean_error"] / met["mean_error"] < 2 and met["coverage"] > 0.85
    predicted = krigtruss.predict(mine, DATA / "k_matrix_validation.csv")
    assert "F_N1_M2_upper" in predicted["columns"] and len(predicted["rows"]) == met["rows"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("align", "level"), [("none", 1.2), ("old", 1.0), ("new", 1.2)])
def test_an_update_keeps_one_level_and_says_which(mine, tmp_path, align, level):
    rows = table("k_matrix")
    more = write(tmp_path / "more.csv", rows[100:130], factor=1.2)
    result = krigtruss.update(mine, more, out=tmp_path / "new.ktm", align=align)
    assert result["added"] == 30 and result["offset"]["factor"] == pytest.approx(1.2, rel=0.03)
    assert any("systematic offset" in note for note in result["notes"])
    assert moment_ratio(krigtruss.load(tmp_path / "new.ktm"), rows[130:200]) == pytest.approx(level, rel=0.03)


def with_slenderness(row, name):
    return 1 + 0.2 * (float(row["b0"]) / float(row["t0"]) - 20) / 15


def softer_in_rotation(row, name):
    return 1.25 ** (name.count("M1") / 2)


@pytest.fixture(scope="module")
def lone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lone")
    krigtruss.train(write(folder / "y.csv", table("y_matrix")[:150]), target="F", out=folder / "lone.ktm")
    return folder / "lone.ktm"


@pytest.mark.parametrize(
    ("align", "factor"), [("none", with_slenderness), ("old", with_slenderness), ("new", softer_in_rotation)]
)
def test_an_update_learns_a_difference_that_is_not_one_factor(lone, tmp_path, align, factor):
    rows, out = table("y_matrix"), tmp_path / "new.ktm"
    before = krigtruss.validate(lone, write(tmp_path / "plain.csv", rows[180:330]))["targets"]
    stale = krigtruss.validate(lone, write(tmp_path / "other.csv", rows[180:330], factor))["targets"]
    result = krigtruss.update(lone, write(tmp_path / "more.csv", rows[150:180], factor), out=out, align=align)
    fresh = write(tmp_path / "fresh.csv", rows[180:330], 1.0 if align == "old" else factor)
    met, stored = krigtruss.validate(out, fresh)["targets"], krigtruss.load(out).describe()["targets"]
    assert any(note.startswith("warning: F: ") and "--align old" in note for note in result["notes"]) == (
        align == "none"
    )
    for term in ("F_N1_N1", "F_M1_M1"):
        own, unlearned, error = (scores[term]["mean_error"] for scores in (before, stale, met))
        assert error < 1.2 * own + (unlearned - own) / 4 and met[term]["coverage"] > 0.85
        assert 0.5 < stored[term]["cv"]["mean_error"] / met[term]["mean_error"] < 2.5


def test_a_grid_of_k_joints_states_the_error_between_its_levels(tmp_path):
    """The shipped model stands in for the solver. Both braces are alike, as they are in most studies."""

    def joints(name, settings):
        width, wall, angle, gap = np.transpose(settings)
        sizes = {"b0": 200, "h0": 200, "t0": wall, "gap": gap, "angle": angle, "angle2": angle}
        sizes |= dict.fromkeys(("b1", "h1", "b2", "h2"), width) | {"t1": 5, "t2": 5}
        columns = sizes | krigtruss.load("k-matrix").predict(**sizes)
        rows = np.transpose(np.broadcast_arrays(*columns.values()))
        return write(tmp_path / name, [dict(zip(columns, row, strict=True)) for row in rows])

    grid = joints("grid.csv", list(product((60, 120, 180), (6.5, 8, 10), (35, 45, 60), (15, 40, 100))))
    between = joints(
        "between.csv", np.random.default_rng(0).uniform((60, 6.5, 35, 15), (180, 10, 60, 100), (80, 4))
    )
    krigtruss.train(grid, target="F", out=tmp_path / "grid.ktm")
    stored = krigtruss.load(tmp_path / "grid.ktm").describe()["targets"]
    met = krigtruss.validate(tmp_path / "grid.ktm", between)["targets"]
    assert "whole levels of" in stored["F_M1_M1"]["cv_left_out"]
    assert 0.5 < np.median([stored[term]["cv"]["mean_error"] / met[term]["mean_error"] for term in met]) < 2
    assert np.mean([met[term]["coverage"] for term in met]) > 0.85


def test_a_wild_row_is_left_out_by_its_line(tmp_path):
    rows = table("y_matrix")[:80]
    rows[9]["F_M1_M1"] = 30 * float(rows[9]["F_M1_M1"])
    result = krigtruss.train(write(tmp_path / "y.csv", rows), target="F", out=tmp_path / "y.ktm")
    assert (11, True) in [(one["line"], one["left_out"]) for one in result["outliers"]]


def test_terms_in_other_units_are_refused(tmp_path):
    with pytest.raises(krigtruss.InputError, match="mrad/kNm"):
        krigtruss.train(
            write(tmp_path / "y.csv", table("y_matrix")[:20], 1e-3), target="F", out=tmp_path / "y"
        )


def test_suggestions_are_a_campaign_of_k_joints(mine, tmp_path):
    krigtruss.suggest(mine, 3, out=tmp_path / "next.toml")
    runs = read_campaign(tmp_path / "next.toml").runs()
    assert len(runs) == 3 and all(isinstance(run.joint, KJoint) and run.target == "F" for run in runs)


def test_a_damaged_matrix_model_is_refused(mine, tmp_path):
    with zipfile.ZipFile(mine) as good, zipfile.ZipFile(tmp_path / "bad.ktm", "w") as bad:
        header = json.loads(good.read("model.json"))
        header["matrix"]["anchors"] = 10**9
        for name in good.namelist():
            bad.writestr(name, json.dumps(header) if name == "model.json" else good.read(name))
    with pytest.raises(krigtruss.InputError, match="damaged: the number of anchors"):
        krigtruss.load(tmp_path / "bad.ktm")


def test_a_lone_brace_learns_its_corner_radii_from_a_table(tmp_path):
    rows = table("y_stiffness_op_radii")[:60]
    krigtruss.train(write(tmp_path / "s.csv", rows), target="S_op", out=tmp_path / "s.ktm")
    model, joint = krigtruss.load(tmp_path / "s.ktm"), dict(list(K.items())[:7])
    assert model.inputs == tuple(joint) and model.radii == ("r0", "r1")
    assert model.predict(**joint) == pytest.approx(model.predict(**joint, r0=12, r1=8), rel=1e-9)
    assert model.predict(**joint) != pytest.approx(model.predict(**joint, r0=17, r1=8), rel=1e-3)
    assert model.in_domain(**joint, r0=10, r1=7) and not model.in_domain(**joint, r0=24)
