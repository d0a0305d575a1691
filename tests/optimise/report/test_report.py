import copy
import csv
import io
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

import krigtruss
from optimise.report import pareto_svg, render_html, tables_csv, tables_xlsx, truss_svg, write_report
from optimise.report.diagrams import deflected_svg, envelope_svg
from optimise.report.drawing import FAILING, strips_svg
from optimise.report.text import rounded_up, typeset

SVG = "{http://www.w3.org/2000/svg}"
ROOF = {
    "name": "Hall roof",
    "truss": {"layout": "warren", "span": 12000, "height": 1500, "panels": 4},
    "sections": {"top": "120x120x6", "bottom": "120x120x6", "braces": "70x70x4"},
    "loads": [{"name": "roof", "kind": "permanent", "line_load": 8}],
}
OVERLOADED = ROOF | {"loads": [{"name": "roof", "kind": "permanent", "line_load": 45}]}
NAMES = ["=1+1", '<script>"&</script>', "@SUM(A1)", "-2+3", "+a\x07,;", "</style>{{ 7*7 }}"]


@pytest.fixture(scope="module")
def roof():
    return krigtruss.check(ROOF)


@pytest.fixture(scope="module")
def overloaded():
    return krigtruss.check(OVERLOADED)


@pytest.fixture(scope="module")
def oddly_named():
    """A triangle in which everything that a user can name looks like markup or a formula."""
    a, b, c = NAMES[:3]
    nodes = [{"id": a, "x": 0, "y": 0}, {"id": b, "x": 3000, "y": 0}, {"id": c, "x": 1500, "y": 1500}]
    bars = zip(NAMES[3:], [(a, b), (a, c), (c, b)], ["bottom", "brace", "brace"], strict=True)
    members = [{"id": name, "start": start, "end": end, "role": role} for name, (start, end), role in bars]
    supports = [{"node": a, "type": "pin"}, {"node": b, "type": "roller"}]
    return krigtruss.check(
        {
            "name": NAMES[5] + NAMES[1],
            "truss": {"nodes": nodes, "members": members, "supports": supports},
            "sections": {"bottom": "100x100x5", "braces": "60x60x4"},
            "loads": [{"name": NAMES[1], "kind": "snow", "point_load": 20, "at": c}],
        }
    )


class Page(HTMLParser):
    """The tags, the text and the table rows of a report."""

    def __init__(self, result):
        super().__init__()
        self.tags, self.text, self.rows, self._in_cell = [], "", [], False
        self.feed(render_html(result))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data


def rows_of(result, name):
    return list(csv.DictReader(io.StringIO(tables_csv(result)[name])))


def points(element):
    return [tuple(map(float, pair.split())) for pair in re.findall(r"[-\d.]+ [-\d.]+", element.get("d"))]


def test_the_report_stands_alone_and_gives_each_governing_clause(roof):
    page = Page(roof)
    assert not [tag for tag, _ in page.tags if tag in ("script", "link", "img", "iframe")]
    anchors = {f"#{attrs.get('id')}" for _, attrs in page.tags}
    assert {attrs["href"] for _, attrs in page.tags if "href" in attrs} <= anchors
    assert "passes every check" in page.text
    for part in roof["members"] + roof["joints"]:
        assert part["checks"][0]["clause"] in page.text
        assert any(row[0] == part["id"] and part["governing"] in row for row in page.rows)
    assert all(note in page.text for note in roof["assumptions"])
    assert ["y-stiffness", krigtruss.load("y-stiffness").version] in [row[:2] for row in page.rows]


def test_a_failing_truss_cannot_be_taken_for_a_passing_one(overloaded):
    text = Page(overloaded).text
    assert "FAILS" in text
    assert "passes every" not in text
    assert all(failure["where"] in text for failure in overloaded["failures"])
    drawn = ElementTree.fromstring(truss_svg(overloaded)).iterfind(f"{SVG}g[@class='member']")
    red = {group.get("data-member") for group in drawn if group[-1].get("stroke") == FAILING}
    assert red == {member["id"] for member in overloaded["members"] if member["utilisation"] > 1}
    assert 0 < len(red) < len(overloaded["members"])


def test_a_verdict_that_depends_on_the_stiffness_is_not_a_plain_pass(roof):
    lower = {"feasible": False, "utilisation": 1.2, "deflection": 9.0}
    interval = roof["stiffness_interval"] | {"lower": lower, "changes_verdict": True}
    page = Page(roof | {"stiffness_interval": interval})
    assert "passes every" not in page.text
    assert ["lower end", "1.200", "9.0", "fails"] in page.rows


