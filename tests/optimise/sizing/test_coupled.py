"""The search where braces and chords change each other's forces: in frames, and by the eigenvalue method."""

import tomllib

import pytest
from hard_searches import HALL
from optimum import small_problem

import krigtruss
from optimise.sizing.exhaustive import enumerate_optimum
from optimise.sizing.run import find_optimum
from optimise.truss.spec import load_truss
from optimise.truss.variants import Truss

HARD = {
    "a thin chord sheds its moment to the other": ("mixed", 42),
    "the same, with the posts unchanged": ("frames", 81),
    "a soft post sheds its moment to the next": ("frames", 39),
    "the first braces that pass are far too stiff": ("lateral", 36),
    "three sections, free bottom chord": ("lateral", 22),
    "a thin chord in a frame under uplift": ("lateral", 11),
}


def passes_afresh(result):
    return result["feasible"] and krigtruss.check(tomllib.loads(result["design_toml"]))["feasible"]


@pytest.mark.parametrize(("family", "number"), HARD.values(), ids=HARD)
def test_the_search_returns_the_enumerated_optimum(family, number):
    spec = small_problem(number, family)[1]
    result = krigtruss.optimise(spec)
    assert passes_afresh(result) and result["search"]["stopped"] == "finished"
    assert result["mass"] == pytest.approx(enumerate_optimum(Truss(spec))[0], rel=1e-9)


def test_the_search_beats_the_tutorial_s_own_design_of_the_hall():
    """Dozens of lighter chords carry their force here, and no braces can hold them."""
    braces = ["80x80x3", "80x80x4", "50x50x3", "60x60x3", "40x40x3", "40x40x3"]
    sections = {f"D{i}": name for i, name in enumerate([*braces, *braces[::-1]], 1)}
    given = krigtruss.check(HALL | {"sections": sections | {"top": "150x100x5", "bottom": "100x100x4"}})
    model, design = find_optimum(Truss(load_truss(HALL)), members_only=False).designs[0]
    found = {
        model.layout.member_ids[member]: model.offered.names[design[group]]
        for member, group in enumerate(model.variables.group_of)
    }
    result = krigtruss.check(HALL | {"sections": found})
    assert given["feasible"] and result["feasible"] and result["mass"] <= given["mass"]


def test_a_search_stopped_before_its_refining_resumes_to_the_same_design(tmp_path):
    spec, seen, storage = small_problem(36, "lateral")[1], [], tmp_path / "study.log"
    first = krigtruss.optimise(spec, storage=storage, progress=seen.append, stop=lambda: len(seen) >= 3)
    resumed = krigtruss.optimise(spec, storage=storage)
    assert resumed["sections"] == krigtruss.optimise(spec)["sections"]
    assert first["mass"] > resumed["mass"]
