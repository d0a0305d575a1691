"""Finding the readings of a measured curve that are no part of its first loading."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steelwork.curves import Curve, Floats

Indexes = NDArray[np.intp]

_SPIKE = 0.05  # of a gauge's range: the least jump of a false reading
_UNLOADING = 0.1  # of the greatest load: the least fall that is more than noise
_HOLD = 0.02  # of the deformation limit: the creep while a machine turns round


@dataclass(frozen=True)
class Sifted:
    """The places of the readings to use, in the order of loading, and of the others by their cause."""

    kept: Indexes
    spikes: Indexes
    other_tests: Indexes
    loops: Indexes
    backwards: bool
    both_ways: bool


def _spikes(values: Floats, other: Floats) -> NDArray[np.bool_]:
    """Single readings that jump out of line and back, while the `other` gauge goes steadily on."""
    found = np.zeros(len(values), bool)
    if len(values) < 10:
        return found
    before, here, after = values[:-2], values[1:-1], values[2:]
    line = np.median([before, here, after], axis=0)
    steps = np.abs(np.diff(values, prepend=values[0], append=values[-1]))
    around = np.max([steps[:-3], steps[3:], np.abs(after - before)], axis=0)
    least = np.maximum(3 * around, max(_SPIKE * np.ptp(line), 6 * float(np.median(steps))))
    dropout = (here == 0) & (before * after > 0) & (np.abs(line) > _SPIKE * np.ptp(line))
    steady = (other[1:-1] - other[:-2]) * (other[2:] - other[1:-1]) >= 0
    calm = np.abs(2 * other[1:-1] - other[:-2] - other[2:]) <= 0.02 * np.ptp(other)
    found[1:-1] = ((np.abs(here - line) > least) | dropout) & (steady | calm)
    return found


def _is_backwards(x: Floats, y: Floats) -> bool:
    """Whether the readings run from the greatest deformation down to the origin."""
    x, y = np.abs(x), np.abs(y)
    ends_at_origin = x[-1] < 0.05 * x[0] and y[-1] < 0.15 * y.max()
    return bool(ends_at_origin and x[0] >= 0.95 * x.max() and y[0] > 0.3 * y.max())


def _longest_test(x: Floats) -> slice:
    """Where the deformation jumps back to its start and grows afresh, another test begins."""
    starts = [0]
    for index in np.flatnonzero((x[:-1] > 0.1 * x.max()) & (np.abs(x[1:]) < 0.05 * x[:-1])) + 1:
        ahead = x[index : index + 4]
        if len(ahead) == 4 and ahead[0] < ahead[-1] and ahead[1] < 0.5 * x[index - 1]:
            starts.append(int(index))
    tests = [slice(start, end) for start, end in zip(starts, [*starts[1:], len(x)], strict=True)]
    enough = 0.99 * x.max()
    return next(test for test in tests if x[test].max() >= enough)


def _loops(x: Floats, y: Floats, limit: float) -> NDArray[np.bool_]:
    """The readings from where an unloading starts to where the load is back, or rises no further."""
    found, reached = np.zeros(len(x), bool), np.maximum.accumulate(x)
    onward = np.flatnonzero(np.append(True, x[1:] > reached[:-1]))
    falls = y[onward] - np.minimum.reduceat(y, onward)
    retreats = x[onward] - np.minimum.reduceat(x, onward)
    for place in np.flatnonzero((falls > _UNLOADING * y.max()) & (retreats > 0)):
        turn = onward[place]
        if place + 1 == len(onward):
            found[turn + 1 :] = True
            break
        held, back = np.searchsorted(reached, x[turn] - _HOLD * limit), onward[place + 1]
        top = turn - int(np.argmax(y[held : turn + 1][::-1]))
        ahead = y[back : max(back + 1, np.searchsorted(reached, x[turn] + limit / 3))]
        regained = ahead >= y[top]
        found[top + 1 : back + int(np.argmax(regained if regained.any() else ahead))] = True
    return found


def sifted(curve: Curve, limit: float) -> Sifted:
    """Sort out false readings, further tests and loops of unloading. `limit` is the `deformation_limit`."""
    x, y = curve.deformation, curve.load
    false = _spikes(x, y) | _spikes(y, x)
    order, nothing = np.flatnonzero(~false), np.zeros(0, np.intp)
    if len(order) < 4 or not np.ptp(x[order]) or not np.ptp(y[order]):
        return Sifted(np.arange(len(x)), nothing, nothing, nothing, False, False)
    if backwards := _is_backwards(x[order], y[order]):
        order = order[::-1]
    x, y = x[order] - x[order[0]], y[order] - y[order[0]]
    top = np.argmax(np.abs(y))
    x, y = x * (np.sign(x[top]) or 1), y * np.sign(y[top])
    test = _longest_test(x) if x.max() > 0 else slice(None)
    own, x, y = order[test], x[test], y[test]
    loops = _loops(x, y, limit) | (x < -0.5 * x.max())
    both_ways = bool(np.any((y < -0.3 * y.max()) & (x < 0)))
    others = np.setdiff1d(order, own)
    return Sifted(own[~loops], np.flatnonzero(false), others, own[loops], backwards, both_ways)
