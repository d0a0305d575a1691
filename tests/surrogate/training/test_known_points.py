"""Pseudo points from coarse-mesh runs and from a known limit, against unseen FE samples."""

import numpy as np
import pytest

import krigtruss
from steelwork.userfiles.tables import read_table
from surrogate.prediction.features import GEOMETRY
from surrogate.shipped import shipped
from surrogate.tables.samples import training_samples
from surrogate.training import pseudo
from surrogate.training.fitting import fit_predictor
from surrogate.training.known_points import brace_limit


def samples_of(stem, target):
    return training_samples(read_table(shipped("training_data") / f"{stem}.csv"), [target])[0]


def test_coarse_runs_help_at_the_level_of_the_users_rows_and_are_no_samples(write, tmp_path, monkeypatch):
    monkeypatch.setattr(pseudo, "COUNT", 20)
    joints, errors = samples_of("y_stiffness", "S_ini"), {}
    values = 0.8 * joints.values  # as from a solver of the user's
    table = write(dict(zip(GEOMETRY, joints.rows[:12].T, strict=True)) | {"S_ini": values[:12]})
    for wanted in (False, True):
        result = krigtruss.train(table, target="S_ini", out=tmp_path / f"{wanted}.ktm", pseudo_points=wanted)
        predictor = krigtruss.load(tmp_path / f"{wanted}.ktm").predictors["S_ini"]
        errors[wanted] = predictor.estimate(joints.rows[12:], bounds=False)[0] / values[12:] - 1
    assert result["targets"]["S_ini"]["pseudo_source"] == "coarse-mesh FE runs" and result["rows"] == 12
    assert any("They are not samples" in note for note in result["notes"])
    assert np.abs(errors[True]).mean() < np.abs(errors[False]).mean()
    assert abs(np.median(errors[True])) < 0.03


@pytest.mark.parametrize(
    ("stem", "target"), [("y_resistance_axial", "N_pl"), ("y_resistance_bending", "M_pl")]
)
def test_the_known_limit_is_the_plastic_resistance_of_a_thin_tube(stem, target):
    joints = samples_of(stem, target)
    limit = brace_limit(joints.joint, joints.rows[:30])
    _, _, _, b, h, t, _, fy = limit.rows.T
    expected = 2 * (b + h) * t * fy / 1e3 if target == "N_pl" else (b * h + h**2 / 2) * t * fy / 1e6
    assert len(expected) == 30 and np.median(limit.values / expected) == pytest.approx(1, abs=0.1)
    assert (limit.values < expected).all()


def test_few_joints_do_not_lean_on_the_prior_of_the_axial_stiffness():
    joints = samples_of("y_stiffness_axial", "C_ini")
    options = {"families": ("matern52",), "keep_outliers": True}
    fit = fit_predictor("C_ini", joints.rows[:15], joints.values[:15], lambda *_: [joints.joint], **options)
    assert fit.predictor.pseudo_source is None
