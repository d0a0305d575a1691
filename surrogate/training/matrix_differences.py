"""Learning how rows from another source differ from a model of the flexibility matrix.

Each brace has one factor on its movements and one on its rotation, and both may vary over the joints. N and V
share theirs, because on a leaning brace both are mostly the same push on the chord's face.
"""

from dataclasses import dataclass, replace

import numpy as np

from surrogate.gp.calibration import NORMAL_95
from surrogate.prediction.difference import feature_table
from surrogate.prediction.levels import find_gaps
from surrogate.prediction.matrix_features import MatrixFeatureMap
from surrogate.prediction.matrix_model import MatrixProcess
from surrogate.prediction.matrix_terms import MATRIX, learned_places
from surrogate.prediction.predictor import StatedError
from surrogate.prediction.scales import Scaling
from surrogate.training.matrix_spacing import stated_errors
from surrogate.training.offsets import too_many_miss
from surrogate.training.spacing import MEAN_MISS
from surrogate.training.trends import Tick, Trend, fit_trend

_SIGNIFICANT, _NEGLIGIBLE = 3.0, 0.025  # an offset counts from so many standard errors, and beyond a mesh's
_FEWEST = 3
_WILD = 8.0  # a ratio so many usual scatters from the others is left to the search for outliers
_KINDS = ("movements", "rotations")


def _features(feature_map: MatrixFeatureMap, rows: np.ndarray) -> np.ndarray:
    """One row for each brace: all first braces, and then all second ones."""
    rows = feature_map.both_ways(rows)
    return feature_table(feature_map, rows, np.zeros(len(rows)))


def _flexibilities(braces: int, terms: np.ndarray) -> np.ndarray:
    """Each brace's N and V terms summed, and its M term, as (..., braces × joints, 2)."""
    diagonal = terms[..., np.equal(*learned_places(braces))]
    own = np.concatenate(np.split(diagonal, braces, axis=-1), axis=-2)
    return np.stack([own[..., 0] + own[..., 1], own[..., 2]], axis=-1)


@dataclass(frozen=True, eq=False)
class MatrixDifference:
    """The `trends` are the logarithms of the factors on movements and on rotations, at the new `rows`.

    Each was `fitted` to some of their braces. `offset` is the common factor on the rotations, or else on the
    movements, if that is more than chance.
    """

    feature_map: MatrixFeatureMap
    rows: np.ndarray
    trends: tuple[Trend, ...]
    fitted: tuple[np.ndarray, ...]
    offset: float | None

    def _logs(self, rows: np.ndarray) -> np.ndarray:
        features = _features(self.feature_map, rows)
        return np.column_stack(
            [one.scaling.response(one.posterior.mean(one.scaling.points(features))) for one in self.trends]
        )

    def _of_terms(self, of_braces: np.ndarray) -> np.ndarray:
        """From (braces × joints, 2) to the mean over each term's two forces. The chord takes the mean."""
        braces = self.feature_map.braces
        own = np.split(of_braces[:, [0, 0, 1]], braces)
        forces, (row, column) = np.hstack([*own, np.mean(own, axis=0)]), learned_places(braces)
        return (forces[:, row] + forces[:, column]) / 2

    def to_new_level(self, rows: np.ndarray, terms: np.ndarray) -> np.ndarray:
        return terms * np.exp(self._of_terms(self._logs(rows)))

    def to_old_level(self, terms: np.ndarray) -> np.ndarray:
        """For the terms of the `rows`. A factor that had seen a row would bring it too close to the model."""
        logs = self._logs(self.rows)
        for column, trend, kept in zip(logs.T, self.trends, self.fitted, strict=True):
            column[kept] = trend.scaling.response(trend.means)
        return terms * np.exp(-self._of_terms(logs))

    def doubt(self, rows: np.ndarray) -> np.ndarray:
        """The mean deviation of each term's factor over some joints, the new rows' scatter included."""
        features, found = _features(self.feature_map, rows), []
        for trend in self.trends:
            variances = trend.posterior.variance(trend.scaling.points(features))
            found.append(max(trend.surprise, 1.0) * trend.scaling.spread * np.sqrt(variances))
        return self._of_terms(np.column_stack(found)).mean(axis=0)

    def notes(self, align: str) -> list[str]:
        sizes = [
            f"{logs.min():.3g} to {logs.max():.3g}" if trend.varies else f"{logs.mean():.3g}"
            for trend, logs in zip(self.trends, np.exp(self._logs(self.rows)).T, strict=True)
        ]
        amounts = " and ".join(
            f"{size} times in their {kind}" for size, kind in zip(sizes, _KINDS, strict=True)
        )
        cause = "systematic offset" if self.offset else "a trend over the joints"
        outcome = "they were brought to its level" if align == "old" else "the model now follows the new rows"
        note = f"{MATRIX}: {cause}: the new rows are the old model {amounts}; {outcome}"
        return [
            f"warning: {note}; --align old keeps the old level" if align == "none" else note,
            *(
                f"warning: {MATRIX}: the new rows have only two levels of {name}, which cannot show the "
                "difference between them; add rows at a third"
                for name in find_gaps(self.feature_map, self.rows)
            ),
        ]


