"""The calculation report as one HTML file."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache, partial
from importlib import metadata

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from optimise.report import diagrams
from optimise.report.buckling_mode import mode_svg
from optimise.report.calculations import calculations, input_groups
from optimise.report.combinations import governed, label_of
from optimise.report.drawing import strips_svg, truss_svg
from optimise.report.joint_sheets import joint_sheets
from optimise.report.load_diagrams import load_diagrams
from optimise.report.pareto import pareto_svg
from optimise.report.tables import tables
from optimise.report.text import css_string, fixed, printable, rounded_up, significant, typeset
from optimise.result.shapes import DesignResult, Failure, SectionRecord


def _failures_by_check(failures: Sequence[Failure]) -> list[Failure]:
    alike = defaultdict(list)
    for failure in failures:
        alike[failure["check"]].append(failure)
    return [
        {
            "check": check,
            "where": ", ".join(failure["where"] for failure in group),
            "utilisation": max(failure["utilisation"] for failure in group),
        }
        for check, group in alike.items()
    ]


def _materials(result: DesignResult) -> list[tuple[SectionRecord, list[str]]]:
    """A record for each steel, product and pair of buckling curves, with the sections that share it."""
    alike: dict[object, tuple[SectionRecord, list[str]]] = {}
    for one in result.get("section_properties", []):
        key = one["grade"], one["finish"], one["fy"], one["curve_y"], one["curve_z"]
        alike.setdefault(key, (one, []))[1].append(one["section"])
    return list(alike.values())


def _welding(result: DesignResult) -> dict[str, list[str]]:
    """The joints to which each note on welding applies."""
    notes = defaultdict(list)
    for joint in result["joints"]:
        for sentence in joint.get("welding", []):
            notes[sentence].append(joint["id"])
    return notes


def _version() -> str:
    try:
        return metadata.version("krigtruss")
    except metadata.PackageNotFoundError:
        return "(not installed)"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("optimise.report", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(value),
    )
    environment.filters.update(
        fixed=fixed,
        up=rounded_up,
        significant=significant,
        typeset=typeset,
        css_string=css_string,
        input_groups=input_groups,
    )
    return environment


def render_html(result: DesignResult) -> str:
    """The report: no script, and nothing fetched from anywhere."""
    return (
        _environment()
        .get_template("report.html")
        .render(
            r=result,
            version=_version(),
            tables=tables(result),
            failures=_failures_by_check(result["failures"]),
            overview=truss_svg(result),
            strips=strips_svg(result),
            load_diagrams=load_diagrams(result),
            governed=governed(result),
            under=partial(label_of, result),
            axial=diagrams.axial_svg(result),
            shear=diagrams.envelope_svg(result, "V"),
            moment=diagrams.envelope_svg(result, "M"),
            deflected=diagrams.deflected_svg(result),
            mode=mode_svg(result),
            magnification=diagrams.deflection_scale(result),
            pareto=pareto_svg(result) if result.get("pareto") else None,
            materials=_materials(result),
            member_calculations=calculations(result["members"]),
            joint_sheets=joint_sheets(result),
            welding=_welding(result),
            sources=Counter(end["source"] for joint in result["joints"] for end in joint["ends"]),
        )
    )
