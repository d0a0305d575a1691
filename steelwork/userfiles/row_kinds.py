"""Telling rows of names, of units and of data apart, and one table of a file from the next."""

import re
from itertools import pairwise

from steelwork.userfiles.cells import Row, usual_width
from steelwork.userfiles.header_units import is_unit
from steelwork.userfiles.headers import count_lines, key
from steelwork.userfiles.numerals import is_number

_MISSING = re.compile(r"|-+|\?|#.+|n/?a|nan|[+-]?inf(inity)?|null|none|fail(ed)?|error", re.I)
_ANSYS_ID = re.compile(r"P\d+")


def is_wordy(cells: list[str], numeric: list[int]) -> bool:
    """Whether a row has words, and no number, where the data has numbers."""
    above = [cells[index] for index in numeric if index < len(cells)]
    words = sum(not _MISSING.fullmatch(cell) for cell in above)
    return words > len(numeric) / 2 and not any(map(is_number, above))


def is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = sum(
        is_unit(cell) or cell[0] + cell[-1] in ("[]", "()") or key(cell) in ("unit", "units")
        for cell in filled
    )
    numbers = [cell for cell in filled if is_number(cell)]  # a ratio may have the unit 1
    return units >= len(filled) / 2 and (not numbers or (set(numbers) == {"1"} and is_only_units(cells)))


def is_only_units(cells: list[str]) -> bool:
    """Whether a row is beyond doubt one of units, wherever it stands."""
    if any(cell[:1].isdigit() and cell != "1" for cell in cells):  # the quick answer for a row of data
        return False
    units = [cell.strip("[]() ") for cell in cells if key(cell) not in ("", "unit", "units")]
    return all(map(is_unit, units)) and any(unit.strip("-1") for unit in units)


def numeric_columns(rows: list[Row]) -> list[int]:
    sample = rows[:: len(rows) // 300 + 1]
    with_numbers = [row for row in sample if any(map(is_number, row[1]))]
    if not with_numbers:
        return []
    counts = [
        sum(index < len(cells) and is_number(cells[index]) for _, cells in with_numbers)
        for index in range(usual_width(with_numbers))
    ]
    return [index for index, count in enumerate(counts) if count >= max(counts) / 2 and count]


def is_data(cells: list[str], numeric: list[int]) -> bool:
    return sum(index < len(cells) and is_number(cells[index]) for index in numeric) > len(numeric) / 2


def starts_block(cells: list[str], known: set[str]) -> bool:
    """Whether a row in the midst of the data is a header, repeated or changed."""
    if key(cells[0]) not in known and key(cells[-1]) not in known:
        return False
    familiar = sum(key(cell) in known or bool(_ANSYS_ID.fullmatch(cell)) for cell in cells)
    return familiar > len(cells) / 2 and not any(map(is_number, cells))


def _heads_a_table(rows: list[Row], index: int) -> bool:
    """Whether a row of words has a different name above most numbers of the next row, two at least."""
    cells = rows[index][1]
    below = next((row for _, row in rows[index + 1 : index + 3] if not is_units(row)), [])
    names = [name for name, cell in zip(cells, below, strict=False) if is_number(cell)]
    named = [name for name in names if not _MISSING.fullmatch(name)]
    return len(cells) >= len(below) and len(set(named)) == len(named) > max(1, len(names) / 2)


def largest_table(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """The rows of the table with most numbers, and a note if the file has others, under other headers."""
    starts, known = [0], set[str]()
    for index, (_, cells) in enumerate(rows):
        if cells[-1][:1].isdigit() or any(map(is_number, cells)) or is_units(cells):
            continue
        if index and _heads_a_table(rows, index) and not starts_block(cells, known):
            starts.append(index)
            known = set()
        known |= {key(cell) for cell in cells if cell}
    if len(starts) == 1:
        return rows, []
    spans = list(pairwise([*starts, len(rows)]))
    sizes = [sum(len(cells) for _, cells in rows[a:b] if any(map(is_number, cells))) for a, b in spans]
    start, end = spans[sizes.index(max(sizes))]
    numeric = numeric_columns(rows[start:end])
    if start == starts[1] and not any(is_data(cells, numeric) for _, cells in rows[:start]):
        start = 0  # mere titles
    others = rows[:start] + rows[end:]
    if not others:
        return rows, []
    sizeable = sum(sum(map(is_number, cells)) > 1 for _, cells in others[:1000]) > 1
    lines = count_lines([line for line, _ in others])
    return rows[start:end], [f"{'warning: ' * sizeable}skipped {lines}: another table, with other columns"]
