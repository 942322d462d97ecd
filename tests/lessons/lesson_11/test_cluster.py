"""The cluster explorer's marks and words, against tk.ols and tk.lts."""

from itertools import product

import numpy as np
import pytest

import teachkit as tk


def mark(explorer, panel, key):
    return next(m for m in explorer._scene.panels[panel].marks if m.key == key)


@pytest.mark.parametrize("count", [1, 2, 6, 10, 24])
def test_the_marks_are_those_of_real_fits(count):
    explorer = tk.explore.cluster().set(count=count, lts=True)
    t, robust = tk.ols("y ~ x", explorer.data).external, tk.lts("y ~ x", explorer.data)
    assert mark(explorer, 1, "good").y == pytest.approx(t[:20].to_numpy())
    assert mark(explorer, 1, "cluster").y == pytest.approx(t[20:].to_numpy())
    line = mark(explorer, 0, "LTS")
    assert line.y == pytest.approx(robust.coef["Intercept"] + robust.coef["x"] * line.x)
    assert f"t flags {(t[20:].abs() > 3).sum()} of {count} in the cluster" in repr(explorer)
    assert f"crosses out {sum(case > 20 for case in robust.outliers)} of {count}" in repr(explorer)


def test_a_drag_puts_the_ringed_case_under_the_pointer():
    explorer = tk.explore.cluster().set(count=5)
    explorer._receive([{"type": "move", "id": "cluster", "x": 12, "y": 30}])
    assert explorer.data.loc[21].tolist() == [12, 30]


def test_every_case_stays_in_view_at_the_sliders_ends():
    explorer = tk.explore.cluster()
    for count, position, shift in product([1, 24], [0, 20], [-20, 10]):
        data = explorer.set(count=count, position=position, shift=shift, lts=True).data
        panel = explorer._scene.panels[0]
        assert np.all(data.x.between(*panel.xlim) & data.y.between(*panel.ylim))
