"""The commands `sample` and `curve`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from krigtruss.cli.common import JsonFlag, app, print_json, progress_bar
from krigtruss.cli.model_common import ColumnOption, SheetOption, UnitOption, WhereOption, print_notes


@app.command()
def sample(
    campaign: Annotated[
        Path, Argument(metavar="CAMPAIGN.toml", help="A campaign file, or a table of joints.")
    ],
    out: Annotated[Path, Option(metavar="TABLE.csv", help="The table to fill; runs that it holds are kept.")],
    target: Annotated[str | None, Option(help="S_ini, S_op, C_ini, M_pl, N_pl or F, for a table.")] = None,
    jobs: Annotated[int | None, Option(help="Solvers at once; by default one for each core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    retry_failed: Annotated[bool, Option("--retry-failed", help="Run the failed rows again.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Make FE samples of Y joints with CalculiX. Run it again to resume; exits 1 if every run failed.

    Example: krigtruss sample examples/campaign.toml --out samples.csv
    """
    from krigtruss.api import samples

    with progress_bar() as progress:
        result = samples.sample(
            campaign,
            out=out,
            target=target,
            jobs=jobs,
            scheduler=scheduler,
            retry_failed=retry_failed,
            progress=progress,
        )
    if as_json:
        print_json(result)
    else:
        print(
            "{out}: {runs} runs, {new} of them new: {ok} ok, {rigid} rigid, {failed} failed".format(**result)
        )
        if result["failed"]:
            print("The column 'note' gives the cause of each failure.")
    raise typer.Exit(int(result["failed"] == result["runs"]))


@app.command()
def curve(
    file: Annotated[Path, Argument(help="A table of the joint's own deformation and its load.")],
    b0: Annotated[float, Option("--b0", help="Width of the chord, mm.")],
    h1: Annotated[
        float | None, Option("--h1", help="Depth of the brace, mm: for moment and rotation.")
    ] = None,
    angle: Annotated[float, Option(help="Of the brace, degrees.")] = 90.0,
    deformation: Annotated[str | None, Option(metavar="COLUMN", help="If it is not recognised.")] = None,
    load: Annotated[str | None, Option(metavar="COLUMN", help="If it is not recognised.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it as .png, .svg or .pdf.")] = None,
    columns: ColumnOption = None,
    units: UnitOption = None,
    where: WhereOption = None,
    sheet: SheetOption = None,
    zero: Annotated[
        bool, Option("--zero/--no-zero", help="Move the curve to the origin, without seating and spikes.")
    ] = True,
    preload: Annotated[
        bool, Option("--preload", help="The load of the first reading is real, and no offset.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Read stiffness and resistance from an FE or test curve.

    Example: krigtruss curve examples/curve.csv --b0 100 --h1 60 --plot curve.png
    """
    from krigtruss.api import samples

    result = samples.curve(
        file,
        b0=b0,
        h1=h1,
        angle=angle,
        deformation=deformation,
        load=load,
        plot=plot,
        columns=columns,
        units=units,
        where=where,
        sheet=sheet,
        zero=zero,
        preload=preload,
    )
    if as_json:
        print_json(result)
        return
    unit, per = result["units"]["load"], result["units"]["deformation"]
    print(f"Initial stiffness    {result['initial_stiffness']:.5g} {unit}/{per}")
    if result["hardening_stiffness"] is None:
        print("Hardening stiffness  none: the plastic resistance is the ultimate one")
    else:
        print(f"Hardening stiffness  {result['hardening_stiffness']:.5g} {unit}/{per}")
    print(f"Plastic resistance   {result['plastic_resistance']:.5g} {unit}")
    print(f"Ultimate resistance  {result['ultimate_resistance']:.5g} {unit} ({result['ultimate_rule']})")
    print_notes(result["notes"])
