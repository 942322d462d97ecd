"""One student's notebook. It has their questions and data, and nothing of the answers."""

import json
from textwrap import fill
from typing import Any

from teachkit.homework.key import Homework, Student, Version
from teachkit.homework.sheet import PARAGRAPH, VERSION, form_in_words

METADATA = "teachkit_paper"
INSTRUCTIONS = """\
The data are simulated, and are yours alone, so your answers will differ from everyone else's.

1. Run the cells in order. Put your work and your answer in place of each `...`.
2. Look for **recorded** under each answer. What it shows there is what will be marked.
3. **Save** the notebook with its outputs, and hand in this `.ipynb` file."""
EXPLAIN = """\
Explain your answer to question {number} in one paragraph, for a colleague who has not taken this \
course. Say what you computed, what you found in your data, and why that settles the question."""


def paper(homework: Homework, student: Student) -> bytes:
    who = " ".join(str(student).replace("`", "'").split())  # as code, it is never markup or maths
    cells = [
        ("markdown", f"# {homework.title}\n\nFor ` {who} `\n\n{INSTRUCTIONS}"),
        ("code", _first_cell(homework, student)),
    ]
    for k, version in enumerate(student.versions, start=1):
        question = homework.questions[k - 1]
        heading = f"## Question {k} · {question.title}\n\n*Lesson {question.lesson}.*"
        cells += [
            ("markdown", f"{heading} {version.story}"),
            ("code", _data_cell(f"data_{k}", version)),
            ("markdown", version.question),
            ("code", f"answer = ...  # use data_{k}\n\nsheet.record({k}, answer)"),
        ]
    last, explain = homework.paragraph, EXPLAIN.format(number=homework.explain)
    cells += [
        ("markdown", f"## Question {last} · in your own words\n\n{explain}"),
        ("code", f'answer = r"""\n...\n"""\n\nsheet.record({last}, answer)'),
        ("markdown", "## Before you hand in\n\nChoose **Run → Run All Cells**, and look below."),
        ("code", "sheet"),
    ]
    notebook = {
        "cells": [_cell(k, *cell) for k, cell in enumerate(cells)],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            METADATA: {"version": VERSION, "paper": student.paper},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"


def _cell(number: int, kind: str, source: str) -> dict[str, Any]:
    cell = {"cell_type": kind, "id": f"cell-{number}", "metadata": {}, "source": source}
    return {**cell, "execution_count": None, "outputs": []} if kind == "code" else cell


def _first_cell(homework: Homework, student: Student) -> str:
    forms = {k: form_in_words(v.key.form) for k, v in enumerate(student.versions, start=1)}
    pairs = [f'{k}: "{form}"' for k, form in (forms | {homework.paragraph: PARAGRAPH}).items()]
    lines = ",\n         ".join(", ".join(pairs[k : k + 4]) for k in range(0, len(pairs), 4))
    return (
        "import numpy as np\nimport pandas as pd\n\nimport teachkit as tk\n\n"
        "# Run this cell as it is. It tells the marker whose paper this is.\n"
        f"forms = {{{lines}}}\n"
        f'sheet = tk.answer_sheet("{student.paper}", forms, version={VERSION})'
    )


def _data_cell(name: str, version: Version) -> str:
    lines = [
        fill(f'"{column}": {values},', 92, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for column, values in version.data.items()
    ]
    count = len(next(iter(version.data.values())))
    index = f'index=pd.RangeIndex(1, {count + 1}, name="{version.index}")'
    return "\n".join([f"{name} = pd.DataFrame({{", *lines, f"}}, {index})"])
