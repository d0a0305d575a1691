"""A truss file from a plane SAF model.

What a truss file cannot hold is refused if leaving it out could let a weak truss pass. Otherwise it is named.
"""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optimise.exchange import saf
from optimise.exchange.design import given_structure
from optimise.exchange.from_saf import joints, loads, settings, supports
from optimise.exchange.from_saf.bars import Bars
from optimise.exchange.from_saf.cases import Case, find_own_weight, in_case, read_cases
from optimise.exchange.from_saf.combinations import Combinations
from optimise.exchange.from_saf.entries import Entries, reach
from optimise.exchange.from_saf.frame import Frame
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.restraints import restraint
from optimise.exchange.from_saf.sections import Sections
from optimise.exchange.from_saf.text import truss_text
from optimise.exchange.from_saf.workbook import Book, plain
from optimise.truss.layout import lay_out
from optimise.truss.model import TrussModel
from optimise.truss.spec import FORMAT, TrussFile, load_truss, parse_truss
from optimise.truss.variants import Truss
from optimise.wording import some
from steelwork.errors import InputError
from steelwork.frame import MechanismError

_AS_A_TRUSS = "as a truss file"
_NO_LOAD = {"kind": "permanent", "point_load": 0.0}


@dataclass(frozen=True)
class Imported:
    text: str
    nodes: int
    members: int
    load_cases: list[loads.CaseTotal]
    left_out: list[str]
    assumed: list[str]


def truss_from_saf(data: bytes, *, name: str, without: Collection[str] = ()) -> Imported:
    """`name` stands for the workbook in messages, and `without` names the load cases to leave out."""
    try:
        return _Import(Book(data, name), Path(name), without).finished()
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None


