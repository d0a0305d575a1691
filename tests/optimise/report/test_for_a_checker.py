"""The design basis, the load cases, the combinations, and results that an earlier version stored."""

import csv
import html
import io
import json
import re
from xml.etree import ElementTree

import pytest
from places import FIXTURES

import krigtruss
from optimise.report import render_html, tables_csv, write_report
from optimise.report.load_diagrams import load_diagrams

SVG = "{http://www.w3.org/2000/svg}"
LOADS = [
    {"name": "roof", "kind": "permanent", "line_load": 4.0},
    {"name": "snow", "kind": "snow", "line_load": 3.0},
    {"name": "snow", "kind": "snow", "line_load": 2.0, "to": 4000},
    {"name": "wind", "kind": "wind", "line_load": -9.0, "direction": "normal", "to": 6000},
    {"name": "hoist", "kind": "imposed", "point_load": 12.0, "on": "bottom", "at": 3000},
]
TRUSS = {
    "name": "Truss 7",
    "project": {"name": "Hall </style> <b>", "number": "2417", "checker": "<i>K</i>"},
    "truss": {"span": 12000, "height": 1800, "end_height": 1200, "panels": 4, "joints": "pinned"},
    "sections": {"top": "120x120x5", "bottom": "100x100x5", "braces": "60x60x4"},
    "factors": {"gamma_M1": 1.1},
    "loads": LOADS,
}


@pytest.fixture(scope="module")
def result():
    return krigtruss.check(TRUSS)


def rows_of(result, name):
    return list(csv.DictReader(io.StringIO(tables_csv(result)[name])))


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.partition("<body>")[2])).split())


def test_the_reactions_to_each_case_by_statics(result):
    """The wind lifts the left rafter, which rises 600 mm in 6 m, at 300 mm above the supports."""
    weight = result["mass"] * 9.81e-3
    wind_right = -(54 * 3 + 5.4 * 0.3) / 12
    expected = {
        "roof": (48, 0, 24, 24),
        "snow": (44, 0, 18 + 8 * 10 / 12, 18 + 8 * 2 / 12),
        "wind": (-54, -5.4, -54 - wind_right, wind_right),
        "hoist": (12, 0, 9, 3),
        "self-weight": (weight, 0, weight / 2, weight / 2),
    }
    rows = rows_of(result, "case-reactions")
    for left, right in zip(rows[::2], rows[1::2], strict=True):
        found = left["down [kN]"], left["horizontal [kN]"], left["R [kN]"], right["R [kN]"]
        assert list(map(float, found)) == pytest.approx(expected.pop(left["load"]), abs=1e-4)
        assert float(left["H [kN]"]) == pytest.approx(-float(left["horizontal [kN]"]), abs=1e-4)
    assert not expected


def test_each_case_has_a_diagram_with_its_loads_and_reactions(result):
    labels = {
        case["name"]: {text.text for text in ElementTree.fromstring(svg).iter(f"{SVG}text")}
        for case, svg in load_diagrams(result)
    }
    assert labels["roof"] == {"4 kN/m", "24 kN"}
    assert labels["snow"] == {"5 kN/m", "3 kN/m", "24.67 kN", "19.33 kN"}
    assert labels["hoist"] == {"12 kN", "9 kN", "3 kN"}
    assert {"9 kN/m, normal to the chord", "5.4 kN"} < labels["wind"] and "self-weight" in labels


@pytest.mark.parametrize(("name", "down"), [("roof", True), ("wind", False)])
def test_arrows_point_as_the_forces_do(result, name, down):
    (svg,) = (svg for case, svg in load_diagrams(result) if case["name"] == name)
    for shade, expected in (("#b35806", down), ("#2166ac", not down)):
        shafts = re.findall(rf'<g><path d="M\S+ (\S+)L\S+ (\S+)" fill="none" stroke="{shade}"', svg)
        assert {float(tip) > float(tail) for tail, tip in shafts if tip != tail} == {expected}


def test_section_properties_are_those_of_the_product_standard(result):
    """EN 10219-2, for a square tube of 100 by 5 mm."""
    (row,) = (row for row in rows_of(result, "section-properties") if row["section"] == "100x100x5")
    listed = {
        "A [mm²]": 1840,
        "Iy [mm⁴]": 271e4,
        "Wel_y [mm³]": 54.2e3,
        "Wpl_z [mm³]": 64.6e3,
        "It [mm⁴]": 441e4,
    }
    assert {key: float(row[key]) for key in listed} == pytest.approx(listed, rel=3e-3)
    assert (row["standard"], row["curve_y"], row["class_compression"]) == ("EN 10219", "c", "1")


