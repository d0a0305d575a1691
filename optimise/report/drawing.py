"""The truss drawn by utilisation: whole, and enlarged in strips that name every member."""

import math
import statistics
from collections.abc import Sequence

from markupsafe import Markup

from optimise.report.svg import GREY, INK, WIDTH, Labels, View, path, picture, tag, text, text_width
from optimise.report.text import fixed, rounded_up
from optimise.result.shapes import Account, DesignResult, JointRecord, MemberRecord, NodeRecord, SupportRecord

FAILING = "#c1121f"
BANDS = (
    (0.5, "#a9c3de", "up to 0.50"),
    (0.7, "#3d7fc1", "to 0.70"),
    (0.9, "#1b9e77", "to 0.90"),
    (1.0, "#e69f00", "to 1.00"),
)
LABELLED_LENGTH = 104
"""The length on the page that a member needs for its name and section."""
MAX_STRIPS = 24


def colour(utilisation: float) -> str:
    return next((shade for limit, shade, _ in BANDS if utilisation <= limit), FAILING)


def truss_svg(result: DesignResult) -> Markup:
    """The whole truss. Groups of class `member` and `joint` carry their id in `data-member`, `data-joint`."""
    view = View(result["members"], margin=26)
    labels = Labels()
    for member in sorted(result["members"], key=lambda member: -member["utilisation"]):
        if view.length(member) > 30:
            labels.add(view.along(member, 0.5), rounded_up(member["utilisation"]), **_emphasis(member))
    parts = [
        *_structure(view, result, result["members"]),
        labels.drawn(),
        *_dimensions(view),
        *_legend(view.height + 28),
    ]
    return picture(f"{result['name']}: utilisation of members and joints", view.height + 40, parts)


def strips_svg(result: DesignResult) -> list[Markup]:
    """The truss from left to right, at a scale where each member can carry its name and section."""
    members = result["members"]
    whole = View(members, margin=0)
    typical = statistics.median(whole.length(member) for member in members)
    width = (whole.right - whole.left) * whole.scale / (WIDTH - 2 * View.SIDE)
    count = min(MAX_STRIPS, max(1, math.ceil(width * LABELLED_LENGTH / typical)))
    step = (whole.right - whole.left) / count
    return [_strip(result, whole.left + part * step, whole.left + (part + 1) * step) for part in range(count)]


def _strip(result: DesignResult, left: float, right: float) -> Markup:
    view = View(result["members"], margin=30, between=(left, right))
    shown = [m for m in result["members"] if _reaches(view(m["start"])[0], view(m["end"])[0])]
    names = [
        _name_along(view, m) for m in shown if View.SIDE - 1 <= view.along(m, 0.5)[0] <= WIDTH - View.SIDE + 1
    ]
    labels = Labels()
    joints = {joint["id"]: joint for joint in result["joints"]}
    held = {support["node"] for support in result["supports"]}
    for node in result["nodes"]:
        x, y = view(node["at"])
        if 0 < x < WIDTH:
            joint = joints.get(node["id"])
            words = f"{node['id']}  {_ratio(joint)}" if joint else node["id"]
            above = _faces_up(node, result["members"]) or node["id"] in held
            labels.add((x, y - 17 if above else y + 17), words, **{"font_weight": "bold", **_emphasis(joint)})
    return picture(
        "Members and joints, enlarged",
        view.height,
        [*_structure(view, result, shown), *names, labels.drawn()],
    )


def _ratio(joint: JointRecord) -> str:
    return "not checked" if joint["type"] == "separate" else rounded_up(joint["utilisation"])


def _reaches(x0: float, x1: float) -> bool:
    return max(x0, x1) > 0 and min(x0, x1) < WIDTH


def _faces_up(node: NodeRecord, members: Sequence[MemberRecord]) -> bool:
    return not any(member["role"] == "bottom" and node["id"] in member["nodes"] for member in members)


def _emphasis(part: Account | None) -> dict[str, str]:
    return {"fill": FAILING, "font_weight": "bold"} if part and part["utilisation"] > 1 else {}


