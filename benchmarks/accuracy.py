"""Correct digits of t against refits in exact arithmetic, on inputs that are hard to fit."""

import warnings
from collections.abc import Iterator

import numpy as np

import teachkit as tk
from benchmarks import peers
from tests.exact import digits, exact, hard_inputs

COLUMNS = ["input", "teachkit", "statsmodels", "R"]


def of_largest(found: np.ndarray, true: np.ndarray) -> float:
    row = np.abs(true).argmax()
    return digits(np.asarray(found)[row], true[row])


def shown(found: np.ndarray, true: np.ndarray) -> str:
    """The digits of the largest |t|, then of the worst among all the cases."""
    both = f"{of_largest(found, true):.1f} / {digits(found, true):.1f}"
    return both + " (NaN)" * bool(np.isnan(found).any())


def rows() -> Iterator[tuple[str, str, str, str, bool]]:
    for name, (x, y) in hard_inputs().items():
        true, ours = exact(x, y)["external"], tk.ols(x, y).external
        with warnings.catch_warnings(action="ignore"):
            theirs = peers.influence(x, y).resid_studentized_external
        r = shown(peers.in_r(x, y, "rstudent(lm(y ~ X))"), true) if peers.HAS_R else "no R here"
        yield name, shown(ours, true), shown(theirs, true), r, of_largest(ours, true) >= 9
