"""Browsable docs of the routes at /docs: Swagger UI, served from the package `fastapi-offline`.

That package's own page starts from an inline script, which the content security policy forbids.
"""

from importlib.resources import files
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from krigtruss.service.guard import PAGE_POLICY, PROTECTED

_PAGE = Path(__file__).parent / "static" / "api-docs" / "index.html"
_SCHEME = {"type": "http", "scheme": "bearer", "description": "The token that the server was started with."}


def add_routes(app: FastAPI, *, needs_token: bool) -> None:
    """Serve the docs, and add to OpenAPI which routes need the token: the guard checks it before FastAPI."""
    describe = app.openapi

    def openapi() -> dict[str, Any]:
        schema = describe()
        if needs_token:
            schema["components"]["securitySchemes"] = {"token": _SCHEME}
            for path, operations in schema["paths"].items():
                if path.startswith(PROTECTED):
                    for operation in operations.values():
                        operation["security"] = [{"token": []}]
        return schema

    app.openapi = openapi  # type: ignore[method-assign]

    @app.get("/docs", include_in_schema=False)
    async def docs() -> FileResponse:
        return FileResponse(_PAGE, headers={"Content-Security-Policy": PAGE_POLICY})

    app.mount("/swagger-ui", StaticFiles(directory=str(files("fastapi_offline") / "static")))
