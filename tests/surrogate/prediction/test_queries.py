"""The shipped models, through the Python API and the commands."""

import csv
import io
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from places import TESTS

import krigtruss
from krigtruss.api.joint_queries import stiffnesses
from steelwork.catalogue import catalogue
from steelwork.sections import Section
from steelwork.stiffness import rotational_stiffness
from steelwork.userfiles.tables import read_table
from surrogate.prediction import joints
from surrogate.prediction.model import OutOfDomainWarning
from surrogate.prediction.modelfile import SHIPPED
from surrogate.shipped import shipped
from surrogate.tables.matrix_samples import matrix_samples
from surrogate.tables.samples import training_samples
from surrogate.training import shipping

REFERENCE = TESTS / "reference"
JOINT = {"b0": 150, "h0": 150, "t0": 8, "b1": 100, "h1": 100, "t1": 8, "angle": 60}
SIZES = ("--chord", "150x150x8", "--brace", "100x100x8", "--angle", 60)


@pytest.mark.parametrize(
    ("name", "target", "rows", "mean", "worst"),
    [
        ("y-stiffness", "S_ini", 100, 0.01, 0.08),
        ("y-stiffness-op", "S_op", 25, 0.02, None),
        ("y-stiffness-axial", "C_ini", 25, 0.02, None),
        ("y-stiffness-fillet", "S_ini", 25, 0.02, None),
        ("y-resistance", "N_pl", 25, 0.03, 0.12),  # docs/models.md says where the worst errors are
        ("y-resistance", "M_pl", 25, 0.03, 0.10),
    ],
)
def test_accuracy_on_the_validation_samples(name, target, rows, mean, worst):
    """On the finer mesh as a query is answered, and on the samples' own before the correction for it."""
    stem = shipped("training_data") / shipping.RECIPES[name].tables[target]
    model = krigtruss.load(name)
    served = krigtruss.validate(name, f"{stem}_finer_validation.csv")
    stored = model.describe()["targets"][target]["validation"]
    assert stored == pytest.approx({key: served[key] for key in stored}) and served["coverage"] >= 0.9
    own = replace(model, predictors={target: model.predictors[target].uncorrected})
    on_own_mesh = krigtruss.validate(own, f"{stem}_validation.csv")
    for result in (served, on_own_mesh):
        assert not any("flatter" in note for note in result["notes"])
        assert result["rows"] >= rows and result["mean_error"] <= mean
    assert worst is None or on_own_mesh["max_error"] <= worst
    # The finer mesh adds the scatter of the pairs: the worst N_pl is 10.9 % off there, and M_pl 10.1 %.
    assert served["max_error"] <= (0.12 if name == "y-resistance" else worst or 0.1)


@pytest.mark.parametrize("name", SHIPPED)
def test_each_shipped_model_holds_exactly_the_rows_of_its_tables(name):
    """Fails when training_data/ has changed: run `python -m surrogate.training.shipping`."""
    recipe = shipping.RECIPES[name]
    for target, stem in recipe.tables.items():
        if target == "F":
            samples = matrix_samples(read_table(shipped("training_data") / f"{stem}.csv"))[1]
            np.testing.assert_array_equal(
                *(np.sort(one.values, 0) for one in (samples, krigtruss.load(name).process))
            )
            continue
        paths = (shipped("training_data") / f"{stem}{more}.csv" for more in ("", "_radii"))
        tables = [read_table(path) for path in paths if path.exists()]
        values = [training_samples(table, [target], recipe.inputs)[0].values for table in tables]
        np.testing.assert_array_equal(krigtruss.load(name).predictors[target].values, np.concatenate(values))


def test_rebuilding_gives_the_shipped_model():
    rebuilt = shipping.build("plate-k-resistance", shipped("training_data"))[0].predictors["N1_fe"]
    np.testing.assert_allclose(
        rebuilt.held_out, krigtruss.load("plate-k-resistance").predictors["N1_fe"].held_out, rtol=5e-3
    )