def test_fall_backs_and_surrogate_margins_are_listed():
    result = krigtruss.check(ROOF | {"sections": ROOF["sections"] | {"top": "120x120x12.5"}})
    margin = {"N_Ed": 50, "N_pl": 200, "N_lower": 180, "M_Ed": None, "M_pl": None, "M_lower": None}
    result["joints"][0]["ends"][0]["surrogate"] = margin | {"utilisation": 50 / 180}
    rows = Page(result).rows
    assert ["T1", "D2", "S_ini"] in rows
    assert ["T0", "D1", "50.0", "200.0", "180.0", "–", "–", "–", "0.28"] in [row[:9] for row in rows]


@given(st.floats(0, 5), st.integers(2, 3))
def test_rounding_never_turns_a_failure_into_a_pass_or_back(value, decimals):
    for one in (value, 1 + value * 1e-12):
        shown = float(rounded_up(one, decimals))
        assert (shown > 1) == (one > 1)
        assert -1e-8 < shown - one <= 10**-decimals + 1e-8


def test_symbols_are_typeset_and_words_are_not():
    assert typeset("max(Nb_Rd, fy/γM1) < gamma_G·t0²", {"fy"}) == (
        "max(N<sub>b,Rd</sub>, f<sub>y</sub>/γ<sub>M1</sub>) &lt; γ<sub>G</sub>·t<sub>0</sub>²"
    )


def test_powers_are_raised():
    assert typeset("γ^0.2·x^(1 − min(β, 1))") == "γ<sup>0.2</sup>·x<sup>(1 − min(β, 1))</sup>"


def test_the_drawing_is_to_scale_and_every_part_can_be_clicked(roof):
    root = ElementTree.fromstring(truss_svg(roof))
    lines = {group.get("data-member"): points(group[-1]) for group in root.iterfind(f"{SVG}g[@data-member]")}
    scale = (lines["TC1"][1][0] - lines["TC1"][0][0]) / 3000
    for member in roof["members"]:
        (x0, y0), (x1, y1) = lines[member["id"]]
        real = [member["end"][0] - member["start"][0], member["start"][1] - member["end"][1]]
        assert [(x1 - x0) / scale, (y1 - y0) / scale] == pytest.approx(real, abs=5)
    clickable = {group.get("data-joint") for group in root.iterfind(f"{SVG}g[@data-joint]")}
    assert clickable == {joint["id"] for joint in roof["joints"]}
    assert not any("style" in element.attrib for element in root.iter())


def test_a_long_truss_is_drawn_in_strips_that_name_every_member():
    result = krigtruss.check(ROOF | {"truss": ROOF["truss"] | {"span": 45000, "panels": 15}})
    strips = [ElementTree.fromstring(strip) for strip in strips_svg(result)]
    named = {text.text.split()[0] for strip in strips for text in strip.iter(f"{SVG}text")}
    assert len(strips) > 1
    assert named >= {part["id"] for part in result["members"] + result["nodes"]}


