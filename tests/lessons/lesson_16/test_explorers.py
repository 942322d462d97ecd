"""Lesson 16's explorers, against statsmodels and plain geometry."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import teachkit as tk
from teachkit.explore.layout import lay_out
from tests.notebooks.lessons import numbers


def curve(panel, key):
    (mark,) = [mark for mark in panel.marks if mark.key == key]
    return np.column_stack([mark.x.ravel(), mark.y.ravel()])


@pytest.mark.parametrize("y", [(0, 4, 5), (6, 1, 0.5), (2, 3, 9)])
def test_the_angle_gives_r_and_t(y):
    explorer = tk.explore.projection().set(y1=y[0], y2=y[1], y3=y[2])
    influence = sm.OLS(np.array(y), np.ones(3)).fit().get_influence()
    r, t = influence.resid_studentized_internal[2], influence.resid_studentized_external[2]
    _, theta, _, *shown = map(float, numbers(explorer._scene.readout[0]))
    assert shown == pytest.approx([r, t], abs=0.005)
    assert theta == pytest.approx(np.degrees(np.arccos(r / np.sqrt(2))), abs=0.5)


def test_from_the_side_the_triangle_has_its_true_lengths():
    panel = tk.explore.projection().set(turn=49, tilt=0)._scene.panels[1]
    fitted, _, y = (np.ravel([m.x, m.y]) for m in [m for m in panel.marks if m.kind == "dots"][:3])
    origin = [0, -3]
    sides = [np.sum((a - b) ** 2) for a, b in [(y, origin), (fitted, origin), (y, fitted)]]
    assert sides == pytest.approx([0 + 16 + 25, 3 * 3**2, 9 + 1 + 4], abs=0.01)


@pytest.mark.parametrize("name", ["projection", "ellipses"])
def test_a_right_angle_is_drawn_as_one(name):
    panel = json.loads(getattr(tk.explore, name)()._canvas.frame)["panels"][1]
    left, top, right, bottom = panel["box"]
    assert (right - left) / np.ptp(panel["xlim"]) == pytest.approx(
        (bottom - top) / np.ptp(panel["ylim"]), rel=0.01
    )


@pytest.mark.parametrize("correlation", [0, 0.9])
def test_the_ellipses_are_where_they_claim_to_be(correlation):
    explorer = tk.explore.ellipses().set(x1=1.5, x2=-1.5, correlation=correlation)
    X, y = explorer.data[["x1", "x2"]].to_numpy(), explorer.data["y"].to_numpy()
    places, slopes = explorer._scene.panels
    for place in curve(places, "h = 0.3")[::7]:
        moved = sm.OLS(y, np.vstack([X[:-1], place])).fit()
        assert moved.get_influence().hat_matrix_diag[-1] == pytest.approx(0.3)
    result = sm.OLS(y, X).fit()
    for beta in curve(slopes, "95%")[::7]:
        assert result.f_test((np.eye(2), beta)).pvalue == pytest.approx(0.05)
    assert curve(slopes, "without")[0] == pytest.approx(sm.OLS(y[:-1], X[:-1]).fit().params)
    level = stats.f.cdf(result.get_influence().cooks_distance[0][-1], 2, 18)
    assert f"{level:.0%} confidence" in explorer._scene.readout[1]


def test_a_new_race_can_be_far_from_all_with_an_h_under_the_largest():
    hills = tk.load("hills")
    result = sm.OLS(hills["time"], sm.add_constant(hills[["dist", "climb"]])).fit()
    h = result.get_prediction([[1, 3, 6000], [1, 3, 7000]]).var_pred_mean / result.scale
    assert h == pytest.approx([0.55, 0.76], abs=0.005)


@pytest.mark.parametrize("name", ["projection", "ellipses"])
def test_on_a_phone_a_panel_to_scale_fills_most_of_the_width(name):
    left, _, right, _ = lay_out(getattr(tk.explore, name)()._scene, 358)["panels"][1]["box"]
    assert right - left > 0.7 * 358
