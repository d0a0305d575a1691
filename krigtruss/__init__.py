"""Surrogates of welded hollow-section joints, and the lightest truss that passes Eurocode 3.

The names in `__all__` are the public Python interface. Each loads on first use, so that a
stiffness query does not wait for torch or Optuna.
"""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

_HOMES = {
    "InputError": "steelwork.errors",
    "joint": "krigtruss.api.joints",
    "calibrate": "krigtruss.api.joints",
    "load": "krigtruss.api.model_queries",
    "models": "krigtruss.api.model_queries",
    "predict": "krigtruss.api.model_queries",
    "resistance": "krigtruss.api.joint_resistance",
    "stiffness": "krigtruss.api.joint_queries",
    "train": "krigtruss.api.train",
    "update": "krigtruss.api.update",
    "suggest": "krigtruss.api.suggest",
    "validate": "krigtruss.api.validate",
    "KrigingRegressor": "surrogate.training.estimator",
    "curve": "krigtruss.api.samples",
    "sample": "krigtruss.api.samples",
    "check": "krigtruss.api.trusses",
    "compare": "krigtruss.api.trusses",
    "optimise": "krigtruss.api.trusses",
    "member": "krigtruss.api.members",
    "report": "krigtruss.api.reports",
    "export": "krigtruss.api.exchange",
    "import_saf": "krigtruss.api.exchange",
    "init": "krigtruss.api.starter",
    "serve": "krigtruss.service.serving",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'krigtruss' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
