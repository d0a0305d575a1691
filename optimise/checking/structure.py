"""A batch of designs as frames: their sections, joints, bars and springs, before any load."""

import numpy as np

from optimise.checking.joint_geometry import place_braces, rigid_arms
from optimise.checking.springs import Springs, chord_stress
from optimise.truss.joint_index import JointSet
from optimise.truss.model import TrussModel
from steelwork.frame import bars
from steelwork.grades import E, G
from steelwork.sections import Section


class Structure:
    """The designs (b, variables) of one model, with the joint stiffness at its `bound`.

    That is "value", "lower" or "upper"; or "ideal", for a first estimate with concentric joints that
    are stiff and yet cause no secondary moments.
    """

    def __init__(self, model: TrussModel, designs: np.ndarray, bound: str = "value") -> None:
        self.model, self.designs, self.is_ideal = model, designs, bound == "ideal"
        self.bound, self.is_coupled = bound, bool(model.joint_matrices) and not self.is_ideal
        self.sections = designs[:, model.variables.group_of]
        """(b, m) section numbers. They rise with the area."""
        self.chords = self.sections[:, model.joints.chord_members].max(1)
        """(b, joints): where a chord changes section, the heavier runs through the joint."""
        overlap = (designs[:, model.variables.style_of] == 1) & (model.variables.style_of >= 0)
        self.joint_geometry = [
            place_braces(
                model,
                joint_set,
                self.chords[:, joint_set.joints],
                self.braces_of(joint_set),
                overlap[:, joint_set.joints],
            )
            for joint_set in model.joints.sets
        ]
        self.eccentricities = np.zeros(self.chords.shape)
        for joint_set, geometry in zip(model.joints.sets, self.joint_geometry, strict=True):
            self.eccentricities[:, joint_set.joints] = geometry.eccentricity * (not self.is_ideal)
        arms, self.crowding = rigid_arms(model, self.chords, self.eccentricities)
        self.bars = bars(model.layout.vectors, arms)
        self.EA, self.EI = E * model.offered.A[self.sections], E * model.offered.Iy[self.sections]
        self.GA = G * model.offered.A_shear[self.sections] if self.is_coupled else np.inf
        """Members deform in shear only where the joints have their matrices, which take that for granted."""
        self.end_chords = self.chords[:, model.ends.joint_of] if model.joints else np.zeros(arms.shape, int)
        """(b, m, 2): the section number of the chord under each member end."""
        self.springs = Springs(model, slice(None), self.sections, self.end_chords, bound)

    def section(self, member: int) -> Section:
        """A member's section in the first design."""
        return self.model.offered.of_shape[str(self.model.shapes[member])][self.sections[0, member]]

    def braces_of(self, joint_set: JointSet) -> list[np.ndarray]:
        """The (b, j) section numbers of each brace of some joints."""
        return [self.sections[:, ends // 2] for ends in joint_set.brace_ends]

    def chord_stress(self, forces: np.ndarray) -> np.ndarray:
        """(c, b, m, 2): the stress ratio of the chord under each member end, for some basic forces."""
        return chord_stress(self.model, self.chords, forces[..., 0])
