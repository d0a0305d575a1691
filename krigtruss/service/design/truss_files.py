"""The files that the page opens and saves. They come and go as bytes: no name in them is ever looked up."""

import io
import tempfile
import zipfile
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from typing_extensions import TypedDict

from krigtruss.service import limits
from optimise.result.design_file import with_blocks
from optimise.truss.offered_sections import OfferedSections
from optimise.truss.spec import TrussFile, load_truss, parse_truss
from steelwork.catalogue import COLD, HOT
from steelwork.errors import InputError
from steelwork.userfiles.files import decode
from steelwork.userfiles.tables import parse_table
from surrogate.shipped import shipped

_ANY_TRUSS = {
    "truss": {"span": 9000, "height": 1000, "panels": 4},
    "loads": [{"kind": "snow", "line_load": 1}],
}


class SectionTable(TypedDict):
    """The names of a table's `sections` by the finish of the truss, and `notes` on how it was read."""

    sections: dict[str, list[str]]
    notes: list[str]


def opened(data: bytes, name: str) -> dict[str, Any]:
    """The keys of a truss file, with the layout named even where the file only implies it."""
    spec = parse_truss(decode(data, name=name), name=name)
    keys = spec.to_dict()
    return keys | {"truss": keys["truss"] | {"layout": "custom"}} if spec.truss.is_custom else keys


def as_toml(spec: TrussFile) -> str:
    """Loads and combinations are written as blocks, to which a user can add another."""
    return "# A truss for krigtruss. Units: mm, kN, kN/m, degrees.\n" + with_blocks(spec.to_dict())


@cache
def examples() -> dict[str, dict[str, Any]]:
    """The starter of `krigtruss init`, then the shipped examples that are trusses."""
    found = {"starter": opened(files("krigtruss").joinpath("starter.toml").read_bytes(), "starter")}
    for path in sorted(shipped("examples").glob("*.toml")):
        with suppress(InputError):
            found[path.stem] = opened(path.read_bytes(), path.name)
    return found


def _refuse_large_workbook(data: bytes, name: str) -> None:
    """Whatever is no sound archive is left to the reader of tables."""
    size, most = 0, limits.SECTION_WORKBOOK_BYTES
    with (
        suppress(zipfile.BadZipFile, ValueError, NotImplementedError),
        zipfile.ZipFile(io.BytesIO(data)) as book,
    ):
        size = sum(part.file_size for part in book.infolist())
    if size > most:
        raise InputError(
            f"{name}: unpacks to more than the limit of {most / 1e6:g} MB for a table of sections"
        )


def section_table(data: bytes, name: str) -> SectionTable:
    """The sections of a table as `catalogue.file` reads it, under each finish that it suits."""
    _refuse_large_workbook(data, name)
    found, refusals = {}, []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        path.write_bytes(data)
        for finish in (COLD, HOT):
            spec = load_truss(_ANY_TRUSS | {"steel": {"finish": finish}, "catalogue": {"file": str(path)}})
            try:
                found[finish] = OfferedSections(spec).names
            except InputError as error:
                refusals.append(str(error).replace(str(path), name))
    if not found:
        raise InputError(refusals[0])
    return {"sections": found, "notes": list(parse_table(data, name=name).notes)}
