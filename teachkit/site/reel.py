"""Frames, packed small: a piece of a drawing is stored once, however many frames have it."""

import gzip
import json
from base64 import b64encode
from typing import Any


def packed(text: str) -> str:
    """Text as the scripts unpack it. The same text always gives the same bytes."""
    return b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


class Reel:
    """One line of JSON for each piece, and a last line that lists the pieces of each frame.

    A frame's first piece is its panels, its second is all else but its items, and then come those.
    """

    def __init__(self) -> None:
        self._pieces: dict[str, int] = {}
        self._frames: list[list[int]] = []

    def add(self, frame: dict[str, Any]) -> None:
        rest = {name: value for name, value in frame.items() if name not in ("panels", "items")}
        lines = map(_line, [frame["panels"], rest, *frame["items"]])
        self._frames.append([self._pieces.setdefault(line, len(self._pieces)) for line in lines])

    def packed(self) -> str:
        return packed("\n".join([*self._pieces, _line(self._frames)]))


_line = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode
