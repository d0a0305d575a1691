"""Apply one mutant at a time, in memory, and fail if one survives that accepted.toml does not explain."""

import argparse
import gc
import hashlib
import json
import os
import re
import sys
import tomllib
from collections import Counter
from functools import cache
from importlib import import_module
from pathlib import Path

from mutants import forked, scope
from mutants.edits import generated
from mutants.named import UNSAFE_EDITS, named

CACHE = scope.ROOT / "out" / "mutants"
LIBRARIES = (
    "numpy scipy.linalg scipy.optimize scipy.sparse.linalg scipy.stats Pynite hypothesis pydantic typer"
)
SLOWEST_TEST = 5.0  # CPU seconds, while its lines are traced


@cache
def digest(*paths):
    return hashlib.sha256("\0".join(map(scope.text, paths)).encode()).hexdigest()[:16]


class Journal(dict):
    """A dictionary that is kept line by line, so that an interrupted run loses only its last entry."""

    def __init__(self, name):
        CACHE.mkdir(parents=True, exist_ok=True)
        self.path = CACHE / f"{name}.jsonl"
        self.path.touch()
        for line in self.path.read_text(encoding="utf-8").splitlines():
            if line.endswith("}]"):
                self.update([json.loads(line)])

    def keep(self, key, value):
        self[key] = value
        with self.path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps([key, value]))


def surveyed(test_files, watched, slowest):
    """The quick tests, with their CPU times and lines; and the lines that run before any test."""
    journal, tests, early = Journal("traces"), {}, set()
    for path in test_files:
        key = f"{path} {digest(path)} {digest(*watched)} {digest(*scope.files(scope.PRODUCT))}"
        if key not in journal:
            print(f"tracing {path}")
            found = forked.survey(path, watched)
            if found["failed"]:
                raise LookupError(f"fails without any mutant: {', '.join(found['failed'])}")
            journal.keep(key, found)
        found = journal[key]
        tests |= {name: test for name, test in found["tests"].items() if test["seconds"] <= slowest}
        early |= {(file, line) for file, lines in found["early"].items() for line in lines}
    return tests, early


def candidates(mutant, tests, kills, afresh):
    """The tests that run the mutant's statement: first those with most kills near it for their time.

    What an import has computed may reach any test, so all are tried, starting with those that use its file.
    """

    def promise(name):
        near = 10 * kills[mutant.path, mutant.line, name] + kills[mutant.path, name]
        return mutant.path in tests[name]["lines"], (0.1 + near) / (0.02 + tests[name]["seconds"])

    def reaches(name):
        return afresh or any(line in mutant.lines for line in tests[name]["lines"].get(mutant.path, []))

    return sorted(filter(reaches, tests), key=promise, reverse=True)


def survivors(mutants, test_files, slowest=SLOWEST_TEST):
    watched = sorted({*scope.files(scope.CHECKING_CODE), *(mutant.path for mutant in mutants)})
    tests, early = surveyed(test_files, watched, slowest)
    with forked.trials(test_files) as trial:
        return _survivors(mutants, test_files, tests, early, trial)


def _survivors(mutants, test_files, tests, early, trial):
    journal, kills, seconds = Journal("trials"), Counter(), []
    unchanged = [digest(*test_files, *scope.files([*scope.PRODUCT, "tests/second_checker/*.py"])), len(tests)]

    def evidence(killer):
        """A kill holds while its test's file is the same; anything else only while nothing has changed."""
        if killer in tests:
            return digest(killer.partition("::")[0])
        return unchanged

    alive = []
    for mutant in mutants:
        key = f"{mutant.path} {digest(mutant.path)} {mutant.name} {mutant.replacement}"
        if key not in journal or journal[key]["evidence"] != evidence(journal[key]["killer"]):
            afresh = not mutant.lines or any((mutant.path, line) in early for line in mutant.lines)
            killer, chosen = None, candidates(mutant, tests, kills, afresh)
            if chosen:
                allowed = 20 + 3 * round(sum(tests[name]["seconds"] for name in chosen))
                killer, used = trial(mutant, chosen, allowed, afresh)
                seconds.append(used)
            journal.keep(key, {"killer": killer, "evidence": evidence(killer)})
        killer = journal[key]["killer"]
        kills.update([(mutant.path, killer), (mutant.path, mutant.line, killer)])
        print(f"{mutant.path}:{mutant.line} {mutant.name}: {f'killed by {killer}' if killer else 'SURVIVES'}")
        alive += [] if killer else [mutant]
    each = f", at {sum(seconds) / len(seconds):.2f} s of CPU each" if seconds else ""
    print(f"{len(mutants) - len(alive)} of {len(mutants)} killed; {len(seconds)} were run now{each}\n")
    return alive


def run(options):
    paths = [path for path in scope.files(scope.CHECKING_CODE) if re.search(options.module, path)]
    if not paths:
        raise LookupError(f"no path of the checking code matches {options.module!r}")
    mutants = (
        [] if options.named else [mutant for path in paths for mutant in generated(path, options.all_kinds)]
    )
    if options.count:
        for path, count in [*Counter(mutant.path for mutant in mutants).items(), ("in all", len(mutants))]:
            print(f"{count:6} {path}")
        return 0

    for library in LIBRARIES.split():
        import_module(library)
    gc.freeze()
    alive = []
    if options.named or not options.module:
        alive += survivors([named(name) for name in UNSAFE_EDITS], scope.files(scope.UNSAFE_EDIT_TESTS))
    if mutants:
        accepted = tomllib.loads(scope.text("tests/mutants/accepted.toml"))
        tried = [mutant for mutant in mutants if (mutant.name in accepted) == options.accepted]
        left = survivors(tried, scope.files(options.tests), options.slowest)
        alive += [mutant for mutant in left if not accepted.get(mutant.name)]
        stems = {Path(path).stem for path in paths}
        namesakes = [path for path in scope.files(scope.CHECKING_CODE) if Path(path).stem in stems]
        needed = {mutant.name for path in namesakes for mutant in generated(path, all_kinds=True)}
        needed -= {mutant.name for mutant in tried if mutant not in left}
        for name in accepted:
            if name.partition(".")[0] in stems and name not in needed:
                print(f"no longer needed in accepted.toml: {name}")
    for mutant in alive:
        print(f'{json.dumps(mutant.name, ensure_ascii=False)} = ""  # {mutant.path}:{mutant.line}')
    print(f"{len(alive)} survive without a reason")
    return 1 if alive else 0


def main():
    parser = argparse.ArgumentParser(prog="mutants", description=__doc__)
    parser.add_argument("--module", default="", help="only files whose path matches this expression")
    parser.add_argument("--named", action="store_true", help="only the named unsafe edits")
    parser.add_argument("--all-kinds", action="store_true", help="also swap operators and change constants")
    parser.add_argument("--accepted", action="store_true", help="try the accepted survivors, not the others")
    parser.add_argument("--count", action="store_true", help="count the generated mutants, and run none")
    parser.add_argument(
        "--tests", nargs="+", default=scope.QUICK_TESTS, help="test files for the generated ones"
    )
    parser.add_argument(
        "--slowest", type=float, default=SLOWEST_TEST, help="leave out tests that take more CPU seconds"
    )
    # Threads do not survive a fork. The product comes from this tree, whatever is installed.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    sys.path.insert(0, str(scope.ROOT))
    try:
        return run(parser.parse_args())
    except LookupError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    sys.exit(main())
