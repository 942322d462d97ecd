"""The plots that check a model's assumptions: what they draw, and what they refuse."""

import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.nonparametric.smoothers_lowess import lowess

import teachkit as tk
from teachkit import plot
from teachkit.explore.views import SHAPES
from teachkit.fits.inside import inside
from teachkit.methods.smoothing import smooth
from teachkit.plot.style import MARKERS, looks

X, Y = np.arange(1.0, 7), np.array([1.0, 3, 2, 5, 4, 12])


def added_variable(fit):
    return plot.added_variable(fit, fit.coef.dropna().index[-1])


OF_EACH_CASE = [plot.fitted, plot.scale_location, plot.qq, plot.order, plot.lag, added_variable]


@pytest.fixture(scope="module")
def awkward():
    with warnings.catch_warnings(action="ignore", category=tk.TeachkitWarning):
        return [
            tk.ols(X, 0.1 + 0.3 * X),
            tk.ols(X[:3], Y[:3]),
            tk.ols(X, np.r_[X[:5], 20]),
            tk.ols(np.c_[X, 2 * X, X == 6], Y, weights=[0, 1, 2, 3, 4, 5]),
            tk.ols("y ~ 1", pd.DataFrame({"y": Y})),
        ]


def test_a_component_residual_plot_of_an_awkward_fit(awkward):
    for fit in awkward[:-1]:
        assert "nan" not in repr(plot.component_residual(fit, fit.coef.index[1]).figure)


@pytest.mark.parametrize("draw", OF_EACH_CASE)
def test_awkward_fits_are_drawn_and_described(draw, awkward):
    for fit in awkward:
        assert "nan" not in repr(draw(fit).figure)


@pytest.mark.parametrize("seed", range(4))
def test_the_smoother_is_lowess(seed):
    rng = np.random.default_rng(seed)
    x = rng.lognormal(size=30 + 7 * seed)
    y = np.sin(x) + rng.normal(size=len(x))
    places, heights = smooth(x, y)
    assert heights == pytest.approx(lowess(y, x, it=0, xvals=places), abs=1e-8)


def test_the_smoother_of_two_groups_joins_their_means_despite_rounding():
    x = np.r_[np.ones(9), 2, 2] + 2e-16 * np.arange(11)
    y = np.r_[np.arange(9.0), 20, 30]
    assert set(smooth(x, y)[1].round(9)) == {4, 25}


def test_fitted_and_scale_location_show_t_and_smooth_it_with_outliers_pulled_in(hills, drawn):
    peer = smf.ols("time ~ dist + climb", tk.load("hills")).fit()
    x, t = peer.fittedvalues.to_numpy(), peer.get_influence().resid_studentized_external
    for draw, scale in [(plot.fitted, np.array), (plot.scale_location, lambda v: abs(v) ** 0.5)]:
        ax = draw(hills)
        assert drawn(ax, "cases")[0] == pytest.approx(np.c_[x, scale(t)])
        places, heights = drawn(ax, "smoother")[0].T.copy()
        expected = lowess(scale(np.clip(t, -3.5012, 3.5012)), x, it=0, xvals=places)
        assert heights == pytest.approx(expected, abs=1e-3)


def test_order_and_lag_follow_the_rows_and_never_span_a_gap(drawn, legend):
    fit = tk.ols("ozone ~ temp", tk.load("airquality")[::-1]).without(117)
    t = fit.external
    assert drawn(plot.order(fit), "path")[0] == pytest.approx(np.c_[1:154, t], nan_ok=True)
    ax, pairs = plot.lag(fit), pd.concat([t.shift(), t], axis=1).dropna()
    assert drawn(ax, "cases")[0] == pytest.approx(pairs.to_numpy())
    assert f"{153 - len(pairs)} rows not shown" in legend(ax)
    warmth = tk.ols("temp ~ wind", tk.load("airquality"))
    assert legend(plot.lag(warmth))[0] == f"correlation {warmth.external.autocorr():.2f}"


@pytest.mark.parametrize("weighted", [False, True])
def test_an_added_variable_plot_has_the_coefficient_and_the_residuals(weighted, drawn):
    data = tk.load("hills")
    w = 1 / data["dist"] ** weighted
    ax = plot.added_variable(tk.ols("time ~ dist + climb", data, weights=w), "climb")
    full, x, y = (
        smf.wls(formula, data, weights=w).fit()
        for formula in ("time ~ dist + climb", "climb ~ dist", "time ~ dist")
    )
    (points,), (line,) = drawn(ax, "cases"), drawn(ax, "fit")
    assert points == pytest.approx(np.c_[x.resid, y.resid])
    assert line[:, 1] / line[:, 0] == pytest.approx(full.params["climb"])


