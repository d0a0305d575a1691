"""The grillage's arms, springs and batches, and the forces that it reads from a mode."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg.lapack import dsygvx

from steelwork.frame.grillage import ALL, STATIONS, WITH_BOWS, Beams, Part, buckle, ground_springs

EI, GIT, L = 2e11, 1.5e11, 2000.0
EULER = np.pi**2 * EI / L**2
ALONG = np.exp(0.6j)
ENDS = np.array([[0, 1]])


def beam(*, EI=(EI,), arms=0j, axes=(ALONG, 1j * ALONG), springs=np.inf, clamps=0.0):
    """One inclined beam in each of some frames."""
    EI = np.array(EI)[:, None]
    ends = np.zeros((*EI.shape, 2))
    springs = np.zeros((*ends.shape, 2)) + springs
    return Beams(
        np.array([L * ALONG]), EI, GIT + 0 * EI, ends + arms, np.array([axes]), springs, ends + clamps
    )


def held(nodes=2, lateral=1e10, twist=1e14, turn=0.0):
    """Springs at the first and last node: sideways, about the beam, and across it."""
    at = np.array([0, nodes - 1] * 2)
    axes = ALONG * np.repeat([1, 1j], 2)
    return ground_springs(nodes, at, np.full(4, lateral / 2), np.repeat([twist, turn], 2), axes)


def critical(beams, ground, forces=(-1.0, 0.0, 0.0), ends=ENDS, tipping=0.0, **more):
    part = Part(ends, beams, np.reshape(forces, (1, 1, -1, 3)), **more)
    return 1 / buckle([part], ground, np.full((1, len(ground)), tipping)).softening.item()


@pytest.mark.parametrize("forces", [(-1e4, 0, 0), (0, 2e7, 0), (0, 0, 2e7), (-3e4, 2e7, -1e7)])
def test_arms_and_springs_act_as_stiff_beams_and_short_soft_ones(forces):
    """Those get their forces from statics. A short beam is a spring only while M is well below its EI/L."""
    arms, axes, short = np.array([150 + 260j, -280 + 90j]), np.exp([0.3j, 1.4j]), 0.2
    springs = np.array([[3e8, 9e8], [7e8, 2e8]])
    start, stop = arms[0], L * ALONG + arms[1]
    points = np.array([0, start - short * axes[0], start, stop, stop + short * axes[1], L * ALONG])
    N, first, last = forces
    force = (N + 1j * (first - last) / abs(stop - start)) * (stop - start) / abs(stop - start)
    moments, vectors = first - ((points - start).conj() * force).imag, np.diff(points)
    each = np.c_[(force * vectors.conj()).real / abs(vectors), moments[:-1], moments[1:]]
    bending, torsion = (
        np.array([[1e3 * own, short * springs[0, i], own, short * springs[1, i], 1e3 * own]])
        for own, i in ((EI, 1), (GIT, 0))
    )
    none = np.zeros((1, 5, 2))
    chain = Beams(vectors, bending, torsion, none + 0j, none[0] + 1 + 0j, np.full((1, 5, 2, 2), np.inf), none)
    soft = {"lateral": 30.0, "twist": 3e7, "turn": 1e7}
    expected = critical(chain, held(6, **soft), each, np.array(list(pairwise(range(6)))))
    found = critical(beam(arms=arms, axes=axes, springs=springs), held(**soft), forces)
    assert found == pytest.approx(expected, rel=2e-3)


def test_a_pin_holds_nothing_and_a_rigid_clamp_everything():
    assert critical(beam(springs=0.0), held(turn=1e14)) == pytest.approx(critical(beam(), held()), rel=1e-6)
    across = beam(axes=[1j * ALONG] * 2, clamps=[np.inf, 0.0])
    assert critical(across, held(), (-EI / L**2, 0, 0)) == pytest.approx(20.19, rel=1e-3)


def test_a_beam_that_does_not_follow_keeps_its_other_freedoms_at_zero():
    """With the cubics alone, Rayleigh's quotient gives 12·EI/L²."""
    assert critical(beam(), held(), (-EULER, 0, 0), kept=6) == pytest.approx(12 / np.pi**2, rel=1e-5)
    assert critical(beam(), held(), kept=WITH_BOWS) == pytest.approx(EULER, rel=1e-3)


