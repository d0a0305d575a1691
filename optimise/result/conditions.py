"""What a verdict rests on that the user did not state and the product did not check.

Each sentence opens with a few words and a colon, which can stand for it in a headline.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from optimise.checking.check import Verdict
from optimise.checking.stability import NEGLIGIBLE_SWAY
from optimise.result.choices import idle_surrogate
from optimise.result.corners import columns, flat_joints, separate_joints
from optimise.result.lateral import lateral_conditions
from optimise.result.shapes import CheckResult, MemberRecord
from optimise.truss.model import TrussModel
from optimise.wording import some

_LEAST_COMPRESSION = 1.0  # kN
# Of the deflection: a little over the most that the joints made up in any solid model
_JOINTS_SHARE, _JOINTS_SHARE_IN_FRAMES = 0.4, 0.8
_DRIFT = 150  # height over the sideways movement that is worth a word, at most


def conditions(verdict: Verdict, result: CheckResult) -> list[str]:
    """The gravest first: what can multiply a utilisation, then what must be designed or detailed."""
    model = verdict.model
    share = _JOINTS_SHARE_IN_FRAMES if model.is_frame else _JOINTS_SHARE
    near_limit = result["deflection"] > (1 - share) * result["deflection_limit"]
    found = [
        *_declared(model),
        *bracing(model, result, "bottom"),
        *model.load_review.doubts,
        *_free_ends(model, result),
        *columns(model),
        *separate_joints(model, result),
        *flat_joints(model, result),
        *lateral_conditions(verdict),
        *anchorage(result),
        *bracing(model, result, "top"),
        *(left_out_of_deflection(model, result) if near_limit else ()),
        *stiffness(result),
        *_thrust(model, result),
        *_imperfection(verdict, result),
        *_details(result),
        *_splices(verdict),
        *_movement(verdict),
        *idle_surrogate(verdict),
    ]
    return list(dict.fromkeys(found))


def _compression(members: Iterable[MemberRecord]) -> float:
    return max((-member["N_min"] for member in members), default=0.0)


def bracing(model: TrussModel, result: CheckResult, role: str) -> Iterator[str]:
    """A chord in compression whose restraints the file does not give."""
    force = _compression(member for member in result["members"] if member["role"] == role)
    if force > _LEAST_COMPRESSION and model.spec.restraint.of(role) is None:
        yield (
            f"The {role} chord needs bracing: it carries {force:.0f} kN of compression, and is taken as held "
            f"sideways at every joint. If it is not, set restraint.{role}."
        )


def _free_ends(model: TrussModel, result: CheckResult) -> Iterator[str]:
    """A spacing does not say that a chord is held where it ends away from a support or another chord."""
    layout = model.layout
    chords_at = np.bincount(layout.ends[~layout.is_brace].ravel(), minlength=len(layout.points))
    for role in ("bottom", "top"):
        if (given := model.spec.restraint.spacing(role)) is None or model.lateral:
            continue
        # A spacing that reaches from support to support, and past the chord, relies on no restraint.
        unheld = given >= np.ptp(layout.support_lines) - 1
        loose = [
            layout.node_ids[node]
            for piece in layout.pieces(role)
            if _compression(result["members"][member] for member in piece) > _LEAST_COMPRESSION
            and not (unheld and given > layout.lengths[piece].sum() + 1)
            for node in layout.ends[piece].ravel().tolist()
            if chords_at[node] == 1 and layout.is_held[node] and node not in layout.supports
        ]
        if loose:
            yield (
                f"The {role} chord needs bracing at its ends: it is in compression, and its buckling length "
                f"takes it as held sideways at {some(loose)}."
            )


def anchorage(result: CheckResult) -> Iterator[str]:
    """Supports that must hold the truss down."""
    if lifting := {one["node"]: -one["R_min"] for one in result["supports"] if one["R_min"] < -0.01}:
        most = max(lifting.values())
        yield f"The truss lifts at {some(lifting)}: anchor it there, for up to {most:.1f} kN."


def left_out_of_deflection(model: TrussModel, result: CheckResult) -> Iterator[str]:
    """The joints that have no flexibility matrix."""

    def having(*kinds: str) -> list[str]:
        return [joint["id"] for joint in result["joints"] if joint["flexibility"] in kinds]

    if stiff := having("pinned", "rigid", "rotational springs"):
        if model.spec.truss.joints != "semi-rigid":
            why = f"the file asks for {model.spec.truss.joints} joints"
        elif model.spec.truss.axial_springs is False:
            why = "the file sets axial_springs = false"
        else:
            why = f"there is no model of their kind of joint, at {some(stiff)}"
        turns = model.is_frame and having("rigid")
        yield (
            f"The deflection may be too small: it leaves out how the braces push into the chords, as {why}. "
            f"With rectangular tubes the true deflection can be {'several times' if turns else '1.6 times'} "
            "as large."
        )
    if separate := having("separate springs"):
        yield (
            f"The deflection is approximate: the joints at {some(separate)} are outside the domain of the "
            "matrix models, so each brace there has the springs of its own Y joint, without their coupling."
        )


def stiffness(result: CheckResult) -> Iterator[str]:
    """A verdict that depends on where in its interval the stiffness of the joints lies."""
    if (interval := result["stiffness_interval"]) and interval["changes_verdict"]:
        lower, upper = interval["lower"]["utilisation"], interval["upper"]["utilisation"]
        yield (
            f"The verdict changes within the stiffness interval: utilisation {lower:.4f} at its lower end, "
            f"{upper:.4f} at its upper."
        )


def _thrust(model: TrussModel, result: CheckResult) -> Iterator[str]:
    layout = model.layout
    by_node = dict(zip(layout.supports, result["supports"], strict=True))
    holding = [node for node in by_node if layout.held_freedoms[node, 0]]
    pins = [by_node[node] for node in holding if not layout.springs[node, 0]]
    thrust = max((max(-one["H_min"], one["H_max"]) for one in pins), default=0.0)
    if len(holding) > 1 and thrust > _LEAST_COMPRESSION:
        yield (
            f"The supports must not give way: {some(one['node'] for one in pins)} "
            f"{'are' if pins[1:] else 'is'} taken as rigid under up to {thrust:.0f} kN sideways."
        )
    elif len(layout.support_lines) > 2 and not layout.springs[list(by_node), 1].all():
        which = "those without a spring" if layout.springs[:, 1].any() else "they"
        yield (
            f"The supports must not settle: the truss is continuous over them, and {which} are taken "
            "as rigid."
        )


def _declared(model: TrussModel) -> Iterator[str]:
    """The file's own conditions, one to a line."""
    lines = (" ".join(line.split()) for line in model.spec.project.conditions.splitlines())
    return (line if ": " in line[:60] else f"The file sets a condition: {line}" for line in lines if line)


