"""The vertical plane in which a model lies. Points and forces in it are complex: right + i·up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from optimise.exchange.from_saf.workbook import Row
from steelwork.errors import InputError

TOLERANCE = 2.0  # mm; coordinates are often rounded to whole millimetres
ALIGNED = 2e-3  # the sine of an angle that counts as none
_FARTHEST = 9e5  # mm, within a truss file's range of coordinates
_CANDIDATES = 50


@dataclass(frozen=True)
class Plane:
    origin: np.ndarray
    along: np.ndarray
    up: np.ndarray

    @property
    def normal(self) -> np.ndarray:
        """Towards the viewer, so that a moment about it is anticlockwise."""
        return np.cross(self.along, self.up)

    def vector(self, vector: np.ndarray) -> complex:
        return complex(vector @ self.along, vector @ self.up)

    def point(self, point: np.ndarray) -> complex:
        at = self.vector(point - self.origin)
        return complex(round(at.real, 3) + 0.0, round(at.imag, 3) + 0.0)

    def off(self, point: np.ndarray) -> float:
        return abs(float((point - self.origin) @ self.normal))

    def describe(self) -> str:
        start = ", ".join(f"{value / 1e3:z.3f}" for value in self.origin)
        return f"x runs along {_direction(self.along)} and y along {_direction(self.up)}, from ({start}) m."


def _direction(unit: np.ndarray) -> str:
    axis = int(np.abs(unit).argmax())
    if abs(unit[axis]) > 1 - 1e-9:
        return "−" * bool(unit[axis] < 0) + "XYZ"[axis]
    return f"({', '.join(f'{value:z.3f}' for value in unit)})"


def fit_plane(model: Row, points: Mapping[str, np.ndarray], links: Sequence[tuple[str, str]]) -> Plane:
    """The plane of the named points, which the members join by `links`."""
    systems = [f"{sign}{axis} vertical" for sign in ("", "minus ") for axis in "XYZ"]
    system = model.choice("Global coordinate system", *systems)
    if model.text("Global coordinate system").startswith(("-", "−")):
        system = f"minus {system}"
    up = np.eye(3)["XYZ".index(system.split()[-2])] * (-1 if system.startswith("minus") else 1)
    plan = {name: point - up * (point @ up) for name, point in points.items()}
    every = np.array(list(plan.values()))
    first = every[np.linalg.norm(every - every[0], axis=1).argmax()]
    last = every[np.linalg.norm(every - first, axis=1).argmax()]
    if np.linalg.norm(last - first) < TOLERANCE:
        raise InputError(f"all members lie on one vertical line, if the model has {system} as it says")

    def distances(line: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        across = np.cross(line[1] - line[0], up)
        return np.abs((every - line[0]) @ across) / np.linalg.norm(across)

    if distances((first, last)).max() > TOLERANCE:
        # The plane of the most nodes tells which of them strays.
        lines = [(plan[a], plan[b]) for a, b in links if np.linalg.norm(plan[a] - plan[b]) > TOLERANCE]
        options = [(first, last), *lines[:: len(lines) // _CANDIDATES + 1]]
        off = max(map(distances, options), key=lambda some: (some <= TOLERANCE).sum())
        others = int((off > TOLERANCE).sum()) - 1
        if others >= 0:
            raise InputError(
                f"the model is not plane: node '{list(plan)[off.argmax()]:.60}' lies {off.max():.0f} mm "
                "off the "
                f"vertical plane of the others{f', and {others} more lie off it' * (others > 0)} (it has "
                f"{system}); export the one truss alone"
            )
    along = (last - first) / np.linalg.norm(last - first)
    axis = int(np.abs(along).argmax())
    along *= np.sign(along[axis])
    if np.linalg.norm(np.delete(last - first, axis)) <= TOLERANCE:
        along = np.eye(3)[axis]
        if np.abs(np.array(list(points.values())) @ np.array([along, up]).T).max() < _FARTHEST:
            return Plane(first - along * (first @ along), along, up)
    return Plane(
        min(first, last, key=lambda end: end @ along) + up * min(p @ up for p in points.values()), along, up
    )
