"""Load-deformation curves as users bring them, and the picture of how one was read."""

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from steelwork.curves import HARDENING_RANGE, Curve, CurveReading, upright
from steelwork.errors import InputError
from steelwork.sifting import Sifted
from steelwork.userfiles.header_units import factor
from steelwork.userfiles.headers import count_lines, name_lines
from steelwork.userfiles.pictures import format_of
from steelwork.userfiles.tables import Column, Table
from steelwork.zeroing import Zeroed
from surrogate.tables.failed_runs import logger_dummies

# What a column in each unit is called.
_NAMES = {
    "mm": r".*(disp|defl|extension|stroke|crosshead|indentation|lvdt).*|delta|δ|d|u|(u:)?u[123xyz]([ _:].*)?",
    "kN": r".*force.*|reaction.*|n|f[xyz]?|p|rf|(rf:)?(rf[123]|f[xyz])([ _:].*)?",
    "rad": r"(.*\W)?rot.*|angle|phi|φ|ϕ|theta|θ|ur|(ur:)?ur[123]([ _:].*)?",
    "kNm": r".*moment.*|m[xyz]?|rm|(rm:)?rm[123]([ _:].*)?",
}
_EITHER = (r".*deform.*", r"(.*\W)?load.*")
_OTHER_KIND = {"mm": "rad", "kN": "kNm", "rad": "mm", "kNm": "kN"}
_IMPERIAL = re.compile(r"in(ch(es)?)?\.?|k?lb[fs]?|kip[fs]?|pounds?", re.I)
_GAP = re.compile(r"|-+|nan|#?n/?a|novalue", re.I)  # a reading that a logger missed


def _is_named(column: Column, pattern: str) -> bool:
    return re.fullmatch(pattern, column.bare_name, re.IGNORECASE) is not None


def _holds(column: Column, unit: str) -> bool:
    return _is_named(column, _NAMES[unit]) if column.unit is None else factor(column.unit, unit) is not None


def _column(table: Table, axis: int, unit: str) -> Column:
    numeric = [column for column in table.columns if np.isfinite(column.values).any()]
    found = [column for column in numeric if _holds(column, unit)]
    named = [c for c in numeric if _is_named(c, _NAMES[unit]) or _is_named(c, _EITHER[axis])]
    if chosen := [column for column in named if column.renamed]:
        return chosen[0]
    others = [column for column in numeric if _holds(column, _OTHER_KIND[unit])]
    if not found and others:
        advice = "give the brace's depth h1" if unit in ("mm", "kN") else "leave h1 out"
        raise InputError(
            f"{table.name}: column '{others[0].header}' is not in {unit}; for such a curve, {advice}"
        )
    found = found or named
    if not table.has_header and len(numeric) == 2 and len(found) != 1:
        found = [numeric[axis]]
    if len(found) != 1:
        role, headers = ("deformation", "load")[axis], ", ".join(column.header for column in numeric[:12])
        raise InputError(
            f"{table.name}: cannot tell which column is the {role}; name it with --{role}: {headers}"
        )
    return found[0]


def _likely_unit(values: np.ndarray, unit: str, b0: float, limit: float, imperial: bool) -> str:
    """`unit`, unless no joint on such a chord can have these values in it, or the curve is `imperial`."""
    size, strongest = float(np.ptp(values)), 0.5 * b0**2  # kN: a solid bar of the chord's size at 500 MPa
    if imperial and unit == "kN":
        return "kips" if size < strongest / 4.45 else "lbf"
    if unit == "mm":
        return "in" if imperial and size < limit / 3 else "m" if 0 < size < limit / 30 else unit
    if unit == "rad":
        return unit if size < max(1.0, 3 * limit) else "deg" if size < 30 else "mrad"
    if unit == "kN":
        return unit if size < strongest else "N"
    strongest *= b0 / 2e3
    return unit if size < strongest else "Nm" if size < 1e3 * strongest else "Nmm"


def _readings(
    table: Table, column: Column, unit: str, b0: float, limit: float, notes: list[str]
) -> np.ndarray:
    if column.unit is None:
        imperial = any(_IMPERIAL.fullmatch(other.unit or "") for other in table.columns)
        likely = _likely_unit(table.numbers(column), unit, b0, limit, imperial)
        doubt = f", as no joint of this size has such values in {unit}" * (likely != unit)
        if _IMPERIAL.fullmatch(likely):
            doubt = ", to go with the other column"
        notes.append(
            f"{'warning: ' * bool(doubt)}column '{column.header}' has no unit: taken as {likely}{doubt} "
            f"(--unit '{column.name}=UNIT' gives it)"
        )
        column = replace(column, unit=likely)
    notes += column.conversion(unit)
    return table.numbers(column, unit)


def _without(table: Table, bad: np.ndarray, cause: str, notes: list[str]) -> Table:
    if bad.all() or not bad.any():
        return table
    notes.append(f"left out {count_lines(np.array(table.lines)[bad].tolist(), 'row')}: {cause}")
    return table.only(~bad)


