"""The search where the chords lean on the braces: `restraint.method = "eigenvalue"`.

There a chord's strength depends on the braces, and their forces on the chord, so no estimate bounds a choice
of chords closely. The chords are therefore ranked by the exact check, and the braces are sized again under
their own second-order forces until they pass. The best few designs then get a second trial, to refine them.
"""

from collections.abc import Callable, Iterator
from operator import itemgetter

import numpy as np

from optimise.sizing.braces import JOINT_TOLERANCE, BraceSizer, Found
from optimise.sizing.chain import Budget, Variety
from optimise.sizing.fixed_forces import FixedForces
from optimise.sizing.lateral_estimates import stiffening
from optimise.sizing.screen import ChordScreen
from optimise.sizing.space import SearchSpace, price
from optimise.sizing.sweep import Sweep

# Practical settings; the docstring of this package says what guards them.

# The utilisation that the joints are sized for in each round; it falls so that the rounds settle.
_JOINT_AIMS = (1.0, 0.98, 0.96, 0.93, 0.9)
# That of the chords out of the plane.
_CHORD_AIM = 0.98
# How often the rounds begin again from a design that passes.
_RESTARTS = 2
# The nominal seconds in which a first trial may check every mix of braces that is left.
_QUICK = 0.4
# Factors on α_op to aim for, where no braces can hold a chord that bows so far.
_BOOSTS = (1.2, 1.6)
# A chord's utilisation goes about as 1/α_op to this power.
_SLOPE = 0.75
# The braces' share of a mode's energy from which they are sized for it, in so many combinations at most.
_LEANING, _WATCHED = 0.15, 2
# 1/α_op from which a mode says nothing of other braces, as some of these do not fit their chords.
_MECHANISM = 5.0
# The utilisation of any part, and of the chords, up to which a design is near enough to go on from.
_NEAR, _CHORDS_NEAR = 1.15, 1.03
# Designs up to so many times the cutoff are refined even when the effort is running out.
_FIRST_REFINED = 1.03
# The share of the effort from which refining goes before further chords.
_RESERVE = 0.3
# Ever heavier chords tried for a first design.
_DIVES = 16


def _is_near(space: SearchSpace, ratios: np.ndarray) -> bool:
    """Whether a design passes, or may do so with slightly different braces."""
    chords = np.flatnonzero(~space.model.layout.is_brace)
    return bool(ratios.max() <= _NEAR and ratios[chords].max() <= _CHORDS_NEAR)


class LateralSizer(BraceSizer):
    """Sizes the braces under the forces of the last round's design, and stiff enough for its chords."""

    _needs: tuple[np.ndarray, np.ndarray] | None = None

    def _run(self) -> None:
        if not self.space.free:
            return super()._run()
        start, ratios = self.fixed_forces.design, self.fixed_forces.verdict.ratios[self.fixed_forces.row]
        if _is_near(self.space, ratios):
            self._keep(start[None], ratios[None])
        return self._settle()

    def _improve(self) -> None:
        self._check_the_rest(_QUICK)

    def _first_variety(self) -> Variety | None:
        return self._variety(self._first[0])

    def _settle(self) -> None:
        """Size and analyse in turn. A design that passes has smaller forces, so the rounds begin again."""
        aims, restarts = [self.tolerance, *_JOINT_AIMS], _RESTARTS
        while aims:
            self.tolerance, before, first = aims.pop(0), self.fixed_forces, not self._seen
            failing = self.best is not None and self.best.violation > 0
            designs = (self._sized(boost) for boost in (None, *_BOOSTS * failing))
            if (design := next((one for one in designs if one is not None), None)) is None:
                return
            if design.tobytes() in self._seen:
                continue
            self.fixed_forces = FixedForces(self.space.effort, self.space.verdict(design[None]))
            ratios = self.fixed_forces.verdict.ratios
            self._keep(design[None], ratios)
            if ratios.max() <= 1 and restarts:
                aims, restarts = list(_JOINT_AIMS), restarts - 1
            elif first and before.verdict.ratios[before.row].max() < ratios.max():
                self.fixed_forces = before  # the forces of a nearly unstable truss say little of a sound one

    def _sized(self, boost: float | None) -> np.ndarray | None:
        """The cheapest braces, for the smaller bow of the chords at their aim, or at `boost`·α_op."""
        self.fixed_forces = forces = FixedForces(
            self.space.effort, self.fixed_forces.verdict, self.fixed_forces.row
        )
        verdict, model, lateral = forces.verdict, forces.model, forces.verdict.analysis.lateral
        assert lateral is not None
        self._needs = None
        softening = np.maximum(lateral.modes.softening[forces.row], 1e-6)
        if not self._seen:  # the first braces may not even fit, so only their joints count
            forces.relief[:] = 0
        elif softening.max() < _MECHANISM and len(lateral.grid.braces):
            worst, shares = softening.max(1), lateral.modes.parts[1].energy[forces.row]
            used = np.zeros(len(worst))
            for members, checks in verdict.member_checks:
                ratio = np.asarray(checks.ratios.get("buckling out of plane", checks.utilisation))
                if ratio.ndim == 3:
                    own = ratio[:, forces.row, ~model.layout.is_brace[members]]
                    used = np.maximum(used, own.max(1, initial=0))
            leans = shares.sum(1)[np.arange(len(worst)), softening.argmax(1)] > _LEANING
            allowed = worst * (_CHORD_AIM / np.maximum(used, worst)) ** (1 / _SLOPE)
            if boost:
                allowed = np.minimum(allowed, worst.max() / boost)
            stiffer = leans & (allowed < worst) & (worst < 1)
            forces.relief[stiffer] = (1 / worst[stiffer] - 1) / (1 / allowed[stiffer] - 1)
            cases = np.flatnonzero(leans)[np.argsort((allowed / worst)[leans])[:_WATCHED]]
            if len(cases):
                self._needs = (
                    np.hstack(list(shares[cases])),
                    np.log(allowed[:, None] / softening)[cases].ravel(),
                )
        return self._relaxed_optimum()

    def _deflection_budgets(
        self, fixed_forces: FixedForces, domains: list[np.ndarray]
    ) -> tuple[Budget | None, Budget | None]:
        """With the limit on log(1/α_op) of each mode, to which a brace adds by its share of the energy."""
        budget = super()._deflection_budgets(fixed_forces, domains)[1]
        lateral = fixed_forces.verdict.analysis.lateral
        if self._needs is None or lateral is None:
            return budget, budget
        shares, room = self._needs
        use = [np.zeros((len(some), len(room))) for some in domains]
        for i, (variable, some) in enumerate(zip(self.space.free, domains, strict=True)):
            for member in (
                self.space.model.variables.groups[variable].members if variable in self.space.braces else ()
            ):
                stiffer = stiffening(lateral, fixed_forces.row, np.full(len(some), member), some).mean(1)
                use[i] += np.outer(2 / np.sqrt(stiffer) - 2, shares[lateral.grid.braces == member])
        if budget is not None:
            use, room = (
                [np.hstack(pair) for pair in zip(use, budget.use, strict=True)],
                np.r_[room, budget.room],
            )
        return Budget(use, room), Budget(use, room)


