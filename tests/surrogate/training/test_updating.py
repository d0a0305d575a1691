import tomllib

import numpy as np
import pytest

import krigtruss
from steelwork.userfiles.tables import read_table
from surrogate.campaign.plan import read_campaign
from surrogate.training.suggestions import candidate_rows, choose

SHALLOW = {"b0": 200, "h0": 200, "t0": 8, "b1": 110, "h1": 110, "t1": 6, "angle": 40}


def rows_where(fe_rows, keep, count, factor=1.0):
    columns = {name: values[keep][:count] for name, values in fe_rows.items()}
    return columns | {"S_ini": factor * columns["S_ini"]}


@pytest.fixture
def unseen_steep(fe_rows):
    steep = fe_rows["angle"] >= 50
    return steep & (np.cumsum(steep) > 100)


def test_update_learns_a_new_region_and_keeps_the_old_file(cli, write, tmp_path, fe_rows, steep_model):
    old = steep_model.read_bytes()
    table = write(rows_where(fe_rows, fe_rows["angle"] < 45, 110))
    result = cli("update", steep_model, table, "--out", tmp_path / "new.ktm", "--json").json()
    assert (result["rows"], result["added"], result["offset"]) == (210, 110, None)
    assert result["after"]["mean_error"] < result["before"]["mean_error"]
    assert steep_model.read_bytes() == old
    assert not krigtruss.load(steep_model).in_domain(**SHALLOW)
    assert krigtruss.load(tmp_path / "new.ktm").in_domain(**SHALLOW)
    assert "would be overwritten" in cli("update", steep_model, table, "--out", steep_model).err


def test_one_row_widens_the_domain_only_around_itself(fe_rows, steep_model):
    domain = krigtruss.load(steep_model).predictors["S_ini"].domain
    widened = domain.widened(np.array([list(SHALLOW.values())], float))
    others = [SHALLOW, SHALLOW | {"angle": 42}, SHALLOW | {"angle": 38}, SHALLOW | {"b1": 170, "h1": 170}]
    assert widened.contains(np.array([list(one.values()) for one in others])).tolist() == [
        True,
        True,
        False,
        False,
    ]


def test_one_row_and_many_rows_get_the_same_verdict(fe_rows, steep_model):
    rows = np.column_stack(list(fe_rows.values())[:7])
    domain = krigtruss.load(steep_model).predictors["S_ini"].domain.widened(rows[rows[:, 6] < 40][:6])
    inside = domain.contains(rows)
    assert 0.2 < inside.mean() < 0.9
    assert [domain.contains_one(row) for row in rows.tolist()] == inside.tolist()


@pytest.mark.parametrize(("align", "level"), [("none", 1.15), ("new", 1.15), ("old", 1.0)])
def test_an_offset_gives_a_model_of_one_level_and_says_which(
    write, tmp_path, fe_rows, steep_model, unseen_steep, align, level
):
    table = write(rows_where(fe_rows, unseen_steep, 30, factor=1.15))
    result = krigtruss.update(steep_model, table, out=tmp_path / "new.ktm", align=align)
    assert result["offset"]["factor"] == pytest.approx(1.15, abs=0.02)
    said = "brought to its level" if align == "old" else "follows the new rows"
    assert any(said in note and note.startswith("warning") == (align == "none") for note in result["notes"])
    others = unseen_steep & (np.cumsum(unseen_steep) > 30)
    met = krigtruss.validate(tmp_path / "new.ktm", write(rows_where(fe_rows, others, 150, level), "more.csv"))
    assert met["mean_error"] < 0.03 and met["coverage"] > 0.85
    assert 0.5 < result["after"]["mean_error"] / met["mean_error"] < 2


def test_rows_in_another_unit_are_not_pooled(cli, write, tmp_path, fe_rows, steep_model, unseen_steep):
    table = write(rows_where(fe_rows, unseen_steep, 10, factor=1e3))
    done = cli("update", steep_model, table, "--out", tmp_path / "new.ktm")
    assert done.status == 2 and "systematic offset" in done.err and "another unit" in done.err
    assert not (tmp_path / "new.ktm").exists()


