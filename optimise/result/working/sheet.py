"""A calculation sheet: inputs, and formulas that build on them, in N, mm and degrees."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from optimise.result.shapes import Step
from optimise.result.working.formulas import evaluate, parts_of, renamed, symbols_of
from steelwork.arrays import Mask, Values
from steelwork.checks import FAILED, Index, Line, pick
from steelwork.units import KNM_PER_RAD, Unit, unit_of

UTILISATION = "U"
DISAGREES = "The check used this value, which the formula does not give."

_UNITS = {
    "Iw": Unit("mm⁶"),
    "I": Unit("mm⁴"),
    "[EG]": Unit("MPa"),
    "S": KNM_PER_RAD,
    "[cz]": Unit("mm"),
    "λov": Unit("%"),
}
_UNIT_PATTERNS = [(re.compile(start), unit) for start, unit in _UNITS.items()]


@cache
def _unit(symbol: str) -> Unit:
    return next((unit for start, unit in _UNIT_PATTERNS if start.match(symbol)), None) or unit_of(symbol)


class _Definition(NamedTuple):
    formula: str | None
    note: str
    because: Sequence[str]


class Sheet:
    """The working of one element of a batch of checks. A symbol keeps its first definition.

    Wherever the check has a number of its own for a symbol, that number is printed and passed on, and the
    formula is held against it. The formulas give only what the check does not keep.
    """

    def __init__(self, index: Index) -> None:
        self.index = index
        self._definitions: dict[str, _Definition] = {}
        self._values: dict[str, float] = {}

    def at(self, value: Values | Mask) -> float:
        return pick(value, self.index)

    def given(self, symbol: str, value: Values, meaning: str) -> str:
        """An input: a size, a strength, a factor, or a result of the analysis."""
        if symbol not in self._definitions:
            self._definitions[symbol], self._values[symbol] = _Definition(None, meaning, ()), self.at(value)
        return symbol

    def let(
        self,
        symbol: str,
        formula: str,
        note: str = "",
        *,
        used: Values | None = None,
        because: Sequence[str] = (),
    ) -> str:
        """`used` is the check's own value, and `because` the symbols that decide on this formula."""
        self._definitions.setdefault(symbol, _Definition(formula, note, because))
        if used is not None:
            self._values.setdefault(symbol, self.at(used))
        return symbol

    def rule(self, line: Line, symbol: str = UTILISATION, names: Mapping[str, str] = {}) -> str:
        """Take a check's formulas and numbers as they are, with other `names` for some symbols."""
        head, definitions = parts_of(line.rule.formula)
        for name, formula in definitions.items():
            self.let(names.get(name, name), renamed(formula, names))
        for name, value in line.numbers.items():
            self._values.setdefault(names.get(name, name), self.at(value))
        return self.let(symbol, renamed(head, names), used=line.value)

    def __getitem__(self, symbol: str) -> float:
        if symbol not in self._values:
            self._values[symbol] = evaluate(self._definitions[symbol].formula or "", self.__getitem__)
        return self._values[symbol]

    def steps(self, *results: str) -> list[Step]:
        """All that the `results` rest on: the inputs, and then each formula after those that it needs."""
        needed: dict[str, None] = {}

        def visit(symbol: str) -> None:
            if symbol not in needed:
                formula, _, because = self._definitions[symbol]
                for earlier in (*because, *symbols_of(formula or "")):
                    visit(earlier)
                needed[symbol] = None

        for result in results:
            visit(result)
        inputs = [name for name, one in self._definitions.items() if one.formula is None and name in needed]
        return [self._step(symbol) for symbol in dict.fromkeys([*inputs, *needed])]

    def _step(self, symbol: str) -> Step:
        (formula, note, _), value, unit = self._definitions[symbol], self[symbol], _unit(symbol)
        if formula is not None and not _agree(value, evaluate(formula, self.__getitem__), unit, symbol):
            note = f"{note} {DISAGREES}".lstrip()
        if symbol.startswith(UTILISATION) and not value < FAILED:
            value = FAILED
        shown = float(f"{unit.show(value):.6g}") + 0.0 if math.isfinite(value) else None
        return {"symbol": symbol, "formula": formula, "value": shown, "unit": unit.name, "note": note}


def _agree(used: float, written: float, unit: Unit, symbol: str) -> bool:
    if symbol.startswith(UTILISATION) and not (used < FAILED or written < FAILED):
        return True
    return used == written or math.isclose(used, written, rel_tol=1e-6, abs_tol=1e-6 * unit.size)


def call(function: str, arguments: Sequence[str]) -> str:
    """`min` or `max` of some terms, or the only one."""
    return arguments[0] if len(arguments) == 1 else f"{function}({', '.join(arguments)})"


def total(terms: Sequence[str]) -> str:
    return " + ".join(terms) or "0"
