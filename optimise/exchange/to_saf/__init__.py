"""A design as a SAF workbook. The truss lies in the plane Y = 0, with X along the span and Z up."""

import json
from collections.abc import Iterator

from optimise.exchange import saf
from optimise.exchange.design import Design
from optimise.exchange.to_saf.frame import Frame
from optimise.exchange.to_saf.hinges import Hinges, deflection_on, hinges
from optimise.exchange.to_saf.loads import load_sheets
from optimise.exchange.to_saf.supports import support_rows
from optimise.exchange.to_saf.workbook import Row, workbook
from optimise.truss.holds import CHORDS
from optimise.truss.spec import TrussFile

VERSION = "2.2.0"


def saf_workbook(design: Design) -> tuple[bytes, list[str]]:
    """The workbook, and sentences on what it cannot carry over. It holds those sentences too."""
    joints, spec = hinges(design), design.model.spec
    frame = Frame(design, joints)
    supports, on_supports = support_rows(frame)
    notes = [*_on_joints(design, joints), *on_supports, *frame.notes(), *_on_settings(design)]
    said = [design.verdict, *notes, *(f"Condition: {text}" for text in design.result["conditions"])]
    project = spec.project
    lists: dict[str, Row] = {
        saf.PROJECT: {
            "Name": project.name or design.result["name"],
            "Description": project.notes,
            "Project nr": project.number,
            "Location": project.site,
        },
        saf.MODEL: {
            "Name": design.result["name"],
            "Description": " ".join(said),
            "Discipline": "Load-bearing structure",
            "Status": design.verdict,
            "Owner": project.designer,
            "Revision number": project.revision,
            "Source application": "krigtruss",
            "SAF Version": VERSION,
            "Global coordinate system": "Z vertical",
            "LCS of cross-section": "ZYX",
            "System of units": "Metric",
            "National code": "EC-Standard-EN",
        },
    }
    tables: dict[str, list[Row]] = {
        **frame.sheets(),
        saf.SUPPORTS: supports,
        **load_sheets(frame),
        saf.NOTES: [{"Note": text} for text in said],
        saf.SETTINGS: list(_settings(spec)),
    }
    return workbook(lists, tables), notes


def _on_joints(design: Design, joints: Hinges) -> Iterator[str]:
    structure, own = design.structure, design.result["deflection"]
    losses = ["It lies at the node and not at the chord's face, so each brace is a little longer."]
    if design.model.ends.sprung.any():
        losses += ["Its springs are linear, and do not change with the stress in the chord."]
    if structure.is_coupled:
        losses += [
            "It cannot couple one brace to its neighbour or to the chord, or a brace's force to its "
            "rotation, and it is rigid in shear."
        ]
    yield " ".join(["A SAF hinge cannot carry over the whole joint.", *losses])
    other = deflection_on(design, joints)
    change = f" ({100 * (other / own - 1):+z.1f} %)" if own else ""
    yield (
        f"On these hinges, without shear deformation, the truss deflects {other:.1f} mm, where krigtruss "
        f"gives {own:.1f} mm{change}."
    )
    if design.model.ends.sprung.any():
        yield (
            "The forces will include secondary moments from these springs, which krigtruss leaves out of its "
            "checks where EN 1993-1-8 5.1.5 allows it."
        )


def _on_settings(design: Design) -> Iterator[str]:
    yield (
        "SAF has no place for buckling lengths, welds, partial factors for resistance or the limit on "
        "deflection: set them in the other program before you use its checks."
    )
    if design.model.lateral and design.model.spec.restraint.load_height:
        yield "restraint.load_height is left out: the loads act at the chord's axis."


def _settings(spec: TrussFile) -> Iterator[Row]:
    yield {"Name": "format", "Value": saf.SETTINGS_FORMAT}
    data = spec.to_dict()
    data["truss"].setdefault("joints", spec.truss.joints)
    if not spec.truss.is_custom:  # there it is a size, and not the length for the limit on deflection
        data["truss"].pop("span", None)
    for role in CHORDS:  # places are in the supports, but a spacing as such is not
        if not spec.restraint.spacing(role) or spec.restraint.method != "lengths":
            data.get("restraint", {}).pop(role, None)
    for table, keys in saf.SETTING_KEYS.items():
        for key, value in data.get(table, {}).items():
            if keys is None or key in keys:
                yield {"Name": f"{table}.{key}", "Value": json.dumps(value)}
