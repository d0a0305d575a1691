"""The committed FE rows: that the solver gives them, that they match other models, and what they cover."""

import pytest
from reference import rows as published

from steelwork.fe.joint import YJoint
from steelwork.sections import outer_radius
from surrogate.campaign.plan import read_campaign
from surrogate.campaign.runner import perform, resistance_cells
from surrogate.shipped import shipped
from surrogate.tables.text_rows import read_rows

DATA = shipped("training_data")
CAMPAIGNS = sorted(str(path.relative_to(DATA).with_suffix("")) for path in DATA.rglob("*.toml"))
SIZES = ("b0", "h0", "t0", "b1", "h1", "t1")


def samples(name):
    runs = {run.id: run for run in read_campaign(DATA / f"{name}.toml").runs()}
    rows = read_rows(DATA / f"{name}.csv")
    assert [row["run"] for row in rows] == list(runs)
    return [(runs[row["run"]], row) for row in rows]


def values(name):
    return {
        (run.joint, run.mesh): float(row[run.target]) for run, row in samples(name) if row["status"] == "ok"
    }


def joint_of(row, fy=None):
    return YJoint(*(getattr(row, size) for size in SIZES), getattr(row, "angle", 90), fy=fy)


@pytest.mark.parametrize("name", CAMPAIGNS)
def test_each_table_is_its_campaign_and_each_resistance_is_its_curve(name):
    for run, row in samples(name):
        assert row["status"] != "failed" or row["note"]
        if row.get("curve_load"):
            again = resistance_cells(run, row)
            assert again["status"] == row["status"]
            assert float(again[run.target] or 0) == pytest.approx(float(row[run.target] or 0), rel=1e-5)


@pytest.mark.parametrize(
    "name",
    ["y_stiffness", "y_stiffness_op", "y_stiffness_axial", "y_stiffness_fillet", "verification/mesh_bending"],
)
def test_the_solver_gives_the_committed_rows(name, need):
    need("ccx", "calculix-ccx")
    run, row = samples(name)[0]
    assert float(perform(run, 600)[run.target]) == pytest.approx(float(row[run.target]), rel=1e-3)


def test_stiffness_agrees_with_abaqus_and_with_another_calculix_model():
    ours = values("verification/stiffness")
    for row in published("y_joints_calculix"):
        assert ours[joint_of(row), "fine"] == pytest.approx(row.S_ini, rel=0.04)
    for row in published("abaqus_t_joints")[:5]:
        assert ours[joint_of(row), "fine"] == pytest.approx(row.S_ini, rel=0.05)


@pytest.mark.parametrize(("name", "target"), [("bending", "M_pl"), ("compression", "N_pl")])
def test_resistance_agrees_with_abaqus(name, target):
    ours = values(f"verification/{name}")
    for row in published("abaqus_t_joints")[:5]:
        assert ours[joint_of(row, row.fy), "medium"] == pytest.approx(getattr(row, target), rel=0.08)


def test_stiffness_converges_with_the_mesh():
    found = values("verification/mesh_stiffness")
    for joint in {joint for joint, _ in found}:
        coarse, medium, fine = (
            abs(found[joint, m] / found[joint, "finest"] - 1) for m in ("coarse", "medium", "fine")
        )
        assert coarse > medium > fine and fine < 0.025


def test_the_fine_mesh_gives_a_matrix_near_the_finest_even_at_the_least_gap():
    found = samples("verification/mesh_k_matrix")
    for joint in {run.joint for run, _ in found}:
        for term in ("F_N1_N1", "F_N2_N2", "F_M1_M1", "F_M2_M2"):
            *rough, best = (float(row[term]) for run, row in found if run.joint == joint)
            coarse, _, fine = (abs(value / best - 1) for value in rough)
            assert fine < min(coarse, 0.035)


@pytest.mark.parametrize(
    ("name", "training", "validation"),
    [("y_stiffness", 600, 100), ("y_resistance_axial", 120, 25), ("y_resistance_bending", 120, 25)],
)
def test_enough_samples_and_none_in_both_sets(name, training, validation):
    fitted, held_out = values(name), values(f"{name}_validation")
    assert len(fitted) >= training and len(held_out) >= validation and not fitted.keys() & held_out.keys()


def test_stiffness_samples_reach_every_edge_and_corner_radius():
    joints = [joint for joint, _ in values("y_stiffness")]
    measures = [(j.b1 / j.b0, j.b0 / j.t0, j.h0 / j.b0, j.h1 / j.b1, j.t1 / j.t0, j.angle) for j in joints]
    assert list(map(min, *measures)) == pytest.approx([0.25, 10, 0.5, 0.5, 0.25, 30])
    assert list(map(max, *measures)) == pytest.approx([1, 35, 2, 2, 1.25, 90])
    for walls in zip(*((j.t0, j.t1) for j in joints), strict=True):
        assert {round(outer_radius(t) / t, 1) for t in walls} == {2, 2.5, 3}
