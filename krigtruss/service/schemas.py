"""The bodies of requests and answers."""

import inspect
import json
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, SkipValidation, create_model
from starlette.datastructures import UploadFile
from starlette.responses import JSONResponse

from krigtruss.api.joints import joint
from krigtruss.service import limits
from krigtruss.service.model_store import REFERENCE
from optimise.truss.spec import TrussFile, load_truss
from steelwork.catalogue import COLD
from steelwork.errors import InputError
from steelwork.userfiles.headers import printable

Reference = Annotated[str, Field(pattern=f"^{REFERENCE}$", examples=["y-stiffness"])]
Batch = Field(min_length=1, max_length=limits.BATCH)
_EXAMPLE: dict[str, Any] = {"chord": "150x150x8", "brace": "100x100x8", "angle": 60}
_TRUSS: dict[str, Any] = {
    "truss": {"span": 9000, "height": 1000, "panels": 4},
    "loads": [{"kind": "permanent", "line_load": 5}],
    "sections": {"top": "100x100x5", "bottom": "100x100x5", "braces": "60x60x3"},
}


def upload_name(file: UploadFile, otherwise: str) -> str:
    """What stands for an uploaded file in messages."""
    return printable((file.filename or otherwise).replace("\\", "/").rpartition("/")[2][-100:])


class Answer(JSONResponse):
    """JSON in ASCII, which can carry any text that a client sent."""

    def render(self, content: Any) -> bytes:
        return json.dumps(content, allow_nan=False, separators=(",", ":")).encode()


class Refusal(BaseModel):
    """Why a request was refused, starting with the field."""

    detail: str


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, str_max_length=200)


class StiffnessQuery(Body):
    """Sections as HxBxT in mm, `weld` as a fillet's throat (0: butt weld), `chord_force` in kN of tension.

    With `brace2`, `angle2` and `gap` it is a K or N joint.
    """

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    chord: str
    brace: str
    angle: float
    weld: float = 0.0
    chord_force: float = 0.0
    grade: str | None = None
    model: Reference | None = None
    brace2: str | None = None
    angle2: float | None = None
    gap: float | None = None
    finish: str = COLD


class ResistanceQuery(Body):
    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE | {"grade": "S700"}]})

    chord: str
    brace: str
    angle: float
    grade: str
    model: Reference | None = None
    finish: str = COLD


_JOINT_FIELDS: dict[str, Any] = {
    name: (one.annotation, Field(examples=[_EXAMPLE[name]]) if one.default is one.empty else one.default)
    for name, one in inspect.signature(joint).parameters.items()
}
JointQuery: Any = create_model("JointQuery", __base__=Body, __doc__=inspect.getdoc(joint), **_JOINT_FIELDS)


class StiffnessBatch(Body):
    queries: Annotated[list[StiffnessQuery], Batch]


class ResistanceBatch(Body):
    queries: Annotated[list[ResistanceQuery], Batch]


class JointBatch(Body):
    queries: Annotated[list[JointQuery], Batch]


class Prediction(Body):
    """A number, or a list of numbers, for each input of the model. A category takes labels."""

    inputs: Annotated[
        dict[str, float | str | Annotated[list[float] | list[str], Batch]], Field(max_length=200)
    ]


class TrussCheck(Body):
    """`truss` holds the keys of a truss file. Each of `models` replaces the shipped one of its target."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"truss": _TRUSS}]})

    # The truss reader words its own errors.
    truss: SkipValidation[TrussFile]
    models: Annotated[list[Reference], Field(max_length=4)] = []

    def given(self) -> dict[str, Any]:
        """The keys as they were sent."""
        keys: Any = self.truss
        if not isinstance(keys, dict):  # the reader would take text for a path
            raise InputError("truss: must be an object with the keys of a truss file")
        return keys

    def spec(self) -> TrussFile:
        """The truss, which names no file."""
        return load_truss(self.given(), allow_files=False)


class Search(TrussCheck):
    """At `time_limit` (s), or at the server's own, the search ends with its best design so far."""

    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    time_limit: Annotated[float, Field(gt=0)] | None = None


class SearchSummary(BaseModel):
    """How a search ended. `conditions` counts those on which a pass rests."""

    feasible: bool
    mass: float
    conditions: int


class Job(BaseModel):
    """`model` is the version that a training job published, and `result` what its command prints as JSON.

    `name` is that of the truss or of the model.
    """

    id: str
    kind: Literal["optimise", "train", "update"]
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    created: float
    attempts: int
    progress: dict[str, Any]
    error: str | None
    model: str | None
    name: str = ""
    summary: SearchSummary | None = None
    result: dict[str, Any] | None = None
