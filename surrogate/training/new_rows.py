"""The ways in which a model takes in new rows: pooled with its own, or through a learned difference."""

from dataclasses import dataclass, replace

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.headers import name_lines
from surrogate.prediction.difference import Difference, shifted
from surrogate.prediction.predictor import Predictor, StatedError, error_span
from surrogate.prediction.records import Score
from surrogate.tables.samples import Samples
from surrogate.training.differences import Learned, comparable, corrected, learn_difference
from surrogate.training.fitting import Progress, Ticker
from surrogate.training.standardised import group_repeats
from surrogate.training.train import Findings, fit_again

_INFORMATIVE = 2.0  # a row joins the samples if its difference is known within so many of the GP's deviations
_GROSS_SCORE, _GROSS_ERROR = 8.0, 0.2  # an outlier misses by so many deviations, and by this share


@dataclass(frozen=True)
class Job:
    source: str
    align: str
    keep_outliers: bool
    progress: Progress
    findings: Findings


@dataclass(frozen=True, eq=False)
class Outcome:
    """The updated predictor, the `new` rows that it used, and their held-out estimates (3, n)."""

    predictor: Predictor
    new: Samples
    held_out: np.ndarray
    idle: int = 0  # how many of them changed nothing
    stated: StatedError | None = None  # between them, if that is more than they show

    @property
    def score(self) -> Score:
        return self.predictor.score(self.new.rows, self.held_out, self.new.values)

    @property
    def expected(self) -> Score:
        """The score, with the errors that queries between the new rows should expect."""
        score = self.score
        if self.stated is not None:
            score["mean_error"] = max(score["mean_error"], self.stated.mean)
            score["max_error"] = max(score["max_error"], self.stated.worst)
        return score


def _only(samples: Samples, index: np.ndarray) -> Samples:
    return replace(
        samples, rows=samples.rows[index], values=samples.values[index], lines=samples.lines[index]
    )


def unseen_checks(predictor: Predictor, new_rows: np.ndarray) -> np.ndarray:
    """The validation samples that are not among the new training rows."""
    groups = group_repeats(predictor.feature_map, np.vstack([predictor.checks[:, :-1], new_rows]))
    count = len(predictor.checks)
    return predictor.checks[~np.isin(groups[:count], groups[count:])]


def _carried(values: np.ndarray, start: np.ndarray, end: np.ndarray, by_ratio: bool) -> np.ndarray:
    """Values, moved as an estimate moves from `start` to `end`."""
    return values * (end / start) if by_ratio else values + (end - start)


def _pooled(
    old: Predictor, new: Samples, expected: np.ndarray, job: Job, *, keep: bool = False
) -> tuple[Predictor, np.ndarray, np.ndarray]:
    """Refit the GP with the new rows, which stand to the `expected` values as they would to its own.

    Also returns the indexes of the new rows that were kept, and their held-out estimates at their own level.
    """
    own = old.uncorrected.estimate(new.rows, bounds=False)[0]
    by_ratio = error_span(old.values) is None and bool(np.all(own * expected != 0))
    moved = not np.allclose(own, expected, rtol=1e-9, atol=0)
    count, values = len(old.rows), _carried(new.values, expected, own, by_ratio) if moved else new.values
    pooled = replace(
        new,
        rows=np.vstack([old.rows, new.rows]),
        values=np.append(old.values, values),
        lines=np.append(np.zeros(count, int), new.lines),
    )
    predictor, kept = fit_again(
        old,
        pooled,
        job.findings,
        source=job.source,
        keep_outliers=keep or job.keep_outliers,
        progress=job.progress,
    )
    added, held_out = kept[kept >= count] - count, predictor.held_out[kept >= count].T
    if moved:
        held_out = _carried(held_out, own[added], expected[added], by_ratio)
        held_out[1:].sort(axis=0)
    predictor = replace(
        predictor, domain=old.domain.widened(new.rows[added]), checks=unseen_checks(old, new.rows)
    )
    return predictor, added, held_out


