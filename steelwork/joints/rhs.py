"""RHS or CHS braces on an RHS chord: EN 1993-1-8 tables 7.11, 7.12 and 7.14.

For a T joint these are components a to f of Garifullin 2019, table 9. In the formulas, {kn} stands for the
rule set's symbol of the chord-stress function.
"""

from collections.abc import Sequence
from math import pi

import numpy as np

from steelwork.arrays import Mask, Values
from steelwork.checks import Line, Rule, anywhere, smallest
from steelwork.grades import E
from steelwork.joints import face, welds
from steelwork.joints.geometry import mean_width_ratio
from steelwork.joints.parts import ROOT_3, Seat, only
from steelwork.members import buckling_factor, tube_curve

WIDE = 0.85  # of β; past it the side walls take over from the face

_AXIAL, _GAP, _MOMENT = (f"EN 1993-1-8 table {number}" for number in ("7.11", "7.12", "7.14"))
_BETWEEN = "; below β = 1, interpolated from the chord face at β = 0.85"
_FACE = Rule("chord face", _AXIAL, "{kn}·fy0·t0²/((1 − β)·sin θ)·(2η/sin θ + 4√(1 − β))")
_CRUSHING = "{kn}·fb·t0/sin θ·(2·h1/sin θ + 10·t0)" + _BETWEEN
_WALL = Rule("chord side wall", _AXIAL, _CRUSHING)
_X_WALL = Rule(
    "chord side wall", _AXIAL, _CRUSHING + "; at β = 1 and θ < 90°, at most the chord shear N_shear"
)
_BRACE = Rule("brace failure", _AXIAL, "fy1·t1·(2·h1 − 4·t1 + 2·beff)")
_PUNCH = Rule("punching shear", _AXIAL, "fy0·t0/(√3·sin θ)·(2·h1/sin θ + 2·bep)")
_X_SHEAR = Rule("chord shear", _AXIAL, "fy0·Av/(√3·sin θ)")
_K_FACE = Rule("chord face", _GAP, "8.9·{kn}·fy0·t0²·√γ·β/sin θ")
_K_BRACE = Rule("brace failure", _GAP, "fy1·t1·(2·h1 − 4·t1 + b1 + beff)")
_K_PUNCH = Rule("punching shear", _GAP, "fy0·t0/(√3·sin θ)·(2·h1/sin θ + b1 + bep)")
_IP_FACE = Rule("chord face", _MOMENT, "{kn}·fy0·t0²·h1·(1/(2η) + 2/√(1 − β) + η/(1 − β))")
_IP_WALL = "0.5·{kn}·fb·t0·(h1 + 5·t0)²"
_IP_BRACE = Rule("brace failure", _MOMENT, "fy1·(Wpl1 − (1 − beff/b1)·b1·t1·(h1 − t1))")
_OP_FACE = Rule("chord face", _MOMENT, "{kn}·fy0·t0²·(h1·(1 + β)/(2·(1 − β)) + b0·√(2β·(1 + β)/(1 − β)))")
_OP_WALL = "{kn}·fb·t0·(b0 − t0)·(h1 + 5·t0)"
_OP_BRACE = Rule("brace failure", _MOMENT, "fy1·(Wpl1 − 0.5·(1 − beff/b1)²·b1²·t1)")
_IF_ROUND = {
    _IP_BRACE: _IP_BRACE._replace(formula="fy1·Wpl1·(1 − (b1 − beff)/(1.5·(h1 − t1)))"),
    _OP_BRACE: _OP_BRACE._replace(formula="fy1·Wpl1·(1 − (b1 − beff)²/(3·(h1 − t1)²))"),
}
_DISTORTION = Rule("chord distortion", _MOMENT, "2·fy0·t0·(h1·t0 + √(b0·h0·t0·(b0 + h0)))")
GAP_SHEAR = Rule("chord shear", _GAP, "fy0·Av/(√3·sin θ); Av = (2·h0 + α·b0)·t0")


def _wall_buckling(seat: Seat, sine: Values) -> Values:
    """χ of a side wall as a pin-ended strut."""
    chord = seat.chord
    slenderness = 3.46 / pi * (chord.section.h / chord.section.t - 2) * np.sqrt(chord.grade.fy / (E * sine))
    return buckling_factor(slenderness, tube_curve(chord.section, chord.grade))


