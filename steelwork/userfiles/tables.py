"""Tables as they come: CSV, TSV, blank-separated text, xlsx and Ansys Workbench design-point logs."""

import csv
import io
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from steelwork.errors import InputError, did_you_mean
from steelwork.userfiles import numerals
from steelwork.userfiles.blocks import Block, find_blocks
from steelwork.userfiles.cell_units import Texts, with_units_of_rows
from steelwork.userfiles.cells import MAX_CELLS, MAX_COLUMNS, read_grid
from steelwork.userfiles.files import read_bytes
from steelwork.userfiles.header_units import factor
from steelwork.userfiles.headers import count_lines, key

MAX_TABLE_BYTES = 200_000_000


@dataclass(frozen=True, eq=False)
class Column:
    """One column: its text cells, and their values (NaN where a cell is no finite number)."""

    name: str
    unit: str | None
    header: str
    cells: tuple[str, ...]
    values: np.ndarray
    parameter: str | None = None  # the id in an Ansys log, such as P3
    stem: str | None = None  # the name without the unit at its end: `force` for `force_N`
    is_category: bool = False  # as the user says, whatever its cells look like
    renamed: bool = False

    @property
    def label(self) -> str:
        """The header, unless the user has given the column another name."""
        return self.name if self.renamed else self.header

    @property
    def bare_name(self) -> str:
        """The name without any unit."""
        return self.stem or self.name

    def conversion(self, unit: str | None) -> list[str]:
        """A note on the change to `unit`, if there is one."""
        scale = factor(self.unit, unit) if self.unit and unit else None
        if scale is None or scale == 1:
            return []
        return [f"converted column '{self.header}' from {self.unit} to {unit} (times {scale:.6g})"]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. `lines` has each row's line in the file, and `notes` what was skipped."""

    name: str
    columns: tuple[Column, ...]
    lines: tuple[int, ...]
    notes: tuple[str, ...] = ()
    has_header: bool = True

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> Column | None:
        """The column with the first of these names that occurs, with or without a unit at its end.

        Case and punctuation count only in a tie.
        """
        for name in names:
            wanted = key(name)
            found = [
                c for c in self.columns if wanted in (key(c.name), key(c.label), key(c.parameter or c.name))
            ]
            exact = [c for c in found if name in (c.name, c.label, c.parameter)]
            stems = [c for c in self.columns if c.stem and key(c.stem) == wanted]
            found = exact or [c for c in stems if c.stem == name] or found or stems
            if len(found) > 1:
                raise InputError(
                    f"{self.name}: {len(found)} columns are named '{name}'; "
                    f"rename one, or choose by number with --column {name}={self.columns.index(found[0]) + 1}"
                )
            if found:
                return found[0]
        return None

    def column(self, name: str | int) -> Column:
        """The column of this name, or of this number counted from 1."""
        name = str(name)
        if found := self.find(name):
            return found
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        names = [column.name for column in self.columns]
        hint = did_you_mean(name, names) or f"; it has {', '.join(names[:20])}{', …' * (len(names) > 20)}"
        raise InputError(f"{self.name}: no column '{name[:60]}'{hint}")

    def converted(self, column: Column, unit: str | None) -> np.ndarray:
        """A column's values in `unit`. A header without a unit is taken to be in that unit already."""
        if unit is None or column.unit is None:
            return column.values
        scale = factor(column.unit, unit)
        if scale is None:
            raise InputError(
                f"{self.name}: column '{column.header}': cannot convert '{column.unit}' to {unit}; "
                f"give its unit with --unit '{column.name}=UNIT'"
            )
        if scale == 1:
            return column.values
        # 0.006 m must be 6 mm exactly: the corner radius jumps there.
        return np.array([float(f"{value:.14g}") for value in column.values * scale])

    def numbers(self, column: Column | str, unit: str | None = None) -> np.ndarray:
        """Like `converted`, but every cell must be a number."""
        found = self.column(column) if isinstance(column, str) else column
        for index in np.flatnonzero(np.isnan(found.values))[:1]:
            cause = (
                f"'{found.cells[index][:40]}' is not a number" if found.cells[index] else "the cell is empty"
            )
            raise InputError(f"{self.name}: line {self.lines[index]}, column '{found.header}': {cause}")
        return self.converted(found, unit)

    def only(self, kept: np.ndarray) -> "Table":
        """The rows for which `kept` is true."""
        cut = (replace(c, cells=tuple(compress(c.cells, kept)), values=c.values[kept]) for c in self.columns)
        return replace(self, columns=tuple(cut), lines=tuple(compress(self.lines, kept)))

    def beside(self, other: "Table") -> "Table":
        """This table with the columns of another, row by row. A column that both have is kept once."""
        if len(other) != len(self):
            raise InputError(f"{other.name}: has {len(other):,} rows, but {self.name} has {len(self):,}")
        own, further = {column.header: column for column in self.columns}, []
        notes = [re.sub(r"^(warning: )?", lambda at: f"{at[0]}{other.name}: ", note) for note in other.notes]
        for column in other.columns:
            twin = own.get(column.header)
            mine, theirs = (_spelt(twin), _spelt(column)) if twin else ([], [])
            if twin is None or mine != theirs:
                further.append(column)
            if mine != theirs:
                index = next(at for at, cell in enumerate(mine) if cell != theirs[at])
                cause = (
                    f"{other.name}: line {other.lines[index]} has {column.name} {theirs[index][:40]}, "
                    f"but line {self.lines[index]} of {self.name} has {mine[index][:40]}"
                )
                if sorted(mine) == sorted(theirs):
                    raise InputError(f"{cause}; put the rows of both in the same order")
                notes.append(f"warning: {cause}; the rows were paired in the order of the files")
        return replace(self, columns=(*self.columns, *further), notes=(*self.notes, *notes))


