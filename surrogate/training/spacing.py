"""The error between the samples, where they stand in a grid or in clusters, or are few.

A row that is left out of a grid or a cluster keeps close neighbours that a query does not have, so its miss
flatters the model. Here whole levels or clusters are left out. That opens a wider gap than a query meets, as
does leaving out some of a few scattered rows. So the misses are carried over to the queries by the GP's own
standard deviations. The constants were set on other functions than those of the benchmark.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from surrogate.gp.calibration import Calibration
from surrogate.gp.posterior import Posterior
from surrogate.prediction.domain import Domain
from surrogate.prediction.features import FeatureMap, JointFeatureMap, spread_points
from surrogate.prediction.joint_priors import ARRAYS, NUMBERS
from surrogate.prediction.levels import Levels, find_levels
from surrogate.prediction.predictor import ROWS, StatedError
from surrogate.training.blocks import Blocks, HeldOut
from surrogate.training.selection import Choice
from surrogate.training.standardised import Standardised, members

_QUERIES = 256
_MOST_ROWS = 1500
_STEPPED = 0.1  # levels count if lying between them makes this share of a query's variance
_CROWDED = 1.4  # samples are clustered if queries are so many times less certain than rows left out
_CLUSTER_SIZES = (2, 4, 6, 8, 12, 16, 32, 64)
_PLENTY = 100  # the misses of so many scattered rows need no carrying over
_MEAN_MISS = math.sqrt(2 / math.pi)  # of a normal distribution, in standard deviations
_CLUSTER_BIAS = 1.1
_FINE_GRID = 5  # levels
# How far each kernel misjudges the gain from halving the spacing of a coarse grid, and of a fine one.
_GRID_BIAS = {"matern32": (0.75, 0.55), "matern52": (1.0, 0.75), "gaussian": (2.2, 2.2)}
_ALLOWANCE = 1.5  # on intervals: the misses of one block move together, so they are few for their number


@dataclass(frozen=True, eq=False)
class Judgement:
    """`stated` is None where the misses of single rows say all."""

    held_out: HeldOut
    calibration: Calibration
    stated: StatedError | None = None


def _with_measure(feature_map: FeatureMap, rows: np.ndarray, name: str, values: np.ndarray) -> np.ndarray:
    """The rows with one measure changed, and the others as they are."""
    changed, nowhere = rows.copy(), np.zeros((1, rows.shape[1]))
    if name in feature_map.inputs:
        changed[:, feature_map.inputs.index(name)] = values
        return changed
    for index, value in enumerate(values):
        measures = feature_map.measures(rows[index].tolist(), NUMBERS) | {name: value}
        changed[index] = feature_map.draw(nowhere, {key: (one, one) for key, one in measures.items()})[0]
    return changed


def _possible(feature_map: FeatureMap, rows: np.ndarray) -> np.ndarray:
    return rows[np.broadcast_to(feature_map.admissible(list(rows.T), ARRAYS), len(rows))]


def likely_queries(domain: Domain, count: int, seed: int = 0) -> np.ndarray:
    """Up to `count` rows, a power of two, spread evenly over the domain."""
    feature_map = domain.feature_map
    unit = spread_points(8 * count, len(feature_map.inputs), seed)
    rows = _possible(feature_map, feature_map.draw(unit, domain.ranges))
    rows = rows[domain.without_gaps().contains(rows)][:count]
    for name, (low, high) in domain.gaps.items():
        values = feature_map.measures(list(rows.T), ARRAYS)[name]
        rows = _with_measure(feature_map, rows, name, np.where(values < (low + high) / 2, low, high))
    return _possible(feature_map, rows)


def _doubt(standardised: Standardised, posterior: Posterior, rows: np.ndarray) -> float:
    """The GP's mean standard deviation at some rows."""
    rows = _possible(standardised.feature_map, rows)
    if not len(rows):
        return 0.0
    return float(np.sqrt(posterior.variance(standardised.locate(rows)[0])).mean())


def _surprise(standardised: Standardised, held_out: HeldOut) -> float:
    """The size of the misses, over the size that the GP expected."""
    return float(np.abs(held_out.scores(standardised)[held_out.tested]).mean()) / _MEAN_MISS


def _carried(
    standardised: Standardised, posterior: Posterior, queries: np.ndarray, held_out: HeldOut, left_out: str
) -> StatedError:
    """The error that the GP expects at the queries, corrected by how its expectations held so far.

    Misses smaller than expected may be luck, so they count by half. Larger ones count in full.
    """
    surprise, (points, scale) = _surprise(standardised, held_out), standardised.locate(queries)
    factor = max(surprise, math.sqrt(surprise)) * (1.0 if left_out == ROWS else _CLUSTER_BIAS)
    miss = factor * _MEAN_MISS * np.sqrt(posterior.variance(points))
    responses = standardised.scaling.response(posterior.mean(points) + np.outer([0, -1, 1], miss))
    value, lower, upper = scale.values(responses)
    base = standardised.span or np.abs(value)
    if not (scale.sign or standardised.span):  # on a linear scale an estimate may near zero; no sample does
        base = np.maximum(base, np.abs(standardised.scaling.response(standardised.responses)).min())
    mean, seen = float(np.mean(np.abs(upper - lower) / (2 * base))), _scaled_errors(standardised, held_out, 1)
    growth = mean / (seen[0] + 1e-300)
    return StatedError(mean, float(seen[1] * (max(growth, 1.0) if left_out == ROWS else growth)), left_out)


