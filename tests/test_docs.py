"""The docs' links lead somewhere, and their examples run."""

import re
from pathlib import Path

import pytest

import teachkit as tk
from teachkit.lessons.lesson_05 import exercises

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "datasets/README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(path):
    return (ROOT / path).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((.*?)\)", text(page))
    ):
        if "://" not in target:
            path = page.parent / target if target else page
            assert path.exists(), target
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in text(path).lower(), anchor


@pytest.mark.parametrize("page", ["README.md", "notebooks/00_start_here.ipynb"])
def test_every_lesson_is_on_the_map(page):
    lessons = [path.name for path in ROOT.glob("notebooks/*.ipynb") if path.name not in page]
    assert [name for name in lessons if f"{name})" not in text(page)] == []


def test_the_reference_lists_each_explorers_controls():
    for name in set(tk.explore.__all__) - {"what_if"}:
        controls = ", ".join(getattr(tk.explore, name)()._controls)
        assert re.search(rf"\| `{name}\(.* \| {controls} \|", text("docs/reference.md")), name


def test_the_instructors_examples_work():
    exercise, explorer = re.findall(r"```python\n(.*?)```", text("docs/teaching.md"), re.DOTALL)
    exercise, names = eval(exercise, vars(exercises)), {"tk": tk}
    exec(exercise.code, names)
    assert exercise.judge(names["answer"]) == (True, exercise.praise)
    exec(explorer, names)
    assert repr(names["lift"]()).endswith("t = -0.29")  # R's, for five_points
