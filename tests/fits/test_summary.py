"""The table of coefficients, robust standard errors, VIFs and DFBETA."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import teachkit as tk

HILLS = tk.load("hills")


def as_table(result, alpha):
    columns = [result.params, result.bse, result.tvalues, result.pvalues]
    return np.column_stack([*columns, result.conf_int(alpha)])


def test_hills_has_the_values_that_r_gives():
    fit = tk.ols("time ~ dist + climb", HILLS)
    table = fit.summary()
    assert list(table.columns) == ["coef", "std_error", "statistic", "p", "lower", "upper"]
    assert_allclose(table.loc["dist", ["lower", "upper"]], [4.99346, 7.44245], atol=1e-5)
    assert_allclose(table.loc["dist", "p"], 9.859e-12, rtol=1e-4)
    assert_allclose(fit.summary(robust=True).std_error, [6.085518, 0.654770, 0.004582], atol=1e-6)
    assert_allclose(fit.vif, 1.740812, atol=1e-6)


@pytest.mark.parametrize("robust", [False, True])
def test_a_weighted_summary_is_that_of_statsmodels(robust):
    w = 1 / HILLS.dist**2
    theirs = smf.wls("time ~ dist + climb", HILLS, weights=w)
    theirs = theirs.fit(cov_type="HC3" if robust else "nonrobust", use_t=True)
    ours = tk.ols("time ~ dist + climb", HILLS, weights=w).summary(level=0.9, robust=robust)
    assert_allclose(ours, as_table(theirs, 0.1), rtol=1e-8)


def test_a_glm_uses_the_normal_distribution():
    data = tk.load("vaso")
    theirs = smf.glm("y ~ volume + rate", data, family=sm.families.Binomial()).fit(tol=1e-14)
    fit = tk.glm("y ~ volume + rate", data, "binomial")
    assert_allclose(fit.summary(), as_table(theirs, 0.05), rtol=1e-6)
    bread, X = theirs.cov_params().to_numpy(), theirs.model.exog
    d = (theirs.resid_response / (1 - theirs.get_hat_matrix_diag())).to_numpy()
    sandwich = bread @ (X.T * d**2) @ X @ bread
    assert_allclose(fit.summary(robust=True).std_error, np.sqrt(np.diag(sandwich)), rtol=1e-6)


def test_a_nonlinear_summary_is_that_of_r():
    treated = tk.load("puromycin").query("state == 'treated'")
    fit = tk.nls(lambda x, Vm, K: Vm * x / (K + x), treated.conc, treated.rate, [200, 0.1])
    assert_allclose(fit.summary().statistic, [30.615, 7.743], atol=1e-3)
    assert_allclose(fit.summary().p, [3.24e-11, 1.57e-05], rtol=5e-3)


def test_the_vifs_of_longley():
    fit = tk.ols(f"{tk.load('longley').columns[-1]} ~ .", tk.load("longley"))
    assert_allclose(fit.vif, [135.532, 1788.513, 33.619, 3.589, 399.151, 758.981], atol=1e-3)


def test_dfbeta_is_the_change_in_a_real_refit():
    data = HILLS.assign(climb=HILLS.climb.mask(HILLS.index == "Scolty"))
    fit = tk.ols("time ~ dist + climb", data, weights=1 / data.dist)
    changes = pd.DataFrame({case: fit.coef - fit.without(case).coef for case in data.index}).T
    changes.loc["Scolty"] = np.nan
    assert_allclose(fit.dfbeta, changes, rtol=1e-7, atol=1e-12)


def test_what_cannot_be_estimated_is_nan():
    data = HILLS.assign(twice=2 * HILLS.dist, knock=HILLS.index == "Knock Hill")
    with pytest.warns(tk.TeachkitWarning):
        fit = tk.ols("time ~ dist + twice + knock", data)
    assert fit.summary().loc["twice"].isna().all()
    assert fit.vif.isna().tolist() == [False, True, False]
    with pytest.warns(tk.TeachkitWarning, match="Knock Hill.*no robust") as caught:
        errors = fit.summary(robust=True).std_error
    assert caught[0].filename == __file__
    rest = smf.ols("time ~ dist", data[~data.knock]).fit()
    assert_allclose(errors, [*rest.HC3_se, np.nan, np.nan])
    with pytest.warns(tk.TeachkitWarning):
        assert tk.ols([1, 2, 3, 4], [2, 4, 6, 8]).summary().p.isna().all()


@pytest.mark.parametrize("options", [{"level": 95}, {"robust": "HC1"}])
def test_bad_options_are_refused(options):
    with pytest.raises(tk.TeachkitError, match=next(iter(options))):
        tk.ols("time ~ dist", HILLS).summary(**options)


def test_r_squared_with_no_intercept_is_marked():
    assert "uncentred R² = " in repr(tk.ols("time ~ dist - 1", HILLS))
    assert "uncentred" not in repr(tk.ols("time ~ dist", HILLS))