def _spelt(column: Column) -> list[str]:
    """The cells, with one spelling of each number."""
    pairs = zip(column.cells, column.values.tolist(), strict=True)
    return [cell if math.isnan(value) else f"{value:.10g}" for cell, value in pairs]


def _gather(blocks: list[Block], name: str) -> list[Texts]:
    """Join the blocks' columns by name: the last heading, the cells, and factors to the last unit."""
    total = sum(len(block.rows) for block in blocks)
    found: dict[tuple[str, int], Texts] = {}
    end = total
    for block in reversed([block for block in blocks if block.rows]):
        span = slice(end - len(block.rows), end)
        seen: dict[str, int] = {}
        keys = Counter(key(heading.name) for heading in block.headings)
        for index, heading in enumerate(block.headings):
            label = heading.parameter or (heading.name if keys[key(heading.name)] > 1 else key(heading.name))
            seen[label] = seen.get(label, 0) + 1
            if (label, seen[label]) not in found:
                if len(found) >= MAX_COLUMNS or (len(found) + 1) * total > MAX_CELLS:
                    raise InputError(
                        f"{name}: more than the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
                    )
                found[label, seen[label]] = Texts(heading, [""] * total)
            column = found[label, seen[label]]
            last = column.heading
            column.cells[span] = [row[index] if index < len(row) else "" for _, row in block.rows]
            if heading.unit and last.unit and heading.unit != last.unit:
                scale = factor(heading.unit, last.unit)
                if scale is None:
                    raise InputError(
                        f"{name}: the unit of '{last.name}' changes from {heading.unit} to {last.unit}"
                    )
                column.scales.append((span, scale))
        end = span.start
    return list(found.values())


