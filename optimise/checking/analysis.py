"""Forces and deflections of a batch of designs, in N and mm.

Arrays are (combinations, designs, members) unless they say otherwise. Two models are solved. With
pinned braces and continuous chords, the frame gives the moments that are always checked: those from
loads between nodes and from eccentricity. With its joints it gives the deflection and the secondary
moments as well, and then these forces are the checked ones where EN 1993-1-8 5.1.5(3) does not apply.
"""

from functools import cached_property

import numpy as np

from optimise.checking.deflection import deflected_shape, unit_load_forces
from optimise.checking.lateral import Lateral
from optimise.checking.member_forces import Forces, cut_into_pieces, extreme_forces, force_diagrams
from optimise.checking.response import JointedFrames, Response, solve_on_springs, solve_pinned
from optimise.checking.self_weight import self_weight, with_self_weight
from optimise.checking.stability import NEGLIGIBLE_SWAY, inverse_critical_factor
from optimise.checking.structure import Structure
from optimise.truss.loads import Loads

LEAST_SLENDERNESS = 6.0  # system length over depth, EN 1993-1-8 5.1.5(3)


class Analysis:
    """Which frame answers which question: `checked` for strength, `service` for deflection."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.model = structure, structure.model
        model, layout = self.model, self.model.layout
        depth = model.offered.h[structure.sections]
        self.stockiness = LEAST_SLENDERNESS * depth / layout.bay_lengths * ~layout.overhangs
        self.counts_moments = model.counts_moments | (self.stockiness > 1).any(1)
        """(b,): whether secondary moments are checked."""
        if structure.is_ideal:
            self.counts_moments = np.full(len(structure.designs), model.is_frame)
        self.weight = self_weight(structure)
        self._loading = with_self_weight(structure, self.weight, model.loads)
        needs_joints = model.is_frame and not model.ends.pinned[layout.is_brace].all()
        self._first = (solve_on_springs if needs_joints else solve_pinned)(structure, self._loading)
        self.jointed = JointedFrames(structure)

        ultimate = slice(model.truss.ultimate)
        if self.counts_moments.any():
            self.checked = self.with_springs.where(self.counts_moments, self._first).only(ultimate)
        else:
            self.checked = self._first.only(ultimate)
        self.forces = self.internal_forces(self.checked)

    @cached_property
    def service(self) -> Response:
        """The frames with the stiffness of their joints, under the characteristic combinations."""
        characteristic = slice(self.model.truss.ultimate, None)
        if self.counts_moments.any():
            return self.with_springs.only(characteristic)
        return self._with_springs(characteristic)

    @cached_property
    def with_springs(self) -> Response:
        """The frames with the stiffness of their joints, under every combination."""
        return self._with_springs(slice(None))

    def _with_springs(self, combinations: slice) -> Response:
        model, structure = self.model, self.structure
        if model.ends.sprung.any():
            return self.jointed.until_settled(
                self._loading.only(combinations), self._first.only(combinations)
            )
        solved = model.is_frame or model.spec.truss.joints != "rigid"
        response = self._first if solved else solve_on_springs(structure, self._loading)
        return response if combinations == slice(None) else response.only(combinations)

    def reactions(self, loads: Loads) -> np.ndarray:
        """(c, b, 3n) for other loads, on the frame whose forces are checked, with unstressed joints."""
        loading = with_self_weight(self.structure, self.weight, loads)
        stiff = self.jointed.solve(loading)
        if self.counts_moments.all():  # with pins it may be a mechanism
            return stiff.reactions
        return stiff.where(self.counts_moments, solve_pinned(self.structure, loading)).reactions

    def internal_forces(self, response: Response) -> Forces:
        """The extremes along each member."""
        return extreme_forces(
            self.structure, cut_into_pieces(self.structure, self.weight, response), response
        )

    def diagrams(self, response: Response) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """N, V and M at the stations: (stations, c, b, m)."""
        return force_diagrams(self.structure, cut_into_pieces(self.structure, self.weight, response))

    @cached_property
    def swaying(self) -> Response:
        """The frames whose stability is judged, with each brace on springs of its own.

        A triangulated truss is taken with pinned braces, which is on the safe side.
        """
        structure, can_sway = self.structure, self.model.can_sway
        if not structure.is_coupled:
            return self.with_springs if can_sway else self._first
        loading = self._loading.only(slice(self.model.truss.ultimate))
        n = structure.chord_stress(self.checked.forces) if can_sway else None
        return solve_on_springs(structure, loading, n, pinned=not can_sway)

    def _sway(self, above: float | None) -> np.ndarray:
        return inverse_critical_factor(self.model, self.swaying, above)

    @cached_property
    def sway(self) -> np.ndarray:
        """1/α_cr, (c, b), for buckling in which the nodes move; zero where a truss may ignore it."""
        if self.model.can_sway:
            return self._sway(None)
        return np.zeros(self.forces.N.shape[:2]) if self.structure.is_ideal else self._sway(NEGLIGIBLE_SWAY)

    @cached_property
    def exact_sway(self) -> np.ndarray:
        """The same, however small."""
        return self.sway if self.model.can_sway else np.where(self.sway > 0, self.sway, self._sway(None))

    @cached_property
    def lateral(self) -> Lateral | None:
        """Buckling out of the plane, if the file asks for its eigenvalues."""
        return None if self.model.lateral is None else Lateral(self.structure, self.forces)

    @cached_property
    def deflected(self) -> np.ndarray:
        """Displacements x + iy under the characteristic combinations: (c, b, m, stations)."""
        return deflected_shape(self.structure, self.weight, self.service)

    @cached_property
    def deflection(self) -> np.ndarray:
        """The largest vertical displacement of the chords, up or down: (c, b)."""
        return np.abs(self.deflected.imag[:, :, ~self.model.layout.is_brace]).max((2, 3))

    @cached_property
    def virtual_work(self) -> tuple[np.ndarray, np.ndarray]:
        """(b, m, 3) twice: the forces at the largest deflection, and for a unit load where that is."""
        worst = self.deflection.argmax(0), np.arange(len(self.structure.designs))
        return self.service.forces[worst], unit_load_forces(self.jointed, self.service.displacements[worst])
