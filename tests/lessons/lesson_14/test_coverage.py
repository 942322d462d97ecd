"""The coverage explorer against real fits, fresh draws and the exact law."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import teachkit as tk
from teachkit.fits.inside import inside
from teachkit.lessons.lesson_14.coverage import BELOW, PLACES, draw
from teachkit.methods.simulation import SHAPES

SETTINGS = dict(position=5, noise=3, fan=0, n=29, level=90, errors="normal", samples=1500)


def marks(panel):
    return {mark.key: mark for mark in panel.marks}


def test_the_bands_are_those_of_the_sample_shown():
    explorer = tk.explore.coverage().set(noise=5, fan=0.5, n=40, level=80, errors="skewed")
    fit, shown = tk.ols("y ~ x", explorer.data), marks(explorer._scene.panels[0])
    classical = fit.predict(PLACES, "prediction", level=0.8)
    assert_allclose(shown["classical"].y[0], np.r_[classical.lower, classical.upper[::-1]])
    assert_allclose(shown["jackknife+"].y.T, tk.jackknife_plus(fit, PLACES, 0.8).iloc[:, 1:])


@pytest.mark.parametrize("level", [50, 90])
def test_the_classical_interval_is_exact_everywhere_with_normal_errors(level):
    curve = marks(draw(**SETTINGS | {"level": level}).panels[1])["classical"]
    assert_allclose(curve.y, level, atol=1.5)


@pytest.mark.parametrize("errors", BELOW)
def test_each_law_matches_its_draws(errors):
    drawn, z = SHAPES[errors](np.random.default_rng(0), (50_000, 1)), np.linspace(-3, 3, 13)
    assert_allclose(BELOW[errors](z), np.mean(drawn < z, axis=0), atol=0.007)


def test_coverage_agrees_with_counting_new_cases():
    scene = draw(**SETTINGS | {"fan": 0.9})
    rng, x, at = (
        np.random.default_rng(1),
        inside(scene.fit).design.X[:, 1],
        np.array([0, 5, 10, 20]),
    )
    hits = []
    for _ in range(120):
        ends = tk.jackknife_plus(tk.ols(x, rng.normal(0, 0.1 + 0.18 * x)), at, 0.9).to_numpy()
        y = rng.normal(0, 0.1 + 0.18 * at, (500, 4))
        hits.append(100 * np.mean((ends[:, 1] < y) & (y < ends[:, 2]), axis=0))
    assert_allclose(marks(scene.panels[1])["jackknife+"].y[0, at], np.mean(hits, axis=0), atol=2.5)


def test_every_extreme_draws():
    for values in product([0, 25], [1, 6], [0, 0.9], [20, 60], [50, 95], BELOW):
        scene = draw(*values, samples=5)
        assert all(np.isfinite(mark.y).all() for panel in scene.panels for mark in panel.marks)


def test_dragging_moves_the_new_case():
    explorer = tk.explore.coverage()
    explorer._receive([{"type": "move", "id": "new case", "x": 40, "y": 0}])
    assert "At x = 25" in repr(explorer) and "A rough figure" in repr(explorer)
    explorer._receive([{"type": "refine"}])
    assert "classical interval is about right and jackknife+ is too narrow" in repr(explorer)
