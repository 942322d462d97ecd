"""A polars table gives what the same pandas table gives, with columns matched by name."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import teachkit as tk

FILE = Path(__file__).with_name("formulas.csv")
PANDAS, POLARS = pd.read_csv(FILE), pl.read_csv(FILE)
BACKWARDS = ["m", "y", "n", "h", "g", "k", "z", "x"]


def plane(x, a, b):
    return a * x[:, 0] + b * x[:, 1]


CALLS = {
    "sum": lambda d: tk.ols("y ~ x + z", d, weights=d["n"]).table(),
    "groups": lambda d: tk.ols("y ~ log(x) * g + z", data=d, weights="n").table(),
    "columns": lambda d: tk.ols(d[["x", "z"]], d["y"]).summary(),
    "series": lambda d: tk.ols(d["x"], d["y"]).summary(),
    "dict": lambda d: tk.ols("y ~ x", {"x": d["x"], "y": d["y"]}).summary(),
    "glm": lambda d: tk.glm("cbind(m, n - m) ~ g + z", d, "binomial").table(),
    "nls": lambda d: tk.nls(plane, d[["x", "k"]], d["y"], [1, 1]).predict(d[BACKWARDS]),
    "lts": lambda d: tk.lts("y ~ x + z", d).residuals,
    "impute": lambda d: tk.impute("y ~ x + z", d, 2).external,
    "predict": lambda d: tk.ols("y ~ x + z", PANDAS).predict(d[["z", "x"]], "confidence"),
    "predict groups": lambda d: tk.ols("y ~ g + offset(z)", PANDAS).predict(d[BACKWARDS]),
    "jackknife_plus": lambda d: tk.jackknife_plus(tk.ols("y ~ x + k", d), d[["k", "x"]], 0.8),
    "by_group": lambda d: tk.by_group(tk.ols("y ~ x", PANDAS), d["g"]),
    "without": lambda d: tk.ols("y ~ x", d).without(d["k"][:2]).external,
    "simulate": lambda d: tk.simulate(d[["x", "k"]], 2, errors=d["z"]).external,
    "bench": lambda d: tk.explore.bench(d["x"], d["y"]).data,
    "own_data": lambda d: tk.own_data(d).data,
    "curves": lambda d: tk.plot.curves(d[["x", "y"]]).lines[1].get_xydata(),
    "points": lambda d: [tk.plot.points(d["x"], d["y"]).get_xlabel()],
    "histogram": lambda d: tk.plot.histogram(d["z"]).patches[0].get_data().values,
    "matrix": lambda d: tk.plot.hat_matrix(d[["x", "y"]][:2]).images[0].get_array().data,
}


@pytest.mark.parametrize("name", CALLS)
def test_polars_is_taken_wherever_pandas_is(name):
    plt.switch_backend("agg")
    assert_frame_equal(*(pd.DataFrame(CALLS[name](data)) for data in (POLARS, PANDAS)))
    plt.close("all")


def test_a_missing_column_is_not_made_up_by_position():
    with pytest.raises(tk.TeachkitError, match="no column 'z'"):
        tk.ols("y ~ x + z", POLARS).predict(POLARS[["x", "k"]])


def test_its_own_types_of_column():
    data = POLARS.lazy().with_columns(
        pl.col("g").cast(pl.Enum(["c", "a", "b"])),
        pl.col("h").cast(pl.Categorical),
        pl.col("x").cast(pl.Decimal(4, 1)),
        big=pl.col("z") > 4,
    )
    same = PANDAS.assign(big=(PANDAS.z > 4).astype(float).where(PANDAS.z.notna()))
    fit = tk.ols("y ~ g + h + x + big", data)
    assert list(fit.coef.index[1:3]) == ["g[T.a]", "g[T.b]"]
    assert_allclose(fit.external, tk.ols("y ~ g + h + x + big", same).external)


def test_a_column_with_no_labels_is_paired_by_position():
    labelled = PANDAS[::-1]
    fit = tk.ols("y ~ x", labelled, weights=POLARS["n"])
    assert_allclose(fit.coef, tk.ols("y ~ x", labelled, weights=PANDAS.n.to_numpy()).coef)
