"""Samples as a GP sees them: standardised, with repeated rows merged."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from surrogate.gp.posterior import EXACT_LIMIT
from surrogate.prediction.features import FeatureMap
from surrogate.prediction.predictor import error_span, relative_errors
from surrogate.prediction.scales import Scale, Scaling
from surrogate.training.factors import Factors

_SAME = 3e-4  # rows this close, in standard deviations of every feature, are repeats


@dataclass(frozen=True, eq=False)
class Standardised:
    """One entry for each distinct sample. `points`, `responses` and `scatter` are standardised."""

    feature_map: FeatureMap
    scaling: Scaling
    span: float | None
    exact: bool
    rows: np.ndarray
    points: np.ndarray
    responses: np.ndarray
    scale: Scale
    scatter: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: np.ndarray) -> "Standardised":
        parts = {
            name: getattr(self, name)[index] for name in ("rows", "points", "responses", "scale", "scatter")
        }
        return replace(self, **parts)

    @cached_property
    def factors(self) -> Factors:
        return Factors.of(self.feature_map, self.rows)

    def some(self, most: int) -> np.ndarray:
        """Indexes of at most so many samples, drawn at random but always the same."""
        return np.sort(np.random.default_rng(0).permutation(len(self))[:most])

    def locate(self, rows: np.ndarray) -> tuple[np.ndarray, Scale]:
        """The points of any rows, and their scale."""
        features, scale = self.feature_map.features(rows)
        return self.scaling.points(features), scale

    def errors(self, means: np.ndarray) -> np.ndarray:
        """Relative error of each sample, if the GP's mean there were `means`."""
        predicted, actual = self.scale.values(self.scaling.response(np.array([means, self.responses])))
        return relative_errors(predicted, actual, self.span)


def group_repeats(feature_map: FeatureMap, rows: np.ndarray) -> np.ndarray:
    """Number the rows so that repeats, and for joints copies to another scale, share a number."""
    from scipy.spatial import KDTree

    features, _ = feature_map.features(rows)
    points = Scaling.of(features, np.zeros(1)).points(features)
    if not points.shape[1]:
        return np.zeros(len(rows), int)
    distinct, exact = np.unique(points, axis=0, return_inverse=True)
    # Among very many rows in few dimensions, close neighbours are no repeats.
    radius = min(_SAME, 0.05 * len(distinct) ** (-1 / points.shape[1]))
    leaders = np.arange(len(distinct))
    tree = KDTree(distinct)
    gaps = tree.query(distinct, k=2, p=np.inf, distance_upper_bound=radius)[0][:, 1]
    for index in np.flatnonzero(np.isfinite(gaps)):
        if leaders[index] == index:
            leaders[tree.query_ball_point(distinct[index], radius, p=np.inf)] = index
    return np.unique(leaders[exact.ravel()], return_inverse=True)[1]


def members(groups: np.ndarray) -> list[np.ndarray]:
    """The rows of each group."""
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def standardise(
    feature_map: FeatureMap, rows: np.ndarray, values: np.ndarray, groups: np.ndarray
) -> Standardised:
    """Merge each group into one sample at its median. The more its rows disagree, the less it weighs."""
    features, scale = feature_map.features(rows)
    responses = scale.response(values)
    _, first, counts = np.unique(groups, return_index=True, return_counts=True)
    merged, scatter = responses[first], np.zeros(len(first))
    for group, index in enumerate(members(groups)):
        if counts[group] > 1:
            merged[group] = np.median(responses[index])
            scatter[group] = np.median(np.abs(responses[index] - merged[group])) ** 2 * 2 / len(index)
    scaling = Scaling.of(features[first], merged)
    return Standardised(
        feature_map,
        scaling,
        error_span(values),
        len(first) <= EXACT_LIMIT,
        rows[first],
        scaling.points(features[first]),
        (merged - scaling.level) / scaling.spread,
        scale[first],
        scatter / scaling.spread**2,
    )
