"""The Box–Cox explorer's marks and words, against real fits of the powered response."""

from itertools import product

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import teachkit as tk
from teachkit.explore.recording import Recorder


def t_of(formula, data):
    return smf.ols(formula, data).fit().get_influence().resid_studentized_external


@pytest.mark.parametrize(
    ("power", "response"),
    [(1, "dist"), (0.5, "np.sqrt(dist)"), (0, "np.log(dist)"), (-0.5, "I(-dist**-0.5)")],
)
def test_the_residuals_are_those_of_the_powered_response(power, response):
    explorer = tk.explore.box_cox().set(data="cars", power=power, leave_out=23)
    cars = tk.load("cars")
    expected = t_of(f"{response} ~ speed", cars.drop(23))
    used, left_out, _ring = [m for m in explorer._scene.panels[0].marks if m.kind == "dots"]
    assert used.y == pytest.approx(expected)
    assert left_out.y == pytest.approx([t_of(f"{response} ~ speed", cars)[22]])
    assert tk.ols("z ~ speed", explorer.data).external.to_numpy() == pytest.approx(expected)

    curves = np.vstack([m.y for m in explorer._scene.panels[2].marks if m.y.shape[-1] == 41])
    assert np.sort(curves[:, round(20 * power) + 10]) == pytest.approx(np.sort(expected))


def test_the_curve_is_the_likelihood_with_its_jacobian():
    forbes = tk.load("forbes").drop(12)

    def log_likelihood(power):
        fit = smf.ols("z ~ bp", forbes.assign(z=stats.boxcox(forbes["pres"], power))).fit()
        return fit.llf + (power - 1) * np.log(forbes["pres"]).sum()

    explorer = tk.explore.box_cox().set(data="forbes", leave_out=12)
    (curve,) = [m for m in explorer._scene.panels[1].marks if m.y.size == 41 and not m.key]
    top = log_likelihood(0.10480)  # R's best power
    expected = [log_likelihood(power) - top for power in curve.x[0, ::10]]
    assert curve.y[0, ::10] == pytest.approx(expected, abs=1e-6)


def test_a_click_leaves_a_case_out_and_a_second_puts_it_back():
    explorer = tk.explore.box_cox()
    for n in (34, 35):
        explorer._receive([{"type": "pick", "id": "Bens of Jura"}])
        assert explorer.fit.n == len(explorer.data) == n


def test_dragging_along_the_likelihood_moves_only_the_power():
    explorer = tk.explore.box_cox()
    move = {"type": "move", "id": "power", "x": 0.52, "y": 0}
    explorer._receive([{"type": "pick", "id": "power"}, move])
    assert "power λ = 0.5, leave out = none" in repr(explorer)
    assert "Yours is inside" in repr(explorer)


def test_other_data_has_other_cases_to_leave_out():
    explorer = tk.explore.box_cox().set(leave_out="Bens of Jura").set(data="cars")
    assert explorer.fit.n == 50
    with pytest.raises(tk.TeachkitError, match="Bens of Jura"):
        explorer.set(leave_out="Bens of Jura")
    explorer.set(leave_out=49)
    Recorder(explorer).restart()
    assert repr(explorer.set()) == repr(tk.explore.box_cox())


def test_the_sliders_ends_all_draw():
    explorer = tk.explore.box_cox()
    for (data, n), power in product({"hills": 35, "cars": 50, "forbes": 17}.items(), [-0.5, 1.5]):
        assert explorer.set(data=data, power=power).fit.n == n
