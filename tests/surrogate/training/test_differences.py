"""Updating with rows from another source: a closed-form truth, times a known trend or scatter."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import krigtruss
from steelwork.userfiles.tables import read_table, to_csv
from surrogate.gp.posterior import Posterior
from surrogate.prediction.scales import Scaling
from surrogate.shipped import shipped
from surrogate.training.differences import corrected, learn_difference
from surrogate.training.mesh_pairs import on_finer_mesh
from surrogate.training.offsets import find_offset
from surrogate.training.trends import fit_trend

pytestmark = pytest.mark.filterwarnings("ignore::surrogate.prediction.model.OutOfDomainWarning")


def trend(x, z):
    return 1 + 0.2 * np.sin(3 * (x - 0.5))


def runs(count, seed, factor=lambda x, z: 1.0, scatter=0.0):
    rng = np.random.default_rng(seed)
    x, z = rng.random((2, count))
    y = np.exp(2 * x + np.sin(3 * z)) * factor(x, z) * np.exp(rng.normal(0, scatter, count))
    return {"x": x, "z": z, "b": np.full(count, 50.0), "y": y}


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    folder, columns = tmp_path_factory.mktemp("base"), runs(40, 0)
    (folder / "t.csv").write_text(to_csv(columns, zip(*columns.values(), strict=True)))
    krigtruss.train(folder / "t.csv", target="y", out=folder / "base.ktm")
    return folder / "base.ktm"


@pytest.fixture
def updated(base, write, tmp_path):
    def update_and_validate(new, fresh, start=base, out="new.ktm", **options):
        result = krigtruss.update(start, write(new), out=tmp_path / out, **options)
        return result, krigtruss.validate(tmp_path / out, write(fresh, "fresh.csv"))

    return update_and_validate


def test_a_trend_with_no_common_offset_is_learned_unasked(updated, tmp_path):
    result, met = updated(runs(30, 1, trend), runs(300, 2, trend))
    assert met["mean_error"] < 0.01 and met["coverage"] > 0.85
    assert "follows the new rows" in " ".join(result["notes"]) and result["rows"] == 70
    model = krigtruss.load(tmp_path / "new.ktm")
    quick = model.predict(x=0.4, z=0.5, b=50)
    assert quick == pytest.approx(model.interval(x=0.4, z=0.5).value, rel=1e-9)
    assert pickle.loads(pickle.dumps(model)).predict(x=0.4, z=0.5, b=50) == quick


def test_a_trend_in_one_of_many_inputs_is_learned_from_thirty_rows():
    rng = np.random.default_rng(0)
    features, fresh = rng.random((30, 8)), rng.random((300, 8))
    observed = np.log(trend(features[:, 5], 0)) + rng.normal(0, 0.02, 30)

    def error(sparse):
        scaling = Scaling.of(features, np.zeros(1))
        fit = fit_trend(scaling, features, observed, np.full(30, 0.005), np.arange(30), sparse=sparse)
        found = fit.scaling.response(fit.posterior.mean(fit.scaling.points(fresh)))
        return np.abs(found - np.log(trend(fresh[:, 5], 0))).mean()

    assert error(sparse=True) < min(0.015, 0.9 * error(sparse=False))


def test_scatter_is_not_outliers_and_a_second_batch_does_not_double_it(updated, tmp_path):
    def tests(count, seed):
        return runs(count, seed, lambda x, z: 0.8, scatter=0.2)

    result, met = updated(tests(15, 1), tests(500, 2), align="new")
    assert (result["added"], result["outliers"]) == (15, []) and met["coverage"] > 0.85
    result, met = updated(tests(25, 3), tests(500, 2), tmp_path / "new.ktm", "second.ktm")
    assert result["targets"]["y"]["difference_rows"] == [40] and 0.85 < met["coverage"] < 0.995
    value = krigtruss.load(tmp_path / "second.ktm").predict(x=0.5, z=0.5)
    assert value == pytest.approx(0.8 * np.exp(1 + np.sin(1.5)), rel=0.08)


def test_a_slip_among_rows_with_a_trend_is_left_out_by_its_line(updated):
    new = runs(25, 1, trend)
    new["y"][3] *= 10
    result, met = updated(new, runs(300, 2, trend), align="new")
    assert [(one["line"], one["left_out"]) for one in result["outliers"]] == [(5, True)]
    assert met["mean_error"] < 0.01


def test_the_old_level_survives_scattered_rows(updated):
    result, met = updated(runs(15, 1, lambda x, z: 0.8, scatter=0.2), runs(300, 2), align="old")
    assert met["mean_error"] < 0.005 and any("add nothing" in note for note in result["notes"])


def test_an_option_that_changes_nothing_says_so(updated):
    result, _ = updated(runs(8, 1), runs(20, 2), align="new")
    assert any("--align new changed nothing" in note for note in result["notes"])


def test_another_value_of_a_constant_input_is_no_offset(updated):
    wider = runs(25, 1, lambda x, z: 1.3) | {"b": np.full(25, 65.0)}
    result, met = updated(wider, runs(300, 2))
    assert result["offset"] is None and met["mean_error"] < 0.01


@pytest.mark.parametrize("factor", [-1.0, 1e3])
def test_another_sign_or_unit_is_followed_when_asked(updated, factor):
    _, met = updated(runs(6, 1, lambda x, z: factor), runs(300, 2, lambda x, z: factor), align="new")
    assert met["mean_error"] < 0.005 and met["coverage"] > 0.85


def test_a_target_that_passes_zero_gets_an_added_difference(updated, write, tmp_path):
    def swings(count, seed, shift):
        columns = runs(count, seed)
        return columns | {"y": columns["y"] - 5 + shift * (1 + columns["x"])}

    krigtruss.train(write(swings(40, 0, 0)), target="y", out=tmp_path / "old.ktm")
    _, met = updated(swings(15, 1, 1), swings(300, 2, 1), tmp_path / "old.ktm", align="new")
    assert met["mean_error"] < 0.005 and met["coverage"] > 0.85


def test_new_rows_on_a_grid_state_the_error_between_its_levels(updated, tmp_path):
    def bend(x, z):
        return 0.8 + 0.3 / (1 + (3 * (x - 0.3)) ** 2)

    x, z = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, 3), np.linspace(0, 1, 6)))
    grid = {"x": x, "z": z, "y": np.exp(2 * x + np.sin(3 * z)) * bend(x, z)}
    result, met = updated(grid, runs(300, 2, bend), align="new")
    stored = krigtruss.load(tmp_path / "new.ktm").describe()["targets"]["y"]
    assert "whole levels of x" in stored["cv_left_out"] and met["coverage"] > 0.85
    for claimed in (stored["cv"], result["after"]):
        assert 0.5 < claimed["mean_error"] / met["mean_error"] < 2


def test_between_two_levels_of_new_rows_the_difference_is_a_guess(updated, tmp_path):
    def bulge(x, z):
        return 0.8 + 0.5 * x * (1 - x)

    x, z = np.resize([0.0, 1.0], 8), np.linspace(0, 1, 8)
    new = {"x": x, "z": z, "y": 0.8 * np.exp(2 * x + np.sin(3 * z))}
    result, met = updated(new, runs(200, 2, bulge), align="new")
    assert any("the new rows have only two levels of x" in note for note in result["notes"])
    assert met["coverage"] > 0.85
    predictor = krigtruss.load(tmp_path / "new.ktm").predictors["y"]
    value, lower, _ = predictor.estimate(np.array([[0.5, 0.5, 50], [1, 0.5, 50]]), bounds=True)
    assert lower[1] > 0.98 * value[1] and predictor.interval_at([0.5, 0.5, 50])[1] == pytest.approx(lower[0])


def test_rows_that_repeat_the_samples_do_not_hide_the_models_own_error():
    samples = krigtruss.load("y-stiffness-op").predictors["S_op"]
    before = samples.estimate(samples.rows[:7], bounds=True)
    learned = learn_difference(samples, samples.rows[:7], 0.8 * samples.served_values[:7], before)
    new = corrected(samples, learned.difference, learned.stated)
    rows, values = samples.checks[:, :-1], 0.8 * samples.checks[:, -1]
    met = new.score(rows, new.estimate(rows, bounds=True), values)
    assert 0.7 < new.cross_validation()["mean_error"] / met["mean_error"] < 2


def test_an_offset_is_found_although_rounding_spoils_the_models_covariance(base, monkeypatch):
    predictor, new = krigtruss.load(base).predictors["y"], runs(40, 0, lambda x, z: 0.8)
    spoiled = -1e3 * predictor.posterior.kernel.noise * np.ones((40, 40))
    monkeypatch.setattr(Posterior, "covariance", lambda *_: spoiled.copy())
    offset = find_offset(predictor, predictor.rows, new["y"])
    assert offset.systematic and offset.factor == pytest.approx(0.8, rel=1e-3)


def test_far_from_the_new_rows_the_interval_admits_the_guess(base):
    new = runs(40, 1, lambda x, z: 0.8)
    near = new["x"] < 0.25
    rows = np.column_stack([new["x"], new["z"], new["b"]])[near]
    old = krigtruss.load(base)
    own = old.predictors["y"]
    difference = learn_difference(own, rows, new["y"][near], own.estimate(rows, bounds=True)).difference
    value, lower, _ = replace(old, predictors={"y": corrected(own, difference)}).interval(x=[0.1, 0.9], z=0.5)
    assert 1 - lower[0] / value[0] < 0.02 < 0.1 < 1 - lower[1] / value[1]


def test_pairs_of_runs_correct_a_model_and_widen_its_intervals():
    old = krigtruss.load("y-stiffness-op").predictors["S_op"].uncorrected
    rows, beta = old.rows, old.rows[:, 3] / old.rows[:, 0]
    fine = old.values * (1 - 0.06 * beta) * np.random.default_rng(0).normal(1, 0.003, len(rows))
    new = on_finer_mesh(old, np.arange(24), fine[:24])
    before, after = (one.estimate(rows, bounds=True) for one in (old, new))
    assert np.abs(after[0] / before[0] - (1 - 0.06 * beta)).mean() < 0.004
    assert (after[2] / after[1] > before[2] / before[1]).all()
    np.testing.assert_allclose([new.interval_at(row) for row in rows.tolist()], after.T, rtol=1e-6)


def test_the_intervals_grow_by_the_scatter_of_the_pairs():
    """With 5 % of scatter, which swamps the model's own error, about 95 % of runs are inside.

    Thirty pairs give the scatter only roughly, so the share is taken over several draws.
    """
    old = krigtruss.load("y-stiffness-op").predictors["S_op"].uncorrected
    inside = []
    for fine in old.values * np.random.default_rng(1).lognormal(-0.03, 0.05, (6, len(old.rows))):
        _, lower, upper = on_finer_mesh(old, np.arange(30), fine[:30]).estimate(old.rows[30:], bounds=True)
        inside.append((lower <= fine[30:]) & (fine[30:] <= upper))
    assert 0.9 <= np.mean(inside) <= 0.99


@pytest.mark.parametrize(("align", "level"), [("none", "finer_validation"), ("new", "validation")])
def test_rows_on_the_samples_own_mesh_do_not_undo_the_correction_for_it(tmp_path, align, level):
    """The default mesh of a resistance reads about 5 % above the fine one, which is the unsafe side."""
    data, out = shipped("training_data"), tmp_path / "new.ktm"
    result = krigtruss.update(
        "y-resistance", data / "y_resistance_bending_validation.csv", out=out, align=align
    )
    assert any("correction applies to them too" in note for note in result["notes"]) == (align == "none")
    runs = read_table(data / f"y_resistance_bending_{level}.csv")
    model = krigtruss.load(out)
    rows = np.column_stack([runs.numbers(name) for name in model.inputs])
    ratios = model.predictors["M_pl"].estimate(rows, bounds=False)[0] / runs.numbers("M_pl")
    assert np.median(ratios) == pytest.approx(1, abs=0.015)
