"""Finding the inputs of a fitted model in a table."""

from collections.abc import Sequence

import numpy as np

from steelwork.errors import InputError, did_you_mean
from steelwork.userfiles.header_units import split_suffix
from steelwork.userfiles.headers import key
from steelwork.userfiles.labels import label_codes, listed, unseen
from steelwork.userfiles.tables import Column, Table
from surrogate.prediction.features import (
    GEOMETRY,
    JOINT_INPUTS,
    RADII,
    with_radii,
)
from surrogate.prediction.model import Model
from surrogate.tables.columns import (
    JointColumns,
    check_format,
    is_bookkeeping,
    quantity_of,
    read_joints,
    read_radius,
    with_strength_of_grade,
)
from surrogate.tables.failed_runs import is_status, marked_as_failed
from surrogate.tables.inputs import (
    is_numeric,
    worth_naming,
)

# Tables of T joints or of square tubes leave these out. One height alone may be a slip.
_PLAINLY_MEANT = (["angle"], ["h0", "h1"], ["h0", "h1", "angle"])


def model_column(table: Table, model: Model, name: str) -> Column | None:
    """The column of a model's input or target. `L_m` serves for `L_mm`, but one input never for another."""
    suffixed = split_suffix(name)
    column = table.find(name) or (table.find(suffixed[0]) if suffixed else None)
    if column is None or name in (column.name, column.stem):
        return column
    others = {*model.inputs, *model.targets} - {name}
    stems = {found[0] for found in map(split_suffix, others) if found} - {suffixed[0] if suffixed else name}
    return None if {column.name, column.stem} & (others | stems) else column


def _is_one_of(column: Column, names: Sequence[str]) -> bool:
    stems = {key((split_suffix(name) or (name,))[0]) for name in names}
    return key(column.bare_name) in stems or column.name in names


def needed_column(table: Table, model: Model, name: str) -> Column:
    if column := model_column(table, model, name):
        return column
    names = [column.name for column in table.columns if column.name not in model.inputs]
    hint = did_you_mean(name, names) or f"; it has {listed([column.name for column in table.columns])}"
    raise InputError(f"{table.name}: no column '{name}'{hint} (--column '{name}=COLUMN' takes another)")


def unit_for(name: str, unit: str | None, column: Column, notes: list[str]) -> str | None:
    """The unit in which a model wants a column, with a note if only one of the two has a unit."""
    suffixed = split_suffix(name)
    if unit is None and suffixed and (column.name != name or column.renamed):  # as in a model of format 1
        unit = suffixed[1]
    if unit is None and column.unit and not suffixed:
        notes.append(f"the model has no unit for {name}, so column '{column.header}' was taken as it stands")
    elif unit and column.unit is None:
        notes.append(f"column '{column.header}' has no unit: taken as {unit}")
    return unit


def _places(table: Table, column: Column, labels: Sequence[str], *, strict: bool) -> np.ndarray:
    """The place of each cell of a category among a model's labels."""
    places = np.array(label_codes(column.cells, labels))
    failed = [marks for _, marks in marked_as_failed(table, (column.name,))] if not strict else []
    places[np.logical_or.reduce([np.zeros(len(table), bool), *failed])] = np.nan
    for index in np.flatnonzero(places < 0)[:1]:
        cell = column.cells[index]
        raise InputError(
            f"{table.name}: line {table.lines[index]}: {unseen(column.name, cell, labels)} (`update` adds a "
            f"label, and --where '{column.name}!={cell[:40]}' leaves its rows out)"
        )
    for index in np.flatnonzero(np.isnan(places) & strict)[:1]:
        raise InputError(
            f"{table.name}: line {table.lines[index]}, column '{column.header}': "
            f"needs one of {listed(labels)}"
        )
    return places