def _stress(seat: Seat, kn: Values) -> dict[str, Values]:
    """The chord-stress function under the rule set's symbol."""
    return {seat.edition.stress_symbol: kn}


def _towards_wall(at_face: Values, at_wall: Values, beta: Values) -> Values:
    return at_face + (at_wall - at_face) * np.minimum((beta - WIDE) / (1 - WIDE), 1.0)


def _chord_modes(
    seat: Seat, beta: Values, h1: Values, angle: Values, sine: Values, pushed: Mask, cross: bool, Cf: Values
) -> list[Line]:
    """Chord face and side wall under a footprint of relative width `beta` and depth `h1`.

    At β = 1 the walls of an inclined X joint buckle or shear, whichever is less (table 7.11, notes 1 and 2).
    """
    t0, fy0, eta = seat.chord.section.t, seat.fy0, h1 / seat.chord.section.b
    narrow = np.minimum(beta, WIDE)
    kn = seat.chord.rhs_factor(narrow)
    at_face = kn * face.face_axial(fy0, t0, narrow, eta, sine)
    shared = {"fy0": fy0, "t0": t0, "β": beta, "θ": angle, "n": seat.chord.n, "Cf": Cf}
    wide = beta > WIDE
    if not anywhere(wide):
        return [seat.mode(_FACE, at_face, **_stress(seat, kn), η=eta, **shared)]
    chi = _wall_buckling(seat, sine)
    fb = fy0 * np.where(pushed, 0.8 * chi * sine if cross else chi, 1.0)
    kn_wall = seat.chord.rhs_factor(1.0)
    at_wall = kn_wall * fb * t0 / sine * (2 * h1 / sine + 10 * t0)
    rule, ends = _WALL, {"N_face": at_face, "N_wall": at_wall}
    if cross:
        sheared = only(angle != 90, seat.shear_force(shear_area(seat, 0.0)))
        rule, ends["N_shear"], at_wall = _X_WALL, sheared, np.minimum(at_wall, sheared)
    wall = only(wide, _towards_wall(at_face, at_wall, beta))
    return [
        seat.mode(_FACE, only(beta <= WIDE, at_face), **_stress(seat, kn), η=eta, **shared),
        seat.mode(rule, wall, **_stress(seat, kn_wall), fb=fb, χ=chi, h1=h1, **ends, **shared),
    ]


def _brace_failure(seat: Seat, rule: Rule, heel: Values, active: Mask, Cf: Values) -> Line:
    brace = seat.brace.section
    value = seat.fy1 * brace.t * (2 * brace.h - 4 * brace.t + heel + seat.beff)
    numbers = {"fy1": seat.fy1, "t1": brace.t, "h1": brace.h, "b1": brace.b, "beff": seat.beff}
    return seat.mode(rule, value if active is True else only(active, value), Cf=Cf, **numbers)


def _punching(seat: Seat, rule: Rule, heel: Values, active: Mask, Cf: Values) -> Line:
    brace, t0 = seat.brace, seat.chord.section.t
    value = seat.fy0 * t0 / (ROOT_3 * brace.sine) * (2 * brace.footprint + heel + seat.bep)
    numbers = {"fy0": seat.fy0, "t0": t0, "h1": brace.section.h, "b1": brace.section.b, "bep": seat.bep}
    return seat.mode(rule, only(active, value), Cf=Cf, θ=brace.angle, **numbers)


def _inside_walls(seat: Seat, beta: Values) -> Mask:
    """β ≤ 1 − 1/γ: only then can the brace punch through between the side walls."""
    chord = seat.chord.section
    return beta <= 1 - 2 * chord.t / chord.b + 1e-12


