"""Units as people type them in column headers."""

import math
import re
import unicodedata

_LENGTHS = {"mm": 1.0, "cm": 10.0, "dm": 100.0, "m": 1e3, "μm": 1e-3, "um": 1e-3}
_LENGTHS |= {"km": 1e6, "micron": 1e-3, "microns": 1e-3, "мм": 1.0, "см": 10.0, "м": 1e3}
_LENGTHS |= dict.fromkeys(("in", "inch", "inches", '"', "′′"), 25.4) | dict.fromkeys(
    ("ft", "foot", "feet"), 304.8
)
_LENGTHS |= {
    f"{part}{word}{s}": _LENGTHS[short]
    for part, short in (("milli", "mm"), ("centi", "cm"), ("", "m"))
    for word in ("metre", "meter")
    for s in ("", "s")
}
_FORCES = {"n": 1e-3, "newton": 1e-3, "newtons": 1e-3, "dan": 1e-2, "kn": 1.0, "mn": 1e3}
_FORCES |= {"kilonewton": 1.0, "kilonewtons": 1.0, "millin": 1e-6, "н": 1e-3, "кн": 1.0}
_FORCES |= dict.fromkeys(("lbf", "lb", "lbs", "pound", "pounds", "poundforce"), 4.4482216152605e-3)
_FORCES |= dict.fromkeys(("kip", "kips", "kipf", "klbf", "klb"), 4.4482216152605)
_FORCES |= {"kgf": 9.80665e-3, "kp": 9.80665e-3, "tf": 9.80665, "tonnef": 9.80665}
_ANGLES = dict.fromkeys(("deg", "degree", "degrees", "degs", "°", "o"), 1.0)
_ANGLES |= dict.fromkeys(("rad", "rads", "radian", "radians"), 180 / math.pi) | {"mrad": 0.18 / math.pi}
_STRESSES = {"pa": 1e-6, "kpa": 1e-3, "mpa": 1.0, "gpa": 1e3, "psi": 6.894757293e-3, "ksi": 6.894757293}
_STRESSES |= {"psf": 4.788025898e-5, "ksf": 4.788025898e-2, "bar": 0.1, "мпа": 1.0}
_STRESSES |= {"kg/mm2": 9.80665, "kg/cm2": 9.80665e-2, "t/m2": 9.80665e-3}
_STRESSES |= {
    f"{force}/{length}2": 1e3 * kn / mm**2 for force, kn in _FORCES.items() for length, mm in _LENGTHS.items()
}
_MOMENTS = {force + length: kn * mm / 1e3 for force, kn in _FORCES.items() for length, mm in _LENGTHS.items()}
_MOMENTS |= {  # in-lb and ft-kips; a metric moment has its force first
    length + force: _MOMENTS[force + length]
    for force in _FORCES
    for length in ("in", "ft")
    if "n" not in force
}
_MOMENTS |= {"kin": _MOMENTS["kipin"], "kft": _MOMENTS["kipft"]}
_SECTIONS = [{f"{length}{power}": mm**power for length, mm in _LENGTHS.items()} for power in (2, 3, 4)]
_AXIAL = {f"{force}/{length}": kn / mm for force, kn in _FORCES.items() for length, mm in _LENGTHS.items()}
_AXIAL |= {"plf": _AXIAL["lbf/ft"], "klf": _AXIAL["kip/ft"], "k/in": _AXIAL["kip/in"]}
_ROTATIONAL = {
    f"{moment}/{angle}": knm / math.radians(degrees)
    for moment, knm in _MOMENTS.items()
    for angle, degrees in _ANGLES.items()
}
_KINDS = (
    _LENGTHS,
    _FORCES | {"kg": _FORCES["kgf"]} | dict.fromkeys(("t", "tonne", "tonnes"), _FORCES["tf"]),  # as weights
    _ANGLES,
    _STRESSES,
    _MOMENTS,
    _AXIAL,
    _ROTATIONAL,
    *_SECTIONS,
    {"kg": 1.0, "g": 1e-3}
    | dict.fromkeys(("t", "tonne", "tonnes"), 1e3)
    | dict.fromkeys(("lb", "lbs", "lbm"), 0.45359237),
    {"kg/m3": 1.0, "g/cm3": 1e3, "t/m3": 1e3, "kg/mm3": 1e9, "t/mm3": 1e12, "tonne/mm3": 1e12},
    {"j": 1.0, "kj": 1e3},
    {"mm/s": 1.0, "m/s": 1e3, "mm/min": 1 / 60},
    {"°c": 1.0, "degc": 1.0},
    {"°f": 1.0, "degf": 1.0},
    {"hz": 1.0, "khz": 1e3},
    {"s": 1.0, "sec": 1.0, "ms": 1e-3},
    dict.fromkeys(("-", "1", "mm/mm", "m/m", "in/in"), 1.0)
    | dict.fromkeys(("με", "microstrain", "μm/m", "um/m"), 1e-6)
    | {"%": 0.01, "‰": 1e-3},
)
# These are names or subscripts, unless brackets or a row of units show that they are meant as units.
_MARKED_ONLY = {"t", "g", "j", "kin", "bar"}

