"""What the commands on models share: their arguments, and how they print a model."""

import sys
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

if TYPE_CHECKING:
    from krigtruss.api.model_output import FitSummary
    from surrogate.prediction.records import Score, TargetFacts

_Facts = TypeVar("_Facts")

ModelArgument = Annotated[
    str, typer.Argument(help="A model file, or a shipped name: see `krigtruss models`.")
]
TableArgument = Annotated[
    str, typer.Argument(help="CSV, TSV, blank-separated text, xlsx or an Ansys design-point log.")
]
OutOption = Annotated[str, typer.Option("--out", help="The model file to write, such as my.ktm.")]
KeepOption = Annotated[bool, typer.Option("--keep-outliers", help="Fit gross outliers and dummy values too.")]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME=COLUMN", help="Take a column as NAME: b0=Width. May be repeated."),
]
UnitOption = Annotated[
    list[str] | None,
    typer.Option("--unit", metavar="COLUMN=UNIT", help="A column's unit: Force=N. May be repeated."),
]
WhereOption = Annotated[
    list[str] | None,
    typer.Option(
        "--where", metavar="CONDITION", help="Only such rows: mesh=fine, 'L<2000'. May be repeated."
    ),
]
SheetOption = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook. Default: that with most numbers."),
]
OutputsOption = Annotated[
    str | None, typer.Option("--outputs", help="A second table, with the results of the same rows.")
]


def figure(value: float) -> str:
    """Four significant digits, without an exponent for everyday sizes."""
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def errors(score: "Score") -> str:
    """One line for the errors on some rows."""
    mean, worst = (figure(float(f"{100 * error:.3g}")) for error in (score["mean_error"], score["max_error"]))
    inside = f"{100 * score['coverage']:.0f} % inside the 95 % interval"
    return f"{score['rows']:,} rows, mean error {mean} %, worst {worst} %, {inside}"


def print_notes(notes: list[str], *, to_stderr: bool = False) -> None:
    for note in notes:
        print(
            note if note.startswith("warning") else f"note: {note}",
            file=sys.stderr if to_stderr else sys.stdout,
        )


def shown(targets: Mapping[str, _Facts]) -> Iterator[tuple[str, _Facts]]:
    """The targets worth printing: of a flexibility matrix, only its diagonal."""
    is_matrix = "F_N1_N1" in targets and "F_N1_M0" in targets
    yield from ((name, facts) for name, facts in targets.items() if not is_matrix or name[2:4] == name[5:])
    if is_matrix:
        print(f"  These are the diagonal of {len(targets)} terms; --json gives them all.")


def print_target(target: str, facts: "TargetFacts") -> None:
    """A target's fit, errors and domain."""
    unit = f" [{facts['unit']}]" if facts["unit"] else ""
    print(
        f"  {target}{unit}: {facts['scale']} scale, {facts['kernel']} kernel, "
        f"{facts['pseudo_points']} pseudo points"
        + f" ({facts['pseudo_source']})"
        * bool(facts["pseudo_source"])
    )
    for count, source in zip(facts["difference_rows"], facts["difference_sources"], strict=True):
        rows = "rows of an update" if source == "update" else "of its samples, run again on a finer mesh"
        print(f"    corrected by a difference learned from {count:,} {rows}")
    print(f"    cross-validation: {errors(facts['cv'])}")
    if facts["cv_left_out"] != "rows":
        print(f"                      estimated by leaving out {facts['cv_left_out']}")
    if facts["validation"]:
        print(f"    validation:       {errors(facts['validation'])}")
    if facts["errors_relative_to"] == "diagonal" and target != "F_N1_N1":  # the terms share one domain
        return
    spans = [
        f"{name} {low:g}" + f" to {high:g}" * (low != high) for name, (low, high) in facts["domain"].items()
    ]
    if spans:
        print(f"    domain:           {'; '.join(spans)}")
    if facts["two_levels"]:
        print(f"                      only at the two ends of {', '.join(facts['two_levels'])}")


def print_inputs(result: "FitSummary") -> None:
    kind = "joints, with physics-based features" if result["joint"] else "a general table"
    print(f"Inputs ({kind}): {', '.join(result['inputs'])}")


def print_written(result: "FitSummary", notes: list[str]) -> None:
    print_notes(notes)
    print(f"Wrote {result['out']} (version {result['version']}).")
