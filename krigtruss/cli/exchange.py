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


@app.command("import")
def import_saf(
    model: Annotated[Path, typer.Argument(help="A SAF workbook (.xlsx) of one plane truss.")],
    out: Annotated[Path, typer.Option(metavar="TRUSS.toml", help="The truss file to write.")],
    without: Annotated[
        list[str] | None, typer.Option(metavar="CASE", help="Leave out this load case; may be repeated.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a truss file from a plane SAF model, and name what is left out or assumed.

    Example: krigtruss import model.xlsx --out truss.toml
    """
    from krigtruss.api import exchange
    from optimise.exchange.from_saf import describe_total

    result = exchange.import_saf(model, out=out, without=without or ())
    if as_json:
        return print_json(result)
    for case in result["load_cases"]:
        say(describe_total(case))
    for lead, sentences in (("Left out", result["left_out"]), ("Assumed", result["assumed"])):
        for sentence in sentences:
            say(f"{lead}: {sentence}")
    for old, new in result["kept"].items():
        say(f"The earlier {old} is kept as {new}")
    say(
        f"Wrote {result['file']}, with {result['nodes']} nodes and {result['members']} members. It is not "
        "checked yet."
    )
