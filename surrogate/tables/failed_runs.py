"""Recognising failed runs: by a column that says so, or by a number that stands for no result."""

import re

import numpy as np

from steelwork.userfiles.headers import key
from steelwork.userfiles.labels import label_key
from steelwork.userfiles.tables import Column, Table

_OF_RUN = r"(run|job|solver|solution|analysis|fe[am]?|sim(ulation)?|calc(ulation)?|abaqus|ansys|update|dp)"
_TROUBLE = (
    r"error|abort|diverg|time(d)?out|crash|kill|cancel|invalid|incomplete|interrupt|unconverged|non?conv"
    r"|not(been)?(conv|ok|run|solved|complete|finished)|didnot|toomany(attempts|incr)|abbruch|abgebrochen|fehl"
)
# A specimen's "weld failure" is a result, and no failed run.
_FAILED = re.compile(
    rf"{_TROUBLE}|^fail|({_OF_RUN}|mesh(ing)?)fail|unsuccess|^rigid|terminated$|stopped|outofdate|updaterequired"
    r"|^(nok|dnf|ko|running|pending|queued)$"
)
_DENIED = re.compile(r"(no|without|(?<!\d)0)(errors?|failures?)|errors?[:=]0$|fehlerfrei")
_WELL = re.compile(
    r"ok(ay)?|done|good|pass(ed)?|normal(termination)?|uptodate|valid|x|[✓✔]|.*(success|succeeded|completed?"
    r"|converged|finished|solved).*"
)
_YES = {"1", "true", "yes", "y", "t", "wahr", "ja"}
_NO = {"0", "false", "no", "n", "f", "falsch", "nein"}
_STATUS = re.compile(rf"{_OF_RUN}?(status|outcome)(code|flag)?|{_OF_RUN}state|convergence(status|flag)?")
_SUCCESS = re.compile(
    rf"(is|has|{_OF_RUN})?(converged|success(ful)?|succeeded|solved|completed?|finished|valid|ok)(flag)?\??"
    r"|convergence|konvergiert"
)
_FAILURE = re.compile(rf"(is|has|{_OF_RUN})?(failed|diverged|aborted|crashed|errorflag)\??|excluded?|error")
_EXIT_CODE = re.compile(r"(exit|return|error)code|exitstatus|ierr")
_NINES = [
    -1.0,
    -99.0,
    -99.9,
    -99.99,
    -999.25,
    -999.9,
    -999.99,
    -9999.9,
    -9999.99,
    999.9,
    999.99,
    9999.9,
    9999.99,
]
_NINES += [sign * (10.0**digits - 1) for digits in range(3, 13) for sign in (1, -1)]
_NINES += [99999.9, -99999.9, 999999.9, -999999.9]
_NINES += [-32768.0, 32767.0, 65535.0, -2147483648.0, 2147483647.0]  # the ends of a logger's integers
_PENALTIES = [sign * 10.0**power for power in range(6, 20) for sign in (1, -1)]
_HUGE = 1e20
_MOST_ROWS = 2000


def _says_failed(label: str) -> bool:
    return _FAILED.search(_DENIED.sub("", label)) is not None


def _marks(column: Column) -> np.ndarray | None:
    """Which rows a column marks as failed; None if it is no such column."""
    name = key(column.name)
    vague = name in ("state", "conv")  # these have other meanings too, so the cells must tell
    if not vague and not any(kind.fullmatch(name) for kind in (_STATUS, _SUCCESS, _FAILURE, _EXIT_CODE)):
        return None
    labels = [label_key(cell) for cell in column.cells]
    used = set(labels) - {""}
    if _EXIT_CODE.fullmatch(name):
        return np.nan_to_num(column.values) != 0
    if _FAILURE.fullmatch(name) or name == "conv":
        return np.isin(labels, list(_NO if vague else _YES)) if used <= _YES | _NO else None
    bad = set(filter(_says_failed, used))
    if vague and not any(map(_WELL.fullmatch, used - bad)):
        return None
    if _SUCCESS.fullmatch(name) or not used & {"0", "1"}:  # a status of 0 may be either
        bad |= used & _NO
    return np.isin(labels, list(bad))


def doubtful_rows(column: Column) -> np.ndarray:
    """The rows that may be failed runs: with a status that is not understood, or a remark of trouble."""
    name, status, worded = key(column.name), is_status(column), np.isnan(column.values).all()
    if not worded or (status and (_FAILURE.fullmatch(name) or _EXIT_CODE.fullmatch(name))):
        return np.zeros(len(column.cells), bool)
    labels = {cell: label_key(cell) for cell in set(column.cells)}
    used = set(labels.values())
    if status:
        used = {label for label in used - _NO if not _says_failed(label)}
        well = {label for label in used if label in _YES or _WELL.fullmatch(label)}
        doubtful = used - (well or {""}) if len(used) > 1 else set()
    elif name == "error":
        doubtful = used - {"", "-", "none", "ok"} - _NO
    else:
        trouble = re.compile(rf"{_TROUBLE}|^failed$|{_OF_RUN}failed")
        doubtful = {label for label in used if trouble.search(_DENIED.sub("", label))}
    return np.array([labels[cell] in doubtful for cell in column.cells])


def is_status(column: Column) -> bool:
    """Whether a column tells how each run ended."""
    return not column.is_category and _marks(column) is not None


