"""Fitting a few noisy differences by one level with their scatter, or by a GP; cross-validation decides."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from surrogate.gp.calibration import Calibration, calibrate
from surrogate.gp.hyperparameters import first_guess, fit_kernel
from surrogate.gp.kernels import Kernel
from surrogate.gp.posterior import EXACT_LIMIT, Posterior, condition, improbability
from surrogate.prediction.scales import Scaling

_FEWEST_FOR_TREND = 8
_TUNING_ROWS = 250
_WORTH_IT = 0.85  # a trend must bring the held-out misses down to this share of those of one level
_NEGLIGIBLE = 1e-6  # a standardised variance that takes no part
_FEW_ROWS = 100
_MOST_LEADING, _FEATURE_COST = 4, 1.0
_SHAPES, _NOISES = ((1.5, 1.0), (3.0, 3.0), (6.0, 10.0)), (1e-3, 0.03, 0.3)  # (length, variance), and noise
_ENDLESS = 1e6  # the length of a feature that takes no part

Tick = Callable[[], None]
_Fit = Callable[[np.ndarray, np.ndarray, np.ndarray, Tick], Kernel]


@dataclass(frozen=True, eq=False)
class Trend:
    """`samples` has the standardised points, responses and known variances. `means` and `variances` are
    standardised too, and come from the fold that left each sample out. `size` is a typical difference.
    """

    scaling: Scaling
    posterior: Posterior
    calibration: Calibration
    varies: bool
    size: float
    samples: tuple[np.ndarray, np.ndarray, np.ndarray]
    means: np.ndarray
    variances: np.ndarray

    @property
    def surprise(self) -> float:
        """The root mean square of the held-out misses, in the deviations that were expected."""
        _, responses, known = self.samples
        return float(np.sqrt(np.mean((responses - self.means) ** 2 / (self.variances + known))))


def _level(points: np.ndarray, responses: np.ndarray, known: np.ndarray, tick: Tick) -> Kernel:
    """The kernel of one level, with the scatter beyond the `known` variances by restricted likelihood."""
    noises = np.logspace(-6, 1, 71)
    weights = 1 / (noises[:, None] + known)
    rest = responses - (weights @ responses / weights.sum(axis=1))[:, None]
    loss = (weights * rest**2 - np.log(weights)).sum(axis=1) + np.log(weights.sum(axis=1))
    noise = float(noises[loss.argmin()]) if len(responses) > 1 else 1.0
    return Kernel("matern52", np.ones(points.shape[1]), _NEGLIGIBLE**2, _NEGLIGIBLE**2, noise)


def _trend(points: np.ndarray, responses: np.ndarray, known: np.ndarray, tick: Tick) -> Kernel:
    some = np.random.default_rng(0).permutation(len(points))[:_TUNING_ROWS]
    start = replace(first_guess("matern52", points.shape[1]), noise=0.05)
    return fit_kernel(start, points[some], responses[some], known[some], steps=40, tick=tick)


def _leading_features(points: np.ndarray, responses: np.ndarray, known: np.ndarray) -> list[int]:
    """Add the feature that explains the responses best, for as long as that pays."""

    def cost(features: list[int]) -> float:
        kernels = (
            Kernel("matern52", np.full(len(features), length), variance, 0.0, noise)
            for (length, variance), noise in product(_SHAPES, _NOISES)
        )
        least = min(improbability(kernel, points[:, features], responses, known) for kernel in kernels)
        return least + _FEATURE_COST * len(features)

    chosen: list[int] = []
    lowest = np.inf
    while len(chosen) < min(_MOST_LEADING, points.shape[1]):
        found, feature = min(
            (cost([*chosen, one]), one) for one in range(points.shape[1]) if one not in chosen
        )
        if found >= lowest:
            break
        chosen, lowest = [*chosen, feature], found
    return chosen


def _sparse_trend(points: np.ndarray, responses: np.ndarray, known: np.ndarray, tick: Tick) -> Kernel:
    """A trend over a few features, unless one over all is more likely.

    In a trend over all, a few rows leave much of their scatter on features that do not matter.
    """
    dense = _trend(points, responses, known, tick)
    if len(points) > _FEW_ROWS or points.shape[1] < 2:
        return dense
    features = _leading_features(points, responses, known)
    own, lengths = _trend(points[:, features], responses, known, tick), np.full(points.shape[1], _ENDLESS)
    lengths[features] = own.lengths
    sparse = replace(own, lengths=lengths, slope_variance=_NEGLIGIBLE**2)
    gain = improbability(dense, points, responses, known) - improbability(sparse, points, responses, known)
    return sparse if gain > _FEATURE_COST * (len(features) - _MOST_LEADING) else dense


def _conditioned(
    fit: _Fit, points: np.ndarray, responses: np.ndarray, known: np.ndarray, tick: Tick
) -> Posterior:
    kernel = fit(points, responses, known, tick)
    return condition(kernel, points, responses, known, exact=len(points) <= EXACT_LIMIT)


def _held_out(
    fit: _Fit, points: np.ndarray, responses: np.ndarray, known: np.ndarray, groups: np.ndarray, tick: Tick
) -> np.ndarray:
    """Mean and variance at each row, from a fold that fits its own kernel. Repeats stay together."""
    count = groups.max() + 1
    if count == 1:
        return np.array([np.zeros(len(points)), np.ones(len(points))])
    folds = np.random.default_rng(0).permutation(count)[groups] % (10 if count <= 60 else 5)
    found = np.empty((2, len(points)))
    for test in (folds == fold for fold in np.unique(folds)):
        posterior = _conditioned(fit, points[~test], responses[~test], known[~test], tick)
        found[:, test] = posterior.mean(points[test]), posterior.variance(points[test])
    return found


def fit_trend(
    scaling: Scaling,
    features: np.ndarray,
    observed: np.ndarray,
    doubts: np.ndarray,
    groups: np.ndarray,
    *,
    unit: float = 1.0,
    sparse: bool = True,
    tick: Tick = lambda: None,
) -> Trend:
    """Fit differences that are `observed` within `doubts`. The `scaling` standardises their features.

    The rows of a group are left out together, and `unit` is a difference that would count as large. If it
    is `sparse`, the difference is likely to depend on a few features only.
    """
    weights = 1 / (doubts**2 + np.quantile(doubts, 0.25) ** 2 + (1e-3 * unit) ** 2)
    level = float(np.average(observed, weights=weights))
    size = float(np.sqrt(np.average(observed**2, weights=weights)))
    variation = np.sqrt(np.average((observed - level) ** 2, weights=weights)) if groups.max() else size / 2
    spread = float(np.hypot(variation, np.quantile(doubts, 0.25))) + 1e-7 * unit
    scaling = replace(scaling, level=level, spread=spread)
    samples = scaling.points(features), (observed - level) / spread, (doubts / spread) ** 2
    points, responses, known = samples

    fits = [_level, _sparse_trend if sparse else _trend][: 1 + (groups.max() + 1 >= _FEWEST_FOR_TREND)]
    trials = [_held_out(fit, *samples, groups, tick) for fit in fits]
    errors = [np.average(np.abs(responses - means), weights=1 / np.sqrt(1 + known)) for means, _ in trials]
    varies = bool(errors[-1] < _WORTH_IT * errors[0])
    means, variances = trials[varies]
    calibration = Calibration(1.0, np.zeros(points.shape[1]))
    if groups.max():
        calibration = calibrate(points, (responses - means) / np.sqrt(variances + known))
    posterior = _conditioned(fits[varies], *samples, tick)
    return Trend(scaling, posterior, calibration, varies, size, samples, means, variances)