def _scaled_errors(standardised: Standardised, held_out: HeldOut, ratio: float) -> np.ndarray:
    errors = standardised.errors(held_out.means)[held_out.tested]
    return ratio * np.array([errors.mean(), errors.max()])


def _widening(standardised: Standardised, held_out: HeldOut) -> float:
    scores = held_out.scores(standardised)[held_out.tested]
    return _ALLOWANCE * max(float(np.sqrt(np.mean(scores**2))), 1.0)


def _steps(
    standardised: Standardised, posterior: Posterior, levels: Mapping[str, Levels], queries: np.ndarray
) -> dict[str, float]:
    """For each measure with inner levels, the variance that a query gains by lying between two."""
    feature_map, found = standardised.feature_map, {}
    samples = standardised.rows[np.random.default_rng(0).integers(len(standardised), size=len(queries))]
    wanted = feature_map.measures(list(queries.T), ARRAYS)
    for name, steps in levels.items():
        if len(steps) > 2:
            between, on_level = (
                _doubt(standardised, posterior, _with_measure(feature_map, samples, name, values))
                for values in (wanted[name], steps.nearest(wanted[name]))
            )
            found[name] = max(between**2 - on_level**2, 0.0)
    return found


def _grid_bias(choice: Choice, levels: Levels, held_out: HeldOut) -> float:
    """The one or two inner levels of a coarse grid may be hit by luck, so small misses count for less."""
    coarse, fine = _GRID_BIAS[choice.kernel.family]
    if len(levels) >= _FINE_GRID:
        return fine
    return coarse / min(_surprise(choice.standardised, held_out) + 1e-12, 1.0) ** 0.25


def _by_levels(
    choice: Choice, levels: Mapping[str, Levels], steps: Mapping[str, float], rest: float, by_rows: Judgement
) -> Judgement:
    """Each measure's levels speak for its part of a query's variance, and single rows for the `rest`."""
    standardised, blocks = choice.standardised, Blocks(choice.standardised, choice.kernel, _MOST_ROWS)
    parts, errors = [], []
    for name, variance in steps.items():
        held_out = blocks.left_out(members(levels[name].of_row)[1:-1])
        if held_out.tested.any():
            ratio = _grid_bias(choice, levels[name], held_out) * np.sqrt(variance) / held_out.doubt
            parts.append((variance, held_out))
            errors.append(_scaled_errors(standardised, held_out, ratio))
    stepped = sum(variance for variance, _ in parts)
    errors.append(_scaled_errors(standardised, by_rows.held_out, np.sqrt(rest) / by_rows.held_out.doubt))
    widened = sum(variance * _widening(standardised, held_out) ** 2 for variance, held_out in parts)
    scale = np.sqrt((widened + rest * by_rows.calibration.scale**2) / (stepped + rest))
    shown = by_rows.held_out
    for variance, held_out in sorted(parts, key=lambda part: part[0]):
        shown = held_out.over(shown) if variance > rest / 4 else shown
    mean, worst = np.hypot.reduce(errors).tolist()
    return Judgement(
        shown,
        Calibration(float(scale), by_rows.calibration.tilt * (rest > stepped)),
        StatedError(mean, worst, f"whole levels of {', '.join(steps)}"),
    )


def _by_clusters(choice: Choice, posterior: Posterior, queries: np.ndarray, by_rows: Judgement) -> Judgement:
    """Leave out clusters of the size that makes a row as uncertain as a query is."""
    from scipy.cluster.hierarchy import fcluster, ward

    standardised, blocks = choice.standardised, Blocks(choice.standardised, choice.kernel, _MOST_ROWS)
    tree = ward(standardised.points[blocks.index])
    trials = [
        blocks.left_out([blocks.index[group] for group in members(fcluster(tree, count, "maxclust"))])
        for count in sorted({max(len(blocks.index) // size, 3) for size in _CLUSTER_SIZES})
    ]
    at_queries = _doubt(standardised, posterior, queries)
    held_out = min(trials, key=lambda trial: abs(np.log(trial.doubt / at_queries)))
    stated = _carried(standardised, posterior, queries, held_out, "whole clusters")
    calibration = replace(
        by_rows.calibration, scale=_widening(standardised, held_out), tilt=0 * by_rows.calibration.tilt
    )
    return Judgement(held_out.over(by_rows.held_out), calibration, stated)


def judge(choice: Choice, posterior: Posterior, domain: Domain, by_rows: Judgement) -> Judgement:
    """What queries in the domain will meet, given what leaving out rows at random has shown."""
    standardised, queries = choice.standardised, likely_queries(domain, _QUERIES)
    if len(queries) < _QUERIES // 16:  # the samples lie along a line, and so must the queries
        return by_rows
    levels = find_levels(standardised.feature_map, standardised.rows)
    steps, at_queries = (
        _steps(standardised, posterior, levels, queries),
        _doubt(standardised, posterior, queries),
    )
    if sum(steps.values()) > _STEPPED * at_queries**2:
        at_samples = _doubt(standardised, posterior, standardised.rows[standardised.some(_QUERIES)])
        rest = max(at_queries**2 - sum(steps.values()), at_samples**2)
        return _by_levels(choice, levels, steps, rest, by_rows)
    if at_queries > _CROWDED * by_rows.held_out.doubt:
        return _by_clusters(choice, posterior, queries, by_rows)
    # A few hard joints make much of the error of FE samples, and the GP's deviations do not foresee them.
    if len(standardised) >= _PLENTY or isinstance(standardised.feature_map, JointFeatureMap):
        return by_rows
    return replace(by_rows, stated=_carried(standardised, posterior, queries, by_rows.held_out, ROWS))
