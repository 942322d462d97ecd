"""Which of an explorer's drags and clicks a grid of frames can answer. Each is tried to see."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from teachkit.explore.recording import Recorder
from teachkit.site.grid import Axis
from teachkit.site.takes import Take

MOST_DRAGS = 60
Handle = tuple[int, Any, str]  # the number of its panel, its id, and the ways that it can move


class Drag(NamedTuple):
    panel: int
    id: Any
    ways: str  # "x", "y" or "xy"
    axes: list[int]  # those that it moves


def drags(recorder: Recorder, axes: list[Axis], grid: np.ndarray) -> list[Drag]:
    """The handles that set controls of the grid, and go somewhere as those controls move."""
    found = []
    for handle, (start, _) in list(_moving(grid.flat).items())[:MOST_DRAGS]:
        panel, name, ways = handle
        along: dict[str, set[int]] = {way: set() for way in ways}  # the axes that each way moves
        for way, share in product(ways, (0.2, 0.8)):
            to = _in_units(start.panels[panel], name, {way: share})
            along[way] |= _moved_by(recorder, axes, {"type": "move", "id": name, **to})
        moved = set[int]().union(*along.values())
        part = [slice(None) if k in moved else axis.home for k, axis in enumerate(axes)]
        _, goes = _moving(grid[(*part, ...)].flat).get(handle, (None, ""))
        if working := "".join(way for way in goes if along[way]):
            found.append(Drag(panel, name, working, sorted(moved)))
    return found


def picks(recorder: Recorder, axes: list[Axis], grid: np.ndarray) -> list[Any]:
    """The handles that the grid has selected, if a click is one way to select them."""
    selected = [
        one for one in dict.fromkeys(take.selected for take in grid.flat) if one is not None
    ]
    clicks = [{"type": "pick", "id": name} for name in selected[-2:]]
    works = len(selected) > 1 and any(_moved_by(recorder, axes, click) for click in clicks)
    return selected if works else []


def _moved_by(recorder: Recorder, axes: list[Axis], event: dict[str, Any]) -> set[int]:
    recorder.come_back()
    if event["type"] == "move":
        recorder.act({"type": "pick", "id": event["id"]})
    before = recorder.values
    recorder.act(event)
    return {k for k, axis in enumerate(axes) if recorder.values[axis.name] != before[axis.name]}


def _moving(takes: Iterable[Take]) -> dict[Handle, tuple[Take, str]]:
    """Each draggable handle that does not keep still, a take that has it, and the ways it goes."""
    places: dict[Handle, list[list[float]]] = defaultdict(list)
    firsts: dict[Handle, Take] = {}
    for take in takes:
        for number, panel in enumerate(take.panels):
            for (name, ways), place in _grips(panel).items():
                places[number, name, ways].append(place)
                firsts.setdefault((number, name, ways), take)
    found = {}
    for handle, seen in places.items():
        spans = dict(zip("xy", np.ptp(seen, axis=0), strict=True))
        if ways := "".join(way for way in handle[2] if spans[way] > 1):
            found[handle] = firsts[handle], ways
    return found


def _grips(panel: dict[str, Any]) -> dict[tuple[Any, str], list[float]]:
    return {
        (name, group["drag"]): group["xy"][2 * i : 2 * i + 2]
        for group in panel["handles"]
        for i, name in enumerate(group["ids"] if group["drag"] else [])
    }


def _in_units(panel: dict[str, Any], name: Any, shares: dict[str, float]) -> dict[str, float]:
    """Where a handle would be, if it were moved to these shares of the way along the axes."""
    left, top, right, bottom = panel["box"]
    x, y = next(place for (other, _), place in _grips(panel).items() if other == name)
    now = {"x": (x - left) / (right - left), "y": (bottom - y) / (bottom - top)}
    return {
        way: float(np.interp(share, (0, 1), panel[f"{way}lim"]))
        for way, share in (now | shares).items()
    }
