"""`update --align new` beside SMT's multi-fidelity Kriging: python benchmarks/surrogate_update.py [--write]

The other source is made up: FE samples of S_ini that the old model has not seen, times a known trend, and
times a random scatter. Errors are against the trend without the scatter, and coverage is of rows with it.
MFK gets the same old and new rows, as logarithms over krigtruss's prior, on the joint's measures.
"""

import argparse
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from smt.applications import MFK
from surrogate_common import fit_joints, joint_samples, markdown, percent, publish, timed
from threadpoolctl import threadpool_limits

import krigtruss
from steelwork.userfiles.tables import to_csv
from surrogate.gp.calibration import NORMAL_95
from surrogate.prediction.difference import feature_table
from surrogate.prediction.features import GEOMETRY
from surrogate.prediction.model import Model
from surrogate.prediction.predictor import Predictor

OLD_ROWS = (150, 600)
Trend = Callable[[np.ndarray], np.ndarray]
Case = tuple[Trend, int, float]  # with the number of new rows, and their scatter


def with_beta(rows: np.ndarray) -> np.ndarray:
    return 1 + 0.2 * (rows[:, 3] / rows[:, 0] - 0.625) / 0.375


def with_angle(rows: np.ndarray) -> np.ndarray:
    return 0.9 * (1 + 0.2 * np.sin((rows[:, 6] - 60) / 20))


def with_two(rows: np.ndarray) -> np.ndarray:
    return 1 + 0.2 * np.cos(3 * rows[:, 3] / rows[:, 0]) * (rows[:, 0] / rows[:, 2] - 10) / 25


CASES: dict[str, Case] = {
    "±20 % with β": (with_beta, 30, 0.0),
    "±20 % with the angle, curved": (with_angle, 30, 0.0),
    "±20 % with β and b0/t0 together": (with_two, 30, 0.0),
    "±20 % with β, 5 % scatter": (with_beta, 30, 0.05),
    "a factor of 0.8, 20 % scatter": (lambda rows: np.full(len(rows), 0.8), 15, 0.2),
}


def ours(old: Predictor, rows: np.ndarray, values: np.ndarray, at: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryDirectory() as name:
        table, out = Path(name) / "new.csv", Path(name) / "new.ktm"
        table.write_text(to_csv((*GEOMETRY, "S_ini"), np.column_stack([rows, values]).tolist()))
        krigtruss.update(Model("old", {"S_ini": old}), table, out=out, align="new")
        return krigtruss.load(out).predictors["S_ini"].estimate(at, bounds=True)


def mfk(old: Predictor, rows: np.ndarray, values: np.ndarray, at: np.ndarray, noisy: bool) -> np.ndarray:
    def measures(some: np.ndarray) -> np.ndarray:
        return feature_table(old.feature_map, some, np.ones(len(some)))[:, :-1]

    def prior(some: np.ndarray) -> np.ndarray:
        return old.locate(some)[1].prior

    model = MFK(print_global=False, corr="matern52", eval_noise=noisy, hyper_opt="Cobyla", n_start=3)
    # MFK needs the low fidelity at the new rows too. There it gets the old model's values.
    low = np.vstack([old.rows, rows])
    known = np.append(old.values, old.estimate(rows, bounds=False)[0])
    model.set_training_values(measures(low), np.log(known) - prior(low), name=0)
    model.set_training_values(measures(rows), np.log(values) - prior(rows))
    model.train()
    mean = model.predict_values(measures(at))[:, 0] + prior(at)
    half = NORMAL_95 * np.sqrt(np.abs(model.predict_variances(measures(at))[:, 0]))
    return np.exp([mean, mean - half, mean + half])


def compared(old_rows: int, cases: Mapping[str, Case]) -> Iterator[list[object]]:
    """A line of the table for each case."""
    (rows, values), rng = joint_samples(), np.random.default_rng(0)
    seen, unseen = np.split(rng.permutation(len(rows)), [old_rows])
    old = fit_joints(rows[seen], values[seen])
    for name, (trend, count, scatter) in cases.items():
        new, test = np.split(rng.permutation(unseen), [count])
        truth = values * trend(rows)
        measured = truth * np.exp(rng.normal(0, scatter, len(rows)))
        before = np.abs(old.estimate(rows[test], bounds=False)[0] / values[test] - 1).mean()
        line: list[object] = [name, old_rows, count, percent(before)]
        for method in (ours, partial(mfk, noisy=bool(scatter))):
            found, seconds = timed(partial(method, old, rows[new], measured[new], rows[test]))
            inside = np.mean((found[1] <= measured[test]) & (measured[test] <= found[2]))
            line += [percent(np.abs(found[0] / truth[test] - 1).mean()), percent(inside), f"{seconds:.1f} s"]
        print(*line, flush=True)
        yield line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/surrogate-benchmarks.md")
    write = parser.parse_args().write
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        lines = [line for count in OLD_ROWS for line in compared(count, CASES)]
    header = [
        "difference",
        "old rows",
        "new rows",
        "error of the old model at its own level",
        "krigtruss: mean error",
        "inside the interval",
        "time",
        "MFK: mean error",
        "inside the interval",
        "time",
    ]
    publish("surrogate-benchmarks.md", "update", markdown(header, lines), write=write)


if __name__ == "__main__":
    main()
