"""Choosing the next samples of a surrogate."""

from pathlib import Path

import tomli_w
from typing_extensions import TypedDict

from krigtruss.api.model_output import check_output
from krigtruss.api.model_queries import ModelSource
from steelwork.errors import InputError, did_you_mean
from steelwork.userfiles.choices import Conditions, Pairs
from steelwork.userfiles.files import write_atomic
from steelwork.userfiles.headers import key
from steelwork.userfiles.tables import to_csv, to_workbook
from surrogate.prediction.features import GEOMETRY, JointFeatureMap
from surrogate.prediction.matrix_model import MatrixModel
from surrogate.prediction.matrix_terms import MATRIX
from surrogate.prediction.model import Model
from surrogate.prediction.modelfile import load_model
from surrogate.prediction.predictor import Predictor
from surrogate.tables.proposals import Proposals
from surrogate.training.suggestions import suggest_rows


class Suggestions(TypedDict):
    """Samples, best first, and the share of the variance of `target` that they are expected to remove."""

    target: str
    columns: list[str]
    rows: list[list[float | str]]
    variance_removed: float


def _predictor(model: Model, target: str | None) -> Predictor:
    if target is None:
        return next(iter(model.predictors.values()))
    if target in model.predictors:
        return model.predictors[target]
    for name, predictor in model.predictors.items():
        if key(name) == key(target):
            return predictor
    hint = did_you_mean(target, model.targets) or f"; it has {', '.join(model.targets)}"
    raise InputError(f"{model.name}: no target '{target[:60]}'{hint}")


def suggest(
    model: ModelSource,
    n: int = 20,
    *,
    target: str | None = None,
    out: str | Path | None = None,
    columns: Pairs = None,
    units: Pairs = None,
    where: Conditions = None,
) -> Suggestions:
    """The `n` samples that cut the uncertainty of `target` (default: the first) most, best first.

    `out` is written as a campaign for `sample` if it ends in .toml, as a workbook if in .xlsx, and as CSV
    otherwise. `columns` and `units` give the names and units to write, and `where` the conditions that every
    sample must meet.
    """
    loaded = load_model(model)
    predictor = _predictor(loaded, target)
    feature_map = predictor.feature_map
    as_campaign = out is not None and Path(out).suffix.lower() == ".toml"
    if out is not None:
        check_output(out, model)
    is_matrix = isinstance(loaded, MatrixModel)
    if (
        as_campaign
        and not is_matrix
        and not (
            isinstance(feature_map, JointFeatureMap)
            and feature_map.quantity
            and set(GEOMETRY) <= set(feature_map.inputs)
            and not feature_map.extras
        )
    ):
        raise InputError(
            f"{out}: `sample` cannot run the inputs of {loaded.name}; write a .csv for your own solver"
        )
    if as_campaign and (columns or units):
        raise InputError(f"{out}: a campaign has its own names and units; write a .csv for others")
    proposals = Proposals(loaded, feature_map, columns, units, where)
    rows, removed = suggest_rows(predictor, n, proposals.allowed if where else None, proposals.fixed())
    header, cells = proposals.cells(rows)
    if out is not None and as_campaign:
        joints = [dict(zip(feature_map.inputs, row, strict=True)) for row in rows.tolist()]
        write_atomic(
            out,
            tomli_w.dumps(
                {"format": 1, "target": MATRIX if is_matrix else predictor.target, "joints": joints}
            ),
        )
    elif out is not None:
        write_atomic(out, (to_workbook if Path(out).suffix.lower() == ".xlsx" else to_csv)(header, cells))
    return {
        "target": predictor.target,
        "columns": header,
        "rows": cells,
        "variance_removed": removed,
    }
