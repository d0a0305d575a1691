"""The joints' drawings and limits, and the cutting list, against geometry worked by hand."""

import cmath
import csv
import io
import re
from math import atan, cos, degrees, hypot, radians, sin, sqrt, tan
from xml.etree import ElementTree

import pytest

import krigtruss
from optimise.report import render_html, tables_csv
from optimise.report.joint_sheets import joint_sheets

SVG = "{http://www.w3.org/2000/svg}"
CONCENTRIC = 100 - 60 * sqrt(2)  # the gap on the bottom chord at which braces at 45° meet on its axis


def sheets(data):
    return {tuple(one["id"] for one in sheet.alike): sheet for sheet in joint_sheets(krigtruss.check(data))}


def drawn(sheet, kind):
    """The lines of one kind, as complex points in mm by the drawing's own scale bar."""
    root = ElementTree.fromstring(sheet.drawing)

    def lines(kind):
        found = (
            re.findall(r"([-\d.]+) ([-\d.]+)", one.get("d"))
            for one in root.iter(f"{SVG}path")
            if one.get("class") == kind
        )
        return [[complex(float(x), -float(y)) for x, y in line] for line in found]

    ((start, *_, end),) = lines("scale")
    return [[point * 100 / abs(end - start) for point in line] for line in lines(kind)]


@pytest.mark.parametrize(("gap", "words"), [(40, "gap 40.0"), (-45, "overlap 45.0")])
def test_a_joint_is_drawn_to_scale(truss, gap, words):
    sheet = sheets(truss(joints="pinned", gaps={"B1": gap}))["B1",]
    (near, *_), (far, *_) = drawn(sheet, "face")
    walls = sorted(drawn(sheet, "wall"), key=lambda wall: wall[1].real)
    assert near.imag - far.imag == pytest.approx(100, abs=0.5)
    assert [foot.imag for foot, _ in walls] == pytest.approx([near.imag] * 4, abs=0.3)
    assert [degrees(cmath.phase(tip - foot)) for foot, tip in walls] == pytest.approx(
        [135, 135, 45, 45], abs=0.2
    )
    heel, toe, other_toe, _ = (foot.real for foot, _ in walls)
    assert (toe - heel, other_toe - toe) == pytest.approx((60 * sqrt(2), gap), abs=0.5)
    leg = abs(drawn(sheet, "weld")[0][1] - drawn(sheet, "weld")[0][0])
    assert leg == pytest.approx(sqrt(2) * 1.107 * 4, abs=0.3)
    e = (gap + 60 * sqrt(2)) / 2 - 50
    labels = {text.text for text in ElementTree.fromstring(sheet.drawing).iter(f"{SVG}text")}
    assert {words, f"e {e:.1f}".replace("-", "−"), "45.0°", "D3, a = 4.5"} <= labels


def test_the_limits_are_those_that_apply_and_a_broken_one_is_marked(truss):
    found = sheets(truss(joints="pinned", gaps={"B0": -45, "B1": 10}))
    lapped, narrow = ({row.name: row for row in found[name,].limits} for name in ("B0", "B1"))
    assert "overlap" in lapped and "gap" not in lapped and "overlap" not in narrow
    assert narrow["gap"].found == [("", [("g", 10, "mm"), ("g_min", 20, "mm")], True)]
    assert [(part, values[0][1], broken) for part, values, broken in narrow["wall slenderness"].found] == [
        ("chord", 20, False),
        ("D3", 15, False),
        ("D4", 15, False),
    ]


def test_mirrored_joints_stand_once_under_the_worse_forces(truss):
    loads = [{"kind": "permanent", "line_load": 6.0}, {"kind": "snow", "line_load": 6.0, "from": 6000}]
    data = truss(joints="pinned", end_height=1200, loads=loads)
    found = sheets(data)
    assert list(found) == [("T0", "T4"), ("T1", "T3"), ("T2",), ("B0", "B3"), ("B1", "B2")]
    assert found["T0", "T4"].joint["id"] == "T4" and found["T0", "T4"].calculations[0].ids == ["T4"]
    assert "<b>T4</b> is drawn and worked" in render_html(krigtruss.check(data))


@pytest.mark.parametrize(
    "change",
    [
        {"gaps": {"B0": 30}},
        {"sections": {"top": "120x120x5", "bottom": "100x100x5", "braces": "60x60x4", "D1": "60x60x5"}},
        {"roof": "mono-pitch", "end_height": 1200},
        {"designed_separately": ["B3"]},
    ],
)
def test_joints_that_differ_stand_apart(truss, change):
    assert {("B0",), ("B3",)} <= sheets(truss(joints="pinned", **change)).keys()


