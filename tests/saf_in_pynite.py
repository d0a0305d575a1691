"""A SAF workbook as a PyNite model in kN and m, read by the specification and with no code of the product.

It knows the plane Y = 0 with Z up. Eccentricities are stiff arms, and hinges are very short members.
"""

import io

import numpy as np
import openpyxl
from Pynite import FEModel3D

HINGE = 2e-3  # m, the length of the member that stands for a hinge
GRAVITY = 9.81


def sheets(content):
    """Each sheet as a list of rows by header; Project and Model as one dictionary."""
    found = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(content)):
        header, *rows = sheet.values
        listed = sheet.title in ("Project", "Model")
        found[sheet.title] = (
            dict(sheet.values) if listed else [dict(zip(header, row, strict=True)) for row in rows]
        )
    return found


def _by_name(rows):
    assert len({row["Name"] for row in rows}) == len(rows)
    return {row["Name"]: row for row in rows}


def _xyz(row):
    return np.array([row[f"Coordinate {axis} [m]"] for axis in "XYZ"], float)


def _stiffness(row, freedom, column):
    """In kN and m."""
    state = row[freedom]
    return 1e3 * row[column] if state == "Flexible" else {"Rigid": np.inf, "Free": 0.0}[state]


class Model:
    """PyNite's X, Y and Z are those of SAF. Each load case is also a combination of its name."""

    def __init__(self, content):
        self.book = book = sheets(content)
        assert book["Model"]["Global coordinate system"] == "Z vertical"
        assert (book["Model"]["LCS of cross-section"], book["Model"]["System of units"]) == ("ZYX", "Metric")
        self.frame, self.axes, self.weights = FEModel3D(), {}, {}
        self.at = {name: _xyz(row) for name, row in _by_name(book["StructuralPointConnection"]).items()}
        for name, point in self.at.items():
            self._node(name, point)
        self.members = _by_name(book["StructuralCurveMember"])
        for name, row in self.members.items():
            self._member(name, row)
        for row in _by_name(book["StructuralPointSupport"]).values():
            self._support(row)
        self._loads()
        self.frame.analyze_linear(check_stability=False)

    def _node(self, name, point):
        self.frame.add_node(name, *point)
        self.frame.def_support(name, support_DY=True, support_RX=True, support_RZ=True)
        return name

    def _bar(self, name, start, end, A, I):  # noqa: E741
        self.frame.add_section(name, A, I, I, I)
        self.frame.add_member(name, start, end, "steel", name)

    def _member(self, name, row):
        section = _by_name(self.book["StructuralCrossSection"])[row["Cross section"]]
        material = _by_name(self.book["StructuralMaterial"])[section["Material"]]
        E = 1e3 * material["E modulus [MPa]"]
        if "steel" not in self.frame.materials:
            self.frame.add_material("steel", E, 1e3 * material["G modulus [MPa]"], 0.3, 0)
        nodes = row["Nodes"].split("; ")
        start, end = (self.at[node] for node in nodes)
        length = np.linalg.norm(end - start)
        assert (row["LCS"], row["LCS Rotation [deg]"], row["System line"]) == ("z by vector", 0, "Centre")
        x = (end - start) / length
        z = _xyz(row) - x * (_xyz(row) @ x)
        z /= np.linalg.norm(z)
        self.axes[name] = x, z, length
        self.weights[name] = section["A [m2]"] * material["Unit mass [kg/m3]"] * GRAVITY / 1e3
        A, I = section["A [m2]"], section["Iy [m4]" if abs(z[1]) < 0.5 else "Iz [m4]"]  # noqa: E741
        hinges = {
            one["Position"]: one
            for one in self.book.get("RelConnectsStructuralMember", ())
            if one["Member"] == name
        }
        tips, free = [], []
        for node, word, position, inwards in zip(
            nodes, ("Beg", "End"), ("Begin", "End"), (x, -x), strict=True
        ):
            tip, point = node, self.at[node]
            if abs(offset := row[f"Analysis Z Eccentricity of {word} Node [mm]"] / 1e3) > 1e-3:
                point = point + offset * z
                tip = self._node(f"{name} {word} arm", point)
                self._bar(tip, node, tip, A, I)
            k = S = np.inf
            if hinge := hinges.get(position):
                assert hinge["uz"] == "Rigid"
                k, S = (
                    _stiffness(hinge, "ux", "Stiffness X [MN/m]"),
                    _stiffness(hinge, "fiy", "Stiffness Fiy [MNm/rad]"),
                )
            if 0 < S < np.inf:
                inner = self._node(f"{name} {word} hinge", point + HINGE * inwards)
                self._bar(inner, tip, inner, 1 / (1 / A + E / (k * HINGE)), 1 / (1 / I + E / (S * HINGE)))
                tip = inner
            tips.append(tip)
            free.append(S == 0)
        self._bar(name, *tips, A, I)
        self.frame.def_releases(name, Ryi=free[0], Rzi=free[0], Ryj=free[1], Rzj=free[1])

    def _support(self, row):
        if row["Boundary condition"] == "On beam":
            assert row["ux"] == row["uz"] == "Free"
            return
        k = {
            "DX": _stiffness(row, "ux", "Stiffness X [MN/m]"),
            "DZ": _stiffness(row, "uz", "Stiffness Z [MN/m]"),
        }
        self.frame.def_support(
            row["Node"], k["DX"] == np.inf, True, k["DZ"] == np.inf, True, row["fiy"] == "Rigid", True
        )
        for freedom, value in k.items():
            if 0 < value < np.inf:
                self.frame.def_support_spring(row["Node"], freedom, value)

    def _spread(self, member, w, start, stop, case):
        """The load keeps its total on the part of the member between its hinges."""
        own = self.frame.members[member].L()
        for axis, value in zip("XYZ", w * self.axes[member][2] / own, strict=True):
            if value:
                self.frame.add_member_dist_load(
                    member, f"F{axis}", value, value, start * own, stop * own, case
                )

    def _loads(self):
        book, frame = self.book, self.frame
        groups = _by_name(book["StructuralLoadGroup"])
        for name, row in _by_name(book["StructuralLoadCase"]).items():
            assert groups[row["Load group"]]["Load group type"] == row["Action type"]
            frame.add_load_combo(name, {name: 1.0})
            for member, weight in self.weights.items() if row["Load type"] == "Self weight" else ():
                self._spread(member, np.array([0, 0, -weight]), 0, 1, name)
        for row in book.get("StructuralPointAction", ()):
            assert row["Coordinate system"] == "Global"
            force = f"F{row['Direction']}", row["Value [kN]"]
            if row["Force action"] == "In node":
                frame.add_node_load(row["Reference node"], *force, row["Load case"])
            else:
                assert (row["Origin"], row["Coordinate definition"]) == ("From start", "Absolute")
                frame.add_member_pt_load(
                    row["Reference member"], *force, row["Position x [m]"], row["Load case"]
                )
        for row in book.get("StructuralPointMoment", ()):
            frame.add_node_load(
                row["Reference node"], row["Direction"].upper(), row["Value [kNm]"], row["Load case"]
            )
        for row in book.get("StructuralCurveAction", ()):
            assert (row["Direction"], row["Distribution"], row["Coordinate definition"]) == (
                "Z",
                "Uniform",
                "Relative",
            )
            x, z, _ = self.axes[row["Member"]]
            w = (
                row["Value 1 [kN/m]"]
                * {"Local": z, "Global": np.array([0, 0, 1.0])}[row["Coordinate system"]]
            )
            w = w * {"Projection": abs(x[0]), "Length": 1}[row["Location"]]
            self._spread(row["Member"], w, row["Start point [m]"], row["End point [m]"], row["Load case"])
        self.combinations = {"ULS": [], "SLS": []}
        for name, row in _by_name(book["StructuralLoadCombination"]).items():
            numbers = [
                key.split()[-1] for key, case in row.items() if key.startswith("Load case name") and case
            ]
            frame.add_load_combo(
                name,
                {
                    row[f"Load case name {i}"]: row[f"Load factor {i}"] * row[f"Multiplier {i}"]
                    for i in numbers
                },
            )
            self.combinations[row["Category"][:3]].append(name)

    def reaction(self, node, combination):
        """To the right, and up."""
        held = self.frame.nodes[node]
        return held.RxnFX[combination], held.RxnFZ[combination]

    def axial_range(self, member):
        """Over the ultimate combinations, with tension positive."""
        bar = self.frame.members[member]
        forces = [-bar.f(name)[0, 0] for name in self.combinations["ULS"]]
        forces += [bar.f(name)[6, 0] for name in self.combinations["ULS"]]
        return min(forces), max(forces)

    def deflection(self):
        """The largest vertical movement of a chord, in mm."""
        worst = 0.0
        for name in self.combinations["SLS"]:
            for member in (key for key, row in self.members.items() if row["Type"] == "TrussChord"):
                bar = self.frame.members[member]
                up = bar.T()[:3, 2]
                for x in np.linspace(0, bar.L(), 9):
                    moved = [bar.deflection(axis, x, name) for axis in ("dx", "dy", "dz")]
                    worst = max(worst, abs(up @ moved))
        return 1e3 * worst
