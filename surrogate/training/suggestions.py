"""Which samples to run next."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from steelwork.errors import InputError
from steelwork.sections import outer_radius
from surrogate.prediction.features import FeatureMap, JointFeatureMap, spread_points
from surrogate.prediction.joint_priors import ARRAYS
from surrogate.prediction.matrix_features import MatrixFeatureMap
from surrogate.prediction.predictor import Predictor

MOST_SUGGESTIONS = 500
_CANDIDATES = 2048
_CROWDED = 0.1  # standard deviations of every feature

Allowed = Callable[[np.ndarray], np.ndarray]  # which of some rows the user can run
Fixed = Mapping[str, Sequence[float]]


def choose(predictor: Predictor, rows: np.ndarray, count: int) -> list[int]:
    """Pick, one by one, the row whose result would cut the variance summed over all the rows most.

    A GP's variance does not depend on the results, so each pick can allow for those before it.
    """
    points = predictor.locate(rows)[0]
    covariance, crowded = predictor.posterior.covariance(points), np.zeros(len(rows), bool)
    noise = predictor.posterior.kernel.noise
    picked: list[int] = []
    for _ in range(count):
        own = np.maximum(covariance.diagonal(), 0.0) + noise
        gains = np.einsum("ij,ij->i", covariance, covariance) / own
        gains[crowded] *= 1e-6  # a solver would only repeat itself, whatever noise the kernel allows for
        gains[picked] = -1.0
        best = int(gains.argmax())
        picked.append(best)
        crowded |= np.abs(points - points[best]).max(axis=1) < _CROWDED
        covariance -= np.outer(covariance[best], covariance[best] / own[best])
    return picked


def _rounded(predictor: Predictor, rows: np.ndarray) -> np.ndarray:
    """Figures to about a thousandth of each range, and whole numbers where the samples are whole."""
    rounded = rows.copy()
    for index, sampled in enumerate(predictor.rows.T):
        column = rows[:, index]
        if not np.ptp(sampled):
            rounded[:, index] = sampled[0]
        elif np.all(sampled == np.round(sampled)) and np.ptp(sampled) >= 5:
            rounded[:, index] = np.round(column)
        else:
            digits = 4 + max(int(np.log10(np.abs(sampled).max() / np.ptp(sampled))), 0)
            rounded[:, index] = [float(f"{value:.{digits}g}") for value in column]
    return rounded


def _buildable(feature_map: FeatureMap, rows: np.ndarray) -> np.ndarray:
    """Whether the corners leave each tube some flat wall."""
    size = dict(zip(feature_map.inputs, rows.T, strict=True))
    fits = np.array(feature_map.admissible(list(rows.T), ARRAYS))
    for member in "012" if "gap" in size and feature_map.radii else "01":
        fits &= size[f"b{member}"] <= size["b0"]
        if f"t{member}" in size:
            radius = size[f"r{member}"] if feature_map.radii else outer_radius(size[f"t{member}"])
            fits &= 2.2 * radius <= np.minimum(size[f"b{member}"], size[f"h{member}"])
    return fits


def candidate_rows(
    predictor: Predictor, allowed: Allowed | None = None, fixed: Fixed | None = None
) -> np.ndarray:
    """Rows spread over the sampled ranges, their faces included, that are in the domain.

    An input among the `fixed` takes only the values given for it.
    """
    feature_map = predictor.feature_map
    unit = np.clip(
        1.2 * spread_points(8 * _CANDIDATES, len(feature_map.inputs), seed=len(predictor.rows)) - 0.1, 0, 1
    )
    rows = _rounded(predictor, feature_map.draw(unit, predictor.domain.ranges))
    for name, values in (fixed or {}).items():
        rows[:, feature_map.inputs.index(name)] = np.random.default_rng(
            feature_map.inputs.index(name)
        ).choice(values, len(rows))
    if isinstance(feature_map, JointFeatureMap | MatrixFeatureMap):
        rows = rows[_buildable(feature_map, rows) & (rows >= predictor.rows.min(axis=0)).all(axis=1)]
    rows = rows[predictor.domain.without_gaps().contains(rows)]
    if allowed is not None and len(rows):
        rows = rows[allowed(rows)]
    known = set(map(tuple, predictor.rows.tolist()))
    fresh = [row for row in dict.fromkeys(map(tuple, rows.tolist())) if row not in known]
    return np.array(fresh[:_CANDIDATES]).reshape(-1, len(feature_map.inputs))


def suggest_rows(
    predictor: Predictor, count: int, allowed: Allowed | None = None, fixed: Fixed | None = None
) -> tuple[np.ndarray, float]:
    """The rows to run, best first, and the share of the model's variance that they are expected to remove."""
    if (
        isinstance(count, bool)
        or not isinstance(count, int | np.integer)
        or not 1 <= count <= MOST_SUGGESTIONS
    ):
        raise InputError(f"n: must be a whole number from 1 to {MOST_SUGGESTIONS}, not {count}")
    rows = candidate_rows(predictor, allowed, fixed)
    if len(rows) < count:
        meeting = " that meet the conditions" * (allowed is not None)
        for name, (low, high) in predictor.domain.ranges.items():
            values = (fixed or {}).get(name, ())
            if len(values) and not any(low <= value <= high for value in values):
                raise InputError(
                    f"where: {name} is outside the domain of {predictor.target}, in which it runs from "
                    f"{low:g} to {high:g}; suggestions stay inside the domain"
                )
        raise InputError(
            f"n: found only {len(rows)} new points{meeting} in the narrow domain of {predictor.target}"
        )
    picked = choose(predictor, rows, count)
    covariance = predictor.posterior.covariance(predictor.locate(rows)[0])
    observed = covariance[np.ix_(picked, picked)] + predictor.posterior.kernel.noise * np.eye(count)
    removed = np.sum(covariance[picked] * np.linalg.solve(observed, covariance[picked]))
    return rows[picked], float(np.clip(removed / np.trace(covariance), 0, 1))
