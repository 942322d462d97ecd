"""The explorers: sliders and points to drag, over a picture that Python computes.

Each function returns an `Explorer`. End a cell with it to see it, and read its current `.data`
and `.fit` in the next. `bench` takes your own data, and `what_if` your own experiment. The others
each serve one lesson, and are in its folder under `teachkit.lessons`.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

_HOMES = {  # each is the function of that name, in the module of that name, in this folder
    "bench": "explore.workbench",
    "what_if": "explore.experiments",
    "florida": "lessons.lesson_00",
    "squares": "lessons.lesson_01",
    "hat_matrix": "lessons.lesson_02",
    "chase": "lessons.lesson_03",
    "resample": "lessons.lesson_03",
    "rescale": "lessons.lesson_04",
    "masking": "lessons.lesson_05",
    "leave_one_out": "lessons.lesson_06",
    "false_alarms": "lessons.lesson_07",
    "influence": "lessons.lesson_08",
    "anscombe": "lessons.lesson_09",
    "violations": "lessons.lesson_10",
    "lineup": "lessons.lesson_10",
    "cluster": "lessons.lesson_11",
    "trimming": "lessons.lesson_12",
    "logistic": "lessons.lesson_13",
    "coverage": "lessons.lesson_14",
    "stopping": "lessons.lesson_15",
    "projection": "lessons.lesson_16",
    "ellipses": "lessons.lesson_16",
    "box_cox": "lessons.lesson_17",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Callable[..., Any]:
    if name in __all__:
        return getattr(import_module(f"teachkit.{_HOMES[name]}.{name}"), name)
    raise AttributeError(f"There is no explorer {name!r}. Choose from: {', '.join(__all__)}.")


def __dir__() -> list[str]:
    return sorted(__all__)
