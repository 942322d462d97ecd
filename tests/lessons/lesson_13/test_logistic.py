"""The logistic explorer against statsmodels."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.genmod.families import Binomial

import teachkit as tk
from teachkit.lessons.lesson_13.logistic import draw


def marks(panel):
    return {mark.key: mark for mark in panel.marks}


@pytest.mark.parametrize(("case", "flip", "overlap"), [(20, True, 2), (3, False, 3), (1, True, 1)])
def test_marks_and_readout_agree_with_statsmodels(case, flip, overlap):
    explorer = tk.explore.logistic().set(case=case, flip=flip, overlap=overlap)
    data, (left, middle, _) = explorer.data, explorer._scene.panels
    full, rest = (smf.glm("y ~ x", d, family=Binomial()).fit() for d in (data, data.drop(case)))
    for key, peer in [("fit to all", full), ("fit to the others", rest)]:
        line = marks(left)[key]
        assert_allclose(line.y[0], peer.predict(pd.DataFrame({"x": line.x[0]})), atol=1e-7)
    h, dev, pearson = full.get_hat_matrix_diag(), full.resid_deviance, full.resid_pearson
    assert_allclose(marks(middle)["Pearson"].y, pearson, 1e-6)
    assert_allclose(marks(middle)["external t"].y ** 2, dev**2 + h * pearson**2 / (1 - h), 1e-5)
    t = np.sign(dev[case]) * np.sqrt(full.deviance - rest.deviance)
    assert f"The refit gives t = {t:.2f}".replace("-", "−") in repr(explorer)
    assert f"{full.params.x:.2f} with it and {rest.params.x:.2f} without" in repr(explorer)


def test_dragging_flips_only_the_case_under_the_pointer():
    explorer = tk.explore.logistic().set(flip=False)
    before = explorer.data.y
    for x, y, changed in [(17.2, 0.1, [17]), (17.2, 0.9, []), (-3, 1.1, [1]), (10, 0.8, [])]:
        explorer._receive([{"type": "move", "id": "case", "x": x, "y": y}])
        assert list(before.index[explorer.data.y != before]) == changed


@pytest.mark.parametrize(
    ("case", "flip", "overlap"), list(product([1, 10, 20], [False, True], [0, 1, 3]))
)
def test_separation_is_reported_just_when_glm_refuses(case, flip, overlap):
    scene = draw(case, flip, overlap)
    if scene.fit is None:
        assert "Separation" in scene.readout[0]
        with pytest.raises(tk.TeachkitError, match="Separation"):
            tk.glm("y ~ x", scene.data, "binomial")
    elif "separated" in scene.readout[1]:
        with pytest.raises(tk.TeachkitError, match="Separation"):
            scene.fit.without(case)
    else:
        assert f"{scene.fit.without(case).coef['x']:.2f} without" in scene.readout[1]
