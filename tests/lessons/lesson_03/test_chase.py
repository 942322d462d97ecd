"""The chase explorer's numbers and marks, against real refits and exact arithmetic."""

from itertools import product

import numpy as np
import pytest

import teachkit as tk
from teachkit.fits.inside import inside
from teachkit.lessons.lesson_03.chase import draw


def keyed(panel, key):
    (mark,) = [mark for mark in panel.marks if mark.key == key]
    return mark


def refit_residuals(data):
    return (data["y"] - np.polyval(np.polyfit(data["x"], data["y"], 1), data["x"])).to_numpy()


def far_leverage(position):
    """Of a tenth case, added to x = 1…9."""
    gap = position - 5
    return 0.1 + (0.9 * gap) ** 2 / (60 + 0.9 * gap**2)


@pytest.mark.parametrize(("position", "size"), [(5, 10), (15, 10), (40, 10), (0, -6.5)])
def test_the_ringed_case_shows_one_minus_h_of_its_error(position, size):
    explorer = tk.explore.chase().set(position=position, size=size)
    e, data = (1 - far_leverage(position)) * size, explorer.data
    assert refit_residuals(data)[-1] == pytest.approx(e)
    assert f"residual e = {e:.2f}".replace("-", "−") in repr(explorer)
    assert f"shows {100 * e / size:.0f}% of its error" in repr(explorer)

    points, bars = draw(position, size, 0).panels
    assert keyed(bars, "residual e").y[:, 2] == pytest.approx(refit_residuals(data))
    assert keyed(bars, "error ε").y == pytest.approx(data["y"] - 10 - data["x"] / 2)
    line = keyed(points, "fitted line")
    assert line.y == pytest.approx(np.polyval(np.polyfit(data["x"], data["y"], 1), line.x))


@pytest.mark.parametrize(
    ("position", "larger", "words"),
    [(5, 0, "the largest"), (20, 5, "smaller than 5 of"), (40, 9, "the smallest")],
)
def test_the_sentence_gives_the_place_of_its_residual(position, larger, words):
    explorer = tk.explore.chase().set(position=position)
    sizes = np.abs(refit_residuals(explorer.data))
    assert (sizes > sizes[-1]).sum() == larger
    assert words in repr(explorer)


def test_the_piles_and_faint_lines_are_the_fits_to_the_samples_so_far():
    samples = [draw(25, 3, k).fit._design.table() for k in range(1, 7)]
    e = np.array([refit_residuals(data) for data in samples])
    scene = draw(25, 3, 6)
    earlier, latest = [mark for mark in scene.panels[1].marks if mark.kind == "dots"]
    assert earlier.y == pytest.approx(e[:-1].ravel())
    assert np.round(earlier.x).tolist() == [*range(1, 11)] * 5
    assert latest.y == pytest.approx(e[-1])
    assert f"standard deviation {e[:, -1].std(ddof=1):.2f}" in scene.readout[1]
    lines = scene.panels[0].marks[0]
    for x, y, data in zip(lines.x, lines.y, samples, strict=True):
        assert y == pytest.approx(np.polyval(np.polyfit(data["x"], data["y"], 1), x))


@pytest.mark.parametrize("position", [5, 40])
def test_the_boxes_hold_about_95_per_cent_of_clean_residuals(position):
    panel = draw(position, 0, 200).panels[1]
    reach = keyed(panel, "±2σ√(1 − h)").y.max(axis=1)
    assert reach[-1] == pytest.approx(4 * np.sqrt(1 - far_leverage(position)))
    pile = next(mark for mark in panel.marks if mark.kind == "dots").y.reshape(-1, 10)
    assert (np.abs(pile) < reach).mean(axis=0) == pytest.approx(0.954, abs=0.045)


@pytest.mark.parametrize(("position", "low", "high"), [(5, 0.5, 1), (40, 0, 0)])
def test_one_cutoff_catches_an_outlier_only_at_low_leverage(position, low, high):
    pile = next(mark for mark in draw(position, 5, 200).panels[1].marks if mark.kind == "dots")
    assert low <= (pile.y.reshape(-1, 10)[:, -1] > 4).mean() <= high


@pytest.mark.parametrize("resamples", [0, 17])
def test_a_drag_puts_the_case_under_the_pointer(resamples):
    explorer = tk.explore.chase().set(resamples=resamples)
    explorer._receive([{"type": "move", "id": "ringed case", "x": 22.1, "y": 17.0}])
    assert explorer.data.loc[10, ["x", "y"]].tolist() == pytest.approx([22.1, 17], abs=0.3)


def test_every_corner_draws_on_the_same_axes():
    limits = set()
    for corner in product([0, 40], [-10, 0, 10], [0, 1, 200]):
        scene = draw(*corner)
        assert "undefined" not in " ".join(scene.readout)
        y, (low, high) = inside(scene.fit).design.y, scene.panels[0].ylim
        assert low < y.min() and y.max() < high
        limits.add(tuple((panel.xlim, panel.ylim) for panel in scene.panels))
    assert len(limits) == 1
