"""For tests that need something which may not be installed."""

import os
import shutil
import subprocess
from importlib.util import find_spec

import pytest


def require(*, programs=(), modules=(), r_packages=()):
    """Skip the test if any of these is missing; in CI, fail it."""
    missing = [name for name in programs if not shutil.which(name)]
    missing += [name for name in modules if not find_spec(name)]
    missing = missing or [f"R's {name}" for name in r_packages if not r_has(name)]
    if missing:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"This test needs {', '.join(missing)}. See .ci/run for how to install it.")


def r_has(package):
    trial = subprocess.run(["Rscript", "-e", f"library({package})"], capture_output=True)
    return trial.returncode == 0
