"""The trimming explorer, against refits by hand and against the experiment."""

from itertools import product

import pytest

import teachkit as tk


def mark(explorer, panel, key):
    return next(m for m in explorer._scene.panels[panel].marks if m.key == key)


def test_each_round_drops_the_cases_over_the_cutoff():
    explorer = tk.explore.trimming()
    fit = tk.ols("y ~ x", explorer.data)
    for rounds in range(1, 7):
        fit = fit.without(fit.external.index[fit.external.abs() > 2])
        explorer.set(rounds=rounds)
        assert explorer.data.index.tolist() == fit.residuals.dropna().index.tolist()
        assert len(mark(explorer, 0, "dropped").x) == 40 - fit.n > 0
        assert mark(explorer, 1, "s").y[0, rounds] == pytest.approx(fit.sigma)
        assert f"R² = {fit.r_squared:.2f}" in repr(explorer)


def test_the_curve_is_the_experiment_and_holds_still_as_rounds_moves():
    explorer = tk.explore.trimming()
    explorer._controls["rounds"].value = 3
    expected = 100 * tk.trimming()["false_positives"].to_numpy()[:11]
    assert mark(explorer, 2, "actual").y[0] == pytest.approx(expected)


def test_the_sliders_ends_all_draw():
    explorer = tk.explore.trimming()
    for n, cutoff, rounds, sample in product([10, 100], [1.5, 4], [0, 10], [1, 30]):
        explorer.set(n=n, cutoff=cutoff, rounds=rounds, sample=sample)
        assert 5 <= explorer.fit.n <= n
        assert f"{explorer.fit.n} of {n} cases kept" in repr(explorer)