def marked_as_failed(table: Table, used: tuple[str, ...]) -> list[tuple[Column, np.ndarray]]:
    """Each column of statuses with the rows that it marks. One that is `used` by the model is none."""
    found = [(column, _marks(column)) for column in table.columns if column.name not in used]
    return [(column, marks) for column, marks in found if marks is not None]


def stand_ins(values: np.ndarray) -> np.ndarray:
    """Which values of an input are -999 or the like, far below all its others."""
    nines = np.isin(values, [value for value in _NINES if value <= -99]) | (np.abs(values) >= 1e30)
    others = values[~nines]
    if not len(others) or not nines.any():
        return np.zeros(len(values), bool)
    return nines & (
        np.abs(values) > 3 * np.abs(others).max()
        if others.min() < 0
        else (values < 0) | (values > 1e6 * others.max())
    )


def logger_dummies(values: np.ndarray) -> np.ndarray:
    """Which readings of a curve are 9999 or the like, far beyond all its others."""
    nines = np.isin(values, _NINES) & (np.abs(values) >= 99) | (np.abs(values) >= _HUGE)
    return nines & (np.abs(values) > 2 * np.abs(values[~nines]).max(initial=0))


def never_filled(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Which rows hold nothing but zeros, far from the others, as a script leaves the runs that it missed."""
    empty = ~rows.any(axis=1) & (values == 0)
    others = rows[~empty]
    far = len(others) > 3 and np.sum(others.min(axis=0) > 0.2 * np.ptp(others, axis=0)) > 1
    return np.asarray(empty & far)


def _trend(
    rows: np.ndarray, values: np.ndarray, at: np.ndarray, *, curved: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """The values at `at` of a plane, `curved` if there are rows enough, and its misses on the rows."""
    both = np.vstack([rows, at])
    both = (both - rows.mean(axis=0)) / np.where(np.ptp(rows, axis=0) > 0, rows.std(axis=0), np.inf)
    terms = [np.ones(len(both)), *both.T]
    if curved and len(rows) >= len(terms) * (len(terms) + 1):
        terms += [both[:, i] * both[:, j] for i in range(both.shape[1]) for j in range(i + 1)]
    design = np.column_stack(terms)
    fitted = design @ np.linalg.lstsq(design[: len(rows)], values, rcond=1e-8)[0]
    return fitted[len(rows) :], fitted[: len(rows)] - values


def _expected(rows: np.ndarray, values: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest result that the other rows lead one to expect at `at`."""
    step = len(rows) // _MOST_ROWS + 1
    rows, values = rows[::step], values[::step]
    plain, misses = _trend(rows, values, at)
    scatter, sign = np.sqrt(np.mean(misses**2)), np.sign(values[0])
    if (sign * values > 0).all():
        positive = np.vstack([rows, at]).min(axis=0) > 0

        def logged(some: np.ndarray) -> np.ndarray:
            return np.where(positive, np.log(np.where(positive, some, 1.0)), some)

        logs, slips = _trend(logged(rows), np.log(sign * values), logged(at))
        slip, miss = (
            np.sqrt(np.mean(slips**2)),
            np.sqrt(np.mean((values * np.expm1(slips.clip(-50, 50))) ** 2)),
        )
        if miss < scatter * (
            3 if slip < 0.1 else 1
        ):  # the few largest results decide both, so allow for chance
            room = 3 * slip + 0.2
            ends = sign * np.exp(np.clip([logs - room, logs + room], -200, 200))
            # A logarithm never gets to zero, so well below every other result counts as zero.
            ends[0] = np.where(np.exp(logs.clip(-200, 200)) < np.abs(values).min() / 10, 0.0, ends[0])
            return ends.min(axis=0), ends.max(axis=0)
    room = 3 * scatter + 0.01 * np.ptp(values)
    flat = _trend(rows, values, at, curved=False)[0]  # a parabola turns back where results fade out
    return np.minimum(plain - room, flat), np.maximum(plain + room, flat)


def markers(rows: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which results are 0, -1, 9999, 1e30 or the like in place of a result, and which others may be.

    Such a value is a marker if it lies outside the range of all other results, and their trend does not lead
    to it. A result of 0 under a load of 0 is none.
    """
    huge = np.abs(values) >= _HUGE
    usual = (values == 0) | np.isin(values, _NINES) | huge
    penalty = np.isin(values, _PENALTIES)
    usual |= penalty & (np.abs(values) > 100 * np.abs(values[~usual & ~penalty]).max(initial=0))
    others, nothing = values[~usual], np.zeros(len(values), bool)
    if len(others) < 4 or max(np.abs(rows).max(), np.abs(others).max()) > 1e100:
        return nothing, nothing
    huge &= np.abs(values) > 1e6 * np.abs(others).max()
    odd = usual & ((values < others.min()) | (values > others.max())) & (huge | (np.abs(values) < _HUGE))
    for column in rows.T:
        off = column == 0  # a mere switch between two kinds explains no zero
        if off.any() and not values[off].any() and len(np.unique(column)) > 2:
            odd &= ~off
    if not odd.any():
        return nothing, nothing
    least, greatest = _expected(rows[~usual], others, rows[odd])
    sure = nothing.copy()
    sure[odd] = (values[odd] < least) | (values[odd] > greatest)
    # Results that are cut off at zero, such as a contact force, have a trend that runs past it.
    sure[odd] &= ~((values[odd] == 0) & ((least <= 0) if others.min() > 0 else (greatest >= 0)))
    zeros = odd & (values == 0)
    if sure[zeros].sum() < zeros.sum() / 2:
        sure &= ~zeros
    return sure, odd & ~sure
