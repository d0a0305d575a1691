"""The design basis of a result: standards, factors, materials and section properties."""

from collections.abc import Iterator, Sequence

from optimise.checking.check import Verdict
from optimise.result.entries import number
from optimise.result.shapes import Basis, MemberRecord, SectionRecord
from optimise.truss.loads import GRAVITY
from optimise.truss.model import TrussModel
from optimise.truss.spec import Factors
from steelwork.classes import section_class
from steelwork.grades import POISSON, E, G
from steelwork.members import CURVE_NAMES, flexural_curve
from steelwork.sections import DENSITY, ISection

_PRODUCTS = {
    "cold-formed": "EN 10219",
    "hot-finished": "EN 10210",
    "hot-rolled": "EN 10025",
}


def section_records(verdict: Verdict) -> list[SectionRecord]:
    """One for each section and grade, in the order of the members."""
    model, found = verdict.model, {}
    for member, chosen in enumerate(verdict.structure.sections[0].tolist()):
        grade = model.brace_grade if model.layout.is_brace[member] else model.chord_grade
        if (key := (model.offered.names[chosen], grade.name)) in found:
            continue
        section = verdict.structure.section(member)
        rolled, fy = isinstance(section, ISection), grade.at(section.t).fy
        finish = "hot-rolled" if rolled else "hot-finished" if section.hot else "cold-formed"
        record: SectionRecord = {
            "section": key[0],
            "grade": key[1],
            "shape": section.shape,
            "finish": finish,
            "standard": _PRODUCTS[finish],
            "h": number(section.h),
            "b": number(section.b),
            "t": number(section.t),
            "tw": number(section.tw) if isinstance(section, ISection) else None,
            "r": number(section.r if isinstance(section, ISection) else section.r_out),
            "A": number(section.A),
            "Iy": number(section.Iy),
            "Iz": number(section.Iz),
            "It": number(section.It),
            "Wt": number(section.Wt),
            "Wel_y": number(section.Wel_y),
            "Wpl_y": number(section.Wpl_y),
            "Wel_z": number(section.Wel_z),
            "Wpl_z": number(section.Wpl_z),
            "unit_mass": number(section.mass),
            "fy": number(fy),
            "fu": number(grade.fu),
            "beta_w": number(grade.beta_w),
            "class_compression": int(section_class(section, fy)),
            "class_bending": int(section_class(section, fy, False)),
            "curve_y": CURVE_NAMES[float(flexural_curve(section, grade, "y"))],
            "curve_z": CURVE_NAMES[float(flexural_curve(section, grade, "z"))],
        }
        found[key] = record
    return list(found.values())


def design_basis(
    model: TrussModel, members: Sequence[MemberRecord], sections: Sequence[SectionRecord]
) -> Basis:
    """The unconfirmed rules are left to be filled in from the finished result."""
    factors, defaults = dict(model.spec.factors), dict(Factors())
    return {
        "standards": [{"name": name, "use": use} for name, use in _standards(model, members, sections)],
        "factors": factors,
        "changed_factors": [name for name in factors if factors[name] != defaults[name]],
        "E": E,
        "G": number(G),
        "poisson": POISSON,
        "density": DENSITY,
        "gravity": GRAVITY,
        "unconfirmed": [],
    }


def _standards(
    model: TrussModel, members: Sequence[MemberRecord], sections: Sequence[SectionRecord]
) -> Iterator[tuple[str, str]]:
    listed = {one.limit_state for one in model.spec.combinations}
    uses = [
        f"{state} combinations " + ("as the truss file lists them" if state in listed else f"by eq. {number}")
        for state, number in (("ultimate", "6.10"), ("characteristic", "6.14b"))
    ]
    yield "EN 1990:2002", "; ".join(uses)
    yield "EN 1993-1-1:2005", "analysis, cross-sections and buckling, with the interaction of annex B"
    if any(check["values"].get("χw", [1])[0] != 1 for one in members for check in one["checks"]):
        yield "EN 1993-1-5:2006", "shear buckling of slender webs"
    yield "EN 1993-1-8:2005", "joints by chapter 7, and welds by chapter 4"
    if not model.rules.in_force:
        yield model.rules.title, "the rule set for joints, in place of the standard where the two differ"
    if max(model.chord_grade.nominal, model.brace_grade.nominal) > 460:
        yield "EN 1993-1-12:2007", "steels above S460"
    for finish in dict.fromkeys(one["finish"] for one in sections):
        kind = "I and H sections" if finish == "hot-rolled" else "hollow sections"
        yield _PRODUCTS[finish], f"the product standard of the {finish} {kind}"
