"""The error that a model states, against closed-form truths between its samples."""

from itertools import product

import numpy as np
import pytest

import krigtruss
from surrogate.prediction.features import GEOMETRY, FeatureMap, JointFeatureMap
from surrogate.prediction.levels import find_levels
from surrogate.prediction.model import OutOfDomainWarning
from surrogate.training.fitting import fit_predictor


def stress(d, t, force):
    """A strip 100 mm wide with a hole, by Heywood's formula."""
    return (2 + (1 - d / 100) ** 3) * 1e3 * force / ((100 - d) * t)


def strips(holes, jitter=0.0):
    d, t, force = np.array(list(product(holes, (5, 10, 15, 20), (10, 20, 30, 40))), float).T
    d += jitter * np.random.default_rng(0).uniform(-1, 1, len(d))
    return {"d": d, "t": t, "F": force, "y": stress(d, t, force)}


def strips_between():
    d, t, force = np.random.default_rng(1).uniform((10, 5, 10), (80, 20, 40), (200, 3)).T
    return {"d": d, "t": t, "F": force, "y": stress(d, t, force)}


@pytest.fixture
def judged(write, tmp_path):
    def train_and_validate(columns, fresh):
        claimed = krigtruss.train(write(columns), target="y", out=tmp_path / "m.ktm")
        return claimed, krigtruss.validate(tmp_path / "m.ktm", write(fresh, "fresh.csv"))

    return train_and_validate


@pytest.mark.parametrize("jitter", [0.0, 0.2])
def test_two_levels_cannot_show_what_lies_between_them(judged, tmp_path, jitter):
    claimed, met = judged(strips((10, 80), jitter), strips_between())
    assert any(note.startswith("warning: d has only two levels") for note in claimed["notes"])
    assert claimed["targets"]["y"]["two_levels"] == ["d"]
    assert met["targets"]["y"]["outside_domain"] > 180 and met["coverage"] > 0.85
    model = krigtruss.load(tmp_path / "m.ktm")
    assert model.in_domain(d=[10, 45, 80], t=12, F=25).tolist() == [True, False, True]
    with pytest.warns(OutOfDomainWarning, match="d is 45, between the only two levels"):
        model.predict(d=45, t=12, F=25)


def test_suggested_runs_fill_the_gap_between_two_levels(judged, write, tmp_path):
    judged(strips((10, 80)), strips_between())
    krigtruss.suggest(tmp_path / "m.ktm", 5, out=tmp_path / "next.csv")
    holes = np.loadtxt(tmp_path / "next.csv", delimiter=",", skiprows=1, usecols=0)
    assert ((holes > 12) & (holes < 78)).any()
    krigtruss.update(tmp_path / "m.ktm", write(strips((35, 60)), "more.csv"), out=tmp_path / "new.ktm")
    model = krigtruss.load(tmp_path / "new.ktm")
    assert model.predict(d=[10, 50], t=12, F=25) == pytest.approx(
        stress(np.array([10, 50]), 12, 25), rel=0.05
    )


def test_a_grid_states_the_error_between_its_levels(judged):
    claimed, met = judged(strips((10, 45, 80)), strips_between())
    assert "whole levels of d" in claimed["targets"]["y"]["cv_left_out"]
    assert 0.5 < claimed["cv_mean_error"] / met["mean_error"] < 2 and met["coverage"] > 0.85


def test_clusters_state_the_error_between_them(judged):
    def columns(x, z):
        return {"x": x, "z": z, "y": 3 + np.sin(7 * x) * np.cos(5 * z)}

    rng = np.random.default_rng(0)
    clustered = np.repeat(rng.random((16, 2)), 5, axis=0) + rng.normal(0, 0.004, (80, 2))
    claimed, met = judged(columns(*clustered.T), columns(*rng.uniform(0.1, 0.9, (2, 300))))
    assert claimed["targets"]["y"]["cv_left_out"] == "whole clusters"
    # A row left out alone is missed by next to nothing. Sixteen clusters give a rough figure, but a safe one.
    assert 0.5 < claimed["cv_mean_error"] / met["mean_error"] < 8 and met["coverage"] > 0.85


def test_few_scattered_rows_state_the_error_of_the_whole_model_and_not_of_its_folds(judged, tmp_path):
    def columns(count, seed):
        x, z = np.random.default_rng(seed).random((2, count))
        return {"x": x, "z": z, "y": 2 + np.cos(x + z) * np.exp(x * z)}

    claimed, met = judged(columns(25, 0), columns(300, 9))
    predictor = krigtruss.load(tmp_path / "m.ktm").predictors["y"]
    assert predictor.score(*predictor.cross_validated())["mean_error"] > 2 * met["mean_error"]
    assert 0.5 < claimed["cv_mean_error"] / met["mean_error"] < 2


def test_many_inputs_and_few_rows_keep_their_intervals(judged):
    def columns(count, seed):
        table = np.random.default_rng(seed).random((count, 20))
        inputs = {f"x{index}": column for index, column in enumerate(table.T)}
        return inputs | {"y": 10 + np.sin(3 * table) @ (2 / np.arange(1, 21))}

    claimed, met = judged(columns(60, 0), columns(400, 1))
    assert 0.5 < claimed["cv_mean_error"] / met["mean_error"] < 2 and met["coverage"] > 0.85


def test_levels_are_found_in_a_joints_ratios_and_not_in_scattered_rows():
    grid = product((100, 150, 200), (0.4, 0.8), (15, 20, 30))
    rows = np.array(
        [(b0, b0, b0 / slender, beta * b0, beta * b0, b0 / slender, 90) for b0, beta, slender in grid]
    )
    found = find_levels(JointFeatureMap(GEOMETRY, 1, quantity="S_ini"), rows)
    assert {name: len(levels) for name, levels in found.items()} == {"b1/b0": 2, "b0/t0": 3}
    assert not find_levels(FeatureMap(("a", "b"), 0, (0.0, 0.0)), np.random.default_rng(0).random((40, 2)))


def test_pseudo_points_help_few_joints_in_the_margin(fe_rows):
    rows, values = np.column_stack([fe_rows[name] for name in GEOMETRY]), fe_rows["S_ini"]
    beta = rows[:, 3] / rows[:, 0]
    inner = (beta >= 0.3) & (beta <= 0.9) & (rows[:, 6] >= 35)
    joint = JointFeatureMap(GEOMETRY, 1, quantity="S_ini")

    def margin_error(chosen, pseudo_points):
        options = {"families": ("matern52",), "pseudo_points": pseudo_points, "keep_outliers": True}
        predictor = fit_predictor(
            "S_ini", rows[chosen], values[chosen], lambda *_: [joint], **options
        ).predictor
        return np.abs(predictor.estimate(rows[~inner], bounds=False)[0] / values[~inner] - 1).mean()

    draws = np.flatnonzero(inner)[:45].reshape(3, 15)
    assert sum(margin_error(draw, None) for draw in draws) < sum(margin_error(draw, False) for draw in draws)
