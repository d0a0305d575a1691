"""An imported truss as the text of a truss file."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import tomli_w

from optimise.report.text import printable
from optimise.result.design_file import BLOCKS, entry_block

_LISTS = ("nodes", "members", "supports")


def _comments(paragraphs: Iterable[str]) -> str:
    lines = (
        line
        for paragraph in paragraphs
        for line in textwrap.wrap(printable(paragraph), 106, subsequent_indent="  ") or [""]
    )
    return "".join(f"# {line}".rstrip() + "\n" for line in lines)


def _inline(table: Mapping[str, Any]) -> str:
    return "{ " + ", ".join(tomli_w.dumps({key: value}).strip() for key, value in table.items()) + " }"


def truss_text(data: Mapping[str, Any], comments: Iterable[str]) -> str:
    """With a line for each node, member and support, and a block for each load."""
    top = {key: value for key, value in data.items() if not isinstance(value, dict | list)}
    truss = tomli_w.dumps(
        {"truss": {key: value for key, value in data["truss"].items() if key not in _LISTS}}
    )
    for key in _LISTS:
        truss += f"{key} = [\n" + "".join(f"    {_inline(one)},\n" for one in data["truss"][key]) + "]\n"
    tables = [
        {key: value} for key, value in data.items() if key != "truss" and isinstance(value, dict) and value
    ]
    blocks = [entry_block(key, one) for key in BLOCKS for one in data.get(key, ())]
    return "\n".join([_comments(comments), tomli_w.dumps(top), truss, *map(tomli_w.dumps, tables), *blocks])
