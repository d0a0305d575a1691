"""Training and updating a model of the flexibility matrix from a table, and wording what was found."""

from dataclasses import replace

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.headers import name_lines, printable
from steelwork.userfiles.tables import Table
from surrogate.prediction.matrix_features import MatrixFeatureMap
from surrogate.prediction.matrix_model import MOST_JOINTS, MatrixModel, MatrixProcess
from surrogate.prediction.matrix_terms import MATRIX, learned_terms
from surrogate.prediction.predictor import Predictor
from surrogate.prediction.records import Score
from surrogate.tables.matrix_samples import matrix_samples
from surrogate.tables.samples import Samples
from surrogate.training.fitting import Progress, Ticker
from surrogate.training.matrix_differences import find_difference, with_level_doubt
from surrogate.training.matrix_fitting import fit_process, shifted_terms, spread_first
from surrogate.training.matrix_spacing import stated_errors
from surrogate.training.records import TargetUpdate
from surrogate.training.train import Findings, left_out_notes, source_name

FEWEST_JOINTS = 10
_POOR = 0.10  # a cross-validated mean error above this is worth a warning
_GROSS_SCORE, _GROSS_FACTOR = 10.0, 2.5  # an outlier misses by so many usual misses, and by this factor
_UNIT_SLIP = 10.0  # moment terms this many times above or below their rough size are in some other unit


def _moments(feature_map: MatrixFeatureMap) -> list[int]:
    """The columns of the braces' rotational flexibilities, which are positive in all but rigid joints."""
    names = learned_terms(feature_map.braces)
    return [names.index(f"F_M{i}_M{i}") for i in range(1, feature_map.braces + 1)]


def _check(feature_map: MatrixFeatureMap, samples: Samples, source: str) -> None:
    if not len(samples.rows):
        raise InputError(f"{source}: has no usable rows; {'; '.join(samples.notes)}")
    rough = feature_map.describe(samples.rows)[1][:, 2] ** 2
    ratio = float(np.median(samples.values[:, _moments(feature_map)[0]] / rough))
    if not 1 / _UNIT_SLIP < ratio < _UNIT_SLIP:
        raise InputError(
            f"{source}: F_M1_M1 is about {ratio:.2g} times the formula's value; "
            "the terms must be in mm/kN, mrad/kN and mrad/kNm"
        )


def _distinct(feature_map: MatrixFeatureMap, samples: Samples, findings: Findings) -> Samples:
    """Of rows with the same joint, at any size and either way round, the last stands for all."""
    ways = np.round(feature_map.features(feature_map.both_ways(samples.rows))[0], 7)
    names = np.unique(ways, axis=0, return_inverse=True)[1].reshape(feature_map.braces, -1).min(0)
    last = len(names) - 1 - np.unique(names[::-1], return_index=True)[1]
    if len(last) < len(names):
        findings.add(
            f"{MATRIX}: {len(names) - len(last):,} rows repeat a later one, which was taken in their place"
        )
    kept = np.sort(last)
    kept = kept[spread_first(feature_map, samples.rows[kept])]
    return replace(samples, rows=samples.rows[kept], values=samples.values[kept], lines=samples.lines[kept])


def _gross(process: MatrixProcess) -> np.ndarray:
    """A wild row drags its neighbours' predictions along, so only misses near the worst one count."""
    columns, predicted = _moments(process.feature_map), np.split(process.held_out, 2)[0]
    found, expected = (
        process.feature_map.term_sizes(process.rows, terms, for_intervals=True)[:, columns]
        for terms in (process.values, predicted)
    )
    misses = np.abs(np.log(found / expected)).max(1)
    return misses > max(np.log(_GROSS_FACTOR), _GROSS_SCORE * np.median(misses), misses.max() / 2)


def _fit(
    feature_map: MatrixFeatureMap,
    samples: Samples,
    findings: Findings,
    source: str,
    keep_outliers: bool,
    progress: Progress,
) -> tuple[MatrixProcess, np.ndarray]:
    """The process, and the line of each of its rows: 0 for a row that a model already had."""
    findings.add(*samples.notes)
    samples, tick = (
        _distinct(feature_map, samples, findings),
        Ticker(progress, 0.0, 1.0, "fitting the matrix"),
    )
    if not FEWEST_JOINTS <= len(samples.rows) <= MOST_JOINTS:
        raise InputError(
            f"{source}: a matrix model needs {FEWEST_JOINTS} to {MOST_JOINTS:,} different joints, "
            f"but has {len(samples.rows):,}"
        )
    process, lines = fit_process(feature_map, samples.rows, samples.values, tick), samples.lines
    if (gross := _gross(process) & (lines > 0)).any():
        left_out = not keep_outliers and np.sum(~gross) >= FEWEST_JOINTS
        verdict = (
            "left out as gross outliers (--keep-outliers keeps them)" if left_out else "gross outliers, kept"
        )
        findings.add(f"{MATRIX}: {verdict}: {name_lines(sorted(lines[gross].tolist()))}")
        for line, value in zip(lines[gross], samples.values[gross, _moments(feature_map)[0]], strict=True):
            findings.outliers.append(
                {"target": "F_M1_M1", "line": int(line), "value": float(value), "left_out": bool(left_out)}
            )
        if left_out:
            process = fit_process(feature_map, samples.rows[~gross], samples.values[~gross], tick)
            lines = lines[~gross]
    stated = stated_errors(process)
    findings.add(*left_out_notes(MATRIX, stated[0].left_out))
    if (error := float(np.mean([one.mean for one in stated]))) > _POOR:
        findings.add(f"warning: {MATRIX} is predicted poorly ({error:.0%} on average); it needs more joints")
    return process, lines


