"""Recognising the columns of a table of joints, and bringing them to mm, degrees and MPa."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from steelwork.errors import InputError
from steelwork.userfiles.header_units import factor
from steelwork.userfiles.headers import key
from steelwork.userfiles.labels import words_of
from steelwork.userfiles.tables import Column, Table
from surrogate.prediction.features import RADII, complete
from surrogate.prediction.joint_priors import UNITS

TABLE_FORMAT = 1  # of the tables that `krigtruss sample` writes

_INPUTS = {
    "b0": ("mm", "chord width"),
    "h0": ("mm", "chord height", "chord depth"),
    "t0": ("mm", "chord thickness", "chord wall"),
    "b1": ("mm", "brace width"),
    "h1": ("mm", "brace height", "brace depth"),
    "t1": ("mm", "brace thickness", "brace wall"),
    "beta": ("-", "β", "b1/b0"),
    "angle": ("deg", "brace angle", "theta", "theta1", "θ", "θ1", "phi", "φ"),
    "fy": ("MPa", "fy0", "yield strength"),
    "throat": ("mm", "weld throat", "aw"),
}
_SECOND_BRACE = {
    "b2": ("mm",),
    "h2": ("mm",),
    "t2": ("mm",),
    "angle2": ("deg", "theta2", "θ2"),
    "gap": ("mm", "g"),
}
_RADII = (1.0, 4.5)  # over the wall; a column r0 outside this is something else
_TARGETS = {
    "S_ini": ("Sj,ini", "Sj", "S_ip", "Sj,ini,ip", "rotational stiffness"),
    "S_op": ("Sj,op", "Sj,ini,op", "S_ini,op"),
    "C_ini": ("Cj,ini", "axial stiffness"),
    "M_pl": ("Mj,pl", "Mip,pl"),
    "N_pl": ("Nj,pl",),
}
TARGET_NAMES = {key(alias): name for name, aliases in _TARGETS.items() for alias in (name, *aliases)}
_COUNTERS = (
    "id",
    "no",
    "nr",
    "#",
    "run",
    "row",
    "index",
    "case",
    "sample",
    "name",
    "model",
    "job",
    "assembly",
    "dp",
)

_SPECIMEN = re.compile(
    r"(specimen|spec|test|exp|experiment|trial|sim|simulation|serial|sample|run|job|case|model|joint|item|designpoint"
    r"|probe|versuch|prüfkörper|koekappale)(no|nr|num|number|id|idx|index|#)?|number|num|idx|label|(lfd|ref)(no|nr)"
)
_RECORD = re.compile(
    r".* (id|label)|(batch|series|repeat|replicate|iteration|node|element)( (no|nr|number))?|(random )?seed"
    r"|(test )?date|time ?stamp"
)


def is_named_as_record(column: Column) -> bool:
    """Whether a column's name says that it tells specimens or runs apart, and does not describe them."""
    name = key(column.name)
    named = name in _COUNTERS or _SPECIMEN.fullmatch(name) or _RECORD.fullmatch(words_of(column.name))
    return bool(named) and column.unit is None


def is_bookkeeping(column: Column) -> bool:
    """Whether a column numbers the rows, or is one of those that `krigtruss sample` adds."""
    label = key(column.name)
    if label in ("run", "format", "status", "note", "curvedeformation", "curveload") or (
        label == "mesh" and np.isnan(column.values).all()
    ):
        return True
    if column.is_category:
        return False
    counts = (
        label in _COUNTERS or label.startswith("unnamed") or column.name.casefold().endswith(("_id", " id"))
    )
    if counts or (_SPECIMEN.fullmatch(label) and len(set(column.cells)) == len(column.cells)):
        return bool(np.all(column.values == np.round(column.values)))
    return False


def joint_unit(name: str) -> str | None:
    """The unit of one of a joint's inputs."""
    return "mm" if name in (*RADII, "r2") else (_INPUTS | _SECOND_BRACE).get(name, (None,))[0]


def check_format(table: Table) -> None:
    """Refuse a table of FE samples from a later version."""
    version = table.find("format")
    if version is not None and table.find("status") and (version.values > TABLE_FORMAT).any():
        raise InputError(
            f"{table.name}: table format {np.nanmax(version.values):g} is newer than this version reads "
            f"({TABLE_FORMAT}); upgrade krigtruss"
        )


def quantity_of(column: Column) -> str | None:
    """Which of a joint's results a column holds, if its name tells, or a short name with its unit."""
    short = {"s": "S_ini", "c": "S_ini", "stiffness": "S_ini"}.get(key(column.bare_name))
    if short and column.unit and factor(column.unit, UNITS[short]):
        return short
    return TARGET_NAMES.get(key(column.bare_name))


def find_target(table: Table, name: str) -> Column:
    """The column of a target, under any of its usual names."""
    if found := table.find(name):
        return found
    wanted = TARGET_NAMES.get(key(name))
    return next(
        (column for column in table.columns if wanted and quantity_of(column) == wanted), None
    ) or table.column(name)


@dataclass(frozen=True)
class JointColumns:
    """`values` has all of `GEOMETRY`, and `fy`, `throat` and radii where given. `sources` were read."""

    values: dict[str, np.ndarray]
    sources: dict[str, Column]
    notes: list[str]

    @property
    def conversions(self) -> list[str]:
        """A note for each column that was not in mm, degrees or MPa, and on the sizes beside such."""
        notes = [note for name, c in self.sources.items() for note in c.conversion(joint_unit(name))]
        sizes = [column for name, column in self.sources.items() if joint_unit(name) == "mm"]
        if self.has_other_units and (bare := [column.name for column in sizes if column.unit is None]):
            notes.append(f"warning: no unit for {', '.join(bare)}: taken as mm, unlike the other sizes")
        return notes

    @property
    def has_other_units(self) -> bool:
        """Whether some size is not in mm, so that a column without a unit may be in another one too."""
        return any(c.conversion("mm") for name, c in self.sources.items() if joint_unit(name) == "mm")


