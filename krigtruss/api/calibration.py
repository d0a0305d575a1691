"""Partial factors of a T or Y joint by Monte Carlo, for a formula or a surrogate."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from krigtruss.api.joint_input import number, read_brace, read_chord
from krigtruss.api.joint_results import CalibrationResult
from steelwork.arrays import Values
from steelwork.calibration import Distribution, parse_distribution, summarise, usual_strength, usual_thickness
from steelwork.errors import InputError
from steelwork.grades import Grade
from steelwork.joints.node import Brace, Chord, check_node, unsupported
from steelwork.rules import DEFAULT_RULES, Rules, parse_rules
from steelwork.sections import Section
from steelwork.units import KN, KNM
from steelwork.userfiles.files import refuse_overwrite, write_atomic

SAMPLES = (1_000, 1_000_000)
_UNITS = {"N": KN, "M": KNM}
_PLOTS = (".png", ".svg", ".pdf")
_Z_95 = 1.959964


class _Draws(NamedTuple):
    """Per sample: the chord's wall and the yield strength over the nominal ones, and a standard normal."""

    wall: np.ndarray
    strength: np.ndarray
    error: np.ndarray


class _Outcome(NamedTuple):
    source: str
    nominal: float
    resistances: np.ndarray
    violations: list[str]
    notes: list[str]


def calibrate(
    chord: str,
    brace: str,
    angle: float = 90.0,
    grade: str = "S355",
    *,
    load: str = "N",
    rules: str = "en2005",
    model: Any = None,
    chord_force: float = 0.0,
    thickness: str | float | None = None,
    fy: str | float | None = None,
    samples: int = 100_000,
    seed: int = 0,
    plot: str | Path | None = None,
) -> CalibrationResult:
    """The 5 % characteristic resistance of a T or Y joint, and the nominal resistance over it.

    `load` is "N" (brace compression, kN) or "M" (in-plane moment, kNm). The resistance is that of the rule
    set without its partial factors, or of the surrogate `model` (a shipped name or a file) with its own
    uncertainty. `thickness` (of the chord's wall) and `fy` are distributions such as "normal:25,1",
    "lognormal:750,30" or "uniform:24,26". `plot` names a .png, .svg or .pdf file for the histogram.
    """
    base, branch = read_chord(chord, grade, chord_force, 0.0), read_brace(brace, grade, angle, None)
    if reason := unsupported(base.section, [branch]):
        raise InputError(reason)
    # A sampled wall keeps the strength of the nominal one.
    base = replace(base, grade=base.grade.at(base.section.t))
    branch = replace(branch, grade=branch.grade.at(branch.section.t))
    load = str(load).upper()
    if load not in _UNITS:
        raise InputError(f"load must be N or M, not {load!r:.40}")
    if plot is not None and Path(plot).suffix.lower() not in _PLOTS:
        raise InputError(f"{plot}: a plot's name ends in {', '.join(_PLOTS)}")
    if plot is not None and isinstance(model, str | Path):
        refuse_overwrite(plot, model)
    t0, fy0 = float(base.section.t), float(base.grade.fy)
    walls = usual_thickness(t0) if thickness is None else parse_distribution(thickness, name="thickness")
    strengths = usual_strength(fy0) if fy is None else parse_distribution(fy, name="fy")
    count = int(number("samples", samples, *SAMPLES, "samples"))
    generator = np.random.default_rng(int(number("seed", seed, 0, 2**32 - 1, "inclusive")))
    draws = _Draws(
        _relative(walls, generator, count, t0, "thickness", "mm"),
        _relative(strengths, generator, count, fy0, "fy", "MPa"),
        generator.standard_normal(count),
    )
    if (2 * t0 * draws.wall).max() >= min(base.section.h, base.section.b):
        raise InputError(f"thickness '{walls}': some walls are thicker than half the chord")

    rule_set = replace(parse_rules(rules), gamma_fit=1.0)
    if model is None:
        outcome = _by_formula(base, branch, load, rule_set, draws)
    elif chord_force or rule_set.edition is not DEFAULT_RULES.edition:
        raise InputError("a surrogate takes neither chord_force nor rules: it was trained on unloaded chords")
    else:
        outcome = _by_surrogate(base, branch, load, model, draws)
    result: CalibrationResult = {
        "source": outcome.source,
        "load": load,
        "unit": _UNITS[load].name,
        "thickness": str(walls),
        "fy": str(strengths),
        "samples": count,
        **summarise(outcome.nominal, outcome.resistances),
        "valid": not outcome.violations,
        "violations": outcome.violations,
        "notes": outcome.notes,
    }
    if plot is not None:
        write_atomic(plot, _histogram(result, Path(plot).suffix.lower()[1:]))
    return result


