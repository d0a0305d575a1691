"""Does the search find the optimum? Compare it with enumeration, and ten seeds with each other.

python benchmarks/optimum.py [--problems 60] [--first 0] [--seeds 10] [--family mixed]

The family `frames` has only Vierendeel girders, and `lateral` only trusses checked by their eigenvalues.
"""

import argparse
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from optimise.result import objectives
from optimise.sizing.exhaustive import enumerate_optimum
from optimise.sizing.run import find_optimum
from optimise.truss.spec import TrussFile, load_truss
from optimise.truss.variants import Truss
from steelwork.catalogue import catalogue

SNOW_AND_WIND = [
    {"kind": "snow", "line_load": 0.6, "to": 4000},
    {"kind": "wind", "line_load": -0.9},
]
GIRDER = {"layout": "vierendeel", "panels": 4, "span": 4400, "height": 800}
# What sets each kind of problem apart: keys of [truss], and other tables.
KINDS = {
    "Warren": ({"panels": 4}, {}),
    "Pratt": ({"layout": "pratt", "panels": 4, "height": 1400}, {}),
    "Vierendeel": (GIRDER, {}),
    "duo-pitch, uplift": ({"panels": 3, "end_height": 1150}, {"loads": SNOW_AND_WIND}),
    "deflection": ({"panels": 4, "deflection_limit": 650}, {}),
    "secondary moments": ({"panels": 3, "height": 1300}, {"rules": {"secondary_moments": True}}),
    "overlap": ({"panels": 2, "span": 6000, "height": 1600}, {"rules": {"overlap": True}}),
    "three sections": ({"panels": 4, "joints": "rigid"}, {"optimise": {"max_sections": 3}}),
    "cost, two grades": (
        {"panels": 3},
        {"optimise": {"objective": "cost"}, "steel": {"chords": ["S355", "S500"]}},
    ),
    "verticals": ({"panels": 2, "verticals": True, "height": 1600}, {}),
    "mono-pitch": ({"panels": 2, "span": 6000, "roof": "mono-pitch", "pitch": 4, "joints": "pinned"}, {}),
    "height and panels": ({"panels": [2, 3], "height": [1400, 1700]}, {}),
    "Howe": ({"layout": "howe", "panels": 4, "span": 7000, "height": 1500}, {}),
    "Fink": ({"layout": "fink", "panels": 4, "span": 7000, "height": 2100}, {}),
    "bowstring": ({"layout": "bowstring", "panels": 4, "span": 8000, "height": 1700}, {}),
    "bottom supports": ({"panels": 3, "supported_on": "bottom", "end_posts": "sloping"}, {}),
    "two spans": ({"panels": 2, "span": None, "spans": [5000, 5000], "height": 1100}, {}),
    "chord groups": ({"panels": 3}, {"groups": {"ends": ["TC1", "TC3"]}}),
    "Vierendeel, rigid": (GIRDER | {"joints": "rigid"}, {}),
    "Vierendeel, sagging": (GIRDER | {"panels": 5, "span": 5000, "deflection_limit": 500}, {}),
}
UPLIFT = {
    "loads": [{"kind": "wind", "line_load": -0.9}],
    "combinations": [
        {"name": "down", "factors": {"self-weight": 1.0, "permanent": 2.0}},
        {"name": "up", "factors": {"self-weight": 1.0, "permanent": 1.0, "wind": 1.5}},
        {
            "name": "service",
            "limit_state": "characteristic",
            "factors": {"self-weight": 1.0, "permanent": 1.0},
        },
    ],
    "restraint": {"bottom": "none", "method": "eigenvalue"},
}
CROSS_BEAMS = [{"on": "bottom", "twist": 500}]
FREE_TOP = {"restraint": {"top": "none", "method": "eigenvalue", "springs": CROSS_BEAMS}}
LATERAL = {
    "Warren, uplift": ({"panels": 3}, UPLIFT),
    "Pratt, uplift": ({"layout": "pratt", "panels": 4, "span": 8000, "height": 1400}, UPLIFT),
    "half-through": (
        {"panels": 3, "span": 5400, "height": 900, "supported_on": "bottom", "end_posts": "sloping"},
        FREE_TOP,
    ),
    "Vierendeel, uplift": (GIRDER, UPLIFT),
    "duo-pitch, uplift": ({"panels": 4, "span": 11000, "height": 1500, "end_height": 1200}, UPLIFT),
    "one restraint": (
        {"panels": 3, "span": 10500, "height": 1500},
        UPLIFT | {"restraint": {"bottom": ["B1"], "method": "eigenvalue"}},
    ),
    "three sections": ({"panels": 3}, UPLIFT | {"optimise": {"max_sections": 3}}),
    "cost, two heights": (
        {"panels": 3, "height": [1200, 1600]},
        UPLIFT | {"optimise": {"objective": "cost"}},
    ),
}
FAMILIES = {
    "mixed": KINDS,
    "frames": {name: kind for name, kind in KINDS.items() if name.startswith("Vierendeel")},
    "lateral": LATERAL,
}


