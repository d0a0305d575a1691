"""The `export` and `import` commands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from krigtruss.cli.common import JsonFlag, app, print_json
from krigtruss.cli.verdicts import headline, print_cautions, say

if TYPE_CHECKING:
    from optimise.result.shapes import DesignResult


@app.command()
def export(
    truss: Annotated[
        Path, typer.Argument(help="A truss file with every section given, such as design.toml.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="An .xlsx for a SAF model, or a .dxf for a drawing.")
    ],
    model: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Your own model, in place of the shipped one.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a truss as a SAF model for an analysis program, or as a DXF drawing.

    A design that fails is written too, says so, and gives the exit status 1.

    Example: krigtruss export roof/design.toml --out roof.xlsx
    """
    from krigtruss.api import exchange

    result = exchange.export(truss, out=out, models=model or ())
    if as_json:
        print_json(result)
    else:
        verdict = cast("DesignResult", result)
        say(headline("Passes" if result["feasible"] else "FAILS", verdict))
        print_cautions(verdict)
        for note in result["notes"]:
            say(f"Note: {note}")
        say(f"Wrote {result['file']}" + ("" if result["feasible"] else ", which says that the design fails"))
    raise typer.Exit(0 if result["feasible"] else 1)
