"""What is recorded of an explorer, compared with what a live one sends to a browser."""

import gzip
import json
from base64 import b64decode
from itertools import product

import ipywidgets
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import teachkit as tk
from teachkit.explore.controls import menu, slider, switch
from teachkit.explore.demonstration import Demonstration, glide, jump
from teachkit.explore.explorer import Explorer
from teachkit.explore.scene import Panel, Scene
from teachkit.site import frames
from teachkit.site.frames import Budget, record
from teachkit.site.grid import affordable, whole_axis

LEAST = Budget(0, 1e9)


def unpacked(reel):
    *pieces, lists = map(json.loads, gzip.decompress(b64decode(reel)).splitlines())
    for numbers in lists:
        state, panels, rest, *items = (pieces[k] for k in numbers)
        yield state, rest | {"panels": panels, "items": items}


def assert_is_live(frame, explorer):
    explorer._receive([{"type": "resize", "width": frame["width"]}])
    explorer._key_lines = frame["key_lines"]  # the room kept for keys depends on what came before
    sent = json.loads(explorer.set()._canvas.frame)
    assert frame == {name: sent[name] for name in frame}
    assert {"items", "panels", "readout", "title"} <= set(frame)


def cells_of(recording):
    names = [axis.name for axis in recording.axes]
    return [dict(zip(names, v, strict=True)) for v in product(*(a.values for a in recording.axes))]


@pytest.fixture
def clock(monkeypatch):
    """Stands in for the processor's: each scene that `toy` draws takes one second."""
    now = [0]
    monkeypatch.setattr(frames, "process_time", lambda: now[0])
    return now


def toy(clock=None, controls=None, **more):
    def draw(a, b, **_):
        if clock:
            clock[0] += 1
        panel = Panel("", "x", "y", (0, 100), (0, 100))
        panel.points(a, b)
        panel.handles(["dot", "idle"], [a, b], [b, a])
        return Scene([panel], [f"{a} {b}"])

    controls = {"a": slider("a", 0, 100, 37), "b": slider("b", 0, 100, 50)} | (controls or {})
    return Explorer("Toy", draw, controls, **more)


def test_each_recorded_frame_equals_the_live_one():
    recording = record(tk.explore.masking().set(noise=5), LEAST)
    cells = cells_of(recording)
    for reel in recording.reels.values():
        recorded = [frame for _, frame in unpacked(reel)]
        live = tk.explore.masking().set(noise=5)
        for frame, values in zip(recorded, [{}, *cells], strict=False):
            assert_is_live(frame, live.set(**values))
        for number, (_, ticks) in enumerate(recording.demonstrations):
            live._receive([{"type": "show", "number": number, "smooth": True}])
            live._receive([{"type": "advance", "ticks": 10_000}])
            assert_is_live(recorded[ticks[-1]], live)
    assert len(cells) == 9 and len(recording.demonstrations) == 3


@pytest.mark.wide
@pytest.mark.parametrize("name", sorted(set(tk.explore.__all__) - {"what_if"}))
def test_every_explorer_is_recorded_as_a_fresh_one_would_be_drawn(name):
    make = getattr(tk.explore, name)
    recording = record(make(), LEAST)
    assert recording.axes
    cells = cells_of(recording)
    recorded = [frame for _, frame in unpacked(recording.reels[358])]
    for k in (len(cells) // 2, len(cells) - 1):
        live = make()
        values = {name: cells[k][name] for name in live._controls if name in cells[k]}
        live._receive([{"type": "set", "values": values}])
        assert_is_live(recorded[1 + k], live)


def test_no_frame_remembers_the_frames_before_it():
    explorer = tk.explore.leave_one_out()
    explorer._main, explorer._demonstrations = ["case", "y"], []
    before = repr(explorer)
    recording = record(explorer, LEAST)
    _, frame = list(unpacked(recording.reels[900]))[len(cells_of(recording))]
    assert_is_live(frame, tk.explore.leave_one_out().set(**cells_of(recording)[-1]))
    assert repr(explorer) == before


@pytest.mark.parametrize("seconds", [60, 200])
def test_the_time_is_used_and_not_overspent(clock, seconds):
    shows = [Demonstration("Up", glide(a=100)), Demonstration("Over", glide(b=0))]
    record(toy(clock, demonstrations=shows), Budget(seconds, 1e9))
    assert 0.7 * seconds < clock[0] <= seconds


def test_frames_are_dropped_until_they_fit_but_a_demonstration_still_ends_right(clock):
    shows = [Demonstration("Up", glide(a=99))]
    whole = record(toy(clock, demonstrations=shows), Budget(120, 1e9))
    small = record(toy(clock, demonstrations=shows), Budget(120, whole.size / 2))
    assert whole.size / 4 < small.size <= whole.size / 2
    recorded = [frame["readout"] for _, frame in unpacked(small.reels[358])]
    assert recorded[small.demonstrations[0][1][-1]] == ["99 50"]
    cells = cells_of(small)
    assert recorded[1 : 1 + len(cells)] == [[f"{cell['a']} {cell['b']}"] for cell in cells]


def test_the_grid_has_the_values_at_which_demonstrations_rest(clock):
    shows = [Demonstration("Step", jump(a=61), jump(a=62))]
    recording = record(toy(clock, demonstrations=shows, main=["a"]), Budget(25, 1e9))
    assert {0, 37, 61, 62, 100} < set(recording.axes[0].values)
    states = [state for state, _ in unpacked(recording.reels[900])]
    assert [states[k]["texts"] for k in recording.rests] == [["37"], ["61"], ["62"]]
    assert states[0]["others"] == "b = 50"


def test_only_controls_and_drags_that_work_are_offered():
    controls = {
        "idle": switch("idle"),
        "words": ipywidgets.Text("x"),
        "range": ipywidgets.IntRangeSlider(),
        "single": menu("single", ["only"]),
    }

    def drag(to):
        return {"a": to.x, "b": to.y} if to.id == "dot" else None

    recording = record(toy(controls=controls, main=[*controls, "a"], drag=drag), LEAST)
    assert [axis.name for axis in recording.axes] == ["a"] and recording.has_more
    assert recording.drags == [(0, "dot", "x", [0])]
    assert record(toy(main=[]), LEAST).axes == []


def test_a_click_is_offered_only_if_it_moves_a_control():
    def experiment(case):
        x = np.arange(8.0)
        return x, np.cos(5 * x) + 20 * (x == case)

    follows = record(tk.explore.what_if(experiment, case=(0, 7)), LEAST)
    assert len({frame["selected"] for _, frame in unpacked(follows.reels[900])}) == 3
    assert follows.picks == []
    explorer = tk.explore.leave_one_out()
    explorer._main, explorer._demonstrations = ["case"], []
    assert record(explorer, LEAST).picks == [0, 5, 19]


@settings(max_examples=25)
@given(st.integers(1, 300), st.floats(0, 1), st.integers(2, 6), st.integers(1, 400))
def test_a_grid_keeps_the_ends_the_opening_value_and_every_choice(top, share, choices, cells):
    value = round(top * share)
    controls = [slider("s", 0, top, value), menu("m", range(choices))]
    along, among = affordable([whole_axis("", control) for control in controls], cells)
    assert {0, value, top} <= set(along.values) and along.values == sorted(set(along.values))
    assert among.values == list(range(choices))
    assert len(along.values) == min(top + 1, max(3, cells // choices))