class LateralRefiner(LateralSizer):
    """Goes on from a design by the exact check, as in any truss whose braces change each other's forces."""

    def _run(self) -> None:
        start, ratios = self.fixed_forces.design, self.fixed_forces.verdict.ratios[self.fixed_forces.row]
        self._keep(start[None], ratios[None])
        if self.best is None and self.space.violation(start[None], ratios[None])[0] == 0:
            self.best = Found(start, float(price(self.costs, start)), 0.0)  # too dear, but a place to start
        if _is_near(self.space, ratios):
            self.coupled, self.tolerance = True, JOINT_TOLERANCE[True]
            BraceSizer._run(self)

    def _improve(self) -> None:
        self._descend()
        self._check_the_rest()


class LateralSweep(Sweep):
    """Yields ever heavier chords until one design passes, and then those that promise to beat the best.

    Refining costs ten trials or more, so it waits until the end, when the best few designs are known.
    """

    def __init__(
        self,
        screen: ChordScreen,
        costs: np.ndarray,
        leader: Callable[[], tuple[float, np.ndarray | None]],
        seed: int,
        tried: Callable[[], list[tuple[np.ndarray, float]]],
    ) -> None:
        """`tried` gives this variant's designs from all trials so far, each with its violation."""
        super().__init__(screen, costs, leader, seed)
        self._tried = tried
        self._refined: set[bytes] = set()

    def __iter__(self) -> Iterator[np.ndarray]:
        reserve = _RESERVE * self.space.effort.left
        for chords in super().__iter__():
            yield chords
            if self.space.effort.left < reserve:
                yield from self._refinements(_FIRST_REFINED)
        yield from self._refinements(np.inf)

    def learn(self, sizer: BraceSizer) -> None:
        self._prospects.learn(sizer.chords, sizer.best)

    def _refinements(self, dearest: float) -> Iterator[np.ndarray]:
        """The chords of designs that pass or nearly do, and cost at most `dearest` times the cutoff."""
        near = [
            (price(self.costs, design) * np.exp(violation), design)
            for design, violation in self._tried()
            if violation <= np.log(_NEAR)
        ]
        designs = [self._leader()[1], *(design for _, design in sorted(near, key=itemgetter(0)))]
        for design in (one for one in designs if one is not None):
            chords, cost = design[self.space.chords], float(price(self.costs, design))
            if chords.tobytes() in self._refined or cost > dearest * self._cutoff:
                continue
            self._refined.add(chords.tobytes())
            if min(cost / _FIRST_REFINED, self._least_cost(chords)) < self._cutoff:
                self._analyse(design[None])
                self.refining = True
                yield chords
                self.refining = False

    def _least_cost(self, chords: np.ndarray) -> float:
        return float(self._screen.complete(self.costs, chords[None], JOINT_TOLERANCE[True])[1][0])

    def _looks(self) -> list[Callable[[], Iterator[np.ndarray]]]:
        return [self._checked_look]

    def _preferences(self) -> list[np.ndarray]:
        """The cheapest braces, and the cheapest for their width: those hold a chord far better."""
        widths, wide = self.space.model.offered.b, self.costs.copy()
        wide[self.space.braces, : len(widths)] /= widths
        return [self.costs, wide]

    def _dive(self) -> Iterator[np.ndarray]:
        designs, _ = self._ranked(1.0)
        if len(designs):
            designs = designs[np.unique(np.geomspace(1, len(designs), _DIVES).round().astype(int)) - 1]
        for design in (*designs, self._screen.reference):
            if design is self._screen.reference or self._joints.sharpened(design[None], np.inf)[0] < np.inf:
                yield design
            if self._cutoff < np.inf:
                return
