import pytest

from optimise.truss.model import TrussModel
from optimise.truss.spec import load_truss
from optimise.truss.variants import Truss


@pytest.fixture(scope="session")
def model():
    """The first variant of a file, ready to analyse."""

    def make(data, models=(), **more):
        whole = Truss(load_truss(data), models)
        return TrussModel(whole, whole.variants[0], **more)

    return make
