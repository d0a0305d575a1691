"""The `[project]` table: text for the title block and the verdict, which no calculation reads."""

import datetime
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from optimise.truss.keys import Keys


def _as_typed(value: Any) -> Any:
    """TOML reads `2417` and `2026-03-01` as a number and a date, where the user meant their text."""
    return str(value) if type(value) is int or isinstance(value, datetime.date) else value


Text = Annotated[str, Field(max_length=200), BeforeValidator(_as_typed)]


class Project(Keys):
    """Whose job the truss belongs to, and who answers for it."""

    name: Text = ""
    number: Text = ""
    client: Text = ""
    site: Text = ""
    revision: Text = ""
    date: Text = ""
    designer: Text = ""
    checker: Text = ""
    notes: Annotated[str, Field(max_length=4000)] = ""
    conditions: Annotated[str, Field(max_length=4000)] = ""

    def given(self) -> dict[str, str]:
        """The fields that hold text."""
        return {key: text for key, text in self if text.strip()}
