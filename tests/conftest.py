import json
import os
import pkgutil
import shutil
from importlib import import_module
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from krigtruss.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """The cores that this process may use. Left alone, xdist counts the host's, even in a container."""
    import joblib

    return joblib.cpu_count()


@pytest.fixture(scope="session", autouse=True)
def _the_same_examples_on_every_worker():
    """Hypothesis draws on the constants of loaded modules, so each worker starts with all of them loaded."""
    if "PYTEST_XDIST_WORKER" in os.environ:
        for package in ("steelwork", "surrogate", "optimise", "krigtruss"):
            for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
                if not module.name.endswith("__main__"):
                    import_module(module.name)


@pytest.fixture
def cli(capsys):
    """Run a command in this process; the result has `status`, `out`, `err` and `json()`."""

    def run(*args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err, json=lambda: json.loads(out))

    return run


@pytest.fixture(scope="session")
def need():
    """Find an outside program. Without it a user's run skips the test, and CI fails it."""

    def find(program, package, path=None):
        found = shutil.which(program, path=path)
        if found is None:
            leave = pytest.fail if os.environ.get("CI") else pytest.skip
            leave(f"needs {program}: apt-get install {package}")
        return found

    return find
