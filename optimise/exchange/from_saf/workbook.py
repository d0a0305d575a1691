"""The sheets of a SAF workbook as rows that give their values in mm and N, and name themselves in errors.

As the specification advises, names of sheets and columns are compared without case, blanks and punctuation.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import degrees, isfinite
from typing import Any, Literal

import numpy as np

from optimise.exchange import saf
from steelwork.errors import InputError, did_you_mean
from steelwork.userfiles import workbook_limits as limits
from steelwork.userfiles.cells import as_workbook, measure_workbook
from steelwork.userfiles.numerals import typed_number

MAX_BYTES = 50_000_000
MAX_ROWS = 20_000  # in a sheet that is read

Quantity = Literal[
    "length", "size", "area", "force", "line", "moment", "spring", "turning", "stress", "density"
]
_FOOT, _KIP, _POUND = 304.8, 4448.2216152605, 0.45359237
_UNITS: dict[Quantity, tuple[tuple[str, float], tuple[str, float]]] = {  # metric, and imperial
    "length": (("m", 1e3), ("ft", _FOOT)),
    "size": (("mm", 1.0), ("in", _FOOT / 12)),
    "area": (("m2", 1e6), ("ft2", _FOOT**2)),
    "force": (("kN", 1e3), ("kip", _KIP)),
    "line": (("kN/m", 1.0), ("kip/ft", _KIP / _FOOT)),
    "moment": (("kNm", 1e6), ("kipft", _KIP * _FOOT)),
    "spring": (("MN/m", 1e3), ("kip/ft", _KIP / _FOOT)),
    "turning": (("MNm/rad", 1e9), ("kipft/deg", degrees(_KIP * _FOOT))),
    "stress": (("MPa", 1.0), ("ksi", _KIP / (_FOOT / 12) ** 2)),
    "density": (("kg/m3", 1.0), ("lb/ft3", _POUND / (_FOOT / 1e3) ** 3)),
}
_SAME_UNIT = {"inch": "in", "kips": "kip", "kipsft": "kipft", "nmm2": "mpa"}
_UNIT = re.compile(r"\[([^\]]*)\]")
_UNCALCULATED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_Cells = list[tuple[int, list[str]]]
_Column = tuple[str, str]  # the cell, and the unit in its header


def plain(text: str) -> str:
    """A name without its unit, case, blanks and punctuation."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", text).casefold().replace("²", "2").replace("³", "3"))


@dataclass(frozen=True, eq=False)
class Row:
    """One object. A getter without a default refuses an empty cell."""

    place: str
    cells: dict[str, _Column] = field(default_factory=dict)
    imperial: bool = False

    @property
    def name(self) -> str:
        return self.text("Name")

    def error(self, cause: str) -> InputError:
        name = self.text("Name", "")
        return InputError(f"{self.place}{f' ({name:.60})' * bool(name)}: {cause}")

    def text(self, column: str, default: str | None = None) -> str:
        if value := self.cells.get(plain(column), ("", ""))[0]:
            return value
        if default is None:
            raise self.error(f"'{column}' has no value")
        return default

    def choice(self, column: str, *options: str, default: str | None = None) -> str:
        """One of the `options`, as they are spelled here."""
        value = self.text(column, default)
        for option in options:
            if plain(option) == plain(value):
                return option
        raise self.error(f"'{column}' is '{value:.40}', and only {', '.join(options)} can be imported")

    def parts(self, column: str, default: str | None = None) -> list[str]:
        return [part.strip() for part in self.text(column, default).split(";") if part.strip()]

    def number(self, column: str, quantity: Quantity | None = None, *, default: float | None = None) -> float:
        if default is not None and not self.text(column, ""):
            return default
        return self.parsed(self.text(column), column) * self._size(column, quantity)

    def numbers(self, column: str, quantity: Quantity) -> list[float]:
        size = self._size(column, quantity)
        return [self.parsed(part.strip("() "), column) * size for part in self.parts(column)]

    def vector(self, column: str, quantity: Quantity) -> np.ndarray:
        if len(values := self.numbers(column, quantity)) != 3:
            raise self.error(f"'{column}' needs three numbers, as in (0;0;-3)")
        return np.array(values)

    def point(self) -> np.ndarray:
        return np.array([self.number(f"Coordinate {axis}", "length") for axis in "XYZ"])

    def parsed(self, text: str, column: str) -> float:
        value = typed_number(text[:100], str(self.error(f"'{column}'")))
        if value is None or not isfinite(value) or abs(value) > 1e30:
            raise self.error(f"'{column}' must be a number, not '{text:.40}'")
        return value

    def _size(self, column: str, quantity: Quantity | None) -> float:
        """The Model sheet sets the units. A header that names another leaves the number in doubt."""
        if quantity is None:
            return 1.0
        unit, size = _UNITS[quantity][self.imperial]
        stated = self.cells.get(plain(column), ("", ""))[1]
        if plain(stated) and _SAME_UNIT.get(plain(stated), plain(stated)) != plain(unit):
            system = "imperial" if self.imperial else "metric"
            raise self.error(
                f"the header of '{column}' says {stated:.20}, but a {system} SAF model has {unit}"
            )
        return size


