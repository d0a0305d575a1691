"""The values that a truss takes from the surrogates are those of a query, in N and mm."""

from itertools import product

import numpy as np
import pytest

import krigtruss
from optimise.truss.offered_sections import OfferedSections
from optimise.truss.spec import load_truss
from optimise.truss.surrogates import EndValues, Surrogates, _Memo
from steelwork.catalogue import parse_section
from surrogate.prediction.matrices import flexibility, matrix_model, matrix_rows
from surrogate.prediction.modelfile import load_model

CHORD, BRACE, TINY = "150x150x6", "80x80x4", "25x25x2"
ANGLES = np.array([60.0, 45.0])


@pytest.fixture
def spec(truss):
    return lambda **more: load_truss(
        truss(sections={"chords": CHORD, "braces": [BRACE, TINY, CHORD]}, **more)
    )


@pytest.fixture
def values(spec):
    """The values, and two joints at 60°: one inside the models' domains and one outside."""

    def make(*models):
        offered = OfferedSections(spec())
        found = EndValues(Surrogates(spec(), models), offered, ANGLES, 355.0)
        numbers = [[offered.number[name] for name in pair] for pair in ((CHORD, CHORD), (BRACE, TINY))]
        return found, (found.angle_numbers[[0, 0]], *np.array(numbers))

    return make


def test_a_given_model_serves_its_own_targets_alone(spec):
    named = spec(surrogates={"models": ["y-stiffness-fillet"]})
    found = Surrogates(named, ["y-matrix", "k-matrix"])
    assert found.sources == {"S_ini": "y-stiffness-fillet", "F_Y": "y-matrix", "F_K": "k-matrix"}
    names = [found[target].name for target in ("S_ini", "C_ini", "F_Y", "F_K")]
    assert names == ["y-stiffness-fillet", "y-stiffness-axial", "y-matrix", "k-matrix"]
    with pytest.raises(krigtruss.InputError, match="predicts none"):
        Surrogates(named, ["plate-k-resistance"])


@pytest.mark.parametrize(
    ("target", "name", "unit"),
    [
        ("S_ini", "y-stiffness", 1e6),
        ("C_ini", "y-stiffness-axial", 1e3),
        ("N_pl", "y-resistance", 1e3),
        ("M_pl", "y-resistance", 1e6),
        ("S_op", "y-stiffness-op", 1e6),
    ],
)
def test_values_and_bounds_are_the_models(values, target, name, unit):
    found, joint = values()
    model = load_model(name)
    sizes = {"b0": 150, "h0": 150, "t0": 6, "b1": 80, "h1": 80, "t1": 4, "angle": 60, "fy": 355}
    asked = model.interval(**{key: size for key, size in sizes.items() if key in model.inputs})
    asked = asked[target] if isinstance(asked, dict) else asked
    for bound in ("value", "lower", "upper"):
        inside, outside = (
            found.out_of_plane(bound, *joint) if target == "S_op" else found.get(target, bound, *joint)
        )
        assert inside == pytest.approx(unit * getattr(asked, bound))
        if target.endswith("_ini"):
            assert 0 < outside < inside
        else:
            assert outside == (0 if target == "S_op" else np.inf)


def test_slip_comes_from_the_matrix_and_outside_its_domain_from_the_spring(values):
    found, joint = values()
    rows = matrix_rows(parse_section(CHORD), [parse_section(BRACE)], [60])
    expected = (
        flexibility(matrix_model(1), rows).value[0, 0, 0],
        1e-3 / krigtruss.stiffness(CHORD, TINY, 60)["C_ini"]["value"],
    )
    assert found.slip(*joint) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_joint_that_is_stiffer_than_its_beams_has_no_slip(values):
    found, (angle, chord, _) = values()
    rows = matrix_rows(parse_section(CHORD), [parse_section(CHORD)], [60])
    assert flexibility(matrix_model(1), rows).value[0, 0, 0] < 0
    assert (found.slip(angle, chord, chord) == 0).all()


def test_an_estimate_comes_with_its_interval(values):
    found, joint = values()
    estimate = found.estimate("S_ini", *joint)
    assert estimate.lower[0] < estimate.value[0] < estimate.upper[0]


def test_a_users_model_counts_as_its_ratio_to_the_shipped_one(values):
    found, joint = values("y-stiffness-fillet", "y-stiffness-axial")
    for target in ("S_ini", "C_ini"):
        ours = values()[0].get(target, "value", *joint)
        assert found.over_shipped(target, *joint) == pytest.approx(found.get(target, "value", *joint) / ours)
        assert values()[0].over_shipped(target, *joint) == 1


def test_the_table_computes_each_entry_once_however_it_grows():
    asked = []

    def compute(*numbers):
        asked.extend(zip(*numbers, strict=True))
        return np.array([1e4, 1e2, 1]) @ numbers

    table, every = _Memo(compute, 9, 20), np.array(list(product(range(9), range(20), range(20))))
    for count in (1, 30, 200, 3600, 3600):
        some = np.random.default_rng(count).permutation(every)[:count].T
        assert (table(*some) == np.array([1e4, 1e2, 1]) @ some).all()
    assert len(asked) == len(every)
