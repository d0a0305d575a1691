"""What a workbook says beside its structure: the project, krigtruss's own settings, and the other sheets."""

import json
import textwrap
from collections.abc import Collection
from typing import Any

from optimise.exchange import saf
from optimise.exchange.from_saf.cases import in_case
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.workbook import Book, plain

_WITHOUT_EFFECT = ("result", "structuralstorey", "structuralproxy", "compositeshapedef", "nonlinearfunction")
_LONGEST_FIELD, _LONGEST_NOTES = 200, 4000


def own_settings(book: Book, notes: Notes) -> dict[str, dict[str, Any]]:
    """The keys that an export by krigtruss kept, by table."""
    found: dict[str, dict[str, Any]] = {table: {} for table in saf.SETTING_KEYS}
    for row in book.rows(saf.SETTINGS):
        if row.name == "format":
            if (version := row.number("Value")) > saf.SETTINGS_FORMAT:
                raise row.error(f"format {version:g} is newer than this krigtruss reads: upgrade it")
            continue
        table, _, key = row.name.partition(".")
        text = row.text("Value")
        if table not in found or key not in (saf.SETTING_KEYS[table] or [key]):
            raise row.error("there is no such setting")
        try:
            found[table][key] = json.loads(text if text.count("[") + text.count("{") < 100 else "")
        except ValueError:
            raise row.error(f"'{text:.40}' is not a value in JSON") from None
        notes.assumed.add(f"The sheet '{saf.SETTINGS}' sets {{}}.", row.name)
    return found


def review_other_sheets(book: Book, without: Collection[str], notes: Notes) -> None:
    """Refuse a sheet that carries load or changes how the structure acts, and name the rest."""
    for title, has_cases in list(book.others()):
        key = plain(title)
        if key.startswith(_WITHOUT_EFFECT) or not (
            has_cases or key.startswith(("structural", "relconnects"))
        ):
            notes.left_out.add("The sheets {}, which hold no part of the structure or its loads.", title)
            continue
        for row in book.rows(title):
            if not (case := row.text("Load case", "")):
                raise row.error("a truss file has nothing for this kind of object; take it out of the model")
            if case not in without:
                with in_case(case):
                    raise row.error("a truss file has nothing for this kind of load")
    if ignored := book.model.text("Ignored objects", "") or book.model.text("Ignored groups", ""):
        raise book.model.error(
            f"it marks '{ignored:.60}' as ignored, so it is an update and not a whole model"
        )


def project(book: Book, said: list[str]) -> dict[str, str]:
    """`[project]`. Its notes take what the import left out and assumed into the report."""
    fields = {
        "name": book.project.text("Name", ""),
        "number": book.project.text("Project nr", ""),
        "site": book.project.text("Location", ""),
        "revision": book.model.text("Revision number", ""),
        "designer": book.model.text("Owner", ""),
    }
    more = " … The comments of the truss file have the rest."
    notes = " ".join([book.project.text("Description", "")[:1000], *said])
    return {key: text[:_LONGEST_FIELD] for key, text in fields.items() if text} | {
        "notes": textwrap.shorten(notes, _LONGEST_NOTES, placeholder=more)
    }
