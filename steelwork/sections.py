"""Cross-sections and their properties, in mm. One object holds one section or an array of them.

The y axis is normal to the plane of the truss: `h` lies in that plane, and `Iy` resists bending in it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import pi
from typing import Any, ClassVar, Self, cast

import numpy as np

from steelwork.arrays import Amount, Loose, Mask, Values
from steelwork.rolled_sizes import rolled_name
from steelwork.units import M2_PER_MM2

DENSITY = 7850.0  # kg/m³
_HOT_RADII = (1.5, 1.0)  # outer and inner corner radius over the wall, EN 10210-2 annex A

# A spandrel is what a quarter circle leaves of its square. For a unit radius: its area, the distance of
# its centroid from the straight sides, and its second moment about that centroid.
_SPANDREL_AREA = 1 - pi / 4
_SPANDREL_OFFSET = (10 - 3 * pi) / (12 - 3 * pi)
_SPANDREL_INERTIA = 1 / 3 - pi / 16 - 1 / (3 * (12 - 3 * pi))


def outer_radius(t: Amount) -> Amount:
    """Outer corner radius of a cold-formed tube, EN 10219-2 annex B: 2t to 6 mm, 2.5t to 10 mm, then 3t."""
    return t * (2.0 + 0.5 * (t > 6) + 0.5 * (t > 10))


def _spandrels(radius: Values, centroid: Values) -> tuple[Values, Values]:
    """Second and first moment of four spandrels whose centroids lie at ±`centroid` from the axis."""
    area = 4 * _SPANDREL_AREA * radius**2
    return 4 * _SPANDREL_INERTIA * radius**4 + area * centroid**2, area * centroid


def _rounded_rectangle(h: Values, b: Values, radius: Values) -> tuple[Values, Values]:
    """Second moment and plastic modulus of a solid rectangle with rounded corners."""
    inertia, modulus = _spandrels(radius, h / 2 - _SPANDREL_OFFSET * radius)
    return b * h**3 / 12 - inertia, b * h**2 / 4 - modulus


class _derived:
    """A property computed once. A selection `sections[index]` takes it from its source."""

    def __init__(self, compute: Callable[[Any], Values]) -> None:
        self.compute, self.name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, section: Any, owner: type | None = None) -> Loose:
        if section is None:
            return cast(Any, self)
        source, index = section.__dict__.get("_selected_from", (None, None))
        value = self.compute(section) if source is None else getattr(source, self.name)[index]
        section.__dict__[self.name] = value
        return value


@dataclass(frozen=True)
class Section:
    """A square or rectangular hollow section, and the base of the other shapes.

    A tube is cold-formed (EN 10219-2) unless it is `hot`-finished (EN 10210-2).
    The sizes are floats, or arrays that broadcast. Nothing is validated here: see `parse_section`.
    """

    h: Loose
    b: Loose
    t: Loose
    hot: Mask = field(default=False, kw_only=True)

    shape: ClassVar[str] = "RHS"
    _SIZES: ClassVar[tuple[str, ...]] = ("h", "b", "t")

    @_derived
    def r_out(self) -> Values:
        if self.hot is False:
            return outer_radius(self.t)
        return np.where(self.hot, _HOT_RADII[0] * self.t, outer_radius(self.t))[()]

    @_derived
    def r_in(self) -> Values:
        if self.hot is False or self.shape != "RHS":
            return self.r_out - self.t
        return np.where(self.hot, _HOT_RADII[1] * self.t, self.r_out - self.t)[()]

    @_derived
    def A(self) -> Values:
        corners = 4 * _SPANDREL_AREA * (self.r_out**2 - self.r_in**2)
        return 2 * self.t * (self.h + self.b - 2 * self.t) - corners

    def _bending(self, h: Values, b: Values) -> tuple[Values, Values]:
        outer = _rounded_rectangle(h, b, self.r_out)
        inner = _rounded_rectangle(h - 2 * self.t, b - 2 * self.t, self.r_in)
        return outer[0] - inner[0], outer[1] - inner[1]

    @cached_property
    def _about_y(self) -> tuple[Values, Values]:
        return self._bending(self.h, self.b)

    @cached_property
    def _about_z(self) -> tuple[Values, Values]:
        return self._bending(self.b, self.h)

    @_derived
    def Iy(self) -> Values:
        return self._about_y[0]

    @_derived
    def Iz(self) -> Values:
        return self._about_z[0]

    @_derived
    def Wpl_y(self) -> Values:
        return self._about_y[1]

    @_derived
    def Wpl_z(self) -> Values:
        return self._about_z[1]

    @_derived
    def Wel_y(self) -> Values:
        return 2 * self.Iy / self.h

    @_derived
    def Wel_z(self) -> Values:
        return 2 * self.Iz / self.b

    @cached_property
    def _midline(self) -> tuple[Values, Values]:
        """The length of the line along the middle of the wall, and the area that it encloses."""
        radius = (self.r_out + self.r_in) / 2
        wall = 2 * (self.h + self.b - 2 * self.t) - 2 * radius * (4 - pi)
        return wall, (self.h - self.t) * (self.b - self.t) - radius**2 * (4 - pi)

    @_derived
    def It(self) -> Values:
        """St Venant torsion constant."""
        wall, enclosed = self._midline
        return self.t**3 * wall / 3 + 4 * enclosed**2 * self.t / wall

    @_derived
    def Wt(self) -> Values:
        """Torque over the greatest shear stress: Ct of EN 10210-2 and EN 10219-2."""
        wall, enclosed = self._midline
        return self.It / (self.t + 2 * enclosed / wall)

    @_derived
    def Av(self) -> Values:
        """Shear area for a force along `h`, EN 1993-1-1 6.2.6(3)."""
        return self.A * self.h / (self.b + self.h)

    @_derived
    def perimeter(self) -> Values:
        """Length of the outer contour, which is what is painted."""
        return 2 * (self.h + self.b) - 2 * (4 - pi) * self.r_out

    @_derived
    def mass(self) -> Values:
        """Mass in kg per metre."""
        return self.A * DENSITY * M2_PER_MM2

    @property
    def name(self) -> str:
        """The text that `parse_section` reads back, for a single section of a known finish."""
        return f"{self.h:.10g}x{self.b:.10g}x{self.t:.10g}"

    @classmethod
    def stack(cls, sections: Sequence["Section"]) -> "Section":
        """Join single sections of one shape into an array of sections."""
        kinds = {type(section) for section in sections}
        if len(kinds) != 1:
            raise ValueError("an array of sections holds exactly one shape")
        kind = kinds.pop()
        hot = np.array([one.hot for one in sections])
        sizes = (np.array([getattr(one, size) for one in sections], float) for size in kind._SIZES)
        return kind(*sizes, hot=bool(hot[0]) if hot.all() == hot.any() else hot)

    @cached_property
    def _broadcast(self) -> Self | None:
        """These sections with every size at the full shape, or None if they already are."""
        sizes = [getattr(self, size) for size in self._SIZES]
        if all(isinstance(size, np.ndarray) and size.shape == np.shape(self.h) for size in sizes):
            return None
        return type(self)(*np.broadcast_arrays(*sizes), hot=self.hot)

    def __getitem__(self, index: Any) -> Self:
        """Select as numpy does: `sections[3]`, `sections[mask]`, `sections[:, None]`."""
        source = self._broadcast or self
        hot = self.hot[index] if isinstance(self.hot, np.ndarray) else self.hot
        selection = type(self)(*[getattr(source, size)[index] for size in self._SIZES], hot=hot)
        selection.__dict__["_selected_from"] = (
            source,
            index.copy() if isinstance(index, np.ndarray) else index,
        )
        return selection

    def __len__(self) -> int:
        return len(np.asarray((self._broadcast or self).h))

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Self]:
        return (self[index] for index in range(len(self)))


@dataclass(frozen=True)
class CircularSection(Section):
    """A circular hollow section; `h` and `b` are both its diameter."""

    shape: ClassVar[str] = "CHS"

    @_derived
    def r_out(self) -> Values:
        return self.h / 2

    @_derived
    def It(self) -> Values:
        return 2 * self.Iy

    @_derived
    def Wt(self) -> Values:
        return self.It / self.r_out

    @_derived
    def Av(self) -> Values:
        return 2 * self.A / pi

    @property
    def name(self) -> str:
        return f"CHS {self.h:.10g}x{self.t:.10g}"


@dataclass(frozen=True)
class FlatBar(Section):
    """A plate that serves as a chord; `h` and `t` are both its thickness."""

    shape: ClassVar[str] = "plate"

    @_derived
    def A(self) -> Values:
        return self.b * self.h

    def _bending(self, h: Values, b: Values) -> tuple[Values, Values]:
        return _rounded_rectangle(h, b, 0.0)

    @property
    def name(self) -> str:
        return f"plate {self.b:.10g}x{self.t:.10g}"


@dataclass(frozen=True)
class ISection(Section):
    """A rolled I or H section, web in the plane of the truss: flange `t`, web `tw`, root radius `r`."""

    tw: Values
    r: Values

    shape: ClassVar[str] = "I"
    _SIZES: ClassVar[tuple[str, ...]] = ("h", "b", "t", "tw", "r")

    @_derived
    def A(self) -> Values:
        return 2 * self.b * self.t + (self.h - 2 * self.t) * self.tw + 4 * _SPANDREL_AREA * self.r**2

    @cached_property
    def _about_y(self) -> tuple[Values, Values]:
        solid = _rounded_rectangle(self.h, self.b, 0.0)
        void = _rounded_rectangle(self.h - 2 * self.t, self.b - self.tw, self.r)
        return solid[0] - void[0], solid[1] - void[1]

    @cached_property
    def _about_z(self) -> tuple[Values, Values]:
        flanges = _rounded_rectangle(self.b, 2 * self.t, 0.0)
        web = _rounded_rectangle(self.tw, self.h - 2 * self.t, 0.0)
        roots = _spandrels(self.r, self.tw / 2 + _SPANDREL_OFFSET * self.r)
        return flanges[0] + web[0] + roots[0], flanges[1] + web[1] + roots[1]

    @_derived
    def It(self) -> Values:
        """Torsion constant of the three plates; leaving out the roots is on the safe side."""
        return (2 * (self.b - 0.63 * self.t) * self.t**3 + (self.h - 2 * self.t) * self.tw**3) / 3

    @_derived
    def Wt(self) -> Values:
        return self.It / np.maximum(self.t, self.tw)

    @_derived
    def Iw(self) -> Values:
        """Warping constant."""
        return self.t * self.b**3 * (self.h - self.t) ** 2 / 24

    @_derived
    def Av(self) -> Values:
        return self.A - 2 * self.b * self.t + (self.tw + 2 * self.r) * self.t

    @_derived
    def perimeter(self) -> Values:
        return 2 * self.h + 4 * self.b - 2 * self.tw - 2 * (4 - pi) * self.r

    @property
    def name(self) -> str:
        return rolled_name(tuple(getattr(self, size) for size in self._SIZES))
