"""The report's tables, defined once for the page, CSV and xlsx."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, cast

from optimise.report.combinations import label, label_of
from optimise.report.cut_list import cut_list
from optimise.report.text import NOTHING, fixed, printable, rounded_up
from optimise.result.shapes import Account, BraceEnd, CheckEntry, DesignResult, JointRecord
from steelwork.units import METRE

_ROUNDED_UP = ("utilisation", "joint_utilisation", "throat", "throat_needed")
Row = Mapping[str, object]
"""The cells of one row, by the keys of the columns."""


@dataclass(frozen=True)
class ResultColumn:
    """A column of numbers if it has `decimals`, else of text. `printed` is false for exports only."""

    key: str
    unit: str = ""
    decimals: int | None = None
    label: str = ""
    printed: bool = True
    divisor: float = 1.0  # on the page only, where `printed_unit` then stands
    printed_unit: str = ""

    @property
    def header(self) -> str:
        return f"{self.key} [{self.unit}]" if self.unit else self.key

    def show(self, value: Any) -> str:
        if self.decimals is None:
            return NOTHING if value in (None, "") else printable(value)
        return (rounded_up if self.key in _ROUNDED_UP else fixed)(value, self.decimals)


@dataclass(frozen=True)
class ResultTable:
    columns: Sequence[ResultColumn]
    rows: Sequence[Row]

    def blocks(self, *, merge: bool) -> list[list[Row]]:
        """The rows, one by one or, with `merge`, in runs that agree in the first column."""
        if not merge:
            return [[row] for row in self.rows]
        return [list(run) for _, run in groupby(self.rows, key=lambda row: row[self.columns[0].key])]


UTILISATION = ResultColumn("utilisation", decimals=2, label="util.")
_POSITION = (ResultColumn("x", "mm", 0), ResultColumn("y", "mm", 0))
_UNDER = ResultColumn("under")


def _under(result: DesignResult, part: Account) -> str | None:
    """The combination of a part's governing check. A broken limit has none."""
    found = (label_of(result, one) for one in part["checks"] if one["name"] == part["governing"])
    return next(found, None)


def _ends(result: DesignResult) -> Iterator[tuple[JointRecord, BraceEnd]]:
    return ((joint, end) for joint in result["joints"] for end in joint["ends"])


def _members(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("member"),
        ResultColumn("role", printed=False),
        ResultColumn("group", printed=False),
        ResultColumn("start_node", printed=False),
        ResultColumn("end_node", printed=False),
        ResultColumn("section"),
        ResultColumn("grade"),
        ResultColumn("section_class", decimals=0, label="class"),
        ResultColumn("length", "mm", 0, "L"),
        ResultColumn("L_cr_y", "mm", 0),
        ResultColumn("L_cr_z", "mm", 0),
        ResultColumn("N_min", "kN", 1),
        ResultColumn("N_max", "kN", 1),
        ResultColumn("M_max", "kNm", 2, "M_Ed"),
        ResultColumn("M_secondary", "kNm", 2, "M_frame"),
        ResultColumn("mass", "kg", 1, printed=False),
        UTILISATION,
        ResultColumn("governing"),
        _UNDER,
    ]
    rows = [
        {**member, "member": member["id"], "start_node": member["nodes"][0], "end_node": member["nodes"][1]}
        | {"under": _under(result, member)}
        for member in result["members"]
    ]
    return ResultTable(columns, rows)


def _joints(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("joint"),
        ResultColumn("type"),
        ResultColumn("x", "mm", 0, printed=False),
        ResultColumn("y", "mm", 0, printed=False),
        ResultColumn("chord"),
        ResultColumn("brace"),
        ResultColumn("angle", "deg", 1, "θ"),
        ResultColumn("throat", "mm", 1, "a"),
        ResultColumn("throat_needed", "mm", 1, "a_req"),
        ResultColumn("gap", "mm", 1),
        ResultColumn("eccentricity", "mm", 1, "e"),
        UTILISATION,
        ResultColumn("governing"),
        ResultColumn("violations", printed=False),
        _UNDER,
    ]
    rows = [
        {**joint, **end, "joint": joint["id"], "x": joint["at"][0], "y": joint["at"][1]}
        | {"violations": "; ".join(joint["violations"]), "under": _under(result, joint)}
        for joint in result["joints"]
        for end in _brace_rows(joint)
    ]
    return ResultTable(columns, rows)


def _brace_rows(joint: JointRecord) -> Sequence[Row]:
    """A joint that no rule covers has no `ends`, and still gets its rows."""
    named: list[Row] = [{"brace": brace} for brace in joint["braces"]]
    return joint["ends"] or named or [{}]


