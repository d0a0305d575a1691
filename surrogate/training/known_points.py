"""Pseudo points whose values come from outside the samples: a known limit, or FE runs on a coarse mesh."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from steelwork.fe.deck import Load
from surrogate.prediction.features import FeatureMap, JointFeatureMap, complete
from surrogate.prediction.joint_priors import RESISTANCES

COARSE_RUNS = "coarse-mesh FE runs"
BRACE_LIMIT = "the brace's own resistance"

_LOADS: dict[str | None, Load] = {"S_ini": "in-plane", "S_op": "out-of-plane", "C_ini": "axial"}
_FEWEST_RUNS = 10
_THINNER = 0.85
_GOVERNS = 0.94  # the brace governs once the prior goes with this power of its wall


@dataclass(frozen=True, eq=False)
class KnownPoints:
    """Values at rows (n, inputs), good to the relative `deviation`.

    If they are `biased`, they are so only after a common factor has brought them to the samples' level.
    """

    name: str
    rows: np.ndarray
    values: np.ndarray
    deviation: float
    biased: bool

    def __str__(self) -> str:
        return self.name


def brace_limit(feature_map: FeatureMap, rows: np.ndarray) -> KnownPoints | None:
    """The joints of some rows with braces so thin that they yield first, whatever the chord is."""
    is_resistance = isinstance(feature_map, JointFeatureMap) and feature_map.quantity in RESISTANCES
    if not (is_resistance and "t1" in feature_map.inputs and len(rows)):
        return None
    step = np.array(
        [_THINNER if name in ("t1", *feature_map.radii[1:]) else 1 for name in feature_map.inputs]
    )
    for _ in range(40):
        prior, thinner = (feature_map.features(joints)[1].prior for joints in (rows, rows * step))
        governs = thinner - prior <= _GOVERNS * np.log(_THINNER)
        rows = np.where(governs[:, None], rows, rows * step)
    if not governs.any():
        return None
    return KnownPoints(BRACE_LIMIT, rows[governs], np.exp(prior[governs]), 0.1, biased=False)


def coarse_runs(
    feature_map: FeatureMap, rows: np.ndarray, count: int, tick: Callable[[], None]
) -> KnownPoints | None:
    """Solve the first `count` of the rows that can be meshed. Failed and rigid runs give no point."""
    from steelwork.fe.analyses import initial_stiffness
    from steelwork.fe.joint import YJoint
    from steelwork.fe.solver import RunError

    if (
        not isinstance(feature_map, JointFeatureMap)
        or feature_map.quantity not in _LOADS
        or feature_map.extras
    ):
        return None
    columns, load = complete(dict(zip(feature_map.inputs, rows.T, strict=True))), _LOADS[feature_map.quantity]
    joints = [YJoint(**{name: float(one[at]) for name, one in columns.items()}) for at in range(len(rows))]
    values = np.full(len(rows), np.nan)
    for index in [index for index, joint in enumerate(joints) if joint.fault() is None][:count]:
        tick()
        with suppress(RunError):
            values[index] = initial_stiffness(joints[index], load, mesh="coarse", calculix=False)
    solved = np.isfinite(values)
    if solved.sum() < _FEWEST_RUNS:
        return None
    return KnownPoints(COARSE_RUNS, rows[solved], values[solved], 0.02, biased=True)
