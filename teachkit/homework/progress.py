"""Saying how far a long job has got."""

import time
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import TypeVar

T = TypeVar("T")
Say = Callable[[str], None]
SECONDS = 1  # between lines


def counted(items: Iterable[T], doing: str, say: Say) -> Iterator[T]:
    """The items, with a line at the first, and then one every second or so."""
    total, due = f" of {len(items)}" if isinstance(items, Sized) else "", 0.0
    for count, item in enumerate(items, start=1):
        if time.monotonic() >= due:
            say(f"{doing} {count}{total} ...")
            due = time.monotonic() + SECONDS
        yield item
