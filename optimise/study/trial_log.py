"""The study's trials: which choices are done, which are being worked on, and with what outcome."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any

import numpy as np
from optuna import Study, Trial
from optuna.distributions import BaseDistribution, CategoricalDistribution
from optuna.exceptions import UpdateFinishedTrialError
from optuna.samplers import NSGAIISampler
from optuna.trial import FrozenTrial, TrialState, create_trial

from optimise.study.problem import Choice, Outcome, Problem, Revised, Standing
from optimise.study.storage import OpenStudy

POPULATION = 12
HUGE = 1e30
"""Stands in for infinity and NaN, which not every database can hold."""

_Key = frozenset[tuple[str, Any]]


def _key(choice: Choice) -> _Key:
    return frozenset(choice.items())


def _plain(option: Any) -> Any:
    return option.item() if isinstance(option, np.generic) else option


def _storable(outcome: Outcome) -> Outcome:
    """The outcome in finite floats. What is not a number is never feasible."""
    objectives = tuple(float(value) if math.isfinite(value) else HUGE for value in outcome.objectives)
    sound = HUGE not in objectives and math.isfinite(outcome.violation)
    return Outcome(outcome.design, objectives, float(outcome.violation) if sound else HUGE)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold the first Ctrl-C back until the block ends, so that no record is left half-written."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return

    def hold(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        pressed = signal.signal(signal.SIGINT, signal.default_int_handler) is not hold
    if pressed:
        raise KeyboardInterrupt


class TrialLog:
    """Records trials in the study, and feeds every outcome, ours or not, to the standing.

    Processes share the work by claiming a choice with a running trial; the lower number wins a race.
    A trial that was already running when we began is taken to be a killed run's, and is done again:
    so a resumed search takes the same path, and a process that joins repeats one trial at most.

    Of a trial by other rules only the design is kept, and is judged again. Its choice stays to be done.
    """

    def __init__(self, opened: OpenStudy, problem: Problem, standing: Standing, *, shared: bool) -> None:
        self._study: Study = opened.study
        self._storage = opened.storage
        self._study_id = self._storage.get_study_id_from_name(self._study.study_name)
        self._standing = standing
        self._shared = shared
        self._space: dict[str, BaseDistribution] = {
            name: CategoricalDistribution([_plain(option) for option in options])
            for name, options in problem.space.items()
        }
        self._revised = problem if shared and isinstance(problem, Revised) else None
        self._outdated: set[_Key] = set()
        self._outcomes: dict[_Key, Outcome | None] = {}
        self._running: dict[int, _Key] = {}
        self._unread = 0
        self._trial: Trial | None = None
        self._sampled = False
        self.idle_samples = 0
        """The sampler's draws since the last gain."""
        self.sync()
        self._orphans = set(self._running)

    @property
    def trials(self) -> int:
        return len(self._outcomes) + len(self._outdated - self._outcomes.keys())

    def is_done(self, choice: Choice) -> bool:
        return _key(choice) in self._outcomes

    def sync(self) -> None:
        """Read what other processes, and earlier runs, have recorded."""
        if not self._shared:
            return
        with _uninterrupted():
            trials = self._study.get_trials(deepcopy=False)
        for trial in [*(trials[number] for number in self._running), *trials[self._unread :]]:
            self._read(trial)
        self._unread = len(trials)

    def claim(self, choice: Choice, *, force: bool = False) -> bool:
        """Begin a trial of `choice`, unless it is done or, without `force`, in another's hands."""
        key = _key(choice)
        self.sync()
        if key in self._outcomes or (self._holders(key) and not force):
            return False
        template = create_trial(
            state=TrialState.RUNNING,
            params={name: _plain(option) for name, option in choice.items()},
            distributions={
                name: self._space.get(name) or CategoricalDistribution([_plain(option)])
                for name, option in choice.items()
            },
        )
        template.datetime_start = datetime.now()
        with _uninterrupted():
            trial = Trial(self._study, self._storage.create_new_trial(self._study_id, template))
            self._trial, self._sampled = trial, False
        self.sync()
        if key in self._outcomes or (not force and any(n < trial.number for n in self._holders(key))):
            self.abandon()
            return False
        return True

    def sample(self) -> Choice:
        """Begin a trial of a choice drawn by the sampler."""
        self.sync()
        # Seeded by the count of draws, so that a resumed search draws what an unbroken one would.
        alive = self._study.get_trials(deepcopy=False, states=(TrialState.COMPLETE, TrialState.PRUNED))
        others = len(self._running.keys() - self._orphans)
        seed = np.random.SeedSequence([self._standing.seed, len(alive), others]).generate_state(1)[0]
        self._study.sampler = NSGAIISampler(population_size=POPULATION, seed=int(seed))
        with _uninterrupted():
            trial = self._study.ask(self._space)
            self._trial, self._sampled = trial, True
        self.sync()
        return trial.params

    def repeat(self, choice: Choice) -> None:
        """End the open trial with the outcome that its choice had before."""
        self.finish(choice, self._outcomes[_key(choice)])

    def finish(self, choice: Choice, outcome: Outcome | None) -> None:
        """End the open trial. Without an outcome it counts as pruned."""
        trial, key = self._trial, _key(choice)
        assert trial is not None
        outcome = None if outcome is None else _storable(outcome)
        with _uninterrupted():
            self._note(key, outcome, sampled=self._sampled)
            # Another process that did the same choice faster has closed our trial: its record stands.
            with suppress(UpdateFinishedTrialError):
                self._write(trial, outcome)
            self._trial = None
            self._running.pop(trial.number, None)
            for number in [number for number, held in self._running.items() if held == key]:
                self._fail(number)

    def abandon(self) -> None:
        """Mark the open trial, if any, as failed: its choice stays to be done."""
        if self._trial is not None:
            number, self._trial = self._trial.number, None
            with _uninterrupted():
                self._fail(number)

    def _holders(self, key: _Key) -> list[int]:
        return [
            number for number, held in self._running.items() if held == key and number not in self._orphans
        ]

    def _write(self, trial: Trial, outcome: Outcome | None) -> None:
        if self._revised:
            trial.set_user_attr("edition", self._revised.edition)
        if self._sampled:
            trial.set_user_attr("sampled", True)
        if outcome is None:
            self._close(trial.number, TrialState.PRUNED)
            return
        trial.set_user_attr("outcome", {"design": outcome.design, "objectives": list(outcome.objectives)})
        trial.set_constraint("violation", outcome.violation)
        # optuna-dashboard picks its best trial without a look at the constraints.
        values = [value if outcome.feasible else math.inf for value in outcome.objectives]
        self._close(trial.number, TrialState.COMPLETE, values)

    def _close(self, number: int, state: TrialState, values: list[float] | None = None) -> None:
        trial_id = self._storage.get_trial_id_from_study_id_trial_number(self._study_id, number)
        self._storage.set_trial_state_values(trial_id, state, values)

    def _fail(self, number: int) -> None:
        with suppress(UpdateFinishedTrialError):
            self._close(number, TrialState.FAIL)
        self._running.pop(number, None)

    def _read(self, trial: FrozenTrial) -> None:
        key = _key(trial.params)
        if not trial.state.is_finished():
            self._running[trial.number] = key
            return
        self._running.pop(trial.number, None)
        outcome = None
        if trial.state == TrialState.COMPLETE and (stored := trial.user_attrs.get("outcome")):
            violation = trial.constraints.get("violation", HUGE)
            outcome = Outcome(stored["design"], tuple(stored["objectives"]), violation)
        elif trial.state != TrialState.PRUNED:
            return
        if self._revised and trial.user_attrs.get("edition") != self._revised.edition:
            self._outdated.add(key)
            if outcome is not None and (judged := self._revised.recheck(outcome)) is not None:
                self._standing.add(_storable(judged))
        else:
            self._note(key, outcome, sampled="sampled" in trial.user_attrs)

    def _note(self, key: _Key, outcome: Outcome | None, *, sampled: bool) -> None:
        self._outcomes.setdefault(key, outcome)
        if outcome is not None and self._standing.add(outcome):
            self.idle_samples = 0
        elif sampled:
            self.idle_samples += 1
