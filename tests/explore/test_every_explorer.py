"""What holds for all the explorers, checked without a browser."""

import itertools
import json
import re

import pytest

import teachkit as tk
from teachkit.explore.explorer import Explorer

each = pytest.mark.parametrize("name", [name for name in tk.explore.__all__ if name != "what_if"])


def ends(control):
    if hasattr(control, "step"):
        return [control.min, control.max]
    options = [o[1] if isinstance(o, tuple) else o for o in getattr(control, "options", [0, 1])]
    return [options[0], options[-1]] if hasattr(control, "options") else [False, True]


def assert_sound(explorer):
    def refuse(constant):
        raise AssertionError(f"{constant} in the frame of {explorer!r}")

    frame = json.loads(explorer._canvas.frame, parse_constant=refuse)
    assert frame["readout"][0]
    assert not re.search(r"\b(nan|inf)\b|[-−]0\.0+\b(?!\.)", " ".join(frame["readout"]))


@each
def test_every_corner_of_the_controls_draws(name):
    explorer = getattr(tk.explore, name)()
    names = ["residual", "x", "y"] if "preset" in explorer._controls else list(explorer._controls)
    for corner in itertools.product([0, 1], repeat=len(names)):
        with explorer._one_redraw():
            for control, end in zip(names, corner, strict=True):  # a menu may depend on another
                explorer._change({control: ends(explorer._controls[control])[end]})
        assert_sound(explorer)


@each
def test_a_handle_can_go_to_every_corner_of_its_panel(name):
    explorer = getattr(tk.explore, name)()
    for panel in explorer._scene.panels:
        for handle in [grips.ids[-1] for grips in panel.grips if grips.drag]:
            for x, y in itertools.product(panel.xlim, panel.ylim):
                move = {"type": "move", "id": handle, "x": x, "y": y}
                explorer._receive([{"type": "pick", "id": handle}, move])
                assert_sound(explorer)


@each
def test_it_has_a_still_picture_and_a_stable_text_and_shares_no_state(name):
    first, second = (getattr(tk.explore, name)() for _ in range(2))
    assert isinstance(first, Explorer)
    bundle, metadata = first._repr_mimebundle_()
    assert bundle["image/png"].startswith(b"\x89PNG") and metadata["image/png"]["alt"]
    slider = next(n for n, control in first._controls.items() if hasattr(control, "step"))
    low, high = ends(first._controls[slider])
    first.set(**{slider: low if first._controls[slider].value == high else high})
    assert repr(first) != bundle["text/plain"]
    assert repr(second.set()) == repr(getattr(tk.explore, name)()) == bundle["text/plain"]


@pytest.mark.parametrize(
    ("values", "message"),
    [({"sise": 3}, "size"), ({"size": 99}, "from 0 to 60"), ({"n": 7.5}, "whole number")],
)
def test_a_bad_setting_is_refused(values, message):
    with pytest.raises(tk.TeachkitError, match=message):
        tk.explore.masking().set(**values)


def test_an_unknown_explorer_lists_the_others():
    with pytest.raises(AttributeError, match="Choose from: bench, "):
        tk.explore.nothing()
