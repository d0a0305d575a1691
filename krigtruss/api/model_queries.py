"""Loading, listing and asking any model. Nothing here imports torch, scipy or scikit-learn."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from typing_extensions import TypedDict

from steelwork.errors import InputError
from surrogate.prediction.model import Model
from surrogate.prediction.modelfile import SHIPPED, load_model
from surrogate.prediction.records import ModelDescription

if TYPE_CHECKING:
    from steelwork.userfiles.choices import Conditions, Pairs
    from steelwork.userfiles.tables import Column, Table

ModelSource = str | Path | Model


class ModelList(TypedDict):
    models: list[ModelDescription]


class PredictedTable(TypedDict):
    """Each of the `rows` has a cell for each of the `columns`."""

    columns: list[str]
    rows: list[list[float | str | bool]]
    notes: list[str]


def load(model: ModelSource) -> Model:
    """Load a shipped model by its name, such as `y-stiffness`, or any model by its path."""
    return load_model(model)


def models() -> ModelList:
    """Every shipped model with its data, domain and errors."""
    return {"models": [load_model(name).describe() for name in SHIPPED]}


def open_table(
    table: "str | Path | Table", sheet: str | None = None, outputs: str | Path | None = None
) -> "Table":
    """Read a table, unless it has been read already, with the columns of `outputs` beside its own."""
    from steelwork.userfiles.tables import Table, read_table

    if isinstance(table, Table) and sheet is not None:
        raise InputError(f"sheet: {table.name} has been read already")
    read = table if isinstance(table, Table) else read_table(table, sheet=sheet)
    return read if outputs is None else read.beside(read_table(outputs, prefix="y"))


def _echo(column: "Column") -> list[float | str]:
    """A column's numbers as numbers. Text stays as it is, and so does a label such as 007."""
    return [
        cell
        if math.isnan(value) or (cell.isdigit() and (len(cell) > 15 or cell != str(int(value))))
        else value
        for cell, value in zip(column.cells, column.values.tolist(), strict=True)
    ]


def predict(
    model: ModelSource,
    table: "str | Path | Table",
    *,
    columns: "Pairs" = None,
    units: "Pairs" = None,
    where: "Conditions" = None,
    sheet: str | None = None,
) -> PredictedTable:
    """Predict for each row of a table. `columns` and `rows` are the table's own, then for each target
    `T_predicted`, `T_lower` and `T_upper` in the model's units, then `in_domain`.

    The arguments `columns`, `units` and `where` rename the table's columns, give their units and choose rows.
    `sheet` names the sheet of a workbook.
    """
    from steelwork.userfiles.choices import as_chosen
    from surrogate.tables.queries import input_columns, result_units

    loaded = load_model(model)
    read = as_chosen(open_table(table, sheet), columns=columns, units=units, where=where)
    notes = list(read.notes)
    inputs = input_columns(read, loaded, notes, strict=True)
    notes += result_units(read, loaded, notes)
    if (index := loaded.impossible_row(inputs)) is not None:
        raise InputError(f"{read.name}: line {read.lines[index]}: no such joint: {loaded.joint_rule}")
    names = [column.header for column in read.columns]
    cells = [_echo(column) for column in read.columns]
    for target, estimates in loaded.estimates(inputs, bounds=True).items():
        names += [f"{target}_{part}" for part in ("predicted", "lower", "upper")]
        cells += estimates.tolist()
    inside = loaded.supports(inputs)
    if outside := int(np.sum(~inside)):
        notes.append(
            f"{outside:,} of {len(read):,} rows are extrapolations outside the domain of {loaded.name}"
        )
    rows = list(map(list, zip(*cells, inside.tolist(), strict=True)))
    return {"columns": [*names, "in_domain"], "rows": rows, "notes": notes}
