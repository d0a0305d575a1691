"""The tables of docs/fe-samples.md, from the committed FE rows: python benchmarks/fe_figures.py [--write]"""

import sys
from collections import Counter

import numpy as np
from surrogate_common import ROOT, markdown, publish

import krigtruss
from surrogate.campaign.plan import Run, read_campaign
from surrogate.campaign.results import Row
from surrogate.tables.text_rows import read_rows
from surrogate.training.shipping import RECIPES

DATA = ROOT / "training_data"


def samples(name: str) -> list[tuple[Run, Row]]:
    """The runs of a campaign in `training_data/` that gave a value, with their rows."""
    runs = {run.id: run for run in read_campaign(DATA / f"{name}.toml").runs()}
    return [(runs[row["run"]], row) for row in read_rows(DATA / f"{name}.csv") if row["status"] == "ok"]


def campaigns() -> str:
    def counts(name: str) -> str:
        found = Counter(row["status"] for row in read_rows(DATA / f"{name}.csv"))
        return ", ".join(f"{count} {status}" for status, count in found.most_common())

    names = sorted(path.stem.removesuffix("_validation") for path in DATA.glob("*_validation.toml"))
    lines = [[f"`{name}`", counts(name), counts(f"{name}_validation")] for name in names]
    return markdown(["campaign", "training runs", "validation runs"], lines)


def convergence() -> str:
    meshes, lines = ("coarse", "medium", "fine", "finest"), []
    for name in ("stiffness", "bending", "compression"):
        found = samples(f"verification/mesh_{name}")
        for joint, target in dict.fromkeys((run.joint, run.target) for run, _ in found):
            *rough, best = [float(row[target]) for run, row in found if run.joint == joint]
            cells = [*(f"{100 * (value / best - 1):+.1f} %" for value in rough), f"{best:.5g}"]
            lines.append([f"`{target}`", f"{joint.chord.name}, {joint.brace.name}, {joint.angle:g}°", *cells])
    return markdown(["target", "chord, brace, angle", *meshes], lines)


def correction() -> str:
    lines = []
    for name, recipe in RECIPES.items():
        for target, stem in recipe.tables.items():
            if (DATA / f"{stem}_finer.csv").exists():
                (pairs,) = krigtruss.load(name).predictors[target].differences
                excess = 100 * (pairs.before[:, 0] / pairs.values - 1)
                meshes = [samples(table)[0][0].mesh for table in (stem, f"{stem}_finer")]
                cells = [
                    f"{one:+.1f} %".replace("-", "−") for one in (excess.min(), excess.mean(), excess.max())
                ]
                lines.append([f"`{name}`", f"`{target}`", *meshes, len(excess), *cells])
    header = ["model", "target", "samples' mesh", "finer mesh", "pairs", "excess: least", "mean", "greatest"]
    return markdown(header, lines)


def matrix_convergence() -> str:
    """Each mesh against the finest, in the terms that decide a truss's answer."""
    found, lines = samples("verification/mesh_k_matrix"), []
    for joint in dict.fromkeys(run.joint for run, _ in found):
        *rough, best = [row for run, row in found if run.joint == joint]
        name = ", ".join([joint.chord.name, *(stub.section.name for stub in joint.stubs), f"{joint.gap:g}"])
        for term in ("F_N1_N1", "F_N1_N2", "F_M1_M1"):
            size = np.sqrt(np.prod([float(best[f"F_{force}_{force}"]) for force in term.split("_")[1:]]))
            cells = [f"{100 * (float(row[term]) - float(best[term])) / size:+.1f} %" for row in rough]
            lines.append([name, f"`{term}`", *cells])
            name = ""
    return markdown(["chord, braces, gap", "term", "coarse", "medium", "fine"], lines)


def hamk() -> str:
    tests = {
        (row["b0"], row["h1"]): row
        for row in read_rows(ROOT / "tests" / "reference" / "hamk_bending_tests.csv")
        if row["weld_throat"] == "0"
    }
    lines = []
    for _, row in samples("verification/hamk_bending"):
        test = tests[row["b0"], row["h1"]]
        ours, measured = float(row["M_pl"]), float(test["M_pl_test"])
        formula = float(test["M_chord_face_formula"])
        lines.append(
            [test["specimen"], measured, f"{ours:.1f}", f"{ours / measured:.2f}", f"{formula / measured:.2f}"]
        )
    return markdown(["specimen", "test, kNm", "FE, kNm", "FE / test", "code formula / test"], lines)


if __name__ == "__main__":
    for figure in (campaigns, convergence, correction, hamk):
        publish("fe-samples.md", figure.__name__, figure(), write="--write" in sys.argv)
    publish("joint-flexibility.md", "convergence", matrix_convergence(), write="--write" in sys.argv)
