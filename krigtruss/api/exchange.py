"""A truss to and from the formats of other programs."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from typing_extensions import TypedDict

from krigtruss.api.result_folder import input_files
from krigtruss.api.trusses import Source, model_list
from optimise.exchange.design import given_design
from optimise.exchange.dxf import dxf_drawing
from optimise.exchange.to_saf import saf_workbook
from optimise.result.shapes import DesignResult
from optimise.truss.spec import load_truss
from optimise.truss.surrogates import ModelSource
from optimise.truss.variants import naming
from steelwork.errors import InputError
from steelwork.userfiles.files import refuse_overwrite, write_atomic

Format = Literal["saf", "dxf"]
_FORMATS: dict[str, Format] = {".xlsx": "saf", ".dxf": "dxf"}


class Exported(NamedTuple):
    """A file's bytes, sentences on what it leaves out or assumes, and the check of its design."""

    content: bytes
    notes: list[str]
    result: DesignResult


class ExportResult(TypedDict):
    file: str
    format: Format
    feasible: bool
    utilisation: float
    governing: str
    conditions: list[str]
    warnings: list[str]
    notes: list[str]


def exported(truss: Source, form: Format, *, models: Sequence[ModelSource] = ()) -> Exported:
    """What `export` would write, for a caller that sends it elsewhere."""
    spec = load_truss(truss)
    with naming(spec):
        design = given_design(spec, model_list(models))
        content, notes = dxf_drawing(design) if form == "dxf" else saf_workbook(design)
    return Exported(content, notes, design.result)


def export(truss: Source, *, out: str | os.PathLike[str], models: Sequence[ModelSource] = ()) -> ExportResult:
    """Write a truss whose sections are all given for another program: SAF to an .xlsx, a drawing to a .dxf.

    `truss` and `models` are as for `check`. The result has the verdict, and `notes` on what the file leaves
    out or assumes. A design that fails is exported too, and the file says that it fails.
    """
    target = Path(out)
    if (form := _FORMATS.get(target.suffix.lower())) is None:
        raise InputError(f"{target}: the name must end in .xlsx, for a SAF model, or in .dxf, for a drawing")
    spec = load_truss(truss)
    refuse_overwrite(target, *input_files(spec, truss, *model_list(models)))
    content, notes, result = exported(spec, form, models=models)
    write_atomic(target, content)
    return {
        "file": str(target),
        "format": form,
        "feasible": result["feasible"],
        "utilisation": result["utilisation"],
        "governing": result["governing"],
        "conditions": result["conditions"],
        "warnings": result["warnings"],
        "notes": notes,
    }
