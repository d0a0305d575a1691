"""Correcting a model for its samples' mesh, by some of those joints run again on a finer one."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from surrogate.gp.calibration import NORMAL_95
from surrogate.prediction.difference import Difference, shifted
from surrogate.prediction.predictor import Predictor
from surrogate.training.differences import corrected, learn_difference


def _misses(estimates: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The logarithms of values over their estimates (n, 3), and the standard deviations claimed for them."""
    value, lower, upper = np.log(estimates.T)
    return np.log(values) - value, (upper - lower) / (2 * NORMAL_95)


def _rescaled(difference: Difference, held_out: np.ndarray) -> Difference:
    """Scale the difference's doubt to its scatter, or until the corrected model holds every pair.

    `held_out` (n, 3) has the model's own estimates for the pairs. A run that reads high by chance on the
    coarse mesh is missed by the model and by the difference in opposite senses. Calibrating each on its own
    worst miss would count that twice, although the corrected model does not have it at all.
    """
    own, own_doubt = _misses(held_out, difference.before[:, 0])
    missed, doubt = _misses(difference.held_out, difference.values)
    scatter = np.sqrt(np.mean((missed / doubt) ** 2)) * stdtrit(len(own) - 1, 0.975) / NORMAL_95
    needed = np.sqrt(np.maximum(((own + missed) / NORMAL_95) ** 2 - own_doubt**2, 0)) / doubt
    factor = float(max(scatter, needed.max()))
    ratio = np.log(difference.held_out[:, 0] / difference.before[:, 0])
    return replace(
        difference,
        calibration=replace(difference.calibration, scale=factor * difference.calibration.scale),
        held_out=shifted(difference.before.T, 1, ratio, factor * doubt).T,
    )


def on_finer_mesh(predictor: Predictor, samples: np.ndarray, finer: np.ndarray) -> Predictor:
    """`finer` has the positive results of the predictor's rows of the indexes `samples`."""
    coarse = np.array([predictor.values[samples]] * 3)
    learned = learn_difference(predictor, predictor.rows[samples], finer, coarse, paired=True)
    return corrected(predictor, _rescaled(learned.difference, predictor.held_out[samples]))
