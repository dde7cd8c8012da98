"""Which tests run, and in what order. With no arguments, only the quick ones do."""

import os
from collections import Counter

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test workers already fill the cores
os.environ.setdefault("MPLBACKEND", "Agg")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the slow and the browser tests too")
    parser.addoption(
        "--thorough",
        action="store_true",
        help="as --all, with the random cross-checks at their full size",
    )


def pytest_configure(config):
    config.option.loadscopereorder = False  # or xdist would put the files with most tests first


def only_quick_tests(config):
    """Whoever names tests, or picks them with -m, -k or --lf, gets the slow ones among them."""
    named = config.getoption("file_or_dir")
    picked = any(config.getoption(option, None) for option in ("markexpr", "keyword", "lf"))
    everything = config.getoption("all") or config.getoption("thorough")
    return not (named or picked or everything)


def is_quick(test):
    return not (test.get_closest_marker("slow") or test.get_closest_marker("browser"))


def pytest_itemcollected(item):
    if item.path.suffix == ".ipynb":
        item.add_marker("slow")


def pytest_collection_modifyitems(config, items):
    if only_quick_tests(config):
        config.hook.pytest_deselected(items=[test for test in items if not is_quick(test)])
        items[:] = filter(is_quick, items)
    # Each worker takes a file at a time. With the slow files first, the workers end together.
    tests = Counter(test.path for test in items)
    quick = Counter(test.path for test in items if is_quick(test))
    items.sort(key=lambda test: quick[test.path] / tests[test.path])


def pytest_terminal_summary(terminalreporter, config):
    if only_quick_tests(config):
        terminalreporter.write_line(
            "These were the quick tests. To add the slow tests, the lessons and the browser:\n"
            "    python start.py test --all"
        )


def pytest_generate_tests(metafunc):
    """Give a test marked `seeds(quick, thorough)` that many values of `seed`."""
    if mark := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", range(mark.args[metafunc.config.getoption("thorough")]))


def pytest_collectstart(collector):
    """An explorer's caption is HTML only once it is saved. Tables are compared as plain text."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


@pytest.fixture
def rng():
    import numpy as np

    return np.random.default_rng(20)
