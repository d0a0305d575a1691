"""The shapes of the plain dictionaries that `joint` and `calibrate` return."""

from typing_extensions import TypedDict

from steelwork.records import Explained, Fractiles, Mode, Numbers


class BraceResult(TypedDict):
    section: str
    grade: str
    angle: float
    N_Rd: float
    Mip_Rd: float
    Mop_Rd: float
    governing: str
    governing_Mip: str
    governing_Mop: str
    modes: list[Mode]
    throat_full: float
    throat_needed: float | None


class JointLimit(Numbers):
    """One limit of validity. A `broken` one has its sentence among the violations."""

    name: str
    clause: str
    formula: str
    broken: bool


class PartSizes(TypedDict):
    """In mm, with `h` in the plane. `r` is a tube's outer radius or an I section's root, and `tw` its web."""

    shape: str
    h: float
    b: float
    t: float
    r: float
    tw: float | None


class JointGeometry(TypedDict):
    """What a drawing needs. For each gap, `on_top` numbers the brace that is cut to lie on the other."""

    chord: PartSizes
    braces: list[PartSizes]
    plate: PartSizes | None
    on_top: list[int | None]


class Remarks(TypedDict):
    valid: bool
    violations: list[str]
    notes: list[str]


class JointResult(Remarks):
    type: str
    chord: str
    grade: str
    rules: str
    gaps: list[float]
    eccentricity: float | None
    braces: list[BraceResult]
    utilisation: float | None
    passed: bool | None
    checks: list[Explained]
    details: list[str]
    warnings: list[str]
    limits: list[JointLimit]
    geometry: JointGeometry


class CalibrationResult(Fractiles, Remarks):
    source: str
    load: str
    unit: str
    thickness: str
    fy: str
    samples: int
