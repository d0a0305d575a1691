"""Which columns of a table become inputs, which of those are categories, and which look like a mistake."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.headers import key, printable
from steelwork.userfiles.labels import label_key, listed, names_a_kind, words_of
from steelwork.userfiles.numerals import is_number
from steelwork.userfiles.tables import Column, Table
from surrogate.prediction.features import MOST_LABELS
from surrogate.tables.columns import is_bookkeeping, is_named_as_record, quantity_of
from surrogate.tables.failed_runs import is_status

_LONGEST_LABEL = 100
_ROWS_PER_LABEL = 3  # with fewer on average, a column of text names the rows
# Text about a run, or about its outcome, and not about the structure.
_REMARK = re.compile(
    r"(.* )?(comments?|remarks?|notes?|date|time(stamp)?|file(name)?|folder|fail(ure)?(mode)?"
    r"|governing|results?|verdict|warnings?|message)( .*)?|(buckling )?mode|path|user|author"
    r"|operator|engineer|(run )?by|host|machine|computer|version|source|reference|ref|check|pass(ed)?|units?"
    r"|retain(ed data)?|error"
)
_RESULT = re.compile(
    r".*(vonmises|mises|deflection|deformation|frequency|utili[sz]ation|safetyfactor|reaction|eigenvalue"
    r"|(max|peak)(imum)?(stress|strain|disp)|(stress|strain|disp\w*)max|(cpu|run|wall|solve|elapsed)time).*"
    r"|.*(geometrymass|(ultimate|peak|failure|buckling|critical|collapse)(load|force|moment)|resistance"
    r"|capacity|energy|predicted).*|(u|ur|rf|rm)[123]|s(11|22|33|12|max|eqv|vm)|u(max|sum)|peeq|lpf|cpu|iterations"
)
_CODE = re.compile(r"(?=.*\d)(?=.*[^\W\d]).{2,40}")  # letters and digits


def with_categories(table: Table, names: Sequence[str]) -> Table:
    """The table with some columns marked as categories."""
    marked = [table.column(name) for name in names]
    return replace(
        table, columns=tuple(replace(c, is_category=True) if c in marked else c for c in table.columns)
    )


def is_numeric(column: Column) -> bool:
    """Whether a column holds amounts: at least half of its cells that are not empty are numbers."""
    numbers = int(np.isfinite(column.values).sum())
    if column.is_category or not numbers:
        return False
    others = Counter(column.cells[index] for index in np.flatnonzero(np.isnan(column.values)))
    words = {cell: count for cell, count in others.items() if label_key(cell)}
    if column.unit is None and names_a_kind(column.name) and any(map(_CODE.fullmatch, words)):
        return False  # 316L beside 304
    return numbers >= sum(words.values())


def _spellings(column: Column) -> dict[str, Counter[str]]:
    """How often each label is written in each way."""
    found: dict[str, Counter[str]] = {}
    for cell, count in Counter(column.cells).items():
        if label := label_key(cell):
            found.setdefault(label, Counter())[printable(cell)] += count
    return found


def _likeness(label: str) -> str:
    """What S355 shares with 355, 100*5.0 with 100x5, and yes with TRUE."""
    text = re.sub(r"^s(?=\d{3}$)|[.,]0+(?!\d)|(?<=[a-z])/(?=[a-z])", "", label_key(label))
    return {"true": "yes", "y": "yes", "false": "no", "n": "no"}.get(text, re.sub(r"[×*]", "x", text))


def labels_of(table: Table, column: Column, notes: list[str]) -> tuple[str, ...]:
    """The labels of a category in alphabetical order, each as it is most often written."""
    found = _spellings(column)
    if not found:
        raise InputError(f"{table.name}: column '{column.header}' is empty")
    if len(found) > MOST_LABELS or max(map(len, column.cells)) > _LONGEST_LABEL:
        raise InputError(
            f"{table.name}: column '{column.header}' is no input: it has {len(found):,} labels, and a "
            f"category may have {MOST_LABELS}, each of up to {_LONGEST_LABEL} characters"
        )
    labels = {ways.most_common(1)[0][0]: ways for _, ways in sorted(found.items())}
    counts = ", ".join(f"{label} ({ways.total():,})" for label, ways in labels.items())
    notes.append(f"{column.name} is a category, with these labels (and rows): {counts}")
    notes += [
        f"{column.name}: took {listed(list(ways))} as one label" for ways in labels.values() if len(ways) > 1
    ]
    alike: dict[str, list[str]] = {}
    for label in labels:
        alike.setdefault(_likeness(label), []).append(label)
    notes += [
        f"warning: {column.name}: {listed(group)} are separate labels; if they are one, write them alike"
        for group in alike.values()
        if len(group) > 1
    ]
    if rare := [label for label, ways in labels.items() if ways.total() < _ROWS_PER_LABEL]:
        notes.append(
            f"warning: {column.name} has too few rows to learn {listed(rare)}; is that a typing error?"
        )
    return tuple(labels)


def has_few_labels(column: Column) -> bool:
    """Whether a column holds text, and that is a few labels which recur."""
    if is_numeric(column) or is_bookkeeping(column) or is_status(column):
        return False
    most = min(MOST_LABELS, len(column.cells) / _ROWS_PER_LABEL)
    return 1 <= len(_spellings(column)) <= most and max(map(len, column.cells)) <= _LONGEST_LABEL


def _is_remark(column: Column) -> bool:
    return _REMARK.fullmatch(words_of(column.name)) is not None


def could_be_category(column: Column) -> bool:
    """Whether a column gives nearly every row one of a few labels, and is no remark on the runs."""
    if column.is_category or not has_few_labels(column) or _is_remark(column):
        return column.is_category
    counts = [ways.total() for ways in _spellings(column).values()]
    return len(counts) > 1 and sum(counts) >= 0.8 * len(column.cells)


def missed_categories(unused: Sequence[Column], used: Sequence[Column]) -> list[str]:
    """Warnings on the columns of labels that a model leaves out, although they may matter."""
    found = []
    for column in unused:
        kinds = len(set(map(label_key, column.cells)) - {""}) if is_bookkeeping(column) else 0
        if key(column.name) in ("mesh", "case", "model") and 1 < kinds <= len(column.cells) / _ROWS_PER_LABEL:
            found.append(
                f"warning: the model takes no account of {column.name}, which has {kinds} values; if that "
                f"matters, add --categories '{column.name}' or choose one with --where '{column.name}=VALUE'"
            )
    for column in filter(has_few_labels, unused):
        labels = set(map(label_key, column.cells))
        implied = any(_repeats(column, number) for number in used)
        if len(labels) > 1 and not implied and (not _is_remark(column) or tells_rows_apart(column, used)):
            gaps = ", and write a label such as none in its empty cells" * ("" in labels)
            found.append(
                f"warning: the model takes no account of {column.name}; "
                f"if that matters, add --categories '{column.name}'{gaps}"
            )
    return found


def worth_naming(column: Column) -> bool:
    """Whether a column that a fitted model does not read may describe the structure."""
    idle = is_bookkeeping(column) or is_status(column) or is_named_as_record(column) or _is_remark(column)
    return any(column.cells) and not idle and not quantity_of(column)


def _groups(columns: Sequence[Column]) -> int:
    """The number of different rows in some columns."""
    cells = [c.cells if is_numeric(c) else map(label_key, c.cells) for c in columns]
    return len(set(zip(*cells, strict=True)))


def tells_rows_apart(category: Column, inputs: Sequence[Column]) -> bool:
    """Whether some rows differ in a category and in none of the inputs."""
    return _groups([*inputs, category]) > _groups(inputs)


def _repeats(category: Column, number: Column) -> bool:
    """Whether a column of numbers says what a category does, as fy does for the grade."""
    return _groups([number]) == _groups([number, category]) == _groups([category])


def _first_result(columns: list[Column], target: Column) -> int:
    """Where the results start, if repeated runs show it: a column such as the run time differs between runs
    whose earlier columns and target agree. Otherwise the number of columns."""
    whole = np.isfinite(np.column_stack([column.values for column in (*columns, target)])).all(axis=1)

    def distinct(some: Sequence[Column]) -> int:
        return len(np.unique(np.column_stack([column.values[whole] for column in some]), axis=0))

    for index in range(1, len(columns)):
        runs = distinct(columns[:index])
        if runs > 0.9 * whole.sum():
            break
        if (
            runs >= 20
            and distinct([*columns[:index], target]) == runs
            and distinct(columns[: index + 1]) == whole.sum()
        ):
            return index
    return len(columns)


def _candidates(columns: Sequence[Column]) -> list[Column]:
    others = [column for column in columns if not is_bookkeeping(column) and not is_status(column)]
    numbers = [c for c in others if is_numeric(c) and np.isfinite(c.values).mean() >= 0.5]
    return [
        column
        for column in others
        if column in numbers
        or column.is_category
        or (could_be_category(column) and not any(_repeats(column, number) for number in numbers))
    ]


def input_candidates(columns: Sequence[Column]) -> list[str]:
    """The names of the inputs in a table that holds no results."""
    usual = _candidates(columns)
    return [c.name for c in columns if c in usual or np.isfinite(c.values).any()]


def default_inputs(table: Table, targets: Sequence[Column], notes: list[str]) -> list[Column]:
    """Every column of numbers or of labels, but for those that show themselves to be something else."""
    inputs = _candidates([column for column in table.columns if column not in targets])
    if not inputs:
        raise InputError(f"{table.name}: no column of numbers is left to be an input")
    numbers = [column for column in inputs if is_numeric(column)]
    results = numbers[_first_result(numbers, targets[0]) :] if numbers else []
    if results:
        notes.append(
            f"took {results[0].name} and the columns after it for results: it differs between repeated runs"
        )
    return [column for column in inputs if column not in results]


def _numbers_the_rows(column: Column) -> bool:
    values = np.sort(column.values[np.isfinite(column.values)])
    if column.unit or len(values) < 8 or (values != np.round(values)).any():
        return False
    steps = np.diff(values)
    return bool(steps.min() == 1 and np.mean(steps == 1) >= 0.7)


def _mixes_in_labels(column: Column) -> bool:
    """Whether a word recurs among a few numbers, as in none, 5 and 10, or 304 and 316L."""
    if len(set(column.cells)) > MOST_LABELS:
        return False
    spelt = _spellings(column).items()
    return any(not is_number(word) and ways.total() >= _ROWS_PER_LABEL for word, ways in spelt)


def _codes_a_kind(column: Column) -> bool:
    """Whether a column is named like a category, and has a few numbers: two would do no harm."""
    return column.unit is None and names_a_kind(column.name) and 2 < len(set(column.cells)) <= MOST_LABELS


def _follows_from(column: Column, earlier: Sequence[Column]) -> bool:
    """Whether a column is a product of powers, or a sum, of at least two columns before it."""
    both = np.column_stack([one.values[:2000] for one in (*earlier, column)])
    both = both[np.isfinite(both).all(axis=1) & (np.abs(both) < 1e100).all(axis=1)]
    if len(earlier) < 2 or len(np.unique(both[:, -1])) < 2 * both.shape[1] + 4:
        return False
    positive = both.min(axis=0) > 0
    for form in (both, np.where(positive, np.log(np.where(positive, both, 1.0)), both)):
        scaled = (form - form.mean(axis=0)) / np.where(np.ptp(form, axis=0) > 0, form.std(axis=0), np.inf)
        weights = np.linalg.lstsq(scaled[:, :-1], scaled[:, -1], rcond=1e-8)[0]
        if np.std(scaled[:, :-1] @ weights - scaled[:, -1]) < 0.1:
            return True
    return False


def doubts(table: Table, inputs: Sequence[Column], targets: Sequence[Column], *, chosen: bool) -> list[str]:
    """Warnings on inputs that look like specimen numbers or, unless the user has `chosen` them, results."""
    numbers, found = [column for column in inputs if is_numeric(column)], []
    first = min(map(table.columns.index, targets))
    results_last = any(table.columns.index(column) < first for column in inputs)
    for index, column in enumerate(numbers):
        if _mixes_in_labels(column):
            found.append(
                f"warning: {column.name} mixes numbers and words; "
                f"--categories '{column.name}' takes all as labels"
            )
        elif _codes_a_kind(column):
            found.append(
                f"warning: {column.name} was taken as an amount; if its numbers only name a kind, "
                f"add --categories '{column.name}'"
            )
        if is_bookkeeping(column) or (len(inputs) > 1 and _numbers_the_rows(column)):
            cause = "a specimen or run number: it counts the rows"
        elif chosen:
            continue
        elif is_named_as_record(column):
            cause = "a specimen or run number, by its name"
        elif quantity_of(column) or _RESULT.fullmatch(key(column.name)):
            cause = "another result, by its name"
        elif _follows_from(column, numbers[:index]):
            cause = "another result: it follows from the columns before it"
        elif results_last and table.columns.index(column) > first:
            cause = "another result: it stands after the target"
        else:
            continue
        found.append(
            f"warning: {column.name} became an input, but looks like {cause}. "
            "If so, list the true inputs with --inputs"
        )
    return found
