"""The same work in statsmodels and R."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import statsmodels.api as sm

HAS_R = shutil.which("Rscript") is not None


def influence(X, y):
    return sm.OLS(y, sm.add_constant(X, has_constant="add")).fit().get_influence()


def in_r(X, y, code):
    """The numbers that `code` gives, with X and y passed as they are, bit for bit."""
    with TemporaryDirectory() as folder:
        file = Path(folder, "table")
        np.column_stack([y, X]).T.tofile(file)
        script = f"""
            path <- commandArgs(TRUE)
            m <- matrix(readBin(path, "double", file.size(path) / 8), {len(y)})
            y <- m[, 1]; X <- m[, -1]
            cat(sprintf("%.17g", {{ {code} }}))"""
        done = subprocess.run(
            ["Rscript", "-", file], input=script, capture_output=True, text=True, check=True
        )
    return np.array(done.stdout.replace("NA", "nan").split(), dtype=float)
