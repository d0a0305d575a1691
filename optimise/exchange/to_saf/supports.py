"""The supports and the lateral restraints, which SAF holds in one sheet."""

from math import inf

import numpy as np

from optimise.exchange import saf
from optimise.exchange.to_saf.frame import Frame, freedoms
from optimise.exchange.to_saf.workbook import Row
from optimise.truss.holds import CHORDS, Hold, find_holds
from optimise.truss.layout import Layout
from optimise.truss.restraint import Restraint
from optimise.wording import some
from steelwork.errors import InputError
from steelwork.units import METRE


def support_rows(frame: Frame) -> tuple[list[Row], list[str]]:
    """The rows, and sentences on what they assume or leave out."""
    model, layout = frame.design.model, frame.layout
    restraint, holds, notes = model.spec.restraint, model.holds, []
    chords = [role for role in CHORDS if (layout.roles == role).any()]
    if spaced := [role for role in chords if restraint.spacing(role) and not model.lateral]:
        lead = f"The file gives only a spacing for the restraints of the {' and '.join(spaced)} chord"
        try:
            places = {role: _spaced(restraint, layout, role) for role in spaced}
            holds = find_holds(restraint.model_copy(update=places), layout)
            notes.append(
                f"{lead}: supports named '{saf.ASSUMED}' hold it at that spacing from the first support, "
                "and at its ends. Move them to where they will be."
            )
        except InputError:
            notes.append(f"{lead}, which does not place them here: they are left out, so add them.")
    unstated = [role for role in chords if restraint.of(role) is None]
    if unstated:
        notes.append(
            f"The file states no restraints for the {' and '.join(unstated)} chord: as in the check, every "
            f"joint is held sideways, by a support named '{saf.ASSUMED}'. Remove those that will not exist."
        )
    if on_braces := [frame.nodes[hold.node] for hold in holds if hold.brace and hold.node is not None]:
        notes.append(f"The restraints on the ends of braces, at {some(on_braces)}, are left out.")
    if any(hold.twist and abs(layout.vectors[hold.member].imag) > 1 for hold in holds):
        notes.append("Twist is held about the X axis, and not about the axis of the sloping chord.")
    names = saf.Names()
    return [_row(frame, hold, names, hold.role in unstated + spaced) for hold in holds], notes


def _spaced(restraint: Restraint, layout: Layout, role: str) -> tuple[str | float, ...]:
    """The places that a spacing stands for. One that is shorter than the span also holds the chord's ends."""
    holds = find_holds(restraint.model_copy(update={"method": "eigenvalue"}), layout)
    nodes, counts = np.unique(layout.ends[layout.roles == role], return_counts=True)
    short = (restraint.spacing(role) or inf) < np.ptp(layout.support_lines) - 1
    ends = nodes[(counts == 1) & layout.is_held[nodes] & short].tolist()
    own = [hold for hold in holds if hold.role == role and not hold.is_support]
    places = (hold.point.real if hold.node is None else layout.node_ids[hold.node] for hold in own)
    return *places, *(layout.node_ids[node] for node in ends)


def _row(frame: Frame, hold: Hold, names: saf.Names, assumed: bool) -> Row:
    layout, node = frame.layout, hold.node
    along = up = 0.0
    if node is not None and hold.is_support:
        along, up = (
            layout.springs[node, i] or (inf if layout.held_freedoms[node, i] else 0.0) for i in (0, 1)
        )
    word = "Support" if hold.is_support else saf.ASSUMED if assumed else "Restraint"
    place = frame.members[hold.member] if node is None else frame.nodes[node]
    on_beam: Row = {
        "Member": place,
        "Coordinate system": "Global",
        "Origin": "From start",
        "Coordinate definition": "Absolute",
        "Position x [m]": METRE.show(abs(hold.point - layout.points[layout.ends[hold.member, 0]])),
    }
    return {
        "Name": names.new(f"{word} {place}"),
        "Type": "Custom",
        "Boundary condition": "On beam" if node is None else "In node",
        "Node": None if node is None else place,
        **(on_beam if node is None else dict.fromkeys(on_beam)),
        **freedoms((along, hold.lateral, up, hold.twist, 0.0, 0.0)),
    }
