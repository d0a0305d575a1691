"""The result of checking members or joints: arrays of ratios that can explain any one element.

A check only keeps references to the arrays it computed, so text is built for the elements asked about
and the optimiser pays nothing for it.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from steelwork.arrays import Mask, Values
from steelwork.records import Explained, Numbers
from steelwork.units import unit_of

FAILED = 999.0  # stands for any greater ratio: no resistance at all, or no number
TINY = 1e-30  # keeps 0/0 at 0
SLACK = 1 + 1e-9  # a size chosen exactly on a validity limit stays within it

Index = tuple[int, ...]


class Rule(NamedTuple):
    """A check or a failure mode, as the standard gives it."""

    name: str
    clause: str
    formula: str


class Line(NamedTuple):
    """A rule's value, with the numbers that went in (N, mm) and the part it belongs to."""

    rule: Rule
    value: Values
    numbers: dict[str, Values]
    part: str = ""

    @property
    def name(self) -> str:
        return f"{self.rule.name}, {self.part}" if self.part else self.rule.name


def pick(value: Values | Mask, index: Index) -> float:
    """The element that `value` would have at `index` if it were broadcast to the full shape."""
    if not isinstance(value, np.ndarray) or not (shape := value.shape):
        return float(value)
    return float(value[tuple([i if n > 1 else 0 for i, n in zip(index[-len(shape) :], shape, strict=True)])])


def capped(ratio: float) -> float:
    """A ratio that is safe to print and compare: NaN and infinity fail."""
    return ratio if ratio < FAILED else FAILED


def present(numbers: dict[str, Values], index: Index) -> Numbers:
    """The `values` of one element in kN, kNm, mm and MPa, and their `units`."""
    values, units = {}, {}
    for symbol, number in numbers.items():
        unit = unit_of(symbol)
        value = unit.show(pick(number, index))
        if np.isfinite(value):
            values[symbol], units[symbol] = float(f"{value:.6g}"), unit.name
    return {"values": values, "units": units}


def largest(values: Iterable[Values]) -> Values:
    """Element-wise maximum, small arrays first so that few steps run at full size."""
    by_size: list[Values] = [0.0, *sorted(values, key=lambda value: getattr(value, "size", 0))]
    return reduce(np.maximum, by_size)


def smallest(values: Iterable[Values]) -> Values:
    """Element-wise minimum."""
    return reduce(np.minimum, values)


def anywhere(mask: Values | Mask) -> bool:
    """Whether any element is set; several times quicker than `np.any` on small arrays."""
    return bool(np.count_nonzero(mask))


class Checks:
    """Utilisations and validity limits, both as ratios that fail above 1."""

    def __init__(self, demands: list[Line], bounds: list[Line]) -> None:
        self._demands, self._bounds = demands, bounds

    @property
    def demands(self) -> Sequence[Line]:
        return self._demands

    @property
    def bounds(self) -> Sequence[Line]:
        return self._bounds

    def with_demand(self, line: Line) -> "Checks":
        return Checks([*self._demands, line], self._bounds)

    @property
    def ratios(self) -> dict[str, Values]:
        return {line.name: np.fmin(line.value, FAILED) for line in self._demands}

    @property
    def limits(self) -> dict[str, Values]:
        return {line.name: np.fmin(line.value, FAILED) for line in self._bounds}

    @cached_property
    def utilisation(self) -> Values:
        return np.fmin(largest(line.value for line in self._demands), FAILED)

    @cached_property
    def excess(self) -> Values:
        return np.fmin(largest(line.value for line in self._bounds), FAILED)

    @cached_property
    def valid(self) -> Mask:
        return self.excess <= SLACK

    @cached_property
    def worst(self) -> Values:
        """The utilisation, or the broken limit's ratio if that is greater: at most 1 only for a pass."""
        return np.maximum(self.utilisation, self.excess * np.logical_not(self.valid))

    @property
    def passed(self) -> Mask:
        return self.worst <= 1

    def governing(self, index: Index = ()) -> str:
        """Name the worst broken limit, or else the highest utilisation."""
        if not pick(self.valid, index):
            return _highest(self._bounds, index).name
        return self._name(_highest(self._demands, index), index)

    def violations(self, index: Index = ()) -> list[str]:
        """One sentence for each broken limit."""
        if pick(self.valid, index):
            return []
        return [_sentence(line, index) for line in self._bounds if not pick(line.value, index) <= SLACK]

    def explain(self, index: Index = ()) -> list[Any]:
        """Every check of one element as an `Explained`, the highest first."""
        entries = [self.explain_line(line, index) for line in self._demands]
        return sorted(entries, key=lambda entry: -entry["utilisation"])

    def _name(self, line: Line, index: Index) -> str:
        return line.name

    def explain_line(self, line: Line, index: Index) -> Explained:
        """One of the `demands`, for one element."""
        return explained(line, index)


def explained(line: Line, index: Index) -> Explained:
    """A check or a limit of one element, by its own rule and numbers."""
    return {
        "name": line.name,
        "clause": line.rule.clause,
        "formula": line.rule.formula,
        **present(line.numbers, index),
        "utilisation": capped(pick(line.value, index)),
    }


def _highest(lines: list[Line], index: Index) -> Line:
    return max(lines, key=lambda line: capped(pick(line.value, index)))


def _sentence(line: Line, index: Index) -> str:
    shown = present(line.numbers, index)
    found = ", ".join(
        f"{symbol} = {value:.4g} {shown['units'][symbol]}".rstrip().replace(" °", "°")
        for symbol, value in shown["values"].items()
    )
    return f"{line.name}: {line.rule.formula}{', but ' if found else ''}{found} ({line.rule.clause})"
