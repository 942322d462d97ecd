"""Frames, packed small: a piece of a drawing is stored once, however many frames have it."""

import gzip
import json
from base64 import b64encode
from collections.abc import Iterable
from typing import Any

line = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def pieces_of(frame: dict[str, Any]) -> list[str]:
    """The frame as lines of JSON: its panels, all else but its items, and then each of those."""
    rest = {name: value for name, value in frame.items() if name not in ("panels", "items")}
    return [line(piece) for piece in (frame["panels"], rest, *frame["items"])]


def reel(frames: Iterable[list[str]]) -> str:
    """Each different piece, then a line that lists the pieces of each frame; gzip, in base 64."""
    numbers: dict[str, int] = {}
    lists = [[numbers.setdefault(piece, len(numbers)) for piece in frame] for frame in frames]
    text = "\n".join([*numbers, line(lists)])
    return b64encode(gzip.compress(text.encode(), 5, mtime=0)).decode()
