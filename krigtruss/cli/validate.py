"""The command `validate`."""

from typing import Annotated

import typer

from krigtruss.cli.common import JsonFlag, app, print_json
from krigtruss.cli.model_common import (
    ColumnOption,
    ModelArgument,
    OutputsOption,
    SheetOption,
    UnitOption,
    WhereOption,
    errors,
    print_notes,
    shown,
)


@app.command()
def validate(
    model: ModelArgument,
    table: Annotated[
        str | None, typer.Argument(help="Rows with known results. Default: the model's own held-out errors.")
    ] = None,
    plot: Annotated[
        str | None, typer.Option(help="Write parity, Sobol indices and response curves: .png, .svg or .pdf.")
    ] = None,
    export_pseudo: Annotated[str | None, typer.Option(help="Write the pseudo points as CSV.")] = None,
    plot_pseudo: Annotated[
        str | None, typer.Option(help="Write a plot of the samples and pseudo points.")
    ] = None,
    columns: ColumnOption = None,
    units: UnitOption = None,
    where: WhereOption = None,
    sheet: SheetOption = None,
    outputs: OutputsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a model's errors, the coverage of its intervals, which inputs matter, and plots.

    \b
    Example:
      krigtruss validate y-stiffness --plot y-stiffness.png
    """
    from krigtruss.api.validate import validate as run

    result = run(
        model,
        table,
        plot=plot,
        export_pseudo=export_pseudo,
        plot_pseudo=plot_pseudo,
        columns=columns,
        units=units,
        where=where,
        sheet=sheet,
        outputs=outputs,
    )
    if as_json:
        return print_json(result)
    for target, score in shown(result["targets"]):
        print(f"{target} ({score['basis']}): {errors(score)}")
        if "worst_line" in score:
            print(
                f"  the worst is at line {score['worst_line']}; "
                f"{score['outside_domain']:,} rows are outside the domain"
            )
        if indices := result["sobol"].get(target):
            shares = [
                f"{name} {100 * part:.0f} %" for name, part in indices["total"].items() if part >= 0.005
            ]
            print(f"  what matters (total Sobol indices, {indices['scale']} scale): {', '.join(shares)}")
            if indices["in_domain"] < 0.9:
                print(f"    only {indices['in_domain']:.0%} of the queries behind these are in the domain")
    print_notes(result["notes"])
    if result["files"]:
        print(f"Wrote {', '.join(result['files'])}.")
    else:
        print("Add --plot FILE.png for the parity plot, the Sobol indices and the response curves.")
