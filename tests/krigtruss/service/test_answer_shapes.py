"""OpenAPI names every key of the answers, and nothing else."""

import pytest
from pydantic import TypeAdapter

from krigtruss.api.joint_queries import KStiffnessResult, StiffnessResult
from krigtruss.api.joint_resistance import ResistanceResult
from krigtruss.api.joint_results import JointResult
from krigtruss.service import answers
from krigtruss.service.model_store import StoredModel

JOINT = {"chord": "150x150x8", "brace": "100x100x8", "angle": 60, "grade": "S355"}
OUTSIDE = JOINT | {"angle": 10}
LOADED_K = JOINT | {"brace2": "80x80x5", "angle2": 45, "gap": 30, "force": -100, "force2": 120}
SIZES = {"b0": 150, "t0": 8, "beta": [0.6, 0.1], "phi": 60}


@pytest.mark.parametrize(
    ("route", "body", "shape"),
    [
        ("/health", None, answers.Health),
        ("/v1/catalogue", None, answers.SectionsAndGrades),
        ("/v1/stiffness", JOINT, StiffnessResult),
        ("/v1/stiffness", JOINT | {"brace2": "80x80x5", "angle2": 45, "gap": 30}, KStiffnessResult),
        ("/v1/stiffness/batch", {"queries": [JOINT, OUTSIDE]}, answers.StiffnessResults),
        ("/v1/resistance", JOINT, ResistanceResult),
        ("/v1/resistance/batch", {"queries": [JOINT, OUTSIDE]}, answers.ResistanceResults),
        ("/v1/joint", LOADED_K, JointResult),
        ("/v1/joint/batch", {"queries": [JOINT, OUTSIDE, LOADED_K]}, answers.JointResults),
        ("/v1/models", None, answers.StoredModels),
        ("/v1/models/{model}", None, StoredModel),
        ("/v1/models/{model}/predict", {"inputs": SIZES}, answers.Predictions),
    ],
)
def test_an_answer_has_exactly_the_keys_that_openapi_describes(server, route, body, shape):
    path = route.format(model="y-stiffness")
    answer = server.get(path) if body is None else server.post(path, json=body)
    assert TypeAdapter(shape).validate_json(answer.content, strict=True) == answer.json()
    (operation,) = server.get("/openapi.json").json()["paths"][route].values()
    schema = operation["responses"]["200"]["content"]["application/json"]["schema"]
    assert {"$ref": f"#/components/schemas/{shape.__name__}"} in schema.get("anyOf", [schema])
