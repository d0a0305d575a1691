"""The routes behind the truss page: its form, its preview, its files and the buckled shape."""

import io
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest
from pydantic import TypeAdapter, create_model

import krigtruss
from krigtruss.service.design.buckled_shape import BuckledShape
from krigtruss.service.design.form import panels
from krigtruss.service.design.preview import Preview
from optimise.truss.offered_sections import OfferedSections
from optimise.truss.spec import Steel, TrussFile, load_truss

FIXTURES = Path(__file__).parents[2] / "fixtures"
SHAPE = {"span": 9000, "height": 1000, "panels": 4}
SNOW = {"kind": "snow", "line_load": 5}
SIZED = {"chords": "100x100x5", "braces": "60x60x3"}
TRUSS = {"truss": SHAPE, "loads": [SNOW], "sections": SIZED}


@pytest.fixture
def preview(server):
    def preview(**keys):
        answer = server.post("/v1/truss-preview", json={"truss": TRUSS | keys})
        assert TypeAdapter(Preview).validate_json(answer.content, strict=True) == answer.json()
        return answer.json()

    return preview


def fields_of(parts):
    for part in parts:
        yield from [part] if "name" in part else []
        yield from fields_of(part.get("fields", []))


def test_every_key_has_one_field_and_words_of_its_own(truss_keys):
    names = [field["name"] for field in fields_of(panels(TrussFile.model_json_schema()))]
    worded = tomllib.loads(
        Path(krigtruss.__file__).with_name("service").joinpath("design/form.toml").read_text("utf-8")
    )
    assert sorted(names) == sorted(name for panel in worded["panels"] for name in panel["fields"])
    assert truss_keys <= set(names)


def test_a_new_key_gets_a_field_without_any_change_to_the_form():
    steel = create_model("Coated", __base__=Steel, zinc_layer=(float | None, None))
    fire = create_model("Fire", minutes=(int, 30), protected=(bool, False))
    later = create_model("Later", __base__=TrussFile, steel=(steel, steel()), fire=(fire, fire()))
    found = {
        field["name"]: (panel["title"], field)
        for panel in panels(later.model_json_schema())
        for field in panel["fields"]
    }
    home, field = found["steel.zinc_layer"]
    assert (home, field["label"], field["takes"]["numbers"]) == (found["steel.finish"][0], "Zinc layer", True)
    assert found["fire.protected"][0] == "Fire" and found["fire.protected"][1]["kind"] == "flag"


@pytest.mark.parametrize(
    ("keys", "paths"),
    [
        ({"truss": SHAPE | {"span": 9, "joints": "glued"}}, [["truss", "span"], ["truss", "joints"]]),
        ({"truss": SHAPE | {"pitch": 3, "end_height": 800}}, [["truss", "end_height"]]),
        ({"truss": {"span": 9000, "panels": 4}}, [["truss", "height"]]),
        ({"loads": [SNOW, {"kind": "snow", "point_load": 3}]}, [["loads", 1, "at"]]),
        ({"loads": [SNOW, {"kind": "snow", "point_load": 3, "at": "T9"}]}, [["loads", 1, "at"]]),
        ({"restraint": {"bottom": ["T1"]}}, [["restraint", "bottom"]]),
        ({"steel": {"braces": "S35"}}, [["steel", "braces"]]),
        ({"sections": SIZED | {"D1": "60x60"}}, [["sections", "D1"]]),
        ({"sections": SIZED | {"a.b: c": "60x60x3"}}, [["sections", "a.b: c"]]),
        ({"gaps": {"T0": 20}}, [["gaps", "T0"]]),
        ({"rules": {"rule_set": "other"}}, [[]]),
    ],
)
def test_an_input_error_comes_with_the_path_of_its_field(preview, keys, paths):
    found = preview(**keys)
    assert [problem["path"] for problem in found["problems"]] == paths and not found["complete"]


def test_a_load_that_cannot_be_meant_is_marked_but_still_checked(preview):
    found = preview(loads=[{"kind": "permanent", "line_load": 2}, SNOW | {"line_load": -5}])
    assert found["complete"] and [fault["path"] for fault in found["faults"]] == [["loads", 1]]


def test_the_drawn_loads_are_those_that_were_typed(preview):
    loads = [
        SNOW | {"from": 1000, "to": 5000},
        {"kind": "wind", "line_load": -2, "direction": "normal", "to": 4500},
        {"kind": "permanent", "line_load": 3, "at_nodes": True},
        {"kind": "imposed", "point_load": 7, "horizontal": 1, "at": ["B1", 2000], "on": "bottom"},
    ]

    def resultant(load):
        total = sum(np.array([one["horizontal"], -one["down"]]) for one in load["arrows"])
        for one in load["stretches"]:
            run, rise = np.subtract(one["end"], one["start"]) / 1000
            total += one["line_load"] * np.array([rise * (one["direction"] == "normal"), -run])
        return total

    found = preview(truss=SHAPE | {"end_height": 700}, loads=loads)["loads"]
    # Suction on the left slope, which rises by 0.3 m, also pulls to the left.
    expected = np.array([[0, -20], [-0.6, 9], [0, -27], [2, -14]])
    assert np.array([resultant(load) for load in found]) == pytest.approx(expected, abs=1e-4)
    assert (found[0]["stretches"][0]["start"][0], found[0]["stretches"][-1]["end"][0]) == (1000, 5000)
    assert [arrow["at"] for arrow in found[3]["arrows"]] == [[3375, 0], [2000, 0]]


