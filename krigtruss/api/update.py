"""Adding a table's rows to a surrogate."""

from pathlib import Path

from krigtruss.api.model_output import FitSummary, Progress, TableSource, check_output, save, summary
from krigtruss.api.model_queries import ModelSource, open_table
from steelwork.userfiles.choices import Conditions, Pairs, as_chosen
from steelwork.userfiles.headers import printable
from surrogate.prediction.modelfile import load_model
from surrogate.prediction.records import Score, TargetFacts
from surrogate.training.records import Outlier, SystematicOffset, TargetUpdate


class UpdatedTarget(TargetFacts, TargetUpdate):
    """A target that the table has."""


class UpdateResult(FitSummary):
    """`before` and `after` are the errors on the new rows, of the target that is worst afterwards."""

    targets: dict[str, UpdatedTarget | TargetFacts]
    added: int
    before: Score
    after: Score
    offset: SystematicOffset | None
    outliers: list[Outlier]
    notes: list[str]


def update(
    model: ModelSource,
    table: TableSource,
    *,
    out: str | Path,
    name: str | None = None,
    align: str = "none",
    keep_outliers: bool = False,
    progress: Progress | None = None,
    columns: Pairs = None,
    units: Pairs = None,
    where: Conditions = None,
    sheet: str | None = None,
    outputs: str | Path | None = None,
) -> UpdateResult:
    """Add a table's rows to a model, and write it to `out`; the old file stays.

    `before` and `after` are the errors on the new rows: of the old model, and cross-validated of the new.
    Rows that agree with the model are pooled with its own. If they differ, the difference is learned, and
    `align` says which level the model serves: the "new" rows', or the "old". With "none" it follows the new
    rows too, but warns, and refuses a factor beyond 2.
    `columns`, `units` and `where` rename the table's columns, give their units and choose its rows.
    `sheet` names the sheet of a workbook, and `outputs` a second table with the results of the same rows.
    """
    check_output(out, model, table, outputs)
    old = load_model(model)
    read = as_chosen(open_table(table, sheet, outputs), columns=columns, units=units, where=where)
    from surrogate.training.updating import update_model

    new, reports, findings = update_model(
        old,
        read,
        name=printable(name or Path(out).stem),
        align=align,
        keep_outliers=keep_outliers,
        progress=progress or (lambda fraction, text: None),
    )
    described = save(new, out).describe()
    targets: dict[str, UpdatedTarget | TargetFacts] = dict(described["targets"])
    for target, report in reports.items():
        updated: UpdatedTarget = {**described["targets"][target], **report}
        targets[target] = updated
    worst = max(reports.values(), key=lambda report: report["after"]["new_rows"]["mean_error"])
    return {
        **summary(described, out, list(reports)),
        "targets": targets,
        "added": max(report["added"] for report in reports.values()),
        "before": worst["before"]["new_rows"],
        "after": worst["after"]["new_rows"],
        "offset": next((one["offset"] for one in reports.values() if one["offset"]), None),
        "outliers": findings.outliers,
        "notes": findings.notes,
    }
