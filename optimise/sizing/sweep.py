"""The order in which the chords of one variant are tried, and which are not worth a trial."""

from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np

from optimise.checking.check import Verdict
from optimise.sizing.braces import BraceSizer
from optimise.sizing.fixed_forces import FixedForces
from optimise.sizing.floors import JointFloors
from optimise.sizing.lessons import Lessons
from optimise.sizing.prospects import Prospects
from optimise.sizing.screen import ChordScreen
from optimise.sizing.space import price

# Practical settings; the docstring of this package says what guards them.

# The screen's tolerance for the first look: what ideal joints may overstate. Higher analyses more chords.
_TIGHT = 1.05
# The same for the second look, without and with joint moments. Chords beyond it are never tried.
_LOOSE = {False: 1.2, True: 1.9}
# Candidates in the second look at a frame, the least overloaded first. Each can cost a trial.
_SECOND_LOOK = 600
# The same for the posts of a frame near the best design. A soft post also sheds moment to the next posts.
_NEIGHBOURS_POSTS = 3.0
# Ever heavier chords analysed to find a first design. With more, the first cutoff is closer.
_DIVES = 40
# The ratio of the whole truss, with the lightest braces, that stiffer ones may remove there.
_DIVE_SAG = 1.05
# Designs analysed in one call. More is quicker for each, but wasted once the cutoff falls.
_CHUNK = 48
# The same where chords are in several groups, as one failed trial then rules out many.
_SMALL_CHUNK = 12
# Candidates that are put in order together. More gives a truer order, and takes longer.
_WINDOW = 1500
# Sizes of brace tried on an overloaded chord. Each costs up to two analyses.
_PROBES = 9
# The overload that a size between those may still remove.
_PROBE_MARGIN = 1.015
# An overload that stiffer joints may remove from a frame at no cost. Higher gives more trials.
_FREE_RESCUE = 1.1
# The sway ratio of a triangulated truss that stiffer braces may remove. Higher gives more trials.
_SWAY_RESCUE = 1.15
# What removing an overload adds to the cost of the braces at least, as shares. Higher gives fewer trials.
_RESCUE_RATE = 1.5


def is_promising(screen: ChordScreen, costs: np.ndarray, chords: np.ndarray, cutoff: float) -> bool:
    """Whether chords that the sampler drew could beat the cutoff."""
    loose = _LOOSE[screen.space.model.counts_moments]
    return bool(
        screen.overload(chords[None])[0] <= loose
        and screen.complete(costs, chords[None], loose)[1][0] < cutoff
    )


