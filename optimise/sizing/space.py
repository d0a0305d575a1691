"""One variant as the search sees it: its variables, their costs, and the exact check."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optimise.checking.buckling import Buckling
from optimise.checking.check import Verdict
from optimise.sizing.effort import Effort, seconds_for
from optimise.truss.model import TrussModel
from optimise.truss.objectives import objectives_by_group
from steelwork.joints.geometry import gap_limits
from steelwork.joints.node import Brace, geometry_limits

# Designs × members × combinations in one call: the cost of a call against the size of the processor's cache.
_BATCH_ENTRIES = 20_000
# Where options must be thinned out, each thinner wall of the same outline makes one seem so much dearer.
_THICKER = 0.3


@dataclass(frozen=True)
class LinkedJoints:
    """Joints of one joint set that depend on the same variables."""

    joint_set: int
    rows: list[int]
    scope: tuple[int, ...]  # positions in `SearchSpace.free`
    slots: list[list[int]]  # for each row: the place in `scope` of each brace, then of its style or -1


class SearchSpace:
    """The chord groups come first in a design. `free` lists the other variables, along the span."""

    def __init__(self, model: TrussModel, effort: Effort | None = None) -> None:
        self.model, self.effort = model, effort or Effort()
        self.buckling = Buckling(model)
        self.checked = 0
        self.objectives = objectives_by_group(model)
        self.batch = max(1, _BATCH_ENTRIES // (len(model.shapes) * len(model.truss.combinations)))
        self.chords = range(model.variables.chord_groups)
        self.braces = range(model.variables.chord_groups, len(model.variables.groups))
        self.free = self._along_span()
        self.links = [] if model.members_only else self._links()
        self.most_sections = model.spec.optimise.max_sections or len(model.variables.groups)
        member, end = np.nonzero(model.ends.on_face & (not model.members_only))
        self.brace_landings = sorted(
            {
                (
                    int(model.variables.group_of[brace]),
                    *sorted(model.variables.group_of[model.joints.chord_members[:, joint]].tolist()),
                )
                for brace, joint in zip(member, model.ends.joint_of[member, end], strict=True)
            }
        )
        """Each brace group with the chord groups left and right of one of its ends."""
        self._gapped = self._always_gapped()
        self._weldable: dict[tuple[str, str, bool], np.ndarray] = {}
        self._outlines = np.unique(np.c_[model.offered.h, model.offered.b], axis=0, return_inverse=True)[1]

    def _always_gapped(self) -> set[tuple[int, int]]:
        """The chord and brace groups that meet in a joint whose gap the search sets."""
        model, group_of, found = self.model, self.model.variables.group_of, set()
        for joint_set in [] if model.members_only else model.joints.sets:
            left, right = group_of[model.joints.chord_members[:, joint_set.joints]]
            free = np.isnan(joint_set.gap) & (model.variables.style_of[joint_set.joints] < 0)
            rows = free & (left == right) & (len(joint_set.brace_ends) > 1)
            for braces in group_of[joint_set.brace_ends // 2]:
                found |= set(zip(left[rows].tolist(), braces[rows].tolist(), strict=True))
        return found

    def _along_span(self) -> list[int]:
        model = self.model
        middles = model.layout.points[model.layout.ends].real.mean(1)
        place = {group: middles[model.variables.groups[group].members].min() for group in self.braces}
        for joint, variable in zip(model.joints, model.variables.style_of.tolist(), strict=True):
            if variable >= 0:
                place[variable] = max(place[model.variables.group_of[member]] for member, _ in joint.braces)
        return sorted(place, key=lambda variable: (place[variable], variable))

    def _links(self) -> list[LinkedJoints]:
        model, position = self.model, {variable: i for i, variable in enumerate(self.free)}
        links: dict[tuple[int, tuple[int, ...]], LinkedJoints] = {}
        for number, joint_set in enumerate(model.joints.sets):
            variables = np.vstack(
                [
                    model.variables.group_of[joint_set.brace_ends // 2],
                    model.variables.style_of[joint_set.joints],
                ]
            )
            for row, some in enumerate(variables.T.tolist()):
                scope = tuple(sorted({position[variable] for variable in some if variable >= 0}))
                link = links.setdefault((number, scope), LinkedJoints(number, [], scope, []))
                link.rows.append(row)
                link.slots.append(
                    [scope.index(position[variable]) if variable >= 0 else -1 for variable in some]
                )
        return list(links.values())

    def costs(self, weights: dict[str, float]) -> np.ndarray:
        """(variables, sections): a weighted sum of the objectives. A gap is preferred to an overlap."""
        costs = np.zeros((len(self.model.variables.options), max(len(self.model.offered.names), 2)))
        by_group = sum(weight * self.objectives[name] for name, weight in weights.items())
        costs[: len(self.model.variables.groups), : len(self.model.offered.names)] = by_group
        costs[len(self.model.variables.groups) :, 1] = 1e-9 * np.min(by_group)
        return costs

    def weldable(self, chord_group: int, brace_group: int, *, spliced: bool = False) -> np.ndarray:
        """(chord sections, brace sections): which can be welded at all, in the shapes of two groups.

        A gap joint asks for wider braces, which counts unless the joint in question is `spliced`.
        """
        model = self.model
        chord, brace = (
            str(model.shapes[model.variables.groups[group].members[0]])
            for group in (chord_group, brace_group)
        )
        gapped = not spliced and (chord_group, brace_group) in self._gapped
        if (key := (chord, brace, gapped)) not in self._weldable:
            valid = model.offered.weldable(chord, brace)
            self._weldable[key] = valid & self._wide_enough(chord, brace) if gapped else valid
        return self._weldable[key]

    def _wide_enough(self, chord_shape: str, brace_shape: str) -> np.ndarray:
        """The limits on the width ratio of two like braces at their least gap."""
        chords, tubes = (self.model.offered.of_shape[shape] for shape in (chord_shape, brace_shape))
        _, first, inverse = np.unique(tubes.b, return_index=True, return_inverse=True)
        chord, brace = chords[:, None], Brace(tubes[first], self.model.brace_grade, 45.0)
        limits = geometry_limits(chord, [brace] * 2, [gap_limits(chord, [brace.section] * 2)[0]]).limits
        valid = np.ones((len(inverse), len(first)), bool)
        for name, ratio in limits.items():
            if name.startswith("width ratio"):
                valid &= ratio <= 1 + 1e-6
        return valid[:, inverse]

    def spread(self, options: np.ndarray, costs: np.ndarray, most: int) -> np.ndarray:
        """At most `most` of some sections in order of cost. A joint gains more by outline than by wall."""
        if len(options) <= most:
            return options
        outlines = self._outlines[options]
        thinner = np.tril(outlines[:, None] == outlines, -1).sum(1)
        order = np.argsort(costs[options] * (1 + _THICKER * thinner), kind="stable")
        return options[np.sort(thinned(order, most))]

    def weldable_options(self, design: np.ndarray) -> dict[int, np.ndarray]:
        """For each brace group, the options that can be welded to the chords of a design."""
        options = {brace: self.model.variables.options[brace] for brace in self.braces}
        for brace, left, right in self.brace_landings:
            chord = left if design[left] >= design[right] else right
            options[brace] = options[brace][self.weldable(chord, brace)[design[chord], options[brace]]]
        return options

    def _work_of(self, count: int, bound: str = "value") -> list[tuple[str, int]]:
        """The kinds of step, and their entries, that the analysis of so many designs counts as."""
        model = self.model
        if bound == "ideal":
            kind = "analysis"
        elif model.counts_moments:
            kind = "frame analysis" if model.is_frame else "analysis with moments"
        else:
            kind = "coupled analysis" if model.joint_matrices else "analysis"
        work = [(kind, count * len(model.shapes) * len(model.truss.combinations))]
        if model.lateral:
            solves = count * model.truss.ultimate * (1 + model.is_frame)
            work.append(("lateral analysis", solves * (3 * len(model.lateral.points)) ** 3))
        return work

    def seconds_to_check(self, count: int) -> float:
        """The nominal time of the exact check of so many designs."""
        return sum(seconds_for(*step) for step in self._work_of(count))

    def verdict(self, designs: np.ndarray, bound: str = "value") -> Verdict:
        for step in self._work_of(len(designs), bound):
            self.effort.charge(*step)
        self.checked += len(designs)
        return Verdict(self.buckling, designs, bound, quick=True)

    def verdicts(self, designs: np.ndarray) -> Iterator[Verdict]:
        """Any number of designs, in batches that stay in the processor's cache."""
        return (
            self.verdict(designs[start : start + self.batch]) for start in range(0, len(designs), self.batch)
        )

    def ratios(self, designs: np.ndarray) -> np.ndarray:
        """The exact check of any number of designs."""
        return np.vstack([verdict.ratios for verdict in self.verdicts(designs)])

    def variety(self, designs: np.ndarray) -> np.ndarray:
        """The number of different sections in each design, over the most allowed."""
        ordered = np.sort(designs[:, : len(self.model.variables.groups)], axis=1)
        return (1 + np.count_nonzero(np.diff(ordered), axis=1)) / self.most_sections

    def violation(self, designs: np.ndarray, ratios: np.ndarray) -> np.ndarray:
        """Zero for a feasible design; otherwise the worst excess, and a little for each other one."""
        excess = np.log(np.maximum(np.c_[ratios, self.variety(designs)], 1))
        return excess.max(1) + excess.mean(1)


def price(costs: np.ndarray, designs: np.ndarray) -> np.ndarray:
    """The cost of designs, or of their first variables."""
    return costs[np.arange(designs.shape[-1]), designs].sum(-1)


def thinned(options: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of some options in order of cost: the cheapest, and a spread of the others."""
    if len(options) <= most:
        return options
    head = 2 * most // 3
    spread = np.geomspace(head, len(options) - 1, most - head).round().astype(int)
    return options[np.union1d(np.arange(head), spread)]
