"""The inputs, assumptions and warnings that go with a result, in words."""

from collections.abc import Iterator

from optimise.checking.annex_bb import uses_annex_bb
from optimise.checking.check import Verdict
from optimise.result.choices import ANNEX_BB, support_springs, unused_annex
from optimise.result.conditions import anchorage, bracing, left_out_of_deflection, stiffness
from optimise.result.corners import eccentric_joints
from optimise.result.lateral import method_of, twisting, where_held
from optimise.result.shapes import CheckResult
from optimise.truss.holds import CHORDS
from optimise.truss.model import TrussModel
from optimise.truss.named_layouts import roof_height
from optimise.truss.obstacles import obstacles


def inputs(model: TrussModel) -> dict[str, str]:
    """The settings in force, with the defaults filled in."""
    spec, geometry, tariff, variant = model.spec, model.spec.truss, model.truss.tariff, model.variant
    found = {
        "layout": "custom" if geometry.is_custom else geometry.layout,
        "span": f"{model.layout.span:g} mm",
    }
    if not geometry.is_custom:
        left, right = (
            abs(roof_height(geometry, variant.height or 0, x)) for x in (0, sum(geometry.span_lengths))
        )
        found["span"] = " + ".join(f"{span:g}" for span in geometry.span_lengths) + " mm"
        if any(geometry.overhangs):
            found["span"] += ", with overhangs of {:g} and {:g} mm".format(*geometry.overhangs)
        found["layout"] += " with verticals" * geometry.verticals
        found["layout"] += ", on its bottom chord" * geometry.on_bottom
        found["height"] = f"{variant.height:g} mm at mid-span; {left:.0f} and {right:.0f} mm at the ends"
        found["panels"] = str(variant.panels)
    grades = {grade.name: grade.nominal for grade in (model.chord_grade, model.brace_grade)}

    def by_grade(key: str) -> str:
        return ", ".join(f"{name} {tariff.per_kg(key, nominal):.4g}/kg" for name, nominal in grades.items())

    rates = spec.rates
    work = f"weld {rates.weld:g}/cm³, {rates.cut:g} a cut, paint {rates.paint:g}/m²"
    return found | {
        "steel": f"chords {variant.chord_grade}, braces {variant.brace_grade}",
        "finish": spec.steel.finish,
        "fabrication": spec.fabrication.in_words or "no limits",
        "joints": geometry.joints,
        "rule set": model.rules.title,
        "factors": ", ".join(f"{name} = {value:g}" for name, value in spec.factors),
        "deflection limit": f"span/{geometry.deflection_limit:g}",
        "self-weight": "included" if geometry.self_weight else "left out",
        "cost rates": f"{by_grade('steel')}; {work}",
        "CO₂ rates, kg": f"{by_grade('co2')}; paint {rates.paint_co2:g}/m²",
    }


def _restraint(model: TrussModel) -> str:
    parts = [f"the {role} chord {where_held(model, role)}" for role in CHORDS if role in model.layout.roles]
    if model.lateral:
        return f"The building holds {' and '.join(parts)} against moving out of the plane. {twisting(model)}"
    return f"The building holds {' and '.join(parts)} against moving out of the plane, and against twisting."


def _moments(verdict: Verdict) -> str:
    model = verdict.model
    always = "Moments from loads between nodes and from eccentricity are checked in both chords."
    if model.ends.pinned[model.ends.on_face].all():
        return f"The braces are pinned to continuous chords. {always}"
    if model.is_frame:
        return (
            "The truss carries its load by frame action, so all moments are checked, in members and joints."
        )
    if verdict.analysis.counts_moments[0]:
        why = (
            "as the file asks" if model.counts_moments else "as a member is shorter than six times its depth"
        )
        return f"Secondary moments from joint stiffness are checked in members and joints, {why}."
    return f"Secondary moments are reported and not checked, as EN 1993-1-8 5.1.5(3) allows. {always}"


def assumptions(verdict: Verdict) -> list[str]:
    """What must be true of the building, and of the details, for the result to hold. The restraint leads."""
    return [_restraint(verdict.model), *_analysis(verdict), *_details(verdict), *_scope(verdict.model)]


