"""The shapes of results. At run time they are plain dictionaries, in mm, kN, kNm and kg.

A point is [x, y]. docs/trusses.md explains the keys.
"""

from typing import Literal, NotRequired

from typing_extensions import TypedDict  # before Python 3.12, pydantic can describe only this one

Objective = Literal["mass", "cost", "co2"]


class Step(TypedDict):
    """One line of a working. An input has no `formula`. A formula takes N, mm and degrees."""

    symbol: str
    formula: str | None
    value: float | None
    unit: str
    note: str


class CheckEntry(TypedDict):
    """One check under its worst combination. `values` has [number, unit] for each symbol.

    A part's highest check, and every one that fails, has its `working`: the inputs, then each formula.
    Combinations are numbered from 1, in the order of the result's list.
    """

    name: str
    clause: str
    formula: str
    utilisation: float
    values: dict[str, list[float | str | None]]
    combination: str
    combination_number: int
    working: NotRequired[list[Step]]


class Account(TypedDict):
    """The checks of one member or joint, the highest first, and the limits of validity that it breaks."""

    utilisation: float
    governing: str
    violations: list[str]
    checks: list[CheckEntry]


class Diagram(TypedDict):
    """The envelopes of the checked forces, at the fractions `x` of a member's length."""

    x: list[float]
    N_min: list[float]
    N_max: list[float]
    V_min: list[float]
    V_max: list[float]
    M_min: list[float]
    M_max: list[float]


class MemberRecord(Account):
    """A member. It has buckling lengths only if it is compressed."""

    id: str
    role: str
    start: list[float]
    end: list[float]
    section: str
    grade: str
    N_min: float
    N_max: float
    group: str
    nodes: list[str]
    length: float
    mass: float
    section_class: int
    M_max: float
    M_secondary: float
    L_cr_y: float | None
    L_cr_z: float | None
    diagram: Diagram
    deflected: list[list[float]]


class SurrogateMargin(TypedDict):
    """A T or Y joint by the resistance surrogate. A quantity outside its domain is null."""

    N_Ed: float | None
    N_pl: float | None
    N_lower: float | None
    M_Ed: float | None
    M_pl: float | None
    M_lower: float | None
    utilisation: float


class EndSpring(TypedDict):
    """Where a brace meets the chord's face, and its springs there, in kNm/rad and kN/mm."""

    brace: str
    angle: float
    face: list[float]
    S_ini: float | None
    lower: float | None
    upper: float | None
    S_used: float | None
    C_ini: float | None
    source: str


class BraceEnd(EndSpring):
    """The end of a brace, with its springs and its weld."""

    throat: float
    throat_needed: float
    surrogate: SurrogateMargin | None


class EndForces(TypedDict):
    """At a member's end, as in its diagram, under one ultimate combination."""

    combination: str
    member: str
    N: float
    V: float
    M: float


class JointPlace(TypedDict):
    id: str
    at: list[float]
    chord: str | None
    braces: list[str]


class JointModel(TypedDict):
    """What stands for a joint in the frame.

    `matrix` is the flexibility over N, V and M of each brace with an unstressed chord, in mm and mrad for a
    kN or a kNm. N is tension, and V and M act anticlockwise on the joint.
    """

    flexibility: Literal["matrix", "separate springs", "rotational springs", "pinned", "rigid"]
    matrix: list[list[float]] | None


class Welded(TypedDict, total=False):
    """How a checked joint is welded. `overlaps` has pairs of the brace on top and the one under it."""

    overlaps: list[list[str]]
    welding: list[str]
    weld_working: list[Step]
    weld_combinations: list[int]


class JointRecord(JointPlace, JointModel, Account, Welded):
    """A joint. One that no rule covers has the type "unsupported", and fails.

    One of the type "separate" is the user's to design, and has `forces`. `limits` are the limits of validity
    that apply, with their ratios as `utilisation`.
    """

    type: str
    gap: float | None
    gaps: list[float]
    eccentricity: float | None
    S_ini: list[float | None]
    details: list[str]
    ends: list[BraceEnd]
    forces: NotRequired[list[EndForces]]
    limits: NotRequired[list[CheckEntry]]


class CutEnd(TypedDict):
    """A brace's end as built, with the gaps and eccentricity of its joint. Off a chord's face it has none."""

    node: str
    face: list[float]
    angle: float | None
    gaps: list[float]
    eccentricity: float | None


class Cut(TypedDict):
    """A brace as built: its `length` on the axis between the chords' faces, and `overall` from tip to tip."""

    brace: str
    section: str
    length: float
    overall: float
    ends: list[CutEnd]


class Failure(TypedDict):
    where: str
    check: str
    utilisation: float


class NodeRecord(TypedDict):
    id: str
    at: list[float]


class SupportRecord(TypedDict):
    """The extreme reactions under the ultimate combinations: `R` upwards, `H` to the right.

    `combinations` has the number of the one that gives each extreme, by its key.
    """

    node: str
    at: list[float]
    kind: str
    R_min: float
    R_max: float
    H_min: float
    H_max: float
    combinations: dict[str, int]


class LoadRecord(TypedDict):
    name: str
    kind: str
    description: str


class Reaction(TypedDict):
    node: str
    R: float
    H: float


class LineLoad(TypedDict):
    """A stretch of a member from left to right, with its load as a truss file would give it."""

    member: str
    start: list[float]
    end: list[float]
    direction: str
    line_load: float


class PointLoad(TypedDict):
    """`horizontal` is to the right, and `moment` anticlockwise."""

    at: list[float]
    down: float
    horizontal: float
    moment: float


