"""Storing a predictor with its posterior. In the file, the key of the feature map is "basis"."""

import numpy as np

from surrogate.prediction.joint_priors import ARRAYS
from surrogate.prediction.predictor import Predictor, StatedError
from surrogate.prediction.storage.archive import Arrays, Folder, Record, number, require, text
from surrogate.prediction.storage.difference import MOST_DIFFERENCES, read_difference, store_difference
from surrogate.prediction.storage.domain import read_domain, store_domain
from surrogate.prediction.storage.feature_map import read_feature_map, store_feature_map
from surrogate.prediction.storage.process import read_process, store_process


def store_predictor(predictor: Predictor) -> tuple[Record, Arrays]:
    process, arrays = store_process(predictor.scaling, predictor.posterior, predictor.calibration)
    differences = [store_difference(difference) for difference in predictor.differences]
    domain, patches = store_domain(predictor.domain)
    record = {
        "target": predictor.target,
        "unit": predictor.unit,
        "basis": store_feature_map(predictor.feature_map),
        **process,
        "differences": [stored for stored, _ in differences],
        "domain": domain,
        "stated": predictor.stated and predictor.stated._asdict(),
        "stated_difference": predictor.stated_difference and predictor.stated_difference._asdict(),
        "pseudo_source": predictor.pseudo_source,
        "cv": predictor.cross_validation(),
        "validation": predictor.validation(),
    }
    arrays |= {name: getattr(predictor, name) for name in ("rows", "values", "held_out", "pseudo", "checks")}
    for index, (_, parts) in enumerate(differences):
        arrays |= {f"difference{index}/{name}": array for name, array in parts.items()}
    return record, arrays | patches


def read_stated(record: Record) -> StatedError:
    mean, worst = (number(record[name], "the stated error", above=-1e-300) for name in ("mean", "worst"))
    return StatedError(mean, worst, text(record["left_out"], "the stated error"))


def read_predictor(folder: Folder, record: Record) -> Predictor:
    feature_map = read_feature_map(record["basis"])
    width = len(feature_map.inputs)
    rows, checks = (
        folder.array("rows", None, width),
        folder.array("checks", None, width + 1),
    )
    require(
        len(rows) and np.all(feature_map.admissible(list(np.vstack([rows, checks[:, :-1]]).T), ARRAYS)),
        "a sample",
    )
    scaling, posterior, calibration = read_process(folder, record, feature_map.features(rows[:1])[0].shape[1])
    differences = record.get("differences", [])  # format 1 has none
    require(len(differences) <= MOST_DIFFERENCES, "the number of differences")
    pseudo = folder.array("pseudo", None, width + 3)
    source = record.get("pseudo_source", "polynomial" if len(pseudo) else None)  # format 1 has no other
    stated, stated_difference = (
        None if record.get(name) is None else read_stated(record[name])
        for name in ("stated", "stated_difference")
    )
    return Predictor(
        target=text(record["target"], "a target"),
        unit=None if record["unit"] is None else text(record["unit"], "a unit"),
        feature_map=feature_map,
        scaling=scaling,
        posterior=posterior,
        calibration=calibration,
        domain=read_domain(folder, record["domain"], feature_map, rows),
        rows=rows,
        values=folder.array("values", len(rows)),
        held_out=folder.array("held_out", len(rows), 3),
        pseudo=pseudo,
        checks=checks,
        differences=tuple(
            read_difference(Folder(folder.archive, f"{folder.name}/difference{index}"), stored, feature_map)
            for index, stored in enumerate(differences)
        ),
        stated=stated,
        stated_difference=stated_difference,
        pseudo_source=None if source is None else text(source, "the source of the pseudo points"),
    )
