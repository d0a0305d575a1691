"""A joint's stiffness by the surrogates. Nothing here imports torch, scipy or scikit-learn."""

from collections.abc import Sequence
from typing import Any, NotRequired

from typing_extensions import TypedDict

from krigtruss.api.joint_y_stiffness import Query, StiffnessResult, answer, answer_one, prepare
from krigtruss.api.k_stiffness import KStiffnessResult, k_joint
from krigtruss.api.model_queries import ModelSource
from steelwork.catalogue import COLD
from steelwork.errors import InputError

__all__ = [
    "KStiffnessResult",
    "StiffnessArguments",
    "StiffnessResult",
    "stiffness",
    "stiffnesses",
]

_OF_K_JOINT = ("brace2", "angle2", "gap")


class StiffnessArguments(TypedDict):
    """The arguments of `stiffness`."""

    chord: str
    brace: str
    angle: float
    weld: NotRequired[float]
    chord_force: NotRequired[float]
    grade: NotRequired[str | None]
    model: NotRequired[ModelSource | Sequence[ModelSource] | None]
    brace2: NotRequired[str | None]
    angle2: NotRequired[float | None]
    gap: NotRequired[float | None]
    finish: NotRequired[str]


def _prepare_any(arguments: StiffnessArguments) -> Query | KStiffnessResult:
    """A K joint is answered at once. Lone braces wait, to be answered together."""
    if any(arguments.get(name) is not None for name in _OF_K_JOINT):
        return k_joint(**arguments)
    given: dict[str, Any] = {name: value for name, value in arguments.items() if name not in _OF_K_JOINT}
    return prepare(**given)


def stiffness(
    chord: str,
    brace: str,
    angle: float,
    *,
    weld: float = 0.0,
    chord_force: float = 0.0,
    grade: str | None = None,
    model: ModelSource | Sequence[ModelSource] | None = None,
    brace2: str | None = None,
    angle2: float | None = None,
    gap: float | None = None,
    finish: str = COLD,
) -> StiffnessResult | KStiffnessResult:
    """Initial stiffnesses of an RHS T or Y joint: `S_ini` and `S_op` in kNm/rad, `C_ini` in kN/mm.

    `weld` is the throat of a fillet weld in mm, 0 for a butt weld. `chord_force` is in kN, positive in
    tension, on a chord of `grade` (default S355). Each `model` replaces the shipped one of its target.
    Outside a model's domain the component method answers; `S_op` has no formula, and is None there.

    With `brace2`, `angle2` and `gap` (mm) it is a K or N joint, and the result has its flexibility matrix.
    Each angle is then measured from the chord on that brace's own side of the gap.
    `finish`, "cold-formed" or "hot-finished", sets the tubes' corner radii.
    """
    if brace2 is not None or angle2 is not None or gap is not None:
        return k_joint(chord, brace, angle, weld, chord_force, grade, model, brace2, angle2, gap, finish)
    return answer_one(prepare(chord, brace, angle, weld, chord_force, grade, model, finish))


def stiffnesses(
    queries: Sequence[StiffnessArguments],
) -> list[StiffnessResult | KStiffnessResult | InputError]:
    """`stiffness` for many sets of arguments at once. A bad one gives its error in its place."""
    prepared: list[Query | KStiffnessResult | InputError] = []
    for arguments in queries:
        try:
            prepared.append(_prepare_any(arguments))
        except InputError as error:
            prepared.append(error)
    sound = [query for query in prepared if isinstance(query, Query)]
    answers = iter(answer(sound) if sound else ())
    return [next(answers) if isinstance(query, Query) else query for query in prepared]
