"""The elevation of a design as a DXF drawing, at full size in mm."""

import io
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from optimise.exchange.design import Design
from optimise.exchange.outlines import Outlines
from optimise.report.text import printable
from optimise.wording import some

# With AutoCAD's colour numbers
LAYERS = {
    "AXES": 1,
    "CHORDS": 7,
    "BRACES": 5,
    "SUPPORTS": 8,
    "LABELS": 7,
    "DIMENSIONS": 94,
    "GAPS": 6,
    "NOTES": 7,
}
_LETTER_WIDTH = 0.8  # of its height, roughly


def dxf_drawing(design: Design) -> tuple[bytes, list[str]]:
    """The drawing, and sentences on what it leaves out. It holds those sentences too."""
    outlines = Outlines(design)
    notes = list(_notes(design, outlines))
    drawing = _Drawing(design, outlines)
    drawing.members()
    drawing.supports()
    drawing.labels()
    drawing.dimensions()
    drawing.title(notes)
    return drawing.saved(), notes


def _notes(design: Design, outlines: Outlines) -> Iterator[str]:
    layout = design.model.layout
    yield (
        "The drawing shows no welds, plates or bearings, and a chord ends where its last brace does: "
        "add the end distances and details that the report asks for."
    )
    if lapped := [gap.joint.id for gap in outlines.gaps if gap.size < 0]:
        yield f"The overlapping braces at {some(lapped)} are both drawn down to the chord's face."
    if outlines.uncut:
        nodes = some(layout.node_ids[layout.ends[end]] for end in outlines.uncut)
        yield f"The joints at {nodes} are not shaped: their members are drawn square at the node."
    if not outlines.is_settled:
        yield "The eccentricities are too large to set the braces out exactly: do not cut to this drawing."


def _literal(text: str) -> str:
    """CAD programs read %%, ^ and \\U+ as the start of a code."""
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", " ".join(printable(text).split()), flags=re.IGNORECASE)
    return re.sub("%{2,}", lambda run: "%%%" * len(run[0]), text).replace("^", "^ ")


def _xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)


