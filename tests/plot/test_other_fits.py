"""Every plot of a fit either draws a generalized or nonlinear fit truly, or says why not."""

import inspect

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from teachkit import plot

HEIGHTS = {  # of the cases in each plot that takes any kind of fit
    "scatter": lambda fit: fit.fitted + fit.residuals,
    "residuals": lambda fit: fit.external,
    "compare": lambda fit: fit.external,
    "leverage": lambda fit: fit.leverage,
    "cooks": lambda fit: fit.cooks_d,
    "bubble": lambda fit: fit.external,
    "fitted": lambda fit: fit.external,
    "scale_location": lambda fit: np.sqrt(fit.external.abs()),
    "order": lambda fit: fit.external,
    "lag": lambda fit: fit.external.iloc[1:],
}
LINEAR_ONLY = [
    "qq",
    "lineup",
    "added_variable",
    "component_residual",
    "four_panel",
    "dfbetas",
    "hat_matrix",
]
ARGUMENTS = {"compare": [["external"]], "added_variable": ["x"], "component_residual": ["x"]}


def saturation(x, top, half):
    return top * x / (half + x)


@pytest.fixture(scope="module")
def fits():
    treated = tk.load("puromycin").query("state == 'treated'")
    return {
        "logistic": tk.glm("y ~ log(volume) + log(rate)", tk.load("vaso"), "binomial"),
        "poisson": tk.glm("breaks ~ wool + tension", tk.load("warpbreaks"), "poisson"),
        "nonlinear": tk.nls(saturation, treated["conc"], treated["rate"], [200, 0.1]),
    }


def test_no_plot_of_a_fit_is_left_out():
    takes = {name: inspect.signature(getattr(plot, name)).parameters for name in plot.__all__}
    assert {name for name in takes if "fit" in takes[name]} == {*HEIGHTS, *LINEAR_ONLY}


@pytest.mark.parametrize("name", HEIGHTS)
def test_the_cases_are_the_fits_own(name, fits, drawn):
    for kind in ("poisson" if name == "scale_location" else "logistic", "nonlinear"):
        ax = getattr(plot, name)(fits[kind], *ARGUMENTS.get(name, []))
        (points,) = drawn(ax, "cases") or [ax.collections[0].get_offsets().data]
        assert points[:, 1] == pytest.approx(HEIGHTS[name](fits[kind]).to_numpy())
        assert drawn(ax, "contour") == []


@pytest.mark.parametrize("name", LINEAR_ONLY)
def test_the_rest_refuse(name, fits):
    for fit in fits.values():
        with pytest.raises(tk.TeachkitError, match=f"plot.{name} works only on a linear fit"):
            getattr(plot, name)(fit, *ARGUMENTS.get(name, []))
    assert plt.get_fignums() == []


def test_what_a_logistic_fit_lacks_is_refused(fits):
    with pytest.raises(tk.TeachkitError, match="fixed by its mean"):
        plot.scale_location(fits["logistic"])
    with pytest.raises(tk.TeachkitError, match="deleted residual d works only"):
        plot.residuals(fits["logistic"], "deleted")


def test_a_nonlinear_curve_is_the_function(fits, drawn):
    x, y = drawn(plot.scatter(fits["nonlinear"]), "fit")[0].T
    assert y == pytest.approx(saturation(x, 212.6837, 0.0641213), rel=1e-5)


def test_a_true_logistic_model_has_a_flat_smoother(drawn):
    rng = np.random.default_rng(0)
    x = rng.uniform(-2.5, 0, 4000)
    data = pd.DataFrame({"x": x, "y": 1.0 * (rng.logistic(size=4000) < x)})
    fit = tk.glm("y ~ x", data, "binomial")
    assert fit.external.mean() < -0.1
    assert np.abs(drawn(plot.fitted(fit), "smoother")[0][:, 1]).max() < 0.07