def _relative(
    variable: Distribution, generator: np.random.Generator, count: int, nominal: float, name: str, unit: str
) -> np.ndarray:
    """Samples over the nominal value."""
    if not 0.5 <= variable.mean / nominal <= 2:
        raise InputError(f"{name} '{variable}': its mean is far from the nominal {nominal:g} {unit}")
    values = variable.draw(generator, count)
    if values.min() <= 0:
        raise InputError(f"{name} '{variable}': some samples are negative; use lognormal or less scatter")
    return values / nominal


def _scaled(grade: Grade, strength: Values) -> Grade:
    return replace(grade, fy=grade.fy * strength, fu=grade.fu * strength)


def _by_formula(chord: Chord, brace: Brace, load: str, rules: Rules, draws: _Draws) -> _Outcome:
    section = replace(chord.section, t=chord.section.t * draws.wall)
    scattered = replace(chord, section=section, grade=_scaled(chord.grade, draws.strength))
    nominal = check_node(chord, [brace], rules=rules)
    sampled = check_node(scattered, [replace(brace, grade=_scaled(brace.grade, draws.strength))], rules=rules)
    value, values = (
        _UNITS[load].show(np.asarray((found.N_Rd if load == "N" else found.Mip_Rd)[0]))
        for found in (nominal, sampled)
    )
    notes = ["The formula is taken as exact: its own error against tests is not in this factor."]
    return _Outcome(rules.title, float(value), values, nominal.violations(), notes)


def _by_surrogate(chord: Chord, brace: Brace, load: str, source: Any, draws: _Draws) -> _Outcome:
    """Each sample is run as the similar joint that has the nominal wall, and scaled back.

    A wall that scatters across 6 or 10 mm would otherwise change its corner radius, as no real tube does.
    """
    from surrogate.prediction.joints import joint_model, resistance

    big, small, target = chord.section, brace.section, f"{load}_pl"
    if (big.shape, small.shape) != ("RHS", "RHS"):
        raise InputError("a surrogate is calibrated for an RHS brace on an RHS chord only")
    model = joint_model(target, source)
    nominal = resistance(target, big, small, brace.angle, chord.grade.fy, model=model)
    similar = (
        Section(tube.h / draws.wall, tube.b / draws.wall, tube.t, hot=tube.hot) for tube in (big, small)
    )
    found = resistance(
        target, next(similar), next(similar), brace.angle, chord.grade.fy * draws.strength, model=model
    )
    spread = np.log(found.upper / found.lower) / (2 * _Z_95)
    values = found.value * np.exp(spread * draws.error) * draws.wall ** (2 if load == "N" else 3)
    notes = [f"The surrogate's own uncertainty is included: a variation of {100 * np.median(spread):.1f} %."]
    if outside := 1 - found.in_domain.mean():
        notes.append(f"{100 * outside:.3g} % of the samples lie outside its domain, where it extrapolates.")
    violations = [] if nominal.in_domain else [f"domain: the nominal joint lies outside that of {model.name}"]
    return _Outcome(
        f"surrogate {model.name}, version {model.version}", float(nominal.value), values, violations, notes
    )


def _histogram(result: CalibrationResult, kind: str) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    axes.stairs(result["histogram"]["counts"], result["histogram"]["edges"], fill=True, color="#a9c4de")
    marks = ((result["characteristic"], "5 % characteristic", "--"), (result["nominal"], "nominal", "-"))
    for value, label, style in marks:
        axes.axvline(value, color="#1d3557", linestyle=style, label=f"{label}: {value:.5g}")
    axes.set(xlabel=f"resistance, {result['unit']}", ylabel="samples")
    axes.set_title(result["source"], fontsize=9, parse_math=False)
    axes.legend(frameon=False)
    figure.savefig(buffer := io.BytesIO(), format=kind, dpi=150)
    return buffer.getvalue()
