"""`[restraint]`, from the supports that hold a model sideways."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

import numpy as np

from optimise.exchange import saf
from optimise.exchange.from_saf.frame import Frame
from optimise.exchange.from_saf.notes import Notes
from optimise.exchange.from_saf.supports import Held
from optimise.truss.holds import CHORDS, SNAP
from steelwork.units import KN_PER_MM, KNM_PER_RAD

_Places = list[tuple[Held, str | float]]  # each with its node or its x


def restraint(holds: list[Held], frame: Frame, settings: Mapping[str, Any], notes: Notes) -> dict[str, Any]:
    """A model in which anything is held sideways is taken to say all that is. `settings` are krigtruss's."""
    table = {key: value for key, value in settings.items() if key not in CHORDS}
    if not any(one.moving[2] for one in holds):
        notes.assumed.add(
            "The model holds nothing sideways, so the supports and every joint are taken as held, and the "
            "check makes that a condition. Give the true restraints in [restraint]."
        )
        return table
    places = _by_chord(holds, frame, notes)
    for role, some in places.items():
        if (holding := _holding(frame, role, some, settings.get(role), notes)) is not None:
            table[role] = holding
    eigenvalue = table.get("method") == "eigenvalue" or any(0 < one.moving[2] < inf for one in holds)
    for held in holds:
        if not held.is_bearing and held.turning[int(eigenvalue) :].any():
            notes.left_out.add("The resistance of the restraints {} to rotation.", held.name)
    if eigenvalue:
        notes.assumed.add("Buckling out of the plane is checked by its eigenvalues, which allow for springs.")
        forks = all(one.turning[0] == inf for one in holds if one.is_bearing)
        table |= {"method": "eigenvalue", "supports": "fork" if forks else "lateral"}
        if springs := [one for role, some in places.items() for one in _springs(role, some, forks)]:
            table["springs"] = springs
    return table


def _by_chord(holds: list[Held], frame: Frame, notes: Notes) -> dict[str, _Places]:
    places: dict[str, _Places] = {one.role: [] for one in frame.pieces if one.role in CHORDS}
    for held in sorted(holds, key=lambda one: one.point.real):
        role = frame.pieces[frame.piece_at(held.point, held.row)].role
        if held.is_bearing and not (held.moving[2] == inf or (held.moving[2] and role in places)):
            raise held.row.error("it is free to move sideways, and the checks here need every support held")
        if role in places:
            places[role].append((held, frame.node_at(held.point) or held.point.real))
        elif not held.is_bearing:
            notes.left_out.add("The restraints {}, which are on no chord.", held.name)
    return places


def _holding(frame: Frame, role: str, places: _Places, spacing: object, notes: Notes) -> object:
    """The value of a chord's key, or None for its default. What an export only assumed is not made a fact."""
    own = [(held, at) for held, at in places if held.moving[2] and not held.is_bearing]
    assumed = [
        held for held, _ in own if held.row.text("Name", "").startswith(saf.ASSUMED) and held.moving[2] == inf
    ]
    if own and len(assumed) == len(own):
        chord, web = (
            {node for one in frame.pieces if one.role == its for node in one.nodes} for its in (role, "brace")
        )
        x = [held.point.real for held, _ in places if held.moving[2]]
        x += [edge(frame.points[node].real for node in chord & web or chord) for edge in (min, max)]
        if isinstance(spacing, int | float) and np.diff(sorted(x)).max() <= spacing + 2 * SNAP:
            return spacing
        if chord & web <= {at for held, at in places if held.moving[2]}:
            notes.assumed.add(
                f"The restraints of the {role} chord are marked as assumed, and stay a condition."
            )
            return None
    if assumed:
        notes.left_out.add(
            f"The restraints {{}}, which are marked as assumed; list those that exist in restraint.{role}.",
            *(held.name for held in assumed),
        )
    stated = [at for held, at in own if not any(held is one for one in assumed)]
    if not stated:
        notes.assumed.add(
            f"Only the supports hold the {role} chord sideways. If purlins or bracing hold it too, give them "
            f"as restraint.{role}."
        )
    return stated or "none"


def _springs(role: str, places: _Places, forks: bool) -> Iterator[dict[str, Any]]:
    alike: dict[tuple[float, float], list[str | float]] = {}
    for held, at in places:
        lateral, twist = float(held.moving[2]), 0.0 if held.is_bearing and forks else float(held.turning[0])
        if 0 < lateral < inf or twist:
            alike.setdefault((KN_PER_MM.show(lateral), KNM_PER_RAD.show(twist)), []).append(at)
    for stiffnesses, some in alike.items():
        named = zip(("lateral", "twist"), stiffnesses, strict=True)
        yield {"on": role, "at": some} | {key: "rigid" if k > 1e9 else round(k, 6) for key, k in named if k}
