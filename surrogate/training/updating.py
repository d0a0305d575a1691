"""Adding rows to a fitted model: pooled with its own if they agree with it, else as a learned difference."""

from dataclasses import dataclass, replace

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.headers import name_lines
from steelwork.userfiles.tables import Table
from surrogate.prediction.difference import shifted
from surrogate.prediction.levels import find_levels
from surrogate.prediction.matrix_model import MatrixModel
from surrogate.prediction.model import Model
from surrogate.prediction.predictor import Predictor, StatedError, error_span
from surrogate.prediction.records import Score
from surrogate.tables.samples import Samples, further_samples, targets_in
from surrogate.training.differences import Learned, comparable, corrected, learn_difference
from surrogate.training.fitting import Progress, Ticker
from surrogate.training.matrix_models import update_matrix
from surrogate.training.new_labels import ignored_categories, with_new_labels
from surrogate.training.offsets import GROSS, Offset, find_offset, too_many_miss
from surrogate.training.records import TargetUpdate
from surrogate.training.standardised import group_repeats
from surrogate.training.train import Findings, fit_again, share, source_name

ALIGNMENTS = ("none", "old", "new")

_FEWEST_WITNESSES = 3  # rows that it takes to move a whole model unasked
_INFORMATIVE = 2.0  # a row joins the samples if its difference is known within so many of the GP's deviations
_GROSS_SCORE, _GROSS_ERROR = 8.0, 0.2  # an outlier misses by so many deviations, and by this share
_ADVICE = "--align old brings the new rows to the old level, and --align new the model to the new rows"


@dataclass(frozen=True)
class _Job:
    source: str
    align: str
    keep_outliers: bool
    progress: Progress
    findings: Findings


@dataclass(frozen=True, eq=False)
class _Outcome:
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


def _unseen_checks(predictor: Predictor, new_rows: np.ndarray) -> np.ndarray:
    """The validation samples that are not among the new training rows."""
    groups = group_repeats(predictor.feature_map, np.vstack([predictor.checks[:, :-1], new_rows]))
    count = len(predictor.checks)
    return predictor.checks[~np.isin(groups[:count], groups[count:])]


def _carried(values: np.ndarray, start: np.ndarray, end: np.ndarray, by_ratio: bool) -> np.ndarray:
    """Values, moved as an estimate moves from `start` to `end`."""
    return values * (end / start) if by_ratio else values + (end - start)


def _pooled(
    old: Predictor, new: Samples, expected: np.ndarray, job: _Job, *, keep: bool = False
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
        predictor, domain=old.domain.widened(new.rows[added]), checks=_unseen_checks(old, new.rows)
    )
    return predictor, added, held_out


def _as_they_are(old: Predictor, new: Samples, job: _Job, *, keep: bool = False) -> _Outcome:
    predictor, added, held_out = _pooled(old, new, old.estimate(new.rows, bounds=False)[0], job, keep=keep)
    if not len(added):
        raise InputError(
            f"{job.source}: every new row is a gross outlier; check them, or pass --keep-outliers"
        )
    return _Outcome(predictor, _only(new, added), held_out)


def _wild(learned: Learned, span: float) -> np.ndarray:
    """Rows far beyond the others' scatter. One drags its neighbours along, so only the worst count."""
    scores = np.abs(learned.misses) / np.hypot(
        learned.doubts, 1.48 * np.median(np.abs(learned.misses)) + 1e-12
    )
    wild = (scores > max(_GROSS_SCORE, scores.max() / 2)) & (np.abs(learned.misses) > _GROSS_ERROR * span)
    return wild & (len(wild) >= 5) & (5 * wild.sum() <= len(wild))


def _learn(old: Predictor, new: Samples, before: np.ndarray, job: _Job) -> tuple[Learned, Samples]:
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
    old: Predictor, new: Samples, learned: Learned, job: _Job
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


def _two_level_warnings(old: Predictor, rows: np.ndarray) -> list[str]:
    return [
        f"warning: {old.target}: the new rows have only two levels of {name}, which cannot show the "
        "difference between them. The errors and intervals hold at those levels; add rows at a third"
        for name, levels in find_levels(old.feature_map, rows).items()
        if len(levels) == 2 and name not in old.domain.gaps
    ]