def test_agrees_with_an_independent_fe_model():
    assert krigtruss.validate("y-stiffness", REFERENCE / "y_joints_calculix.csv")["max_error"] < 0.06


def test_numbers_give_a_float_and_arrays_broadcast_to_the_same_values():
    model = krigtruss.load("y-stiffness")
    single = model.predict(**JOINT)
    grid = model.predict(**JOINT | {"angle": [[45], [60]], "t1": np.array([4, 6, 8])})
    value, lower, upper = model.interval(**JOINT)
    assert type(single) is float and grid.shape == (2, 3) and model.in_domain(**JOINT) is True
    assert (grid[1, 2], value) == pytest.approx((single, single), rel=1e-9)
    assert lower < value < upper < 1.05 * value
    assert model.predict(**JOINT | {"angle": []}).shape == (0,)


@given(st.floats(0.62, 0.999), st.floats(35, 90))
def test_stiffness_and_resistance_scale_with_size_within_a_class_of_corner_radius(scale, angle):
    sizes = {"b0": 150, "h0": 120, "t0": 6, "b1": 80, "h1": 100, "t1": 5}
    for name, powers in (("y-stiffness", [3]), ("y-stiffness-axial", [1]), ("y-resistance", [2, 3])):
        model = krigtruss.load(name)
        full, small = (
            model.predict(**{n: k * size for n, size in sizes.items()}, angle=angle, fy=500)
            for k in (1, scale)
        )
        ratios = [small[target] / full[target] for target in full] if len(powers) > 1 else [small / full]
        assert ratios == pytest.approx([scale**power for power in powers], rel=1e-7)


@given(st.floats(20, 3000), st.floats(2.1, 200), st.floats(0.02, 1.5), st.floats(0.1, 10), st.floats(1, 90))
def test_stiffness_is_positive_and_finite_far_outside_the_domain(b0, slenderness, beta, aspect, angle):
    brace = {"b1": beta * b0, "h1": aspect * beta * b0, "t1": min(1, aspect) * beta * b0 / 10}
    with warnings.catch_warnings(action="ignore", category=OutOfDomainWarning):
        found = krigtruss.load("y-stiffness").interval(
            b0=b0, h0=b0, t0=b0 / slenderness, angle=angle, **brace
        )
    assert 0 < found.lower <= found.value <= found.upper < np.inf


@pytest.mark.parametrize(
    ("change", "measure"),
    [
        ({"angle": 29}, "angle"),
        ({"b1": 36, "h1": 36, "t1": 3}, "b1/b0"),
        ({"b1": 153}, "b1/b0"),
        ({"t0": 4, "t1": 4}, "b0/t0"),
        ({"h1": 190, "angle": 32}, r"h1/\(sin"),
        ({"throat": 5}, "butt welds"),
    ],
)
def test_a_query_outside_the_domain_warns_and_names_the_measure(change, measure):
    with pytest.warns(OutOfDomainWarning, match=measure):
        krigtruss.load("y-stiffness").predict(**JOINT | change)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"t0": 80}, "half"),
        ({"angle": np.nan}, "finite"),
        ({"angel": 1}, "did you mean 'angle'"),
        ({"b0": "wide"}, "number"),
    ],
)
def test_a_bad_query_names_its_cause(change, cause):
    with pytest.raises(krigtruss.InputError, match=cause):
        krigtruss.load("y-stiffness").predict(**JOINT | change)


def test_a_catalogue_of_braces_falls_back_to_the_component_method_outside_the_domain():
    chord, braces = Section(150, 150, 8), catalogue("SHS")
    found = joints.stiffness(chord, braces, 50)
    outside = ~found.in_domain
    assert found.in_domain.sum() > 30 and outside[braces.b > 150].all()
    np.testing.assert_allclose(found.value[outside], rotational_stiffness(chord, braces, 50)[outside] / 1e6)
    assert np.all((found.lower > 0) & (found.lower < found.value) & (found.value < found.upper))
    np.testing.assert_allclose(joints.stiffness(chord, braces, 130, bounds=False).value, found.value)


