"""The command `suggest`."""

import sys
from typing import Annotated

import typer

from krigtruss.cli.common import JsonFlag, app, print_json
from krigtruss.cli.model_common import (
    ColumnOption,
    ModelArgument,
    UnitOption,
    WhereOption,
    print_notes,
)


@app.command()
def suggest(
    model: ModelArgument,
    n: Annotated[int, typer.Option("-n", help="How many samples.")] = 20,
    target: Annotated[str | None, typer.Option(help="Which target to improve. Default: the first.")] = None,
    out: Annotated[
        str | None,
        typer.Option(help="A .toml for `krigtruss sample`, a .csv or an .xlsx. Default: print CSV."),
    ] = None,
    columns: ColumnOption = None,
    units: UnitOption = None,
    where: WhereOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Propose the samples that cut a model's uncertainty most.

    --column and --unit apply to the table that is written, and --where to the samples that may be proposed.

    \b
    Example:
      krigtruss suggest y-stiffness -n 20 --out next.toml
    """
    from krigtruss.api.suggest import suggest as run
    from steelwork.userfiles.tables import to_csv

    result = run(model, n, target=target, out=out, columns=columns, units=units, where=where)
    if as_json:
        return print_json(result)
    share = f"{100 * result['variance_removed']:.0f} %"
    gain = f"{n} samples, expected to remove {share} of the variance of {result['target']}"
    if out is None:
        sys.stdout.write(to_csv(result["columns"], result["rows"]))
        print_notes([gain], to_stderr=True)
    else:
        print(f"Wrote {out}: {gain}.")
