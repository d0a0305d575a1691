"""Fitting the process of a flexibility matrix, and judging it by the joints that it is not shown."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import cho_factor, lapack

from surrogate.gp.calibration import calibrate
from surrogate.gp.hyperparameters import first_guess, fit_kernel
from surrogate.gp.kernels import Kernel
from surrogate.gp.posterior import Posterior
from surrogate.prediction.domain import Domain
from surrogate.prediction.matrix_features import MatrixFeatureMap
from surrogate.prediction.matrix_model import MatrixProcess
from surrogate.prediction.scales import Scaling
from surrogate.training.matrix_spacing import between_joints

_TRIAL_ROWS = 400  # a first kernel is fitted to so many samples
_TUNING_ROWS = 1200  # and refined on so many
_ANCHORS = 300


def _tuned(
    feature_map: MatrixFeatureMap, points: np.ndarray, responses: np.ndarray, tick: Callable[[], None]
) -> Kernel:
    """The kernel that suits the push on the face and the moment, which decide a truss's answer."""
    row, column = feature_map.outputs
    leading = (row != 1) & (column % 3 != 1) & (column < 3 * feature_map.braces)
    values = responses[:, leading] / np.maximum(responses[:, leading].std(0), 1e-9)
    order, kernel = (
        np.random.default_rng(0).permutation(len(points)),
        first_guess("matern52", points.shape[1]),
    )
    for count, steps in ((_TRIAL_ROWS, 80), (_TUNING_ROWS, 30))[: 1 + (len(points) > _TRIAL_ROWS)]:
        some = order[:count]
        kernel = fit_kernel(kernel, points[some], values[some], np.zeros(len(some)), steps=steps, tick=tick)
    return kernel


def spread_first(feature_map: MatrixFeatureMap, rows: np.ndarray) -> np.ndarray:
    """An order of the rows that starts with those farthest from each other, which become the anchors."""
    features = feature_map.features(rows)[0]
    points = Scaling.of(features, np.zeros(1)).points(features)
    distance, chosen = np.full(len(rows), np.inf), [0]
    while len(chosen) < min(_ANCHORS, len(rows)):
        distance = np.minimum(distance, ((points - points[chosen[-1]]) ** 2).sum(1))
        distance[chosen[-1]] = -1
        chosen.append(int(distance.argmax()))
    return np.append(chosen, np.setdiff1d(np.arange(len(rows)), chosen)).astype(int)


def _left_out(inverse: np.ndarray, weights: np.ndarray, joints: int) -> np.ndarray:
    """Each response's miss when its joint is left out, both ways round (Dubrule 1983)."""
    ways = np.arange(len(inverse)).reshape(-1, joints).T
    misses = np.linalg.solve(inverse[ways[:, :, None], ways[:, None]], weights[ways])
    return misses.swapaxes(0, 1).reshape(weights.shape)


def _variance_left_out(kernel: Kernel, anchors: np.ndarray, others: np.ndarray) -> np.ndarray:
    nearness = Posterior(kernel, anchors, np.zeros(len(anchors)), np.zeros(len(anchors)))
    return np.append(1 / np.sum(nearness.whitener**2, axis=0), nearness.variance(others))


def fit_process(
    feature_map: MatrixFeatureMap, rows: np.ndarray, values: np.ndarray, tick: Callable[[], None]
) -> MatrixProcess:
    """Fit the terms `values` of distinct joints, which are in the order of `spread_first`."""
    features = feature_map.features(feature_map.both_ways(rows))[0]
    scaling = replace(Scaling.of(features, np.zeros(1)), spread=1.0)
    points, responses = scaling.points(features), feature_map.responses(rows, values)
    level = responses.mean(0)
    kernel = _tuned(feature_map, points, responses - level, tick)

    covariance = kernel(points, points)
    covariance[np.diag_indices_from(covariance)] += kernel.noise
    inverse = np.tril(lapack.dpotri(cho_factor(covariance, lower=True, overwrite_a=True)[0], lower=1)[0])
    inverse += np.tril(inverse, -1).T
    weights = inverse @ (responses - level)
    tick()

    unseen = responses - _left_out(inverse, weights, len(rows))
    predicted = feature_map.terms_of(rows, unseen)
    anchors, points = min(_ANCHORS, len(rows)), points[: len(rows)]
    nearness = np.sqrt(_variance_left_out(kernel, points[:anchors], points[anchors:]))
    deviations = nearness[:, None] * feature_map.term_sizes(rows, predicted, for_intervals=True)
    calibrations = []
    for column, scores in enumerate(((values - predicted) / deviations).T):
        usual = float(np.sqrt(np.mean(scores**2))) + 1e-12
        found = calibrate(points, scores / usual)
        calibrations.append(replace(found, scale=found.scale * usual))
        deviations[:, column] *= calibrations[-1](points)
    process = MatrixProcess(
        feature_map=feature_map,
        scaling=scaling,
        kernel=kernel,
        level=level,
        weights=weights,
        anchors=anchors,
        calibrations=tuple(calibrations),
        domain=Domain.around(feature_map, feature_map.both_ways(rows)),
        rows=rows,
        values=values,
        held_out=np.vstack([predicted, deviations]),
        checks=np.zeros((0, rows.shape[1] + values.shape[1])),
        mesh_shift=np.zeros(len(level)),
        mesh_doubt=np.zeros(values.shape[1]),
        level_doubt=np.zeros(values.shape[1]),
    )
    return between_joints(process, responses, inverse)


def shifted_terms(
    feature_map: MatrixFeatureMap, rows: np.ndarray, terms: np.ndarray, shift: np.ndarray
) -> np.ndarray:
    """Terms with a shift added to their responses."""
    return feature_map.terms_of(rows, feature_map.responses(rows, terms) + shift)


def with_finer_mesh(
    process: MatrixProcess, rows: np.ndarray, coarse: np.ndarray, fine: np.ndarray
) -> MatrixProcess:
    """Correct a process by pairs of runs: the terms of the same joints on its own mesh and on a finer one."""
    feature_map = process.feature_map
    shift = (feature_map.responses(rows, fine) - feature_map.responses(rows, coarse)).mean(0)
    corrected = shifted_terms(feature_map, rows, coarse, shift)
    left = (fine - corrected) / feature_map.term_sizes(rows, fine, for_intervals=True)
    return replace(process, mesh_shift=shift, mesh_doubt=np.sqrt(np.sum(left**2, axis=0) / (len(rows) - 1)))
