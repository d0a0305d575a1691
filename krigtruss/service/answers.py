"""The shapes of the answers that only the service gives.

A route names its shape as `response_model` and returns an `Answer`, which FastAPI sends as it is: the shape
describes the answer in OpenAPI, and neither filters nor validates it. Before Python 3.12, pydantic can
describe only the `TypedDict` of `typing_extensions`, which is why every result shape uses that one.
"""

from typing import Any, Literal, get_type_hints

from typing_extensions import TypedDict

from krigtruss.api.joint_queries import KStiffnessResult, StiffnessResult
from krigtruss.api.joint_resistance import ResistanceResult
from krigtruss.api.joint_results import JointResult
from krigtruss.api.train import TrainResult
from krigtruss.api.update import UpdateResult
from krigtruss.service.model_store import StoredModel
from krigtruss.service.schemas import Job


class Health(TypedDict):
    status: Literal["ok"]
    version: str


class SectionsAndGrades(TypedDict):
    sections: list[str]
    grades: list[str]


class StiffnessResults(TypedDict):
    results: list[StiffnessResult | KStiffnessResult]


class ResistanceResults(TypedDict):
    results: list[ResistanceResult]


class JointResults(TypedDict):
    results: list[JointResult]


class StoredModels(TypedDict):
    models: list[StoredModel]


class Estimates(TypedDict):
    """Estimates with their 95 % bounds, one for each query; null where a number is not finite."""

    value: list[float | None]
    lower: list[float | None]
    upper: list[float | None]


class Predictions(TypedDict):
    targets: dict[str, Estimates]
    in_domain: list[bool]


def _without_path(name: str, shape: type) -> Any:
    """A result's shape without `out`: the service keeps its paths to itself."""
    keys = {key: hint for key, hint in get_type_hints(shape, include_extras=True).items() if key != "out"}
    define: Any = TypedDict
    return define(name, keys)


Trained: Any = _without_path("Trained", TrainResult)
Updated: Any = _without_path("Updated", UpdateResult)


class FitJob(Job):
    """A job that trains or updates a model."""

    kind: Literal["train", "update"]
    result: Trained | Updated | None = None
