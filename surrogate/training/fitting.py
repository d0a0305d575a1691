"""From clean samples to a cross-validated, calibrated predictor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sklearn.model_selection import KFold

from steelwork.errors import InputError
from surrogate.gp.calibration import calibrate
from surrogate.prediction.domain import Domain
from surrogate.prediction.features import FeatureMap
from surrogate.prediction.predictor import Predictor, error_span, relative_errors
from surrogate.training.blocks import HeldOut
from surrogate.training.edges import best_source, leans_on_prior, steadied
from surrogate.training.pseudo import Source
from surrogate.training.selection import Choice, choose, fold_of, suspects
from surrogate.training.spacing import Judgement, judge
from surrogate.training.standardised import group_repeats, members

FEWEST_SAMPLES = 5
MOST_SAMPLES = 200_000
MOST_INPUTS = 50

_PSEUDO_TOLERANCE = 1.02  # pseudo points that help at the edges may raise the error inside by so much
_FEW = 6
_CONFLICT = 0.01  # repeats further apart than this are named

Progress = Callable[[float, str], None]
KERNEL_FAMILIES = ("matern52", "gaussian", "matern32")  # in the order in which they are tried


@dataclass(frozen=True, eq=False)
class FitOutcome:
    """A predictor, and what was found on the way. Rows are indexes into those given."""

    predictor: Predictor
    distinct: int
    conflicts: list[np.ndarray]
    suspected: np.ndarray
    set_aside: np.ndarray


class Ticker:
    """Reports a stage whose number of steps is unknown, by creeping towards the stage's end."""

    def __init__(self, progress: Progress, start: float, end: float, text: str) -> None:
        self.progress, self.done, self.end, self.text = progress, start, end, text

    def __call__(self) -> None:
        self.done += (self.end - self.done) / 60
        self.progress(self.done, self.text)


def cross_validate(
    choice: Choice, source: Source | None, tick: Callable[[], None]
) -> tuple[HeldOut, HeldOut]:
    """Each sample from the fold that leaves it out: without pseudo points, and with those of a source.

    Each fold builds its pseudo points from its own training samples.
    """
    standardised = choice.standardised
    found = np.empty((3, len(standardised)))
    folds = min(len(standardised), 10 if len(standardised) <= 1500 else 5)
    for train, test in KFold(folds, shuffle=True, random_state=0).split(standardised.points):
        tick()
        fold = fold_of(choice, train, tick)
        posterior, points = fold.posterior(), standardised.points[test]
        with_pseudo = steadied(fold, posterior, source)[0]
        found[:, test] = posterior.mean(points), with_pseudo.mean(points), posterior.variance(points)
    return HeldOut(found[0], found[2]), HeldOut(found[1], found[2])


def _conflicts(choice: Choice, rows: np.ndarray, values: np.ndarray, groups: np.ndarray) -> list[np.ndarray]:
    feature_map, found = choice.standardised.feature_map, []
    at_one_size = values / np.exp(feature_map.features(rows)[1].prior)
    for index in members(groups):
        if len(index) > 1:
            same = at_one_size[index]
            if relative_errors(same.max(), same.min(), error_span(values)) > _CONFLICT:
                found.append(index)
    return found


def _check_size(target: str, rows: np.ndarray, values: np.ndarray) -> None:
    if len(rows) > MOST_SAMPLES or rows.shape[1] > MOST_INPUTS:
        raise InputError(f"{target}: more than the limit of {MOST_SAMPLES:,} rows or {MOST_INPUTS} inputs")
    if len(rows) < FEWEST_SAMPLES:
        raise InputError(f"{target}: needs at least {FEWEST_SAMPLES} usable rows, but has {len(rows)}")
    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        raise InputError(f"{target}: is {values[0]:g} in every row, so there is nothing to learn")
    if max(np.abs(rows).max(), np.abs(values).max()) > 1e100:
        raise InputError(f"{target}: a value or an input is beyond 1e100")


def _select(
    feature_maps: Callable[[np.ndarray, np.ndarray], Sequence[FeatureMap]],
    families: Sequence[str],
    rows: np.ndarray,
    values: np.ndarray,
    tick: Callable[[], None],
) -> tuple[Choice, np.ndarray] | None:
    """The best choice with the rows' groups, or None if too few samples are distinct."""
    offered = feature_maps(rows, values)
    groups = group_repeats(offered[0], rows)
    if groups.max() + 1 < FEWEST_SAMPLES or np.ptp(values) == 0:
        return None
    return choose(offered, families, rows, values, groups, tick), groups


