"""The command `member`."""

from typing import Annotated

import typer
from typer import Option

from krigtruss.cli.common import FinishOption, JsonFlag, app, print_json
from optimise.wording import round_up


@app.command()
def member(
    force: Annotated[float, Option(help="Design axial force, kN, positive in tension.")],
    length: Annotated[float, Option(help="Between the nodes, mm.")],
    moment: Annotated[float, Option(help="Largest in-plane moment, kNm.")] = 0.0,
    shear: Annotated[float, Option(help="Largest shear force, kN.")] = 0.0,
    grade: str = "S355",
    length_out: Annotated[float | None, Option(help="Buckling length out of the plane, mm.")] = None,
    family: Annotated[list[str] | None, Option(help="SHS, RHS, CHS, IPE, HEA or HEB; repeatable.")] = None,
    chord: Annotated[str | None, Option(help="The chord that the member is welded to.")] = None,
    chord2: Annotated[str | None, Option(help="The chord at the other end, if it differs.")] = None,
    chord_force: Annotated[float, Option(help="kN, positive in tension.")] = 0.0,
    chord2_force: Annotated[float | None, Option(help="kN, if it differs.")] = None,
    chord_grade: Annotated[str | None, Option(help="If it differs from the member's.")] = None,
    angle: Annotated[float, Option(help="Between the member and the chords, degrees.")] = 90.0,
    panel: Annotated[float | None, Option(help="The chords' length between joints, mm.")] = None,
    check_joints: Annotated[bool, Option(help="Whether both ends must pass as T or Y joints.")] = True,
    model: Annotated[str | None, Option(metavar="FILE", help="Your own stiffness model.")] = None,
    section: Annotated[str | None, Option(help="Check this section, in place of choosing one.")] = None,
    finish: FinishOption = "cold-formed",
    as_json: JsonFlag = False,
) -> None:
    """Pick the lightest section for one member, or check a given one; pin-ended or welded between chords.

    Example: krigtruss member --force=-120 --length 3000 --chord 150x150x8 --angle 55
    """
    from krigtruss.api import members

    result = members.member(
        force,
        length,
        moment=moment,
        shear=shear,
        grade=grade,
        length_out=length_out,
        families=family or (),
        chord=chord,
        chord2=chord2,
        chord_force=chord_force,
        chord2_force=chord2_force,
        chord_grade=chord_grade,
        angle=angle,
        panel=panel,
        check_joints=check_joints,
        model=model,
        section=section,
        finish=finish,
    )
    if as_json:
        print_json(dict(result))
    else:
        words = ("FAILS", "Passes") if section else ("NO SECTION PASSES. Nearest miss", "Lightest section")
        verdict = words[result["feasible"]]
        print("{}: {section} {grade}, {mass:.1f} kg, class {section_class}".format(verdict, **result))
        print(f"Utilisation {round_up(result['utilisation'], 3):.3f} ({result['governing']})")
        print("Buckling lengths {L_cr_y:.0f} mm in the plane, {L_cr_z:.0f} mm out of it".format(**result))
        for end in result["ends"]:
            source = "surrogate" if end["in_domain"] else "component method"
            print("On {chord}: S_ini {S_ini:.4g} kNm/rad ({}), at least {lower:.4g}".format(source, **end))
        for note in (*result["violations"], *result["notes"]):
            print(note)
    raise typer.Exit(0 if result["feasible"] else 1)