class _Import:
    def __init__(self, book: Book, path: Path, without: Collection[str]) -> None:
        self._book, self._path, self._without, self._notes = book, path, without, (notes := Notes())
        bars = Bars(book, notes)
        notes.assumed.add(f"In the truss file, {bars.plane.describe()}")
        holds = supports.read_supports(book, bars, notes)
        self._frame = frame = Frame(bars, {one.name: one.point for one in holds if one.is_bearing}, notes)
        joints.refuse_eccentric_chords(frame)
        self._sections = Sections(book, frame, notes)
        self._brace_ends = joints.brace_ends(book, frame, notes)
        own = settings.own_settings(book, notes)
        cases = read_cases(book, frame, without, notes)
        self._cases = [case for case in cases.values() if case]
        self._combinations = Combinations(book, cases, notes)
        settings.review_other_sheets(book, without, notes)
        self._data: dict[str, Any] = own | {
            "truss": {"layout": "custom", **own["truss"], **frame.tables()},
            "restraint": restraint(holds, frame, own["restraint"], notes),
            **self._sections.tables(),
        }
        self._data["truss"]["supports"] = supports.bearings(holds, frame, notes)
        self._is_own = any(own.values())

    def _spec(self) -> TrussFile:
        """The file so far, with a load of nothing if it has none."""
        nothing = [_NO_LOAD | {"at": next(iter(self._frame.points))}]
        return load_truss(self._data | {"loads": self._data.get("loads") or nothing}, name=_AS_A_TRUSS)

    def _model(self) -> TrussModel:
        truss = Truss(self._spec())
        return TrussModel(truss, truss.variants[0])

    def _add_self_weight(self) -> None:
        for case in self._cases:
            find_own_weight(case, self._frame, self._sections, self._notes)
        weighing = [case.row.name for case in self._cases if case.weighs]
        if len(weighing) > 1 and "ultimate" in self._combinations.generated:
            self._notes.assumed.add("The self-weight counts once, though each of {} has it.", *weighing)
        if weighing:
            self._data["truss"]["self_weight"] = True
        elif self._data["truss"].setdefault("self_weight", True):
            self._notes.assumed.add(
                "The model has no case of self-weight, so the weight of the truss is added to its loads. "
                "If they "
                "already include it, set truss.self_weight = false."
            )

    def _add_loads(self, cases: list[Case]) -> None:
        spec, names = self._spec(), saf.Names()
        reached = reach(spec, lay_out(spec.truss, None, None))
        tags = {group: names.new(group) for group in dict.fromkeys(case.exclusive for case in cases)}
        entries: list[dict[str, Any]] = []
        for case in cases:
            with in_case(case.row.name):
                own = Entries(self._frame, self._sections, reached, self._notes).of(case.actions)
            entries += loads.headed(case, own, self._combinations, tags, self._notes)
            if len(entries) > loads.MAX_ENTRIES:
                raise case.row.error(
                    f"with it the loads need more than the {loads.MAX_ENTRIES} entries of a truss file; "
                    "leave out "
                    "cases that do not govern with --without"
                )
            if case.kind == "imposed" and plain(case.group.text("Load type", "")) == "storage":
                self._data["factors"].setdefault("psi0_imposed", 1.0)
        self._data["loads"] = entries
        if entries:
            self._data["combinations"] = self._combinations.entries(self._spec())
            self._notes.assumed.add(
                "Within a case, equal line loads that adjoin are joined, and point loads at one place add up."
            )
        else:
            self._notes.assumed.add(
                "The model has no loads, so the file cannot be checked until you add [[loads]]."
            )

    def _with_joints(self) -> TrussModel:
        truss = self._data["truss"]
        if "joints" in truss:
            return self._model()
        truss["joints"] = "pinned" if self._brace_ends == {"Free"} else "semi-rigid"
        try:
            model = self._model()
        except MechanismError:
            if self._brace_ends != {"Rigid"}:
                raise
            truss["joints"] = "rigid"
            model = self._model()
        self._notes.assumed.add(
            "The joints are welded, with the stiffness that krigtruss finds for them."
            if truss["joints"] == "semi-rigid"
            else f"The joints are {truss['joints']}, as in the model."
        )
        return model

    def _conditions(self) -> str:
        """For every later verdict, until the user deletes them from the file."""
        cases = (
            f"Load cases are missing: the import left out {some(f'{one:.60}' for one in self._without)}.\n"
        )
        return cases * bool(self._without) + (
            "The import must be reviewed: project.notes says what it left out and assumed. "
            "Delete this line of project.conditions when you agree."
        )

    def finished(self) -> Imported:
        notes = self._notes
        self._add_self_weight()
        cases = [case for case in self._cases if case.actions]
        self._add_loads(cases)
        model = self._with_joints()
        loads.refuse_lost_loads(cases, model.placement)
        if all(self._sections.of):
            self._data["gaps"] |= joints.gaps(self._frame, given_structure(model), notes)
        elif any(any(one.offsets) for one in self._frame.pieces):
            notes.left_out.add(
                "The eccentricities of the braces, which depend on the sections that are missing."
            )
        if not self._is_own:
            code = self._book.model.text("National code", "none")
            notes.assumed.add(
                "The checks follow Eurocode 3 with its recommended factors, whatever the model's code "
                f"({code:.40}), "
                "and the deflection may reach span/250. Set [factors] and truss.deflection_limit to suit."
            )
        totals, left_out, assumed = (
            list(map(loads.total, cases)),
            notes.left_out.listed(),
            notes.assumed.listed(),
        )
        said = [*(f"Left out: {text}" for text in left_out), *(f"Assumed: {text}" for text in assumed)]
        lead = f"Imported from the SAF model {self._path.name}."
        title = self._book.model.text("Name", self._path.stem)[:100]
        title += f", without {', '.join(self._without)}"[:100] * bool(self._without)
        project = settings.project(self._book, [lead, *said]) | {"conditions": self._conditions()}
        data = {"format": FORMAT, "name": title, "project": project}
        hint = "To let `krigtruss optimise` choose the sections, delete [sections] and [gaps]."
        text = truss_text(data | self._data, [lead, hint, "", *map(describe_total, totals), *said])
        if self._data["loads"]:
            parse_truss(text, name=_AS_A_TRUSS)
        return Imported(text, len(self._frame.points), len(self._frame.pieces), totals, left_out, assumed)


def describe_total(case: loads.CaseTotal) -> str:
    sideways = f" and {case['horizontal']:.2f} kN to the right" * (abs(case["horizontal"]) >= 0.005)
    rows = f"{case['rows']} load{'s' * (case['rows'] != 1)}"
    return (
        f"Load case '{case['name']}', {case['kind']}: {rows}, in all {case['down']:z.2f} kN down{sideways}."
    )
