"""The resistances of each brace at a node, their interaction, and the account they give of themselves."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from steelwork.arrays import Mask, Values
from steelwork.checks import Checks, Index, Line, Rule, anywhere, capped, pick, present
from steelwork.joints import detailing, welds
from steelwork.joints.actions import Shares
from steelwork.joints.family import Family
from steelwork.joints.parts import Seat, governing_resistance
from steelwork.records import Explained, Mode
from steelwork.units import unit_of

LOADS = ("N", "Mip", "Mop")
_NEGLIGIBLE = 1e-9  # a smaller share of a force is rounding

_LINEAR = Rule("interaction", "EN 1993-1-8 7.5.2.1(5)", "|N_Ed|/N_Rd + |Mip_Ed|/Mip_Rd + |Mop_Ed|/Mop_Rd")
_ROUND = Rule("interaction", "EN 1993-1-8 7.4.2(2)", "|N_Ed|/N_Rd + (Mip_Ed/Mip_Rd)² + |Mop_Ed|/Mop_Rd")
_MIXED = "1/N_Rd = max(kK/NK_Rd + kY/NY_Rd + kX/NX_Rd, 1/NK_Rd), by the shares k of K, Y and X action"
_BY_PAIRS = " (Kj is K action with brace j)"


class BraceResistance:
    """One brace's modes under each action and load. Whatever no element needs is never computed."""

    def __init__(
        self,
        family: Family,
        seat: Seat,
        shares: Shares,
        k_modes: dict[int, list[Line]],
        shared: list[Line],
        *,
        count: int,
    ) -> None:
        """`k_modes` go by the other brace's place among `count`; the `shared` modes hold under any action."""
        self.family, self.seat, self.shares, self.alone = family, seat, shares, count == 1
        self.squares_moment = seat.chord.section.shape == "CHS"
        # With three braces, "K3" is K action with brace 3.
        names = {other: "K" if count == 2 else f"K{other + 1}" for other in k_modes}
        self.links = {name: shares.links[other] for other, name in names.items()}
        self.actions = {name: k_modes[other] for other, name in names.items()}
        for action, share in (("Y", shares.Y), ("X", shares.X)):
            if anywhere(np.logical_not(share <= _NEGLIGIBLE)):  # a NaN must reach the result
                self.actions[action] = family.axial(seat, cross=action == "X", alone=self.alone)
        throat = seat.brace.throat
        self.welds = {} if throat is None else welds.fillet_modes(seat, throat, family.weld_length(seat))
        self.any_action = shared + self.welds.get("N", [])  # these see the whole force, whatever balances it
        self.resistances = {action: governing_resistance(modes) for action, modes in self.actions.items()}

    @cached_property
    def outside_k(self) -> Values:
        """Utilisation per unit force from Y and X action."""
        return sum(
            getattr(self.shares, action) / value
            for action, value in self.resistances.items()
            if action not in self.links
        )

    @cached_property
    def N_Rd(self) -> Values:
        """Axial resistance under this mix of actions. It never exceeds that of the braces as a K joint."""
        cost = self.outside_k + sum(link.share / self.resistances[name] for name, link in self.links.items())
        for name, link in self.links.items():
            cost = np.maximum(cost, link.bound / self.resistances[name])
        return np.minimum(1 / cost, governing_resistance(self.any_action)) if self.any_action else 1 / cost

    @cached_property
    def in_plane(self) -> list[Line]:
        modes = self.family.in_plane(self.seat, cross=self.shares.X > 0, alone=self.alone)
        return modes + self.welds.get("Mip", [])

    @cached_property
    def out_of_plane(self) -> list[Line]:
        return self.family.out_of_plane(self.seat, cross=self.shares.X > 0) + self.welds.get("Mop", [])

    @cached_property
    def Mip_Rd(self) -> Values:
        return governing_resistance(self.in_plane)

    @cached_property
    def Mop_Rd(self) -> Values:
        return governing_resistance(self.out_of_plane)

    @cached_property
    def terms(self) -> dict[str, Values]:
        """What each load that is present adds to the interaction."""
        brace = self.seat.brace
        terms: dict[str, Values] = {"N": np.abs(brace.force) / self.N_Rd}
        if anywhere(brace.M):
            ratio = np.abs(brace.M) / self.Mip_Rd
            terms["Mip"] = ratio * ratio if self.squares_moment else ratio
        if anywhere(brace.M_op):
            terms["Mop"] = np.abs(brace.M_op) / self.Mop_Rd
        return terms

    @property
    def moment_term(self) -> Values:
        return sum(term for load, term in self.terms.items() if load != "N")

    def demand(self, part: str) -> Line:
        """The interaction of the brace's force and moments."""
        total = self.terms["N"] + self.moment_term if len(self.terms) > 1 else self.terms["N"]
        return Line(_ROUND if self.squares_moment else _LINEAR, total, {}, part)

    def needed_throat(self) -> Values:
        """The fillet throat that the forces need on the effective weld length, from 3 mm to full strength."""
        brace = self.seat.brace
        unit = welds.fillet_modes(self.seat, 1.0, self.family.weld_length(self.seat))
        forces = zip(LOADS, (brace.force, brace.M, brace.M_op), strict=True)
        throat = sum(np.abs(force) / governing_resistance(unit[load]) for load, force in forces)
        return np.minimum(np.maximum(throat, welds.LEAST_THROAT), welds.joint_throat(self.seat))

    def active_shares(self, index: Index) -> dict[str, float]:
        """The share of each action that one element has, or is bounded by."""
        shares = {}
        for action in self.actions:
            link = self.links.get(action)
            share = pick(getattr(self.shares, action) if link is None else link.share, index)
            if share > _NEGLIGIBLE or (link is not None and pick(link.bound, index) > 0):
                shares[action] = share
        return shares

    def governing_mode(self, load: str, index: Index) -> tuple[str, Line]:
        """The action and the mode that do most to set one element's resistance to a load."""

        def weakest(modes: list[Line]) -> Line:
            return min(modes, key=lambda mode: pick(mode.value, index))

        if load != "N":
            return "", weakest(self.in_plane if load == "Mip" else self.out_of_plane)
        shares, N_Rd = self.active_shares(index), pick(self.N_Rd, index) * (1 + 1e-12)
        if self.any_action and (pick((mode := weakest(self.any_action)).value, index) <= N_Rd or not shares):
            return "", mode
        costs = {action: share / pick(self.resistances[action], index) for action, share in shares.items()}
        for name, link in self.links.items():
            if name in shares and pick(self.resistances[name], index) <= N_Rd * pick(link.bound, index):
                costs[name] = np.inf
        action = max(costs, key=costs.__getitem__, default=next(iter(self.actions)))
        return action, weakest(self.actions[action])

    def leading_load(self, index: Index) -> str:
        return max(self.terms, key=lambda load: pick(self.terms[load], index))

    def describe(self, load: str, action: str, mode: Line, index: Index) -> Mode:
        """One mode of one element, in kN and kNm."""
        seat, clause, numbers = self.seat, mode.rule.clause, mode.numbers
        factors = ("Cf/γM5 · " if "Cf" in mode.numbers else "") + ("π/4 · " if "π/4" in mode.numbers else "")
        symbol = f"N{action}_Rd" if action and len(self.active_shares(index)) > 1 else f"{load}_Rd"
        formula = f"{symbol} = {factors}{mode.rule.formula.format(kn=seat.edition.stress_symbol)}"
        if "Cf" in numbers:  # a mode of chapter 7, which is what rule sets differ on
            own_factor = pick(numbers["Cf"], index) != pick(seat.Cf, index)
            clause = seat.edition.cite(clause, seat.chord.section, own_factor=own_factor)
        return {
            "name": mode.rule.name,
            "load": load,
            "action": action[:1] or None,
            "with_brace": int(action[1:]) if action[1:] else None,
            "resistance": unit_of(load).show(pick(mode.value, index)),
            "clause": clause,
            "formula": formula,
            **present(numbers, index),
        }

    def modes(self, index: Index) -> list[Mode]:
        """Every mode that applies to one element."""
        groups = [("N", action, self.actions[action]) for action in self.active_shares(index)]
        groups += [("N", "", self.any_action), ("Mip", "", self.in_plane), ("Mop", "", self.out_of_plane)]
        return [
            self.describe(load, action, mode, index)
            for load, action, modes in groups
            for mode in modes
            if pick(mode.value, index) != np.inf
        ]

    def account(self, line: Line, index: Index) -> Explained:
        """The interaction of one element, with the mode that contributes most written out."""
        load, brace = self.leading_load(index), self.seat.brace
        mode = self.describe(load, *self.governing_mode(load, index), index)
        numbers = {"N_Ed": brace.force, "N_Rd": self.N_Rd}
        for name, force in (("Mip", brace.M), ("Mop", brace.M_op)):
            if pick(force, index):
                numbers |= {f"{name}_Ed": force, f"{name}_Rd": getattr(self, f"{name}_Rd")}
        bent = len(numbers) > 2
        formulas = [line.rule.formula if bent else "|N_Ed|/N_Rd", mode["formula"]]
        if len(shares := self.active_shares(index)) > 1:
            formulas.insert(1, _MIXED + _BY_PAIRS * any(action[1:] for action in shares))
            numbers |= {f"k{action}": share for action, share in shares.items()}
            numbers |= {f"N{action}_Rd": self.resistances[action] for action in shares}
        shown = present(numbers, index)
        return {
            "name": f"{mode['name']}, {line.part}",
            "clause": f"{mode['clause']}; {line.rule.clause}" if bent else mode["clause"],
            "formula": "; ".join(formulas),
            "values": shown["values"] | mode["values"],
            "units": shown["units"] | mode["units"],
            "utilisation": capped(pick(line.value, index)),
        }