def test_a_joint_that_fails_under_lesser_forces_is_worked_too(truss):
    loads = [{"kind": "permanent", "line_load": 40.0}, {"kind": "snow", "line_load": 9.0, "from": 6000}]
    sheet = sheets(truss(joints="pinned", loads=loads))["T0", "T4"]
    assert [one.ids for one in sheet.calculations] == [["T4"], ["T0"]]


def cuts(data):
    """The rows of the exported list, by their first member."""
    rows = csv.DictReader(io.StringIO(tables_csv(krigtruss.check(data))["cutting-list"]))
    return {re.match(r"\w+", row["members"])[0]: row for row in rows}


def sizes(row):
    keys = ("overall [mm]", "length [mm]", "side_a [mm]", "side_b [mm]", "angle_1 [deg]", "angle_2 [deg]")
    return [float(row[key]) for key in keys]


def test_a_diagonal_between_parallel_chords_has_parallel_cuts(truss):
    """1,390 mm lie between the faces. Each cut at 45° adds half the depth, at opposite edges."""
    rows = cuts(truss(joints="pinned", gaps={"B0": CONCENTRIC, "B3": CONCENTRIC}))
    axis = 1390 * sqrt(2)
    assert sizes(rows["D1"]) == pytest.approx([axis + 60, axis, axis, axis, 45, 45], abs=0.2)
    assert (rows["D1"]["count"], rows["D1"]["members"]) == ("2", "D1, D8")
    assert sizes(rows["BC1"]) == [9000, 9000, 9000, 9000, 90, 90]
    assert "cover the 93 mm" in rows["BC1"]["remarks"]  # 50 to the brace's axis, and 30·√2 to its heel


def test_the_pieces_of_a_king_post_roof(truss):
    pitch = atan(3 / 4)
    rows = cuts(truss(layout="howe", span=8000, height=3000, end_height=0, panels=2, joints="pinned"))
    assert [row["count"] for row in rows.values()] == ["2", "1", "1"]
    mitre = 60 * tan(pitch)
    assert sizes(rows["TC1"]) == pytest.approx(
        [5000 + mitre, 5000, 5000 + mitre, 5000 - mitre, 90, 90 - degrees(pitch)]
    )
    # The tie is the narrower, so it is cut to sit under the rafters: its cuts lean towards each other.
    tie, slant = 8000 - 2 * 60 / sin(pitch), 100 / tan(pitch)
    assert sizes(rows["BC1"]) == pytest.approx(
        [tie + slant, tie, tie + slant, tie - slant, *[degrees(pitch)] * 2]
    )
    assert sizes(rows["V1"])[1] == pytest.approx(3000 - 50 - 60 / cos(pitch))
    assert "fit it to both faces" in rows["V1"]["remarks"]


def test_a_post_under_a_slope_has_one_square_cut(truss):
    rows = cuts(truss(layout="vierendeel", joints="rigid", end_height=900))
    slope, axis = 0.1, 1200 - 50 - 60 * hypot(1, 0.1)
    found = sizes(rows["V2"])
    assert found[:4] == pytest.approx([axis + 30 * slope, axis, axis + 30 * slope, axis - 30 * slope])
    assert sorted(found[4:]) == pytest.approx([90 - degrees(atan(slope)), 90])


def test_a_round_post_reaches_round_its_chords(truss):
    sections = {"chords": "CHS 100x5", "braces": "CHS 60x4"}
    post = cuts(truss(layout="vierendeel", joints="rigid", sections=sections))["V1"]
    assert sizes(post)[:2] == pytest.approx([1400 + 2 * (50 - 40), 1400]) and "profile" in post["remarks"]


def test_the_brace_on_top_of_an_overlap_has_a_second_cut(truss):
    sections = {"top": "120x120x5", "bottom": "100x100x5", "braces": "60x60x4", "D2": "70x70x4"}
    rows = cuts(truss(joints="pinned", sections=sections, gaps={"B0": -40}))
    one, other = (sizes(rows[name])[4 + (rows[name]["node_2"] == "B0")] for name in ("D1", "D2"))
    assert (
        f"again at {min(one + other, 180 - one - other):.1f}°, over {40 * sin(radians(one)):.0f} mm"
        in rows["D1"]["remarks"]
    )
    assert not rows["D2"]["remarks"]


def test_a_chord_is_parted_where_its_section_changes(truss):
    sections = {"top": "120x120x5", "bottom": "100x100x5", "braces": "60x60x4", "end": "120x120x4"}
    rows = cuts(truss(joints="pinned", sections=sections, groups={"end": ["TC1"]}))
    assert (rows["TC2"]["members"], sizes(rows["TC2"])[1], sizes(rows["TC1"])[1]) == (
        "TC2 to TC4",
        9000,
        3000,
    )
    assert "at T1, a splice" in rows["TC1"]["remarks"]
