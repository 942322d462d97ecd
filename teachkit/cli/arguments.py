"""What the commands share."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

Command = Callable[[argparse.Namespace], None]
AddCommand = Callable[[str, Command, str, str], argparse.ArgumentParser]  # name, run, summary, more


def path(text: str) -> Path:
    return Path(text).expanduser()


def count(items: Sequence[object], noun: str) -> str:
    return f"{len(items)} {noun}{'' if len(items) == 1 else 's'}"
