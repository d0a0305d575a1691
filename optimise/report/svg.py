"""A small SVG writer. It uses attributes only, no styles, so a strict content policy accepts it."""

from collections.abc import Iterable, Sequence
from typing import Any

from markupsafe import Markup

from optimise.report.text import printable
from optimise.result.shapes import MemberRecord

Point = tuple[float, float]

WIDTH = 720
FONT = 9.5
INK = "#1c2530"
GREY = "#8a949e"


def tag(name: str, *content: str, **attributes: Any) -> Markup:
    """An element. Content and attributes are escaped, unless they are elements themselves."""
    pairs = Markup().join(
        Markup(' {}="{}"').format(
            key.rstrip("_").replace("_", "-"),
            f"{value:.1f}" if isinstance(value, float) else printable(value),
        )
        for key, value in attributes.items()
        if value is not None
    )
    inner = Markup().join(part if isinstance(part, Markup) else printable(part) for part in content)
    return Markup("<{0}{1}>{2}</{0}>").format(name, pairs, inner)


def path(points: Iterable[Sequence[float]], *, closed: bool = False, **attributes: Any) -> Markup:
    steps = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points) + "Z" * closed
    return tag("path", d=steps, **{"fill": "none", **attributes})


def text(at: Sequence[float], words: str, *, anchor: str = "middle", **attributes: Any) -> Markup:
    """Text, centred in height on `at`."""
    return tag("text", words, x=float(at[0]), y=at[1] + 0.35 * FONT, text_anchor=anchor, **attributes)


def text_width(words: str) -> float:
    return 0.58 * FONT * len(words)


def arrow(tail: Point, tip: Point, shade: str, head: float = 5.0) -> Markup:
    end = complex(*tip)
    back = (complex(*tail) - end) / max(abs(complex(*tail) - end), 1e-9) * head
    corners = [end, end + back * (1 + 0.35j), end + back * (1 - 0.35j)]
    return tag(
        "g",
        path([tail, ((end + back).real, (end + back).imag)], stroke=shade, stroke_width=head / 5),
        path([(corner.real, corner.imag) for corner in corners], closed=True, fill=shade),
    )


def picture(title: str, height: float, parts: Iterable[str], width: int = WIDTH) -> Markup:
    return tag(
        "svg",
        tag("rect", width=width, height=round(height), fill="#fff"),
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {round(height)}",
        role="group",
        aria_label=title,
        font_family="Helvetica, Arial, sans-serif",
        font_size=FONT,
        fill=INK,
    )


class View:
    """Maps the truss (mm, y up) to the picture (y down), to one scale in both directions."""

    SIDE = 44
    TALLEST = 380

    left: float
    right: float

    def __init__(
        self, members: Sequence[MemberRecord], *, margin: float, between: Point | None = None
    ) -> None:
        xs, ys = zip(*(member[end] for member in members for end in ("start", "end")), strict=True)
        self.left, self.right = between or (min(xs), max(xs))
        self.bottom, self.top = min(ys), max(ys)
        self.scale = min(
            (WIDTH - 2 * self.SIDE) / max(self.right - self.left, 1),
            self.TALLEST / max(self.top - self.bottom, 1),
        )
        self.margin = margin
        self.height = (self.top - self.bottom) * self.scale + 2 * margin

    def __call__(self, point: Sequence[float]) -> Point:
        x = WIDTH / 2 + (point[0] - (self.left + self.right) / 2) * self.scale
        return float(x), float(self.margin + (self.top - point[1]) * self.scale)

    def along(self, member: MemberRecord, fraction: float, offset: float = 0.0) -> Point:
        """A point of a member, moved `offset` to the right as one looks from its start to its end."""
        (x0, y0), (x1, y1) = self(member["start"]), self(member["end"])
        aside = offset / self.length(member)
        return x0 + (x1 - x0) * fraction - (y1 - y0) * aside, y0 + (y1 - y0) * fraction + (x1 - x0) * aside

    def length(self, member: MemberRecord) -> float:
        (x0, y0), (x1, y1) = self(member["start"]), self(member["end"])
        return max(abs(complex(x1 - x0, y1 - y0)), 1e-9)

    def line(self, member: MemberRecord, **attributes: Any) -> Markup:
        return path([self(member["start"]), self(member["end"])], **attributes)


class Labels:
    """Labels on a white ground. One that would cover an earlier one is left out."""

    def __init__(self) -> None:
        self._boxes: list[tuple[float, float, float]] = []
        self._parts: list[Markup] = []

    def add(self, at: Point, words: str, **attributes: Any) -> None:
        half = text_width(words) / 2 + 1
        x, y = min(max(at[0], half), WIDTH - half), at[1]
        if any(abs(x - bx) < half + reach and abs(y - by) < FONT + 1 for bx, by, reach in self._boxes):
            return
        self._boxes.append((x, y, half))
        ground = tag(
            "rect", x=x - half, y=y - 5.5, width=2 * half, height=11, rx=2, fill="#fff", opacity="0.88"
        )
        self._parts += [ground, text((x, y), words, **attributes)]

    def drawn(self) -> Markup:
        return tag("g", *self._parts, pointer_events="none")
