from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import teachkit as tk
from teachkit.fits.inside import inside
from teachkit.lessons.lesson_10.violations import draw

SOUND = {"curvature": 0, "fan": 0, "tails": 0, "memory": 0}


def peer(scene):
    data = inside(scene.fit).design.table()
    return sm.OLS(data["y"], sm.add_constant(data["x"])).fit(), data["x"]


def dots(panel):
    xy = np.concatenate([np.c_[m.x, m.y] for m in panel.marks if m.kind == "dots"])
    return xy[~np.isnan(xy[:, 1])]


def test_the_panels_and_the_readout_show_the_fit():
    scene = draw(0.5, 0.5, 0.5, 0.5, sample=2, n=25)
    fit, x = peer(scene)
    t = fit.get_influence().resid_studentized_external
    shape, qq, order = map(dots, scene.panels)
    assert shape == pytest.approx(np.c_[fit.fittedvalues, t])
    expected = stats.t.ppf((np.arange(25) + 0.5) / 25, 22)
    assert np.sort(qq, axis=0) == pytest.approx(np.c_[expected, np.sort(t)])
    assert order == pytest.approx(np.c_[1:26, t])
    readout = scene.readout[0].replace("−", "-")
    assert f"left: {t[x > 0].std() / t[x < 0].std():.2f}." in readout
    assert f"neighbours: {np.corrcoef(t[1:], t[:-1])[0, 1]:.2f}." in readout


def test_the_crosses_are_the_points_outside_the_band():
    scene = draw(**SOUND | {"tails": 1}, sample=1, n=100)
    band, _, _, crosses = scene.panels[1].marks
    lower, upper = band.y[0, :100], band.y[0, :99:-1]
    t = np.sort(scene.fit.external)
    assert crosses.y.tolist() == t[(t < lower) | (t > upper)].tolist() != []
    assert f"envelope: {len(crosses.y)}." in scene.readout[0]


@pytest.mark.parametrize(
    ("dial", "measure"),
    [
        ("curvature", lambda e, x: np.corrcoef(e, x**2)[0, 1]),
        ("fan", lambda e, x: np.corrcoef(abs(e), x)[0, 1]),
        ("tails", lambda e, x: stats.kurtosis(e) / 5),
        ("memory", lambda e, x: e.autocorr()),
    ],
)
def test_each_dial_breaks_its_assumption(dial, measure):
    for amount, broken in [(0, False), (0.9, True)]:
        fit, x = peer(draw(**SOUND | {dial: amount}, sample=1, n=250))
        assert (measure(fit.resid, x) > 0.25) == broken


def test_every_corner_draws_within_the_axes():
    explorer = tk.explore.violations()
    for *ends, n in product([0, 1], [0, 1], [0, 1], [0, 0.9], [25, 250]):
        explorer.set(**dict(zip(SOUND, ends, strict=True)), n=n)
        assert explorer.fit.n == n
        assert explorer.fit.fitted.between(0, 100).all()
        assert ("Every assumption holds" in repr(explorer)) == (not any(ends))
