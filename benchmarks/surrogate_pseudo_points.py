"""What pseudo points and the log prior each give: python benchmarks/surrogate_pseudo_points.py [--write]

Uses the training samples only, so that defaults may be chosen by the result. For the margin, the models
learn from an inner region and are tested on the FE samples around it.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from surrogate_common import markdown, percent, publish
from threadpoolctl import threadpool_limits

from steelwork.userfiles.tables import read_table
from surrogate.prediction.features import FeatureMap
from surrogate.prediction.predictor import Predictor
from surrogate.shipped import shipped
from surrogate.tables.samples import Samples, training_samples
from surrogate.training.edges import steadied
from surrogate.training.fitting import fit_predictor
from surrogate.training.selection import Choice
from surrogate.training.standardised import group_repeats, standardise

DRAWS = 4  # of the training rows
SOURCES = (None, "polynomial", "prior", "nearest sample")
Tests = Callable[[int, int], np.ndarray]


def variants(joints: Samples, index: np.ndarray) -> dict[str, Predictor]:
    """The fits of `train`, its kernel with each guessing source forced on it, and Kriging on raw numbers."""
    rows, values = joints.rows[index], joints.values[index]
    options: dict[str, Any] = {"families": ("matern52",), "keep_outliers": True}
    chosen, asked = (
        fit_predictor(
            joints.target, rows, values, lambda *_: [joints.joint], pseudo_points=wanted, **options
        ).predictor
        for wanted in (None, True)
    )
    groups = group_repeats(chosen.feature_map, rows)
    choice = Choice(standardise(chosen.feature_map, rows, values, groups), chosen.posterior.kernel)
    forced = {
        source or "none": replace(chosen, posterior=steadied(choice, choice.posterior(), source)[0])
        for source in SOURCES
    }
    plain = FeatureMap(joints.inputs, 0, (0.0,) * len(joints.inputs))
    raw = fit_predictor(
        joints.target, rows, values, lambda *_: [plain], pseudo_points=False, **options
    ).predictor
    return {**forced, "`--pseudo-points`": asked, "default": chosen, "plain Kriging": raw}


def table(fits: dict[int, list[dict[str, Predictor]]], joints: Samples, tests: Tests) -> str:
    """A column for each number of samples. `tests` gives the rows to test on, by that number and the draw."""
    columns = []
    for count, draws in fits.items():
        errors: dict[str, list[np.ndarray]] = {name: [] for name in draws[0]}
        for draw, predictors in enumerate(draws):
            rows, values = joints.rows[tests(count, draw)], joints.values[tests(count, draw)]
            for name, predictor in predictors.items():
                errors[name].append(np.abs(predictor.estimate(rows, bounds=False)[0] / values - 1))
        column = {
            name: f"{percent(np.mean(one))} ({percent(np.max(one, axis=1).mean())})"
            for name, one in errors.items()
        }
        for name in ("`--pseudo-points`", "default"):
            harm = np.mean(errors[name], axis=1) / np.mean(errors["none"], axis=1)
            column[f"{name} over none, in the worst draw"] = f"{harm.max():.2f}"
        used = sum(bool(one["default"].pseudo_source) for one in draws)
        columns.append(column | {"draws in which the default used some": f"{used} of {DRAWS}"})
    lines = [[name, *(column[name] for column in columns)] for name in columns[0]]
    return markdown(["pseudo points", *(f"{count} samples" for count in fits)], lines)


def compare(stem: str, target: str, counts: tuple[int, ...], widest: float) -> tuple[str, str]:
    """The tables of the margin and of the inner region, which reaches the width ratio `widest`."""
    (joints,) = training_samples(read_table(shipped("training_data") / f"{stem}.csv"), [target])
    b0, _, t0, b1, _, _, angle = joints.rows.T[:7]
    inner = (b1 / b0 >= 0.3) & (b1 / b0 <= widest) & (b0 / t0 >= 12) & (b0 / t0 <= 33) & (angle >= 35)
    orders = [np.random.default_rng(seed).permutation(np.flatnonzero(inner)) for seed in range(DRAWS)]
    with threadpool_limits(1):
        fits = {count: [variants(joints, order[:count]) for order in orders] for count in counts}
    return table(fits, joints, lambda *_: ~inner), table(
        fits, joints, lambda count, draw: orders[draw][count:]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/surrogate-benchmarks.md")
    write = parser.parse_args().write
    margin, inside = compare("y_stiffness", "S_ini", (15, 30, 50, 150), 0.9)
    resistance, _ = compare("y_resistance_bending", "M_pl", (15, 30, 50), 0.77)
    for name, text in (("margin", margin), ("inside", inside), ("resistance", resistance)):
        publish("surrogate-benchmarks.md", name, text, write=write)


if __name__ == "__main__":
    main()