class LoadCaseRecord(TypedDict):
    """One load case without factors: its loads as they land, their sums, and the reactions.

    Self-weight has its sum, but no list of loads.
    """

    name: str
    kind: str
    reactions: list[Reaction]
    line_loads: list[LineLoad]
    point_loads: list[PointLoad]
    down: float
    horizontal: float


class SectionRecord(TypedDict):
    """A section in one grade, in mm, MPa and kg/m. `r` is the outer corner radius, or the root radius."""

    section: str
    grade: str
    shape: str
    finish: str
    standard: str
    h: float
    b: float
    t: float
    tw: float | None
    r: float
    A: float
    Iy: float
    Iz: float
    It: float
    Wt: float
    Wel_y: float
    Wpl_y: float
    Wel_z: float
    Wpl_z: float
    unit_mass: float
    fy: float
    fu: float
    beta_w: float
    class_compression: int
    class_bending: int
    curve_y: str
    curve_z: str


class Standard(TypedDict):
    name: str
    use: str


class Unconfirmed(TypedDict):
    """A rule without an open source: the members or joints that use it, and those that it governs."""

    rule: str
    treatment: str
    applies: list[str]
    governs: list[str]


class Basis(TypedDict):
    """What the checks rest on. Moduli are in MPa, `density` in kg/m³ and `gravity` in m/s²."""

    standards: list[Standard]
    factors: dict[str, float]
    changed_factors: list[str]
    E: float
    G: float
    poisson: float
    density: float
    gravity: float
    unconfirmed: list[Unconfirmed]


class CombinationRecord(TypedDict):
    """With `regions`, imposed loads lie only on those spans and overhangs, numbered from the left."""

    name: str
    limit_state: str
    factors: dict[str, float]
    regions: NotRequired[list[int]]


class ModelUse(TypedDict):
    name: str
    version: str
    use: str


class Fallback(TypedDict):
    """A spring from the component method, as its joint lies outside the surrogate's domain."""

    joint: str
    brace: str
    quantity: str


class CriticalFactors(TypedDict):
    """α_cr; null where nothing can buckle, or where it is not computed."""

    in_plane: float | None
    out_of_plane: float | None


class RestraintRecord(TypedDict):
    """A restraint or support: the `force` in kN and the `moment` in kNm that it must take either way."""

    chord: str
    node: str | None
    at: list[float]
    support: bool
    rigid: bool
    force: float
    moment: float


class ModeLine(TypedDict):
    """Points along a member, and how far each moves sideways; the largest movement of the mode is 1."""

    member: str
    x: list[float]
    y: list[float]
    w: list[float]


class LateralRecord(TypedDict):
    """Out of the plane: `mode` is that of α_cr, under `combination`; the checks rest on `alpha_op`."""

    combination: str | None
    alpha_op: float | None
    mode: list[ModeLine]
    restraints: list[RestraintRecord]


class VerdictSummary(TypedDict):
    feasible: bool
    utilisation: float
    deflection: float


class StiffnessInterval(TypedDict):
    """The verdict with every spring at each end of its interval."""

    lower: VerdictSummary
    upper: VerdictSummary
    changes_verdict: bool


class ObjectiveValues(TypedDict):
    mass: float
    cost: float
    co2: float


class CheckResult(VerdictSummary, ObjectiveValues):
    """The full account of one design."""

    name: str
    project: dict[str, str]
    governing: str
    deflection_limit: float
    deflection_combination: str
    alpha_cr: CriticalFactors
    lateral: LateralRecord | None
    sections: dict[str, str]
    section_properties: list[SectionRecord]
    basis: Basis
    failures: list[Failure]
    members: list[MemberRecord]
    joints: list[JointRecord]
    cutting: list[Cut]
    checks: list[CheckEntry]
    nodes: list[NodeRecord]
    supports: list[SupportRecord]
    inputs: dict[str, str]
    loads: list[LoadRecord]
    load_cases: list[LoadCaseRecord]
    combinations: list[CombinationRecord]
    models: list[ModelUse]
    fallbacks: list[Fallback]
    stiffness_interval: StiffnessInterval | None
    assumptions: list[str]
    design_toml: str
    conditions: list[str]
    warnings: list[str]


class SearchRecord(TypedDict):
    seed: int
    trials: int
    designs_checked: int
    stopped: str
    seconds: float


class FrontEntry(ObjectiveValues):
    """One design of a Pareto front."""

    sections: dict[str, str]
    height: float | None
    panels: int | None
    grades: dict[str, str]
    design_toml: str


class DesignResult(CheckResult):
    """A checked design, with what `optimise` adds, and `files` and `kept` once a folder is written."""

    members_only_mass: NotRequired[float | None]
    mass_without_limits: NotRequired[float | None]
    objectives: NotRequired[list[Objective]]
    search: NotRequired[SearchRecord]
    pareto: NotRequired[list[FrontEntry]]
    files: NotRequired[list[str]]
    kept: NotRequired[dict[str, str]]


class BucklingLengths(TypedDict):
    length: float
    L_cr_y: float
    L_cr_z: float


class ComparedDesign(TypedDict):
    """One column of `compare`. Without a design there is a `note`, and the other values are null."""

    feasible: bool
    mass: float | None
    cost: float | None
    co2: float | None
    deflection: float | None
    utilisation: float | None
    governing: str | None
    sections: dict[str, str] | None
    alpha_cr: CriticalFactors | None
    conditions: list[str] | None
    stiffness_interval: StiffnessInterval | None
    warnings: list[str] | None
    design_toml: str | None
    buckling_lengths: dict[str, BucklingLengths] | None
    buckling_factors: dict[str, dict[str, float]] | None
    note: str | None
    stopped: str | None


Comparison = dict[str, ComparedDesign]
"""By the joints' model: "pinned", "semi-rigid" and "rigid"; or by the number of braces: "0", "1" and on."""
