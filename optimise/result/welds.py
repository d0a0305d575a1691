"""How a joint in a result is welded."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from optimise.result.shapes import Welded
from optimise.result.working import weld_working
from optimise.result.working.node import Seated
from steelwork.checks import pick
from steelwork.joints.geometry import first_overlaps
from steelwork.joints.results import NodeChecks


def welded(checks: NodeChecks, column: int, names: Sequence[str], seated: Seated | None = None) -> Welded:
    """For one joint of a set, whose braces have these `names`; nothing where no rule covers it."""
    if not checks.braces:
        return {}
    index, braces = (0, 0, column), [one.seat.brace for one in checks.braces]
    overlaps = [
        list(called if pick(first_overlaps(*pair), index) else called[::-1])
        for pair, called, gap in zip(pairwise(braces), pairwise(names), checks.gaps, strict=True)
        if pick(gap, index) < 0
    ]
    worst = []
    for slot, brace in enumerate(braces):
        # A throat is often at its least or its greatest under several combinations; the force then decides.
        throats, forces = (
            np.broadcast_to(one, np.shape(checks.worst))[:, 0, column]
            for one in (checks.throat(slot), np.abs(brace.force))
        )
        worst.append(int(np.lexsort((forces, throats))[-1]))
    return {
        "overlaps": overlaps,
        "welding": checks.welding(index),
        "weld_working": weld_working(checks, column, worst, seated),
        "weld_combinations": [place + 1 for place in worst],
    }
