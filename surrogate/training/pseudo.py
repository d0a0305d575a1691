"""Pseudo points: synthetic observations that steady a GP where its samples thin out or end.

Garifullin (2019, 2.9) made them by hand from low-order polynomials. Here they stand in and around the sampled
ranges, and have one of three sources that guess from the samples:

- "polynomial": a ridge polynomial, chosen by leave-one-out error;
- "nearest sample": the response levels off where the samples end, and a joint follows its prior from there;
- "prior": a joint's formula, at the samples' mean ratio to it.

The sources of `known_points` bring their own places and values.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from surrogate.gp.posterior import Posterior
from surrogate.prediction.domain import sampled_ranges
from surrogate.prediction.features import FeatureMap, JointFeatureMap, spread_points
from surrogate.prediction.joint_priors import ARRAYS
from surrogate.training.known_points import KnownPoints
from surrogate.training.standardised import Standardised

COUNT = 48
MARGIN = 0.2  # of each range, on both sides
_CANDIDATES = 256
_DISTRUST = 4.0  # a pseudo point's least noise variance, in units of its source's own
_MOST_TERMS = 250
_MOST_ROWS = 2000

Source = str | KnownPoints


@dataclass(frozen=True, eq=False)
class PseudoPoints:
    """Rows (n, inputs), their standardised features and responses, and their noise variances."""

    rows: np.ndarray
    points: np.ndarray
    responses: np.ndarray
    noise: np.ndarray

    def steady(self, posterior: Posterior) -> Posterior:
        return posterior.with_pseudo_points(self.points, self.responses, self.noise)


def sources_for(feature_map: FeatureMap) -> tuple[str, ...]:
    """On top of a joint's prior a polynomial runs wild in the margin, so it is not offered there."""
    has_prior = isinstance(feature_map, JointFeatureMap) and feature_map.quantity
    return "nearest sample", "prior" if has_prior else "polynomial"


def candidates(feature_map: FeatureMap, rows: np.ndarray) -> np.ndarray:
    """Rows that can exist, spread over the sampled ranges and a margin around them."""
    ranges = sampled_ranges(feature_map, rows)
    drawn = feature_map.draw((1 + 2 * MARGIN) * spread_points(_CANDIDATES, rows.shape[1]) - MARGIN, ranges)
    drawn = drawn[np.broadcast_to(feature_map.admissible(list(drawn.T), ARRAYS), len(drawn))]
    measures = feature_map.measures(list(drawn.T), ARRAYS)
    near = np.ones(len(drawn), bool)
    for name in set(feature_map.open_below) & set(measures):
        near &= measures[name] <= (1 + MARGIN) * ranges[name][1]
    return drawn[near]


def _polynomial(points: np.ndarray, responses: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Value and error variance at `at` of the best ridge polynomial of degree 1 to 3."""
    from sklearn.linear_model import RidgeCV
    from sklearn.preprocessing import PolynomialFeatures

    step = len(points) // _MOST_ROWS + 1
    varying = np.ptp(points, axis=0) > 0
    points, responses, at = points[::step, varying], responses[::step], at[:, varying]
    fits = []
    for degree in (1, 2, 3):
        if degree == 1 or comb(points.shape[1] + degree, degree) <= min(len(points) / 1.5, _MOST_TERMS):
            expand = PolynomialFeatures(degree, include_bias=False).fit(points).transform
            fits.append((RidgeCV(alphas=np.logspace(-5, 2, 8)).fit(expand(points), responses), expand))
    ridge, expand = max(fits, key=lambda fit: fit[0].best_score_)
    terms, wanted = expand(points), expand(at)
    centred, away = terms - terms.mean(axis=0), wanted - terms.mean(axis=0)
    information = centred.T @ centred + ridge.alpha_ * np.eye(terms.shape[1])
    leverage = np.einsum("ij,ji->i", away, np.linalg.solve(information, away.T))
    return ridge.predict(wanted), -ridge.best_score_ * (1 + leverage)


def _signed_polynomial(standardised: Standardised, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For a target of one sign on a linear scale it is fitted to logarithms, so that it keeps that sign."""
    points, responses = standardised.points, standardised.responses
    if standardised.feature_map.sign or standardised.span is not None:
        return _polynomial(points, responses, at)
    zero = -standardised.scaling.level / standardised.scaling.spread
    sizes = np.log(np.abs(responses - zero) + 1e-300)
    logs, variance = _polynomial(points, sizes, at)
    size = np.exp(np.clip(logs, sizes.min() - 2, sizes.max() + 2))
    return zero + np.sign(responses[0] - zero) * size, variance * size**2


def _read_off(
    source: str, posterior: Posterior, standardised: Standardised, at: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A source's responses at some points, and their error variances. The samples' own variance is 1."""
    if source == "polynomial":
        return _signed_polynomial(standardised, at)
    if source == "prior":
        return np.full(len(at), standardised.responses.mean()), np.full(len(at), 4.0)
    from scipy.spatial import KDTree

    stretch = posterior.kernel.stretch
    nearest = KDTree(standardised.points * stretch).query(at * stretch)[1]
    return standardised.responses[nearest], np.full(len(at), 2.0)


def _as_known(known: KnownPoints, posterior: Posterior, standardised: Standardised) -> PseudoPoints:
    """A bias is found by generalised least squares, so mostly where the samples know the response."""
    scaling, (points, scale) = standardised.scaling, standardised.locate(known.rows)
    values = known.values
    noise = np.full(len(points), (known.deviation / scaling.spread) ** 2 + posterior.kernel.noise)
    if known.biased:
        weights = np.linalg.solve(posterior.covariance(points) + np.diag(noise), np.ones(len(points)))
        expected = scaling.response(posterior.mean(points))
        for _ in range(4):  # a cushion makes the response a little less than logarithmic
            values = values * np.exp(weights @ (expected - scale.response(values)) / weights.sum())
    return PseudoPoints(known.rows, points, (scale.response(values) - scaling.level) / scaling.spread, noise)


def place(
    posterior: Posterior, standardised: Standardised, sources: Sequence[Source]
) -> dict[Source, PseudoPoints]:
    """Each source's pseudo points, at the places where it adds most to the GP. There may be no place."""
    rows = candidates(standardised.feature_map, standardised.rows)
    if not len(rows) or not np.ptp(standardised.points, axis=0).any():
        return {}
    at = standardised.locate(rows)[0]
    doubt = posterior.variance(at)
    placed: dict[Source, PseudoPoints] = {}
    for source in sources:
        if isinstance(source, KnownPoints):
            placed[source] = _as_known(source, posterior, standardised)
            continue
        values, variance = _read_off(source, posterior, standardised, at)
        noise = _DISTRUST * (variance + posterior.kernel.noise)
        chosen = np.argsort(noise / doubt, kind="stable")[:COUNT]
        # The better the real samples know a place, the less a pseudo point there is believed.
        yielding = np.maximum(np.median(doubt[chosen]) / doubt[chosen], 1.0)
        placed[source] = PseudoPoints(rows[chosen], at[chosen], values[chosen], noise[chosen] * yielding)
    return placed
