"""Pictures of a model: parity, response curves with their bands, and pseudo points."""

import io
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surrogate.prediction.joint_priors import ARRAYS
from surrogate.prediction.model import Model
from surrogate.prediction.predictor import Predictor, Tested
from surrogate.training.pseudo import MARGIN
from surrogate.training.records import Sensitivity

_BLUE, _ORANGE, _GREY = "#1f5fa8", "#d9730d", "#777777"
_MOST_DOTS = 3000
_MOST_CURVES = 12
_COLUMNS = 4
# Names come from users' tables: a dollar sign in one is not mathematics.
_STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "svg.hashsalt": "krigtruss",
    "axes.grid": True,
    "grid.alpha": 0.25,
}


def _label(predictor: Predictor) -> str:
    return f"{predictor.target} [{predictor.unit}]" if predictor.unit else predictor.target


def _use_log(axes: Axes, which: str, values: np.ndarray) -> None:
    if values.min() > 0 and values.max() > 30 * values.min():
        axes.set(**{f"{which}scale": "log"})
        getattr(axes, f"{which}axis").set_major_formatter("{x:g}")
        getattr(axes, f"{which}axis").set_minor_formatter("")


def _parity(axes: Axes, predictor: Predictor, tested: Tested | None) -> None:
    rows, estimates, actual = tested or predictor.cross_validated()
    score = predictor.score(rows, estimates, actual)
    step = len(actual) // _MOST_DOTS + 1
    (value, lower, upper), actual = estimates[:, ::step], actual[::step]
    inside = (lower <= actual) & (actual <= upper)
    ends = np.array([min(actual.min(), value.min()), max(actual.max(), value.max())])
    axes.plot(ends, ends, color=_GREY, linewidth=0.8)
    axes.vlines(actual, lower, upper, color=_BLUE, alpha=0.3, linewidth=0.8)
    axes.plot(actual[inside], value[inside], ".", color=_BLUE, markersize=4, label="inside the 95 % interval")
    axes.plot(actual[~inside], value[~inside], "x", color=_ORANGE, markersize=4, label="outside it")
    for which in "xy":
        _use_log(axes, which, ends)
    errors = f"mean {score['mean_error']:.2%}, worst {score['max_error']:.1%}"
    axes.set(
        xlabel=f"sample: {_label(predictor)}", ylabel="predicted" if tested else "predicted, cross-validated"
    )
    if (predictor.stated or predictor.stated_difference) and not tested:
        errors += f"\nexpected between the samples: mean {predictor.cross_validation()['mean_error']:.2%}"
    axes.set_title(f"{score['rows']:,} rows: {errors}", fontsize=9)
    axes.legend(loc="upper left", fontsize=8)


def _sobol(axes: Axes, indices: Sensitivity) -> None:
    names = list(indices["total"])[:_MOST_CURVES]
    places = range(len(names))
    axes.barh(places, [indices["total"][name] for name in names], color=_ORANGE, label="with interactions")
    axes.barh(places, [indices["first_order"][name] for name in names], color=_BLUE, label="alone")
    axes.set_yticks(places, names)
    axes.invert_yaxis()
    axes.set(xlabel=f"share of the variance ({indices['scale']} scale)")
    axes.set_title("Sobol indices", fontsize=9)
    axes.legend(loc="lower right", fontsize=8)


def _swept(predictor: Predictor) -> list[str]:
    """The measures to plot against."""
    ranges, names = predictor.domain.ranges, predictor.feature_map.axes
    return [name for name in names if ranges[name][0] < ranges[name][1]][:_MOST_CURVES]


def _middle(predictor: Predictor) -> dict[str, tuple[float, float]]:
    """The measures of the sample nearest to the middle of all, as ranges without width."""
    positions = predictor.domain.positions(predictor.rows)
    row = predictor.rows[np.linalg.norm(positions - np.median(positions, axis=0), axis=1).argmin()]
    return {name: (value, value) for name, value in predictor.feature_map.measures(list(row), ARRAYS).items()}


