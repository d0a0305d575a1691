"""Standard test functions on the unit cube, and three kinds of design to sample them by.

Some are shifted to stay positive, so that relative errors mean something. Of those with more than four
inputs, only the inputs that matter most vary, so that a full grid stays small.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

Function = Callable[..., np.ndarray]


def branin(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    x, y = 15 * a - 5, 15 * b
    valley = y - 5.1 * x**2 / (4 * np.pi**2) + 5 * x / np.pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x) + 40


def franke(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    x, y = 9 * a, 9 * b
    hills = 0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4) + 0.5 * np.exp(
        -((x - 7) ** 2 + (y - 3) ** 2) / 4
    )
    slope = 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
    return 0.5 + hills + slope - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)


def currin(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    ratio = np.polyval([2300, 1900, 2092, 60], a) / np.polyval([100, 500, 4, 20], a)
    return (1 - np.exp(-1 / (2 * b + 1e-12))) * ratio


def lim(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return ((30 + 5 * a * np.sin(5 * a)) * (4 + np.exp(-5 * b)) - 100) / 6


def hartmann(*point: np.ndarray) -> np.ndarray:
    widths = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
    centres = np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]) / 1e4
    squared = (widths * (np.column_stack(point)[:, None] - centres) ** 2).sum(-1)
    return 1 + np.exp(-squared) @ [1, 1.2, 3, 3.2]


def friedman(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    return 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 7.5


def piston(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    area, volume, spring = 0.005 + 0.015 * a, 0.002 + 0.008 * b, 1000 + 4000 * c
    force, gas = 1e5 * area + 19.62 * 45 - spring * volume / area, 1e5 * volume * 293 / 350
    swept = area / (2 * spring) * (np.sqrt(force**2 + 4 * spring * gas) - force)
    return 2 * np.pi * np.sqrt(45 / (spring + area**2 * gas / swept**2))


def circuit(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    first, second, feedback, gain = 50 + 100 * a, 25 + 45 * b, 0.5 + 2.5 * c, 175 * 9.725
    base = 12 * second / (first + second)
    return ((base + 0.74) * gain + 11.35 * feedback + 0.74 * feedback * gain / 1.85) / (gain + feedback)


def borehole(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    radius, head, length, soil = 0.05 + 0.1 * a, 230 + 120 * b, 1120 + 560 * c, 9855 + 2190 * d
    spread = np.log(25_000 / radius)
    return 2 * np.pi * 89_000 * head / (spread * 1001 + 2 * length * 89_000 / (radius**2 * soil))


def park(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    return 1 + 2 / 3 * np.exp(a + b) - d * np.sin(c) + c


def many_inputs(*point: np.ndarray) -> np.ndarray:
    """Any number of inputs, each mattering less than the one before."""
    table = np.column_stack(point)
    return 10 + np.sin(3 * table) @ (2 / np.arange(1, len(point) + 1)) + point[0] * point[1]


FUNCTIONS: dict[Function, int] = {
    **dict.fromkeys((branin, franke, currin, lim), 2),
    **dict.fromkeys((hartmann, friedman, piston, circuit), 3),
    **dict.fromkeys((borehole, park), 4),
}
LEVELS = {2: (4, 6, 9), 3: (3, 4, 6), 4: (3, 4, 5)}  # of the three sizes, by the number of inputs
DESIGNS = ("grid", "random", "clustered")


def design(kind: str, inputs: int, levels: int, rng: np.random.Generator) -> np.ndarray:
    """As many rows as the grid of so many levels has, but at most 240 off a grid."""
    if kind == "grid":
        return np.array(list(product(np.linspace(0, 1, levels), repeat=inputs)))
    count = min(levels**inputs, 240)
    if kind == "random":
        return rng.random((count, inputs))
    centres = rng.random((max(count // 8, 5), inputs))
    scattered = centres[np.arange(count) % len(centres)] + rng.normal(0, 0.03, (count, inputs))
    return 1 - np.abs(1 - np.abs(scattered))


def irregular(kind: str, inputs: int, levels: int, rng: np.random.Generator) -> np.ndarray:
    """A study as people make them, of about the size of the grid of so many levels."""
    grid = design("grid", inputs, levels, rng)
    if kind == "half of a grid":
        return rng.permutation(grid)[: len(grid) // 2]
    if kind == "a grid and four more runs":
        return np.vstack([grid, rng.random((4, inputs))])
    if kind == "a grid with uneven steps":
        return grid**2
    if kind == "a grid with a refined corner":
        return np.unique(np.vstack([grid, 0.25 * design("grid", inputs, 3, rng)]).round(9), axis=0)
    if kind == "specimens with ten load steps each":
        specimens = rng.random((4 * inputs, inputs - 1))
        return np.column_stack([np.repeat(specimens, 10, 0), np.resize(np.linspace(0, 1, 10), 40 * inputs)])
    return grid


def listed(kind: str, unit: np.ndarray) -> np.ndarray:
    """The columns of a design's table. Each input runs from 1 to 2."""
    sizes = 1 + unit
    if kind == "a grid with derived columns":
        return np.column_stack([sizes, 2 * sizes, sizes[:, 0] * sizes[:, 1]])
    if kind == "a grid in a ratio of two columns":
        sizes[:, 1] *= sizes[:, 0]
    return sizes


IRREGULAR = (
    "a grid with derived columns",
    "a grid in a ratio of two columns",
    "half of a grid",
    "a grid and four more runs",
    "a grid with uneven steps",
    "a grid with a refined corner",
    "specimens with ten load steps each",
)
