"""The rescale explorer's numbers and marks, against the formulas on a fit of NumPy's."""

from itertools import product

import numpy as np
import pytest

import teachkit as tk
from teachkit.lessons.lesson_04.rescale import draw


def by_hand(data):
    """e, s and h, from the explicit hat matrix."""
    X = np.column_stack([np.ones(len(data)), data["x"]])
    H = X @ np.linalg.pinv(X)
    e = data["y"].to_numpy() - H @ data["y"].to_numpy()
    return e, np.sqrt(e @ e / (len(e) - 2)), np.diag(H)


def dots(panel):
    return next(mark for mark in panel.marks if mark.kind == "dots").y


@pytest.mark.parametrize(("units", "position", "size"), [(1, 10, 15), (2, 25, -20), (0.1, 0, 4.5)])
def test_the_panels_and_the_readout_show_the_three_residuals(units, position, size):
    explorer = tk.explore.rescale().set(units=units, position=position, size=size)
    e, s, h = by_hand(explorer.data)
    r = e / (s * np.sqrt(1 - h))
    ends = [explorer.data["x"].argmin(), explorer.data["x"].argmax()]
    panels = draw(units, position, size).panels
    for panel, values in zip(panels, [e, e / s, r], strict=True):
        assert dots(panel) == pytest.approx(values)
        upper = np.split(panel.marks[0].y[0], 2)[1][::-1]
        assert upper[[0, -1]] == pytest.approx(2 * (values / r)[ends])  # its edge is where r is 2
    numbers = f"e = {e[-1]:.2f},  s = {s:.2f},  e/s = {e[-1] / s:.2f},  h = {h[-1]:.2f}"
    assert f"{numbers},  r = {r[-1]:.2f}".replace("-", "−") in repr(explorer)


def test_units_change_the_raw_residuals_alone():
    rng = np.random.default_rng(0)
    for units, position, size in rng.uniform([0.1, 0, -20], [2, 25, 20], (8, 3)):
        plain, changed = (draw(u, position, size).panels for u in (1, units))
        for before, after, factor in zip(plain, changed, [units, 1, 1], strict=True):
            assert dots(after) == pytest.approx(factor * dots(before))


def test_only_r_keeps_a_far_out_case_in_first_place():
    explorer = tk.explore.rescale().set(position=20)
    e, _, h = by_hand(explorer.data)
    assert np.argsort(-np.abs(e))[4] == np.argmax(np.abs(e) / np.sqrt(1 - h)) == 9
    assert "5th in size on e and on e/s, but first on r" in repr(explorer)


def test_a_drag_of_e_puts_the_residual_under_the_pointer():
    explorer = tk.explore.rescale().set(units=2)
    explorer._receive([{"type": "move", "id": "residuals", "x": 15.0, "y": -6.0}])
    assert explorer.data.loc[10, "x"] == 15
    assert by_hand(explorer.data)[0][-1] == pytest.approx(-6, abs=0.2)


@pytest.mark.parametrize("handle", ["scaled", "internal"])
def test_a_drag_in_the_other_panels_keeps_the_error(handle):
    explorer = tk.explore.rescale()
    explorer._receive([{"type": "move", "id": handle, "x": 22.0, "y": -1.0}])
    assert explorer.data.loc[10, ["x", "y"]].tolist() == [22, 10 + 22 / 2 + 15]


def test_every_corner_draws_on_the_same_axes():
    limits = set()
    for corner in product([0.1, 2], [0, 25], [-20, 0, 20]):
        scene = draw(*corner)
        assert all(np.isfinite(mark.y).all() for panel in scene.panels for mark in panel.marks)
        assert all(np.abs(dots(panel)).max() < panel.ylim[1] for panel in scene.panels[1:])
        limits.add(tuple((panel.xlim, panel.ylim) for panel in scene.panels))
    assert len(limits) == 1
