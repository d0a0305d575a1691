"""What the workings of a joint share: its inputs, the chord's stress, and the shares of K, Y and X action.

Index 0 is the chord, and the braces count from 1.
"""

from collections.abc import Callable, Sequence

from optimise.result.working.formulas import parts_of, renamed
from optimise.result.working.sheet import Sheet, call, total
from steelwork.arrays import Values
from steelwork.checks import Index
from steelwork.grades import E, Grade
from steelwork.joints import geometry
from steelwork.joints.actions import SIGNIFICANT
from steelwork.joints.results import NodeChecks
from steelwork.sections import ISection

_CF = "1 up to S355, 0.9 up to S460, then 0.8"

Seated = Callable[[Sheet], None]
"""Defines the forces of a chord that stands as the brace, at the eaves."""


class NodeSheet(Sheet):
    """For a node as a truss has it: with forces, full-strength welds and no division plate."""

    def __init__(
        self,
        checks: NodeChecks,
        index: Index,
        seated: Seated | None = None,
        angles: str = "angle to the chord",
    ) -> None:
        super().__init__(index)
        if seated:
            seated(self)
        self.checks, self.seats = checks, {i: one.seat for i, one in enumerate(checks.braces, 1)}
        self.chord, self.count = self.seats[1].chord, len(self.seats)
        self.shape, self.edition = self.chord.section.shape, self.chord.rules.edition
        braces = [seat.brace for seat in self.seats.values()]
        self._pairs = {
            (pair.left + 1, pair.right + 1): pair
            for pair in geometry.pairs(self.chord.section, braces, checks.gaps)
        }
        self._factors: dict[float, str] = {}
        self._forces()
        self._chord()
        for i in self.seats:
            self._brace(i, angles)
        self._gaps()
        self.given("E", E, "")
        self.given("γM5", self.chord.rules.gamma_M5, "")
        self._balance()

    def _forces(self) -> None:
        for i, seat in self.seats.items():
            self.given(f"N{i}_Ed", seat.brace.force, f"brace {i}")
            self.given(f"Mip{i}_Ed", seat.brace.M, "in the plane")
            self.given(f"Mop{i}_Ed", seat.brace.M_op, "out of the plane")
        for side, N, M in zip("ab", self.chord.N, self.chord.M, strict=True):
            where = f"chord, {'on the side of' if side == 'a' else 'away from'} brace 1"
            self.given(f"N0{side}", N, where if self.count > 1 else f"chord, side {side}")
            self.given(f"M0{side}", M, "on that side")
        self.given("N_far", self.checks.through, "on the far face, positive away from the chord")

    def _strength(self, i: int, grade: Grade, t: Values) -> str:
        """Define fy and fu of a part as the joint's formulas take them. Give the symbol of its plain fy."""
        name, formula = f"S{self.at(grade.nominal):g}", self.edition.strength_formula
        plain = self.given(f"fy{i}" if formula == "fy" else f"fy{i}_k", grade.at(t).fy, name)
        self.given(f"fu{i}", grade.fu, name)
        self.let(f"fy{i}", renamed(formula, {"fy": plain, "fu": f"fu{i}"}))
        return plain

    def _chord(self) -> None:
        section, edition = self.chord.section, self.edition
        self.given(self.depth(0), section.h, "chord")
        self.given(self.width(0), section.b, "chord")
        self.given("t0", section.t, "chord")
        if isinstance(section, ISection):
            self.given("tw", section.tw, "web")
            self.given("r", section.r, "root radius")
        self.given("A0", section.A, "chord")
        W = self.given(f"{edition.stress_modulus}0", getattr(section, f"{edition.stress_modulus}_y"), "chord")
        self.plain_fy = self._strength(0, self.chord.grade, section.t)
        for stress, ratio, sign, word in (("σc", "n", "−", "compressive"), ("σt", "nt", "+", "tensile")):
            sides = [f"|M0{side}|/{W} {sign} N0{side}/A0" for side in "ab"]
            self.let(stress, call("max", [*sides, "0"]), f"greatest {word} stress")
            self.let(ratio, renamed(edition.stress_ratio_formula, {"σ": stress, "fy": self.plain_fy}))
        self.let("n", "", used=self.chord.n)
        self.let("γ", f"{self.width(0)}/(2·t0)")
        self.let("kp", "max(1 − 0.3·n·(1 + n), 0)", "chord-stress function")

    def _brace(self, i: int, angles: str) -> None:
        brace, name = self.seats[i].brace, f"brace {i}"
        self.given(self.depth(i), brace.section.h, name)
        self.given(self.width(i), brace.section.b, name)
        self.given(f"t{i}", brace.section.t, name)
        self.given(f"θ{i}", brace.angle, angles)
        self.given(f"A{i}", brace.section.A, name)
        self.given(f"Wpl{i}", brace.section.Wpl_y, name)
        self.given(f"Wpl{i}_z", brace.section.Wpl_z, name)
        self._strength(i, brace.grade, brace.section.t)
        h, b = self.depth(i), self.width(i)
        self.let(f"β{i}", f"{b}/{self.width(0)}")
        self.let(f"beff{i}", f"min(10·t0²·fy0/(b0·fy{i}·t{i}), 1)·{b}", "effective width")
        self.let(f"bep{i}", f"min(10·t0/b0, 1)·{b}", "effective width for punching")
        self.let(f"bw{i}", f"min({h}/sin θ{i} + 5·(t0 + r), 2·t{i} + 10·(t0 + r))", "loaded width of the web")
        self.let(f"peff{i}", f"min(tw + 2·r + 7·t0·fy0/fy{i}, {b} + {h} − 2·t{i})", "effective width")

    def _gaps(self) -> None:
        for i, gap in enumerate(self.checks.gaps, 1):
            self.given(self.gap(i, i + 1), gap, "gap" if self.at(gap) >= 0 else "an overlap, as a gap")
        if self.count == 3:
            self.let("g13", f"g12 + {self.depth(2)}/sin θ2 + g23", "between the outer braces")

    def _is_round(self, i: int) -> bool:
        return (self.seats[i].brace.section.shape if i else self.shape) == "CHS"

    def depth(self, i: int) -> str:
        return f"{'d' if self._is_round(i) else 'h'}{i}"

    def width(self, i: int) -> str:
        return f"{'d' if self._is_round(i) else 'b'}{i}"

    def gap(self, i: int, j: int) -> str:
        return "g" if self.count == 2 else f"g{min(i, j)}{max(i, j)}"

    def own_names(self, i: int) -> dict[str, str]:
        """The rules are written for brace 1."""
        names = {name: f"{name}{i}" for name in ("θ", "beff", "bep", "bw", "peff")}
        names |= {f"{name}1": f"{name}{i}" for name in ("t", "fy", "Wpl")}
        return names | {"h1": self.depth(i), "d1": self.depth(i), "b1": self.width(i), "tf": "t0"}

    def high_strength(self, value: Values) -> str:
        """The symbol of this Cf. A research rule set may give one mode its own."""
        factor = self.at(value)
        symbol = self._factors.setdefault(factor, f"Cf{len(self._factors) + 1}" if self._factors else "Cf")
        usual = any(factor == self.at(seat.Cf) for seat in self.seats.values())
        return self.given(symbol, factor, f"for the higher grade: {_CF}" if usual else "by the rule set")

    def stress_factor(self, tag: str, beta: str, used: Values | None = None) -> str:
        """The chord-stress function of an RHS chord at the width ratio `beta`."""
        formula = renamed(self.edition.stress_formula, {"β": beta})
        return self.let(f"{self.edition.stress_symbol}_{tag}", formula, "chord-stress function", used=used)

    def mean_width(self, braces: Sequence[int]) -> str:
        """β of a K or KT joint."""
        sizes = total([f"{self.width(i)} + {self.depth(i)}" for i in sorted(braces)])
        tag = "" if self.count == 2 else "T" if len(braces) == 3 else "".join(map(str, sorted(braces)))
        return self.let(f"βK{tag}", f"({sizes})/({2 * len(braces)}·b0)")

    def gap_area(self) -> str:
        """The chord's shear area between the outer braces."""
        if any(seat.round_on_flat for seat in self.seats.values()):
            self.let("α", "0", "for round braces")
        self.let("α", f"1/√(1 + 4·{self.gap(1, self.count)}²/(3·t0²))", "share of the face that takes shear")
        return self.let("Av", self.area_formula("α"), "shear area in the gap")

    def area_formula(self, alpha: str) -> str:
        formula = parts_of(self.checks.braces[0].family.GAP_SHEAR.formula)[1]["Av"]
        return (
            renamed(formula, {"α": alpha, "tf": "t0"})
            .replace("(2·h0 + 0·b0)", "2·h0")
            .replace("(2 − 0)", "2")
        )

    def _balance(self) -> None:
        for i in self.seats:
            self.let(f"Nn{i}", f"N{i}_Ed·sin θ{i}", "normal to the chord")
        sizes = {i: f"|Nn{i}|" for i in self.seats}
        self.let("N_pull", total([f"Nn{i}" for i in sizes if self[f"Nn{i}"] > 0]), "the braces in tension")
        self.let("N_push", total([sizes[i] for i in sizes if self[f"Nn{i}"] < 0]), "those in compression")
        if self.count == 2:
            opposed = self["Nn1"] * self["Nn2"] < 0
            self.let("Nn", "max(|Nn1|, |Nn2|)" if opposed else "|Nn1| + |Nn2|", "the greater pull or push")
        self.let("Nn", "max(N_pull, N_push)")
        if self.count == 3:
            largest = call("max", list(sizes.values()))
            self.let("N_idle", f"{SIGNIFICANT:g}·{largest}", "below this, a brace counts as partly idle")
            if self["Nn1"] * self["Nn3"] >= 0:
                self.let("κ13", "0", "the outer braces do not oppose each other")
            self.let("κ13", "min(min(|Nn1|, |Nn3|)/N_idle, 1)", "how far the outer braces oppose each other")

    def _pair(self, i: int, j: int) -> geometry.Pair:
        return self._pairs[min(i, j), max(i, j)]

    def _reach(self, i: int, j: int) -> list[str]:
        """The symbol of the widest gap for K action, where there is one."""
        if self.shape != "RHS" or self.at(self._pair(i, j).lapped):
            return []
        formula = f"1.5·(1 − {self.mean_width((i, j))})·b0"
        return [self.gap(i, j), self.let(f"{self.gap(i, j)}_max", formula, "the widest gap for K action")]

    def _loses_k(self, i: int, j: int) -> bool:
        """Whether neighbours lose K action as the outer two, too far apart for it, oppose each other."""
        return self.count == 3 and abs(i - j) == 1 and not self.at(self._pair(1, 3).coupled)

    def partner(self, i: int, action: str) -> int:
        """The other brace of an action "K", or "K3"."""
        return int(action[1:] or 3 - i)

    def share(self, i: int, action: str) -> str:
        """The share of a brace's force in an action of its resistance."""
        if abs(self[f"N{i}_Ed"]) < 1e-3:  # N; the share would be a ratio of rounding errors
            share = self.checks.braces[i - 1].active_shares(self.index)[action]
            return self.given(f"k{self.tag(i, action)}", share, "of no effect, without a force")
        if action.startswith("K"):
            return self._k_share(i, self.partner(i, action), action)
        brace, others = self.checks.braces[i - 1], [j for j in self.seats if j != i and self.shape != "I"]
        in_k = [self.share(i, name) for name in brace.active_shares(self.index) if name in brace.links]
        apart = [s for j in others if not self.at(self._pair(i, j).coupled) for s in self._reach(i, j)]
        rest = " − ".join(["1", *in_k])
        net = total([f"Nn{j}" for j in self.seats])
        if self.at(brace.shares.X) > 0:
            far = "N_far" if self["N_far"] > 0 else "|N_far|"
            crossing = f"min({far}, |{net}|)/Nn" if self.count > 1 else f"{far}/|Nn1|"
            note = "X action: what the far face balances"
            crossed = self.let(f"kX{i}", f"min({crossing}, {rest})", note, used=brace.shares.X, because=apart)
            rest += f" − {crossed}"
        if action == "X":
            return f"kX{i}"
        note = "Y action: the rest" + "; a gap is too wide for K" * bool(apart)
        return self.let(f"kY{i}", rest, note, used=brace.shares.Y, because=apart)

    def tag(self, i: int, action: str) -> str:
        """K1, Y1 or X1; with three braces, K13 is K action of brace 1 with brace 3."""
        return f"{action[:1]}{i}{action[1:]}"

    def _k_share(self, i: int, j: int, action: str) -> str:
        symbol, used = f"k{self.tag(i, action)}", self.checks.braces[i - 1].links[action].share
        if self[f"Nn{i}"] * self[f"Nn{j}"] >= 0:
            return self.let(
                symbol, "0", f"brace {j} does not oppose it", used=used, because=[f"Nn{i}", f"Nn{j}"]
            )
        kept = "·(1 − κ13)" * (self._loses_k(i, j) and not self.at(self._pair(i, j).lapped))
        note = f"K action: what brace {j} balances"
        return self.let(symbol, f"|Nn{j}|/Nn{kept}", note, used=used, because=self._reach(i, j))

    def bound(self, i: int, action: str) -> str:
        """How far the whole force must stay within the resistance of this pair as a K joint."""
        j, used = self.partner(i, action), self.checks.braces[i - 1].links[action].bound
        if self.count == 2 or self.at(self._pair(i, j).lapped):
            return "1"
        terms = [f"1 − min(max(|Nn{6 - i - j}| − |Nn{j}|, 0)/N_idle, 1)"]
        terms += ["κ13"] * (abs(i - j) == 2) + ["min(κ13, |Nn2|/N_idle)"] * self._loses_k(i, j)
        note = f"how far the K joint with brace {j} bounds the whole force"
        return self.let(f"κ{self.tag(i, action)}", call("max", terms), note, used=used)
