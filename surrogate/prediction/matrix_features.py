"""How a joint of one or two braces, and its flexibility matrix, appear to a Gaussian process.

Features and sizes scale exactly with the joint, so one sample speaks for all similar joints. The responses
are the terms in the chord's axes, where the flexible push on the face is apart from the stiff shear along
it, each over a rough size from the component method. The constants were chosen on training samples.

Every stored matrix model depends on these functions as they stand: a change here needs a new model format.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from steelwork.units import MILLIRADIANS
from surrogate.prediction.features import GEOMETRY, FeatureMap, Ranges
from surrogate.prediction.joint_priors import Maths, bending_span, tube_area, tube_inertia
from surrogate.prediction.matrix_terms import learned_places, mirrored_matrices
from surrogate.prediction.scales import Scale

INPUTS = {
    1: (*GEOMETRY, "r0", "r1"),
    2: (*GEOMETRY, "b2", "h2", "t2", "angle2", "gap", "r0", "r1", "r2"),
}
_MIRRORED = [0, 1, 2, 7, 8, 9, 10, 3, 4, 5, 6, 11, 12, 14, 13]
_E = 210.0  # kN/mm²
_SHEAR = 2.6  # E/G
# As for S_ini, a joint counts as rigid under a 25th of the flexibility of the FE model's members.
_RIGID, _BRACE_LENGTH, _CHORD_LENGTH = 1 / 25, 4.0, 10.0
_INTERVAL_CUSHION = 5.0  # of the rigid limit: where a term passes through zero, its error does not


def _angle_name(brace: int) -> str:
    return "angle" if brace == 1 else f"angle{brace}"


def _chord_stiffnesses(h0: np.ndarray, t0: np.ndarray) -> list[np.ndarray]:
    """EA, GA and EI."""
    b0 = np.ones_like(h0)
    return [
        np.asarray(one) for one in (tube_area(h0, b0, t0), 2 * t0 * h0 / _SHEAR, tube_inertia(h0, b0, t0))
    ]


class _Brace(NamedTuple):
    """Lengths are in units of b0, and E is 1."""

    b: np.ndarray
    h: np.ndarray
    t: np.ndarray
    r: np.ndarray
    sine: np.ndarray
    cosine: np.ndarray


@dataclass(frozen=True)
class MatrixFeatureMap(FeatureMap):
    """Rows have the `INPUTS` of their number of braces."""

    kind: ClassVar[str] = "matrix"
    open_below: ClassVar[tuple[str, ...]] = (
        "h0/t0",
        "angle + angle2",
        "(t1 + t2)/gap",
        *(f"h{i}/(sin θ{i}·min(b0, h0))" for i in "12"),
        *(f"t{i}/min(b{i}, h{i})" for i in "12"),
        *(f"max(b{i}, h{i})/t{i}" for i in "12"),
    )
    bounds_only: ClassVar[tuple[str, ...]] = ("r0/t0", "r1/t1", "r2/t2", *open_below)

    @classmethod
    def of(cls, braces: int) -> "MatrixFeatureMap":
        return cls(INPUTS[braces], 0)

    @property
    def braces(self) -> int:
        return 2 if "gap" in self.inputs else 1

    @property
    def radii(self) -> tuple[str, ...]:
        return self.inputs[-1 - self.braces :]

    def both_ways(self, rows: np.ndarray) -> np.ndarray:
        """The rows, followed by their mirror images if they are K joints."""
        return np.vstack([rows, rows[:, _MIRRORED]]) if self.braces == 2 else rows

    def _parts(self, rows: np.ndarray) -> tuple[dict[str, np.ndarray], list[_Brace]]:
        given = dict(zip(self.inputs, rows.T, strict=True))
        ratio = dict(zip(self.inputs, rows.T / given["b0"], strict=True))
        braces = []
        for i in range(1, self.braces + 1):
            angle = np.radians(given[_angle_name(i)])
            b, h, t, r = (ratio[f"{size}{i}"] for size in "bhtr")
            braces.append(_Brace(b, h, t, r, np.sin(angle), np.cos(angle)))
        return ratio, braces

    def _in_units(self, rows: np.ndarray, flexibilities: list[np.ndarray]) -> np.ndarray:
        """The roots of flexibilities, one for each force, from units of b0 and E to those of the terms."""
        b0, roots = rows[:, :1], np.sqrt(np.array(flexibilities).T / (_E * rows[:, :1]))
        roots[:, 2::3] *= MILLIRADIANS / b0
        return roots

    def describe(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The features (n, d), and for each force the root of a rough size of its diagonal term."""
        ratio, braces = self._parts(rows)
        h0, t0, r0, log = ratio["h0"], ratio["t0"], ratio["r0"], np.log
        area, shear, inertia = _chord_stiffnesses(h0, t0)
        features, sizes, spans, footprints = [log(t0), log(h0), r0 / t0], [], [], []
        for b, h, t, r, sine, cosine in braces:
            eta, beside = h / sine, (1 - b) / 2
            span, stub = np.asarray(bending_span(beside, t0, r0, r)), h / tube_area(h, b, t)
            face = 2 * span**2.25 / (t0**2.7 * (eta + 2 * span + 2 * t0))
            bending = 10.3 * span**2.39 / (t0**2.76 * (eta**2 / (eta + r) + 1.43 * span + 1.47 * t0) ** 2.52)
            walls = 4 / (t0 * (eta + 3 * t0) ** 2.5 * sine**1.5)
            push, turn = (
                face + 2 * stub + 0.5 * eta / shear,
                bending + walls + 0.5 * h / tube_inertia(h, b, t),
            )
            features += [b, log(eta), cosine, log(t / t0), log(h / b), r / t, log(span), np.tanh(beside / r0)]
            features += [
                face / push,
                eta / shear / push,
                stub * cosine / sine / push,
                bending / turn,
                walls / turn,
            ]
            sizes += [push, stub + eta / area, turn]
            spans.append(span)
            footprints.append(eta)
        footprint = np.mean(footprints, axis=0)
        sizes += [0.1 * footprint / area, 0.3 * footprint / shear, 0.1 * footprint / inertia]
        if self.braces == 2:
            gap = ratio["gap"]
            near, unequal = np.exp(-2 * gap), np.tanh(4 * (braces[0].b - braces[1].b))
            features += [log(gap + t0), log(gap + footprint), near, near * unequal]
            features.append(np.exp(-gap / (np.mean(spans, axis=0) + t0)))
        return np.array(features).T, self._in_units(rows, sizes)

    def features(self, rows: np.ndarray) -> tuple[np.ndarray, Scale]:
        nothing = np.zeros(len(rows))
        return self.describe(rows)[0], Scale(0, nothing, nothing)

    def _turned(self, rows: np.ndarray, matrices: np.ndarray) -> np.ndarray:
        """From each brace's own axes to the chord's normal and its length; or, by the same step, back."""
        turn = np.tile(np.eye(matrices.shape[-1]), (len(rows), 1, 1))
        for i in range(self.braces):
            angle = np.radians(rows[:, self.inputs.index(_angle_name(i + 1))])
            sine, cosine = np.sin(angle), np.cos(angle)
            turn[:, 3 * i : 3 * i + 2, 3 * i : 3 * i + 2] = np.array([[sine, cosine], [cosine, -sine]]).T
        return turn @ matrices @ turn

    @cached_property
    def outputs(self) -> tuple[np.ndarray, np.ndarray]:
        """Row and column of each response: the first brace's, less those that mirror others."""
        rows, columns = learned_places(self.braces)
        kept = (rows < 3) & ~((columns // 3 == 1) & (columns - 3 < rows) & (self.braces == 2))
        return rows[kept], columns[kept]

    def terms(self, matrices: np.ndarray) -> np.ndarray:
        return matrices[:, *learned_places(self.braces)]

    def _filled(self, places: tuple[np.ndarray, np.ndarray], values: np.ndarray) -> np.ndarray:
        matrices = np.zeros((len(values), 3 * self.braces + 3, 3 * self.braces + 3))
        matrices[:, *places] = matrices[:, *places[::-1]] = values
        return matrices

    def whole(self, terms: np.ndarray) -> np.ndarray:
        """The inverse of `terms`."""
        return self._filled(learned_places(self.braces), terms)

    def responses(self, rows: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """What the process learns, for the rows `both_ways`."""
        sizes = self.describe(rows)[1]
        matrices = self._turned(rows, self.whole(terms))
        matrices /= sizes[:, :, None] * sizes[:, None]
        if self.braces == 2:
            matrices = np.vstack([matrices, mirrored_matrices(matrices)])
        return np.arcsinh(matrices[:, *self.outputs])

    @cached_property
    def _shares(self) -> np.ndarray:
        """A half for the terms that both ways round give, and else one."""
        given = self._filled(self.outputs, np.ones((1, len(self.outputs[0]))))
        return 1 / np.maximum(given + np.abs(mirrored_matrices(given)), 1)

    def matrices(self, rows: np.ndarray, responses: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """The inverse of `responses`, as whole matrices."""
        matrices = self._filled(self.outputs, np.sinh(np.clip(responses, -20, 20)))
        if self.braces == 2:
            matrices = (matrices[: len(rows)] + mirrored_matrices(matrices[len(rows) :])) * self._shares
        return self._turned(rows, matrices * sizes[:, :, None] * sizes[:, None])

    def terms_of(self, rows: np.ndarray, responses: np.ndarray) -> np.ndarray:
        """The inverse of `responses`."""
        return self.terms(self.matrices(rows, responses, self.describe(rows)[1]))

    def rigid_limits(self, rows: np.ndarray) -> np.ndarray:
        """For each force, the diagonal term below which the joint counts as rigid."""
        ratio, braces = self._parts(rows)
        members = []
        for b, h, t, *_ in braces:
            length, inertia = _BRACE_LENGTH * np.maximum(b, h), tube_inertia(h, b, t)
            members += [length / tube_area(h, b, t), length**3 / (3 * inertia), length / inertia]
        stiffnesses = _chord_stiffnesses(ratio["h0"], ratio["t0"])
        return _RIGID * self._in_units(rows, [*members, *(_CHORD_LENGTH / one for one in stiffnesses)]) ** 2

    def term_sizes(self, rows: np.ndarray, terms: np.ndarray, *, for_intervals: bool = False) -> np.ndarray:
        """What an error is a share of: the root of the term's two diagonal terms, or rigid limits."""
        row, column = learned_places(self.braces)
        limits = self.rigid_limits(rows)
        diagonal = np.zeros(limits.shape)
        diagonal[:, :-3] = np.abs(terms[:, row == column])
        roots = np.sqrt(
            diagonal + _INTERVAL_CUSHION * limits if for_intervals else np.maximum(diagonal, limits)
        )
        return roots[:, row] * roots[:, column]

    def measures(self, columns: Sequence[Any], maths: Maths[Any]) -> dict[str, Any]:
        given = dict(zip(self.inputs, columns, strict=True))
        b0, h0, t0 = columns[:3]
        found = {"b0/t0": b0 / t0, "h0/t0": h0 / t0, "h0/b0": h0 / b0, "r0/t0": given["r0"] / t0}
        for i in range(1, self.braces + 1):
            (b, h, t, r), angle = (given[f"{size}{i}"] for size in "bhtr"), given[_angle_name(i)]
            found |= {
                f"b{i}/b0": b / b0,
                f"h{i}/b{i}": h / b,
                f"t{i}/t0": t / t0,
                _angle_name(i): angle,
                f"r{i}/t{i}": r / t,
                f"h{i}/(sin θ{i}·min(b0, h0))": h / (maths.sin(angle * (np.pi / 180)) * maths.least(b0, h0)),
                f"t{i}/min(b{i}, h{i})": t / maths.least(b, h),
                f"max(b{i}, h{i})/t{i}": maths.most(b, h) / t,
            }
        if self.braces == 2:
            found["gap/b0"], found["(t1 + t2)/gap"] = (
                given["gap"] / b0,
                (given["t1"] + given["t2"]) / given["gap"],
            )
            found["angle + angle2"] = given["angle"] + given["angle2"]
        return found

    @property
    def axes(self) -> tuple[str, ...]:
        own = ((f"b{i}/b0", f"h{i}/b{i}", f"t{i}/t0", _angle_name(i)) for i in range(1, self.braces + 1))
        return ("b0/t0", "h0/b0", *["gap/b0"] * (self.braces - 1), *(name for some in own for name in some))

    def is_logarithmic(self, measure: str) -> bool:
        return measure in self.axes and measure not in ("b1/b0", "b2/b0")

    def admissible(self, columns: Sequence[Any], maths: Maths[Any]) -> Any:
        given = dict(zip(self.inputs, columns, strict=True))
        possible = given.get("gap", 1.0) > 1e-6
        for i in range(self.braces + 1):
            b, h, t, r = (given[f"{size}{i}"] for size in "bhtr")
            possible = possible & (t > 1e-6) & (2 * t < b) & (2 * t < h) & (b + h < 1e9) & (r > 0)
            if i:
                possible = possible & (given[_angle_name(i)] > 1e-6) & (given[_angle_name(i)] < 180 - 1e-6)
        return possible

    def draw(self, unit: np.ndarray, ranges: Ranges) -> np.ndarray:
        """The size is no measure, as nothing depends on it: every chord is 200 mm wide."""
        shares = iter(unit.T)

        def next_of(measure: str) -> np.ndarray:
            return self.between(measure, next(shares), ranges)

        b0 = np.full(len(unit), 200.0)
        row = {"b0": b0, "h0": b0 * next_of("h0/b0"), "t0": b0 / next_of("b0/t0")}
        row["r0"] = row["t0"] * next_of("r0/t0")
        for i in range(1, self.braces + 1):
            b, t = b0 * np.minimum(next_of(f"b{i}/b0"), 1.0), row["t0"] * next_of(f"t{i}/t0")
            row |= {f"b{i}": b, f"h{i}": b * next_of(f"h{i}/b{i}"), f"t{i}": t}
            row |= {f"r{i}": t * next_of(f"r{i}/t{i}"), _angle_name(i): next_of(_angle_name(i))}
        if self.braces == 2:
            row["gap"] = b0 * next_of("gap/b0")
        return np.column_stack([row[name] for name in self.inputs])