def axial(seat: Seat, *, cross: bool, alone: bool) -> list[Line]:
    """Modes of a T or Y joint, or of an X joint if `cross`. `alone`: the node has no other brace."""
    brace, chord, beta = seat.brace, seat.chord.section, seat.beta
    plain_t = alone and not cross and not seat.round_on_flat
    Cf = seat.edition.rhs_axial_factor(seat.nominal, seat.Cf) if plain_t else seat.Cf
    pushed = brace.N is None or brace.N <= 0
    modes = _chord_modes(seat, beta, brace.section.h, brace.angle, brace.sine, pushed, cross, Cf)
    local = (beta >= WIDE) | seat.edition.local_failure_at_any_width
    if anywhere(local):
        modes.append(_brace_failure(seat, _BRACE, seat.beff, local, Cf))
        modes.append(_punching(seat, _PUNCH, seat.bep, local & _inside_walls(seat, beta), Cf))
    if cross:
        # The corrigendum asks for this once the braces are offset; the 2005 text, for any wide inclined one.
        offset = np.abs(brace.cosine) > np.where(beta > WIDE, 1e-9, brace.section.h / chord.h)
        modes.append(seat.chord_shear(_X_SHEAR, shear_area(seat, 0.0), offset))
    return modes


def k_face(seats: Sequence[Seat], gap: Values) -> list[Line]:
    """The chord face of a K or KT gap joint, for each brace."""
    chord, section = seats[0].chord, seats[0].chord.section
    beta = mean_width_ratio(section, [seat.brace.section for seat in seats])
    gamma, kn = section.b / (2 * section.t), chord.rhs_factor(beta)
    normal = kn * (beta * (8.9 * chord.fy * section.t**2 * np.sqrt(gamma)))
    rounded = any(seat.round_on_flat for seat in seats)
    shared = _stress(seats[0], kn) | {"n": chord.n, "fy0": chord.fy, "t0": section.t, "γ": gamma, "β": beta}
    return [
        seat.factored(_K_FACE, normal / seat.brace.sine, {"θ": seat.brace.angle} | shared, rounded=rounded)
        for seat in seats
    ]


def gap_modes(seats: Sequence[Seat], gap: Values) -> list[list[Line]]:
    """K action of each of two braces with a gap."""
    beta = mean_width_ratio(seats[0].chord.section, [seat.brace.section for seat in seats])
    return [
        [
            chord_face,
            _brace_failure(seat, _K_BRACE, seat.brace.section.b, True, seat.Cf),
            _punching(
                seat,
                _K_PUNCH,
                seat.brace.section.b,
                _inside_walls(seat, np.minimum(beta, seat.beta)),
                seat.Cf,
            ),
        ]
        for seat, chord_face in zip(seats, k_face(seats, gap), strict=True)
    ]


def shear_area(seat: Seat, alpha: Values) -> Values:
    """Av in the gap, where the share `alpha` of the face helps the walls."""
    chord = seat.chord.section
    return (2 * chord.h + alpha * chord.b) * chord.t


def group_modes(
    seats: Sequence[Seat], width: Values, length: Values, pushed: Mask, *, cross: bool
) -> list[Line]:
    """Force normal to the chord that neighbouring braces can apply together, as one long footprint."""
    seat = max(seats, key=lambda one: one.round_on_flat)
    Cf = smallest(one.Cf for one in seats)
    return _chord_modes(seat, width / seat.chord.section.b, length, 90.0, 1.0, pushed, cross, Cf)


def _bent_chord(
    seat: Seat,
    face_rule: Rule,
    wall_formula: str,
    face_value: Values,
    wall_per_stress: Values,
    cross: Mask,
    Cf: Values,
) -> list[Line]:
    """Chord face and side wall under a moment. A Y joint is given the resistance of the T joint.

    The 2005 table has no chord-stress function on the side wall; the component method and the draft do.
    """
    chord, brace, beta, edition = seat.chord.section, seat.brace.section, seat.beta, seat.edition
    kn = seat.chord.rhs_factor(np.minimum(beta, WIDE))
    shared = {"fy0": seat.fy0, "t0": chord.t, "b0": chord.b, "h1": brace.h, "β": beta, "n": seat.chord.n}
    at_face = kn * face_value
    modes = [
        seat.mode(
            face_rule, only(beta <= WIDE, at_face), Cf=Cf, **_stress(seat, kn), η=brace.h / chord.b, **shared
        )
    ]
    if anywhere(beta > WIDE):
        fb = (
            seat.fy0
            * (1 - 0.2 * cross)
            * (_wall_buckling(seat, 1.0) if edition.wall_buckles_under_moments else 1.0)
        )
        kn_wall = seat.chord.rhs_factor(1.0)
        value, remark = kn_wall * fb * wall_per_stress, ""
        if edition.moments_interpolate:
            shared |= {"M_face": at_face, "M_wall": value}
            value, remark = _towards_wall(at_face, value, beta), _BETWEEN
        rule = Rule("chord side wall", _MOMENT, wall_formula + remark)
        modes.append(seat.mode(rule, only(beta > WIDE, value), **_stress(seat, kn_wall), fb=fb, **shared))
    return modes


