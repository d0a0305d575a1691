"""A fitted model, as `krigtruss.load` returns it."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from operator import itemgetter
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from steelwork.arrays import Values
from steelwork.errors import InputError, did_you_mean
from steelwork.sections import outer_radius
from steelwork.userfiles.labels import label_codes, unseen
from surrogate.prediction.features import JointFeatureMap, complete, with_radii
from surrogate.prediction.joint_priors import ARRAYS
from surrogate.prediction.predictor import BLOCK, Predictor
from surrogate.prediction.records import ModelDescription, TargetFacts

JOINT_RULE = (
    "sizes must be positive, walls thinner than half their tube, and the angle above 0° and at most 90°"
)
_PLAIN = {float, int, np.float64, np.int64}


class OutOfDomainWarning(UserWarning):
    """A prediction was made where the model's samples do not support it."""


class Interval(NamedTuple):
    """An estimate with the bounds of its 95 % interval."""

    value: Values
    lower: Values
    upper: Values


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Predicts one or more targets from named inputs, each a number or an array; arrays broadcast.

    A model with one target returns its result, and one with several a dict of results by target.
    `version` is a hash of the model's file.
    """

    name: str
    predictors: Mapping[str, Predictor]
    description: str = ""
    credit: str = ""
    sources: tuple[str, ...] = ()
    input_units: Mapping[str, str] = field(default_factory=dict)
    version: str = ""

    joint_rule: ClassVar[str] = JOINT_RULE

    def __repr__(self) -> str:
        return f"<Model {self.name} {self.version}: {', '.join(self.inputs)} -> {', '.join(self.targets)}>"

    @cached_property
    def targets(self) -> tuple[str, ...]:
        return tuple(self.predictors)

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """What a query must give. The `radii` are further inputs, which it may."""
        names = (name for predictor in self._distinct for name in predictor.feature_map.inputs)
        return tuple(name for name in dict.fromkeys(names) if name not in self.radii)

    @cached_property
    def radii(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for one in self._distinct for name in one.feature_map.radii))

    @cached_property
    def categories(self) -> dict[str, tuple[str, ...]]:
        """The inputs that take a label, such as a grade, with the labels that the model knows."""
        return {name: labels for one in self._distinct for name, labels in one.feature_map.categories}

    @property
    def leading(self) -> list[Predictor]:
        """The targets that stand for the model in a picture."""
        return list(self.predictors.values())

    @cached_property
    def _distinct(self) -> list[Predictor]:
        """One target for each set of samples."""
        return self.leading

    @cached_property
    def is_joint(self) -> bool:
        """Whether the inputs are those of an RHS T or Y joint."""
        return any(
            isinstance(predictor.feature_map, JointFeatureMap) for predictor in self.predictors.values()
        )

    @cached_property
    def constants(self) -> dict[str, float]:
        """The inputs that had one value in all samples. A query may leave them out."""
        seen: dict[str, set[float]] = {name: set() for name in (*self.inputs, *self.radii)}
        for predictor in self._distinct:
            for name, values in zip(predictor.feature_map.inputs, predictor.all_rows.T, strict=True):
                seen[name] |= {float(values.min()), float(values.max())}
        return {
            name: values.pop() for name, values in seen.items() if len(values) == 1 and name in self.inputs
        }

    def predict(self, /, **inputs: ArrayLike) -> Any:
        """The estimate. Outside the domain it is an extrapolation, and an `OutOfDomainWarning` says so."""
        if len(inputs) == len(self.inputs) and self._pickers:
            found = {}
            for predictor, pick in self._pickers:
                found[predictor.target] = value = _at_one_row(predictor, pick, inputs)
                if value is None:
                    break
            else:
                return found if len(found) > 1 else value
        return self._estimate(inputs, bounds=False)

    def interval(self, /, **inputs: ArrayLike) -> Any:
        """The estimate and its 95 % bounds, as an `Interval`. Warns like `predict`."""
        return self._estimate(inputs, bounds=True)

    def in_domain(self, /, **inputs: ArrayLike) -> Any:
        """Whether the samples of every target support the query."""
        columns, shape = query_columns(self, inputs)
        return _shaped(self.supports(columns), shape)

    def describe(self) -> ModelDescription:
        """The model's data, domain and errors, ready for JSON."""
        return {
            "name": self.name,
            "version": self.version,
            "description": self.description,
            "credit": self.credit,
            "sources": list(self.sources),
            "inputs": list(self.inputs),
            "categories": {name: list(labels) for name, labels in self.categories.items()},
            "joint": self.is_joint,
            "targets": {target: _describe(predictor) for target, predictor in self.predictors.items()},
        }

    def supports(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        """`in_domain` for checked columns of equal length."""
        inside = [
            np.concatenate(
                [predictor.domain.contains(rows_of(predictor, block)) for _, block in _blocks(columns)]
            )
            for predictor in self._distinct
        ]
        if self.is_joint and "throat" in columns and "throat" not in self.inputs:
            inside.append(columns["throat"] == 0)
        return np.logical_and.reduce(inside)

    def impossible_row(self, columns: Mapping[str, np.ndarray]) -> int | None:
        """Index of the first row that breaks the `joint_rule`."""
        for (start, block), predictor in product(_blocks(columns), self._distinct):
            possible = predictor.feature_map.admissible(
                [block[name] for name in predictor.feature_map.inputs], ARRAYS
            )
            if not np.all(possible):
                return start + int(np.argmin(possible))
        return None

    @cached_property
    def _pickers(self) -> list[tuple[Predictor, Callable[[Any], Any]]]:
        if self.categories:  # the quick way would take a number for the place of a label
            return []
        return [(predictor, _picker(predictor)) for predictor in self.predictors.values()]

    def __getstate__(self) -> dict[str, object]:
        """For worker processes: a closure cannot be sent, and is made again on first use."""
        return {name: part for name, part in vars(self).items() if name != "_pickers"}

    def estimates(self, columns: Mapping[str, np.ndarray], *, bounds: bool) -> dict[str, np.ndarray]:
        """`Predictor.estimate` of every target, for checked columns of equal length."""
        return {
            target: predictor.estimate(rows_of(predictor, columns), bounds=bounds)
            for target, predictor in self.predictors.items()
        }

    def _estimate(self, inputs: Mapping[str, ArrayLike], *, bounds: bool) -> Any:
        columns, shape = query_columns(self, inputs)
        if (outside := np.flatnonzero(~self.supports(columns))).size:
            count = f"{outside.size:,} of {math.prod(shape):,} queries are" if shape else "the query is"
            reasons = [
                reason
                for predictor in self._distinct
                for reason in predictor.domain.objections(
                    [float(columns[n][outside[0]]) for n in predictor.feature_map.inputs]
                )
            ] or ["it models butt welds only"]
            warnings.warn(
                f"{count} outside the domain of {self.name}: {reasons[0]}", OutOfDomainWarning, stacklevel=3
            )
        found = {}
        for target, estimates in self.estimates(columns, bounds=bounds).items():
            parts = [_shaped(part, shape) for part in estimates]
            found[target] = Interval(*parts) if bounds else parts[0]
        return found if len(found) > 1 else found.popitem()[1]


def query_columns(
    model: Model, inputs: Mapping[str, ArrayLike]
) -> tuple[dict[str, np.ndarray], tuple[int, ...]]:
    """Check a query, and return it as flat arrays with their common shape."""
    given = {
        name: _places(model, name, value) if name in model.categories else _finite(name, value)
        for name, value in inputs.items()
    }
    allowed = model.inputs
    if model.is_joint:
        given, allowed = _in_joint_form(given), (*model.inputs, "t1", "fy", "throat")
    for name in given.keys() - {*allowed, *model.radii}:
        hint = did_you_mean(name, model.inputs) or f"; its inputs are {', '.join(model.inputs)}"
        raise InputError(f"{model.name}: no input '{name[:60]}'{hint}")
    given = {name: np.asarray(value) for name, value in model.constants.items()} | given
    if missing := [name for name in model.inputs if name not in given]:
        raise InputError(f"{model.name}: needs {', '.join(missing)}")
    try:
        arrays = np.broadcast_arrays(*given.values())
    except ValueError:
        raise InputError(f"{model.name}: the inputs have different lengths") from None
    columns = {name: array.reshape(-1) for name, array in zip(given, arrays, strict=True)}
    columns = with_radii(columns, model.radii)
    if (index := model.impossible_row(columns)) is not None:
        joint = ", ".join(f"{name}={columns[name][index]:g}" for name in model.inputs)
        raise InputError(f"{model.name}: no such joint ({joint}): {model.joint_rule}")
    return columns, arrays[0].shape


def _blocks(columns: Mapping[str, np.ndarray]) -> list[tuple[int, dict[str, np.ndarray]]]:
    """The columns in at least one block of rows, each with its first row's index."""
    count = len(next(iter(columns.values())))
    starts = range(0, count or 1, BLOCK)
    return [
        (start, {name: values[start : start + BLOCK] for name, values in columns.items()}) for start in starts
    ]


def rows_of(predictor: Predictor, columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """The inputs of one target as rows (n, inputs), stored column by column."""
    return np.array([columns[name] for name in predictor.feature_map.inputs], dtype=float).T


def _picker(predictor: Predictor) -> Callable[[Any], Any]:
    """Takes a target's inputs from a query that gives no radii. Where they do not come last, it raises."""
    names = predictor.feature_map.inputs
    if not predictor.feature_map.radii or names[-2:] != predictor.feature_map.radii:
        return itemgetter(*names)
    pick = itemgetter(*names[:-2])
    return lambda inputs: (*pick(inputs), outer_radius(inputs["t0"]), outer_radius(inputs["t1"]))


def _at_one_row(
    predictor: Predictor, pick: Callable[[Any], Any], inputs: Mapping[str, ArrayLike]
) -> float | None:
    """The quick way for plain numbers inside the domain; None for anything else."""
    try:
        values = pick(inputs) if len(predictor.feature_map.inputs) > 1 else [pick(inputs)]
        if not _PLAIN.issuperset(map(type, values)):
            return None
        row = tuple(map(float, values))
        return predictor.value_at(row) if predictor.domain.contains_one(row) else None
    except (KeyError, TypeError, ValueError, ArithmeticError):  # the general way words the cause
        return None


def _finite(name: str, value: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: must be a number or an array of numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name}: must be finite, but is {array[~np.isfinite(array)].flat[0]}")
    return array


def _places(model: Model, name: str, value: ArrayLike) -> np.ndarray:
    """The place of each label among those of a category."""
    given = np.asarray(value, dtype=object)
    cells = [str(cell) for cell in given.flat]
    places = np.array(label_codes(cells, model.categories[name]))
    for index in np.flatnonzero(~(places >= 0))[:1]:
        raise InputError(f"{model.name}: {unseen(name, cells[index], model.categories[name])}")
    return places.reshape(given.shape)


def _in_joint_form(given: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Accept the form b0, t0, beta, phi as well."""
    if "phi" in given and "angle" not in given:
        given["angle"] = given.pop("phi")
    if {"b0", "t0", "beta"} <= given.keys() and "b1" not in given:
        return complete(given)
    return given


def _shaped(flat: np.ndarray, shape: tuple[int, ...]) -> Any:
    return flat.reshape(shape) if shape else flat.item()


def _describe(predictor: Predictor) -> TargetFacts:
    return {
        "rows": len(predictor.all_rows),
        "difference_rows": [len(difference.rows) for difference in predictor.differences],
        "difference_sources": ["finer mesh" if one.paired else "update" for one in predictor.differences],
        "unit": predictor.unit,
        "scale": "log" if predictor.feature_map.sign else "linear",
        "kernel": predictor.posterior.kernel.family,
        "pseudo_points": len(predictor.pseudo),
        "pseudo_source": predictor.pseudo_source,
        "errors_relative_to": predictor.errors_relative_to,
        "domain": {
            name: list(span)
            for name, span in predictor.domain.ranges.items()
            if name not in predictor.feature_map.labels
        },
        "two_levels": list(predictor.domain.gaps),
        "cv": predictor.cross_validation(),
        "cv_left_out": predictor.left_out,
        "validation": predictor.validation(),
    }