class NodeChecks(Checks):
    """The checks of a node. `braces` is empty when no rule covers it.

    `through` is the force on the far face, and `steepened` the same node with its flat braces at 30°.
    """

    def __init__(
        self,
        demands: list[Line],
        bounds: list[Line],
        braces: list[BraceResistance],
        lapped: Mask,
        k_gap: Mask,
        gaps: Sequence[Values] = (),
        divided: bool = False,
        *,
        through: Values = 0.0,
        steepened: "NodeChecks | None" = None,
    ) -> None:
        super().__init__(demands, bounds)
        self.braces, self._lapped, self._k_gap = braces, lapped, k_gap
        self.gaps, self._divided, self.through, self.steepened = gaps, divided, through, steepened
        self._by_part = {f"brace {number}": brace for number, brace in enumerate(braces, 1)}

    @property
    def N_Rd(self) -> list[Values]:
        return [brace.N_Rd for brace in self.braces]

    @property
    def Mip_Rd(self) -> list[Values]:
        return [brace.Mip_Rd for brace in self.braces]

    def modes(self, brace: int, index: Index = ()) -> list[Mode]:
        """Every failure mode of one brace (counted from 0) in one element, in kN and kNm."""
        return self.braces[brace].modes(index) if self.braces else []

    def throat(self, brace: int) -> Values:
        """The fillet throat that the forces need; 0 where no rule covers the node."""
        return self.braces[brace].needed_throat() if self.braces else 0 * self.utilisation

    def full_throat(self, brace: int) -> Values:
        """The fillet throat that is as strong as the brace's wall; 0 where no rule covers the node."""
        return welds.joint_throat(self.braces[brace].seat) if self.braces else 0 * self.utilisation

    def details(self, index: Index = (), names: Sequence[str] = ()) -> list[str]:
        """Sentences on the detailing that one element's resistance rests on; none for most gap joints.

        They depend on the forces, so ask under every combination. `names` stand for "brace 1" and so on.
        """
        if not self.braces:
            return []
        seats = [brace.seat for brace in self.braces]
        return detailing.details(seats, self.gaps, self._divided, names or list(self._by_part), index)

    def welding(self, index: Index = ()) -> list[str]:
        """Sentences on the ordinary rules that one element's welds must meet."""
        seats = [brace.seat for brace in self.braces]
        return (
            detailing.narrow_gaps(seats, self.gaps, index) + detailing.welding(seats, index) if seats else []
        )

    def kind(self, index: Index = ()) -> str:
        """T, Y, X, K-gap, N-gap, KT-gap, their -overlap forms, separate-Y or unsupported."""
        if not self.braces:
            return "unsupported"
        square = any(abs(pick(brace.seat.brace.angle, index) - 90) < 0.5 for brace in self.braces)
        if len(self.braces) == 1:
            return "X" if pick(self.braces[0].shares.X, index) > 0.5 else "T" if square else "Y"
        letters = "KT" if len(self.braces) == 3 else "N" if square else "K"
        if pick(self._lapped, index):
            return f"{letters}-overlap"
        return f"{letters}-gap" if pick(self._k_gap, index) else "separate-Y"

    def _name(self, line: Line, index: Index) -> str:
        if (brace := self._by_part.get(line.part)) is None:
            return line.name
        return f"{brace.governing_mode(brace.leading_load(index), index)[1].rule.name}, {line.part}"

    def explain_line(self, line: Line, index: Index) -> Explained:
        brace = self._by_part.get(line.part)
        return super().explain_line(line, index) if brace is None else brace.account(line, index)
