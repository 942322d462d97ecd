"""The commands for a student's folder."""

import argparse

from teachkit.cli.arguments import AddCommand, count, path
from teachkit.errors import listing


def register(add: AddCommand) -> None:
    lab = add(
        "lab",
        _lab,
        "open the course in JupyterLab",
        "Lessons that the folder lacks are copied into it first.",
    )
    lab.add_argument(
        "folder",
        metavar="FOLDER",
        type=path,
        nargs="?",
        default="teachkit-course",
        help="where your copy of the lessons is kept (default: %(default)s)",
    )
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    lab.add_argument("--port", type=_port, help="default: the first free one from 8888")

    copy = add(
        "copy",
        _copy,
        "copy the lessons into a folder",
        "A file that is there already is never overwritten.",
    )
    copy.add_argument("folder", metavar="FOLDER", type=path, help="made if it does not exist")


def _port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError(f"must be a number from 1 to 65535, not {text!r}")
    return int(text)


def _lab(arguments: argparse.Namespace) -> None:
    from teachkit.course.files import copy_course

    if new := copy_course(arguments.folder).new:
        print(f"Copied {count(new, 'file')} to {arguments.folder}.")
    print("Starting JupyterLab ...", flush=True)

    from teachkit.course.lab import serve

    serve(arguments.folder, port=arguments.port, browser=not arguments.no_browser)


def _copy(arguments: argparse.Namespace) -> None:
    from teachkit.course.files import copy_course

    copied = copy_course(arguments.folder)
    already = f"; {len(copied.same)} there already" if copied.same else ""
    print(f"Copied {count(copied.new, 'file')} to {arguments.folder}{already}.")
    if copied.changed:
        print(f"Kept your own version of: {listing(copied.changed, 30)}.")
        print("To get the course's version of a file, rename yours and copy again.")