def _imperfection(verdict: Verdict, result: CheckResult) -> Iterator[str]:
    if result["feasible"] and verdict.analysis.sway.max() > NEGLIGIBLE_SWAY:
        yield (
            f"The truss is slender as a whole: with α_cr = {result['alpha_cr']['in_plane']:.1f} its "
            "imperfection is allowed for in the buckling lengths, but the shear that it adds to braces "
            "and joints is not."
        )


def _details(result: CheckResult) -> Iterator[str]:
    where: dict[str, list[str]] = {}
    for joint in result["joints"]:
        if joint["details"]:
            where.setdefault(" ".join(joint["details"]), []).append(joint["id"])
    for text, joints in where.items():
        yield f"A detail is required at {some(joints)}: {text[0].lower()}{text[1:]}"


def _splices(verdict: Verdict) -> Iterator[str]:
    layout, sections = verdict.model.layout, verdict.structure.sections[0]
    nodes = [
        layout.node_ids[np.intersect1d(*layout.ends[pair])[0]]
        for pair, straight in layout.straight_runs
        if not straight or sections[pair[0]] != sections[pair[1]]
    ]
    if nodes:
        yield (
            f"Chord splices are not checked: at {some(nodes)} the chord changes direction or section, "
            "and must be joined at full strength."
        )


def _movement(verdict: Verdict) -> Iterator[str]:
    """Displacements that the one limit on deflection does not cover."""
    model, layout = verdict.model, verdict.model.layout
    ratio, lines = model.spec.truss.deflection_limit, layout.support_lines
    moved, x = verdict.analysis.deflected[:, 0], layout.points[layout.ends].real.mean(1)
    edges = np.r_[layout.points.real.min(), lines, layout.points.real.max()]
    for i, name in enumerate(model.placement.regions):
        overhang = i in (0, len(lines))
        length = (1 + overhang) * (edges[i + 1] - edges[i])
        sag = -moved.imag[:, ~layout.is_brace & (edges[i] < x) & (x < edges[i + 1])].min(initial=0)
        if length < layout.span - 1 and sag > length / ratio:
            yield (
                f"The limit on deflection is lax for {name}: it sags {sag:.1f} mm, and "
                f"{'twice ' * overhang}its own length over {ratio:g} is {length / ratio:.1f} mm."
            )
    drift = np.abs(moved.real[:, ~layout.is_brace]).max()
    if drift > max(np.ptp(layout.points.imag) / _DRIFT, verdict.analysis.deflection.max()):
        yield f"Sideways movement is not limited: it reaches {drift:.0f} mm in service."
