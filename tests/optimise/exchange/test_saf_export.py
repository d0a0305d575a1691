"""The SAF workbook, read by other code into PyNite."""

import io
import re

import openpyxl
import pytest
import tomli_w
from places import ROOT
from saf_in_pynite import Model, sheets

import krigtruss
from krigtruss.api.exchange import exported


def agree(data, *, forces, deflection):
    """`forces` is a share of the largest, and `deflection` the range of PyNite's over that of the check."""
    content, notes, result = exported(data, "saf")
    model = Model(content)
    largest = max(abs(one["R"]) for case in result["load_cases"] for one in case["reactions"])
    spread = 1e-4 if len(result["supports"]) == 2 else 0.01
    for case in result["load_cases"]:
        parts = [
            name for name in model.frame.load_combos if re.fullmatch(rf"{case['name']}(, span \d)?", name)
        ]
        for one in case["reactions"]:
            found = [sum(model.reaction(one["node"], part)[i] for part in parts) for i in (0, 1)]
            assert found == pytest.approx([one["H"], one["R"]], abs=spread * largest), case["name"]
    for support in result["supports"]:
        found = [model.reaction(support["node"], name)[1] for name in model.combinations["ULS"]]
        assert (min(found), max(found)) == pytest.approx(
            (support["R_min"], support["R_max"]), abs=3 * spread * largest
        )
    largest = max(max(-one["N_min"], one["N_max"]) for one in result["members"])
    for one in result["members"]:
        assert model.axial_range(one["id"]) == pytest.approx(
            (one["N_min"], one["N_max"]), abs=forces * largest
        )
    sag = model.deflection()
    assert deflection[0] < sag / result["deflection"] < deflection[1]
    assert float(re.search(r"deflects ([\d.]+) mm", " ".join(notes))[1]) == pytest.approx(
        sag, rel=0.005, abs=0.05
    )
    assert sum(
        weight * model.axes[name][2] for name, weight in model.weights.items()
    ) / 9.81e-3 == pytest.approx(result["mass"])
    return model, result


@pytest.mark.parametrize(
    ("name", "forces", "deflection"),
    [("custom", 0.01, (0.98, 1.03)), ("fink", 0.015, (0.98, 1.03)), ("vierendeel", 0.04, (1.0, 1.3))],
)
def test_pynite_finds_the_reactions_forces_and_deflection(example, name, forces, deflection):
    agree(example(name), forces=forces, deflection=deflection)


def test_the_same_for_wind_on_a_pitched_roof(example):
    data = example("snow-and-wind")
    data["truss"] |= {"span": 9000, "height": 1500, "panels": 4, "pitch": 8}
    data["loads"] = [data["loads"][0], data["loads"][3] | {"to": 4000}, data["loads"][4] | {"to": 5000}]
    agree(data, forces=0.02, deflection=(0.98, 1.06))


def test_the_same_over_two_spans_with_patterns_and_a_bracket(awkward):
    model, _ = agree(awkward, forces=0.02, deflection=(0.97, 1.03))
    assert model.book["StructuralPointMoment"][0]["Value [kNm]"] == pytest.approx(3 * 0.8**2 / 2)
    between = [row for row in model.book["StructuralPointSupport"] if row["Boundary condition"] == "On beam"]
    assert [(row["Member"], row["Position x [m]"], row["uy"]) for row in between] == [
        ("TC2", pytest.approx(1.1), "Rigid")
    ]


def test_an_eccentricity_bends_the_chord_as_in_the_check(truss, by_id):
    data = truss(joints="pinned", self_weight=False, gaps={"B0": 90})
    content, _, result = exported(data, "saf")
    assert by_id(result["joints"])["B0"]["eccentricity"] > 30
    chord, model = by_id(result["members"])["BC1"], Model(content)
    bar = model.frame.members["BC1"]
    moment = max(abs(bar.f(name)[4:6, 0]).max() for name in model.combinations["ULS"])
    assert moment == pytest.approx(chord["M_max"], rel=0.06)  # the check offsets the brace at the face
    diagonal = model.members["D1"]  # falls to B0, and aims below it
    assert diagonal["Coordinate Z [m]"] > 0 > diagonal["Analysis Z Eccentricity of End Node [mm]"]


