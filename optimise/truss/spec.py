"""The truss file: its keys, defaults and limits."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    ValidationError,
    model_validator,
)

from optimise.truss.fabrication import Fabrication
from optimise.truss.geometry import Geometry
from optimise.truss.keys import (
    MAX_MEMBERS,
    AnyCase,
    Coordinate,
    FileName,
    Force,
    Grades,
    Hyphened,
    Keys,
    Name,
    Names,
    Objective,
    Places,
    Rate,
    Resistance,
    Share,
    gap_or_style,
    one_or_more,
    whole_number,
)
from optimise.truss.messages import explain
from optimise.truss.project import Project
from optimise.truss.restraint import Restraint
from steelwork.errors import InputError
from steelwork.userfiles.files import MAX_TOML_BYTES, parse_toml, read_toml

FORMAT = 1
SELF_WEIGHT = "self-weight"


class Steel(Keys):
    chords: Grades = ["S355"]
    braces: Grades = ["S355"]
    finish: Annotated[Literal["cold-formed", "hot-finished"], Hyphened] = "cold-formed"


class Load(Keys):
    """A line load or point loads. Entries of one name form one load case."""

    name: Name | None = None
    kind: Annotated[Literal["permanent", "snow", "imposed", "wind", "design"], AnyCase]
    exclusive: Name | None = None
    on: Annotated[Literal["top", "bottom"], AnyCase] = "top"
    line_load: Annotated[float, Field(ge=-2000, le=2000)] | None = None
    start: Coordinate | None = Field(None, alias="from")
    stop: Coordinate | None = Field(None, alias="to")
    direction: Annotated[Literal["vertical", "normal"], AnyCase] = "vertical"
    at_nodes: bool = False
    point_load: Force | None = None
    horizontal: Force | None = None
    at: Places | None = None
    pattern: bool = True
    upward: bool = False

    @property
    def case(self) -> str:
        return self.name or self.kind

    @model_validator(mode="after")
    def _one_sort(self) -> Self:
        if self.line_load is not None:
            self._forbid(("point_load", "horizontal", "at"), "does not go with 'line_load': use two entries")
        elif self.point_load is None and self.horizontal is None:
            raise ValueError("needs 'line_load' (kN/m) or 'point_load' (kN)")
        elif self.at is None:
            raise ValueError("a point load needs 'at': a node id or a position in mm")
        else:
            self._forbid(("start", "stop", "direction", "at_nodes"), "is for line loads only")
        if self.kind == "permanent":
            self._forbid(("exclusive",), "cannot be set on a permanent load, which always acts")
        if self.kind != "imposed":
            self._forbid(("pattern",), "is for imposed loads only")
        if self.name == SELF_WEIGHT:
            raise ValueError(f"the name '{SELF_WEIGHT}' is kept for the weight of the truss itself")
        return self


class Combination(Keys):
    name: Name
    limit_state: Annotated[Literal["ultimate", "characteristic"], AnyCase] = "ultimate"
    factors: Annotated[dict[Name, Annotated[float, Field(ge=0, le=10)]], Field(min_length=1, max_length=101)]


class Factors(Keys):
    """Partial and combination factors, for a national annex."""

    gamma_G: Resistance = 1.35
    gamma_G_inf: Share = 1.0
    gamma_Q: Resistance = 1.5
    psi0_snow: Share = 0.7
    psi0_imposed: Share = 0.7
    psi0_wind: Share = 0.6
    gamma_M0: Resistance = 1.0
    gamma_M1: Resistance = 1.0
    gamma_M2: Resistance = 1.25
    gamma_M5: Resistance = 1.0


class RuleOptions(Keys):
    rule_set: Name = "en2005"
    secondary_moments: bool = False
    overlap: bool = False
    flat_braces: bool | None = None
    buckling_lengths: Annotated[Literal["joints", "annex-bb"], Hyphened] = "joints"


class Catalogue(Keys):
    chords: Names | None = None
    braces: Names | None = None
    file: FileName | None = None


class Goal(Keys):
    objective: Annotated[list[Objective], Field(min_length=1, max_length=2), one_or_more(str)] = ["mass"]
    max_sections: Annotated[int, Field(ge=1, le=MAX_MEMBERS), BeforeValidator(whole_number)] | None = None

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len(set(self.objective)) < len(self.objective):
            raise ValueError("the two objectives are the same")
        return self


class Rates(Keys):
    """Prices in any one currency, and emissions in kg CO₂e. `steel` and `co2` are per kg, by grade."""

    steel: Annotated[dict[Name, Rate], Field(max_length=50)] = {}
    weld: Rate = 0.6
    cut: Rate = 4.0
    paint: Rate = 12.0
    co2: Annotated[dict[Name, Rate], Field(max_length=50)] = {}
    paint_co2: Rate = 1.5


class SurrogateOptions(Keys):
    models: Annotated[list[FileName], Field(max_length=4), one_or_more(str)] = []
    resistance_check: bool = False


_ByName = Field(max_length=MAX_MEMBERS)


class TrussFile(Keys):
    """A whole truss file. Units: mm, kN, kN/m and degrees."""

    format: Annotated[int, Field(ge=1, le=FORMAT)] = FORMAT
    name: Annotated[str, Field(max_length=200)] = ""
    project: Project = Project()
    truss: Geometry
    steel: Steel = Steel()
    loads: Annotated[list[Load], Field(min_length=1, max_length=100)]
    combinations: Annotated[list[Combination], Field(max_length=200)] = []
    factors: Factors = Factors()
    rules: RuleOptions = RuleOptions()
    restraint: Restraint = Restraint()
    groups: Annotated[dict[Name, Names], _ByName] = {}
    sections: Annotated[dict[Name, Names], _ByName] = {}
    gaps: Annotated[dict[Name, Annotated[float | str, BeforeValidator(gap_or_style)]], _ByName] = {}
    catalogue: Catalogue = Catalogue()
    optimise: Goal = Goal()
    rates: Rates = Rates()
    surrogates: SurrogateOptions = SurrogateOptions()
    fabrication: Fabrication = Fabrication()

    _source: str = PrivateAttr("truss")
    _folder: Path = PrivateAttr(Path())

    @property
    def source(self) -> str:
        """What stands for the file in messages."""
        return self._source

    def locate(self, name: str) -> Path:
        """The path of a file that this one names: relative to its own folder."""
        return self._folder / name

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, as plain values that load again."""
        data = {"format": FORMAT} | self.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
        return _tidy(data)

    def changed(self, **tables: Any) -> "TrussFile":
        """A copy with some keys of some tables replaced; None drops a whole table."""
        data = self.to_dict()
        for table, keys in tables.items():
            old = data.pop(table, {})
            if keys is not None:
                data[table] = old | keys
        copy = load_truss(data, name=self._source)
        copy._folder = self._folder
        return copy


