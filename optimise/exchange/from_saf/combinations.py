"""The load combinations of a SAF model, as factors on the cases of the truss file."""

from collections.abc import Iterator, Mapping
from itertools import islice, product
from typing import Any, NamedTuple

from optimise.exchange import saf
from optimise.exchange.from_saf.cases import Case
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.workbook import Book, Row, plain
from optimise.truss.combinations import MAX_COMBINATIONS, combine
from optimise.truss.spec import SELF_WEIGHT, Factors, TrussFile
from steelwork.errors import InputError

STATES = ("ultimate", "characteristic")
_CATEGORIES = {"uls": "ultimate", "als": "ultimate", "sls": "characteristic"}


class Mix(NamedTuple):
    name: str
    state: str
    factors: dict[Case, float]


class Combinations:
    """The `listed` ones of the model, and the limit states for which those of EN 1990 are `generated`."""

    def __init__(self, book: Book, cases: Mapping[str, Case | None], notes: Notes) -> None:
        self._cases, self._notes = cases, notes
        self.listed: list[Mix] = []
        self.generated: set[str] = set()
        seen = set()
        for row in book.rows(saf.COMBINATIONS):
            for mix in self._read(row):
                if (key := (mix.state, frozenset(mix.factors.items()))) not in seen and mix.factors:
                    seen.add(key)
                    self.listed.append(mix)
                    _refuse_too_many(len(self.listed))
        for state in STATES:
            some = [mix.factors for mix in self.listed if mix.state == state]
            # Deflection is checked under the whole of each load, not its frequent or quasi-permanent part.
            missing = [
                case.row.name
                for case in filter(None, cases.values())
                if max((one.get(case, 0.0) for one in some), default=0)
                < (1e-9 if state == "ultimate" or case.kind == "design" else 1)
            ]
            if missing:
                self.generated.add(state)
            if missing and some:
                notes.assumed.add(
                    f"No {state} combination of the model has the whole of {{}}, so those of EN 1990 are "
                    "added.",
                    *missing,
                )

    def _read(self, row: Row) -> Iterator[Mix]:
        factors = self._factors(row)
        category = plain(row.text("Category"))
        if category.startswith("according"):
            standard = row.text("National standard", "")
            if any(factor != 1 for factor in factors.values()):
                raise row.error(
                    "it multiplies a load case and leaves the factors to a standard; give the factors"
                )
            self.generated.add(
                "characteristic"
                if "sls" in plain(standard) or "serviceability" in plain(standard)
                else "ultimate"
            )
            self._notes.assumed.add("The combinations of EN 1990 stand for {}.", f"{row.name} ({standard})")
            return
        if category == "notdefined":
            self._notes.assumed.add(
                "The combinations {} have no limit state, so they are ultimate ones.", row.name
            )
            self.generated.add("ultimate")
        elif category[:3] not in _CATEGORIES:
            raise row.error(f"'Category' is '{row.text('Category'):.40}', which SAF does not define")
        state = _CATEGORIES.get(category[:3], "ultimate")
        kind = row.choice("Type", "Linear", "Envelope", "Nonlinear", default="Linear")
        if kind == "Nonlinear" or not row.text("Type", ""):
            self._notes.assumed.add(
                "The combinations {} are linear ones, with all their cases acting.", row.name
            )
        if kind != "Envelope":
            yield Mix(row.name, state, factors)
            return
        self._notes.assumed.add(
            "The envelopes {} are spelled out, with and without each variable case.", row.name
        )
        choices: dict[object, list[Case | None]] = {}
        for case in factors:
            choices.setdefault(case.exclusive or case, [] if case.kind == "permanent" else [None]).append(
                case
            )
        for chosen in islice(product(*choices.values()), MAX_COMBINATIONS + 2):
            yield Mix(row.name, state, {case: factors[case] for case in chosen if case})

    def _factors(self, row: Row) -> dict[Case, float]:
        factors: dict[Case, float] = {}
        by_standard = plain(row.text("Category")).startswith("according")
        numbers = [
            key.removeprefix("loadcasename")
            for key, (cell, _) in row.cells.items()
            if key.startswith("loadcasename") and cell
        ]
        if not numbers:
            raise row.error("it names no load case under 'Load case name 1'")
        for number in numbers:
            if (name := row.text(f"Load case name {number}")) not in self._cases:
                raise row.error(f"there is no '{name:.60}' in the sheet {saf.CASES}")
            factor = 1.0 if by_standard else row.number(f"Load factor {number}")
            factor *= row.number(f"Multiplier {number}", default=1.0)
            if (case := self._cases[name]) and factor < 0:
                raise row.error(
                    f"the factor on '{name:.60}' is negative; give the reversed load a case of its own"
                )
            if case and factor:
                factors[case] = round(factors.get(case, 0.0) + factor, 9)
        return factors

    def apart(self, group: str) -> bool:
        """Whether an exclusive group has several cases, of which no listed combination has two."""
        cases = [case for case in self._cases.values() if case and case.actions and case.exclusive == group]
        return len(cases) > 1 and all(sum(case in mix.factors for case in cases) < 2 for mix in self.listed)

    def entries(self, spec: TrussFile) -> list[dict[str, Any]]:
        """`[[combinations]]` for a file that has the loads. It generates a limit state that has none."""
        found: list[tuple[str, str, dict[str, float]]] = []
        loaded = {load.case for load in spec.loads}
        for mix in self.listed:
            factors = {case.name: factor for case, factor in mix.factors.items() if case.name in loaded}
            for weight in self._weights(mix, spec.factors) if spec.truss.self_weight else [{}]:
                if factors or any(weight.values()):
                    found.append((mix.name, mix.state, factors | weight))
        if both := self.generated & {state for _, state, _ in found}:
            found += [
                (one.name, one.limit_state, one.factors) for one in combine(spec) if one.limit_state in both
            ]
        _refuse_too_many(len(found))
        if states := [state for state in STATES if state in self.generated]:
            factors = dict(spec.factors)
            self._notes.assumed.add(
                f"The {' and '.join(states)} combinations follow EN 1990, with γG = {factors['gamma_G']:g}, "
                f"γQ = {factors['gamma_Q']:g} and the ψ0 of [factors]."
            )
        names = saf.Names()
        return [
            {"name": names.new(name), "limit_state": state, "factors": each} for name, state, each in found
        ]

    def _weights(self, mix: Mix, usual: Factors) -> list[dict[str, float]]:
        """The factor on self-weight. Where the model has none, it goes with the permanent loads."""
        if any(case and case.weighs for case in self._cases.values()):
            return [{SELF_WEIGHT: sum((factor for case, factor in mix.factors.items() if case.weighs), 0.0)}]
        permanent = [factor for case, factor in mix.factors.items() if case.kind == "permanent"]
        options = permanent or ([usual.gamma_G, usual.gamma_G_inf] if mix.state == "ultimate" else [1.0])
        return [{SELF_WEIGHT: factor} for factor in dict.fromkeys((max(options), min(options)))]


def _refuse_too_many(count: int) -> None:
    if count > MAX_COMBINATIONS:
        raise InputError(
            f"sheet {saf.COMBINATIONS}: more than the limit of {MAX_COMBINATIONS} combinations; keep "
            "those that "
            "govern, or delete the sheet to get those of EN 1990"
        )
