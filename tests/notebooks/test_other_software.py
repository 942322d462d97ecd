"""The versions of the analysis that lesson 15 prints, run as printed, against R's answers."""

import json
import re
import subprocess
from pathlib import Path

import nbformat
import numpy as np
import pytest

import teachkit as tk
from tests.programs import require

ROOT = Path(__file__).parents[2]
CELLS = [c.source for c in nbformat.read(ROOT / "notebooks/15_your_own_data.ipynb", 4).cells]
ANSWERS = json.loads((ROOT / "tests/r_answers.json").read_text())
CARS = next(a for a in ANSWERS if a["formula"] == "dist ~ speed" and "weights" not in a)


def cell(words):
    (source,) = [source for source in CELLS if words in source]
    return source


def block(language):
    return re.search(rf"```{language}\n(.*?)```", cell(f"```{language}\n"), re.DOTALL)[1]


def run(*sources):
    cars = tk.load("cars")
    names = {"np": np, "tk": tk, "cars": cars, "fit": tk.ols("dist ~ speed", cars)}
    exec("\n".join(sources), names)
    return names


def assert_is_t(values):
    assert np.allclose(values, CARS["external"], rtol=0, atol=1e-8)


def test_statsmodels():
    assert_is_t(run(cell("result = OLS"))["influence"].resid_studentized_external)


def test_scikit_learn():
    assert_is_t(run(cell("def studentize"), block("python"))["t"])


def test_r():
    require(programs=["Rscript"])
    script = block("r") + 'cat(sprintf("%.15g", c(t, min(p_adjusted))))'
    printed = subprocess.check_output(["Rscript", "-"], input=script, text=True)
    *t, p_adjusted = map(float, printed.split())
    assert_is_t(t)
    assert p_adjusted == pytest.approx(0.12853, abs=1e-5)
