"""Values are R's: logLik(lm((y^λ − 1)/λ ~ x)) + (λ − 1)Σlog y, with optimize and uniroot."""

import numpy as np
import pytest
from scipy import stats

import teachkit as tk
from teachkit.methods.box_cox import box_cox

CARS = tk.load("cars")
X = np.arange(1.0, 7)


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        (None, [0.4305987, 0.2203769, 0.6696120, -285.4721875, -240.0433011]),
        (1 / CARS.speed, [0.6215076, 0.4194950, 0.8532224, -310.0298916, -233.9866943]),
    ],
)
def test_cars_matches_r(weights, expected):
    found = box_cox(tk.ols("dist ~ speed", CARS, weights=weights))
    values = [found.power, *found.interval, found.profile[-1], found.profile[2]]
    assert values == pytest.approx(expected, abs=1e-6)


def test_one_case_moves_the_power_for_forbes():
    fit = tk.ols("pres ~ bp", tk.load("forbes"))
    assert box_cox(fit).power == pytest.approx(0.36639, abs=1e-5)
    assert box_cox(fit.without(12)).power == pytest.approx(0.10480, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_a_mean_alone_matches_scipy_in_any_units(seed):
    y = np.random.default_rng(seed).gamma(3, size=30) + 10 * seed
    _, power, interval = stats.boxcox(y / y.mean(), alpha=0.05)
    for units in (1e-30, 1, 1e30):
        found = box_cox(tk.ols("y ~ 1", {"y": y * units}))
        assert [found.power, *found.interval] == pytest.approx([power, *interval], abs=1e-4)
        assert found.profile.index[0] < interval[0] < interval[1] < found.profile.index[-1]


def test_powers_0_and_1_are_the_fits_to_log_y_and_y():
    fit, logged = (tk.ols(f"{y} ~ speed", CARS) for y in ("dist", "log(dist)"))
    profile = box_cox(fit).profile
    assert profile[1] == pytest.approx(3 - 419.157 / 2, abs=1e-3)  # R's AIC
    assert profile[0] == pytest.approx(3 - logged.aic / 2 - np.log(CARS.dist).sum())


@pytest.mark.parametrize("power", [0.5, 1, 1 / 3])
def test_a_power_that_fits_exactly_is_found(power):
    y = (1 + X) ** (1 / power)
    with pytest.warns(match="exact") if power == 1 else np.errstate():
        found = box_cox(tk.ols(X, y))
    assert [found.power, *found.interval] == pytest.approx([power] * 3, abs=1e-6)


def test_a_mean_for_each_group_counts_as_an_intercept():
    data = tk.load("warpbreaks")
    one, other = (box_cox(tk.ols(f"breaks ~ tension{end}", data)) for end in ("", " - 1"))
    assert one.power == pytest.approx(other.power, abs=1e-6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tk.ols(X, [1, 3, 0, 5, 4, 12]), "0 or less for case 2"),
        (lambda: tk.ols("dist ~ speed - 1", CARS), "with an intercept"),
        (lambda: tk.ols(X, [1, 2, 1, 1, 2, 2]), "three different values"),
        (lambda: tk.ols([1, 2, 4], [1, 3, 2]), "at least 4"),
        (lambda: tk.glm("dist ~ speed", CARS, "poisson"), "only on a linear fit"),
        (lambda: CARS, "needs a fit"),
    ],
)
@pytest.mark.filterwarnings("ignore::teachkit.TeachkitWarning")
def test_refusals(make, message):
    with pytest.raises(tk.TeachkitError, match=message):
        box_cox(make())
