"""Units that stand in a table's rows: behind each number, or in a column of their own."""

import re
from dataclasses import dataclass, field, replace
from typing import NoReturn

from steelwork.errors import InputError
from steelwork.userfiles.header_units import factor, is_unit
from steelwork.userfiles.headers import Heading, key
from steelwork.userfiles.labels import names_a_kind, words_of
from steelwork.userfiles.numerals import is_number

# A lone o, S or M behind a number belongs to a label, as in 8.8S and 460M.
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?) ?((?![oO]$|(?<! )[SM]$)[^\d\s.,+-].*)")
_OF_UNITS = re.compile(r"(?:units? (?:of )?(.+))|(.*?) ?(?:\bunits?|einheit)(?: \d+)?")


@dataclass
class Texts:
    """A column's heading and cells, and the factors that bring some of its rows to the heading's unit."""

    heading: Heading
    cells: list[str]
    scales: list[tuple[slice, float]] = field(default_factory=list)


def _take(column: Texts, units: list[str], lines: tuple[int, ...], name: str) -> None:
    """Bring a column to one unit, given that of each row."""
    old, used = column.heading, list(dict.fromkeys(filter(None, units)))
    unit = old.unit or used[0]
    scales = {one: factor(one, unit) for one in used}

    def refuse(index: int, cause: str) -> NoReturn:
        raise InputError(f"{name}: line {lines[index]}, column '{old.text}': {cause}")

    for index, own in enumerate(units):
        if not is_number(column.cells[index]):
            continue
        if not own and old.unit is None and set(scales.values()) != {1}:
            refuse(index, f"{column.cells[index]} has no unit, and the other rows have {' or '.join(used)}")
        if (scale := scales[own] if own else 1.0) is None:
            refuse(index, f"cannot convert '{own[:40]}' to {unit}, the unit of the other rows")
        column.scales += [(slice(index, index + 1), scale)] * (scale != 1)
    column.heading = replace(old, unit=unit, text=old.text if old.unit else f"{old.text} [{unit}]")


def _parts(cell: str) -> tuple[str, str] | None:
    found = _WITH_UNIT.fullmatch(cell[:60])
    return (found[1], found[2]) if found and is_number(found[1]) and is_unit(found[2]) else None


def _from_cells(column: Texts, lines: tuple[int, ...], name: str) -> None:
    """Read `150 mm` and `0.2 m` as numbers, if most cells are such or the header has a like unit."""
    sample = [cell for cell in column.cells[:50] if cell]
    units = [found[1] for found in map(_parts, sample) if found]
    if column.scales or names_a_kind(column.heading.name):
        return
    unit = column.heading.unit or (units[0] if len(units) > len(sample) / 2 else None)
    if unit is None or not re.search(r"[^-+\d.,eE ]", "".join(column.cells)):
        return
    own = [""] * len(lines)
    for index, found in enumerate(map(_parts, column.cells)):
        if found and factor(found[1], unit):
            column.cells[index], own[index] = found
    if any(own):
        _take(column, own, lines, name)


def _owner(columns: list[Texts], place: int) -> Texts | None:
    """The column whose units stand at `place`: the one that the name gives, or else the one before."""
    named = _OF_UNITS.fullmatch(words_of(columns[place].heading.name))
    units = {cell.strip("[]() ") for cell in columns[place].cells} - {""} if named else set()
    if not named or not units or not all(map(is_unit, units)):
        return None
    stem = key(named[1] or named[2])
    owners = [one for one in columns if key(one.heading.name) == stem] if stem else columns[:place][-1:]
    return next((one for one in owners if not one.scales and any(map(is_number, one.cells))), None)


def with_units_of_rows(
    columns: list[Texts], lines: tuple[int, ...], name: str, notes: list[str]
) -> list[Texts]:
    """The columns, each in one unit. A column of units has then done its work, and is left out."""
    kept = []
    for place, column in enumerate(columns):
        if owner := _owner(columns, place):
            notes.append(f"took the units of column '{owner.heading.text}' from '{column.heading.text}'")
            _take(owner, [cell.strip("[]() ") for cell in column.cells], lines, name)
        else:
            kept.append(column)
    for column in kept:
        _from_cells(column, lines, name)
    return kept
