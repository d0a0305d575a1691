"""Training a model from a table, and wording what was found."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.headers import name_lines, printable
from steelwork.userfiles.tables import Table
from surrogate.prediction.joints import UNIT_SLIP
from surrogate.prediction.model import Model
from surrogate.prediction.predictor import ROWS, Predictor, error_span
from surrogate.tables.samples import Samples, training_samples
from surrogate.training.edges import can_gain
from surrogate.training.fitting import KERNEL_FAMILIES, FitOutcome, Progress, fit_predictor
from surrogate.training.known_points import COARSE_RUNS
from surrogate.training.records import Outlier
from surrogate.training.selection import general_feature_maps

MOST_TARGETS = 20
_POOR = 0.10  # a cross-validated mean error above this is worth a warning
_FEW = 20


@dataclass
class Findings:
    """What to tell the user."""

    notes: list[str] = field(default_factory=list)
    outliers: list[Outlier] = field(default_factory=list)

    def add(self, *notes: str) -> None:
        self.notes += [note for note in dict.fromkeys(notes) if note not in self.notes]

    def extend(self, other: "Findings") -> None:
        self.add(*other.notes)
        self.outliers += other.outliers

    def add_outliers(self, samples: Samples, index: np.ndarray, left_out: bool) -> None:
        if len(index):
            verdict = (
                "left out as gross outliers (--keep-outliers keeps them)"
                if left_out
                else "suspected outliers, kept"
            )
            self.add(f"{samples.target}: {verdict}: {_where(samples.lines[index])}")
        self.outliers += [
            {
                "target": samples.target,
                "line": int(samples.lines[i]) or None,
                "value": float(samples.values[i]),
                "left_out": left_out,
            }
            for i in index
        ]


def share(progress: Progress, index: int, count: int, target: str) -> Progress:
    """The progress of one target among several."""
    return lambda fraction, text: progress((index + fraction) / count, f"{target}: {text}")


def _where(lines: np.ndarray) -> str:
    """Word line numbers, of which 0 stands for a row that the model already had."""
    old, new = int((lines == 0).sum()), lines[lines > 0].tolist()
    return " and ".join([name_lines(new)] * bool(new) + [f"{old} of the model's own rows"] * bool(old))


def _record(fit: FitOutcome, samples: Samples, findings: Findings) -> None:
    target, lines, predictor = samples.target, samples.lines, fit.predictor
    if (merged := len(predictor.rows) - fit.distinct) > 0:
        findings.add(
            f"{target}: {merged:,} rows repeat others and were merged, leaving {fit.distinct:,} distinct"
        )
    for group in fit.conflicts[:10]:
        low, high = samples.values[group].min(), samples.values[group].max()
        findings.add(
            f"{target}: conflicting repeats at {_where(lines[group])} ({low:g} to {high:g}); took the median"
        )
    if len(fit.conflicts) > 10:
        findings.add(f"{target}: {len(fit.conflicts) - 10:,} more sets of repeats conflict")
    findings.add_outliers(samples, fit.set_aside, left_out=True)
    findings.add_outliers(samples, fit.suspected, left_out=False)
    findings.add(*_warnings(fit, samples))
    if predictor.pseudo_source == COARSE_RUNS:
        findings.add(
            f"{target}: the {len(predictor.pseudo)} pseudo points are FE runs of other joints on a coarse "
            "mesh, moved to the level of your rows. They are not samples, and do not widen the domain"
        )


def left_out_notes(target: str, left_out: str) -> list[str]:
    note = (
        f"{target}: {left_out} were left out in turn, and the errors are estimates for queries between them"
    )
    return [] if left_out == ROWS else [note]


def _warnings(fit: FitOutcome, samples: Samples) -> list[str]:
    target, predictor, notes = samples.target, fit.predictor, fit.predictor.domain.gap_warnings()
    fixed = [
        f"{name} = {v[0]:g}"
        for name, v in zip(samples.inputs, predictor.rows.T, strict=True)
        if not np.ptp(v) and name not in dict(samples.categories)
    ]
    if fixed:
        notes.append(f"constant inputs, for which any other value is outside the domain: {', '.join(fixed)}")
    if error_span(predictor.values) is not None:
        notes.append(
            f"{target}: reaches zero, so it has no log scale, and its errors are fractions of its range"
        )
    if samples.joint and samples.joint.quantity and not 1 / UNIT_SLIP < predictor.prior_ratio < UNIT_SLIP:
        ratio = predictor.prior_ratio
        notes.append(
            f"warning: {target} is about {ratio:.2g} times the formula's value; is it in {samples.unit}?"
        )
    if fit.distinct < _FEW:
        notes.append(
            f"warning: {target} has only {fit.distinct} distinct rows, so its errors and intervals are rough"
        )
    notes += left_out_notes(target, predictor.left_out)
    if (error := predictor.cross_validation()["mean_error"]) > _POOR:
        advice = (
            "is an input missing?" if predictor.left_out == ROWS else "it needs rows between those it has"
        )
        notes.append(f"warning: {target} is predicted poorly ({error:.0%} on average); {advice}")
    return notes


def fit_samples(
    samples: Samples,
    findings: Findings,
    *,
    source: str,
    pseudo_points: bool | None = None,
    keep_outliers: bool = False,
    progress: Progress = lambda fraction, text: None,
) -> tuple[Predictor, np.ndarray]:
    """Fit one target, and return the indexes of the rows kept too. `source` names the table in messages."""
    findings.add(*samples.notes)
    joint = samples.joint
    try:
        fit = fit_predictor(
            samples.target,
            samples.rows,
            samples.values,
            (lambda rows, values: [joint])
            if joint
            else partial(general_feature_maps, samples.inputs, categories=samples.categories),
            pseudo_points=pseudo_points,
            keep_outliers=keep_outliers,
            progress=progress,
            families=("matern52",) if joint else KERNEL_FAMILIES,
        )
    except InputError as error:
        causes = "".join(f"; {note.split(': ', 1)[1]}" for note in samples.notes if ": left out " in note)
        raise InputError(f"{source}: {error}{causes}") from None
    _record(fit, samples, findings)
    return replace(fit.predictor, unit=samples.unit), np.delete(np.arange(len(samples.rows)), fit.set_aside)


def fit_again(
    old: Predictor,
    samples: Samples,
    findings: Findings,
    *,
    source: str,
    keep_outliers: bool,
    progress: Progress,
) -> tuple[Predictor, np.ndarray]:
    """`fit_samples` for a model's samples and perhaps more. All that is not its GP's stays as it was."""
    with_runs = old.pseudo_source == COARSE_RUNS and can_gain(len(samples.rows))
    fitted, kept = fit_samples(
        samples,
        findings,
        source=source,
        pseudo_points=with_runs or None,
        keep_outliers=keep_outliers,
        progress=progress,
    )
    predictor = replace(
        fitted,
        feature_map=replace(fitted.feature_map, ratios=old.feature_map.ratios),
        domain=old.domain,
        checks=old.checks,
        differences=old.differences,
        stated_difference=old.stated_difference,
    )
    return predictor, kept


def train_model(
    table: Table,
    targets: Sequence[str],
    inputs: Sequence[str] | None = None,
    *,
    name: str,
    pseudo_points: bool | None = None,
    keep_outliers: bool = False,
    progress: Progress = lambda fraction, text: None,
) -> tuple[Model, Findings]:
    """Fit each target to the rows that have it."""
    if not 0 < len(targets) <= MOST_TARGETS:
        raise InputError(f"target: name 1 to {MOST_TARGETS} columns")
    findings, predictors = Findings(list(table.notes)), {}
    units: dict[str, str] = {}
    wanted = training_samples(table, targets, inputs, keep_markers=keep_outliers)
    for index, samples in enumerate(wanted):
        predictors[samples.target], _ = fit_samples(
            samples,
            findings,
            source=table.name,
            pseudo_points=pseudo_points,
            keep_outliers=keep_outliers,
            progress=share(progress, index, len(wanted), samples.target),
        )
        units |= samples.input_units
    return Model(printable(name), predictors, sources=(source_name(table),), input_units=units), findings


def source_name(table: Table) -> str:
    """How a model records a table: by its file's name, without the user's folders."""
    return printable(PurePath(table.name).name)
