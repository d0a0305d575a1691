"""A quick lower estimate of what any choice of chords will cost, so that few need their braces sized.

It takes the forces of one design with ideal joints, and asks of each brace only that it carries its
force, can be welded to its chords and, where it stands alone on a chord, passes that joint.
"""

from functools import reduce
from itertools import combinations

import numpy as np

from optimise.sizing.fixed_forces import FixedForces
from optimise.sizing.space import SearchSpace, price
from steelwork.checks import FAILED

# Practical settings; the docstring of this package says what guards them.

# Choices of chords listed at once. It caps time and memory; beyond it they are sampled, and can be missed.
MAX_CANDIDATES = 80_000
# The size of a working array. It changes no result.
_CHUNK_BYTES = 4_000_000
# Sections kept for a chord that none can carry, so that there is a nearest miss to show.
_FALLBACK_OPTIONS = 4
# Of the tolerance on strength; deflection is estimated that much more closely. Higher screens out less.
_SAG_SHARE = 0.1
# 1/(1.2 − 1), so that a tolerance of 1.2 allows all the doubt about the bending of the chords.
_DOUBT_SHARE = 5.0
# Of the tolerance, for the eaves and knees. Higher sends more chords that fail there to a trial.
_CORNER_SHARE = 0.25
# The ratio of the sway check from which it guides the search, at one more analysis for each group.
_NEAR_SWAY = 0.8
# The step in area by which its slopes are measured.
_STIFFER = 1.25
# Lagrange multipliers for a whole deflection limit, in costs of the truss. Each gives a valid bound, and
# more of them a closer one.
_SAG_PRICES = np.geomspace(0.01, 30, 24)


