"""Lesson 00: the what-if bench, on Florida's counties."""

from teachkit.data.tables import load
from teachkit.explore.demonstration import Demonstration, drag_to, pause, pick, press
from teachkit.explore.explorer import Explorer
from teachkit.explore.workbench.bench import bench_on


def florida() -> Explorer:
    """The bench on the fit `buchanan ~ bush`, with lesson 00's demonstrations."""
    votes = load("florida")
    palm_beach, dade = map(votes.index.get_loc, ["PALM.BEACH", "DADE"])
    return bench_on(
        "buchanan ~ bush",
        votes,
        Demonstration("Bring it down", drag_to(palm_beach, y=600, seconds=3)),
        Demonstration("Move it right", drag_to(palm_beach, x=votes["bush"]["DADE"], seconds=3)),
        Demonstration(
            "Leave it out", pick(dade), pause(), pick(palm_beach), press("Leave out"), pick(dade)
        ),
    )