def train_matrix(
    table: Table,
    *,
    name: str,
    keep_outliers: bool = False,
    progress: Progress = lambda fraction, text: None,
) -> tuple[MatrixModel, Findings]:
    """Fit every term of a table of Y joints or of K joints."""
    findings, (feature_map, samples) = Findings(list(table.notes)), matrix_samples(table)
    _check(feature_map, samples, table.name)
    process, _ = _fit(feature_map, samples, findings, table.name, keep_outliers, progress)
    findings.add(*process.domain.gap_warnings())
    return MatrixModel.of(printable(name), process, sources=(source_name(table),)), findings


def _held_out(term: Predictor, chosen: np.ndarray) -> Score:
    return term.score(term.rows[chosen], term.held_out[chosen].T, term.values[chosen])


def update_matrix(
    model: MatrixModel, table: Table, *, name: str, align: str, keep_outliers: bool, progress: Progress
) -> tuple[MatrixModel, dict[str, TargetUpdate], Findings]:
    """Refit on the old and new joints. A difference between them is taken out of one set."""
    old, findings = model.process, Findings(list(table.notes))
    feature_map, new = matrix_samples(table, old.feature_map.braces)
    _check(feature_map, new, table.name)
    difference = find_difference(
        old, new.rows, new.values, Ticker(progress, 0.0, 0.0, "learning the difference")
    )
    follows_new, inputs = difference is not None and align != "old", len(feature_map.inputs)
    old_values, new_values, level_doubt = old.values, new.values, old.level_doubt
    if difference is not None:
        findings.add(*difference.notes(align))
        if follows_new:
            old_values = difference.to_new_level(
                old.rows, shifted_terms(feature_map, old.rows, old.values, old.mesh_shift)
            )
            level_doubt = np.hypot(level_doubt, difference.doubt(old.rows))
        else:
            new_values = shifted_terms(
                feature_map, new.rows, difference.to_old_level(new.values), -old.mesh_shift
            )
    elif align != "none":
        findings.add(
            f"{MATRIX}: the new rows have no offset and no trend, so --align {align} changed nothing"
        )
    pooled = replace(
        new,
        rows=np.vstack([old.rows, new.rows]),
        values=np.vstack([old_values, new_values]),
        lines=np.append(np.zeros(len(old.rows), int), new.lines),
    )
    process, lines = _fit(feature_map, pooled, findings, table.name, keep_outliers, progress)
    if not (is_new := lines > 0).any():
        raise InputError(
            f"{table.name}: every new row is a gross outlier; check them, or pass --keep-outliers"
        )
    trained = set(map(tuple, feature_map.both_ways(new.rows).tolist()))
    unseen = [not follows_new and tuple(row) not in trained for row in old.checks[:, :inputs].tolist()]
    process = replace(
        with_level_doubt(process, level_doubt),
        domain=old.domain.widened(feature_map.both_ways(process.rows[is_new])),
        checks=old.checks[np.array(unseen, bool)],
        mesh_shift=old.mesh_shift * (not follows_new),
        mesh_doubt=old.mesh_doubt,
    )
    about = {"description": model.description, "credit": model.credit}
    updated = MatrixModel.of(name, process, sources=(*model.sources, source_name(table)), **about)
    reports: dict[str, TargetUpdate] = {}
    for target, after in updated.predictors.items():
        before, rows = model.predictors[target], after.rows[is_new]
        reports[target] = {
            "added": int(is_new.sum()),
            "offset": {"factor": difference.offset, "shift": 0.0}
            if difference and difference.offset
            else None,
            "before": {
                "new_rows": before.score(rows, before.estimate(rows, bounds=True), after.values[is_new]),
                "old_rows": before.cross_validation(),
                "validation": before.validation(),
            },
            "after": {
                "new_rows": _held_out(after, is_new),
                "old_rows": _held_out(after, ~is_new if (~is_new).any() else is_new),
                "validation": after.validation(),
            },
        }
    findings.add(*process.domain.gap_warnings())
    return updated, reports, findings