def _springs(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("joint"),
        ResultColumn("brace"),
        ResultColumn("brace_end", label="end"),
        *_POSITION,
        ResultColumn("S_ini", "kNm/rad", 1),
        ResultColumn("lower", "kNm/rad", 1),
        ResultColumn("upper", "kNm/rad", 1),
        ResultColumn("S_used", "kNm/rad", 1),
        ResultColumn("C_ini", "kN/mm", 1),
        ResultColumn("source"),
    ]
    starts = {member["id"]: member["nodes"][0] for member in result["members"]}
    rows = [
        {**end, "joint": joint["id"], "brace_end": "start" if starts[end["brace"]] == joint["id"] else "end"}
        | dict(zip("xy", end["face"], strict=True))
        for joint, end in _ends(result)
    ]
    return ResultTable(columns, rows)


def _margins(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("joint"),
        ResultColumn("brace"),
        *(ResultColumn(key, "kN", 1) for key in ("N_Ed", "N_pl", "N_lower")),
        *(ResultColumn(key, "kNm", 2) for key in ("M_Ed", "M_pl", "M_lower")),
        UTILISATION,
        ResultColumn("joint_utilisation", decimals=2, label="joint util."),
    ]
    rows = [
        {
            **end["surrogate"],
            "joint": joint["id"],
            "brace": end["brace"],
            "joint_utilisation": joint["utilisation"],
        }
        for joint, end in _ends(result)
        if end["surrogate"]
    ]
    return ResultTable(columns, rows)


def _materials(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("section"),
        ResultColumn("grade"),
        ResultColumn("members"),
        ResultColumn("count", decimals=0),
        ResultColumn("length", "mm", 0),
        ResultColumn("unit_mass", "kg/m", 2, "unit mass"),
        ResultColumn("mass", "kg", 1),
    ]
    lots = defaultdict(list)
    for member in result["members"]:
        lots[member["section"], member["grade"]].append(member)
    rows: list[Row] = []
    heaviest_first = sorted(lots.items(), key=lambda lot: -sum(one["mass"] for one in lot[1]))
    for (section, grade), members in heaviest_first:
        length, mass = sum(one["length"] for one in members), sum(one["mass"] for one in members)
        rows.append(
            {"section": section, "grade": grade, "members": ", ".join(member["id"] for member in members)}
            | {"count": len(members), "length": length, "unit_mass": METRE.size * mass / length, "mass": mass}
        )
    return ResultTable(columns, rows)


def _cutting(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("brace"),
        ResultColumn("section"),
        ResultColumn("length", "mm", 0, "L"),
        ResultColumn("overall", "mm", 0),
        ResultColumn("node"),
        ResultColumn("angle", "deg", 1, "θ"),
        *_POSITION,
        ResultColumn("gap", "mm", 1),
        ResultColumn("eccentricity", "mm", 1, "e"),
    ]
    rows = [
        {**cut, **end, "x": end["face"][0], "y": end["face"][1], "gap": min(end["gaps"], default=None)}
        for cut in result.get("cutting", [])
        for end in cut["ends"]
    ]
    return ResultTable(columns, rows)


def _checks(result: DesignResult) -> ResultTable:
    keys = ("part", "id", "check", "clause", "formula", "values", "combination")
    parts: list[tuple[str, str | None, list[CheckEntry]]] = [
        ("truss", None, result["checks"]),
        *(("member", member["id"], member["checks"]) for member in result["members"]),
        *(("joint", joint["id"], joint["checks"]) for joint in result["joints"]),
    ]
    rows = [
        {
            **check,
            "part": kind,
            "id": name,
            "check": check["name"],
            "values": _in_one_line(check),
            "under": label_of(result, check),
        }
        for kind, name, checks in parts
        for check in checks
    ]
    return ResultTable([*map(ResultColumn, keys), UTILISATION, _UNDER], rows)


def quantities(check: CheckEntry) -> Iterator[tuple[str, float | None, str]]:
    """The symbol, value and unit of each number that went into a check."""
    for symbol, (value, unit) in check["values"].items():
        yield symbol, cast(float | None, value), str(unit)


def _in_one_line(check: CheckEntry) -> str:
    return "; ".join(
        f"{symbol} = {value:.6g} {unit}".strip()
        for symbol, value, unit in quantities(check)
        if value is not None
    )


def _nodes(result: DesignResult) -> ResultTable:
    rows = [{"node": node["id"], "x": node["at"][0], "y": node["at"][1]} for node in result["nodes"]]
    return ResultTable([ResultColumn("node"), *_POSITION], rows)


def _reactions(result: DesignResult) -> ResultTable:
    forces = (ResultColumn(key, "kN", 1) for key in ("R_min", "R_max", "H_min", "H_max"))
    return ResultTable([ResultColumn("node"), ResultColumn("kind"), *forces], result["supports"])