def _query_joints(table: Table, model: Model, notes: list[str]) -> JointColumns:
    joints = read_joints(table)
    if joints is None:
        missing = next(name for name in ("b0", "t0", "b1") if table.find(name) is None)
        raise InputError(
            f"{table.name}: no column {missing}; {model.name} needs {', '.join(model.inputs)} "
            f"(--column {missing}=COLUMN takes another)"
        )
    if "fy" in model.inputs:
        joints = with_strength_of_grade(table, joints)
    # A column under an unknown name may be the very one that seems to be missing.
    unknown = [
        column.name
        for column in table.columns
        if is_numeric(column)
        and not (column in joints.sources.values() or quantity_of(column) or is_bookkeeping(column))
        and not is_status(column)
        and column.name not in (*model.targets, *model.inputs)
        and key(column.bare_name) not in map(key, (*model.targets, *model.inputs, "beta"))
    ]
    absent = [name for name in GEOMETRY if name in model.inputs and name not in joints.sources]
    if "beta" in joints.sources:
        absent = [name for name in absent if name == "angle"]
    if absent and (unknown or absent not in _PLAINLY_MEANT):
        hint = f"; if it is among {listed(unknown, 8)}, use --column {absent[0]}=COLUMN" if unknown else ""
        raise InputError(f"{table.name}: no column {absent[0]}, which {model.name} needs{hint}")
    notes += joints.notes + joints.conversions
    if "t1" in model.inputs and "t1" not in joints.sources:
        notes.append("no column t1: taken as t0, but at most a sixth of the brace's width")
    return joints


def input_columns(table: Table, model: Model, notes: list[str], *, strict: bool) -> dict[str, np.ndarray]:
    """A model's inputs from a table, in its units. With `strict`, an empty or text cell is an error."""
    check_format(table)
    found: dict[str, np.ndarray] = {}
    read = [column for column in table.columns if _is_one_of(column, (*model.targets, *model.radii))]
    if model.is_joint:
        joints = _query_joints(table, model, notes)
        read += [*joints.sources.values(), *(c for c in table.columns if _is_one_of(c, ("beta", *RADII)))]
        found = {name: values for name, values in joints.values.items() if name in (*model.inputs, "throat")}
        for name, column in joints.sources.items():
            if (
                strict
                and name not in RADII
                and np.isnan(found.get("b1" if name == "beta" else name, 0.0)).any()
            ):
                if name == "fy" and np.isfinite(found[name]).any() and np.isnan(column.values).all():
                    line = table.lines[int(np.isnan(found[name]).argmax())]
                    raise InputError(f"{table.name}: line {line}, column '{column.header}': needs a grade")
                table.numbers(column)
        if "throat" in model.inputs and "throat" not in found:
            notes.append("no column throat: taken as butt welds")
            found["throat"] = np.zeros(len(table))
        if unused := [
            name for name in RADII if name in joints.sources and name not in (*model.radii, *model.inputs)
        ]:
            notes.append(f"warning: {model.name} takes the radii of EN 10219-2, not {', '.join(unused)}")
    for name in model.inputs:
        if name in found:
            continue
        if name in model.constants and model_column(table, model, name) is None and name not in JOINT_INPUTS:
            found[name] = np.full(len(table), constant := model.constants[name])
            value = model.categories[name][int(constant)] if name in model.categories else f"{constant:g}"
            notes.append(f"no column {name}: taken as {value}, as in all samples")
            continue
        column = needed_column(table, model, name)
        read.append(column)
        if name in model.categories:
            found[name] = _places(table, column, model.categories[name], strict=strict)
        else:
            unit = unit_for(name, model.input_units.get(name), column, notes)
            found[name] = (table.numbers if strict else table.converted)(column, unit)
            notes += column.conversion(unit)
    for name in model.radii:
        if radius := read_radius(table, name, found):
            found[name] = radius[1]
        elif table.find(name):
            notes.append(f"column {name} cannot be an outer corner radius, so that of EN 10219-2 was taken")
    if ignored := [column.name for column in table.columns if column not in read and worth_naming(column)]:
        notes.append(f"columns that {model.name} takes no account of: {listed(ignored)}")
    return with_radii(found, model.radii)


def result_units(table: Table, model: Model, notes: Sequence[str]) -> list[str]:
    """A note on the units of the predictions, if the table has other units than the model."""
    units = {target: one.unit for target, one in model.predictors.items() if one.unit}
    differs = any(
        column.conversion(unit) and (_is_one_of(column, [target]) or quantity_of(column) == target)
        for column in table.columns
        for target, unit in units.items()
    )
    if units and (differs or any(note.startswith("converted") for note in notes)):
        each = [f"{target} in {unit}" for target, unit in units.items()]
        return [f"the predictions are in the model's units: {listed(each, 5)}"]
    return []