def as_they_are(old: Predictor, new: Samples, job: Job, *, keep: bool = False) -> Outcome:
    predictor, added, held_out = _pooled(old, new, old.estimate(new.rows, bounds=False)[0], job, keep=keep)
    if not len(added):
        raise InputError(
            f"{job.source}: every new row is a gross outlier; check them, or pass --keep-outliers"
        )
    return Outcome(predictor, _only(new, added), held_out)


def _wild(learned: Learned, span: float) -> np.ndarray:
    """Rows far beyond the others' scatter. One drags its neighbours along, so only the worst count."""
    scores = np.abs(learned.misses) / np.hypot(
        learned.doubts, 1.48 * np.median(np.abs(learned.misses)) + 1e-12
    )
    wild = (scores > max(_GROSS_SCORE, scores.max() / 2)) & (np.abs(learned.misses) > _GROSS_ERROR * span)
    return wild & (len(wild) >= 5) & (5 * wild.sum() <= len(wild))


def _learn(old: Predictor, new: Samples, before: np.ndarray, job: Job) -> tuple[Learned, Samples]:
    """The difference, and the rows that it kept. Scatter is no reason to leave one out."""
    tick, lines, values = Ticker(job.progress, 0.0, 0.0, "learning the difference"), new.lines, new.values
    kept, agreeing = np.ones(len(lines), bool), np.sign(values * before[0])
    odd = agreeing != np.sign(np.median(agreeing))
    if error_span(old.values) is None and not job.keep_outliers and 5 * odd.sum() <= len(odd):
        kept = ~odd
    for attempt in range(3):
        learned = learn_difference(old, new.rows[kept], values[kept], before[:, kept], tick=tick)
        wild = np.flatnonzero(kept)[_wild(learned, 1.0 if learned.difference.sign else float(np.ptp(values)))]
        if not len(wild) or job.keep_outliers or attempt == 2:
            break
        kept[wild] = False
    job.findings.add_outliers(new, np.flatnonzero(~kept), left_out=True)
    job.findings.add_outliers(new, wild, left_out=False)
    return learned, _only(new, kept)


def _describe(learned: Learned, target: str, unit: str | None) -> str:
    difference = learned.difference
    before, ratio = difference.before[:, 0], bool(difference.sign)
    fitted = difference.apply(difference.rows, before[None])[0]
    low, high = np.quantile(fitted / before if ratio else fitted - before, [0, 1])
    amount = f"{low:.3g} to {high:.3g}" if learned.varies else f"{(low + high) / 2:.3g}"
    scatter = float(np.sqrt(np.mean(learned.misses**2)))
    shape = "varies over the inputs" if learned.varies else "shows no trend over the inputs"
    suffix = f" {unit}" if unit else ""
    size = f"a factor of {amount}" if ratio else amount + suffix
    around = f"{100 * scatter:.2g} %" if ratio else f"{scatter:.2g}{suffix}"
    return f"{target}: the difference {shape}: {size}, about which the rows scatter by {around}"


def _informed(
    old: Predictor, new: Samples, learned: Learned, job: Job
) -> tuple[Predictor, np.ndarray, np.ndarray]:
    """`_pooled` with those rows that know more than the GP does, once the difference is taken out of them."""
    first = len(learned.misses) - len(new.rows)  # rows before these joined in an earlier update
    held_out = learned.difference.held_out[first:].T.copy()
    useful = np.flatnonzero((learned.deviations <= _INFORMATIVE * learned.doubts)[first:])
    if not len(useful):
        return old, useful, held_out
    predictor, added, refitted = _pooled(old, _only(new, useful), held_out[0, useful], job, keep=True)
    by_ratio = bool(learned.difference.sign)
    deviations = learned.deviations[first:][useful[added]]
    held_out[:, useful[added]] = shifted(refitted, int(by_ratio), np.zeros(len(added)), deviations)
    return predictor, useful[added], held_out


