"""The squares explorer, against hand arithmetic and the pixels that it sends to the browser."""

import itertools
import json

import numpy as np
import pytest

import teachkit as tk

X, Y = np.arange(1, 6), np.array([2, 4, 5, 4, 5])


def move(explorer, handle, x, y):
    explorer._receive([{"type": "move", "id": handle, "x": x, "y": y}])
    return explorer._values["intercept"], explorer._values["slope"]


@pytest.mark.parametrize(
    ("intercept", "slope", "total", "advice"),
    [
        (2.2, 0.6, "2.40", "This is the least-squares line"),
        (4, 0, "6.00", "turn the right end up"),
        (1, 1, "4.00", "turn the right end down"),
        (0, 1.2, "6.80", "raise it"),
        (3.2, 0.6, "7.40", "lower it"),
    ],
)
def test_the_readout_gives_the_sum_and_the_way_down(intercept, slope, total, advice):
    shown = repr(tk.explore.squares().set(intercept=intercept, slope=slope))
    assert f"Sum of squares = {total}," in shown
    assert advice in shown


def test_the_misses_of_the_best_line_are_the_residuals():
    explorer = tk.explore.squares().set(intercept=2.2, slope=0.6)
    assert explorer.data["miss"].tolist() == pytest.approx([-0.8, 0.6, 1, -0.6, -0.2])
    assert explorer.set(slope=2).fit.coef.tolist() == pytest.approx([2.2, 0.6])


@pytest.mark.parametrize("width", [320, 700, 1200])
def test_the_squares_are_square_on_the_screen_and_as_tall_as_the_misses(width):
    explorer = tk.explore.squares().set(intercept=1, slope=0.5, best=True)
    explorer._receive([{"type": "resize", "width": width}])
    frame = json.loads(explorer._canvas.frame)
    (boxes,) = (item["lines"] for item in frame["items"] if item.get("fill") and "clip" in item)
    wide, tall = np.ptp(np.reshape(boxes, (5, 4, 2)), axis=1).T
    panel = frame["panels"][0]
    pixels_per_y = (panel["box"][3] - panel["box"][1]) / np.ptp(panel["ylim"])
    assert wide == pytest.approx(tall, abs=0.21)
    assert tall == pytest.approx(np.abs(Y - 1 - 0.5 * X) * pixels_per_y, abs=0.11)


def test_each_contour_joins_lines_whose_sum_of_squares_is_its_label():
    marks = tk.explore.squares()._scene.panels[1].marks
    levels = [float(mark.style["text"]) for mark in marks if mark.kind == "label"]
    sums = np.sum((Y - marks[0].x[..., None] - marks[0].y[..., None] * X) ** 2, axis=-1)
    assert len(levels) == len(sums) > 1
    for level, around in zip(levels, sums, strict=True):
        assert around == pytest.approx(level)


def test_the_line_follows_each_handle():
    explorer = tk.explore.squares().set(intercept=4, slope=0)
    assert move(explorer, "right end", 6, 5.8) == (2.2, 0.6)
    assert move(explorer, "left end", 0, 1) == (1, 1)
    assert move(explorer, "middle", 3, 5) == (2, 1)
    assert move(explorer, "on the map", 0.51, 1.49) == (0.5, 1.5)


def test_turning_never_lifts_the_line_even_at_the_end_of_a_slider():
    rng = np.random.default_rng(1)
    for height in (0, 4, 7.5):
        explorer = tk.explore.squares().set(intercept=height, slope=0)
        for y in rng.uniform(-15, 20, 12):
            intercept, slope = move(explorer, rng.choice(["left end", "right end"]), 0, y)
            assert intercept + 3 * slope == pytest.approx(height)


def test_every_corner_of_the_sliders_gives_its_sum():
    explorer = tk.explore.squares()
    for intercept, slope, best in itertools.product([-2, 8], [-1, 2], [False, True]):
        explorer.set(intercept=intercept, slope=slope, best=best)
        assert f"= {np.sum((Y - intercept - slope * X) ** 2):.2f}," in repr(explorer)
        assert ("least squares" in [mark.key for mark in explorer._scene.panels[0].marks]) == best
