"""Checks on the model as a whole: its shape, its spread and its tails."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, fdtrc

from teachkit.errors import TeachkitError
from teachkit.fits.fit import Fit
from teachkit.fits.generalized import GeneralizedFit
from teachkit.fits.inside import inside
from teachkit.fits.linear import LinearFit

STRICT = 0.01  # the level of each check, as there are several
HINT = 0.1  # a pattern with a p-value between the two is only mentioned
SLIGHT = 0.01  # a pattern that explains a smaller share than this is not worth a warning
FEWEST_DF = 5  # with fewer residual degrees of freedom, the model is not checked
MOST_SQUARES = 10  # columns that are tried for a curve


@dataclass(frozen=True)
class Pattern:
    """Something in the residuals that the model says should not be there."""

    kind: str  # "curve", "spread", "tails" or "dispersion"
    p: float
    detail: str = ""
    lasting: bool = True  # it is still there without the most influential case

    @property
    def clear(self) -> bool:
        return self.p < STRICT and self.lasting


def check(fit: Fit) -> list[Pattern] | None:
    """The patterns in a least-squares fit's residuals. None if there is too little to judge by."""
    if fit.df_resid < FEWEST_DF or inside(fit).numbers.s == 0:
        return None
    if found := _trends(fit):  # a trend that one case makes is not the model's fault
        strongest = int(np.nanargmax(fit.cooks_d.to_numpy().round(9)))
        with suppress(TeachkitError):
            rest = inside(fit).without_rows([strongest])
            lasting = [pattern.kind for pattern in _trends(rest) if pattern.clear]
            found = [replace(pattern, lasting=pattern.kind in lasting) for pattern in found]
    if any(pattern.clear for pattern in found):  # a trend can make the errors look far from normal
        return [pattern for pattern in found if pattern.clear]
    return found + _tails(fit)


def _trends(fit: Fit) -> list[Pattern]:
    if inside(fit).numbers.s == 0:
        return []
    return (_curve(fit) if isinstance(fit, LinearFit) else []) + _spread(fit)


def _curve(fit: LinearFit) -> list[Pattern]:
    """The F test for adding the square of a column, or of the fitted values (Tukey's test)."""
    X, y, w = inside(fit).design.arrays()
    kept, intercept = inside(fit).solution.factor.kept, inside(fit).design.intercept
    columns = {
        inside(fit).design.names[j]: X[:, j] for j in kept if len(np.unique(X[:2000, j])) > 2
    }
    columns = dict(list(columns.items())[:MOST_SQUARES])
    if len(kept) - intercept > 1:
        columns["the fitted values"] = y - inside(fit).numbers.e / np.sqrt(w)
    shares, Q = {}, inside(fit).q()
    for name, values in columns.items():
        square = (
            np.sqrt(w) * ((values - values.mean() * intercept) / (np.abs(values).max() or 1)) ** 2
        )
        new = square - Q @ (Q.T @ square)  # the part that the model does not have already
        if new @ new > 1e-16 * (square @ square):
            shares[name] = round(
                float((new @ inside(fit).numbers.e) ** 2 / (new @ new) / inside(fit).solution.rss),
                12,
            )
    if not shares:
        return []
    name, df = max(shares, key=lambda name: shares[name]), fit.df_resid - 1
    share = shares[name]
    p = len(shares) * float(fdtrc(1, df, df * share / (1 - share))) if share < 1 else 0.0
    return [Pattern("curve", p, name)] if p < HINT and share > SLIGHT else []


def _spread(fit: Fit) -> list[Pattern]:
    """The studentized Breusch–Pagan test, of the squared residuals on the fitted values."""
    tested = ~np.isnan(inside(fit).numbers.internal)
    squares = inside(fit).numbers.e[tested] ** 2 / inside(fit).numbers.s ** 2
    fitted = fit.fitted.to_numpy()[inside(fit).design.used][tested]
    if np.ptp(fitted) <= 1e-10 * np.abs(fitted).max() or np.ptp(squares) < 1e-9:
        return []
    correlation = float(np.corrcoef(squares, fitted / np.abs(fitted).max())[0, 1])
    p = float(chdtrc(1, len(squares) * correlation**2))
    found = p < HINT and correlation**2 > SLIGHT
    return [Pattern("spread", p, "grows" if correlation > 0 else "shrinks")] if found else []


def _tails(fit: Fit) -> list[Pattern]:
    """The Shapiro–Wilk test on t, or on an even sample of it past the test's limit of 5,000."""
    from scipy.stats import shapiro

    t = inside(fit).numbers.external
    t = t[np.isfinite(t)]
    t = t[:: 1 + len(t) // 5001]
    if len(t) < 6 or np.ptp(t) < 1e-9:
        return []
    W, p = map(float, shapiro(t))
    skewness = np.mean((t - t.mean()) ** 3) / t.std() ** 3
    side = "" if abs(skewness) < 0.5 else "right" if skewness > 0 else "left"
    return [Pattern("tails", p, side)] if p < HINT and 1 - W > SLIGHT else []


def dispersion(fit: GeneralizedFit) -> list[Pattern]:
    """Pearson's test of whether counts vary more than the Poisson law allows."""
    total = float((fit.pearson**2).sum())
    p = float(chdtrc(fit.df_resid, total))
    return [Pattern("dispersion", p)] if p < STRICT and total > 1.1 * fit.df_resid else []
