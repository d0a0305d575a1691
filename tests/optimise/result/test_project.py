"""The [project] table is text that travels with a design and changes nothing else."""

import datetime
import tomllib

import pytest

import krigtruss
from optimise.sizing.identity import fingerprint, former_fingerprints
from optimise.truss.spec import load_truss
from optimise.truss.variants import Truss
from steelwork.errors import InputError

TYPED = {"name": 'Hall "B" <east>', "number": 2417, "date": datetime.date(2026, 3, 1), "notes": "one\ntwo"}
READ = {"name": 'Hall "B" <east>', "number": "2417", "date": "2026-03-01", "notes": "one\ntwo"}


def test_it_reaches_the_result_and_the_design_file(truss):
    result = krigtruss.check(truss() | {"project": TYPED})
    assert result["project"] == READ
    assert tomllib.loads(result["design_toml"])["project"] == READ


def test_it_is_no_part_of_a_study(truss):
    plain, titled = (Truss(load_truss(truss() | more), []) for more in ({}, {"project": TYPED}))
    assert fingerprint(titled) == fingerprint(plain)
    assert list(former_fingerprints(titled)) == list(former_fingerprints(plain))


@pytest.mark.parametrize(
    "table, message",
    [({"revision": 1.10}, "project.revision"), ({"clint": "x"}, "client"), ({"site": "x" * 201}, "200")],
)
def test_a_wrong_field_is_named(truss, table, message):
    with pytest.raises(InputError, match=message):
        load_truss(truss() | {"project": table})


def test_the_files_own_conditions_lead_those_of_the_verdict(truss):
    typed = "Fire is not checked: see sheet 12.\n\n  Purlins  by others"
    plain, result = (krigtruss.check(truss() | {"project": {"conditions": text}}) for text in ("", typed))
    own = ["Fire is not checked: see sheet 12.", "The file sets a condition: Purlins by others"]
    assert result["conditions"] == own + plain["conditions"]
