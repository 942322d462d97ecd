"""Seeded formulas: sound ones against a construction by hand, and nonsense against a crash."""

import re
import warnings
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import orth

import teachkit as tk

N, rng = 160, np.random.default_rng(0)
x, z, y = rng.uniform(1, 3, (3, N))
k, g, h = rng.integers(1, 4, N), rng.choice(list("abc"), N), rng.choice(["u", "v w"], N)
DATA = pd.DataFrame({"x": x, "my z": z, "k": k, "g": g, "h": h, "y": y})


def indicators(values):
    return [1.0 * (values == level) for level in np.unique(values)]


COLUMNS = {
    "x": [x],
    "`my z`": [z],
    "k": [k],
    "log(x)": [np.log(x)],
    "I((Q('my z') - 2)^2)": [(z - 2) ** 2],
    "I(x - x.mean() + k / 2)": [x - x.mean() + k / 2],
    "poly(x, 2, raw = TRUE)": [x, x**2],
    "g": indicators(g),
    "h": indicators(h),
    "C(k)": indicators(k),
    "factor(x > 2)": indicators(x > 2),
}
RESPONSES = {"y": y, "y - `my z`": y - z, "-1/y": -1 / y, "log(y) / 2 + k": np.log(y) / 2 + k}


def crossed(left, right):
    return {a | b for a, b in product(left, right)}


def draw(rng, names):
    """Some text that uses each name once, and its terms by the rules of Wilkinson and Rogers."""
    if len(names) == 1:
        return names[0], {frozenset(names)}
    cut = rng.integers(1, len(names))
    (left, a), (right, b) = draw(rng, names[:cut]), draw(rng, names[cut:])
    both, every = a | b, frozenset().union(*a)
    gone = sorted(map(sorted, both))[rng.integers(len(both))]
    choices = [
        (f"{left} + {right}", both),
        (f"({left}):({right})", crossed(a, b)),
        (f"({left}) * ({right})", both | crossed(a, b)),
        (f"({left})/({right})", a | crossed([every], b)),
        (f"({left} + {right})^2", both | {s | t for s, t in combinations(both, 2)}),
        (f"({left} + {right} - {':'.join(gone)})", both - {frozenset(gone)}),
    ]
    return choices[rng.integers(len(choices))]


def check(seed):
    rng = np.random.default_rng(seed)
    right, terms = draw(rng, rng.choice(list(COLUMNS), rng.integers(2, 5), replace=False).tolist())
    left, intercept, offset = rng.choice(list(RESPONSES)), rng.random() < 0.7, rng.random() < 0.3
    formula = f"{left} ~ {right}{' + offset(sqrt(x))' * offset}{' - 1' * (not intercept)}"
    X = [np.ones(N)] * intercept
    X += [np.prod(parts, axis=0) for term in terms for parts in product(*map(COLUMNS.get, term))]
    X = np.column_stack(X)
    Q = orth(X / np.maximum(np.linalg.norm(X, axis=0), 1), 1e-11)
    with warnings.catch_warnings(action="ignore", category=tk.TeachkitWarning):
        fit = tk.ols(formula, DATA)
        predicted = fit.predict(DATA[7:10])
    known = offset * np.sqrt(x)
    assert fit.rank == Q.shape[1], formula
    assert_allclose(fit.hat_matrix(), Q @ Q.T, atol=1e-6, err_msg=formula)
    assert_allclose(fit.fitted, known + Q @ (Q.T @ (RESPONSES[left] - known)), atol=1e-6)
    assert_allclose(predicted, fit.fitted[7:10], atol=1e-6, err_msg=formula)


def test_random_formulas_span_the_right_space():
    for seed in range(10):
        check(seed)


@pytest.mark.wide
def test_many_more_random_formulas():
    for seed in range(10, 150):
        check(seed)


PIECES = [
    "x",
    "k",
    "g",
    "y",
    "w",
    "`my z`",
    "1",
    "0",
    "2",
    ".",
    "'a'",
    "log(",
    "I(",
    "C(",
    "offset(",
]
PIECES += [*"+-*/:^()~|,=<[]{}`'%$!&\\", " ", "+", "+", ")", ")", "**", "%in%", "np.", ".mean()"]


def nonsense(seed):
    rng = np.random.default_rng(seed)
    words = list(rng.choice(["x + log(k) * g", "I( x - 1 ) : h", "( x + g ) ^ 2", "."]).split())
    words = ["y", "~", *words]
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(words) + 1)
        words[at : at + rng.integers(2)] = [rng.choice(PIECES)]
    return rng.choice(["", " "]).join(words)


def test_a_mistyped_formula_is_fitted_or_refused_in_words():
    messages = []
    for formula in map(nonsense, range(400)):
        try:
            with warnings.catch_warnings(action="ignore", category=tk.TeachkitWarning):
                tk.ols(formula, DATA)
        except tk.TeachkitError as error:
            messages.append(str(error))
    raw = r"NameError|KeyError|invalid syntax|is not defined|_q\d|\bv\d\b"
    assert len(messages) > 300
    assert [message for message in messages if re.search(raw, message)] == []
