"""Axes give words and units for the course's data, and never for anyone else's."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from teachkit import plot
from teachkit.data.captions import CAPTIONS, caption

COLUMNS = [(table, name) for table in CAPTIONS for name in CAPTIONS[table]]


def test_every_captioned_column_is_known_after_small_changes():
    for table, name in COLUMNS:
        column = tk.load(table)[name].astype(float)
        edited = column.copy()
        edited.iloc[[3, 9]] = [-99, 1e6]
        changed = [column, edited, column.iloc[2:], column.dropna(), column.sort_values()]
        changed.append(pd.concat([column, pd.Series({"new": 7.0}, name=name)]))
        if column.nunique() > 2:
            changed.append(edited.drop(edited.index[5]).reset_index(drop=True))
        for values in changed:
            found = caption(values)
            assert (found.words, found.unit) == CAPTIONS[table][name], (table, name)


def test_a_rescaled_replaced_or_unrelated_column_keeps_its_bare_name():
    rng = np.random.default_rng(0)
    for table, name in COLUMNS:
        column = tk.load(table)[name]
        lookalike = pd.Series(rng.choice(column, len(column)), column.index, name=name)
        counter = pd.Series(range(1, 31), range(1, 31), name=name)
        others = [column * 1.609, column + 1, column - column.mean(), column.astype(str)]
        for values in [*others, lookalike, counter, column.iloc[:0]]:
            assert str(caption(values)) == name, (table, name)
    for table in CAPTIONS:
        data = tk.load(table)
        for name, other in permutations(CAPTIONS[table], 2):
            assert str(caption(data[other].rename(name))) == name


def test_one_name_in_two_tables_and_a_group_of_rows():
    assert str(caption(tk.load("cars"), "dist")) == "stopping distance (feet)"
    assert str(caption(tk.load("hills"), "dist")) == "distance (miles)"
    treated = tk.load("puromycin").query("state == 'treated'")
    assert str(caption(treated, "rate")) == "reaction rate (counts/min/min)"


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("np.log(time)", "log(record time in minutes)"),
        ("I(time / 60)", "(record time in minutes) / 60"),
        ("I(climb^2)", "(climb in feet)^2"),
        ("dist:climb", "(distance in miles) × (climb in feet)"),
        ("log(my time)", "log(my time)"),
        ("I(km^2)", "I(km^2)"),
        ("kind[T.time]", "kind[T.time]"),
    ],
)
def test_a_term_is_spelt_out_with_no_unit_of_its_own(term, words):
    found = caption(tk.load("hills").assign(**{"my time": 1.0, "km": 2.0, "kind": "time"}), term)
    assert (found.words, found.unit) == (words, "")


def test_axes_and_descriptions(hills):
    table, forbes = tk.load("hills"), tk.ols("log(pres) ~ bp", tk.load("forbes"))
    time, climb, t = "record time (minutes)", "climb (feet)", "external residual t"
    pressure, given = "log(pressure in inches of mercury)", ", given the other terms"
    hours = tk.ols("time ~ climb", table.assign(time=table["time"] / 60))
    for ax, x, y in [
        (plot.scatter(hills), f"fitted {time}", time),
        (plot.scatter(forbes), "boiling point (°F)", pressure),
        (plot.residuals(hills, "residuals", against="climb"), climb, "raw residual e (minutes)"),
        (
            plot.residuals(forbes, "deleted"),
            f"fitted {pressure}",
            f"deleted residual d of {pressure}",
        ),
        (plot.residuals(hours, "residuals"), "fitted time", "raw residual e (time)"),
        (plot.fitted(hills), f"fitted {time}", t),
        (plot.added_variable(hills, "climb"), climb + given, time + given),
        (plot.component_residual(hills, "climb"), climb, "component + residual (minutes)"),
        (plot.points(table["climb"], table["time"]), climb, time),
        (plot.curves(table.set_index("climb")["time"]), climb, time),
        (plot.histogram(table["time"]), time, "density"),
    ]:
        assert [" ".join(name.split()) for name in (ax.get_xlabel(), ax.get_ylabel())] == [x, y]
        assert x.removesuffix(given) in repr(ax.figure)
