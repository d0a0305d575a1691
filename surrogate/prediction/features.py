"""How a table's columns become the features and the response of a GP: for joints, or for any table.

`columns` are always in the order of `inputs`, each a number (with `NUMBERS`) or an array (with `ARRAYS`).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from steelwork.arrays import Amount, Mask
from steelwork.sections import outer_radius
from surrogate.prediction import joint_priors as physics
from surrogate.prediction.joint_priors import ARRAYS, Maths, Trend
from surrogate.prediction.scales import Scale

GEOMETRY = ("b0", "h0", "t0", "b1", "h1", "t1", "angle")
JOINT_INPUTS = (*GEOMETRY, "fy", "throat")
RADII = ("r0", "r1")
FOOTPRINT = "h1/(sin θ·min(b0, h0))"
MOST_LABELS = 30  # of one category
_ROUNDED = (*GEOMETRY, *RADII)
Ranges = Mapping[str, tuple[float, float]]
Categories = tuple[tuple[str, tuple[str, ...]], ...]  # each such input's name and labels


@dataclass(frozen=True)
class FeatureMap:
    """Any table. The response is log(sign·y) if `sign` is ±1, and y itself if it is 0.

    An input with a positive `floor` enters as its logarithm, and a query below the floor is held at it.
    An input among the `categories` holds the place of its label, from 0. Nothing lies between two places, and
    their order means nothing: each label gets a feature of its own.
    """

    inputs: tuple[str, ...]
    sign: int
    floors: tuple[float, ...] = ()
    ratios: tuple[tuple[str, str], ...] = ()  # pairs of positive inputs whose ratio bounds the domain too
    categories: Categories = field(default=(), kw_only=True)

    kind: ClassVar[str] = "general"
    # Measures that bound the domain but take no part in distances, and those that have no lower bound.
    bounds_only: ClassVar[tuple[str, ...]] = ()
    open_below: ClassVar[tuple[str, ...]] = ()

    @cached_property
    def labels(self) -> dict[str, tuple[str, ...]]:
        """The labels of each input that is a category."""
        return dict(self.categories)

    def _with_indicators(self, names: Sequence[str], columns: Sequence[Amount]) -> list[Amount]:
        """Replace each category by features that are 1 for one label. Of two labels, one says it all."""
        features: list[Amount] = []
        for name, values in zip(names, columns, strict=True):
            count = len(self.labels.get(name, ()))
            features += [(values == place) * 1.0 for place in range(count)] if count > 2 else [values]
        return features

    def shown(self, row: Sequence[float]) -> list[float | str]:
        """A row as the user knows it, with labels in place of their places."""
        pairs = zip(self.inputs, row, strict=True)
        return [self.labels[name][int(value)] if name in self.labels else value for name, value in pairs]

    @property
    def radii(self) -> tuple[str, ...]:
        """The inputs that are outer corner radii. A query may leave them out, for those of EN 10219-2."""
        return ()

    @property
    def axes(self) -> tuple[str, ...]:
        """The measures that `draw` varies."""
        return self.inputs

    def with_categories(self, categories: Categories) -> "FeatureMap":
        """This map of a general table, with some of its inputs as categories."""
        named = dict(categories)
        floors = (0.0 if name in named else low for name, low in zip(self.inputs, self.floors, strict=True))
        return replace(self, floors=tuple(floors), categories=categories)

    def encode(self, columns: Sequence[Amount], maths: Maths[Amount]) -> Trend[Amount]:
        """The features, and the prior and cushion of the `Scale`."""
        pairs = zip(columns, self.floors, strict=True)
        features = [maths.log(maths.most(value, floor)) if floor else value for value, floor in pairs]
        return self._with_indicators(self.inputs, features) if self.categories else features, 0.0, 0.0

    def measures(self, columns: Sequence[Amount], maths: Maths[Amount]) -> dict[str, Amount]:
        """The named quantities in which the domain is stated."""
        found = dict(zip(self.inputs, columns, strict=True))
        return found | {
            f"{top}/{low}": found[top] / maths.most(found[low], 1e-100) for top, low in self.ratios
        }

    def is_logarithmic(self, measure: str) -> bool:
        """Whether steps in a measure count as ratios."""
        return measure in self.inputs and bool(self.floors[self.inputs.index(measure)])

    def admissible(self, columns: Sequence[Amount], maths: Maths[Amount]) -> Mask:
        """Whether finite inputs can exist at all."""
        return True

    def draw(self, unit: np.ndarray, ranges: Ranges) -> np.ndarray:
        """Rows spread over `ranges` by points of the unit cube. A coordinate past 0 or 1 lands outside."""
        return np.column_stack([self.between(name, unit[:, i], ranges) for i, name in enumerate(self.inputs)])

    def between(self, measure: str, share: np.ndarray, ranges: Ranges) -> np.ndarray:
        low, high = ranges[measure]
        if measure in self.labels:
            return np.clip(np.floor(low + (high - low + 1) * share), np.ceil(low), np.floor(high))
        return (
            low * (high / low) ** share
            if self.is_logarithmic(measure) and low > 0
            else low + (high - low) * share
        )

    def features(self, rows: np.ndarray) -> tuple[np.ndarray, Scale]:
        """`encode` for rows (n, inputs): the features (n, d) and the scale."""
        features, prior, cushion = self.encode(list(rows.T), ARRAYS)
        table = np.empty((len(features) + 2, len(rows)))
        for index, values in enumerate((prior, cushion, *features)):
            table[index] = values
        return table[2:].T, Scale(self.sign, table[0], table[1])


@dataclass(frozen=True)
class JointFeatureMap(FeatureMap):
    """RHS T and Y joints. Inputs that are not among `JOINT_INPUTS` come last and enter as they are.

    Without `t1` the model takes no account of the brace's wall; without `throat` the welds are butt welds.
    Unless it is `rounded`, the corner radii are those of EN 10219-2, and inputs named r0 or r1 are extras.
    """

    quantity: str | None = None
    rounded: bool = False

    kind: ClassVar[str] = "joint"
    open_below: ClassVar[tuple[str, ...]] = (
        "h0/t0",
        FOOTPRINT,
        "t1/min(b1, h1)",
        "max(b1, h1)/t1",
        "(b1 + 2√2·throat)/b0",
    )
    bounds_only: ClassVar[tuple[str, ...]] = ("b0", "r0/t0", "r1/t1", *open_below)

    @cached_property
    def _places(self) -> tuple[int | None, ...]:
        return tuple(self.inputs.index(name) if name in self.inputs else None for name in JOINT_INPUTS[5:])

    @property
    def radii(self) -> tuple[str, ...]:
        return RADII if self.rounded else ()

    @cached_property
    def axes(self) -> tuple[str, ...]:
        measures = {"t1": "t1/t0", "throat": "throat/t1", "fy": "fy", "r0": "r0/t0"}
        given = (
            measure for name, measure in measures.items() if name in self.inputs and name not in self.extras
        )
        return ("b0", "b1/b0", "h0/b0", "b0/t0", "h1/b1", "angle", *given, *self.extras)

    @cached_property
    def extras(self) -> tuple[str, ...]:
        return tuple(name for name in self.inputs if name not in (*JOINT_INPUTS, *self.radii))

    def _joint(self, columns: Sequence[Amount], maths: Maths[Amount]) -> Sequence[Amount]:
        if self.inputs == GEOMETRY:
            b0, h0, t0, b1, h1, t1, angle = columns
            return b0, h0, t0, b1, h1, t1, angle, 355.0, 0.0, outer_radius(t0), outer_radius(t1)
        if self.inputs == _ROUNDED and self.rounded:
            b0, h0, t0, b1, h1, t1, angle, r0, r1 = columns
            return b0, h0, t0, b1, h1, t1, angle, 355.0, 0.0, r0, r1
        b0, h0, t0, b1, h1 = columns[:5]
        defaults = (usual_brace_wall(t0, b1, h1, maths), 90.0, 355.0, 0.0)
        t1, angle, fy, throat = [
            default if at is None else columns[at] for at, default in zip(self._places, defaults, strict=True)
        ]
        r0, r1 = [columns[self.inputs.index(name)] for name in self.radii] or map(outer_radius, (t0, t1))
        return b0, h0, t0, b1, h1, t1, angle, fy, throat, r0, r1

    def encode(self, columns: Sequence[Amount], maths: Maths[Amount]) -> Trend[Amount]:
        features, prior, cushion = physics.encode(self.quantity, self._joint(columns, maths), maths)
        if self.extras:
            features += self._with_indicators(self.extras, columns[-len(self.extras) :])
        return features, prior, cushion

    def measures(self, columns: Sequence[Amount], maths: Maths[Amount]) -> dict[str, Amount]:
        b0, h0, t0, b1, h1, t1, angle, fy, throat, r0, r1 = self._joint(columns, maths)
        found = {
            "b0": b0,
            "b1/b0": b1 / b0,
            "b0/t0": b0 / t0,
            "h0/t0": h0 / t0,
            "h0/b0": h0 / b0,
            "h1/b1": h1 / b1,
            "angle": angle,
            FOOTPRINT: h1 / (maths.sin(angle * (math.pi / 180)) * maths.least(b0, h0)),
            "r0/t0": r0 / t0,
        }
        if "t1" in self.inputs:
            found["t1/t0"], found["r1/t1"] = t1 / t0, r1 / t1
            found["t1/min(b1, h1)"] = t1 / maths.least(b1, h1)
            found["max(b1, h1)/t1"] = maths.most(b1, h1) / t1
        if "fy" in self.inputs:
            found["fy"] = fy
        if "throat" in self.inputs:
            found["throat/t1"], found["(b1 + 2√2·throat)/b0"] = throat / t1, (b1 + 2 * 2**0.5 * throat) / b0
        if self.extras:
            found.update(zip(self.extras, columns[-len(self.extras) :], strict=True))
        return found

    def is_logarithmic(self, measure: str) -> bool:
        return measure in ("b0", "b0/t0", "h0/b0", "h1/b1", "t1/t0", "angle")

    def admissible(self, columns: Sequence[Amount], maths: Maths[Amount]) -> Mask:
        b0, h0, t0, b1, h1, t1, angle, fy, throat, r0, r1 = self._joint(columns, maths)
        chord = (t0 > 1e-6) & (2 * t0 < b0) & (2 * t0 < h0) & (b0 + h0 < 1e9)
        brace = (t1 > 1e-6) & (2 * t1 < b1) & (2 * t1 < h1) & (b1 + h1 < 1e9)
        return chord & brace & (angle > 1e-6) & (angle <= 90) & (fy > 0) & (throat >= 0) & (r0 > 0) & (r1 > 0)

    def draw(self, unit: np.ndarray, ranges: Ranges) -> np.ndarray:
        shares = iter(unit.T)

        def next_of(measure: str) -> np.ndarray:
            return self.between(measure, next(shares), ranges)

        b0 = next_of("b0")
        b1 = b0 * np.minimum(next_of("b1/b0"), 1.0)
        row = {"b0": b0, "h0": b0 * next_of("h0/b0"), "t0": b0 / next_of("b0/t0"), "b1": b1}
        row |= {"h1": b1 * next_of("h1/b1"), "angle": np.minimum(next_of("angle"), 90.0)}
        if "t1" in self.inputs:
            row["t1"] = row["t0"] * next_of("t1/t0")
        for name in self.radii:
            row[name] = row[f"t{name[1]}"] * next_of(f"{name}/t{name[1]}")
        if "throat" in self.inputs:
            wall = row.get("t1", usual_brace_wall(row["t0"], b1, row["h1"], ARRAYS))
            row["throat"] = wall * np.maximum(next_of("throat/t1"), 0.0)
        return np.column_stack([row[name] if name in row else next_of(name) for name in self.inputs])


def usual_brace_wall(t0: Amount, b1: Amount, h1: Amount, maths: Maths[Amount]) -> Amount:
    """The brace's wall where a table gives none: the chord's, if the brace has room for it."""
    return maths.least(t0, maths.least(b1, h1) / 6)


def complete(given: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Fill in what the form b0, t0, beta, phi leaves out: square tubes, and a brace wall like the chord's."""
    joint = dict(given)
    if "beta" in joint:
        joint.setdefault("b1", joint.pop("beta") * joint["b0"])
    joint.setdefault("h0", joint["b0"])
    joint.setdefault("h1", joint["b1"])
    joint.setdefault("t1", np.asarray(usual_brace_wall(joint["t0"], joint["b1"], joint["h1"], ARRAYS)))
    return joint


def with_radii(columns: Mapping[str, np.ndarray], radii: Sequence[str]) -> dict[str, np.ndarray]:
    """Some columns, with the radius of EN 10219-2 wherever one of `radii` is missing or empty."""
    found = dict(columns)
    for name in radii:
        given = columns.get(name, np.nan)
        found[name] = np.where(np.isnan(given), outer_radius(columns[f"t{name[1]}"]), given)
    return found


def spread_points(count: int, dimensions: int, seed: int = 0) -> np.ndarray:
    """Scrambled Sobol points in the unit cube; `count` is a power of two."""
    from scipy.stats import qmc

    return qmc.Sobol(dimensions, rng=seed).random(count)
