"""What a model has learned of the difference between itself and rows from another source.

The model is the low fidelity of Kennedy and O'Hagan (2000), and the difference a second GP. Its features are
the model's measures and, for their scale factor, the model's own value.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from steelwork.arrays import Amount
from surrogate.gp.calibration import NORMAL_95, Calibration
from surrogate.gp.posterior import Posterior
from surrogate.prediction.features import FeatureMap, Ranges
from surrogate.prediction.joint_priors import ARRAYS, NUMBERS, Maths
from surrogate.prediction.levels import depth_in
from surrogate.prediction.scales import Scaling

_LARGEST = 50.0  # of the logarithm of a ratio
_NEAR, _FAR = 0.5, 2.5  # standard deviations beyond the rows, between which the `unseen` deviation sets in


def difference_features(
    feature_map: FeatureMap, columns: Sequence[Amount], value: Amount, maths: Maths[Amount]
) -> list[Amount]:
    """The features at some inputs, where the model gives `value`."""
    measures = feature_map.measures(columns, maths)
    features: list[Amount] = []
    for name in feature_map.axes:
        measure = measures[name]
        if name in feature_map.labels:
            features += [(measure == place) * 1.0 for place in range(len(feature_map.labels[name]))]
        else:
            features.append(
                maths.log(maths.most(measure, 1e-30)) if feature_map.is_logarithmic(name) else measure
            )
    features.append(maths.log(maths.most(maths.most(value, -value), 1e-300)) if feature_map.sign else value)
    return features


def feature_table(feature_map: FeatureMap, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """`difference_features` of rows (n, inputs), as (n, features)."""
    return np.column_stack(difference_features(feature_map, list(rows.T), values, ARRAYS))


def _remoteness(beyond: Amount, maths: Maths[Amount]) -> Amount:
    """0 among a difference's rows, rising to 1 far `beyond` them in any measure."""
    return maths.least(maths.most((beyond - _NEAR) / (_FAR - _NEAR), 0.0), 1.0)


def shifted(estimates: np.ndarray, sign: int, mean: np.ndarray, deviation: np.ndarray | None) -> np.ndarray:
    """Values and bounds (3, n) moved by a difference and widened by its deviation; without one, only values.

    With a `sign` of ±1 the difference is the logarithm of a ratio of that sign, and with 0 it is added.
    """
    moved = estimates * sign * np.exp(np.clip(mean, -_LARGEST, _LARGEST)) if sign else estimates + mean
    if deviation is None:
        return moved
    value, bounds, half = moved[0], np.sort(moved[1:], axis=0), NORMAL_95 * deviation
    widened = value + np.array([[-1], [1]]) * np.hypot(bounds - value, half * np.abs(value) if sign else half)
    if sign:  # bounds that had the sign of their value keep it
        kept = (np.sign(bounds) == np.sign(value)).all(axis=0) & (value != 0)
        logs = np.log(np.abs(bounds[:, kept])) - np.log(np.abs(value[kept]))
        outwards = np.array([[-1], [1]]) * np.sign(value[kept])
        widened[:, kept] = value[kept] * np.exp(outwards * np.minimum(np.hypot(logs, half[kept]), _LARGEST))
    return np.vstack([value, widened])


@dataclass(frozen=True, eq=False)
class Difference:
    """`before` (n, 3) has the earlier value and bounds at each of the `rows`, and `held_out` the corrected
    ones, from the fold that left that row out. `sign` is as for `shifted`.

    Far beyond the rows, and in the `gaps` between two levels, the difference is a guess, which adds the
    deviation `unseen`. If `paired`, `before` came from runs like the model's own, so the model's samples and
    errors still speak for it.
    """

    feature_map: FeatureMap
    sign: int
    scaling: Scaling
    posterior: Posterior
    calibration: Calibration
    unseen: float
    gaps: Ranges
    paired: bool
    rows: np.ndarray
    values: np.ndarray
    before: np.ndarray
    held_out: np.ndarray

    @cached_property
    def _box(self) -> tuple[np.ndarray, np.ndarray]:
        points = self.scaling.points(feature_table(self.feature_map, self.rows, self.before[:, 0]))
        points = points[:, : np.count_nonzero(self.scaling.gain[:-1])]  # the measures, without the value
        return points.min(axis=0), points.max(axis=0)

    @cached_property
    def _sides(self) -> list[list[float]]:
        return np.column_stack(self._box).tolist()

    def remoteness_of(self, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
        return self._remote(self.scaling.points(feature_table(self.feature_map, rows, values)))

    def _remote(self, points: np.ndarray) -> np.ndarray:
        low, high = self._box
        beyond = np.maximum(low - points[:, : len(low)], points[:, : len(low)] - high)
        return np.asarray(_remoteness(beyond.max(axis=1, initial=0.0), ARRAYS))

    def apply(self, rows: np.ndarray, estimates: np.ndarray) -> np.ndarray:
        """Correct the values (1, n) at some rows, or the values and bounds (3, n)."""
        points = self.scaling.points(feature_table(self.feature_map, rows, estimates[0]))
        mean, deviation = self.scaling.response(self.posterior.mean(points)), None
        if len(estimates) > 1:
            own = self.calibration(points) * self.scaling.spread * np.sqrt(self.posterior.variance(points))
            guessed = np.maximum(self._remote(points), depth_in(self.gaps, self.feature_map, rows))
            deviation = np.hypot(own, self.unseen * guessed)
        return shifted(estimates, self.sign, mean, deviation)

    @cached_property
    def _quick_mean(self) -> Callable[[Sequence[float]], float]:
        return self.posterior.quick_mean(self.scaling.centre, self.scaling.gain)

    def __getstate__(self) -> dict[str, object]:
        """For worker processes: a closure cannot be sent, and is made again on first use."""
        return {name: part for name, part in vars(self).items() if name != "_quick_mean"}

    def value_at(self, row: Sequence[float], value: float) -> float:
        """The scalar twin of `apply`, for the value at one row inside the domain."""
        features = difference_features(self.feature_map, row, value, NUMBERS)
        mean = self.scaling.level + self.scaling.spread * self._quick_mean(features)
        return value * self.sign * math.exp(mean) if self.sign else value + mean

    def interval_at(self, row: Sequence[float], estimate: Sequence[float]) -> Sequence[float]:
        """The same for a value and its bounds. It is quick for a positive ratio to a positive value."""
        value, lower, upper = estimate
        if self.sign != 1 or lower <= 0 or self.gaps:
            return self.apply(np.array([row]), np.array(estimate)[:, None])[:, 0].tolist()
        point = self.scaling.point(difference_features(self.feature_map, row, value, NUMBERS))
        mean, variance = self.posterior.at_one(point)
        sides = zip(point.tolist(), self._sides, strict=False)
        beyond = max([max(low - at, at - high) for at, (low, high) in sides if not low < at < high] or [0.0])
        own = self.calibration.at_one(point) * self.scaling.spread * math.sqrt(variance)
        half = NORMAL_95 * math.hypot(own, self.unseen * _remoteness(beyond, NUMBERS))
        down, up = (math.hypot(math.log(bound / value), half) for bound in (lower, upper))
        value *= math.exp(self.scaling.level + self.scaling.spread * mean)
        return value, value * math.exp(-down), value * math.exp(up)
