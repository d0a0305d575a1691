"""What a design chooses: a section for each group of members, and gap or overlap at some joints."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimise.truss.joints import Joint
from optimise.truss.layout import Layout
from optimise.truss.offered_sections import Group, group_members
from optimise.truss.spec import TrussFile
from optimise.truss.variants import ROLES, Truss, Variant
from steelwork.errors import InputError, did_you_mean


class DesignVariables:
    """The meaning of a design, which is a row of integers.

    It holds the section number of each group, chords first, then 0 (gap) or 1 (overlap) for each joint
    that may be either.
    """

    def __init__(
        self, truss: Truss, variant: Variant, layout: Layout, joints: Sequence[Joint], *, may_overlap: bool
    ) -> None:
        self.groups = _groups(truss, variant, layout)
        self.chord_groups = sum(group.role != "brace" for group in self.groups)
        self.group_of = np.empty(len(layout.ends), int)
        """The group of each member."""
        for number, group in enumerate(self.groups):
            self.group_of[group.members] = number
        self.options = [group.options for group in self.groups]
        """What each variable can take."""
        self.style_of = np.full(len(joints), -1)
        """The variable that chooses gap or overlap at each joint, or -1."""
        self._add_styles(truss.spec, joints, may_overlap)

    @property
    def first_design(self) -> np.ndarray:
        """The first option of every variable: the only design, if the file leaves nothing to choose."""
        return np.array([options[0] for options in self.options])

    def _add_styles(self, spec: TrussFile, joints: Sequence[Joint], may_overlap: bool) -> None:
        gapped = [joint.id for joint in joints if len(joint.braces) > 1 and not joint.separate]
        for name in spec.gaps:
            if name not in gapped:
                raise InputError(
                    f"gaps.{name}: no joint of that name has two braces{did_you_mean(name, gapped)}"
                )
        for number, joint in enumerate(joints):
            given = spec.gaps.get(joint.id)
            if given == "overlap" or (
                given is None and may_overlap and joint.id in gapped and not joint.flaw
            ):
                self.style_of[number] = len(self.options)
                self.options.append(np.array([1] if given else [0, 1]))


def _groups(truss: Truss, variant: Variant, layout: Layout) -> list[Group]:
    """The groups, each with its options of one shape: the variant's, if the group is offered it."""
    wanted = dict(zip(ROLES, (variant.top_shape, variant.bottom_shape, variant.brace_shape), strict=True))
    groups = []
    for group in group_members(truss.spec, layout, truss.offered):
        shapes = truss.offered.shapes[group.options]
        shape = wanted[group.role] if wanted[group.role] in shapes else shapes[0]
        groups.append(replace(group, options=group.options[shapes == shape]))
    return groups
