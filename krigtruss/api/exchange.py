"""A truss to and from the formats of other programs."""

import os
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple

from typing_extensions import TypedDict

from krigtruss.api.result_folder import input_files
from krigtruss.api.trusses import Source, model_list
from optimise.exchange.design import given_design
from optimise.exchange.dxf import dxf_drawing
from optimise.exchange.from_saf import truss_from_saf
from optimise.exchange.from_saf.loads import CaseTotal
from optimise.exchange.from_saf.workbook import MAX_BYTES
from optimise.exchange.to_saf import saf_workbook
from optimise.result.shapes import DesignResult
from optimise.truss.spec import load_truss
from optimise.truss.surrogates import ModelSource
from optimise.truss.variants import naming
from steelwork.errors import InputError
from steelwork.userfiles.files import read_bytes, refuse_overwrite, write_atomic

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


class ImportResult(TypedDict):
    file: str
    nodes: int
    members: int
    load_cases: list[CaseTotal]
    left_out: list[str]
    assumed: list[str]
    kept: dict[str, str]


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


def import_saf(
    model: str | os.PathLike[str], *, out: str | os.PathLike[str], without: str | Sequence[str] = ()
) -> ImportResult:
    """Write the truss file of a plane SAF model, without the load cases that `without` names.

    The result has the sum of each load case, and sentences on what is `left_out` and `assumed`; the file has
    them as comments. A different file at `out` is first copied, and `kept` gives the name of the copy.
    """
    source, target = Path(model), Path(out)
    refuse_overwrite(target, source)
    if target.suffix.lower() != ".toml":
        raise InputError(f"{target}: the name of a truss file must end in .toml")
    cases = [without] if isinstance(without, str) else list(dict.fromkeys(without))
    truss = truss_from_saf(read_bytes(source, limit=MAX_BYTES), name=str(source), without=cases)
    kept = {}
    if target.is_file() and (old := read_bytes(target, limit=MAX_BYTES)) != truss.text.encode():
        names = (target.with_name(f"kept-{number}-{target.name}") for number in count(1))
        kept[str(target)] = copy = str(next(name for name in names if not os.path.lexists(name)))
        write_atomic(copy, old)
    write_atomic(target, truss.text)
    return {
        "file": str(target),
        "nodes": truss.nodes,
        "members": truss.members,
        "load_cases": truss.load_cases,
        "left_out": truss.left_out,
        "assumed": truss.assumed,
        "kept": kept,
    }