def test_gravity_sags_the_chord_in_the_moment_diagram_and_the_deflected_shape(roof):
    chord = roof | {"members": [member for member in roof["members"] if member["id"] == "TC2"]}
    largest_area = ElementTree.fromstring(envelope_svg(chord, "M")).findall(f"{SVG}path")
    axis = points(largest_area[0])[0][1]
    edges = [[y - axis for _, y in points(area)[1:-1]] for area in largest_area]
    assert max(edge[len(edge) // 2] for edge in edges) > 1  # tension below, between the nodes
    assert min(edge[0] for edge in edges) < -1  # and above, over them
    labels = [text.text for text in ElementTree.fromstring(deflected_svg(roof)).iter(f"{SVG}text")]
    assert labels == [f"{roof['deflection']:.1f} mm down"]


def test_the_bill_of_materials_by_hand(roof):
    chords, braces = rows_of(roof, "materials")
    assert (chords["section"], chords["count"], float(chords["length [mm]"])) == ("120x120x6", "7", 21000)
    # EN 10219-2 lists 20.7 and 7.97 kg/m.
    assert float(chords["mass [kg]"]) == pytest.approx(20.7 * 21, rel=3e-3)
    assert float(braces["mass [kg]"]) == pytest.approx(7.97 * 8 * 1.5 * 2**0.5, rel=3e-3)


def test_the_spring_table_places_both_ends_of_each_brace_on_a_chord_face(roof):
    springs = rows_of(roof, "springs")
    ends = sorted((row["brace"], row["brace_end"]) for row in springs)
    assert ends == [(f"D{number}", end) for number in range(1, 9) for end in ("end", "start")]
    assert {round(float(row["y [mm]"])) for row in springs} == {60, 1440}
    expected = krigtruss.load("y-stiffness").predict(b0=120, h0=120, t0=6, b1=70, h1=70, t1=4, angle=45)
    assert [float(row["S_ini [kNm/rad]"]) for row in springs] == pytest.approx([expected] * 16)


def test_xlsx_and_csv_hold_the_same_numbers(roof):
    book = openpyxl.load_workbook(io.BytesIO(tables_xlsx(roof)))
    assert book.sheetnames == list(tables_csv(roof))
    header, *rows = book["members"].values
    forces = [row[header.index("N_min [kN]")] for row in rows]
    assert forces == [float(row["N_min [kN]"]) for row in rows_of(roof, "members")]
    assert forces == [member["N_min"] for member in roof["members"]]


def test_names_stay_text_on_the_page(oddly_named):
    page = Page(oddly_named)
    tags = [tag for tag, _ in page.tags]
    assert (tags.count("script"), tags.count("style")) == (0, 1)
    assert oddly_named["name"] in page.text
    drawn = ElementTree.fromstring(truss_svg(oddly_named)).iterfind(f"{SVG}g[@data-member]")
    assert {group.get("data-member") for group in drawn} == {n.replace("\x07", "\ufffd") for n in NAMES[3:]}


def test_names_stay_text_in_spreadsheets(oddly_named):
    book = openpyxl.load_workbook(io.BytesIO(tables_xlsx(oddly_named)))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "inlineStr"}
    assert [row[0] for row in book["nodes"].values][1:] == NAMES[:3]
    assert [row["node"] for row in rows_of(oddly_named, "nodes")] == ["'=1+1", NAMES[1], "'@SUM(A1)"]
    for text in tables_csv(oddly_named).values():
        cells = [cell for row in csv.reader(io.StringIO(text), quoting=csv.QUOTE_NONNUMERIC) for cell in row]
        assert not [cell for cell in cells if isinstance(cell, str) and cell.startswith(tuple("=+-@"))]


@pytest.mark.parametrize("front", [[(600, 1500), (700, 1300), (900, 1290)], [(600, 1500)]])
def test_the_pareto_plot_puts_each_design_where_its_axes_say(roof, front, tmp_path):
    design = {"co2": 1, "height": None, "panels": None, "grades": {}, "sections": roof["sections"]}
    result = copy.copy(roof) | {
        "objectives": ["mass", "cost"],
        "pareto": [design | {"mass": mass, "cost": cost} for mass, cost in front],
        "search": {"seed": 0, "trials": 3, "stopped": "time limit"},
        "members_only_mass": None,
    }
    root = ElementTree.fromstring(pareto_svg(result))
    ticks = [text for text in root.iterfind(f"{SVG}text") if text.text[0].isdigit()]
    for axis, anchor, column in (("x", "middle", 0), ("y", "end", 1)):
        scale = [
            (float(t.get(axis)), float(t.text.replace("\u202f", "")))
            for t in ticks
            if t.get("text-anchor") == anchor
        ]
        (p0, v0), (p1, v1) = scale[0], scale[-1]
        read = [
            v0 + (float(dot.get(f"c{axis}")) - p0) * (v1 - v0) / (p1 - p0)
            for dot in root.iter(f"{SVG}circle")
        ]
        assert read == pytest.approx([pair[column] for pair in front], abs=0.02 * (v1 - v0))
    assert tmp_path / "pareto.svg" in write_report(result, tmp_path)
    assert "ended early" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("truss", "status"), [(ROOF, 0), (OVERLOADED, 1)])
def test_the_command_writes_the_report_and_exits_with_the_verdict(cli, tmp_path, truss, status):
    (tmp_path / "truss.toml").write_text(tomli_w.dumps(truss))
    done = cli("report", tmp_path / "truss.toml", "--out", tmp_path / "out", "--json")
    assert done.status == status
    assert sorted(done.json()["files"]) == sorted(map(str, (tmp_path / "out").iterdir()))
    assert (tmp_path / "out" / "springs.csv").read_bytes().startswith(b'\xef\xbb\xbf"joint"')


def test_the_command_never_overwrites_its_input(cli, tmp_path):
    source = tmp_path / "members.csv"
    source.write_text(tomli_w.dumps(ROOF))
    done = cli("report", source, "--out", tmp_path)
    assert (done.status, "overwritten" in done.err) == (2, True)
    assert list(tmp_path.iterdir()) == [source]
    assert source.read_text() == tomli_w.dumps(ROOF)


def test_it_prints_on_a4_with_nothing_cut_off(need, overloaded):
    from playwright.sync_api import sync_playwright

    program = need("chromium", "chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": round(178 / 25.4 * 96), "height": 1000})
        page.emulate_media(media="print")
        page.set_content(render_html(overloaded))
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
        sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    assert {(round(float(w) / 72 * 25.4), round(float(h) / 72 * 25.4)) for w, h in sizes} == {(210, 297)}
