"""Making room in a fitted model for the labels that an update brings, such as a further grade."""

from collections import Counter
from dataclasses import replace

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.labels import label_codes, label_key, listed, unseen
from steelwork.userfiles.tables import Column, Table
from surrogate.prediction.features import MOST_LABELS, Categories, JointFeatureMap
from surrogate.prediction.model import Model
from surrogate.prediction.predictor import Predictor
from surrogate.tables.failed_runs import marked_as_failed
from surrogate.tables.inputs import could_be_category, has_few_labels, labels_of
from surrogate.tables.queries import model_column
from surrogate.tables.samples import Samples
from surrogate.training.fitting import Progress
from surrogate.training.train import Findings, fit_again

FEWEST_ROWS = 3  # of a new label; fewer cannot teach it, and may be a typing error


def _added(table: Table, column: Column, name: str, known: tuple[str, ...]) -> tuple[str, ...]:
    """The labels in a column that are not `known`, apart from those of failed runs."""
    new = np.array(label_codes(column.cells, known)) < 0
    for _, failed in marked_as_failed(table, (column.name,)):
        new &= ~failed
    counts = Counter(label_key(column.cells[index]) for index in np.flatnonzero(new))
    for index in np.flatnonzero(new):
        if counts[label_key(cell := column.cells[index])] < FEWEST_ROWS:
            raise InputError(
                f"{table.name}: line {table.lines[index]}: {unseen(name, cell, known)}. A new label needs at "
                f"least {FEWEST_ROWS} rows; --where '{column.name}!={cell[:40]}' leaves this one out"
            )
    if counts and len(known) + len(counts) > MOST_LABELS:
        raise InputError(
            f"{table.name}: column '{column.header}' would bring {name} to {len(known) + len(counts):,} "
            f"labels, and a category may have {MOST_LABELS}"
        )
    return (
        tuple(label for label in labels_of(table, column, []) if label_key(label) in counts) if counts else ()
    )


def _relabelled(old: Predictor, categories: Categories, source: str, progress: Progress) -> Predictor:
    """The same samples, fitted with a feature for every label. The old labels keep their places."""
    feature_map = replace(old.feature_map, categories=categories)
    samples = Samples(
        *(old.target, old.unit, feature_map.inputs, old.rows, old.values, np.zeros(len(old.rows), int)),
        joint=feature_map if isinstance(feature_map, JointFeatureMap) else None,
        categories=categories,
    )
    fitted, _ = fit_again(old, samples, Findings(), source=source, keep_outliers=True, progress=progress)
    return replace(fitted, domain=replace(old.domain, feature_map=feature_map))


def with_new_labels(model: Model, table: Table, findings: Findings, progress: Progress) -> Model:
    """The model, ready for rows with the table's labels. It has no sample of the new ones yet."""
    added = {
        name: _added(table, column, name, known)
        for name, known in model.categories.items()
        if (column := model_column(table, model, name))
    }
    predictors = dict(model.predictors)
    for target, old in model.predictors.items():
        categories = tuple((name, known + added.get(name, ())) for name, known in old.feature_map.categories)
        if categories != old.feature_map.categories:
            predictors[target] = _relabelled(old, categories, model.name, lambda _, text: progress(0.0, text))
    for name in filter(added.get, added):
        findings.add(
            f"{name} gains the label {listed(added[name])}, so every target was fitted again. Rows of a new "
            "label cannot show whether they come from another solver or mesh; only those of known labels "
            "can. Before the update, the model could only guess at the new label"
        )
    return replace(model, predictors=predictors) if any(added.values()) else model


def ignored_categories(model: Model, table: Table) -> list[str]:
    """Warnings on the columns of labels that the model has no input for."""
    used = [model_column(table, model, name) for name in model.inputs]
    return [
        f"warning: {column.name} is no input of {model.name}, and an update cannot add one. If it matters, "
        "train afresh on one table of the old and the new rows, with that column filled in"
        for column in table.columns
        if column not in used and has_few_labels(column) and could_be_category(column)
    ]
