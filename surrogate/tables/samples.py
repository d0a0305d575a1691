"""From a table to the rows and values that a model is trained on or checked against."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.header_units import factor
from steelwork.userfiles.headers import count_lines, key
from steelwork.userfiles.labels import label_codes, listed
from steelwork.userfiles.tables import Column, Table
from surrogate.prediction.features import (
    GEOMETRY,
    JOINT_INPUTS,
    RADII,
    Categories,
    FeatureMap,
    JointFeatureMap,
    with_radii,
)
from surrogate.prediction.joint_priors import ARRAYS, RESISTANCES, UNITS
from surrogate.prediction.model import JOINT_RULE, Model
from surrogate.prediction.predictor import Predictor
from surrogate.tables.columns import (
    JointColumns,
    check_format,
    find_target,
    is_bookkeeping,
    quantity_of,
    read_joints,
    with_strength_of_grade,
)
from surrogate.tables.failed_runs import (
    doubtful_rows,
    is_status,
    marked_as_failed,
    markers,
    never_filled,
    stand_ins,
)
from surrogate.tables.inputs import (
    could_be_category,
    default_inputs,
    doubts,
    is_numeric,
    labels_of,
    missed_categories,
    tells_rows_apart,
)
from surrogate.tables.queries import input_columns, model_column, needed_column, unit_for

_KEEP = "(--keep-outliers keeps such rows)"


@dataclass
class Samples:
    """The usable rows for one target. `joint` is the feature map of joints; `lines` are in the file."""

    target: str
    unit: str | None
    inputs: tuple[str, ...]
    rows: np.ndarray
    values: np.ndarray
    lines: np.ndarray
    joint: JointFeatureMap | None = None
    input_units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    categories: Categories = ()

    def drop(self, bad: np.ndarray, cause: str) -> None:
        """Leave out some rows, and say why."""
        if bad.any():
            self.notes.append(
                f"{self.target}: left out {count_lines(self.lines[bad].tolist(), 'row')}: {cause}"
            )
            self.rows, self.values, self.lines = self.rows[~bad], self.values[~bad], self.lines[~bad]


def drop_unfinished(samples: Samples, table: Table) -> None:
    """Leave out the rows of failed runs, and those that lack a number."""
    failed = marked_as_failed(table, (*samples.inputs, samples.target))
    for column, marks in failed:
        cause = "marked as failed or rigid" + f" in column '{column.header}'" * (key(column.name) != "status")
        samples.drop(np.isin(samples.lines, np.array(table.lines)[marks]), cause)
        if not marks.any() and len(set(column.cells)) > 1 and np.isfinite(column.values).all():
            samples.notes.append(
                f"warning: cannot tell which values of column '{column.header}' mark a failed run, so all "
                f"rows were kept; choose with --where '{column.name}=VALUE'"
            )
    for index, name in enumerate(samples.inputs):
        what = "label" if name in dict(samples.categories) else "number"
        samples.drop(np.isnan(samples.rows[:, index]), f"no {what} for {name}")
    missing = np.isnan(samples.values).any(axis=tuple(range(1, samples.values.ndim)))
    samples.drop(missing, f"no number for {samples.target}")
    kept = np.isin(table.lines, samples.lines)
    for column in (column for column in table.columns if column.name not in samples.inputs):
        if (doubtful := np.flatnonzero(doubtful_rows(column) & kept)).size:
            cells = list(dict.fromkeys(column.cells[index] for index in doubtful))
            lines = count_lines([table.lines[index] for index in doubtful], "row")
            samples.notes.append(
                f"warning: kept {lines} with {listed([cell or 'nothing' for cell in cells], 3)} in column "
                f"'{column.header}'; if that marks a failed run, add --where '{column.name}!={cells[0][:60]}'"
            )


def _drop_markers(samples: Samples, scale: float, known: Predictor | None) -> None:
    """Leave out the rows in which a number stands for no result. `scale` has converted the results."""
    for index, name in enumerate(samples.inputs):
        bad = stand_ins(samples.rows[:, index])
        if bad.any():
            samples.drop(bad, f"{name} is {samples.rows[bad, index][0]:g}, which stands for no value {_KEEP}")
    samples.drop(never_filled(samples.rows, samples.values), f"every number is 0 {_KEEP}")
    count = len(samples.values)
    if not count:
        return
    rows, values = samples.rows, samples.values
    if known is not None:
        rows, values = np.vstack([rows, known.rows]), np.append(values, known.values)
    if scale != 1:
        values = np.array([float(f"{value:.12g}") for value in values / scale])
    sure, possible = (found[:count] for found in markers(rows, values))
    if possible.any() and not samples.joint:
        samples.notes.append(
            f"warning: {samples.target}: kept {count_lines(samples.lines[possible].tolist(), 'row')} at "
            f"{values[:count][possible][0]:g}, to which the other results lead; if that marks a failed run, "
            f"add --where '{samples.target}!={values[:count][possible][0]:.12g}'"
        )
    found = " or ".join(f"{value:g}" for value in np.unique(values[:count][sure])[:5])
    samples.drop(sure, f"{found} is far from the other results, and marks a failed run {_KEEP}")


def _usable(
    samples: Samples, table: Table, target: Column, *, keep_markers: bool, known: Predictor | None = None
) -> Samples:
    samples.notes += target.conversion(samples.unit)
    drop_unfinished(samples, table)
    if not keep_markers:
        scale = factor(target.unit, samples.unit) if target.unit and samples.unit else None
        if samples.joint and samples.target == "N_pl" and np.median(np.append(samples.values, 0)) < 0:
            known = None  # the model holds magnitudes
        _drop_markers(samples, scale or 1.0, known)
    if samples.joint is not None:
        possible = samples.joint.admissible(list(samples.rows.T), ARRAYS)
        samples.drop(~np.asarray(possible), f"no such joint: {JOINT_RULE}")
        if samples.target == "N_pl" and len(samples.values) and (samples.values <= 0).all():
            samples.values = -samples.values
            samples.notes.append("N_pl: negative throughout, so its magnitude was taken")
        samples.drop(samples.values <= 0, f"{samples.target} is not positive")
    return samples


def _input_values(
    table: Table, columns: Sequence[Column], notes: list[str]
) -> tuple[dict[str, np.ndarray], Categories]:
    """The values of some inputs by name, those of a category being the places of its labels."""
    categories = {c.name: labels_of(table, c, notes) for c in columns if not is_numeric(c)}
    values = {
        c.name: np.array(label_codes(c.cells, categories[c.name])) if c.name in categories else c.values
        for c in columns
    }
    return values, tuple(categories.items())


def _reaches_zero(table: Table, joints: JointColumns, target: Column) -> bool:
    """Whether a result is zero or negative in any run that did not fail."""
    if not (target.values <= 0).any():
        return False
    rows = np.column_stack([joints.values[name] for name in GEOMETRY])
    trial = Samples(target.name, None, GEOMETRY, rows, target.values, np.array(table.lines))
    return bool((_usable(trial, table, target, keep_markers=False).values <= 0).any())


def _joint_samples(
    table: Table, joints: JointColumns, target: Column, chosen: Sequence[Column] | None
) -> tuple[Samples, list[Column]] | None:
    """The samples of a table of joints, and the columns that they use."""
    quantity = quantity_of(target)
    values = table.converted(target, UNITS[quantity]) if quantity else target.values
    if target in joints.sources.values() or (quantity is None and _reaches_zero(table, joints, target)):
        return None
    if quantity in RESISTANCES:
        joints = with_strength_of_grade(table, joints)
    if quantity in RESISTANCES and "fy" not in joints.values:
        raise InputError(f"{table.name}: {quantity} depends on the steel: add a column fy")
    inputs = [name for name in GEOMETRY if name != "t1" or name in joints.sources]
    if "fy" in joints.values and quantity in (None, *RESISTANCES):
        inputs.append("fy")
    if "throat" in joints.values and (joints.values["throat"] != 0).any():
        inputs.append("throat")
    rounded = any(name in joints.sources for name in RADII)
    columns = {name: joints.values[name] for name in inputs}
    columns |= {name: with_radii(joints.values, RADII)[name] for name in RADII if rounded}
    extras = [
        c for c in chosen or () if c not in joints.sources.values() and key(c.name) not in ("beta", "β")
    ]
    if chosen is None:  # a category that tells apart rows of the same joint must not have them merged
        sources = list(joints.sources.values())
        texts = [c for c in table.columns if c not in (*sources, target) and could_be_category(c)]
        extras = [c for c in texts if c.is_category or tells_rows_apart(c, sources)]
    notes = joints.notes + joints.conversions
    if quantity and target.unit is None and joints.has_other_units:
        notes.append(f"warning: column '{target.header}' has no unit: taken as {UNITS[quantity]}")
    further, categories = _input_values(table, extras, notes)
    if clash := further.keys() & {*JOINT_INPUTS, *columns}:
        raise InputError(f"{table.name}: two of the columns to be used are named {min(clash)}; rename one")
    columns |= further
    if "t1" not in inputs:
        notes.append("no column t1: the model takes no account of the brace's wall")
    if quantity is None:
        notes.append(f"{target.name}: none of {', '.join(UNITS)}, so it gets the joint's inputs but no prior")
    samples = Samples(
        quantity or target.name,
        UNITS[quantity] if quantity else target.unit,
        tuple(columns),
        np.column_stack(list(columns.values())),
        values,
        np.array(table.lines),
        JointFeatureMap(tuple(columns), 1, quantity=quantity, rounded=rounded, categories=categories),
        {column.name: column.unit for column in extras if column.unit},
        notes,
        categories,
    )
    return samples, [*joints.sources.values(), *extras, *(chosen or ())]


def _general_samples(
    table: Table, target: Column, targets: Sequence[Column], chosen: list[Column] | None
) -> tuple[Samples, list[Column]]:
    """The samples of any other table, and the columns that they use."""
    notes: list[str] = []
    used = chosen or default_inputs(table, targets, notes)
    if len({column.name for column in (*used, target)}) <= len(used):
        raise InputError(f"{table.name}: two of the columns to be used have the same name; rename one")
    values, categories = _input_values(table, used, notes)
    notes += doubts(table, used, targets, chosen=chosen is not None)
    units = {column.name: column.unit for column in used if column.unit and is_numeric(column)}
    rows, lines = np.column_stack(list(values.values())), np.array(table.lines)
    samples = Samples(
        target.name, target.unit, tuple(values), rows, target.values, lines, None, units, notes, categories
    )
    return samples, used


def _left_out(columns: Sequence[Column]) -> list[str]:
    """Notes on the columns that a model does not use. Those that `krigtruss sample` adds need none."""
    notes = []
    if unused := [c.name for c in columns if not is_bookkeeping(c) and not is_status(c)]:
        notes.append(f"columns left out: {', '.join(unused)} (--inputs chooses others)")
    if counters := [c.name for c in columns if is_bookkeeping(c) and is_numeric(c) and np.ptp(c.values) > 0]:
        notes.append(f"columns left out as numbers of specimens or runs: {', '.join(counters)}")
    return notes


def _chosen_inputs(table: Table, names: Sequence[str], targets: Sequence[Column]) -> list[Column]:
    chosen = list(dict.fromkeys(table.column(name) for name in names))
    for column in chosen:
        if column in targets:
            raise InputError(f"{table.name}: '{column.name}' cannot be both a target and an input")
    return chosen


def training_samples(
    table: Table, targets: Sequence[str], inputs: Sequence[str] | None = None, *, keep_markers: bool = False
) -> list[Samples]:
    """The samples of each target. The default inputs are a joint's columns, or else all numbers and labels.

    With `keep_markers`, a result such as 0 or -999 is never taken for the mark of a failed run.
    """
    check_format(table)
    results = list(dict.fromkeys(find_target(table, name) for name in targets))
    chosen = _chosen_inputs(table, inputs, results) if inputs else None
    for column in results:
        if column.is_category or not np.isfinite(column.values).any():
            cause = "has no numbers; a target cannot be a category" if any(column.cells) else "is empty"
            raise InputError(f"{table.name}: column '{column.header}' {cause}")
    if chosen is not None:
        chosen += [column for column in table.columns if column.is_category and column not in chosen]
    joints = read_joints(table, chosen)
    if joints and (marked := [column.name for column in joints.sources.values() if column.is_category]):
        raise InputError(f"{table.name}: {marked[0]} is a measure of the joint, and cannot be a category")
    found = []
    for target in results:
        of_joints = _joint_samples(table, joints, target, chosen) if joints else None
        samples, used = of_joints or _general_samples(table, target, results, chosen)
        unused = [column for column in table.columns if column not in (*used, *results)]
        samples.notes += _left_out(unused) + (missed_categories(unused, used) if chosen is None else [])
        found.append(_usable(samples, table, target, keep_markers=keep_markers))
    return found


def _target_column(table: Table, model: Model, predictor: Predictor) -> Column | None:
    return model_column(table, model, predictor.target) or next(
        (column for column in table.columns if quantity_of(column) == predictor.target), None
    )


def further_samples(
    table: Table, model: Model, predictor: Predictor, *, keep_markers: bool = False
) -> Samples:
    """The samples of a table in the inputs and units of a fitted target."""
    notes: list[str] = []
    columns = input_columns(table, model, notes, strict=False)
    feature_map: FeatureMap = predictor.feature_map
    target = _target_column(table, model, predictor) or needed_column(table, model, predictor.target)
    usual_units = model.is_joint and not any(note.startswith("converted") for note in notes)
    unit = unit_for(predictor.target, predictor.unit, target, [] if usual_units else notes)
    samples = Samples(
        predictor.target,
        predictor.unit,
        feature_map.inputs,
        np.column_stack([columns[name] for name in feature_map.inputs]),
        table.converted(target, unit),
        np.array(table.lines),
        feature_map if isinstance(feature_map, JointFeatureMap) else None,
        notes=notes,
        categories=feature_map.categories,
    )
    if unit != predictor.unit:
        notes += target.conversion(unit)
    if samples.joint and "throat" in columns and "throat" not in feature_map.inputs:
        samples.values = np.where(columns["throat"] > 0, np.nan, samples.values)
        if count := int((columns["throat"] > 0).sum()):
            notes.append(
                f"{count:,} rows have fillet welds, which {model.name} does not model; they count as empty"
            )
    return _usable(samples, table, target, keep_markers=keep_markers, known=predictor)


def targets_in(table: Table, model: Model) -> list[Predictor]:
    """Those of a model's targets for which a table has numbers."""
    present = []
    for predictor in model.predictors.values():
        column = _target_column(table, model, predictor)
        if column is not None and np.isfinite(column.values).any():
            present.append(predictor)
    if not present:
        raise InputError(f"{table.name}: no column of numbers for {' or '.join(model.targets)}")
    return present
