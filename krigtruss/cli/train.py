"""The command `train`."""

from typing import Annotated

import typer

from krigtruss.cli.common import JsonFlag, app, print_json, progress_bar
from krigtruss.cli.model_common import (
    ColumnOption,
    KeepOption,
    OutOption,
    OutputsOption,
    SheetOption,
    TableArgument,
    UnitOption,
    WhereOption,
    print_inputs,
    print_target,
    print_written,
    shown,
)


@app.command()
def train(
    table: TableArgument,
    target: Annotated[
        list[str], typer.Option(help="The column to predict, by name or number. Several: a,b.")
    ],
    out: OutOption,
    inputs: Annotated[
        list[str] | None,
        typer.Option(help="The input columns, as a,b. Default: a joint's, or all other numbers and labels."),
    ] = None,
    outputs: OutputsOption = None,
    pseudo_points: Annotated[
        bool | None,
        typer.Option(
            "--pseudo-points/--no-pseudo-points",
            help="Default: only if they help at the edges. "
            "If you ask for them, a joint's stiffness gets them from coarse FE runs.",
        ),
    ] = None,
    keep_outliers: KeepOption = False,
    categories: Annotated[
        list[str] | None,
        typer.Option(help="Inputs whose numbers only name a kind, as a,b. Text needs no option."),
    ] = None,
    columns: ColumnOption = None,
    units: UnitOption = None,
    where: WhereOption = None,
    sheet: SheetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit a surrogate to a table of FE results.

    \b
    Example:
      krigtruss train results.csv --target S_ini --out my.ktm
    """
    from krigtruss.api.train import train as run

    with progress_bar() as progress:
        result = run(
            table,
            target=target,
            out=out,
            inputs=inputs,
            outputs=outputs,
            pseudo_points=pseudo_points,
            keep_outliers=keep_outliers,
            progress=progress,
            columns=columns,
            units=units,
            where=where,
            sheet=sheet,
            categories=categories,
        )
    if as_json:
        return print_json(result)
    print(f"Read {result['rows_read']:,} rows from {table}, and used {result['rows']:,}.")
    print_inputs(result)
    for name, facts in shown(result["targets"]):
        print_target(name, facts)
    print_written(result, result["notes"])
