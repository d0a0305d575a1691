"""Trusses that are hard to search: the mass, how the search ends, and its CPU time beside the counted work.

python benchmarks/hard_searches.py [NAME ...]
"""

import sys
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

from optimise.result import objectives
from optimise.sizing.run import find_optimum
from optimise.truss.spec import load_truss
from optimise.truss.variants import Truss

MOST_SECONDS = 60
SQUARE = {"catalogue": {"chords": ["SHS"], "braces": ["SHS"]}}


def roof(permanent: float, snow: float, **keys: object) -> dict[str, object]:
    loads = {"permanent": permanent, "snow": snow}
    return {"loads": [{"kind": kind, "line_load": load} | keys for kind, load in loads.items()]}


VERTICALS = {"truss": {"span": 24000, "height": 2000, "panels": 5, "verticals": True}} | SQUARE
LONG = {
    "truss": {"span": 48000, "height": 4200, "end_height": 3000, "panels": 12},
    "restraint": {"bottom": 12000},
    **roof(6, 12),
    **SQUARE,
}
ENDS = {"te": ["TC1", "TC2", "TC3", "TC10", "TC11", "TC12"], "be": ["BC1", "BC2", "BC10", "BC11"]}
HOWE = {"layout": "howe", "span": 18000, "height": 1800, "panels": 8, "supported_on": "bottom"}
WORKSHOP = {
    "min_gap": 10,
    "min_wall": 3,
    "max_width_ratio": 0.85,
    "upright": True,
    "target_utilisation": 0.95,
}
HALL = {
    "truss": {"span": 18000, "height": 1900, "end_height": 1400, "panels": 6},
    "steel": {"chords": "S420", "braces": "S355"},
    "fabrication": WORKSHOP,
    "loads": [*roof(4, 7.5)["loads"], {"kind": "wind", "line_load": -6.0, "direction": "normal"}],
    "restraint": {"top": 3000, "bottom": "none", "method": "eigenvalue"},
}
TRUSSES = {
    "howe": {"truss": HOWE | {"end_posts": "upright"}} | roof(3.5, 6) | SQUARE,
    "verticals": VERTICALS | roof(6, 10),
    "hung-loads": VERTICALS | roof(6, 10, on="bottom", at_nodes=True),
    "long": LONG,
    "long-groups": LONG | {"groups": ENDS},
    "vierendeel": Path(__file__).parents[1] / "examples" / "vierendeel.toml",
    "large-vierendeel": {"truss": {"layout": "vierendeel", "span": 26000, "height": 1600, "panels": 26}}
    | roof(2, 3),
    "large-moments": {
        "truss": {"layout": "pratt", "span": 40000, "height": 2400, "panels": 20, "deflection_limit": 400},
        "rules": {"secondary_moments": True},
        **roof(4, 5),
    },
    "large-overlaps": {
        "truss": {"span": 39000, "height": 2300, "panels": 13, "verticals": True},
        "rules": {"overlap": True},
        **roof(4, 6),
    },
    "many-variants": {
        "truss": {"span": 30000, "height": list(range(1800, 3400, 100)), "panels": [8, 10, 12, 14, 16]},
        "steel": {"chords": ["S355", "S420", "S500"], "braces": ["S355", "S420"]},
        **roof(4, 6),
    },
    "hall": HALL,
    "half-through": {
        "truss": {
            "span": 15000,
            "height": 1500,
            "panels": 5,
            "supported_on": "bottom",
            "end_posts": "sloping",
        },
        "loads": [{"kind": "design", "line_load": 14, "on": "bottom", "at_nodes": True}],
        "restraint": {"top": "none", "method": "eigenvalue"},
    },
}


def measure(name: str) -> bool:
    began = time.process_time()
    optimum = find_optimum(Truss(load_truss(TRUSSES[name])))
    seconds, (model, design) = time.process_time() - began, optimum.designs[0]
    mass = f"{objectives(model, design)['mass']:,.0f}" if optimum.study.front else "none"
    cells = name, len(model.shapes), mass, optimum.stopped, f"{optimum.work:.0f}", f"{seconds:.0f}"
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return seconds <= MOST_SECONDS


if __name__ == "__main__":
    print("| truss | members | mass, kg | ending | work of the main search, s | CPU time in all, s |")
    print("|---|---:|---:|---|---:|---:|")
    with threadpool_limits(1):
        met = [measure(name) for name in sys.argv[1:] or TRUSSES]
    sys.exit(0 if all(met) else 1)
