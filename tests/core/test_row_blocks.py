"""Fits that are long enough to be factored in blocks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import teachkit as tk
from teachkit.core.row_blocks import ROWS, qr_by_blocks


@pytest.mark.parametrize(
    ("n", "p"), [(ROWS, 3), (ROWS + 1, 1), (3 * ROWS + 7, 10), (18 * ROWS, 250), (ROWS + 1, 300)]
)
def test_it_is_a_qr_factorization(n, p):
    A = np.random.default_rng(n).normal(size=(p, n)).T
    A[: n // 2, 0] = 0  # whole blocks lack this column
    Q, R = qr_by_blocks(lambda rows: A[rows].copy(order="F"), n, p)
    assert np.abs(Q @ R - A).max() < 1e-12
    assert_allclose(Q.T @ Q, np.eye(p), atol=1e-13)
    assert (np.triu(R) == R).all()


def test_a_long_fit_with_a_redundant_column_and_a_lone_case_equals_refits():
    rng, n = np.random.default_rng(0), 3 * ROWS
    x, late, lone = rng.normal(size=n), np.arange(n) > n - 50, np.arange(n) == 5
    y = x + late + rng.normal(size=n)
    with pytest.warns(tk.TeachkitWarning, match="'x2'.*Leverage is 1 for case 5"):
        fit = tk.ols(np.column_stack([x, 2 * x, late, lone]), y)
    X = np.column_stack([np.ones(n), x, late, lone])
    for i in (0, ROWS, n - 1):  # t is the t statistic of a dummy for the case
        Z = np.column_stack([X, np.arange(n) == i])
        b, (rss,), *_ = np.linalg.lstsq(Z, y)
        t = b[-1] / np.sqrt(rss / (n - 5) * np.linalg.inv(Z.T @ Z)[-1, -1])
        assert fit.external[i] == pytest.approx(t, rel=1e-9)
