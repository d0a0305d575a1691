"""Where a model's samples support it.

A domain is a union of patches: one from training, and one more for each update that reached beyond it.
A query is in a patch if every measure is in its range, if it keeps to the lines along which the samples'
measures move together, and if a sample is near. Between the only two levels of a measure lies a gap.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import mul

import numpy as np

from steelwork.arrays import Amount, Values
from surrogate.gp.kernels import chunks, left_factor, right_factor
from surrogate.prediction.features import FeatureMap, Ranges, spread_points
from surrogate.prediction.joint_priors import ARRAYS, NUMBERS, Maths
from surrogate.prediction.levels import depth_in, find_gaps

_ROUNDING = 0.02  # of a range: how far a bound may move outwards to a round number
_LEAST_REACH = 0.3  # distances are in units of each measure's range
_THIN = 0.1  # samples are flat along an axis with a smaller standard deviation; an even spread has 0.29
_APART = 10.0  # the distance between two labels of a category: a sample supports only its own
_FILLING = 4  # rows of an update that close the gap between two levels
_FULL_PATCH = 10  # rows that an update needs for each to reach as far as a training row


def _round_outwards(low: float, high: float, logarithmic: bool) -> tuple[float, float]:
    """Widen 0.2503 to 0.25, but leave 30 at 30: samples seldom hit a round bound exactly."""
    if high - low <= 1e-9 * abs(high):
        return float(f"{low:.12g}"), float(f"{high:.12g}")

    def moved(bound: float, direction: int) -> float:
        slack = _ROUNDING * (bound * math.log(high / low) if logarithmic and low > 0 else high - low)
        power = 10.0 ** math.ceil(math.log10(slack))
        for step in (10 * power, 5 * power, power, power / 2, power / 10):
            rounded = direction * math.ceil(direction * bound / step - 1e-9) * step
            if abs(rounded - bound) <= slack and (rounded * bound > 0 or bound == 0):
                return float(f"{rounded:.12g}") + 0.0
        return bound

    return moved(low, -1), moved(high, 1)


def sampled_ranges(feature_map: FeatureMap, rows: np.ndarray) -> dict[str, tuple[float, float]]:
    """The range of each measure over some rows."""
    ranges = {}
    for name, values in feature_map.measures(list(rows.T), ARRAYS).items():
        low, high = _round_outwards(
            float(np.min(values)), float(np.max(values)), feature_map.is_logarithmic(name)
        )
        if name in feature_map.labels:
            low, high = float(np.min(values)), float(np.max(values))
        ranges[name] = (0.0 if name in feature_map.open_below else low, high)
    return ranges


def _nearest(points: np.ndarray, samples: np.ndarray) -> np.ndarray:
    left, right = left_factor(points), right_factor(samples)
    squared = np.empty(len(points))
    for rows in chunks(len(points), len(samples)):
        squared[rows] = (left[rows] @ right).min(axis=1)
    return np.sqrt(np.abs(squared))


@dataclass(frozen=True, eq=False)
class Patch:
    """`samples` come from `Domain.positions`. Each row of `flats` is an axis, then its two bounds."""

    ranges: Ranges
    samples: np.ndarray
    reach: float | None  # None if the samples fill the ranges
    flats: np.ndarray
    gaps: Ranges = field(default_factory=dict)

    @cached_property
    def limits(self) -> dict[str, tuple[float, float]]:
        """The ranges with room for rounding errors."""
        return {
            name: (low - 1e-9 * abs(low), high + 1e-9 * abs(high))
            for name, (low, high) in self.ranges.items()
        }

    def supports(self, positions: np.ndarray) -> np.ndarray:
        along = positions @ self.flats[:, :-2].T
        supported = ((along >= self.flats[:, -2]) & (along <= self.flats[:, -1])).all(axis=1)
        if self.reach is not None:
            supported &= _nearest(positions, self.samples) <= self.reach
        return supported

    @cached_property
    def _quick(self) -> tuple[np.ndarray, list[list[float]]]:
        return right_factor(self.samples), self.flats.tolist()

    def supports_one(self, position: list[float]) -> bool:
        """The scalar twin of `supports`, for one position of a patch that has a reach."""
        right, flats = self._quick
        if not all(flat[-2] <= sum(map(mul, position, flat)) <= flat[-1] for flat in flats):
            return False
        squared = np.array([*position, math.hypot(*position) ** 2, 1.0]).dot(right)
        return squared.item(squared.argmin()) <= (self.reach or math.inf) ** 2


def _flats(samples: np.ndarray) -> np.ndarray:
    """Directions in which the samples hardly spread although each measure does, as when t grows with d."""
    varying = np.ptp(samples, axis=0) > 0
    flats = []
    if varying.sum() > 1:
        variances, axes = np.linalg.eigh(np.cov(samples[:, varying].T))
        for axis in axes.T[variances < _THIN**2]:
            direction = np.zeros(samples.shape[1])
            direction[varying] = axis
            along = samples @ direction
            slack = 0.25 * np.ptp(along) + 0.02
            flats.append([*direction, along.min() - slack, along.max() + slack])
    return np.array(flats).reshape(len(flats), samples.shape[1] + 2)


def _reach(samples: np.ndarray) -> float:
    """Twice the distance within which nine samples in ten have a neighbour."""
    from scipy.spatial import KDTree

    if len(samples) < 2:
        return _LEAST_REACH
    gaps = KDTree(samples).query(samples[:: len(samples) // 500 + 1], k=2)[0][:, 1]
    gaps = gaps[gaps < _APART]
    return max(2 * float(np.quantile(gaps, 0.9)), _LEAST_REACH) if len(gaps) else _LEAST_REACH


@dataclass(frozen=True, eq=False)
class Domain:
    """Distances are in units of `scales`, the ranges of the first training, some of them `logarithmic`.

    `reach` is how far a sample of that training counts.
    """

    feature_map: FeatureMap
    scales: Ranges
    logarithmic: tuple[str, ...]
    reach: float
    patches: tuple[Patch, ...]

    @classmethod
    def around(cls, feature_map: FeatureMap, rows: np.ndarray) -> "Domain":
        """The domain that some rows support."""
        ranges = sampled_ranges(feature_map, rows)
        logarithmic = tuple(
            name for name, (low, _) in ranges.items() if feature_map.is_logarithmic(name) and low > 0
        )
        bare = cls(feature_map, ranges, logarithmic, 0.0, ())
        samples = np.unique(bare.positions(rows), axis=0)
        reach = _reach(samples)
        patch = Patch(ranges, samples, reach, _flats(samples))
        # If even the faces and corners of the ranges are supported, a query needs no search for neighbours.
        probes = bare.positions(
            feature_map.draw(np.clip(1.5 * spread_points(4096, rows.shape[1]) - 0.25, 0, 1), ranges), ranges
        )
        if patch.supports(probes).all():
            patch = Patch(ranges, samples[:0], None, patch.flats[:0])
        return cls(
            feature_map, ranges, logarithmic, reach, (replace(patch, gaps=find_gaps(feature_map, rows)),)
        )

    @cached_property
    def _axes(self) -> list[tuple[str, bool, float, float]]:
        """For each measure that counts in distances: whether it is logarithmic, its origin and its unit."""
        axes = []
        for name, ends in self.scales.items():
            if name in self.feature_map.labels:
                axes.append((name, False, 0.0, 1 / _APART))
            elif name not in self.feature_map.bounds_only:
                low, high = map(math.log, ends) if name in self.logarithmic else ends
                axes.append((name, name in self.logarithmic, low, high - low or abs(high) or 1.0))
        return axes

    def _position(self, measures: dict[str, Amount], maths: Maths[Amount]) -> list[Amount]:
        return [
            ((maths.log(maths.most(measures[name], 1e-300)) if logged else measures[name]) - origin) / unit
            for name, logged, origin, unit in self._axes
        ]

    def positions(self, rows: np.ndarray, within: Ranges | None = None) -> np.ndarray:
        """Each row's measures as shares of `scales`; with `within`, only for the rows inside those ranges."""
        measures = self.feature_map.measures(list(rows.T), ARRAYS)
        positions = np.round(np.column_stack(self._position(measures, ARRAYS)), 9)
        return positions if within is None else positions[_within(measures, within)]

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The range of each measure over all patches."""
        spans = {name: [patch.ranges[name] for patch in self.patches] for name in self.scales}
        return {
            name: (min(low for low, _ in span), max(high for _, high in span)) for name, span in spans.items()
        }

    @property
    def gaps(self) -> Ranges:
        """The stretches between the two levels of a measure. An update's patch may cover part of one."""
        return self.patches[0].gaps

    def gap_warnings(self) -> list[str]:
        return [
            f"warning: {name} has only two levels, which cannot show what lies between them. The errors hold "
            "at those levels, and a query between them is outside the domain; add runs at a third level"
            for name in self.gaps
        ]

    def without_gaps(self, kept: Sequence[str] = ()) -> "Domain":
        """This domain with its gaps filled, but for those `kept`."""
        first = replace(self.patches[0], gaps={name: self.gaps[name] for name in kept})
        return replace(self, patches=(first, *self.patches[1:]))

    def depth_in_gaps(self, rows: np.ndarray) -> np.ndarray:
        """`depth_in` the gaps for the rows outside the domain, and 0 for those inside."""
        return depth_in(self.gaps, self.feature_map, rows) * ~self.contains(rows)

    def contains(self, rows: np.ndarray) -> np.ndarray:
        """Whether each of the rows (n, inputs) is in the domain."""
        measures = self.feature_map.measures(list(rows.T), ARRAYS)
        inside = np.zeros(len(rows), bool)
        for patch in self.patches:
            found = _within(measures, patch.limits) & ~inside
            for name, (low, high) in patch.gaps.items():
                found &= (measures[name] <= low) | (measures[name] >= high)
            if patch.reach is not None and found.any():
                found[found] = patch.supports(self.positions(rows[found]))
            inside |= found
        return inside

    def contains_one(self, row: Sequence[float]) -> bool:
        """The scalar twin of `contains`: one row is much quicker with little or no numpy."""
        measures = self.feature_map.measures(row, NUMBERS)
        for patch in self.patches:
            limits = patch.limits
            for name, value in measures.items():
                low, high = limits[name]
                if not low <= value <= high:
                    break
            else:
                if patch.gaps and any(
                    low < measures[name] < high for name, (low, high) in patch.gaps.items()
                ):
                    continue
                if patch.reach is None or patch.supports_one(self._position(measures, NUMBERS)):
                    return True
        return False

    def objections(self, row: Sequence[float]) -> list[str]:
        """Why a row is outside the domain; empty if it is inside."""
        if self.contains_one(row):
            return []
        measures, found = self.feature_map.measures(row, NUMBERS), []
        for name, (low, high) in self.ranges.items():
            if not low - 1e-9 * abs(low) <= measures[name] <= high + 1e-9 * abs(high):
                sampled = f"only {low:g}" if low == high else f"{low:g} to {high:g}"
                if labels := self.feature_map.labels.get(name):
                    found.append(f"no sample of this target has {name} {labels[int(measures[name])]}")
                else:
                    found.append(f"{name} is {measures[name]:.4g} (sampled: {sampled})")
        found += [
            f"{name} is {measures[name]:.4g}, between the only two levels that were sampled"
            for name, (low, high) in self.gaps.items()
            if low < measures[name] < high
        ]
        return found or ["each input is within its range, but no sample is near this combination"]

    def widened(self, rows: np.ndarray) -> "Domain":
        """Add a patch around the rows that lie outside. Near them, it fills any gap to the old ranges."""
        measures = self.feature_map.measures(list(rows.T), ARRAYS)
        unfilled = [
            name
            for name, (low, high) in self.gaps.items()
            if np.sum((measures[name] > low) & (measures[name] < high)) < _FILLING
        ]
        if len(unfilled) < len(self.gaps):
            return self.without_gaps(unfilled).widened(rows)
        rows = rows[~self.contains(rows)]
        if not len(rows):
            return self
        old, own = self.ranges, sampled_ranges(self.feature_map, rows)
        ranges = {}
        for name, (low, high) in own.items():
            if old[name][0] < old[name][1]:
                margin = 0.05 * (old[name][1] - old[name][0])
                low, high = (
                    min(low, max(low - margin, old[name][0]), old[name][1]),
                    max(high, min(high + margin, old[name][1]), old[name][0]),
                )
            ranges[name] = (low, high)
        outside = np.unique(self.positions(rows), axis=0)
        reach = self.reach * math.sqrt(min(len(outside) / _FULL_PATCH, 1.0))
        patch = Patch(ranges, outside, reach, np.zeros((0, outside.shape[1] + 2)))
        return replace(self, patches=(*self.patches, patch))


def _within(measures: dict[str, Values], ranges: Ranges) -> np.ndarray:
    return np.logical_and.reduce(
        [
            np.logical_and(measures[name] >= low, measures[name] <= high)
            for name, (low, high) in ranges.items()
        ]
    )
