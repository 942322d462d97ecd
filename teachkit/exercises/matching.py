"""Deciding what a student's numbers are a rounding of."""

from typing import Any

import numpy as np

CLOSE = 0.005  # relative; allows for hand calculation from rounded figures
COARSEST = 0.05  # rounding may cost this share of the answer's size, and no more
NEAR = 0.05  # relative; a wrong answer within this is told that it is near


def last_place(given: np.ndarray) -> float:
    """Half a unit in the last decimal place that the answer shows; 0 if it is not rounded."""
    finite = given[np.isfinite(given)]
    noise = 1e-14 * np.abs(finite)
    for decimals in range(12):
        if (np.abs(finite.round(decimals) - finite) <= noise).all():
            return 0.5 * 10.0**-decimals
    return 0


def excess(given: np.ndarray, target: Any, close: float = CLOSE) -> float:
    """The worst gap between answer and target, as a multiple of what is allowed: 1 is the limit."""
    goal = np.asarray(target, dtype=float)
    if goal.shape != given.shape:
        return np.inf
    size = np.abs(goal[np.isfinite(goal)]).max(initial=0)
    rounding = min(last_place(given), COARSEST * size) + 1e-9 * (size or 1)
    same = (given == goal) | (np.isnan(given) & np.isnan(goal))
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.abs(given - goal) / np.maximum(close * np.abs(goal), rounding)
    worst = float(np.where(same, 0, gaps).max(initial=0))
    return np.inf if np.isnan(worst) else worst


def candidates(answers: list[np.ndarray], targets: list[list[Any]]) -> list[int]:
    """Which targets the answers stand for: all that they are a rounding of, or else the nearest
    that they are close to. Each target has one value for each answer."""

    def worst(target: list[Any], close: float) -> float:
        return max(excess(a, value, close) for a, value in zip(answers, target, strict=True))

    if rounded := [k for k, target in enumerate(targets) if worst(target, 0) <= 1]:
        return rounded
    gaps = [worst(target, CLOSE) for target in targets]
    return [int(np.argmin(gaps))] if min(gaps) <= 1 else []
