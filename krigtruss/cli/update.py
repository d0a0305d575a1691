"""The command `update`."""

from typing import TYPE_CHECKING, Annotated, cast

import typer

from krigtruss.cli.common import JsonFlag, app, print_json, progress_bar
from krigtruss.cli.model_common import (
    ColumnOption,
    KeepOption,
    ModelArgument,
    OutOption,
    OutputsOption,
    SheetOption,
    TableArgument,
    UnitOption,
    WhereOption,
    errors,
    print_inputs,
    print_target,
    print_written,
    shown,
)

if TYPE_CHECKING:
    from krigtruss.api.update import UpdatedTarget


def _print_change(facts: "UpdatedTarget") -> None:
    for rows in ("new_rows", "old_rows", "validation"):
        for moment in ("before", "after"):
            if score := facts[moment][rows]:
                print(f"    {rows.replace('_', ' ') + ', ' + moment + ':':<20}{errors(score)}")


@app.command()
def update(
    model: ModelArgument,
    table: TableArgument,
    out: OutOption,
    align: Annotated[
        str,
        typer.Option(help="If the new rows differ from the model, serve the 'old' or the 'new' level."),
    ] = "none",
    keep_outliers: KeepOption = False,
    columns: ColumnOption = None,
    units: UnitOption = None,
    where: WhereOption = None,
    sheet: SheetOption = None,
    outputs: OutputsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Add a table's rows to a model, and write the result as a new file.

    \b
    Example:
      krigtruss update y-stiffness more.csv --out my.ktm
    """
    from krigtruss.api.update import update as run

    with progress_bar() as progress:
        result = run(
            model,
            table,
            out=out,
            align=align,
            keep_outliers=keep_outliers,
            progress=progress,
            columns=columns,
            units=units,
            where=where,
            sheet=sheet,
            outputs=outputs,
        )
    if as_json:
        return print_json(result)
    print(f"Added {result['added']:,} rows from {table} to {model}.")
    print_inputs(result)
    for target, facts in shown(result["targets"]):
        print_target(target, facts)
        if "before" in facts:
            _print_change(cast("UpdatedTarget", facts))
    print_written(result, result["notes"])
