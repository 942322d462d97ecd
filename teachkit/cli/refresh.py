"""`teachkit refresh`."""

import argparse
import sys
import time
from pathlib import Path

from teachkit.cli.arguments import AddCommand, count, path
from teachkit.errors import TeachkitError, listing


def register(add: AddCommand) -> None:
    refresh = add(
        "refresh",
        _refresh,
        "run notebooks and store their outputs",
        "Text and code are never changed. A notebook that fails or warns is left as it is, and "
        "one that changes has its last version kept in .ipynb_checkpoints.",
    )
    refresh.add_argument(
        "paths",
        metavar="NOTEBOOK_OR_FOLDER",
        type=path,
        nargs="*",
        help="default: the notebooks folder of a checkout",
    )
    refresh.add_argument(
        "--timings",
        action="store_true",
        help="also replace the outputs of cells tagged nbval-ignore-output",
    )


def _refresh(arguments: argparse.Namespace) -> None:
    from teachkit.course.files import find_notebooks
    from teachkit.course.refresh import refresh
    from teachkit.data.tables import bundled

    course = bundled("notebooks")
    if not arguments.paths and Path(__file__).resolve().parents[1] in course.parents:
        raise TeachkitError("Name the notebooks or the folder to refresh.")
    notebooks = find_notebooks(arguments.paths or [course])
    failed, backups = [], set()
    for number, file in enumerate(notebooks, start=1):
        print(f"[{number}/{len(notebooks)}] {file.name} ... ", end="", flush=True)
        start = time.perf_counter()
        inside = file.is_relative_to(course.resolve())
        name = file.relative_to(course.resolve()).as_posix() if inside else None
        try:
            result = refresh(file, timings=arguments.timings, publish_as=name)
        except TeachkitError as error:
            print("FAILED", flush=True)
            print(f"{file.name}: {error}\n", file=sys.stderr)
            failed.append(file.name)
            continue
        line = f"{'updated' if result.backup else 'unchanged'}, {time.perf_counter() - start:.1f} s"
        if result.cell_seconds:
            cell, seconds = max(result.cell_seconds.items(), key=lambda item: item[1])
            line += f"; slowest, at {seconds:.1f} s: {cell}"
        print(line, flush=True)
        if result.backup:
            backups.add(result.backup.parent)
    if backups:
        print(f"What was replaced is kept in {listing(sorted(backups))}.")
    if failed:
        raise TeachkitError(f"{count(failed, 'notebook')} left untouched: {listing(failed, 30)}.")
