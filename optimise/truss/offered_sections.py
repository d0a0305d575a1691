"""The sections that a truss may use, and the groups of members that share one."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from optimise.truss.layout import Layout
from optimise.truss.spec import TrussFile
from optimise.truss.splices import spliced_groups
from steelwork.catalogue import FAMILIES, HOT, catalogue, full_name, parse_section, validated
from steelwork.errors import InputError, did_you_mean
from steelwork.grades import GRADES
from steelwork.joint_matrix import shear_area
from steelwork.joints.node import Brace, geometry_limits
from steelwork.sections import CircularSection, Section

if TYPE_CHECKING:
    from steelwork.userfiles.tables import Table

MAX_SECTIONS = 2000
_ROLES = {"top": ("top", "chords"), "bottom": ("bottom", "chords"), "brace": ("braces",)}
_KEYWORDS = ("top", "bottom", "chords", "braces")


class OfferedSections:
    """Every section that a truss file offers, lightest first. A design is an array of their numbers."""

    def __init__(self, spec: TrussFile) -> None:
        finish, expand = spec.steel.finish, partial(_expand, spec)
        lists = {key: expand(names, f"sections.{key}") for key, names in spec.sections.items()}
        own, self.notes = _read_catalogue(spec) if spec.catalogue.file else (None, [])
        chords, braces = spec.catalogue.chords, spec.catalogue.braces
        offer = expand(chords, "catalogue.chords") if chords else own or expand(["SHS", "RHS"], "")
        each_chord = (lists.get(role) or lists.get("chords") or offer for role in ("top", "bottom"))
        round_chords = any(all(one.shape == "CHS" for one in some) for some in each_chord)
        usual = own or expand(["CHS"] if round_chords else ["SHS", "RHS"], "")
        web = expand(braces, "catalogue.braces") if braces else usual
        self._name = partial(full_name, finish=finish)
        by_name = {self._name(one): one for some in (offer, web, *lists.values()) for one in some}
        if len(by_name) > MAX_SECTIONS:
            raise InputError(f"catalogue: {len(by_name)} sections, and the limit is {MAX_SECTIONS}")
        sections = sorted(by_name.values(), key=lambda one: (round(one.A, 6), one.t, one.h, one.name))
        self.names = [self._name(one) for one in sections]
        self.number = {name: i for i, name in enumerate(self.names)}
        self.shapes = np.array([one.shape for one in sections])
        self.h, self.b, self.t, self.A, self.Iy, self.mass, self.perimeter = (
            np.array([getattr(one, name) for one in sections], float)
            for name in ("h", "b", "t", "A", "Iy", "mass", "perimeter")
        )
        self.A_shear = np.array([shear_area(one) for one in sections])
        # An array of sections has one shape, so each shape gets a full-length array, padded with its first.
        firsts = {one.shape: one for one in reversed(sections)}
        self.of_shape = {
            shape: Section.stack([one if one.shape == shape else first for one in sections])
            for shape, first in firsts.items()
        }
        self._limits = limits = spec.fabrication
        self._barred = limits.too_thin(self.shapes, self.t) | limits.laid_flat(self.shapes, self.h, self.b)
        self.listed = {key: self._numbers(sections) for key, sections in lists.items()}
        self.for_chords, self.for_braces = self._numbers(offer), self._numbers(web)
        self._weldable: dict[tuple[str, str], np.ndarray] = {}

    def weldable(self, chord_shape: str, brace_shape: str) -> np.ndarray:
        """(chords, braces): whether a pair is within the limits that hold for every type of joint."""
        if (chord_shape, brace_shape) not in self._weldable:
            brace = Brace(self.of_shape[brace_shape], GRADES["S355"], 90.0)
            valid = geometry_limits(self.of_shape[chord_shape][:, None], [brace]).valid
            self._weldable[chord_shape, brace_shape] = valid & (
                self.b / self.b[:, None] <= self._limits.max_width_ratio + 1e-9
            )
        return self._weldable[chord_shape, brace_shape]

    def _numbers(self, sections: Iterable[Section]) -> np.ndarray:
        """Those that the workshop accepts. A section that leaves no choice stands as given."""
        numbers = np.unique([self.number[self._name(one)] for one in sections])
        return numbers[~self._barred[numbers] | (len(numbers) == 1)]


def _expand(spec: TrussFile, names: Sequence[str], place: str) -> list[Section]:
    """The sections that some family names and section names stand for."""
    sections: list[Section] = []
    finish = spec.steel.finish
    for name in dict.fromkeys(names):
        family = name.strip().upper()
        sections += (
            catalogue(family, turned=True, finish=finish)
            if family in FAMILIES
            else [parse_section(name, name=place, finish=finish)]
        )
    return sections


def _read_catalogue(spec: TrussFile) -> tuple[list[Section], list[str]]:
    """The sections of the user's table, and what was skipped or assumed in reading it."""
    from steelwork.userfiles.tables import read_table

    table = read_table(spec.locate(spec.catalogue.file or ""))
    return _sections_of(table, spec.steel.finish), [f"The section table: {note}." for note in table.notes]


