"""The joints in a result: geometry, checks, welds, springs and the surrogate's margins."""

from collections import Counter
from functools import partial
from itertools import islice

import numpy as np

from optimise.checking.check import Verdict, surrogate_margin
from optimise.result.corners import corner_records
from optimise.result.entries import Accounts, number, point
from optimise.result.shapes import (
    BraceEnd,
    EndSpring,
    Fallback,
    JointModel,
    JointPlace,
    JointRecord,
    SurrogateMargin,
)
from optimise.result.welds import welded
from optimise.result.working import any_joint_working
from optimise.truss.joint_matrices import Coverage
from steelwork.checks import FAILED, capped, pick
from steelwork.joints.results import NodeChecks
from steelwork.units import KN, KN_PER_MM, KNM, KNM_PER_RAD
from surrogate.prediction.matrix_terms import table_scale

FALLBACK = "component method"


class JointRecords:
    """The `records` of a design's joints, the `fallbacks` among their springs, and the `targets` used."""

    def __init__(self, verdict: Verdict) -> None:
        self._verdict, self._model, self._analysis = verdict, verdict.model, verdict.analysis
        model = verdict.model
        self.targets = set(model.targets)
        self.fallbacks: list[Fallback] = []
        self._springs = self._estimates() if "S_ini" in self.targets else {}
        self._matrices = self._joint_matrices()
        self._faces = Counter(joint.node for joint in model.joints if not joint.corner)
        self._accounts = Accounts(
            model, verdict.joint_checks, len(model.joints), partial(any_joint_working, verdict)
        )
        records = {i: self._unchecked(i) for i, joint in enumerate(model.joints) if joint.flaw}
        records |= corner_records(verdict, self._accounts)
        by_code = (checks for _, checks in verdict.joint_checks if isinstance(checks, NodeChecks))
        for joint_set, checks in enumerate(islice(by_code, len(model.joints.sets))):
            margins = self._margins(joint_set)
            for column, i in enumerate(model.joints.sets[joint_set].joints.tolist()):
                records[i] = self._checked(joint_set, column, checks, margins.get(column))
        self.records = [records[i] for i in sorted(records)]

    def _estimates(self) -> dict[tuple[int, int], tuple[float, float, float, bool]]:
        """S_ini, its bounds and whether it is in the domain, for each end that has a spring."""
        model, analysis = self._model, self._analysis
        member, end = np.nonzero(model.ends.sprung)
        joint = (
            model.end_values.angle_numbers[member, end],
            analysis.structure.end_chords[0, member, end],
            analysis.structure.sections[0, member],
        )
        estimates = zip(
            *(array.tolist() for array in model.end_values.estimate("S_ini", *joint)), strict=True
        )
        return dict(zip(zip(member.tolist(), end.tolist(), strict=True), estimates, strict=True))

    def _joint_matrices(self) -> dict[int, tuple[Coverage, np.ndarray]]:
        """By joint: what stands for it, and the terms of its braces from left to right, in N and mm."""
        found = {}
        sets = self._model.joint_matrices.values()
        for matrices, flexibility in zip(
            sets, self._analysis.jointed.flexibility.matrices if sets else (), strict=True
        ):
            count = matrices.braces
            orders = matrices.in_order(np.arange(count))
            for column, joint in enumerate(matrices.joint_set.joints.tolist()):
                forces = (3 * orders[column, :, None] + np.arange(3)).ravel()
                signs = matrices.signs[column].ravel()[forces]
                own = flexibility.own[0, column][np.ix_(forces, forces)] * np.outer(signs, signs)
                found[joint] = Coverage(flexibility.coverage[0, column]), own
        return found

    def _flexibility(self, i: int, ends: list[BraceEnd]) -> JointModel:
        """Adds each brace's axial stiffness to its end, unless the joint is rigid along it."""
        if i not in self._matrices:
            sources = {end["source"] for end in ends}
            if sources <= {"pinned", "rigid"}:
                return {"flexibility": "pinned" if "pinned" in sources else "rigid", "matrix": None}
            return {"flexibility": "rotational springs", "matrix": None}
        coverage, own = self._matrices[i]
        for end, slip in zip(ends, own.diagonal()[::3].tolist(), strict=True):
            end["C_ini"] = number(KN_PER_MM.show(1 / slip)) if slip > 0 else None
        if coverage != Coverage.MATRIX:
            lapped = coverage == Coverage.OVERLAP
            return {"flexibility": "rotational springs" if lapped else "separate springs", "matrix": None}
        terms = own * np.abs(table_scale(len(ends)))[:-3, :-3]
        return {"flexibility": "matrix", "matrix": [[float(f"{term:.5g}") for term in row] for row in terms]}

    def _common(self, i: int) -> JointPlace:
        layout, joint = self._model.layout, self._model.joints[i]
        chord = max(
            joint.chord_members, key=lambda member: self._analysis.structure.sections[0, member], default=None
        )
        return {
            "id": joint.id,
            "at": point(layout.points[joint.node]),
            "chord": None if chord is None else layout.member_ids[chord],
            "braces": [layout.member_ids[member] for member, _ in joint.braces],
        }

    def _unchecked(self, i: int) -> JointRecord:
        joint = self._model.joints[i]
        return {
            **self._common(i),
            "type": "unsupported",
            "gap": None,
            "gaps": [],
            "eccentricity": None,
            "S_ini": [None] * len(joint.braces),
            "utilisation": FAILED,
            "governing": f"not covered: {joint.flaw}",
            "violations": [f"not covered: {joint.flaw}, and no rule here checks such a joint"],
            "checks": [],
            "flexibility": "rigid" if self._model.spec.truss.joints == "rigid" else "pinned",
            "matrix": None,
            "details": [],
            "ends": [],
        }

    def _checked(
        self, joint_set: int, column: int, checks: NodeChecks, margin: SurrogateMargin | None
    ) -> JointRecord:
        i, geometry = (
            int(self._model.joints.sets[joint_set].joints[column]),
            self._analysis.structure.joint_geometry[joint_set],
        )
        joint, index = self._model.joints[i], (0, 0, column)
        ends: list[BraceEnd] = []
        for slot, (member, end) in enumerate(joint.braces):
            needed = np.broadcast_to(checks.throat(slot), np.shape(checks.worst))[..., column].max()
            throat = number(pick(checks.full_throat(slot), index))
            spring = self._end(joint.id, member, end)
            ends.append({**spring, "throat": throat, "throat_needed": number(needed), "surrogate": margin})
        kind = checks.kind(index)
        if kind in ("T", "Y", "X"):  # by its shape; loads on the far face are checked as X action in any case
            kind = "X" if self._faces[joint.node] > 1 else "T" if ends[0]["angle"] > 89.5 else "Y"
        names = [end["brace"] for end in ends]
        details = [
            sentence
            for combination in range(self._model.truss.ultimate)
            for sentence in checks.details((combination, 0, column), names)
        ]
        gaps = [number(gap[0, column]) for gap in geometry.gaps]
        return {
            **self._common(i),
            "type": kind,
            "gap": min(gaps, default=None),
            "gaps": gaps,
            "eccentricity": number(geometry.eccentricity[0, column]),
            "S_ini": [end["S_ini"] for end in ends],
            **self._flexibility(i, ends),
            **self._accounts.of(i),
            "details": list(dict.fromkeys(details)),
            "ends": ends,
            "limits": self._accounts.limits(i),
            **welded(checks, column, names),
        }

    def _end(self, joint: str, member: int, end: int) -> EndSpring:
        model, layout = self._model, self._model.layout
        name = layout.member_ids[member]
        record: EndSpring = {
            "brace": name,
            "angle": number(model.ends.angles[member, end]),
            "face": point(
                layout.points[layout.ends[member, end]] + self._analysis.structure.bars.arms[0, member, end]
            ),
            "S_ini": None,
            "lower": None,
            "upper": None,
            "S_used": None,
            "C_ini": None,
            "source": "pinned" if model.ends.pinned[member, end] else "rigid",
        }
        if not model.ends.sprung[member, end]:
            return record
        S_ini, lower, upper, in_domain = self._springs[member, end]
        if not in_domain:
            self.fallbacks.append({"joint": joint, "brace": name, "quantity": "S_ini"})
        return {
            **record,
            "S_ini": number(S_ini),
            "lower": number(lower),
            "upper": number(upper),
            "S_used": number(KNM_PER_RAD.show(self._verdict.springs[:, 0, member, end].min())),
            "source": model.truss.surrogates["S_ini"].name if in_domain else FALLBACK,
        }

    def _margins(self, number_of_set: int) -> dict[int, SurrogateMargin]:
        """The surrogate's account of each T and Y joint in its domain, under the worst combination."""
        model, analysis = self._model, self._analysis
        joint_set = model.joints.sets[number_of_set]
        if not joint_set.has_surrogate:
            return {}
        chord, brace = (
            analysis.structure.chords[:, joint_set.joints],
            analysis.structure.sections[:, joint_set.brace_ends[0] // 2],
        )
        on = self._verdict.joint_actions(joint_set)
        geometry = analysis.structure.joint_geometry[number_of_set]
        ratios = np.asarray(surrogate_margin(model, joint_set, chord, brace, geometry, on).value)[:, 0]
        angles = model.end_values.angle_numbers.ravel()[joint_set.brace_ends[0]]
        N_pl, M_pl = (
            model.end_values.estimate(target, angles, chord[0], brace[0]) for target in ("N_pl", "M_pl")
        )
        self.targets |= {target for target, one in (("N_pl", N_pl), ("M_pl", M_pl)) if one.in_domain.any()}
        margins: dict[int, SurrogateMargin] = {}
        for column in np.flatnonzero(N_pl.in_domain | M_pl.in_domain).tolist():
            worst, has_N, has_M = ratios[:, column].argmax(), N_pl.in_domain[column], M_pl.in_domain[column]
            margins[column] = {
                "N_Ed": number(KN.show(on.N[worst, 0, 2, column])) if has_N else None,
                "N_pl": number(N_pl.value[column]) if has_N else None,
                "N_lower": number(N_pl.lower[column]) if has_N else None,
                "M_Ed": number(KNM.show(on.M[worst, 0, 2, column])) if has_M else None,
                "M_pl": number(M_pl.value[column]) if has_M else None,
                "M_lower": number(M_pl.lower[column]) if has_M else None,
                "utilisation": capped(float(ratios[worst, column])),
            }
        return margins
