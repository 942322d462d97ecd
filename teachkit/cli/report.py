"""`teachkit report`."""

import argparse
from typing import Any

from teachkit.cli.arguments import AddCommand, path

READING: dict[str, dict[str, Any]] = {  # the arguments of `read_table`
    "sheet": {"help": "a workbook's sheet, by name or counted from 1"},
    "header": {"type": int, "help": "the row of column names, from 1; 0 if there is none"},
    "footer": {"type": int, "help": "how many rows at the bottom are not data"},
    "labels": {"help": 'the column that names the cases; "" to number them'},
    "missing": {"action": "append", "default": [], "help": "a code for missing; may be repeated"},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": '"." or ","'},
    "separator": {"help": "one character, or \\t for a tab"},
    "encoding": {"help": "such as cp1250"},
}


def register(add: AddCommand) -> None:
    report = add(
        "report",
        _report,
        "fit a linear model to a file, and save a report of its diagnostics",
        "The formula is run as Python code. Nothing in the file is ever run.",
    )
    report.add_argument(
        "file", metavar="FILE", type=path, help="CSV, TSV, text, Excel, .ods or Stata's .dta"
    )
    report.add_argument("formula", metavar="FORMULA", help='such as "y ~ x1 + log(x2)"')
    report.add_argument("--output", type=path, default="report.html", help="default: %(default)s")
    report.add_argument("--table", type=path, help="also save each case's numbers, as CSV")
    report.add_argument("--weights", metavar="COLUMN", help="the column of weights")
    report.add_argument("--overwrite", action="store_true", help="replace an earlier report")
    reading = report.add_argument_group("reading the file, needed only if a message asks")
    for name, settings in READING.items():
        reading.add_argument(f"--{name}", **settings)


def _report(arguments: argparse.Namespace) -> None:
    from teachkit.reporting.command import report_on_file

    report_on_file(arguments, {name: getattr(arguments, name) for name in READING})