def fit_predictor(
    target: str,
    rows: np.ndarray,
    values: np.ndarray,
    feature_maps: Callable[[np.ndarray, np.ndarray], Sequence[FeatureMap]],
    *,
    families: Sequence[str] = KERNEL_FAMILIES,
    pseudo_points: bool | None = None,
    keep_outliers: bool = False,
    progress: Progress = lambda fraction, text: None,
) -> FitOutcome:
    """Fit finite `values` (n,) at `rows` (n, inputs). `feature_maps` offers the scales to try.

    With `pseudo_points` None, validation at the edges decides. A gross outlier is set aside, unless that
    hardly helps to predict the other samples.
    """
    _check_size(target, rows, values)
    selected = _select(
        feature_maps, families, rows, values, Ticker(progress, 0.0, 0.55, "fitting the kernel")
    )
    if selected is None:
        raise InputError(f"{target}: needs at least {FEWEST_SAMPLES} rows with different inputs")
    choice, groups = selected
    conflicts = _conflicts(choice, rows, values, groups)
    kept = np.arange(len(rows))
    tick = Ticker(progress, 0.55, 0.7, "looking for outliers")
    for _ in range(0 if keep_outliers else 2):
        gross = suspects(choice, least_score=8.0, least_error=0.2)
        rest = kept[~np.isin(groups, gross)]
        cleaner = _select(feature_maps, families, rows[rest], values[rest], tick) if len(gross) else None
        if cleaner is None or cleaner[0].leave_one_out_error() > 0.8 * choice.leave_one_out_error(gross):
            break
        (choice, groups), kept = cleaner, rest
    suspected = kept[np.isin(groups, suspects(choice, least_score=6.0, least_error=0.05))]

    tick = Ticker(progress, 0.7, 1.0, "cross-validating")
    source = None if pseudo_points is False else best_source(choice, tick, forced=bool(pseudo_points))
    plain, held_out = cross_validate(choice, source, tick)
    without, with_pseudo = (choice.standardised.errors(one.means).mean() for one in (plain, held_out))
    if not (pseudo_points or leans_on_prior(choice)) and with_pseudo > _PSEUDO_TOLERANCE * without:
        source, held_out = None, plain
    predictor = _assemble(target, choice, rows[kept], values[kept], groups, held_out, source)
    set_aside = np.setdiff1d(np.arange(len(rows)), kept)
    return FitOutcome(predictor, len(choice.standardised), conflicts, suspected, set_aside)


def _allowance(choice: Choice) -> float:
    """On intervals. A few samples may all miss where the response is roughest, and no fold can show that."""
    count = len(choice.standardised)
    return max(1 + _FEW / count if count < 10 * _FEW else 1.0, 1.2 if choice.is_sparse else 1.0)


def _assemble(
    target: str,
    choice: Choice,
    rows: np.ndarray,
    values: np.ndarray,
    groups: np.ndarray,
    held_out: HeldOut,
    source: Source | None,
) -> Predictor:
    standardised = choice.standardised
    feature_map, scaling = standardised.feature_map, standardised.scaling

    def estimates(at: np.ndarray, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        return feature_map.features(at)[1].band(scaling.response(mean), scaling.spread * deviation).T

    domain, posterior = Domain.around(feature_map, rows), choice.posterior()
    by_rows = Judgement(held_out, calibrate(standardised.points, held_out.scores(standardised)))
    judged = judge(choice, posterior, domain, by_rows)
    calibration = replace(judged.calibration, scale=_allowance(choice) * judged.calibration.scale)
    deviations = calibration(standardised.points) * np.sqrt(judged.held_out.variances)
    posterior, placed = steadied(choice, posterior, source)
    listed = np.zeros((0, rows.shape[1] + 3))
    if placed is not None:
        listed = np.column_stack(
            [placed.rows, estimates(placed.rows, placed.responses, np.sqrt(placed.noise))]
        )
    return Predictor(
        target=target,
        unit=None,
        feature_map=feature_map,
        scaling=scaling,
        posterior=posterior,
        calibration=calibration,
        domain=domain,
        rows=rows,
        values=values,
        held_out=estimates(rows, judged.held_out.means[groups], deviations[groups]),
        pseudo=listed,
        checks=np.zeros((0, rows.shape[1] + 1)),
        stated=judged.stated,
        pseudo_source=None if placed is None else str(source),
    )
