"""From a column of cells to numbers, dates or text."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np
import pandas as pd

from teachkit.data.dates import as_dates, looks_like_dates
from teachkit.data.grid import Cell, Log, as_text, quoted
from teachkit.data.numerals import CURRENCIES, MISSING_TEXT, Numeral, is_missing, numeral
from teachkit.design.design import quote
from teachkit.errors import TeachkitError, listing

CODES = [-99, -999, -9999, 999, 9999, 99999]  # often typed for a missing value
SAMPLE = 200  # cells of a plain column that have a say in the file's decimal mark
TRUTH = {"true": 1.0, "false": 0.0}


def _plain(cells: Sequence[Cell]) -> np.ndarray | None:
    """A short cut for most columns: bare numbers or gaps, with a decimal mark beyond doubt."""
    text = "|".join(map(str, cells))
    bare = re.fullmatch(r"[-+eE|\dNA.]*|[-+eE|\dNA,]*", text)
    proof = re.search(r"[.,](?!\d{3}(?!\d))|(^|[-|])0[.,]", text)  # no mark of thousands, this
    if not bare or not (proof or not re.search("[.,]", text)):
        return None
    try:
        parts = text.replace(",", ".").split("|")
        values = np.array([np.nan if part in ("", "NA") else float(part) for part in parts])
    except ValueError:
        return None
    return values if len(values) == len(cells) else None


class Column:
    """One column's cells, and the ways in which each different one can be read."""

    def __init__(self, name: str, cells: Sequence[Cell], rows: list[int], missing: list[Cell]):
        self.name, self.cells, self.rows = name, cells, rows
        self.counts = Counter(cells)
        self.missing = {as_text(cell) for cell in missing}
        numbers = (found for cell in missing if (found := numeral(cell)))
        self.codes = [found.point or found.comma or 0.0 for found in numbers]
        self.plain = _plain(cells)
        sample = self.counts if self.plain is None else islice(self.counts, SAMPLE)
        present = [c for c in sample if not is_missing(c) and c not in self.missing]
        self.numerals = {cell: found for cell in present if (found := numeral(cell))}
        self.words = [cell for cell in present if cell not in self.numerals]
        self.is_numeric = len(self.numerals) >= len(self.words) or (
            self._count(self.numerals) > self._count(self.words)
        )
        self.votes: Counter[str] = Counter()  # cells that only one decimal mark can explain
        self.ambiguous: list[Cell] = []
        for cell, (point, comma, _) in self.numerals.items() if self.is_numeric else []:
            if point is None or comma is None:
                self.votes["." if comma is None else ","] += self.counts[cell]
            elif point != comma:
                self.ambiguous.append(cell)

    def _count(self, cells: Sequence[Cell] | dict[Cell, Numeral]) -> int:
        return sum(self.counts[cell] for cell in cells)

    def _where(self, cell: Cell) -> str:
        rows = (row for row, other in zip(self.rows, self.cells, strict=True) if other == cell)
        return f"{quoted(cell)} in row {listing(rows, 3)}"

    def decimal_mark(self, given: str | None, in_file: Counter[str], separator: str | None) -> str:
        """The mark that the column itself shows, or else the rest of the file."""
        if not self.ambiguous or self.plain is not None:
            return "," if self.votes[","] > self.votes["."] else "."
        if given:
            return given
        votes = self.votes or in_file
        commas = [cell for cell in self.ambiguous if "," in str(cell)]
        if votes["."] > 10 * votes[","]:
            return "."
        # One slip such as 1,5 must not multiply a column of values like 1.234 by a thousand.
        enough = separator == ";" or len(commas) == len(self.ambiguous) or in_file[","] > 2
        if votes[","] > 10 * votes["."] and enough:
            return ","
        if not votes and not commas and separator != ";":
            return "."
        cell = (commas or self.ambiguous)[0]
        point, comma, _ = self.numerals[cell]
        raise TeachkitError(
            f"Column {self.name!r} has {self._where(cell)}, and the file does not show whether "
            f'that is {point:g} or {comma:g}. Pass decimal="." for {point:g}, or decimal="," for '
            f"{comma:g}."
        )

    def as_numbers(self, mark: str, log: Log) -> np.ndarray:
        """The numbers. A cell that is not one stays as text, so a fit refuses it by its row."""
        if self.plain is not None:
            return self._finished(
                np.where(np.isin(self.plain, self.codes), np.nan, self.plain), log
            )
        units: Counter[str] = Counter()
        for cell, found in self.numerals.items():
            units[found.unit] += self.counts[cell]
        unit = max(units, key=lambda unit: units[unit], default="")
        allowed = set(units) if set(units) - {""} in map(set, CURRENCIES) else {unit}
        read: dict[Cell, float | str] = dict.fromkeys(self.counts, np.nan)
        strays = list(self.words)
        for cell, found in self.numerals.items():
            value = found.point if mark == "." else found.comma
            if value is None or (found.unit not in allowed and value != 0):
                strays.append(cell)
            elif value not in self.codes:
                read[cell] = value
        if unit := "".join(allowed):
            example = ", so that 12% is 12" * (unit == "%")
            log.notes.append(f"{unit!r} was taken off the values of {self.name!r}{example}.")
        grouped = re.compile(r"\d[,'’\s]\d" if mark == "." else r"\d[.'’\s]\d")
        for cell in (c for c in self.numerals if isinstance(c, str) and grouped.search(c)):
            if read[cell] == read[cell]:
                log.notes.append(f"In {self.name!r}, {quoted(cell)} is {as_text(read[cell])}.")
                break
        for cell in (c for c in self.counts if str(c).lower() == "none" and c not in self.missing):
            log.doubts.append(
                f"Column {self.name!r} has {self._where(cell)}, which is taken as missing. If it "
                f"means 0, write 0 in the file. If not, confirm it with missing=[{cell!r}]."
            )
        if strays:
            read |= {cell: as_text(cell) for cell in strays}
            log.doubts.append(
                f"Column {self.name!r} holds numbers, but has "
                f"{listing([self._where(c) if i < 4 else c for i, c in enumerate(strays)], 4)}. "
                "It cannot be fitted as numbers until you correct the file, or pass "
                f"missing=[{as_text(strays[0])[:60]!r}] to leave such values out. For groups, fit "
                f"C({quote(self.name)})."
            )
            return np.array([read[cell] for cell in self.cells], dtype=object)
        return self._finished(np.array([read[cell] for cell in self.cells]), log)

    def _finished(self, values: np.ndarray, log: Log) -> np.ndarray:
        self._look_for_slips(values, log)
        whole = (np.abs(values) < 2**53).all() and (values == values.round()).all()
        return values.astype(np.int64) if whole else values

    def _look_for_slips(self, values: np.ndarray, log: Log) -> None:
        known = values[np.isfinite(values)]
        for code in CODES:
            others = known[known != code]
            if 0 < len(others) < len(known) and (others / code < 0.3).all():
                log.notes.append(
                    f"{self.name!r} has {code} in row {self.rows[np.argmax(values == code)]}. If "
                    f"that stands for a missing value, pass missing=[{code}]."
                )
        rest, last = known[:-1], values[-1]
        summed = len(rest) > 3 and abs(last) > np.abs(rest).max()
        summed = summed and np.isclose(rest.sum(), last, 1e-9, 0)
        if summed and not any("is the sum" in doubt for doubt in log.doubts):
            log.doubts.append(
                f"In {self.name!r}, row {self.rows[-1]} is the sum of the rows above. If it is a "
                "total and not a case, leave it out with footer=1."
            )

    def as_words(self, log: Log) -> pd.Series:
        """Dates, truth values as 1 and 0, or else the text as it stands."""
        gaps = MISSING_TEXT | self.missing
        text = pd.Series([None if (t := as_text(cell)) in gaps else t for cell in self.cells])
        if not self.numerals and {str(word).lower() for word in self.words} <= set(TRUTH):
            log.notes.append(f"In {self.name!r}, true is 1 and false is 0.")
            return text.str.lower().map(TRUTH)
        if looks_like_dates(text):
            return as_dates(text.mask(text.map(is_missing)), self.name, self.rows, log)
        abbreviated = all(re.fullmatch("[A-Z]{2,5}", str(word)) for word in self.words)
        if abbreviated and "NA" in self.counts and "NA" not in self.missing:
            log.doubts.append(
                f"Column {self.name!r} has {self._where('NA')}, which is taken as missing. If it "
                "is a name, such as North America, spell it out in the file. If not, confirm it "
                "with missing=['NA']."
            )
        measured = [word for word in self.words if re.match(r"[<>~≈≤≥]? ?[-−]?\d", str(word))]
        if len(measured) > max(10, len(self.words) / 2):
            log.notes.append(
                f"{self.name!r} is kept as text, because of values like {self._where(measured[0])}."
            )
        return text
