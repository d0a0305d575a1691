"""Finding the header, the units and the data among the rows of a grid."""

import re
from bisect import bisect
from dataclasses import dataclass, field
from itertools import pairwise

from steelwork.errors import InputError
from steelwork.userfiles.cells import Grid, Row, split, usual_width
from steelwork.userfiles.headers import (
    ANSYS_DEFINITION,
    Heading,
    count_lines,
    heading,
    headings_of,
    key,
    name_lines,
)
from steelwork.userfiles.numerals import is_number
from steelwork.userfiles.row_kinds import (
    is_data,
    is_only_units,
    is_units,
    is_wordy,
    largest_table,
    numeric_columns,
    starts_block,
)

_TOTAL = re.compile(
    r"((grand|sub)?total|summe?|mean|average|avg|median|mittel|keskiarvo|(min|max)(imum)?)(value|wert)?"
    r"|(std?|standard)(dev(iation)?|abweichung)|std|sd|cov|coefficientofvariation|variance|count|atx="
)


@dataclass
class Block:
    """The rows under one header. An Ansys log has several."""

    headings: list[Heading]
    rows: list[Row] = field(default_factory=list)


def _in_comments(grid: Grid, after: int, before: int, width: int) -> list[Row]:
    """The last comments between two lines that have a word for each column, the lowest first."""
    found = []
    for number, text in [comment for comment in grid.comments if after < comment[0] < before][:-4:-1]:
        ways = [
            cells
            for candidate in (text.lstrip("#%/*! "), text)
            for cells in (split(candidate, grid.separator), re.split(r"\s{2,}|\s*,\s*", candidate))
            if len(cells) == width
            and (is_only_units(cells) or (all(cells) and not any(map(is_number, cells))))
        ]
        found += [(number, cells) for cells in ways[:1]]
    return found


def _header_in_comment(grid: Grid, first: Row) -> list[Heading] | None:
    """The header that numpy, COMSOL and others write as the last comment above the data, or above units."""
    found = _in_comments(grid, 0, first[0], len(first[1]))
    if len(found) > 1 and is_only_units(found[0][1]) and found[1][0] == found[0][0] - 1:
        grid.header_lines = {found[0][0], found[1][0]}
        return headings_of(found[1][1], found[0][1])
    if found and found[0][0] in [line for line, _ in grid.comments if line < first[0]][-2:]:
        grid.header_lines = {found[0][0]}
        return headings_of(found[0][1], [])
    return None


def _header_row(grid: Grid, numeric: list[int], first: int) -> int | None:
    """The index of the row of names: the one above a row of units, or else the last one of words."""
    rows = grid.rows

    def names_columns(index: int) -> bool:
        cells = rows[index][1]
        return is_wordy(cells, numeric) and (grid.separator != " " or len(cells) == len(rows[first][1]))

    for top in reversed(range(1, first)):
        if rows[top][0] + 1 != rows[top + 1][0] and top + 1 < first:
            break
        if is_only_units(rows[top][1]) and len(rows[top][1]) > 1 and names_columns(top - 1):
            return top - 1
    for top in reversed(range(first)):
        if names_columns(top) and not (
            top and is_units(rows[top][1]) and is_wordy(rows[top - 1][1], numeric)
        ):
            return top
    return None


def _units_of(grid: Grid, top: int, first: int, name: str) -> Row | None:
    """The row of units that goes with a header: under it, in a comment under it, or above it."""
    (line, names), rows = grid.rows[top], grid.rows
    if top + 1 < first and is_units(rows[top + 1][1]):
        below, units = rows[top + 1]
        if all(re.fullmatch(rf"\({place}\)", cell) for place, cell in enumerate(units, 1)):
            return None  # the columns are numbered, as in a paper
        if grid.separator == " " and len(units) < len(names):
            raise InputError(
                f"{name}: line {below} has {len(units)} units for {len(names)} columns; "
                "write - for a column without a unit"
            )
        return rows[top + 1]
    above = [rows[top - 1]] if top and len(rows[top - 1][1]) == len(names) > 1 else []
    near = _in_comments(grid, line, rows[first][0], len(names)) + above
    return next((row for row in near if is_only_units(row[1])), None)


