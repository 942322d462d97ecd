"""Multiple imputation, against known truths and the formulas for pooling."""

import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from teachkit.fits.inside import inside

MODEL = "log(ozone) ~ solar_r + wind + temp"


@pytest.fixture(scope="module")
def pooled():
    return tk.impute(MODEL, tk.load("airquality"), 8)


def test_recorded_values_are_kept_and_gaps_get_fresh_draws(pooled):
    air = tk.load("airquality")
    given = air[["solar_r", "wind", "temp"]].assign(y=np.log(air.ozone)).to_numpy()
    first, second = (inside(fit).design.table().to_numpy() for fit in pooled.fits[:2])
    assert np.array_equal(first[~np.isnan(given)], given[~np.isnan(given)])
    assert np.array_equal(first != second, np.isnan(given))
    assert pooled.external.index.equals(air.index)
    assert (pooled.external.loc[21] < -3).all()


def test_pooling_follows_rubins_rules(pooled):
    estimates, variances = [], []
    for fit in pooled.fits:
        X, y, _ = inside(fit).design.arrays()
        b, rss, *_ = np.linalg.lstsq(X, y)
        estimates.append(b)
        variances.append(rss / 149 * np.diag(np.linalg.inv(X.T @ X)))
    total = np.mean(variances, axis=0) + 9 / 8 * np.var(estimates, axis=0, ddof=1)
    assert pooled.coef.tolist() == pytest.approx(np.mean(estimates, axis=0))
    assert pooled.std_errors.tolist() == pytest.approx(np.sqrt(total))


def test_it_is_seeded_and_leaves_the_table_alone(pooled):
    air = tk.load("airquality")
    assert tk.impute(MODEL, air, 2).fits[1].coef.equals(pooled.fits[1].coef)
    assert not tk.impute(MODEL, air, 2, seed=1).fits[1].coef.equals(pooled.fits[1].coef)
    assert air.equals(tk.load("airquality"))


def test_it_removes_the_bias_of_dropping_rows():
    x, errors = np.random.default_rng(0).normal(size=(2, 2000))
    data = pd.DataFrame({"x": x, "y": 1e6 + x + errors})
    data.loc[data.y > 1e6 + 0.7, "x"] = np.nan
    assert tk.ols("y ~ x", data).coef["x"] < 0.8
    assert tk.impute("y ~ x", data, 5).coef["x"] == pytest.approx(1, abs=0.06)


def test_gaps_in_the_response_alone_add_no_information():
    x, errors = np.random.default_rng(1).normal(size=(2, 150))
    data = pd.DataFrame({"x": x, "y": x + 0.02 * errors, "g": list("abc") * 50})
    data.loc[:49, "y"] = np.nan
    pooled, complete = tk.impute("y ~ x + g", data, 40), tk.ols("y ~ x + g", data)
    assert pooled.std_errors.tolist() == pytest.approx(list(complete.std_errors), rel=0.15)
    assert (abs(pooled.coef - complete.coef) < complete.std_errors / 2).all()


def test_every_pattern_of_gaps_is_told_apart():
    data = pd.DataFrame(np.random.default_rng(2).normal(size=(40, 6)), columns=list("abcdey"))
    data.loc[0, ["a", "y"]] = data.loc[1, ["b", "c"]] = data.loc[2] = np.nan
    assert tk.impute("y ~ .", data, 2).external.notna().all(axis=None)


def test_the_display_keeps_names_as_text():
    air = tk.load("airquality").rename(columns={"wind": "<i>$"})
    pooled = tk.impute("ozone ~ `<i>$`", air, 2)
    assert "all 153 rows, beside the 116 complete" in repr(pooled)
    assert "&lt;i&gt;<span>$</span>" in pooled._repr_html_()


@pytest.mark.parametrize(
    ("formula", "count", "words"),
    [
        ("wind ~ temp", 5, "Use tk.ols"),
        ("ozone ~ temp", 1, "imputations"),
        ("wind ~ sky", 5, "holds groups"),
        ("wind ~ center(ozone)", 5, "would change"),
        ("wind ~ C(ozone)", 5, "would change"),
        ("ozone ~ I(2 * ozone)", 5, "exactly"),
        (None, 5, "a formula"),
    ],
)
def test_bad_input(formula, count, words):
    air = tk.load("airquality").assign(sky=["sun", "cloud", None] * 51)
    with pytest.raises(tk.TeachkitError, match=words):
        tk.impute(formula, air, count)
