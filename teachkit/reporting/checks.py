"""Checks on the model as a whole: its shape, its spread, its tails and the order of its rows."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr

from teachkit.core.least_squares import Vector
from teachkit.errors import TeachkitError
from teachkit.fits.fit import Fit
from teachkit.fits.generalized import GeneralizedFit
from teachkit.fits.inside import inside
from teachkit.fits.linear import LinearFit

STRICT = 0.01  # the level of each check, as there are several
HINT = 0.1  # a pattern with a p-value between the two is only mentioned
SLIGHT = 0.01  # a pattern that explains a smaller share than this is not worth a warning
LEANING = 10  # a pattern leans on a case if, without it, the p-value is this many times as large
FEWEST_DF = 5  # with fewer residual degrees of freedom, the model is not checked
MOST_SQUARES = 10  # columns that are tried for a curve
MOST_FOR_SHAPIRO = 5000  # the test's own limit


@dataclass(frozen=True)
class Pattern:
    """The result of a test for something that the model says should not be in the residuals."""

    kind: str  # "curve", "spread", "tails", "order" or "dispersion"
    p: float
    size: float  # roughly, the share of the variation that it accounts for
    detail: str = ""
    leans_on: int | None = None  # the row of a case without which a strong pattern is not strong
    p_without: float = np.nan  # that case

    @property
    def strong(self) -> bool:
        return self.p < STRICT and self.size > SLIGHT

    @property
    def clear(self) -> bool:
        return self.strong and self.leans_on is None


Test = Callable[[Fit], Pattern | None]


def check(fit: Fit) -> list[Pattern] | None:
    """The patterns in a fit's residuals. None if there is too little to judge by."""
    if isinstance(fit, GeneralizedFit):
        if not _counts(fit):
            return None
        return [one for one in _tried(fit, _dispersion, fit.pearson.to_numpy()) if one.strong]
    if fit.df_resid < FEWEST_DF or inside(fit).numbers.s == 0:
        return None
    D, r = fit.cooks_d.to_numpy(), fit.internal.to_numpy()
    found = _tried(fit, _spread, D)
    if isinstance(fit, LinearFit):
        found = _tried(fit, _curve, D) + found
    if not any(one.strong for one in found):  # a trend can make the errors look far from normal
        found += _tried(fit, _tails, r)
    return found + [one for one in _tried(fit, _order, r) if one.clear]


def _tried(fit: Fit, test: Test, blame: Vector) -> list[Pattern]:
    """What a test finds. If that is strong, it is tried again without the case most to blame."""
    found = test(fit)
    if found is None or found.p >= HINT or found.size <= SLIGHT:
        return []
    if found.strong:
        row = int(np.nanargmax(np.abs(blame).round(9)))
        if found.kind == "curve":
            test = partial(_curve, only=found.detail)
        with suppress(TeachkitError):
            rest = inside(fit).without_rows([row])
            again = test(rest) if inside(rest).numbers.s > 0 else None
            if again is None or (not again.strong and again.p > LEANING * found.p):
                found = replace(found, leans_on=row, p_without=again.p if again else np.nan)
    return [found]


def _curve(fit: Fit, only: str | None = None) -> Pattern | None:
    """The F test for adding the square of a column, or of the fitted values (Tukey's test)."""
    design, solution, e = inside(fit).design, inside(fit).solution, inside(fit).numbers.e
    X, y, w = design.arrays()
    varied = [j for j in solution.factor.kept if _has_three_values(X[:, j])]
    columns = {design.names[j]: X[:, j] for j in varied[:MOST_SQUARES]}
    if fit.rank - design.intercept > 1:
        columns["the fitted values"] = y - e / np.sqrt(w)
    shares, Q = {}, inside(fit).q()
    for name, values in columns.items():
        centred = (values - values.mean() * design.intercept) / (np.abs(values).max() or 1)
        square = np.sqrt(w) * centred**2
        new = square - Q @ (Q.T @ square)  # the part that the model does not have already
        if new @ new > 1e-16 * (square @ square):
            shares[name] = round(float((new @ e) ** 2 / (new @ new) / solution.rss), 12)
    name = only or max(shares, key=lambda name: shares[name], default="")
    if name not in shares:
        return None
    share, df = shares[name], fit.df_resid - 1
    p = float(fdtrc(1, df, df * share / (1 - share))) if share < 1 else 0.0
    return Pattern("curve", min(1.0, len(shares) * p), share, name)


