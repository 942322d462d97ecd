"""The morph between Anscombe's sets, against the published table and NumPy's own fits."""

from itertools import combinations, permutations

import numpy as np
import pytest

import teachkit as tk
from teachkit.lessons.lesson_09.anscombe import blend, draw

NAMES = ["I", "II", "III", "IV"]


def published(name):
    k = NAMES.index(name) + 1
    return tk.load("anscombe")[[f"x{k}", f"y{k}"]].to_numpy().T


@pytest.mark.parametrize(("start", "end"), list(permutations(NAMES, 2)))
def test_the_ends_of_a_morph_are_the_published_sets(start, end):
    assert np.array_equal(blend(start, end, 0), published(start))
    assert np.array_equal(blend(start, end, 1), published(end))


@pytest.mark.parametrize(("start", "end"), list(combinations(NAMES, 2)))
def test_the_summary_holds_at_every_step(start, end):
    for morph in np.linspace(0, 1, 101):
        x, y = blend(start, end, morph)
        line = np.polyfit(x, y, 1)
        s = np.sqrt(np.sum((y - np.polyval(line, x)) ** 2) / 9)
        summary = [x.mean(), x.var(ddof=1), y.mean(), *line, s, np.corrcoef(x, y)[0, 1] ** 2]
        assert np.round(summary, 2).tolist() == [9, 11, 7.5, 0.5, 3, 1.24, 0.67]


@pytest.mark.parametrize("lift", [-6, 0, 3])
def test_the_line_follows_the_lone_point_which_has_no_t(lift):
    scene = draw("IV", "I", 0, lift)
    (line,) = (mark for mark in scene.panels[0].marks if mark.key == "fit")
    assert np.interp([8, 19], line.x[0], line.y[0]) == pytest.approx([7.001, 12.5 + lift])
    assert "h = 1.0000 (case 8)" in scene.readout[1]
    assert scene.readout[1].endswith("e 0.00, t undefined, D undefined.")
    for panel in scene.panels[1:]:
        assert [m.style["text"] for m in panel.marks if m.kind == "label"] == ["case 8: no t"]


def test_the_readout_gives_rs_values_for_set_three():
    shown = repr(tk.explore.anscombe().set(start="III"))
    assert "|t| = 1203.54 (case 3)" in shown
    assert "D = 1.39 (case 3)" in shown


def test_the_panels_show_the_fit_to_the_data():
    explorer = tk.explore.anscombe().set(start="IV", end="II", morph=0.3, lift=-2)
    data = explorer.data
    fit = tk.ols("y ~ x", data)
    pairs = [(data["x"], data["y"]), (data["x"], fit.external), (fit.leverage, fit.external)]
    for panel, pair in zip(explorer._scene.panels, pairs, strict=True):
        cases = next(mark for mark in panel.marks if mark.kind == "dots")
        assert np.array([cases.x, cases.y]) == pytest.approx(np.array(pair))
    assert "has changed the summary" in repr(explorer)


def test_a_drag_moves_case_8_up_and_down_only():
    explorer = tk.explore.anscombe().set(start="IV")
    explorer._receive([{"type": "move", "id": "case 8", "x": 3, "y": 9}])
    expected = published("IV").copy()
    expected[1, 7] = 9
    assert np.allclose(explorer.data[["x", "y"]].T, expected)
