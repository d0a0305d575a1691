"""The truss as a problem for the study: which variants and chords to try, and what each one yields."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import cast

import numpy as np

from optimise.checking.check import Verdict
from optimise.sizing import identity
from optimise.sizing.braces import BraceSizer, Found
from optimise.sizing.effort import Effort, Spent
from optimise.sizing.fixed_forces import FixedForces
from optimise.sizing.lateral import LateralRefiner, LateralSizer, LateralSweep
from optimise.sizing.screen import ChordScreen, first_estimate
from optimise.sizing.space import SearchSpace, price
from optimise.sizing.sweep import Sweep, is_promising
from optimise.study import Outcome, Proposal, Standing
from optimise.study.problem import Choice, Option
from optimise.truss.model import TrussModel
from optimise.truss.variants import Truss, Variant

# Practical settings; the docstring of this package says what guards them.

# Of the second objective, in the weighted sums that trace a front. Each costs a sweep of every variant.
SHARES = (0.0, 1.0, 0.5, 0.25, 0.75)
# A design this near the best weighted sum may still lie on the front. Higher finds more, in more trials.
FRONT_MARGIN = 1.003
# Draws of the sampler without a gain, after the sweeps, that end the search. They are its one chance to
# find what the sweeps' tolerances dropped.
_PATIENCE = 30
# The share of the effort that may go on ranking the variants. Those left over come last.
_RANKING = 0.25
# The share of the effort after which a sweep waits for the others, so that a hard one cannot starve them.
_TURN = 0.1
# Marks the second trial of some chords. It is no outer variable, as those identify a stored study.
_REFINED: Choice = {"braces": "refined"}


class TrussProblem:
    """A trial is a variant with its chords; `evaluate` finds the braces."""

    def __init__(
        self,
        truss: Truss,
        *,
        members_only: bool = False,
        variants: Sequence[Variant] = (),
        seconds: float = np.inf,
    ) -> None:
        """`seconds` is the work allowed, as `Effort` counts it."""
        self.truss, self.members_only = truss, members_only
        self.objectives = ("mass",) if members_only else tuple(truss.spec.optimise.objective)
        self.patience = 0 if members_only else _PATIENCE
        self.effort = Effort(lambda: self._standing.checkpoint())
        self._seconds = seconds
        self._standing = Standing()
        self._spaces: dict[Variant, SearchSpace] = {}
        self._screens: dict[Variant, ChordScreen] = {}
        self._sweep: Sweep | None = None
        self._variants = list(variants or truss.variants)
        self._varying = {
            name: options
            for name, values in zip(Variant._fields, zip(*self._variants, strict=True), strict=True)
            if len(options := list(dict.fromkeys(values))) > 1
        }
        self.space = self._outer_variables()
        first = self._screen(self._variants[0])
        self._scales = [
            max(float(self._measure(first.space, first.reference)[i]), 1e-9)
            for i in range(len(self.objectives))
        ]
        self.effort.allow(seconds)

    @property
    def checked(self) -> int:
        """How many designs have been analysed."""
        return sum(space.checked for space in self._spaces.values())

    @property
    def fingerprint(self) -> str:
        return identity.fingerprint(self.truss)

    @property
    def former_fingerprints(self) -> list[str]:
        return list(identity.former_fingerprints(self.truss))

    @property
    def edition(self) -> str:
        return identity.edition()

    def recheck(self, outcome: Outcome) -> Outcome | None:
        """Judge a stored design by today's rules; None if it is no longer one of this problem's."""
        try:
            variant, design = self.decode(outcome)
        except (KeyError, TypeError):
            return None
        if variant not in self._variants:
            return None
        space = self.space_of(variant)
        options = space.model.variables.options
        if len(design) != len(options) or not all(i in some for i, some in zip(design, options, strict=True)):
            return None
        ratios = Verdict(space.buckling, design[None], quick=True).ratios
        return self.outcome(space, design, float(space.violation(design[None], ratios)[0]))

    def release(self) -> None:
        """Let go of the finished study, whose time limit would stop any further check."""
        self._standing = Standing()
        self.effort.allow(np.inf)

    def _outer_variables(self) -> Mapping[str, Sequence[Option]]:
        chords: dict[str, set[int]] = {}
        for variant in {(one.panels, *one[-3:]): one for one in self._variants}.values():
            model = self.space_of(variant).model
            for group in model.variables.groups[: model.variables.chord_groups]:
                chords.setdefault(_key(group.name), set()).update(group.options.tolist())
        names = self.truss.offered.names
        space = self._varying | {key: [names[i] for i in sorted(options)] for key, options in chords.items()}
        return space | ({"share": list(SHARES)} if len(self.objectives) == 2 else {})

    def space_of(self, variant: Variant) -> SearchSpace:
        if variant not in self._spaces:
            model = TrussModel(self.truss, variant, members_only=self.members_only)
            self._spaces[variant] = SearchSpace(model, self.effort)
        return self._spaces[variant]

    def _screen(self, variant: Variant) -> ChordScreen:
        if variant not in self._screens:
            self.effort.charge("model")
            space = self.space_of(variant)
            self._screens[variant] = ChordScreen(space, first_estimate(space))
        return self._screens[variant]

    def _measure(self, space: SearchSpace, design: np.ndarray) -> tuple[float, ...]:
        sections = design[: len(space.model.variables.groups)]
        return tuple(float(price(space.objectives[name], sections)) for name in self.objectives)

    def _weights(self, share: float) -> list[float]:
        if len(self.objectives) == 1:
            return [1.0]
        return [(1 - share + 1e-6) / self._scales[0], (share + 1e-6) / self._scales[1]]

    def _costs(self, space: SearchSpace, share: float) -> np.ndarray:
        return space.costs(dict(zip(self.objectives, self._weights(share), strict=True)))

    def _incumbent(self, share: float) -> tuple[float, Outcome | None]:
        """The weighted sum that a design has to stay below, and the design that set it."""
        sums = [float(np.dot(self._weights(share), one.objectives)) for one in self._standing.front]
        if not sums:
            return np.inf, None
        margin = FRONT_MARGIN if len(self.objectives) == 2 else 1 - 1e-10
        return min(sums) * margin, self._standing.front[int(np.argmin(sums))]

    def decode(self, outcome: Outcome) -> tuple[Variant, np.ndarray]:
        """The variant and the design of an outcome."""
        sections = [self.truss.offered.number[name] for name in outcome.design["sections"].values()]
        return Variant(*outcome.design["variant"]), np.array([*sections, *outcome.design["overlaps"]])

    def outcome(self, space: SearchSpace, design: np.ndarray, violation: float) -> Outcome:
        model, count = space.model, len(space.model.variables.groups)
        sections = {
            group.name: model.offered.names[i]
            for group, i in zip(model.variables.groups, design[:count], strict=True)
        }
        plain = {"variant": list(model.variant), "sections": sections, "overlaps": design[count:].tolist()}
        return Outcome(plain, self._measure(space, design), violation)

    def proposals(self, standing: Standing) -> Iterator[Proposal]:
        """Sweep each variant, the most promising first. A long sweep takes turns with the others."""
        self._standing = standing
        shares = SHARES if len(self.objectives) == 2 else SHARES[:1]
        waiting = deque(self._swept(one, share) for share in shares for one in self._by_promise(share))
        while waiting:
            proposals, until = waiting.popleft(), self.effort.used + _TURN * self._seconds
            for proposal in proposals:
                yield proposal
                if self.effort.used > until:
                    waiting.append(proposals)
                    break
        self._sweep = None

    def _by_promise(self, share: float) -> list[Variant]:
        """The variants by the cost of their members alone. Too many are ranked by a sample."""
        promise = dict.fromkeys(self._variants, np.inf)
        for place in np.random.default_rng(0).permutation(len(promise)):
            variant = self._variants[place]
            if variant in self._screens or self.effort.used < _RANKING * self._seconds:
                screen = self._screen(variant)
                promise[variant] = float(price(self._costs(screen.space, share), screen.reference))
        return sorted(promise, key=promise.__getitem__)

    def _swept(self, variant: Variant, share: float) -> Iterator[Proposal]:
        screen, leader = self._screen(variant), partial(self._leader, variant, share)
        common = screen, self._costs(screen.space, share), leader, self._standing.seed
        lateral = screen.space.model.lateral
        sweep = LateralSweep(*common, partial(self._tried, variant)) if lateral else Sweep(*common)
        for chords in sweep:
            self._sweep = sweep
            stage = _REFINED if sweep.refining else {}
            yield Proposal(self._choice(screen.space.model, chords, share) | stage)
        screen.forget()

    def _leader(self, variant: Variant, share: float) -> tuple[float, np.ndarray | None]:
        """The cutoff, and the design that set it if that is of this variant."""
        cutoff, outcome = self._incumbent(share)
        if outcome is None:
            return cutoff, None
        its_variant, design = self.decode(outcome)
        return cutoff, design if its_variant == variant else None

    def _tried(self, variant: Variant) -> list[tuple[np.ndarray, float]]:
        """The designs of a variant that trials have given, also in an earlier run, with their violations."""
        own = (one for one in self._standing.outcomes if Variant(*one.design["variant"]) == variant)
        return [(self.decode(one)[1], one.violation) for one in own]

    def _choice(self, model: TrussModel, chords: np.ndarray, share: float) -> Choice:
        choice = {name: getattr(model.variant, name) for name in self._varying}
        choice |= {
            _key(group.name): model.offered.names[i]
            for group, i in zip(model.variables.groups, chords, strict=False)
        }
        return choice | ({"share": share} if len(self.objectives) == 2 else {})

    def evaluate(self, choice: Choice, standing: Standing) -> Outcome | None:
        """Size the braces for a choice of variant and chords."""
        self._standing = standing
        self.effort.charge("trial")
        variant = Variant._make(
            choice.get(name, first) for name, first in self._variants[0]._asdict().items()
        )
        space, share = self.space_of(variant), cast(float, choice.get("share", 0.0))
        groups = space.model.variables.groups[: len(space.chords)]
        chords = np.array([self.truss.offered.number[str(choice[_key(group.name)])] for group in groups])
        costs, cutoff = self._costs(space, share), self._incumbent(share)[0]
        if (
            not all(i in group.options for i, group in zip(chords, groups, strict=True))
            or price(costs, chords) >= cutoff
        ):
            return None
        sweep = self._sweep if self._sweep and self._sweep.space is space else None
        fixed_forces = sweep.fixed_forces(chords) if sweep else None
        if fixed_forces is None:
            screen = self._screen(variant)
            if standing.front and self._sweep is None and not is_promising(screen, costs, chords, cutoff):
                return None
            fixed_forces = FixedForces(
                self.effort, space.verdict(screen.complete(costs, chords[None], 1.0)[0])
            )
        lateral = LateralRefiner if _REFINED.keys() <= choice.keys() else LateralSizer
        sizer = (lateral if space.model.lateral else BraceSizer)(space, costs, fixed_forces, cutoff)
        found = sizer.run()
        if sweep and np.array_equal(sweep.costs, costs):
            with suppress(Spent):  # what was found must still be recorded
                sweep.learn(sizer)
        if found is None and not standing.front:
            design = fixed_forces.design[None]
            found = Found(fixed_forces.design, 0.0, float(space.violation(design, space.ratios(design))[0]))
        return None if found is None else self.outcome(space, found.design, found.violation)


def _key(group: str) -> str:
    return f"section of {group}"