def load_curve(
    table: Table, units: tuple[str, str], names: tuple[str | None, str | None], b0: float, limit: float
) -> tuple[Curve, np.ndarray, list[str]]:
    """The deformation and the load in `units`, from the columns of these `names` or those that fit.

    Returns the line of each reading and the notes, too.
    """
    columns = [
        _column(table, axis, units[axis]) if name is None else table.column(name)
        for axis, name in enumerate(names)
    ]
    if columns[0] is columns[1]:
        raise InputError(f"{table.name}: column '{columns[0].header}' cannot be both deformation and load")
    notes = list(table.notes)
    if len(table.columns) > 2 or not table.has_header:
        notes.append(
            f"took column '{columns[0].header}' as the deformation and '{columns[1].header}' as the load"
        )
    table = replace(table, columns=tuple(columns))
    gaps = [any(map(_GAP.fullmatch, pair)) for pair in zip(*(c.cells for c in columns), strict=True)]
    table = _without(table, np.array(gaps), "a reading is missing", notes)
    dummies = np.any([logger_dummies(table.numbers(column)) for column in table.columns], axis=0)
    table = _without(table, dummies, "a number such as 9999 stands for no reading", notes)
    x, y = (_readings(table, *pair, b0, limit, notes) for pair in zip(table.columns, units, strict=True))
    if max(np.abs(x).max(), np.abs(y).max()) > 1e15:
        raise InputError(f"{table.name}: a reading is beyond 1e15; leave its row out with --where")
    return Curve(x, y), np.array(table.lines), notes


def sifting_notes(done: Sifted, lines: np.ndarray) -> list[str]:
    """What was left out of a curve, apart from its loops."""
    causes = [
        (done.spikes, "a single reading jumps out of line (--no-zero reads the curve as it stands)"),
        (done.other_tests, "the curve starts afresh, so the longest test was read (--where chooses another)"),
    ]
    notes = [
        f"warning: left out {count_lines(lines[places].tolist(), 'row')}: {cause}"
        for places, cause in causes
        if len(places)
    ]
    if done.backwards:
        notes.append("the rows end at the origin, so they were read from the last to the first")
    if done.both_ways:
        notes.append("warning: the load acts in both directions; the one with the greater load was read")
    return notes


def zeroing_notes(done: Zeroed, units: tuple[str, str], limit: float) -> list[str]:
    """What was done to bring a curve to the origin."""
    notes = []
    if shift := done.deformation_offset:
        notes.append(f"zeroed the deformation: took off its first reading, {shift:.4g} {units[0]}")
    if done.load_offset:
        large = abs(done.load_offset) > 0.02 * np.abs(done.curve.load).max()
        notes.append(
            f"{'warning: ' * bool(large)}zeroed the load: took off "
            f"{done.load_offset:.4g} {units[1]}, its first "
            "reading; if the joint did carry that load, pass --preload"
        )
    first = done.curve.load[0]
    if abs(first) > 0.02 * np.abs(done.curve.load).max():
        notes.append(f"took the first reading's {first:.4g} {units[1]} as a real load, and not as an offset")
    if done.seating < 0:
        notes.append(f"added {-done.seating:.3g} {units[0]} for the preload, along the straight part")
    elif done.seating:
        notes.append(
            f"{'warning: ' * (done.seating > limit / 3)}removed {done.seating:.3g} {units[0]} of seating: "
            f"below {done.seated_at:.3g} {units[1]}, the straight part was followed to no load "
            "(--no-zero reads the curve as it stands)"
        )
    return notes


def branch_notes(curve: Curve, lines: np.ndarray, loops: np.ndarray) -> list[str]:
    """A note on the lines of `loops`, and on those that `read_curve` passes over.

    The curve's readings end with those of `lines`; at its start, zeroing may have replaced some.
    """
    x, _ = upright(curve)
    reached = np.maximum.accumulate(x)
    behind = ((x[1:] <= reached[:-1]) & (reached[1:] > 0))[-len(lines) :]
    passed = sorted([*lines[-len(behind) :][behind].tolist(), *loops.tolist()])
    count = f"{len(passed):,} of {len(lines) + len(loops):,} readings ({name_lines(passed)})"
    return [f"passed over {count}: unloading, reloading, or no further deformation"] if passed else []


def peak_notes(curve: Curve, reading: CurveReading, limit: float) -> list[str]:
    """A warning if the load falls only as the curve ends, as it does when a test is stopped."""
    x, y = upright(curve)
    if reading.ultimate_rule != "peak load" or x.max() > min(limit, 1.05 * x[np.argmax(y)]):
        return []
    return ["warning: the curve ends at its peak; if the test was only stopped there, the joint carries more"]


def curve_plot(
    curve: Curve, reading: CurveReading, limit: float, units: tuple[str, str], name: str | Path
) -> bytes:
    """The curve with its tangents and resistances, in the format that the file's `name` asks for."""
    from matplotlib.figure import Figure

    x, y = upright(curve)
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.add_subplot(xlabel=f"deformation [{units[0]}]", ylabel=f"load [{units[1]}]")
    axes.plot(x, y, ".-" if len(x) < 100 else "-", label="curve")
    knee = (reading.plastic / reading.initial, reading.plastic)
    axes.axline((0, 0), knee, color="grey", linewidth=0.8, label="tangents")
    if reading.hardening is not None:
        axes.axline(knee, slope=reading.hardening, color="grey", linewidth=0.8)
        axes.plot(*knee, "o", color="tab:red", label=f"plastic resistance {reading.plastic:.4g}")
    axes.axhline(
        reading.ultimate, color="tab:green", linestyle="--", label=f"ultimate {reading.ultimate:.4g}"
    )
    axes.axvline(limit, color="black", linestyle=":", label="3 % of b0")
    axes.set(xlim=(0, max(x.max(), HARDENING_RANGE * limit)), ylim=(0, 1.1 * y.max()))
    axes.legend(loc="lower right")
    picture = io.BytesIO()
    figure.savefig(picture, format=format_of(name))
    return picture.getvalue()
