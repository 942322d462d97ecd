"""Close a cell's explorers when the cell is run again. ipywidgets would keep them for ever."""

from dataclasses import dataclass, field
from typing import Any

from IPython import get_ipython
from ipywidgets import Widget

MOST_RUNS = 20  # whose explorers stay live, where the front end does not say which cell it runs


@dataclass
class Run:
    """One request to the kernel that made explorers."""

    cell: str | None
    code: str | None
    widgets: list[Widget] = field(default_factory=list)


_runs: dict[str, Run] = {}  # by the id of the request, oldest first


def close_on_rerun(widget: Widget) -> None:
    """Close the widget when the cell that is now running is run again, or has been deleted."""
    if not (request := _request()):
        return
    run = Run(request["metadata"].get("cellId") or None, request["content"].get("code"))
    _runs.setdefault(request["header"]["msg_id"], run).widgets.append(widget)
    _limit_unnamed_runs()
    events = get_ipython().events
    if _before_cell not in events.callbacks["pre_run_cell"]:
        events.register("pre_run_cell", _before_cell)


def _request() -> dict[str, Any]:
    """The message that the kernel is now acting on; nothing, outside a notebook."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel.get_parent() if kernel else {}


def _before_cell(_info: object) -> None:
    about = _request().get("metadata", {})
    gone = {about.get("cellId"), *about.get("deletedCells", [])} - {None}
    for key in [key for key, run in _runs.items() if run.cell in gone]:
        _end(key)


def _limit_unnamed_runs() -> None:
    """A run whose code has been run since has most likely left the screen, so it goes first."""
    unnamed = {key: run.code for key, run in _runs.items() if run.cell is None}
    if len(unnamed) > MOST_RUNS:
        latest = {code: key for key, code in unnamed.items()}
        repeated = [key for key, code in unnamed.items() if latest[code] != key]
        _end([*repeated, *unnamed][0])


def _end(key: str) -> None:
    for widget in _runs.pop(key).widgets:
        _close(widget)


def _close(widget: Widget) -> None:
    """A widget's children, layout and style are widgets too, and do not close with it."""
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in filter(None, [*getattr(widget, "children", []), *parts]):
        _close(part)
    widget.close()
