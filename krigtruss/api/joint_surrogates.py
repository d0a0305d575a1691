"""What the questions to a joint's surrogates share: reading the joint, and choosing the models."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from numbers import Real
from pathlib import Path
from typing import Literal, cast

from typing_extensions import TypedDict

from krigtruss.api.model_queries import ModelSource
from steelwork.arrays import Values
from steelwork.catalogue import parse_section
from steelwork.errors import InputError
from steelwork.sections import Section
from surrogate.prediction.joints import cold_formed, joint_model
from surrogate.prediction.model import Model
from surrogate.prediction.modelfile import load_model


class Bounded(TypedDict):
    lower: float
    upper: float
    in_domain: bool
    model: str
    model_version: str


class Sourced(Bounded):
    method: Literal["surrogate", "component", "separate joints"]


def finite(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (float, Real)) or not abs(cast(float, value)) < 1e15:
        raise InputError(f"{name}: must be a finite number, not {value!r:.40}")
    return float(value)


@lru_cache(maxsize=4096)
def read_tube(text: str, name: str, finish: str) -> Section:
    tube = parse_section(text, name=name, finish=finish)
    if tube.shape != "RHS":
        raise InputError(f"{name} '{tube.name}': the surrogates cover square and rectangular tubes only")
    return tube


def read_joint(chord: str, brace: str, angle: float, finish: str) -> tuple[Section, Section, float]:
    tubes = (
        read_tube(str(chord)[:200], "chord", str(finish)),
        read_tube(str(brace)[:200], "brace", str(finish)),
    )
    if tubes[1].b > tubes[0].b:
        raise InputError(
            f"brace: is {tubes[1].b:g} mm wide, which is wider than the chord ({tubes[0].b:g} mm)"
        )
    if not 5 <= finite("angle", angle) <= 90:
        raise InputError(f"angle: must be the acute angle to the chord, 5 to 90 degrees, not {angle:g}")
    return *tubes, float(angle)


def listed(model: ModelSource | Sequence[ModelSource] | None) -> Sequence[ModelSource]:
    return [] if model is None else [model] if isinstance(model, str | Path | Model) else model


def own_models(model: ModelSource | Sequence[ModelSource] | None, targets: Sequence[str]) -> dict[str, Model]:
    """The user's models by the target that each replaces."""
    found = {}
    for source in listed(model):
        loaded = load_model(source)
        for target in [target for target in targets if target in loaded.targets] or targets[:1]:
            found[target] = joint_model(target, loaded)
    return found


def objections(model: Model, target: str, inputs: Mapping[str, Values]) -> str:
    predictor = model.predictors[target]
    reasons = predictor.domain.objections([float(inputs[name]) for name in predictor.feature_map.inputs])
    if "r0" not in predictor.feature_map.inputs and not cold_formed(inputs):
        reasons = [*reasons, "it knows cold-formed corners only, and a tube is hot-finished"]
    return f"{target} is outside the domain of {model.name}: {'; '.join(reasons)}"
