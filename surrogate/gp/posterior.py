"""The Gaussian process given its samples: exact up to `EXACT_LIMIT` of them, on inducing points beyond."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import dist
from operator import mul

import numpy as np

from surrogate.gp.kernels import Kernel, chunks, left_factor, right_factor

EXACT_LIMIT = 2500
INDUCING_POINTS = 1000
_INDUCING_CANDIDATES = 4000
_BLOCK = 48
_STRIP = 96  # rows; for one column, fewer products count for more than the zeros that they read
_LARGE_CHUNK = 1_000_000  # cells; for products that gain more from size than from the cache


class _Cholesky:
    """L·Lᵀ = covariance + diagonal, solved in blocks: scipy's triangular solver is slow to import."""

    def __init__(self, covariance: np.ndarray, diagonal: np.ndarray | float) -> None:
        covariance[np.diag_indices_from(covariance)] += diagonal
        self.lower = np.linalg.cholesky(covariance)

    def _diagonal_inverses(self, size: int) -> list[tuple[slice, np.ndarray]]:
        blocks = [slice(start, start + size) for start in range(0, len(self.lower), size)]
        return [(block, np.tril(np.linalg.inv(self.lower[block, block]))) for block in blocks]

    @cached_property
    def inverses(self) -> list[tuple[slice, np.ndarray]]:
        return self._diagonal_inverses(_BLOCK)

    def forward(self, columns: np.ndarray) -> np.ndarray:
        """L⁻¹·columns, in place."""
        for block, inverse in self.inverses:
            columns[block] = inverse @ (
                columns[block] - self.lower[block, : block.start] @ columns[: block.start]
            )
        return columns

    @cached_property
    def _strips(self) -> list[tuple[slice, slice, np.ndarray]]:
        return [
            (block, slice(block.stop), np.hstack([-inverse @ self.lower[block, : block.start], inverse]))
            for block, inverse in self._diagonal_inverses(_STRIP)
        ]

    def forward_one(self, column: np.ndarray) -> np.ndarray:
        """The twin of `forward` for one column, with one product for each block."""
        for block, known, strip in self._strips:
            column[block] = strip.dot(column[known])
        return column

    def backward(self, columns: np.ndarray) -> np.ndarray:
        """L⁻ᵀ·columns, in place."""
        for block, inverse in reversed(self.inverses):
            columns[block] = inverse.T @ (
                columns[block] - self.lower[block.stop :, block].T @ columns[block.stop :]
            )
        return columns


