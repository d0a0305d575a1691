"""Measuring a surrogate's errors, and drawing them."""

from pathlib import Path
from typing import Literal, NotRequired

import numpy as np

from krigtruss.api.model_output import (
    TableSource,
    check_output,
    input_headers,
)
from krigtruss.api.model_queries import ModelSource, open_table
from steelwork.errors import InputError
from steelwork.userfiles.choices import Conditions, Pairs, as_chosen
from steelwork.userfiles.files import write_atomic
from steelwork.userfiles.pictures import format_of
from steelwork.userfiles.tables import Table, to_csv
from surrogate.prediction.matrix_model import MatrixModel
from surrogate.prediction.matrix_terms import MATRIX
from surrogate.prediction.model import Model
from surrogate.prediction.modelfile import load_model
from surrogate.prediction.predictor import Tested
from surrogate.prediction.records import Score
from surrogate.tables.samples import further_samples, targets_in
from surrogate.training.records import Sensitivity
from surrogate.training.sensitivity import sobol_indices

# By target; None stands for the cross-validation.
_Tested = dict[str, Tested | None]


class TargetScore(Score):
    """`basis` says which rows were tested. Only a table has a worst line, and rows outside the domain."""

    basis: Literal["table", "validation samples", "cross-validation"]
    worst_line: NotRequired[int]
    outside_domain: NotRequired[int]


class ValidationResult(Score):
    """With several targets, the figures at the top are the worst. `sobol` is by target, too."""

    name: str
    version: str
    targets: dict[str, TargetScore]
    sobol: dict[str, Sensitivity]
    files: list[str]
    notes: list[str]


def _rounded(rows: np.ndarray) -> list[tuple[float, ...]]:
    """Rows to seven digits, so that a radius or a unit that was worked out afresh still matches."""
    mantissas, exponents = np.frexp(rows)
    return list(map(tuple, np.ldexp(mantissas.astype(np.float32).astype(float), exponents).tolist()))


def _against_table(model: Model, table: Table, notes: list[str]) -> tuple[dict[str, TargetScore], _Tested]:
    scores: dict[str, TargetScore] = {}
    tested: _Tested = {}
    for predictor in targets_in(table, model):
        samples = further_samples(table, model, predictor)
        notes += [note for note in samples.notes if note not in notes]
        if not len(samples.rows):
            raise InputError(f"{table.name}: has no usable rows; {'; '.join(samples.notes)}")
        estimates = predictor.estimate(samples.rows, bounds=True)
        worst = predictor.errors(samples.rows, estimates[0], samples.values).argmax()
        outside = int(np.sum(~predictor.domain.contains(samples.rows)))
        scores[predictor.target] = {
            **predictor.score(samples.rows, estimates, samples.values),
            "basis": "table",
            "worst_line": int(samples.lines[worst]),
            "outside_domain": outside,
        }
        tested[predictor.target] = samples.rows, estimates, samples.values
        known = set(_rounded(predictor.all_rows))
        if seen := sum(row in known for row in _rounded(samples.rows)):
            trained = MATRIX if isinstance(model, MatrixModel) else predictor.target
            note = f"warning: {seen:,} of the rows trained {trained}, so these errors flatter it"
            notes += [note] * (note not in notes)
    return scores, tested


def _against_own_rows(model: Model) -> tuple[dict[str, TargetScore], _Tested]:
    scores: dict[str, TargetScore] = {}
    tested: _Tested = dict.fromkeys(model.targets)
    for target, predictor in model.predictors.items():
        scores[target] = {**predictor.cross_validation(), "basis": "cross-validation"}
        if checked := predictor.validated():
            tested[target] = checked
            scores[target] = {**predictor.score(*checked), "basis": "validation samples"}
    return scores, tested


def _pseudo_table(model: Model) -> str:
    rows, names = [], (*model.inputs, *model.radii)
    for target, predictor in model.predictors.items():
        for *inputs, value, lower, upper in predictor.pseudo.tolist():
            named = dict(zip(predictor.feature_map.inputs, predictor.feature_map.shown(inputs), strict=True))
            rows.append([*map(named.get, names), target, value, lower, upper, "pseudo point"])
    return to_csv([*input_headers(model, names), "target", "value", "lower", "upper", "origin"], rows)


def validate(
    model: ModelSource,
    table: TableSource | None = None,
    *,
    plot: str | Path | None = None,
    export_pseudo: str | Path | None = None,
    plot_pseudo: str | Path | None = None,
    columns: Pairs = None,
    units: Pairs = None,
    where: Conditions = None,
    sheet: str | None = None,
    outputs: str | Path | None = None,
) -> ValidationResult:
    """Errors and interval coverage on a table, else on the validation samples, else cross-validated.

    `plot` (.png, .svg or .pdf) gets the parity plot, the Sobol indices and response curves, `export_pseudo`
    the pseudo points as CSV, and `plot_pseudo` a picture of them.
    With several targets, the figures at the top are the worst.
    `columns`, `units` and `where` rename the table's columns, give their units and choose its rows.
    `sheet` names the sheet of a workbook, and `outputs` a second table with the results of the same rows.
    """
    files = [str(path) for path in (plot, export_pseudo, plot_pseudo) if path is not None]
    for path in files:
        check_output(path, model, table, outputs)
    loaded = load_model(model)
    notes: list[str] = []
    if table is None:
        if columns or units or where or sheet or outputs:
            raise InputError(
                "column, unit, where, sheet and outputs apply to a table; name one after the model"
            )
        scores, tested = _against_own_rows(loaded)
    else:
        read = as_chosen(open_table(table, sheet, outputs), columns=columns, units=units, where=where)
        notes += read.notes
        scores, tested = _against_table(loaded, read, notes)
    notes += dict.fromkeys(note for one in loaded.leading for note in one.domain.gap_warnings())
    if (export_pseudo or plot_pseudo) and not any(len(one.pseudo) for one in loaded.leading):
        notes.append(f"{loaded.name} has no pseudo points; `train --pseudo-points` forces them")
    sobol = {one.target: sobol_indices(one) for one in loaded.leading if one.target in scores}
    if plot is not None or plot_pseudo is not None:
        from surrogate.training import plots

        formats = {path: format_of(path) for path in (plot, plot_pseudo) if path is not None}
        if plot is not None:
            write_atomic(plot, plots.validation_plot(loaded, tested, sobol, fmt=formats[plot]))
        if plot_pseudo is not None:
            write_atomic(plot_pseudo, plots.pseudo_plot(loaded, fmt=formats[plot_pseudo]))
    if export_pseudo is not None:
        write_atomic(export_pseudo, _pseudo_table(loaded))
    return {
        "name": loaded.name,
        "version": loaded.version,
        "rows": max(score["rows"] for score in scores.values()),
        "mean_error": max(score["mean_error"] for score in scores.values()),
        "max_error": max(score["max_error"] for score in scores.values()),
        "coverage": min(score["coverage"] for score in scores.values()),
        "targets": scores,
        "sobol": sobol,
        "files": files,
        "notes": notes,
    }
