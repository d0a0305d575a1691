"""Numbers and checks in the form of a result."""

from collections.abc import Callable
from typing import NamedTuple, SupportsFloat, cast

import numpy as np

from optimise.result.shapes import Account, CheckEntry, Step
from optimise.truss.model import TrussModel
from steelwork.checks import Checks, Index, Line, explained
from steelwork.records import Explained

Work = Callable[[int, Checks, Index, Line], list[Step]]
"""Gives the working of one check of the member or joint of that number."""


class _Part(NamedTuple):
    """One column of some checks: its ratio under each combination, and the worst one for each line."""

    checks: Checks
    column: int
    worst: np.ndarray
    peaks: np.ndarray  # of the whole, of all limits, and then of each demand
    nearest: np.ndarray  # of each limit


def number(value: SupportsFloat) -> float:
    """A float without the noise of the analysis, and without a negative zero."""
    return round(float(value), 6) + 0.0


def numbers(values: np.ndarray) -> list[float]:
    return (np.round(values, 4) + 0.0).tolist()


def point(at: complex) -> list[float]:
    return [number(at.real), number(at.imag)]


def entry(check: Explained, model: TrussModel, combination: int) -> CheckEntry:
    """One explained check, with each value beside its unit."""
    return {
        "name": check["name"],
        "clause": check["clause"],
        "formula": check["formula"],
        "utilisation": check["utilisation"],
        "values": {symbol: [value, check["units"][symbol]] for symbol, value in check["values"].items()},
        "combination": model.truss.combinations[combination].name,
        "combination_number": combination + 1,
    }


class Accounts:
    """The checks of each member or each joint of one design, every check under its worst combination."""

    def __init__(
        self, model: TrussModel, found: list[tuple[np.ndarray, Checks]], count: int, work: Work
    ) -> None:
        self._model, self._work = model, work
        self._parts: list[list[_Part]] = [[] for _ in range(count)]
        for places, checks in found:
            shape = (model.truss.ultimate, 1, len(places))
            worst = np.broadcast_to(checks.worst, shape)[:, 0]
            peaks, nearest = (
                np.array([np.broadcast_to(ratio, shape)[:, 0].argmax(0) for ratio in lines], int)
                for lines in (
                    (checks.worst, checks.excess, *checks.ratios.values()),
                    (checks.excess, *(line.value for line in checks.bounds)),
                )
            )
            for column, place in enumerate(places.tolist()):
                self._parts[place].append(
                    _Part(checks, column, worst[:, column], peaks[:, column], nearest[1:, column])
                )

    def of(self, place: int) -> Account:
        """The `utilisation`, `governing`, `violations` and `checks` of one part."""
        entries: dict[str, CheckEntry] = {}
        sources: dict[str, tuple[Checks, Index, Line]] = {}
        violations: list[str] = []
        for checks, column, _, peaks, _ in self._parts[place]:
            violations += checks.violations((int(peaks[1]), 0, column))
            for combination in np.unique(peaks).tolist():
                for line in checks.demands:
                    one = checks.explain_line(line, index := (combination, 0, column))
                    known = entries.get(one["name"])
                    if one["utilisation"] > (known["utilisation"] if known else -1):
                        entries[one["name"]] = entry(one, self._model, combination)
                        sources[one["name"]] = checks, index, line
        ranked = sorted(entries.values(), key=lambda one: -one["utilisation"])
        for check in ranked:
            if check is ranked[0] or check["utilisation"] > 1:
                check["working"] = self._work(place, *sources[check["name"]])
        checks, column, worst, _, _ = max(self._parts[place], key=lambda part: part.worst.max())
        return {
            "utilisation": float(worst.max()),
            "governing": checks.governing((int(worst.argmax()), 0, column)),
            "violations": violations,
            "checks": ranked,
        }

    def limits(self, place: int) -> list[CheckEntry]:
        """The limits of validity that apply to one part, each where it comes nearest to breaking."""
        found = (
            entry(explained(line, (combination, 0, column)), self._model, combination)
            for checks, column, _, _, nearest in self._parts[place]
            for line, combination in zip(checks.bounds, nearest.tolist(), strict=True)
        )
        return list(filter(_applies, found))


def _applies(limit: CheckEntry) -> bool:
    """A limit that does not apply has the ratio 0. So have these at some sizes, where they do."""
    kind = limit["name"].partition(", ")[0]
    if kind == "gap":
        return cast(float, limit["values"]["g"][0]) >= 0
    return limit["utilisation"] != 0 or kind.startswith("angle") or limit["name"] == "eccentricity"
