"""The service's reading of a truss while it is being typed: what to draw, what is wrong, what is open."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from pydantic import ValidationError
from typing_extensions import TypedDict

from krigtruss.service.design import sketch
from krigtruss.service.design.problems import Problem, in_keys, in_message
from optimise.truss.geometry import Geometry
from optimise.truss.layout import Layout, lay_out
from optimise.truss.model import TrussModel
from optimise.truss.offered_sections import group_members
from optimise.truss.spec import SELF_WEIGHT, TrussFile, load_truss
from optimise.truss.surrogates import ModelSource
from optimise.truss.variants import Truss
from steelwork.errors import InputError

_NO_FILES = {
    "catalogue.file": "the server reads no file by its name: upload this table",
    "surrogates.models": "the server reads no file by its name: name a model of the Models page",
}


class SectionGroup(TypedDict):
    """Members that share a section, and the `keys` of `sections` that set it. Null leaves a choice."""

    keys: list[str]
    members: list[str]
    section: str | None


class Preview(TypedDict):
    """Of lists of heights or panels, the first is drawn.

    `problems` keep the truss from being checked or optimised, and `faults` make it fail. It is `complete`
    when nothing is left to choose. `gaps` are the joints that take one.
    """

    problems: list[Problem]
    faults: list[Problem]
    complete: bool
    outline: sketch.Outline | None
    loads: list[sketch.LandedLoad]
    restraints: list[sketch.ChordRestraints]
    cases: list[str]
    groups: list[SectionGroup]
    gaps: list[str]
    sections: list[str]


def preview(given: dict[str, Any], models: Callable[[], Sequence[ModelSource]]) -> Preview:
    """Read as far as the keys allow."""
    found = Preview(
        problems=[],
        faults=[],
        complete=False,
        outline=None,
        loads=[],
        restraints=[],
        cases=[],
        groups=[],
        gaps=[],
        sections=[],
    )
    layout = None
    with suppress(ValidationError, InputError):
        layout = _first_layout(Geometry.model_validate(given.get("truss")))
    if layout is not None:
        found["outline"] = sketch.outline(layout)
    elif isinstance(given.get("truss"), dict):
        found["outline"] = sketch.unfinished_outline(given["truss"])
    try:
        spec = TrussFile.model_validate({"truss": {}} | given)  # an empty form lacks a span, not a table
    except ValidationError as error:
        return found | {"problems": in_keys(error)}
    if layout is not None:
        found["loads"] = list(sketch.landed_loads(spec, layout))
        found["restraints"] = list(sketch.restraints(spec.restraint, layout))
        found["cases"] = [*dict.fromkeys(load["case"] for load in found["loads"]), SELF_WEIGHT]
    try:
        truss = Truss(_without_files(spec), models())
        model = TrussModel(truss, truss.variants[0])
    except InputError as error:
        return found | {"problems": [in_message(str(error), given)]}
    groups = list(_groups(model))
    return found | {
        "faults": [in_message(fault, given) for fault in model.load_review.faults],
        "complete": len(truss.variants) == 1 and all(group["section"] for group in groups),
        "groups": groups,
        "gaps": [joint.id for joint in model.joints if len(joint.braces) > 1 and not joint.separate],
        "sections": truss.offered.names,
    }


def _first_layout(geometry: Geometry) -> Layout:
    heights, panels = geometry.height, geometry.panels
    return lay_out(geometry, heights[0] if heights else None, panels[0] if panels else None)


def _without_files(spec: TrussFile) -> TrussFile:
    try:
        return load_truss(spec, allow_files=False)
    except InputError as error:
        key = str(error).split(": ")[1]
        raise InputError(f"{key}: {_NO_FILES.get(key, 'files cannot be named here')}") from None


def _groups(model: TrussModel) -> Iterator[SectionGroup]:
    """A design names each brace, so mirrored ones of one section are joined again."""
    layout, offered = model.layout, model.offered
    groups = group_members(model.spec, layout, offered)
    alone = {one.members[0]: one for one in groups if one.name in layout.member_ids}
    for group in groups:
        members = group.members.tolist()
        twin = alone.get(layout.mirrors[members[0]]) if members[0] in alone else None
        if twin is not None and twin.options.tolist() == group.options.tolist():
            if twin.members[0] < members[0]:
                continue
            members = sorted({*members, int(twin.members[0])})
        ids = [layout.member_ids[member] for member in members]
        named = group.name in model.spec.groups or (group.role != "brace" and group.name not in ids)
        section = offered.names[group.options[0]] if len(group.options) == 1 else None
        yield {"keys": [group.name] if named else ids, "members": ids, "section": section}
