"""From the bytes of a text table or a workbook to rows of text cells."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from steelwork.errors import InputError
from steelwork.userfiles import workbook_limits as limits
from steelwork.userfiles.files import decode
from steelwork.userfiles.fixed_width import at_wide_gaps, by_position, units_by_position, with_units_joined
from steelwork.userfiles.numerals import is_number

MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 30_000_000
MAX_WORKBOOK_BYTES = 200_000_000  # unpacked

_ZIP_START = b"PK\x03\x04"
_LONGEST_LINE = 1_000_000
_SAMPLE_LINES = 200
# A spreadsheet's error value, such as #N/A or #DIV/0!, starts a row of data and not a comment.
_COMMENT = re.compile(r"\s*\"?(?:#(?![A-Z/0]{3,}[!?]|N/A|NV\b|#{3,}[,;\t]+-?\d)|%|//|\*\*|!)")
_HASH_LABEL = re.compile(r"#\s?\d[\w.-]*")
_DECORATION = re.compile(r"```\w*\s*|[-=_+|:\s]*")  # code fences, rules and blank lines
_WORD = re.compile(r"\"([^\"]*)\"|(\S+(?: ?\[[^\]]{0,40}\]| ?\([^)]{0,40}\))?(?=\s|$))")

Row = tuple[int, list[str]]  # line number, cells


@dataclass
class Grid:
    """Rows and comments with line numbers. The separator is " " for any blanks, and "" in a workbook."""

    separator: str
    rows: list[Row] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cells: int = 0
    rules: list[int] = field(default_factory=list)  # lines of dashes and the like
    disabled: set[int] = field(default_factory=set)  # comments that look like rows of data
    header_lines: set[int] = field(default_factory=set)  # of the names and their units

    def add(self, line: int, cells: list[str], name: str) -> None:
        """Add a row without its empty cells at the end, unless it is empty."""
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{name}: line {line}: more than the limit of {MAX_COLUMNS:,} columns")
        self.cells += len(cells)
        if self.cells > MAX_CELLS:
            raise InputError(f"{name}: more than the limit of {MAX_CELLS:,} cells")
        if cells:
            self.rows.append((line, cells))


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator in ("", " "):
        if not any(sign in line for sign in '"[('):
            return line.split()
        return [quoted or word for quoted, word in _WORD.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _runs_together(cell: str) -> bool:
    """Whether a cell is several numbers, which shows that the separator is the wrong one."""
    parts = re.split(r"[;\s]+|,(?=.*[.,])|(?<=\.\d),", cell)
    return not is_number(cell) and sum(map(is_number, parts)) > 1 and not re.search(r"[^\d\s.,;eE+-]", cell)


def _find_separator(content: list[str]) -> str:
    lines = content[:: len(content) // _SAMPLE_LINES + 1]
    sample = [line[:20_000] for line in lines if any(map(str.isdigit, line))] or lines
    without_numbers = []
    for separator in "\t;,| ":
        rows = [split(line, separator) for line in sample]
        if sum(len(row) > 1 for row in rows) < 0.6 * len(rows):
            continue
        numeric = sum(any(map(is_number, row)) for row in rows)
        muddled = sum(any(_runs_together(cell[:200]) for cell in row[:30]) for row in rows)
        # Under a header of the same width, several numbers in one cell are meant: a list, or a curve.
        tops = [split(line[:20_000], separator) for line in content[:20]]
        headed = any(len(top) == len(rows[-1]) and all(cell[:1].isalpha() for cell in top) for top in tops)
        if numeric > 0.3 * len(rows) and (headed or muddled <= 0.3 * len(rows)):
            return separator
        without_numbers.append(separator)
    return next((separator for separator in without_numbers if separator != " "), "\t")


def _text_grid(text: str, name: str) -> Grid:
    if text.count("\n") > MAX_ROWS + 1000:
        raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} rows")
    comments, content, rules, declared = [], [], [], None
    for number, line in enumerate(text.split("\n"), 1):
        if number == 1 and re.fullmatch(r'"?sep=[,;\t|]"? *', line, re.I):
            declared = line.lstrip('"')[4]
        elif _COMMENT.match(line):
            comments.append((number, line.strip()))
        elif len(line) > _LONGEST_LINE:
            raise InputError(f"{name}: line {number}: longer than the limit of {_LONGEST_LINE:,} characters")
        elif not _DECORATION.fullmatch(line):
            content.append((number, line))
        elif line.strip():
            rules.append(number)
    hashed = [
        line for _, line in comments if re.match(r'"?#\s?\w{0,9}\d', line) and len(line) <= _LONGEST_LINE
    ]
    lines = [line for _, line in content]
    separator = declared or _find_separator(lines if len(lines) > len(hashed) else lines + hashed)
    grid = Grid(separator, comments=comments, rules=rules)
    pending, start = "", 0
    for number, line in content:
        start, pending = (start, f"{pending} {line}") if pending else (number, line)
        if not _ends_inside_quotes(pending, grid.separator):
            grid.add(start, split(pending, grid.separator), name)
            pending = ""
        elif number - start > 50:
            break
    if pending:
        raise InputError(f"{name}: line {start}: a quotation mark is never closed")
    if separator == " ":
        _mend_blanks(grid, dict(content))
    _sort_comments(grid, [(number, split(line[:20_000], separator)) for number, line in comments], name)
    return grid


def _mend_blanks(grid: Grid, lines: dict[int, str]) -> None:
    """Where blanks separate the cells, a name or a label may hold blanks too: `Beam length`, `pin ended`."""
    data = [row for row in grid.rows[:: len(grid.rows) // _SAMPLE_LINES + 1] if any(map(is_number, row[1]))]
    if not data:
        return
    width, spaced = usual_width(data), [(line, at_wide_gaps(lines[line])) for line, _ in data]
    narrow, fits = usual_width(spaced), sum(len(cells) == width for _, cells in data)
    if narrow > 1 and sum(len(cells) == narrow for _, cells in spaced) >= fits:
        width = narrow
    model = next((lines[line] for line, cells in data if len(cells) == width), "")
    for index, (line, cells) in enumerate(grid.rows):
        if len(cells) > width:
            options = [at_wide_gaps(lines[line])]
            if not any(map(is_number, cells)):
                options += [
                    with_units_joined(cells),
                    by_position(lines[line], model) if "  " in model else [],
                ]
            grid.rows[index] = (line, next((one for one in options if len(one) == width), cells))
        elif len(cells) < width and len(model.split()) == width:
            grid.rows[index] = (line, units_by_position(lines[line], model) or cells)


def _sort_comments(grid: Grid, comments: list[Row], name: str) -> None:
    """Take back rows whose label only looks like a comment, as `#2` does, and mark other rows of data."""
    data = [row for row in grid.rows[:: len(grid.rows) // _SAMPLE_LINES + 1] if any(map(is_number, row[1]))]
    top = grid.rows[0][0] if grid.rows else 0
    rows = [
        (line, cells)
        for line, cells in comments
        if line > top
        and cells[1:]
        and sum(map(is_number, cells[1:])) >= (len(list(filter(None, cells))) - 1) / 2
        and any(map(is_number, cells[1:]))
    ]
    if not rows:
        return
    width = usual_width(data or rows)
    # Before a number, the sign switches a row off. In a column of labels, or in every row, it is a label's.
    labelled = not any(is_number(cells[0]) for _, cells in data)
    for line, cells in rows:
        is_label = _HASH_LABEL.fullmatch(cells[0]) or (not data and re.fullmatch(r"#\S+", cells[0]))
        if is_label and labelled:
            grid.add(line, cells, name)
        elif abs(len(cells) - width) <= 1:
            grid.disabled.add(line)
    grid.rows.sort()
    taken = {line for line, _ in grid.rows}
    grid.comments = [comment for comment in grid.comments if comment[0] not in taken]


def _ends_inside_quotes(line: str, separator: str) -> bool:
    """Whether a quoted cell goes on in the next line. An inch sign in the middle of a cell opens nothing."""
    if line.count('"') % 2 == 0:
        return False
    before = line.replace('""', "").rpartition('"')[0].rstrip(" ")
    return not before or before.endswith(separator)


def _sheet_grids(sheets: list[Any], name: str) -> dict[str, Grid]:
    """Gaps and repeated texts take no room in the file, so they are measured as they are read."""
    grids, cells_read, characters = {}, 0, 0
    for sheet in sheets:
        grid = grids[sheet.title] = Grid("")
        comments: list[Row] = []
        sheet.reset_dimensions()  # some writers store a wrong size
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells_read += len(values) or 1
            if number > limits.LAST_ROW:
                limits.refuse(name, limits.LAST_ROW, "as the number of a row")
            if cells_read > limits.MAX_CELLS:
                limits.refuse(name, limits.MAX_CELLS, "cells, empty ones between them included")
            if not values:
                continue
            lengths = [len(value) for value in values if isinstance(value, str)]
            characters += sum(lengths)
            if max(lengths, default=0) > limits.LONGEST_CELL:
                limits.refuse(f"{name}: line {number}", limits.LONGEST_CELL, "characters in a cell")
            if characters > limits.MAX_TEXT_BYTES:
                limits.refuse(name, limits.MAX_TEXT_BYTES, "bytes of text")
            cells = ["" if value is None else " ".join(str(value).split()) for value in values]
            if cells[0] != "#" and _COMMENT.match(cells[0]):
                grid.comments.append((number, " ".join(cells).strip()))
                comments.append((number, cells))
            else:
                grid.add(number, cells, name)
        _sort_comments(grid, comments, name)
    return grids


@contextmanager
def as_workbook(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception:  # a damaged workbook surfaces as any error of zipfile, zlib, xml or openpyxl
        raise InputError(f"{name}: not an xlsx workbook, or a damaged one") from None


def measure_workbook(data: bytes, *, name: str) -> None:
    """Refuse a workbook that is past a limit, without reading its cells. Any other file passes."""
    if data.startswith(_ZIP_START):
        with as_workbook(name):
            limits.refuse_oversized_workbook(
                data, name=name, most_bytes=MAX_WORKBOOK_BYTES, most_columns=MAX_COLUMNS
            )


def _workbook_grid(data: bytes, name: str, sheet: str | None) -> Grid:
    measure_workbook(data, name=name)
    from openpyxl import load_workbook

    with as_workbook(name):
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            grids = _sheet_grids(book.worksheets, name)
        numbers = {
            title: sum(is_number(cell) for _, cells in grid.rows[:1000] for cell in cells)
            for title, grid in grids.items()
        }
        chosen = max(grids, key=lambda title: (numbers[title], len(grids[title].rows)))
    if sheet is not None:
        named = [title for title in grids if title.strip().casefold() == sheet.strip().casefold()]
        if not named:
            raise InputError(f"{name}: no sheet '{sheet[:60]}'; it has {', '.join(grids)}")
        return grids[named[0]]
    if others := [title for title, grid in grids.items() if grid.rows and title != chosen]:
        grids[chosen].notes.append(
            f"read sheet '{chosen}', which has most numbers; left out: {', '.join(others)} "
            "(--sheet chooses another)"
        )
    return grids[chosen]


def read_grid(data: bytes, *, name: str, sheet: str | None = None) -> Grid:
    """Split a file into cells, going by its content and not by its name."""
    if data.startswith(_ZIP_START):
        return _workbook_grid(data, name, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: an old or password-protected Excel file; save it as xlsx or CSV")
    if sheet is not None:
        raise InputError(f"{name}: not a workbook, so it has no sheet '{sheet[:60]}'")
    try:
        return _text_grid(decode(data, name=name), name)
    except csv.Error as error:
        raise InputError(f"{name}: not a table: {error}") from None


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells in a row; of equally common ones, the greatest."""
    counts = Counter(len(cells) for _, cells in rows)
    return max(counts, key=lambda width: (counts[width], width))
