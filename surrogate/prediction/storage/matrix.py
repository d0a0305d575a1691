"""Storing the process of a flexibility matrix."""

import numpy as np

from surrogate.gp.calibration import Calibration
from surrogate.prediction.joint_priors import ARRAYS
from surrogate.prediction.matrix_features import MatrixFeatureMap
from surrogate.prediction.matrix_model import MOST_JOINTS, MatrixProcess
from surrogate.prediction.matrix_terms import learned_terms
from surrogate.prediction.scales import Scaling
from surrogate.prediction.storage.archive import Arrays, Folder, Record, require
from surrogate.prediction.storage.domain import read_domain, store_domain
from surrogate.prediction.storage.predictor import read_stated
from surrogate.prediction.storage.process import read_kernel, store_kernel

_AS_THEY_ARE = ("level", "weights", "rows", "values", "held_out", "checks", "mesh_shift", "mesh_doubt")


def store_matrix(process: MatrixProcess) -> tuple[Record, Arrays]:
    domain, arrays = store_domain(process.domain)
    arrays |= {name: getattr(process, name) for name in _AS_THEY_ARE}
    arrays |= {
        "centre": process.scaling.centre,
        "gain": process.scaling.gain,
        "lengths": process.kernel.lengths,
    }
    arrays["calibrations"] = np.array([[one.scale, *one.tilt] for one in process.calibrations])
    record: Record = {"braces": process.feature_map.braces, "anchors": process.anchors}
    if process.stated:
        record |= {"stated": [one._asdict() for one in process.stated]}
        arrays["level_doubt"] = process.level_doubt
    return {**record, "kernel": store_kernel(process.kernel), "domain": domain}, arrays


def read_matrix(folder: Folder, record: Record) -> MatrixProcess:
    require(type(record["braces"]) is int and record["braces"] in (1, 2), "the number of braces")
    feature_map = MatrixFeatureMap.of(record["braces"])
    inputs, terms = len(feature_map.inputs), len(learned_terms(feature_map.braces))
    rows, checks = folder.array("rows", None, inputs), folder.array("checks", None, inputs + terms)
    require(0 < len(rows) <= MOST_JOINTS, "the number of samples")
    require(np.all(feature_map.admissible(list(np.vstack([rows, checks[:, :inputs]]).T), ARRAYS)), "a sample")
    require(type(record["anchors"]) is int and 0 < record["anchors"] <= len(rows), "the number of anchors")
    features, outputs = feature_map.features(rows[:1])[0].shape[1], len(feature_map.outputs[0])
    gain = folder.array("gain", features)
    require((gain >= 0).all(), "gain")
    varying = int(np.count_nonzero(gain))
    calibrations = folder.array("calibrations", terms, 1 + varying)
    require((calibrations[:, 0] > 0).all(), "calibration")
    stated = tuple(map(read_stated, record.get("stated", ())))
    require(len(stated) in (0, terms), "the stated error")
    return MatrixProcess(
        feature_map=feature_map,
        scaling=Scaling(folder.array("centre", features), gain, 0.0, 1.0),
        kernel=read_kernel(folder, record["kernel"], varying),
        level=folder.array("level", outputs),
        weights=folder.array("weights", feature_map.braces * len(rows), outputs),
        anchors=record["anchors"],
        calibrations=tuple(Calibration(float(one[0]), one[1:]) for one in calibrations),
        domain=read_domain(folder, record["domain"], feature_map, rows),
        rows=rows,
        values=folder.array("values", len(rows), terms),
        held_out=folder.array("held_out", 2 * len(rows), terms),
        checks=checks,
        mesh_shift=folder.array("mesh_shift", outputs),
        mesh_doubt=folder.array("mesh_doubt", terms),
        level_doubt=folder.array("level_doubt", terms) if stated else np.zeros(terms),
        stated=stated,
    )
