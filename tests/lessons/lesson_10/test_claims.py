"""What lesson 10 says in words, with seeds and fits other than its own."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import teachkit as tk
from teachkit.explore.recording import Recorder
from teachkit.methods.envelope import envelope

CARS = tk.load("cars")
FIT = tk.ols("dist ~ speed", CARS)


def t_of_each_row(x, errors):
    X = np.vander(x, 2)
    M = np.eye(len(x)) - X @ np.linalg.pinv(X)
    e, m = errors @ M, np.diag(M)
    return e / np.sqrt((np.sum(e**2, axis=1, keepdims=True) - e**2 / m) / (len(x) - 3) * m)


def alarms(x, spread, seed):
    t = t_of_each_row(x, spread * np.random.default_rng(seed).normal(size=(4000, len(x))))
    return np.abs(t) > stats.t.isf(0.025 / len(x), len(x) - 3)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_fan_brings_false_alarms_nearly_all_among_the_fast_cars(seed):
    speed = CARS["speed"].to_numpy(float)
    fired = alarms(speed, speed, seed)
    assert fired.any(axis=1).mean() == pytest.approx(0.22, abs=0.02)
    assert fired[:, speed > 15].sum() > 0.95 * fired.sum()


def test_more_data_makes_the_false_alarms_of_a_fan_worse():
    few, many = (
        alarms(np.linspace(0, 10, n), np.linspace(1, 5, n), 1).any(axis=1).mean() for n in (20, 200)
    )
    assert 0.1 < few < many / 2


def test_shapiro_wilk_keeps_its_level_on_r_and_not_on_t():
    runs = tk.simulate(np.arange(15), 1000, seed=1)
    on_r, on_t = (
        np.mean([stats.shapiro(row).pvalue < 0.05 for row in table.to_numpy()])
        for table in (runs.internal, runs.external)
    )
    assert on_r < 0.065 and on_t > 0.09


def test_the_cars_are_on_the_edge_of_the_simultaneous_envelope():
    t = np.sort(FIT.external)
    assert {envelope(FIT, seed=seed).outside(t).sum() for seed in range(6)} == {0, 1}


def test_the_calm_day_steepens_the_slope_of_wind():
    days = tk.load("airquality").dropna()
    model = "ozone ~ solar_r + wind + temp"
    slopes = [smf.ols(model, rows).fit().params["wind"] for rows in (days, days.drop(117))]
    assert slopes == pytest.approx([-3.33, -2.76], abs=0.005)
    assert smf.ols("wind ~ solar_r + temp", days).fit().resid.idxmin() == 117


@pytest.mark.parametrize(
    ("number", "reply"),
    [
        (0, "Yes: plot 8 is"),
        (1, "plot 18 is pure chance. The real one is plot 7"),
        (2, "No: plot 1 "),
    ],
)
def test_each_line_up_demonstration_picks_the_most_extreme_residual(number, reply):
    explorer = Recorder(tk.explore.lineup()).end_of(number)
    assert reply in repr(explorer)
    (dots,) = [mark for mark in explorer._scene.panels[0].marks if mark.kind == "dots"]
    heights = np.abs(dots.y - np.round(dots.y)).reshape(20, -1)
    assert heights.max(axis=1).argmax() + 1 == explorer._scene.selected
