"""One coefficient of a multiple regression, seen as a straight line."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from teachkit.errors import unknown
from teachkit.fits.fit import Fit
from teachkit.fits.inside import inside
from teachkit.fits.linear import require_linear
from teachkit.methods.patterns import left_over
from teachkit.plot import cases
from teachkit.plot.data import DATA
from teachkit.plot.figure import finish, key, start
from teachkit.plot.many_cases import draw_thinned
from teachkit.plot.style import INK, rule


def added_variable(
    fit: Fit,
    term: str,
    *,
    label: Any = None,
    ax: Axes | None = None,
    title: str | None = None,
    alt: str | None = None,
) -> Axes:
    """The response against one term, each with what the other terms explain taken out.

    `term` is a name in `fit.coef`. The line's slope is that coefficient, and the gaps from the
    line are the fit's own residuals. In a weighted fit it is the weighted line. Flagged cases are
    labelled.
    """
    fit = require_linear(fit, "plot.added_variable")
    design, estimated = inside(fit).design, list(fit.coef.dropna().index)
    if not isinstance(term, str) or term not in estimated:
        raise unknown("estimated coefficient", term, estimated)
    x, y = map(design.spread, left_over(fit, design.names.index(term)))
    rows, slope = cases.chosen(design.index, label, inside(fit).standing_out()), fit.coef[term]
    steepness = cases.number(slope, cases.extent(y) / (cases.extent(x) or 1))
    x_name, y_name = (f"{name}, given the other terms" for name in (term, design.response))

    ax = start(ax, 640)
    rule(ax, 0, rank=0)
    ends = np.array([np.nanmin(x), np.nanmax(x)])
    (line,) = ax.plot(ends, slope * ends, color=INK, linewidth=2, zorder=2.5, gid="fit")
    key(ax, f"slope {steepness}" + ", weighted" * (design.weights is not None), line)
    text = f"Added-variable plot of {design.response} against {term} for {fit.n:,} cases."
    text += f" The slope is {steepness}." + cases.summary(y, design.index, rows, design.used)
    text += draw_thinned(ax, fit, x, y, DATA, rows)
    return finish(ax, x_name, y_name, title, text, alt)
