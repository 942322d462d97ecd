"""Work on a tall matrix a few thousand rows at a time, so that each piece stays in the cache.

This is for speed alone. Up to ROWS rows, `qr_by_blocks` is the ordinary QR factorization.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import qr

ROWS = 4096


def blocks(n: int) -> list[slice]:
    """The rows 0 to n − 1, in runs of about equal length and no longer than ROWS."""
    count = -(-n // ROWS)
    return [slice(*ends) for ends in pairwise(n * k // (count or 1) for k in range(count + 1))]


def qr_by_blocks(A: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Q and R of A = QR, overwriting A. Each block is factored, and then the stack of their Rs."""
    (n, p), small = A.shape, []
    if n <= ROWS or p > ROWS // 16:
        return qr(A, mode="economic", overwrite_a=True, check_finite=False)
    for rows in blocks(n):
        A[rows], R = qr(A[rows], mode="economic", check_finite=False)
        small.append(R)
    mixing, R = qr_by_blocks(np.vstack(small))
    for k, rows in enumerate(blocks(n)):
        A[rows] = (mixing[k * p : (k + 1) * p].T @ A[rows].T).T  # in A's own layout, by columns
    return A, R
