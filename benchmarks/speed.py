"""Time and memory, beside statsmodels and R. Each time is the best of several runs."""

import subprocess
import sys
import timeit
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import teachkit as tk
from benchmarks import peers

COLUMNS = ["work", "teachkit", "beside", "result", "target"]


def best(work, repeat=5):
    return min(timeit.repeat(work, number=1, repeat=repeat))


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def quicker(work, ours, peer, theirs, target):
    ratio = theirs / ours
    result = f"{ratio:,.{0 if ratio > 20 else 1}f} times as quick"
    return (
        work,
        duration(ours),
        f"{peer}: {duration(theirs)}",
        result,
        f"{target:,}",
        ratio >= target,
    )


def at_most(work, ours, beside, ratio, target):
    return work, ours, beside, f"{ratio:.2f} times as much", f"at most {target}", ratio <= target


def sample(n, p=10):
    """p − 1 predictors, to which the intercept is added, and a response."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, p - 1))
    return X, X.sum(axis=1) + rng.normal(size=n)


def diagnose(X, y):
    fit = tk.ols(X, y)
    return fit.external, fit.cooks_d


def fits():
    X, y = sample(5_000)
    ours = best(lambda: diagnose(X, y), 30)
    theirs = best(lambda: peers.influence(X, y).resid_studentized_external, 1)
    yield quicker("fit, t and D at 5,000 × 10", ours, "statsmodels' t", theirs, 1000)

    X, y = sample(1_000_000)
    work, ours = "the same at 1,000,000 × 10", best(lambda: diagnose(X, y))
    theirs = best(lambda: peers.influence(X, y).cooks_distance, 3)  # which needs r
    yield quicker(work, ours, "statsmodels' r and D", theirs, 2)
    if peers.HAS_R:
        (theirs,) = peers.in_r(X, y, "min(replicate(3, system.time(rstudent(lm(y ~ X)))[3]))")
        yield quicker(work, ours, "R's `lm` and `rstudent`", theirs, 5)

    tenth = sample(100_000)
    small = best(lambda: diagnose(*tenth), 10)
    beside = f"100,000 rows: {duration(small)}"
    yield at_most("ten times the rows", duration(ours), beside, ours / small, 15)

    tracemalloc.start()
    diagnose(X, y)
    peak, design = tracemalloc.get_traced_memory()[1] / 1e6, len(y) * 10 * 8 / 1e6
    tracemalloc.stop()
    work, beside = "extra memory at 1,000,000 × 10", f"the design matrix: {design:.0f} MB"
    yield at_most(work, f"{peak:.0f} MB", beside, peak / design, 3)


def simulation():
    x, some = np.linspace(0, 1, 50), np.random.default_rng(0).normal(size=(200, 50))
    ours = best(lambda: tk.simulate(x, 100_000).external)
    # The kindest loop: t from r by the shortcut, and not by statsmodels' own 50 refits.
    theirs = best(lambda: [peers.influence(x, y).resid_studentized_internal for y in some], 3)
    work, peer = "t for 100,000 samples of 50", "statsmodels' r, from 200 samples"
    yield quicker(work, ours, peer, theirs * 100_000 / len(some), 100)


def importing():
    def seconds(modules):
        code = f"from time import perf_counter as t; s = t(); import {modules}; print(t() - s)"
        return float(subprocess.check_output([sys.executable, "-c", code]))

    first_use = "teachkit; teachkit.load, teachkit.ols"
    runs = [(seconds(first_use), seconds("numpy, pandas, scipy.linalg")) for _ in range(9)]
    ours, floor = np.min(runs, axis=0)
    beside = f"numpy, pandas, `scipy.linalg`: {duration(floor)}"
    yield at_most(
        "`import teachkit`, with `load` and `ols`", duration(ours), beside, ours / floor, 1.3
    )


def robust():
    X, y = sample(200, 4)
    table = pd.DataFrame(X, columns=[*"abc"]).assign(y=y)
    ours = best(lambda: tk.lts("y ~ a + b + c", table))
    yield "`tk.lts` at 200 × 4", duration(ours), "", "", "under 1 s", ours < 1


def report():
    """Fitting, the report and saving it. Each run has a new fit, so nothing is remembered."""
    for outliers in (0, 25):
        X, y = sample(100_000, 4)
        y[:outliers] += 8
        with TemporaryDirectory() as folder:
            path = Path(folder, "report.html")

            def work(X=X, y=y, path=path):
                tk.report(tk.ols(X, y)).save(path, overwrite=True)

            ours, size = best(work, 3), path.stat().st_size / 1e6
        name, met = f"a report on 100,000 × 4, with {outliers} outliers", ours < 2 and size < 2
        yield name, duration(ours), "", f"{size:.2f} MB", "under 2 s and 2 MB", met


def rows():
    for part in (fits, simulation, importing, robust, report):
        yield from part()
