"""Ask git about a folder. Where there is no git, or no repository, it knows nothing."""

import subprocess
from pathlib import Path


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