def _analysis(verdict: Verdict) -> Iterator[str]:
    model = verdict.model
    yield "First-order elastic analysis of a plane frame with continuous chords."
    yield _moments(verdict)
    yield from support_springs(model)
    if any(joint.corner == "eaves" for joint in model.joints):
        stiff = model.spec.truss.joints == "rigid"
        yield f"At the eaves one chord sits on the other, as a {'rigid' if stiff else 'pinned'} brace would."
    if model.joint_matrices:
        yield (
            "Braces sit on rigid arms at the chord's face, where each RHS joint has the flexibility matrix "
            "of its butt-welded FE model, with the chord-stress functions. The members also deform in shear."
        )
    elif model.ends.sprung.any():
        yield (
            "Braces sit on rigid arms and rotational springs at the chord's face. Each takes the "
            "stiffness of its Y joint with butt welds, times the chord-stress function."
        )
    if uses_annex_bb(model):
        yield ANNEX_BB
    elif model.can_sway:
        yield "In the plane, members buckle over their system lengths, lengthened for the sway of the frame."
    else:
        yield "In the plane, a compressed member is restrained only by those in tension, through the joints."
    if not model.can_sway and verdict.analysis.sway.any():
        yield "As α_cr is below 25, those buckling lengths also allow for the buckling of the whole truss."
    yield method_of(model) or (
        "Out of the plane, buckling lengths follow EN 1993-1-1 annex BB: 0.9 of the restraint spacing "
        "for continuous hollow chords, 0.75 L for braces narrower than 0.6 of parallel hollow chords, "
        "and otherwise the full length."
    )


def _details(verdict: Verdict) -> Iterator[str]:
    model = verdict.model
    checked = [joint for joint in model.joints if not (joint.flaw or joint.separate)]
    if any(None in joint.chords for joint in checked):
        yield (
            "Where a chord ends at a joint it is taken to overhang, as if it ran on: give it an overhang "
            "of several widths, or a welded end plate. Masses use the lengths between nodes, without these."
        )
    if not all(straight for _, straight in model.layout.straight_runs):
        yield (
            "Where a chord changes direction it is butt-welded to a division plate, as strong as the "
            "chord; that splice is not checked."
        )
    if any(len(set(verdict.structure.sections[0, pair])) > 1 for pair, _ in model.layout.straight_runs):
        yield "Where a chord changes section, the heavier runs through the joint; the splice is not checked."
    yield (
        "Supports and point loads act at the chord's axis. Their effect on a joint is checked as X "
        "action; bearings, cleats and local crippling of the chord under them are not checked."
    )
    if checked:
        yield (
            "Welds develop the full strength of the brace. Joints are checked at the angles between "
            "the nodes; the cutting list keeps their gaps, and has the true angles."
        )


def _scope(model: TrussModel) -> Iterator[str]:
    spec = model.spec
    listed = any(one.limit_state == "characteristic" for one in spec.combinations)
    if any(load.kind == "design" for load in spec.loads) and not listed:
        divisor = min(spec.factors.gamma_G, spec.factors.gamma_Q)
        yield f"Loads of kind 'design' are already factored; for deflection they are divided by {divisor:g}."
    if len(model.truss.combinations) > model.truss.unpatterned:
        yield "Imposed loads are patterned by span and overhang; snow and wind are not."
    if "N_pl" in model.targets:
        yield "T and Y joints in its domain must also pass at the lower bound of the resistance surrogate."
    yield "Fatigue, fire, vibration, ponding, erection and loads out of the plane are not checked."


def warnings(verdict: Verdict, result: CheckResult) -> list[str]:
    """What an engineer should not overlook in this particular result."""
    model, notes = verdict.model, obstacles(verdict.model)
    if model.spec.truss.joints == "semi-rigid" and model.ends.has_pins:
        notes.append(
            "There is no stiffness model for CHS members or I and H chords: those joints are taken as pinned."
        )
    if model.spec.rules.secondary_moments and model.ends.has_pins:
        notes.append("Pinned joints have no secondary moments to count.")
    notes += model.truss.offered.notes
    if not model.rules.in_force:
        notes.append(f"The rule set is {model.rules.title}.")
    if ends := {(one["joint"], one["brace"]) for one in result["fallbacks"]}:
        joints = ", ".join(dict.fromkeys(one["joint"] for one in result["fallbacks"]))
        notes.append(
            f"Outside a surrogate's domain, {len(ends)} brace ends use the component method, at {joints}."
        )
    notes += [*stiffness(result), *left_out_of_deflection(model, result), *bracing(model, result, "bottom")]
    margins = [(joint["id"], end["surrogate"]) for joint in result["joints"] for end in joint["ends"]]
    weak = [name for name, margin in margins if margin and margin["utilisation"] > 1]
    if weak and result["feasible"]:
        notes.append(
            f"The code passes {', '.join(weak)}, but the lower bound of the resistance surrogate does not; "
            "surrogates.resistance_check = true makes it a constraint."
        )
    return [*notes, *eccentric_joints(result), *unused_annex(model), *anchorage(result)]
