"""A practice problem as the student holds it: shown, checked, hinted at and solved."""

import re
from typing import Any

import pandas as pd

from teachkit.exercises.kinds import is_placeholder
from teachkit.exercises.practice.diagnose import FAULTS
from teachkit.exercises.practice.keys import Key
from teachkit.exercises.practice.tasks import DIAGNOSE, Task
from teachkit.exercises.reading import Unreadable, read_labels
from teachkit.exercises.replies import Note, Status, Verdict, hints_so_far

MOST_SHOWN = 12  # cases, in the table under the story
MORE_HELP = "For a hint, run problem.hint()."


class Problem:
    """A problem, with `.data`, `.check`, `.hint` and `.solution`. Made by `practice`."""

    _CHECK = "problem.check(answer)"

    def __init__(self, task: Task) -> None:
        self._task, self._hints_given = task, 0
        self.data = task.data.copy()

    def check(self, answer: Any = ...) -> Verdict:
        """Judge an answer, and if it is a known mistake, say which."""
        return self._judged(self._task.key, answer)

    def hint(self) -> Note:
        """Show one more hint each time it is called."""
        self._hints_given += 1
        return hints_so_far(self._task.hints, self._hints_given, "problem.solution()")

    def solution(self) -> Note:
        """Show the worked solution."""
        code = f"```python\ndata = problem.data\n{self._task.code}\n```"
        right = f"{self._task.key.right}. " if self._task.key.form.type == "choice" else ""
        return Note(f"**Solution.** {right}{self._task.solution}\n\n{code}")

    def _judged(self, key: Key, answer: Any) -> Verdict:
        if is_placeholder(answer):
            return self._verdict("not tried yet", f"Put your answer in place of ... {MORE_HELP}")
        try:
            mark = key.mark(answer)
        except Unreadable as problem:
            return self._verdict("not yet", str(problem))
        if mark.correct:
            return self._verdict("correct", mark.message)
        return self._verdict("not yet", f"{mark.message} {MORE_HELP}")

    def _verdict(self, status: Status, message: str) -> Verdict:
        return Verdict(self._task.lesson, status, message, "Practice")

    def _repr_markdown_(self) -> str:
        task = self._task
        lesson, kind = f" {task.lesson}", f', kind="{task.kind.name}"'
        if task.lesson == DIAGNOSE:
            lesson = kind = ""
        return "\n\n".join(
            [
                f"**Practice{lesson}: {task.kind.title}**",
                task.story,
                _across(task.data),
                task.question,
                f"*The data are simulated.* Use `problem.data` and `{self._CHECK}`. To have this "
                f'one again: `problem = tk.practice("{task.lesson}", seed={task.seed}{kind})`',
            ]
        )

    def __repr__(self) -> str:
        return self._repr_markdown_()


class Diagnosis(Problem):
    """Data with one fault or none. Say which and where: `.check("outlier", 7)`."""

    _CHECK = "problem.check(fault, where)"

    def check(self, answer: Any = ..., where: Any = ...) -> Verdict:
        """Judge the fault, given by name or letter, and then its cases or its predictor."""
        if isinstance(answer, list | tuple) and len(answer) == 2 and where is ...:
            answer, where = answer
        letter = _letter_of(answer)
        if letter is None and not is_placeholder(answer):
            names = ", ".join(f'"{name}"' for name in FAULTS)
            return self._verdict("not yet", f"Name the fault, in quotes: {names}.")
        verdict = self._judged(self._task.key, letter)
        place = self._task.where
        if not verdict.correct:
            return verdict
        if place is None:
            if is_placeholder(where) or (isinstance(where, list | str) and not where):
                return verdict
            return self._verdict("not yet", 'With no fault there is no place: give just "none".')
        if is_placeholder(where):
            return self._verdict("not yet", "That is the fault. Now say where it is, as well.")
        if place.form.type == "choice":
            where = self._predictor_letter(where)
            if where is None:
                names = " or ".join(f'"{name}"' for name in self._task.data.columns[1:])
                return self._verdict("not yet", f"That is the fault. Name its predictor: {names}.")
        verdict = self._judged(place, where)
        if verdict.correct:
            return verdict
        return self._verdict("not yet", f"That is the fault, but not its place. {verdict.message}")

    def _predictor_letter(self, where: Any) -> str | None:
        try:
            given = read_labels(where)
        except Unreadable:
            return None
        letters = zip("AB", self._task.data.columns[1:], strict=True)
        return next((letter for letter, name in letters if given == {name}), None)


SPELLINGS = {  # in the order of the options
    "A": r"none|no fault|nothing",
    "B": r"outlier",
    "C": r"influen(tial|ce)( case| point)?",
    "D": r"masked( group)?|group|masking",
    "E": r"curve|curvature",
    "F": r"fan|heteros[ck]edastic(ity)?|unequal (spread|variance)",
}


def _letter_of(fault: Any) -> str | None:
    """The letter of a fault that is given by name or by letter."""
    text = fault.strip(" .()") if isinstance(fault, str) else ""
    for letter, name in SPELLINGS.items():
        if re.fullmatch(f"{letter}|(an? )?({name})", text, re.IGNORECASE):
            return letter
    return None


def _across(data: pd.DataFrame) -> str:
    """A Markdown table with a column for each case, cut short if there are many."""
    shown = data if len(data) <= MOST_SHOWN else data[: MOST_SHOWN - 4]
    more = [] if len(shown) == len(data) else ["…"]
    rows = [[str(data.index.name), *map(str, shown.index), *more]]
    rows.append([":--", *["--:"] * (len(rows[0]) - 1)])
    for name, values in shown.items():
        decimals = max(len(f"{value:g}".partition(".")[2]) for value in data[name])
        rows.append([f"`{name}`", *(f"{value:.{decimals}f}" for value in values), *more])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
