"""The front page: the question, something to move, the paths, and how to get the notebooks."""

import re
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from nbformat import NotebookNode

from teachkit.course.contents import Lesson, describe
from teachkit.site import outputs
from teachkit.site.document import document
from teachkit.site.frames import Recording
from teachkit.site.player import player
from teachkit.site.prose import code, phrase

TITLE = "Studentized residuals and regression diagnostics"
OPENING = f"""<div class="opening"><p class="course">{TITLE}</p>
<h1>Is that point surprising, and does it matter?</h1>
<p>An odd point bends the very line that you judge it by. These lessons show how to judge it
fairly, with pictures that you can move and exercises that answer back.</p></div>"""
NOTEBOOKS = f"""<h2 id="notebooks">Get the notebooks</h2>
<p>These pages need nothing installed. Each is also a Jupyter notebook, in which you can change the
code, use every control and bring your own data. With Python 3.11 or later, run this in a copy of
the <b>teachkit</b> repository:</p>{code("python run.py", "bash")}
<p>It installs what it needs and opens the lessons. If teachkit is installed already, use
<code>teachkit lab my-course</code>. Each page ends with its own notebook and data: save the
notebook among the others, and open it there.</p>"""


class Live(NamedTuple):
    """An explorer for the front page."""

    path: Path  # of the notebook that it is from
    recording: Recording
    picture: NotebookNode


def front_page(notebooks: dict[Path, NotebookNode], live: Live | None, solutions: bool) -> str:
    """The page for these notebooks, in this order."""
    lessons = {describe(path.name, notebook): notebook for path, notebook in notebooks.items()}
    parts = [OPENING, '<p class="aside">The instructor\'s copy, with solutions.</p>' * solutions]
    for first in list(lessons)[:1]:
        begin = f'<a class="button" href="{_address(first)}">Begin the first lesson →</a>'
        parts.append(f'<p class="begin">{begin}</p>')
    if live:
        home = describe(live.path.name, notebooks[live.path])
        parts.append(player(live.recording, outputs.picture(live.picture)))
        story = f'<a class="to" href="{_address(home)}">{_title(home)}</a>'
        parts.append(f'<p class="aside">What this picture shows is explained in {story}.</p>')

    numbered = [lesson for lesson in lessons if lesson.number]
    short = [lesson for lesson in numbered if lesson.on_short_path]
    if 1 < len(short) < len(numbered):
        steps = "".join(f"<li>{_link(lesson)}</li>" for lesson in short)
        parts.append(f'<h2>The short path{_time(short)}</h2><ol class="steps">{steps}</ol>')
        parts.append(f"<h2>The full path{_time(numbered)}</h2>")
    else:
        parts.append(f"<h2>The lessons{_time(numbered)}</h2>")
    if numbered != sorted(numbered, key=lambda lesson: lesson.file):
        parts.append('<p class="aside">Read them in this order, whatever their numbers.</p>')
    cards = "".join(_card(lesson, notebook) for lesson, notebook in lessons.items())
    return document(TITLE, "\n".join([*parts, f'<ol class="contents">{cards}</ol>', NOTEBOOKS]))


def _address(lesson: Lesson) -> str:
    return f"{quote(Path(lesson.file).stem)}.html"


def _title(lesson: Lesson) -> str:
    return escape(lesson.title.replace("$", ""))


def _link(lesson: Lesson) -> str:
    name = _title(lesson).partition(":")[0]
    return f'<a class="step" href="{_address(lesson)}"><b>{lesson.number}</b> {name}</a>'


def _card(lesson: Lesson, notebook: NotebookNode) -> str:
    """A lesson's entry, with the first of the aims that it opens with, if it has any."""
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    aim = re.search(r"be able to:?\s+[-*] ([^\n\[]+?)[;.]?\n", text.partition("\n## ")[0])
    facts = [f"{lesson.minutes} min"] * bool(lesson.minutes) + ["short path"] * lesson.on_short_path
    return (
        f'<li><span class="number">{lesson.number or ""}</span>'
        f'<div><a href="{_address(lesson)}">{_title(lesson)}</a>'
        f"{f'<p>Learn to {phrase(aim[1])}.</p>' if aim else ''}"
        f"<small>{' · '.join(facts)}</small></div></li>"
    )


def _time(lessons: list[Lesson]) -> str:
    """How long they take together, to the half hour, if each of them says."""
    if not lessons or not all(lesson.minutes for lesson in lessons):
        return ""
    minutes = sum(lesson.minutes or 0 for lesson in lessons)
    hours, half = divmod(round(minutes / 30), 2)
    time = f"{minutes} minutes" if minutes < 90 else f"{hours}{'½' * half} hours"
    return f" <small>{len(lessons)} lesson{'s' * (len(lessons) > 1)}, about {time}</small>"
