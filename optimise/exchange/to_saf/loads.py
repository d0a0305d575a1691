"""The sheets of load groups, cases, loads and combinations. Loads are written where they landed."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from optimise.exchange import saf
from optimise.exchange.to_saf.frame import Frame
from optimise.exchange.to_saf.workbook import Row
from optimise.report.combinations import label
from optimise.truss.load_cases import load_cases, tag
from optimise.truss.load_placing import Placed
from optimise.truss.loads import case_factor
from optimise.truss.spec import SELF_WEIGHT, Load
from steelwork.units import KN, KNM, METRE

_NOISE = 1e-9
_GROUP_TYPES = {"snow": "Snow", "wind": "Wind", "imposed": "Domestic", "design": "Domestic"}
_CASE_TYPES = {
    "permanent": "Standard",
    "snow": "Snow",
    "wind": "Wind",
    "imposed": "Static",
    "design": "Others",
}
_Part = tuple[str, int | None]


def load_sheets(frame: Frame) -> dict[str, list[Row]]:
    """An imposed load that is patterned becomes one case for each span and overhang."""
    model = frame.design.model
    placement, entries = model.placement, load_cases(model.spec)
    parts_of = Counter(case for case, _ in placement.parts)
    case_names, group_names = saf.Names(SELF_WEIGHT), saf.Names()
    permanent: Row = {
        "Name": group_names.new("Permanent"),
        "Load group type": "Permanent",
        "Relation": "Standard",
    }
    groups: dict[tuple[str, ...], Row] = {(): permanent}
    sheets: dict[str, list[Row]] = {
        saf.CASES: [],
        saf.POINT_LOADS: [],
        saf.POINT_MOMENTS: [],
        saf.LINE_LOADS: [],
    }
    names: dict[_Part, str] = {}
    if model.spec.truss.self_weight:
        names[SELF_WEIGHT, None] = SELF_WEIGHT
        sheets[saf.CASES].append(_case(SELF_WEIGHT, "permanent", permanent) | {"Load type": "Self weight"})
    for (case, region), part in placement.parts.items():
        first, whole = entries[case][0], region is None or parts_of[case] == 1
        name = names[case, region] = case_names.new(
            case if whole else f"{case}, {placement.regions[region or 0]}"
        )
        key = () if first.kind == "permanent" else ("tag", tag(first)) if whole and tag(first) else (case,)
        if key not in groups:
            groups[key] = _group(group_names, case, first, exclusive=len(key) > 1)
        sheets[saf.CASES].append(_case(name, first.kind, groups[key]))
        for sheet, row in _loads(frame, part):
            number = sum(map(len, sheets.values())) - len(sheets[saf.CASES]) + 1
            cause = first.kind.capitalize() if first.kind in ("snow", "wind") else "Standard"
            sheets[sheet].append({"Name": f"L{number}", "Type": cause, **row, "Load case": name})
    return {saf.GROUPS: list(groups.values()), **sheets, saf.COMBINATIONS: list(_combinations(frame, names))}


def _group(names: saf.Names, case: str, load: Load, *, exclusive: bool) -> Row:
    """Imposed loads take the category whose ψ0 is the usual 0.7."""
    return {
        "Name": names.new(f"{load.exclusive if exclusive else case} group"),
        "Load group type": "Variable",
        "Relation": "Exclusive" if exclusive else "Standard",
        "Load type": _GROUP_TYPES[load.kind],
    }


def _case(name: str, kind: str, group: Row) -> Row:
    return {
        "Name": name,
        "Description": saf.FACTORED if kind == "design" else f"{kind.capitalize()} load",
        "Action type": "Permanent" if kind == "permanent" else "Variable",
        "Load group": group["Name"],
        "Load type": _CASE_TYPES[kind],
        "Duration": None if kind == "permanent" else "Medium" if kind == "imposed" else "Short",
    }


def _loads(frame: Frame, part: Placed) -> Iterator[tuple[str, Row]]:
    layout = frame.layout
    directions = layout.vectors / layout.lengths
    for node, force in enumerate(part.nodal):
        yield from _forces(force, {"Force action": "In node", "Reference node": frame.nodes[node]})
    for member, position, force, order in part.terms:
        if order == 0:
            place: Row = {
                "Force action": "On beam",
                "Reference member": frame.members[member],
                "Origin": "From start",
                "Coordinate definition": "Absolute",
                "Position x [m]": METRE.show(position),
                "Repeat (n)": 1,
            }
            yield from _forces(force * directions[member], place)
    for node in np.flatnonzero(np.abs(part.moments) > _NOISE).tolist():
        # Y points away from the viewer, so that My is clockwise.
        moment: Row = {"Direction": "My", "Value [kNm]": -KNM.show(part.moments[node])}
        place = {
            "Force action": "In node",
            "Reference node": frame.nodes[node],
            "Coordinate system": "Global",
        }
        yield saf.POINT_MOMENTS, moment | place
    for member, start, stop, force in saf.stretches(part):
        vertical = abs((force * directions[member]).real) <= _NOISE * abs(force)
        value = (force * directions[member]).imag / abs(directions[member].real) if vertical else force.imag
        line: Row = {
            "Force action": "On beam",
            "Distribution": "Uniform",
            "Direction": "Z",
            "Value 1 [kN/m]": value,
            "Member": frame.members[member],
            "Coordinate system": "Global" if vertical else "Local",
            "Location": "Projection" if vertical else "Length",
            "Coordinate definition": "Relative",
            "Origin": "From start",
            "Extent": "Full",
            "Start point [m]": start / layout.lengths[member],
            "End point [m]": 1 if stop is None else stop / layout.lengths[member],
            "Eccentricity ey [mm]": 0,
            "Eccentricity ez [mm]": 0,
        }
        yield saf.LINE_LOADS, line


def _forces(force: complex, place: Row) -> Iterator[tuple[str, Row]]:
    for axis, value in (("X", force.real), ("Z", force.imag)):
        if abs(value) > _NOISE * abs(force):
            row: Row = {"Direction": axis, "Value [kN]": KN.show(value), "Coordinate system": "Global"}
            yield saf.POINT_LOADS, row | place


def _combinations(frame: Frame, names: dict[_Part, str]) -> Iterator[Row]:
    for number, one in enumerate(frame.design.model.truss.combinations, 1):
        ultimate = one.limit_state == "ultimate"
        row: Row = {
            "Name": label(number),
            "Description": one.name,
            "Category": saf.ULTIMATE if ultimate else saf.SERVICE,
            "Type": "Linear",
        }
        acting = [(name, factor) for part, name in names.items() if (factor := case_factor(one, *part))]
        for place, (name, factor) in enumerate(acting, 1):
            row |= {f"Load factor {place}": factor, f"Multiplier {place}": 1, f"Load case name {place}": name}
        if acting:
            yield row