def first_estimate(space: SearchSpace) -> np.ndarray:
    """A design whose members each just carry their force, whatever that means for the joints."""
    model, groups = space.model, range(len(space.model.variables.groups))
    design = np.array(
        [some[len(some) // (2 if v in space.chords else 5)] for v, some in enumerate(model.variables.options)]
    )
    for _ in range(2):
        ratios = FixedForces(space.effort, space.verdict(design[None], "ideal"), bound="ideal").members(
            groups, model.variables.options[: len(groups)]
        )
        design = design.copy()
        design[groups] = [
            model.variables.options[g][np.argmax(ratio <= max(1, ratio.min()))]
            for g, ratio in zip(groups, ratios, strict=True)
        ]
    return design


def _sway_changes(space: SearchSpace, reference: np.ndarray) -> tuple[float, np.ndarray] | None:
    """The sway ratio of a design, and how each group's section changes it; None where it does not bind.

    A triangulated truss buckles by the strain of its members, so the ratio is nearly linear in each 1/A.
    """
    model, A = space.model, space.model.offered.A
    if model.is_frame or (ratio := space.verdict(reference[None]).whole["sway"][0]) < _NEAR_SWAY:
        return None
    count = len(model.variables.groups)
    probes = np.tile(reference, (count, 1))
    for group, some in enumerate(model.variables.options[:count]):
        own = reference[group]
        others = some[np.abs(A[some] / A[own] - 1) > 0.05]
        if len(others):
            unlike = np.abs(np.log(A[others] / A[own] / _STIFFER))
            probes[group, group] = others[
                (unlike + np.abs(np.log(model.offered.h[others] / model.offered.h[own]))).argmin()
            ]
    changes = np.concatenate([verdict.whole["sway"] for verdict in space.verdicts(probes)]) - ratio
    flexibility = 1 / A - 1 / A[reference[:count], None]
    steps = flexibility[np.arange(count), probes.diagonal()]
    slopes = np.maximum(changes / np.where(steps == 0, np.inf, steps), 0)
    table = np.zeros(flexibility.shape)
    for group, some in enumerate(model.variables.options[:count]):
        table[group, some] = slopes[group] * flexibility[group, some]
    return float(ratio), table


class ChordScreen:
    """Estimates under the forces of a `reference` design."""

    def __init__(self, space: SearchSpace, reference: np.ndarray) -> None:
        self.space, self.reference, model = space, reference, space.model
        self.fixed_forces = FixedForces(space.effort, space.verdict(reference[None], "ideal"), bound="ideal")
        groups = range(len(model.variables.groups))
        self._carried = np.full((len(groups), len(model.offered.names)), np.inf)
        self._sag = np.zeros(self._carried.shape)
        self._deflection = self.fixed_forces.verdict.whole["deflection"][0]
        for table, compute in (
            (self._carried, self.fixed_forces.members),
            (self._sag, self.fixed_forces.sags),
        ):
            for group, values in zip(
                groups, compute(groups, model.variables.options[: len(groups)]), strict=True
            ):
                table[group, model.variables.options[group]] = values
        self._sway = _sway_changes(space, reference)
        self._on_chord_tables: dict[tuple[int, int], np.ndarray] = {}

    def forget(self) -> None:
        """Free the tables of braces on chords, which can be computed again."""
        self._on_chord_tables.clear()

    def _stiffness_bound(self, costs: np.ndarray, chords: np.ndarray, tolerance: float) -> np.ndarray:
        """What the limits on deflection and sway make each choice cost at least."""
        doubt = (tolerance - 1) * (_SAG_SHARE + _DOUBT_SHARE * self.fixed_forces.sag_doubt)
        bound = self._limit_bound(costs, chords, tolerance, 1 + doubt - self._deflection, self._sag)
        if self._sway is None:
            return bound
        room = 1 + (tolerance - 1) * _SAG_SHARE - self._sway[0]
        return np.maximum(bound, self._limit_bound(costs, chords, tolerance, room, self._sway[1]))

    def _limit_bound(
        self, costs: np.ndarray, chords: np.ndarray, tolerance: float, spare: float, use: np.ndarray
    ) -> np.ndarray:
        """A Lagrangian bound over the braces, for a limit of which each group's section has some `use`."""
        space, room = self.space, spare - price(use, chords)
        braces = np.where(self._passable(tolerance), costs[space.braces, : self._sag.shape[1]], np.inf)
        prices = price(costs, self.reference) * _SAG_PRICES
        least = (braces + prices[:, None, None] * use[space.braces]).min(2).sum(1)
        return price(costs, chords) + (least - prices * room[:, None]).max(1)

    def _passable(self, tolerance: float) -> np.ndarray:
        """(brace groups, sections): the options that carry their force, or else come nearest to it."""
        ratios = self._carried[self.space.braces]
        return ratios <= np.maximum(tolerance, ratios.min(1, keepdims=True, initial=np.inf))

    def tolerated(self, group: int, tolerance: float) -> float:
        """A tolerance, or the utilisation of a group's best section if even that exceeds it."""
        return max(tolerance, float(self._carried[group].min()))

    def utilisation(self, group: int, sections: np.ndarray) -> np.ndarray:
        """Of a group in some sections, as members."""
        return self._carried[group, sections]

    def overload(self, chords: np.ndarray) -> np.ndarray:
        """For (n, chord groups): their utilisation, or that of the whole truss with the stiffest braces."""
        whole = self._deflection + price(self._sag, chords) + self._sag[self.space.braces].min(1).sum()
        if self._sway is not None:
            ratio, use = self._sway
            whole = np.maximum(whole, ratio + price(use, chords) + use[self.space.braces].min(1).sum())
        return np.maximum(self._carried[self.space.chords, chords].max(1), whole)

    def _on_chords(self, group: int, sections: np.ndarray) -> np.ndarray:
        """(these sections of a chord, brace groups, sections): each brace's utilisation on the chord."""
        new = np.array([one for one in sections.tolist() if (group, one) not in self._on_chord_tables], int)
        if len(new):
            self._on_chord_tables |= {
                (group, one): part for one, part in zip(new.tolist(), self._tabulate(group, new), strict=True)
            }
        return np.array([self._on_chord_tables[group, one] for one in sections.tolist()])

    def _tabulate(self, group: int, sections: np.ndarray) -> np.ndarray:
        space, model, first = self.space, self.space.model, len(self.space.chords)
        ratios = np.tile(self._carried[first:].astype(np.float32), (len(sections), 1, 1))
        for brace, left, right in space.brace_landings:
            if left == right == group:
                ratios[:, brace - first][~space.weldable(group, brace)[sections]] = np.inf
        for number, joint_set in enumerate([] if model.members_only else model.joints.sets):
            mine = (model.variables.group_of[model.joints.chord_members[:, joint_set.joints]] == group).all(0)
            for row in np.flatnonzero(mine) if len(joint_set.brace_ends) == 1 else ():
                table = ratios[:, model.variables.group_of[joint_set.brace_ends[0, row] // 2] - first]
                chord, brace = np.nonzero(table < 2)
                if len(chord):
                    joint = self.fixed_forces.joints(
                        number, np.full(len(chord), row), [brace], brace < 0, sections[chord]
                    )
                    table[chord, brace] = np.maximum(table[chord, brace], joint)
        return ratios

    def complete(
        self, costs: np.ndarray, chords: np.ndarray, tolerance: float, *, shedding: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """Give chords their cheapest passable braces: the designs, and lower estimates or infinity.

        With `shedding`, the two joints of a post need only carry its moments between them.
        """
        space = self.space
        designs = np.tile([some[0] for some in space.model.variables.options], (len(chords), 1))
        designs[:, space.chords] = chords
        if not len(space.braces) or not len(chords):
            return designs, price(costs, designs)
        space.effort.charge(
            "screen", len(chords) * (self._carried[space.braces].size * (1 + 3 * shedding) + 1500)
        )
        order = np.argsort(costs[space.braces, : self._carried.shape[1]], axis=1, kind="stable")
        tables, rows = [], []
        for group in space.chords:
            sections, inverse = np.unique(chords[:, group], return_inverse=True)
            ratios = self._on_chords(group, sections)
            tables.append(np.take_along_axis(ratios if shedding else ratios <= tolerance, order[None], 2))
            rows.append(inverse)
        possible = np.empty(len(chords), bool)
        step = max(1, _CHUNK_BYTES // (order.size * tables[0].itemsize))
        for start in range(0, len(chords), step):
            part = slice(start, start + step)
            each = [table[row[part]] for table, row in zip(tables, rows, strict=True)]
            both = self._shared(each) <= tolerance if shedding else reduce(np.logical_and, each)
            first = both.argmax(2)
            found = np.take_along_axis(both, first[..., None], 2)[..., 0]
            cheapest = order[np.arange(len(order)), first]
            designs[part, space.braces] = np.where(found, cheapest, self.reference[space.braces])
            possible[part] = found.all(1)
        # The forces at the eaves hardly depend on the braces.
        possible[possible] = (
            self.fixed_forces.corners(chords[possible]) <= 1 + (tolerance - 1) * _CORNER_SHARE
        )
        bounds = np.maximum(price(costs, designs), self._stiffness_bound(costs, chords, tolerance))
        return designs, np.where(possible, bounds, np.inf)

    def _shared(self, by_group: list[np.ndarray]) -> np.ndarray:
        """The utilisation of posts whose two joints add up their resistances, from that on each chord group.

        The joint on a thin wall is soft as well as weak, and leaves its moment to the post's other end.
        """
        roles = [group.role for group in self.space.model.variables.groups[: len(by_group)]]
        ends = [
            reduce(np.maximum, (one for one, own in zip(by_group, roles, strict=True) if own == role))
            for role in dict.fromkeys(roles)
        ]
        resistance = sum(1 / np.clip(end, 1e-6, FAILED) for end in ends)
        return np.where(reduce(np.maximum, ends) < FAILED, len(ends) / resistance, np.inf)

    def least_brace_cost(self, costs: np.ndarray, tolerance: float) -> float:
        """What the braces cost at least, on any chords."""
        braces = costs[self.space.braces, : self._carried.shape[1]]
        return float(np.where(self._passable(tolerance), braces, np.inf).min(1).sum())

    def cheapest(self, costs: np.ndarray, chords: list[np.ndarray], tolerance: float) -> np.ndarray:
        """The design of the first of some options for each chord, and the cheapest braces on any chords."""
        space = self.space
        design = np.array([some[0] for some in (*chords, *space.model.variables.options[len(chords) :])])
        braces = costs[space.braces, : self._carried.shape[1]]
        design[space.braces] = np.where(self._passable(tolerance), braces, np.inf).argmin(1)
        return design

    def chord_options(self, costs: np.ndarray, tolerance: float) -> list[np.ndarray]:
        """For each chord group its passable options, or else the least overloaded; the cheapest first."""
        options, stiffest = [], self._deflection + self._sag.min(1).sum()
        for group in self.space.chords:
            some = self.space.model.variables.options[group]
            ratios = np.maximum(
                self._carried[group, some], stiffest + self._sag[group, some] - self._sag[group].min()
            )
            passable = some[ratios <= tolerance]
            some = passable if len(passable) else some[np.argsort(ratios, kind="stable")[:_FALLBACK_OPTIONS]]
            options.append(some[np.argsort(costs[group, some], kind="stable")])
        return options

    def candidates(self, costs: np.ndarray, options: list[np.ndarray], room: float, seed: int) -> np.ndarray:
        """The choices of chords, (n, chord groups), among some `options` that cost less than `room`.

        Where there are too many to list, those that differ from the reference in one or two groups
        stand for them, with a random sample that favours cheap sections.
        """
        if not all(map(len, options)):
            return np.empty((0, len(options)), int)
        chords = np.empty((1, 0), int)
        for group, some in enumerate(options):
            rest = sum(costs[g, options[g][0]] for g in range(group + 1, len(options)))
            counts = np.searchsorted(costs[group, some], room - rest - price(costs, chords))
            if counts.sum() > MAX_CANDIDATES:
                self.space.effort.charge("screen", 1000 * MAX_CANDIDATES)
                chords = np.unique(np.vstack([self._near(options), _sample(options, seed)]), axis=0)
                return chords[price(costs, chords) < room]
            rows, picks = np.nonzero(np.arange(len(some)) < counts[:, None])
            chords = np.c_[chords[rows], some[picks]]
        return chords

    def _near(self, options: list[np.ndarray]) -> np.ndarray:
        pairs = list(combinations(self.space.chords, 2))
        most = max(2, int((MAX_CANDIDATES / 2 / len(pairs)) ** 0.5))
        fixed = [self.reference[[group]] for group in self.space.chords]
        blocks = [
            {group: np.union1d(options[group][:most], fixed[group]) for group in pair} for pair in pairs
        ]
        blocks += [{group: options[group]} for group in self.space.chords]
        return np.vstack(
            [_grid([block.get(group, fixed[group]) for group in self.space.chords]) for block in blocks]
        )


def _grid(options: list[np.ndarray]) -> np.ndarray:
    rows = np.empty((1, 0), int)
    for some in options:
        rows = np.c_[np.repeat(rows, len(some), axis=0), np.tile(some, len(rows))]
    return rows


def _sample(options: list[np.ndarray], seed: int) -> np.ndarray:
    """Random choices, each drawn from the cheapest share of all groups, for shares from small to whole."""
    random = np.random.default_rng(seed)
    count = MAX_CANDIDATES // (2 * len(options))
    shares = random.random((count, 1)) ** 2 * random.random((count, len(options)))
    return np.column_stack(
        [some[(share * len(some)).astype(int)] for some, share in zip(options, shares.T, strict=True)]
    )
