"""What is wrong with the keys of a truss, each with the path of the field that it belongs to."""

import re
from typing import Any

from pydantic import ValidationError
from typing_extensions import TypedDict

from optimise.truss.messages import explain
from optimise.truss.spec import TrussFile

MOST_PROBLEMS = 20
Path = list[str | int]

_STEP = re.compile(r"\[(\d{1,9})\]|\.(\w+)")
_KEY_FIRST = re.compile(r"(?:a point load )?(?:needs )?'(\w+)'")


class Problem(TypedDict):
    """`path` leads from the truss to the key, with entries counted from 0. It is empty for the whole."""

    path: Path
    message: str


def in_keys(error: ValidationError) -> list[Problem]:
    """One problem for each key that the schema refuses."""
    problems = []
    for one in error.errors()[:MOST_PROBLEMS]:
        details: Any = {key: value for key, value in one.items() if key in ("type", "loc", "input", "ctx")}
        message = explain(ValidationError.from_exception_data(error.title, [details]), TrussFile)
        path = list(one["loc"])
        # A rule over several keys is reported for their table, and starts with the key that breaks it.
        if one["type"] == "value_error" and (key := _KEY_FIRST.match(str(one["ctx"]["error"]))):
            path.append(key[1])
        problems.append(Problem(path=path, message=message))
    return problems


def in_message(message: str, truss: dict[str, Any]) -> Problem:
    """Find the key that a message starts with, such as `loads[2].at` or `sections.D1`."""
    path: Path = []
    rest, inside = f".{message}", truss
    while True:
        # The user's own names may hold any sign, so they are looked for as they stand.
        own = [key for key in inside if re.match(rf"\.{re.escape(key)}(?!\w)", rest)]
        step: str | int
        if own:
            step = max(own, key=len)
            rest = rest[len(step) + 1 :]
        elif (found := _STEP.match(rest)) and (path or found[2] in TrussFile.model_fields):
            step, rest = found[2] or int(found[1]) - 1, rest[found.end() :]
        else:
            return Problem(path=path, message=message)
        path.append(step)
        below = inside.get(step) if isinstance(step, str) else None
        inside = below if isinstance(below, dict) else {}
