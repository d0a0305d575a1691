"""Storing a learned difference."""

import numpy as np

from surrogate.prediction.difference import Difference, feature_table
from surrogate.prediction.features import FeatureMap
from surrogate.prediction.joint_priors import ARRAYS
from surrogate.prediction.storage.archive import Arrays, Folder, Record, number, require
from surrogate.prediction.storage.domain import read_gaps
from surrogate.prediction.storage.feature_map import read_feature_map, store_feature_map
from surrogate.prediction.storage.process import read_process, store_process

MOST_DIFFERENCES = 20


def store_difference(difference: Difference) -> tuple[Record, Arrays]:
    record, arrays = store_process(difference.scaling, difference.posterior, difference.calibration)
    record |= {name: getattr(difference, name) for name in ("sign", "unseen", "paired")}
    if difference.gaps:
        record["gaps"] = difference.gaps
    arrays |= {name: getattr(difference, name) for name in ("rows", "values", "before", "held_out")}
    return {**record, "basis": store_feature_map(difference.feature_map)}, arrays


def read_difference(folder: Folder, record: Record, of: FeatureMap) -> Difference:
    """`of` is the feature map of the target that the difference corrects."""
    feature_map = read_feature_map(record["basis"])
    require(feature_map.inputs == of.inputs, "a difference's inputs")
    require(record["sign"] in (-1, 0, 1) and isinstance(record["paired"], bool), "a difference")
    rows = folder.array("rows", None, len(of.inputs))
    require(len(rows) and np.all(feature_map.admissible(list(rows.T), ARRAYS)), "a sample")
    scaling, posterior, calibration = read_process(
        folder, record, feature_table(feature_map, rows[:1], np.ones(1)).shape[1]
    )
    return Difference(
        feature_map=feature_map,
        sign=record["sign"],
        scaling=scaling,
        posterior=posterior,
        calibration=calibration,
        unseen=number(record["unseen"], "a difference", above=-1e-300),
        gaps=read_gaps(record, feature_map, rows),
        paired=record["paired"],
        rows=rows,
        values=folder.array("values", len(rows)),
        before=folder.array("before", len(rows), 3),
        held_out=folder.array("held_out", len(rows), 3),
    )
