"""The drawing, read back with ezdxf and measured."""

import io
import subprocess
import sys

import ezdxf
import numpy as np
import pytest

from krigtruss.api.exchange import exported


def drawn(data):
    content, notes, result = exported(data, "dxf")
    document = ezdxf.read(io.StringIO(content.decode()))
    audit = document.audit()
    assert not audit.errors and not audit.fixes and document.header["$INSUNITS"] == 4
    return document.modelspace(), notes, result


def outlines(space, layer):
    return [
        np.array([complex(*xy) for xy in line.get_points("xy")])
        for line in space.query(f"LWPOLYLINE[layer=='{layer}']")
    ]


def off(point, outline):
    """The distance from a point to a closed outline."""
    edges = np.roll(outline, -1) - outline
    return np.abs(outline + edges * np.clip(((point - outline) / edges).real, 0, 1) - point).min()


def test_a_warren_truss_is_to_scale(truss):
    space, _, result = drawn(truss(gaps={"B0": 40}))
    top, bottom = outlines(space, "CHORDS")
    assert sorted(top.real) == pytest.approx([0, 0, 12000, 12000]) and set(top.imag) == {1440, 1560}
    braces = outlines(space, "BRACES")
    for brace in braces:
        assert sorted(brace.imag) == pytest.approx([50, 50, 1440, 1440])
        assert abs(((brace[1] - brace[0]) / np.sign(brace[3] - brace[0])).imag) == pytest.approx(60)
    feet = [brace[brace.imag < 100].real for brace in braces]
    assert feet[1].min() - feet[0].max() == pytest.approx(40) and bottom.real.min() == pytest.approx(
        feet[0].min()
    )
    sizes = {
        layer: [round(one.get_measurement()) for one in space.query(f"DIMENSION[layer=='{layer}']")]
        for layer in ("DIMENSIONS", "GAPS")
    }
    assert set(sizes["DIMENSIONS"]) == {3000, 12000, 1500} and 40 in sizes["GAPS"] and len(sizes["GAPS"]) == 7
    texts = [one.dxf.text for one in space.query("TEXT")]
    assert {"TC1 120x120x5", "D8 60x60x4", "B0"} <= set(texts) and any(
        text.startswith("gap 40, e ") for text in texts
    )
    assert len(space.query("LINE[layer=='AXES']")) == len(result["members"])


@pytest.mark.parametrize("name", ["roof", "snow-and-wind", "fink", "vierendeel"])
def test_every_brace_ends_on_a_chord_and_has_the_length_of_the_cutting_list(example, name):
    space, notes, result = drawn(example(name))
    chords = outlines(space, "CHORDS")
    for brace, cut in zip(outlines(space, "BRACES"), result["cutting"], strict=True):
        assert max(min(off(point, chord) for chord in chords) for point in brace) < 1e-3
        along = np.sign(complex(*cut["ends"][1]["face"]) - complex(*cut["ends"][0]["face"]))
        if len(brace) == 4:
            assert np.ptp((brace / along).real) == pytest.approx(cut["overall"], abs=0.01)
    assert len(notes) == 1


def test_the_eaves_show_the_chord_that_the_check_seats(example, by_id):
    for top, bottom in (("140x80x5", "60x60x3"), ("60x60x3", "140x80x5")):
        data = example("fink") | {"sections": {"top": top, "bottom": bottom, "braces": "40x40x3"}}
        del data["truss"]["overhang"]
        space, _, result = drawn(data)
        rafter, _, tie = outlines(space, "CHORDS")
        seated, through = (tie, rafter) if bottom == "60x60x3" else (rafter, tie)
        assert by_id(result["joints"])["B0"]["braces"] == ["BC1" if seated is tie else "TC1"]
        assert max(off(point, through) for point in seated[:2]) < 1e-6


def test_the_drawing_says_what_fails_and_what_it_does_not_shape(truss):
    data = truss(designed_separately="T0", gaps={"B1": -30}, loads=[{"kind": "snow", "line_load": 90.0}])
    space, notes, _ = drawn(data | {"name": "50%%d ^J \\U+0041\nÄ"})
    texts = [one.dxf.text for one in space.query("TEXT[layer=='NOTES']")]
    assert texts[0] == "50%%%%%%d ^ J \\U+005CU+0041 Ä" and texts[1].startswith("The design FAILS")
    assert "braces at B1 are both" in notes[1] and "joints at T0 are not shaped" in notes[2]


def test_ezdxf_is_imported_only_to_draw():
    code = "import sys, krigtruss.api.exchange; sys.exit('ezdxf' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