def _curve(axes: Axes, predictor: Predictor, name: str, middle: dict[str, tuple[float, float]]) -> None:
    feature_map = predictor.feature_map
    shares = np.linspace(-MARGIN, 1 + MARGIN, 141)
    rows = feature_map.draw(
        np.repeat(shares[:, None], len(feature_map.inputs), axis=1),
        middle | {name: predictor.domain.ranges[name]},
    )
    rows = rows[np.broadcast_to(feature_map.admissible(list(rows.T), ARRAYS), len(rows))]
    along = feature_map.measures(list(rows.T), ARRAYS)[name]
    value, lower, upper = predictor.estimate(rows, bounds=True)
    inside = predictor.domain.contains(rows)
    axes.fill_between(along, lower, upper, color=_BLUE, alpha=0.2, linewidth=0)
    axes.plot(along, value, "--", color=_GREY, linewidth=1)
    axes.plot(along, np.where(inside, value, np.nan), color=_BLUE)
    axes.set(xlabel=name, ylabel=_label(predictor))
    if labels := feature_map.labels.get(name):
        axes.set_xticks(range(len(labels)), labels, rotation=30)
    _use_log(axes, "x", along)
    _use_log(axes, "y", value)


def _cloud(axes: Axes, predictor: Predictor, name: str, middle: object) -> None:
    def along(rows: np.ndarray) -> np.ndarray:
        return predictor.feature_map.measures(list(rows.T), ARRAYS)[name]

    step = len(predictor.rows) // _MOST_DOTS + 1
    rows, (value, lower, upper) = predictor.pseudo[:, :-3], predictor.pseudo[:, -3:].T
    axes.plot(
        along(predictor.rows[::step]),
        predictor.values[::step],
        ".",
        color=_BLUE,
        markersize=3,
        label="samples",
    )
    axes.vlines(along(rows), lower, upper, color=_ORANGE, alpha=0.4, linewidth=0.8)
    axes.plot(along(rows), value, "o", color=_ORANGE, fillstyle="none", markersize=4, label="pseudo points")
    axes.set(xlabel=name, ylabel=_label(predictor))
    _use_log(axes, "y", np.append(predictor.values, lower))
    if name == _swept(predictor)[0]:
        axes.legend(fontsize=8)


def _render(figure: Figure, fmt: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=fmt, dpi=110, metadata={"Date": None} if fmt == "svg" else None)
    return buffer.getvalue()


def _panels(
    model: Model,
    title: str,
    draw: Callable[..., None],
    tested: Mapping[str, Tested | None] | None,
    indices: Mapping[str, Sensitivity],
    fmt: str,
) -> bytes:
    """A panel for each target and measure. With `tested`: only those, with two more panels."""
    predictors = [one for one in model.leading if tested is None or one.target in tested]
    first = 2 * (tested is not None)
    heights = [math.ceil((len(_swept(predictor)) + first) / _COLUMNS) for predictor in predictors]
    with rc_context(_STYLE):
        figure = Figure(figsize=(3.3 * _COLUMNS, 2.9 * sum(heights) + 0.4), layout="constrained")
        figure.suptitle(f"{model.name}: {title}")
        for number, predictor in enumerate(predictors):
            start, middle = _COLUMNS * sum(heights[:number]) + 1, _middle(predictor)
            if tested is not None:
                _parity(
                    figure.add_subplot(sum(heights), _COLUMNS, start), predictor, tested[predictor.target]
                )
                _sobol(figure.add_subplot(sum(heights), _COLUMNS, start + 1), indices[predictor.target])
            for place, name in enumerate(_swept(predictor), start + first):
                draw(figure.add_subplot(sum(heights), _COLUMNS, place), predictor, name, middle)
        return _render(figure, fmt)


def validation_plot(
    model: Model, tested: Mapping[str, Tested | None], indices: Mapping[str, Sensitivity], *, fmt: str
) -> bytes:
    """Parity, Sobol indices and response curves by target; one given None shows its cross-validation."""
    title = (
        "parity, and the response through a central sample with its 95 % band (dashed: outside the domain)"
    )
    return _panels(model, title, _curve, tested, indices, fmt)


def pseudo_plot(model: Model, *, fmt: str) -> bytes:
    """Samples and pseudo points against each measure."""
    return _panels(model, "samples, and pseudo points with their 95 % ranges", _cloud, None, {}, fmt)


def parity_plot(model: Model, *, fmt: str = "svg") -> bytes:
    """Cross-validated predictions against the samples, for each target."""
    columns = min(len(model.leading), 3)
    rows = math.ceil(len(model.leading) / columns)
    with rc_context(_STYLE):
        figure = Figure(figsize=(4.6 * columns, 4.4 * rows), layout="constrained")
        for place, predictor in enumerate(model.leading, 1):
            _parity(figure.add_subplot(rows, columns, place), predictor, None)
        return _render(figure, fmt)