def _bent_brace(seat: Seat, rule: Rule, modulus: Values, lost: Values) -> list[Line]:
    """The brace in bending, less the modulus `lost` outside the effective width."""
    brace = seat.brace.section
    active = (seat.beta > WIDE) | seat.edition.local_failure_at_any_width
    if seat.round_on_flat:  # a round brace loses the same share as the square around it
        rule, lost = _IF_ROUND[rule], lost * modulus / (1.5 * brace.t * (brace.h - brace.t) ** 2)
    value = only(active, seat.fy1 * np.maximum(modulus - lost, 0.0))
    numbers = {
        "fy1": seat.fy1,
        "Wpl1": modulus,
        "beff": seat.beff,
        "b1": brace.b,
        "h1": brace.h,
        "t1": brace.t,
    }
    return [seat.factored(rule, value, numbers, rounded=False)]


def _bending_factor(seat: Seat, cross: Mask) -> Values:
    """Cf on the face under one brace, which a rule set may tie to the size of a stated weld."""
    brace = seat.brace
    if brace.throat is None or seat.round_on_flat:
        return seat.Cf
    share = brace.throat / welds.full_strength_throat(brace.section.t, brace.grade)
    return np.where(cross, seat.Cf, seat.edition.rhs_bending_factor(seat.nominal, seat.Cf, share))


def in_plane(seat: Seat, *, cross: Mask, alone: bool) -> list[Line]:
    """Modes under a moment in the plane of the truss; `cross` marks the elements that are X joints."""
    chord, brace = seat.chord.section, seat.brace.section
    at_face = face.face_in_plane(seat.fy0, chord.t, brace.h, np.minimum(seat.beta, WIDE), brace.h / chord.b)
    wall = 0.5 * chord.t * (brace.h + 5 * chord.t) ** 2
    lost = (brace.b - seat.beff) * brace.t * (brace.h - brace.t)
    Cf = _bending_factor(seat, cross) if alone else seat.Cf
    chord_modes = _bent_chord(seat, _IP_FACE, _IP_WALL, at_face, wall, cross, Cf)
    return chord_modes + _bent_brace(seat, _IP_BRACE, brace.Wpl_y, lost)


def out_of_plane(seat: Seat, *, cross: Mask) -> list[Line]:
    """Modes under a moment out of the plane of the truss."""
    chord, brace = seat.chord.section, seat.brace.section
    b0, h0, t0 = chord.b, chord.h, chord.t
    at_face = face.face_out_of_plane(seat.fy0, t0, brace.h, b0, np.minimum(seat.beta, WIDE))
    wall = t0 * (b0 - t0) * (brace.h + 5 * t0)
    lost = 0.5 * (brace.b - seat.beff) ** 2 * brace.t
    distortion = 2 * seat.fy0 * t0 * (brace.h * t0 + np.sqrt(b0 * h0 * t0 * (b0 + h0)))
    return [
        *_bent_chord(seat, _OP_FACE, _OP_WALL, at_face, wall, cross, seat.Cf),
        *_bent_brace(seat, _OP_BRACE, brace.Wpl_z, lost),
        seat.mode(_DISTORTION, distortion, fy0=seat.fy0, b0=b0, h0=h0, t0=t0, h1=brace.h),
    ]


def weld_length(seat: Seat) -> Values:
    """The length of weld that takes part in carrying an axial force."""
    return 2 * (seat.brace.section.h + seat.beff) * (pi / 4 if seat.round_on_flat else 1.0)