def _find_header(grid: Grid, numeric: list[int], name: str) -> tuple[list[Heading] | None, int, int]:
    """The headings (None without a header), and the indexes of the header and the first data row."""
    rows = grid.rows
    if not numeric:
        width = usual_width(rows)
        top = next(index for index, (_, cells) in enumerate(rows) if len(cells) >= width)
        grid.header_lines = {rows[top][0]}
        return [heading(cell) for cell in rows[top][1]], top, top + 1

    first = next((index for index, (_, cells) in enumerate(rows) if is_data(cells, numeric)), len(rows) - 1)
    if (found := _header_row(grid, numeric, first)) is not None:
        line, units = _units_of(grid, found, first, name) or (rows[found][0], [])
        grid.header_lines = {rows[found][0], line}
        start = found + 1
        while start < first and (rows[start][0] == line or is_wordy(rows[start][1], numeric)):
            start += 1
        return headings_of(rows[found][1], units), found, start
    if headings := _header_in_comment(grid, rows[first]):
        return headings, first, first
    if first and grid.separator == "," and 1 < len(rows[first - 1][1]) < len(rows[first][1]):
        _refuse_width(rows[first], len(rows[first - 1][1]), grid, name)
    return None, first, first


def _refuse_width(row: Row, width: int, grid: Grid, name: str) -> None:
    hints = {
        ",": "; with decimal commas, separate the columns with semicolons",
        " ": "; blanks cannot mark an empty cell, so write nan in it",
    }
    raise InputError(
        f"{name}: line {row[0]} has {len(row[1])} cells, but the table has {width} columns"
        + hints.get(grid.separator, "")
    )


class _AnsysNames:
    """The `P1 - name [unit]` definitions in the comments of a Workbench design-point log."""

    def __init__(self, comments: list[tuple[int, str]]) -> None:
        self._lines: dict[str, list[int]] = {}
        self._texts: dict[str, list[str]] = {}
        for line, text in comments:
            parts = ANSYS_DEFINITION.split(text)
            for parameter, label in zip(parts[1::2], parts[2::2], strict=True):
                self._lines.setdefault(parameter, []).append(line)
                self._texts.setdefault(parameter, []).append(label.strip(',;" \t'))

    def resolve(self, headings: list[Heading], line: int) -> list[Heading]:
        """Replace each parameter id by its latest definition above `line`."""
        resolved = []
        for old in headings:
            if count := bisect(self._lines.get(old.name, []), line):
                new = heading(self._texts[old.name][count - 1])
                old = Heading(new.text, new.name, new.unit or old.unit, old.name, new.stem)
            resolved.append(old)
        return resolved


def find_blocks(grid: Grid, *, name: str, prefix: str) -> tuple[list[Block], bool, list[str]]:
    """Return the blocks of data, whether they have a header, and notes on what was skipped."""
    grid.rows, others = largest_table(grid.rows)
    grid.notes += others
    numeric = numeric_columns(grid.rows)
    headings, top, start = _find_header(grid, numeric, name)
    has_header = headings is not None
    if headings is None:
        width = (
            usual_width(grid.rows[start:])
            if grid.separator == " "
            else max(len(r[1]) for r in grid.rows[start:])
        )
        headings = [heading(f"{prefix}{index + 1}") for index in range(width)]
    ansys = _AnsysNames(grid.comments)
    known = {key(cell) for cell in grid.rows[top][1] if cell} if top < start else set()
    blocks = [Block(ansys.resolve(headings, grid.rows[top][0]))]
    skipped = [line for line, _ in grid.rows[:start] if line not in grid.header_lines]
    names = grid.rows[top][1] if top < start else []
    repeats: list[int] = []
    titles = {_shape(cells) for line, cells in grid.rows[:start] if line not in grid.header_lines}
    body, totals = grid.rows[start:], _total_words(grid.rows[start:])
    for index, row in enumerate(body):
        line, cells = row
        width = len(blocks[-1].headings)
        worded = not cells[0][:1].isdigit()
        if repeats and repeats[-1] == line:
            continue
        if worded and starts_block(cells, known):
            below = body[index + 1] if index + 1 < len(body) and is_units(body[index + 1][1]) else None
            repeats += [line, below[0]] if below else [line]
            again = headings if cells == grid.rows[top][1] and not below else None
            blocks.append(Block(ansys.resolve(again or headings_of(cells, below[1] if below else []), line)))
            names = cells
        elif worded and names and len(cells) == len(names) > 1 and is_only_units(cells):
            repeats.append(line)
            blocks.append(Block(ansys.resolve(headings_of(names, cells), line)))
        elif (
            worded
            and numeric
            and (
                _first_word(cells) in totals
                or ((cells[0][:1].isalpha() or cells[0][:1] == "(") and _is_remark(cells, width, grid))
                or (titles and _shape(cells) in titles and not is_data(cells, numeric))
            )
        ):
            skipped.append(line)
        elif len(cells) > width and grid.separator != "," and grid.separator != " ":
            blocks[-1].headings.extend(heading("") for _ in range(len(cells) - width))
            blocks[-1].rows.append(row)
        elif len(cells) > width or (len(cells) < width and grid.separator == " "):
            _refuse_width(row, width, grid, name)
        else:
            blocks[-1].rows.append(row)
    return blocks, has_header, _notes(grid, blocks, skipped, repeats)


