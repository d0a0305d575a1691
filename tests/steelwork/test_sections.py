from math import pi

import numpy as np
import pytest
from reference import rows

from steelwork.catalogue import catalogue, parse_plate, parse_section
from steelwork.errors import InputError
from steelwork.grades import parse_grade
from steelwork.sections import Section, outer_radius


@pytest.mark.parametrize("row", rows("en1993_members"))
def test_properties_match_an_independent_integration(row):
    section = Section(row.h, row.b, row.t)
    assert pytest.approx(row.A_mm2, rel=1e-3) == section.A
    for name in ("Iy", "Iz"):
        assert getattr(section, name) == pytest.approx(getattr(row, f"{name}_mm4"), rel=1e-3)
    for name in ("Wel_y", "Wel_z", "Wpl_y", "Wpl_z"):
        assert getattr(section, name) == pytest.approx(getattr(row, f"{name}_mm3"), rel=1e-3)


def test_corner_radius_steps_after_6_and_10_mm():
    assert outer_radius(np.array([6, 6.3, 10, 12.5])).tolist() == [12, 15.75, 25, 37.5]


def test_round_tube_has_the_closed_form_properties():
    tube, d, bore = parse_section("CHS 168.3x8"), 168.3, 152.3
    expected = (pi * (d**2 - bore**2) / 4, pi * (d**4 - bore**4) / 64, (d**3 - bore**3) / 6, pi * d)
    assert (tube.A, tube.Iy, tube.Wpl_z, tube.perimeter) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "expected"),  # section tables: cm², cm⁴, cm⁴, cm³, cm²
    [
        ("IPE 270", (45.9, 5790, 420, 484, 22.1)),
        ("HEA 200", (53.8, 3692, 1336, 429.5, 18.08)),
        ("HE 300 B", (149.1, 25170, 8563, 1869, 47.43)),
    ],
)
def test_rolled_sections_match_the_tables(name, expected):
    s = parse_section(name)
    assert (s.A / 1e2, s.Iy / 1e4, s.Iz / 1e4, s.Wpl_y / 1e3, s.Av / 1e2) == pytest.approx(expected, rel=3e-3)


def test_torsion_weak_axis_and_surface_match_the_tables():
    s = parse_section("IPE 200")  # cm⁶, cm³, m²/m, kg/m
    found = s.Iw / 1e6, s.Wpl_z / 1e3, s.perimeter / 1e3, s.mass
    assert found == pytest.approx((12_990, 44.61, 0.768, 22.36), rel=1e-3)
    # Its three plates: (2·(100 − 0.63·8.5)·8.5³ + 183·5.6³)/3. The tables, with the roots, give 6.98 cm⁴.
    assert s.It == pytest.approx(49_462, rel=1e-4)
    # EN 10219-2 annex B, with Rc = 16: h = 540.53 mm, Ah = 17,444 mm² and It = t³·h/3 + 4·Ah²·t/h.
    box = parse_section("200x100x8")
    assert (box.It, box.perimeter) == pytest.approx((1811e4, 565.7), rel=3e-4)
    assert parse_section("CHS 168.3x8").It == pytest.approx(pi * (168.3**4 - 152.3**4) / 32)


@pytest.mark.parametrize(
    ("finish", "name", "Wt"),  # cm³, from the UK tables of the steelsnakes project (waynemaranga/steelsnakes)
    [
        ("hot-finished", "100x100x5", 81.8),
        ("hot-finished", "90x90x8", 90.5),
        ("hot-finished", "150x150x16", 467),
        ("hot-finished", "180x180x16", 724),
        ("hot-finished", "200x200x5", 362),
        ("cold-formed", "200x100x4", 142),
        ("cold-formed", "200x100x8", 250),
        ("cold-formed", "250x150x12.5", 704),
        ("cold-formed", "400x200x6", 877),
    ],
)
def test_the_torsion_modulus_is_that_of_en_10210_and_en_10219_to_the_last_digit(finish, name, Wt):
    assert float(f"{parse_section(name, finish=finish).Wt / 1e3:.3g}") == Wt


@pytest.mark.parametrize("family", ["SHS", "RHS", "CHS", "IPE", "HEA", "HEB"])
def test_catalogue_is_sorted_and_its_names_read_back(family):
    sections = catalogue(family, turned=True)
    assert (np.diff(sections.mass) >= -1e-6).all()
    assert [parse_section(one.name) for one in sections] == list(sections)


def test_default_catalogue_spans_40_to_400():
    sections = catalogue()
    assert (sections.b.min(), sections.h.max()) == (40, 400)


def test_a_selection_has_the_properties_of_its_sizes():
    picked = catalogue()[np.array([200, 3, 77])][:, None]
    assert picked.Iz.shape == (3, 1)
    assert picked.Iz == pytest.approx(Section(picked.h, picked.b, picked.t).Iz)
    assert pytest.approx(Section(200, 100, 5).A) == Section(np.array([100.0, 200.0]), 100.0, 5.0)[1].A
    grid = Section(np.array([100.0]), np.array([80.0, 90.0, 100.0]), np.array([5.0]))
    assert (len(grid), grid[2]) == (3, Section(100, 100, 5))


@pytest.mark.parametrize(
    "text", ["150x150x8", "150×150×8", "SHS 150x8", "shs150X150X8,0", " RHS 150 x 150 x 8 mm"]
)
def test_ways_to_write_a_section(text):
    assert parse_section(text) == Section(150, 150, 8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("100x100x60", "half the tube"),
        ("40x40x12", "corners"),
        ("0.15x0.15x0.008", "10 to 3000 mm"),
        ("150x150x-8", "at least"),
        ("150x150xnan", "not understood"),
        ("150x8", "do not fit"),
        ("SHS 150x100x8", "do not fit"),
        ("IPE 275", "IPE 270"),
        ("SSH 150x8", "did you mean 'SHS'"),
        ("9" * 200, "not a section"),
        (None, "not a section"),
    ],
)
def test_bad_sections_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_section(text)


def test_plates_are_written_width_first():
    assert parse_plate("plate 350x40").A == 14000
    assert parse_plate("plate 350x40").Iy == pytest.approx(350 * 40**3 / 12)
    with pytest.raises(InputError, match="width and then the thickness"):
        parse_plate("40x350")


def test_grades():
    assert (parse_grade("s355j2h").fu, parse_grade("S355MH").fu, parse_grade("S700").fy) == (510, 470, 700)
    assert parse_grade(parse_grade("S355NH").name).fu == 470
    with pytest.raises(InputError, match="unknown steel grade 'S960'"):
        parse_grade("S960")
