"""What a problem gives the search, and what it gets back."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol, runtime_checkable

Option = str | float | None
Choice = dict[str, Option]
"""An option for each outer variable: chords, grades, geometry."""

Ending = Literal["finished", "time limit", "effort limit", "interrupted"]


class Stop(BaseException):
    """Leaves the search from any depth; like KeyboardInterrupt, it passes `except Exception`."""

    def __init__(self, ending: Ending) -> None:
        self.ending = ending


@dataclass(frozen=True)
class Proposal:
    """A choice worth a trial, and a lower bound on each objective that it can reach.

    A key outside the problem's space, always with the same value, marks a further trial of the same choice.
    """

    choice: Choice
    bound: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Outcome:
    """A design, as a value that JSON can hold. It is feasible if `violation` is zero or less."""

    design: Any
    objectives: tuple[float, ...]
    violation: float = 0.0

    @property
    def feasible(self) -> bool:
        return self.violation <= 0 and all(map(math.isfinite, self.objectives))


def _covers(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(a <= b for a, b in zip(first, second, strict=True))


def _miss(outcome: Outcome) -> tuple[float, ...]:
    return (outcome.violation if outcome.violation > 0 else math.inf, *outcome.objectives)


class Standing:
    """The best designs so far, found by any process of the study.

    `front` holds the feasible designs that no other matches in every objective, sorted by the first.
    `outcomes` holds all that were added, feasible or not, including those of an earlier run.
    A long inner loop calls `checkpoint()`, which leaves it when the search has to stop.
    """

    def __init__(self, seed: int = 0, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.seed = seed
        self.checkpoint = checkpoint
        self.front: list[Outcome] = []
        self.outcomes: list[Outcome] = []
        self._nearest_miss: Outcome | None = None

    @property
    def best(self) -> Outcome | None:
        """The feasible design with the least first objective; without one, the least violation."""
        return self.front[0] if self.front else self._nearest_miss

    @property
    def cutoff(self) -> float:
        """The first objective from which a design is of no use. With two objectives there is none."""
        if self.front and len(self.front[0].objectives) == 1:
            return self.front[0].objectives[0]
        return math.inf

    def beats(self, bound: Sequence[float]) -> bool:
        """Whether a feasible design is already as good as `bound` in every objective."""
        return any(_covers(known.objectives, bound) for known in self.front)

    def add(self, outcome: Outcome) -> bool:
        """Take an outcome into account, and say whether it is a gain."""
        self.outcomes.append(outcome)
        if not outcome.feasible:
            nearer = self._nearest_miss is None or _miss(outcome) < _miss(self._nearest_miss)
            if nearer:
                self._nearest_miss = outcome
            return nearer and not self.front
        if self.beats(outcome.objectives):
            return False
        kept = [known for known in self.front if not _covers(outcome.objectives, known.objectives)]
        self.front = sorted([*kept, outcome], key=lambda known: known.objectives)
        return True


class Problem(Protocol):
    """A design problem: the study makes the outer choices, and `evaluate` sizes all the rest."""

    @property
    def fingerprint(self) -> str:
        """Text that changes with the question. A stored study of another one is refused."""

    @property
    def objectives(self) -> Sequence[str]:
        """The names of the quantities to minimise."""

    @property
    def space(self) -> Mapping[str, Sequence[Any]]:
        """The options, as text or numbers, of each outer variable."""

    @property
    def patience(self) -> int:
        """After the proposals, Optuna's sampler draws choices until this many in a row gain nothing."""

    def proposals(self, standing: Standing) -> Iterable[Proposal]:
        """Yield the choices to try first, the most promising in front."""

    def evaluate(self, choice: Choice, standing: Standing) -> Outcome | None:
        """Return the best design for a choice, or None if it has none that could beat the standing."""


@runtime_checkable
class Revised(Protocol):
    """A problem whose rules change between versions, while its stored studies go on."""

    @property
    def former_fingerprints(self) -> Sequence[str]:
        """What earlier versions gave as the fingerprint of the same problem."""

    @property
    def edition(self) -> str:
        """Text that changes with the rules. A trial of another edition counts as not done."""

    def recheck(self, outcome: Outcome) -> Outcome | None:
        """Judge the design of such a trial again, or return None to drop it."""


@dataclass(frozen=True)
class Progress:
    """The state after a trial. `fraction` estimates the share done, where that can be told."""

    trials: int
    best: Outcome | None
    fraction: float | None
    elapsed: float


@dataclass(frozen=True)
class Result:
    """The end of a search. `resumed` of its `trials` were in the storage when it began."""

    best: Outcome | None
    front: list[Outcome]
    trials: int
    resumed: int
    stopped: Ending
    seconds: float
