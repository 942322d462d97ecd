"""What lesson 08 says in words, against statsmodels."""

import pytest
import statsmodels.formula.api as smf

import teachkit as tk


def test_knock_hill_has_a_modest_d_only_because_it_inflates_s():
    hills = tk.load("hills")
    i = hills.index.get_loc("Knock Hill")
    influence = smf.ols("time ~ dist + climb", hills).fit().get_influence()
    (dffits, cutoff), D = influence.dffits, influence.cooks_distance[0][i]
    assert [D, dffits[i], dffits[i] ** 2 / 3] == pytest.approx([0.41, 1.84, 1.13], abs=0.005)
    assert dffits[i] > 3 * cutoff
