"""Layout, text, errors, and what a notebook stores."""

import os
import warnings
from base64 import b64decode
from io import BytesIO
from itertools import combinations

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from nbclient import NotebookClient
from PIL import Image

import teachkit as tk
from teachkit import plot
from teachkit.plot.png import compact_png

OF_A_FIT = [
    *(plot.scatter, plot.residuals, plot.four_panel, plot.compare, plot.leverage),
    *(plot.cooks, plot.bubble, plot.dfbetas, plot.hat_matrix),
]
INLINE = "module://matplotlib_inline.backend_inline"
NASTY = r"_$\nope{$ <b>"
X, Y = [1, 2, 3, 4, 5, 6], [1, 3, 2, 5, 4, 12]


def figure_of(result):
    figure = np.ravel(result)[0].figure
    figure.canvas.draw()
    return figure


@pytest.mark.parametrize("draw", OF_A_FIT)
def test_fits_a_slide_with_nothing_clipped_and_leaves_settings_alone(draw, hills):
    before = dict(plt.rcParams)
    figure = figure_of(draw(hills, title="Scottish hill races"))
    assert dict(plt.rcParams) == before
    width, height = figure.get_size_inches()
    box = figure.get_tightbbox()
    assert 0 <= box.x0 < box.x1 <= width
    assert 0 <= box.y0 < box.y1 <= height
    for ax in figure.axes:
        if key := ax.get_legend():
            assert key.get_window_extent().y0 >= ax.bbox.y1


@pytest.mark.parametrize("draw", OF_A_FIT)
def test_awkward_fits_and_names_can_be_drawn(draw):
    index = [f"{NASTY}{i}" for i in X]
    x = pd.Series(X, index, name=NASTY)
    with warnings.catch_warnings(action="ignore", category=tk.TeachkitWarning):
        exact = tk.ols(x, (0.1 + 0.3 * x).rename(NASTY + "y"))
        few = tk.ols(x[:3], [1, np.pi, 2], weights=[1, 2, 3])
    for fit in (exact, few):
        text = repr(figure_of(draw(fit, title=NASTY)))
        assert NASTY in text
        assert "nan" not in text


def test_names_in_legends_stay_text(legend):
    ax = plot.curves(pd.DataFrame({NASTY: [1, 2], "b": [2, 1]}, [NASTY, "z"]), ylabel=NASTY)
    other = plot.histogram({NASTY: Y}, curves={NASTY + "2": np.exp}, marks={NASTY + "3": 1})
    figure_of(ax), figure_of(other)
    assert legend(ax)[0] == legend(other)[0] == NASTY


def test_labels_neither_overlap_nor_leave_the_frame(hills):
    ax = plot.scatter(hills, x="dist", label=True)
    figure_of(ax)
    boxes = [Text.get_window_extent(text) for text in ax.texts if text.get_visible()]
    assert len(boxes) > 12
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max) for box in boxes)


def test_png_is_small_and_the_same_each_time_even_in_a_dark_style(hills):
    first = compact_png(plot.residuals(hills).figure)
    with plt.style.context(["dark_background", {"savefig.bbox": "tight"}]):
        assert compact_png(plot.residuals(hills).figure) == first
    assert len(first) < 35_000


def test_png_keeps_a_rare_colour_and_shows_white_through():
    pixels = np.zeros((50, 50, 4), np.uint8)
    pixels[3, 4] = (196, 78, 0, 255)
    image = Image.open(BytesIO(compact_png(pixels))).convert("RGB")
    assert (image.getpixel((4, 3)), image.getpixel((0, 0))) == ((196, 78, 0), (255, 255, 255))


def test_panels_join_their_descriptions_and_share_limits():
    left, right = plot.panels(2, sharey=True)
    plot.points(X, Y, ax=left, alt="One.")
    plot.points(X, np.negative(Y), ax=right, alt="Two.")
    assert repr(left.figure) == "Panel 1: One. Panel 2: Two."
    assert left.get_ylim()[0] < -12 < 12 < left.get_ylim()[1]


def test_a_notebook_shows_each_figure_once():
    setup = "import teachkit as tk\nfit = tk.ols('y ~ x', tk.load('five_points'))\n"
    sources = [setup + "tk.plot.residuals(fit);", "tk.plot.four_panel(fit, alt='<b>');", "pass"]
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    NotebookClient(book).execute(env={**os.environ, "MPLBACKEND": INLINE})
    (picture, _), (second, hidden), nothing = (cell.outputs for cell in book.cells)
    about = picture.metadata["image/png"]
    assert about["alt"] == picture.data["text/plain"]
    assert "from −2 to 1.47" in about["alt"]
    image = Image.open(BytesIO(b64decode(picture.data["image/png"])))
    assert (image.mode, image.size) == ("P", (2 * about["width"], 2 * about["height"]))
    assert second.data["text/plain"] == "<b>"
    assert hidden.data == {"text/html": '<span class="sr-only">&lt;b&gt;</span>'}
    assert nothing == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: plot.scatter(X), "needs a fit"),
        (lambda fit: plot.residuals(fit, "externl"), "Did you mean 'external'"),
        (lambda fit: plot.residuals(fit, against="clim"), "Did you mean 'climb'"),
        (lambda fit: plot.residuals(fit, label="Knock hill"), "Did you mean 'Knock Hill'"),
        (lambda fit: plot.residuals(fit, cutoff=-1), "cutoff must be a positive number"),
        (lambda fit: plot.residuals(fit, "internal", cutoff="bonferroni"), "is for t"),
        (lambda fit: plot.residuals(fit, ax=[1]), "ax must be one Axes"),
        (lambda fit: plot.scatter(fit, without="Knock Hill"), "Name one as x"),
        (lambda fit: plot.four_panel(fit, axes=[]), "needs 4 Axes"),
        (lambda fit: plot.dfbetas(fit, "dst"), "Did you mean 'dist'"),
        (lambda fit: plot.hat_matrix(np.ones((2, 3))), "square matrix"),
        (lambda fit: plot.points(X, Y[:3]), "y has 3 values"),
        (lambda fit: plot.curves(pd.Series(Y), logx=True), "logx needs values above 0"),
        (lambda fit: plot.curves(pd.Series(Y), hlines="top"), "hlines must be finite numbers"),
        (lambda fit: plot.histogram([np.nan]), "no finite values"),
        (lambda fit: plot.panels(0), "n must be a whole number"),
    ],
)
def test_bad_input_is_explained_and_leaves_no_empty_figure(call, message, hills):
    with pytest.raises(tk.TeachkitError, match=message):
        call(hills)
    assert plt.get_fignums() == []