def _scatter(ratios: np.ndarray) -> float:
    return float(1.48 * np.median(np.abs(ratios - np.median(ratios))))


def _tame(ratios: np.ndarray, usable: np.ndarray) -> np.ndarray:
    far = np.abs(ratios - np.median(ratios[usable]))
    return usable & (far <= max(_WILD * _scatter(ratios[usable]), np.log(2)))


def _offset(ratios: np.ndarray) -> float | None:
    """The common factor, if it is more than chance."""
    if len(ratios) < _FEWEST:
        return None
    common, error = float(np.median(ratios)), 1.25 * _scatter(ratios) / np.sqrt(len(ratios))
    return float(np.exp(common)) if abs(common) > max(_SIGNIFICANT * error, _NEGLIGIBLE) else None


def find_difference(
    process: MatrixProcess, rows: np.ndarray, terms: np.ndarray, tick: Tick
) -> MatrixDifference | None:
    """What brings the model to the `terms` of some joints, or None if they agree with it."""
    feature_map, braces = process.feature_map, process.feature_map.braces
    estimates, actual = (_flexibilities(braces, one) for one in (process.estimate(rows, bounds=True), terms))
    usable = (estimates[1] > 0) & (actual > 0)  # a nearly rigid joint shows no ratio
    if usable.sum(axis=0).min() < _FEWEST:
        return None
    ratios = np.log(np.divide(actual, estimates[0], out=np.ones_like(actual), where=usable))
    inside = usable & np.tile(process.domain.contains(rows), braces)[:, None]
    movements, rotations = (_offset(ratios[inside[:, kind], kind]) for kind in range(2))
    offset = rotations or movements
    missing = (
        too_many_miss(estimates[:, seen, kind], actual[seen, kind]) for kind, seen in enumerate(inside.T)
    )
    if not (offset or any(missing)):
        return None
    features, joints = _features(feature_map, rows), np.tile(np.arange(len(rows)), braces)
    scaling = Scaling.of(np.vstack([_features(feature_map, process.rows), features]), np.zeros(1))
    fitted, trends = tuple(map(_tame, ratios.T, usable.T)), []
    for kind, kept in enumerate(fitted):
        value, _, upper = estimates[:, kept, kind]
        doubts, groups = (upper / value - 1) / NORMAL_95, np.unique(joints[kept], return_inverse=True)[1]
        trends.append(fit_trend(scaling, features[kept], ratios[kept, kind], doubts, groups, tick=tick))
    if offset or any(trend.varies and trend.size > _NEGLIGIBLE for trend in trends):
        return MatrixDifference(feature_map, rows, tuple(trends), fitted, offset)
    return None


def with_level_doubt(process: MatrixProcess, doubt: np.ndarray) -> MatrixProcess:
    """A process whose samples were brought to another level, which is only known within a `doubt`."""
    if not doubt.any():
        return process
    stated = (
        StatedError(float(np.hypot(mean, MEAN_MISS * own)), float(np.hypot(worst, NORMAL_95 * own)), left_out)
        for (mean, worst, left_out), own in zip(stated_errors(process), doubt, strict=True)
    )
    return replace(process, level_doubt=doubt, stated=tuple(stated))
