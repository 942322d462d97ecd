"""The group test against statsmodels' test of dummy variables, and pairs against all pairs."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import WLS

import teachkit as tk
from teachkit.methods import groups


def sample(seed, n=12):
    rng = np.random.default_rng(seed)
    columns = {"x": rng.normal(size=n), "y": rng.standard_t(2, n), "w": rng.uniform(1, 4, n)}
    return pd.DataFrame(columns)


def test_stackloss_matches_r():
    result = tk.group_test(tk.ols("stack_loss ~ .", tk.load("stackloss")), [1, 3], 4, 21, 21)
    assert result["F"] == pytest.approx(25.23895, abs=1e-5)
    assert result["p_adjusted"] == pytest.approx(5985 * result["p"])


@pytest.mark.parametrize("seed", range(4))
def test_it_is_the_test_of_a_dummy_for_each_case(seed):
    data, group = sample(seed), [2, 7, 9, 4][: seed + 1]
    X = np.column_stack([np.ones(12), data.x])
    plain = WLS(data.y, X, data.w).fit()
    shifted = WLS(data.y, np.column_stack([X, np.eye(12)[:, group]]), data.w).fit()
    move = X @ (plain.params.to_numpy() - shifted.params.to_numpy()[:2])
    expected = [*shifted.compare_f_test(plain)[:2], data.w @ move**2 / (2 * plain.scale)]
    gappy = pd.concat([pd.DataFrame({"x": [1.0]}, [99]), data])
    result = tk.group_test(tk.ols("y ~ x", gappy, weights="w"), group)
    assert result[["F", "p", "cooks_d"]].tolist() == pytest.approx(expected)


def test_a_group_of_one_is_the_outlier_test():
    result = tk.group_test(tk.ols("dist ~ speed", tk.load("cars")), 49)
    assert result.tolist()[:3] == pytest.approx([3.18499**2, 0.0025707, 0.12853], rel=1e-4)


@pytest.mark.parametrize("by", ["F", "cooks_d"])
def test_the_search_agrees_with_refitting_every_pair(by, monkeypatch):
    monkeypatch.setattr(groups, "BLOCK", 5)
    fit = tk.ols("y ~ x", sample(1), weights="w")
    every = pd.Series({pair: tk.group_test(fit, *pair)[by] for pair in combinations(range(12), 2)})
    found = tk.worst_pairs(fit, 7, by=by)
    assert found.index.tolist() == every.nlargest(7).index.tolist()
    assert found[by].tolist() == pytest.approx(every.nlargest(7).tolist())
    assert len(tk.worst_pairs(fit, 1000)) == 66


def test_a_whole_category_cannot_be_checked():
    fit = tk.ols("y ~ x + g", sample(0).assign(g=list("aa" + "b" * 10)))
    with pytest.warns(tk.TeachkitWarning, match="cannot be estimated"):
        assert tk.group_test(fit, 0, 1).isna().all()
    assert set(combinations(range(12), 2)) - set(tk.worst_pairs(fit, 100).index) == {(0, 1)}


def test_exact_fits():
    x = np.arange(9.0)
    worst = tk.worst_pairs(tk.ols(x, 0.3 * x + (x > 6))).iloc[0]
    assert (worst.name, worst["F"], worst["p_adjusted"]) == ((7, 8), np.inf, 0)
    with pytest.warns(tk.TeachkitWarning):
        exact = tk.ols(x, 0.3 * x)
    with pytest.warns(tk.TeachkitWarning, match="exact"):
        assert tk.group_test(exact, 1, 2).isna().all()
    with pytest.raises(tk.TeachkitError, match="exact"):
        tk.worst_pairs(exact)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda fit: tk.group_test(fit), "at least one case"),
        (lambda fit: tk.group_test(fit, 99), "no case 99"),
        (lambda fit: tk.group_test(fit, range(10)), "at most 9"),
        (lambda fit: tk.group_test(fit.without(3), 3), "does not use case 3"),
        (lambda fit: tk.worst_pairs(fit, by="t"), "no ranking 't'"),
        (lambda fit: tk.worst_pairs(fit, 0), "top"),
        (lambda fit: tk.worst_pairs(tk.ols("y ~ x", sample(0, 5001))), "Use tk.lts"),
        (lambda fit: tk.worst_pairs(fit.table()), "needs a fit"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(tk.TeachkitError, match=words):
        call(tk.ols("y ~ x", sample(0)))
