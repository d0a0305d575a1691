"""The error that a model states, against closed-form truths between its samples."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import krigtruss
from surrogate.prediction.domain import Domain
from surrogate.prediction.features import GEOMETRY, FeatureMap, JointFeatureMap
from surrogate.prediction.levels import levels_of
from surrogate.prediction.model import OutOfDomainWarning
from surrogate.training.factors import Factors
from surrogate.training.fitting import fit_predictor
from surrogate.training.selection import general_feature_maps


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


def test_a_suggestion_outside_the_domain_names_the_range(judged, tmp_path):
    judged(strips((10, 45, 80)), strips_between())
    with pytest.raises(
        krigtruss.InputError, match="d is outside the domain of y, in which it runs from 10 to 80"
    ):
        krigtruss.suggest(tmp_path / "m.ktm", 2, where="d=90")


def test_levels_of_a_refined_corner_are_not_the_grids():
    rows = np.array([*product((0, 4, 8), (0, 4, 8)), *product((1, 2, 3), (1, 2, 3))], float)
    factors = Factors.of(FeatureMap(("a", "b"), 0, (0.0, 0.0)), rows)
    assert [one.levels.lowest.tolist() for one in factors.free] == [[0, 4, 8]] * 2
    assert factors.off_levels.tolist() == [False] * 9 + [True] * 9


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


def test_a_handful_of_rows_claims_no_less_than_its_misses(judged, tmp_path):
    x, z = np.random.default_rng(0).random((2, 12))
    columns = {"x": x, "z": z, "y": 2 + np.cos(x + z) * np.exp(x * z)}
    claimed, _ = judged(columns, columns)
    predictor = krigtruss.load(tmp_path / "m.ktm").predictors["y"]
    assert claimed["cv_mean_error"] > 0.999 * predictor.score(*predictor.cross_validated())["mean_error"]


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
    found = Factors.of(JointFeatureMap(GEOMETRY, 1, quantity="S_ini"), rows).free
    assert {one.name: len(one.levels) for one in found} == {"b0": 3, "b1/b0": 2, "b0/t0": 3}
    scattered = Factors.of(FeatureMap(("a", "b"), 0, (0.0, 0.0)), np.random.default_rng(0).random((40, 2)))
    assert [(one.name, one.levels) for one in scattered.free] == [("a", None), ("b", None)]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.floats(0, 1), min_size=3, max_size=3), st.permutations(range(6)))
def test_columns_that_follow_from_others_move_with_them(shares, order):
    def columns(width, slenderness, offset):
        wall = width / slenderness
        return np.column_stack([width, 2 * width, wall, width * wall, offset, 0 * width + 7])[:, order]

    rows = columns(*np.array(list(product((100, 140, 150, 220), (10, 17, 30), (-1, 0, 2, 3, 5)))).T)
    factors = Factors.of(FeatureMap(tuple("abcdef"), 0, (0.0,) * 6), rows)
    wanted = columns(*np.transpose([np.add((100, 10, -1), np.multiply(shares, (120, 20, 6)))]))
    values = np.column_stack([factor.values(wanted) for factor in factors.free])
    assert sorted(len(factor.levels) for factor in factors.free) == [3, 4, 5]
    assert factors.moved(np.array([11]), values) == pytest.approx(wanted, abs=1e-6)


def test_a_grid_with_derived_columns_states_the_error_between_its_levels(judged):
    def derived(columns):
        d, t, force = (columns[name] for name in "dtF")
        return {"r": d / 2, "A": 100 * t, "M": 0.3 * force} | columns

    claimed, met = judged(derived(strips((10, 45, 80))), derived(strips_between()))
    assert 0.5 < claimed["cv_mean_error"] / met["mean_error"] < 2 and met["coverage"] > 0.85


def test_two_levels_of_a_ratio_are_flagged_although_its_columns_have_many(judged, tmp_path):
    width, share, t = np.array(list(product(range(100, 200, 10), (0.1, 0.8), (5, 10, 20))), float).T
    columns = {"w": width, "d": share * width, "t": t, "y": stress(100 * share, t, 1e3 / width)}
    claimed, _ = judged(columns, columns)
    assert claimed["targets"]["y"]["two_levels"] == ["d/w"]
    model = krigtruss.load(tmp_path / "m.ktm")
    assert model.in_domain(w=155, d=[15.5, 70, 124], t=12).tolist() == [True, False, True]


@pytest.mark.parametrize("holes", [(10, 13, 77, 80), (10, 13, 80)])
def test_levels_that_crowd_at_the_ends_are_two(judged, tmp_path, holes):
    claimed, met = judged(strips(holes), strips_between())
    assert claimed["targets"]["y"]["two_levels"] == ["d"] and met["coverage"] > 0.85
    assert not krigtruss.load(tmp_path / "m.ktm").in_domain(d=45, t=12, F=25)


def test_a_ratio_that_differs_only_by_rounding_has_no_levels(judged):
    width, force = np.array(list(product((100, 140, 180, 220), (1, 2, 3, 4))), float).T
    wall = width / np.resize([20.0] * 4 + [20.5] * 4, 16)
    columns = {"w": width, "t": wall, "F": force, "y": force / (width * wall)}
    assert judged(columns, columns)[0]["targets"]["y"]["two_levels"] == []


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(*[st.sampled_from([1.0, 1.0, 1.05, 2.0, 5.0, 5.0])] * 2), min_size=5, max_size=12))
def test_every_sample_lies_in_its_models_domain(samples):
    rows = np.array(samples)
    for feature_map in general_feature_maps(("a", "b"), rows, np.ones(len(rows))):
        assert Domain.around(feature_map, rows).contains(rows).all()


def test_decades_are_not_two_levels():
    assert len(levels_of(np.repeat([1.0, 10.0, 100.0], 5), logarithmic=False)) == 3


def test_a_few_runs_between_the_levels_show_what_the_grid_hides(judged):
    def columns(x, z):
        return {"x": x, "z": z, "y": 3 + x + z + 0.3 * z * np.sin(2 * np.pi * x)}

    rng = np.random.default_rng(0)
    rows = np.vstack(
        [list(product((0, 0.5, 1), np.linspace(0, 1, 12))), [(0.2, 0.35), (0.7, 0.8), (0.3, 0.9)]]
    )
    claimed, met = judged(columns(*rows.T), columns(*rng.random((2, 300))))
    assert claimed["cv_mean_error"] > met["mean_error"] / 2 and met["coverage"] > 0.85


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
