"""Demonstrations end in the same place, however they are played."""

import json

import pytest

import teachkit as tk
from teachkit.explore.demonstration import Demonstration, drag_to, glide, press
from teachkit.explore.recording import Recorder

NAMES = [name for name in tk.explore.__all__ if name != "what_if"]


def play_live(explorer, number, ticks, smooth=True):
    """As the browser does it. Gives each frame."""
    explorer._receive([{"type": "show", "number": number, "smooth": smooth}])
    while (frame := json.loads(explorer._canvas.frame))["playing"]:
        yield frame
        explorer._receive([{"type": "advance", "ticks": ticks}])
    explorer._receive([{"type": "refine"}])


@pytest.mark.parametrize("name", NAMES)
def test_a_demonstration_ends_alike_live_and_recorded_whatever_came_before(name):
    used, make = getattr(tk.explore, name)(), getattr(tk.explore, name)
    assert set(Recorder(used).main) <= set(used._controls)
    for number in reversed(range(len(used._demonstrations))):
        list(play_live(used, number, ticks=1000))
        assert repr(used) == repr(Recorder(make()).end_of(number))


def test_a_drag_passes_through_the_places_between_unless_motion_is_reduced():
    def sizes(smooth):
        explorer = tk.explore.masking()
        return [explorer._values["size"] for _ in play_live(explorer, 0, 6, smooth)]

    assert sizes(True) == sorted(sizes(True)) and len(set(sizes(True))) > 10
    assert set(sizes(False)) == {12, 60}


def test_the_bench_can_undo_a_demonstration():
    bench = tk.explore.bench(preset="clean").set(y=20)
    mine, bench._demonstrations = bench.data, [Demonstration("Lower it", drag_to(3, y=0))]
    assert Recorder(bench).end_of(0).data["y"].iloc[3] == 0
    for _ in range(2):
        bench._buttons["Undo"].click()
    assert bench.data.equals(mine)


@pytest.mark.parametrize(
    ("step", "message"),
    [(glide(sise=3), "'size'"), (drag_to("outlyer", x=1), "'outlier'"), (press("Go"), "no button")],
)
def test_a_misspelt_step_is_named(step, message):
    explorer = tk.explore.masking()
    explorer._demonstrations = [Demonstration("Wrong", step)]
    with pytest.raises(tk.TeachkitError, match=message):
        Recorder(explorer).end_of(0)


def test_what_colab_needs_is_passed_on(monkeypatch):
    needed = {"application/vnd.jupyter.widget-view+json": {"colab": {"custom_widget_manager": {}}}}
    monkeypatch.setattr("anywidget._util.get_repr_metadata", lambda: needed)
    assert needed.items() <= tk.explore.masking()._repr_mimebundle_()[1].items()
