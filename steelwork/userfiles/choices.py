"""What a user may say about a table without editing it: the columns' names, their units, the rows to use."""

import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles import numerals
from steelwork.userfiles.header_units import factor, is_unit
from steelwork.userfiles.headers import count_lines, heading, printable
from steelwork.userfiles.labels import label_key, listed
from steelwork.userfiles.tables import Column, Table

Pairs = Mapping[str, str] | Sequence[str] | str | None
"""A dict, or texts of the form `a=b`; one text may hold several, between commas or semicolons."""
Conditions = Mapping[str, object] | Sequence[str] | str | None
"""Texts such as `mesh=fine` or `L<=2000`, or a dict of the value or values that each column must have."""

MOST_CHOICES = 100
_LONGEST = 5000
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGN = re.compile(r"(<=|>=|!=|<>|==|=|<|>)")


def _texts(given: object, option: str) -> list[str]:
    texts = [given] if isinstance(given, str) else given
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"{option}: must be a dict, a text or a list of texts")
    if sum(map(len, texts)) > _LONGEST:
        raise InputError(f"{option}: longer than the limit of {_LONGEST:,} characters")
    return [part.strip() for text in texts for part in text.split(";") if part.strip()]


def _limited(count: int, option: str) -> None:
    if count > MOST_CHOICES:
        raise InputError(f"{option}: more than the limit of {MOST_CHOICES} entries")


def pairs(given: Pairs, option: str, form: str) -> list[tuple[str, str]]:
    """The two sides of each entry. `form` shows an entry in a message."""
    if isinstance(given, Mapping):
        found = [[str(left), "" if right is None else str(right)] for left, right in given.items()]
    else:
        found = [
            entry.split("=")
            for text in _texts(given or (), option)
            # A lone entry keeps its commas, as in `Sj,ini=kNm/rad`.
            for entry in (re.findall(r"([^=]*=[^,]*|[^=]+$),?", text) if text.count("=") > 1 else [text])
        ]
    _limited(len(found), option)
    for sides in found:
        if len(sides) != 2 or not all(side.strip() for side in sides):
            raise InputError(f"{option}: '{'='.join(sides)[:60]}' is not of the form {form}")
    return [(printable(left.strip()), printable(right.strip())) for left, right in found]


def _either(named: Table, original: Table, name: str) -> int:
    """The place of a column, by its new name or by that in the file."""
    table = named if named.find(name) or not original.find(name) else original
    return table.columns.index(table.column(name))


def _named(column: Column, name: str) -> Column:
    """A column under a new name. That may bring a unit, as `L [m]` and `L_m` do, if the file gives none."""
    new = heading(name)
    if new.unit is None or column.unit:
        return replace(column, name=name if new.stem or not new.unit else new.name, stem=None, renamed=True)
    return replace(column, name=new.name, unit=new.unit, stem=new.stem, renamed=True)


def _renamed(table: Table, columns: Pairs) -> Table:
    names: dict[Column, str] = {}
    for name, source in pairs(columns, "column", "NAME=COLUMN, such as b0=Width"):
        if table.find(source) is None and table.find(name) and not source.isdecimal():
            raise InputError(
                f"{table.name}: no column '{source[:60]}'; the file's column comes last: {source}={name}"
            )
        column = table.column(source)
        if column in names or name in names.values():
            raise InputError(f"column: '{column.name if column in names else name}' is given twice")
        names[column] = name
    notes = [f"took column '{column.header}' as {name}" for column, name in names.items()]
    for name in list(names.values()):
        for column in table.columns:
            if column not in names and name in (column.name, column.stem):
                names[column] = f"{column.name} in the file"
    changed = [_named(c, names[c]) if c in names else c for c in table.columns]
    return replace(table, columns=tuple(changed), notes=(*table.notes, *notes))


