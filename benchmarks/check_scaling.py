"""How the time of one truss check grows: at ten times the members it may take 15 times as long.

python benchmarks/check_scaling.py
"""

import sys
import time
from collections.abc import Callable

import krigtruss
from optimise.checking.buckling import Buckling
from optimise.checking.check import Verdict
from optimise.truss.model import TrussModel
from optimise.truss.spec import load_truss
from optimise.truss.variants import Truss

TARGET = 15


def least_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats + 1):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times[1:])


def measure(panels: int) -> tuple[int, float, float]:
    """The members, and the seconds of the verdict alone and of `check` with its whole account."""
    spec = load_truss(
        {
            "truss": {"span": 3000 * panels, "height": 2400, "end_height": 1800, "panels": panels},
            "sections": {"top": "200x120x6", "bottom": "120x120x6", "braces": "80x100x4"},
            "loads": [{"kind": "design", "line_load": 25 * (8 / panels) ** 2}],
        }
    )
    truss = Truss(spec)
    model = TrussModel(truss, truss.variants[0])
    buckling, design = Buckling(model), model.variables.first_design[None]
    verdict = least_time(lambda: Verdict(buckling, design).utilisation, 50)
    return len(model.shapes), verdict, least_time(lambda: krigtruss.check(spec), 3)


if __name__ == "__main__":
    small, large = measure(8), measure(78)
    print("members  analysis and all checks  krigtruss.check")
    for members, verdict, whole in (small, large):
        print(f"{members:7}  {1e3 * verdict:20.2f} ms  {1e3 * whole:12.0f} ms")
    ratios = [big / little for little, big in zip(small, large, strict=True)]
    print(f"{ratios[0]:6.1f}×  {ratios[1]:22.1f}×  {ratios[2]:14.1f}×   (target: at most {TARGET}×)")
    sys.exit(0 if max(ratios[1:]) <= TARGET else 1)
