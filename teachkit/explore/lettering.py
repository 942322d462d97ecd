"""Text in a picture: how wide it is, where a label can go, and which ticks an axis gets."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from teachkit.explore.scene import Limits
from teachkit.words.numbers import fixed, significant

SIZE = 13  # of type, in pixels
Box = tuple[float, float, float, float]  # left, top, right, bottom


def text(x: float, y: float, words: str, anchor: str = "middle", **style: Any) -> dict[str, Any]:
    """A piece of text whose middle is at height y."""
    place = {"x": round(float(x), 1), "y": round(float(y), 1), "anchor": anchor}
    return {"kind": "text", "text": words, "colour": "ink", **place, **style}


@lru_cache(maxsize=2048)
def text_width(words: str, bold: bool = False) -> float:
    """A generous estimate, in pixels, since the reader's font is not known here."""
    ems = sum(
        0.35 if c in " .,:;'|/()iljtfr₍ᵢ₎" else 0.9 if c in "mwMW%=−±√∞" or c > "⺀" else 0.64
        for c in words
    )
    return ems * SIZE * (1.1 if bold else 1)


def shortened(words: str, room: float, bold: bool = False) -> str:
    """The words, cut with an ellipsis if they need more room than there is."""
    if text_width(words, bold) <= room:
        return words
    words = words[: int(room / 4)]
    while words and text_width(words + "…", bold) > room:
        words = words[:-1]
    return words + "…"


def round_step(span: float) -> float:
    """The smallest of 1, 2, 5, 10, 20, … or 0.5, 0.2, … that is at least `span`."""
    power = 10.0 ** math.floor(math.log10(span))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= span * (1 - 1e-9))


@lru_cache(maxsize=256)
def ticks(limits: Limits, pixels: float, upright: bool) -> dict[float, str]:
    """Round numbers along an axis, far enough apart for their labels."""
    low, high = sorted(limits)
    gap = 34.0
    while True:
        step = round_step((high - low) * gap / pixels)
        places = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        plain = decimals <= 5 and max(-low, high) < 1e9
        labels = {
            k * step: fixed(k * step, decimals) if plain else significant(k * step, 12)
            for k in places
        }
        needed = max(map(text_width, labels.values()), default=0) + 12
        if upright or needed <= step / (high - low) * pixels or len(labels) <= 1:
            return labels
        gap *= 1.3


def clear_spot(
    x: float, y: float, width: float, frame: Box, taken: list[Box], crowd: np.ndarray
) -> Box:
    """A box for a label near (x, y): inside the frame, off other labels, and over least ink."""
    half, rise = width / 2 + 2, SIZE / 2 + 2
    side = half + 11
    offsets = [(side, 0), (-side, 0), (0, -20), (0, 20), (side, -15), (-side, -15)]
    offsets += [(side, 15), (-side, 15), (0, -38), (0, 38), (side, -34), (-side, 34)]
    best, least = frame, math.inf
    for preference, (dx, dy) in enumerate(offsets):
        cx = min(max(x + dx, frame[0] + half), frame[2] - half)
        cy = min(max(y + dy, frame[1] + rise), frame[3] - rise)
        box = (cx - half, cy - rise, cx + half, cy + rise)
        clashes = sum(
            box[0] < b[2] and b[0] < box[2] and box[1] < b[3] and b[1] < box[3] for b in taken
        )
        hides_point = abs(cx - x) < half + 7 and abs(cy - y) < rise + 7
        ink = int(np.sum((abs(crowd[0] - cx) < half + 3) & (abs(crowd[1] - cy) < rise + 3)))
        cost = 1000 * clashes + 300 * hides_point + min(ink, 200) + 0.3 * preference
        if cost < least:
            best, least = box, cost
        if least < 0.3 * (preference + 1):
            break
    return best
