"""The nodes and members of a truss file, from the segments of a SAF model."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from optimise.exchange import saf
from optimise.exchange.from_saf.bars import SNAP, Bars, Segment
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.plane import TOLERANCE
from optimise.exchange.from_saf.roles import find_roles
from optimise.exchange.from_saf.workbook import Row
from optimise.truss.keys import MAX_MEMBERS
from steelwork.errors import InputError


@dataclass(frozen=True)
class Piece:
    """A member of the truss file, between two of its nodes."""

    segment: Segment
    nodes: tuple[str, str]
    offsets: tuple[complex, complex]
    role: str = ""
    id: str = ""


class Frame:
    """The `points` of the nodes by their ids, and the `pieces`, which end at every joint and bearing."""

    def __init__(self, bars: Bars, bearings: Mapping[str, complex], notes: Notes) -> None:
        self.bars, self._notes = bars, notes
        self.points: dict[str, complex] = {}
        self._names = saf.Names()
        inner = {name: row.parts("Internal nodes", "") for name, row in bars.rows.items()}
        counts = Counter(node for nodes in inner.values() for node in nodes)
        shared = {
            node: bars.node(node, bars.rows[name])
            for name in inner
            for node in inner[name]
            if counts[node] > 1
        }
        for name, point in (bars.points | shared).items():
            if (same := self.node_at(point)) is None:
                self._add(name, point)
            else:
                notes.assumed.add("Nodes at the same place are one node: {}.", f"{name} with {same}")
        for name, point in bearings.items():
            if self.node_at(point) is None:
                self._add(name, point)
        pieces = [
            one
            for name, some in bars.segments.items()
            for each in some
            for one in self._split(each, inner[name])
        ]
        if len(pieces) > MAX_MEMBERS:
            raise InputError(
                f"the members have {len(pieces)} parts between nodes, and the limit is {MAX_MEMBERS}"
            )
        self._refuse_crossings(pieces)
        roles = find_roles([one.segment.row for one in pieces], self.ends(pieces), notes)
        pieces = [replace(one, role=role) for one, role in zip(pieces, roles, strict=True)]
        self.pieces = self._with_ids(self._joined(pieces, {self.node_at(at) for at in bearings.values()}))
        used = {node for one in self.pieces for node in one.nodes}
        self.points = {name: at for name, at in self.points.items() if name in used}
        self._ends = self.ends(self.pieces)

    def _add(self, name: str, point: complex) -> None:
        if len(self.points) >= MAX_MEMBERS:
            raise InputError(f"more than the limit of {MAX_MEMBERS} nodes")
        self.points[own := self._names.new(name)] = point
        if own != name:
            self._notes.assumed.add("Nodes are renamed: {}.", f"'{name}' is '{own}'")

    def ends(self, pieces: list[Piece]) -> np.ndarray:
        return np.array([[self.points[node] for node in one.nodes] for one in pieces])

    def node_at(self, point: complex) -> str | None:
        return next((name for name, at in self.points.items() if abs(at - point) <= SNAP), None)

    def _split(self, segment: Segment, inner: list[str]) -> list[Piece]:
        names, length = list(self.points), segment.length
        local = (
            (np.array(list(self.points.values())) - segment.start) / (segment.end - segment.start) * length
        )
        within = (
            (np.abs(local.imag) <= TOLERANCE) & (local.real > 2 * SNAP) & (local.real < length - 2 * SNAP)
        )
        between = sorted((float(local[i].real), names[i]) for i in np.flatnonzero(within))
        if unlisted := [node for _, node in between if node not in inner and node in self.bars.points]:
            self._notes.assumed.add(
                "A node that lies on a member is joined to it, though the model does not say so: {}.",
                *(f"{node} on {segment.row.name}" for node in unlisted),
            )
        marks = [
            (0.0, self.node_at(segment.start) or ""),
            *between,
            (length, self.node_at(segment.end) or ""),
        ]
        first, last = segment.offsets
        return [
            Piece(
                segment,
                (start, end),
                (first + (last - first) * a / length, first + (last - first) * b / length),
            )
            for (a, start), (b, end) in pairwise(marks)
        ]

    def _refuse_crossings(self, pieces: list[Piece]) -> None:
        ends = self.ends(pieces)
        for one in (one for one in pieces if one.nodes[0] == one.nodes[1]):
            raise one.segment.row.error("two of its nodes lie at the same place")
        sides = ((ends - ends[:, :1, None]) / np.sign(np.diff(ends))[..., None]).imag
        straddles = (sides.min(2) < -TOLERANCE) & (sides.max(2) > TOLERANCE)
        for first, second in np.argwhere(straddles & straddles.T)[:1]:
            other = pieces[second].segment.row.name
            raise pieces[first].segment.row.error(
                f"it crosses '{other:.60}', which welded tubes in one plane cannot do"
            )

    def _joined(self, pieces: list[Piece], bearings: set[str | None]) -> list[Piece]:
        """A brace that the model divides along its length is one member."""
        for node in (node for node in self.points if node not in bearings):
            pair = [i for i, one in enumerate(pieces) if node in one.nodes]
            if len(pair) != 2 or any(pieces[i].role != "brace" for i in pair):
                continue
            one, other = (pieces[i] for i in pair)
            a, b = (int(piece.nodes[0] == node) for piece in (one, other))
            start, end = self.points[one.nodes[a]], self.points[other.nodes[b]]
            straight = (
                start != end and abs(((self.points[node] - start) / np.sign(end - start)).imag) <= TOLERANCE
            )
            alike = {
                (piece.segment.row.text("Cross section"), self.bars.normal_axis(piece.segment))
                for piece in (one, other)
            }
            if straight and len(alike) == 1:
                pieces[pair[0]] = replace(
                    one, nodes=(one.nodes[a], other.nodes[b]), offsets=(one.offsets[a], other.offsets[b])
                )
                del pieces[pair[1]]
                self._notes.assumed.add("The braces run through {} as one member.", node)
        return pieces

    def _with_ids(self, pieces: list[Piece]) -> list[Piece]:
        names, seen = saf.Names("top", "bottom", "chords", "braces"), Counter[str]()
        counts = Counter(one.segment.row.name for one in pieces)
        found = []
        for one in pieces:
            name = one.segment.row.name
            seen[name] += 1
            found.append(replace(one, id=names.new(f"{name}-{seen[name]}" if counts[name] > 1 else name)))
            if counts[name] > 1:
                self._notes.assumed.add("These members are divided at their nodes, and numbered: {}.", name)
        return found

    def along(self, point: complex) -> np.ndarray:
        """A point in the axes of each piece, as a share of its length + i·mm across it."""
        vectors = self._ends[:, 1] - self._ends[:, 0]
        local = (point - self._ends[:, 0]) / vectors
        return local.real + 1j * local.imag * np.abs(vectors)

    def piece_at(self, point: complex, asker: Row) -> int:
        """A piece on which a point lies: a chord, if it lies on several."""
        local, vectors = self.along(point), self._ends[:, 1] - self._ends[:, 0]
        off = np.abs(self._ends[:, 0] + np.clip(local.real, 0, 1) * vectors - point)
        if off.min() > 2 * TOLERANCE:
            raise asker.error("it acts at a node that is on no member")
        near = np.flatnonzero(off <= off.min() + 1e-3).tolist()
        return min(near, key=lambda i: self.pieces[i].role == "brace")

    def tables(self) -> dict[str, list[dict[str, object]]]:
        return {
            "nodes": [{"id": name, "x": at.real, "y": at.imag} for name, at in self.points.items()],
            "members": [
                {"id": one.id, "start": one.nodes[0], "end": one.nodes[1], "role": one.role}
                for one in self.pieces
            ],
        }
