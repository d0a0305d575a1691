"""Which members are the top chord, the bottom chord and the braces."""

import re
from collections.abc import Sequence

import numpy as np

from optimise.exchange.from_saf.bars import SNAP
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.workbook import Row, plain

_LAYERS = {
    "top": re.compile("(top|upper)chords?"),
    "bottom": re.compile("(bottom|lower)chords?"),
    "brace": re.compile("(brace|diagonal|post|vertical|web|webmember)s?"),
}
_END_POST = 20.0  # degrees by which the last member of an outline is steeper than its neighbour, at least


def find_roles(rows: Sequence[Row], ends: np.ndarray, notes: Notes) -> list[str]:
    """By the layers if each one names a role, and else by the outline of the (m, 2) `ends`."""
    layers = [plain(row.text("Layer", "")) for row in rows]
    named = [next((role for role, words in _LAYERS.items() if words.fullmatch(one)), "") for one in layers]
    if all(named) and set(named) != {"brace"}:
        notes.assumed.add("The layers of the members tell the top chord, the bottom chord and the braces.")
        return named
    notes.assumed.add(
        "The highest members are the top chord, the lowest the bottom chord, and the others braces: "
        "look over the roles in truss.members."
    )
    types = np.array([plain(row.text("Type", "")) for row in rows])
    ends = np.take_along_axis(ends, ends.real.argsort(1), 1)
    vectors = ends[:, 1] - ends[:, 0]
    slopes, sloping = np.abs(np.angle(vectors, deg=True)), vectors.real > 2 * SNAP
    x = ends.real.mean(1)[:, None]
    over = sloping & (ends[:, 0].real <= x) & (x <= ends[:, 1].real)
    above = (x - ends[:, 0].real) * vectors.imag / np.where(sloping, vectors.real, 1) + ends[:, 0].imag
    above -= ends.imag.mean(1)[:, None]
    free = sloping & (types != "trussdiagonal")
    highest, lowest = free & ~(over & (above > SNAP)).any(1), free & ~(over & (above < -SNAP)).any(1)
    roles = np.full(len(rows), "brace", object)
    for role, outline in (("top", highest & ~lowest), ("bottom", lowest & ~highest)):
        chain = sorted(np.flatnonzero(outline).tolist(), key=lambda member: x[member, 0])
        roles[chain] = role
        for run in (chain, chain[::-1]):
            # An end post may be in several parts.
            post = next(
                (
                    i
                    for i, member in enumerate(run)
                    if abs(np.angle(vectors[member] / vectors[run[0]])) > 0.01
                ),
                0,
            )
            if post and slopes[run[0]] - slopes[run[post]] >= _END_POST and types[run[0]] != "trusschord":
                roles[run[:post]] = "brace"
    # An overhang is both the highest and the lowest member. It belongs to the chord that it continues.
    lone = set(np.flatnonzero(highest & lowest).tolist())
    while lone:
        chords = np.flatnonzero(roles != "brace").tolist()
        links = [
            (one, chord) for one in sorted(lone) for chord in chords if set(ends[one]) & set(ends[chord])
        ]
        one, chord = min(
            links,
            key=lambda pair: abs(np.angle(vectors[pair[0]] / vectors[pair[1]])),
            default=(min(lone), None),
        )
        roles[one] = "top" if chord is None else roles[chord]
        lone.remove(one)
    return list(roles)
