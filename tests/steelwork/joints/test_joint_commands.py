"""`joint` and `calibrate` as users meet them."""

from math import exp
from statistics import NormalDist
from types import SimpleNamespace

import numpy as np
import pytest

import krigtruss
from steelwork.joints.face import axial_prior
from surrogate.prediction.joints import Estimate

T = ("--chord", "150x150x8", "--brace", "100x100x5")
SZAKALY = ("--chord", "CHS 508x25", "--brace", "CHS 406x20", "--grade", "S690", "--rules", "szakaly")


def test_every_family_gives_one_shape_of_result(cli):
    pair = ("--angle", 40, "--brace2", "90x90x4", "--angle2", 40)
    families = {
        "T": T,
        "X": (*T, "--cross"),
        "Y": ("--chord", "CHS 168.3x8", "--brace", "CHS 88.9x4", "--angle", 50),
        "K-gap": (*T, *pair, "--gap", 40),
        "K-overlap": (*T, *pair, "--gap=-60"),
        "N-gap": (
            "--chord",
            "HEB 200",
            "--brace",
            "80x80x4",
            "--brace2",
            "80x80x4",
            "--angle2",
            35,
            "--gap",
            10,
        ),
    }
    shapes = set()
    for kind, arguments in families.items():
        run = cli("joint", *arguments, "--json")
        result = run.json()
        assert (run.status, result["type"], result["valid"]) == (0, kind, True)
        brace = result["braces"][0]
        assert brace["N_Rd"] == pytest.approx(
            min(mode["resistance"] for mode in brace["modes"] if mode["load"] == "N")
        )
        shapes.add((tuple(result), tuple(brace), tuple(brace["modes"][0])))
        assert f"{brace['N_Rd']:.2f} kN" in cli("joint", *arguments).out
    assert len(shapes) == 1


