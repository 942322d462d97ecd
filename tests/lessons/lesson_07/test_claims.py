"""What lesson 07 says in words, with seeds and methods other than its own."""

import numpy as np
import pytest
from scipy import stats

import teachkit as tk

CARS = tk.ols("dist ~ speed", tk.load("cars"))


def largest_t(samples, seed, errors="normal"):
    return np.abs(tk.simulate(CARS, samples, errors=errors, seed=seed).external.to_numpy()).max(1)


@pytest.mark.parametrize("seed", range(3))
def test_more_samples_have_a_flag_than_independent_tests_would_give(seed):
    assert np.mean(largest_t(10_000, seed) > stats.t.isf(0.025, 47)) == pytest.approx(
        0.98, abs=0.01
    )


@pytest.mark.parametrize(("n", "power"), [(10, 0.22), (50, 0.44)])
def test_power_depends_on_more_than_p_over_n(n, power):
    """Each pair of cases has its own mean, so h is ½, and t needs no matrix."""
    pairs = np.random.default_rng(n).normal(size=(40_000, n // 2, 2))
    gaps = pairs[..., 0] - pairs[..., 1]
    t = (gaps[:, 0] + 5) / np.sqrt(np.mean(gaps[:, 1:] ** 2, axis=1))
    assert np.mean(abs(t) > stats.t.isf(0.025 / n, n // 2 - 1)) == pytest.approx(power, abs=0.01)


def test_bootstrap_cutoffs_scatter_on_both_sides_of_the_true_one():
    true = np.quantile(largest_t(100_000, 0, "skewed"), 0.95)
    pools = np.random.default_rng(1).exponential(size=(20, 5000))
    found = [np.quantile(largest_t(2000, k, pool), 0.95) for k, pool in enumerate(pools)]
    assert true == pytest.approx(6.7, abs=0.1)
    assert np.quantile(found, 0.2) < true < np.quantile(found, 0.8)


def test_sidak_is_named_and_not_blamed_on_rounding():
    verdict = tk.check("07.1", 1 - (1 - 2 * stats.t.sf(3.4, 8)) ** 12)
    assert not verdict.correct and "Šidák" in verdict.message
