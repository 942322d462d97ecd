"""A statsmodels result becomes the same fit, or is refused by name."""

import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import teachkit as tk

DATA = pd.read_csv(Path(__file__).parents[1] / "design" / "formulas.csv").rename(index="r{}".format)
FULL = DATA.dropna()
X = sm.add_constant(FULL[["x", "z"]], prepend=False)
POISSON, Binomial = sm.families.Poisson(), sm.families.Binomial  # which remembers its trials


def halved(values):
    return values / 2


MODELS = {
    "formula with a gap": lambda: smf.ols("y ~ x + z", DATA),
    "groups": lambda: smf.ols("np.log(y) ~ x * g + C(k) + I(z ** 2)", DATA),
    "no intercept": lambda: smf.ols("y ~ x + g - 1", DATA),
    "own function": lambda: smf.ols("y ~ halved(x)", DATA),
    "exclusive or": lambda: smf.ols("y ~ I(k ^ 2)", DATA),
    "repeated labels": lambda: smf.ols("y ~ z + g", DATA.set_index("h", drop=False)),
    "constant last": lambda: sm.OLS(FULL.y, X),
    "arrays": lambda: sm.OLS(FULL.y.to_numpy(), X.to_numpy()),
    "weights": lambda: smf.wls("y ~ z + g", DATA, weights=DATA.n),
    "logistic": lambda: smf.glm("h ~ x", DATA, family=Binomial()),
    "two columns": lambda: smf.glm("m + I(n - m) ~ x + g", DATA, family=Binomial()),
    "proportion": lambda: sm.GLM(FULL.m / FULL.n, X, Binomial(), var_weights=FULL.n),
    "exposure": lambda: smf.glm("m ~ z + g", DATA, family=POISSON, exposure=DATA.n),
    "both": lambda: smf.glm("m ~ x", DATA, family=POISSON, exposure=DATA.n, offset=DATA.k / 9),
    "offset": lambda: sm.GLM(FULL.m, X, POISSON, offset=np.log(FULL.n), freq_weights=FULL.k),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_numbers_and_labels_are_theirs(name):
    model = MODELS[name]()
    result = model.fit(tol=1e-13) if isinstance(model, sm.GLM) else model.fit()
    fit = pickle.loads(pickle.dumps(tk.from_statsmodels(result)))
    assert_allclose(fit.coef[model.exog_names], result.params, 1e-7)
    assert_allclose(fit.std_errors[model.exog_names], result.bse, 1e-6)
    assert_allclose(fit.fitted.dropna(), result.fittedvalues, 1e-7)
    assert list(fit.fitted.dropna().index) == list(pd.Series(result.fittedvalues).index)
    if type(model) is sm.OLS:
        assert_allclose(fit.external.dropna(), result.get_influence().resid_studentized_external)
        assert_allclose(tk.explore.bench(result).fit.external, fit.external.dropna())


def test_a_formula_brings_its_variables_and_its_dropped_rows():
    result = MODELS["groups"]().fit()
    fit = tk.from_statsmodels(result)
    assert "23 of 24 rows used" in repr(fit)
    assert_allclose(fit.predict(FULL[:3]), result.predict(FULL[:3]))


def test_an_exposure_is_traced_to_its_column():
    result = MODELS["exposure"]().fit()
    fit, new = tk.from_statsmodels(result), FULL[:3].assign(n=100)
    assert "+ offset(log(n))" in repr(fit)
    assert_allclose(fit.predict(new), result.predict(new, exposure=new.n), 1e-6)


def test_plots_reports_and_methods_take_a_result_directly():
    plt.switch_backend("agg")
    result, ours = smf.ols("y ~ x + z", FULL).fit(), tk.ols("y ~ x + z", FULL)
    of_values = {"curves", "histogram", "panels", "points"}
    for name in set(tk.plot.__all__) - of_values:
        more = ["x"] if name in ("added_variable", "component_residual") else []
        drawn = []
        for fit in (result, ours):
            made = getattr(tk.plot, name)(fit, *more)
            lines = np.ravel(made)[0].figure.findobj(plt.Line2D)
            drawn.append(np.vstack([line.get_xydata() for line in lines]))
        assert_allclose(*drawn, err_msg=name)
        plt.close("all")
    assert_frame_equal(tk.loocv(result), tk.loocv(ours))
    assert_frame_equal(tk.simulate(result, 2).external, tk.simulate(ours, 2).external)
    assert repr(tk.report(result)) == repr(tk.report(ours))


def emptied():
    result = sm.OLS(FULL.y, X).fit()
    result.remove_data()
    return result


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sm.OLS(FULL.y, X), r"OLS is not a fitted result. Call its .fit\(\)"),
        (lambda: sm.RLM(FULL.y, X).fit(), "RLM cannot be used"),
        (lambda: sm.GLS(FULL.y, X).fit(), "GLS cannot be used"),
        (lambda: sm.QuantReg(FULL.y, X).fit(), "QuantReg cannot be used"),
        (lambda: sm.Logit(FULL.k > 2, X).fit(disp=0), "Logit cannot be used.*sm.GLM or tk.glm"),
        (lambda: sm.GLM(FULL.y, X).fit(), "Gaussian GLM"),
        (lambda: sm.GLM(FULL.m, X, POISSON).fit(scale="X2"), "estimated scale"),
        (
            lambda: sm.GLM(FULL.k > 2, X, Binomial(sm.families.links.Probit())).fit(),
            "Probit link",
        ),
        (lambda: sm.OLS(FULL.y, X).fit_regularized(alpha=1), "regularized OLS"),
        (lambda: sm.GLM(FULL.m, X, POISSON).fit_constrained("x = 0"), "constrained"),
        (lambda: sm.OLS(FULL[["y", "m"]], X).fit(), "several responses"),
        (emptied, "data removed"),
        (lambda: FULL, "not DataFrame"),
    ],
)
def test_anything_else_is_refused_by_name(make, message):
    with pytest.raises(tk.TeachkitError, match=message):
        tk.from_statsmodels(make())


def test_robust_errors_are_not_dropped_in_silence():
    result = sm.OLS(FULL.y, X).fit(cov_type="HC3")
    with pytest.warns(tk.TeachkitWarning, match="HC3 standard errors are not carried over"):
        fit = tk.from_statsmodels(result)
    assert_allclose(fit.summary(robust=True)["std_error"][X.columns], result.bse)
