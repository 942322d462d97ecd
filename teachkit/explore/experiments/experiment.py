"""Running a reader's function: once for a fit, or many times for a share."""

import inspect
import traceback
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from teachkit.core.rounding import diagnose, solve
from teachkit.design.design import from_arrays
from teachkit.errors import TeachkitError, TeachkitWarning
from teachkit.fits import t_distribution
from teachkit.fits.fit import Fit, require_fit
from teachkit.fits.flags import ALPHA
from teachkit.fits.inside import inside
from teachkit.fits.linear import LinearFit


class Experiment:
    """A function that returns `x, y` or a fit. Whatever goes wrong in it is a TeachkitError."""

    def __init__(self, function: Callable[..., Any], fixed: dict[str, Any]) -> None:
        self.function, self.fixed = function, fixed
        self.random = "rng" in inspect.signature(function).parameters

    def fit(self, values: dict[str, Any], sample: int) -> Fit:
        """The fit to this sample. The same number always gives the same noise."""
        return _as_fit(self._call(values, sample))

    def fires(self, values: dict[str, Any], sample: int) -> bool:
        """Whether the outlier test flags any case of this sample."""
        result = self._call(values, sample)
        if (t_and_df := _on_bare_arrays(result)) is None:
            fit = inside(_as_fit(result))
            t_and_df = fit.numbers.external, fit.test_df
        t, df = t_and_df
        t = np.abs(t[~np.isnan(t)])
        return bool(len(t) and t.max() > t_distribution.cutoff(df, ALPHA, tests=len(t)))

    def _call(self, values: dict[str, Any], sample: int) -> Any:
        noise = {"rng": np.random.default_rng(sample)} if self.random else {}
        try:
            # The readout says what is undefined, so a warning on every move would be clutter.
            with (
                warnings.catch_warnings(action="ignore", category=TeachkitWarning),
                np.errstate(all="ignore"),
            ):
                return self.function(**values, **self.fixed, **noise)
        except (Exception, SystemExit) as error:
            raise TeachkitError(self._explain(error)) from None

    def _explain(self, error: BaseException) -> str:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        theirs = [frame for frame in frames if frame.filename == frames[0].filename]
        where = f"\nLine {theirs[-1].lineno}: {theirs[-1].line}" if theirs else ""
        return f"Your function raised {type(error).__name__}: {str(error)[:300]}{where}"


def _as_fit(result: Any) -> Fit:
    if isinstance(result, tuple | list) and len(result) == 2:
        return LinearFit(from_arrays(*result))
    try:
        return require_fit(result, "what_if")
    except TeachkitError:
        got = "nothing" if result is None else f"a {type(result).__name__}"
        raise TeachkitError(
            f"Your function returns {got}. End it with `return x, y`, or return a fit from "
            "tk.ols, tk.glm or tk.nls."
        ) from None


def _on_bare_arrays(result: Any) -> tuple[np.ndarray, int] | None:
    """t and its degrees of freedom, with no labels to slow them. None unless x and y are plain."""
    if not isinstance(result, tuple) or [type(part) for part in result] != [np.ndarray] * 2:
        return None
    x, y = result
    if y.shape != x.shape[:1] or x.ndim not in (1, 2) or {x.dtype.kind, y.dtype.kind} - set("if"):
        return None
    X, w = np.column_stack([np.ones(len(y)), x]), np.ones(len(y))
    if len(y) <= X.shape[1] + 1 or not np.isfinite(X.sum() + y.sum()):
        return None
    found = diagnose(solve(X, y, w, True), X, y, w, True)
    return found.external, len(y) - found.p - 1