def _following_new(old: Predictor, new: Samples, job: _Job, *, joining: bool = False) -> _Outcome:
    """Rows with a new label or value of a constant cannot show the difference, so they are pooled after."""
    known = comparable(old, new.rows)
    if not known.any():
        return _as_they_are(old, new, job)
    first = _with_difference(old, _only(new, known), job, joining=joining)
    if known.all():
        return first
    rest = _as_they_are(first.predictor, _only(new, ~known), job)
    used = replace(
        new,
        rows=np.vstack([first.new.rows, rest.new.rows]),
        values=np.append(first.new.values, rest.new.values),
        lines=np.append(first.new.lines, rest.new.lines),
    )
    return _Outcome(rest.predictor, used, np.hstack([first.held_out, rest.held_out]), stated=first.stated)


def _with_difference(old: Predictor, new: Samples, job: _Job, *, joining: bool) -> _Outcome:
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
    job.findings.add(*_two_level_warnings(old, difference.rows))
    job.findings.add(_describe(learned, new.target, old.unit))
    if (remote := float(np.mean(difference.remoteness_of(old.rows, old.served_values) > 0.25))) > 0.25:
        job.findings.add(
            f"warning: {new.target}: {remote:.0%} of the old rows lie beyond the new ones. "
            "There the difference is a guess, and the intervals are wider"
        )
    return _Outcome(predictor, new, held_out, stated=learned.stated)


def _following_old(old: Predictor, new: Samples, job: _Job) -> _Outcome:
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
    return _Outcome(predictor, replace(new, values=values), held_out, len(idle))