def _check_units(table: Table, sources: dict[str, Column], values: dict[str, np.ndarray]) -> None:
    """Refuse a column without a unit whose size shows that it is in another one."""
    slips = [
        ("b0", 0, 10, "metres or inches", "m"),
        ("t0", 0, 0.1, "metres", "m"),
        ("b0", 0, 20, "inches or centimetres", "in"),
        ("t0", 0, 1, "inches or centimetres", "in"),
        ("angle", 0, 3.2, "radians", "rad"),
        ("fy", 5000, np.inf, "Pa or psi", "Pa"),
        ("fy", 0, 120, "ksi or kN/cm²", "ksi"),
    ]
    for name, low, high, looks, unit in slips:
        column = sources.get(name)
        known = values[name][np.isfinite(values[name])] if column else np.zeros(0)
        if column and column.unit is None and len(known) and np.all((known > low) & (known < high)):
            raise InputError(
                f"{table.name}: column '{column.header}' looks like {looks}, not {_INPUTS[name][0]}; "
                f"give its unit in the header, as in '{column.name} [{unit}]', "
                f"or with --unit '{column.name}={unit}'"
            )


def read_joints(table: Table, only: Sequence[Column] | None = None) -> JointColumns | None:
    """The joints of a table (NaN in empty cells), or None if it has none. `only` limits the columns used."""
    sources: dict[str, Column] = {}
    for name, (_, *aliases) in _INPUTS.items():
        column = table.find(name, *aliases)
        if column is not None and (only is None or column in only):
            sources[name] = column
    if not {"b0", "t0"} <= set(sources) or not {"b1", "beta"} & set(sources):
        return None
    if "b1" in sources:
        sources.pop("beta", None)
    values = {name: table.converted(column, _INPUTS[name][0]) for name, column in sources.items()}
    _check_units(table, sources, values)
    if "throat" in sources:  # an empty cell is a butt weld
        values["throat"] = np.where([not cell for cell in sources["throat"].cells], 0.0, values["throat"])
    if "angle" in sources:  # π/2 to a few digits is still a right angle
        values["angle"] = np.where(
            np.abs(values["angle"] - 90) < 0.05 * (sources["angle"].unit is not None), 90.0, values["angle"]
        )
    assumed = {"h0": "square chords", "h1": "square braces", "angle": "T joints at 90°"}
    notes = [
        f"no column {name}: taken as {meaning}" for name, meaning in assumed.items() if name not in sources
    ]
    values.setdefault("angle", np.full(len(table), 90.0))
    values = complete(values)
    for name in RADII if "t1" in sources else ():
        if (found := read_radius(table, name, values)) and (only is None or found[0] in only):
            sources[name], values[name] = found
    return JointColumns(values, sources, notes)


def with_strength_of_grade(table: Table, joints: JointColumns) -> JointColumns:
    """Without a column fy, take the nominal strength from a column of grades such as S355J2H."""
    column = None if "fy" in joints.values else table.find("grade", "steel grade", "steel")
    grades = [re.match(r"S ?([2-9]\d\d)(?!\d)", cell, re.I) for cell in column.cells] if column else []
    if column is None or not all(grade or not cell for grade, cell in zip(grades, column.cells, strict=True)):
        return joints
    strengths = np.array([float(grade[1]) if grade else np.nan for grade in grades])
    note = f"no column fy: taken as the nominal strength of the grade in column '{column.header}'"
    return JointColumns(
        joints.values | {"fy": strengths}, joints.sources | {"fy": column}, [*joints.notes, note]
    )


def second_brace_conversions(table: Table) -> list[str]:
    """A note for each column of a second brace that is not in mm or degrees."""
    found = [(table.find(name, *aliases), unit) for name, (unit, *aliases) in _SECOND_BRACE.items()]
    return [
        note
        for column, unit in (*found, (table.find("r2"), "mm"))
        if column
        for note in column.conversion(unit)
    ]


def read_radius(
    table: Table, name: str, values: Mapping[str, np.ndarray]
) -> tuple[Column, np.ndarray] | None:
    """The column of an outer corner radius, if the table has one whose values can be that."""
    column = table.find(name)
    if column is None or (column.unit and factor(column.unit, "mm") is None):
        return None
    radii, walls = table.converted(column, "mm"), values[f"t{name[1]}"]
    known = np.isfinite(radii * walls)
    usual = (radii >= _RADII[0] * walls) & (radii <= _RADII[1] * walls)
    return (column, radii) if known.any() and usual[known].mean() > 0.5 else None


def read_second_brace(table: Table) -> dict[str, np.ndarray]:
    """The further columns of K joints, or nothing if the table has no second brace."""
    columns = {name: table.find(name, *aliases) for name, (_, *aliases) in _SECOND_BRACE.items()}
    if columns["b2"] is None:
        return {}
    values = {
        name: table.converted(column or table.column(name), _SECOND_BRACE[name][0])
        for name, column in columns.items()
    }
    return values | ({"r2": found[1]} if (found := read_radius(table, "r2", values)) else {})
