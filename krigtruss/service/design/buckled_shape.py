"""The mode of buckling in the plane that belongs to a design's α_cr."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.linalg.blas import dsbmv
from typing_extensions import TypedDict

from krigtruss.api.trusses import chosen_sections
from optimise.checking.analysis import Analysis
from optimise.checking.structure import Structure
from optimise.result.entries import point
from optimise.truss.model import TrussModel
from optimise.truss.spec import TrussFile
from optimise.truss.surrogates import ModelSource
from optimise.truss.variants import Truss, naming

_SHIFT = 1.001  # just past 1/α_cr, and past the tolerance to which that is known
_ITERATIONS = 30


class BuckledShape(TypedDict):
    """How far each node moves, as [x, y], with 1 for the largest. Null and empty where nothing buckles.

    `alpha_cr` is the critical factor of this very shape.
    """

    alpha_cr: float | None
    combination: str | None
    moves: dict[str, list[float]]


def buckled_shape(spec: TrussFile, models: Sequence[ModelSource] = ()) -> BuckledShape:
    """Solve (K − α_cr·K_g)·u = 0 by inverse iteration, on the frame that the check judges."""
    with naming(spec):
        truss = Truss(spec, models)
        model = TrussModel(truss, truss.variants[0])
        analysis = Analysis(Structure(model, chosen_sections(model)[None], "value"))
    case = int(analysis.exact_sway[:, 0].argmax())
    sway, solution = float(analysis.exact_sway[case, 0]), analysis.swaying.solution
    if not sway or solution is None:
        return {"alpha_cr": None, "combination": None, "moves": {}}
    # Either each combination has a frame of its own, or all share one.
    N = solution.forces[case, 0, :, 0, 0] if solution.forces.ndim == 5 else solution.forces[0, :, 0, case]
    elastic = solution.band[case if solution.forces.ndim == 5 else 0].T
    drift, softening = model.struts.drift, -N * model.struts.length
    geometric = model.frame.struts.band(np.einsum("m,mi,mj->mij", softening, drift, drift))[0].T

    def times(band: np.ndarray, vector: np.ndarray) -> np.ndarray:
        return np.asarray(dsbmv(len(band) - 1, 1.0, band, vector, lower=1))

    factor = cholesky_banded(_SHIFT * sway * elastic - geometric, lower=True)
    mode = np.random.default_rng(0).standard_normal(elastic.shape[1])
    for _ in range(_ITERATIONS):
        mode = cho_solve_banded((factor, True), times(elastic, mode))
        mode /= np.abs(mode).max()
    u = np.zeros(3 * len(model.layout.points))
    u[model.frame.free] = mode
    moves = u[0::3] + 1j * u[1::3]
    return {
        "alpha_cr": float(mode @ times(elastic, mode) / (mode @ times(geometric, mode))),
        "combination": truss.combinations[case].name,
        "moves": dict(zip(model.layout.node_ids, map(point, moves / np.abs(moves).max()), strict=True)),
    }
