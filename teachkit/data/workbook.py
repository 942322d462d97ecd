"""From an Excel workbook to the rows and cells of one sheet. No formula or macro is ever run."""

import re
import zlib
from io import BytesIO
from typing import Any
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

from teachkit.data.grid import MOST_UNPACKED_BYTES, Cell, Grid, Log, Row, require_cells, tidy
from teachkit.data.numerals import is_number
from teachkit.data.source import NOT_A_TABLE
from teachkit.errors import TeachkitError, listing, unknown

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how each kind of file begins
DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, ElementTree.ParseError)

# What calamine does not tell, and has to be read off a sheet's XML.
CELL = rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]+)(\d+)")'
FILLED = re.compile(CELL + rb"[^>]*[^/]>(?!</)")
ERROR = re.compile(CELL + rb'[^>]*\bt="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
UNCALCULATED = re.compile(
    CELL + rb'(?![^>]*\bt="str")[^>]*><f[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)
MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
HIDDEN = re.compile(rb'<row\s(?=[^>]*?\br="(\d+)")[^>]*\bhidden="(?:1|true)"')


def read_sheet(content: bytes, sheet: str | int | None, log: Log) -> Grid:
    """The sheet named, or else the first visible one that holds a table of numbers."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        xml = _sheets_as_xml(content) if content.startswith(XLSX) else {}
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        sheets = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        names = [one.name for one in sheets]
        visible = [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible]
        tried = []
        for name in (visible or names) if sheet is None else [_named(sheet, names)]:
            remarks = Log()
            rows = _rows(book, name, xml.get(name, b""), remarks)
            tabular = sum(len(r.filled) > 1 and any(map(is_number, r.cells)) for r in rows[:200])
            tried.append(((tabular, len(rows)), name, rows, remarks))
            if tabular >= 3:
                break
    except (CalamineError, *DAMAGE):
        raise TeachkitError(
            "The workbook is damaged, protected by a password, or not a workbook at all. Open it "
            "in a spreadsheet program, and save a copy as .xlsx with no password."
        ) from None
    if not tried:
        raise TeachkitError("The workbook has no sheets.")
    _, name, rows, remarks = max(tried, key=lambda attempt: attempt[0])
    log.form.append(f"Excel, sheet {name!r}")
    if sheet is None and (others := [repr(other) for other in names if other != name]):
        log.notes.append(
            f"Other sheets, not read: {listing(others)}. Choose with sheet={others[0]}."
        )
    log.notes += remarks.notes
    log.doubts += remarks.doubts
    return Grid(rows)


def _named(sheet: str | int, names: list[str]) -> str:
    if str(sheet) in names:
        return str(sheet)
    if isinstance(sheet, int) and 1 <= sheet <= len(names):
        return names[sheet - 1]
    raise unknown("sheet", sheet, names)


def _sheets_as_xml(content: bytes) -> dict[str, bytes]:
    """Each sheet's XML by name, once the archive is known to be sound and not too large."""
    with ZipFile(BytesIO(content)) as archive:
        if (size := sum(item.file_size for item in archive.infolist())) > MOST_UNPACKED_BYTES:
            raise TeachkitError(
                f"The workbook unpacks to {size / 1e6:,.0f} MB, and the limit is "
                f"{MOST_UNPACKED_BYTES // 10**6} MB. Save only the sheet that you need, as CSV."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise TeachkitError(f"The file is an archive, but not an .xlsx workbook. {NOT_A_TABLE}")
        if archive.testzip():  # also catches a part that is larger than it says
            raise BadZipFile
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        paths = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        found = {}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet"):
            for path in (paths.pop(v) for key, v in sheet.items() if key.endswith("}id") and v):
                found[sheet.attrib["name"]] = archive.read(
                    path[1:] if path.startswith("/") else f"xl/{path}"
                )
        return found


def _column(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))


def _require_extent(xml: bytes) -> None:
    """calamine makes room for every cell up to the furthest, so look before it does."""
    seen, height, width = set(), 0, 0
    for cell in FILLED.finditer(xml):
        if cell[1] not in seen or int(cell[2]) > height:
            seen.add(cell[1])
            height, width = max(height, int(cell[2])), max(width, _column(cell[1]))
            require_cells(height, width)


def _rows(book: Any, name: str, xml: bytes, log: Log) -> list[Row]:
    _require_extent(xml)
    sheet = book.get_sheet_by_name(name)
    if not sheet.height:
        return []
    require_cells(sheet.total_height + 1, sheet.total_width + 1)
    table = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]

    def put(letters: bytes, row: int, value: Cell) -> None:
        if 0 < row <= len(table) and _column(letters) <= len(table[0]):
            table[row - 1][_column(letters) - 1] = value

    for letters, row, error in ERROR.findall(xml) if b't="e"' in xml else []:
        put(letters, int(row), error.decode(errors="replace"))
    merged = MERGED_DOWN.findall(xml)
    for letters, first, last in merged:
        if int(first) <= len(table) and _column(letters) <= len(table[0]):
            for row in range(int(first), min(int(last), len(table))):
                put(letters, row + 1, table[int(first) - 1][_column(letters) - 1])
    if merged:
        places = listing(((b"%s%s" % cell[:2]).decode() for cell in merged), 4)
        log.notes.append(f"A merged cell gives its value to each of its rows: {places}.")
    if b"<f" in xml and (blank := UNCALCULATED.findall(xml)):
        log.doubts.append(
            f"The formula in cell {listing((b''.join(cell).decode() for cell in blank), 4)} has no "
            "saved value, so it is missing. Open the workbook in a spreadsheet program and save it."
        )
    if b"hidden=" in xml and (hidden := HIDDEN.findall(xml)):
        log.notes.append(f"Hidden rows are read like the rest: {listing(map(int, hidden))}.")
    rows = (Row(number, number, cells) for number, cells in enumerate(table, start=1))
    return [row for row in rows if row.filled]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return tidy(str(value)).strip()  # a date comes out year first, which is read without doubt