def test_the_page_states_the_basis_and_the_project(result):
    page = render_html(result)
    text = text_of(page)
    for words in (
        "EN 1990:2002",
        "EN 1993-1-8:2005",
        "EN 10219",
        "E = 210 000 MPa",
        *TRUSS["project"].values(),
    ):
        assert words in text
    assert "<b>1.1</b>" in page and "EN 1993-1-12:2007" not in text and page.count("</style>") == 1
    header = re.search(r'@top-left \{ content: "(.*?)"', page)[1]
    assert "".join(chr(int(code, 16)) for code in header.split("\\")[1:]) == TRUSS["project"]["name"]


def test_only_the_combinations_that_govern_are_printed_and_every_number_is_explained(result):
    page = render_html(result)
    table = re.search(r'<table class="combinations">.*?</table>', page, re.DOTALL)[0]
    printed = dict(re.findall(r"<th>(C\d+)</th><td>\w+</td><td>(.*?)</td>", table))
    assert set(re.findall(r"\bC\d+\b", text_of(page.replace(table, "")))) <= printed.keys()
    listed = {row["number"]: row["combination"] for row in rows_of(result, "combinations")}
    assert printed.items() < listed.items()
    for member, row in zip(result["members"], rows_of(result, "members"), strict=True):
        assert printed[row["under"]] == member["checks"][0]["combination"]
    assert "1.5 wind" in printed[f"C{result['supports'][0]['combinations']['R_min']}"]


def test_combinations_of_one_name_keep_their_own_numbers(truss):
    listed = [{"name": "ULS", "factors": {"roof": factor, "self-weight": 1.0}} for factor in (1.0, 1.35, 1.2)]
    result = krigtruss.check(truss(joints="pinned", combinations=listed))
    assert rows_of(result, "members")[1]["under"] == "C2"


ROUND = {"top": "CHS 139.7x5", "bottom": "CHS 139.7x5", "braces": "CHS 60.3x4"}


@pytest.mark.parametrize(
    ("changes", "rule", "applies"),
    [
        ({"verticals": True}, "KT joints", ["B0", "B1", "B2", "B3"]),
        ({"gaps": {"B1": -30}}, "Overlaps of 25 to 50", ["B1"]),
        ({"gaps": {"B1": -70}}, "Shear under overlapping", ["B1"]),
        ({"sections": ROUND | {"top": "120x120x5"}}, "Round braces", ["T0", "T1", "T2", "T3", "T4"]),
        ({"sections": ROUND | {"top": "120x120x5"}}, "a CHS chord", ["B0", "B1", "B2", "B3"]),
        ({"layout": "fink", "height": 2800}, "flatter than 30°", ["T2", "B0", "B3"]),
        (
            {"sections": ROUND | {"bottom": "CHS 139.7x10"}, "steel": {"chords": "S700"}},
            "above 8 mm",
            ["BC1", "BC2", "BC3"],
        ),
    ],
)
def test_an_unconfirmed_rule_is_listed_only_where_it_is_used(truss, result, changes, rule, applies):
    def uses(result):
        return [one["applies"] for one in result["basis"]["unconfirmed"] if rule in one["rule"]]

    assert uses(krigtruss.check(truss(joints="pinned", **changes))) == [applies]
    assert uses(result) == []


def test_annex_bb_governs_where_its_length_decides(truss):
    result = krigtruss.check(truss(joints="pinned", restraint={"top": 6000}))
    (rule,) = (one for one in result["basis"]["unconfirmed"] if "BB.1.3" in one["rule"])
    assert {"TC2", "TC3"} <= set(rule["governs"]) and "BC2" not in rule["applies"]


def test_a_result_of_the_first_release_still_gets_its_report(tmp_path):
    stored = json.loads((FIXTURES / "results" / "result_0.1.0.json").read_text(encoding="utf-8"))
    write_report(stored, tmp_path)
    text = text_of((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert all(part["checks"][0]["clause"] in text for part in stored["members"] + stored["joints"])
    assert "under C" in text and "Design basis" not in text
    (tmp_path / "design.toml").write_text(stored["design_toml"], encoding="utf-8")
    again = krigtruss.report(tmp_path / "design.toml", out=tmp_path)
    assert again["mass"] == pytest.approx(stored["mass"]) and not again["kept"]
