import tomllib

import pytest
from places import ROOT

# Sections for the examples that leave them to the optimiser
_SECTIONS = {
    "roof": {"top": "140x80x5", "bottom": "100x80x4", "braces": "60x60x3"},
    "uplift": {"top": "150x150x6", "bottom": "120x120x5", "braces": "80x80x3"},
    "snow-and-wind": {"top": "140x80x5", "bottom": "120x80x4", "braces": "60x60x3"},
    "fink": {"top": "140x80x5", "bottom": "60x60x3", "braces": "40x40x3"},
    "vierendeel": {"chords": "150x150x6", "braces": "140x120x5"},
}


@pytest.fixture(scope="session")
def example():
    """A file of examples/ as a dictionary, with every section given."""

    def read(name):
        data = tomllib.loads((ROOT / "examples" / f"{name}.toml").read_text())
        return {"sections": _SECTIONS.get(name)} | data

    return read


@pytest.fixture
def awkward(truss):
    """Two spans on a spring, with patterns, a load past the end, and loads between nodes and on end posts."""
    return truss(
        span=None,
        spans=[6000, 6000],
        panels=3,
        height=1200,
        supported_on="bottom",
        end_posts="sloping",
        support_stiffness=[500, 20, 500],
        sections={"top": "120x80x5", "bottom": "HEA 140", "braces": "70x50x4"},
        restraint={"top": [3000, 4100], "bottom": "none"},
        loads=[
            {"name": "roof", "kind": "permanent", "line_load": 4.0},
            {"name": "eaves", "kind": "snow", "on": "bottom", "line_load": 3.0, "from": 9500, "to": 12800},
            {"name": "crowd", "kind": "imposed", "on": "bottom", "line_load": 5.0},
            {
                "name": "hoist",
                "kind": "design",
                "on": "bottom",
                "point_load": 9.0,
                "horizontal": 2.0,
                "at": 2700,
            },
        ],
    )
