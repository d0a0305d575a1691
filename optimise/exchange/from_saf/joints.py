"""The joints: hinges become the model of the joints, and eccentricities become gaps."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from optimise.checking.joint_geometry import gap_lines
from optimise.checking.structure import Structure
from optimise.exchange import saf
from optimise.exchange.from_saf.bars import SNAP
from optimise.exchange.from_saf.frame import Frame
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.plane import TOLERANCE
from optimise.exchange.from_saf.workbook import Book, plain
from optimise.truss.joints import End, Joint, outwards

_STATES = ("Rigid", "Free", "Flexible")


def brace_ends(book: Book, frame: Frame, notes: Notes) -> set[str]:
    """How the ends of the braces turn in the plane: some of Rigid, Free and Flexible."""
    bars, turning = frame.bars, dict[tuple[str, str | None], str]()
    for row in book.rows(saf.HINGES):
        segments, where = bars.of(row, "Member"), row.choice("Position", "Begin", "End", "Both")
        if "Free" in (row.choice(freedom, *_STATES) for freedom in ("ux", "uy", "uz")):
            raise row.error("it lets its member slide, and the joints here are welded")
        for segment, point in ((segments[0], segments[0].start), (segments[-1], segments[-1].end))[
            where == "End" : 2 - (where == "Begin")
        ]:
            state = row.choice("fiz" if bars.normal_axis(segment) == 2 else "fiy", *_STATES)
            turning[segment.row.name, frame.node_at(point)] = state
            notes.left_out.add(
                "The springs and releases of the hinges: the joints are welded, and have their own stiffness."
            )
    meeting = Counter((node, one.role) for one in frame.pieces for node in one.nodes)
    states = set()
    for one in frame.pieces:
        bar = one.segment.row
        for node in one.nodes:
            state = turning.get((bar.name, node), "Rigid")
            state = "Free" if plain(bar.text("Behaviour in analysis", "")) == "axialforceonly" else state
            if one.role == "brace":
                states.add(state)
            elif state != "Rigid" and meeting[node, one.role] > 1:
                notes.left_out.add(
                    "The hinges in the chords at {}: the chords must be continuous there.", node
                )
    return states


def refuse_eccentric_chords(frame: Frame) -> None:
    for one in frame.pieces:
        if one.role != "brace" and max(map(abs, one.offsets)) > SNAP:
            raise one.segment.row.error("it is a chord that lies off its nodes; put the nodes on its axis")


def gaps(frame: Frame, structure: Structure, notes: Notes) -> dict[str, float]:
    """The gaps that give the model's eccentricities, for the joints where the usual gaps would not."""
    model, found = structure.model, {}
    eccentric = {
        (member, side)
        for member, one in enumerate(frame.pieces)
        for side, offset in enumerate(one.offsets)
        if abs(offset) > SNAP / 10
    }
    for joint_set, placed in zip(model.joints.sets, structure.joint_geometry, strict=True):
        lines = gap_lines(placed.chord, placed.braces, joint_set) if placed.gaps else []
        for column, joint in enumerate(model.joints[number] for number in joint_set.joints if lines):
            usual = float(placed.eccentricity[0, column])
            if eccentric.isdisjoint(joint.braces):
                if abs(usual) > SNAP:
                    notes.assumed.add(
                        "Braces that meet in their node in the model are moved to leave a gap that the code "
                        "allows, and must be built so; give other gaps in [gaps]. The eccentricities are {}.",
                        f"{usual:.0f} mm at {joint.id}",
                    )
                continue
            each = [_eccentricity(frame, structure, joint, pair) for pair in pairwise(joint.braces)]
            if np.ptp(each) > TOLERANCE:
                row = frame.pieces[joint.braces[0][0]].segment.row
                raise row.error(f"the axes of the three braces at {joint.id} must meet in one point")
            eccentric.difference_update(joint.braces)
            if abs(each[0] - usual) > SNAP / 2:
                found[joint.id] = round(
                    min(float((each[0] - shut[0, column]) / slope[0, column]) for shut, slope in lines), 1
                )
                notes.assumed.add("The gaps at {} follow from the model's eccentricities.", joint.id)
    for member, side in sorted(eccentric):
        one = frame.pieces[member]
        if abs(one.offsets[side]) > SNAP:
            raise one.segment.row.error(
                f"it is eccentric at {one.nodes[side]}, and here only the braces of a K, N or KT joint can be"
            )
    return found


def _eccentricity(frame: Frame, structure: Structure, joint: Joint, pair: Sequence[End]) -> float:
    """How far beyond the chord's axis the axes of two braces meet."""
    directions = [outwards(structure.model.layout, end) for end in pair]
    first, second = (frame.pieces[member].offsets[side] for member, side in pair)
    meeting = (
        first + directions[0] * ((second - first) / directions[1]).imag / (directions[0] / directions[1]).imag
    )
    return float(-(meeting / joint.normal).real)
