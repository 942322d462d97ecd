import json

import numpy as np
import pytest

import teachkit as tk
from teachkit.lessons.lesson_10.lineup import draw


def real_plot(scene):
    """The number of the one plot whose heights are the fit's own t."""
    (dots,) = [mark for mark in scene.panels[0].marks if mark.kind == "dots"]
    t = scene.fit.external.dropna()
    plot_of = np.floor(dots.x) - 5 * np.round(dots.y) + 1
    (real,) = [k for k in range(1, 21) if np.corrcoef(dots.y[plot_of == k], t)[0, 1] > 0.9999]
    return real


@pytest.mark.parametrize("data", ["ozone", "cars", "sound"])
def test_a_click_is_answered_truly(data):
    explorer = tk.explore.lineup().set(data=data)
    real = real_plot(explorer._scene)
    assert f"plot {real}" not in repr(explorer)
    explorer._receive([{"type": "pick", "id": real}])
    assert f"Yes: plot {real} is the real one" in repr(explorer)
    wrong = real % 20 + 1
    explorer._receive([{"type": "pick", "id": wrong}])
    assert f"No: plot {wrong} is pure chance. The real one is plot {real}." in repr(explorer)


def test_the_real_fits_are_those_of_the_lesson():
    assert draw("cars", 1, 0).fit.external[49] == pytest.approx(3.18499, abs=1e-5)
    assert draw("ozone", 1, 0).fit.n == 111


def test_a_new_line_up_moves_the_real_plot_and_clears_the_pick():
    assert len({real_plot(draw("cars", shuffle, 0)) for shuffle in range(1, 11)}) > 5
    for change in ({"shuffle": 2}, {"data": "cars"}):
        assert "your pick = none" in repr(tk.explore.lineup().set(pick=3).set(**change))


def test_each_handle_lies_in_its_own_plot():
    (panel,) = json.loads(tk.explore.lineup()._canvas.frame)["panels"]
    (left, top, right, bottom), (handles,) = panel["box"], panel["handles"]
    x, y = np.reshape(handles["xy"], (-1, 2)).T
    column, row = (5 * (x - left)) // (right - left), (4 * (y - top)) // (bottom - top)
    assert (5 * row + column + 1).tolist() == handles["ids"]
