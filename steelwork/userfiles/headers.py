"""The names and units in a table's header, and the wording of line numbers."""

import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import groupby

from steelwork.userfiles.header_units import factor, is_unit, split_suffix, without_preposition

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|(?<=/)\(\w+\))*)\))")
ANSYS_DEFINITION = re.compile(r"(?<![\w-])(P\d+) - ")
_MAX_HEADER_LENGTH = 300


@dataclass(frozen=True)
class Heading:
    """A column's header as typed, its name and unit, and its Ansys parameter id if it has one."""

    text: str
    name: str
    unit: str | None = None
    parameter: str | None = None
    stem: str | None = None  # of a name that ends in its unit


def key(name: str) -> str:
    """A name without case, blanks or punctuation, so that `Sj,ini` and `SJ_INI` are the same."""
    return re.sub(r"[\s_,.\-]", "", unicodedata.normalize("NFKC", name)).casefold()


def printable(text: str) -> str:
    """Text on one line, without control characters."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def name_lines(lines: list[int], most: int = 20) -> str:
    """Word line numbers for a message: `line 4`, or `lines 4, 9 to 14 and 12 more` past `most` such parts."""
    runs = [[line for _, line in run] for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0])]
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs[:most]]
    more = f" and {sum(map(len, runs[most:])):,} more" if runs[most:] else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(parts)}{more}"


def count_lines(lines: list[int], what: str = "line") -> str:
    """Count some lines and name them: `2 rows (lines 4, 9)`."""
    return f"{len(lines):,} {what}{'s' * (len(lines) > 1)} ({name_lines(lines)})"


def heading(text: str, unit_below: str = "") -> Heading:
    """Split `b0 [m]`, `Sj (MNm/rad)`, `b0 / mm`, `b0 in mm`, `b0_mm` or `P1 - b0 [m]` into name and unit."""
    text, unit_below = printable(text[:_MAX_HEADER_LENGTH]), printable(unit_below[:_MAX_HEADER_LENGTH])
    name, unit, parameter = text, None, None
    if found := ANSYS_DEFINITION.match(name):
        name, parameter = name[found.end() :], found[1]
    if (found := _BRACKETED.fullmatch(name)) and found[1]:
        # `f(x)` is a name; `f (x)`, `f[x]` and `f(mm)` carry a unit.
        if found[2] is not None or is_unit(found[3]) or name[found.end(1)] == " ":
            name, unit = found[1], without_preposition((found[2] or found[3] or "").strip())
    elif (found := re.fullmatch(r"(.+?)(?: in |, | / )(.+)", name)) and is_unit(found[2]):
        name, unit = found[1], found[2]
    if not unit and (below := unit_below.strip("[]() ")) and key(below) not in ("unit", "units"):
        text, unit = f"{text} [{below}]", below
    suffixed = split_suffix(name)
    if suffixed and unit is None:
        return Heading(text, name, suffixed[1], parameter, suffixed[0])
    stem = suffixed[0] if suffixed and unit and factor(suffixed[1], unit) == 1 else None
    return Heading(text, name, unit if unit and unit.strip("-–") else None, parameter, stem)


def headings_of(cells: list[str], units: list[str]) -> list[Heading]:
    """The headings of a row. `d_in` beside `d_out` is not in inches, nor `M/N` beside `N` in newtons."""
    found = [heading(*pair) for pair in zip(cells, units + [""] * len(cells), strict=False)]
    names = {one.name for one in found}
    brackets = {(one.name, one.unit) for one in found if one.unit}
    for index, one in enumerate(found):  # `t (flange)` beside `t (web)`, and `S (max)` beside `S (min)`
        if one.unit and not is_unit(one.unit) and sum(name == one.name for name, _ in brackets) > 1:
            found[index] = replace(one, name=f"{one.name} ({one.unit})", unit=None)

    def misread(one: Heading) -> bool:
        outer = {f"{one.stem}{gap}{word}" for gap in "_ -." for word in ("out", "Out", "OUT", "ex", "ext")}
        ratio = one.name == f"{one.stem}/{one.unit}" and one.unit in names
        return ratio or ((one.unit or "").casefold() == "in" and bool(outer & names))

    return [replace(one, unit=None, stem=None) if one.stem and misread(one) else one for one in found]
