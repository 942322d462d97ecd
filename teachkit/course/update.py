"""Bring a student's folder up to date, without touching anything that they wrote."""

import os
import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal

from teachkit.course.editions import cells_fingerprint, is_unedited, parse, seal_of
from teachkit.course.source import Course
from teachkit.course.verdicts import attempts
from teachkit.course.writing import write_whole
from teachkit.errors import TeachkitError


@dataclass(frozen=True)
class Change:
    """The course's file `name` is to be written at `target`, which now holds `old`."""

    kind: Literal["add", "replace", "beside"]
    name: str
    target: Path
    old: bytes | None = None


def pending(course: Course, folder: Path) -> list[Change]:
    """What an update would do."""
    changes = (_change(name, new, folder / name) for name, new in course.files.items())
    return [change for change in changes if change]


def apply(course: Course, change: Change) -> None:
    """Make one change, whole or not at all. A lesson that is replaced is kept as a checkpoint."""
    target = change.target
    if change.old is not None:
        backup = target.parent / ".ipynb_checkpoints" / f"{target.stem}-before-update.ipynb"
        write_whole(backup, change.old)
    if (target.read_bytes() if os.path.lexists(target) else None) != change.old:
        raise TeachkitError(f"{target.name} was saved just now, so it is untouched. Update again.")
    write_whole(target, course.files[change.name])


def holds_no_work(content: bytes, name: str, published: bytes) -> bool:
    """Whether this is an edition of the lesson `name` that has at most been run.

    An answer can be given with no edit, by moving an explorer, so a verdict is work too.
    """
    theirs, ours = parse(content), parse(published)
    if theirs is None or ours is None:
        return False
    return is_unedited(theirs, name) and attempts(theirs) <= attempts(ours)


def free_path(path: Path, word: str) -> Path:
    """The first of 05_masking_new.ipynb, 05_masking_new2.ipynb and so on that is not taken."""
    paths = (path.with_stem(f"{path.stem}_{word}{n if n > 1 else ''}") for n in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _change(name: str, new: bytes, path: Path) -> Change | None:
    if not os.path.lexists(path):
        return Change("add", name, path)
    beside = re.compile(rf"{re.escape(path.stem)}_new\d*{re.escape(path.suffix)}")
    paths = [path, *sorted(p for p in path.parent.iterdir() if beside.fullmatch(p.name))]
    versions = {p: p.read_bytes() for p in paths if p.is_file()}
    for target, old in versions.items():
        if holds_no_work(old, name, new) and not target.is_symlink():
            return None if _same_edition(old, new, name) else Change("replace", name, target, old)
    if any(_began_as(old, new, name) for old in versions.values()):
        return None
    return Change("beside", name, free_path(path, "new"))


def _same_edition(old: bytes, new: bytes, name: str) -> bool:
    theirs, ours = parse(old), parse(new)
    if theirs is None or ours is None:
        return False
    same_cells = cells_fingerprint(theirs) == cells_fingerprint(ours)
    return same_cells and seal_of(theirs, name) == seal_of(ours, name)


def _began_as(old: bytes, new: bytes, name: str) -> bool:
    """Whether the student's file began with the text and code that the course has now."""
    theirs, ours = parse(old), parse(new)
    if theirs is None or ours is None:
        return old == new
    origin = seal_of(theirs, name)
    return cells_fingerprint(ours) in (cells_fingerprint(theirs), origin and origin.cells)
