"""The checks of members and joints in other sections, under the forces of one analysed design."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optimise.checking.buckling import Surroundings
from optimise.checking.check import JointActions, MemberActions, Verdict, all_joint_checks, check_members
from optimise.checking.corners import check_corners
from optimise.checking.joint_geometry import place_braces
from optimise.checking.member_forces import Forces
from optimise.checking.springs import Springs
from optimise.sizing.effort import Effort
from optimise.sizing.lateral_estimates import attraction, lengths_in
from optimise.truss.joints import outwards
from steelwork.checks import FAILED
from steelwork.frame import basic_flexibility
from steelwork.grades import E

# Practical settings; the docstring of this package says what guards them.

# What virtual work may miss of the deflection ratio: a share of the chords' own bending, a little in any
# truss, and more in a frame. Too low drops designs that just meet the limit; too high checks more that do
# not.
_BENDING_DOUBT = 0.25
_LEAST_DOUBT = 0.002
_FRAME_DOUBT = 0.02
# The same in a frame that sags too far, as a share of its excess.
_FAR_DOUBT = 0.5
# Choices of chords in one array. It changes no result.
_CORNERS_AT_ONCE = 4000
_SLIP_DOUBT = 0.15  # of what the braces' slip adds, which their neighbours and the gaps change too


class FixedForces:
    """The forces of one row of a verdict, under the combinations that govern anything in it."""

    def __init__(self, effort: Effort, verdict: Verdict, row: int = 0, bound: str = "value") -> None:
        self._effort, self._ease = effort, 1.0
        self.verdict, self.row, self.bound, self.model = verdict, row, bound, verdict.model
        self.design = verdict.structure.designs[row]
        self._sections = verdict.structure.sections[row]
        self._secondary = verdict.analysis.counts_moments[row] and not self.model.is_frame
        N = verdict.analysis.forces.N[:, row]
        # The most loaded way round for each member, in each sense in which it is loaded at all
        governing = [verdict.members[:, row].argmax(0), N.argmin(0)[N.min(0) < 0], N.argmax(0)[N.max(0) > 0]]
        if lateral := verdict.analysis.lateral:
            governing.append(lateral.holding.M_z[:, row].argmax(0))
        self._at = np.unique(np.concatenate(governing)), row
        self.relief = np.ones(len(N))
        """For each combination, a factor on the forces from holding the chords sideways."""

    def eased(self, share: float) -> "FixedForces":
        """The same, with only a share of the forces on the joints."""
        other = FixedForces(self._effort, self.verdict, self.row, self.bound)
        other._ease = share
        return other

    def _pairs(self, groups: Sequence[int], options: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Each member of some groups with each of its group's options, as two flat arrays."""
        pairs = [
            (self.model.variables.groups[group].members, some)
            for group, some in zip(groups, options, strict=True)
        ]
        members = np.concatenate([np.repeat(members, len(some)) for members, some in pairs])
        return members, np.concatenate([np.tile(some, len(members)) for members, some in pairs])

    def _by_group(
        self, values: np.ndarray, groups: Sequence[int], options: Sequence[np.ndarray]
    ) -> list[np.ndarray]:
        """Values of `_pairs`, as (members, options) for each group."""
        shapes = [
            (len(self.model.variables.groups[g].members), len(some))
            for g, some in zip(groups, options, strict=True)
        ]
        parts = np.split(values, np.cumsum([rows * columns for rows, columns in shapes])[:-1])
        return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]

    def _springs(self, members: np.ndarray, sections: np.ndarray) -> Springs:
        return Springs(
            self.model, members, sections, self.verdict.structure.end_chords[self.row][members], self.bound
        )

    def members(self, groups: Sequence[int], options: Sequence[np.ndarray]) -> list[np.ndarray]:
        """For each of some groups, the utilisation in each of its `options`."""
        members, sections = self._pairs(groups, options)
        self._effort.charge("members", len(members) * len(self._at[0]))
        ratios = np.empty(len(members))
        for shape in self.model.by_shape:
            if (mine := self.model.shapes[members] == shape).any():
                ratios[mine] = self._members(shape, members[mine], sections[mine])
        return [part.max(0) for part in self._by_group(ratios, groups, options)]

    def _members(self, shape: str, members: np.ndarray, sections: np.ndarray) -> np.ndarray:
        model, verdict, at = self.model, self.verdict, self._at
        around, actions = verdict.surroundings, verdict.member_actions
        chords = around.chords[self.row][members]
        if self.bound == "ideal":  # on the widest chord, which favours any brace
            chords = np.full_like(chords, model.offered.b.argmax())
        springs = self._springs(members, sections).rotational(verdict.stress[at][:, members])
        around = Surroundings(
            around.N[at][:, members], chords, around.restraint[at][:, members], around.sway[at]
        )
        in_plane, out = verdict.buckling.lengths(members, sections, springs, around)
        holding = None
        if lateral := verdict.analysis.lateral:
            out = np.where(model.layout.is_brace[members], out, lengths_in(lateral, at, members, sections))
            if self.bound != "ideal":
                scale = attraction(lateral, self.row, members, sections).mean(1) * self.relief[at[0], None]
                holding = (
                    lateral.holding.M_z[at][:, members] * scale,
                    lateral.holding.T[at][:, members] * scale,
                )
        N, V, M, Cm = (array[at][:, members] for array in actions[:4])
        if self._secondary:
            M = M * np.where(model.layout.is_brace[members], self._attraction(members, sections).min(1), 1.0)
        elif not model.is_frame:  # a pinned brace is bent by its own weight alone
            heavier = model.offered.mass[sections] / model.offered.mass[self._sections[members]]
            M = M * np.where(model.layout.is_brace[members], heavier, 1.0)
        checks = check_members(
            verdict.buckling, shape, members, sections, MemberActions(N, V, M, Cm, in_plane, out, holding)
        )
        return np.where(checks.valid, checks.utilisation, FAILED).max(0)

    def _attraction(self, members: np.ndarray, sections: np.ndarray) -> np.ndarray:
        """(k, 2): how the secondary moments of braces change with their section.

        They come from imposed rotations, and so fall with the brace's stiffness. They rise more slowly,
        as the chord gives way, and that is left to the exact check.
        """

        def flexibility(tubes: np.ndarray) -> np.ndarray:
            springs = self._springs(members, tubes).rotational(np.zeros((len(members), 2)))
            bending = self.model.layout.lengths[members] / (4 * E * self.model.offered.Iy[tubes])
            return bending[:, None] + 1 / np.maximum(springs, 1.0)

        ratio = flexibility(self._sections[members]) / flexibility(sections)
        return np.minimum(ratio, ratio**0.5)

    def sags(self, groups: Sequence[int], options: Sequence[np.ndarray]) -> list[np.ndarray]:
        """For some groups, how each of their `options` changes the deflection ratio, by virtual work."""
        members, sections = self._pairs(groups, options)
        self._effort.charge("members", len(members), 2)
        before = self._sections[members]
        change = self._work(members, sections) - self._work(members, before)
        group, local = self._local_sag
        stiffening = self.model.offered.Iy[before] / self.model.offered.Iy[sections] - 1
        change += (
            (self.model.variables.group_of[members] == group)
            * stiffening
            * local
            / len(self.model.variables.groups[group].members)
        )
        return [
            part.sum(0) / (self.model.allowed_deflection * self.model.limits.target_utilisation)
            for part in self._by_group(change, groups, options)
        ]

    @cached_property
    def _local_sag(self) -> tuple[int, float]:
        """The chord group that deflects most, and what its bending adds to the virtual work."""
        model, analysis = self.model, self.verdict.analysis
        sags = np.abs(analysis.deflected[:, self.row].imag).max((0, 2)) * ~model.layout.is_brace
        work = self._work(np.arange(len(sags)), self._sections).sum()
        return model.variables.group_of[sags.argmax()], max(sags.max() - work, 0.0)

    @property
    def sag_doubt(self) -> float:
        """How much other braces could lower the deflection ratio beyond what `sags` says.

        Their eccentricity and stiffness act on the bending of the chords. In a frame, a stiffer post also
        takes moment from the others, and the more so, the further the frame is from its limit.
        """
        excess = max(float(self.verdict.whole["deflection"][self.row]) - 1, 0.0) * (self.bound != "ideal")
        return (
            _LEAST_DOUBT
            + _BENDING_DOUBT * self._local_sag[1] / self.model.allowed_deflection
            + (_FRAME_DOUBT + _FAR_DOUBT * excess) * self.model.is_frame
            + _SLIP_DOUBT * self._slipping[1] / self.model.allowed_deflection
        )

    @cached_property
    def _slipping(self) -> tuple[float, float]:
        """The share of their slip as lone braces that the braces really have, and the deflection it adds."""
        structure, analysis = self.verdict.structure, self.verdict.analysis
        if not structure.is_coupled:
            return 0.0, 0.0
        real, virtual = (forces[self.row] for forces in analysis.virtual_work)
        lone = (real * virtual)[:, 0] @ structure.springs.slip(np.zeros(structure.end_chords.shape))[self.row]
        if self.model.is_frame or lone <= 0:
            return 1.0, 0.0
        bars = basic_flexibility(structure.bars.length, structure.EA, structure.EI, structure.GA)[self.row]
        at_nodes = np.abs(analysis.service.displacements[:, self.row, 1::3]).max()
        share = float(np.clip((at_nodes - np.einsum("mi,mij,mj", real, bars, virtual)) / lone, 0, 1))
        return share, share * lone

    def _work(self, members: np.ndarray, sections: np.ndarray) -> np.ndarray:
        analysis, offered = self.verdict.analysis, self.model.offered
        (N, M1, M2), (n, m1, m2) = (forces[self.row, members].T for forces in analysis.virtual_work)
        length, springs = analysis.structure.bars.length[self.row, members], self._springs(members, sections)
        unstressed = np.zeros((len(members), 2))
        stretching = (
            N * n * (length / (E * offered.A[sections]) + self._slipping[0] * springs.slip(unstressed))
        )
        if not self.model.is_frame:  # its moments are an effect of the deflection, not a cause
            return stretching
        turning = np.c_[M1 * m1, M2 * m2] / np.maximum(springs.rotational(unstressed), 1.0)
        bending = (2 * M1 * m1 - M1 * m2 - M2 * m1 + 2 * M2 * m2) * length / (6 * E * offered.Iy[sections])
        return stretching + bending + turning.sum(1)

    @cached_property
    def _joint_actions(self) -> list[tuple[JointActions, np.ndarray]]:
        """For each joint set: its forces, and how the chord's moments change with the eccentricity."""
        model, found = self.model, []
        for joint_set in model.joints.sets:
            on = self.verdict.joint_actions(joint_set)
            relief = self.relief[:, None, None, None]
            M_op = None if on.M_op is None or self.bound == "ideal" else (relief * on.M_op)[self._at]
            N, M, through = (self._ease * part[self._at] for part in (on.N, on.M, on.through))
            on = JointActions(N, M, through, M_op)
            rates = np.zeros(on.M.shape)
            if len(joint_set.brace_ends) > 1:
                along = np.array(
                    [
                        [outwards(model.layout, divmod(end, 2)) for end in ends]
                        for ends in joint_set.brace_ends.tolist()
                    ]
                )
                twist = -(on.N[:, 2:] * (along * model.joints.normals[joint_set.joints].conj()).imag).sum(
                    1, keepdims=True
                )
                present = joint_set.chord_ends < model.layout.ends.size
                rates[:, :2] = twist * (present / present.sum(0) * [[1], [-1]])
            found.append((on, rates))
        return found

    def corners(self, chords: np.ndarray) -> np.ndarray:
        """The utilisation of the eaves and knees for each choice of chords, (n, chord groups)."""
        model, ratios = self.model, np.zeros(len(chords))
        forces = Forces(*(array[self._at][:, None] for array in vars(self.verdict.analysis.forces).values()))
        for corners in [] if model.members_only or not len(chords) else model.joints.corners:
            groups = np.unique(model.variables.group_of[corners.members])
            _, first, inverse = np.unique(chords[:, groups], axis=0, return_index=True, return_inverse=True)
            parts = np.array_split(chords[first], 1 + len(first) // _CORNERS_AT_ONCE)
            checks = (check_corners(model, corners, part, forces) for part in parts)
            found = [np.where(one.valid, one.utilisation, FAILED).max((0, 2)) for one in checks]
            ratios = np.maximum(ratios, np.concatenate(found)[inverse])
        return ratios

    def joints(
        self,
        number: int,
        rows: np.ndarray,
        braces: Sequence[np.ndarray],
        overlap: np.ndarray,
        chord: np.ndarray | None = None,
    ) -> np.ndarray:
        """The utilisation of some `rows` of a joint set with these braces, on its own chords or others."""
        model, analysis = self.model, self.verdict.analysis
        self._effort.charge("joints", len(rows) * len(braces) * len(self._at[0]))
        joint_set = model.joints.sets[number].at(rows)
        chord = analysis.structure.chords[self.row, joint_set.joints] if chord is None else chord
        geometry = place_braces(model, joint_set, chord, braces, overlap)
        on, rates = self._joint_actions[number]
        shift = geometry.eccentricity - analysis.structure.eccentricities[self.row, joint_set.joints]
        M_op = None if on.M_op is None else on.M_op[..., rows]
        if M_op is not None and (lateral := analysis.lateral):
            for slot, ends in enumerate(joint_set.brace_ends):
                M_op[:, slot] *= attraction(lateral, self.row, ends // 2, braces[slot])[
                    np.arange(len(ends)), ends % 2
                ]
        on = JointActions(
            on.N[..., rows], on.M[..., rows] + rates[..., rows] * shift, on.through[..., rows], M_op
        )
        for slot, ends in enumerate(joint_set.brace_ends if self._secondary else ()):
            on.M[:, 2 + slot] *= self._attraction(ends // 2, braces[slot])[np.arange(len(ends)), ends % 2]
        checks = all_joint_checks(model, joint_set, chord, braces, geometry, on)
        return np.max([np.where(one.valid, one.utilisation, FAILED).max(0) for one in checks], axis=0)
