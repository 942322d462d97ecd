"""The map of Cook's D, against refits by NumPy."""

from itertools import product

import numpy as np
import pytest

import teachkit as tk
from teachkit.fits.inside import inside
from teachkit.lessons.lesson_08.influence import draw


def refitted_d(x, y):
    """The last case's D, from the definition."""
    full, others = (np.polyval(np.polyfit(x[:k], y[:k], 1), x) for k in (None, -1))
    return np.sum((full - others) ** 2) / (2 * np.sum((y - full) ** 2) / (len(x) - 2))


def marked(panel, key):
    (mark,) = (mark for mark in panel.marks if mark.key == key)
    return mark


@pytest.mark.parametrize(("n", "level"), list(product([5, 20, 150], [0.1, 0.5, 1])))
def test_a_case_on_a_contour_has_that_distance(n, level):
    scene = draw(8, 23, n)
    x, y = (inside(scene.fit).design.table()[name].to_numpy(copy=True) for name in "xy")
    contour = marked(scene.panels[0], f"D = {level}")
    places = np.column_stack([contour.x.ravel(), contour.y.ravel()])[::5]
    visible = np.abs(places[:, 1]) < 100
    assert visible.sum() > 10
    for (x[-1], y[-1]), shown in zip(places, visible, strict=True):
        if shown:
            assert refitted_d(x, y) == pytest.approx(level, rel=1e-8)
        else:
            y[-1] = np.clip(y[-1], -10, 50)
            assert refitted_d(x, y) < level


@pytest.mark.parametrize(("x", "y", "n"), list(product([-5, 5, 20], [0, 40], [5, 150])))
def test_the_readout_and_lines_at_the_ends_of_the_sliders(x, y, n):
    explorer = tk.explore.influence().set(x=x, y=y, n=n)
    xs, ys = explorer.data["x"].to_numpy(), explorer.data["y"].to_numpy()
    assert (len(xs), xs[-1], ys[-1]) == (n, x, y)
    assert f"D = {refitted_d(xs, ys):.3f}," in repr(explorer)
    for key, k in [("fit to all", None), ("fit to the others", -1)]:
        line = marked(explorer._scene.panels[0], key)
        assert line.y == pytest.approx(np.polyval(np.polyfit(xs[:k], ys[:k], 1), line.x))


def test_the_second_panel_shows_each_case_at_its_leverage_and_t():
    explorer = tk.explore.influence().set(x=17, y=12)
    fit = tk.ols("y ~ x", explorer.data)
    cases, ring = explorer._scene.panels[1].marks[-2:]
    assert cases.x == pytest.approx(fit.leverage.to_numpy())
    assert cases.y == pytest.approx(fit.external.to_numpy())
    assert (ring.x[0], ring.y[0]) == (cases.x[-1], cases.y[-1])


def test_a_drag_moves_only_the_ringed_case():
    explorer = tk.explore.influence()
    before = explorer.data
    explorer._receive([{"type": "move", "id": "case", "x": 14.23, "y": 99}])
    assert explorer.data.loc[20, ["x", "y"]].tolist() == [14.2, 40]
    assert explorer.data.drop(20).equals(before.drop(20))
