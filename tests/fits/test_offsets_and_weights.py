"""Whatever is done with a fit honours its offset, its weights and its numbers of trials."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.special import expit

import teachkit as tk

DATA = pd.read_csv(Path(__file__).parents[1] / "design" / "formulas.csv")
FULL = DATA.dropna()
KNOWN = DATA.k**2
OFFSET = tk.ols("y ~ x + z + offset(k^2)", DATA, weights="n")
MOVED = tk.ols("y ~ x + z", DATA.assign(y=DATA.y - KNOWN), weights="n")
GLMS = {
    "rate": ("m ~ x + offset(log(n))", "poisson", "k"),
    "counts": ("cbind(m, n - m) ~ x + offset(z / 5)", "binomial", None),
    "proportion": ("m / n ~ x + offset(z / 5)", "binomial", "n"),
}


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def glm(kind):
    formula, family, weights = GLMS[kind]
    return tk.glm(formula, FULL, family, weights)


def peer(kind, data, **options):
    X = sm.add_constant(data.x)
    if kind == "rate":
        model = sm.GLM(data.m, X, sm.families.Poisson(), exposure=data.n, var_weights=data.k)
    else:
        counts = np.c_[data.m, data.n - data.m]
        model = sm.GLM(counts, X, sm.families.Binomial(), offset=data.z / 5)
    return model.fit(tol=1e-13, **options)


SAME = {
    "table": lambda fit: fit.table().drop(columns="fitted"),
    "summary": lambda fit: [fit.summary(), fit.summary(robust=True)],
    "measures": lambda fit: [fit.r_squared, fit.aic, fit.press, *fit.vif],
    "dfbeta": lambda fit: [fit.dfbeta, fit.dfbetas],
    "without": lambda fit: fit.without(3, 7).external,
    "with_and_without": lambda fit: tk.with_and_without(fit, 3),
    "loocv": lambda fit: tk.loocv(fit).iloc[:, 1:],
    "simulate": lambda fit: tk.simulate(fit, 3).external,
    "group_test": lambda fit: tk.group_test(fit, 3, 7),
    "worst_pairs": lambda fit: tk.worst_pairs(fit).select_dtypes("number"),
    "by_group": lambda fit: tk.by_group(fit, DATA.g),
    "added_variable": lambda fit: tk.plot.added_variable(fit, "x").lines[-1].get_xydata(),
    "bench": lambda fit: tk.explore.bench(fit).set(case=2, x=3).fit.external,
}
SHIFTED = {
    "fitted": lambda fit: fit.fitted,
    "predict": lambda fit: fit.predict(DATA, "prediction"),
    "jackknife_plus": lambda fit: tk.jackknife_plus(fit, DATA, 0.8),
    "loocv": lambda fit: tk.loocv(fit).iloc[:, 0],
}


@pytest.mark.parametrize("name", SAME)
def test_a_linear_offset_is_as_if_taken_off_y(name):
    assert_allclose(SAME[name](OFFSET), SAME[name](MOVED), 1e-9)


@pytest.mark.parametrize("name", SHIFTED)
def test_predictions_put_the_offset_back(name):
    assert_allclose(SHIFTED[name](OFFSET).sub(KNOWN, axis=0), SHIFTED[name](MOVED), 1e-9)


def test_robust_fits_and_imputations_take_an_offset():
    data = DATA.assign(y=DATA.y + KNOWN + 30 * (DATA.index == 6))
    ours, plain = tk.lts("y ~ x + offset(k^2)", data), tk.lts("y - k^2 ~ x", data)
    assert 6 in ours.outliers and ours.outliers == plain.outliers
    assert_allclose(ours.residuals, plain.residuals)
    for formula, known in [("y ~ z + offset(k^2)", KNOWN), ("y ~ x + offset(z)", DATA.z)]:
        one = tk.impute(formula, DATA, 2).fits[0]
        assert one.n == len(DATA)
        line = one.coef.iloc[0] + one.coef.iloc[1] * DATA[one.coef.index[1]]
        assert_allclose((line + known).drop(4), one.fitted.drop(4))


def test_box_cox_refuses_an_offset():
    with pytest.raises(tk.TeachkitError, match=r"no offset: offset\(k\^2\)"):
        tk.box_cox(OFFSET)


def test_the_display_shows_the_offset_and_any_dispersion():
    assert "+ offset(k^2)" in repr(OFFSET)
    assert "weighted" in repr(glm("rate")) and "weighted" not in repr(glm("counts"))
    for kind in GLMS:
        theirs = peer(kind, FULL)
        assert f"dispersion = {theirs.pearson_chi2 / theirs.df_resid:.2f}" in repr(glm(kind))


@pytest.mark.parametrize("kind", GLMS)
def test_a_glm_summary_and_refits(kind):
    fit, whole, rest = glm(kind), peer(kind, FULL), peer(kind, FULL.drop(6))
    expected = np.c_[whole.params, whole.bse, whole.tvalues, whole.pvalues, whole.conf_int()]
    assert_allclose(fit.summary(), expected, 1e-6)
    assert_allclose(fit.without(6).coef, rest.params, 1e-8)
    case, left_out = FULL.loc[6], tk.loocv(fit).loc[6]
    eta = np.dot(rest.params, [1, case.x])
    mean, y = (np.exp(eta) * case.n, case.m)
    if kind != "rate":
        mean, y = expit(eta + case.z / 5), case.m / case.n
    assert_allclose(left_out.iloc[:2], [mean, y - mean], 1e-7)
    assert_allclose(left_out["external"] ** 2, whole.deviance - rest.deviance, 1e-6)


def test_grouped_trials_give_the_coefficients_of_single_ones():
    single = FULL.loc[FULL.index.repeat(FULL.n)]
    single = single.assign(won=single.groupby(level=0).cumcount() < single.m)
    expected = tk.glm("won ~ x + offset(z / 5)", single, "binomial").summary()
    assert_allclose(glm("counts").summary(), expected, 1e-7)


def test_a_row_with_no_trials_is_dropped_and_counted():
    data = FULL.copy()
    data.loc[6, ["m", "n"]] = 0
    fit = tk.glm("cbind(m, n - m) ~ x", data, "binomial")
    assert "1 dropped for zero weight" in repr(fit)
    rest = tk.glm("cbind(m, n - m) ~ x", data.drop(6), "binomial")
    assert_allclose([*fit.external.drop(6), fit.aic], [*rest.external, rest.aic])


def test_weights_that_cannot_be_trials_are_warned_of():
    with pytest.warns(tk.TeachkitWarning, match="not a whole number of successes"):
        assert np.isnan(tk.glm("m / n ~ x", FULL, "binomial", "z").aic)


@pytest.mark.parametrize(
    ("formula", "family", "weights", "message"),
    [
        ("m / n ~ x", "binomial", None, "number of trials as the weight"),
        ("m ~ x", "binomial", "n", r"is 7 in row 0.*cbind\(successes, failures\)"),
        ("cbind(m, m - n) ~ x", "binomial", None, "7 and -5 in row 0"),
        ("cbind(m, x) ~ z", "binomial", None, "7 and 8.9 in row 0"),
        ("cbind(m, n, k) ~ x", "binomial", None, "two columns"),
        ("cbind(m, n) ~ x", "poisson", None, "one numeric response"),
        ("m / n ~ x", "poisson", "n", r"offset\(log\(exposure\)\)"),
        ("m ~ x", "poisson", -FULL.n, "weight in row 0 is negative"),
        ("cbind(m * (x > 5), m * (x < 5)) ~ x", "binomial", None, "Separation"),
    ],
)
def test_refusals(formula, family, weights, message):
    with pytest.raises(tk.TeachkitError, match=message):
        tk.glm(formula, FULL, family, weights)


def test_plots_draw_proportions_and_offsets():
    fit = tk.glm("cbind(m, n - m) ~ x + offset(x / 5)", FULL, "binomial")
    ax = tk.plot.scatter(fit)
    (line,) = (line for line in ax.lines if line.get_gid() == "fit")
    x, mean = line.get_xydata().T
    assert_allclose(mean, expit(fit.coef.iloc[0] + (fit.coef.iloc[1] + 0.2) * x))
    assert ax.dataLim.y1 == (FULL.m / FULL.n).max()
    assert tk.plot.scale_location(fit).get_xlabel() == "fitted proportion of successes"


def test_the_line_on_the_bench_has_the_offset():
    bench = tk.explore.bench(tk.ols("y ~ x + offset(x^2)", FULL))
    line = next(m for m in bench._scene.panels[0].marks if m.key == "fit")
    assert_allclose(line.y.ravel(), bench.fit.predict({"x": line.x.ravel()}))
