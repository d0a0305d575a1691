"""Tables as solvers, laboratories and spreadsheets lay them out, and the tables that follow a training."""

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook
from places import FIXTURES

import krigtruss
from steelwork.errors import InputError
from steelwork.userfiles.choices import as_chosen
from steelwork.userfiles.header_units import factor
from steelwork.userfiles.headers import heading
from steelwork.userfiles.tables import parse_table, to_workbook
from surrogate.tables.columns import read_joints
from surrogate.tables.samples import training_samples

ROWS = "2,0.3,5000\n3,0.31,7000\n4,0.29,9000\n"


def table(text):
    return parse_table(text.encode(), name="t.csv")


@pytest.mark.parametrize(
    ("header", "to", "scale"),
    [
        ("Load (N) ch1", "kN", 1e-3),
        ("Load (N).1", "kN", 1e-3),
        ("F {kN}", "N", 1e3),
        ("F (in kN)", "N", 1e3),
        ("LoadKN", "N", 1e3),
        ("force_kN_2", "N", 1e3),
        ("b0mm", "m", 1e-3),
        ("Load (t)", "kN", 9.80665),
        ("Load (kg)", "N", 9.80665),
        ("mass [t]", "kg", 1e3),
        ("F [mN]", "N", 1e-3),
        ("F [кН]", "N", 1e3),
        ("M [k-ft]", "kNm", 1.355818),
        ("M [N×m]", "kNm", 1e-3),
        ("S (kNm/(rad))", "Nm/rad", 1e3),
        ("p [ksf]", "kPa", 47.88026),
        ("f [kg/cm2]", "MPa", 0.0980665),
        ("f [N/sq.mm]", "MPa", 1),
        ("rho [kg m^-3]", "t/mm3", 1e-12),
        ("strain [µε]", "%", 1e-4),
    ],
)
def test_more_spellings_of_units(header, to, scale):
    assert factor(heading(header).unit, to) == pytest.approx(scale)


def test_a_stored_unit_may_still_have_its_preposition():
    assert factor("N", "in kN") == 1e-3 and factor("in lb", "lbf in") == 1


@pytest.mark.parametrize("header", ["load at 3 mm", "drift_per_kN", "E_kin", "b_t", "f(t)", "F3mm", "u(N)/L"])
def test_what_only_looks_like_a_unit_is_none(header):
    assert heading(header).unit is None


def test_a_word_in_brackets_tells_two_columns_apart():
    read = table("t (flange),t (web),y\n1,2,3\n")
    assert [column.name for column in read.columns] == ["t (flange)", "t (web)", "y"]