class Book:
    """A workbook. It remembers which sheets were asked for, so that no other is passed over in silence."""

    def __init__(self, data: bytes, name: str) -> None:
        self._titles: dict[str, str] = {}
        self._cells: dict[str, _Cells] = {}
        for title, cells in _read(data, name).items():
            if plain(title) in self._titles:
                raise InputError(f"there are two sheets named {title}")
            self._titles[plain(title)], self._cells[plain(title)] = title, cells
        for sheet in (saf.MODEL, saf.NODES, saf.MEMBERS):
            if not self._cells.get(plain(sheet)):
                raise InputError(f"not a SAF model of members: the sheet {sheet} is missing or empty")
        self._asked = {plain(saf.NOTES)}
        self.project, self.model = self._listed(saf.PROJECT), self._listed(saf.MODEL)
        self._imperial = self.model.choice("System of units", "Metric", "Imperial") == "Imperial"

    def _listed(self, sheet: str) -> Row:
        self._asked.add(plain(sheet))
        rows = (
            cells[next(i for i, cell in enumerate(cells) if cell) :]
            for _, cells in self._cells.get(plain(sheet), ())
        )
        values = {plain(cells[0]): (cells[1], "") for cells in rows if cells[1:]}
        return Row(f"sheet {sheet}", values)

    def rows(self, sheet: str) -> list[Row]:
        """The rows under the header, which is the first row with a column Name."""
        self._asked.add(plain(sheet))
        lines = self._cells.get(plain(sheet), [])
        first = next((i for i, (_, cells) in enumerate(lines) if "name" in map(plain, cells)), None)
        if first is None:
            if lines:
                raise InputError(f"sheet {sheet}: there is no header with the column Name")
            return []
        header = [(plain(cell), "".join(_UNIT.findall(cell)[:1])) for cell in lines[first][1]]
        keys = [key for key, _ in header]
        for key, cell in zip(keys, lines[first][1], strict=True):
            if key and keys.count(key) > 1:
                raise InputError(f"sheet {sheet}: there are two columns '{cell:.40}'")
        return [
            Row(
                f"sheet {sheet}, row {number}",
                {key: (cell, unit) for (key, unit), cell in zip(header, cells, strict=False)},
                self._imperial,
            )
            for number, cells in lines[first + 1 :]
            if cells != lines[first][1]
        ]

    def named(self, sheet: str) -> "Named":
        return Named(sheet, self.rows(sheet))

    def others(self) -> Iterator[tuple[str, bool]]:
        """The title of each sheet that holds something and was not read, and whether it names load cases."""
        for key, lines in self._cells.items():
            if key not in self._asked and len(lines) > 1:
                yield self._titles[key], any("loadcase" in map(plain, cells) for _, cells in lines[:10])


class Named(dict[str, Row]):
    """The rows of a sheet by their names."""

    def __init__(self, sheet: str, rows: list[Row]) -> None:
        self._sheet = sheet
        for row in rows:
            if self.setdefault(row.name, row) is not row:
                raise row.error("an earlier row has the same name")

    def find(self, name: str, asker: Row) -> Row:
        if name not in self:
            raise asker.error(
                f"there is no '{name:.60}' in the sheet {self._sheet}{did_you_mean(name, self)}"
            )
        return self[name]


def _read(data: bytes, name: str) -> dict[str, _Cells]:
    measure_workbook(data, name=name)
    # Only an import pays for this.
    from openpyxl import load_workbook

    with as_workbook(name), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if any(
                _UNCALCULATED.search(archive.read(part)) for part in archive.namelist() if "sheets/" in part
            ):
                raise InputError(
                    "it has formulas without values; open it in a spreadsheet program, and save it"
                )
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        found, cells_read, characters = {}, 0, 0
        for sheet in book.worksheets:
            lines: _Cells = []
            found[sheet.title] = lines
            sheet.reset_dimensions()  # some writers store a wrong size
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                cells = [_text(value) for value in values]
                cells_read, characters = cells_read + (len(cells) or 1), characters + sum(map(len, cells))
                if cells_read > limits.MAX_CELLS or characters > limits.MAX_TEXT_BYTES:
                    raise InputError(
                        f"sheet {sheet.title}: the workbook has too many cells, or too much text"
                    )
                if any(cells):
                    lines.append((number, cells))
                if len(lines) > 1 and plain(sheet.title).startswith("result"):
                    break
                if len(lines) > MAX_ROWS:
                    raise InputError(f"sheet {sheet.title}: more than the limit of {MAX_ROWS:,} rows")
    return found


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return "" if value is None else " ".join(str(value)[: limits.LONGEST_CELL].split())
