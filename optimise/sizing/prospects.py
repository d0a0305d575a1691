"""Ranks chords by the exact check of designs with them, where estimates under fixed forces rank badly.

That check costs a small share of a trial. How far a design is overloaded tells what mending it will cost.
"""

from collections.abc import Iterator

import numpy as np

from optimise.sizing.braces import Found
from optimise.sizing.space import SearchSpace, price

# Practical settings; the docstring of this package says what guards them.

# Mending a design is expected to raise its cost as the utilisation of its chords, and that of its worst part,
# to these powers. Other braces do far less for the chords than for themselves and their joints.
_MENDING = np.array([1.5, 0.2])
# The same at the least. Chords that would not beat the cutoff even so get no trial.
_LEAST_MENDING = np.array([0.15, 0.04])
# Greater utilisations count as this: they are broken limits or instability, and say little of the cost.
_BROKEN = 4.0
# What a vain trial adds to the expected cost of all chords with one of its sections, so that others get a
# turn; and the same where no braces fitted at all.
_DISTRUST, _NO_BRACES = 0.01, 0.04
# The share of that which also counts towards giving those chords up.
_GIVING_UP = 0.25
# The nominal seconds of checking between two trials, and the fewest designs that are checked together.
_SECONDS, _FEWEST = 0.5, 4


class Prospects:
    """Remembers the designs that it has checked, so that they can be ranked again under a lower cutoff."""

    def __init__(self, space: SearchSpace, costs: np.ndarray) -> None:
        self._space, self._costs = space, costs
        self._overloads: dict[bytes, np.ndarray] = {}
        self._distrust = np.zeros(costs.shape)
        each = space.seconds_to_check(2) - space.seconds_to_check(1)
        self._at_once = max(_FEWEST, int(_SECONDS / each))

    def learn(self, chords: np.ndarray, found: Found | None) -> None:
        """Take note of what a trial gave."""
        if found is None or found.violation > 0:
            self._distrust[self._space.chords, chords] += _DISTRUST if found else _NO_BRACES
        else:
            self._distrust[self._space.chords, chords] = 0

    def in_order(self, designs: np.ndarray, bounds: np.ndarray, cutoff: float) -> Iterator[tuple[int, int]]:
        """The place of one design for each choice of chords that may beat the cutoff, the best hope first.

        `designs` is (k, n, variables): k sets of braces for each of n choices, whose lower estimates are
        `bounds`. They are checked as their turn comes near.
        """
        count, flat, unknown = len(bounds), designs.reshape(-1, designs.shape[-1]), np.full(2, np.nan)
        overloads = np.array([self._overloads.get(one.tobytes(), unknown) for one in flat]).reshape(-1, 2)
        bounds, left = np.tile(bounds, len(designs)), np.ones(len(flat), bool)
        prices = np.maximum(price(self._costs, flat), bounds)

        def mended(costs: np.ndarray, powers: np.ndarray) -> np.ndarray:
            """NaN where a design is not yet checked."""
            return costs * np.exp(overloads @ powers)

        while left.any():
            self._space.effort.charge("chain", 5 * len(flat))
            distrust = price(self._distrust, flat[:, self._space.chords])
            least, hoped = bounds * (1 + _GIVING_UP * distrust), prices * (1 + distrust)
            left &= ~(np.fmax(least, mended(least, _LEAST_MENDING)) >= cutoff)
            first = np.fmin.reduce(mended(hoped, _MENDING)[left], initial=np.inf)
            if len(ahead := np.flatnonzero(left & np.isnan(overloads[:, 0]) & (hoped < first))):
                rows = ahead[np.argsort(hoped[ahead], kind="stable")[: self._at_once]]
                overloads[rows] = self._checked(flat[rows])
            if len(ready := np.flatnonzero(left & (mended(least, _LEAST_MENDING) < cutoff))):
                number, row = divmod(int(ready[mended(hoped, _MENDING)[ready].argmin()]), count)
                left[row::count] = False
                yield number, row

    def _checked(self, designs: np.ndarray) -> np.ndarray:
        """(n, 2): the logarithm of the utilisation of the chords and of the worst part, or 0 if they pass."""
        new = {one.tobytes(): one for one in designs if one.tobytes() not in self._overloads}
        if new:
            ratios = np.log(np.fmin(self._space.ratios(np.array(list(new.values()))), _BROKEN).clip(1))
            chords = ratios[:, np.flatnonzero(~self._space.model.layout.is_brace)]
            self._overloads |= dict(zip(new, np.c_[chords.max(1), ratios.max(1)], strict=True))
        return np.array([self._overloads[one.tobytes()] for one in designs])
