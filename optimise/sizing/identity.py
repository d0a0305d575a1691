"""What a stored study of a truss belongs to.

Its *fingerprint* is what the user asked for, and a study of another one is refused. Its trials also carry
the *edition* of the rules that judged them, and those of another edition are checked again.
"""

import hashlib
import json
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import optimise
import steelwork
import surrogate
from optimise.truss.variants import Truss
from surrogate.prediction.modelfile import SHIPPED, load_model

_NOT_THE_PROBLEM: Any = {"name": True, "project": True, "surrogates": {"models"}, "catalogue": {"file"}}

# Version 0.1.0 hashed every key of the file and the versions of its shipped models. These tables record
# that version, and never change.
_FIRST_KEYS = {
    "TrussFile": "format truss steel loads combinations factors rules restraint groups sections gaps "
    "catalogue optimise rates surrogates",
    "Geometry": "layout span height end_height pitch roof panels verticals nodes members supports joints "
    "axial_springs deflection_limit self_weight",
    "Node": "id x y",
    "Member": "id start end role",
    "Support": "node type",
    "Steel": "chords braces",
    "Load": "name kind exclusive on line_load start stop direction at_nodes point_load horizontal at",
    "Combination": "name limit_state factors",
    "Factors": "gamma_G gamma_G_inf gamma_Q psi0_snow psi0_imposed psi0_wind gamma_M0 gamma_M1 gamma_M2 "
    "gamma_M5",
    "RuleOptions": "rule_set secondary_moments overlap",
    "Restraint": "top bottom",
    "Catalogue": "chords braces",
    "Goal": "objective max_sections",
    "Rates": "steel weld cut paint co2 paint_co2",
    "SurrogateOptions": "resistance_check",
}
_FIRST_VERSIONS = {
    "y-stiffness": "74d47247bb91",
    "y-stiffness-axial": "e67b26a62636",
    "y-stiffness-fillet": "3b400170cc6e",
    "y-resistance": "e4d447a4291f",
}
_FIRST_MODELS = {
    "S_ini": "y-stiffness",
    "C_ini": "y-stiffness-axial",
    "N_pl": "y-resistance",
    "M_pl": "y-resistance",
}


def _text(truss: Truss, form: int, data: Any, models: dict[str, str]) -> str:
    offered = truss.offered
    return json.dumps(
        [form, data, models, offered.names, offered.for_chords.tolist(), offered.for_braces.tolist()],
        sort_keys=True,
    )


def _named_models(truss: Truss) -> dict[str, str]:
    """The models that the user chose: a shipped one by its name, any other by its version."""
    return {
        target: source if isinstance(source, str) and source in SHIPPED else truss.surrogates[target].version
        for target, source in truss.surrogates.sources.items()
    }


def fingerprint(truss: Truss) -> str:
    """Keys at their defaults are left out, so that a new key changes no stored study."""
    data = truss.spec.model_dump(exclude=_NOT_THE_PROBLEM, exclude_defaults=True)
    data = {key: value for key, value in data.items() if value != {}}
    return _text(truss, 2, data, _named_models(truss))


def former_fingerprints(truss: Truss) -> Iterator[str]:
    """What version 0.1.0 may have made of this truss. It listed only the models that it used."""
    named = _FIRST_MODELS | _named_models(truss)
    versions = {target: _FIRST_VERSIONS.get(name, name) for target, name in named.items()}
    data = _in_first_form(truss.spec)
    for springs, resistances in product(([], ["S_ini"], ["S_ini", "C_ini"]), ([], ["N_pl", "M_pl"])):
        yield _text(truss, 1, data, {target: versions[target] for target in springs + resistances})


def _in_first_form(value: Any) -> Any:
    """Later keys count as well once they leave their defaults. Every trial is checked again in any case."""
    if isinstance(value, list):
        return [_in_first_form(item) for item in value]
    if not isinstance(value, BaseModel):
        return value
    table = type(value).__name__
    first = _FIRST_KEYS.get(table, "").split()
    ignored = {"TrussFile": "name project", "SurrogateOptions": "models", "Catalogue": "file"}.get(table, "")
    return {
        key: _in_first_form(item)
        for key, item in value
        if key not in ignored.split()
        and (key in first or item != type(value).model_fields[key].get_default(call_default_factory=True))
    }


@cache
def edition() -> str:
    """A digest of the checking code and the shipped models, so that no change of either can be forgotten."""
    digest = hashlib.sha256()
    for package in (steelwork, surrogate, optimise):
        sources = Path(package.__path__[0]).rglob("*.py")
        for text in sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in sources):
            digest.update(text)
    digest.update(" ".join(load_model(name).version for name in SHIPPED).encode())
    return digest.hexdigest()[:12]
