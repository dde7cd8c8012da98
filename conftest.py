import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test workers already fill the cores
os.environ.setdefault("MPLBACKEND", "Agg")


def pytest_addoption(parser):
    parser.addoption(
        "--thorough", action="store_true", help="run the random cross-checks at their full size"
    )


def pytest_generate_tests(metafunc):
    """Give a test marked `seeds(quick, thorough)` that many values of `seed`."""
    if mark := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", range(mark.args[metafunc.config.getoption("thorough")]))


def pytest_collectstart(collector):
    """An explorer's caption is HTML only once it is saved. Tables are compared as plain text."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


def pytest_configure(config):
    config.addinivalue_line("markers", "seeds(quick, thorough): how many random cases to run")


@pytest.fixture
def rng():
    import numpy as np

    return np.random.default_rng(20)
