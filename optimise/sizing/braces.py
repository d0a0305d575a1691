"""The inner step of the search: the cheapest braces for given chords.

Under fixed forces the braces form a chain, which dynamic programming solves with a little tolerance
on every check. If that answer passes the exact check, nothing cheaper can. If it fails, because the
braces change the forces, the next cheapest are checked, guided by the effect of changing each group.
"""

from dataclasses import dataclass
from math import prod

import numpy as np

from optimise.checking.whole_truss import ratio_column
from optimise.sizing.chain import Budget, Chain, Compatibility, Variety, cheapest_within, total_cost
from optimise.sizing.effort import Spent
from optimise.sizing.fixed_forces import FixedForces
from optimise.sizing.space import SearchSpace, price, thinned
from optimise.sizing.tables import MOST_OPTIONS, JointTable, fill

# Practical settings; the docstring of this package says what guards them.

# The utilisation under fixed forces that may still pass once other braces change those forces: without and
# with joint moments, which change far more. Too low drops the optimum; too high sends more failing designs
# to the exact check.
JOINT_TOLERANCE = {False: 1.025, True: 1.2}
_MEMBER_TOLERANCE = {False: 1.01, True: 1.2}
# Below this ratio, with the lightest braces, deflection is left to the exact check, which saves the virtual
# work.
_SLACK_DEFLECTION = 0.75
# Below this `sag_doubt` virtual work is trusted, which saves one analysis for each option of each group.
_TRUSTED_DOUBT = 0.02
# As `MOST_OPTIONS`, for the refining rounds, whose tables are computed whole.
_REFINED_OPTIONS = {1: 24, 2: 24, 3: 15}
# Options of all groups together in those rounds, as each can cost an analysis; and the least for one group.
_ALL_OPTIONS = 240
_FEW_OPTIONS = 8
# Designs from each list that get the exact check in one round: each costs an analysis.
_VERIFIED = 16
# Partial designs kept by the beam search. A narrower beam is quicker, and can lose the cheapest.
_BEAM = 200
# Refining rounds at most; they also end with the first that gains nothing.
_ROUNDS = 4
# The nominal seconds that measuring single changes may take in one round. Past that they are not measured,
# as other chords gain more in that time.
_MOST_MEASURING = 1.8
# A frame that passes is lightened group by group if it costs at most so many times the cutoff.
_WORTH_DESCENDING = 1.06
# Where so few mixes of braces are left, checking them all costs no more than a refining round.
_FEW_MIXES = 150
# The error allowed either way for adding up the effects of single changes.
_ADDITIVE = 0.01
# Greater utilisations count as this, so that one broken limit does not swamp those sums.
_HOPELESS = 3.0
# Where joint moments count and no design passes under fixed forces, a few that come within this utilisation
# get the exact check. The chords are given up unless one of them stays within it.
_NEAR_MISS = 1.08
_SCOUTS = 6
# Until some design passes, the cheapest within each of these utilisations under fixed forces is checked too.
_CAUTIOUS = (0.95, 0.88, 0.8, 0.7)


@dataclass(frozen=True)
class Found:
    """A design that has had the exact check."""

    design: np.ndarray
    cost: float
    violation: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.cost


def _forbidding(tables: list[JointTable], limit: float) -> list[Compatibility]:
    """The tables for the chain. What is not yet computed is allowed."""
    return [(table.link.scope, np.where(table.ratios > limit, np.inf, 0.0)) for table in tables]