def test_exit_status_says_whether_the_joint_holds(cli):
    assert cli("joint", *T, "--force=-200").status == 0
    overloaded, invalid = cli("joint", *T, "--force=-300"), cli("joint", *T, "--angle", 20)
    assert (overloaded.status, invalid.status) == (1, 1)
    assert "FAILS" in overloaded.out
    assert "NOT VALID" in invalid.out
    assert "θ = 20°" in invalid.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("joint", *T, "--angle", "nan"), "angle"),
        (("joint", *T, "--angle", 0.785), "degrees"),
        (("joint", *T, "--angle", 120), "angle"),
        (("joint", *T, "--chord-force", "inf"), "chord_force"),
        (("joint", *T, "--force", "nan"), "force"),
        (("joint", *T, "--grade", "S999"), "unknown steel grade"),
        (("joint", *T, "--rules", "pren2081"), "did you mean 'pren2018'"),
        (("joint", *T, "--gamma-m5", 0), "gamma_M5"),
        (("joint", *T, "--weld=-3"), "weld"),
        (("joint", *T, "--gap", 30), "needs brace2"),
        (("joint", *T, "--angle2", 45), "need brace2"),
        (("joint", *T, "--brace2", "80x80x4", "--gap", 30), "needs angle2"),
        (("joint", *T, "--brace2", "80x80x4", "--angle2", 45), "either gap"),
        (("joint", *T, "--brace3", "80x80x4", "--angle3", 45, "--gap", 30), "needs brace2"),
        (
            ("joint", *T, "--brace2", "80x80x4", "--angle2", 45, "--gap", 30, "--force", 1),
            "force2 is missing",
        ),
        (("joint", *T, "--brace2", "80x80x4", "--angle2", 45, "--gap", 30, "--cross"), "one brace"),
        (("joint", *T, "--brace2", "80x80x4", "--angle2", 45, "--gap", 30, "--plate", "100x12"), "negative"),
        (("joint", "--chord", "100x100x60", "--brace", "50x50x3"), "half the tube"),
        (("joint", "--chord", "CHS 168.3x8", "--brace", "50x50x3"), "no rule"),
        (("joint", "--chord", "plate 350x40", "--brace", "50x50x3"), "division plate"),
        (("calibrate", *T, "--fy", "gumbel:400,20"), "unknown distribution"),
        (("calibrate", *T, "--fy", "normal:400"), "MEAN,SD"),
        (("calibrate", *T, "--fy", "normal:400,nan"), "SD < MEAN"),
        (("calibrate", *T, "--thickness", "normal:0.008,0.001"), "far from the nominal"),
        (("calibrate", *T, "--thickness", "normal:8,4"), "negative"),
        (("calibrate", *T, "--samples", 10**9), "samples"),
        (("calibrate", *T, "--load", "V"), "N or M"),
        (("calibrate", *T, "--plot", "a.txt"), ".png"),
        (("calibrate", *T, "--model", "y-resistance", "--chord-force=-5"), "unloaded chords"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, arguments, cause):
    run = cli(*arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_szakalys_first_assembly(cli, tmp_path):
    scatter = ("--chord-force=-4743", "--thickness", "normal:25,1", "--fy", "normal:750,30")
    result = cli("calibrate", *SZAKALY, *scatter, "--plot", tmp_path / "h.svg", "--json").json()
    assert result["nominal"] == pytest.approx(8773.65, rel=1e-3)
    assert (result["characteristic"], result["partial_factor"]) == pytest.approx((8198, 1.07), rel=0.01)
    assert sum(result["histogram"]["counts"]) == result["samples"]
    assert "<svg" in (tmp_path / "h.svg").read_text()
    assert "partial factor 1.0" in cli("calibrate", *SZAKALY, *scatter, "--samples", 2000).out


@pytest.mark.parametrize("load", ["N", "M"])
def test_fractiles_have_their_closed_form(load):
    # The chord face is linear in fy and square in t0.
    def factor(**scatter):
        return krigtruss.calibrate("150x150x8", "100x100x5", load=load, **scatter)["partial_factor"]

    assert factor(thickness=8, fy="normal:400,30") == pytest.approx(
        355 / NormalDist(400, 30).inv_cdf(0.05), rel=3e-3
    )
    assert factor(thickness="uniform:7,9", fy=355) == pytest.approx((8 / 7.1) ** 2, rel=3e-3)
    assert factor(thickness=8) == pytest.approx(1, rel=3e-3)  # by default the nominal fy is the 5 % fractile
    assert factor(thickness=8, fy=355) == pytest.approx(1)


def test_a_seed_repeats_the_samples():
    first, again, other = (
        krigtruss.calibrate("150x150x8", "100x100x5", samples=2000, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_surrogates_own_uncertainty_is_sampled(monkeypatch):
    """A stand-in that returns the chord-face formula, with a 95 % interval of e^±0.196 (σ = 0.1)."""

    def resistance(target, chord, brace, angle, fy, *, model):
        value = axial_prior(chord, brace, angle, fy) / 1e3
        return Estimate(value, value / exp(0.196), value * exp(0.196), np.asarray(fy) <= 355)

    monkeypatch.setattr("surrogate.prediction.joints.resistance", resistance)
    monkeypatch.setattr(
        "surrogate.prediction.joints.joint_model", lambda *_: SimpleNamespace(name="m", version="1")
    )

    def run(**scatter):
        return krigtruss.calibrate("150x150x6", "100x100x5", model="m", **scatter)

    assert run(thickness=6, fy=355)["partial_factor"] == pytest.approx(exp(0.1645), rel=3e-3)
    assert run(thickness=6.6, fy=355)["mean"] == pytest.approx(1.21 * run(thickness=6, fy=355)["mean"])
    assert run(fy="uniform:356,400")["notes"][1].startswith("100 % of the samples lie outside")
    assert not run(grade="S460")["valid"]


def test_throats_and_utilisations_are_printed_rounded_up(cli):
    """A full-strength throat in S355 is 1.107·t, which is 6.645 mm for a wall of 6."""
    resistance = krigtruss.joint("150x150x8", "100x100x6")["braces"][0]["N_Rd"]
    done = cli("joint", "--chord", "150x150x8", "--brace", "100x100x6", "--force", 1.0002 * resistance)
    assert "6.7 mm for full strength" in done.out and "utilisation 1.001: FAILS" in done.out
