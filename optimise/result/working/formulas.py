"""Formulas as the report prints them, such as `8.9·kn·fy0·t0²·√γ·β/sin θ`, read so that they give numbers.

They are the product's own texts, and never a user's. Angles are in degrees.
"""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache

from steelwork.checks import TINY

Lookup = Callable[[str], float]
_Term = Callable[[Lookup], float]

_NAME = re.compile(r"[A-Za-zΑ-ω][A-Za-zΑ-ω0-9_]*")
_TOKEN = re.compile(rf"\d+(?:\.\d+)?|{_NAME.pattern}|\S")
_DEFINITION = re.compile(rf"[;,] (?={_NAME.pattern} = )")
_OF_ANGLE: dict[str, Callable[[float], float]] = {
    "sin": math.sin,
    "cos": math.cos,
    "cot": lambda angle: 1 / math.tan(angle),
}
_OF_LIST: dict[str, Callable[[list[float]], float]] = {
    "min": min,
    "max": max,
    "exp": lambda values: math.exp(min(values[0], 700)),
}
_OPERATIONS: dict[str, Callable[[float, float], float]] = {
    "+": lambda a, b: a + b,
    "−": lambda a, b: a - b,
    "·": lambda a, b: a * b,
    "/": lambda a, b: a / (b or TINY),
    "^": lambda a, b: a**b if a >= 0 or b.is_integer() else math.nan,
}
_WORDS = {"π", *_OF_ANGLE, *_OF_LIST}


def symbols_of(formula: str) -> list[str]:
    """In the order in which they first stand."""
    return [name for name in dict.fromkeys(_NAME.findall(formula)) if name not in _WORDS]


def renamed(formula: str, names: Mapping[str, str]) -> str:
    return _NAME.sub(lambda found: names.get(found[0], found[0]), formula)


def parts_of(text: str) -> tuple[str, dict[str, str]]:
    """A rule's formula, and the formulas of the symbols that it goes on to define. Remarks are dropped."""
    head, *definitions = (part.partition("; ")[0] for part in _DEFINITION.split(text))
    return head, {name: formula for name, _, formula in (one.partition(" = ") for one in definitions)}


def evaluate(formula: str, lookup: Lookup) -> float:
    return _read(formula)(lookup)


@lru_cache(maxsize=2048)
def _read(formula: str) -> _Term:
    reader = _Reader(formula)
    term = reader.sum()
    reader.expect("")
    return term


def _joined(sign: str, left: _Term, right: _Term) -> _Term:
    return lambda lookup: _OPERATIONS[sign](left(lookup), right(lookup))


def _constant(value: float) -> _Term:
    return lambda lookup: value


class _Reader:
    """Recursive descent, from the weakest bond to the strongest."""

    def __init__(self, formula: str) -> None:
        self._formula, self._tokens = formula, ["", *reversed(_TOKEN.findall(formula))]

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in wanted else ""

    def expect(self, token: str) -> None:
        if self._tokens.pop() != token:
            raise ValueError(f"cannot read the formula {self._formula!r}")

    def sum(self) -> _Term:
        term = _constant(0.0) if self._tokens[-1] == "−" else self._product()
        while sign := self._take("+", "−"):
            term = _joined(sign, term, self._product())
        return term

    def _product(self) -> _Term:
        term = self._power()
        while sign := self._take("·", "/") or self._unwritten_dot():
            term = _joined(sign, term, self._power())
        return term

    def _unwritten_dot(self) -> str:
        """As in 2η and 4√(1 − β)."""
        return "·" if self._tokens[-1] == "√" or _NAME.match(self._tokens[-1]) else ""

    def _power(self) -> _Term:
        term = self._atom()
        if self._take("²"):
            return _joined("·", term, term)
        return _joined("^", term, self._atom()) if self._take("^") else term

    def _atom(self) -> _Term:
        token = self._tokens.pop()
        if token in ("(", "|"):
            inner = self.sum()
            self.expect(")" if token == "(" else "|")
            return inner if token == "(" else lambda lookup: abs(inner(lookup))
        if token == "√":
            return _joined("^", self._atom(), _constant(0.5))
        if token in _OF_ANGLE:
            power, angle = 2 if self._take("²") else 1, self._atom()
            return lambda lookup: _OF_ANGLE[token](math.radians(angle(lookup))) ** power
        if token in _OF_LIST:
            self.expect("(")
            terms = [self.sum()]
            while self._take(","):
                terms.append(self.sum())
            self.expect(")")
            return lambda lookup: _OF_LIST[token]([term(lookup) for term in terms])
        if token == "π":
            return _constant(math.pi)
        return (lambda lookup: lookup(token)) if _NAME.match(token) else _constant(float(token))
