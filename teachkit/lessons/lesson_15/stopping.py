"""Lesson 15: the what-if bench on the cars, to practise on before one's own data."""

from teachkit.data.tables import load
from teachkit.explore.demonstration import Demonstration, drag_to, pause, press
from teachkit.explore.explorer import Explorer
from teachkit.explore.workbench.bench import bench_on

SUSPECT = 48  # the row of case 49


def stopping() -> Explorer:
    """The bench on the fit `dist ~ speed`, with lesson 15's demonstrations."""
    return bench_on(
        "dist ~ speed",
        load("cars"),
        Demonstration("Leave it out", pause(), press("Leave out")),
        Demonstration("Correct it", drag_to(SUSPECT, y=70, seconds=3)),
    )
