"""Storing a domain and its patches."""

import numpy as np

from surrogate.prediction.domain import Domain, Patch
from surrogate.prediction.features import FeatureMap
from surrogate.prediction.joint_priors import ARRAYS
from surrogate.prediction.storage.archive import Arrays, Folder, Record, number, require


def store_domain(domain: Domain) -> tuple[Record, Arrays]:
    record = {
        "scales": domain.scales,
        "logarithmic": domain.logarithmic,
        "reach": domain.reach,
        "patches": [
            {"ranges": patch.ranges, "reach": patch.reach, "gaps": patch.gaps} for patch in domain.patches
        ],
    }
    arrays: Arrays = {}
    for index, patch in enumerate(domain.patches):
        arrays |= {f"patch{index}_samples": patch.samples, f"patch{index}_flats": patch.flats}
    return record, arrays


def read_gaps(record: Record, feature_map: FeatureMap, rows: np.ndarray) -> dict[str, tuple[float, float]]:
    stored = record.get("gaps", {})  # format 1 has none
    require(stored.keys() <= feature_map.measures(list(rows[:1].T), ARRAYS).keys(), "a gap")
    return {name: (number(low, name), number(high, name, above=low)) for name, (low, high) in stored.items()}


def read_domain(folder: Folder, record: Record, feature_map: FeatureMap, rows: np.ndarray) -> Domain:
    measures = list(feature_map.measures(list(rows[:1].T), ARRAYS))
    width = len(set(measures) - set(feature_map.bounds_only))

    def ranges(stored: Record) -> dict[str, tuple[float, float]]:
        return {name: (number(stored[name][0], name), number(stored[name][1], name)) for name in measures}

    patches = []
    for index, patch in enumerate(record["patches"]):
        samples = folder.array(f"patch{index}_samples", None, width)
        reach = None if patch["reach"] is None else number(patch["reach"], "a reach", above=0)
        require(reach is None or len(samples), "the domain")
        patches.append(
            Patch(
                ranges(patch["ranges"]),
                samples,
                reach,
                folder.array(f"patch{index}_flats", None, width + 2),
                read_gaps(patch, feature_map, rows),
            )
        )
    require(patches, "the domain")
    scales, logarithmic = ranges(record["scales"]), tuple(record["logarithmic"])
    require(all(min(scales[name]) > 0 for name in logarithmic), "the domain")
    return Domain(
        feature_map, scales, logarithmic, number(record["reach"], "the reach", above=0), tuple(patches)
    )