def _witnesses(old: Predictor, rows: np.ndarray, estimates: np.ndarray) -> np.ndarray:
    """The rows that the model knows well enough for a miss to tell of their source."""

    def widths(value: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        return old.errors(rows, value + (upper - lower), value)

    near = widths(*estimates) <= 3 * np.median(widths(*old.cross_validated()[1]))
    return comparable(old, rows) & (old.domain.contains(rows) | near)


def _refit(old: Predictor, new: Samples, offset: Offset, job: _Job) -> _Outcome:
    """Decide what the new rows are, act on it, and say so."""
    target, say = new.target, job.findings.add
    estimates = old.estimate(new.rows, bounds=True)
    witnesses = _witnesses(old, new.rows, estimates)
    if not (offset.systematic or too_many_miss(estimates[:, witnesses], new.values[witnesses])):
        if job.align != "none":
            how = "agree with" if comparable(old, new.rows).any() else "cannot be compared with"
            say(f"{target}: the new rows {how} the model, so --align {job.align} changed nothing")
        return _following_new(old, new, job, joining=True) if old.followed else _as_they_are(old, new, job)
    found = f"{target}: the new rows differ from the old model by more than its intervals allow"
    if offset.systematic:
        found = f"{target}: systematic offset: the new rows are {offset.describe(old.unit)} the old model"
    if job.align == "old":
        say(f"{found}; they were brought to its level")
        return _following_old(old, new, job)
    if job.align == "new":
        say(f"{found}; the model now follows the new rows")
        return _following_new(old, new, job)
    if offset.systematic and not 1 / GROSS <= offset.factor <= GROSS:
        raise InputError(
            f"{job.source}: {found}; if that is another unit, give it in the header; otherwise {_ADVICE}"
        )
    if witnesses.sum() < _FEWEST_WITNESSES:
        say(
            f"warning: {found}. Too few lie where it is sure to tell why, "
            f"so they were pooled as they are; {_ADVICE}"
        )
        return _as_they_are(old, new, job, keep=len(new.rows) >= _FEWEST_WITNESSES)
    # Without a common offset, the rows may be of the model's own kind, at places where it was wrong.
    trials = [replace(job, findings=Findings()) for _ in range(2)]
    outcome = _following_new(old, new, trials[0])
    if not offset.systematic and not old.followed:
        pooled = _as_they_are(old, new, trials[1], keep=True)
        if pooled.score["mean_error"] <= outcome.score["mean_error"]:
            job.findings.extend(trials[1].findings)
            return pooled
    say(
        f"warning: {found} (another solver, mesh or unit?). "
        "The model now follows the new rows; --align old keeps the old level"
    )
    job.findings.extend(trials[0].findings)
    return outcome


def _on_the_samples_mesh(old: Predictor, new: Samples) -> bool:
    """Whether rows match a model as it was before its correction for the mesh, and better than after it."""
    if not old.differences or not all(one.paired for one in old.differences):
        return False
    own, estimates = old.uncorrected, old.uncorrected.estimate(new.rows, bounds=True)
    seen = _witnesses(own, new.rows, estimates)
    rows, values, estimates = new.rows[seen], new.values[seen], estimates[:, seen]
    if not len(rows) or find_offset(own, rows, values).systematic or too_many_miss(estimates, values):
        return False
    before, after = (old.errors(rows, one[0], values) for one in (estimates, old.correct(rows, estimates)))
    return bool(np.median(before - after) < 0)


def _joining_the_samples(old: Predictor, new: Samples, job: _Job) -> tuple[Predictor, TargetUpdate]:
    """Update beneath the correction for the mesh, which following such rows would undo."""
    job.findings.add(
        f"{new.target}: the new rows match the model's samples, not its answers, which are corrected for the "
        "samples' mesh. So that correction applies to them too; --align new follows them as they are"
    )
    own, report = _update_predictor(old.uncorrected, new, job)
    checks = _unseen_checks(old, new.rows)
    predictor = replace(own, differences=(*own.differences, *old.differences), checks=checks)
    report["before"]["validation"] = replace(old, checks=checks).validation()
    report["after"]["validation"] = predictor.validation()
    return predictor, report


def _update_predictor(old: Predictor, new: Samples, job: _Job) -> tuple[Predictor, TargetUpdate]:
    if not len(new.rows):
        raise InputError(f"{job.source}: has no usable rows; {'; '.join(new.notes)}")
    if job.align != "new" and _on_the_samples_mesh(old, new):
        return _joining_the_samples(old, new, job)
    findings, compared = job.findings, comparable(old, new.rows)
    findings.add(*new.notes)
    offset = find_offset(old, new.rows[compared], new.values[compared])
    outcome = _refit(old, new, offset, job)
    predictor, new = outcome.predictor, outcome.new
    fresh = set(map(tuple, new.rows.tolist())) - set(map(tuple, old.rows.tolist()))
    was_old = np.array([tuple(row) not in fresh for row in predictor.rows.tolist()])
    own = predictor.uncorrected
    report: TargetUpdate = {
        "added": len(new.rows) - outcome.idle,
        "offset": {"factor": offset.factor, "shift": offset.shift} if offset.systematic else None,
        "before": {
            "new_rows": old.score(new.rows, old.estimate(new.rows, bounds=True), new.values),
            "old_rows": old.uncorrected.score(old.rows, old.held_out.T, old.values),
            "validation": replace(old, checks=predictor.checks).validation(),
        },
        "after": {
            "new_rows": outcome.expected,
            "old_rows": own.score(own.rows[was_old], own.held_out[was_old].T, own.values[was_old]),
            "validation": predictor.validation(),
        },
    }
    findings.add(*predictor.domain.gap_warnings())
    before, after = old.domain.ranges, predictor.domain.ranges
    if grown := [
        f"{name} {low:g} to {high:g}"
        for name, (low, high) in after.items()
        if before[name] != (low, high) and name not in old.feature_map.labels
    ]:
        findings.add(f"{old.target}: near the new rows, the domain now reaches {', '.join(grown)}")
    return predictor, report


def update_model(
    model: Model,
    table: Table,
    *,
    name: str,
    align: str = "none",
    keep_outliers: bool = False,
    progress: Progress,
) -> tuple[Model, dict[str, TargetUpdate], Findings]:
    """Refit each target that the table has on the old and new rows. Returns a report for each, too."""
    if align not in ALIGNMENTS:
        raise InputError(f"align: must be one of {', '.join(ALIGNMENTS)}, not '{str(align)[:40]}'")
    if isinstance(model, MatrixModel):
        return update_matrix(
            model, table, name=name, align=align, keep_outliers=keep_outliers, progress=progress
        )
    findings, reports = Findings([*table.notes, *ignored_categories(model, table)]), {}
    model = with_new_labels(model, table, findings, progress)
    predictors = dict(model.predictors)
    present = targets_in(table, model)
    for index, old in enumerate(present):
        job = _Job(
            table.name, align, keep_outliers, share(progress, index, len(present), old.target), findings
        )
        new = further_samples(table, model, old, keep_markers=keep_outliers)
        predictors[old.target], reports[old.target] = _update_predictor(old, new, job)
    if unchanged := [target for target in model.targets if target not in reports]:
        findings.add(f"not in the table, and so unchanged: {', '.join(unchanged)}")
    updated = replace(
        model, name=name, predictors=predictors, sources=(*model.sources, source_name(table)), version=""
    )
    return updated, reports, findings
