"""What the course is, given that somebody may have been working in its own folder.

In an installed package it is every file there. In a checkout it is the sealed notebooks, and the
other files that git tracks. Where a lesson has been worked in, git still has the published one.
"""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from teachkit.course.editions import Json, is_published, seal
from teachkit.errors import TeachkitError


@dataclass(frozen=True)
class Course:
    """The course's `files` by name, and the names in its `folder` that hold something else."""

    folder: Path
    files: dict[str, bytes]
    unpublished: list[str]


def lessons_folder() -> Path:
    """Inside an installed package, or beside a checkout's. The launcher loads no pandas for it."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_bundled" / "notebooks"
    return installed if installed.is_dir() else package.parent / "notebooks"


def read_course(folder: Path | None = None) -> Course:
    """The course as it is handed out."""
    folder = folder or lessons_folder()
    if not folder.is_dir():
        raise TeachkitError(f"The lessons are missing from {folder}. Install teachkit again.")
    present = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    present = sorted(filter(_is_visible, present))
    if not is_checkout(folder):
        return Course(folder, {name: (folder / name).read_bytes() for name in present}, [])

    tracked = set(filter(_is_visible, git_names(folder, "ls-files", "-z")))
    files, unpublished = {}, []
    for name in sorted({*present, *tracked}):
        content, is_notebook = None, name.endswith(".ipynb")
        if name in present and (is_notebook or name in tracked):
            content = (folder / name).read_bytes()
        if content is not None and is_notebook and is_published(content, name):
            files[name] = content
        elif name in tracked and (kept := _kept_by_git(folder, name)) is not None:
            files[name] = kept
        if name in present and (name not in files or files[name] != content):
            unpublished.append(name)
    return Course(folder, files, unpublished)


def is_checkout(folder: Path) -> bool:
    """Whether this folder of lessons is in a copy of the repository, where people can work."""
    return (folder.parent / "run.py").is_file()


def seal_on_save(model: Json, path: str, **_: object) -> None:
    """Jupyter's hook before saving, for an instructor: what they save is the course."""
    if model.get("type") == "notebook" and model.get("content"):
        seal(model["content"], path.strip("/"), refreshed=False)


def git(folder: Path, *arguments: str) -> bytes | None:
    """What git prints in this folder, or None if it fails or is not installed."""
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True)
    except OSError:
        return None
    return done.stdout if done.returncode == 0 else None


def git_names(folder: Path, *arguments: str) -> list[str]:
    """The names that git prints, where it is told to end each with a null."""
    printed = (git(folder, *arguments) or b"").decode(errors="surrogateescape")
    return printed.split("\0")[:-1]


def _kept_by_git(folder: Path, name: str) -> bytes | None:
    """The file as it was added. For a notebook, the last version that was published."""
    if not name.endswith(".ipynb"):
        return git(folder, "show", f":./{name}")
    for commit in git_names(folder, "log", "-z", "--full-history", "--format=%H", "--", name):
        content = git(folder, "show", f"{commit}:./{name}")
        if content and is_published(content, name):
            return content
    return None


def _is_visible(name: str) -> bool:
    return not any(part.startswith((".", "__")) for part in name.split("/"))
