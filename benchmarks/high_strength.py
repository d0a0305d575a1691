"""The figures of docs/high-strength.md: python benchmarks/high_strength.py [--write]"""

import sys
import warnings

import numpy as np
from fe_figures import samples
from matplotlib.figure import Figure
from surrogate_common import ROOT, markdown, publish

import krigtruss
from steelwork.curves import read_curve
from steelwork.fe.analyses import curve_limit
from steelwork.fe.joint import YJoint
from steelwork.joints.face import face_axial, face_in_plane
from steelwork.rules import high_strength_factor
from surrogate.campaign.results import stored_curve
from surrogate.campaign.runner import LOADS
from surrogate.prediction.features import GEOMETRY

CAMPAIGNS = {"N_pl": "y_resistance_axial", "M_pl": "y_resistance_bending"}
TITLES = {"N_pl": "brace compression", "M_pl": "in-plane bending"}
STRONG_BRACE = 1.25  # times the formula's load, so that the chord is what fails


def readings(name: str, target: str) -> dict[YJoint, np.ndarray]:
    """The plastic and the ultimate resistance of each joint of a campaign."""
    found = {
        run.joint: read_curve(stored_curve(row), curve_limit(run.joint, LOADS[target]))
        for run, row in samples(name)
    }
    return {joint: np.array([one.plastic, one.ultimate]) for joint, one in found.items()}


def to_fine_mesh(target: str) -> np.ndarray:
    """The median ratio of each resistance on the fine mesh to that on the samples' own."""
    own, fine = (readings(CAMPAIGNS[target] + ending, target) for ending in ("", "_finer"))
    return np.median([fine[joint] / own[joint] for joint in fine], axis=0)


def chord_failures(target: str) -> dict[str, np.ndarray]:
    """The joints with a strong brace, and their FE resistances over the chord-face formula."""
    found, factors, stem = [], to_fine_mesh(target), CAMPAIGNS[target]
    for j, resistances in (readings(stem, target) | readings(f"{stem}_validation", target)).items():
        beta, eta = j.b1 / j.b0, j.h1 / j.b0
        if target == "N_pl":
            formula, brace = face_axial(j.fy, j.t0, beta, eta, j.sin) / 1e3, j.brace.A * j.fy / 1e3
        else:
            formula, brace = face_in_plane(j.fy, j.t0, j.h1, beta, eta) / 1e6, j.brace.Wpl_y * j.fy / 1e6
        if brace >= STRONG_BRACE * formula:
            ratios = dict(zip(("plastic", "ultimate"), factors * resistances / formula, strict=True))
            found.append({name: getattr(j, name) for name in (*GEOMETRY, "fy")} | ratios | {"beta": beta})
    return {name: np.array([one[name] for one in found], float) for name in found[0]}


def spread(values: np.ndarray) -> str:
    return f"{np.median(values):.2f} ({values.min():.2f} to {values.max():.2f})"


def grade_effect(data: dict[str, dict[str, np.ndarray]]) -> str:
    """By the surrogate, for the same joints in each grade: resistance per unit fy, against S355."""
    model, lines = krigtruss.load("y-resistance"), []
    for target, joints in data.items():
        sizes = {name: joints[name] for name in GEOMETRY}
        with warnings.catch_warnings(action="ignore"):  # the other target's domain is a little different
            per_fy = {fy: model.predict(**sizes, fy=fy)[target] / fy for fy in (355, 420, 460, 500, 700)}
        lines.append([TITLES[target], *(spread(per_fy[fy] / per_fy[355]) for fy in list(per_fy)[1:])])
    return markdown(["load", "S420 (code: 0.9)", "S460 (0.9)", "S500 (0.8)", "S700 (0.8)"], lines)


def margins(data: dict[str, dict[str, np.ndarray]]) -> str:
    lines = []
    for target, joints in data.items():
        factor, narrow, steep = (
            high_strength_factor(joints["fy"]),
            joints["beta"] < 0.5,
            joints["angle"] >= 60,
        )
        for width, chosen in (("below 0.5", narrow), ("0.5 to 0.85", ~narrow)):
            for angle, group in (("30° to 60°", chosen & ~steep), ("60° to 90°", chosen & steep)):
                group = group & (factor < 1)
                plastic, ultimate = (joints[name][group] / factor[group] for name in ("plastic", "ultimate"))
                below = f"{(plastic < 1).sum()}, {(ultimate < 1).sum()}"
                lines.append(
                    [TITLES[target], width, angle, group.sum(), spread(plastic), spread(ultimate), below]
                )
    return markdown(["load", "β", "angle", "joints", "plastic / code", "ultimate / code", "below 1"], lines)


def plot(data: dict[str, dict[str, np.ndarray]]) -> Figure:
    figure = Figure(figsize=(10, 7), layout="constrained")
    grid, grades = figure.subplots(2, 2, sharex=True, sharey="row"), np.linspace(355, 700, 700)
    for panels, (target, joints) in zip(grid, data.items(), strict=True):
        for axes, reading in zip(panels, ("plastic", "ultimate"), strict=True):
            for marker, label, group in (
                ("o", "60° to 90°", joints["angle"] >= 60),
                ("^", "30° to 60°", joints["angle"] < 60),
            ):
                x, y, beta = (joints[name][group] for name in ("fy", reading, "beta"))
                dots = axes.scatter(x, y, c=beta, marker=marker, vmin=0.25, vmax=0.85, label=label)
            axes.plot(grades, high_strength_factor(grades), color="tab:red", label="Eurocode's factor")
            axes.set(
                title=f"{TITLES[target]}, {reading} resistance",
                xlabel="fy, MPa",
                ylabel="FE / chord-face formula",
            )
            axes.label_outer()
            axes.grid(alpha=0.25)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.colorbar(dots, ax=grid, label="β")
    return figure


if __name__ == "__main__":
    found, write = {target: chord_failures(target) for target in CAMPAIGNS}, "--write" in sys.argv
    for table in (grade_effect, margins):
        publish("high-strength.md", table.__name__, table(found), write=write)
    if write:
        plot(found).savefig(ROOT / "docs" / "high-strength.png", dpi=100)
