"""The shapes of the plain dictionaries that `joint` and `calibrate` return."""

from typing_extensions import TypedDict

from steelwork.records import Explained, Fractiles, Mode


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


class CalibrationResult(Fractiles, Remarks):
    source: str
    load: str
    unit: str
    thickness: str
    fy: str
    samples: int
