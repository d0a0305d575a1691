"""Checking and optimising trusses, and following jobs."""

import mimetypes
import re
from collections.abc import Sequence
from typing import Any, Literal

from fastapi import FastAPI, HTTPException, Response, UploadFile
from fastapi.params import Depends
from fastapi.responses import HTMLResponse

from krigtruss.api import trusses
from krigtruss.service.answers import FitJob
from krigtruss.service.design import routes as design_routes
from krigtruss.service.jobs import Jobs
from krigtruss.service.schemas import Answer, Job, Search, TrussCheck
from optimise.report import render_html, tables_xlsx
from optimise.result.shapes import CheckResult, DesignResult
from optimise.truss.model import validate
from optimise.truss.spec import parse_truss
from steelwork.userfiles.files import decode
from surrogate.prediction.model import Model

# Reports hold users' text, so they never run as part of this site.
_INERT = {"Content-Security-Policy": "sandbox", "X-Content-Type-Options": "nosniff"}
DesignFile = Literal["report.html", "tables.xlsx", "saf.xlsx", "elevation.dxf"]
_EXPORTS: dict[str, Literal["saf", "dxf"]] = {"saf.xlsx": "saf", "elevation.dxf": "dxf"}


class SearchJob(Job):
    """A job of the kind "optimise"."""

    kind: Literal["optimise"]
    result: DesignResult | None = None  # type: ignore[assignment]


def _attached(name: str, content: bytes) -> Response:
    headers = _INERT | {"Content-Disposition": f'attachment; filename="{name}"'}
    kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return Response(content, media_type=kind, headers=headers)


def add_routes(app: FastAPI, jobs: Jobs, slow: Sequence[Depends]) -> None:
    """An `Answer` goes out as it is: its route's `response_model` only describes it in OpenAPI."""
    design_routes.add_routes(app, jobs.store, slow)

    def models(body: TrussCheck) -> list[Model]:
        return [jobs.store.load(name) for name in body.models]

    def checked(body: TrussCheck) -> DesignResult:
        return trusses.check(body.spec(), models=models(body))

    @app.post("/v1/truss-file", dependencies=slow)
    def read_truss_file(file: UploadFile) -> Answer:
        """Turn a TOML file into the `truss` that the other routes take."""
        truss = parse_truss(decode(file.file.read(), name="file"), name="file", allow_files=False)
        return Answer({"truss": truss.to_dict()})

    @app.post("/v1/check", response_model=CheckResult, dependencies=slow)
    def check(body: TrussCheck) -> Answer:
        """Check a truss whose sections are all given. One that fails has `feasible` false."""
        return Answer(checked(body))

    @app.post("/v1/report", dependencies=slow, response_class=HTMLResponse)
    def report(body: TrussCheck) -> Response:
        """The same check as a calculation report."""
        return HTMLResponse(render_html(checked(body)), headers=_INERT)

    @app.post("/v1/design-files/{name}", dependencies=slow, response_class=Response)
    def design_file(name: DesignFile, body: TrussCheck) -> Response:
        """The same check as a file to save: its report, its tables, a SAF model or a DXF elevation."""
        if name in _EXPORTS:
            from krigtruss.api.exchange import exported  # only an export pays for importing its libraries

            return _attached(name, exported(body.spec(), _EXPORTS[name], models=models(body)).content)
        result = checked(body)
        return _attached(name, render_html(result).encode() if name == "report.html" else tables_xlsx(result))

    @app.post("/v1/optimise", status_code=202, response_model=Job, dependencies=slow)
    def optimise(body: Search) -> Any:
        """Start a search for the best design."""
        truss, pinned = body.spec(), [jobs.store.pinned(name) for name in body.models]
        validate(truss, [jobs.store.load(name) for name in pinned])
        limit = min(body.time_limit or jobs.job_time, jobs.job_time)
        request = {"truss": truss.to_dict(), "models": pinned, "seed": body.seed, "time_limit": limit}
        return jobs.submit("optimise", request)

    @app.get("/v1/jobs")
    def all_jobs() -> Answer:
        """Newest first, without their results."""
        return Answer({"jobs": jobs.listing()})

    @app.get("/v1/jobs/{job}", response_model=SearchJob | FitJob)
    def one_job(job: str) -> Answer:
        return Answer(jobs.status(job))

    @app.get("/v1/jobs/{job}/request")
    def job_request(job: str) -> Answer:
        """What a search was given, as /v1/optimise takes it."""
        return Answer(jobs.search_request(job))

    @app.post("/v1/jobs/{job}/cancel", response_model=Job)
    def cancel(job: str) -> Any:
        """Stop a job that waits or runs. It leaves no result."""
        return jobs.cancel(job)

    @app.delete("/v1/jobs/{job}", status_code=204)
    def delete(job: str) -> None:
        """Forget a job that has ended. A model that it made stays."""
        jobs.delete(job)

    @app.get("/v1/jobs/{job}/files/{name}", response_class=Response)
    def job_file(job: str, name: str) -> Response:
        """One of the `files` in a search's result, such as report.html or design.toml."""
        if not re.fullmatch(r"[a-z0-9-]{1,40}\.[a-z]{1,5}", name):
            raise HTTPException(404, "name: no such file")
        return _attached(name, jobs.file(job, name))
