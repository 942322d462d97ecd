"""What must hold for any design."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import teachkit as tk
from teachkit.core.least_squares import external_from_internal

seeded = settings(max_examples=30, derandomize=True, deadline=None, database=None)


@st.composite
def problems(draw):
    """x, y, intercept and weights, with heavy tails so that outliers and leverage are common."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    k = draw(st.integers(1, 4))
    n = k + draw(st.integers(4, 20))
    x = rng.standard_t(2, (n, k))
    weights = rng.lognormal(size=n) if draw(st.booleans()) else np.ones(n)
    return x, x.sum(axis=1) + rng.standard_t(2, n), draw(st.booleans()), weights


def textbook(X, y):
    b = np.linalg.lstsq(X, y)[0]
    return b, np.sum((y - X @ b) ** 2) / (len(y) - len(b)), np.linalg.inv(X.T @ X)


@seeded
@given(problems())
def test_the_shortcut_equals_refitting(problem):
    x, y, intercept, w = problem
    fit = tk.ols(*problem)
    table, refits, dfbetas = fit.table(), tk.loocv(fit), fit.dfbetas
    X = np.sqrt(w)[:, None] * (np.column_stack([np.ones(len(y)), x]) if intercept else x)
    z = np.sqrt(w) * y
    b, s2, C = textbook(X, z)
    assert_allclose(fit.hat_matrix(), X @ C @ X.T, atol=1e-9)
    for i, row in enumerate(X):
        b_i, s2_i, C_i = textbook(np.delete(X, i, 0), np.delete(z, i))
        expected = {
            "deleted": (z[i] - row @ b_i) / np.sqrt(w[i]),
            "sigma_deleted": np.sqrt(s2_i),
            "external": (z[i] - row @ b_i) / np.sqrt(s2_i * (1 + row @ C_i @ row)),
            "cooks_d": np.sum((X @ (b - b_i)) ** 2) / (len(b) * s2),
            "dffits": row @ (b - b_i) / np.sqrt(s2_i * row @ C @ row),
        }
        for found in (table, refits):
            assert_allclose(
                [found[name][i] for name in expected], [*expected.values()], 1e-8, 1e-10
            )
        assert_allclose(refits.predicted[i], row @ b_i / np.sqrt(w[i]), 1e-8, 1e-10)
        assert_allclose(dfbetas.loc[i], (b - b_i) / np.sqrt(s2_i * np.diag(C)), 1e-8, 1e-10)
        assert_allclose(table.covratio[i], np.linalg.det(s2_i * C_i) / np.linalg.det(s2 * C), 1e-8)
    assert_allclose(fit.without(len(y) - 1).coef, b_i, 1e-8, 1e-10)


@seeded
@given(problems())
def test_leverages_sum_to_the_rank_and_r_is_bounded(problem):
    fit = tk.ols(*problem)
    assert_allclose(fit.leverage.sum(), problem[0].shape[1] + problem[2])
    assert fit.leverage.between(0, 1).all()
    assert fit.internal.abs().max() <= np.sqrt(fit.df_resid)
    assert_allclose(external_from_internal(fit.internal, fit.df_resid), fit.external, 1e-8)


@seeded
@given(problems(), st.integers(-30, 30), st.integers(-30, 30), st.floats(-1e4, 1e4))
def test_r_and_t_ignore_units_shifts_and_row_order(problem, x_power, y_power, shift):
    x, y, intercept, w = problem
    order = np.random.default_rng(0).permutation(len(y))
    shift *= intercept
    new_x = pd.DataFrame((x + shift) * 10.0**x_power).iloc[order]
    new_y = pd.Series((y - shift) * 10.0**y_power)
    fit, other = tk.ols(*problem), tk.ols(new_x, new_y, intercept, pd.Series(7 * w))
    assert list(other.external.index) == list(order)
    assert_allclose(other.internal.sort_index(), fit.internal, 1e-8, 1e-9)
    assert_allclose(other.external.sort_index(), fit.external, 1e-8, 1e-9)
