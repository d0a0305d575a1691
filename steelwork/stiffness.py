"""Initial stiffness of welded RHS T and Y joints by the component method (Garifullin 2019, 2.10.2).

N, mm and degrees. The formulas were fitted to T joints; a Y joint is taken as the T joint with the same
footprint, h1/sin θ. Each component appears as its flexibility 1/k, so a rigid one is simply zero.
"""

import numpy as np

from steelwork.arrays import Loose, Values
from steelwork.grades import E
from steelwork.sections import Section

FACE_LIMIT = 0.85  # of β; past it the chord face no longer bends


def rotational_stiffness(
    chord: Section,
    brace: Section,
    angle: Values = 90.0,
    *,
    throat: Values = 0.0,
    fy: Values = 355.0,
    modulus: Values = E,
    smooth: bool = False,
) -> Loose:
    """In-plane stiffness in Nmm/rad, with an unstressed chord.

    A fillet weld of the given `throat` widens the brace by eq. 31, which depends on the brace's `fy`.
    `smooth` keeps the chord face active up to β = 1, where its share vanishes: a prior without a jump.
    """
    b0, h0, t0, t1 = chord.b, chord.h, chord.t, brace.t
    beta = _welded_ratio(brace.b / b0, fillet_enlargement(throat, fy) / b0, smooth)
    h1 = brace.h / np.sin(np.radians(angle))
    root = np.sqrt(1 - beta)

    face = (1 - beta) ** 2 * b0**3 * (2 + 4 * beta) / (20 * t0**3 * (t1 + 2 * b0 * root))
    if not smooth:
        face = face * (beta <= FACE_LIMIT)
    spread = np.maximum(np.minimum(np.sqrt(b0 * t0 / 2), 2.5 * t0), np.minimum(b0 / 2 * root, h0 / 2))
    walls = (h0 - 3 * t0) / (2 * t0 * (1.4 * spread + t1))
    shear = h1 / (0.38 * 2 * t0 * (h0 - t0))
    return modulus * h1**2 / (2 * face + 2 * walls + shear)


def axial_stiffness(
    chord: Section,
    brace: Section,
    angle: Values = 90.0,
    *,
    throat: Values = 0.0,
    modulus: Values = E,
    smooth: bool = False,
) -> Loose:
    """Stiffness along the brace in N/mm, with an unstressed chord. For T and Y joints, not X joints.

    A fillet weld widens the brace by 1.6 times its `throat` (eq. 34). `smooth` is as for rotation.
    """
    b0, h0, t0 = chord.b, chord.h, chord.t
    sine = np.sin(np.radians(angle))
    beta = _welded_ratio(brace.b / b0, 1.6 * throat / b0, smooth)
    h1 = brace.h / sine

    length = h1 * (2 - beta) + 1.25 * b0 * (1 - beta)
    face = np.maximum(b0 * (1 - beta) - 2 * t0, 0.0) ** 3 / (4 * length * t0**3)
    if not smooth:
        face = face * (beta <= FACE_LIMIT)
    width = 0.025 * (h1 * (9 * beta - 1) + 2.4 * b0 / (1.2 - beta))
    walls = (h0 - t0) / (2 * width * t0)
    return modulus / (face + walls) / sine**2


def _welded_ratio(beta: Values, widening: Values, smooth: bool) -> Values:
    """β with the weld. Past 0.85 the rule overshoots tests by half (table 6), so it stops there."""
    widest = 1.0 if smooth else np.minimum(np.maximum(beta, FACE_LIMIT), 1.0)
    return np.minimum(beta + widening, widest)


def fillet_enlargement(throat: Values, fy: Values) -> Values:
    """What a fillet weld adds to the brace's width in bending, eq. 31 and 32; `fy` is the brace's."""
    share = 0.6 + 0.1 * np.minimum(np.maximum((fy - 355) / (700 - 355), 0.0), 1.0)
    return 2 * 2**0.5 * throat * share


def rotational_stress_factor(chord: Section, brace: Section, n: Values) -> Values:
    """Chord-stress function of the in-plane stiffness, eq. 47.

    `n` is the chord's stress over its yield strength, **positive in tension**. It is held within the
    fitted ±0.99, and b0/t0 within the fitted 35.
    """
    beta = brace.b / chord.b
    gamma = np.minimum(chord.b / (2 * chord.t), 17.5)
    n = np.clip(n, -0.99, 0.99)
    yielding = np.maximum(np.abs(n) - 0.8, 0.0) ** 2
    narrow_beta = np.minimum(beta, FACE_LIMIT)
    slope = 0.001 * gamma**2 * (1 + 1.7 * narrow_beta - 2.6 * narrow_beta**2)
    narrow = 1 + slope * n - np.where(n < 0, 2.7, 3.1) * yielding
    equal = 1 + 0.06 * n - np.where(n < 0, 3.5, 2.8) * yielding
    return narrow + (equal - narrow) * np.clip((beta - FACE_LIMIT) / (1 - FACE_LIMIT), 0.0, 1.0)


def axial_stress_factor(chord: Section, brace: Section, n: Values, fy: Values = 355.0) -> Values:
    """Chord-stress function of the axial stiffness, eq. 45 and 46; 1 outside the domain of eq. 26.

    `n` is **positive in tension**, and held within the fitted ±0.95; `fy` is the chord's.
    """
    beta = brace.b / chord.b
    gamma = np.minimum(chord.b / (2 * chord.t), 17.5)
    n = np.clip(n, -0.95, 0.95)
    shape = (-2 * beta**2 + 1.6 * beta + 0.3) * (1.3 * gamma**2 - 38)
    mild = 1e-5 * 0.02 * np.minimum(fy, 500.0) ** 1.4 * n
    strong = 0.0008 * (n**3 - 1.25 * n**2 + 1.92 * n)
    change = mild + (strong - mild) * np.clip((fy - 500) / 200, 0.0, 1.0)
    applies = (2 * gamma >= 12) & (beta <= 0.9) & (40 * beta - 2 * gamma <= 11)
    return 1 + applies * shape * change
