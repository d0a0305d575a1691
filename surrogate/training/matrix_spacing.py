"""The error of a flexibility matrix between its joints, where those stand in a grid or in clusters."""

from dataclasses import replace
from functools import cache

import numpy as np

from surrogate.gp.calibration import Calibration
from surrogate.gp.posterior import EXACT_LIMIT
from surrogate.prediction.matrix_model import MatrixProcess
from surrogate.prediction.predictor import ROWS, StatedError
from surrogate.training.selection import Choice
from surrogate.training.spacing import combined_errors, combined_width
from surrogate.training.standardised import Standardised
from surrogate.training.trials import Trial, Trials


def _errors(process: MatrixProcess, predicted: np.ndarray) -> np.ndarray:
    return np.abs(predicted - process.values) / process.feature_map.term_sizes(process.rows, process.values)


def stated_errors(process: MatrixProcess) -> tuple[StatedError, ...]:
    """What queries should expect in each term."""
    if process.stated:
        return process.stated
    errors = _errors(process, np.split(process.held_out, 2)[0]).T
    return tuple(StatedError(float(one.mean()), float(one.max()), ROWS) for one in errors)


def _trials(process: MatrixProcess, responses: np.ndarray) -> Trials:
    """The terms share a kernel, so the first brace's moment can choose the trials for all."""
    feature_map, rows = process.feature_map, process.rows
    (column,) = np.flatnonzero((feature_map.outputs[0] == 2) & (feature_map.outputs[1] == 2))
    moment = responses[:, column] - process.level[column]
    size = np.sqrt(abs(moment @ process.weights[:, column]) / len(moment)) + 1e-12  # as the kernel sees it
    standardised = Standardised(
        feature_map=feature_map,
        scaling=process.scaling,
        span=None,
        exact=len(rows) <= EXACT_LIMIT,
        rows=rows,
        points=process.points(rows),
        responses=moment[: len(rows)] / size,
        scale=feature_map.features(rows)[1],
        scatter=np.zeros(len(rows)),
    )
    return Trials(standardised, Choice(standardised, process.kernel).posterior(), process.domain)


def between_joints(process: MatrixProcess, responses: np.ndarray, inverse: np.ndarray) -> MatrixProcess:
    """The process with errors and intervals that hold between its joints, if single joints hide them.

    `inverse` is that of the covariance of the `responses`.
    """
    trials = _trials(process, responses)
    if trials.left_out is None:
        return process
    feature_map, rows = process.feature_map, process.rows
    sizes = feature_map.term_sizes(rows, process.values, for_intervals=True)

    @cache
    def predicted(trial: Trial) -> np.ndarray:
        if not trial.blocks:
            return np.split(process.held_out, 2)[0]
        unseen = responses.copy()
        for block in trial.blocks:
            ways = np.concatenate([block + way * len(rows) for way in range(feature_map.braces)])
            unseen[ways] -= np.linalg.solve(inverse[np.ix_(ways, ways)], process.weights[ways])
        return feature_map.terms_of(rows, unseen)

    def errors(trial: Trial) -> np.ndarray:
        found = _errors(process, predicted(trial))[trial.held_out.tested]
        return np.array([found.mean(axis=0), found.max(axis=0)])

    def widths(trial: Trial) -> np.ndarray:
        shares, tested = (predicted(trial) - process.values) / sizes, trial.held_out.tested
        return np.sqrt(np.mean(shares[tested] ** 2 / trial.held_out.variances[tested, None], axis=0))

    by_rows = np.array([calibration.scale for calibration in process.calibrations])
    scales = np.maximum(combined_width(trials, widths, by_rows), by_rows)
    no_tilt = 0 * process.calibrations[0].tilt
    return replace(
        process,
        calibrations=tuple(Calibration(scale, no_tilt) for scale in scales.tolist()),
        stated=tuple(
            StatedError(mean, worst, trials.left_out)
            for mean, worst in combined_errors(trials, errors).T.tolist()
        ),
    )
