"""Lesson 15's own `studentize`, and what the lesson says of the report."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.linalg import orth

import teachkit as tk
from tests.notebooks.lessons import NOTEBOOKS


@pytest.mark.parametrize("absent", ["nobody", "wc"])
def test_studentize_copes_with_redundant_and_empty_dummies(absent):
    (cell,) = [c for c in NOTEBOOKS["15_your_own_data"].cells if "def studentize" in c.source]
    exec(cell.source, names := {"np": np, "orth": orth})
    duncan = tk.load("duncan")
    kept = duncan["type"] != absent
    result = smf.ols("prestige ~ income + type", duncan[kept].astype({"type": str})).fit()
    t = names["studentize"](pd.get_dummies(duncan[["income", "type"]])[kept], result.resid)
    assert t.tolist() == pytest.approx(result.outlier_test()["student_resid"].tolist())


def test_a_square_root_removes_both_remarks_on_the_cars():
    plain, root = (
        repr(tk.report(tk.ols(f"{y} ~ speed", tk.load("cars")))) for y in ("dist", "sqrt(dist)")
    )
    assert "Weak evidence" in plain and "no clear evidence" in " ".join(root.split())
