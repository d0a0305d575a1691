"""The truss form: a field for every key in the schema of the truss file, worded by form.toml."""

import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import permutations
from typing import Any, get_args

from optimise.result.shapes import Objective
from optimise.truss.spec import TrussFile
from steelwork.catalogue import FAMILIES
from steelwork.grades import GRADES
from steelwork.rules import RULE_SETS

Keys = dict[str, Any]

_OBJECTIVES = [some for count in (1, 2) for some in permutations(get_args(Objective), count)]
# Choices that the schema gives as plain text.
_OPTIONS: dict[str, list[tuple[Any, str]]] = {
    "rules.rule_set": list(RULE_SETS.items()),
    "optimise.objective": [
        (list(some) if some[1:] else some[0], " and ".join(some).replace("co2", "CO₂"))
        for some in _OBJECTIVES
    ],
}
_SUGGESTIONS = {"grades": list(GRADES), "families": FAMILIES, "gaps": ["gap", "overlap"], "rigid": ["rigid"]}


class _Fields:
    """A field has the `path` of its key from the truss, or from the entry of a list that it is part of."""

    def __init__(self, schema: Keys, wording: dict[str, Keys]) -> None:
        self._tables, self._wording = schema["$defs"], wording
        self._order = {name: number for number, name in enumerate(wording)}

    def of(self, table: Keys, owner: str = "", path: tuple[str, ...] = ()) -> Iterator[Keys]:
        for key, schema in table["properties"].items():
            name, forms = f"{owner}{key}", self._forms(schema)
            if "properties" in forms[0]:
                yield from self.of(forms[0], f"{name}.", (*path, key))
                continue
            default = schema.get("default")
            field = {
                "name": name,
                "path": [*path, key],
                "label": key.replace("_", " ").capitalize(),
                "default": default[0] if isinstance(default, list) and len(default) == 1 else default,
                "required": key in table.get("required", ()),
            }
            words, kind = self._wording.get(name, {}), self._kind(name, forms)
            yield field | words | kind | {"kind": words.get("kind", kind["kind"])}

    def _forms(self, schema: Keys) -> list[Keys]:
        """The forms that a value may take, apart from none."""
        if "anyOf" in schema:
            return [form for one in schema["anyOf"] for form in self._forms(one)]
        if "$ref" in schema:
            return [self._tables[schema["$ref"].rpartition("/")[2]]]
        return [] if schema["type"] == "null" else [schema]

    def _kind(self, name: str, forms: list[Keys]) -> Keys:
        first, items = (
            forms[0],
            [item for one in forms if "items" in one for item in self._forms(one["items"])],
        )
        if name in _OPTIONS:
            return {"kind": "choice", "options": _OPTIONS[name]}
        if "enum" in first:
            labels = self._wording.get(name, {}).get("options", {})
            return {"kind": "choice", "options": [(one, labels.get(one, one)) for one in first["enum"]]}
        if first["type"] == "boolean":
            return {"kind": "flag"}
        if first["type"] == "object":
            return {"kind": "map", "takes": self._takes(self._forms(first["additionalProperties"]))}
        if items and "properties" in items[0]:
            return {"kind": "entries", "fields": self.in_order(list(self.of(items[0], f"{name}.")))}
        if items and any(one.get("const") == "none" for one in forms):
            return {"kind": "holding"}
        return {"kind": "value", "takes": self._takes(forms)}

    def in_order(self, fields: list[Keys]) -> list[Keys]:
        return sorted(fields, key=lambda field: self._order.get(field["name"], len(self._order)))

    def _takes(self, forms: list[Keys]) -> dict[str, bool]:
        """Whether a value may be a list, and whether it or its items may be numbers and text."""
        types = {item["type"] for one in forms for item in self._forms(one.get("items", one))}
        many = any("items" in one for one in forms)
        return {"many": many, "numbers": bool(types & {"number", "integer"}), "text": "string" in types}


def panels(schema: Keys) -> list[Keys]:
    """The fields in their panels. One with no wording joins the others of its table, or opens a panel."""
    worded = tomllib.loads(files(__package__).joinpath("form.toml").read_text("utf-8"))["panels"]
    reader = _Fields(schema, {name: words for panel in worded for name, words in panel["fields"].items()})
    found = [panel | {"fields": []} for panel in worded]
    homes = {name: home for home, panel in zip(found, worded, strict=True) for name in panel["fields"]}
    by_table: dict[str, Keys] = {}
    for field in reader.in_order([one for one in reader.of(schema) if one["name"] != "format"]):
        table = field["path"][0]
        if (home := homes.get(field["name"]) or by_table.get(table)) is None:
            found.append(home := {"title": table.replace("_", " ").capitalize(), "fields": []})
        by_table.setdefault(table, home)
        home["fields"].append(field)
    return found


@cache
def form() -> Keys:
    """The `panels`, and the fixed lists of `suggestions`."""
    return {"panels": panels(TrussFile.model_json_schema()), "suggestions": _SUGGESTIONS}
