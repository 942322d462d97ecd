"""What goes on the slides. How they look is tested in a browser."""

import re
from statistics import median

from tests.notebooks.lessons import NOTEBOOKS, each_lesson, slide_type, slides

STYLE = "@deathbeds/jupyterlab-fonts"


def words(slide):
    """What is there to read before any click. Each piece of a formula counts as a word."""
    text = " ".join(cell.source for cell in slide if cell.cell_type == "markdown")
    text = re.sub(r"</summary>.*?</details>", " ", text, flags=re.DOTALL)
    return len(re.sub(r"</?[a-z][^<>]*>", " ", text).split())


@each_lesson
def test_slides_have_few_words(name):
    counts = {slide[0].id: words(slide) for slide in slides(name)}
    assert {cell: count for cell, count in counts.items() if count > 70} == {}
    assert median(counts.values()) <= 35


@each_lesson
def test_an_explorer_is_on_the_slide_that_says_what_to_try(name):
    tries = [slide for slide in slides(name) if any("**Try" in cell.source for cell in slide)]
    assert tries
    assert [s[0].id for s in tries if not any("tk.explore." in cell.source for cell in s)] == []


@each_lesson
def test_nothing_on_a_slide_is_blank_or_out_of_turn(name):
    for slide in slides(name):
        for cell in slide:
            if cell.cell_type == "code":
                assert cell.outputs or "show-code" in cell.metadata.get("tags", []), cell.id
        kinds = [slide_type(cell) for cell in slide[1:]]
        assert kinds == sorted(kinds), f"{slide[0].id}: a cell with no type follows a fragment"


@each_lesson
def test_all_lessons_have_one_style(name):
    assert NOTEBOOKS[name].metadata[STYLE] == NOTEBOOKS["05_masking"].metadata[STYLE]
