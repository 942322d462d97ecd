"""What lesson 14 says in words, against statsmodels."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import teachkit as tk


def test_the_men_spread_more_with_or_without_their_outlier():
    davis = tk.load("davis")
    davis.loc[12, ["weight", "height"]] = [57, 166]
    for rows, spreads in [(davis, [0.78, 1.21]), (davis.drop(21), [0.83, 1.16])]:
        t = smf.ols("weight ~ height", rows).fit().outlier_test()["student_resid"]
        assert t.groupby(rows["sex"]).std().tolist() == pytest.approx(spreads, abs=0.005)


def test_an_index_that_is_one_too_far_at_a_whole_rank_is_refused():
    verdict = tk.check("14.2", lambda y, d, level: np.sort(y + abs(d))[int(level * (len(d) + 1))])
    assert not verdict.correct and "whole number" in verdict.message
