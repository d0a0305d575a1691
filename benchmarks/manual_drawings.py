"""The manual's drawings: python benchmarks/manual_drawings.py [mesh.png ...]

The joints are to scale. Their eccentricities come from the product's geometry, and the mesh from its mesher.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle, FancyBboxPatch, Polygon

from steelwork.fe.grading import MESHES
from steelwork.fe.joint import Stub, YJoint
from steelwork.fe.mesh import BRICK, Mesh, mesh_joint
from steelwork.joints.geometry import eccentricity
from steelwork.sections import Section

DOCS = Path(__file__).parents[1] / "docs"
INK, FAINT, CHORD, BRACE, RED, BLUE = "#1c2530", "#b4bcc6", "#dfe4ea", "#d5e5f6", "#b3261e", "#1a5fb4"
STYLE = {"font.size": 11, "text.color": INK, "mathtext.default": "regular", "svg.hashsalt": "krigtruss"}
AXIS = {"color": INK, "lw": 0.6, "ls": (0, (12, 3, 1.5, 3))}

# A point is a complex number x + iy, in mm from the node.


def xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def line(axes: Axes, *points: complex, **style: object) -> None:
    axes.plot(np.real(points), np.imag(points), **{"color": INK, "lw": 1.0} | style)


def shape(axes: Axes, points: Sequence[complex], fill: str, edge: str = INK) -> None:
    axes.add_patch(Polygon([xy(point) for point in points], fc=fill, ec=edge, lw=1.0))


def label(axes: Axes, at: complex, text: str, to: complex | None = None, **style: object) -> None:
    """Text, with a leader `to` what it names."""
    style = {"ha": "center", "va": "center"} | style
    leader = {"arrowstyle": "-", "lw": 0.6, "color": style.get("color", INK), "shrinkB": 0}
    axes.annotate(
        text, xy(at if to is None else to), xy(at), arrowprops=None if to is None else leader, **style
    )


def arrow(
    axes: Axes, start: complex, end: complex, heads: str = "-|>", color: str = INK, lw: float = 0.7
) -> None:
    props = {
        "arrowstyle": heads,
        "lw": lw,
        "color": color,
        "shrinkA": 0,
        "shrinkB": 0,
        "mutation_scale": 6 + 5 * lw,
    }
    axes.annotate("", xy(end), xy(start), arrowprops=props)


def dimension(
    axes: Axes, start: complex, end: complex, offset: complex, text: str, shift: complex = 0
) -> None:
    """A dimension line `offset` away from two points. A short one has its arrows outside."""
    along, out = (end - start) / abs(end - start), offset / abs(offset)
    for point in (start, end):
        line(axes, point + 3 * out, point + offset + 5 * out, lw=0.5)
    if abs(end - start) > 25:
        arrow(axes, start + offset, end + offset, "<|-|>")
    else:
        arrow(axes, start + offset - 22 * along, start + offset)
        arrow(axes, end + offset + 22 * along, end + offset)
    label(axes, (start + end) / 2 + offset + 15 * out + shift, text)


def sheet(axes: Axes, title: str, low: complex, high: complex) -> None:
    axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
    axes.set_title(title, fontweight="bold", fontsize=11)
    axes.axis("off")


@dataclass(frozen=True)
class KNode:
    """Two braces on the top face of a chord. Their axes meet straight below or above the node."""

    chord: Section
    left: Section
    right: Section
    angles: tuple[float, float]
    gap: float

    @property
    def e(self) -> float:
        return float(
            eccentricity(self.chord, self.left, self.angles[0], self.right, self.angles[1], self.gap)
        )

    @property
    def stubs(self) -> list[Stub]:
        rise, directions = self.chord.h / 2 + self.e, (180 - self.angles[0], self.angles[1])
        return [
            Stub(section, angle, rise / np.tan(np.radians(angle)))
            for section, angle in zip((self.left, self.right), directions, strict=True)
        ]

    def foot(self, stub: Stub) -> complex:
        """Where a brace's axis meets the chord's face."""
        return complex(stub.x, self.chord.h / 2)

    def draw_tubes(self, axes: Axes, half: float, reach: float, *, faint: bool = False) -> None:
        top, edge = 0.5j * self.chord.h, FAINT if faint else INK
        shape(axes, [-half - top, half - top, half + top, -half + top], "#f4f6f8" if faint else CHORD, edge)
        for stub in self.stubs:
            foot, side = self.foot(stub), -0.5j * stub.section.h * direction(stub)
            end, toe = foot + reach * direction(stub), stub.footprint / 2
            shape(axes, [foot - toe, foot + toe, end + side, end - side], "#f4f6f8" if faint else BRACE, edge)


def direction(stub: Stub) -> complex:
    return complex(stub.cos, stub.sin)


def _gap_joint(axes: Axes) -> None:
    node = KNode(Section(150, 150, 10), Section(90, 90, 6), Section(80, 80, 6), (45, 55), 85)
    sheet(axes, "K joint with a gap", -370 - 135j, 370 + 350j)
    node.draw_tubes(axes, 290, 205)
    line(axes, -305, 345, **AXIS)
    meet, (left, right) = -1j * node.e, node.stubs
    for index, stub, outward in ((1, left, -1), (2, right, 1)):
        foot, along = node.foot(stub), direction(stub)
        end, side = foot + 205 * along, 0.5j * stub.section.h * along
        line(axes, meet, end, **AXIS)
        dimension(axes, end - side, end + side, 22 * along, f"$h_{index}$")
        heel = foot + outward * stub.footprint / 2
        arc = (stub.angle, 180) if outward < 0 else (0, stub.angle)
        axes.add_patch(Arc(xy(heel), 110, 110, theta1=arc[0], theta2=arc[1], color=INK, lw=0.7))
        label(axes, heel + 76 * np.exp(1j * np.radians(np.mean(arc))), rf"$\theta_{index}$")
        label(
            axes, foot + 120 * along + 0.5 * side, f"brace {index}", rotation=outward * node.angles[index - 1]
        )
    toes = node.foot(left) + left.footprint / 2, node.foot(right) - right.footprint / 2
    dimension(axes, *toes, 48j, "gap g")
    label(axes, toes[0] + 22 - 22j, "toe", toes[0], fontsize=9, ha="left", va="top")
    heel = node.foot(left) - left.footprint / 2
    label(axes, heel - 22 - 22j, "heel", heel, fontsize=9, ha="right", va="top")
    label(axes, 255 + 35j, "chord face", 215 + 75j, fontsize=9, ha="right")
    axes.add_patch(Circle(xy(meet), 3.5, color=RED, zorder=3))
    line(axes, meet, meet + 130, lw=0.5)
    arrow(axes, 120, 120 + meet, "<|-|>")
    label(axes, 132 + meet / 2, "e")
    label(axes, -108j, "The eccentricity e is positive on the side away from the braces.", fontsize=9)
    dimension(axes, -290 - 75j, -290 + 75j, -32, "$h_0$", -4)
    label(axes, -220 - 40j, "chord")
    arrow(axes, 295, 360, color=RED, lw=1.6)
    label(axes, 335 + 22j, "$N_0$", color=RED)


def _cross_section(axes: Axes) -> None:
    sheet(axes, "Section through the chord", -175 - 135j, 175 + 350j)
    for inset, fill in ((0, CHORD), (10, "white")):
        radius, size = 25 - inset, 150 - 50
        box = FancyBboxPatch((-50, -50), size, size, f"round,pad={radius}", fc=fill, ec=INK, lw=1.0)
        axes.add_patch(box)
    for sign in (-1, 1):
        shape(axes, [sign * 38 + 75j, sign * 32 + 75j, sign * 32 + 240j, sign * 38 + 240j], BRACE)
        shape(axes, [sign * 38 + 75j, sign * 51 + 75j, sign * 38 + 88j], INK)
    line(axes, -32 + 240j, 32 + 240j)
    dimension(axes, -38 + 240j, 38 + 240j, 22j, "$b_1$")
    dimension(axes, -75 - 55j, 75 - 55j, -45j, "$b_0$")
    dimension(axes, -55 - 75j, -55 + 75j, -50, "$h_0$", -4)
    for inner, outer, text in ((65, 75, "$t_0$"), (32 + 185j, 38 + 185j, "$t_1$")):
        arrow(axes, inner - 24, inner)
        arrow(axes, outer + 24, outer)
        label(axes, outer + 38, text)
    label(axes, 118 + 125j, "weld,\nthroat a", 45 + 82j, fontsize=9)
    label(axes, 115 - 78j, "$r_0$", 67.7 - 67.7j)
    label(axes, 125 + 42j, "side wall", 75 + 32j, fontsize=9)
    label(axes, 320j, r"$\beta = b_1/b_0$      $\gamma = b_0/(2t_0)$")


def _overlap_joint(axes: Axes) -> None:
    node = KNode(Section(150, 150, 10), Section(90, 90, 6), Section(90, 90, 6), (45, 45), -46)
    sheet(axes, "K joint with an overlap", -370 - 95j, 370 + 290j)
    node.draw_tubes(axes, 290, 220)
    line(axes, -305, 305, **AXIS)
    left, right = node.stubs
    for stub in node.stubs:
        line(axes, -1j * node.e, node.foot(stub) + 230 * direction(stub), **AXIS)
    toe, heel = (node.foot(left) + sign * left.footprint / 2 for sign in (1, -1))
    hidden = node.foot(right) - right.footprint / 2
    line(axes, toe, (toe + hidden) / 2 + 0.5j * abs(node.gap), ls="--", lw=0.7)
    dimension(axes, hidden, toe, -102j, "q", 28j)
    dimension(axes, heel, toe, -130j, "p", 28j - 22)
    axes.add_patch(Circle((0, -node.e), 3.5, color=RED, zorder=3))
    label(axes, -170 + 35j, "hidden toe", hidden, fontsize=9)
    label(axes, 170 + 35j, "e is negative here", -1j * node.e, fontsize=9)
    label(axes, -275 + 125j, "overlapping\nbrace i", fontsize=9)
    label(axes, 275 + 125j, "overlapped\nbrace j", fontsize=9)
    label(axes, 235j, "overlap $\\lambda_{ov} = q/p$\ngap $g = -q$")


def _brace_forces(axes: Axes) -> None:
    sheet(axes, "Forces in a brace", -175 - 95j, 175 + 290j)
    shape(axes, [-150 - 75j, 150 - 75j, 150 + 75j, -150 + 75j], CHORD)
    shape(axes, [-45 + 75j, 45 + 75j, 45 + 190j, -45 + 190j], BRACE)
    arrow(axes, 195j, 275j, color=RED, lw=1.6)
    label(axes, 10 + 268j, "$N_1$, tension positive", color=RED, ha="left", fontsize=10)
    turn = 150j + 85 * np.exp(1j * np.radians(np.linspace(140, 40, 30)))
    line(axes, *turn[:-2], color=RED, lw=1.6)
    arrow(axes, turn[-5], turn[-1], color=RED, lw=1.6)
    label(axes, 75 + 195j, "$M_{ip}$", color=RED, ha="left")
    label(
        axes,
        0,
        "$M_{ip}$ bends the brace in the\nplane of the truss, and\n$M_{op}$ out of that plane.",
        fontsize=9,
    )


def joint_symbols() -> Figure:
    figure = Figure(figsize=(9.2, 7.9), layout="constrained")
    panels = figure.subplots(2, 2, width_ratios=[740, 350], height_ratios=[485, 385]).ravel()
    for draw, axes in zip((_gap_joint, _cross_section, _overlap_joint, _brace_forces), panels, strict=True):
        draw(axes)
    return figure


def frame_model() -> Figure:
    node = KNode(Section(150, 150, 10), Section(90, 90, 6), Section(80, 80, 6), (45, 55), 85)
    figure = Figure(figsize=(9.2, 4.9), layout="constrained")
    axes = figure.subplots()
    sheet(axes, "One joint in the frame model", -450 - 125j, 450 + 320j)
    node.draw_tubes(axes, 400, 250, faint=True)
    line(axes, -400, 400, lw=2.2)
    meet, springs = -1j * node.e, []
    for stub in node.stubs:
        foot, along = node.foot(stub), direction(stub)
        line(axes, meet, foot, **AXIS)
        line(axes, 0, foot, color=BLUE, lw=6, solid_capstyle="round")
        turns = np.linspace(0, 1, 120)
        line(axes, *(foot - (5 + 15 * turns) * along * np.exp(5j * np.pi * turns)), color=RED, lw=1.3)
        teeth = np.array([0, 0, 1, -1, 1, -1, 1, -1, 0, 0])
        line(axes, *(foot + (np.linspace(20, 75, 10) + 8j * teeth) * along), color=RED, lw=1.3)
        line(axes, foot + 75 * along, foot + 270 * along, lw=2.2)
        springs.append(foot + 48 * along)
    bow = {"arrowstyle": "<|-|>", "color": RED, "ls": "--", "connectionstyle": "arc3,rad=0.3", "shrinkA": 14}
    axes.annotate("", *map(xy, springs), arrowprops=bow | {"shrinkB": 14})
    text = "The flexibility matrix\ncouples the braces:\nwhen one pushes the face in,\nthe other moves too."
    label(axes, -20 + 215j, text, color=RED, fontsize=10)
    left, right = (node.foot(stub) for stub in node.stubs)
    label(axes, -300 + 105j, "rotational spring,\nat the chord's face", left - 20, color=RED, fontsize=10)
    label(axes, 290 + 115j, "spring along\nthe brace", springs[1] + 8, color=RED, fontsize=10)
    label(axes, 230 + 38j, "rigid arm, from the node to the face", 0.55 * right, color=BLUE, fontsize=10)
    label(axes, -270 - 40j, "chord: a continuous beam", -270, fontsize=10)
    label(axes, 345 + 235j, "brace: a beam", right + 200 * direction(node.stubs[1]), fontsize=10)
    axes.add_patch(Circle((0, 0), 7, fc="white", ec=INK, lw=1.6, zorder=4))
    axes.add_patch(Circle(xy(meet), 3, color=INK, zorder=4))
    label(axes, -90 - 30j, "node", -6 - 3j, fontsize=10)
    label(axes, -105j, "The axes of the braces meet here.", meet, fontsize=10)
    line(axes, meet, meet + 130, lw=0.5)
    arrow(axes, 120, 120 + meet, "<|-|>")
    label(axes, 130 + meet / 2, "eccentricity e", ha="left", fontsize=10)
    return figure


def outer_faces(bricks: np.ndarray) -> np.ndarray:
    """The eight nodes of each face that belongs to one brick only, anticlockwise as seen from outside."""
    ring = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
    place = {tuple(offset): index for index, offset in enumerate(BRICK.tolist())}
    sides = [
        [place[tuple(np.roll([side, *at], axis).tolist())] for at in ring[:: side - 1]]
        for axis in range(3)
        for side in (0, 2)
    ]
    faces = bricks[:, sides].reshape(-1, 8)
    _, first, count = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    return faces[first[count == 1]]


def _paint(axes: Axes, mesh: Mesh, towards: Sequence[float], width: float) -> np.ndarray:
    """Draw a mesh as seen from the direction `towards`, far faces first. Returns the projection (3, 2)."""
    eye = np.array(towards) / np.linalg.norm(towards)
    right = np.cross([0, 1, 0], eye) / np.hypot(eye[0], eye[2])
    view = np.stack([right, np.cross(eye, right)], axis=1)
    for bricks, colour in ((mesh.chord, CHORD), (mesh.brace, "#b7d3f2")):
        faces = mesh.nodes[outer_faces(bricks)]
        faces = faces[np.argsort(faces.mean(1) @ eye)]
        normal = np.cross(faces[:, 4] - faces[:, 0], faces[:, 6] - faces[:, 2])
        faces, normal = faces[normal @ eye > 0], normal[normal @ eye > 0]
        light = np.abs(normal @ [0.2, 0.85, 0.49]) / np.linalg.norm(normal, axis=1)
        fills = (0.68 + 0.32 * light)[:, None] * matplotlib.colors.to_rgb(colour)
        axes.add_collection(PolyCollection(faces @ view, fc=fills, ec=INK, lw=width))
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.axis("off")
    return view


def mesh() -> Figure:
    joint = YJoint(b0=150, h0=150, t0=8, b1=100, h1=100, t1=6, angle=60)
    model = mesh_joint(joint, MESHES["fine"])
    figure = Figure(figsize=(10, 8), layout="constrained")
    whole, (outside, inside) = (
        part.subplots(1, n) for part, n in zip(figure.subfigures(2), (1, 2), strict=True)
    )
    _paint(whole, model, (0.45, 0.35, 1), 0.3)
    whole.set_title(
        f"Half of a Y joint on the fine mesh: chord {joint.chord.name}, brace {joint.brace.name} at "
        f"{joint.angle:g}°, {len(model.chord) + len(model.brace):,} bricks"
    )
    for axes, towards, title in (
        (outside, (-0.5, 0.55, 1), "The weld, seen from outside"),
        (inside, (-0.3, 0.25, -1), "Seen from the plane of symmetry"),
    ):
        x, y = np.array([0, joint.h0 / 2 - 15, 30]) @ _paint(axes, model, towards, 0.4)
        axes.set(xlim=(x - 170, x + 170), ylim=(y - 135, y + 115), title=title)
    return figure


DRAWINGS = {"joint-symbols.svg": joint_symbols, "frame-model.svg": frame_model, "mesh.png": mesh}


def save(name: str, folder: Path) -> None:
    with matplotlib.rc_context(STYLE):
        undated = {"Date": None} if name.endswith(".svg") else {}
        DRAWINGS[name]().savefig(folder / name, dpi=100, metadata=undated)


if __name__ == "__main__":
    for name in sys.argv[1:] or DRAWINGS:
        save(name, DOCS)