def small_problem(number: int, family: str = "mixed") -> tuple[str, TrussFile]:
    """A problem of some kind, with a random load and a random small catalogue."""
    random = np.random.default_rng(number)
    kinds = FAMILIES[family]
    kind = list(kinds)[number % len(kinds)]
    geometry, tables = kinds[kind]
    tubes = [one for one in catalogue(turned=True) if max(one.h, one.b) / one.t <= 35 and one.t >= 2.5]

    def some(count: int, widths: tuple[int, int], depths: tuple[int, int], thickest: float) -> list[str]:
        fitting = [
            one.name
            for one in tubes
            if widths[0] <= one.b <= widths[1] and depths[0] <= one.h <= depths[1] and one.t <= thickest
        ]
        return random.choice(fitting, count, replace=False).tolist()

    frame = geometry.get("layout") == "vierendeel"
    load = float(random.uniform(14, 26)) * (0.45 if frame else 0.9)
    more = [one | {"line_load": one["line_load"] * load} for one in tables.get("loads", [])]
    shape = {"span": 9000, "height": 1300} | geometry
    return kind, load_truss(
        tables
        | {
            "truss": {key: value for key, value in shape.items() if value is not None},
            "loads": [{"kind": "permanent", "line_load": load * (0.5 if more else 1)}, *more],
            "catalogue": {
                "chords": some(6 if frame else 7, (80 if frame else 70, 100), (70, 150), 6.3),
                "braces": some(5, (60, 80), (60, 140), 5) if frame else some(5, (40, 80), (40, 100), 5),
            },
        }
    )


def search(truss: Truss, seed: int = 0) -> tuple[float | None, int]:
    optimum = find_optimum(truss, seed=seed, members_only=False)
    value = objectives(*optimum.designs[0])[truss.spec.optimise.objective[0]]
    return (value if optimum.study.front else None), optimum.checked


def against_enumeration(numbers: Sequence[int], family: str) -> bool:
    print(f"{'problem':24} {'designs':>8} {'analysed':>8} {'enumerated':>10} {'search':>10}")
    agreed = feasible = 0
    for number in numbers:
        kind, spec = small_problem(number, family)
        (best, designs), (found, analysed) = enumerate_optimum(Truss(spec)), search(Truss(spec))
        same = found == best if None in (found, best) else abs(found / best - 1) < 1e-9
        agreed, feasible = agreed + same, feasible + (best is not None)
        values = " ".join(f"{'none' if value is None else round(value, 2):>10}" for value in (best, found))
        print(
            f"{number:3} {kind:20} {designs:8} {analysed:8} {values}{'' if same else '  DIFFERS'}", flush=True
        )
    print(f"{agreed} of {len(numbers)} agree; {feasible} have a feasible design")
    return agreed == len(numbers)


def seeds_agree(seeds: int) -> bool:
    spec = load_truss(Path(__file__).parents[1] / "examples" / "roof.toml")
    began = time.process_time()
    masses = [search(Truss(spec), seed)[0] for seed in range(seeds)]
    spread = max(masses) / min(masses) - 1
    seconds = (time.process_time() - began) / seeds
    print(f"24 m roof, {seeds} seeds: {min(masses):.2f} kg, spread {spread:.3%}, {seconds:.1f} s of CPU each")
    return spread <= 1e-3


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=60)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--family", choices=FAMILIES, default="mixed")
    options = parser.parse_args()
    met = against_enumeration(range(options.first, options.first + options.problems), options.family)
    sys.exit(0 if (not options.seeds or seeds_agree(options.seeds)) and met else 1)
