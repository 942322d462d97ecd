"""Homework of version 1, which every later release must mark to the same result.

Never write the files in `version_1` again, and never change what is expected of them. They are on
lessons 03 and 07. The notebooks are named .json so that nothing runs or formats them.
"""

import json
import shutil
from pathlib import Path

from teachkit.exercises.practice import tasks
from teachkit.homework.assign import assign
from teachkit.homework.mark import mark
from tests.homework import classroom

STORED = Path(__file__).with_name("version_1")
KINDS = ["spread", "correlation", "surprise", "bonferroni", "named-or-picked"]
FULL = [*"11111", "to read", "5", "marked"]


def test_it_is_marked_as_it_was_from_the_key_alone(tmp_path, monkeypatch):
    monkeypatch.delattr(tasks, "make")
    results = mark(STORED / "key.json", STORED / "handed_in", tmp_path)
    assert classroom.marks_in(tmp_path) == {
        "001": FULL,  # exact, and saved by JupyterLab
        "002": [*"00000", "blank", "0", "marked"],
        "003": FULL,  # 0.49% high, rounded to two digits, and 0.49% low
        # 0.51% high; 0.3 for 0.291; a case too many; 0.51% low; no such letter
        "004": [*"01000", "to read", "1", "marked"],
        "005": [*[""] * 7, "unrun"],
        "006": [*[""] * 7, "missing"],
    }
    assert [marked.mark.mistake for marked in results[1].marks] == [
        "residual taken for error",
        "H for I − H",
        "largest raw residual",
        "no correction",
        "chose “yes, uncorrected”",
    ]


def test_its_paper_can_still_be_worked(tmp_path):
    paper = json.loads((STORED / "handed_in/unrun.json").read_bytes())
    done = classroom.worked(paper, classroom.right(paper, KINDS))
    (tmp_path / "done").write_text(json.dumps(done))
    mark(STORED / "key.json", tmp_path / "done", tmp_path)
    assert classroom.marks_in(tmp_path)["005"] == FULL


def test_a_late_student_can_still_be_added(tmp_path):
    shutil.copyfile(STORED / "key.json", tmp_path / "key.json")
    assign({"007": "Late"}, tmp_path, None, seed=1)
    old, new = (json.loads((f / "key.json").read_bytes())["students"] for f in (STORED, tmp_path))
    assert new[:-1] == old and len(new[-1]["versions"]) == len(KINDS)