LAYOUTS = {
    "the unit 1": "L,nu,F\nm,1,N\n" + ROWS,
    "units in a comment": "L,nu,F\n# m,-,N\n" + ROWS,
    "both in comments": "# L,nu,F\n# m,-,N\n" + ROWS,
    "units above": "m,-,N\nL,nu,F\n" + ROWS,
    "more rows of header": "L,nu,F\nm,-,N\nspan,ratio,load\nfloat,float,float\n" + ROWS,
    "numbered columns": "L [m],nu,F [N]\n(1),(2),(3)\n" + ROWS,
    "units change": "L,nu,F\nm,-,N\n2,0.3,5000\nmm,-,kN\n3000,0.31,7\n4000,0.29,9\n",
    "fixed width": "L    nu    F\nm          N\n2    0.3   5000\n3    0.31  7000\n4    0.29  9000\n",
    "a column of units": "L_m,nu,F,unit\n2,0.3,5,kN\n3,0.31,7000,N\n4,0.29,9,kN\n",
    "a named column of units": "F unit,L_m,nu,F\nkN,2,0.3,5\nN,3,0.31,7000\nkN,4,0.29,9\n",
    "one cell with a unit": "L [m],nu,F [N]\n2,0.3,5000\n3000 mm,0.31,7000\n4,0.29,9000\n",
    "figures above": "E,rho,g\n210000,7850,9.81\nL_m,nu,F_N\n" + ROWS,
    "a title of figures": "Tube,150,8\nL_m,nu,F_N\n" + ROWS,
    "a table below": "L_m,nu,F_N\n" + ROWS + "size,nodes,error\n5,1000,0.1\n2.5,8000,0.02\n",
    "statistics": "id,L_m,F_N\nA,2,5000\nB,3,7000\nC,4,9000\nMean value,3,7000\nC.o.V. (%),33,29\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_table_reads_the_same_however_it_is_laid_out(layout):
    read = table(LAYOUTS[layout])
    assert read.numbers("L", "mm").tolist() == [2000, 3000, 4000]
    assert read.numbers("F", "kN").tolist() == [5, 7, 9]


def test_the_lines_of_another_table_are_named():
    assert table(LAYOUTS["a table below"]).notes == (
        "warning: skipped 3 lines (lines 5, 6, 7): another table, with other columns",
    )


@pytest.mark.parametrize("row", ["A2,failed,failed", "A2,2,did not converge", "Series B,,", "id,L,F"])
def test_words_among_the_rows_start_no_other_table(row):
    read = table(f"id,L,F\nA0,,\nA1,1,5\n{row}\nA3,3,7\n")
    assert {3, 5} <= set(read.lines)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("L h F\nmm kN\n100 20 3\n", "line 2 has 2 units for 3 columns"),
        ("L,F\n2 m,1\n1500 mm,2\n1.7,3\n", "line 4, column 'L': 1.7 has no unit"),
        ("L,F,unit\n1,2,kN\n2,3,mm\n", "line 3, column 'F': cannot convert 'mm' to kN"),
    ],
)
def test_units_that_cannot_be_placed_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        table(text)


def test_one_letter_of_another_encoding_spoils_no_other():
    read = parse_table("a [µm],b [°],c\n1,2,ä\n3,4,".encode() + "ä".encode("cp1252"), name="t.csv")
    assert read.column("a").unit == "µm" and read.column("c").cells == ("ä", "ä")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("b0,t0,b1\n6,0.25,4\n12,0.5,8\n", "'b0' looks like inches"),
        ("b0_in,t0,b1_in\n6,0.25,4\n", "'t0' looks like inches"),
        ("b0,t0,b1,fy\n150,8,100,50\n", "'fy' looks like ksi"),
    ],
)
def test_joints_in_unmarked_inches_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_joints(table(text))


def test_a_column_without_a_unit_among_inches_gets_a_warning():
    (found,) = training_samples(table("b0_in,t0_in,b1,S_ini\n6,0.25,4,900\n"), ["S_ini"])
    warnings = " ".join(note for note in found.notes if note.startswith("warning"))
    assert "no unit for b1: taken as mm" in warnings and "'S_ini' has no unit: taken as kNm/rad" in warnings


def test_options_that_could_do_nothing_say_so():
    read = table("L,h,end\n1,2,fixed\n")
    assert "'mtr' of L is not known" in as_chosen(read, units="L=mtr").notes[0]
    assert as_chosen(read, columns="span [m]=L").numbers("span", "mm").tolist() == [1000]
    for units, cause in (("end=m", "no numbers to be in m"), ("L=m,h=m,kN", "'kN' is not of the form")):
        with pytest.raises(InputError, match=cause):
            as_chosen(read, units=units)


def test_two_tables_must_have_their_runs_in_one_order():
    inputs = table("run,L\n1,10\n2,20\n")
    assert [c.name for c in inputs.beside(table("run,y\n1.0,5\n2.0,6\n")).columns] == ["run", "L", "y"]
    assert "warning: t.csv: line 3 has run 3" in inputs.beside(table("run,y\n1,5\n3,6\n")).notes[0]
    with pytest.raises(InputError, match=r"line 2 has run 2, but line 2 of .* has 1"):
        inputs.beside(table("run,y\n2,6\n1,5\n"))


