"""One fitted target: its samples, its GP, its domain and its errors. Predicts with numpy alone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from surrogate.gp.calibration import NORMAL_95, Calibration
from surrogate.gp.posterior import Posterior
from surrogate.prediction.difference import Difference
from surrogate.prediction.domain import Domain
from surrogate.prediction.features import FeatureMap
from surrogate.prediction.joint_priors import NUMBERS
from surrogate.prediction.records import ErrorBase, Score
from surrogate.prediction.scales import Scale, Scaling, value_of

BLOCK = 4096  # rows at a time, which keeps a large query in the processor's cache
_UNSEEN = 0.5  # the deviation halfway between an input's only two levels, as a share of the samples' spread
ROWS = "rows"  # what cross-validation leaves out, unless it is whole levels or clusters

Tested = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, estimates (3, n) and actual values


class StatedError(NamedTuple):
    """The errors that queries should expect, where held-out misses mislead, and what was `left_out`."""

    mean: float
    worst: float
    left_out: str


def relative_errors(predicted: np.ndarray, actual: np.ndarray, span: float | None) -> np.ndarray:
    """Errors as fractions of each value, or of `span` for a target that reaches zero."""
    scale = np.abs(actual) if span is None else span
    return np.abs(predicted - actual) / np.where(scale > 0, scale, np.abs(predicted) + 1e-300)


def error_span(values: np.ndarray) -> float | None:
    """The range of the values if they include or pass zero, where relative errors mean nothing; else None."""
    return None if (values > 0).all() or (values < 0).all() else float(np.ptp(values))


@dataclass(frozen=True, eq=False)
class Predictor:
    """`held_out` (n, 3) has value, lower and upper bound for each sample from the fold that left it out.

    `pseudo` has the inputs, the value and the 95 % bounds of each pseudo point, and `checks` the inputs and
    the value of each validation sample. Neither takes part in errors of cross-validation or in the domain.
    The `differences` correct the GP's estimates in turn. The samples are at the GP's own level, and the
    validation samples at the corrected one, so that they judge what a query gets.
    `stated` speaks for the GP, and `stated_difference` for the difference that is `followed`.
    """

    target: str
    unit: str | None
    feature_map: FeatureMap
    scaling: Scaling
    posterior: Posterior
    calibration: Calibration
    domain: Domain
    rows: np.ndarray
    values: np.ndarray
    held_out: np.ndarray
    pseudo: np.ndarray
    checks: np.ndarray
    stated: StatedError | None = None
    pseudo_source: str | None = None
    differences: tuple[Difference, ...] = ()
    stated_difference: StatedError | None = None

    def locate(self, rows: np.ndarray) -> tuple[np.ndarray, Scale]:
        """The GP's points for some rows, and their scale."""
        features, scale = self.feature_map.features(rows)
        return self.scaling.points(features), scale

    def estimate(self, rows: np.ndarray, *, bounds: bool) -> np.ndarray:
        """Value, lower and upper bound at rows (n, inputs), as (3, n); without `bounds` only (1, n)."""
        found = np.empty((3 if bounds else 1, len(rows)))
        for start in range(0, len(rows), BLOCK):
            block = slice(start, start + BLOCK)
            points, scale = self.locate(rows[block])
            response = self.scaling.response(self.posterior.mean(points))
            part = (
                scale.band(response, self._widened(rows[block], points))
                if bounds
                else scale.values(response)[None]
            )
            found[:, block] = self.correct(rows[block], part)
        return found

    def _widened(self, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The `deviation`, with a guess at what may lie between the only two levels of a measure."""
        if not self.domain.gaps:
            return self.deviation(points)
        return np.hypot(
            self.deviation(points), _UNSEEN * self.scaling.spread * self.domain.depth_in_gaps(rows)
        )

    def correct(self, rows: np.ndarray, estimates: np.ndarray) -> np.ndarray:
        """Apply the `differences` to estimates (1 or 3, n) at the GP's level."""
        for difference in self.differences:
            estimates = difference.apply(rows, estimates)
        return estimates

    @cached_property
    def uncorrected(self) -> "Predictor":
        return replace(self, differences=(), checks=self.checks[:0]) if self.differences else self

    @cached_property
    def served_values(self) -> np.ndarray:
        """The samples' values at the level that queries get."""
        return self.correct(self.rows, self.values[None])[0]

    @property
    def followed(self) -> Difference | None:
        """The last difference, if it is its rows that the predictor follows and is judged by."""
        return self.differences[-1] if self.differences and not self.differences[-1].paired else None

    @cached_property
    def all_rows(self) -> np.ndarray:
        """The rows that the GP or a difference has learned from. A row in both counts once."""
        if not self.differences:
            return self.rows
        known = set(map(tuple, self.rows.tolist()))
        more = [row for one in self.differences for row in one.rows.tolist() if tuple(row) not in known]
        return np.vstack([self.rows, *more])

    @cached_property
    def prior_ratio(self) -> float:
        """A typical joint sample over its prior. Far from 1, the samples are in some other unit."""
        rows = slice(None, None, len(self.rows) // 20 + 1)
        ratios = np.sort(self.served_values[rows] / np.exp(self.locate(self.rows[rows])[1].prior))
        return float(ratios[len(ratios) // 2])

    def deviation(self, points: np.ndarray) -> np.ndarray:
        """Calibrated standard deviation of the response."""
        return self.calibration(points) * self.scaling.spread * np.sqrt(self.posterior.variance(points))

    @cached_property
    def _quick_mean(self) -> Callable[[Sequence[float]], float]:
        return self.posterior.quick_mean(self.scaling.centre, self.scaling.gain)

    def __getstate__(self) -> dict[str, object]:
        """For worker processes: a closure cannot be sent, and is made again on first use."""
        return {name: part for name, part in vars(self).items() if name != "_quick_mean"}

    def value_at(self, row: Sequence[float]) -> float:
        """The scalar twin of `estimate`, for the value at one row inside the domain."""
        features, prior, cushion = self.feature_map.encode(row, NUMBERS)
        response = self.scaling.level + self.scaling.spread * self._quick_mean(features)
        value = value_of(self.feature_map.sign, prior, cushion, response)
        for difference in self.differences:
            value = difference.value_at(row, value)
        return value

    def interval_at(self, row: Sequence[float]) -> Sequence[float]:
        """The scalar twin of `estimate`, for the value and the bounds at one row inside the domain."""
        features, prior, cushion = self.feature_map.encode(row, NUMBERS)
        point, sign, spread = self.scaling.point(features), self.feature_map.sign, self.scaling.spread
        mean, variance = self.posterior.at_one(point)
        response = self.scaling.level + spread * mean
        half = NORMAL_95 * self.calibration.at_one(point) * spread * math.sqrt(variance) * (sign or 1)
        found: Sequence[float] = [
            value_of(sign, prior, cushion, response + step) for step in (0, -half, half)
        ]
        for difference in self.differences:
            found = difference.interval_at(row, found)
        return found

    @property
    def errors_relative_to(self) -> ErrorBase:
        return "value" if error_span(self.served_values) is None else "range"

    def errors(self, rows: np.ndarray, predicted: np.ndarray, actual: np.ndarray) -> np.ndarray:
        """The errors at some rows, as fractions of what `errors_relative_to` names."""
        return relative_errors(predicted, actual, error_span(self.served_values))

    def score(self, rows: np.ndarray, estimates: np.ndarray, actual: np.ndarray) -> Score:
        """Mean and worst error of estimates (3, n), as fractions, and the share inside their intervals."""
        errors = self.errors(rows, estimates[0], actual)
        return {
            "rows": len(actual),
            "mean_error": float(errors.mean()),
            "max_error": float(errors.max()),
            "coverage": float(np.mean((estimates[1] <= actual) & (actual <= estimates[2]))),
        }

    def cross_validated(self) -> Tested:
        """The rows that the predictor follows, each estimated while it was left out."""
        source = self.followed or self
        return source.rows, source.held_out.T, source.values

    @property
    def _statements(self) -> list[StatedError]:
        return list(filter(None, [self.stated, self.stated_difference if self.followed else None]))

    @property
    def left_out(self) -> str:
        """What was left out in turn to find the errors of `cross_validation`."""
        return max(self._statements).left_out if self._statements else ROWS

    def cross_validation(self) -> Score:
        score = self.score(*self.cross_validated())
        if stated := self._statements:  # a difference's rows do not lessen the error between the levels
            own = (score["mean_error"], score["max_error"]) if self.followed else (0.0, 0.0)
            score["mean_error"] = max(own[0], *(one.mean for one in stated))
            score["max_error"] = max(own[1], *(one.worst for one in stated))
        return score

    def validated(self) -> Tested | None:
        """The validation samples, which no fit has seen, with their estimates."""
        if not len(self.checks):
            return None
        rows = self.checks[:, :-1]
        return rows, self.estimate(rows, bounds=True), self.checks[:, -1]

    def validation(self) -> Score | None:
        tested = self.validated()
        return tested and self.score(*tested)