def test_the_stiffness_command_runs_without_the_training_libraries():
    code = (
        "import sys, atexit; from krigtruss.cli import main\n"
        "atexit.register(lambda: print({'torch', 'scipy', 'sklearn', 'matplotlib'} & set(sys.modules)))\n"
        f"main({['stiffness', *map(str, SIZES)]})"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "surrogate y-stiffness" in printed and printed.endswith("set()\n")


def test_welds_and_chord_tension_stiffen_a_joint_and_compression_softens_it(cli):
    def stiffness(*options):
        return cli("stiffness", *SIZES, *options, "--json").json()

    plain = stiffness()
    assert plain["S_ini"] == pytest.approx(krigtruss.load("y-stiffness").predict(**JOINT))
    assert plain["method"] == plain["S_op"]["method"] == plain["C_ini"]["method"] == "surrogate"
    assert stiffness("--weld", 8)["S_ini"] > stiffness("--weld", 5)["S_ini"] > plain["S_ini"]
    pushed, stronger = stiffness("--chord-force=-1000"), stiffness("--chord-force=-1000", "--grade", "S700")
    assert pushed["S_ini"] < stronger["S_ini"] < plain["S_ini"] < stiffness("--chord-force", 1000)["S_ini"]


def test_a_batch_gives_the_single_answers_and_each_error_in_its_place():
    joint = {"chord": "150x150x8", "brace": "100x100x8", "angle": 60}
    batch = [joint, joint | {"brace": "100"}, joint | {"weld": 6}, joint | {"angle": 20, "chord_force": -300}]
    first, error, *others = stiffnesses(batch)
    assert isinstance(error, krigtruss.InputError)
    for query, found in zip([joint, *batch[2:]], [first, *others], strict=True):
        single = krigtruss.stiffness(**query)
        assert (found["S_ini"], found["notes"]) == (pytest.approx(single["S_ini"]), single["notes"])


def test_outside_the_domain_the_command_says_so_and_uses_the_formula(cli):
    result = cli("stiffness", *SIZES[:4], "--angle", 25, "--json").json()
    assert (result["in_domain"], result["method"], result["S_op"]) == (False, "component", None)
    assert result["S_ini"] == result["formula"] and "angle is 25" in result["notes"][0]


def test_a_users_model_replaces_the_shipped_one(cli, steep_model):
    result = cli("stiffness", *SIZES, "--model", steep_model, "--json").json()
    assert (result["model"], result["S_ini"]) == (
        "steep",
        pytest.approx(krigtruss.load(steep_model).predict(**JOINT)),
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--angle", "nan"), "finite"),
        (("--angle", 120), "5 to 90"),
        (("--brace", "160x160x8"), "wider than the chord"),
        (("--chord", "CHS 168.3x8"), "rectangular tubes only"),
        (("--weld=-3",), "throat"),
        (("--chord-force=-2000",), "yields the chord"),
        (("--model", "chs-t-resistance"), "not a model of S_ini"),
        (("--model", "y-stifness"), "did you mean 'y-stiffness'"),
        (("--model", "y-stiffness", "--weld", 5), "butt welds only"),
    ],
)
def test_bad_options_exit_2_with_the_cause(cli, options, cause):
    done = cli("stiffness", *SIZES, *options)
    assert done.status == 2 and cause in done.err and not done.out


