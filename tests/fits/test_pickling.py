"""Every kind of fit can go to another process."""

import pickle
import subprocess
import sys

import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import teachkit as tk

THERE = """
import pickle, sys
fits, new = pickle.load(sys.stdin.buffer)
found = [(fit.predict(new), fit.without(new.index[0]).table()) for fit in fits]
pickle.dump(found, sys.stdout.buffer)
"""


@pytest.mark.wide
def test_fits_predict_and_refit_in_another_process():
    data, power = tk.load("puromycin"), 1
    fits = [
        tk.ols(data[["conc"]], data.rate),
        tk.ols("rate ~ log(conc) + state", data, weights="conc"),
        tk.ols("rate ~ bs(conc, df=4) + C(state, Sum) + offset(conc - conc.mean())", data),
        tk.glm("cbind(rate, 300 - rate) ~ poly(conc, 2) * state", data, "binomial"),
        tk.nls(lambda x, Vm, K: Vm * x**power / (K + x), data.conc, data.rate, [200, 0.1]),
    ]
    new = data[3:6]
    sent = pickle.dumps((fits, new))
    found = pickle.loads(subprocess.check_output([sys.executable, "-c", THERE], input=sent))
    for fit, (predicted, table) in zip(fits, found, strict=True):
        assert_series_equal(predicted, fit.predict(new))
        assert_frame_equal(table, fit.without(new.index[0]).table())


def test_nonlinear_robust_and_pooled_fits_survive():
    formula, data = "log(ozone) ~ log(wind) + temp", tk.load("airquality")
    curve = tk.nls(lambda x, a, b: a * x**b, data.wind, data.ozone, [100, -1])
    for fit in [curve, tk.lts(formula, data), tk.impute(formula, data, 2)]:
        assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)
