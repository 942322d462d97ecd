"""Reading one file that was handed in: whose paper it is, and what it records. Nothing is run."""

import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from teachkit.homework.inbox import File
from teachkit.homework.paper import METADATA
from teachkit.homework.sheet import RECORD

TOKEN = re.compile(rb"tk-paper-[0-9a-f]{16}")
FIELDS: dict[str, Any] = {"paper": str, "question": int, "time": int | float, "answer": object}


@dataclass(frozen=True)
class Submission:
    file: str
    paper: str | None = None
    fault: str = ""  # why it cannot be read as a notebook
    answers: dict[int, Any] = field(default_factory=dict)  # None where a cell was run without one
    others: frozenset[str] = frozenset()  # other papers, whose records are in this one


def read(file: File, papers: Collection[str]) -> Submission:
    """`papers` are the tokens of this homework."""
    if file.fault:
        return Submission(file.name, fault=file.fault)
    tokens = {token.decode() for token in TOKEN.findall(file.content)}
    try:
        notebook = json.loads(file.content)
        records = sorted(_records(notebook), key=lambda record: record["time"])
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        owner = tokens.pop() if len(tokens) == 1 else None
        return Submission(file.name, owner, _why_unreadable(file.content))
    # Some editors drop a notebook's metadata, and some students paste into another notebook.
    claims = [_stated(notebook), *(record["paper"] for record in records), *sorted(tokens)]
    paper = next((claim for claim in claims if claim in papers), None)
    answers: dict[int, Any] = {}
    for record in records:
        if record["paper"] == paper and (
            record["answer"] is not None or record["question"] not in answers
        ):
            answers[record["question"]] = record["answer"]
    others = frozenset(record["paper"] for record in records) - {paper}
    return Submission(file.name, paper or min(tokens, default=None), "", answers, others)


def _stated(notebook: Any) -> str:
    try:
        return str(notebook["metadata"][METADATA]["paper"])
    except (LookupError, TypeError):
        return ""


def _records(notebook: Any) -> Iterator[dict[str, Any]]:
    """Raises one of the usual errors if the notebook or a record is malformed."""
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            if (record := output.get("data", {}).get(RECORD)) is not None:
                if not all(isinstance(record[name], kind) for name, kind in FIELDS.items()):
                    raise TypeError
                yield record


def _why_unreadable(content: bytes) -> str:
    if not content.strip():
        return "It is empty."
    if content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{") and b'"cell' in content:
        return "It is a damaged notebook: cut short, or edited by hand."
    return "It is not a notebook. Only the .ipynb file can be marked."
