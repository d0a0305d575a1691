"""The shapes of the plain dictionaries in which a model describes itself."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

ErrorBase = Literal["value", "range", "diagonal"]


class Score(TypedDict):
    """Errors on some rows as fractions, and the share of the rows inside their 95 % intervals."""

    rows: int
    mean_error: float
    max_error: float
    coverage: float


class TargetFacts(TypedDict):
    """One target's fit. `domain` has the two ends of each measure, and `cv` the cross-validated errors.

    `cv_left_out` says what was left out for them. Between the `two_levels` of a measure nothing is known.
    `difference_rows` has the number of rows of each learned difference, and `difference_sources` says
    whether they are runs on a "finer mesh" or come from an "update". Only a result that the service
    stored under version 0.1.0 lacks the optional keys.
    """

    rows: int
    difference_rows: NotRequired[list[int]]
    difference_sources: NotRequired[list[str]]
    unit: str | None
    scale: Literal["log", "linear"]
    kernel: str
    pseudo_points: int
    pseudo_source: NotRequired[str | None]
    errors_relative_to: ErrorBase
    domain: dict[str, list[float]]
    two_levels: NotRequired[list[str]]
    cv: Score
    cv_left_out: NotRequired[str]
    validation: Score | None


class ModelDescription(TypedDict):
    """A model's data, domain and errors. `version` is a hash of its file; `categories` has labels."""

    name: str
    version: str
    description: str
    credit: str
    sources: list[str]
    inputs: list[str]
    categories: dict[str, list[str]]
    joint: bool
    targets: dict[str, TargetFacts]