def test_a_line_up_hides_the_real_plot_once_until_asked(drawn):
    fit = tk.ols("dist ~ speed", tk.load("cars"))
    hidden, shown = plot.lineup(fit), plot.lineup(fit, reveal=True)
    heights = [drawn(hidden, f"plot {k}")[0][:, 1] for k in range(1, 21)]
    real = [k for k, y in enumerate(heights, 1) if np.corrcoef(y, fit.external)[0, 1] > 0.9999]
    assert re.findall(r"Plot (\d+) is the real", repr(shown.figure)) == [str(*real)]
    assert not re.search(r"Plot \d", repr(hidden.figure))
    assert len({patch.get_linewidth() for patch in hidden.patches}) == 1


@pytest.mark.parametrize("draw", [plot.fitted, plot.scale_location, plot.qq, plot.order])
def test_a_crowd_is_thinned_but_every_flagged_case_is_drawn(draw, drawn):
    rng = np.random.default_rng(0)
    x, y = rng.lognormal(size=6000), rng.normal(size=6000)
    x[:30], y[:30] = 1, 9 + 1e-6 * np.arange(30)  # outliers that hide one another
    fit = tk.ols(x, x + y)
    heights = drawn(draw(fit), "cases")[0][:, 1]
    t = fit.external[inside(fit).flags().any(axis=1)].to_numpy()
    wanted = np.sqrt(np.abs(t).round(12)) if draw is plot.scale_location else t
    assert 30 < len(wanted) < len(heights) < 6000
    assert np.isin(wanted, heights).all()


def test_markers_match_the_explorers_and_none_is_a_triangle():
    codes = {"square": "s", "diamond": "D"}
    assert all(MARKERS[kind] == codes[shape] for kind, shape in SHAPES.items())
    assert not {look.marker for look in looks([*MARKERS, *"abcdefg"])} & set("^v<>")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: plot.fitted([1, 2]), "needs a fit"),
        (lambda fit: plot.qq(fit, envelope="pointwize"), "Did you mean 'pointwise'"),
        (lambda fit: plot.qq(fit, envelope=True), "Choose from: simultaneous"),
        (lambda fit: plot.qq(fit, seed=-1), "seed must be a whole number"),
        (lambda fit: plot.added_variable(fit, "clim"), "Did you mean 'climb'"),
        (lambda fit: plot.lag(fit, label="Knock hill"), "Did you mean 'Knock Hill'"),
        (lambda fit: plot.component_residual(fit, "Intercept"), "Choose from: dist, climb"),
        (lambda fit: plot.lineup(inside(fit).without_rows(range(31))), "needs t"),
    ],
)
def test_bad_input_is_explained_and_leaves_no_empty_figure(call, message, hills):
    with pytest.raises(tk.TeachkitError, match=message):
        call(hills)
    assert plt.get_fignums() == []


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("formula", ["ozone ~ temp + wind", "ozone ~ temp + wind - 1"])
def test_a_component_residual_plot_has_the_partial_residuals(formula, weighted, drawn):
    data = tk.load("airquality")
    data["w"] = data["temp"] ** weighted
    ax = plot.component_residual(tk.ols(formula, data, weights="w"), "wind")
    data = data.dropna(subset="ozone")
    peer, x = smf.wls(formula, data, weights=data["w"]).fit(), data["wind"].to_numpy()
    slope, centre = peer.params["wind"], x.mean() * ("Intercept" in peer.params)
    y = (peer.resid + slope * (x - centre)).to_numpy()
    assert drawn(ax, "cases")[0] == pytest.approx(np.c_[x, y])
    ends = np.array([x.min(), x.max()])
    assert drawn(ax, "fit")[0] == pytest.approx(np.c_[ends, slope * (ends - centre)])
    places, heights = drawn(ax, "smoother")[0].T.copy()
    assert heights == pytest.approx(lowess(y, x, it=0, xvals=places))


def test_partial_residuals_are_centred_as_in_r(hills, drawn):
    # residuals(lm(time ~ dist + climb, hills), "partial")[c(1, 7, 18), "climb"]
    heights = drawn(plot.component_residual(hills, "climb"), "cases")[0][[0, 6, 17], 1]
    assert heights == pytest.approx([-10.5252799, 94.0663181, 48.9327423])
