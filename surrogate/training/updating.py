"""Updating a fitted model: deciding what the new rows are, and reporting what they changed."""

from dataclasses import replace

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.tables import Table
from surrogate.prediction.matrix_model import MatrixModel
from surrogate.prediction.model import Model
from surrogate.prediction.predictor import Predictor
from surrogate.tables.samples import Samples, further_samples, targets_in
from surrogate.training.differences import comparable
from surrogate.training.fitting import Progress
from surrogate.training.matrix_models import update_matrix
from surrogate.training.new_labels import ignored_categories, with_new_labels
from surrogate.training.new_rows import Job, Outcome, as_they_are, following_new, following_old, unseen_checks
from surrogate.training.offsets import GROSS, Offset, find_offset, too_many_miss
from surrogate.training.records import TargetUpdate
from surrogate.training.train import Findings, share, source_name

ALIGNMENTS = ("none", "old", "new")

_FEWEST_WITNESSES = 3  # rows that it takes to move a whole model unasked
_ADVICE = "--align old brings the new rows to the old level, and --align new the model to the new rows"


def _witnesses(old: Predictor, rows: np.ndarray, estimates: np.ndarray) -> np.ndarray:
    """The rows that the model knows well enough for a miss to tell of their source."""

    def widths(value: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        return old.errors(rows, value + (upper - lower), value)

    near = widths(*estimates) <= 3 * np.median(widths(*old.cross_validated()[1]))
    return comparable(old, rows) & (old.domain.contains(rows) | near)


def _refit(old: Predictor, new: Samples, offset: Offset, job: Job) -> Outcome:
    """Decide what the new rows are, act on it, and say so."""
    target, say = new.target, job.findings.add
    estimates = old.estimate(new.rows, bounds=True)
    witnesses = _witnesses(old, new.rows, estimates)
    if not (offset.systematic or too_many_miss(estimates[:, witnesses], new.values[witnesses])):
        if job.align != "none":
            how = "agree with" if comparable(old, new.rows).any() else "cannot be compared with"
            say(f"{target}: the new rows {how} the model, so --align {job.align} changed nothing")
        return following_new(old, new, job, joining=True) if old.followed else as_they_are(old, new, job)
    found = f"{target}: the new rows differ from the old model by more than its intervals allow"
    if offset.systematic:
        found = f"{target}: systematic offset: the new rows are {offset.describe(old.unit)} the old model"
    if job.align == "old":
        say(f"{found}; they were brought to its level")
        return following_old(old, new, job)
    if job.align == "new":
        say(f"{found}; the model now follows the new rows")
        return following_new(old, new, job)
    if offset.systematic and not 1 / GROSS <= offset.factor <= GROSS:
        raise InputError(
            f"{job.source}: {found}; if that is another unit, give it in the header; otherwise {_ADVICE}"
        )
    if witnesses.sum() < _FEWEST_WITNESSES:
        say(
            f"warning: {found}. Too few lie where it is sure to tell why, "
            f"so they were pooled as they are; {_ADVICE}"
        )
        return as_they_are(old, new, job, keep=len(new.rows) >= _FEWEST_WITNESSES)
    # Without a common offset, the rows may be of the model's own kind, at places where it was wrong.
    trials = [replace(job, findings=Findings()) for _ in range(2)]
    outcome = following_new(old, new, trials[0])
    if not offset.systematic and not old.followed:
        pooled = as_they_are(old, new, trials[1], keep=True)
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


def _joining_the_samples(old: Predictor, new: Samples, job: Job) -> tuple[Predictor, TargetUpdate]:
    """Update beneath the correction for the mesh, which following such rows would undo."""
    job.findings.add(
        f"{new.target}: the new rows match the model's samples, not its answers, which are corrected for the "
        "samples' mesh. So that correction applies to them too; --align new follows them as they are"
    )
    own, report = _update_predictor(old.uncorrected, new, job)
    checks = unseen_checks(old, new.rows)
    predictor = replace(own, differences=(*own.differences, *old.differences), checks=checks)
    report["before"]["validation"] = replace(old, checks=checks).validation()
    report["after"]["validation"] = predictor.validation()
    return predictor, report


def _update_predictor(old: Predictor, new: Samples, job: Job) -> tuple[Predictor, TargetUpdate]:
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
        job = Job(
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
