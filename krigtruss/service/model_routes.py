"""Listing, asking, training and updating models."""

import threading
from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from fastapi import FastAPI, Form, HTTPException, Response, UploadFile
from fastapi.params import Depends

from krigtruss.service.answers import Estimates, FitJob, Predictions, StoredModels
from krigtruss.service.jobs import Jobs
from krigtruss.service.model_store import NAME, REFERENCE, StoredModel
from krigtruss.service.schemas import Answer, Prediction, upload_name
from steelwork.userfiles.cells import measure_workbook
from surrogate.prediction.model import query_columns, rows_of
from surrogate.prediction.modelfile import SHIPPED, dump_model

_NAME = Form(pattern=f"^{NAME}$", description="Lower-case letters, digits, - and _.")
_COLUMNS = Form(max_length=5000, description="Names of columns, between commas.")
_RENAMED = Form(max_length=5000, description="Columns to take under other names: `b0=Width; t0=Wall`.")
_UNITS = Form(max_length=5000, description="Units of columns: `Force=N; Width=in`.")
_WHERE = Form(max_length=5000, description="Conditions on the rows to use: `mesh=fine; L<=2000`.")
_CATEGORIES = Form(max_length=5000, description="Inputs whose numbers only name a kind, between commas.")
_PNG, _BINARY = "image/png", "application/octet-stream"
_drawing = threading.Lock()  # matplotlib's settings are global


def _bytes_of(media_type: str) -> dict[int | str, dict[str, Any]]:
    """Describe an answer that is a file. A refusal is JSON all the same."""
    return {200: {"content": {media_type: {}}}}


def _choices(**given: str | None) -> dict[str, Any]:
    """What a request says about its table, if anything."""
    chosen = {name: text for name, text in given.items() if text}
    return {"choices": chosen} if chosen else {}


def add_routes(app: FastAPI, jobs: Jobs, slow: Sequence[Depends]) -> None:
    store = jobs.store

    def submit(kind: str, file: UploadFile, request: dict[str, Any]) -> dict[str, Any]:
        if request["name"] in SHIPPED:
            raise HTTPException(422, f"name: '{request['name']}' is a shipped model; name yours otherwise")
        label = upload_name(file, "table")
        table = file.file.read()
        measure_workbook(table, name=label)
        return jobs.submit(kind, request | {"file": label}, table)

    @app.get("/v1/models", response_model=StoredModels, dependencies=slow)
    def models() -> Answer:
        """The latest version of each model, with its data, domain and errors."""
        return Answer(StoredModels(models=[store.describe(name) for name in store.names()]))

    @app.get("/v1/models/{model}", response_model=StoredModel)
    def one_model(model: str) -> Answer:
        """`NAME` is the latest version, and `NAME@1` the first."""
        return Answer(store.describe(model))

    @app.get(
        "/v1/models/{model}/parity.png", dependencies=slow, response_class=Response, responses=_bytes_of(_PNG)
    )
    def parity(model: str) -> Response:
        """Cross-validated predictions against the samples."""
        from surrogate.training.plots import parity_plot

        with _drawing:
            return Response(parity_plot(store.load(model), fmt="png"), media_type=_PNG)

    @app.get(
        "/v1/models/{model}/model.ktm",
        dependencies=slow,
        response_class=Response,
        responses=_bytes_of(_BINARY),
    )
    def model_file(model: str) -> Response:
        """The file, for the command line and for Python."""
        return Response(dump_model(store.load(model)), media_type=_BINARY)

    @app.post("/v1/models/{model}/predict", response_model=Predictions, dependencies=slow)
    def predict(model: str, query: Prediction) -> Answer:
        """Lists of `value`, `lower` and `upper` for each target, and of `in_domain`."""
        loaded = store.load(model)
        columns, _ = query_columns(loaded, query.inputs)
        targets = {}
        for target, predictor in loaded.predictors.items():
            found = predictor.estimate(rows_of(predictor, columns), bounds=True)
            value, lower, upper = np.where(np.isfinite(found), found, None).tolist()  # type: ignore[call-overload]
            targets[target] = Estimates(value=value, lower=lower, upper=upper)
        return Answer(Predictions(targets=targets, in_domain=loaded.supports(columns).tolist()))

    @app.post("/v1/train", status_code=202, response_model=FitJob, dependencies=slow)
    def train(
        file: UploadFile,
        name: Annotated[str, _NAME],
        target: Annotated[str, _COLUMNS],
        inputs: Annotated[str | None, Form(max_length=5000, description="By default, all that fit.")] = None,
        columns: Annotated[str | None, _RENAMED] = None,
        units: Annotated[str | None, _UNITS] = None,
        where: Annotated[str | None, _WHERE] = None,
        categories: Annotated[str | None, _CATEGORIES] = None,
    ) -> Any:
        """Fit a model to a table. It becomes the next version of `name`."""
        chosen = _choices(columns=columns, units=units, where=where, categories=categories)
        return submit("train", file, {"name": name, "target": target, "inputs": inputs} | chosen)

    @app.post("/v1/update", status_code=202, response_model=FitJob, dependencies=slow)
    def update(
        file: UploadFile,
        model: Annotated[str, Form(pattern=f"^{REFERENCE}$")],
        name: Annotated[
            str | None, Form(pattern=f"^{NAME}$", description="Needed for a shipped model.")
        ] = None,
        align: Annotated[Literal["none", "old", "new"], Form()] = "none",
        columns: Annotated[str | None, _RENAMED] = None,
        units: Annotated[str | None, _UNITS] = None,
        where: Annotated[str | None, _WHERE] = None,
    ) -> Any:
        """Add a table's rows to a model. It becomes the next version of `name`, by default its own."""
        request = {"model": store.pinned(model), "name": name or model.partition("@")[0], "align": align}
        return submit("update", file, request | _choices(columns=columns, units=units, where=where))
