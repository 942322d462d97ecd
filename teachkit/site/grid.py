"""Which values of an explorer's main controls are recorded, when not all of them can be."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from teachkit.explore.controls import Control, decimals, nearest
from teachkit.words.numbers import fixed

LONGEST_MENU = 25  # a longer one is thinned, as a slider is


@dataclass(frozen=True)
class Axis:
    """A control as a page offers it: some of its values, and how each is written."""

    label: str
    kind: Literal["slider", "menu", "switch"]
    values: list[Any]
    texts: list[str]

    def place_of(self, value: Any) -> int:
        """Where the control stands when it has this value, or the nearest to it."""
        if self.kind == "slider":
            return min(range(len(self.values)), key=lambda k: abs(self.values[k] - value))
        return self.values.index(value) if value in self.values else 0


def text_of(control: Control, value: Any) -> str:
    if hasattr(control, "step"):
        return fixed(value, decimals(control.step))
    return next((text for text, offered in _options(control) if offered == value), str(value))


def axes_for(controls: list[Control], cells: int) -> list[Axis]:
    """An axis for each control, with about this many combinations in all, or fewer.

    Menus and switches keep every value. Sliders share what is left, the finer getting more.
    """
    whole = [_values(control) for control in controls]
    counts = [
        min(len(values), 3 if hasattr(control, "step") else LONGEST_MENU)
        for control, values in zip(controls, whole, strict=True)
    ]
    while growing := [
        k
        for k, count in enumerate(counts)
        if count < len(whole[k]) and math.prod(counts) // count * (count + 1) <= cells
    ]:
        counts[min(growing, key=lambda k: counts[k] / len(whole[k]) ** 0.5)] += 1
    return [_axis(*each) for each in zip(controls, whole, counts, strict=True)]


def _axis(control: Control, values: list[Any], count: int) -> Axis:
    """Evenly spread values, among which are the two ends and the one that it now has."""
    last, now = len(values) - 1, nearest(control, control.value)
    here = values.index(now) if now in values else 0
    gaps = max(count - 1, 1)
    below = min(max(round(gaps * here / max(last, 1)), here > 0), gaps - (here < last))
    places = {here} | {round(here * k / below) for k in range(below)}
    places |= {round(last - (last - here) * k / (gaps - below)) for k in range(gaps - below)}
    chosen = [values[k] for k in sorted(places)]
    texts = [text_of(control, value) for value in chosen]
    if hasattr(control, "step"):
        return Axis(control.description, "slider", chosen, texts)
    kind: Any = "menu" if hasattr(control, "options") else "switch"
    return Axis(control.description, kind, chosen, texts)


def _values(control: Control) -> list[Any]:
    if not hasattr(control, "step"):
        return [value for _, value in _options(control)]
    steps = round((control.max - control.min) / control.step)
    stride = max(1, steps // 2000)  # far more than are ever recorded
    every = [control.min + k * control.step for k in range(0, steps, stride)]
    return sorted({nearest(control, value) for value in [*every, control.max, control.value]})


def _options(control: Control) -> list[tuple[str, Any]]:
    options = getattr(control, "options", [("off", False), ("on", True)])
    return [option if isinstance(option, tuple) else (str(option), option) for option in options]
