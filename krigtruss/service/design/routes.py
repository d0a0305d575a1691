"""The routes behind the truss page."""

from collections.abc import Sequence

from fastapi import FastAPI, Response, UploadFile
from fastapi.params import Depends
from starlette.exceptions import HTTPException

from krigtruss.service.design import truss_files
from krigtruss.service.design.buckled_shape import BuckledShape, buckled_shape
from krigtruss.service.design.form import form
from krigtruss.service.design.preview import Preview, preview
from krigtruss.service.model_store import ModelStore
from krigtruss.service.schemas import Answer, TrussCheck, upload_name
from optimise.truss.spec import load_truss
from optimise.truss.surrogates import ModelSource
from steelwork.errors import InputError


def add_routes(app: FastAPI, store: ModelStore, slow: Sequence[Depends]) -> None:
    def models(body: TrussCheck) -> list[ModelSource]:
        try:
            return [store.load(name) for name in body.models]
        except HTTPException as error:
            raise InputError(f"surrogates.models: {error.detail.removeprefix('model: ')}") from None

    # Its answer is the page's own business, and changes with it.
    @app.get("/v1/truss-form", include_in_schema=False)
    def truss_form() -> Answer:
        return Answer(form() | {"examples": truss_files.examples()})

    @app.post("/v1/truss-preview", response_model=Preview, dependencies=slow)
    def truss_preview(body: TrussCheck) -> Answer:
        """Read a truss without checking it: its layout, loads and restraints, and its input errors."""
        return Answer(preview(body.given(), lambda: models(body)))

    @app.post("/v1/truss-keys", dependencies=slow)
    def truss_keys(file: UploadFile) -> Answer:
        """The keys of a TOML file as `truss`. Unlike /v1/truss-file, it keeps the names of other files."""
        return Answer({"truss": truss_files.opened(file.file.read(), upload_name(file, "file"))})

    @app.post("/v1/truss-toml", dependencies=slow, response_class=Response)
    def truss_toml(body: TrussCheck) -> Response:
        """The keys as a truss file."""
        return Response(truss_files.as_toml(load_truss(body.given())), media_type="application/toml")

    @app.post("/v1/section-table", response_model=truss_files.SectionTable, dependencies=slow)
    def section_table(file: UploadFile) -> Answer:
        """Read a table of sections into names for `catalogue.chords` and `catalogue.braces`."""
        return Answer(truss_files.section_table(file.file.read(), upload_name(file, "table")))

    @app.post("/v1/buckled-shape", response_model=BuckledShape, dependencies=slow)
    def buckled(body: TrussCheck) -> Answer:
        """The mode in the plane of a truss whose sections are all given."""
        return Answer(buckled_shape(body.spec(), models(body)))
