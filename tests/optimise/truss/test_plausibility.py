"""Exactly which faults and doubts the loads of a file raise."""

import pytest

from optimise.truss.layout import lay_out
from optimise.truss.load_placing import Placement
from optimise.truss.plausibility import review_loads
from optimise.truss.spec import load_truss


def line(kind, q, start=None, stop=None, **more):
    ends = {key: x for key, x in (("from", start), ("to", stop)) if x is not None}
    return {"kind": kind, "line_load": q} | ends | more


def point(kind, force, **more):
    return {"kind": kind, "point_load": force, "at": "T1"} | more


ROOF, SNOW = line("permanent", 3.0, name="roof"), line("snow", 4.0)
WINDS = [line("wind", 3.0, name="a", exclusive="w"), line("wind", -5.0, name="b", exclusive="w")]
UP, LESS, ALL_UP = "acts downwards", "lessens the other loads", "Every load acts upwards"


@pytest.fixture
def says(truss):
    def check(loads, faults, doubts, **more):
        spec = load_truss(truss(loads=loads, **{"self_weight": False} | more))
        found = review_loads(Placement(spec, lay_out(spec.truss, 1500, 4)))
        for texts, expected in ((found.faults, faults), (found.doubts, doubts)):
            assert len(texts) == len(expected), texts
            assert all(words in text for words, text in zip(expected, texts, strict=True)), texts

    return check


@pytest.mark.parametrize(
    ("loads", "faults", "doubts"),
    [
        ([ROOF, SNOW, line("wind", -9.0)], [], []),
        ([ROOF, line("snow", -1.0, upward=True)], [], []),
        ([line("snow", -1.0, upward=True)], [], []),
        ([line("snow", -1.0)], ["loads[1] ('snow') is -1 kN/m"], []),
        ([line("wind", -1.0)], [], [ALL_UP]),
        ([{"kind": "wind", "horizontal": 2.0, "at": "T1"}], [], []),
        ([ROOF, line("permanent", -3.0, name="opening")], [], [LESS]),
        ([ROOF, line("permanent", -3.5), SNOW], [UP], []),
        ([ROOF, point("permanent", -2.0)], [], ["loads[2]: its -2 kN lessens"]),
        ([SNOW, point("permanent", -2.0)], [UP], []),
        ([ROOF, point("imposed", -2.0)], [UP], []),
        ([SNOW, line("snow", -1.0)], [UP], []),
        ([SNOW, line("snow", -4.0, 0, 5000)], [], [LESS]),
        ([ROOF, line("snow", -1.0, 0, 5000)], [UP], []),
        ([line("snow", 4.0, 1000, 4000), line("snow", -1.0, 1000, 4000)], [], [LESS]),
        ([line("snow", 4.0, 1000, 4000), line("snow", -1.0, 1000, 5000)], [UP], []),
        ([line("snow", 4.0, 2000, 5000), line("snow", -1.0, 1000, 5000)], [UP], []),
        (
            [line("snow", 4.0, 0, 3000), line("snow", -1.0, 1000, 2000), line("snow", -1.0, 4000)],
            [UP],
            [LESS],
        ),
        ([line("wind", 3.0, name="w"), line("wind", -1.0, name="w")], [], ["cancel in part"]),
        ([line("wind", 3.0, name="w"), line("wind", 1.0, name="w")], [], []),
        ([line("wind", q, name="w") for q in (3.0, 2.0, -1.0)], [], ["cancel in part"]),
        ([WINDS[0], WINDS[1] | {"name": "a"}], ["'a' cancel"], []),
        ([*WINDS, WINDS[1] | {"name": "a"}], [], []),
        ([line("wind", q, exclusive="w") for q in (3.0, -5.0)], [], []),
        ([line("wind", q, exclusive="w") for q in (3.0, 2.0, -5.0)], [], ["one at a time"]),
        ([line("wind", 3.0, exclusive=tag) for tag in "vw"], [], []),
        ([line("wind", 3.0, name=name, exclusive="w") for name in "ab"], [], []),
        ([line("wind", 3.0, name=name, exclusive="w") for name in "aA"], [], ["spell them alike"]),
        ([line("wind", 3.0, name=name, exclusive=tag) for name, tag in ("av", "Aw")], [], []),
        ([line("wind", 3.0, name=name) for name in "aA"], [], []),
        ([SNOW, SNOW], [], []),
    ],
)
def test_loads(says, loads, faults, doubts):
    says(loads, faults, doubts)


def ultimate(name, **factors):
    return {"name": name, "factors": factors}


def service(name, **factors):
    return ultimate(name, **factors) | {"limit_state": "characteristic"}


@pytest.mark.parametrize(
    ("loads", "listed", "faults", "doubts"),
    [
        ([ROOF, SNOW], [ultimate("1", roof=1.35), ultimate("2", roof=1.35, snow=1.5)], [], []),
        ([ROOF, SNOW], [ultimate("1", roof=1.35, snow=0)], ["'snow' has the factor 0"], []),
        ([ROOF, SNOW | {"line_load": 0.0}], [ultimate("1", roof=1.35, snow=0)], [], []),
        (
            [ROOF, {"kind": "wind", "horizontal": 2.0, "at": "T1"}],
            [ultimate("1", roof=1.35, wind=0)],
            ["'wind' has the factor 0"],
            [],
        ),
        ([ROOF, SNOW], [ultimate("1", roof=1.35), ultimate("2", snow=1.5)], [], ["left out: '2' lacks it"]),
        (
            [ROOF, SNOW],
            [ultimate("1", roof=1.35, snow=1.5), service("2", roof=1, snow=0)],
            [],
            ["'snow' is left out: no characteristic"],
        ),
        ([ROOF, SNOW, SNOW | {"line_load": 0.0}], [ultimate("1", roof=1, snow=0)], ["'snow' has the"], []),
        (
            [ROOF, SNOW],
            [service("1", snow=1, roof=0), ultimate("2", roof=1.35), ultimate("3", snow=1.5)],
            [],
            ["'3' lacks it", "no characteristic"],
        ),
        (WINDS, [ultimate("1", a=1.5), ultimate("2", b=1.5)], [], []),
        (WINDS, [ultimate("1", a=1.5, b=1.5)], ["'1' has both 'a' and 'b'"], []),
        ([WINDS[0], WINDS[1] | {"exclusive": "v"}], [ultimate("1", a=1.5, b=1.5)], [], []),
    ],
)
def test_listed_combinations(says, loads, listed, faults, doubts):
    says(loads, faults, doubts, combinations=listed)


def test_a_self_weight_that_is_left_out_is_a_doubt_and_no_fault(says):
    listed = [ultimate("1", roof=1.35, **{"self-weight": 0})]
    says([ROOF], [], ["'self-weight' is left out: no ultimate"], combinations=listed, self_weight=True)
