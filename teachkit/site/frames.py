"""Record an explorer: its demonstrations, and a grid of its main controls, at two widths.

How many frames there are depends on a budget and never on a clock, so that any machine writes the
same pages.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from teachkit.explore.controls import in_words
from teachkit.explore.explorer import Explorer
from teachkit.explore.recording import Recorder
from teachkit.site.grid import Axis, axes_for, text_of
from teachkit.site.reel import Reel

WIDTHS = (358, 900)  # pixels: on a phone, and on a laptop
SIMULATED = 3  # a frame that needs a simulation takes about as long as this many others
FOR_DEMONSTRATIONS = 1 / 3  # of the frames
MOST_CELLS = 500
TRIALS = (0, 1 / 3, 2 / 3, 1)  # how far along its controls the frames are tried for size

Frame = dict[str, Any]


@dataclass(frozen=True)
class Budget:
    """What one explorer may take of the export's time, in frames, and of its page, in bytes."""

    frames: float
    size: float


@dataclass(frozen=True)
class Recording:
    """Frame 0 is the explorer as it was shown. The grid's come next, the last axis turning fastest.

    Beside what the renderer needs, a frame has `places` and `texts` for the axes, and `others`,
    which says where the other controls stand.
    """

    title: str
    axes: list[Axis]
    demonstrations: list[tuple[str, list[int]]]  # the name, and the frame to show at each tick
    drags: list[tuple[int, Any, str]]  # a panel, a handle in it, and the ways that it moves
    picks: list[Any]  # the handles that a click can select
    reels: dict[int, str]  # at each width
    has_more: bool  # controls that only the notebook offers


def record(explorer: Explorer, budget: Budget) -> Recording:
    """The recording. Afterwards the controls are as they were."""
    recorder = Recorder(explorer)
    shown, controls = recorder.values, recorder.controls
    visible = [name for name, control in controls.items() if control.layout.display != "none"]
    main = [name for name in recorder.main if name in visible]
    opening = _take(recorder, main, [])
    try:
        frames = _affordable(recorder, main, budget)
        recorder.set(**{name: shown[name] for name in main})
        for_demonstrations = frames * FOR_DEMONSTRATIONS * bool(recorder.demonstrations)
        cells = min(round(frames - for_demonstrations), MOST_CELLS)
        axes = axes_for([controls[name] for name in main], cells)
        for frame in opening:
            frame["places"] = [axis.place_of(shown[n]) for n, axis in zip(main, axes, strict=True)]
        takes = [opening]
        for values in product(*(axis.values for axis in axes)):
            recorder.set(**dict(zip(main, values, strict=True)))
            takes.append(_take(recorder, main, axes))
        grid = [take[-1] for take in takes[1:]]

        demonstrations = []
        for number, one in enumerate(recorder.demonstrations):
            each = min(frames - len(grid), 2 * for_demonstrations) / len(recorder.demonstrations)
            wanted = _worth_drawing(recorder, number, round(each))
            ticks: list[int] = []
            for tick, _ in enumerate(recorder.play(number)):
                if tick in wanted:
                    takes.append(_take(recorder, main, axes))
                ticks.append(len(takes) - 1)
            demonstrations.append((one.name, ticks or [0]))
    finally:
        recorder.restart()
        recorder.set(**{name: v for name, v in shown.items() if recorder.values[name] != v})
        explorer.set()
    selected = list(dict.fromkeys(frame["selected"] for frame in grid))
    picks = [handle for handle in selected if handle is not None] if len(selected) > 1 else []
    has_more = len(main) < len(visible)
    title = opening[0]["title"]
    return Recording(title, axes, demonstrations, _drags(grid), picks, _reels(takes), has_more)


def _take(recorder: Recorder, main: list[str], axes: list[Axis]) -> list[Frame]:
    """The frame at each width, with where the controls stand."""
    frames, values = [recorder.frame(width) for width in WIDTHS], recorder.values
    others = [c for name, c in recorder.controls.items() if name not in main]
    state = {
        "places": [axis.place_of(values[name]) for name, axis in zip(main, axes, strict=False)],
        "texts": [text_of(recorder.controls[name], values[name]) for name in main],
        "others": ", ".join(in_words(c) for c in others if c.layout.display != "none"),
    }
    return [frame | state for frame in frames]


def _reels(takes: list[list[Frame]]) -> dict[int, str]:
    reels = {width: Reel() for width in WIDTHS}
    for take in takes:
        for reel, frame in zip(reels.values(), take, strict=True):
            reel.add(frame)
    return {width: reel.packed() for width, reel in reels.items()}


def _affordable(recorder: Recorder, main: list[str], budget: Budget) -> float:
    """How many frames the budget allows, judged by the size of a few."""
    axes, trials = axes_for([recorder.controls[name] for name in main], MOST_CELLS), []
    for share in TRIALS:
        values = [axis.values[round(share * (len(axis.values) - 1))] for axis in axes]
        recorder.set(**dict(zip(main, values, strict=True)))
        trials.append(_take(recorder, main, axes))
    first, whole = (sum(map(len, _reels(takes).values())) for takes in (trials[:1], trials))
    each = max(1, (whole - first) / (len(trials) - 1))
    return min(budget.frames / (SIMULATED if recorder.simulates else 1), budget.size / each)


def _worth_drawing(recorder: Recorder, number: int, count: int) -> set[int]:
    """About so many ticks of a demonstration: the first, the end of each step, and some between."""
    ticks = [(busy, recorder.values) for busy in recorder.play(number)]
    busy = [k for k, (acted, _) in enumerate(ticks) if acted]
    moving = [k for k in busy if ticks[k][1] != ticks[k - 1][1]] or busy
    stride = max(1, math.ceil(len(moving) / max(count, 1)))
    return {0, *moving[::stride], *(set(busy) - {k - 1 for k in busy})}


def _drags(grid: list[Frame]) -> list[tuple[int, Any, str]]:
    """The handles that go anywhere on the grid, in the directions that they can be dragged."""
    places: dict[tuple[int, Any, str], list[Any]] = defaultdict(list)
    for frame in grid:
        for number, panel in enumerate(frame["panels"]):
            for group in panel["handles"]:
                xy = group["xy"]
                pairs = zip(group["ids"], zip(xy[::2], xy[1::2], strict=True), strict=True)
                for handle, place in dict(pairs).items() if group["drag"] else []:
                    places[number, handle, group["drag"]].append(place)
    found = []
    for (number, handle, ways), seen in places.items():
        spans = dict(zip("xy", np.ptp(seen, axis=0), strict=True))
        if moves := "".join(way for way in ways if spans[way] > 1):
            found.append((number, handle, moves))
    return found
