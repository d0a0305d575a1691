"""The error between the samples, where they stand in a grid or in clusters, or are few.

Leaving out whole levels or clusters opens a wider gap than a query meets, as does leaving out some of a few
scattered rows. So the misses are carried over to the queries by the GP's own standard deviations. The
constants were set on other functions than those of the benchmark.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from surrogate.gp.calibration import Calibration
from surrogate.gp.posterior import Posterior
from surrogate.prediction.domain import Domain
from surrogate.prediction.features import JointFeatureMap
from surrogate.prediction.predictor import ROWS, StatedError
from surrogate.training.blocks import HeldOut
from surrogate.training.selection import Choice
from surrogate.training.standardised import Standardised
from surrogate.training.trials import Trial, Trials

_HANDFUL = 15  # fewer rows are no ground to claim less than their misses
_PLENTY = 100  # the misses of so many scattered rows need no carrying over
MEAN_MISS = math.sqrt(2 / math.pi)  # of a normal distribution, in standard deviations
_CLUSTER_BIAS = 1.1
_FINE_GRID = 5  # levels
# How far each kernel misjudges the gain from halving the spacing of a coarse grid, and of a fine one.
_GRID_BIAS = {"matern32": (0.75, 0.55), "matern52": (1.0, 0.75), "gaussian": (2.2, 2.2)}
_LEAST_CARRIED = 0.1  # of the misses at hidden levels, however sure the GP is between them
_ALLOWANCE = 1.5  # on intervals: the misses of one block move together, so they are few for their number


@dataclass(frozen=True, eq=False)
class Judgement:
    """`stated` is None where the misses of single rows say all."""

    held_out: HeldOut
    calibration: Calibration
    stated: StatedError | None = None


def _surprise(standardised: Standardised, held_out: HeldOut) -> float:
    """The size of the misses, over the size that the GP expected."""
    return float(np.abs(held_out.scores(standardised)[held_out.tested]).mean()) / MEAN_MISS


def _carried(
    standardised: Standardised, posterior: Posterior, queries: np.ndarray, held_out: HeldOut, left_out: str
) -> StatedError:
    """The error that the GP expects at the queries, corrected by how its expectations held so far.

    Misses smaller than expected may be luck, so they count by half. Larger ones count in full.
    """
    surprise, (points, scale) = _surprise(standardised, held_out), standardised.locate(queries)
    factor = max(surprise, math.sqrt(surprise)) * (1.0 if left_out == ROWS else _CLUSTER_BIAS)
    miss = factor * MEAN_MISS * np.sqrt(posterior.variance(points))
    responses = standardised.scaling.response(posterior.mean(points) + np.outer([0, -1, 1], miss))
    value, lower, upper = scale.values(responses)
    base = standardised.span or np.abs(value)
    if not (scale.sign or standardised.span):  # on a linear scale an estimate may near zero; no sample does
        base = np.maximum(base, np.abs(standardised.scaling.response(standardised.responses)).min())
    mean, seen = float(np.mean(np.abs(upper - lower) / (2 * base))), _errors(standardised, held_out)
    growth = mean / (seen[0] + 1e-300)
    return StatedError(mean, float(seen[1] * (max(growth, 1.0) if left_out == ROWS else growth)), left_out)


def _errors(standardised: Standardised, held_out: HeldOut) -> np.ndarray:
    errors = standardised.errors(held_out.means)[held_out.tested]
    return np.array([errors.mean(), errors.max()])


def _width(standardised: Standardised, held_out: HeldOut) -> np.ndarray:
    scores = held_out.scores(standardised)[held_out.tested]
    return np.maximum(np.sqrt(np.mean(scores**2)), 1.0)


def _carrying(family: str, trial: Trial, surprise: float) -> float:
    """What turns the misses at hidden levels into errors between the levels.

    The one or two inner levels of a coarse grid may be hit by luck, so small misses count for less.
    """
    coarse, fine = _GRID_BIAS[family]
    bias = fine if trial.inner >= _FINE_GRID else coarse / min(surprise + 1e-12, 1.0) ** 0.25
    return max((bias if trial.inner else 1.0) * trial.ratio, _LEAST_CARRIED * (trial.variance > 0))


def combined_width(trials: Trials, widths: Callable[[Trial], np.ndarray], by_rows: np.ndarray) -> np.ndarray:
    """The scale of the intervals, from the `widths` that each trial asks for and that of single rows."""
    parts = [*trials.levels.values(), trials.rest]
    squares = sum(one.variance * (_ALLOWANCE * widths(one) if one.blocks else by_rows) ** 2 for one in parts)
    found = np.sqrt(squares / sum(one.variance for one in parts))
    return np.maximum(found, widths(trials.strays)) if trials.strays else found


def combined_errors(trials: Trials, errors: Callable[[Trial], np.ndarray]) -> np.ndarray:
    """The errors that queries should expect, from the `errors` in each trial.

    Each factor's levels speak for its part of a query's variance, and rows or clusters for the rest.
    """
    family, parts = trials.posterior.kernel.family, [trials.rest.ratio * errors(trials.rest)]
    for trial in trials.levels.values():
        parts.append(_carrying(family, trial, _surprise(trials.standardised, trial.held_out)) * errors(trial))
    found = np.hypot.reduce(parts)
    strays = trials.strays
    return np.maximum(found, min(strays.ratio, 1.0) * errors(strays)) if strays else found


def _by_levels(trials: Trials, by_rows: Judgement, left_out: str) -> Judgement:
    standardised, rest = trials.standardised, trials.rest
    parts = [*trials.levels.values(), rest]
    scale = combined_width(
        trials, lambda trial: _width(standardised, trial.held_out), np.array(by_rows.calibration.scale)
    )
    shown = by_rows.held_out
    for part in sorted(parts, key=lambda one: one.variance):
        shown = part.held_out.over(shown) if part.blocks and part.variance > rest.variance / 4 else shown
    mean, worst = combined_errors(trials, lambda trial: _errors(standardised, trial.held_out)).tolist()
    tilted = not rest.blocks and 2 * rest.variance > sum(one.variance for one in parts)
    return Judgement(
        shown,
        Calibration(float(scale), by_rows.calibration.tilt * tilted),
        StatedError(mean, worst, left_out),
    )


def _between(choice: Choice, posterior: Posterior, domain: Domain, by_rows: Judgement) -> Judgement:
    standardised = choice.standardised
    trials = Trials(standardised, posterior, domain, by_rows.held_out)
    if left_out := trials.left_out:
        if trials.levels:
            return _by_levels(trials, by_rows, left_out)
        held_out = trials.rest.held_out
        return Judgement(
            held_out.over(by_rows.held_out),
            Calibration(float(_ALLOWANCE * _width(standardised, held_out)), 0 * by_rows.calibration.tilt),
            _carried(standardised, posterior, trials.queries, held_out, left_out),
        )
    # A few hard joints make much of the error of FE samples, and the GP's deviations do not foresee them.
    is_joint = isinstance(standardised.feature_map, JointFeatureMap)
    if len(standardised) >= _PLENTY or is_joint or not len(trials.queries):
        return by_rows
    return replace(by_rows, stated=_carried(standardised, posterior, trials.queries, by_rows.held_out, ROWS))


def judge(choice: Choice, posterior: Posterior, domain: Domain, by_rows: Judgement) -> Judgement:
    """What queries in the domain will meet, given what leaving out rows at random has shown."""
    judged = _between(choice, posterior, domain, by_rows)
    if len(choice.standardised) >= _HANDFUL or judged.stated is None:
        return judged
    mean, worst = np.maximum(judged.stated[:2], _errors(choice.standardised, by_rows.held_out)).tolist()
    return replace(judged, stated=StatedError(mean, worst, judged.stated.left_out))
