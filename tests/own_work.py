"""A pytest plugin that keeps the tests away from a student's work."""

from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
ADVICE = "If it is meant for the course, run: python run.py refresh notebooks/NAME.ipynb"


@cache
def own_work():
    """What is in notebooks/ but is not the course's."""
    # Not at the top: conftest.py has settings to make before NumPy is imported.
    from teachkit.course.source import read_course

    course = read_course(ROOT / "notebooks")
    return [course.folder / name for name in course.unpublished]


def pytest_ignore_collect(collection_path):
    path = collection_path.parent.resolve() / collection_path.name
    return path == ROOT / "my-course" or path in own_work() or None


def pytest_collection_modifyitems(items):
    """Skip the tests that are made for each notebook, where they are given such a one."""
    theirs = {*own_work(), *(path.name for path in own_work() if path.suffix == ".ipynb")}
    for item in items:
        values = item.callspec.params.values() if hasattr(item, "callspec") else []
        if any(isinstance(value, str | Path) and value in theirs for value in values):
            item.add_marker(pytest.mark.skip(reason=f"It has been worked in. {ADVICE}"))


def pytest_terminal_summary(terminalreporter):
    if names := ", ".join(path.relative_to(ROOT).as_posix() for path in own_work()):
        terminalreporter.line(f"Not tested, being someone's own work: {names}. {ADVICE}")
