"""Curves as laboratories and solvers write them."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from places import FIXTURES

import krigtruss
from steelwork.curves import Curve, read_curve
from steelwork.zeroing import zeroed

CASES = FIXTURES / "tables"


def load(x):
    """100 kN/mm, then 5 kN/mm; 117.5 kN at 4.5 mm."""
    return 5 * x + 95 * x / (1 + x**8) ** (1 / 8)


def figures(result):
    return result["initial_stiffness"], result["ultimate_resistance"]


def read(x, y, **options):
    found = read_curve(zeroed(Curve(x, y), 4.5, **options).curve, 4.5)
    return found.initial, found.ultimate


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("curve_unit_suffix.csv", "from N to kN"),
        ("curve_no_units.rpt", "warning: column 'RF2' has no unit: taken as N"),
        ("curve_slack.csv", "removed 0.5 mm of seating"),
        ("curve_unzeroed.csv", "first reading, 2 mm"),
        ("curve_kips.csv", "from kips to kN"),
        ("curve_repeated_header.dat", "(lines 22, 23): the header again"),
    ],
)
def test_the_same_curve_in_other_forms_reads_the_same_and_says_how(cli, name, note):
    assert figures(krigtruss.curve(CASES / name, b0=150)) == pytest.approx((100, 117.5), rel=1e-3)
    assert note in cli("curve", CASES / name, "--b0", 150).out


def test_a_clean_curve_needs_no_note():
    assert krigtruss.curve(CASES / "curve.csv", b0=150)["notes"] == []


def test_degrees_are_converted():
    assert krigtruss.curve(CASES / "curve_degrees.csv", b0=150, h1=90)["initial_stiffness"] == pytest.approx(
        225, rel=1e-4
    )


def test_options_overrule_what_is_assumed(cli):
    given = cli("curve", CASES / "curve_no_units.rpt", "--b0", 150, "--unit", "RF2=lbf", "--json").json()
    assert given["initial_stiffness"] == pytest.approx(444.82, rel=1e-4)
    assert krigtruss.curve(CASES / "curve_slack.csv", b0=150, zero=False)["initial_stiffness"] < 30


@given(
    shift=st.floats(-50, 50),
    tare=st.floats(-30, 30),
    slack=st.floats(0, 3),
    toe=st.floats(0, 12),
    signs=st.tuples(*[st.sampled_from([1, -1])] * 2),
    count=st.sampled_from([120, 2000]),
)
def test_offsets_slack_and_a_soft_toe_change_nothing(shift, tare, slack, toe, signs, count):
    # Offsets that put the first reading on the elastic line cannot be told from a real load.
    assume(slack > 0.1 or not 0 < signs[0] * shift < 1 or signs[1] * tare <= 0)
    x = np.linspace(0, 8, count)
    y = load(x)
    x = np.append(0, x + slack + 0.3 * np.minimum(y / (toe + 1e-9), 1) * (toe > 0))
    assert read(signs[0] * x + shift, signs[1] * np.append(0, y) + tare) == pytest.approx(
        (100, 117.5), rel=0.02
    )


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("slack", [0, 0.6])
def test_noise_is_no_seating_and_hides_none(seed, slack):
    x, random = np.linspace(0, 9, 1500), np.random.default_rng(seed)
    noisy = x + random.normal(0, 0.003, 1500), load(np.maximum(x - slack, 0)) + random.normal(0, 0.3, 1500)
    assert read(*noisy) == pytest.approx((100, 117.5), rel=0.04)


@pytest.mark.parametrize("first", [0.01, 0.1, 0.3, 0.6])
@pytest.mark.parametrize("step", [0.05, 0.3, 0.6])
def test_a_solvers_curve_without_its_origin_is_not_moved(first, step):
    x = np.arange(first, 8, step)
    done = zeroed(Curve(x, load(x)), 4.5)
    assert (done.deformation_offset, done.load_offset, done.seating) == (0, 0, 0)


def test_offsets_that_line_up_with_the_slack_are_no_real_load():
    x = np.linspace(0, 9, 181)
    assert read(x + 1, load(np.maximum(x - 0.8, 0)) + 20) == pytest.approx((100, 117.5), rel=1e-3)


def test_a_first_load_is_an_offset_unless_it_is_called_a_preload():
    x = np.linspace(0.1, 8, 80)
    assert read(x - 0.1, load(x)) == pytest.approx((100, 108), rel=1e-3)
    assert read(x - 0.1, load(x), preload=True) == pytest.approx((100, 117.5), rel=1e-3)


@pytest.mark.parametrize(
    ("header", "scales", "options"),
    [
        ("Extension/mm,Force/N", (1, 1e3), {}),
        ("Stroke (inches),Load (lbs)", (1 / 25.4, 1e3 / 4.448222), {}),
        ("disp_m,load_kgf", (1e-3, 1e3 / 9.80665), {}),
        ("U2,RF2", (-1e-3, -1e3), {}),
        ("Weg,Kraft", (0.1, 1), {"columns": {"deformation": "Weg", "load": "Kraft"}, "units": "Weg=cm"}),
        ("a,b", (1, 1e-3), {"deformation": "a", "load": "b", "units": {"b": "MN"}}),
    ],
)
def test_other_names_and_units(tmp_path, header, scales, options):
    x = np.linspace(0, 8, 81)
    np.savetxt(
        tmp_path / "c.csv", np.column_stack([x, load(x)]) * scales, delimiter=",", header=header, comments=""
    )
    assert figures(krigtruss.curve(tmp_path / "c.csv", b0=150, **options)) == pytest.approx(
        (100, 117.5), rel=1e-3
    )


def test_one_specimen_of_several_with_a_missed_reading_and_an_unloading(tmp_path):
    x = np.linspace(0, 8, 81)
    rows = [f"{name},{u},{scale * load(u)}" for name, scale in (("A", 2), ("B", 1)) for u in x]
    rows[120:120] = ["B,3.85,", "B,3.2,50"]
    (tmp_path / "c.csv").write_text("\n".join(["specimen,u_mm,F_kN", *rows]))
    found = krigtruss.curve(tmp_path / "c.csv", b0=150, where={"specimen": "B"})
    assert figures(found) == pytest.approx((100, 117.5), rel=1e-3)
    for note in ("81 rows (lines 2 to 82)", "(line 122): a reading is missing", "passed over 1 of 82"):
        assert note in " ".join(found["notes"])


X = np.linspace(0, 8, 81)


@pytest.fixture
def curve(write):
    def read_file(x, y, header=("u [mm]", "F [kN]"), **options):
        path = write(dict(zip(header, (np.asarray(x).tolist(), np.asarray(y).tolist()), strict=True)))
        found = krigtruss.curve(path, b0=150, **options)
        return found, " ".join(found["notes"])

    return read_file


@pytest.mark.parametrize("at", [2, 20, 45])
@pytest.mark.parametrize(("gauge", "value"), [(0, 9999), (0, 7.0), (1, -9999), (1, 300), (1, 0)])
def test_a_false_reading_is_left_out_by_line(curve, gauge, value, at):
    readings = np.array([X, load(X)])
    readings[gauge, at] = value
    found, notes = curve(*readings)
    assert figures(found) == pytest.approx((100, 117.5), rel=1e-3) and f"1 row (line {at + 2})" in notes


def test_a_sharp_peak_is_no_false_reading(curve):
    found, notes = curve(X, np.where(X <= 1, 100 * X, 30))
    assert figures(found) == pytest.approx((100, 100)) and notes == ""


def test_a_loop_at_the_limit_makes_no_peak(curve):
    x = np.r_[X[:43], 4.21, 4, 3.5, 3.2, 3.6, 4, 4.3, 4.5, 4.7, X[49:]]
    found, notes = curve(x, np.r_[load(X[:43]), 105, 85, 35, 2, 38, 72, 95, 106, 115, load(X[49:])])
    assert figures(found) == pytest.approx((100, 117.5), rel=1e-3) and "(lines 45 to 53)" in notes


def test_a_loop_hides_no_real_peak(curve):
    x = np.r_[X[:21], 1.5, 1, 1.5, X[21:]]
    found, _ = curve(x, np.r_[load(X[:21]), 55, 5, 55, 100 - 5 * X[21:]])
    assert found["ultimate_rule"] == "peak load" and figures(found) == pytest.approx((100, 105), rel=1e-3)


@pytest.mark.parametrize(
    ("x", "y", "note"),
    [
        (np.r_[X[:40], X], np.r_[load(X[:40]) / 2, load(X)], "40 rows (lines 2 to 41): the curve starts"),
        (X[::-1], load(X[::-1]), "from the last to the first"),
        (np.r_[X, 8 - 3 * X], np.r_[load(X), 0 * X], "(lines 83 to 163)"),
        (
            np.r_[X[:21], -X[:21], X, -1.1 * X],
            np.r_[load(X[:21]), -load(X[:21]), load(X), -load(X) / 2],
            "both",
        ),
    ],
    ids=["two specimens", "backwards", "the crosshead returns", "cyclic"],
)
def test_the_first_loading_is_found_in_a_longer_record(curve, x, y, note):
    found, notes = curve(x, y)
    assert figures(found) == pytest.approx((100, 117.5), rel=1e-3) and note in notes


@pytest.mark.parametrize(
    ("header", "scales"),
    [
        (("Disp (in)", "Load"), (1 / 25.4, 1 / 4.448222)),
        (("Disp (in)", "Load"), (1 / 25.4, 1e3 / 4.448222)),
        (("Disp", "Load (kips)"), (1 / 25.4, 1 / 4.448222)),
        (("U:U2 PI: BRACE N: 1", "RF:RF2 PI: BRACE N: 1"), (-1, 1e3)),
    ],
)
def test_a_missing_unit_goes_with_the_other_column_or_the_joint(curve, header, scales):
    found, notes = curve(X * scales[0], load(X) * scales[1], header)
    assert figures(found) == pytest.approx((100, 117.5), rel=1e-3) and "warning: column" in notes


def test_a_test_that_was_stopped_and_an_idle_angle_are_told(curve):
    assert "ends at its peak" in curve(np.r_[X[:31], 3.01], np.r_[load(X[:31]), 0])[1]
    assert "the angle changed nothing" in curve(X, load(X), angle=45)[1]
