"""What lesson 17 says in words, against R's values, statsmodels and other seeds."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.api import anova_lm, het_breuschpagan

import teachkit as tk

HILLS = tk.load("hills").eval("rise = climb / 1000")
HILLS.loc["Knock Hill", "time"] = 18.65
CURVED, JURA = "time ~ dist + rise + I(rise**2)", "Bens of Jura"
X = smf.ols(CURVED, HILLS).exog


def weighted(*without):
    races = HILLS.drop(list(without))
    return smf.wls(CURVED, races, weights=1 / races["dist"]).fit()


def test_one_more_term_removes_the_outlier_but_not_its_influence():
    fit = tk.ols(CURVED, HILLS)
    assert [fit.sigma, fit.external[JURA]] == pytest.approx([5.67526, 1.37719], abs=1e-5)  # R's
    assert fit.cooks_d[JURA] > 2


def test_the_final_paragraph():
    assert weighted().conf_int().loc["dist"].round(1).tolist() == [5.5, 6.9]
    fits = [weighted(), weighted(JURA), weighted(JURA, "Two Breweries")]
    squares = [(round(fit.params.iloc[-1], 2), round(fit.bse.iloc[-1], 2)) for fit in fits]
    assert squares == [(1.79, 0.33), (1.32, 0.62), (0.60, 0.69)]
    times = weighted().predict(pd.DataFrame({"dist": 10, "rise": [1, 2, 4, 5]}))
    assert np.diff(times)[::2] == pytest.approx([5.8, 16.5], abs=0.05)


def test_the_data_do_not_reject_the_final_model():
    fit = tk.ols(CURVED, HILLS, weights=1 / HILLS["dist"])
    assert fit.outlier_test()["p_adjusted"].min() > 0.5
    assert stats.shapiro(fit.internal).pvalue > 0.5
    assert het_breuschpagan(weighted().wresid, X)[1] > 0.5
    lower, upper = tk.box_cox(fit).interval
    assert lower < 1 < upper


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_usual_interval_covers_three_times_in_four_and_hc3_nine_in_ten(seed):
    A = np.linalg.pinv(X)
    y = np.sqrt(X[:, 1]) * np.random.default_rng(seed).normal(size=(4000, 35))
    e, miss = y - y @ X @ A, np.abs(y @ A[1]) / stats.t.isf(0.025, 31)
    usual = np.sum(e**2, axis=1) / 31 * (A[1] @ A[1])
    hc3 = (e / (1 - np.diag(X @ A))) ** 2 @ A[1] ** 2
    assert [np.mean(miss**2 < v) for v in (usual, hc3)] == pytest.approx([0.75, 0.89], abs=0.025)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_best_of_five_terms_is_significant_one_time_in_seven(seed):
    dist, rise, M = X[:, 1], X[:, 2], np.eye(35) - X[:, :3] @ np.linalg.pinv(X[:, :3])
    terms = np.array([rise**2, dist**2, np.log(rise), np.log(dist), dist * rise]) @ M
    e = np.random.default_rng(seed).normal(size=(10_000, 35)) @ M
    correlation = np.abs(e @ terms.T) / np.outer(*(np.linalg.norm(v, axis=1) for v in (e, terms)))
    best = (correlation * np.sqrt(31 / (1 - correlation**2))).max(axis=1)
    assert np.mean(best > stats.t.isf(0.025, 31)) == pytest.approx(1 / 7, abs=0.02)
    assert np.quantile(best, 0.95) == pytest.approx(2.6, abs=0.08)


def test_one_case_sways_the_power():
    forbes = tk.ols("pres ~ bp", tk.load("forbes"))
    wide, narrow = (np.ptp(tk.box_cox(fit).interval) for fit in (forbes, forbes.without(12)))
    assert 0.25 < narrow / wide < 1 / 3
    hills = tk.ols("time ~ dist + climb", HILLS)
    assert tk.box_cox(hills).interval[0] < 0.5 < tk.box_cox(hills.without(JURA)).interval[0]


def test_forbes_outlier_is_past_the_cutoff_at_every_power_in_the_interval():
    explorer = tk.explore.box_cox().set(data="forbes")
    for power in np.linspace(-0.28, 1.02, 6):
        assert explorer.set(power=power).fit.outlier_test().loc[12, "p_adjusted"] < 0.05


def test_the_numbers_in_the_exercises():
    runs = tk.load("puromycin").query("state == 'treated'")
    table = anova_lm(*(smf.ols(f"rate ~ {term}", runs).fit() for term in ("conc", "C(conc)")))
    assert table["ssr"].tolist() == pytest.approx([9547, 697.5], abs=0.5)
    assert table["Pr(>F)"][1] == pytest.approx(0.0015, abs=5e-5)
    assert tk.check("17.2", table["F"][1]).correct and tk.check("17.2", 19.03).correct
    assert tk.check("17.1", 133.1).correct
    assert tk.check("17.4", 21).correct
    ozone = tk.ols("ozone ~ solar_r + wind + temp", tk.load("airquality"))
    assert ozone.external.idxmax() == ozone.cooks_d.idxmax() == 117
    assert abs(ozone.external[21]) < 1
    assert tk.box_cox(ozone.without(21)).power < tk.box_cox(ozone).power


def test_one_race_supplies_most_of_the_robust_variance():
    gaps = smf.ols(CURVED, HILLS).fit().get_influence().resid_press
    terms = (np.linalg.pinv(X)[1] * gaps) ** 2
    assert terms[HILLS.index.get_loc("Lairig Ghru")] / terms.sum() == pytest.approx(0.85, abs=0.005)


def test_with_weights_the_square_leans_on_bens_of_jura():
    assert weighted().tvalues.iloc[-1] > 5
    assert weighted(JURA).tvalues.iloc[-1] == pytest.approx(2.1, abs=0.05)
