"""Weights, gaps, redundancy, exact fits and extreme values, by formula and by arrays."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import teachkit as tk
from teachkit.fits.inside import inside
from tests.exact import digits, exact, hard_inputs

X, Y = np.arange(1.0, 7), np.array([1.0, 3, 2, 5, 4, 12])


@pytest.fixture(params=["arrays", "plain formula", "expanded formula"])
def ols(request):
    """The three routes from input to a design."""

    def fit(x, y, weights=None):
        if request.param == "arrays":
            return tk.ols(x, y, weights=weights)
        table = pd.DataFrame(x).rename(columns=lambda j: f"x{j + 1}")
        formula = "y ~ " + "1 + " * (request.param == "expanded formula") + " + ".join(table)
        return tk.ols(
            formula, table.assign(y=y, w=weights), weights=None if weights is None else "w"
        )

    return fit


def assert_exact(fit, x, y, weights=None, rows=slice(None)):
    true = exact(x, y, weights)
    assert_allclose(fit.table()[true.columns].iloc[rows], true, rtol=1e-9, atol=1e-13)


def warned(match, call, *arguments):
    with pytest.warns(tk.TeachkitWarning, match=match) as caught:
        result = call(*arguments)
    assert len(caught) == 1
    return result


def test_the_exact_reference_agrees_with_r():
    last = exact(X, Y).iloc[-1][["leverage", "internal", "external", "cooks_d"]]
    assert_allclose(last, [0.52381, 1.84620, 4.15761, 1.87465], atol=5e-6)


def test_weights(ols):
    fit = ols(X, Y, X)
    assert_allclose([fit.external[5], fit.cooks_d[5]], [5.01303, 3.21607], atol=5e-6)
    assert_exact(fit, X, Y, X)
    assert fit.press == pytest.approx(X @ exact(X, Y, X).deleted ** 2)


@pytest.mark.parametrize("row", [0, 1, 5])
@pytest.mark.parametrize("weight", [1e-60, 1e-30, 1e-12, 1e12, 1e18])
def test_one_extreme_weight(ols, weight, row):
    w, y = np.where(np.arange(6) == row, weight, 1), Y + np.sqrt(X)
    columns = ["residuals", "leverage", "external", "deleted", "cooks_d"]
    assert digits(ols(X, y, w).table()[columns], exact(X, y, w)[columns]) >= 9


def test_zero_and_negative_weights(ols):
    fit = ols(X, Y, [0, 1, 1, 1, 1, 1])
    assert fit.n == 5 and fit.external[5] == pytest.approx(3.5)
    assert fit.table().iloc[0].isna().all() and "1 dropped for zero weight" in repr(fit)
    with pytest.raises(tk.TeachkitError, match="weight in row 2 is negative"):
        ols(X, Y, [1, 1, -1, 1, 1, 1])


@pytest.mark.parametrize("where", range(3), ids=["x", "y", "weight"])
def test_a_missing_value(ols, where):
    columns, rest = [X.copy(), Y.copy(), np.ones(6)], [0, 1, 3, 4, 5]
    columns[where][2] = np.nan
    fit = ols(*columns)
    assert fit.table().iloc[2].isna().all() and fit.dfbetas.iloc[2].isna().all()
    assert fit.external[5] == pytest.approx(3.99517, abs=5e-6)
    assert_exact(fit, X[rest], Y[rest], rows=rest)
    assert "5 of 6 rows used; 1 dropped for missing values" in repr(fit)


@pytest.mark.parametrize("copy", [2 * X, X * 1.8 + 32, X / 3 + 1e6, 0 * X, 0 * X + 0.1])
def test_a_redundant_column(ols, copy):
    fit = warned("Redundant.*'x2'", ols, np.column_stack([X, copy]), Y)
    assert fit.rank == 2 and np.isnan(fit.coef["x2"]) and fit.dfbetas["x2"].isna().all()
    assert_exact(fit, X, Y)


def test_more_columns_than_rows_when_most_are_redundant(ols):
    x = np.column_stack([X * k for k in range(1, 8)] + [X**2, X**2 - X])
    assert_exact(warned("'x2', .*'x7', 'x9'", ols, x, Y), x[:, [0, 7]], Y)


@pytest.mark.parametrize("dummy", [X == 6, X != 6, X + 0.5 * (X == 6)])
def test_leverage_one(ols, dummy):
    x = np.column_stack([X, dummy])
    fit = warned("Leverage is 1 for case 5:", ols, x, Y)
    assert fit.leverage[5] == 1
    assert_exact(fit, x, Y)
    test = fit.outlier_test()
    assert len(test) == 5
    assert_allclose(test.p_adjusted, np.minimum(1, 5 * test.p))


def test_many_categories_with_one_member():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"x": rng.normal(size=160), "y": rng.normal(size=160)})
    data["g"] = [f"k{min(i, 150):03}" for i in range(160)]
    fit = warned("Leverage is 1 .* and 142 more", tk.ols, "y ~ x * g", data)
    assert (fit.leverage[:150] == 1).all() and fit.external[:150].isna().all()
    assert_allclose(fit.external[150:], exact(data.x[150:], data.y[150:]).external, 1e-9)


@pytest.mark.parametrize("n", [6, 1000, 200_000])
@pytest.mark.parametrize(("a", "b", "start"), [(0.1, 0.3, 1), (0.1, 0, 1), (-5.1e8, 0.3, 1.7e9)])
def test_an_exact_fit(ols, n, a, b, start):
    x = start + np.arange(n) / 7
    fit = warned("The fit is exact", ols, x, a + b * x)
    assert fit.sigma == 0 and fit.outlier_test().empty and not inside(fit).flags().any(axis=None)
    assert fit.table()[["scaled", "internal", "external", "cooks_d"]].isna().all(axis=None)


def test_small_real_noise_is_not_an_exact_fit(ols):
    y = 0.1 + 0.3 * X + 1e-10 * Y
    assert digits(ols(X, y).external, exact(X, y).external) >= 4


@pytest.mark.parametrize(("n", "row", "size"), [(6, 5, 3), (6, 0, -1e-3), (50_000, 7, 1e6)])
def test_all_but_one_on_a_line(ols, n, row, size):
    x = np.arange(1.0, n + 1)
    fit = ols(x, 0.1 + 0.3 * x + size * (x == row + 1))
    assert fit.external[row] == size * np.inf and np.isfinite(fit.external.drop(row)).all()
    assert inside(fit).flags().outlier[row] and fit.outlier_test().p_adjusted[row] == 0


def test_a_coefficient_that_does_not_move_has_no_infinite_dfbetas():
    dfbetas = tk.ols([-2, -1, 0, 1, 2], [-2, -1, 5, 1, 2]).dfbetas
    assert_allclose(dfbetas.loc[2], [np.inf, np.nan])


def test_too_few_cases(ols):
    fit = warned(r"n = p \+ 1", ols, X[:3], Y[:3])
    assert fit.external.isna().all()
    assert_allclose(fit.internal, [-1, 1, -1])
    for n, message in [(2, "Too few cases"), (1, "Too few cases"), (0, "no rows")]:
        with pytest.raises(tk.TeachkitError, match=message):
            ols(X[:n], Y[:n])


@pytest.mark.parametrize(
    ("value", "message"),
    [(np.inf, "infinite in row 2"), (1e200, "too extreme.*row 2"), ("n/a", "row 2 has 'n/a'")],
)
def test_a_bad_value(ols, value, message):
    bad = [1, 2, value, 4, 5, 6]
    with pytest.raises(tk.TeachkitError, match=f"Column 'x1?'.*{message}"):
        ols(bad, Y)
    with pytest.raises(tk.TeachkitError, match=f"Column 'y'.*{message}"):
        ols(X, bad)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", hard_inputs())
def test_nine_digits_on_hard_inputs(ols, name, seed):
    x, y = hard_inputs(seed)[name]
    found, true = ols(x, y).external, exact(x, y).external
    assert (abs(found - true) <= 1e-9 * np.maximum(1, abs(true))).all()  # decimals, for a t near 0


def test_a_typing_slip_gives_a_finite_t(ols):
    assert 1e9 < ols(*hard_inputs()["99999999 for a missing y"]).external.max() < 4e9
    fit = ols(*hard_inputs()["999999999 for a missing x"])
    assert 1 - 1e-12 < fit.leverage.max() < 1 and np.isfinite(fit.external).all()


def test_many_rows_take_memory_in_proportion():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(200_000, 10)), rng.normal(size=200_000)
    tracemalloc.start()
    fit = tk.ols(x, y)
    counts = fit.external.count(), fit.cooks_d.count()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts == (200_000, 200_000) and peak < 3 * x.nbytes
    with pytest.raises(tk.TeachkitError, match=r"limit is 5,000. Use \.leverage"):
        fit.hat_matrix()
    with pytest.raises(tk.TeachkitError, match=r"limit is 5,000. fit\.table"):
        tk.loocv(fit)


def test_a_refit_that_loses_its_only_column():
    fit = warned("Leverage is 1 for case 3", tk.ols, [0, 0, 0, 2], Y[:4], False)
    assert_allclose(fit.external, exact([0, 0, 0, 2], Y[:4], intercept=False).external)
    assert_allclose(tk.loocv(fit).external, fit.external)
