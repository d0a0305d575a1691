"""Choosing scales and kernel by the error on samples left out, and finding the samples that do not fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from surrogate.gp.hyperparameters import first_guess, fit_kernel
from surrogate.gp.kernels import Kernel
from surrogate.gp.posterior import Posterior, condition, improbability
from surrogate.prediction.features import Categories, FeatureMap
from surrogate.training.blocks import Blocks
from surrogate.training.factors import Factors
from surrogate.training.standardised import Standardised, standardise

_TRIAL_ROWS = 250  # a candidate's kernel is fitted to so many samples
_TUNING_ROWS = 1100  # and the chosen one's to so many
_RETUNE_ROWS = 200  # up to so many samples, each fold refits the kernel, as one sample can sway it
_ROWS_PER_FEATURE = 8  # with fewer, each fold fits its own kernel from the start


@dataclass(frozen=True, eq=False)
class Choice:
    """Standardised samples with the kernel fitted to them."""

    standardised: Standardised
    kernel: Kernel

    @property
    def is_sparse(self) -> bool:
        """Whether there are so few samples to each feature that the kernel remembers them."""
        return len(self.standardised) < _ROWS_PER_FEATURE * self.standardised.points.shape[1]

    def posterior(self) -> Posterior:
        standardised = self.standardised
        return condition(
            self.kernel,
            standardised.points,
            standardised.responses,
            standardised.scatter,
            exact=standardised.exact,
        )

    def leave_one_out_error(self, unscored: np.ndarray | Sequence[int] = ()) -> float:
        """Mean relative error on at most `_TUNING_ROWS` samples. The `unscored` only help to predict."""
        index = self.standardised.some(_TUNING_ROWS)
        part = replace(self.standardised[index], exact=True)
        posterior = Choice(part, self.kernel).posterior()
        misses = posterior.weights / np.sum(posterior.whitener**2, axis=0)
        return float(part.errors(part.responses - misses)[~np.isin(index, unscored)].mean())

    def level_error(self) -> float | None:
        """Mean relative error when inner levels are left out whole; None unless some input has them."""
        standardised = self.standardised
        found = [factor.levels for factor in standardised.factors.free]
        if not (stepped := [levels.members[1:-1] for levels in found if levels and len(levels) > 2]):
            return None
        blocks = Blocks(standardised, self.kernel, _TUNING_ROWS)
        errors = [standardised.errors(one.means)[one.tested] for one in map(blocks.left_out, stepped)]
        return math.hypot(*(float(part.mean()) for part in errors if len(part)))

    def kernel_score(self) -> float:
        """Compares kernels, lower being better. The likelihood steadies the noisy leave-one-out error.

        On a grid the Gaussian kernel is too sure of what lies between the levels, so it must be far better.
        """
        if (error := self.level_error()) is not None:
            return math.log(error * (2.0 if self.kernel.family == "gaussian" else 1.0) + 1e-300)
        part = self.standardised[self.standardised.some(_TUNING_ROWS)]
        surprise = improbability(self.kernel, part.points, part.responses, part.scatter)
        return float(np.log(self.leave_one_out_error() + 1e-300) + surprise / len(part))


def tune(
    standardised: Standardised,
    start: Kernel,
    tick: Callable[[], None],
    *,
    most: int = _TUNING_ROWS,
    steps: int = 60,
) -> Choice:
    """Fit the kernel to at most `most` of the samples."""
    part = standardised[standardised.some(most)]
    return Choice(
        standardised, fit_kernel(start, part.points, part.responses, part.scatter, steps=steps, tick=tick)
    )


def fold_of(choice: Choice, index: np.ndarray, tick: Callable[[], None]) -> Choice:
    """Some of the samples, with a kernel that owes as little to the others as is worth the time."""
    part, (count, features) = choice.standardised[index], choice.standardised.points.shape
    if choice.is_sparse:
        return tune(part, first_guess(choice.kernel.family, features), tick, steps=40)
    return tune(part, choice.kernel, tick, steps=15) if count <= _RETUNE_ROWS else Choice(part, choice.kernel)


def general_feature_maps(
    inputs: tuple[str, ...],
    rows: np.ndarray,
    values: np.ndarray,
    log: bool | None = None,
    *,
    categories: Categories = (),
) -> list[FeatureMap]:
    """The scales worth trying for any table, the likeliest first. `log` forces or forbids a log target."""
    sign = 1 if (values > 0).all() else -1 if (values < 0).all() else 0
    signs = [0] if log is False or not sign else [sign] if log else [sign, 0]
    low, high = rows.min(axis=0), rows.max(axis=0)

    wide = (low > 0) & (high > 1.5 * low)
    # An input that is spread over decades, and so crowds at its low end, is always taken as a logarithm.
    crowded = wide & (high > 100 * low) & (np.median(rows, axis=0) < 0.1 * high)
    floors = [tuple(np.where(logged, low / 1e3, 0.0).tolist()) for logged in (crowded, wide)]
    ratios = Factors.of(FeatureMap(inputs, 0, floors[1]).with_categories(categories), rows).ratios
    offered = (FeatureMap(inputs, sign, floor, ratios) for sign in signs for floor in floors)
    return list(dict.fromkeys(one.with_categories(categories) for one in offered))


def _scale_score(choice: Choice) -> float:
    """A log scale keeps the sign, so a linear one must be clearly better; on few samples, by far."""
    handicap = (
        1.0 if choice.standardised.feature_map.sign else 1.05 if len(choice.standardised) >= 50 else 2.0
    )
    return handicap * (choice.level_error() or choice.leave_one_out_error())


def choose(
    feature_maps: Sequence[FeatureMap],
    families: Sequence[str],
    rows: np.ndarray,
    values: np.ndarray,
    groups: np.ndarray,
    tick: Callable[[], None],
) -> Choice:
    """Try each feature map with the first kernel family, then the other families with the best map."""

    def trial(standardised: Standardised, family: str) -> Choice:
        return tune(standardised, first_guess(family, standardised.points.shape[1]), tick, most=_TRIAL_ROWS)

    trials = [
        trial(standardise(feature_map, rows, values, groups), families[0]) for feature_map in feature_maps
    ]
    best = min(trials, key=_scale_score) if trials[1:] else trials[0]
    if len(best.standardised) >= 20 and families[1:]:
        best = min(
            [best, *(trial(best.standardised, family) for family in families[1:])], key=Choice.kernel_score
        )
    return tune(best.standardised, best.kernel, tick) if len(best.standardised) > _TRIAL_ROWS else best


def _misses_one_by_one(choice: Choice, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Leave-one-out misses, their scores, and which samples are left when the worst go one by one.

    Taking a sample out before the next is scored keeps an outlier from tainting its neighbours.
    """
    standardised, whitener = choice.standardised, choice.posterior().whitener
    precision = whitener.T @ whitener
    misses, scores = np.zeros(len(standardised)), np.zeros(len(standardised))
    left = np.ones(len(standardised), bool)
    for _ in range(count + 1):
        own = precision.diagonal()[left]
        misses[left] = (precision @ standardised.responses)[left] / own
        scores[left] = np.abs(misses[left]) / np.sqrt(
            np.maximum(1 / own - standardised.scatter[left], choice.kernel.noise)
        )
        worst = np.flatnonzero(left)[scores[left].argmax()]
        precision -= np.outer(precision[worst], precision[worst] / precision[worst, worst])
        left[worst] = False
    return misses, scores, left


def suspects(choice: Choice, *, least_score: float, least_error: float) -> np.ndarray:
    """Samples that the others miss by `least_score` times the usual, and by a relative `least_error`."""
    standardised = choice.standardised
    if len(standardised) < 8:
        return np.zeros(0, int)
    if standardised.exact:
        misses, scores, usual = _misses_one_by_one(choice, min(len(standardised) // 20 + 1, 30))
    else:
        posterior = choice.posterior()
        misses = standardised.responses - posterior.mean(standardised.points)
        scores = np.abs(misses) / np.sqrt(posterior.variance(standardised.points))
        usual = scores <= np.quantile(scores, 0.95)
    typical = np.sqrt(np.mean(scores[usual] ** 2))
    errors = standardised.errors(standardised.responses - misses)
    return np.flatnonzero(~usual & (scores > least_score * typical) & (errors > least_error))