def test_the_hinges_hold_the_springs_of_the_result(truss, by_id):
    content, _, result = exported(truss(), "saf")
    end = by_id(result["joints"])["T0"]["ends"][0]
    (hinge,) = (row for row in sheets(content)["RelConnectsStructuralMember"] if row["Name"] == "D1 begin")
    across = krigtruss.stiffness("120x120x5", "60x60x4", 45)
    assert hinge["Stiffness Fiy [MNm/rad]"] == pytest.approx(across["S_ini"] / 1000, rel=1e-3)
    assert hinge["Stiffness X [MN/m]"] == pytest.approx(end["C_ini"])
    assert [hinge[key] for key in ("ux", "uy", "uz", "fix", "fiy", "fiz")] == [
        "Flexible",
        *["Rigid"] * 3,
        "Flexible",
        "Flexible",
    ]


def test_sections_stand_as_they_are_named(truss):
    sections = {"top": "VKR 100x150x8", "bottom": "IPE 200", "braces": "CHS 60.3x4"}
    book = sheets(exported(truss(sections=sections, steel={"chords": "S420"}), "saf").content)
    top, bottom, brace = book["StructuralCrossSection"]
    assert (top["Shape"], top["Parameters [mm]"]) == ("Tube", "100; 150; 8; 12; 8")
    assert (top["Iy [m4]"], top["Iz [m4]"]) == pytest.approx((569e-8, 1087e-8), rel=2e-3)  # EN 10210-2
    assert (bottom["Cross-section type"], bottom["Profile"], bottom["Form code"]) == (
        "Manufactured",
        "IPE200",
        1,
    )
    assert (brace["Shape"], brace["Parameters [mm]"], brace["Material"]) == ("Pipe", "60.3; 4", "S355")
    assert [row["Quality"] for row in book["StructuralMaterial"]] == ["S420", "S420", "S355"]


def test_text_stays_text(example):
    data = example("custom") | {
        "name": "=1+1",
        "project": {"number": "007", "site": "@x\x07", "designer": "#N/A"},
    }
    data["loads"][0]["name"] = '=HYPERLINK("x")'
    data["truss"]["nodes"][4]["id"] = data["truss"]["members"][3]["end"] = data["loads"][2]["at"] = "a;b"
    content, notes, _ = exported(data, "saf")
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    book = sheets(content)
    assert (book["Project"]["Name"], book["Project"]["Project nr"], book["Model"]["Owner"]) == (
        "=1+1",
        "007",
        "#N/A",
    )
    assert book["StructuralCurveMember"][3]["Nodes"] == "D; a,b" and "'a;b' is 'a,b'" in " ".join(notes)


def test_a_failing_design_is_exported_and_says_so(cli, truss, tmp_path):
    file, out = tmp_path / "weak.toml", tmp_path / "weak.xlsx"
    file.write_text(tomli_w.dumps(truss(sections={"chords": "60x60x3", "braces": "40x40x3"})))
    run = cli("export", file, "--out", out)
    book = sheets(out.read_bytes())
    assert run.status == 1 and run.out.startswith("FAILS") and "FAILS" in book["Model"]["Status"]
    for text in (run.out, book["Model"]["Description"], str(book["krigtruss notes"])):
        assert "cannot couple one brace to its neighbour" in text


def test_refusals_write_nothing(cli, truss, tmp_path):
    sizes, file = tmp_path / "sizes.xlsx", tmp_path / "t.toml"
    sizes.write_bytes(b"mine")
    file.write_text(tomli_w.dumps(truss(catalogue={"file": "sizes.xlsx"})))
    for source, out, cause in [
        (
            ROOT / "examples" / "roof.toml",
            "a.xlsx",
            "'TC1' is not chosen yet, so there is no design to export",
        ),
        (file, "a.ifc", "must end in .xlsx"),
        (file, "sizes.xlsx", "is also an input"),
    ]:
        run = cli("export", source, "--out", tmp_path / out)
        assert run.status == 2 and cause in run.err
    assert sorted(tmp_path.iterdir()) == [sizes, file] and sizes.read_bytes() == b"mine"
