"""What a table varies independently, which need not be its columns.

A study may step a ratio such as b1/b0 and list only the sizes. It may also have columns that follow from
others, as a height that equals the width or an area does. A query does not vary those by themselves either.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import numpy as np

from steelwork.sections import outer_radius
from surrogate.prediction.features import FeatureMap
from surrogate.prediction.levels import Levels, is_steady, levels_of, varies

_FOLLOWS = 0.1  # a column follows from others if they leave no more than this share of its deviation
_EXACT = 1e-6
_ROWS_PER_TERM = 3  # with fewer, a polynomial fits by chance
_ROWS_PER_LEVEL = 4  # with fewer, one of the many ratios has levels by chance
_LOCAL = 0.5  # of the range of every factor
_SCREENED = 600  # rows that show which factors there are, and what follows from them


class Factor(NamedTuple):
    """The column `top`, or its ratio to the column `low`."""

    name: str
    top: int
    low: int | None = None
    levels: Levels | None = None

    def values(self, rows: np.ndarray) -> np.ndarray:
        return rows[:, self.top] if self.low is None else rows[:, self.top] / rows[:, self.low]


def _along(values: np.ndarray, sampled: np.ndarray) -> np.ndarray:
    """Logarithms where the `sampled` values are positive, so that products and ratios are sums."""
    positive = sampled.min(axis=0) > 0
    return np.where(positive, np.log(np.where(positive, values, 1.0)), values)


def _terms(values: np.ndarray, sampled: np.ndarray, degree: int) -> np.ndarray:
    """The terms of a polynomial in some factors. Two values cannot show a square."""
    known = _along(sampled, sampled)
    unit = (_along(values, sampled) - known.mean(axis=0)) / known.std(axis=0)
    pairs = combinations_with_replacement(range(unit.shape[1] if degree > 1 else 0), 2)
    products = [unit[:, i] * unit[:, j] for i, j in pairs if i != j or len(np.unique(known[:, i])) > 2]
    return np.column_stack([np.ones(len(unit)), unit, *products])


def _polynomial(sampled: np.ndarray, values: np.ndarray, degree: int) -> tuple[np.ndarray, float]:
    """The coefficients that give some values from the `sampled` factors, and the share that they leave."""
    terms, along = _terms(sampled, sampled, degree), _along(values, values)
    coefficients = np.linalg.lstsq(terms, along, rcond=1e-8)[0]
    return coefficients, float(np.std(along - terms @ coefficients) / np.std(along))


def _degree(sampled: np.ndarray, values: np.ndarray) -> int | None:
    """The degree of the polynomial by which some values follow from the `sampled` factors, if they do."""
    count, factors = sampled.shape
    left = _polynomial(sampled, values, 1)[1]
    if left < _EXACT:
        return 1
    if _ROWS_PER_TERM * (factors + 1) * (factors + 2) / 2 <= count:
        return 2 if _polynomial(sampled, values, 2)[1] < _FOLLOWS else None
    return 1 if left < _FOLLOWS and _ROWS_PER_TERM * (factors + 1) <= count else None


def _screened(rows: np.ndarray) -> np.ndarray:
    """Indexes of some rows, with the ends of every column among them."""
    drawn = np.random.default_rng(0).permutation(len(rows))[:_SCREENED]
    return np.unique([*drawn, *rows.argmin(axis=0), *rows.argmax(axis=0)])


def _columns(feature_map: FeatureMap, rows: np.ndarray) -> list[int]:
    """The numbers that vary. Corner radii only follow their walls."""
    fixed = (*feature_map.labels, *feature_map.radii)
    return [at for at, name in enumerate(feature_map.inputs) if name not in fixed and varies(rows[:, at])]


def _candidates(feature_map: FeatureMap, rows: np.ndarray) -> Iterator[Factor]:
    """The measures that the feature map varies, then the columns, then the ratios that may have levels."""
    names, columns = feature_map.inputs, _columns(feature_map, rows)
    for name in feature_map.axes:
        parts = [name] if name in names else name.split("/")
        if set(parts) <= set(names) - {*feature_map.radii, *feature_map.labels}:
            yield Factor(name, names.index(parts[0]), names.index(parts[1]) if parts[1:] else None)
    yield from (Factor(names[at], at) for at in columns)
    positive = sorted((at for at in columns if rows[:, at].min() > 0), key=lambda at: len(set(rows[:, at])))
    for low, top in combinations(positive, 2):
        ratio = Factor(f"{names[top]}/{names[low]}", top, low)
        values = ratio.values(rows)
        levels = None if ratio.name in names or is_steady(values) else levels_of(values, False)
        if levels and _ROWS_PER_LEVEL * len(levels) <= len(rows):
            yield ratio


def _with_levels(factor: Factor, feature_map: FeatureMap, rows: np.ndarray) -> Factor:
    return factor._replace(levels=levels_of(factor.values(rows), feature_map.is_logarithmic(factor.name)))


def _steps(factor: Factor) -> float:
    return len(factor.levels) + int(np.sum(factor.levels.of_row < 0)) if factor.levels else np.inf


def _free(feature_map: FeatureMap, rows: np.ndarray) -> tuple[Factor, ...]:
    """Those with the fewest levels are taken first, as a product has more levels than its parts."""
    candidates = {one.name: one for one in _candidates(feature_map, rows) if varies(one.values(rows))}
    free: list[Factor] = []
    most, sampled = len(_columns(feature_map, rows)), np.zeros((len(rows), 0))
    for factor in sorted((_with_levels(one, feature_map, rows) for one in candidates.values()), key=_steps):
        if len(free) < most and _degree(sampled, factor.values(rows)) is None:
            free.append(factor)
            sampled = np.column_stack([sampled, factor.values(rows)])
    return tuple(free)


def _throughout(factor: Factor, sampled: np.ndarray) -> Factor:
    """A factor without the levels that it has in one small region only, where a grid was refined."""
    if not factor.levels:
        return factor
    reach = [
        (np.ptp(sampled[rows], axis=0) / np.ptp(sampled, axis=0)).max() for rows in factor.levels.members
    ]
    kept = np.array(reach) > _LOCAL
    return factor._replace(levels=factor.levels.only(kept)) if kept.sum() > 2 else factor


@dataclass(frozen=True, eq=False)
class Factors:
    """The `free` factors of some rows. Every other column that varies follows from them."""

    feature_map: FeatureMap
    rows: np.ndarray
    free: tuple[Factor, ...]

    @classmethod
    def of(cls, feature_map: FeatureMap, rows: np.ndarray) -> "Factors":
        free = _free(feature_map, rows[_screened(rows)])
        sampled = cls(feature_map, rows, free).sampled
        stepped = (_throughout(_with_levels(one, feature_map, rows), sampled) for one in free)
        return cls(feature_map, rows, tuple(stepped))

    @cached_property
    def sampled(self) -> np.ndarray:
        """The value of each factor in each row."""
        return np.array([factor.values(self.rows) for factor in self.free]).reshape(-1, len(self.rows)).T

    @cached_property
    def off_levels(self) -> np.ndarray:
        """Whether each row lies between the levels of some factor."""
        off = [one.levels.of_row < 0 for one in self.free if one.levels]
        return np.logical_or.reduce([np.zeros(len(self.rows), bool), *off])

    @property
    def ratios(self) -> tuple[tuple[str, str], ...]:
        """The pairs of columns whose ratio is a factor."""
        names = self.feature_map.inputs
        return tuple((names[one.top], names[one.low]) for one in self.free if one.low is not None)

    @cached_property
    def _some(self) -> np.ndarray:
        return _screened(self.rows)

    @cached_property
    def _rules(self) -> list[tuple[int, int, np.ndarray]]:
        """For each column that varies, the degree and the coefficients of its polynomial."""
        rows, sampled, rules = self.rows[self._some], self.sampled[self._some], []
        for at in _columns(self.feature_map, rows):
            degree = _degree(sampled, rows[:, at]) or 1
            rules.append((at, degree, _polynomial(sampled, rows[:, at], degree)[0]))
        return rules

    def moved(self, index: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The rows of `index` as they would be with other `values` of the factors."""
        rows, sampled, names = self.rows[index], self.sampled[self._some], self.feature_map.inputs
        steps = {
            degree: _terms(values, sampled, degree) - _terms(self.sampled[index], sampled, degree)
            for degree in {degree for _, degree, _ in self._rules}
        }
        for at, degree, coefficients in self._rules:
            column, step = self.rows[:, at], steps[degree] @ coefficients
            found = rows[:, at] * np.exp(step) if column.min() > 0 else rows[:, at] + step
            # Rounding must not push an angle of 90° beyond its limit.
            rows[:, at] = np.where(np.isclose(found, rows[:, at], rtol=1e-9, atol=0), rows[:, at], found)
        for radius in self.feature_map.radii:
            at, wall = names.index(radius), names.index(f"t{radius[1]}")
            if np.allclose(self.rows[:, at], outer_radius(self.rows[:, wall]), rtol=1e-3):
                rows[:, at] = outer_radius(rows[:, wall])
            else:
                rows[:, at] *= rows[:, wall] / self.rows[index, wall]
        return rows
