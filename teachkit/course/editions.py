"""Tell a lesson as it was published from one that has been run, and from one that was edited.

A published lesson carries a seal in its metadata: its file name, a fingerprint of its cells and
one of their outputs. The seal goes wherever the file goes, so no list of editions is kept. Only
the first release had no seals, and `first_release.json` holds what they would have been.
"""

import json
from dataclasses import asdict, dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

Json = dict[str, Any]

SEAL_VERSION = 1
# What front ends note in a cell's metadata when it is merely run, folded or scrolled.
NOT_EDITS = {
    *("collapsed", "scrolled", "jupyter", "trusted", "editable", "deletable"),
    *("execution", "ExecuteTime", "vscode", "pycharm", "colab", "id", "outputId", "executionInfo"),
}


@dataclass(frozen=True)
class Seal:
    """An edition of a lesson. `outputs` is None if it was saved by an instructor, unrefreshed."""

    file: str
    cells: str
    outputs: str | None


def parse(content: bytes) -> Json | None:
    """The notebook as plain JSON, or None if it is not one."""
    try:
        notebook = json.loads(content)
        cells_fingerprint(notebook), outputs_fingerprint(notebook)
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
    return notebook if isinstance(notebook.get("metadata"), dict) else None


def text_of(stored: str | list[str]) -> str:
    """A notebook may store a text whole, or as a list of lines."""
    return "".join(stored)


def cells_fingerprint(notebook: Json) -> str:
    """Changes with anything that a person writes. Stored in seals, so the recipe is fixed."""
    written = []
    for cell in notebook["cells"]:
        kind, source = cell["cell_type"], text_of(cell["source"])
        settings = {
            key: value
            for key, value in cell.get("metadata", {}).items()
            if key not in NOT_EDITS and value not in ([], {}, {"slide_type": ""})
        }
        if source.strip():  # Shift + Enter in the last cell adds an empty one
            written.append([kind, source, settings, sorted(cell.get("attachments", {}))])
    return _digest(written)


def outputs_fingerprint(notebook: Json) -> str:
    """Changes with anything that the cells show."""
    shown = []
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            forms = {"text": output.get("text", ""), **output.get("data", {})}
            shown.append({k: v if k.endswith("json") else text_of(v) for k, v in forms.items()})
    return _digest(shown)


def seal(notebook: Json, file: str, *, refreshed: bool = True) -> None:
    """Mark the notebook, as it now stands, as the course's own."""
    outputs = outputs_fingerprint(notebook) if refreshed else None
    made = Seal(file, cells_fingerprint(notebook), outputs)
    notebook.setdefault("metadata", {})["teachkit"] = {"version": SEAL_VERSION, **asdict(made)}


def seal_of(notebook: Json, file: str) -> Seal | None:
    """The edition of the lesson `file` that this notebook began as, if that can be told."""
    stored = notebook["metadata"].get("teachkit")
    if stored is None:
        return _first_release().get(file)
    if isinstance(stored, dict) and stored.get("version") == SEAL_VERSION:
        found = Seal(stored.get("file", ""), stored.get("cells", ""), stored.get("outputs"))
        return found if found.file == file else None
    return None


def is_unedited(notebook: Json, file: str) -> bool:
    """Whether this is some edition of the lesson `file`, which has at most been run."""
    found = seal_of(notebook, file)
    return found is not None and found.cells == cells_fingerprint(notebook)


def is_published(content: bytes, file: str) -> bool:
    """Whether this is some edition of the lesson `file`, with the outputs that it came with."""
    notebook = parse(content)
    if notebook is None or (found := seal_of(notebook, file)) is None:
        return False
    return is_unedited(notebook, file) and found.outputs in (None, outputs_fingerprint(notebook))


def _digest(value: object) -> str:
    return sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


@cache
def _first_release() -> dict[str, Seal]:
    stored = json.loads(Path(__file__).with_name("first_release.json").read_bytes())
    return {file: Seal(file, *prints) for file, prints in stored["lessons"].items()}
