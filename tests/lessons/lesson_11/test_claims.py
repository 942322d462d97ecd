"""What lesson 11 says in words, with seeds and fits other than its own."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import teachkit as tk


def test_leverage_flags_only_one_of_the_fourteen_far_cases():
    hbk = tk.load("hbk")
    h = smf.ols("y ~ x1 + x2 + x3", hbk).fit().get_influence().hat_matrix_diag
    assert hbk.index[h > 3 * 4 / 75].tolist() == [14]
    for case in range(1, 15):  # each is very far out when it has no company
        alone = tk.ols("y ~ x1 + x2 + x3", hbk.loc[[case, *range(15, 76)]])
        assert alone.leverage[case] > 0.9


def test_the_slopes_of_the_stars():
    stars, giants = tk.load("stars"), [11, 20, 30, 34]
    kept = [stars.drop(cases) for cases in ([], giants, [*giants, 7], [*giants, 7, 9])]
    slopes = [np.polyfit(rows["log_te"], rows["log_light"], 1)[0] for rows in kept]
    assert slopes == pytest.approx([-0.41, 2.05, 2.80, 3.05], abs=0.005)
    assert kept[1]["log_te"].idxmin() == 7


@pytest.mark.parametrize("seed", range(5))
def test_two_or_three_far_outliers_hide_each_other(seed):
    x = np.append(np.linspace(0, 10, 20), [18, 18, 18])
    y = x + np.random.default_rng(seed).normal(0, 1.2, 23) - 15 * (x > 10)
    one, three = (tk.ols(x[:n], y[:n]).external[20:].abs().max() for n in (21, 23))
    assert three < 3 < one


def test_both_lines_can_agree_and_be_wrong_until_the_cluster_is_further_off():
    explorer = tk.explore.cluster().set(count=11)
    assert abs(explorer.fit.coef["x"]) < 0.02
    assert abs(tk.lts("y ~ x", explorer.data).coef["x"]) < 0.02
    assert tk.lts("y ~ x", explorer.set(shift=-20).data).coef["x"] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("df", [39, 41, 42, 43])
def test_wrong_degrees_of_freedom_are_not_blamed_on_rounding(df):
    verdict = tk.check("11.2", round(8.80 * df / 40, 2))
    assert not verdict.correct and "refit" in verdict.message


def test_another_programs_days_are_recognised():
    verdict = tk.check("11.4", [1, 3])
    assert not verdict.correct and "ltsReg" in verdict.message
