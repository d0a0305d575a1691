"""The application: its routes, its page, and how it refuses."""

from pathlib import Path
from typing import Any

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import ASGIApp

from krigtruss import __version__
from krigtruss.service import api_docs, joint_routes, model_routes, schemas, truss_routes
from krigtruss.service.answers import Health
from krigtruss.service.computing import Admission
from krigtruss.service.guard import PAGE_POLICY, Guard
from krigtruss.service.jobs import Jobs
from krigtruss.service.schemas import Answer
from steelwork.errors import InputError, did_you_mean

_STATIC = Path(__file__).parent / "static"
_FIELDS = {
    name
    for body in vars(schemas).values()
    if isinstance(body, type) and issubclass(body, schemas.Body)
    for name in body.model_fields
}


async def _refuse_input(_: Request, error: Any) -> Answer:
    return Answer({"detail": str(error)}, 422)


async def _refuse_shape(_: Request, error: Any) -> Answer:
    problem = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
    source, *steps = problem["loc"]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step:.100}" for step in steps).lstrip(".")
    cause = problem["msg"]
    if problem["type"] == "extra_forbidden":
        cause = "unknown field" + did_you_mean(steps[-1], _FIELDS - {steps[-1]})
    elif problem["type"] == "json_invalid":
        place, cause = "", f"not valid JSON, at character {steps[0]}"
    elif isinstance(problem.get("input"), bytes):
        cause = "must be sent with Content-Type: application/json"
    return Answer({"detail": f"{place or source}: {cause}"}, 422)


def create_app(jobs: Jobs, token: str | None = None) -> ASGIApp:
    """The service over a running queue of jobs."""
    app = FastAPI(
        title="krigtruss",
        version=__version__,
        description="Units: mm, MPa, degrees, kN, kNm, kNm/rad, kN/mm, kg. Tension is positive.",
        docs_url=None,  # FastAPI's own two pages load their scripts from the internet
        redoc_url=None,
        responses={"4XX": {"model": schemas.Refusal, "description": "Refused"}},
        exception_handlers={InputError: _refuse_input, RequestValidationError: _refuse_shape},
    )

    @app.get("/health", response_model=Health)
    async def health() -> Answer:
        return Answer(Health(status="ok", version=__version__))

    slow = [Depends(Admission())]
    joint_routes.add_routes(app, jobs.store, slow)
    model_routes.add_routes(app, jobs, slow)
    truss_routes.add_routes(app, jobs, slow)
    api_docs.add_routes(app, needs_token=token is not None)

    @app.get("/", include_in_schema=False)
    async def page() -> FileResponse:
        return FileResponse(_STATIC / "index.html", headers={"Content-Security-Policy": PAGE_POLICY})

    app.mount("/static", StaticFiles(directory=_STATIC))
    return Guard(app, token)
