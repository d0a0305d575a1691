"""Proposed samples as a table in the user's names and units, and the user's conditions on them."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.choices import Conditions, Pairs, conditions, pairs, rows_where
from steelwork.userfiles.header_units import factor
from steelwork.userfiles.headers import heading
from steelwork.userfiles.labels import label_codes, unseen
from steelwork.userfiles.numerals import typed_number
from steelwork.userfiles.tables import Column, Table
from surrogate.prediction.features import FeatureMap
from surrogate.prediction.model import Model
from surrogate.tables.columns import joint_unit


@dataclass(frozen=True)
class Proposals:
    """How the inputs of a model are written. A condition is in the units that are written."""

    model: Model
    feature_map: FeatureMap
    columns: Pairs
    units: Pairs
    where: Conditions

    def _own(self, rows: np.ndarray) -> Table:
        """Rows in the model's names and units."""
        made = []
        for name, values in zip(self.feature_map.inputs, rows.T, strict=True):
            named, labels = heading(name), self.feature_map.labels.get(name)
            unit = self.model.input_units.get(name) or (named.unit if named.stem and not labels else None)
            header = f"{name} [{unit}]" if unit and unit != named.unit else name
            unit = unit or (joint_unit(name) if self.feature_map.kind != "general" else None)
            cells = tuple(labels[int(value)] if labels else f"{value:.12g}" for value in values.tolist())
            numbers = np.full(len(cells), np.nan) if labels else values
            made.append(Column(name, unit, header, cells, numbers, stem=named.stem))
        return Table(self.model.name, tuple(made), tuple(range(len(rows))))

    def _written(self, rows: np.ndarray) -> tuple[Table, Table]:
        """Rows as they are written, and as the model has them."""
        own = self._own(rows)
        names = {}
        for name, new in pairs(self.columns, "column", "NAME=COLUMN, such as b0=Width"):
            if own.find(new) and not own.find(name) and not name.isdecimal():
                raise InputError(f"{own.name}: no input '{name[:60]}'; the input comes first: {new}={name}")
            names[own.column(name)] = new
        written = [
            replace(c, name=names[c], stem=heading(names[c]).stem) if c in names else c for c in own.columns
        ]
        if twice := [name for name, count in Counter(c.name for c in written).items() if count > 1]:
            raise InputError(f"column: two columns would be named {twice[0]}")
        table, wanted = replace(own, columns=tuple(written)), {}
        for name, unit in pairs(self.units, "unit", "COLUMN=UNIT, such as L=m"):
            source = table if table.find(name) else own
            wanted[source.columns.index(source.column(name))] = unit
        for place, (column, old) in enumerate(zip(written, own.columns, strict=True)):
            if place not in wanted and old not in names:
                continue
            named = heading(column.name if old in names else column.bare_name)
            to = wanted.get(place) or named.unit or old.unit
            if to and old.unit is None:
                raise InputError(f"{own.name}: has no unit for {old.name}, so it cannot be converted to {to}")
            if to and old.unit and factor(old.unit, to) is None:
                raise InputError(f"{own.name}: {old.name} is in {old.unit}, and cannot be converted to {to}")
            header = named.text if to in (None, named.unit) else f"{named.stem or named.name} [{to}]"
            written[place] = replace(column, header=header, unit=to, values=own.converted(old, to))
        return replace(own, columns=tuple(written)), own

    def allowed(self, rows: np.ndarray) -> np.ndarray:
        """Which rows meet the conditions."""
        written, own = self._written(rows)
        try:
            return rows_where(written, self.where, own)[0]
        except InputError as error:
            raise InputError(f"{error} (among the samples that its domain allows)") from None

    def fixed(self) -> dict[str, list[float]]:
        """The numbers, in the model's units, to which a condition with = ties an input."""
        written, own = self._written(np.zeros((0, len(self.feature_map.inputs))))
        found = {}
        for name, sign, values in conditions(self.where):
            source = written if written.find(name) else own
            place = source.columns.index(source.column(name))
            column, unit = own.columns[place], written.columns[place].unit
            if labels := self.feature_map.labels.get(column.name):
                for value, code in zip(values, label_codes(values, labels), strict=True):
                    if code < 0 and sign in ("=", "!="):
                        raise InputError(f"where: {unseen(column.name, value, labels)}")
            elif sign == "=":
                scale = (factor(unit, column.unit) if unit and column.unit else None) or 1.0
                numbers = [typed_number(value, "where") for value in values]
                if None in numbers:
                    raise InputError(
                        f"where: {name} needs a number, not '{values[numbers.index(None)][:40]}'"
                    )
                found[column.name] = [float(f"{scale * (number or 0.0):.14g}") for number in numbers]
        return found

    def cells(self, rows: np.ndarray) -> tuple[list[str], list[list[float | str]]]:
        """The header and the rows to write."""
        written, _ = self._written(rows)
        labelled = [name in self.feature_map.labels for name in self.feature_map.inputs]
        columns = [
            c.cells if text else c.values.tolist() for c, text in zip(written.columns, labelled, strict=True)
        ]
        return [column.header for column in written.columns], list(map(list, zip(*columns, strict=True)))
