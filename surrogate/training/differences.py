"""Learning the difference between a model and rows from another solver, a finer mesh or a laboratory."""

from dataclasses import dataclass, replace

import numpy as np

from steelwork.errors import InputError
from surrogate.gp.calibration import NORMAL_95
from surrogate.prediction.difference import Difference, feature_table, shifted
from surrogate.prediction.levels import find_gaps
from surrogate.prediction.predictor import Predictor, StatedError, error_span
from surrogate.prediction.scales import Scaling
from surrogate.prediction.storage.difference import MOST_DIFFERENCES
from surrogate.training.blocks import HeldOut
from surrogate.training.difference_spacing import between_rows, with_own_error
from surrogate.training.standardised import group_repeats
from surrogate.training.trends import Tick, fit_trend

_UNSEEN, _MOST_UNSEEN = 0.5, 0.15  # far from the rows, this share of the difference is in doubt
_UNKNOWN = 3.0  # the deviation of a model's value where it has never seen an input change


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

    # The features are standardised over the model's samples, so that a change which the rows lack is remote.
    features = feature_table(feature_map, rows, before[0])
    everywhere = np.vstack([feature_table(feature_map, predictor.rows, predictor.served_values), features])
    scaling = Scaling.of(everywhere, np.zeros(1))
    if paired and "b0" in feature_map.axes:  # a joint's mesh is the same at every size
        scaling.gain[[feature_map.axes.index("b0"), -1]] = 0
    unit = 1.0 if sign else float(np.ptp(predictor.values))
    trend = fit_trend(
        scaling,
        features,
        observed,
        doubts,
        group_repeats(feature_map, rows),
        unit=unit,
        sparse=not paired,
        tick=tick,
    )
    points, _, known = trend.samples
    fitted = trend.scaling.response(trend.means)
    deviations = trend.calibration(points) * trend.scaling.spread * np.sqrt(trend.variances)
    difference = Difference(
        feature_map=feature_map,
        sign=sign,
        scaling=trend.scaling,
        posterior=trend.posterior,
        calibration=trend.calibration,
        unseen=min(_UNSEEN * trend.size, _MOST_UNSEEN) if sign else _UNSEEN * trend.size,
        gaps={} if paired else find_gaps(feature_map, rows),
        paired=paired,
        rows=rows,
        values=values,
        before=before.T,
        held_out=shifted(before, sign, fitted, deviations).T,
    )
    stated = None
    if not paired:
        if trend.varies:
            difference, stated = between_rows(
                predictor, difference, trend.samples, HeldOut(trend.means, trend.variances + known)
            )
        stated = with_own_error(predictor, difference, stated)
    return Learned(difference, trend.varies, observed - fitted, deviations, doubts, stated)


def corrected(predictor: Predictor, difference: Difference, stated: StatedError | None = None) -> Predictor:
    """The predictor with one more difference. Its validation samples cannot judge the new level."""
    differences = (*predictor.differences, difference)
    return replace(predictor, differences=differences, checks=predictor.checks[:0], stated_difference=stated)
