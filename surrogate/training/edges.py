"""Whether pseudo points help, and from which source: judged by leaving out the samples at the edges."""

from collections.abc import Callable, Sequence

import numpy as np

from surrogate.gp.posterior import Posterior
from surrogate.prediction.features import JointFeatureMap
from surrogate.training import pseudo
from surrogate.training.known_points import KnownPoints, brace_limit, coarse_runs
from surrogate.training.pseudo import Source
from surrogate.training.selection import Choice, fold_of

_FOLDS = 4
_SHELL = 0.3  # the share of the samples that a fold leaves out
_MOST_ROWS = 600
_FEWEST_TO_JUDGE = 25
_MOST_TO_GAIN = 150
_CLOSE_PRIORS = ("S_ini", "S_op")  # the others' pseudo points have doubled the error in the margin
# The greatest mean error at the edges, over all folds and in any one, as a share of that without a source.
# A source that guesses often passes a low bar by luck, and then does harm in the margin.
_KNOWN_BAR, _GUESSED_BAR = (0.95, 1.05), (0.8, 1.0)
_REFUTED = 1.25


def steadied(
    choice: Choice, posterior: Posterior, source: Source | None
) -> tuple[Posterior, pseudo.PseudoPoints | None]:
    """The posterior with pseudo points from a source, and those points."""
    placed = None if source is None else pseudo.place(posterior, choice.standardised, [source]).get(source)
    return (posterior if placed is None else placed.steady(posterior)), placed


def _shells(points: np.ndarray) -> list[np.ndarray]:
    """For each fold, whether a sample is among the outermost along that fold's share of the features."""
    away = np.abs(points - np.median(points, axis=0))
    away += 1e-6 * np.random.default_rng(0).random(len(points))[:, None]  # breaks the ties of a grid
    outermost = [away[:, fold::_FOLDS].max(axis=1) for fold in range(min(_FOLDS, points.shape[1]))]
    return [distance > np.quantile(distance, 1 - _SHELL) for distance in outermost]


def leans_on_prior(choice: Choice) -> bool:
    """Whether joints are too few to test their own edges, and have a prior that is safe to lean on."""
    feature_map = choice.standardised.feature_map
    is_rotation = isinstance(feature_map, JointFeatureMap) and feature_map.quantity in _CLOSE_PRIORS
    return is_rotation and len(choice.standardised) < _FEWEST_TO_JUDGE


def can_gain(count: int) -> bool:
    """Whether so many samples leave something for a known limit or coarse runs to add."""
    return count <= _MOST_TO_GAIN


def _known(choice: Choice, tick: Callable[[], None], *, forced: bool) -> KnownPoints | None:
    """FE runs take seconds, so they are made only if the user asks for pseudo points."""
    feature_map, count = choice.standardised.feature_map, len(choice.standardised)
    if not (can_gain(count) and (forced or count >= _FEWEST_TO_JUDGE)):
        return None
    rows = pseudo.candidates(feature_map, choice.standardised.rows)
    limit = brace_limit(feature_map, rows[: pseudo.COUNT])
    return limit or (coarse_runs(feature_map, rows, pseudo.COUNT, tick) if forced else None)


def _edge_errors(
    choice: Choice, sources: Sequence[Source], tick: Callable[[], None]
) -> dict[Source | None, np.ndarray]:
    """For each source and for none, each fold's mean and worst error, as (2, folds)."""
    standardised = choice.standardised[choice.standardised.some(_MOST_ROWS)]
    part = Choice(standardised, choice.kernel)
    errors: dict[Source | None, list[tuple[float, float]]] = {source: [] for source in (None, *sources)}
    for shell in _shells(standardised.points):
        tick()
        fold, edge = fold_of(part, np.flatnonzero(~shell), tick), standardised[np.flatnonzero(shell)]
        posterior = fold.posterior()
        placed = pseudo.place(posterior, fold.standardised, sources)
        for source, found in errors.items():
            tried = placed[source].steady(posterior) if source in placed else posterior
            missed = edge.errors(tried.mean(edge.points))
            found.append((missed.mean(), missed.max()))
    return {source: np.array(found).T for source, found in errors.items()}


def _helps(source: Source, errors: np.ndarray, without: np.ndarray) -> bool:
    """A lower mean error, no greater worst error, and no fold in which the source does harm."""
    gain, harm = _KNOWN_BAR if isinstance(source, KnownPoints) else _GUESSED_BAR
    return bool(
        errors[0].sum() < gain * without[0].sum()
        and errors[1].max() <= without[1].max()
        and (errors[0] <= harm * without[0]).all()
    )


def best_source(choice: Choice, tick: Callable[[], None], *, forced: bool) -> Source | None:
    """The source that predicts the edges best. Unless `forced`, it must clearly beat having none.

    A few rows at the edges rank the sources poorly, so known points come first unless they fail there.
    """
    known = _known(choice, tick, forced=forced)
    if known is not None and len(choice.standardised) < _FEWEST_TO_JUDGE:
        return known
    if leans_on_prior(choice):
        return "prior"
    sources: list[Source] = [*pseudo.sources_for(choice.standardised.feature_map), *filter(None, [known])]
    errors = _edge_errors(choice, sources, tick)
    if not forced:
        sources = [source for source in sources if _helps(source, errors[source], errors[None])]
    if known in sources and errors[known][0].sum() < _REFUTED * errors[None][0].sum():
        return known
    return min(sources, key=lambda source: errors[source][0].sum(), default=None)
