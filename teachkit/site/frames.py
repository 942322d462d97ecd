"""Record an explorer within a budget: its demonstrations, and a grid of its main controls."""

import math
from dataclasses import dataclass
from time import process_time
from typing import Any

import numpy as np

from teachkit.explore.explorer import Explorer
from teachkit.explore.recording import Recorder
from teachkit.site import gestures
from teachkit.site.grid import Axis, affordable, can_offer, thinned, whole_axis
from teachkit.site.reel import reel
from teachkit.site.takes import WIDTHS, Take, take, take_at, take_demonstration, take_grid

FOR_FRAMES = 0.88  # of the time; the rest is for packing them
FOR_DEMONSTRATIONS = 1 / 3  # of the frames
USUAL_TICKS = 60  # in which a demonstration moves
MOST_CELLS = 600  # a drag searches them all, between two refreshes of the screen

Shown = list[tuple[str, list[Take]]]  # each demonstration's name, and its take at each tick


@dataclass(frozen=True)
class Budget:
    """What one explorer may take: seconds of the processor's time, and bytes of its page."""

    seconds: float
    size: float


@dataclass(frozen=True)
class Recording:
    """Frame 0 is the explorer as it was shown. The grid's come next, the last axis turning fastest.

    In a reel, each frame's first piece says where the controls stand.
    """

    title: str
    axes: list[Axis]
    demonstrations: list[tuple[str, list[int]]]  # the name, and the frame to show at each tick
    rests: list[int]  # the frames between the steps of demonstrations
    drags: list[gestures.Drag]
    picks: list[Any]  # the handles that a click can select
    reels: dict[int, str]  # at each width
    has_more: bool  # controls or buttons that only the notebook offers

    @property
    def size(self) -> int:
        return sum(map(len, self.reels.values()))


def record(explorer: Explorer, budget: Budget) -> Recording:
    """The recording. Afterwards the controls are as they were."""
    deadline = process_time() + FOR_FRAMES * budget.seconds
    recorder = Recorder(explorer)
    opening = take(recorder)
    main = [name for name in recorder.main if can_offer(recorder.controls[name])]
    try:
        cost = _cost_of_a_take(recorder, main)
        frames = max(1, (deadline - process_time()) / cost)
        ticks = USUAL_TICKS * len(recorder.demonstrations)
        stride = math.ceil(ticks / (frames * FOR_DEMONSTRATIONS))
        shown = [
            (one.name, take_demonstration(recorder, number, stride))
            for number, one in enumerate(recorder.demonstrations)
        ]
        recorder.come_back()
        rests = [one.values for _, takes in shown for one in takes if one.rests]
        axes = [whole_axis(n, recorder.controls[n], [rest[n] for rest in rests]) for n in main]
        cells = min(max((deadline - process_time()) / cost, frames / 3), MOST_CELLS)
        axes = affordable(axes, cells)
        axes, grid = _that_work(axes, take_grid(recorder, axes))

        share = 1.0
        while True:
            recording = _packed(recorder, opening, shown, axes, grid, share)
            if recording.size <= budget.size or share * frames < 10 or share < 0.05:
                return recording
            share *= 0.9 * budget.size / recording.size
    finally:
        recorder.come_back()
        explorer.set()


def _cost_of_a_take(recorder: Recorder, main: list[str]) -> float:
    """Seconds, judged by a few along the diagonal of the grid."""
    axes = [whole_axis(name, recorder.controls[name]) for name in main]
    shares, start = (0.2, 0.5, 0.8), process_time()
    for share in shares:
        take_at(recorder, axes, tuple(round(share * (len(axis.values) - 1)) for axis in axes))
    return max(process_time() - start, 0.01) / len(shares)


def _that_work(axes: list[Axis], grid: np.ndarray) -> tuple[list[Axis], np.ndarray]:
    """Without any control that changes no picture, as when it needs another to be moved first."""
    numbers: dict[str, int] = {}
    looks = [numbers.setdefault("".join(one.pieces[-1]), len(numbers)) for one in grid.flat]
    works = [np.ptp(np.reshape(looks, grid.shape), axis=k).any() for k in range(len(axes))]
    part = [slice(None) if ok else axis.home for axis, ok in zip(axes, works, strict=True)]
    return [axis for axis, ok in zip(axes, works, strict=True) if ok], grid[(*part, ...)]


def _packed(
    recorder: Recorder,
    opening: Take,
    shown: Shown,
    axes: list[Axis],
    grid: np.ndarray,
    share: float,
) -> Recording:
    """A recording of about this share of the takes."""
    places = thinned(axes, share * grid.size)
    axes = [axis.only(some) for axis, some in zip(axes, places, strict=True)]
    for k, some in enumerate(places):
        grid = grid.take(some, axis=k)
    numbers = {one: k for k, one in enumerate([opening, *grid.flat])}
    demonstrations = []
    for name, takes in shown:
        kept = set(list(dict.fromkeys(takes))[:: math.ceil(1 / share)])
        ticks: list[int] = []
        for one in takes:
            wanted = one in kept or one.rests
            ticks.append(numbers.setdefault(one, len(numbers)) if wanted else ticks[-1])
        demonstrations.append((name, ticks))
    states = {one: one.state(axes) for one in numbers}
    return Recording(
        recorder.title,
        axes,
        demonstrations,
        [number for one, number in numbers.items() if one.rests],
        gestures.drags(recorder, axes, grid),
        gestures.picks(recorder, axes, grid),
        {w: reel([states[t], *t.pieces[k]] for t in numbers) for k, w in enumerate(WIDTHS)},
        len(axes) < len(opening.settings) or bool(recorder.buttons),
    )
