"""Updating a model with rows of a label that it has not seen, against the deflections of beams."""

import numpy as np
import pytest

import krigtruss
from steelwork.userfiles.tables import parse_table, to_csv
from surrogate.prediction.model import OutOfDomainWarning

STIFFNESS = {"cantilever": 3, "fixed": 192, "pinned": 48, "propped": 107}  # P·L³/(k·E·I)


def beams(count, labels, scale=1.0):
    sizes = np.random.default_rng(count).uniform([1000, 50], [3000, 150], (count, 2)).tolist()
    rows = [
        [length, str(support), depth, scale * (length / depth) ** 3 / STIFFNESS[support]]
        for (length, depth), support in zip(sizes, np.resize(labels, count), strict=True)
    ]
    return parse_table(to_csv(["L_mm", "support", "h", "w"], rows).encode(), name="t.csv")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    out = tmp_path_factory.mktemp("beams") / "beams.ktm"
    krigtruss.train(beams(42, list(STIFFNESS)[:3]), target="w", out=out)
    return out


def test_two_rows_are_too_few_for_a_new_label(path, tmp_path):
    with pytest.raises(krigtruss.InputError, match=r"line 2: .*'propped'.*at least 3 rows"):
        krigtruss.update(path, beams(4, ["propped", "fixed"]), out=tmp_path / "new.ktm")


@pytest.mark.parametrize(
    ("new", "align", "level"),
    [
        (beams(8, ["propped"]), "none", 1.0),
        (beams(20, ["propped", "fixed"], 1.2), "new", 1.2),
        (beams(20, ["propped", "fixed"], 1.2), "old", 1.0),
    ],
)
def test_an_update_adds_a_label(path, tmp_path, new, align, level):
    result = krigtruss.update(path, new, out=tmp_path / "new.ktm", align=align)
    model = krigtruss.load(tmp_path / "new.ktm")
    assert model.categories == {"support": tuple(STIFFNESS)} and not result["outliers"]
    assert result["cv_mean_error"] < 0.02 and result["after"]["mean_error"] < 0.02
    found = model.predict(L_mm=2000, h=100, support=["propped", "fixed", "pinned"])
    assert found == pytest.approx(level * 20**3 / np.array([107, 192, 48]), rel=0.02)


def test_a_third_label_leaves_a_target_that_the_new_rows_lack_as_it_was(write, tmp_path):
    x, old, new = np.linspace(1, 2, 12), tmp_path / "old.ktm", tmp_path / "new.ktm"
    fy = np.resize([355, 460], 12)
    columns = {"x": x, "grade": [f"S{one}" for one in fy], "N": fy * x**2, "M": fy * x**3}
    krigtruss.train(write(columns), target="N,M", out=old)
    krigtruss.update(old, write({"x": x[::2], "grade": ["S275"] * 6, "N": 275 * x[::2] ** 2}), out=new)
    model = krigtruss.load(new)
    assert model.predict(x=1.5, grade="S460")["M"] == pytest.approx(460 * 1.5**3, rel=0.01)
    with pytest.warns(OutOfDomainWarning, match="no sample of this target has grade S275"):
        assert model.predict(x=1.5, grade="S275")["N"] == pytest.approx(275 * 1.5**2, rel=0.01)


def test_an_update_says_that_it_cannot_add_a_column_of_labels(path, write, tmp_path):
    length = np.linspace(1100, 2900, 6)
    new = {"L_mm": length, "h": [100] * 6, "support": ["fixed"] * 6, "w": (length / 100) ** 3 / 192}
    result = krigtruss.update(path, write(new | {"weld": ["butt", "fillet"] * 3}), out=tmp_path / "new.ktm")
    assert sum("weld is no input" in note and "train afresh" in note for note in result["notes"]) == 1
