"""A study that an earlier version stored goes on, and none of its verdicts is trusted."""

import shutil
import tomllib

import pytest
from places import FIXTURES
from pydantic import create_model

import krigtruss
from optimise.sizing import identity
from optimise.sizing.exhaustive import enumerate_optimum
from optimise.truss import spec
from optimise.truss.variants import Truss

TRUSS = FIXTURES / "false_pass_v1.toml"
FALSE_PASS = 278.39  # kg: the best design in the stored study


@pytest.fixture
def stored(tmp_path):
    return shutil.copy(TRUSS.with_suffix(".log"), tmp_path / "study.log")


def test_the_stored_best_is_checked_again_and_the_search_goes_on(stored):
    before = stored.read_bytes()
    assert f"[{FALSE_PASS}".encode() in before
    result = krigtruss.optimise(TRUSS, storage=stored)
    assert result["feasible"] and result["search"]["stopped"] == "finished"
    assert result["mass"] == pytest.approx(enumerate_optimum(Truss(spec.load_truss(TRUSS)))[0])
    after = stored.read_bytes()
    assert result["mass"] > 2 * FALSE_PASS and after.startswith(before)
    assert krigtruss.optimise(TRUSS, storage=stored)["mass"] == result["mass"]
    assert stored.read_bytes().count(b'"outcome"') == after.count(b'"outcome"')


def test_a_resumed_study_that_is_stopped_at_once_gives_no_false_pass(stored):
    result = krigtruss.optimise(TRUSS, storage=stored, stop=lambda: True)
    assert result["search"]["trials"] == 9 and not result["feasible"]


def test_a_later_change_of_rules_keeps_the_designs_that_still_pass(stored, monkeypatch):
    mass = krigtruss.optimise(TRUSS, storage=stored)["mass"]
    monkeypatch.setattr(identity, "edition", lambda: "later")
    result = krigtruss.optimise(TRUSS, storage=stored, stop=lambda: True)
    assert result["feasible"] and result["mass"] == mass
    krigtruss.optimise(TRUSS, storage=stored)
    assert b'"later"' in stored.read_bytes()


def test_another_truss_is_still_refused(stored):
    data = tomllib.loads(TRUSS.read_text())
    data["loads"][0]["upward"] = True
    with pytest.raises(krigtruss.InputError, match="different problem"):
        krigtruss.optimise(data, storage=stored)


def test_a_new_table_or_a_new_shipped_model_changes_no_fingerprint(monkeypatch):
    def prints(schema, **more):
        truss = Truss(schema.model_validate(tomllib.loads(TRUSS.read_text()) | more))
        return identity.fingerprint(truss), list(identity.former_fingerprints(truss))

    later = create_model("TrussFile", __base__=spec.TrussFile, novelty=(spec.Goal, spec.Goal()))
    now = prints(spec.TrussFile)
    monkeypatch.setattr(
        "optimise.truss.surrogates.joints.joint_model", lambda *_: pytest.fail("a shipped model counts")
    )
    assert prints(later) == now
    changed = prints(later, novelty={"max_sections": 2})
    assert changed[0] != now[0] and not set(changed[1]) & set(now[1])


def test_a_study_by_the_eigenvalue_method_goes_on_and_is_refined(tmp_path):
    truss = FIXTURES / "eigenvalue_study_v020.toml"
    stored = shutil.copy(truss.with_suffix(".log"), tmp_path / "study.log")
    assert krigtruss.optimise(truss, storage=stored, stop=lambda: True)["search"]["trials"] == 3
    result = krigtruss.optimise(truss, storage=stored)
    assert result["mass"] == pytest.approx(enumerate_optimum(Truss(spec.load_truss(truss)))[0])
    assert b'"refined' in stored.read_bytes()
