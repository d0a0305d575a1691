"""Which code is mutated, and which tests must notice. Patterns start at the repository's root."""

from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
PRODUCT = ["steelwork/**/*.py", "surrogate/**/*.py", "optimise/**/*.py", "krigtruss/**/*.py"]
CHECKING_CODE = [
    *(f"steelwork/{name}.py" for name in ("checks", "classes", "frame/*", "members", "sections", "joints/*")),
    "steelwork/editions/*.py",
    "steelwork/holding.py",
    "optimise/checking/*.py",
    *(
        f"optimise/truss/{name}.py"
        for name in ("combinations", "load*", "joint*", "member_ends", "model", "plausibility", "surrogates")
    ),
]
UNSAFE_EDIT_TESTS = ["tests/second_checker/test_unsafe_edits.py"]
QUICK_TESTS = [
    *UNSAFE_EDIT_TESTS,
    "tests/second_checker/test_parts.py",
    "tests/second_checker/test_*_closely.py",
    "tests/steelwork/test_*.py",
    "tests/steelwork/joints/test_*.py",
    *(f"tests/optimise/truss/test_{name}.py" for name in ("loads", "load_placing", "combinations")),
    *(f"tests/optimise/truss/test_{name}.py" for name in ("plausibility", "joint_finding", "model")),
    *(f"tests/optimise/truss/test_{name}.py" for name in ("end_values", "matrices_of_joints")),
    *(f"tests/optimise/checking/test_{name}.py" for name in ("placing", "single_member", "lateral_forces")),
    *(f"tests/optimise/checking/test_{name}.py" for name in ("links", "lengths", "beam_statics", "ridge")),
    *(f"tests/optimise/checking/test_{name}.py" for name in ("solver_edges", "wall_buckling", "restraints")),
    *(f"tests/optimise/checking/test_{name}.py" for name in ("analysis", "check", "member", "stability")),
]


def files(patterns):
    """Relative paths. A pattern that finds nothing is an error, so that no moved file drops out unseen."""
    found = []
    for pattern in patterns:
        matches = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern))
        if not matches:
            raise LookupError(f"no file matches {pattern}: see tests/mutants/scope.py")
        found += matches
    return list(dict.fromkeys(found))


@cache
def text(path):
    """A file as it was when first read, so that an edit during a run cannot displace a mutant."""
    return (ROOT / path).read_text(encoding="utf-8")
