"""The joints as SAF can hold them: an eccentricity and uncoupled springs at each end of a brace.

The brace runs from node to node, so its hinge lies at the chord's axis and not at its face.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from optimise.checking.deflection import deflected_shape
from optimise.checking.lateral_springs import lateral_springs
from optimise.checking.response import Response
from optimise.checking.self_weight import self_weight, with_self_weight
from optimise.exchange.design import Design
from steelwork.frame import bars, basic_stiffness
from steelwork.units import KN_PER_MM, KNM_PER_RAD


@dataclass(frozen=True)
class Hinges:
    """Arrays over the (m, 2) member ends, in N and mm. A stiffness of 0 is free, and infinity rigid."""

    offsets: np.ndarray  # from the node to the member's axis, to the left of the member's direction
    axial: np.ndarray
    in_plane: np.ndarray
    out_of_plane: np.ndarray


def hinges(design: Design) -> Hinges:
    """The springs are those that the result lists for each brace, with the chord unstressed."""
    model, layout = design.model, design.model.layout
    axial, in_plane = np.full(layout.ends.shape, np.inf), model.ends.plain_springs.copy()
    for joint, record in zip(model.joints, design.result["joints"], strict=True):
        listed = {end["brace"]: end for end in record["ends"]}
        for member, side in joint.braces:
            if model.ends.sprung[member, side]:
                end = listed[layout.member_ids[member]]
                in_plane[member, side] = KNM_PER_RAD.read(end["S_ini"] or 0.0)
                axial[member, side] = KN_PER_MM.read(end["C_ini"] or np.inf)
    out_of_plane = np.where(
        layout.is_brace[:, None], lateral_springs(design.structure, cautious=False)[0], in_plane
    )
    # Where only pins meet, one member holds the node's rotation: it takes no moment, and solvers need it.
    for meeting in layout.meeting:
        if not any(in_plane[end] for end in meeting):
            in_plane[meeting[0]] = out_of_plane[meeting[0]] = np.inf
    along = (layout.vectors / layout.lengths)[:, None]
    return Hinges(
        np.round((design.structure.bars.arms[0] / along).imag, 6) + 0.0, axial, in_plane, out_of_plane
    )


def deflection_on(design: Design, joints: Hinges) -> float:
    """The largest deflection of the chords on these hinges, with members that do not deform in shear."""
    model, layout, frame = design.model, design.model.layout, copy(design.structure)
    frame.bars = bars(layout.vectors, 1j * (layout.vectors / layout.lengths)[:, None] * joints.offsets[None])
    frame.GA = np.inf
    springs = np.where(model.ends.pinned, 0.0, joints.in_plane)
    k = basic_stiffness(frame.bars.length, frame.EA, frame.EI, springs, (1 / joints.axial).sum(1))
    weight = self_weight(frame)
    loading = with_self_weight(frame, weight, model.loads.only(slice(model.truss.ultimate, None)))
    solved = model.frame.solve(frame.bars, k, loading)
    forces, moved, reactions = (
        np.moveaxis(part, -1, 0) for part in (solved.forces, solved.displacements, solved.reactions)
    )
    response = Response(forces, moved, reactions)
    return float(np.abs(deflected_shape(frame, weight, response).imag[:, :, ~layout.is_brace]).max())