class BraceSizer:
    """Sizes the braces for the chords of an analysed design, if the whole can cost less than `cutoff`."""

    def __init__(
        self, space: SearchSpace, costs: np.ndarray, fixed_forces: FixedForces, cutoff: float
    ) -> None:
        self.space, self.costs, self.fixed_forces, self.cutoff = space, costs, fixed_forces, cutoff
        self.chords = fixed_forces.design[: len(space.chords)]
        self.chord_cost = float(price(costs, self.chords))
        self.coupled = bool(fixed_forces.verdict.analysis.counts_moments[fixed_forces.row])
        self.tolerance = JOINT_TOLERANCE[self.coupled]
        self.best: Found | None = None
        self._seen: dict[bytes, np.ndarray] = {}
        self._first: tuple[list[np.ndarray], list[JointTable]] = [], []
        self._first_slack = 0.0
        groups = len(space.model.variables.groups)
        self._meeting = max(
            (sum(space.free[v] < groups for v in link.scope) for link in space.links), default=1
        )

    def run(self) -> Found | None:
        """The cheapest feasible design, or else the nearest miss among those checked, if any.

        If the effort runs out on the way, a feasible design is not lost.
        """
        try:
            self._run()
            self._improve()
        except Spent:
            if self.best is None or self.best.violation > 0:
                raise
        return self.best

    def _run(self) -> None:
        if not self.space.free:
            self._verify(self.chords[None])
            return
        design = self._relaxed_optimum()
        if design is None:
            return
        self._verify(design[None])
        for round_ in range(_ROUNDS):
            assert self.best is not None
            before = self.best
            if before.violation == 0 and round_ == 0 and not self.coupled:
                break
            if not self._refine(before.design, design) or self.best is before:
                break

    def _improve(self) -> None:
        """What the exact check alone can find."""
        if self.space.model.is_frame:
            self._descend()
            self._check_the_rest()

    def _descend(self) -> None:
        """Lighten one group at a time by the exact check. A softer post sheds moment, which tables miss."""
        if self.best is not None and self.best.violation == 0:
            centre = self.best.design
        else:
            centre, ratios = self.fixed_forces.design, self.fixed_forces.verdict.ratios[self.fixed_forces.row]
            if ratios.max() > 1 or price(self.costs, centre) > _WORTH_DESCENDING * self.cutoff:
                return
        for _ in range(_ROUNDS):
            changes = []
            for variable, some in zip(self.space.free, self._weldable(), strict=True):
                cheaper = some[self.costs[variable, some] < self.costs[variable, centre[variable]]]
                changes += [(variable, one) for one in thinned(cheaper[::-1], _FEW_OPTIONS)]
            if not changes or self.space.seconds_to_check(len(changes)) > _MOST_MEASURING:
                return
            designs, (variables, sections) = np.tile(centre, (len(changes), 1)), np.transpose(changes)
            designs[np.arange(len(changes)), variables] = sections
            passing = designs[self.space.violation(designs, self._verify(designs, every=True)) == 0]
            if not len(passing):
                return
            centre = passing[price(self.costs, passing).argmin()]

    def _check_the_rest(self, seconds: float = np.inf) -> None:
        """Give every mix below the cutoff the exact check, if they are few and take at most so long."""
        domains = self._affordable(self._weldable())
        if domains and prod(map(len, domains)) <= 10 * _FEW_MIXES:
            designs = self._designs(domains, np.array(list(np.ndindex(*map(len, domains)))))
            count = int(np.count_nonzero(price(self.costs, designs) < self.cutoff))
            if count <= _FEW_MIXES and self.space.seconds_to_check(count) <= seconds:
                self._verify(designs)

    def ratios_of(self, found: Found) -> np.ndarray:
        """The exact check of a design that this sizer found."""
        return self._seen[found.design.tobytes()]

    def least_at(self, links: list[int]) -> float:
        """What the variables of some links cost at least, by their tables alone."""
        domains, tables = self._first
        if not tables:
            return 0.0
        own = {v for i in links for v in tables[i].link.scope}
        costs = [cost * (v in own) for v, cost in enumerate(self._costs(domains))]
        chain = Chain(costs, _forbidding([tables[i] for i in links], self.tolerance), self.space.effort)
        return min(chain.least, sum(cost.min() for cost in costs) + self._first_slack)

    def _tables(
        self, fixed_forces: FixedForces, domains: list[np.ndarray], costs: list[np.ndarray]
    ) -> list[JointTable]:
        space, tables, slack = self.space, [], self._slack(domains)
        for link in space.links:
            joints = space.model.joints.sets[link.joint_set].joints[link.rows]
            chords = fixed_forces.verdict.structure.chords[fixed_forces.row, joints]
            own = [costs[v] - costs[v].min() for v in link.scope]
            tables.append(JointTable(space, link, chords, [domains[v] for v in link.scope], own, (0, slack)))
        return tables

    def _slack(self, domains: list[np.ndarray]) -> float:
        """What may still be spent when each variable takes its cheapest option."""
        least = sum(self.costs[v, some[0]] for v, some in zip(self.space.free, domains, strict=True))
        return self.cutoff - self.chord_cost - least

    def _affordable(self, domains: list[np.ndarray]) -> list[np.ndarray] | None:
        if not all(map(len, domains)) or (slack := self._slack(domains)) <= 0:
            return None
        pairs = zip(self.space.free, domains, strict=True)
        return [some[self.costs[v, some] - self.costs[v, some[0]] < slack] for v, some in pairs]

    def _weldable(self) -> list[np.ndarray]:
        """For each free variable the options that can be welded to the chords, cheapest first."""
        space = self.space
        options = dict(enumerate(space.model.variables.options)) | space.weldable_options(self.chords)
        return [options[v][np.argsort(self.costs[v, options[v]], kind="stable")] for v in space.free]

    def _domains(self) -> list[np.ndarray] | None:
        """Those of them that are affordable and carry their force."""
        domains = self._affordable(self._weldable())
        if domains is None:
            return None
        for i, ratios in self._member_ratios(self.fixed_forces, domains).items():
            domains[i] = domains[i][ratios <= _MEMBER_TOLERANCE[self.coupled]]
        return self._affordable(domains)

    def _member_ratios(self, fixed_forces: FixedForces, domains: list[np.ndarray]) -> dict[int, np.ndarray]:
        """The utilisation of each brace group in each option, by its position among the free variables."""
        braces = [i for i, variable in enumerate(self.space.free) if variable in self.space.braces]
        ratios = fixed_forces.members([self.space.free[i] for i in braces], [domains[i] for i in braces])
        return dict(zip(braces, ratios, strict=True))

    def _costs(self, domains: list[np.ndarray]) -> list[np.ndarray]:
        return [self.costs[variable, some] for variable, some in zip(self.space.free, domains, strict=True)]

    def _designs(self, domains: list[np.ndarray], assignments: np.ndarray) -> np.ndarray:
        designs = np.tile(self.fixed_forces.design, (len(assignments), 1))
        for variable, some, picks in zip(self.space.free, domains, assignments.T, strict=True):
            designs[:, variable] = some[picks]
        return designs

    def _relaxed_optimum(self) -> np.ndarray | None:
        """Solve the chain, computing more of a joint's table whenever the answer lies in its unknown part."""
        domains = self._domains()
        if domains is None:
            return None
        pairs = zip(self.space.free, domains, strict=True)
        domains = [self.space.spread(some, self.costs[v], MOST_OPTIONS[self._meeting]) for v, some in pairs]
        costs = self._costs(domains)
        tables = self._tables(self.fixed_forces, domains, costs)
        self._first, self._first_slack = (domains, tables), self._slack(domains)
        # Most trials end at a joint, so the limit on deflection comes in only once the joints are settled.
        found = self._settled(costs, tables, None)
        if found is None:
            return None
        limit = self._deflection_budgets(self.fixed_forces, domains)[0]
        if limit and (sum(use[pick] for use, pick in zip(limit.use, found, strict=True)) > limit.room).any():
            found = self._settled(costs, [], limit)
        return None if found is None else self._designs(domains, found[None])[0]

    def _settled(
        self, costs: list[np.ndarray], unknown: list[JointTable], limit: Budget | None
    ) -> np.ndarray | None:
        tables = self._first[1]
        while True:
            fill(self.fixed_forces, unknown)
            found = self._cheapest(
                costs, _forbidding(tables, self.tolerance), limit, 1, self._first_variety()
            )
            if not len(found):
                return None
            unknown = [one for one in tables if np.isnan(one.ratios[tuple(found[0, list(one.link.scope)])])]
            if not unknown:
                return found[0]

    def _first_variety(self) -> Variety | None:
        """The limit on different sections for the relaxed optimum. Here it is left to the refining rounds."""
        return None

    def _deflection_budgets(
        self, fixed_forces: FixedForces, domains: list[np.ndarray]
    ) -> tuple[Budget | None, Budget | None]:
        """The deflection limit as a sum over the braces, loose and strict; None if it cannot bind."""
        deflection = fixed_forces.verdict.whole["deflection"][fixed_forces.row]
        if deflection < _SLACK_DEFLECTION:
            return None, None
        braces = [i for i, variable in enumerate(self.space.free) if variable in self.space.braces]
        sags = fixed_forces.sags([self.space.free[i] for i in braces], [domains[i] for i in braces])
        by_position = dict(zip(braces, sags, strict=True))
        use = [by_position.get(i, np.zeros(len(some)))[:, None] for i, some in enumerate(domains)]
        if deflection + sum(part.max() for part in use) <= 1:
            return None, None
        return Budget(use, np.array([1 + fixed_forces.sag_doubt - deflection])), Budget(
            use, np.array([1 - deflection])
        )

    def _cheapest(
        self,
        costs: list[np.ndarray],
        tables: list[Compatibility],
        budget: Budget | None,
        count: int,
        variety: Variety | None = None,
    ) -> np.ndarray:
        """Up to `count` of the cheapest assignments below the cutoff."""
        chain, below = Chain(costs, tables, self.space.effort), self.cutoff - self.chord_cost
        if not chain.least < below:
            return chain.cheapest(below=below)
        if budget is not None:
            found = cheapest_within(costs, tables, budget, _BEAM, variety, self.space.effort)
            return found[total_cost(costs, found) < below][:count]
        found = chain.cheapest(_BEAM if variety else count, below=below, variety=variety)
        # Off a chain, a narrow beam can end blind.
        return (found if len(found) else chain.cheapest(_BEAM, below=below, variety=variety))[:count]

    def _shortlist(self, *kept: np.ndarray) -> list[np.ndarray] | None:
        """A few options for each variable: cheap ones that its joints accept, and the `kept` designs'."""
        domains, tables = self._first
        useful = [np.ones(len(some), bool) for some in domains]
        for scope, table in _forbidding(tables, self.tolerance):
            for axis, v in enumerate(scope):
                useful[v] &= (np.moveaxis(table, axis, 0).reshape(len(useful[v]), -1) == 0).any(1)
        domains = [some[mask] for some, mask in zip(domains, useful, strict=True)]
        if (affordable := self._affordable(domains)) is None:
            return None
        limited = self.space.most_sections < len(self.space.model.variables.groups)
        shared = np.concatenate(
            [design[: len(self.space.model.variables.groups) * limited] for design in kept]
        )
        most = min(_REFINED_OPTIONS[self._meeting], max(_FEW_OPTIONS, _ALL_OPTIONS // len(domains)))
        lists = []
        for variable, some in zip(self.space.free, affordable, strict=True):
            short = thinned(some, most)
            lists.append(some[np.isin(some, [*short, *shared, *(design[variable] for design in kept)])])
        return lists

    def _refine(self, centre: np.ndarray, relaxed: np.ndarray) -> bool:
        """Check the cheapest designs by the tables, and then by the changes measured around `centre`.

        Say whether another round could gain anything.
        """
        space = self.space
        domains = self._shortlist(centre, relaxed)
        if domains is None:
            return False
        costs = self._costs(domains)
        fixed_forces = FixedForces(space.effort, space.verdict(centre[None]))
        tables = self._tables(fixed_forces, domains, costs)
        fill(fixed_forces, tables, every=True)
        variety, members = self._variety(domains), self._member_ratios(fixed_forces, domains)

        def within(limit: float) -> list[Compatibility]:
            return _forbidding(tables, limit) + [
                ((i,), np.where(u > limit, np.inf, 0)) for i, u in members.items()
            ]

        loose, strict = _forbidding(tables, self.tolerance), within(1.0)
        loose_limit, strict_limit = self._deflection_budgets(fixed_forces, domains)
        passing = self._cheapest(costs, strict, strict_limit, _VERIFIED, variety)
        if self.cutoff == np.inf:
            cautious = [self._cheapest(costs, within(limit), strict_limit, 1, variety) for limit in _CAUTIOUS]
            self._verify(self._designs(domains, np.vstack(cautious)))
        elif self.coupled and not len(passing):
            scouts = self._cheapest(costs, within(_NEAR_MISS), loose_limit, _SCOUTS, variety)
            self._verify(self._designs(domains, scouts))
            if self._is_far_off():
                return False
        cheapest = self._cheapest(costs, loose, loose_limit, 2 * _VERIFIED, variety)
        self._verify(self._designs(domains, np.vstack([cheapest, passing])))
        last = price(self.costs, self._designs(domains, cheapest[-1:]))
        if len(cheapest) < 2 * _VERIFIED or last[0] >= self.cutoff:
            return True  # every design that the tables allow below the cutoff has been checked
        assert self.best is not None
        if loose_limit is not None and fixed_forces.sag_doubt < _TRUSTED_DOUBT and self._only_sags(self.best):
            return True  # virtual work has already guided the choice
        # What is dearer than the best so far need not be measured.
        slack, before = self._slack(domains), self.best
        wanted = [cost - cost.min() < slack for cost in costs]
        if space.seconds_to_check(sum(map(np.count_nonzero, wanted))) > _MOST_MEASURING:
            return True
        use, base = self._sensitivities(centre, domains, wanted)
        guided = []
        for allowed, limit in ((loose, 1 + _ADDITIVE), (strict, 1.0), (strict, 1 - _ADDITIVE)):
            found = cheapest_within(costs, allowed, Budget(use, limit - base), _BEAM, variety, space.effort)
            designs = self._designs(domains, found[:_VERIFIED])
            guided.append(designs[price(self.costs, designs) < self.cutoff])
        self._verify(np.vstack(guided))
        return any(map(len, guided)) or before.violation == 0 or self.cutoff == np.inf

    def _is_far_off(self) -> bool:
        assert self.best is not None
        return bool(self.ratios_of(self.best).max() > _NEAR_MISS)

    def _only_sags(self, found: Found) -> bool:
        deflection = ratio_column(self.space.model, "deflection")
        return bool(np.delete(self.ratios_of(found), deflection).max() <= 1)

    def _variety(self, domains: list[np.ndarray]) -> Variety | None:
        space = self.space
        if space.most_sections >= len(space.model.variables.groups):
            return None
        pairs = zip(space.free, domains, strict=True)
        labels = [some if variable in space.braces else np.full(len(some), -1) for variable, some in pairs]
        return Variety(labels, self.chords, space.most_sections)

    def _sensitivities(
        self, centre: np.ndarray, domains: list[np.ndarray], wanted: list[np.ndarray]
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """How each `wanted` option, changed alone, moves the checks that can fail; and those at `centre`.

        Joints of several braces are left to the tables: their limits are far from additive.
        """
        space, model, counts = self.space, self.space.model, list(map(len, domains))
        changed, measured = np.tile(centre, (sum(counts), 1)), np.concatenate(wanted)
        rows, variables = np.flatnonzero(measured), np.repeat(space.free, counts)
        changed[rows, variables[rows]] = np.concatenate(domains)[rows]
        ratios = np.minimum(self._verify(np.vstack([centre, changed]), every=True), _HOPELESS)
        tabled = [len(model.shapes) + i for i, joint in enumerate(model.joints) if len(joint.braces) > 1]
        ratios = np.delete(ratios, tabled, axis=1)
        use = np.split(ratios[1:] - ratios[0], np.cumsum(counts)[:-1])
        can_fail = ratios[0] + sum(part.max(0) for part in use) > 1 - _ADDITIVE
        return [part[:, can_fail] for part in use], ratios[0, can_fail]

    def _verify(self, designs: np.ndarray, *, every: bool = False) -> np.ndarray:
        """Give designs the exact check and keep the best. Unless `every`, only those that could be better."""
        if not every:
            designs = designs[price(self.costs, designs) < self.cutoff]
        new = {design.tobytes(): design for design in designs if design.tobytes() not in self._seen}
        if new:
            fresh = np.array(list(new.values()))
            self._keep(fresh, self.space.ratios(fresh))
        return np.array([self._seen[design.tobytes()] for design in designs])

    def _keep(self, designs: np.ndarray, ratios: np.ndarray) -> None:
        self._seen |= {design.tobytes(): row for design, row in zip(designs, ratios, strict=True)}
        costs, violations = price(self.costs, designs), self.space.violation(designs, ratios)
        for row in np.flatnonzero(costs < self.cutoff):
            found = Found(designs[row], float(costs[row]), float(violations[row]))
            if self.best is None or found.rank < self.best.rank:
                self.best = found
        if self.best is not None and self.best.violation == 0:
            self.cutoff = self.best.cost
