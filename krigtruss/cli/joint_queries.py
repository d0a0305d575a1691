"""The commands `stiffness` and `resistance`."""

from typing import TYPE_CHECKING, Annotated, cast

import typer

from krigtruss.cli.common import FinishOption, JsonFlag, app, print_json
from krigtruss.cli.model_common import figure, print_notes

if TYPE_CHECKING:
    from krigtruss.api.joint_resistance import ResistanceEstimate
    from krigtruss.api.joint_y_stiffness import StiffnessEstimate, StiffnessResult
    from krigtruss.api.k_stiffness import KStiffnessResult, Range

ChordOption = Annotated[
    str, typer.Option("--chord", help="The chord, as HxBxT with H in the plane of the truss.")
]
BraceOption = Annotated[str, typer.Option("--brace", help="The brace, as HxBxT.")]
AngleOption = Annotated[
    float, typer.Option("--angle", help="Degrees between brace and chord; 90 is a T joint.")
]
ModelsOption = Annotated[
    list[str] | None,
    typer.Option("--model", help="Your model, in place of the shipped one of its target. Repeatable."),
]


def _estimate_line(
    name: str,
    unit: str,
    value: float,
    found: "StiffnessResult | StiffnessEstimate | ResistanceEstimate | Range",
) -> str:
    span = f"{figure(found['lower'])} to {figure(found['upper'])}"
    return f"{name:<6}{figure(value):>9} {unit:<8} {span:<20}"


def _stiffness_line(name: str, unit: str, value: float, found: "StiffnessResult | StiffnessEstimate") -> str:
    method = f"surrogate {found['model']}" if found["in_domain"] else "component method: outside the domain"
    return f"{_estimate_line(name, unit, value, found)} {method}"


def _print_k_joint(result: "KStiffnessResult") -> None:
    method = f"surrogate {result['model']}" if result["matrix"] else "as a Y joint: outside the domain"
    for number, brace in enumerate(result["braces"], 1):
        for name, unit, found in (("S_ini", "kNm/rad", brace["S_ini"]), ("C_ini", "kN/mm", brace["C_ini"])):
            print(_estimate_line(name, unit, found["value"], found), f"brace {number}, {method}")
    if matrix := result["matrix"]:
        print("Each is for one brace while the other is unloaded. The flexibility matrix couples them,")
        print("in mm or mrad for a force of 1 kN or a moment of 1 kNm:")
        print("  " + "".join(f"{name:>11}" for name in matrix["forces"][:6]))
        for name, row in zip(matrix["forces"], matrix["value"], strict=False):
            print(name + "".join(f"{term:>11.3g}" for term in row[:6]))
    print_notes(result["notes"])


@app.command()
def stiffness(
    chord: ChordOption,
    brace: BraceOption,
    angle: AngleOption,
    weld: Annotated[float, typer.Option(help="Throat of a fillet weld in mm; 0 is a butt weld.")] = 0.0,
    chord_force: Annotated[
        float, typer.Option(help="Axial force in the chord in kN, positive in tension.")
    ] = 0.0,
    grade: Annotated[
        str, typer.Option(help="The steel, which turns the chord force into a stress ratio.")
    ] = "S355",
    model: ModelsOption = None,
    brace2: Annotated[str | None, typer.Option(help="The second brace of a K or N joint.")] = None,
    angle2: Annotated[
        float | None, typer.Option(help="Its angle. Each is from the chord on the brace's own side.")
    ] = None,
    gap: Annotated[float | None, typer.Option(help="Between the toes of the two braces, in mm.")] = None,
    finish: FinishOption = "cold-formed",
    as_json: JsonFlag = False,
) -> None:
    """Initial stiffnesses of an RHS T, Y, K or N joint, with 95 % intervals.

    \b
    Example:
      krigtruss stiffness --chord 150x150x8 --brace 100x100x8 --angle 60
    """
    from krigtruss.api import joint_queries

    answer = joint_queries.stiffness(
        chord,
        brace,
        angle,
        weld=weld,
        chord_force=chord_force,
        grade=grade,
        model=model,
        brace2=brace2,
        angle2=angle2,
        gap=gap,
        finish=finish,
    )
    if as_json:
        return print_json(answer)
    print(f"{'':<6}{'estimate':>9} {'':<8} {'95 % interval':<20} method")
    if "matrix" in answer:
        return _print_k_joint(cast("KStiffnessResult", answer))
    result = answer
    print(_stiffness_line("S_ini", "kNm/rad", result["S_ini"], result))
    for name, unit, found in (("S_op", "kNm/rad", result["S_op"]), ("C_ini", "kN/mm", result["C_ini"])):
        if found is None:
            print(f"{name:<6}{'none':>9} {'':<29} outside the domain, and there is no formula")
        else:
            print(_stiffness_line(name, unit, found["value"], found))
    print(f"The component method gives S_ini = {figure(result['formula'])} kNm/rad.")
    print_notes(result["notes"])


@app.command()
def resistance(
    chord: ChordOption,
    brace: BraceOption,
    angle: AngleOption,
    grade: Annotated[str, typer.Option(help="The steel of chord and brace, such as S700.")],
    model: ModelsOption = None,
    finish: FinishOption = "cold-formed",
    as_json: JsonFlag = False,
) -> None:
    """Plastic resistance of an RHS T or Y joint by the surrogate, beside the code's.

    \b
    Example:
      krigtruss resistance --chord 150x150x8 --brace 100x100x8 --angle 60 --grade S700
    """
    from krigtruss.api import joint_resistance

    result = joint_resistance.resistance(chord, brace, angle, grade, model=model, finish=finish)
    if as_json:
        return print_json(result)
    print(f"{'':<6}{'estimate':>9} {'':<8} {'95 % interval':<20} {'EN 1993':>8}  estimate/code")
    for name, unit, found in (("N_pl", "kN", result["N_pl"]), ("M_pl", "kNm", result["M_pl"])):
        ratio = f"{found['value'] / found['code']:.2f}" + "  outside the domain" * (not found["in_domain"])
        print(_estimate_line(name, unit, found["value"], found), f"{figure(found['code']):>8}  {ratio}")
    print("The estimate is a mean FE result for an unstressed chord. It is not a design value.")
    print_notes(result["notes"])
