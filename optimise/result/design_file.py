"""The truss file of one design: the input with every choice made."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from optimise.truss.model import TrussModel
from surrogate.prediction.modelfile import SHIPPED

BLOCKS = ("loads", "combinations")


def design_toml(model: TrussModel, design: np.ndarray, folder: Path | None) -> str:
    """The text that `check` reads back as this design, if it is saved in `folder`."""
    spec, variant, layout = model.spec, model.variant, model.layout
    sizes = {} if spec.truss.is_custom else {"height": variant.height, "panels": variant.panels}
    steel = {"chords": variant.chord_grade, "braces": variant.brace_grade}
    data = spec.changed(truss=sizes, steel=steel, catalogue=None, optimise=None).to_dict()
    data["sections"] = {}
    for group, section in zip(model.variables.groups, design, strict=False):
        named = group.name in spec.groups or group.role != "brace"
        for key in [group.name] if named else [layout.member_ids[member] for member in group.members]:
            data["sections"][key] = model.offered.names[section]
    for joint, variable in zip(model.joints, model.variables.style_of, strict=True):
        if variable >= 0:
            data.setdefault("gaps", {})[joint.id] = "overlap" if design[variable] else "gap"
    header = "# A truss with every section given. Check it with: krigtruss check FILE\n"
    files = []
    for target, source in model.truss.surrogates.sources.items():
        if isinstance(source, str | os.PathLike):
            files.append(_reference(source, folder))
        else:
            header += (
                f"# Checked with another model of {target}, version {source.version}: give it with --model.\n"
            )
    if files:
        data.setdefault("surrogates", {})["models"] = list(dict.fromkeys(files))
    return header + with_blocks(data)


def with_blocks(data: Mapping[str, Any]) -> str:
    """The keys of a truss file as TOML, with a block for each load and combination."""
    tables = {key: value for key, value in data.items() if key not in BLOCKS}
    blocks = [entry_block(key, one) for key in BLOCKS for one in data.get(key, ())]
    return "\n".join([tomli_w.dumps(tables), *blocks])


def entry_block(key: str, table: Mapping[str, object]) -> str:
    """One [[key]] block, to which a user can add another; tomli_w would write a closed, inline list."""
    return tomli_w.dumps({key: table}).replace(f"[{key}]", f"[[{key}]]", 1)


def _reference(source: str | os.PathLike[str], folder: Path | None) -> str:
    if source in SHIPPED:
        return str(source)
    path = Path(source).resolve()
    if folder is not None:
        with suppress(ValueError):  # another drive
            path = Path(os.path.relpath(path, folder.resolve()))
    return path.as_posix()