def _values(texts: list[list[str]], separator: str, lines: Sequence[int], name: str) -> list[np.ndarray]:
    """Read each column's numbers. A cell like 1,234 follows its column, or is refused as ambiguous."""
    quick = [numerals.plain(cells) for cells in texts]
    marks = [
        numerals.decimal_marks(cells[:5000] if q is not None else cells)
        for cells, q in zip(texts, quick, strict=True)
    ]
    in_table = set().union(*marks)
    columns = []
    for cells, values, own in zip(texts, quick, marks, strict=True):
        mark = next(iter(own)) if len(own) == 1 else None
        if mark is None:
            commas = "." not in in_table and ("," in in_table or separator == ";")
            grouped = in_table == {"."} and separator == ","
            points = separator == "" or "," not in in_table or (in_table == {",", "."} and not own)
            mark = "," if commas and numerals.first_ambiguous(cells, ",") is not None else "."
            for sign, settled in ((",", commas or grouped), (".", points and mark == ".")):
                if not settled and (index := numerals.first_ambiguous(cells, sign)) is not None:
                    raise InputError(
                        f"{name}: line {lines[index]}: '{cells[index]}' may be a decimal or a thousand; "
                        "save the table with one decimal mark and no thousands separators"
                    )
        columns.append(values if values is not None and mark == "." else numerals.parse(cells, mark))
    return columns


def parse_table(data: bytes, *, name: str, prefix: str = "x", sheet: str | None = None) -> Table:
    """Read a table from its bytes; `name` stands for it in messages. Unnamed columns become x1, x2, …"""
    if len(data) > MAX_TABLE_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_TABLE_BYTES / 1e6:g} MB")
    grid = read_grid(data, name=name, sheet=None if sheet is None else str(sheet))
    if not grid.rows:
        raise InputError(f"{name}: the table is empty")
    blocks, has_header, notes = find_blocks(grid, name=name, prefix=prefix)
    lines = tuple(line for block in blocks for line, _ in block.rows)
    if not lines:
        raise InputError(f"{name}: the table has a header but no rows")
    gathered = [entry for entry in _gather(blocks, name) if entry.heading.name or any(entry.cells)]
    gathered = with_units_of_rows(gathered, lines, name, notes)
    values = _values([entry.cells for entry in gathered], grid.separator, lines, name)
    columns = []
    for number, (entry, numbers) in enumerate(zip(gathered, values, strict=True), 1):
        heading, cells, scales = entry.heading, entry.cells, entry.scales
        for span, scale in scales:
            numbers[span] *= scale
            cells[span] = [f"{value:.14g}" if np.isfinite(value) else "" for value in numbers[span]]
        if rescaled := [line for span, scale in scales if scale != 1 for line in lines[span]]:
            notes.append(
                f"column '{heading.text}': brought {count_lines(sorted(rescaled), 'row')} to {heading.unit}"
            )
        label = heading.name or f"unnamed{number}"
        columns.append(
            Column(
                label,
                heading.unit,
                heading.text or label,
                tuple(cells),
                numbers,
                heading.parameter,
                heading.stem,
            )
        )
    if not has_header:
        notes.append(f"no header: the columns are named {prefix}1 to {prefix}{len(columns)}")
    return Table(name, tuple(columns), lines, (*grid.notes, *notes), has_header)


def read_table(path: str | Path, *, prefix: str = "x", sheet: str | None = None) -> Table:
    """Read a table from a file. Of a workbook, the default `sheet` is the one with most numbers."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"table: must be the name of a file, not a {type(path).__name__}; save it as CSV")
    return parse_table(read_bytes(path, limit=MAX_TABLE_BYTES), name=str(path), prefix=prefix, sheet=sheet)


def _csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0") if np.isfinite(value) else ""
    text = str(value)
    is_formula = (
        text[:1] in ("=", "+", "-", "@", "\t", "\r") and len(text) > 1 and not numerals.is_number(text)
    )
    return f"'{text}" if is_formula else text


def to_csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """Write CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return buffer.getvalue()


def to_workbook(header: Iterable[str], rows: Iterable[Iterable[float | str]]) -> bytes:
    """Write an xlsx workbook, in which no text is a formula."""
    from openpyxl import Workbook

    book, buffer = Workbook(), io.BytesIO()
    for line, row in enumerate((header, *rows), 1):
        for place, value in enumerate(row, 1):
            cell = book.worksheets[0].cell(line, place, value)
            if isinstance(value, str):
                cell.data_type = "s"
    book.save(buffer)
    return buffer.getvalue()