def _two_level_warnings(old: Predictor, difference: Difference) -> list[str]:
    return [
        f"warning: {old.target}: the new rows have only two levels of {name}, which cannot show the "
        "difference between them. There it is a guess, and the intervals are wider; add rows at a third"
        for name in difference.gaps
        if name not in old.domain.gaps
    ]


def following_new(old: Predictor, new: Samples, job: Job, *, joining: bool = False) -> Outcome:
    """Rows with a new label or value of a constant cannot show the difference, so they are pooled after."""
    known = comparable(old, new.rows)
    if not known.any():
        return as_they_are(old, new, job)
    first = _with_difference(old, _only(new, known), job, joining=joining)
    if known.all():
        return first
    rest = as_they_are(first.predictor, _only(new, ~known), job)
    used = replace(
        new,
        rows=np.vstack([first.new.rows, rest.new.rows]),
        values=np.append(first.new.values, rest.new.values),
        lines=np.append(first.new.lines, rest.new.lines),
    )
    return Outcome(rest.predictor, used, np.hstack([first.held_out, rest.held_out]), stated=first.stated)


def _with_difference(old: Predictor, new: Samples, job: Job, *, joining: bool) -> Outcome:
    """If `joining`, the rows agree with those of the last difference, which is learned again from both."""
    earlier, samples = old.followed if joining else None, new
    if earlier is not None:
        old = replace(old, differences=old.differences[:-1])
    before = old.estimate(new.rows, bounds=True)
    if earlier is not None:
        before = np.hstack([earlier.before.T, before])
        samples = replace(
            new,
            rows=np.vstack([earlier.rows, new.rows]),
            values=np.append(earlier.values, new.values),
            lines=np.append(np.zeros(len(earlier.rows), int), new.lines),
        )
    learned, samples = _learn(old, samples, before, job)
    if not (is_new := samples.lines > 0).any():
        raise InputError(
            f"{job.source}: every new row is a gross outlier; check them, or pass --keep-outliers"
        )
    new = _only(samples, is_new)
    predictor, _, held_out = _informed(old, new, learned, job)
    difference = replace(
        learned.difference, held_out=np.vstack([learned.difference.held_out[~is_new], held_out.T])
    )
    predictor = replace(
        corrected(predictor, difference, learned.stated), domain=predictor.domain.widened(new.rows)
    )
    job.findings.add(*_two_level_warnings(old, difference))
    job.findings.add(_describe(learned, new.target, old.unit))
    if (remote := float(np.mean(difference.remoteness_of(old.rows, old.served_values) > 0.25))) > 0.25:
        job.findings.add(
            f"warning: {new.target}: {remote:.0%} of the old rows lie beyond the new ones. "
            "There the difference is a guess, and the intervals are wider"
        )
    return Outcome(predictor, new, held_out, stated=learned.stated)


def following_old(old: Predictor, new: Samples, job: Job) -> Outcome:
    before = old.estimate(new.rows, bounds=True)
    learned, new = _learn(old, new, before, job)
    job.findings.add(_describe(learned, new.target, old.unit))
    predictor, added, _ = _informed(old, new, learned, job)
    if idle := np.delete(new.lines, added).tolist():
        job.findings.add(
            f"{new.target}: at the old level, {len(idle):,} rows are less certain than the model, "
            f"and add nothing to it: {name_lines(idle)}"
        )
    difference = learned.difference
    values = _carried(new.values, difference.held_out[:, 0], difference.before[:, 0], bool(difference.sign))
    held_out = difference.before.T.copy()
    if len(added):
        held_out[:, added] = predictor.correct(new.rows[added], predictor.held_out[-len(added) :].T)
    return Outcome(predictor, replace(new, values=values), held_out, len(idle))