def _shape(cells: list[str]) -> str:
    """A title without its figures, which differ each time that a testing machine repeats it."""
    return re.sub(r"[\d\W]+", "", "".join(cells)).removesuffix("AM").removesuffix("PM")


def _first_word(cells: list[str]) -> str:
    return re.sub(r":|[(\[]?%[)\]]?", "", key(cells[0]))


def _total_words(rows: list[Row]) -> set[str]:
    """The words that start a row of totals. Where most rows start with one, they label a category."""
    firsts = [_first_word(cells) for _, cells in rows if cells[0][:1].isalpha()]
    found = [word for word in firsts if _TOTAL.fullmatch(word)]
    labels = len(firsts) == len(rows) and len(found) >= max(len(rows) / 2, 2 * len(set(found)))
    return set() if labels else set(found)


def _is_remark(cells: list[str], width: int, grid: Grid) -> bool:
    """Whether a row is a line of prose, such as a footnote."""
    if grid.separator == " ":
        return len(cells) != width and sum(map(is_number, cells)) < len(cells) / 2
    return len(cells) == 1 and width > 2 and " " in cells[0] and not cells[0].startswith("DP ")


def _notes(grid: Grid, blocks: list[Block], skipped: list[int], repeats: list[int]) -> list[str]:
    comments = sorted({line for line, _ in grid.comments} - grid.header_lines - grid.disabled)
    kinds = {
        "titles, remarks or totals": skipped,
        "comments": comments,
        "ruled lines": grid.rules,
        "the header again": repeats,
    }
    notes = [f"skipped {count_lines(lines)}: {kind}" for kind, lines in kinds.items() if lines]
    if grid.disabled:
        notes.append(
            f"warning: skipped {count_lines(sorted(grid.disabled))}: rows of data behind a comment sign; "
            "remove the sign to have them read"
        )
    for line, cells in blocks[0].rows[:1] if len(blocks[0].rows) > 5 else ():
        if len(cells) > 3 and cells in ([str(n + base) for n in range(len(cells))] for base in (0, 1)):
            notes.append(f"warning: line {line} was read as data; delete it if it only numbers the columns")
    changes = [new.rows[0][0] for old, new in pairwise(blocks) if new.rows and old.headings != new.headings]
    if changes:
        notes.append(f"the header changes above {name_lines(changes)}; columns were matched by name")
    data = [block.rows[index][0] for block in blocks if block.rows for index in (0, -1)]
    stale = [line for line, text in grid.comments if "invalidated design point" in text]
    if data and (stale := [line for line in stale if data[0] < line < data[-1]]):
        notes.append(
            f"Ansys reports a change to the model at {name_lines(stale)}; "
            "the rows above it were kept, so delete them if they no longer hold"
        )
    return notes