def _case_reactions(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("load", label="load case"),
        ResultColumn("kind"),
        ResultColumn("down", "kN", 2, "load down"),
        ResultColumn("horizontal", "kN", 2, "to the right"),
        ResultColumn("node", label="support"),
        ResultColumn("R", "kN", 2),
        ResultColumn("H", "kN", 2),
    ]
    cases = result.get("load_cases", [])
    rows = [{**case, "load": case["name"], **one} for case in cases for one in case["reactions"]]
    return ResultTable(columns, rows)


def _section_properties(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("section"),
        ResultColumn("grade"),
        *(ResultColumn(key, printed=False) for key in ("finish", "standard")),
        *(ResultColumn(key, "mm", 1, printed=False) for key in ("h", "b", "t", "tw")),
        ResultColumn("r", "mm", 1),
        ResultColumn("A", "mm²", 0),
        *(ResultColumn(key, "mm⁴", 1, f"I_{key[1]}", True, 1e4, "cm⁴") for key in ("Iy", "Iz", "It")),
        *(ResultColumn(key, "mm³", 2, "", True, 1e3, "cm³") for key in ("Wel_y", "Wpl_y", "Wel_z", "Wpl_z")),
        ResultColumn("Wt", "mm³", 2, "W_t", True, 1e3, "cm³"),
        ResultColumn("unit_mass", "kg/m", 2, "mass"),
        *(ResultColumn(key, "MPa", 0, printed=False) for key in ("fy", "fu")),
        ResultColumn("beta_w", decimals=2, printed=False),
        ResultColumn("class_compression", decimals=0, label="class", printed_unit="in N"),
        ResultColumn("class_bending", decimals=0, label="class", printed_unit="in M"),
        *(ResultColumn(key, printed=False) for key in ("curve_y", "curve_z")),
    ]
    return ResultTable(columns, result.get("section_properties", []))


def _cutting_list(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("mark"),
        ResultColumn("count", decimals=0, label="no."),
        ResultColumn("members"),
        ResultColumn("section"),
        ResultColumn("grade"),
        ResultColumn("overall", "mm", 0),
        ResultColumn("length", "mm", 0, "axis"),
        ResultColumn("side_a", "mm", 0, "side a"),
        ResultColumn("side_b", "mm", 0, "side b"),
        ResultColumn("node_1", label="end 1"),
        ResultColumn("angle_1", "deg", 1, "cut 1"),
        ResultColumn("node_2", label="end 2"),
        ResultColumn("angle_2", "deg", 1, "cut 2"),
        ResultColumn("remarks", printed=False),
    ]
    return ResultTable(columns, cut_list(result))


def _combinations(result: DesignResult) -> ResultTable:
    rows = [
        {
            "combination": entry["name"],
            "limit_state": entry["limit_state"],
            "factors": _as_sum(entry["factors"]),
            "number": label(number),
        }
        for number, entry in enumerate(result["combinations"], 1)
    ]
    return ResultTable(list(map(ResultColumn, ("combination", "limit_state", "factors", "number"))), rows)


def _as_sum(factors: Mapping[str, float]) -> str:
    return " + ".join(f"{factor:.4g} {load}" for load, factor in factors.items() if factor)


def _pareto(result: DesignResult) -> ResultTable:
    columns = [
        ResultColumn("design", decimals=0),
        ResultColumn("mass", "kg", 1),
        ResultColumn("cost", decimals=0),
        ResultColumn("co2", "kg", 0, "CO₂"),
        ResultColumn("height", "mm", 0),
        ResultColumn("panels", decimals=0),
        ResultColumn("grades"),
        ResultColumn("sections"),
    ]
    rows = [
        {
            **design,
            "design": number,
            "grades": _listed(design["grades"]),
            "sections": _listed(design["sections"]),
        }
        for number, design in enumerate(result["pareto"], 1)
    ]
    return ResultTable(columns, rows)


def _listed(named: Mapping[str, str]) -> str:
    return "; ".join(f"{name}: {value}" for name, value in named.items())


def tables(result: DesignResult) -> dict[str, ResultTable]:
    """Every table of a result, by the name of its sheet or CSV file."""
    makers = {
        "members": _members,
        "joints": _joints,
        "springs": _springs,
        "margins": _margins,
        "materials": _materials,
        "cutting": _cutting,
        "checks": _checks,
        "nodes": _nodes,
        "reactions": _reactions,
        "combinations": _combinations,
        "case-reactions": _case_reactions,
        "section-properties": _section_properties,
        "cutting-list": _cutting_list,
    }
    if result.get("pareto"):
        makers["pareto"] = _pareto
    return {name: make(result) for name, make in makers.items()}
