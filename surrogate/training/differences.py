"""Learning the difference between a model and rows from another solver, a finer mesh or a laboratory.

It is either one level with the rows' scatter, or a GP over the inputs; cross-validation decides.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from steelwork.errors import InputError
from surrogate.gp.calibration import NORMAL_95, Calibration, calibrate
from surrogate.gp.hyperparameters import first_guess, fit_kernel
from surrogate.gp.kernels import Kernel
from surrogate.gp.posterior import EXACT_LIMIT, Posterior, condition
from surrogate.prediction.difference import Difference, feature_table, shifted
from surrogate.prediction.predictor import Predictor, StatedError, error_span
from surrogate.prediction.scales import Scaling
from surrogate.prediction.storage.difference import MOST_DIFFERENCES
from surrogate.training.blocks import HeldOut
from surrogate.training.difference_spacing import between_rows, with_own_error
from surrogate.training.standardised import group_repeats

FEWEST_FOR_TREND = 8
_TUNING_ROWS = 250
_WORTH_IT = 0.85  # a trend must bring the held-out misses down to this share of those of one level
_NEGLIGIBLE = 1e-6  # a standardised variance that takes no part
_UNSEEN, _MOST_UNSEEN = 0.5, 0.15  # far from the rows, this share of the difference is in doubt
_UNKNOWN = 3.0  # the deviation of a model's value where it has never seen an input change

Tick = Callable[[], None]
_Fit = Callable[[np.ndarray, np.ndarray, np.ndarray, Tick], Kernel]


@dataclass(frozen=True, eq=False)
class Learned:
    """A difference, and for each row: its held-out miss, the difference's own deviation there and the
    earlier model's. These are logarithms of ratios, or in the target's unit if the difference is added.

    `stated` has the errors that queries of the corrected model should expect, if the misses flatter it.
    """

    difference: Difference
    varies: bool
    misses: np.ndarray
    deviations: np.ndarray
    doubts: np.ndarray
    stated: StatedError | None


def comparable(predictor: Predictor, rows: np.ndarray) -> np.ndarray:
    """Whether each row keeps what was constant in the samples. If not, its miss tells nothing."""
    scaling = predictor.scaling
    constant = scaling.gain == 0
    features = predictor.feature_map.features(rows)[0][:, constant]
    return np.isclose(features, scaling.centre[constant], rtol=1e-6, atol=1e-9).all(axis=1)


def ratio_sign(predictor: Predictor, values: np.ndarray, before: np.ndarray) -> int:
    """The sign of all the values' ratios to the model's, or 0 if they must be compared by difference."""
    signs = np.unique(np.sign(values) * np.sign(before))
    return int(signs[0]) if len(signs) == 1 and error_span(predictor.values) is None else 0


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


def _doubts(predictor: Predictor, rows: np.ndarray, before: np.ndarray, sign: int) -> np.ndarray:
    """The model's own standard deviation at each row, on the difference's scale."""
    value, lower, upper = before
    doubts = np.abs(upper - lower) / (2 * NORMAL_95)
    doubts = np.minimum(doubts / np.abs(value), _UNKNOWN) if sign else doubts
    unknown = _UNKNOWN * (1.0 if sign else float(np.ptp(predictor.values)))
    return np.where(comparable(predictor, rows), doubts, unknown)


def learn_difference(
    predictor: Predictor,
    rows: np.ndarray,
    values: np.ndarray,
    before: np.ndarray,
    *,
    paired: bool = False,
    tick: Tick = lambda: None,
) -> Learned:
    """Learn from `values` at `rows`, where the predictor gives the value and bounds `before` (3, n)."""
    if len(predictor.differences) >= MOST_DIFFERENCES:
        raise InputError(
            f"{predictor.target}: already has the limit of {MOST_DIFFERENCES} learned differences"
        )
    feature_map, sign = predictor.feature_map, ratio_sign(predictor, values, before[0])
    observed = np.log(sign * values / before[0]) if sign else values - before[0]
    doubts = _doubts(predictor, rows, before, sign)
    unit = 1.0 if sign else float(np.ptp(predictor.values))
    weights = 1 / (doubts**2 + np.quantile(doubts, 0.25) ** 2 + (1e-3 * unit) ** 2)
    level = float(np.average(observed, weights=weights))
    size = float(np.sqrt(np.average(observed**2, weights=weights)))
    groups = group_repeats(feature_map, rows)
    variation = np.sqrt(np.average((observed - level) ** 2, weights=weights)) if groups.max() else size / 2
    spread = float(np.hypot(variation, np.quantile(doubts, 0.25))) + 1e-7 * unit

    # The features are standardised over the model's samples, so that a change which the rows lack is remote.
    features = feature_table(feature_map, rows, before[0])
    everywhere = np.vstack([feature_table(feature_map, predictor.rows, predictor.served_values), features])
    scaling = replace(Scaling.of(everywhere, np.zeros(1)), level=level, spread=spread)
    if paired and "b0" in feature_map.axes:  # a joint's mesh is the same at every size
        scaling.gain[[feature_map.axes.index("b0"), -1]] = 0
    samples = scaling.points(features), (observed - level) / spread, (doubts / spread) ** 2
    points, responses, known = samples

    fits = [_level, _trend][: 1 + (groups.max() + 1 >= FEWEST_FOR_TREND)]
    trials = [_held_out(fit, *samples, groups, tick) for fit in fits]
    errors = [np.average(np.abs(responses - means), weights=1 / np.sqrt(1 + known)) for means, _ in trials]
    varies = bool(errors[-1] < _WORTH_IT * errors[0])
    means, variances = trials[varies]
    calibration = Calibration(1.0, np.zeros(points.shape[1]))
    if groups.max():
        calibration = calibrate(points, (responses - means) / np.sqrt(variances + known))
    deviations = calibration(points) * spread * np.sqrt(variances)
    difference = Difference(
        feature_map=feature_map,
        sign=sign,
        scaling=scaling,
        posterior=_conditioned(fits[varies], *samples, tick),
        calibration=calibration,
        unseen=min(_UNSEEN * size, _MOST_UNSEEN) if sign else _UNSEEN * size,
        paired=paired,
        rows=rows,
        values=values,
        before=before.T,
        held_out=shifted(before, sign, scaling.response(means), deviations).T,
    )
    stated = None
    if not paired:
        if varies:
            difference, stated = between_rows(
                predictor, difference, samples, HeldOut(means, variances + known)
            )
        stated = with_own_error(predictor, difference, stated)
    return Learned(difference, varies, spread * (responses - means), deviations, doubts, stated)


def corrected(predictor: Predictor, difference: Difference, stated: StatedError | None = None) -> Predictor:
    """The predictor with one more difference. Its validation samples cannot judge the new level."""
    differences = (*predictor.differences, difference)
    return replace(predictor, differences=differences, checks=predictor.checks[:0], stated_difference=stated)
