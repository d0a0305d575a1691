"""Stiffness, resistance and code checks of joints, singly and in batches."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, cast

from fastapi import Body, FastAPI
from fastapi.params import Depends
from pydantic import BaseModel

from krigtruss.api import joint_queries, joint_resistance, joints
from krigtruss.api.joint_queries import KStiffnessResult, StiffnessArguments, StiffnessResult
from krigtruss.api.joint_resistance import ResistanceResult
from krigtruss.api.joint_results import JointResult
from krigtruss.service import schemas
from krigtruss.service.answers import JointResults, ResistanceResults, SectionsAndGrades, StiffnessResults
from krigtruss.service.computing import Gatherer
from krigtruss.service.model_store import ModelStore
from krigtruss.service.schemas import Answer
from steelwork.catalogue import COLD, catalogue, parse_finish
from steelwork.errors import InputError
from steelwork.grades import GRADES

_Y_JOINT = {"chord": "150x150x8", "brace": "100x100x6", "angle": 60, "force": -200}
_K_JOINT = _Y_JOINT | {"brace2": "100x100x6", "angle2": 45, "gap": 30, "force2": 245}
# Without these the docs would offer a request with every optional key filled in, which is refused.
_JOINTS = Body(openapi_examples={"Y joint": {"value": _Y_JOINT}, "K joint": {"value": _K_JOINT}})
_JOINT_BATCH = Body(openapi_examples={"two joints": {"value": {"queries": [_Y_JOINT, _K_JOINT]}}})


def _each(function: Callable[..., object], calls: Sequence[dict[str, Any]]) -> list[object]:
    answers: list[object] = []
    for arguments in calls:
        try:
            answers.append(function(**arguments))
        except InputError as error:
            return [*answers, error]
    return answers


def _batch(answers: Sequence[object]) -> Answer:
    """One bad query refuses the batch, so that no gap in the results goes unnoticed."""
    for index, answer in enumerate(answers):
        if isinstance(answer, InputError):
            raise InputError(f"queries[{index}]: {answer}")
    return Answer({"results": answers})


def add_routes(app: FastAPI, store: ModelStore, slow: Sequence[Depends]) -> None:
    gatherer = Gatherer(joint_queries.stiffnesses)

    def arguments(query: BaseModel) -> dict[str, Any]:
        given = vars(query)
        return given | {"model": store.load(given["model"])} if given.get("model") else given

    @app.post("/v1/stiffness", response_model=StiffnessResult | KStiffnessResult)
    async def stiffness(query: schemas.StiffnessQuery) -> Answer:
        """Initial stiffnesses of an RHS T, Y, K or N joint, with 95 % bounds."""
        return Answer(await gatherer.ask(arguments(query)))

    @app.post("/v1/stiffness/batch", response_model=StiffnessResults, dependencies=slow)
    def stiffness_batch(batch: schemas.StiffnessBatch) -> Answer:
        return _batch(
            joint_queries.stiffnesses([cast(StiffnessArguments, arguments(query)) for query in batch.queries])
        )

    @app.post("/v1/resistance", response_model=ResistanceResult)
    def resistance(query: schemas.ResistanceQuery) -> Answer:
        """The surrogate's plastic resistance beside the code's design value."""
        return Answer(joint_resistance.resistance(**arguments(query)))

    @app.post("/v1/resistance/batch", response_model=ResistanceResults, dependencies=slow)
    def resistance_batch(batch: schemas.ResistanceBatch) -> Answer:
        return _batch(_each(joint_resistance.resistance, [arguments(query) for query in batch.queries]))

    @app.post("/v1/joint", response_model=JointResult)
    def joint(query: Annotated[schemas.JointQuery, _JOINTS]) -> Answer:
        """Every failure mode of a joint by Eurocode 3, and its validity."""
        return Answer(joints.joint(**arguments(query)))

    @app.post("/v1/joint/batch", response_model=JointResults, dependencies=slow)
    def joint_batch(batch: Annotated[schemas.JointBatch, _JOINT_BATCH]) -> Answer:
        return _batch(_each(joints.joint, [arguments(query) for query in batch.queries]))

    @app.get("/v1/catalogue", response_model=SectionsAndGrades)
    def sections_and_grades(finish: str = COLD) -> Answer:
        """The standard square and rectangular tubes of a finish, and the steel grades."""
        tubes = sorted(catalogue(finish=parse_finish(finish)), key=lambda tube: (tube.h, tube.b, tube.t))
        return Answer(SectionsAndGrades(sections=[tube.name for tube in tubes], grades=list(GRADES)))
