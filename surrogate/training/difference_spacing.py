"""The error of a learned difference between its rows, where those stand in a grid or in clusters."""

from dataclasses import dataclass, replace

import numpy as np

from surrogate.prediction.difference import Difference, feature_table
from surrogate.prediction.domain import Domain
from surrogate.prediction.predictor import ROWS, Predictor, StatedError, relative_errors
from surrogate.prediction.scales import Scale
from surrogate.training.blocks import HeldOut
from surrogate.training.selection import Choice
from surrogate.training.spacing import Judgement, judge
from surrogate.training.standardised import Standardised, group_repeats


def _scale(sign: int, count: int) -> Scale:
    return Scale(abs(sign), np.zeros(count), np.zeros(count))


@dataclass(frozen=True, eq=False)
class _Differences(Standardised):
    """Samples whose values are ratios to the `model`'s or, without a `scale.sign`, differences from them."""

    model: Predictor

    def locate(self, rows: np.ndarray) -> tuple[np.ndarray, Scale]:
        features = feature_table(self.feature_map, rows, self.model.estimate(rows, bounds=False)[0])
        return self.scaling.points(features), _scale(self.scale.sign, len(rows))


def between_rows(
    model: Predictor, difference: Difference, samples: tuple[np.ndarray, ...], by_rows: HeldOut
) -> tuple[Difference, StatedError | None]:
    """The difference with intervals that hold between its rows, and its error there, if single rows hide it.

    `samples` has its standardised points, responses and known variances.
    """
    (points, responses, known), rows, posterior = samples, difference.rows, difference.posterior
    standardised = _Differences(
        feature_map=difference.feature_map,
        scaling=difference.scaling,
        span=None if difference.sign else float(np.ptp(model.served_values)),
        exact=posterior.inducing_whitener is None,
        rows=rows,
        points=points,
        responses=responses,
        scale=_scale(difference.sign, len(rows)),
        scatter=known,
        model=model,
    )
    judged = judge(
        Choice(standardised, posterior.kernel),
        posterior,
        Domain.around(difference.feature_map, rows),
        Judgement(by_rows, difference.calibration),
    )
    if judged.stated is None or judged.stated.left_out == ROWS:
        return difference, None
    calibration = max(difference.calibration, judged.calibration, key=lambda one: one.scale)
    stated = judged.stated._replace(left_out=f"{judged.stated.left_out} in the new rows")
    return replace(difference, calibration=calibration), stated


def with_own_error(
    model: Predictor, difference: Difference, stated: StatedError | None
) -> StatedError | None:
    """A row that repeats one of the model's samples shows nothing of the model's own error, so add that."""
    count, rows = len(model.rows), difference.rows
    groups = group_repeats(model.feature_map, np.vstack([model.rows, rows]))
    if not (share := np.isin(groups[count:], groups[:count]).mean()):
        return stated
    if stated is None:
        span = None if difference.sign else float(np.ptp(model.served_values))
        errors = relative_errors(difference.held_out[:, 0], difference.values, span)
        stated = StatedError(errors.mean(), errors.max(), model.left_out)
    own = model.cross_validation()
    mean, worst = np.hypot(stated[:2], share * np.array([own["mean_error"], own["max_error"]])).tolist()
    return StatedError(mean, worst, stated.left_out)