def _name_along(view: View, member: MemberRecord) -> Markup:
    (x0, y0), (x1, y1) = view(member["start"]), view(member["end"])
    angle = (math.degrees(math.atan2(y1 - y0, x1 - x0)) + 90) % 180 - 90
    x, y = view.along(member, 0.5)
    clear = _thickness(view, member) / 2 + 7
    lines = [(-clear, f"{member['id']}  {rounded_up(member['utilisation'])}"), (clear, member["section"])]
    return tag(
        "g",
        *(text((0, dy), words) for dy, words in lines if text_width(words) < view.length(member)),
        transform=f"translate({x:.1f} {y:.1f}) rotate({angle:.1f})",
        **_emphasis(member),
    )


def _thickness(view: View, member: MemberRecord) -> float:
    return min(3.0 if member["role"] == "brace" else 5.0, max(1.0, view.length(member) / 8))


def _structure(view: View, result: DesignResult, members: Sequence[MemberRecord]) -> list[Markup]:
    radius = min(4.5, max(1.5, min(map(view.length, result["members"])) / 6))
    return [
        *(support_symbol(view, support) for support in result["supports"]),
        *(_member(view, member) for member in sorted(members, key=lambda member: member["role"] != "brace")),
        *(_joint(view, joint, radius) for joint in result["joints"] if -9 < view(joint["at"])[0] < WIDTH + 9),
    ]


def _member(view: View, member: MemberRecord) -> Markup:
    used = member["utilisation"]
    return tag(
        "g",
        tag("title", f"{member['id']}: {member['section']}, {rounded_up(used)}, {member['governing']}"),
        view.line(member, stroke="#fff", stroke_opacity=0, stroke_width=12),
        view.line(
            member,
            stroke=colour(used),
            stroke_width=_thickness(view, member),
            stroke_dasharray="7 2" if used > 1 else None,
        ),
        class_="member",
        data_member=member["id"],
    )


def _joint(view: View, joint: JointRecord, radius: float) -> Markup:
    used = joint["utilisation"]
    (x, y), shade = view(joint["at"]), "#fff" if joint["type"] == "separate" else colour(used)
    return tag(
        "g",
        tag("title", f"{joint['id']}: {joint['type']} joint, {_ratio(joint)}, {joint['governing']}"),
        tag("circle", cx=x, cy=y, r=radius * (1.4 if used > 1 else 1), fill=shade, stroke=INK),
        class_="joint",
        data_joint=joint["id"],
    )


def support_symbol(view: View, support: SupportRecord) -> Markup:
    """A triangle on the ground; a roller stands clear of it."""
    x, y = view(support["at"])
    ground = y + (17 if support["kind"] == "roller" else 14)
    return tag(
        "g",
        path([(x, y), (x - 7, y + 14), (x + 7, y + 14)], closed=True),
        path([(x - 11, ground), (x + 11, ground)]),
        stroke=INK,
    )


def _dimensions(view: View) -> list[Markup]:
    (left, top), (right, bottom) = view((view.left, view.top)), view((view.right, view.bottom))
    y, x = bottom + 26, right + 22
    labels = Labels()
    labels.add(((left + right) / 2, y), f"{fixed(view.right - view.left)} mm")
    return [
        path(
            [(left, y - 4), (left, y + 4), (left, y), (right, y), (right, y - 4), (right, y + 4)], stroke=GREY
        ),
        path(
            [(x - 4, top), (x + 4, top), (x, top), (x, bottom), (x - 4, bottom), (x + 4, bottom)], stroke=GREY
        ),
        text(
            (0, 0),
            fixed(view.top - view.bottom),
            transform=f"translate({x + 9:.1f} {(top + bottom) / 2:.1f}) rotate(-90)",
        ),
        labels.drawn(),
    ]


def _legend(y: float) -> list[Markup]:
    parts = [text((View.SIDE, y), "Utilisation of members (lines) and joints (dots)", anchor="start")]
    entries = [*((shade, words) for _, shade, words in BANDS), (FAILING, "fails")]
    for place, (shade, words) in enumerate(entries):
        x = 290 + 82 * place
        dashes = "7 2" if shade == FAILING else None
        parts.append(path([(x, y), (x + 16, y)], stroke=shade, stroke_width=5, stroke_dasharray=dashes))
        parts.append(text((x + 20, y), words, anchor="start"))
    return parts