# At the end of a name these are subscripts or words far more often than units: A_s, d_o, b_1, run_num.
_NO_SUFFIX = {
    "km",
    "s",
    "ms",
    "o",
    "1",
    "-",
    "num",
    "kp",
    "tf",
    "dm",
    "ndm",
    "nin",
    "dan",
    "lbm",
    "m2",
    "m3",
    "m4",
}
_MEAN_OF = re.compile(r"[fekcστεγμρψ]\w?|sigma|tau|eps|epsilon|gamma|mu|rho", re.I)  # f_cm, sigma_m
_LOAD = re.compile(r".*(force|load|react|resist|capacity|kraft).*", re.I)
_RATE_OR_PLACE = re.compile(r".*(?:[_ .-](?:per|at)|[a-z](?:Per|At))(?:[_ ]?[\d.,]+)?")  # load at 3 mm
_INSIDE = re.compile(r"(.+?) ?[(\[{<]([^()\[\]{}<>]+)[)\]}>](.*)")  # Load (N) ch1
_NUMBERED = re.compile(r"(.+)[_ ](kN|kNm|mm|MPa|kips?|lbf)([_ .]\d+)")  # force_kN_2
_JOINED = re.compile(r"(.*[a-z])([kK]Nm?|MPa|GPa|Mm|Deg)|([bht][012])(mm)")  # LoadKN, b0mm


def _spell(unit: str) -> str:
    """One spelling of `kN·m rad^-1`, `KNM/RAD` and `kNm/rad`. Only `mN` is a millinewton; `mn` is MN."""
    text = unicodedata.normalize("NFKC", unit.replace("˚", "°")).strip()
    text = re.sub(r"^mN", "millin", text).casefold().replace("−", "-")
    text = re.sub(r"sq\.? ?([a-z]+)$", r"\g<1>2", re.sub(r"/\((\w+)\)$", r"/\1", text))
    text = re.sub(r"[ _]+per[ _]+|(?<=[a-z])_(?=(?:[mc]m|m|in)\^?2$|m?rad$|deg$)", "/", text)
    text = re.sub(r"[ *·⋅.]+([a-z]+)\^?-(\d)$", lambda found: f"/{found[1]}{found[2].strip('1')}", text)
    return re.sub(r"[ *·⋅∙×.^_-]", "", text) or "-"


def is_unit(text: str) -> bool:
    """Whether `text` is a unit that `factor` knows."""
    spelt = _spell(text)
    return spelt not in _MARKED_ONLY and any(spelt in kind for kind in _KINDS)


def without_preposition(unit: str) -> str:
    """`in kN` as `kN`; but `in lb` is a moment."""
    return unit[3:] if unit.startswith("in ") and not is_unit(unit) and is_unit(unit[3:]) else unit


def _is_suffix(stem: str, suffix: str) -> bool:
    spelt = _spell(suffix)
    if spelt in ("m2", "m3", "m4") and suffix.islower():  # but gamma_M2
        return not _MEAN_OF.fullmatch(stem)
    if spelt in _NO_SUFFIX or not is_unit(suffix):
        return suffix == "daN"
    if spelt in ("m", "cm"):
        return (suffix.islower() or (stem.isupper() and len(stem) > 2)) and not _MEAN_OF.fullmatch(stem)
    if spelt in ("n", "mn", "lb", "ft"):  # F_n is a normal force, M_Mn a nominal moment, N_lb a lower bound
        return suffix in ("N", "MN") or bool(_LOAD.fullmatch(stem)) or (spelt == "ft" and suffix.islower())
    return True


def split_suffix(name: str) -> tuple[str, str] | None:
    """The stem and the unit of `force_N`, `Force/N`, `LoadKN` or `Load (N) ch1`; None without a unit."""
    for found in (_INSIDE.fullmatch(unicodedata.normalize("NFKC", name)), _NUMBERED.fullmatch(name)):
        if found and _is_suffix(found[1], found[2]) and not found[3].lstrip().startswith(("/", "*", "^")):
            return found[1] + found[3], found[2]
    joined = _JOINED.fullmatch(name)
    split = _at_last_gap(name) or (joined and (joined[1] or joined[3], joined[2] or joined[4]))
    return split if split and not _RATE_OR_PLACE.fullmatch(split[0]) else None


def _at_last_gap(name: str) -> tuple[str, str] | None:
    for gap in list(re.finditer(r"(?<=[^_/ .-])(?:_in_|[_/ .-]+)", name))[-4:]:
        stem, suffix = name[: gap.start()], name[gap.end() :]
        over = re.fullmatch(r"([a-z]+)_(mm|m|in)", suffix, re.I)
        if over and _spell(over[1]) in _FORCES and _is_suffix(stem, over[1]):
            # k_N_mm is a stiffness and M_N_mm a moment; the name must tell which.
            if re.fullmatch(r"[kc](_?ini)?|.*stiff.*", stem, re.I):
                return stem, f"{over[1]}/{over[2]}"
            is_moment = re.fullmatch(r"r?m(_?\w{1,3})?|.*moment.*", stem, re.I)
            return (stem, over[1] + over[2]) if is_moment else None
        if suffix and _is_suffix(stem, suffix):
            return stem, _spell_for_people(suffix)
    return None


def _spell_for_people(suffix: str) -> str:
    return re.sub(r"_per_|_(?=\w+2$|m?rad$|deg$)", "/", suffix).replace("_", " ")


def factor(unit: str, to: str) -> float | None:
    """What a value in `unit` is multiplied by to give `to`; None for unknown or unlike units."""
    source, target = _spell(without_preposition(unit)), _spell(without_preposition(to))
    if source == target:
        return 1.0
    return next((kind[source] / kind[target] for kind in _KINDS if source in kind and target in kind), None)
