"""The tables as CSV and xlsx. Numbers keep their precision, and text never becomes a formula."""

import csv
import io
from typing import Any

from optimise.report.tables import ResultTable, tables
from optimise.report.text import printable
from optimise.result.shapes import DesignResult

_FORMULA_STARTS = ("=", "+", "-", "@")
_WIDEST = 60


def _cells(table: ResultTable) -> list[list[object]]:
    rows = [[row.get(column.key) for column in table.columns] for row in table.rows]
    return [[printable(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def _inert(cell: object) -> object:
    """CSV has no types: an apostrophe keeps a spreadsheet from running text that looks like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS) else cell


def tables_csv(result: DesignResult) -> dict[str, str]:
    """CSV text by table name, with units in the headers."""
    texts = {}
    for name, table in tables(result).items():
        file = io.StringIO()
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(column.header for column in table.columns)
        writer.writerows(map(_inert, row) for row in _cells(table))
        texts[name] = file.getvalue()
    return texts


def tables_xlsx(result: DesignResult) -> bytes:
    """A workbook with one sheet for each table."""
    # Only this export pays for the import.
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "krigtruss"
    for name, table in tables(result).items():
        _fill(book.create_sheet(name), table)
    return workbook_bytes(book)


def workbook_bytes(book: Any) -> bytes:
    """Like `book.save`, but without its temporary files, which it cannot clear up on a full disk."""
    from zipfile import ZIP_DEFLATED, ZipFile

    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    file = io.BytesIO()
    archive = ZipFile(file, "w", ZIP_DEFLATED)

    class InMemory(ExcelWriter):
        def write_worksheet(self, sheet: Any) -> None:
            writer = WorksheetWriter(sheet, io.BytesIO())
            writer.write()
            sheet._drawing, sheet._rels = SpreadsheetDrawing(), writer._rels
            archive.writestr(sheet.path[1:], writer.read())
            self.manifest.append(sheet)

    InMemory(book, archive).save()
    return file.getvalue()


def _fill(sheet: Any, table: ResultTable) -> None:
    from openpyxl.styles import Font

    rows = _cells(table)
    sheet.freeze_panes = "B2"
    for place, column in enumerate(table.columns):
        head = sheet.cell(1, place + 1, column.header)
        head.font = Font(bold=True)
        texts = [column.header, *(column.show(row[place]) for row in rows)]
        sheet.column_dimensions[head.column_letter].width = min(_WIDEST, max(map(len, texts)) + 3)
        for number, row in enumerate(rows, 2):
            cell = sheet.cell(number, place + 1, row[place])
            if isinstance(row[place], str):
                cell.data_type, cell.quotePrefix = "s", True
            elif column.decimals and not column.key.endswith("utilisation"):
                cell.number_format = "0." + "0" * column.decimals
