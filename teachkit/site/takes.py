"""Move an explorer through its demonstrations and over a grid, and take its frames."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from teachkit.explore.controls import in_words
from teachkit.explore.recording import Recorder
from teachkit.site.grid import Axis, text_of
from teachkit.site.reel import line, pieces_of

WIDTHS = (358, 900)  # pixels: on a phone, and on a laptop


@dataclass(eq=False)
class Take:
    """The explorer at one moment."""

    pieces: list[list[str]]  # of the frame at each width
    panels: list[dict[str, Any]]  # at the last width
    selected: Any
    values: dict[str, Any]  # of the controls
    texts: dict[str, str]
    settings: dict[str, str]  # in words, of the controls that are on show
    rests: bool = False  # whether a demonstration rests here, between its steps

    def state(self, axes: list[Axis]) -> str:
        """Where a page's controls stand, and in words where the others do."""
        names = [axis.name for axis in axes]
        others = [words for name, words in self.settings.items() if name not in names]
        places = [axis.place_of(self.values[axis.name]) for axis in axes]
        texts = [self.texts[name] for name in names]
        return line({"places": places, "texts": texts, "others": ", ".join(others)})


def take(recorder: Recorder) -> Take:
    frames, controls = [recorder.frame(width) for width in WIDTHS], recorder.controls
    return Take(
        [pieces_of(frame) for frame in frames],
        frames[-1]["panels"],
        frames[-1]["selected"],
        recorder.values,
        {name: text_of(control) for name, control in controls.items()},
        {name: in_words(one) for name, one in controls.items() if one.layout.display != "none"},
    )


def take_at(recorder: Recorder, axes: list[Axis], places: tuple[int, ...]) -> Take:
    """It starts afresh, since an explorer may remember where its controls have been."""
    recorder.come_back()
    wanted = {axis.name: axis.values[k] for axis, k in zip(axes, places, strict=True)}
    recorder.set(**{name: wanted[name] for name in recorder.controls if name in wanted})
    return take(recorder)


def take_grid(recorder: Recorder, axes: list[Axis]) -> np.ndarray:
    """An array of takes, with a dimension for each axis."""
    grid = np.empty([len(axis.values) for axis in axes], dtype=object)
    for places in np.ndindex(grid.shape):
        grid[places] = take_at(recorder, axes, places)
    return grid


def take_demonstration(recorder: Recorder, number: int, stride: int) -> list[Take]:
    """What to show at each tick. A take is made at every rest, and every `stride` ticks between."""
    takes: list[Take] = []
    unseen = 0  # ticks of action since the last take
    for events in recorder.play(number):
        unseen += bool(events)
        only_sets = all(event["type"] == "set" for event in events)
        due = unseen >= stride or not events
        if takes and not (unseen and due):
            takes.append(takes[-1])
        elif takes and events and only_sets and recorder.values == takes[-1].values:
            takes.append(takes[-1])  # a slider that is still between two steps
        else:
            takes.append(take(recorder))
            unseen = 0
        takes[-1].rests |= not events
    if unseen or not takes:
        takes.append(take(recorder))
    takes[-1].rests = True
    return takes
