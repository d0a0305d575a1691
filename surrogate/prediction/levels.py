"""Finding the inputs that a table varies in a few steps, as a grid of FE runs does."""

from dataclasses import dataclass

import numpy as np

from surrogate.prediction.features import FeatureMap, Ranges
from surrogate.prediction.joint_priors import ARRAYS

_APART = 0.03  # of the range; closer values are one level, as measured sizes are of one nominal size
_TIGHT = 0.15  # a level is no wider than this share of the least gap between levels
_ROUNDING = 0.002  # a value that is off a level by this share of it still counts as that level
_STEADY = 0.1  # of a ratio: how far rounded sizes can move it
_STRAY = 0.1  # a value is no level if it has under this share of the rows of the fullest one
_MOST_STRAYS = 1 / 3  # of the rows


@dataclass(frozen=True, eq=False)
class Levels:
    """One measure's levels in rising order: the `lowest` and `highest` value in each, and each row's.

    A stray row, such as a single run that was added to a grid, has the level -1.
    """

    lowest: np.ndarray
    highest: np.ndarray
    of_row: np.ndarray

    def __len__(self) -> int:
        return len(self.lowest)

    @property
    def members(self) -> list[np.ndarray]:
        """The rows of each level."""
        order = np.argsort(self.of_row, kind="stable")
        return np.split(order, np.searchsorted(self.of_row[order], np.arange(len(self))))[1:]

    def only(self, kept: np.ndarray) -> "Levels":
        """Some of the levels, by a mask. The rows of the others become strays."""
        places = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        return Levels(self.lowest[kept], self.highest[kept], places[self.of_row])

    def nearest(self, values: np.ndarray) -> np.ndarray:
        """The level next to each value."""
        middles = (self.lowest + self.highest) / 2
        return middles[np.searchsorted((middles[1:] + middles[:-1]) / 2, values)]

    def gap(self, values: np.ndarray) -> tuple[float, float] | None:
        """The stretch between the only two levels that is near neither, unless it has some `values`."""
        if len(self) != 2:
            return None
        ends = np.array([self.highest[0], self.lowest[1]])
        sizes = np.minimum(np.ptp(ends), np.where(ends == 0, np.inf, np.abs(ends)))
        low, high = (ends + [1, -1] * (_ROUNDING * sizes + (self.highest - self.lowest) / 4)).tolist()
        return None if ((values > low) & (values < high)).any() else (low, high)


def _grouped(rising: np.ndarray, along: np.ndarray, apart: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The lowest and highest value of each level, if values that are so far `apart` make levels."""
    breaks = np.flatnonzero(np.diff(along) > apart * np.ptp(along))
    first, last = np.append(0, breaks + 1), np.append(breaks, len(along) - 1)
    counts = last - first + 1
    shared = counts >= max(2, _STRAY * counts.max())
    first, last = first[shared], last[shared]
    if len(first) < 2 or counts[~shared].sum() > _MOST_STRAYS * len(along):
        return None
    tight = (along[last] - along[first]).max() <= _TIGHT * (along[first[1:]] - along[last[:-1]]).min()
    return (rising[first], rising[last]) if tight else None


def varies(values: np.ndarray) -> bool:
    """Whether values differ by more than rounding errors."""
    return bool(np.ptp(values) > 1e-9 * np.abs(values).max())


def levels_of(values: np.ndarray, logarithmic: bool) -> Levels | None:
    """The levels that the values share, if they do."""
    if not varies(values):
        return None
    rising = np.sort(values)
    logs = np.log(rising) if rising[0] > 0 else rising
    # Values that crowd at the two ends are two levels, but only on both scales: 1, 10 and 100 are three.
    ends = _grouped(rising, logs, 0.5) and _grouped(rising, rising, 0.5)
    along = logs if logarithmic else rising
    if not (found := ends or _grouped(rising, along, _APART) or _grouped(rising, along, 1e-6)):
        return None
    lowest, highest = found
    level = np.minimum(np.searchsorted(highest, values), len(highest) - 1)
    return Levels(
        lowest, highest, np.where((lowest[level] <= values) & (values <= highest[level]), level, -1)
    )


def is_steady(ratios: np.ndarray) -> bool:
    """Whether a ratio varies no more than rounded sizes make it, so that its values are no levels."""
    return bool(np.ptp(ratios) <= _STEADY * np.abs(ratios).max())


def find_gaps(feature_map: FeatureMap, rows: np.ndarray) -> dict[str, tuple[float, float]]:
    """For each measure with just two levels, the stretch between them. Categories have none."""
    measures, gaps = feature_map.measures(list(rows.T), ARRAYS), {}
    for name in (*feature_map.axes, *(f"{top}/{low}" for top, low in feature_map.ratios)):
        if name not in (*feature_map.bounds_only, *feature_map.labels):
            values = np.asarray(measures[name])
            if name not in feature_map.inputs and is_steady(values):
                continue
            if (levels := levels_of(values, feature_map.is_logarithmic(name))) and (
                gap := levels.gap(values)
            ):
                gaps[name] = gap
    return gaps


def depth_in(gaps: Ranges, feature_map: FeatureMap, rows: np.ndarray) -> np.ndarray:
    """For each row, 1 in the middle of a gap, falling to 0 at its ends."""
    measures, depth = feature_map.measures(list(rows.T), ARRAYS), np.zeros(len(rows))
    for name, (low, high) in gaps.items():
        share = np.clip((measures[name] - low) / (high - low), 0, 1)
        depth += 4 * share * (1 - share)
    return np.sqrt(depth)
