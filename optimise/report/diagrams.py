"""Force diagrams and the deflected shape."""

import math
from collections.abc import Sequence
from typing import Literal

from markupsafe import Markup

from optimise.report.drawing import support_symbol
from optimise.report.svg import GREY, INK, Labels, Point, View, path, picture, tag
from optimise.report.text import fixed
from optimise.result.shapes import DesignResult, MemberRecord

POSITIVE = "#2166ac"
NEGATIVE = "#b35806"
ORDINATE = 20
"""The size on the page of the largest force or displacement."""
NEGLIGIBLE = 0.005
_ENVELOPES: dict[str, tuple[Literal["V_max", "M_max"], Literal["V_min", "M_min"]]] = {
    "V": ("V_max", "V_min"),
    "M": ("M_max", "M_min"),
}


def outline(view: View, result: DesignResult, **attributes: object) -> Markup:
    lines = tag("g", *(view.line(member) for member in result["members"]), stroke=GREY, **attributes)
    return tag("g", lines, *(support_symbol(view, support) for support in result["supports"]))


def _axial_peak(member: MemberRecord) -> float:
    return max(member["N_min"], member["N_max"], key=abs)


def axial_svg(result: DesignResult) -> Markup:
    """Each member as a band as wide as its largest axial force, with both extremes where it reverses."""
    view = View(result["members"], margin=26)
    members = sorted(result["members"], key=lambda member: -abs(_axial_peak(member)))
    largest = max(abs(_axial_peak(members[0])), NEGLIGIBLE)
    bands, labels = [], Labels()
    for member in members:
        force = _axial_peak(member)
        shade = POSITIVE if force > 0 else NEGATIVE
        bands.append(view.line(member, stroke=shade, stroke_width=1 + 9 * abs(force) / largest))
        reverses = member["N_min"] < -0.5 and member["N_max"] > 0.5
        forces = [member["N_max"], member["N_min"]] if reverses else [force]
        x, y = view.along(member, 0.5)
        y += {"top": -14, "bottom": 14}.get(member["role"], 0)
        if member["role"] != "brace":
            labels.add((x, y), " / ".join(map(fixed, forces)))
            continue
        for line, value in enumerate(forces):
            labels.add((x, y + 11 * line - 5.5 * (len(forces) - 1)), fixed(value))
    return picture("Axial force", view.height, [outline(view, result), *bands, labels.drawn()])


def envelope_svg(result: DesignResult, force: str) -> Markup:
    """The envelope of `V` or `M`. Positive values lie to a member's right: moments on the tension side."""
    view = View(result["members"], margin=ORDINATE + 14)
    most, least = _ENVELOPES[force]
    curves = [
        (member, [clip(value, 0) for value in member["diagram"][key]], shade)
        for member in result["members"]
        for key, clip, shade in ((most, max, POSITIVE), (least, min, NEGATIVE))
    ]
    curves.sort(key=lambda curve: -max(map(abs, curve[1])))
    largest = max(*map(abs, curves[0][1]), NEGLIGIBLE)
    areas, labels = [], Labels()
    for member, values, shade in curves:
        stations = list(zip(member["diagram"]["x"], values, strict=True))
        where, peak = max(stations, key=lambda station: abs(station[1]))
        if abs(peak) < NEGLIGIBLE:
            continue
        edge = [view.along(member, x, ORDINATE * value / largest) for x, value in stations]
        area = [view.along(member, stations[0][0]), *edge, view.along(member, stations[-1][0])]
        areas.append(path(area, fill=shade, fill_opacity="0.3", stroke=shade, stroke_width="0.6"))
        if abs(peak) > 0.25 * largest:
            at = view.along(member, where, ORDINATE * peak / largest + math.copysign(7, peak))
            labels.add(at, fixed(peak, 1 if largest >= 1 else 2))
    title = {"V": "Shear force", "M": "Bending moment"}[force]
    return picture(title, view.height, [*areas, outline(view, result), labels.drawn()])


def deflection_scale(result: DesignResult) -> float:
    """The magnification of the deflected shape: 1, 2 or 5 times a power of ten."""
    largest = max(math.hypot(*shift) for member in result["members"] for shift in member["deflected"])
    wanted = ORDINATE / View(result["members"], margin=0).scale / max(largest, 1e-3)
    decade = 10 ** math.floor(math.log10(wanted))
    return next(step * decade for step in (5, 2, 1) if step * decade <= wanted * 1.000001)


def deflected_svg(result: DesignResult) -> Markup:
    """The deflected shape over the unloaded one, with the largest vertical displacement marked."""
    view = View(result["members"], margin=ORDINATE + 18)
    scale = deflection_scale(result) * view.scale

    def moved(member: MemberRecord, fraction: float, shift: Sequence[float]) -> Point:
        x, y = view.along(member, fraction)
        return x + shift[0] * scale, y - shift[1] * scale

    shapes = [
        [
            (moved(member, x, shift), shift[1])
            for x, shift in zip(member["diagram"]["x"], member["deflected"], strict=True)
        ]
        for member in result["members"]
    ]
    (x, y), rise = max(
        (station for shape in shapes for station in shape), key=lambda station: abs(station[1])
    )
    labels = Labels()
    labels.add((x, y - math.copysign(12, rise)), f"{fixed(abs(rise), 1)} mm {'up' if rise > 0 else 'down'}")
    parts = [
        outline(view, result, stroke_dasharray="3 2", stroke_width="0.7"),
        *(path([at for at, _ in shape], stroke=POSITIVE, stroke_width="1.4") for shape in shapes),
        tag("circle", cx=x, cy=y, r=2.5, fill=INK),
        labels.drawn(),
    ]
    return picture("Deflected shape", view.height, parts)