def _with_units(table: Table, original: Table, units: Pairs) -> Table:
    columns, notes = list(table.columns), list(table.notes)
    for name, text in pairs(units, "unit", "COLUMN=UNIT, such as Force=N"):
        place = _either(table, original, name)
        column, unit = columns[place], text.strip("[]() ").strip("-") or None
        if unit and any(column.cells) and np.isnan(column.values).all():
            raise InputError(f"{table.name}: column '{column.header}' has no numbers to be in {unit[:40]}")
        if unit and not is_unit(unit) and not factor(unit, "kg"):
            notes.append(
                f"warning: the unit '{unit[:40]}' of {column.name} is not known, and is never converted"
            )
        if column.unit and factor(column.unit, unit or "-") != 1:
            notes.append(f"took column '{column.header}' to be in {unit or 'no unit'}, not {column.unit}")
        columns[place] = replace(column, unit=unit)
    return replace(table, columns=tuple(columns), notes=tuple(notes))


def conditions(where: Conditions) -> list[tuple[str, str, list[str]]]:
    """Each condition's column, sign and values."""
    found = []
    if isinstance(where, Mapping):
        for name, wanted in where.items():
            values = wanted if isinstance(wanted, list | tuple | set | np.ndarray) else [wanted]
            found.append(
                (str(name), "=", [repr(float(v)) if isinstance(v, float) else str(v) for v in values])
            )
    else:
        for text in _texts(where or (), "where"):
            parts = [part.strip() for part in _SIGN.split(text.replace("≤", "<=").replace("≥", ">="))]
            if len(parts) != 3 or not parts[0]:
                raise InputError(
                    f"where: '{text[:60]}' is not one condition, such as grade=S355|S460 or L<=2000"
                )
            sign = {"==": "=", "<>": "!="}.get(parts[1], parts[1])
            found.append((parts[0], sign, [value.strip(" '\"") for value in parts[2].split("|")]))
    _limited(sum(len(values) for _, _, values in found), "where")
    return found


def _meets(table: Table, column: Column, sign: str, values: list[str]) -> np.ndarray:
    numbers = [numerals.typed_number(value, "where") for value in values]
    if sign in _ORDERS:
        if len(numbers) != 1 or numbers[0] is None:
            raise InputError(f"where: {sign} needs one number, in the column's unit, not '{values[0][:40]}'")
        if np.isnan(column.values).all():
            raise InputError(f"{table.name}: column '{column.header}' has no numbers to compare by {sign}")
        return np.asarray(_ORDERS[sign](column.values, numbers[0]))
    keys = {cell: label_key(cell) for cell in set(column.cells)}
    equal = np.zeros(len(table), bool)
    for value, number in zip(values, numbers, strict=True):
        wanted = label_key(value)
        hits = np.array([keys[cell] == wanted for cell in column.cells])
        if number is not None:
            hits |= np.isclose(column.values, number, rtol=1e-12, atol=0)
        if sign == "=" and not hits.any():
            has = listed(list(dict.fromkeys(filter(None, column.cells))))
            raise InputError(f"{table.name}: no row has {column.name}={value[:40]}; the column has {has}")
        equal |= hits
    return equal if sign == "=" else ~equal


def rows_where(
    table: Table, where: Conditions, original: Table | None = None
) -> tuple[np.ndarray, list[str]]:
    """Which rows meet every condition, and a note for each condition on the rows that it leaves out."""
    kept, notes = np.ones(len(table), bool), []
    for name, sign, values in conditions(where):
        column = table.columns[_either(table, original or table, name)]
        out = kept & ~_meets(table, column, sign, values)
        kept &= ~out
        condition = printable(f"{name}{sign}{'|'.join(values)}")[:100]
        if not kept.any():
            raise InputError(f"{table.name}: no row is left by the condition {condition}")
        lines = list(compress(table.lines, out))
        notes.append(f"the condition {condition} left out {count_lines(lines, 'row') if lines else 'no row'}")
    return kept, notes


def as_chosen(table: Table, *, columns: Pairs = None, units: Pairs = None, where: Conditions = None) -> Table:
    """The table with its columns renamed, then given units, then cut down to the rows that are wanted."""
    named = _with_units(_renamed(table, columns), table, units)
    kept, notes = rows_where(named, where, table)
    return replace(named.only(kept), notes=(*named.notes, *notes)) if notes else named
