"""Which samples to leave out together, so that they are as hard to predict as a query is.

A row that is left out of a grid or a cluster keeps close neighbours that a query does not have, so its miss
flatters the model. The choice rests on the GP's variances alone, and so not on the results.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surrogate.gp.posterior import Posterior
from surrogate.prediction.domain import Domain
from surrogate.prediction.features import spread_points
from surrogate.prediction.joint_priors import ARRAYS
from surrogate.prediction.levels import Levels
from surrogate.training.blocks import Blocks, HeldOut
from surrogate.training.standardised import Standardised, members

_QUERIES = 256
_FEWEST_QUERIES = 16
_MOST_ROWS = 1500
_STEPPED = 0.1  # levels count if lying between them makes this share of a query's variance
_CROWDED = 1.4  # samples are clustered if queries are so many times less certain than rows left out
_CLUSTER_SIZES = (2, 4, 6, 8, 12, 16, 32, 64)
_FEWEST_SPECIMENS = 5
_EVEN = 0.6  # levels are evenly spaced if a query is at most this share as uncertain as a hidden inner level


@dataclass(frozen=True, eq=False)
class Trial:
    """`blocks` of samples that are left out in turn, and the part of a query's `variance` that they judge.

    `inner` counts the levels of a factor if the blocks are its inner levels, and is 0 otherwise.
    """

    variance: float
    blocks: Sequence[np.ndarray]
    held_out: HeldOut
    inner: int = 0

    @property
    def ratio(self) -> float:
        """What carries its misses over to the queries."""
        return float(np.sqrt(self.variance)) / self.held_out.doubt


@dataclass(frozen=True, eq=False)
class Trials:
    """`by_rows` has each sample as it is predicted when rows are left out at random; by default, singly."""

    standardised: Standardised
    posterior: Posterior
    domain: Domain
    by_rows: HeldOut | None = None

    def _possible(self, rows: np.ndarray) -> np.ndarray:
        return rows[np.broadcast_to(self.domain.feature_map.admissible(list(rows.T), ARRAYS), len(rows))]

    def _inside(self, rows: np.ndarray) -> np.ndarray:
        rows = self._possible(rows)
        return rows[self.domain.contains(rows)]

    def _doubt(self, rows: np.ndarray) -> float:
        """The GP's mean standard deviation at some rows."""
        rows = self._possible(rows)
        if not len(rows):
            return 0.0
        return float(np.sqrt(self.posterior.variance(self.standardised.locate(rows)[0])).mean())

    def _drawn(self, count: int) -> np.ndarray:
        """Samples at random, from those on the levels if there are any."""
        off = self.standardised.factors.off_levels
        return np.random.default_rng(0).choice(np.flatnonzero(~off | off.all()), count)

    def _changed(self, at: int, values: np.ndarray) -> np.ndarray:
        """Some samples, with other values of one factor."""
        factors, index = self.standardised.factors, self._drawn(len(values))
        changed = factors.sampled[index]
        changed[:, at] = values
        return factors.moved(index, changed)

    def _stays(self, at: int) -> bool:
        """Whether the domain ends at the two levels of a factor."""
        levels = self.standardised.factors.free[at].levels
        if not (self.domain.gaps and levels and len(levels) == 2):
            return False
        halfway = np.full(_FEWEST_QUERIES, (levels.highest[0] + levels.lowest[1]) / 2)
        return 2 * len(self._inside(self._changed(at, halfway))) < len(halfway)

    @cached_property
    def queries(self) -> np.ndarray:
        """Rows spread evenly over the domain. There are none if it is too thin to find enough."""
        factors, index = self.standardised.factors, self._drawn(8 * _QUERIES)
        values, unit = factors.sampled[index], spread_points(len(index), len(factors.free) or 1)
        for at, factor in enumerate(factors.free):
            if factor.levels and self._stays(at):
                level, share = np.divmod(2 * unit[:, at], 1)
                low, high = (
                    ends[level.astype(int)] for ends in (factor.levels.lowest, factor.levels.highest)
                )
                values[:, at] = low + share * (high - low)
            else:
                span = {factor.name: (factors.sampled[:, at].min(), factors.sampled[:, at].max())}
                values[:, at] = factors.feature_map.between(factor.name, unit[:, at], span)
        rows = self._inside(factors.moved(index, values))[:_QUERIES]
        return rows if len(rows) >= _FEWEST_QUERIES else rows[:0]

    @cached_property
    def _variance(self) -> float:
        return self._doubt(self.queries) ** 2

    @cached_property
    def _blocks(self) -> Blocks:
        return Blocks(self.standardised, self.posterior.kernel, _MOST_ROWS)

    def _step(self, at: int, levels: Levels) -> float:
        """The variance that a query gains by lying between the levels of a factor."""
        wanted = self.standardised.factors.free[at].values(self.queries)
        between, on_level = (self._doubt(self._changed(at, one)) for one in (wanted, levels.nearest(wanted)))
        return max(between**2 - on_level**2, 0.0)

    def _of_levels(self, levels: Levels, variance: float) -> Trial:
        """The inner levels, or all of them if a query lies much farther from a level than those do."""
        blocks = levels.members
        inner = Trial(variance, blocks[1:-1], self._blocks.left_out(blocks[1:-1]), len(levels))
        if inner.held_out.tested.any() and inner.ratio <= _EVEN:
            return inner
        return Trial(variance, blocks, self._blocks.left_out(blocks))

    @cached_property
    def levels(self) -> dict[str, Trial]:
        """A trial for each factor with levels, if lying between them matters."""
        if not len(self.queries):
            return {}
        steps = {
            factor.name: (factor.levels, self._step(at, factor.levels))
            for at, factor in enumerate(self.standardised.factors.free)
            if factor.levels and not self._stays(at)
        }
        if sum(variance for _, variance in steps.values()) <= _STEPPED * self._variance:
            return {}
        trials = {name: self._of_levels(*step) for name, step in steps.items()}
        return {name: trial for name, trial in trials.items() if trial.held_out.tested.any()}

    def _closest(self, variance: float, choices: Iterable[Sequence[np.ndarray]]) -> Trial:
        """The blocks that leave a sample most nearly as uncertain as a query."""
        trials = (Trial(variance, blocks, self._blocks.left_out(blocks)) for blocks in choices)
        return min(trials, key=lambda trial: abs(np.log(trial.ratio)))

    def _clusters(self) -> Iterator[list[np.ndarray]]:
        from scipy.cluster.hierarchy import fcluster, ward

        index = self._blocks.index
        tree = ward(self.standardised.points[index])
        for count in sorted({max(len(index) // size, 3) for size in _CLUSTER_SIZES}):
            yield [index[group] for group in members(fcluster(tree, count, "maxclust"))]

    @cached_property
    def rest(self) -> Trial:
        """For the variance that the `levels` leave: clusters if the samples are crowded, else no blocks."""
        standardised, variance = self.standardised, self._variance
        if self.levels:
            variance -= sum(trial.variance for trial in self.levels.values())
            variance = max(variance, self._doubt(standardised.rows[standardised.some(_QUERIES)]) ** 2)
        by_rows = self.by_rows or self._blocks.left_out(list(self._blocks.index[:, None]))
        if (rows := Trial(variance, (), by_rows)).ratio <= _CROWDED:
            return rows
        # The rows of one specimen, such as its load steps, share a level. They make the best cluster.
        stepped = (factor.levels for factor in standardised.factors.free)
        specimens = [levels.members for levels in stepped if levels and len(levels) >= _FEWEST_SPECIMENS]
        if specimens and 0.5 < (found := self._closest(variance, specimens)).ratio < 2:
            return found
        return self._closest(variance, self._clusters())

    @cached_property
    def strays(self) -> Trial | None:
        """The rows that lie between levels, each by itself. They stand where queries do."""
        blocks = list(np.flatnonzero(self.standardised.factors.off_levels)[:, None]) if self.levels else []
        held_out = self._blocks.left_out(blocks)
        return Trial(self._variance, blocks, held_out) if held_out.tested.any() else None

    @property
    def left_out(self) -> str | None:
        """What is left out in turn, unless that is single rows."""
        parts = [f"whole levels of {', '.join(self.levels)}"] if self.levels else []
        return " and ".join(parts + ["whole clusters"] * bool(self.rest.blocks)) or None