class _Drawing:
    def __init__(self, design: Design, outlines: Outlines) -> None:
        # Only this export pays for the import.
        from ezdxf.filemanagement import new
        from ezdxf.units import MM

        self._design, self._outlines, self._layout = design, outlines, design.model.layout
        self._size = size = float(np.round(np.median(self._layout.lengths) / 30))
        """The height of the lettering."""
        corners = np.array([point for cut in outlines.cuts.values() for point in cut])
        self._low = complex(corners.real.min(), corners.imag.min())
        self._high = complex(corners.real.max(), corners.imag.max())
        self._document: Any = new("R2013", units=MM)
        self._space = self._document.modelspace()
        self._document.styles.get("Standard").dxf.font = "arial.ttf"
        dashes = [length * size for length in (3, 2, -0.4, 0.2, -0.4)]
        self._document.linetypes.add("AXIS", dashes, description="Long dash and dot")
        for name, colour in LAYERS.items():
            self._document.layers.add(name, color=colour, linetype="AXIS" if name == "AXES" else "Continuous")
        for name, height in (("DIMENSIONS", size), ("GAPS", size / 4)):
            lengths = {"dimtxt": 1, "dimtsz": 0.3, "dimasz": 0.3, "dimexo": 0.3, "dimexe": 0.3, "dimgap": 0.3}
            style = {key: share * height for key, share in lengths.items()}
            style |= {"dimclrd": LAYERS[name], "dimclre": LAYERS[name]}
            self._document.dimstyles.add(
                name, dxfattribs=style | {"dimdec": 0, "dimrnd": 1, "dimtad": 1, "dimlfac": 1}
            )

    def _text(
        self, text: str, at: complex, layer: str, *, angle: float = 0.0, align: str = "MIDDLE_CENTER"
    ) -> None:
        from ezdxf.enums import TextEntityAlignment

        entity = self._space.add_text(
            _literal(text), height=self._size, rotation=angle, dxfattribs={"layer": layer}
        )
        entity.set_placement(_xy(at), align=TextEntityAlignment[align])

    def _lines(self, points: list[complex], layer: str) -> None:
        self._space.add_lwpolyline(map(_xy, points), close=len(points) > 2, dxfattribs={"layer": layer})

    def members(self) -> None:
        """A brace's axis runs on to where it meets those of its neighbours."""
        layout, outlines, joints = self._layout, self._outlines, self._design.model.joints
        for member, outline in outlines.pieces():
            self._lines(outline, "BRACES" if layout.is_brace[member] else "CHORDS")
        axes = layout.points[layout.ends]
        for joint in joints:
            for end in joint.braces:
                axes[end] -= outlines.eccentricities.get(joint.id, 0.0) * joint.normal
        for start, stop in axes:
            self._space.add_line(_xy(start), _xy(stop), dxfattribs={"layer": "AXES"})

    def _depth_at(self, node: int) -> float:
        return max(float(self._design.section(member).h) for member, _ in self._layout.meeting[node])

    def supports(self) -> None:
        """A triangle under the node, on the ground; a roller stands clear of it."""
        for node, kind in self._layout.supports.items():
            tip, size = self._layout.points[node] - 0.5j * self._depth_at(node), self._size
            self._lines([tip, tip + size * (-1 - 1.6j), tip + size * (1 - 1.6j)], "SUPPORTS")
            ground = tip - 1j * size * (2.1 if kind == "roller" else 1.6)
            self._lines([ground - 1.6 * size, ground + 1.6 * size], "SUPPORTS")

    def labels(self) -> None:
        """Chords are named on the outside of the truss, with their nodes and gaps further out."""
        layout, size, outlines = self._layout, self._size, self._outlines
        for member, record in enumerate(self._design.result["members"]):
            start, end = outlines.axes[member]
            angle = (np.angle(end - start, deg=True) + 89.9) % 180 - 89.9
            side = 1j * np.exp(1j * np.radians(angle)) * (-1 if record["role"] == "bottom" else 1)
            clear, middle = float(self._design.section(member).h) / 2 + size, (start + end) / 2
            text = f"{record['id']}  {record['section']}"
            if len(text) * size * _LETTER_WIDTH > 0.6 * abs(end - start):
                self._text(record["id"], middle - side * clear, "LABELS", angle=angle)
                text = record["section"]
            self._text(text, middle + side * clear, "LABELS", angle=angle)
        for node, name in enumerate(layout.node_ids):
            below = any(layout.roles[member] == "bottom" for member, _ in layout.meeting[node])
            step = (-1j if below else 1j) * size
            at = layout.points[node] + step * (self._depth_at(node) / 2 / size + 3)
            self._text(name, at, "LABELS")
            for joint in self._design.model.joints:
                sizes = (
                    [gap.size for gap in outlines.gaps if gap.joint is joint] if joint.node == node else []
                )
                if sizes:
                    at += 1.5 * step
                    words = ", ".join(f"{'gap' if gap >= 0 else 'overlap'} {abs(gap):.0f}" for gap in sizes)
                    self._text(f"{words}, e {outlines.eccentricities[joint.id]:z.0f}", at, "GAPS")

    def _dimension(
        self, first: complex, second: complex, line: complex, angle: float, layer: str, text: str = "<>"
    ) -> None:
        self._space.add_linear_dim(
            _xy(line),
            _xy(first),
            _xy(second),
            text=text,
            angle=angle,
            dimstyle=layer,
            dxfattribs={"layer": layer},
        ).render()

    def dimensions(self) -> None:
        """Between the axes: the panels of each chord, the spans, the whole length, and the heights."""
        layout, size, low, high = self._layout, self._size, self._low, self._high
        x = layout.points.real
        top, bottom = (np.unique(x[layout.ends[layout.roles == role]].round(3)) for role in ("top", "bottom"))
        chains = [bottom, layout.support_lines.round(3), np.array([x.min(), x.max()]).round(3)]
        below = list(dict.fromkeys(tuple(chain) for chain in chains if len(chain) > 1))
        rows = [
            (top, high.imag + 6 * size, 2.0),
            *((chain, low.imag - 6 * size, -3.0 * i - 3) for i, chain in enumerate(below)),
        ]
        for chain, y, away in rows:
            for a, b in pairwise(chain):
                self._dimension(complex(a, y), complex(b, y), complex(a, y + away * size), 0, "DIMENSIONS")
        self._heights()
        for gap in self._outlines.gaps:
            first, second = gap.toes
            if abs(second - first) > 0.5:
                angle = (np.angle(second - first, deg=True) + 90) % 180 - 90
                text = f"{abs(gap.size):.0f} along the faces" if gap.joint.kink else "<>"
                self._dimension(first, second, first + gap.joint.normal * size, angle, "GAPS", text)

    def _heights(self) -> None:
        """From the lowest joint: to the top of each end, and to the highest node."""
        joints, size = self._layout.points[self._layout.is_held], self._size
        x, y = joints.real, joints.imag
        left, right = (y[np.abs(x - edge) < 1].max() for edge in (x.min(), x.max()))
        lines = {y.max(): self._low.real - 6 * size}
        if left < y.max() - 1:
            lines[left] = self._low.real - 3 * size
        if right < y.max() - 1 and abs(right - left) > 1:
            lines[right] = self._high.real + 4 * size
        for level, line in lines.items():
            if level - y.min() > 1:
                edge = self._low.real if line < x.min() else self._high.real
                ends = complex(edge, y.min()), complex(edge, level)
                self._dimension(*ends, complex(line, level), 90, "DIMENSIONS")

    def title(self, notes: list[str]) -> None:
        result, model, size = self._design.result, self._design.model, self._size
        project = model.spec.project.given().items()
        lines = [
            result["name"],
            ", ".join(f"{key}: {text}" for key, text in project if key not in ("notes", "conditions")),
            self._design.verdict,
            f"Chords {model.chord_grade.name}, braces {model.brace_grade.name}, {model.spec.steel.finish}, "
            f"{result['mass']:.0f} kg. Sizes are in mm, and the first size of a section lies in this plane. "
            "A positive e is away from the braces.",
            *notes,
            *(f"Condition: {text}" for text in result["conditions"]),
        ]
        width = int(np.clip((self._high - self._low).real / (size * _LETTER_WIDTH), 60, 200))
        at = self._low - 19j * size
        for part in (part for line in lines for part in textwrap.wrap(line, width)):
            self._text(part, at, "NOTES", align="LEFT")
            at -= 1.7j * size
        whole = complex(self._high.real, self._high.imag + 10 * size) - at
        self._document.set_modelspace_vport(1.15 * max(whole.imag, whole.real / 1.6), _xy(at + whole / 2))

    def saved(self) -> bytes:
        text = io.StringIO()
        self._document.write(text)
        return bytes(self._document.encode(text.getvalue()))
