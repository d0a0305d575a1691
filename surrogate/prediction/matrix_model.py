"""A model of a joint's whole flexibility matrix: one Gaussian process with an output for each term.

The terms share a kernel, so that a matrix costs little more than a single number. A K joint and its mirror
image are both samples, and a prediction is the mean of the two ways round, so that it is exactly symmetric.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from surrogate.gp.calibration import NORMAL_95, Calibration
from surrogate.gp.kernels import Kernel, chunks, left_factor, right_factor
from surrogate.gp.posterior import Posterior
from surrogate.prediction.domain import Domain
from surrogate.prediction.matrix_features import MatrixFeatureMap
from surrogate.prediction.matrix_terms import learned_terms, term_unit
from surrogate.prediction.model import Model
from surrogate.prediction.predictor import BLOCK, Predictor, StatedError
from surrogate.prediction.records import ErrorBase
from surrogate.prediction.scales import Scaling

MOST_JOINTS = 4000
MATRIX_RULE = "sizes and the gap must be positive, walls thinner than half their tube, and angles 0° to 180°"


@dataclass(frozen=True, eq=False)
class MatrixProcess:
    """Arrays of terms are (joints, terms), in the order and the units of `learned_terms`.

    The mean is `level` + k(x, samples)·`weights`, in the responses of the feature map. Uncertainty grows
    with the distance from the first `anchors` samples, which are spread over all, and each term's
    `calibrations` scale it to the misses of cross-validation. `held_out` has those predictions, and then
    their deviations. `checks` has the inputs and the terms of validation samples.

    If pairs of runs showed what the samples' mesh leaves out, `mesh_shift` is added to the responses, and
    `mesh_doubt`, a share of each term's size, to the deviations. `level_doubt` is such a share too, for
    samples that were brought to the level of another source. `stated` has the errors that queries should
    expect in each term, if the misses of single joints flatter them.
    """

    feature_map: MatrixFeatureMap
    scaling: Scaling
    kernel: Kernel
    level: np.ndarray
    weights: np.ndarray
    anchors: int
    calibrations: tuple[Calibration, ...]
    domain: Domain
    rows: np.ndarray
    values: np.ndarray
    held_out: np.ndarray
    checks: np.ndarray
    mesh_shift: np.ndarray
    mesh_doubt: np.ndarray
    level_doubt: np.ndarray
    stated: tuple[StatedError, ...] = ()

    def points(self, rows: np.ndarray) -> np.ndarray:
        return self.scaling.points(self.feature_map.features(rows)[0])

    @cached_property
    def centres(self) -> np.ndarray:
        return self.points(self.feature_map.both_ways(self.rows))

    @cached_property
    def _folded(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """As in `Posterior`, whose mean this is with several outputs."""
        kernel = self.kernel
        return (
            right_factor(self.centres * kernel.stretch),
            kernel.variance * self.weights,
            kernel.slope_variance * (self.centres.T @ self.weights),
            self.level + self.mesh_shift + self.weights.sum(0),
        )

    def matrices(self, rows: np.ndarray) -> np.ndarray:
        """(joints, forces, forces) in the units of the terms. The chord's own terms are left at zero."""
        right, weights, slopes, level = self._folded
        features, sizes = self.feature_map.describe(self.feature_map.both_ways(rows))
        points = self.scaling.points(features)
        left, responses = left_factor(points * self.kernel.stretch), points @ slopes + level
        for some in chunks(len(points), len(weights)):
            responses[some] += self.kernel.correlation(left[some] @ right) @ weights
        return self.feature_map.matrices(rows, responses, sizes[: len(rows)])

    @cached_property
    def nearness(self) -> Posterior:
        """The process given its anchors alone, of which only the variance is used."""
        nothing = np.zeros(self.anchors)
        return Posterior(self.kernel, self.centres[: self.anchors], nothing, nothing)

    def estimate(self, rows: np.ndarray, *, bounds: bool) -> np.ndarray:
        """Value, lower and upper 95 % bound as (3, joints, terms); without `bounds` only the value."""
        if len(rows) > BLOCK:
            blocks = np.array_split(rows, len(rows) // BLOCK + 1)
            return np.concatenate([self.estimate(block, bounds=bounds) for block in blocks], axis=1)
        values = self.feature_map.terms(self.matrices(rows))
        if not bounds:
            return values[None]
        points = self.points(rows)
        factors = np.column_stack([calibration(points) for calibration in self.calibrations])
        doubt = np.hypot(self.mesh_doubt, self.level_doubt)
        shares = np.hypot(factors * np.sqrt(self.nearness.variance(points))[:, None], doubt)
        half = NORMAL_95 * shares * self.feature_map.term_sizes(rows, values, for_intervals=True)
        return np.array([values, values - half, values + half])


@dataclass(frozen=True, eq=False)
class MatrixTerm(Predictor):
    """One `column` of a process, for whatever treats each target by itself, as plots do."""

    process: MatrixProcess = field(kw_only=True)
    column: int = field(kw_only=True)

    def estimate(self, rows: np.ndarray, *, bounds: bool) -> np.ndarray:
        return _last(self.process, rows, bounds)[..., self.column]

    @property
    def errors_relative_to(self) -> ErrorBase:
        return "diagonal"

    def errors(self, rows: np.ndarray, predicted: np.ndarray, actual: np.ndarray) -> np.ndarray:
        """Errors as fractions of the root of the two diagonal terms."""
        process = self.process
        terms = process.values if rows is self.rows else _last(process, rows, True)[0].copy()
        if rows is not self.rows:
            terms[:, self.column] = actual
        return np.abs(predicted - actual) / process.feature_map.term_sizes(rows, terms)[:, self.column]


def _last(process: MatrixProcess, rows: np.ndarray, bounds: bool) -> np.ndarray:
    """`process.estimate`, kept for the next term, which will ask about the same rows."""
    question, known = (rows.tobytes(), bounds), process.__dict__.get("_last")
    if known is None or known[0] != question:
        known = process.__dict__["_last"] = question, process.estimate(rows, bounds=bounds)
    return known[1]


def term_predictors(process: MatrixProcess) -> dict[str, Predictor]:
    """A predictor for each term."""
    inputs, nothing = len(process.feature_map.inputs), np.zeros(len(process.centres))
    posterior = Posterior(process.kernel, process.centres, nothing, nothing)
    means, deviations = np.split(process.held_out, 2)
    held_out = np.stack([means, means - NORMAL_95 * deviations, means + NORMAL_95 * deviations], axis=-1)
    return {
        name: MatrixTerm(
            target=name,
            unit=term_unit(name),
            feature_map=process.feature_map,
            scaling=process.scaling,
            posterior=posterior,
            calibration=process.calibrations[column],
            domain=process.domain,
            rows=process.rows,
            values=process.values[:, column],
            held_out=held_out[:, column],
            pseudo=np.zeros((0, inputs + 3)),
            checks=process.checks[:, [*range(inputs), inputs + column]],
            stated=process.stated[column] if process.stated else None,
            process=process,
            column=column,
        )
        for column, name in enumerate(learned_terms(process.feature_map.braces))
    }


@dataclass(frozen=True, eq=False, repr=False)
class MatrixModel(Model):
    """A model whose targets are the terms of one `process`."""

    process: MatrixProcess = field(kw_only=True)

    joint_rule: ClassVar[str] = MATRIX_RULE

    @classmethod
    def of(cls, name: str, process: MatrixProcess, **facts: Any) -> "MatrixModel":
        units = {one: "deg" if one.startswith("angle") else "mm" for one in process.feature_map.inputs}
        return cls(name, term_predictors(process), process=process, input_units=units, **facts)

    @property
    def leading(self) -> list[Predictor]:
        return [self.predictors[name] for name in self.targets if len(set(name.split("_"))) == 2]

    @cached_property
    def _distinct(self) -> list[Predictor]:
        return self.leading[:1]

    @cached_property
    def _pickers(self) -> list[Any]:
        return []

    def estimates(self, columns: Mapping[str, np.ndarray], *, bounds: bool) -> dict[str, np.ndarray]:
        rows = np.array([columns[name] for name in self.process.feature_map.inputs], dtype=float).T
        found = self.process.estimate(rows, bounds=bounds)
        return dict(zip(self.targets, np.moveaxis(found, -1, 0), strict=True))
