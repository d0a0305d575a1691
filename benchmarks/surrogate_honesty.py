"""The error that a model states against the error that queries meet, and the coverage of its intervals.

    python benchmarks/surrogate_honesty.py [--write]

Each test function is sampled by each design at three sizes, and queried at random inside the model's domain.
"""

import argparse
from itertools import product

import numpy as np
from surrogate_common import markdown, percent, publish
from surrogate_functions import (
    DESIGNS,
    FUNCTIONS,
    IRREGULAR,
    LEVELS,
    Function,
    design,
    irregular,
    listed,
    many_inputs,
)
from threadpoolctl import threadpool_limits

from surrogate.training.fitting import fit_predictor
from surrogate.training.selection import general_feature_maps

QUERIES = 1000


def trial(
    function: Function, unit: np.ndarray, rng: np.random.Generator, kind: str = ""
) -> tuple[float, float]:
    """The stated mean error over the true one, and the coverage."""
    rows = listed(kind, unit)
    names = tuple(f"x{index}" for index in range(rows.shape[1]))
    predictor = fit_predictor(
        "y", rows, function(*unit.T), lambda *given: general_feature_maps(names, *given)
    ).predictor
    places = rng.random((QUERIES, unit.shape[1]))
    places = places[predictor.domain.contains(listed(kind, places))]
    queries = listed(kind, places)
    met = predictor.score(queries, predictor.estimate(queries, bounds=True), function(*places.T))
    ratio = predictor.cross_validation()["mean_error"] / met["mean_error"]
    case = f"{function.__name__}, {len(unit)} rows, left out {predictor.left_out}"
    print(
        f"{case}: {percent(met['mean_error'])}, stated ×{ratio:.2f}, {met['coverage']:.0%} inside", flush=True
    )
    return ratio, met["coverage"]


def summary(name: str, trials: list[tuple[float, float]]) -> list[object]:
    ratios, coverages = np.array(trials).T
    close, covered = (ratios >= 0.5) & (ratios <= 2), coverages >= 0.85
    return [
        *(name, len(trials), close.sum(), np.sum(ratios < 0.5), np.sum(ratios > 2)),
        f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.1f})",
        *(covered.sum(), percent(coverages.min())),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/surrogate-benchmarks.md")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    found: dict[str, list[tuple[float, float]]] = {kind: [] for kind in DESIGNS}
    with threadpool_limits(1):
        for kind, (function, inputs) in product(DESIGNS, FUNCTIONS.items()):
            found[kind] += [trial(function, design(kind, inputs, size, rng), rng) for size in LEVELS[inputs]]
        found["all three"] = [one for kind in DESIGNS for one in found[kind]]
        found["30 inputs, 100 random rows"] = [
            trial(many_inputs, rng.random((100, 30)), rng) for _ in range(3)
        ]
        others = {
            kind: [
                trial(function, irregular(kind, inputs, LEVELS[inputs][1], rng), rng, kind)
                for function, inputs in FUNCTIONS.items()
            ]
            for kind in IRREGULAR
        }
        others["all seven"] = [one for kind in IRREGULAR for one in others[kind]]
    header = [
        "design",
        "cases",
        "stated within a factor of 2",
        "too low",
        "too high",
        "stated over true error: median (range)",
        "at least 85 % inside the interval",
        "least share inside",
    ]
    for name, trials in (("honesty", found), ("irregular", others)):
        table = markdown(header, [summary(*one) for one in trials.items()])
        publish("surrogate-benchmarks.md", name, table, write=options.write)


if __name__ == "__main__":
    main()
