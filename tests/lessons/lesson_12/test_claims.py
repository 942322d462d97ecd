"""What lesson 12 says in words, with seeds and fits other than its own."""

import pytest
import statsmodels.formula.api as smf

import teachkit as tk


def test_the_data_reject_the_straight_model_with_or_without_the_hilliest_race():
    hills = tk.load("hills")
    hills.loc["Knock Hill", "time"] = 18.65
    for races in (hills, hills.drop("Bens of Jura")):
        test = smf.ols("time ~ dist + climb", races).fit().outlier_test()
        t, _, adjusted = test.loc[races["climb"].idxmax()]
        assert t > 0 and adjusted < 0.01


@pytest.mark.parametrize("seed", [1, 2])
def test_trimming_finds_a_slope_in_over_a_quarter_of_clean_samples(seed):
    rounds = tk.trimming(seed=seed)
    assert rounds["false_positives"].iloc[1] > 0.1
    assert rounds["false_positives"].iloc[-1] > 0.25
    assert rounds["s"].iloc[-1] == pytest.approx(0.70, abs=0.01)


@pytest.mark.parametrize("seed", [1, 2])
def test_what_imputation_shows_does_not_hang_on_its_seed(seed):
    model, air = "log(ozone) ~ solar_r + wind + temp", tk.load("airquality")
    pooled = tk.impute(model, air, seed=seed)
    assert (pooled.std_errors / tk.ols(model, air).std_errors).between(0.9, 1.12).all()
    t = pooled.external
    assert t.loc[21].max() < -3
    assert t.loc[11].min() < -2.5 and t.loc[11].max() > -2
    assert t.loc[54].min() < -1 and t.loc[54].max() > 1
