"""The false-alarm explorer, against exact laws from SciPy and against real fits."""

import itertools
import re

import numpy as np
import pytest
from scipy import stats

import teachkit as tk
from teachkit.lessons.lesson_07 import false_alarms as scene

NOISE = 2.5  # per cent: over 3 standard errors of any share of 4,000 samples


def numbers(explorer):
    """Per cent of cases, of samples and of outliers flagged, and the Bonferroni cutoff."""
    return [float(v) for v in re.findall(r"\d+\.?\d*", explorer._scene.readout[0])]


def mark(explorer, panel, key):
    (found,) = [m for m in explorer._scene.panels[panel].marks if m.key == key]
    return found


@pytest.mark.parametrize(("n", "p"), [(8, 2), (50, 2), (40, 30)])
def test_normal_errors_give_the_exact_rates(n, p):
    explorer = tk.explore.false_alarms().set(n=n, p=p, cutoff=3, size=4)
    df = n - p - 1
    h = np.sum(np.linalg.qr(explorer.data.assign(y=1.0))[0] ** 2, axis=1)
    bonferroni = stats.t.isf(0.025 / n, df)

    def power(size):
        signal = size * np.sqrt(1 - h)
        return 100 * np.mean(stats.ncf.sf(3**2, 1, df, signal**2))

    cases, _, caught, shown = numbers(explorer)
    assert cases == pytest.approx(200 * stats.t.sf(3, df), abs=0.3)
    assert caught == pytest.approx(power(4), abs=NOISE)
    assert shown == round(bonferroni, 2)

    per_case, curve = mark(explorer, 1, "of cases"), mark(explorer, 2, "one real outlier")
    assert per_case.y == pytest.approx(200 * stats.t.sf(per_case.x, df), abs=0.6)
    assert curve.y[0, 1:] == pytest.approx([power(size) for size in curve.x[0, 1:]], abs=NOISE)
    per_sample = mark(explorer, 1, "of samples")
    assert np.interp(bonferroni, per_sample.x[0], per_sample.y[0]) == pytest.approx(5, abs=1.2)


@pytest.mark.parametrize("errors", ["heavy", "skewed", "uniform"])
def test_the_counts_are_those_of_real_fits(errors):
    n, samples, cutoff, size = 9, 20, 2.2, 3
    X = scene.PREDICTORS[:n, :2]
    clean, shifted = [], []
    for k, y in enumerate(scene._errors(errors, samples)[:, :n]):
        clean.append(tk.ols(X, y).external.abs() > cutoff)
        shifted.append(abs(tk.ols(X, y + size * (np.arange(n) == k % n)).external[k % n]) > cutoff)
    readout = scene.draw(0, cutoff, n, 3, size, errors, samples).readout[0]
    assert f"{np.mean(clean):.1%} of cases,  {np.any(clean, axis=1).mean():.0%} of" in readout
    assert f"Power: {np.mean(shifted):.0%}" in readout


def test_the_flagged_cases_are_those_of_the_data_shown():
    explorer = tk.explore.false_alarms()
    first = explorer.data
    explorer._buttons["New sample"].click()
    assert not np.allclose(explorer.data["y"], first["y"])
    t = tk.ols("y ~ x", explorer.data).external
    flagged = mark(explorer, 0, "flagged")
    assert len(flagged.x) > 0
    assert flagged.x.tolist() == t.index[t.abs() > 2].tolist()
    assert flagged.y == pytest.approx(t[t.abs() > 2].to_numpy())


def test_each_handle_moves_its_control():
    explorer = tk.explore.false_alarms()
    for handle, x, y, control, value in [
        ("cutoff line", 50, -3.02, "cutoff", 3),
        ("cutoff", 4.51, 10, "cutoff", 4.5),
        ("size", 6.9, 10, "size", 7),
    ]:
        explorer._receive([{"type": "move", "id": handle, "x": x, "y": y}])
        assert explorer._values[control] == value


def test_every_corner_draws_or_explains():
    explorer = tk.explore.false_alarms()
    for n, p, cutoff, size in itertools.product((5, 200), (2, 30), (1, 7), (0, 10)):
        for name, value in {"n": n, "p": p, "cutoff": cutoff, "size": size}.items():
            explorer._controls[name].value = value
        assert ("Raise n to 32" if n < p else "False alarms:") in repr(explorer)


def test_the_figures_that_the_lesson_quotes():
    explorer = tk.explore.false_alarms()
    assert numbers(explorer)[2] == 97
    assert numbers(explorer.set(cutoff=3.5))[1:3] == [5, 66]
    assert numbers(explorer.set(errors="heavy"))[1] == 62
    assert numbers(explorer.set(errors="normal", cutoff=3))[1] == 21
    assert numbers(explorer.set(n=200))[1] == 48
