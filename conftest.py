"""Settings for everything that pytest runs: the tests, the doctests and the notebooks."""

import os
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, settings

# The matrices are small, and workers with several threads each only get in each other's way.
# This must come before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

collect_ignore = ["my-course"]  # a student's own, even for `pytest .`


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the wide sweeps")


def pytest_configure(config):
    import matplotlib

    matplotlib.use("agg")
    config.addinivalue_line("markers", "wide: a slow sweep, which runs only with --all")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("wide")])
        items[:] = [item for item in items if not item.get_closest_marker("wide")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """Start nbval's kernels as `teachkit refresh` starts its own, with warnings as errors."""
    if item.path.suffix != ".ipynb":
        return (yield)
    from teachkit.course.kernel import strict_settings

    with pytest.MonkeyPatch.context() as patch:
        for name, value in strict_settings(scratch_folder(item.config)).items():
            patch.setenv(name, value)
        return (yield)


def pytest_runtest_teardown():
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@cache
def scratch_folder(config):
    folder = TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(folder.cleanup)
    return Path(folder.name)
