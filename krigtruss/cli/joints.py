"""The commands `joint` and `calibrate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from krigtruss.api.joint_results import CalibrationResult, JointResult, Remarks
from krigtruss.cli.common import FinishOption, JsonFlag, app, print_json
from optimise.wording import round_up

Chord = Annotated[str, Option(help="Chord: 150x150x8, CHS 168.3x8, IPE 270 or HEA 200.")]
Brace = Annotated[str, Option(help="Brace: 100x100x5 or CHS 88.9x4.")]
Angle = Annotated[float, Option(help="Angle between brace and chord, degrees.")]
Grade = Annotated[str, Option(help="Steel grade, S235 to S700.")]
ChordForce = Annotated[
    float, Option(help="Chord force on the more compressed side, kN; tension is positive.")
]
RuleSet = Annotated[str, Option(help="en2005, pren2018, or a research set: garifullin, szakaly.")]

_BAR_WIDTH = 50


@app.command()
def joint(
    chord: Chord,
    brace: Brace,
    angle: Angle = 90.0,
    grade: Grade = "S355",
    brace_grade: Annotated[str | None, Option(help="Grade of the braces, if not the chord's.")] = None,
    chord_force: ChordForce = 0.0,
    chord_moment: Annotated[float, Option(help="Chord moment at the joint, kNm.")] = 0.0,
    force: Annotated[float | None, Option(help="Brace force, kN; tension is positive.")] = None,
    moment: Annotated[float | None, Option(help="Brace moment in plane, kNm.")] = None,
    moment_op: Annotated[float | None, Option(help="Moment out of plane in the first brace, kNm.")] = None,
    brace2: Annotated[str | None, Option(help="Second brace; the middle one of three.")] = None,
    angle2: Annotated[float | None, Option(help="Its angle, degrees.")] = None,
    force2: Annotated[float | None, Option(help="Its force, kN.")] = None,
    moment2: Annotated[float | None, Option(help="Its moment in plane, kNm.")] = None,
    brace3: Annotated[str | None, Option(help="Third brace, of a KT joint.")] = None,
    angle3: Annotated[float | None, Option(help="Its angle, degrees.")] = None,
    force3: Annotated[float | None, Option(help="Its force, kN.")] = None,
    moment3: Annotated[float | None, Option(help="Its moment in plane, kNm.")] = None,
    gap: Annotated[float | None, Option(help="Gap between the braces, mm; negative for an overlap.")] = None,
    gap2: Annotated[float | None, Option(help="Gap between braces 2 and 3, if it differs.")] = None,
    overlap: Annotated[float | None, Option(help="Overlap in per cent, in place of a gap.")] = None,
    plate: Annotated[str | None, Option(help="Division plate, width x thickness: 160x12.")] = None,
    cross: Annotated[bool, Option("--cross", help="An X joint: the force passes through the chord.")] = False,
    far_force: Annotated[
        float | None, Option(help="Load or reaction on the chord's far face, kN; negative when it presses.")
    ] = None,
    weld: Annotated[
        float | None, Option(help="Fillet throat, mm; 0 is a butt weld. Default: full strength.")
    ] = None,
    rules: RuleSet = "en2005",
    gamma_m0: Annotated[float, Option(help="Partial factor for cross-sections.")] = 1.0,
    gamma_m2: Annotated[float, Option(help="Partial factor for welds.")] = 1.25,
    gamma_m5: Annotated[float, Option(help="Partial factor for joints.")] = 1.0,
    finish: FinishOption = "cold-formed",
    as_json: JsonFlag = False,
) -> None:
    """Design resistance of a welded joint by Eurocode 3.

    Lists every failure mode. Exits 1 if a validity limit is broken or the given loads are too high.

    \b
    Examples:
      krigtruss joint --chord 150x150x8 --brace 100x100x5 --angle 60 --grade S355 --chord-force=-500
      krigtruss joint --chord 150x150x6 --brace 80x80x4 --angle 45 --brace2 80x80x4 --angle2 45 --gap 40
    """
    arguments = {name: value for name, value in locals().items() if name != "as_json"}
    from krigtruss.api import joints

    result = joints.joint(**arguments)
    print_json(result) if as_json else _print_joint(result)
    raise typer.Exit(0 if result["valid"] and result["passed"] is not False else 1)


def _print_joint(result: JointResult) -> None:
    print(f"{result['type']} joint on {result['chord']} {result['grade']}, by {result['rules']}")
    if result["eccentricity"] is not None:
        gaps = " and ".join(f"{gap:.1f}" for gap in result["gaps"])
        print(f"gap {gaps} mm, eccentricity {result['eccentricity']:.1f} mm")
    for number, brace in enumerate(result["braces"], 1):
        print(f"\nbrace {number}: {brace['section']} {brace['grade']} at {brace['angle']:g}°")
        for load, resistance, unit, governing in (
            ("N", brace["N_Rd"], "kN", brace["governing"]),
            ("Mip", brace["Mip_Rd"], "kNm", brace["governing_Mip"]),
            ("Mop", brace["Mop_Rd"], "kNm", brace["governing_Mop"]),
        ):
            print(f"  {load + '_Rd':<7}{resistance:9.2f} {unit:<4} {governing}")
            for mode in (mode for mode in brace["modes"] if mode["load"] == load):
                other = f" with brace {mode['with_brace']}" if mode["with_brace"] else ""
                name = mode["name"] + (f" ({mode['action']} action{other})" if mode["action"] else "")
                print(f"{'':9}{mode['resistance']:9.2f}        {name}: {mode['clause']}")
        needed = brace["throat_needed"]
        loaded = "" if needed is None else f", {round_up(needed, 1):.1f} mm for these loads"
        print(f"  fillet throat: {round_up(brace['throat_full'], 1):.1f} mm for full strength{loaded}")
    if result["checks"] and result["utilisation"] is not None:
        verdict = "passes" if result["passed"] else "FAILS"
        print(f"\nutilisation {round_up(result['utilisation'], 3):.3f}: {verdict}")
        for check in result["checks"]:
            print(f"  {round_up(check['utilisation'], 3):7.3f}  {check['name']}")
    print()
    _print_remarks(result)


def _print_remarks(result: Remarks) -> None:
    for note in result["notes"]:
        print(note)
    if not result["valid"]:
        print("NOT VALID: do not use these figures for design.")
        for violation in result["violations"]:
            print(f"  {violation}")


@app.command()
def calibrate(
    chord: Chord,
    brace: Brace,
    angle: Angle = 90.0,
    grade: Grade = "S355",
    load: Annotated[str, Option(help="N (brace compression) or M (moment in plane).")] = "N",
    rules: RuleSet = "en2005",
    model: Annotated[
        str | None, Option(help="A surrogate in place of the formula: y-resistance or a file.")
    ] = None,
    chord_force: ChordForce = 0.0,
    thickness: Annotated[
        str | None, Option(help="Chord wall, mm: normal:MEAN,SD, lognormal:MEAN,SD or uniform:LOW,HIGH.")
    ] = None,
    fy: Annotated[str | None, Option(help="Yield strength, MPa, written like the thickness.")] = None,
    samples: Annotated[int, Option(help="Number of samples.")] = 100_000,
    seed: Annotated[int, Option(help="Seed of the samples.")] = 0,
    plot: Annotated[Path | None, Option(help="Write the histogram to this .png, .svg or .pdf file.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Partial factor of a T or Y joint by Monte Carlo.

    Gives the 5 % characteristic resistance of a formula or a surrogate, and the nominal resistance over it.

    \b
    Example:
      krigtruss calibrate --chord 150x150x8 --brace 90x90x5 --thickness normal:8,0.3 --fy normal:400,25
    """
    arguments = {name: value for name, value in locals().items() if name != "as_json"}
    from krigtruss.api import joints

    result = joints.calibrate(**arguments)
    print_json(result) if as_json else _print_calibration(result)
    raise typer.Exit(0 if result["valid"] else 1)


def _print_calibration(result: CalibrationResult) -> None:
    print(result["source"])
    print(f"{result['samples']} samples; thickness {result['thickness']}, fy {result['fy']}\n")
    rows = (
        ("nominal", result["nominal"], None),
        ("mean", result["mean"], None),
        ("characteristic (5 %)", result["characteristic"], result["partial_factor"]),
        ("design (0.12 %, EN 1990)", result["design"], result["design_factor"]),
    )
    for label, value, factor in rows:
        if value is not None:
            ratio = f"   partial factor {factor:.3f}" if factor else ""
            print(f"{label:<25}{value:10.2f} {result['unit']}{ratio}")
    print()
    edges, fine = result["histogram"]["edges"], result["histogram"]["counts"]
    counts = [sum(fine[start : start + 2]) for start in range(0, len(fine), 2)]
    for edge, count in zip(edges[::2], counts, strict=False):
        print(f"{edge:10.2f} {'#' * round(_BAR_WIDTH * count / max(counts))}")
    print()
    _print_remarks(result)
