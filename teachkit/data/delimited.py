"""From the text of a CSV or a like file to its rows and cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from teachkit.data.grid import Cell, Grid, Log, Row, require_cells, tidy
from teachkit.data.numerals import is_number
from teachkit.data.source import NOT_A_TABLE
from teachkit.errors import TeachkitError, listing

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLE = 300  # rows that decide the separator
END = "\0"  # a last line of our own, which only an unclosed quote can swallow


def split(text: str, separator: str | None, log: Log) -> Grid:
    """The cells of a text file."""
    text = tidy(text).replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r'\s*(<(\?xml|!doctype|html|table)|\{\s*"|\[\s*[\[{]|\{\\rtf)', text, re.I):
        raise TeachkitError(f"The file holds HTML, XML, JSON or rich text. {NOT_A_TABLE}")
    if declared := re.match(r'"?sep=(.)"?[;,\t ]*(?=\n)', text, re.I):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _detect(text[:1_000_000])
    log.form.append(f"separated by {SEPARATORS.get(separator, repr(separator))}")
    rows: list[Row] = []
    joined, width = [], 0
    for row in _rows(text, separator):
        rows.append(row)
        width = max(width, len(row.cells))
        require_cells(len(rows), width)
        if len(rows) == SAMPLE:  # do not read millions of cells only to refuse them
            lines = sum(bool(line.strip(separator + " \n")) for line in io.StringIO(text))
            require_cells(lines, len(row.cells))
        if row.end > row.number:
            joined.append((row, f"{row.number} to {row.end}"))
    if width == 1 and all(re.search("[,;\t]", str(row.cells[0])) for row in rows):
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
    return Grid(rows, separator)


def _rows(text: str, separator: str) -> Iterator[Row]:
    """Each row that is not empty."""
    lines: Iterator[str] = io.StringIO(text)
    if separator == " ":  # R's write.table puts a backslash before a quote inside a quote
        lines = (line.replace("\t", " ").replace('\\"', '""').strip() + "\n" for line in lines)
    reader = csv.reader(chain(lines, [END]), delimiter=separator, skipinitialspace=True)
    start = 1
    with suppress(csv.Error):  # a cell of monstrous length
        for fields in reader:
            if fields == [END]:
                return
            if fields and fields[-1].endswith(END):
                break
            cells: list[Cell] = [field.strip() for field in fields]
            if any(cells):
                yield Row(start, reader.line_num, cells)
            start = reader.line_num + 1
    raise TeachkitError(
        f'Row {start} has a cell that does not end. Look there for a quotation mark (") that is '
        "never closed, and take it out."
    )


def _detect(text: str) -> str:
    """The separator that gives rows of one length and cells that are numbers."""
    lines = [line for line in text.split("\n") if line.strip()][:SAMPLE]
    text = "\n".join([line for line in lines if not line.startswith("#")] or lines)
    regular, scores = {}, {}
    for separator in SEPARATORS:
        rows: list[Row] = []
        with suppress(TeachkitError):  # the sample may end inside a quote
            rows.extend(_rows(text, separator))
        if widths := Counter(len(row.cells) for row in rows if len(row.cells) > 1):
            cells = [cell for row in rows if len(row.cells) > 1 for cell in row.filled[:50]]
            regular[separator] = max(widths.values()) / len(rows)
            scores[separator] = regular[separator] * (0.2 + sum(map(is_number, cells)) / len(cells))
    spaced = regular.get(" ", 0)
    marked = spaced < 1 and any(regular.get(other, 0) > 0.5 for other in "\t;|")
    if marked or regular.get(",", 0) > spaced:
        scores.pop(" ", None)  # the spaces are inside cells
    return max(scores, key=lambda separator: scores[separator], default=",")
