"""`read_table`: a user's own file, as a DataFrame that is ready to fit.

The steps are in `source` (bytes and text), `delimited` or `workbook` (cells), `outline` (which
rows are data) and `values` (what the cells mean). Each writes what it decides in one log.
"""

import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from numbers import Real
from typing import Any, Literal, NamedTuple

import pandas as pd

from teachkit.data import delimited, workbook
from teachkit.data.dates import looks_like_dates
from teachkit.data.grid import Cell, Log, as_text, quoted
from teachkit.data.outline import Outline, outline
from teachkit.data.source import decode, fetch
from teachkit.data.values import Column
from teachkit.errors import TeachkitError, TeachkitWarning, listing, require_count, unknown

LABEL_NAMES = {"case", "id", "name", "label", "rownames"}


class Reading(NamedTuple):
    table: pd.DataFrame
    summary: str  # what was found and decided
    doubts: list[str]  # what the user must look at


def read_table(
    path: Any,
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    footer: int | None = None,
    labels: str | Literal[False] | None = None,
    missing: str | float | Iterable[str | float] = (),
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, space-separated or Excel file, and print what was found in it.

    `path` may also be bytes, an open file, an ipywidgets FileUpload or one of its files. Nothing
    in the file is ever run. The rest is detected, and is needed only when a message asks for it:

    - `sheet`: a workbook's sheet, by name or counted from 1.
    - `header`: the row that holds the column names, counted from 1, or False if none does.
    - `footer`: how many rows at the bottom are not data.
    - `labels`: the column that names the cases, or False to number them from 1.
    - `missing`: further words or codes that stand for a missing value, such as ["lost", -999].
    - `decimal`: "." or ",", which settles what 1,234 and 1.234 mean.
    - `separator`: one character, where " " is any run of spaces.
    - `encoding`: such as "cp1250".

    The limits are 50 MB, 200 MB for a workbook once unpacked, and 5 million cells.

    >>> import teachkit as tk
    >>> table = tk.read_table(b"dose;yield\\n1,5;20\\n2,5;31\\n")
    Read 2 rows and 2 columns from the file: UTF-8 text, separated by semicolons, decimal commas.
    >>> table["dose"].tolist()
    [1.5, 2.5]
    """
    found = read(path, sheet, header, footer, labels, missing, decimal, separator, encoding)
    printable = getattr(sys.stdout, "encoding", None) or "utf-8"  # a pipe may lack some letters
    print(found.summary.encode(printable, "backslashreplace").decode(printable))
    if found.doubts:
        warnings.warn("\n".join(found.doubts), TeachkitWarning, stacklevel=2)
    return found.table


def read(
    path: Any,
    sheet: str | int | None = None,
    header: int | None = None,
    footer: int | None = None,
    labels: str | Literal[False] | None = None,
    missing: str | float | Iterable[str | float] = (),
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """The work of `read_table`, for callers that show its words in their own way."""
    _check(header, footer, decimal, separator)
    codes, log = _codes(missing), Log()
    content, name = fetch(path)
    if isinstance(content, bytes) and content.startswith((workbook.XLSX, workbook.XLS)):
        grid = workbook.read_sheet(content, sheet, log)
    elif sheet is not None:
        raise TeachkitError("This is a text file, which has no sheets. Leave sheet out.")
    else:
        text = content if isinstance(content, str) else decode(content, encoding, log)
        grid = delimited.split(text, separator, log)
    columns, unnamed = _columns(outline(grid, header, footer, log), codes, log)
    index = _take_labels(columns, labels, unnamed, log)
    table = _table(columns, decimal, grid.separator, log).set_axis(index)

    rows, width = table.shape
    size = f"{rows:,} row{'s' * (rows != 1)} and {width:,} column{'s' * (width != 1)}"
    lines = [f"Read {size} from {name}: {', '.join(log.form)}.", *log.notes]
    return Reading(table, "\n  ".join(lines), log.doubts)


def _check(header: Any, footer: Any, decimal: Any, separator: Any) -> None:
    if header is not None and header is not False:
        require_count("header, the number of a row counted from 1,", header)
    if footer is not None:
        require_count("footer", footer, least=0)
    if decimal not in (None, ".", ","):
        raise unknown("decimal mark", decimal, ['"."', '","'])
    single = isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n\0'
    if separator is not None and not single:
        raise TeachkitError(
            f'separator must be one character, such as ";", "\\t" or " ", not {separator!r}.'
        )


def _codes(missing: Any) -> list[Cell]:
    given = list(missing) if pd.api.types.is_list_like(missing) else [missing]
    if not all(isinstance(code, str | Real) for code in given):
        raise TeachkitError(f'missing must be words or numbers, as in ["lost", -999]: {missing!r}.')
    return [code.strip() if isinstance(code, str) else float(code) for code in given]


def _columns(found: Outline, missing: list[Cell], log: Log) -> tuple[list[Column], bool]:
    """The columns under distinct names, and whether the first had no name in a row of names."""
    rows = [row.number for row in found.cases]
    cells = zip(*(row.cells for row in found.cases), strict=True)
    kept = [
        (name, column)
        for name, column in zip(found.names, cells, strict=True)
        if name or any(cell != "" for cell in column)
    ]
    reserved, taken = {name for name, _ in kept}, set()
    unnamed = not kept[0][0] and any(reserved)
    columns, renamed = [], []
    for j, (given, column) in enumerate(kept, start=1):
        name = stem = given or f"column_{j}"
        copy = 1
        while name in taken or (name != given and name in reserved):
            copy += 1
            name = f"{stem}_{copy}"
        taken.add(name)
        if name != given and not (j == 1 and unnamed):
            renamed.append(repr(name))
        columns.append(Column(name, column, rows, missing))
    if renamed:
        log.notes.append(f"Columns with no name, or a repeated one, are now {listing(renamed)}.")
    return columns, unnamed


def _labels(column: Column) -> pd.Index:
    text = [as_text(cell) for cell in column.cells]
    counts = all(t.isdecimal() and len(t) < 16 and str(int(t)) == t for t in text)
    return pd.Index(list(map(int, text)) if counts else text, name=column.name)


def _names_cases(column: Column, first: bool, unnamed: bool) -> bool:
    """Whether a column is there to tell the cases apart."""
    if len(column.counts) < len(column.cells) or "" in column.counts:
        return False
    if column.name.lower() in LABEL_NAMES or (first and unnamed):
        return not column.is_numeric or all(as_text(cell).isdecimal() for cell in column.cells)
    worded = first and len(column.words) == len(column.cells) > 2
    return worded and not looks_like_dates(pd.Series(column.words))


def _take_labels(columns: list[Column], labels: Any, unnamed: bool, log: Log) -> pd.Index:
    """The labels of the cases. Their column, if they have one, is taken out of the list."""
    by_name = {column.name: column for column in columns}
    if labels is None and len(columns) > 1:
        found = (c for c in columns if _names_cases(c, c is columns[0], unnamed))
        chosen = next(found, None)
        if chosen and len(columns) == 2 and not unnamed and _labels(chosen).dtype.kind == "i":
            chosen = None  # of two columns, an "id" that counts can only be the predictor
    elif labels is None or labels is False:
        chosen = None
    elif not isinstance(labels, str) or (chosen := by_name.get(labels)) is None:
        raise unknown("column", labels, by_name)
    if chosen is None:
        return pd.RangeIndex(1, len(columns[0].cells) + 1, name="case")
    cell, times = chosen.counts.most_common(1)[0]
    if times > 1:
        raise TeachkitError(
            f"Column {labels!r} cannot label the cases: {quoted(cell)} is in it {times} times. "
            "Name another, or pass labels=False."
        )
    nameless = unnamed and chosen is columns[0]
    columns.remove(chosen)
    if labels is None:
        which = "The first column" if nameless else f"Column {chosen.name!r}"
        log.notes.append(f"{which} labels the cases. To keep it as data, pass labels=False.")
    return _labels(chosen).rename("case" if nameless else chosen.name)


def _table(
    columns: list[Column], decimal: str | None, separator: str | None, log: Log
) -> pd.DataFrame:
    votes = sum((column.votes for column in columns), Counter[str]())
    marks = {c.name: c.decimal_mark(decimal, votes, separator) for c in columns if c.is_numeric}
    if "," in marks.values():
        log.form.append("decimal commas")
    table = pd.DataFrame(
        {
            c.name: c.as_numbers(marks[c.name], log) if c.is_numeric else c.as_words(log)
            for c in columns
        },
        index=range(len(columns[0].cells)) if columns else None,
    )
    gaps = {c.name: table[c.name].isna().to_numpy().nonzero()[0] for c in columns}
    if counts := [f"{len(rows):,} in {name!r}" for name, rows in gaps.items() if len(rows)]:
        spellings = dict.fromkeys(c.cells[i] for c in columns for i in gaps[c.name])
        written = listing(quoted(cell) if cell != "" else "empty" for cell in spellings)
        log.notes.append(f"Missing values ({written}): {listing(counts)}.")
    return table
