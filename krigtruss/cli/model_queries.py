"""The commands `predict` and `models`."""

import sys
from typing import Annotated

import typer

from krigtruss.cli.common import JsonFlag, app, print_json
from krigtruss.cli.model_common import (
    ColumnOption,
    ModelArgument,
    SheetOption,
    UnitOption,
    WhereOption,
    print_notes,
    print_target,
    shown,
)


@app.command()
def predict(
    model: ModelArgument,
    table: Annotated[str, typer.Argument(help="A table with the model's inputs as columns.")],
    columns: ColumnOption = None,
    units: UnitOption = None,
    where: WhereOption = None,
    sheet: SheetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Predict for each row of a table, as CSV on standard output.

    \b
    Example:
      krigtruss predict y-stiffness joints.csv > predicted.csv
    """
    from krigtruss.api import model_queries
    from steelwork.userfiles.tables import to_csv

    result = model_queries.predict(model, table, columns=columns, units=units, where=where, sheet=sheet)
    if as_json:
        return print_json(result)
    sys.stdout.write(to_csv(result["columns"], result["rows"]))
    print_notes(result["notes"], to_stderr=True)


@app.command()
def models(
    model: Annotated[
        str | None, typer.Argument(help="Describe only this model file or shipped model.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the shipped models with their data, domains and errors.

    \b
    Example:
      krigtruss models
    """
    from krigtruss.api import model_queries

    result: model_queries.ModelList = (
        model_queries.models() if model is None else {"models": [model_queries.load(model).describe()]}
    )
    if as_json:
        return print_json(result)
    for entry in result["models"]:
        print(
            f"{entry['name']} (version {entry['version']})"
            + f": {entry['description']}" * bool(entry["description"])
        )
        print(f"  data: {', '.join(entry['sources'])}" + f" ({entry['credit']})" * bool(entry["credit"]))
        print(f"  inputs: {', '.join(entry['inputs'])}")
        for name, labels in entry["categories"].items():
            print(f"  {name} is one of: {', '.join(labels)}")
        for target, facts in shown(entry["targets"]):
            print_target(target, facts)
        print()
