"""The load cases of a SAF model, with their kinds and their actions."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from optimise.exchange import saf
from optimise.exchange.from_saf.actions import READERS, Action, Spread
from optimise.exchange.from_saf.frame import Frame
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.sections import Sections
from optimise.exchange.from_saf.workbook import Book, Row, plain
from optimise.truss.loads import GRAVITY
from optimise.truss.spec import SELF_WEIGHT
from steelwork.errors import InputError, did_you_mean
from steelwork.units import METRE

MAX_ACTIONS = 20_000
_OWN_WEIGHT = re.compile("(self|own)weight")
_NOT_STATIC = ("dynamic", "seismic", "moving", "fire")


@dataclass(eq=False)
class Case:
    """`name` is the one in the truss file. A case that `weighs` holds the weight of the truss itself."""

    row: Row
    name: str
    group: Row
    weighs: bool
    kind: str = ""
    actions: list[Action] = field(default_factory=list)

    @property
    def force(self) -> complex:
        return sum((action.resultant[0] for action in self.actions), 0j)

    @property
    def exclusive(self) -> str:
        """The name of its group, if the cases of that group never act together."""
        apart = plain(self.group.text("Relation", "")) == "exclusive" and self.kind != "permanent"
        return self.group.name if apart else ""


@contextmanager
def in_case(name: str) -> Iterator[None]:
    """Tell how to go on without a load case that cannot be imported."""
    try:
        yield
    except InputError as error:
        raise InputError(
            f'{error}; to import the rest, leave that case out with --without "{name:.60}"'
        ) from None


def read_cases(book: Book, frame: Frame, without: Collection[str], notes: Notes) -> dict[str, Case | None]:
    """By their names in the model; None for a case that is left out or empty."""
    rows, groups, names = book.named(saf.CASES), book.named(saf.GROUPS), saf.Names(SELF_WEIGHT)
    for name in without:
        if name not in rows:
            raise InputError(f"--without: there is no load case '{name:.60}'{did_you_mean(name, rows)}")
        notes.left_out.add("The load cases {}, as you asked. NO CHECK OF THIS FILE INCLUDES THEM.", name)
    cases = {
        name: Case(
            row,
            names.new(name),
            groups.find(row.text("Load group"), row) if row.text("Load group", "") else Row(""),
            plain(row.text("Load type", "")) == "selfweight",
        )
        for name, row in rows.items()
        if name not in without
    }
    count = 0
    for sheet, read in READERS.items():
        for row in book.rows(sheet):
            if case := cases.get(rows.find(row.text("Load case"), row).name):
                with in_case(case.row.name):
                    actions = list(read(row, frame.bars, notes))
                case.actions += actions
                if (count := count + len(actions)) > MAX_ACTIONS:
                    raise row.error(f"the model has more than the limit of {MAX_ACTIONS:,} loads")
    for name, case in list(cases.items()):
        if case.actions or case.weighs:
            with in_case(name):
                case.kind = _kind(case, notes)
        else:
            notes.left_out.add("The load cases {}, which have no loads.", cases.pop(name).row.name)
    return dict.fromkeys(rows) | cases


def _kind(case: Case, notes: Notes) -> str:
    row = case.row
    action = row.choice("Action type", "Permanent", "Variable", "Accidental")
    types = [
        plain(text)
        for text in (
            row.text("Load type", ""),
            case.group.text("Load type", ""),
            case.group.text("Load group type", ""),
        )
    ]
    for word in (word for word in types if word in _NOT_STATIC):
        raise row.error(
            f"it is a {word} load case, and the checks here are for static loads at room temperature"
        )
    if action == "Permanent":
        return "permanent"
    if action == "Accidental":
        notes.assumed.add("The accidental cases {} are design loads, which have the factor 1.", row.name)
    if action == "Accidental" or row.text("Description", "") == saf.FACTORED:
        return "design"
    return next((word for word in types if word in ("snow", "wind")), "imposed")


def find_own_weight(case: Case, frame: Frame, sections: Sections, notes: Notes) -> None:
    """Some programs write the truss's weight as a line load on each member. It must not count twice."""
    words = plain(case.row.name + case.row.text("Description", ""))
    own = [
        action
        for action in case.actions
        if isinstance(action, Spread) and _OWN_WEIGHT.search(words + plain(action.row.text("Type", "")))
    ]
    if case.kind != "permanent" or {action.row.text("Member") for action in own} != set(frame.bars.rows):
        return
    lengths = (abs(end - start) for start, end in frame.ends(frame.pieces))
    mass = sum(one.mass * METRE.show(length) for one, length in zip(sections.of, lengths, strict=True) if one)
    total = sum(action.resultant[0] for action in own)
    if abs(total + 1j * GRAVITY * mass) <= 0.05 * GRAVITY * mass:
        notes.assumed.add(
            "The line loads on every member in {} are the weight of the truss, which krigtruss works out "
            "itself.",
            f"{case.row.name} ({abs(total) / 1e3:.2f} kN)",
        )
        replaced = set(map(id, own))
        case.weighs, case.actions = True, [action for action in case.actions if id(action) not in replaced]
