"""The hill races as lesson 12 left them."""

from teachkit.data.tables import load
from teachkit.fits.linear import LinearFit, ols


def corrected_hills() -> LinearFit:
    """Time on distance and climb, with Knock Hill's misprint put right."""
    hills = load("hills")
    hills.loc["Knock Hill", "time"] = 18.65
    return ols("time ~ dist + climb", hills)