@dataclass(frozen=True, eq=False)
class Posterior:
    """The mean is k(x, centres)·weights, and the variance k(x, x) − |W·k(anchors, x)|².

    The anchors are the first centres: the real samples, or the inducing points. Pseudo points follow them,
    so they move the mean and never narrow the interval.
    """

    kernel: Kernel
    centres: np.ndarray  # (m, d)
    weights: np.ndarray  # (m,)
    scatter: np.ndarray  # variance of each anchor on top of the kernel's noise, from repeats that disagree
    inducing_whitener: np.ndarray | None = None  # W, if it does not follow from the anchors alone

    @property
    def anchors(self) -> np.ndarray:
        return self.centres[: len(self.scatter)]

    @cached_property
    def _factor(self) -> _Cholesky:
        return _Cholesky(self.kernel(self.anchors, self.anchors), self.kernel.noise + self.scatter)

    @cached_property
    def whitener(self) -> np.ndarray:
        """W. For the exact process, WᵀW is the inverse of the samples' covariance."""
        if self.inducing_whitener is not None:
            return self.inducing_whitener
        return self._factor.forward(np.eye(len(self.scatter)))

    @cached_property
    def _folded(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """The centres' distance factor, their weights, and the trend's slopes and level."""
        kernel = self.kernel
        slopes = kernel.slope_variance * (self.weights @ self.centres)
        return (
            right_factor(self.centres * kernel.stretch),
            kernel.variance * self.weights,
            slopes,
            float(self.weights.sum()),
        )

    def mean(self, points: np.ndarray) -> np.ndarray:
        """Mean at points (n, d)."""
        right, weights, slopes, level = self._folded
        left = left_factor(points * self.kernel.stretch)
        mean = points @ slopes + level
        for rows in chunks(len(points), len(weights)):
            mean[rows] += self.kernel.correlation(left[rows] @ right) @ weights
        return mean

    def quick_mean(self, centre: np.ndarray, gain: np.ndarray) -> Callable[[Sequence[float]], float]:
        """The scalar twin of `mean`: a function of one row of raw features, with the fewest numpy calls.

        Its points are (features − centre)·gain, without the features whose gain is zero.
        """
        right, weights, slopes, level = self._folded
        varies, stretch = gain > 0, gain.copy()
        stretch[varies] *= self.kernel.stretch
        # One product gives the squared distances and, as a last column, the trend.
        factor = np.zeros((len(gain) + 2, len(weights) + 1))
        factor[[*varies, True, True]] = np.column_stack(
            [right, [*(slopes / self.kernel.stretch), 0.0, level]]
        )
        factor[-1] -= (centre * stretch) @ factor[:-2]
        gains, origin, correlation = (
            stretch.tolist(),
            tuple((centre * stretch).tolist()),
            self.kernel.correlation,
        )

        def mean(features: Sequence[float]) -> float:
            stretched = tuple(map(mul, features, gains))
            products = np.array((*stretched, dist(stretched, origin) ** 2, 1.0)).dot(factor)
            return products.item(-1) + float(correlation(products[:-1]).dot(weights))

        return mean

    def at_one(self, point: np.ndarray) -> tuple[float, float]:
        """The twin of `mean` and `variance` for one point (d,), which share its distances."""
        (right, weights, slopes, level), kernel, count = self._folded, self.kernel, len(self.scatter)
        stretched = point * kernel.stretch
        local = kernel.correlation(np.concatenate((stretched, (stretched.dot(stretched), 1.0))).dot(right))
        mean = float(local.dot(weights)) + float(point.dot(slopes)) + level
        covariance = local[:count] * kernel.variance
        covariance += self.anchors.dot(point * kernel.slope_variance)
        covariance += 1.0
        exact = self.inducing_whitener is None
        explained = self._factor.forward_one(covariance) if exact else self.whitener.dot(covariance)
        whole = kernel.variance + kernel.slope_variance * float(point.dot(point)) + 1.0
        return mean, max(whole - float(explained.dot(explained)), 0.0) + kernel.noise

    @cached_property
    def _left(self) -> np.ndarray:
        return left_factor(self.anchors * self.kernel.stretch)

    def _explained(self, points: np.ndarray) -> np.ndarray:
        """W·k(anchors, points), transposed."""
        covariance = self.kernel(self.anchors, points, self._left)
        return (
            self._factor.forward(covariance) if self.inducing_whitener is None else self.whitener @ covariance
        ).T

    def variance(self, points: np.ndarray) -> np.ndarray:
        """Variance of a new sample at points (n, d), its noise included."""
        variance = self.kernel.diagonal(points)
        for rows in chunks(len(points), len(self.scatter), _LARGE_CHUNK):
            explained = self._explained(points[rows])
            variance[rows] -= np.einsum("ij,ij->i", explained, explained)
        return np.maximum(variance, 0.0) + self.kernel.noise

    def covariance(self, points: np.ndarray) -> np.ndarray:
        """Covariance of the response between points (n, d), without noise."""
        explained = self._explained(points)
        return self.kernel(points, points) - explained @ explained.T

    def with_pseudo_points(self, points: np.ndarray, values: np.ndarray, noise: np.ndarray) -> "Posterior":
        """Condition the mean on further observations, each with its own noise variance."""
        own = np.linalg.solve(self.covariance(points) + np.diag(noise), values - self.mean(points))
        shift = own @ self._explained(points)
        exact = self.inducing_whitener is None
        weights = self.weights - (self._factor.backward(shift) if exact else shift @ self.whitener)
        return replace(self, centres=np.vstack([self.centres, points]), weights=np.append(weights, own))


def _exact(kernel: Kernel, points: np.ndarray, values: np.ndarray, scatter: np.ndarray) -> Posterior:
    factor = _Cholesky(kernel(points, points), kernel.noise + scatter)
    posterior = Posterior(kernel, points, factor.backward(factor.forward(values.copy())), scatter)
    posterior.__dict__["_factor"] = factor
    return posterior


def _inducing_points(kernel: Kernel, points: np.ndarray) -> np.ndarray:
    """Pick, one by one, the sample that those picked so far explain least (pivoted Cholesky)."""
    from scipy.linalg.lapack import dpstrf

    pool = points[np.random.default_rng(0).permutation(len(points))[:_INDUCING_CANDIDATES]]
    _, order, rank, _ = dpstrf(kernel(pool, pool).T, tol=kernel.noise / 100, lower=1, overwrite_a=1)
    return pool[order[: min(max(rank, 1), INDUCING_POINTS)] - 1]


def _sparse(kernel: Kernel, points: np.ndarray, values: np.ndarray, scatter: np.ndarray) -> Posterior:
    """The FITC approximation (Snelson and Ghahramani): linear in time, constant in memory."""
    inducing = _inducing_points(kernel, points)
    count = len(inducing)
    to_unit = _Cholesky(kernel(inducing, inducing), 1e-11 * (kernel.variance + 1)).forward(np.eye(count))
    precision, pull = np.eye(count), np.zeros(count)
    for rows in chunks(len(points), count, _LARGE_CHUNK):
        loads = kernel(points[rows], inducing) @ to_unit.T
        unexplained = kernel.diagonal(points[rows]) - np.einsum("ij,ij->i", loads, loads)
        deviation = np.sqrt(kernel.noise + scatter[rows] + np.maximum(unexplained, 0.0))
        loads /= deviation[:, None]
        precision += loads.T @ loads
        pull += loads.T @ (values[rows] / deviation)
    strengths, axes = np.linalg.eigh(precision)
    strengths = np.maximum(strengths, 1.0)
    weights = to_unit.T @ (axes @ (axes.T @ pull / strengths))
    return Posterior(
        kernel, inducing, weights, np.zeros(count), (axes * np.sqrt(1 - 1 / strengths)).T @ to_unit
    )


def condition(
    kernel: Kernel, points: np.ndarray, values: np.ndarray, scatter: np.ndarray, *, exact: bool
) -> Posterior:
    """Condition the process on `values` at `points` (n, d)."""
    return (_exact if exact else _sparse)(kernel, points, values, scatter)


def improbability(kernel: Kernel, points: np.ndarray, values: np.ndarray, scatter: np.ndarray) -> float:
    """The negative logarithm of the likelihood of `values` at `points`, but for a constant."""
    factor = _Cholesky(kernel(points, points), kernel.noise + scatter)
    return float(np.sum(factor.forward(values.copy()) ** 2) / 2 + np.log(factor.lower.diagonal()).sum())
