"""Work on a tall matrix a few thousand rows at a time, so that each piece stays in the cache.

This is for speed alone. Up to ROWS rows, `qr_by_blocks` is the ordinary QR factorization.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import dgeqrf, dorgqr

ROWS = 4096


def blocks(n: int, most: int = ROWS) -> list[slice]:
    """The rows 0 to n − 1, in runs of about equal length and no longer than `most`."""
    count = -(-n // most)
    return [slice(*ends) for ends in pairwise(n * k // (count or 1) for k in range(count + 1))]


def qr_by_blocks(
    rows_of: Callable[[slice], np.ndarray], n: int, p: int
) -> tuple[np.ndarray, np.ndarray]:
    """Q and R of an n × p matrix. Each block is factored, and then the stack of their Rs.

    `rows_of` makes a block when it is needed, and may have its result overwritten.
    """
    if n <= ROWS or not 0 < p <= ROWS // 16:
        return qr(rows_of(slice(n)), mode="economic", overwrite_a=True, check_finite=False)
    Q, pieces = np.empty((n, p), order="F"), blocks(n)
    small = np.empty((len(pieces), p, p))
    for k, rows in enumerate(pieces):  # these two routines are scipy's qr, without its copies
        packed, tau, *_ = dgeqrf(rows_of(rows), lwork=64 * p, overwrite_a=True)
        small[k] = packed[:p]
        Q[rows] = dorgqr(packed, tau, lwork=64 * p, overwrite_a=True)[0]
    stack = np.triu(small).reshape(-1, p)
    mixing, R = qr_by_blocks(stack.__getitem__, *stack.shape)
    for k, rows in enumerate(pieces):
        Q[rows] = (mixing[k * p : (k + 1) * p].T @ Q[rows].T).T  # in Q's own layout, by columns
    return Q, R