def test_restraints_are_marked_only_where_the_check_knows_their_places(preview):
    def drawn(**restraint):
        found = preview(restraint=restraint)["restraints"]
        return [(one["reading"], [mark["at"][0] for mark in one["marks"]]) for one in found]

    assert drawn(bottom=["B0", 5000]) == [("assumed", [2250, 4500, 6750]), ("placed", [1125, 5000])]
    assert drawn(top=3000, bottom="none") == [("spacing", []), ("placed", [])]
    assert drawn(top=3000, method="eigenvalue")[0] == ("placed", [3000, 6000])


def test_groups_join_mirrored_braces_only_while_their_sections_agree(preview):
    found = preview(
        sections=SIZED | {"D1": "70x70x4", "D8": "70x70x4", "D2": "50x50x3"}, groups={"mid": ["D4", "D5"]}
    )
    keys = [["top"], ["bottom"], ["D1", "D8"], ["D2"], ["D3", "D6"], ["mid"], ["D7"]]
    assert found["complete"] and [group["keys"] for group in found["groups"]] == keys
    assert not preview(sections={"chords": "100x100x5"})["complete"]
    assert not preview(truss=SHAPE | {"height": [1000, 1200]})["complete"]


def test_an_unfinished_custom_layout_is_drawn_as_far_as_it_goes(preview):
    nodes = [{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 2000, "y": 0}, {"id": "C", "x": 900}]
    members = [{"id": a + b, "start": a, "end": b, "role": "top"} for a, b in ("AB", "BC")]
    outline = preview(truss={"layout": "custom", "nodes": nodes, "members": members})["outline"]
    assert [[part["id"] for part in outline[key]] for key in ("nodes", "members")] == [["A", "B"], ["AB"]]


def test_a_file_that_a_truss_names_is_never_read(server, preview, tmp_path):
    (table := tmp_path / "sizes.csv").write_text("h,b,t\n123,77,5\n")
    for keys in ({"catalogue": {"file": str(table)}}, {"surrogates": {"models": str(table)}}):
        found = preview(**keys)
        assert "reads no file" in found["problems"][0]["message"] and not found["sections"]
        for route in ("buckled-shape", "design-files/tables.xlsx"):
            answer = server.post(f"/v1/{route}", json={"truss": TRUSS | keys})
            assert answer.status_code == 422 and "files cannot be named here" in answer.text
        saved = server.post("/v1/truss-toml", json={"truss": TRUSS | keys})
        assert (
            keys.items()
            <= server.post("/v1/truss-keys", files={"file": saved.content}).json()["truss"].items()
        )
    for route in ("truss-preview", "truss-toml", "buckled-shape"):
        assert "must be an object" in server.post(f"/v1/{route}", json={"truss": str(table)}).text


@pytest.mark.parametrize("finish", ["cold-formed", "hot-finished"])
def test_an_uploaded_table_offers_what_the_file_would(server, tmp_path, finish):
    (table := tmp_path / "sizes.csv").write_text(
        "section\n101.6x101.6x6.35\nVKR 120x80x5\nKKR 60x60x3\nCHS 88.9x4\n"
    )
    names = server.post("/v1/section-table", files={"file": table.read_bytes()}).json()["sections"][finish]
    by_file, by_names = (
        OfferedSections(
            load_truss(TRUSS | {"sections": {}, "steel": {"finish": finish}, "catalogue": catalogue})
        )
        for catalogue in ({"file": str(table)}, {"chords": names, "braces": names})
    )
    assert len(names) == 4 and by_names.A.tolist() == by_file.A.tolist()


def test_a_row_that_is_left_out_is_named(server):
    table = b"name,h,b,t\nA,100,100,5\n#sold out,80,80,4\nC,60,60,3\n"
    found = server.post("/v1/section-table", files={"file": table}).json()
    assert found["sections"]["cold-formed"] == ["60x60x3", "100x100x5"] and "line 3" in found["notes"][0]


def test_a_bad_table_is_refused_by_its_own_name(server):
    book = io.BytesIO()
    with zipfile.ZipFile(book, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 11_000_000)
    for content, cause in [
        (b"h,b,t\n100,100,5\n60,60,40\n", "mine: line 3: the wall"),
        (b"a,c\n1,2\n", "mine: needs the columns"),
        (book.getvalue()[:-30], "mine: not an xlsx workbook"),
        (book.getvalue(), "mine: unpacks to more than the limit of 10 MB"),
    ]:
        assert (
            server.post("/v1/section-table", files={"file": ("mine", content)})
            .json()["detail"]
            .startswith(cause)
        )


def test_a_lattice_cantilever_buckles_in_eulers_quarter_wave(server):
    column = tomllib.loads((FIXTURES / "verdicts/lattice_column.toml").read_text())
    shape = server.post("/v1/buckled-shape", json={"truss": column}).json()
    legs = [node for node in column["truss"]["nodes"] if node["x"] == 0]
    heights = np.array([node["y"] for node in legs])
    sideways = np.abs([shape["moves"][node["id"]][0] for node in legs])
    assert sideways == pytest.approx(1 - np.cos(np.pi / 2 * heights / heights.max()), abs=0.03)


@pytest.mark.parametrize(
    "shape", [{}, {"joints": "pinned"}, {"layout": "vierendeel"}, {"overhang": 600, "joints": "rigid"}]
)
def test_the_buckled_shape_is_that_of_the_critical_factor(server, shape):
    truss = TRUSS | {"truss": SHAPE | shape, "loads": [SNOW, {"kind": "wind", "line_load": -3}]}
    found = TypeAdapter(BuckledShape).validate_json(
        server.post("/v1/buckled-shape", json={"truss": truss}).content
    )
    result = krigtruss.check(truss)
    assert found["alpha_cr"] == pytest.approx(result["alpha_cr"]["in_plane"], rel=1e-3)
    assert (
        found["combination"] == next(one for one in result["checks"] if "sway" in one["name"])["combination"]
    )
