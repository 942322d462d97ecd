"""`teachkit assign` and `teachkit mark`."""

import argparse
from functools import partial

from teachkit.cli.arguments import AddCommand, path

say = partial(print, flush=True)


def register(add: AddCommand) -> None:
    assign = add(
        "assign",
        _assign,
        "write a homework notebook for each student, on data of their own",
        "To add a late student, add them to the roster and run it again: no other paper changes.",
    )
    assign.add_argument("roster", metavar="ROSTER", type=path, help="CSV or Excel: id and name")
    assign.add_argument("folder", metavar="FOLDER", type=path, help="for key.json and students/")
    assign.add_argument("--lessons", help="from 02 to 12, such as 03-06 or 05,07")
    assign.add_argument("--id-column", metavar="HEADING", default="id", help="default: id")
    assign.add_argument(
        "--name-column",
        metavar="HEADING",
        action="append",
        help="default: name; repeat it to join first and last names",
    )
    assign.add_argument(
        "--overwrite", action="store_true", help="start again, moving earlier homework aside"
    )

    mark = add(
        "mark",
        _mark,
        "mark the homework that was handed in, and write feedback",
        "It reads the answers that the saved notebooks record, and never runs their code.",
    )
    mark.add_argument("key", metavar="KEY", type=path, help="the key.json that assign wrote")
    mark.add_argument("handed_in", metavar="PAPERS", type=path, help="a folder or a zip")
    mark.add_argument("--output", type=path, default="marks", help="a folder; default: marks")
    mark.add_argument("--overwrite", action="store_true", help="replace earlier marks")


def _assign(arguments: argparse.Namespace) -> None:
    from teachkit.homework.assign import assign
    from teachkit.homework.roster import read_roster

    roster = read_roster(arguments.roster, arguments.id_column, arguments.name_column or ["name"])
    assign(roster, arguments.folder, arguments.lessons, arguments.overwrite, say)


def _mark(arguments: argparse.Namespace) -> None:
    from teachkit.homework.mark import mark

    mark(arguments.key, arguments.handed_in, arguments.output, arguments.overwrite, say)