class Sweep:
    """Yields chords: some to find any design, then all that look sound, then those that look overloaded.

    `leader` gives the cost to beat, and the design that has it if that is of this variant.
    """

    refining = False
    """Whether the chords just yielded have had a trial, whose design is now to be refined."""

    def __init__(
        self,
        screen: ChordScreen,
        costs: np.ndarray,
        leader: Callable[[], tuple[float, np.ndarray | None]],
        seed: int,
    ) -> None:
        self.space, self._screen, self.costs, self._leader, self._seed = (
            screen.space,
            screen,
            costs,
            leader,
            seed,
        )
        self._joints = JointFloors(screen, costs)
        self._lessons = Lessons(self.space, costs)
        self._prospects = Prospects(self.space, costs)
        self._ties: list[list[int]] = []
        self._proposed: set[bytes] = set()
        self._overloads: dict[bytes, tuple[float, float]] = {}
        self._floors: dict[tuple[int, int], float] = {}
        self._analysed: dict[bytes, tuple[Verdict, int]] = {}

    @property
    def _cutoff(self) -> float:
        return self._leader()[0]

    def fixed_forces(self, chords: np.ndarray) -> FixedForces | None:
        """The forces with these chords, if they were analysed just now."""
        known = self._analysed.get(chords.tobytes())
        return None if known is None else FixedForces(self.space.effort, *known)

    def learn(self, sizer: BraceSizer) -> None:
        """Take note of a finished trial."""
        self._lessons.learn(sizer)
        self._prospects.learn(sizer.chords, sizer.best)

    def __iter__(self) -> Iterator[np.ndarray]:
        for design in self._designs():
            chords = design[self.space.chords]
            if chords.tobytes() not in self._proposed:
                self._proposed.add(chords.tobytes())
                yield chords

    def _designs(self) -> Iterator[np.ndarray]:
        """Chords in several groups are first swept in one section each, so that groups can only gain."""
        groups = self.space.model.variables.groups
        roles = dict.fromkeys(groups[g].role for g in self.space.chords)
        whole = [[g for g in self.space.chords if groups[g].role == role] for role in roles]
        stages = [whole, []] if len(whole) < len(self.space.chords) else [[]]
        for ties in stages:
            self._ties = ties
            if self._cutoff == np.inf:
                yield from self._dive()
            for look in self._looks():
                while True:
                    before, best = self._leader()
                    if best is not None and not np.array_equal(best, self._screen.reference):
                        self._screen = ChordScreen(self.space, best)
                    yield from look()
                    if not self._cutoff < before:
                        break

    def _looks(self) -> list[Callable[[], Iterator[np.ndarray]]]:
        """Each is repeated around the best design for as long as it gains."""
        model = self.space.model
        # Without joints, other braces can do next to nothing for the chords of a triangulated truss.
        if model.members_only and not model.counts_moments:
            return [self._first_look]
        return [self._first_look, self._second_look, *[self._checked_look] * self._sheds]

    @property
    def _sheds(self) -> bool:
        """Whether the posts' moments follow the stiffness of their joints."""
        model = self.space.model
        return model.is_frame and not model.members_only and model.spec.truss.joints == "semi-rigid"

    def _candidates(self, tolerance: float) -> np.ndarray:
        """(n, chord groups): the chords that leave enough for the cheapest braces."""
        screen, costs = self._screen, self.costs
        options = screen.chord_options(costs, tolerance)
        room = self._cutoff - screen.least_brace_cost(costs, tolerance)
        if not self._ties:
            if len(options) > 2:
                options = [self._viable(group, options, tolerance) for group in self.space.chords]
            return screen.candidates(costs, options, room, self._seed)
        tied = np.array([costs[tie].sum(0) for tie in self._ties])
        common = [reduce(np.intersect1d, [options[group] for group in tie]) for tie in self._ties]
        common = [some[np.argsort(own[some], kind="stable")] for some, own in zip(common, tied, strict=True)]
        tie_of = {group: number for number, tie in enumerate(self._ties) for group in tie}
        return screen.candidates(tied, common, room, self._seed)[:, [tie_of[g] for g in self.space.chords]]

    def _viable(self, group: int, options: list[np.ndarray], tolerance: float) -> np.ndarray:
        """The options of a chord group whose own joints can be made, if all else is at its cheapest."""
        designs = np.tile(self._screen.cheapest(self.costs, options, tolerance), (len(options[group]), 1))
        designs[:, group] = options[group]
        return options[group][self._joints.sharpened(designs, self._cutoff, group) < self._cutoff]

    def _ranked(
        self, tolerance: float, chords: np.ndarray | None = None, *, shedding: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """Untried designs that could beat the cutoff, with their estimates, in rising order."""
        screen, cutoff = self._screen, self._cutoff
        chords = self._candidates(tolerance) if chords is None else chords
        chords = chords[(screen.overload(chords) <= tolerance) & (self.space.variety(chords) <= 1)]
        designs, bounds = screen.complete(self.costs, chords, tolerance, shedding=shedding)
        bounds = np.maximum(bounds, self._joints.known(designs))
        order = np.argsort(bounds, kind="stable")[: np.count_nonzero(bounds < cutoff)]
        order = order[[chords[row].tobytes() not in self._proposed for row in order.tolist()]]
        return designs[order], bounds[order]

    def _by_joints(self, designs: np.ndarray, bounds: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Batches of designs with their estimates, lowest first when their joints are taken into account."""
        size = min(_SMALL_CHUNK if self._lessons.zones and not self._ties else _CHUNK, self.space.batch)
        for start in range(0, len(designs), _WINDOW):
            some, least = designs[start : start + _WINDOW], bounds[start : start + _WINDOW]
            sharp = np.zeros(len(some), bool)
            while True:
                least = np.max([least, self._joints.known(some), self._lessons.bounds(some)], axis=0)
                order = np.argsort(least, kind="stable")[: np.count_nonzero(least < self._cutoff)]
                if not len(order):
                    break
                some, least, sharp = some[order], least[order], sharp[order]
                ready = int(np.cumprod(sharp[:size]).sum())
                if ready >= min(_SMALL_CHUNK, size, len(some)):
                    yield some[:ready], least[:ready]
                    some, least, sharp = some[ready:], least[ready:], sharp[ready:]
                else:
                    rows = np.flatnonzero(~sharp)[:_CHUNK]
                    self._joints.sharpened(some[rows], self._cutoff)
                    sharp[rows] = True

    def _is_open(self, design: np.ndarray, bound: float) -> bool:
        """Whether a design can still gain, after the trials since its estimate was made."""
        return max(bound, self._lessons.bounds(design[None])[0]) < self._cutoff

    def _dive(self) -> Iterator[np.ndarray]:
        """Try ever heavier chords until one design is feasible, to have a cutoff."""
        designs, _ = self._ranked(1.0)
        if len(designs):
            designs = designs[np.unique(np.geomspace(1, len(designs), _DIVES).round().astype(int)) - 1]
        overloads = (self._overload(designs) / [1, _DIVE_SAG]).max(1)
        for design in designs[overloads <= 1]:
            if self._joints.sharpened(design[None], np.inf)[0] < np.inf:
                yield design
            if self._cutoff < np.inf:
                return
        yield from [*designs[np.argsort(overloads)[:3]], self._screen.reference]

    def _first_look(self) -> Iterator[np.ndarray]:
        for some, estimates in self._by_joints(*self._ranked(_TIGHT)):
            for design, bound, overload in zip(some, estimates, self._overload(some)[:, 0], strict=True):
                if overload <= 1 and self._is_open(design, bound):
                    yield design

    def _second_look(self) -> Iterator[np.ndarray]:
        """Other braces may still save overloaded chords: by less eccentricity, or by more stiffness."""
        coupled = self.space.model.counts_moments
        designs, bounds = self._ranked(_LOOSE[coupled])
        if not coupled:
            saved = self._may_be_saved(designs)
            for some, estimates in self._by_joints(designs[saved], bounds[saved]):
                self._analyse(some)
                yield from (
                    one for one, bound in zip(some, estimates, strict=True) if self._is_open(one, bound)
                )
            return
        order = np.argsort(self._screen.overload(designs[:, self.space.chords]), kind="stable")[:_SECOND_LOOK]
        bounds = np.maximum(bounds[order], self._joints.sharpened(designs[order], self._cutoff))
        designs, bounds = designs[order][bounds < self._cutoff], bounds[bounds < self._cutoff]
        chords = designs[:, self.space.chords]
        rescue = _RESCUE_RATE * (bounds - price(self.costs, chords))
        # The lightest braces are too flexible to judge a frame by: take those that carry their moments.
        stronger, estimates = self._screen.complete(self.costs, chords, 1.0)
        designs = np.where(np.isfinite(estimates)[:, None], stronger, designs)
        overloads = self._overload(designs)[:, 0]
        hopes = bounds + rescue * np.maximum(overloads / _FREE_RESCUE - 1, 0)
        estimates = np.minimum(estimates, 2 * bounds) + rescue * np.maximum(overloads - 1, 0)
        order, size = np.argsort(estimates, kind="stable"), min(_CHUNK, self.space.batch)
        while len(order := order[hopes[order] < self._cutoff]):
            rows, order = order[:size], order[size:]
            self._analyse(designs[rows])
            yield from (designs[row] for row in rows if hopes[row] < self._cutoff)

    def _checked_look(self) -> Iterator[np.ndarray]:
        """Rank all that a loose screen leaves by the exact check, and try them until one gains.

        The neighbours of the best design go first, which differ from it in one chord. They are few, and soon
        bring a poor cutoff down.
        """
        cutoff, best = self._leader()
        for centre in (None,) if best is None else (best, None):
            lightest, bounds = self._loosely_ranked(centre)
            designs = self._with_braces(lightest, centre)
            for number, row in self._prospects.in_order(designs, bounds, cutoff):
                if self._joints.sharpened(lightest[[row]], cutoff)[0] < cutoff:
                    self._analyse(designs[number, [row]])
                    yield designs[number, row]
                    if self._cutoff < cutoff:
                        return

    def _loosely_ranked(self, centre: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        """As `_ranked`, for all choices of chords or for the neighbours of a design."""
        tolerance = _LOOSE[self.space.model.counts_moments]
        chords = self._candidates(tolerance)
        chords = chords[self._screen.overload(chords) <= tolerance]
        if centre is not None:
            changed = chords != centre[self.space.chords]
            ties = self._ties or [[group] for group in self.space.chords]
            chords = chords[sum(changed[:, tie].any(1) for tie in ties) <= 1]
            tolerance = _NEIGHBOURS_POSTS if self._sheds else tolerance
        return self._ranked(tolerance, chords, shedding=self._sheds)

    def _with_braces(self, lightest: np.ndarray, like: np.ndarray | None) -> np.ndarray:
        """(k, n, variables): these chords with the braces of each preference, and of another design."""
        chords, found = lightest[:, self.space.chords], []
        for costs in self._preferences():
            designs, estimates = self._screen.complete(costs, chords, 1.0, shedding=self._sheds)
            found.append(np.where(np.isfinite(estimates)[:, None], designs, lightest))
        if like is not None:
            found.append(np.c_[chords, np.tile(like[chords.shape[1] :], (len(chords), 1))])
        return np.array(found)

    def _preferences(self) -> list[np.ndarray]:
        """The costs by which the braces are picked for that check: one design for each."""
        return [self.costs]

    def _may_be_saved(self, designs: np.ndarray) -> np.ndarray:
        """Whether all chords of each design can pass; a section is probed in its cheapest design."""
        saved = np.ones(len(designs), bool)
        for group in self.space.chords:
            sections, first, inverse = np.unique(designs[:, group], return_index=True, return_inverse=True)
            doubtful = self._screen.utilisation(group, sections) > 1
            new = [i for i in np.flatnonzero(doubtful) if (group, sections[i]) not in self._floors]
            for i, floor in zip(new, self._probe(group, designs[first[new]]), strict=True):
                self._floors[group, sections[i]] = floor
            saved &= np.array([self._floors.get((group, one), 0) <= _PROBE_MARGIN for one in sections], bool)[
                inverse
            ]
        return saved

    def _probe(self, group: int, designs: np.ndarray) -> list[float]:
        """The utilisation of a chord group when each member may have the braces that suit it best."""
        space, model = self.space, self.space.model
        probes = [self._uniform_braces(design) for design in designs]
        if not probes:
            return []
        members = model.variables.groups[group].members
        ratios = np.vstack(
            [verdict.members[..., members].max(0) for verdict in space.verdicts(np.vstack(probes))]
        )
        return [part.min(0).max() for part in np.split(ratios, np.cumsum(list(map(len, probes)))[:-1])]

    def _uniform_braces(self, design: np.ndarray) -> np.ndarray:
        """A design, and copies with all braces alike: from the shallowest to the deepest affordable."""
        space, model = self.space, self.space.model
        slack = self._cutoff - price(self.costs, design)
        probes = np.tile(design, (1 + _PROBES, 1))
        for brace, options in space.weldable_options(design).items():
            options = options[self.costs[brace, options] - self.costs[brace, design[brace]] < slack]
            if len(options):
                by_depth = options[np.lexsort((model.offered.b[options], model.offered.h[options]))]
                stiffest = options[model.offered.Iy[options].argmax()]
                probes[1:, brace] = [
                    *by_depth[np.linspace(0, len(options) - 1, _PROBES - 1).astype(int)],
                    stiffest,
                ]
        lapped = probes.copy()
        lapped[:, len(model.variables.groups) :] = [
            some[-1] for some in model.variables.options[len(model.variables.groups) :]
        ]
        return np.unique(np.vstack([probes, lapped]), axis=0)

    def _analyse(self, designs: np.ndarray) -> None:
        """Analyse a batch of designs for their trials, which is far quicker than one by one."""
        verdict = self.space.verdict(designs)
        self._analysed = {one[self.space.chords].tobytes(): (verdict, row) for row, one in enumerate(designs)}

    def _overload(self, designs: np.ndarray) -> np.ndarray:
        """(n, 2): the exact utilisation of the chords, and of the whole truss."""
        space = self.space
        new = np.array([design for design in designs if design.tobytes() not in self._overloads])
        self._analysed.clear()
        for verdict in space.verdicts(new):
            chords, whole = (
                verdict.members[..., ~space.model.layout.is_brace].max((0, 2)),
                np.max(list(verdict.whole.values()), axis=0),
            )
            if not space.model.is_frame:
                chords = np.maximum(chords, verdict.whole["sway"] / _SWAY_RESCUE)
            for row, design in enumerate(verdict.structure.designs):
                self._overloads[design.tobytes()] = chords[row], whole[row]
                if len(new) <= space.batch:
                    self._analysed[design[space.chords].tobytes()] = verdict, row
        return np.array([self._overloads[design.tobytes()] for design in designs]).reshape(-1, 2)
