"""Least squares and its diagnostics, on bare arrays: the formula sheet, as code.

There are n cases and p coefficients. Write the design as X = QR, where Q has orthonormal columns
and R is triangular. Everything follows from Q and R, and (XᵀX)⁻¹ is never formed.

>>> import numpy as np
>>> from teachkit.core.least_squares import ols
>>> X = np.column_stack([np.ones(5), [1, 2, 3, 4, 5]])
>>> b, found = ols(X, np.array([2, 4, 5, 4, 5]))
>>> b.round(2), found.h.round(2)
(array([2.2, 0.6]), array([0.6, 0.3, 0.2, 0.3, 0.6]))
>>> found.internal.round(2)
array([-1.41,  0.8 ,  1.25, -0.8 , -0.35])
>>> found.external.round(2)
array([-2.  ,  0.74,  1.47, -0.74, -0.29])

`tk.ols` calls these same functions, through the defences in `rounding.py`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]

quietly = np.errstate(divide="ignore", invalid="ignore", over="ignore")  # 0/0 is simply NaN


def ols(X: Matrix, y: Vector) -> tuple[Vector, "Diagnostics"]:
    """The coefficients and the diagnostics. For an intercept, give X a column of ones."""
    n, p = X.shape
    if n <= p or np.linalg.matrix_rank(X) < p:
        raise ValueError("X needs more rows than columns, and no column that the others make up.")
    Q, R = np.linalg.qr(X)
    b, e = fit(Q, R, y)
    h, rss = leverage(Q), float(e @ e)
    return b, Diagnostics(e, h, 1 - h, scale(rss, n - p), deleted_scale(e, 1 - h, rss, n - p), p)


def fit(Q: Matrix, R: Matrix, y: Vector) -> tuple[Vector, Vector]:
    """The coefficients b, which solve Rb = Qᵀy, and the residuals e = y − QQᵀy."""
    projection = Q.T @ y
    b = solve_triangular(R, projection, check_finite=False) if len(R) else projection
    return b, y - Q @ projection


def hat_matrix(Q: Matrix) -> Matrix:
    """H = X(XᵀX)⁻¹Xᵀ = QQᵀ, which turns y into ŷ."""
    return Q @ Q.T


def leverage(Q: Matrix) -> Vector:
    """h, the diagonal of H: the sum of squares of each row of Q."""
    return np.einsum("ij,ij->i", Q, Q)


def scale(rss: float, df: int) -> float:
    """s = √(RSS/(n − p)), the estimate of σ. df is n − p."""
    return float(np.sqrt(rss / df)) if df > 0 else np.nan


@quietly
def deleted_scale(e: Vector, one_minus_h: Vector, rss: float | Vector, df: int) -> Vector:
    """s₍ᵢ₎ with no refit: leaving out case i takes e²/(1 − h) off the RSS, and 1 off n − p."""
    if df == 1:
        return np.full(e.shape, np.nan)
    return np.sqrt((rss - e**2 / one_minus_h) / (df - 1))


@dataclass(frozen=True)
class Diagnostics:
    """The ingredients that a fit supplies once, and the diagnostics that follow from them.

    The last axis of each array runs over the cases, so the same lines serve one sample and a
    matrix of thousands.
    """

    e: Vector  # residuals, times √w in a weighted fit
    h: Vector
    one_minus_h: Vector  # kept apart from h, as it can be too small to get by subtraction
    s: float | Vector
    s_deleted: Vector  # s₍ᵢ₎, the estimate of σ from the fit without case i
    p: int

    @property
    @quietly
    def scaled(self) -> Vector:
        """e/s: the residual without its units."""
        return self.e / self.s

    @property
    @quietly
    def internal(self) -> Vector:
        """r: the residual over its own standard error."""
        return self.e / (self.s * np.sqrt(self.one_minus_h))

    @property
    @quietly
    def external(self) -> Vector:
        """t: the same, with σ estimated from the other cases."""
        return self.e / (self.s_deleted * np.sqrt(self.one_minus_h))

    @property
    def deleted(self) -> Vector:
        """d: how far the case lies from the fit to the other cases."""
        return self.e / self.one_minus_h

    @property
    def cooks_d(self) -> Vector:
        """D: how far all the fitted values move when the case is left out."""
        return cooks_distance(self.internal, self.h, self.one_minus_h, self.p)

    @property
    @quietly
    def dffits(self) -> Vector:
        """How far the case's own fitted value moves, in standard errors."""
        return self.external * np.sqrt(self.h / self.one_minus_h)

    @property
    @quietly
    def covratio(self) -> Vector:
        """The determinant of the coefficients' covariance without the case, over that with it."""
        return (self.s_deleted / self.s) ** (2 * self.p) / self.one_minus_h


def cooks_distance(r: Vector, h: Vector, one_minus_h: Vector, p: int) -> Vector:
    """D = r²h/(p(1 − h))."""
    return r**2 * h / (p * one_minus_h)


@quietly
def external_from_internal(r: Vector, df: int) -> Vector:
    """t = r√((n − p − 1)/(n − p − r²)), where df is n − p."""
    return r * np.sqrt((df - 1) / (df - np.square(r)))


def internal_from_external(t: Vector, df: int) -> Vector:
    """The same map, run backwards: r = t√((n − p)/(n − p − 1 + t²))."""
    return t * np.sqrt(df / (df - 1 + t**2))
