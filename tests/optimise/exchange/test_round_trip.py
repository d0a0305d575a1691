"""Export and import keep the mass and the reactions."""

import io
import re
import tomllib

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from places import FIXTURES

import krigtruss
from krigtruss.api.exchange import exported
from optimise.exchange.from_saf import truss_from_saf


def as_another_program_saves_it(content):
    """Without krigtruss's own sheets, and with nothing that tells the roles."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    del book["krigtruss notes"], book["krigtruss settings"]
    for header, *cells in book["StructuralCurveMember"].columns:
        for cell in cells if header.value in ("Layer", "Type") else ():
            cell.value = None
    book.save(file := io.BytesIO())
    return file.getvalue()


def by_case(result):
    """The spans of a patterned load add up to it again."""
    found = {}
    for case in result["load_cases"]:
        name = re.sub(r", (span \d|the \w+ overhang)$", "", case["name"])
        for one in case["reactions"]:
            found[name, one["node"]] = found.get((name, one["node"]), 0) + complex(one["H"], one["R"])
    return found


def round_trip(data, change=bytes):
    content, _, before = exported(data, "saf")
    back = tomllib.loads(truss_from_saf(change(content), name="model.xlsx").text)
    after = krigtruss.check(back)
    assert after["mass"] == pytest.approx(before["mass"], rel=1e-6)
    largest = max(map(abs, by_case(before).values()))
    assert by_case(after) == pytest.approx(by_case(before), abs=1e-3 * largest)
    for old, new in zip(before["supports"], after["supports"], strict=True):
        for key in ("R_min", "R_max", "H_min", "H_max"):
            assert new[key] == pytest.approx(old[key], abs=3e-3 * largest)
    for key in ("id", "role", "section", "grade"):
        assert [one[key] for one in after["members"]] == [one[key] for one in before["members"]]
    return before, after, back


@pytest.mark.parametrize("name", ["roof", "uplift", "snow-and-wind", "fink", "vierendeel", "custom"])
def test_the_examples_come_back(example, name):
    before, after, _ = round_trip(example(name))
    assert after["deflection"] == pytest.approx(before["deflection"], rel=1e-4)
    assert [one["gaps"] for one in after["joints"]] == [
        pytest.approx(one["gaps"], abs=0.01) for one in before["joints"]
    ]
    assert [one["utilisation"] for one in after["joints"]] == pytest.approx(
        [one["utilisation"] for one in before["joints"]], rel=1e-3
    )
    assert after["utilisation"] == pytest.approx(before["utilisation"], rel=1e-3)
    unstated = [text for text in before["conditions"] if "needs bracing" in text]
    assert set(unstated) <= set(after["conditions"])


def test_assumed_restraints_do_not_become_facts(truss):
    def without_one(content):
        book = openpyxl.load_workbook(io.BytesIO(content))
        book["StructuralPointSupport"].delete_rows(4)
        book.save(file := io.BytesIO())
        return file.getvalue()

    assert round_trip(truss(restraint={"top": 4000}), without_one)[2]["restraint"] == {"top": "none"}
    assert round_trip(truss(restraint={"bottom": ["B1"]}), without_one)[2]["restraint"]["top"] == "none"


def test_patterns_springs_and_a_bracket_come_back(awkward):
    _, _, back = round_trip(awkward)
    assert back["restraint"] == {"top": ["T1", 4100], "bottom": "none"}


def test_gaps_come_back_from_the_eccentricities_alone(truss, by_id):
    _, after, _ = round_trip(truss(gaps={"B0": 90, "T1": -30}), as_another_program_saves_it)
    assert [by_id(after["joints"])[name]["gap"] for name in ("B0", "T1")] == [90, -30]


def test_what_saf_cannot_say_comes_back_from_the_settings(truss):
    springs = [{"on": "bottom", "at": ["B1"], "lateral": 2.5, "twist": 80.0}]
    restraint = {"top": ["T2"], "bottom": ["B1"], "method": "eigenvalue", "springs": springs}
    data = truss(
        joints="rigid",
        self_weight=False,
        deflection_limit=400,
        factors={"gamma_M1": 1.1},
        restraint=restraint,
        steel={"chords": "S355MH", "finish": "hot-finished"},
    )
    before, after, back = round_trip(data)
    assert back["restraint"] == restraint | {"supports": "fork"} and after["deflection_limit"] == 30
    assert after["utilisation"] == pytest.approx(before["utilisation"])
    assert after["alpha_cr"] == pytest.approx(before["alpha_cr"])


def test_a_workbook_with_the_first_format_of_settings_opens():
    back = tomllib.loads(truss_from_saf((FIXTURES / "saf_settings_v1.xlsx").read_bytes(), name="old").text)
    assert (back["truss"]["deflection_limit"], back["factors"], back["gaps"]) == (
        300,
        {"gamma_M1": 1.1},
        {"E": 20},
    )


@st.composite
def trusses(draw):
    def one_of(*options):
        return draw(st.sampled_from(options))

    span = draw(st.integers(8000, 13000))
    shape = one_of(
        {"layout": "warren", "pitch": 4},
        {"layout": "warren", "verticals": True, "overhang": 600},
        {"layout": "pratt", "pitch": 3, "roof": "mono-pitch", "supported_on": "bottom"},
        {"layout": "howe", "supported_on": "bottom", "end_posts": "sloping"},
        {"layout": "howe", "end_height": 0, "height": 2800},
        {"layout": "fink", "height": 2800, "overhang": 500},
        {"layout": "bowstring", "height": 2000},
        {"layout": "vierendeel"},
        {"layout": "warren", "spans": [span, 9000]},
    )
    loads = []
    for number in range(draw(st.integers(1, 3))):
        kind = one_of("permanent", "snow", "imposed", "wind", "design")
        size = draw(st.integers(1, 90)) / 10 * (one_of(1, -1) if kind == "wind" else 1)
        load = {"name": f"load {number}", "kind": kind, "on": one_of("top", "bottom")}
        if draw(st.booleans()):
            load |= {"point_load": size, "horizontal": one_of(0.0, 1.5), "at": draw(st.integers(3300, 4700))}
        else:
            start = draw(st.integers(-700, 5000))
            load |= {"line_load": size, "from": start, "to": start + draw(st.integers(1500, 9000))}
            load |= {"direction": one_of("vertical", "normal"), "at_nodes": draw(st.booleans())}
        loads.append(load)
    return {
        "truss": {"height": 1500, "panels": 4} | ({} if "spans" in shape else {"span": span}) | shape,
        "sections": {"top": one_of("140x100x5", "100x140x6"), "bottom": "100x100x5", "braces": "70x50x3"},
        "loads": loads,
    }


@settings(max_examples=12)
@given(trusses(), st.sampled_from([bytes, as_another_program_saves_it]))
def test_any_layout_and_load_comes_back(data, change):
    round_trip(data, change)
