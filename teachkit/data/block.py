"""Many lines of a text file, cut into cells at once by looking at their bytes with NumPy."""

import re

import numpy as np

from teachkit.data.grid import JOINT

NEWLINE, SPACE, QUOTE, BACKSLASH = b'\n "\\'
ODD_SPACE = re.compile(r"[^\S \n]")


class Block:
    """Whole lines. An ordinary one has `width` cells, and at most a plain pair of quotation marks
    round each. One that is neither ordinary nor blank is odd, and is left to the csv module.
    """

    def __init__(self, text: str, separator: str, width: int):
        spaced = separator == " "
        text = text.replace("\t", " ") if spaced else text
        self.width = width
        self.bytes = data = np.frombuffer(f"\n{text}".encode(), np.uint8)
        breaks = np.flatnonzero(data == NEWLINE)  # line i lies between breaks i and i + 1

        def lines_with(found: np.ndarray) -> np.ndarray:
            return np.logical_or.reduceat(found[:-1], breaks[:-1])

        edge = (data == ord(separator)) | (data == NEWLINE)
        ink = ~edge & (data != SPACE)
        blank = ~lines_with(ink)
        # Any other byte might be a kind of space, and the row then empty.
        self.ordinary = lines_with(ink & (data > SPACE) & (data < 128) & (data != QUOTE))
        self.quoted = '"' in text
        if self.quoted:
            quotes = data == QUOTE
            inside = np.logical_xor.accumulate(quotes)
            inside[1:] ^= np.repeat(inside[breaks[:-1]], np.diff(breaks))  # each line begins afresh
            misplaced = quotes & ~np.where(inside, np.roll(edge, 1), np.roll(edge, -1))
            self.ordinary &= ~lines_with(misplaced) & ~inside[breaks[1:]]
            edge &= ~inside | (data == NEWLINE)
        if spaced:
            self.starts = np.flatnonzero(edge[:-1] & ~edge[1:]) + 1
            self.stops = np.flatnonzero(~edge[:-1] & edge[1:]) + 1
            self.ordinary &= ~lines_with((data == BACKSLASH) | ((data < SPACE) & ink))
            if not text.isascii() and ODD_SPACE.search(text):
                self.ordinary &= [not ODD_SPACE.search(line) for line in text.split("\n")[:-1]]
        else:
            edges = np.flatnonzero(edge)
            self.starts, self.stops = edges[:-1] + 1, edges[1:]
        self.lengths = np.diff(np.searchsorted(self.stops, breaks, "right"))  # in cells
        self.ordinary &= self.lengths == width
        self.odd = ~self.ordinary & ~blank

    def columns(self) -> list[str]:
        """The cells of the ordinary lines by column, each with a JOINT in front."""
        if not self.ordinary.any():
            return [""] * self.width
        wanted = np.repeat(self.ordinary, self.lengths)
        starts = self.starts[wanted].reshape(-1, self.width).T.ravel() - 1
        sizes = self.stops[wanted].reshape(-1, self.width).T.ravel() - starts
        places = np.cumsum(sizes) - sizes  # where each cell goes
        moved = self.bytes.take(np.repeat(starts - places, sizes) + np.arange(sizes.sum()))
        moved[places] = ord(JOINT)
        firsts = places[:: len(places) // self.width]
        padded = np.logical_or.reduceat((moved > 127) | ((moved <= SPACE) & (moved > 0)), firsts)
        columns = [part.tobytes().decode() for part in np.split(moved, firsts[1:])]
        if self.quoted:
            columns = [text.replace('"', "") for text in columns]
        for j in np.flatnonzero(padded):
            columns[j] = JOINT.join(map(str.strip, columns[j].split(JOINT)))
        return columns
