"""What the writer and the reader of SAF, the Structural Analysis Format, agree on."""

from collections.abc import Iterator
from itertools import count

from optimise.report.text import printable
from optimise.truss.load_placing import Placed

PROJECT, MODEL = "Project", "Model"
MATERIALS, SECTIONS = "StructuralMaterial", "StructuralCrossSection"
NODES, MEMBERS = "StructuralPointConnection", "StructuralCurveMember"
SUPPORTS, HINGES = "StructuralPointSupport", "RelConnectsStructuralMember"
GROUPS, CASES, COMBINATIONS = "StructuralLoadGroup", "StructuralLoadCase", "StructuralLoadCombination"
POINT_LOADS, POINT_MOMENTS = "StructuralPointAction", "StructuralPointMoment"
LINE_LOADS = "StructuralCurveAction"

FREEDOMS = {"ux": "X", "uy": "Y", "uz": "Z", "fix": "Fix", "fiy": "Fiy", "fiz": "Fiz"}
"""The column of each freedom of a support or hinge, and the word in the column of its stiffness."""
ULTIMATE, SERVICE = "ULS (Ultimate Limit State)", "SLS (Serviceability Limit State)"
FACTORED = "Design load, already factored"
ASSUMED = "Assumed restraint"
"""Begins the name of a restraint whose place the truss file did not state."""

# Two sheets that SAF does not define, and that other programs pass over.
NOTES, SETTINGS = "krigtruss notes", "krigtruss settings"
SETTINGS_FORMAT = 1
SETTING_KEYS: dict[str, tuple[str, ...] | None] = {
    "truss": ("joints", "axial_springs", "deflection_limit", "span", "self_weight", "designed_separately"),
    "surrogates": ("resistance_check",),
    "restraint": ("method", "load_height", "top", "bottom"),
    "factors": None,
    "rules": None,
    "fabrication": None,
    "gaps": None,
}
"""The keys of a truss file for which SAF has no place, by table; None stands for all of a table."""

_LONGEST_NAME = 90  # leaves room for a number within the truss file's limit


class Names:
    """Gives out names that differ in more than letter case, and that fit in a list of SAF or a truss file."""

    def __init__(self, *taken: str) -> None:
        self._taken = {name.casefold() for name in taken}

    def new(self, wanted: str) -> str:
        stem = " ".join(printable(wanted).replace(";", ",").split())[:_LONGEST_NAME] or "unnamed"
        options = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
        name = next(one for one in options if one.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


def stretches(part: Placed) -> Iterator[tuple[int, float, float | None, complex]]:
    """The uniform loads of a part as (member, from, to, local N/mm); `to` is None at the member's end."""
    steps = [term[:3] for term in part.terms if term[3] == 1]
    while steps:
        member, start, force = steps.pop(0)
        closed = steps and steps[0][0] == member and steps[0][2] == -force and steps[0][1] > start
        yield member, start, steps.pop(0)[1] if closed else None, force
