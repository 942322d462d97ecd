"""The course's rules for saying that a case stands out. A flag is a reason to look, no more."""

import numpy as np
import pandas as pd

ALPHA = 0.05  # an outlier has a Bonferroni p-value under this
LEVERAGE_MULTIPLE = 3  # high leverage is over this many times the average, p/n
INFLUENTIAL = 0.5  # an influential case has Cook's D over this


def flags(t: pd.Series, h: pd.Series, D: pd.Series, cutoff: float, mean_h: float) -> pd.DataFrame:
    """For every row: is it an outlier, is its leverage high, is it influential?"""
    margin = 1 + 1e-10  # so that rounding never decides a value that sits on a limit
    columns = {
        "outlier": np.abs(t.to_numpy()) > cutoff,
        "high leverage": (h.to_numpy() > margin * LEVERAGE_MULTIPLE * mean_h) | (h.to_numpy() == 1),
        "influential": D.to_numpy() > margin * INFLUENTIAL,
    }
    return pd.DataFrame(columns, index=t.index)


def standing_out(marks: pd.DataFrame, D: pd.Series) -> np.ndarray:
    """The row numbers of the flagged cases: outliers first, then by Cook's D."""
    rows = np.flatnonzero(marks.any(axis=1))
    influence = np.nan_to_num(D.to_numpy()[rows], nan=np.inf).round(10)
    return rows[np.lexsort((-influence, ~marks["outlier"].to_numpy()[rows]))]