def test_resistance_stands_beside_abaqus_and_the_code(cli):
    """Garifullin's Abaqus model gave 221.7 kN and 5.73 kNm. The code value is table 7.11 times 0.8."""
    sizes = ("--chord", "100x100x6", "--brace", "60x60x6", "--angle", 90, "--grade", "S700")
    result = cli("resistance", *sizes, "--json").json()
    assert result["in_domain"]
    assert (result["N_pl"]["value"], result["M_pl"]["value"]) == pytest.approx((221.7, 5.73), rel=0.12)
    assert result["N_pl"]["code"] == pytest.approx(0.8 * 700 * 36 / 0.4 * (1.2 + 4 * 0.4**0.5) / 1e3)
    assert "EN 1993" in cli("resistance", *sizes).out


def test_predict_keeps_the_tables_columns_and_flags_each_row(cli, tmp_path):
    (tmp_path / "t.csv").write_text("id;B0 [m];t0;beta;phi\n007;0,15;8;0,6;60\n=x;0,15;8;0,6;20\n")
    done = cli("predict", "y-stiffness", tmp_path / "t.csv")
    header, first, second = csv.reader(io.StringIO(done.out))
    assert header == [
        "id",
        "B0 [m]",
        "t0",
        "beta",
        "phi",
        "S_ini_predicted",
        "S_ini_lower",
        "S_ini_upper",
        "in_domain",
    ]
    assert (first[:2], first[-1], second[0], second[-1]) == (["007", "0.15"], "true", "'=x", "false")
    assert float(first[5]) == pytest.approx(
        krigtruss.load("y-stiffness").predict(**JOINT | {"b1": 90, "h1": 90})
    )
    assert "1 of 2 rows" in done.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("b0,t0,beta,phi\n150,8,0.6,60\n150,,0.6,60\n", "line 3, column 't0': the cell is empty"),
        ("b0,t0,beta,phi\n150,80,0.6,60\n", "line 2: no such joint"),
        ("b0,t0,beta,slope\n150,8,0.6,60\n", "no column angle.*among slope"),
        ("b0,h0,t0,b1,t1,angle\n150,150,8,90,8,60\n", "no column h1"),
    ],
)
def test_predict_refuses_rather_than_guess(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(krigtruss.InputError, match=cause):
        krigtruss.predict("y-stiffness", tmp_path / "t.csv")


def test_models_lists_every_file_with_credit_and_domain(cli):
    listed = {entry["name"]: entry for entry in cli("models", "--json").json()["models"]}
    assert set(listed) == {path.stem for path in shipped("models").glob("*.ktm")} == set(shipping.RECIPES)
    assert listed["chs-t-resistance"]["targets"]["N_fe"]["domain"]["fy"] == [690, 690]
    assert "Kadak" in cli("models").out
    chs = krigtruss.load("chs-t-resistance")
    assert chs.in_domain(d0=406, t0=[20, 12.5], d1=244.5, t1=12).tolist() == [True, False]
    assert not chs.in_domain(d0=270, t0=13, d1=320, t1=15)


@pytest.mark.parametrize("name", [name for name in SHIPPED if name.startswith("y-") and name != "y-matrix"])
def test_a_model_is_corrected_for_its_mesh(name):
    """For joints on the finer mesh that it never saw, the correction takes away most of the excess."""
    for predictor in krigtruss.load(name).predictors.values():
        rows, runs = predictor.checks[:, :-1], predictor.checks[:, -1]
        before, after = (
            np.median(one.estimate(rows, bounds=False)[0] / runs) - 1
            for one in (predictor.uncorrected, predictor)
        )
        # The pairs of C_ini show no excess on average, so there is none to take away.
        assert abs(after) < (0.005 if predictor.target == "C_ini" else before / 2)


def test_a_table_of_square_tubes_needs_no_heights_as_in_training(cli, tmp_path):
    (tmp_path / "square.csv").write_text("b0,t0,b1,t1,angle\n150,8,100,8,60\n")
    done = cli("predict", "y-stiffness", tmp_path / "square.csv")
    assert "taken as square chords" in done.err
    predicted = float(done.out.splitlines()[1].split(",")[5])
    assert predicted == pytest.approx(krigtruss.load("y-stiffness").predict(**JOINT), rel=1e-4)
