"""Other ways to split a line whose cells are separated by blanks, and hold blanks too."""

import re
from itertools import pairwise

from steelwork.userfiles.header_units import is_unit, split_suffix
from steelwork.userfiles.numerals import is_number


def at_wide_gaps(line: str) -> list[str]:
    """The cells between tabs or several blanks; none if that would leave a number joined to something."""
    cells = re.split(r"\s{2,}|\t", line.strip())
    return [] if any(" " in cell and is_number(cell.split()[0]) for cell in cells) else cells


def with_units_joined(cells: list[str]) -> list[str]:
    """`disp mm force kN` as two cells."""
    joined: list[str] = []
    for cell in cells:
        if joined and split_suffix(f"{joined[-1]} {cell}") == (joined[-1], cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def by_position(line: str, model: str) -> list[str]:
    """The cells of a fixed-width line, if they start, or else end, where those of a `model` line do."""
    words = list(re.finditer(r"\S+", model))
    starts, ends = [word.start() for word in words], [word.end() for word in words]
    if set(starts) <= {word.start() for word in re.finditer(r"\S+", line)} and not line[: starts[0]].strip():
        return [line[start:end].strip() for start, end in pairwise([*starts, len(line)])]
    if set(ends) <= {word.end() for word in re.finditer(r"\S+", line)} and not line[ends[-1] :].strip():
        return [line[start:end].strip() for start, end in pairwise([0, *ends])]
    return []


def units_by_position(line: str, model: str) -> list[str]:
    """A line of units for only some columns, with a dash for each other; none unless they line up."""
    units, words = list(re.finditer(r"\S+", line)), list(re.finditer(r"\S+", model))
    if all(is_unit(unit[0].strip("[]()")) and not is_number(unit[0]) for unit in units):
        for edge in (0, 1):
            placed = {unit.span()[edge]: unit[0] for unit in units}
            if placed.keys() <= {word.span()[edge] for word in words}:
                return [placed.get(word.span()[edge], "-") for word in words]
    return []