def test_a_general_model_is_updated_in_its_own_units(write, tmp_path):
    x = np.linspace(0, 10, 12)
    krigtruss.train(write({"x [mm]": x, "y": np.sin(x / 3)}), target="y", out=tmp_path / "old.ktm")
    more = write({"X (m)": (x[1:] + 10) / 1e3, "y": np.sin((x[1:] + 10) / 3)}, "more.csv")
    assert krigtruss.update(tmp_path / "old.ktm", more, out=tmp_path / "new.ktm")["offset"] is None
    assert krigtruss.load(tmp_path / "new.ktm").predict(x=15) == pytest.approx(np.sin(5), abs=0.01)


def test_a_shipped_model_takes_rows_for_one_of_its_targets(write, tmp_path):
    old = krigtruss.load("y-resistance")
    checks = old.predictors["N_pl"].checks
    table = write(dict(zip((*old.inputs, "N_pl"), checks[:5].T, strict=True)))
    result = krigtruss.update("y-resistance", table, out=tmp_path / "new.ktm")
    assert result["targets"]["N_pl"]["validation"]["rows"] == len(checks) - 5
    assert result["targets"]["M_pl"] == old.describe()["targets"]["M_pl"]


def test_suggestions_are_a_campaign_of_distinct_joints_in_the_domain(cli, tmp_path, steep_model):
    assert cli("suggest", steep_model, "-n", 8, "--out", tmp_path / "next.toml").status == 0
    campaign = tomllib.loads((tmp_path / "next.toml").read_text())
    joints = campaign["joints"]
    assert campaign["target"] == "S_ini" and len({tuple(joint.values()) for joint in joints}) == 8
    assert all(krigtruss.load(steep_model).in_domain(**joint) for joint in joints)
    assert cli("suggest", steep_model, "-n", 0).status == 2


@pytest.mark.parametrize("name", ["y-stiffness-fillet", "y-resistance"])
def test_sample_accepts_the_suggested_campaign(tmp_path, name):
    krigtruss.suggest(name, 60, out=tmp_path / "next.toml")
    assert len(read_campaign(tmp_path / "next.toml").joints) == 60


def test_suggestions_remove_more_variance_than_any_random_choice(steep_model):
    predictor = krigtruss.load(steep_model).predictors["S_ini"]
    rows = candidate_rows(predictor)[:300]
    covariance = predictor.posterior.covariance(predictor.locate(rows)[0])

    def removed(picked):
        observed = covariance[np.ix_(picked, picked)] + predictor.posterior.kernel.noise * np.eye(10)
        return np.trace(covariance[:, picked] @ np.linalg.solve(observed, covariance[picked]))

    rng = np.random.default_rng(0)
    assert removed(choose(predictor, rows, 10)) > max(
        removed(rng.choice(300, 10, replace=False)) for _ in range(50)
    )


def test_validate_scores_a_table_and_writes_plots(cli, write, tmp_path, fe_rows):
    columns = {name: values[:20] for name, values in fe_rows.items() if name != "S_ini"}
    results = krigtruss.load("y-stiffness").predict(**columns)
    results[4] *= 2
    files = (
        "--plot",
        tmp_path / "v.svg",
        "--export-pseudo",
        tmp_path / "p.csv",
        "--plot-pseudo",
        tmp_path / "p.png",
    )
    result = cli("validate", "y-stiffness", write(columns | {"S_ini": results}), *files, "--json").json()
    assert (result["mean_error"], result["max_error"], result["coverage"]) == pytest.approx(
        (0.025, 0.5, 0.95)
    )
    assert result["targets"]["S_ini"]["worst_line"] == 6
    assert any("20 of the rows trained" in note for note in result["notes"])
    assert "b0/t0" in (tmp_path / "v.svg").read_text() and (tmp_path / "p.png").read_bytes()[1:4] == b"PNG"


def test_pseudo_points_are_exported_as_such(write, tmp_path, fe_rows):
    table = write({name: values[:20] for name, values in fe_rows.items()})
    trained = krigtruss.train(table, target="S_ini", out=tmp_path / "m.ktm")
    assert trained["targets"]["S_ini"]["pseudo_source"] == "prior"
    krigtruss.validate(tmp_path / "m.ktm", export_pseudo=tmp_path / "p.csv")
    pseudo, model = read_table(tmp_path / "p.csv"), krigtruss.load(tmp_path / "m.ktm")
    assert set(pseudo.column("origin").cells) == {"pseudo point"}
    assert not model.in_domain(**{name: pseudo.numbers(name) for name in model.inputs}).all()