def test_a_high_load_tips_the_nodes_and_does_not_push_them_sideways():
    found = critical(beam(), held(lateral=1.0, twist=5e6, turn=1e14), (0.0, 0.0, 0.0), tipping=100.0)
    assert found == pytest.approx(5e6 / 100)


def test_a_mechanism_counts_only_if_the_load_moves_it():
    assert critical(beam(), held(twist=0.0)) == pytest.approx(EULER, rel=1e-4)
    assert critical(beam(), held(lateral=0.0)) < 1e-6 * EULER
    loose_node = np.concatenate([held(), np.zeros((1, 3, 3))])
    assert critical(beam(), loose_node) < 1e-5


def test_each_frame_and_case_has_its_own_modes_from_the_weakest_on():
    stiffness, push = np.array([1.0, 3.0]), np.array([1e5, 2e5, -1e5])
    forces = np.zeros((2, 3, 1, 3)) - push[:, None, None] * [1, 0, 0]
    found = buckle([Part(ENDS, beam(EI=EI * stiffness), forces)], held(), np.zeros((3, 2)), 3)
    first = np.maximum(push, 0) / (EULER * stiffness[:, None])
    assert found.softening[..., :2] == pytest.approx(first[..., None] / [1, 4], rel=0.02)
    assert found.softening[..., 2] == pytest.approx(first / 9, rel=0.03)
    deflection = found.parts[0].deflection[1, 1, 0]
    assert deflection[0] / deflection[0, 4] == pytest.approx(np.sin(np.pi * STATIONS), abs=2e-3)
    assert deflection[1] / deflection[1, 2] == pytest.approx(np.sin(2 * np.pi * STATIONS), abs=0.05)
    both = found.beside(found._replace(nodes=-found.nodes))
    assert (both.nodes[..., 3:] == -found.nodes).all()


def test_the_forces_of_given_movements():
    """The modes: the last node bends the beam, the first twists it, and then the springs turn."""
    springs, clamp = np.array([[1e8, 3e8], [2e8, 0.0]]), 5e7
    freedoms = np.zeros((ALL, 3))
    freedoms[4:6, 0] = -0.01 * ALONG.imag, 0.01 * ALONG.real
    freedoms[[1, 2, 8], 1] = 0.02 * ALONG.real, 0.02 * ALONG.imag, 0.006
    freedoms[10:, 2] = 0.01, 0.02, -0.03, 0.04
    beams = replace(beam(springs=springs, clamps=[0.0, clamp]), vectors=np.full(2, L * ALONG))
    beams = replace(beams, arms=np.zeros((1, 2, 2), complex))
    found = beams.deformed(np.stack([freedoms, 0 * freedoms])[None, None])
    deflection, moment, torque, energy, in_springs, in_clamps = (one[0, 0, 0] for one in found)
    assert deflection[0] == pytest.approx(0.01 * L * STATIONS**2 * (1 - STATIONS), abs=1e-9)
    assert moment[:2] == pytest.approx([4 * EI * 0.01 / L, 0], abs=1e-3)
    assert torque[:2] == pytest.approx([0, GIT * 0.026 / L], abs=1e-3)
    assert energy[:2] == pytest.approx([(4 * EI / L + clamp) * 0.01**2, GIT / L * (0.02**2 + 0.006**2 / 3)])
    assert in_springs[2] / ALONG == pytest.approx([1e6 + 6e6j, -6e6j], rel=1e-9)
    assert in_clamps == pytest.approx(clamp * np.array([[0, 0.01], [0, 0], [0, -0.03]]), abs=1e-3)


def test_modes_that_did_not_converge_count_as_a_mechanism(monkeypatch):
    def unconverged(*matrices, **options):
        return *dsygvx(*matrices, **options)[:-1], 1

    monkeypatch.setattr("steelwork.frame.grillage.dsygvx", unconverged)
    assert critical(beam(), held()) < 1e-5
