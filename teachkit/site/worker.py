"""In a process of its own: run a notebook's cells, and record the explorers that they show.

No kernel is started and no output is drawn, since the pages show the outputs that are stored.
"""

import gc
import os
import signal
import sys
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path
from time import process_time

from teachkit.explore.explorer import Explorer
from teachkit.site.frames import Budget, Recording, record

Place = tuple[int, int]  # the number of a cell, and which of the explorers that it shows
Recordings = dict[Place, Recording | str]  # each is a recording, or why there is none


@dataclass(frozen=True)
class Job:
    """A notebook's cells, and the explorers that are wanted from them."""

    sources: dict[int, str]  # by the number of the cell
    folder: Path
    weights: dict[Place, float]  # in the sharing of the budget
    budget: Budget
    expected: dict[Place, str]  # an explorer is passed over if its text is given, and differs


def run(job: Job, scratch: str, sender: Connection) -> None:
    """After each cell, send what it showed and what it raised."""
    import matplotlib.pyplot as plt
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    os.chdir(job.folder)
    sys.path.insert(0, "")
    sys.dont_write_bytecode = True  # among the user's files
    plt.switch_backend("agg")
    gc.freeze()  # or every full collection would look through the libraries
    studio = _Studio(job)
    settings = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=settings, ipython_dir=scratch)
    shell.display_formatter.format = studio.display
    shell.enable_gui = lambda *_, **__: None  # %matplotlib asks for one
    for number, source in job.sources.items():
        studio.place, studio.made = (number, 0), {}
        result = shell.run_cell(source, store_history=True)
        error = result.error_before_exec or result.error_in_exec
        sender.send((studio.made, error and _in_a_line(error)))
        plt.close("all")


class _Studio:
    """Records each explorer as it is displayed. What one leaves of the budget goes to the next."""

    def __init__(self, job: Job) -> None:
        self.job, self.left = job, job.budget
        self.place: Place = (0, 0)
        self.made: Recordings = {}

    def display(self, thing: object, **_: object) -> tuple[dict[str, str], dict[str, str]]:
        if isinstance(thing, Explorer):
            place, self.place = self.place, (self.place[0], self.place[1] + 1)
            if place in self.job.weights and self.job.expected.get(place) in (None, repr(thing)):
                try:
                    self.made[place] = self._record(thing, place)
                except Exception as error:  # it is the notebook's code, and may raise anything
                    self.made[place] = f"moving its controls raised {_in_a_line(error)}"
        return {}, {}

    def _record(self, explorer: Explorer, place: Place) -> Recording:
        weights, left, start = self.job.weights, self.left, process_time()
        share = weights[place] / sum(weight for later, weight in weights.items() if later >= place)
        recording = record(explorer, Budget(share * left.seconds, share * left.size))
        seconds = min(process_time() - start, 1.2 * share * left.seconds)  # a slow one starves none
        self.left = Budget(left.seconds - seconds, left.size - recording.size)
        # A menu may hold the notebook's own objects, which cannot be sent. A page needs only texts.
        axes = [replace(axis, values=axis.texts, landmarks=[]) for axis in recording.axes]
        return replace(recording, axes=axes)


def _in_a_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".partition("\n")[0][:200].rstrip(".: ")
