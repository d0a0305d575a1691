"""The sheets of materials, sections, nodes, members and hinges."""

from collections.abc import Iterator, Sequence
from math import inf

from optimise.exchange import saf
from optimise.exchange.design import Design
from optimise.exchange.to_saf.hinges import Hinges
from optimise.exchange.to_saf.workbook import Row
from optimise.wording import some
from steelwork.catalogue import COLD, HOT
from steelwork.grades import POISSON, E, G
from steelwork.sections import DENSITY, Section
from steelwork.units import METRE

_LAYERS = {"top": "Top chord", "bottom": "Bottom chord", "brace": "Braces"}
_EXPANSION = 12e-6  # per K, EN 1993-1-1 3.2.6
_MN_PER_M, _MNM_PER_RAD = 1e3, 1e9  # in N and mm


def freedoms(stiffnesses: Sequence[float]) -> Row:
    """The columns of a hinge or support, from its six stiffnesses in N and mm."""
    states: Row = {}
    values: Row = {}
    for (freedom, word), k in zip(saf.FREEDOMS.items(), stiffnesses, strict=True):
        unit, size = ("MNm/rad", _MNM_PER_RAD) if freedom.startswith("fi") else ("MN/m", _MN_PER_M)
        states[freedom] = "Free" if k == 0 else "Rigid" if k == inf else "Flexible"
        values[f"Stiffness {word} [{unit}]"] = k / size if 0 < k < inf else None
    return states | values


class Frame:
    """A design with the SAF names of its `nodes` and `members`."""

    def __init__(self, design: Design, joints: Hinges) -> None:
        self.design, self._joints, self.layout = design, joints, design.model.layout
        self.nodes = list(map(saf.Names().new, self.layout.node_ids))
        self.members = list(map(saf.Names().new, self.layout.member_ids))

    def notes(self) -> Iterator[str]:
        ids = zip([*self.layout.node_ids, *self.layout.member_ids], self.nodes + self.members, strict=True)
        if changed := [f"'{old}' is '{new}'" for old, new in ids if old != new]:
            yield f"Some ids are changed to suit SAF: {some(changed)}."

    def sheets(self) -> dict[str, list[Row]]:
        materials: dict[str, Row] = {}
        sections: dict[str, Row] = {}
        members = []
        for member in range(len(self.members)):
            section = self.design.section(member)
            material, row = self._material(member, section)
            materials[material] = row
            name = f"{'RHS ' * (section.shape == 'RHS')}{section.name} {material}"
            sections[name] = {"Name": name, "Material": material, **_shape(section), **_properties(section)}
            members.append(self._member(member, name))
        return {
            saf.MATERIALS: list(materials.values()),
            saf.SECTIONS: list(sections.values()),
            saf.NODES: [
                {"Name": name, **_coordinates(METRE.show(at.real), METRE.show(at.imag))}
                for name, at in zip(self.nodes, self.layout.points, strict=True)
            ],
            saf.MEMBERS: members,
            saf.HINGES: list(self._hinges()),
        }

    def _material(self, member: int, section: Section) -> tuple[str, Row]:
        grade = self.design.model.grades[member]
        fy = float(grade.at(section.t).fy)
        making = "hot-rolled" if section.shape == "I" else HOT if section.hot else COLD
        name = grade.name + f" {making}" * (making != COLD) + f" fy {fy:g}" * bool(fy != grade.fy)
        return name, {
            "Name": name,
            "Type": "Steel",
            "Subtype": making.capitalize().replace("-", " "),
            "Quality": grade.name,
            "Unit mass [kg/m3]": DENSITY,
            "E modulus [MPa]": E,
            "G modulus [MPa]": G,
            "Poisson Coefficient": POISSON,
            "Thermal expansion [1/K]": _EXPANSION,
            "Design properties": f"1|{fy:g}; 2|{grade.fu:g}",
        }

    def _member(self, member: int, section: str) -> Row:
        """Local z lies in the plane of the truss, as a section's height does, and local y is global Y."""
        layout = self.layout
        start, end = (self.nodes[node] for node in layout.ends[member])
        z = 1j * layout.vectors[member] / layout.lengths[member]
        offsets: Row = {
            f"{kind} {axis} Eccentricity of {place} Node [mm]": offset * (axis == "Z")
            for kind in ("Structural", "Analysis")
            for place, offset in zip(("Beg", "End"), self._joints.offsets[member].tolist(), strict=True)
            for axis in "YZ"
        }
        return {
            "Name": self.members[member],
            "Type": "TrussDiagonal" if layout.is_brace[member] else "TrussChord",
            "Cross section": section,
            "Nodes": f"{start}; {end}",
            "Segments": "Line",
            "Begin node": start,
            "End node": end,
            "Length [m]": METRE.show(layout.lengths[member]),
            "Geometrical shape": "Line",
            "LCS": "z by vector",
            "LCS Rotation [deg]": 0,
            **_coordinates(z.real, z.imag),
            "System line": "Centre",
            **offsets,
            "Layer": _LAYERS[str(layout.roles[member])],
            "Behaviour in analysis": "Standard",
        }

    def _hinges(self) -> Iterator[Row]:
        joints = self._joints
        for member, name in enumerate(self.members):
            for end, position in enumerate(("Begin", "End")):
                at = member, end
                springs = (joints.axial[at], inf, inf, inf, joints.in_plane[at], joints.out_of_plane[at])
                if min(springs) < inf:
                    yield {
                        "Name": f"{name} {position.lower()}",
                        "Member": name,
                        "Position": position,
                        **freedoms(springs),
                    }


def _coordinates(x: float, z: float) -> Row:
    return {"Coordinate X [m]": x, "Coordinate Y [m]": 0, "Coordinate Z [m]": z}


def _shape(section: Section) -> Row:
    """Tubes are parametric, so that they need no library and keep their corners."""
    if section.shape == "I":
        return {
            "Cross-section type": "Manufactured",
            "Profile": section.name.replace(" ", ""),
            "Form code": 1,
        }
    round_tube = section.shape == "CHS"
    sizes = (
        (section.h, section.t)
        if round_tube
        else (section.h, section.b, section.t, section.r_out, section.r_in)
    )
    return {
        "Cross-section type": "Parametric",
        "Shape": "Pipe" if round_tube else "Tube",
        "Parameters [mm]": "; ".join(f"{size:.10g}" for size in sizes),
    }


def _properties(section: Section) -> Row:
    listed = (("A", "A", 2), ("Iy", "Iy", 4), ("Iz", "Iz", 4), ("It", "It", 4))
    return {
        f"{header} [m{power}]": float(getattr(section, name)) / METRE.size**power
        for header, name, power in (*listed, ("Wply", "Wpl_y", 3), ("Wplz", "Wpl_z", 3))
    }
