"""What lesson 06 says in words, against real refits."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import teachkit as tk


def test_the_root_of_press_is_not_a_typical_miss():
    hills = tk.load("hills")
    refits = {race: smf.ols("time ~ dist + climb", hills.drop(race)).fit() for race in hills.index}
    gaps = hills["time"] - [fit.predict(hills.loc[[race]]).item() for race, fit in refits.items()]
    rms = np.sqrt(np.mean(gaps**2))
    assert (round(rms, 1), round(gaps.abs().median(), 1)) == (16.7, 4.8)
    assert (gaps.abs() < rms).sum() == 32
    assert gaps["Knock Hill"] ** 2 / np.sum(gaps**2) == pytest.approx(0.48, abs=0.005)
