"""Run notebooks' code, each in a process of its own, and record the explorers that it shows.

No kernel is started and no output is drawn: the pages show the outputs that are stored.
"""

import json
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

from nbformat import NotebookNode

from teachkit.site.frames import Budget, Recording, record
from teachkit.site.outputs import explorer_title

Place = tuple[int, str]  # the number of a cell, and the title of an explorer that it shows
Recordings = dict[Place, list[Recording | str]]  # each is a recording, or why there is none

FRAMES = 560  # for all of a page's explorers; this keeps the course's export under two minutes
SIZE = 1_500_000  # bytes, for its frames and its stored outputs; this keeps a page under 2 MB
CELL_SECONDS = 600
MOST_PROCESSES = 6
LIBRARIES = ["anywidget", "formulaic", "IPython", "matplotlib.pyplot", "pandas", "scipy.stats"]


def recordings(notebooks: dict[Path, NotebookNode]) -> Iterator[Recordings]:
    """The recordings of each notebook, in order. Closing the iterator stops the work."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small
    context: Any = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    if sys.platform == "linux":
        context.set_forkserver_preload(LIBRARIES)  # so they are imported once for all
    stop = Event()
    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_PROCESSES)) as pool:
        try:
            yield from pool.map(lambda item: _of_notebook(*item, context, stop), notebooks.items())
        finally:
            stop.set()


def _of_notebook(path: Path, notebook: NotebookNode, context: Any, stop: Event) -> Recordings:
    """Something for each still picture of an explorer that the notebook has stored."""
    wanted = [
        (number, title)
        for number, cell in enumerate(notebook.cells)
        for title in map(explorer_title, cell.get("outputs", []))
        if title
    ]
    if not wanted or stop.is_set():
        return {}
    cells = enumerate(notebook.cells[: wanted[-1][0] + 1])
    sources = {number: cell.source for number, cell in cells if cell.cell_type == "code"}
    found: Recordings = {place: [] for place in wanted}
    faults: dict[int, str] = {}
    receiver, sender = context.Pipe(duplex=False)
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch, receiver:
        work = sources, _budgets(wanted, notebook), path.parent, scratch, sender
        process = context.Process(target=_run, args=work)
        process.start()
        sender.close()
        try:
            for number in sources:
                try:
                    shown, fault = _next_report(receiver, stop)
                except (EOFError, TimeoutError) as error:
                    ended = str(error) or "ended Python"
                    faults = {number: f"cell {number + 1} {ended}"} | faults
                    break
                for title, recording in shown:
                    found[number, title].append(recording)
                if fault:
                    faults[number] = f"cell {number + 1} raised {fault}"
        finally:
            process.kill()
            process.join()
    for place, made in found.items():
        earlier = [faults[number] for number in sorted(faults) if number <= place[0]]
        why = faults.get(place[0]) or next(iter(earlier), "its cell no longer shows it")
        made += [why] * (wanted.count(place) - len(made))
    return found


def _budgets(wanted: list[Place], notebook: NotebookNode) -> dict[Place, Budget]:
    """Each explorer's share of the page. One that is shown a second time gets half as much."""
    titles = [title for _, title in wanted]
    weights = [1 if titles.index(title) == k else 0.5 for k, title in enumerate(titles)]
    room = max(SIZE - len(json.dumps(notebook)), SIZE / 5)
    shares = {place: weight / sum(weights) for place, weight in zip(wanted, weights, strict=True)}
    return {place: Budget(FRAMES * share, room * share) for place, share in shares.items()}


def _next_report(receiver: Connection, stop: Event) -> Any:
    for _ in range(10 * CELL_SECONDS):
        if stop.is_set():
            break
        if receiver.poll(0.1):
            return receiver.recv()
    raise TimeoutError(f"ran for over {CELL_SECONDS} s")


def _run(
    sources: dict[int, str],
    budgets: dict[Place, Budget],
    folder: Path,
    scratch: str,
    sender: Connection,
) -> None:
    """In the new process: run each cell, and report what it showed and what it raised."""
    import matplotlib.pyplot as plt
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    from teachkit.explore.explorer import Explorer

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    os.chdir(folder)
    sys.path.insert(0, "")
    plt.switch_backend("agg")
    shown: list[tuple[str, Recording | str]] = []

    def display(thing: object, **_: object) -> tuple[dict[str, str], dict[str, str]]:
        if isinstance(thing, Explorer):
            title = repr(thing).partition("\n")[0].removeprefix("Explorer: ")
            if budget := budgets.get((number, title)):
                try:
                    shown.append((title, record(thing, budget)))
                except Exception as error:  # it is the notebook's code, and may raise anything
                    shown.append((title, f"moving its controls raised {_in_a_line(error)}"))
        return {}, {}

    settings = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=settings, ipython_dir=scratch)
    shell.display_formatter.format = display
    shell.enable_gui = lambda *_, **__: None  # %matplotlib asks for one
    for number in sources:
        result = shell.run_cell(sources[number], store_history=True)
        error = result.error_before_exec or result.error_in_exec
        sender.send((shown, error and _in_a_line(error)))
        shown.clear()
        plt.close("all")


def _in_a_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".partition("\n")[0][:200].rstrip(".: ")
