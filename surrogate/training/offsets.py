"""Whether new rows differ from a model by more than chance."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate.gp.calibration import NORMAL_95
from surrogate.prediction.predictor import Predictor

GROSS = 2.0  # rows that differ by more than this factor are likely to be in another unit

_SIGNIFICANT = 3.0  # standard errors
_NEGLIGIBLE = 0.005
_MOST_COMPARED = 400
_USUAL_MISSES = 0.12  # the share of rows from a model's own source that may lie outside its intervals
_CHANCE = 0.01


@dataclass(frozen=True)
class Offset:
    """New rows ≈ `factor` × the old model + `shift`; a target that reaches zero has only one of the two."""

    factor: float
    shift: float
    systematic: bool

    def describe(self, unit: str | None) -> str:
        if self.shift:
            return (
                f"{abs(self.shift):.3g}{f' {unit}' if unit else ''} {'above' if self.shift > 0 else 'below'}"
            )
        if 1 / GROSS <= self.factor <= GROSS:
            return f"{abs(self.factor - 1) * 100:.1f} % {'above' if self.factor > 1 else 'below'}"
        return f"{self.factor:.4g} times"


def _common_part(misses: np.ndarray, covariance: np.ndarray, pattern: np.ndarray) -> tuple[float, float]:
    """The multiple of `pattern` in the misses, by generalised least squares, and its standard error.

    Rows in one unexplored corner share their miss, and count as little evidence. Rows that scatter more than
    the model expects, or a few wild ones, count as less still.
    """
    deviation = np.sqrt(covariance.diagonal())
    ratios = misses / np.where(pattern == 0, 1e-300, pattern)
    scores = (misses - np.median(ratios) * pattern) / deviation
    usual = np.abs(scores) <= 5 * max(1.4826 * np.median(np.abs(scores)), 1.0)
    misses, pattern, covariance = misses[usual], pattern[usual], covariance[np.ix_(usual, usual)]
    weights = np.linalg.solve(covariance, pattern)
    information = float(weights @ pattern) + 1e-300
    common = float(weights @ misses) / information
    rest = misses - common * pattern
    excess = max(float(rest @ np.linalg.solve(covariance, rest)) / max(len(rest) - 1, 1), 1.0)
    return common, math.sqrt(excess / information)


def find_offset(predictor: Predictor, rows: np.ndarray, values: np.ndarray) -> Offset:
    """Compare new rows with the old model, allowing for what that model is unsure of."""
    if not len(rows):
        return Offset(1.0, 0.0, False)
    doubt = predictor.posterior.variance(predictor.locate(rows)[0])
    nearest = np.argsort(doubt, kind="stable")[:_MOST_COMPARED]
    (points, _), values = predictor.locate(rows[nearest]), values[nearest]
    feature_map, posterior = predictor.feature_map, predictor.posterior
    estimates = predictor.estimate(rows[nearest], bounds=True)
    response, lower, upper = np.log(np.abs(estimates)) if feature_map.sign else estimates
    strengths, axes = np.linalg.eigh(posterior.covariance(points))
    covariance = (axes * np.maximum(strengths, 0.0)) @ axes.T  # rounding leaves a sure model's indefinite
    # The share of independent error allows for a kernel that is not quite right.
    covariance += np.diag(posterior.kernel.noise + 0.2 * np.abs(covariance.diagonal()))
    factors = np.abs(upper - lower) / (2 * NORMAL_95 * np.sqrt(doubt[nearest]))
    covariance *= np.outer(factors, factors)
    if feature_map.sign:
        signs = np.sign(np.median(values)) or feature_map.sign
        usable = values * signs > 0
        misses = np.log(values[usable] * signs) - response[usable]
        if not usable.any():
            return Offset(1.0, 0.0, False)
        common, error = _common_part(misses, covariance[np.ix_(usable, usable)], np.ones(len(misses)))
        flipped = signs != np.sign(estimates[0, 0])
        systematic = flipped or abs(common) > max(_SIGNIFICANT * error, _NEGLIGIBLE)
        return Offset(math.exp(min(common, 600)) * (-1 if flipped else 1), 0.0, bool(systematic))
    gain, gain_error = _common_part(values - response, covariance, response)
    shift, shift_error = _common_part(values - response, covariance, np.ones(len(values)))
    if abs(gain) / gain_error >= abs(shift) / shift_error:
        return Offset(1 + gain, 0.0, abs(gain) > max(_SIGNIFICANT * gain_error, _NEGLIGIBLE))
    return Offset(
        1.0,
        shift,
        abs(shift) > max(_SIGNIFICANT * shift_error, _NEGLIGIBLE * float(np.ptp(predictor.values))),
    )


def too_many_miss(estimates: np.ndarray, values: np.ndarray) -> bool:
    """Whether more rows lie outside their intervals than chance explains, as under a trend or scatter."""
    from scipy.special import bdtrc

    noticeable = np.abs(values - estimates[0]) > _NEGLIGIBLE * np.abs(estimates[0])
    outside = int(np.sum(noticeable & ((values < estimates[1]) | (values > estimates[2]))))
    return outside >= 3 and bool(bdtrc(outside - 1, len(values), _USUAL_MISSES) < _CHANCE)
