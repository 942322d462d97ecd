"""From the text of a CSV or a like file to its rows and cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from teachkit.data.block import Block
from teachkit.data.bulk import Bulk
from teachkit.data.grid import Cell, Log, Row, require_cells, tidy
from teachkit.data.numerals import is_number
from teachkit.data.source import NOT_A_TABLE
from teachkit.errors import TeachkitError, listing

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLE = 300  # rows that decide the separator
HEAD = 810  # rows that are always read one by one, since the layout is judged from them
BLOCK = 131_072  # characters cut at once: no more than the csv module allows in one cell
END = "\0"  # a last line of our own, which only an unclosed quote can swallow
BLANK = re.compile(r"\n*")


class Records:
    """A text's rows one by one, from a place that can be moved between them."""

    def __init__(self, text: str, separator: str):
        self.text, self.separator = text, separator
        self.at, self.line = 0, 1  # the next character, and the number of its line
        self._reader = csv.reader(self._lines(), delimiter=separator, skipinitialspace=True)

    def _lines(self) -> Iterator[str]:
        while self.at < len(self.text):
            stop = self.text.find("\n", self.at) + 1 or len(self.text)
            line, self.at, self.line = self.text[self.at : stop], stop, self.line + 1
            if self.separator == " ":  # R's write.table puts a backslash before an inner quote
                line = line.replace("\t", " ").replace('\\"', '""').strip() + "\n"
            yield line
        yield END

    def read(self) -> list[Row]:
        """The next row, or nothing if that is empty."""
        start = self.line
        with suppress(csv.Error):  # a cell of monstrous length
            fields = next(self._reader)
            if not (fields and fields[-1].endswith(END)):
                cells: list[Cell] = [field.strip() for field in fields]
                return [Row(start, self.line - 1, cells)] if any(cells) else []
        raise TeachkitError(
            f'Row {start} has a cell that does not end. Look there for a quotation mark (") that '
            "is never closed, and take it out."
        )

    def __iter__(self) -> Iterator[Row]:
        while self.at < len(self.text):
            if self.text[self.at] == "\n" and (blank := BLANK.match(self.text, self.at)):
                self.at, self.line = blank.end(), self.line + blank.end() - self.at
            else:
                yield from self.read()


def normalised(text: str) -> str:
    """Tidy text with one kind of line ending."""
    text = tidy(text)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


class Grid(NamedTuple):
    """The rows of a file that are not empty, before anything is known of their meaning."""

    rows: list[Row]
    bulk: Bulk  # further rows, which belong among those
    separator: str | None  # None for a workbook, and " " for any run of spaces


def split(text: str, separator: str | None, log: Log) -> Grid:
    """The cells of a normalised text."""
    if re.match(r'\s*(<(\?xml|!doctype|html|table)|\{\s*"|\[\s*[\[{]|\{\\rtf)', text, re.I):
        raise TeachkitError(f"The file holds HTML, XML, JSON or rich text. {NOT_A_TABLE}")
    if declared := re.match(r'"?sep=(.)"?[;,\t ]*(?=\n)', text, re.I):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _detect(text[:1_000_000])
    log.form.append(f"separated by {SEPARATORS.get(separator, repr(separator))}")
    rows, bulk = _cut(Records(text, separator))
    width = max((len(row.cells) for row in rows), default=0)
    joined = [(row, f"{row.number} to {row.end}") for row in rows if row.end > row.number]
    uncut = re.compile("[,;\t]").search
    single = width == 1 and all(uncut(str(row.cells[0])) for row in rows)
    if single and (not bulk or all(map(uncut, bulk.cells(0)))):
        log.doubts.append(
            "The file was read as one column, though every row has a comma, semicolon or tab. If "
            "whole rows are in quotation marks, take those out; or else pass separator=."
        )
    for row, span in joined:
        inside = sum(str(cell).count(separator) for cell in row.cells if "\n" in str(cell))
        if inside >= width - 1:
            log.doubts.append(
                f"Rows {span} were read as one, because a pair of quotation marks encloses them. "
                "If they are separate cases, take those marks out of the file."
            )
            break
    if joined:
        spans = listing((span for _, span in joined), 4)
        log.notes.append(f"A line break inside quotation marks joins rows {spans}.")
    return Grid(rows, bulk, separator)


def _cut(records: Records) -> tuple[list[Row], Bulk]:
    """The first rows and the odd ones, and the bulk of those that are like the first."""
    rows, widest = [], 0
    for row in islice(records, HEAD):
        rows.append(row)
        widest = max(widest, len(row.cells))
        require_cells(len(rows), widest)
    if records.at == len(records.text):
        return rows, Bulk()
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    numbers, pieces, count = [], [], len(rows)
    while records.at < len(records.text):
        odd, ordinary, columns = _cut_block(records, width)
        rows += odd
        numbers.append(ordinary)
        pieces.append(columns)
        count += len(odd) + len(ordinary)
        widest = max([widest, *(len(row.cells) for row in odd)])
        require_cells(count, widest)
    # Each column's pieces are let go as soon as they are joined.
    joined = ["".join([piece.pop() for piece in pieces]) for _ in range(width)]
    bulk = Bulk(np.concatenate(numbers), joined[::-1])
    return rows, bulk if bulk else Bulk()


def _cut_block(records: Records, width: int) -> tuple[list[Row], np.ndarray, list[str]]:
    """Of the next lines, the odd rows, and the numbers and columns of the ordinary ones."""
    start, first = records.at, records.line
    text = records.text[start : records.text.rfind("\n", start, start + BLOCK) + 1]
    if not text or not records.separator.isascii():
        return list(islice(records, HEAD)), np.empty(0, int), [""] * width
    block, rows = Block(text, records.separator, width), []
    if block.odd.any():
        starts = list(accumulate((len(line) + 1 for line in text.split("\n")), initial=start))
        for i in np.flatnonzero(block.odd).tolist():
            if first + i >= records.line:  # or else a quoted cell has swallowed this line
                records.at, records.line = starts[i], first + i
                rows += records.read()
                block.ordinary[i : records.line - first] = False
    if records.at < start + len(text):
        records.at, records.line = start + len(text), first + len(block.odd)
    return rows, first + np.flatnonzero(block.ordinary), block.columns()


def _detect(text: str) -> str:
    """The separator that gives rows of one length and cells that are numbers."""
    lines = [line for line in text.split("\n") if line.strip()][:SAMPLE]
    text = "\n".join([line for line in lines if not line.startswith("#")] or lines)
    regular, scores = {}, {}
    for separator in SEPARATORS:
        rows: list[Row] = []
        with suppress(TeachkitError):  # the sample may end inside a quote
            rows.extend(Records(text, separator))
        if widths := Counter(len(row.cells) for row in rows if len(row.cells) > 1):
            cells = [cell for row in rows if len(row.cells) > 1 for cell in row.filled[:50]]
            regular[separator] = max(widths.values()) / len(rows)
            scores[separator] = regular[separator] * (0.2 + sum(map(is_number, cells)) / len(cells))
    spaced = regular.get(" ", 0)
    marked = spaced < 1 and any(regular.get(other, 0) > 0.5 for other in "\t;|")
    if marked or regular.get(",", 0) > spaced:
        scores.pop(" ", None)  # the spaces are inside cells
    return max(scores, key=lambda separator: scores[separator], default=",")