def _sections_of(table: "Table", finish: str) -> list[Section]:
    """From the columns h, b and t (or d and t), or from a column of section names."""
    if len(table) > MAX_SECTIONS:
        raise InputError(f"{table.name}: {len(table)} sections, and the limit is {MAX_SECTIONS}")
    places = [f"{table.name}: line {line}" for line in table.lines]
    h, b = table.find("h", "h_mm", "height", "depth"), table.find("b", "b_mm", "width")
    d, t = table.find("d", "d_mm", "diameter"), table.find("t", "t_mm", "thickness", "wall")
    names = table.find("section", "name", "designation", "profile")
    outer = (h, b) if h and b else (d, d) if d else None
    if outer is None or t is None:
        if names is None:
            raise InputError(
                f"{table.name}: needs the columns h, b and t, or d and t, or one named 'section'"
            )
        return [
            parse_section(cell, name=place, finish=finish)
            for cell, place in zip(names.cells, places, strict=True)
        ]
    shape = table.find("shape", "type", "family")
    kinds = [cell.upper() for cell in shape.cells] if shape else ["RHS" if h and b else "CHS"] * len(table)
    sizes = np.transpose([table.numbers(column, "mm") for column in (*outer, t)]).tolist()
    labels = names.cells if names else [""] * len(table)
    return [_row(*row, finish) for row in zip(places, labels, kinds, sizes, strict=True)]


def _row(place: str, label: str, kind: str, size: list[float], finish: str) -> Section:
    """Sizes alone cannot tell a rectangular tube from other shapes, so a name such as IPE 200 goes first."""
    hot = finish == HOT
    with suppress(InputError):
        if (named := parse_section(label, finish=finish)).shape != "RHS":
            return named
        hot = bool(named.hot)
    if kind not in ("SHS", "RHS", "CHS") or (kind == "CHS" and size[0] != size[1]):
        raise InputError(f"{place}: the shape '{kind:.20}' must be SHS, RHS, or CHS with one diameter")
    return validated((CircularSection if kind == "CHS" else Section)(*size, hot=hot), place)


@dataclass(frozen=True)
class Group:
    """Members that share a section, and the section numbers that it may take."""

    name: str
    role: str
    members: np.ndarray
    options: np.ndarray


def group_members(spec: TrussFile, layout: Layout, offered: OfferedSections) -> list[Group]:
    """Group the members, chords first: by default one group a chord, and braces in mirrored pairs."""
    spliced = spliced_groups(spec.truss.splices, layout)
    owner = spliced | _named_groups(spec, layout, set(spliced.values()))
    found: dict[str, list[int]] = {}
    for member, role in enumerate(layout.roles.tolist()):
        pair = sorted({member, layout.mirrors[member]} - owner.keys())
        default = role if role != "brace" else "/".join(layout.member_ids[one] for one in pair)
        found.setdefault(owner.get(member, default), []).append(member)
    groups = []
    for name, members in found.items():
        roles = [str(role) for role in dict.fromkeys(layout.roles[members])]
        if "brace" in roles and len(roles) > 1:
            raise InputError(f"groups.{name}: mixes chords and braces")
        usual = offered.for_braces if roles[0] == "brace" else offered.for_chords
        keys = [key for key in (name, *_ROLES[roles[0]]) if key in offered.listed]
        options = offered.listed[keys[0]] if keys else usual
        if not len(options):
            raise InputError(f"fabrication: min_wall and upright leave no section on offer for {name}")
        if roles[0] == "brace":
            options = options[offered.shapes[options] != "I"]
            if not len(options):
                raise InputError(f"sections: the brace {name} must be a hollow section")
        groups.append(Group(name, roles[0], np.array(members), options))
    return sorted(groups, key=lambda group: group.role == "brace")


def _named_groups(spec: TrussFile, layout: Layout, spliced: set[str]) -> dict[int, str]:
    """The group of each member that the file puts in one, or gives a section of its own."""
    numbers = {name: member for member, name in enumerate(layout.member_ids)}
    for name in sorted(spliced & numbers.keys()):
        raise InputError(f"truss.splices: '{name}' names a length of chord; give that member another id")
    owner: dict[int, str] = {}
    for name, members in spec.groups.items():
        if name in numbers or name in (*_KEYWORDS, *spliced):
            raise InputError(f"groups.{name}: that name already stands for other members; choose another")
        for member in members:
            if member not in numbers:
                raise InputError(
                    f"groups.{name}: there is no member '{member}'{did_you_mean(member, numbers)}"
                )
            if owner.setdefault(numbers[member], name) != name:
                raise InputError(f"groups.{name}: '{member}' is already in group '{owner[numbers[member]]}'")
    known = [*_KEYWORDS, *sorted(spliced), *spec.groups, *numbers]
    for key in spec.sections:
        if key not in known:
            raise InputError(f"sections.{key}: there is no such group or member{did_you_mean(key, known)}")
        if key in numbers and not (key in _KEYWORDS and layout.roles[numbers[key]] == key):
            if key in _KEYWORDS:
                raise InputError(
                    f"sections.{key}: names both a member and a role; give the member another id"
                )
            owner[numbers[key]] = key
    return owner
