"""Bad truss files get one line that names the cause; files as people save them read the same."""

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

import krigtruss
from optimise.truss.offered_sections import OfferedSections
from optimise.truss.spec import load_truss, parse_truss

LOAD = {"kind": "snow", "line_load": 5.0}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"span": 24}, "truss.span: must be at least 1000 mm, not 24; lengths are in mm"),
        ({"height": 2.4}, "truss.height: must be at least 100 mm"),
        ({"span": float("nan")}, "truss.span: must be a finite number"),
        ({"span": "24 m"}, "truss.span: must be a valid number"),
        ({"hieght": 1500, "height": None}, "truss.hieght: unknown key; did you mean 'height'?"),
        ({"overlap": True}, "it belongs under [rules]"),
        ({"layout": "waren"}, "did you mean 'warren'?"),
        ({"panels": 10**6}, "truss.panels: must be less than or equal to 120"),
        ({"panels": True}, "truss.panels"),
        ({"pitch": 20}, "the slope leaves"),
        ({"pitch": 2, "end_height": 1000}, "both set the slope"),
        ({"height": [1500, 1800]}, "not lists"),
        ({"steel": {"chords": "S999"}}, "steel.chords: unknown steel grade"),
        ({"sections": {"top": "100x100x60"}}, "thinner than half the tube"),
        ({"sections": {"topp": "100x100x5"}}, "did you mean 'top'?"),
        ({"sections": {"chords": "100x100x5"}}, "no single section is given for 'D1'"),
        ({"sections": {"braces": "IPE 200"}}, "must be a hollow section"),
        ({"groups": {"a": ["D1", "TC1"]}}, "mixes chords and braces"),
        ({"groups": {"a": ["D99"]}}, "there is no member 'D99'"),
        ({"gaps": {"T0": 20}}, "gaps.T0"),
        ({"restraint": {"top": 3}}, "lengths are in mm"),
        ({"rules": {"rule_set": "en2050"}}, "did you mean 'en2005'?"),
        ({"loads": None}, "loads: is missing"),
        ({"loads": LOAD}, "head each entry with [[loads]]"),
        (
            {"loads": [LOAD, {"kind": "snow", "lineload": 1}]},
            "loads[2].lineload: unknown key; did you mean 'line_load'?",
        ),
        ({"loads": [LOAD | {"line_load": float("inf")}]}, "loads[1].line_load"),
        ({"loads": [LOAD | {"to": 6}]}, "covers next to nothing"),
        ({"loads": [{"kind": "snow", "point_load": 5, "at": 6}]}, "looks like metres"),
        ({"loads": [{"kind": "snow", "point_load": 5, "at": 13000}]}, "off the top chord"),
        ({"loads": [{"kind": "snow", "point_load": 5, "at": "T99"}]}, "there is no node 'T99'"),
        ({"loads": [LOAD | {"name": str(i)} for i in range(40)]}, "more than 200 combinations"),
        ({"combinations": [{"name": "a", "factors": {"roof": 1.2}}]}, "needs a factor for 'self-weight'"),
        (
            {"combinations": [{"name": "a", "factors": {"self-weight": 1}}]},
            "'roof' is in no ultimate combination",
        ),
        ({"catalogue": {"file": "absent.csv"}}, "absent.csv: cannot be read"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, truss, tmp_path, changes, words):
    path = tmp_path / "bad.toml"
    path.write_text(tomli_w.dumps(truss(**changes)))
    run = cli("check", path, "--json")
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert words in run.err and "bad.toml" in run.err


def test_a_newer_format_is_refused(truss):
    with pytest.raises(krigtruss.InputError, match="format 2 is newer"):
        krigtruss.check(truss() | {"format": 2, "novelty": 1})


def test_files_can_be_forbidden(truss):
    with pytest.raises(krigtruss.InputError, match=r"catalogue\.file: files cannot be named"):
        parse_truss(tomli_w.dumps(truss(catalogue={"file": "a.csv"})), allow_files=False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_saved_on_windows_reads_the_same(truss, tmp_path, encoding):
    data = truss(sections={"top": "120×120×5"}) | {"name": "Größe"}
    (tmp_path / "a.toml").write_bytes(tomli_w.dumps(data).replace("\n", "\r\n").encode(encoding))
    assert load_truss(tmp_path / "a.toml").to_dict() == load_truss(data).to_dict()


@pytest.mark.parametrize(
    "text",
    [
        "h,b,t\n100,50,4\n60,60,2.5\n",
        "Our stock\n\nH [cm];B [cm];T [mm]\n10;5;4\n6;6;2,5\n",
        "Section,price\nRHS 100x50x4,3\nSHS 60x2.5,2\n",
        "name,shape,h_mm,b_mm,t_mm\nbig,RHS,100,50,4\nsmall,SHS,60,60,2.5\n",
    ],
)
def test_a_catalogue_table(truss, tmp_path, text):
    (tmp_path / "stock.csv").write_text(text)
    (tmp_path / "a.toml").write_text(tomli_w.dumps(truss(sections=None, catalogue={"file": "stock.csv"})))
    assert OfferedSections(load_truss(tmp_path / "a.toml")).names == ["60x60x2.5", "100x50x4"]


ANYTHING = st.one_of(
    st.floats(),
    st.integers(-5, 30),
    st.booleans(),
    st.text(max_size=3),
    st.lists(st.integers(0, 3000), max_size=2),
)


@given(
    st.sampled_from(
        ["span", "height", "end_height", "pitch", "panels", "deflection_limit", "layout", "loads", "gaps"]
    ),
    ANYTHING,
)
def test_any_value_gives_a_result_or_an_input_error(key, value):
    data = {
        "truss": {"span": 12000, "height": 1500, "panels": 4},
        "loads": [LOAD],
        "sections": {"chords": "120x120x5", "braces": "60x60x4"},
    }
    (data if key in ("loads", "gaps") else data["truss"])[key] = value
    try:
        assert 0 < krigtruss.check(data)["utilisation"] <= 999
    except krigtruss.InputError as error:
        assert "\n" not in str(error)


def test_a_row_that_the_section_table_skips_is_named_in_the_result(truss, tmp_path):
    table = tmp_path / "stock.csv"
    table.write_text("h,b,t\n120,120,5\n#100,100,5\n60,60,4\n")
    warnings = krigtruss.check(truss(catalogue={"file": str(table)}))["warnings"]
    assert any(text.startswith("The section table:") and "line 3" in text for text in warnings)