def _has_three_values(values: Vector) -> bool:
    return bool(np.any((values > values.min()) & (values < values.max())))


def _spread(fit: Fit) -> Pattern | None:
    """The Breusch–Pagan test, in Koenker's form, of the squared residuals on the fitted values."""
    tested = ~np.isnan(inside(fit).numbers.internal)
    squares = inside(fit).numbers.scaled[tested] ** 2
    fitted = fit.fitted.to_numpy()[inside(fit).design.used][tested]
    if np.ptp(fitted) <= 1e-10 * np.abs(fitted).max() or np.ptp(squares) < 1e-9:
        return None
    correlation = float(np.corrcoef(squares, fitted / np.abs(fitted).max())[0, 1])
    p = float(chdtrc(1, len(squares) * correlation**2))
    return Pattern("spread", p, correlation**2, "grows" if correlation > 0 else "shrinks")


def _tails(fit: Fit) -> Pattern | None:
    """The Shapiro–Wilk test on r. It would reject too often on t, whose tails are longer."""
    from scipy.stats import shapiro

    r = inside(fit).numbers.internal
    r = r[~np.isnan(r)]
    r = r[:: 1 + len(r) // (MOST_FOR_SHAPIRO + 1)]
    if len(r) < 6 or np.ptp(r) < 1e-9:
        return None
    W, p = map(float, shapiro(r))
    skewness = np.mean((r - r.mean()) ** 3) / r.std() ** 3
    side = "" if abs(skewness) < 0.5 else "right" if skewness > 0 else "left"
    return Pattern("tails", p, 1 - W, side)


def _order(fit: Fit) -> Pattern | None:
    """The Durbin–Watson test, two-sided, from d's exact mean and variance on this design.

    d = eᵀAe/eᵀe, where A = DᵀD and D takes differences. Its moments need only the traces of MA
    and of (MA)², where M = I − QQᵀ.
    """
    e, n, df = inside(fit).numbers.e, fit.n, fit.df_resid
    d = float(np.sum(np.diff(e) ** 2) / (e @ e))
    DQ = np.diff(inside(fit).q(), axis=0)
    AQ = np.diff(DQ, axis=0, prepend=0, append=0)
    trace = 2 * n - 2 - np.sum(DQ**2)
    trace_of_square = 6 * n - 8 - 2 * np.sum(AQ**2) + np.sum((DQ.T @ DQ) ** 2)
    variance = 2 * (trace_of_square - trace**2 / df) / (df * (df + 2))
    if variance < 1e-12:
        return None
    mean = trace / df
    p = float(2 * ndtr(-abs(d - mean) / np.sqrt(variance)))
    words = f"{d:.2f}, {'under' if d < mean else 'over'} the {mean:.2f}"
    return Pattern("order", p, ((d - mean) / 2) ** 2, words)


def _counts(fit: GeneralizedFit) -> bool:
    """Whether the response is a count. A 0 or a 1 cannot vary more than its mean allows."""
    y = inside(fit).design.y[inside(fit).design.used]
    return inside(fit).family == "poisson" or bool(np.any((y > 0) & (y < 1)))


def _dispersion(fit: Fit) -> Pattern | None:
    """Pearson's chi-squared test of whether counts vary more than their distribution allows."""
    if not isinstance(fit, GeneralizedFit) or not (total := float((fit.pearson**2).sum())):
        return None
    ratio = total / fit.df_resid
    excess = max(0.0, ratio - 1) ** 2  # so that a ratio under 1.1 is slight
    return Pattern("dispersion", float(chdtrc(fit.df_resid, total)), excess, f"{ratio:.2f}")
