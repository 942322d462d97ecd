"""The core on bare arrays, against statsmodels and real refits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import OLS

from teachkit.core import least_squares as core


def problem(seed):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(8, 40), rng.integers(1, 6)
    return rng.normal(size=(n, p)), rng.standard_t(3, size=n)


@pytest.mark.parametrize("seed", range(10))
def test_it_agrees_with_statsmodels(seed):
    X, y = problem(seed)
    (b, found), peer = core.ols(X, y), OLS(y, X).fit()
    influence = peer.get_influence()
    assert_allclose(b, peer.params)
    assert_allclose(found.s**2, peer.scale)
    assert_allclose(found.h, influence.hat_matrix_diag)
    assert_allclose(found.s_deleted**2, influence.sigma2_not_obsi)  # which it gets by n refits
    assert_allclose(found.internal, influence.resid_studentized_internal)
    assert_allclose(found.external, influence.resid_studentized_external)
    assert_allclose(found.cooks_d, influence.cooks_distance[0])
    df = peer.df_resid
    assert_allclose(core.external_from_internal(found.internal, df), found.external)
    assert_allclose(core.internal_from_external(found.external, df), found.internal)


def test_the_hat_matrix_is_the_textbooks():
    X, _ = problem(0)
    H = X @ np.linalg.inv(X.T @ X) @ X.T
    assert_allclose(core.hat_matrix(np.linalg.qr(X).Q), H, atol=1e-12)


@pytest.mark.parametrize("X", [np.ones((5, 2)), np.eye(5)], ids=["redundant", "square"])
def test_a_design_without_a_unique_fit_and_a_residual_is_refused(X):
    with pytest.raises(ValueError, match="more rows than columns, and no column"):
        core.ols(X, np.arange(5.0))
