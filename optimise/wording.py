"""Words and figures that the messages of several folders share."""

import math
from collections.abc import Iterable

_MOST_NAMES = 6


def some(names: Iterable[str], most: int = _MOST_NAMES) -> str:
    """The first few of the distinct names, and how many more there are."""
    names = list(dict.fromkeys(names))
    more = len(names) - most
    return ", ".join(names[:most]) + f" and {more} more" * (more > 0)


def round_up(value: float, decimals: int) -> float:
    """For utilisations and weld throats, which must never read less than they are: 1.001 is not 1.00."""
    if not math.isfinite(value):
        return value
    up: float = math.ceil(round(value * 10**decimals, 6)) / 10**decimals
    return up + 10**-decimals if up == 1 < value else up
