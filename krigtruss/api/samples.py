"""Making FE samples, and reading load-deformation curves."""

import math
from collections.abc import Callable
from pathlib import Path

from typing_extensions import TypedDict

from krigtruss.api.joint_input import number
from steelwork.curves import Curve, deformation_limit, read_curve
from steelwork.errors import InputError
from steelwork.sifting import sifted
from steelwork.userfiles.choices import Conditions, Pairs, as_chosen
from steelwork.userfiles.files import refuse_overwrite, write_atomic
from steelwork.userfiles.tables import read_table
from steelwork.zeroing import zeroed
from surrogate.campaign.records import RunCounts
from surrogate.tables.curve_files import (
    branch_notes,
    curve_plot,
    load_curve,
    peak_notes,
    sifting_notes,
    zeroing_notes,
)


class SampleResult(RunCounts):
    out: str


class CurveUnits(TypedDict):
    deformation: str
    load: str


class CurveResult(TypedDict):
    """What a curve shows, in `units`."""

    initial_stiffness: float
    hardening_stiffness: float | None
    plastic_resistance: float
    ultimate_resistance: float
    ultimate_rule: str
    deformation_limit: float
    units: CurveUnits
    notes: list[str]


def sample(
    campaign: str | Path,
    *,
    out: str | Path,
    target: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Callable[[float, str], None] | None = None,
) -> SampleResult:
    """Run a campaign file, or a table of joints for `target`, and add its rows to the CSV table `out`.

    Runs that `out` holds already are not repeated. `jobs` solvers run at once (default: one a core),
    or the Dask cluster at `scheduler` does the work. Returns the counts `runs`, `new`, `ok`, `rigid`
    and `failed`, and `out`.
    """
    from surrogate.campaign.plan import read_campaign
    from surrogate.campaign.runner import run_campaign

    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"jobs: {jobs} is outside 1 to 1024")
    refuse_overwrite(out, campaign)
    if Path(out).suffix.lower() != ".csv":
        raise InputError(f"{out}: samples are written as CSV, so the name must end in .csv")
    plan = read_campaign(Path(campaign), target)
    try:
        runs = plan.runs()
    except InputError as error:
        raise InputError(f"{campaign}: {error}") from None
    counts = run_campaign(
        runs,
        Path(out),
        time_limit=plan.time_limit,
        jobs=jobs,
        scheduler=scheduler,
        retry_failed=retry_failed,
        progress=progress,
    )
    return {**counts, "out": str(out)}


def curve(
    file: str | Path,
    *,
    b0: float,
    h1: float | None = None,
    angle: float = 90.0,
    deformation: str | None = None,
    load: str | None = None,
    plot: str | Path | None = None,
    columns: Pairs = None,
    units: Pairs = None,
    where: Conditions = None,
    zero: bool = True,
    preload: bool = False,
    sheet: str | None = None,
) -> CurveResult:
    """Stiffness and resistance from a table of a joint's own deformation and its load.

    With the brace's depth `h1` the curve is moment against rotation, and without it force against
    displacement. `deformation` and `load` name the columns if they are not recognised. Returns
    `initial_stiffness`, `hardening_stiffness` (None without such a branch), `plastic_resistance`,
    `ultimate_resistance`, `ultimate_rule`, `deformation_limit`, `units` and `notes`.

    `columns`, `units` and `where` rename the table's columns, give their units and choose its rows. With
    `zero`, the curve loses its false readings and loops, is moved to the origin, and its seating is removed;
    `preload` says that the load of the first reading is real. `sheet` names the sheet of a workbook.
    """
    sine = math.sin(math.radians(number("angle", angle, 20, 90, "degrees")))
    footprint = None if h1 is None else number("h1", h1, 10, 5000, "mm") / sine
    limit = deformation_limit(number("b0", b0, 10, 5000, "mm"), footprint)
    own = ("mm", "kN") if h1 is None else ("rad", "kNm")
    if preload and not zero:
        raise InputError("preload: has no meaning for a curve that is not zeroed")
    table = as_chosen(read_table(file, sheet=sheet), columns=columns, units=units, where=where)
    measured, lines, notes = load_curve(table, own, (deformation, load), float(b0), limit)
    if h1 is None and angle != 90:
        notes.append("the angle changed nothing: it bears only on a curve of moment and rotation")
    loops = lines[:0]
    if zero:
        sorted_out = sifted(measured, limit)
        notes += sifting_notes(sorted_out, lines)
        kept, loops = sorted_out.kept, lines[sorted_out.loops]
        done = zeroed(Curve(measured.deformation[kept], measured.load[kept]), limit, preload=preload)
        measured, lines, notes = done.curve, lines[kept], notes + zeroing_notes(done, own, limit)
    try:
        reading = read_curve(measured, limit)
    except InputError as error:
        assumed = "".join(f"; {note.removeprefix('warning: ')}" for note in notes if "has no unit" in note)
        raise InputError(f"{file}: {error}{assumed}") from None
    if plot is not None:
        refuse_overwrite(plot, file)
        write_atomic(plot, curve_plot(measured, reading, limit, own, plot))
    return {
        "initial_stiffness": reading.initial,
        "hardening_stiffness": reading.hardening,
        "plastic_resistance": reading.plastic,
        "ultimate_resistance": reading.ultimate,
        "ultimate_rule": reading.ultimate_rule,
        "deformation_limit": limit,
        "units": {"deformation": own[0], "load": own[1]},
        "notes": notes + branch_notes(measured, lines, loops) + peak_notes(measured, reading, limit),
    }