@pytest.fixture(scope="module")
def beams(tmp_path_factory):
    """A pinned beam of 2,000 by 100 mm deflects by 8 mm, and a fixed one by 2 mm."""
    out = tmp_path_factory.mktemp("exports") / "beams.ktm"
    krigtruss.train(FIXTURES / "tables" / "category.csv", target="deflection", out=out)
    return out


def test_a_later_table_is_told_what_the_model_ignores_and_in_which_unit_it_answers(beams):
    rows = table("Specimen,L_m,h_cm,support,E,grade,deflection_in\nA,2,10,pinned,70,S460,0.315\n")
    predicted, checked = krigtruss.predict(beams, rows), krigtruss.validate(beams, rows)
    assert predicted["rows"][0][-4] == pytest.approx(8, rel=1e-3) and checked["max_error"] < 1e-3
    assert "the predictions are in the model's units: deflection in mm" in predicted["notes"]
    for notes in (predicted["notes"], checked["notes"]):
        assert "columns that beams takes no account of: E, grade" in notes


def test_a_missing_grade_is_named_by_its_own_line():
    joint = "150,150,8,100,100,8,90"
    with pytest.raises(InputError, match="line 3, column 'grade': needs a grade"):
        krigtruss.predict("y-resistance", table(f"b0,h0,t0,b1,h1,t1,angle,grade\n{joint},S355\n{joint},\n"))


def test_a_sheet_and_a_second_table_of_results_can_be_chosen(beams, cli, tmp_path):
    book, path, results = Workbook(), tmp_path / "runs.xlsx", tmp_path / "results.csv"
    book.active.append(["L", "h", "support"])
    for length in range(1500, 2500, 100):
        book.active.append([length, 90, "pinned"])
    checks = book.create_sheet("Checks")
    for row in (["L", "h", "support"], [2000, 100, "fixed"], [2000, 80, "fixed"]):
        checks.append(row)
    book.save(path)
    results.write_text("deflection\n2\n3.90625\n")
    predicted = cli("predict", beams, path, "--sheet", "checks", "--json").json()["rows"]
    assert [row[3] for row in predicted] == pytest.approx([2, 3.90625], rel=1e-3)
    options = ("--sheet", "Checks", "--outputs", results, "--json")
    assert cli("validate", beams, path, *options).json()["max_error"] < 1e-3
    assert cli("update", beams, path, *options, "--out", tmp_path / "new.ktm").json()["added"] == 2
    for command in (("train", "--target", "h", "--out", tmp_path / "m.ktm"), ("curve", "--b0", 100)):
        assert "no sheet 'x'; it has Sheet, Checks" in cli(*command, path, "--sheet", "x").err
    assert "not a workbook" in cli("predict", beams, results, "--sheet", "Checks").err


def test_suggestions_for_a_spreadsheet_are_a_workbook(beams, tmp_path):
    found = krigtruss.suggest(beams, 2, out=tmp_path / "next.xlsx")
    assert list(map(list, load_workbook(tmp_path / "next.xlsx").active.values))[1:] == found["rows"]
    (tmp_path / "text.xlsx").write_bytes(to_workbook(["=1+1"], []))
    assert load_workbook(tmp_path / "text.xlsx").active["A1"].data_type == "s"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"where": "support!=pined"}, "did you mean 'pinned'"),
        ({"columns": "L=h"}, "two columns would be named h"),
        ({"columns": "Span=L"}, "comes first: L=Span"),
        ({"units": "L=kN"}, "L is in mm"),
    ],
)
def test_a_wrong_option_of_suggest_is_refused(beams, options, cause):
    with pytest.raises(InputError, match=cause):
        krigtruss.suggest(beams, 2, **options)


@pytest.mark.parametrize("given", [{"L": [1]}, [[1, 2]], np.ones((2, 2))])
def test_what_is_no_file_is_refused(beams, given):
    with pytest.raises(InputError, match="must be the name of a file"):
        krigtruss.predict(beams, given)
