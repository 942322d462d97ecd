"""How often a report raises each alarm on clean data: `python -m tests.reporting.false_alarms`."""

import numpy as np
import pandas as pd

import teachkit as tk

ALARMS = {
    "outlier": r"\d outliers?:",
    "robust": "a robust fit disagrees",
    "model": "follow a curve|spread is unequal|do not look normal",
    "order": "neighbouring rows are related",
    "leaning": "pattern that leans on",
    "weak": "Weak evidence",
}


def rates(n, predictors, samples, seed=0):
    """The share of reports with each alarm, when predictors and errors are standard normal."""
    rng, texts = np.random.default_rng([seed, n]), []
    for _ in range(samples):
        X = rng.standard_normal((n, predictors))
        fit = tk.ols(X, X.sum(axis=1) + rng.standard_normal(n))
        texts.append(" ".join(str(tk.report(fit)).split()))
    return {name: pd.Series(texts).str.contains(words).mean() for name, words in ALARMS.items()}


if __name__ == "__main__":
    for n, predictors in [(12, 1), (20, 1), (50, 3), (200, 3)]:
        found = rates(n, predictors, 1000)
        print(n, predictors, *(f"{name} {rate:.1%}" for name, rate in found.items()), flush=True)