def _tidy(value: Any) -> Any:
    """Write a list of one option as that option, and 24000.0 as 24000."""
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    if isinstance(value, list):
        items = [_tidy(item) for item in value]
        return items[0] if len(items) == 1 and not isinstance(items[0], dict) else items
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) >= 100 else value


def load_truss(
    source: str | os.PathLike[str] | Mapping[str, Any] | TrussFile,
    *,
    name: str | None = None,
    allow_files: bool = True,
) -> TrussFile:
    """Read a truss from a path or a dictionary. Without `allow_files` it may not name other files."""
    if isinstance(source, TrussFile):
        spec = source
    elif isinstance(source, str | os.PathLike):
        spec = _validated(read_toml(Path(source)), name or str(source))
        spec._folder = Path(source).absolute().parent
    else:
        spec = _validated(dict(source) if isinstance(source, Mapping) else source, name or "truss")
    if not allow_files:
        for key, value in (
            ("catalogue.file", spec.catalogue.file),
            ("surrogates.models", spec.surrogates.models),
        ):
            if value:
                raise InputError(f"{spec.source}: {key}: files cannot be named here")
    return spec


def parse_truss(text: str, *, name: str = "truss", allow_files: bool = True) -> TrussFile:
    """Read a truss from TOML text."""
    if len(text) > MAX_TOML_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_TOML_BYTES / 1e6:g} MB")
    return load_truss(parse_toml(text.lstrip("\ufeff"), name=name), name=name, allow_files=allow_files)


def _validated(data: Any, name: str) -> TrussFile:
    version = data.get("format") if isinstance(data, dict) else None
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{name}: format {version} is newer than this krigtruss reads ({FORMAT}): upgrade it"
        )
    try:
        spec = TrussFile.model_validate(data)
    except ValidationError as error:
        raise InputError(" ".join(f"{name}: {explain(error, TrussFile)}".split())) from None
    spec._source = name
    return spec
