"""Sheets as an xlsx file, in which text never becomes a formula."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from optimise.report.export import workbook_bytes
from optimise.report.text import printable
from steelwork.userfiles.workbook_limits import LONGEST_CELL

Row = dict[str, str | float | None]
_WIDEST = 60


def workbook(lists: Mapping[str, Row], tables: Mapping[str, Sequence[Row]]) -> bytes:
    """`lists` have their headers down the first column, and `tables` along the first row."""
    # Only this export pays for the import.
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "krigtruss"
    for name, values in lists.items():
        _fill(book.create_sheet(name), values.items())
    for name, rows in tables.items():
        if rows:
            headers = list(dict.fromkeys(header for row in rows for header in row))
            _fill(book.create_sheet(name), [headers, *([row.get(key) for key in headers] for row in rows)])
    return workbook_bytes(book)


def _fill(sheet: Any, rows: Iterable[Sequence[str | float | None]]) -> None:
    widths: dict[str, int] = {}
    for number, row in enumerate(rows, 1):
        for place, value in enumerate(row, 1):
            if isinstance(value, str) and value:
                cell = sheet.cell(number, place, printable(value)[:LONGEST_CELL])
                cell.data_type, cell.quotePrefix = "s", True
                widths[cell.column_letter] = max(widths.get(cell.column_letter, 0), len(value))
            elif value is not None and not isinstance(value, str):
                sheet.cell(number, place, float(f"{value:z.12g}"))
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(_WIDEST, width + 2)
