"""Fitting a surrogate to a table."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from krigtruss.api.model_output import FitSummary, Progress, TableSource, check_output, save, summary
from krigtruss.api.model_queries import open_table
from steelwork.errors import InputError
from steelwork.userfiles.choices import Conditions, Pairs, as_chosen
from steelwork.userfiles.headers import key
from steelwork.userfiles.tables import Table
from surrogate.prediction.model import Model
from surrogate.prediction.records import TargetFacts
from surrogate.tables.columns import TARGET_NAMES
from surrogate.tables.inputs import input_candidates, with_categories
from surrogate.tables.matrix_samples import asks_for_matrix
from surrogate.training.records import Outlier


class TrainResult(FitSummary):
    targets: dict[str, TargetFacts]
    rows_read: int
    outliers: list[Outlier]
    notes: list[str]


def _names(given: str | Sequence[str], table: Table) -> list[str]:
    """Column names from a list, or from one text with commas unless that is itself a name, as `Sj,ini` is."""
    names = []
    for text in map(str, given if isinstance(given, Iterable) and not isinstance(given, str) else [given]):
        is_name = table.find(text) is not None or key(text) in TARGET_NAMES
        names += [text] if is_name else [part.strip() for part in text.split(",") if part.strip()]
    return names


def train(
    table: TableSource,
    *,
    target: str | Sequence[str],
    out: str | Path,
    inputs: str | Sequence[str] | None = None,
    outputs: str | Path | None = None,
    name: str | None = None,
    pseudo_points: bool | None = None,
    keep_outliers: bool = False,
    progress: Progress | None = None,
    columns: Pairs = None,
    units: Pairs = None,
    where: Conditions = None,
    categories: str | Sequence[str] | None = None,
    sheet: str | None = None,
) -> TrainResult:
    """Fit a model to a table and write it to `out`. Errors are cross-validated, and are fractions.

    `outputs` is a second table with the results of the same rows. `pseudo_points` None keeps them only if
    they help at the edges. `progress(fraction, text)` is called often, and may raise to cancel.
    `columns`, `units` and `where` rename the table's columns, give their units and choose its rows.
    `categories` are inputs whose numbers only name a kind; a column of text needs no mention.
    `sheet` names the sheet of a workbook.
    """
    check_output(out, table, outputs)
    read = open_table(table, sheet)
    width = len(read.columns)
    read = as_chosen(open_table(read, outputs=outputs), columns=columns, units=units, where=where)
    read = with_categories(read, _names(categories or (), read))
    targets, chosen = _names(target, read), None if inputs is None else _names(inputs, read)
    if chosen is None and outputs is not None:
        chosen = input_candidates(read.columns[:width])
    from surrogate.training.matrix_models import train_matrix
    from surrogate.training.train import train_model

    name, progress = name or Path(out).stem, progress or (lambda fraction, text: None)
    model: Model
    if asks_for_matrix(read, targets):
        if inputs is not None or pseudo_points:
            raise InputError(
                f"{read.name}: a matrix has its joint's inputs and no pseudo points; leave those options out"
            )
        model, findings = train_matrix(read, name=name, keep_outliers=keep_outliers, progress=progress)
    else:
        model, findings = train_model(
            read,
            targets,
            chosen,
            name=name,
            pseudo_points=pseudo_points,
            keep_outliers=keep_outliers,
            progress=progress,
        )
    described = save(model, out).describe()
    return {
        **summary(described, out, model.targets),
        "targets": described["targets"],
        "rows_read": len(read),
        "outliers": findings.outliers,
        "notes": findings.notes,
    }
