"""One notebook, with the outputs that it has stored, as one self-contained page."""

import re
from base64 import b64encode
from collections.abc import Collection
from html import escape
from mimetypes import guess_type
from pathlib import Path
from urllib.parse import quote, unquote

from nbformat import NotebookNode

from teachkit.errors import TeachkitError
from teachkit.site import outputs
from teachkit.site.document import document
from teachkit.site.player import player, still
from teachkit.site.prose import code, prose
from teachkit.site.questions import exercises_in, question, without_options
from teachkit.site.running import Recordings

NOTEBOOK_ONLY = "notebook-only"  # the tag of a cell that is left off the page
NEEDS_PYTHON = re.compile(r"^(?:\w+ = )?tk\.(?:practice|progress|workshop)\(", re.MULTILINE)
SETUP = re.compile(r"\Atry:\n\s+import ")
CONTENTS = '<a href="index.html">Contents</a>'


def title_of(notebook: NotebookNode, fallback: str) -> str:
    """The notebook's first main heading."""
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(.+)", text, re.MULTILINE)
    return heading[1].replace("$", "") if heading else fallback


def page(
    notebook: NotebookNode,
    path: Path,
    others: Collection[str],
    solutions: bool,
    explorers: Recordings,
    downloads: list[str],
) -> str:
    """The notebook at `path`. Its links to the notebooks named in `others` lead to their pages."""

    def relink(match: re.Match[str]) -> str:
        return f'href="{match[1]}.html' if unquote(match[1]) in others else match[0]

    parts, options, cells = [], dict[str, str](), notebook.cells
    for number, cell in enumerate(cells):
        if NOTEBOOK_ONLY in cell.metadata.get("tags", []):
            continue
        if cell.cell_type == "markdown":
            below = "".join(following.source for following in cells[number + 1 : number + 2])
            text, options = without_options(cell.source, below)
            parts.append(_with_pictures(_arranged(prose(text)), cell, path.parent))
        elif cell.cell_type == "code" and exercises_in(cell.source):
            parts.append(question(cell, options, solutions))
            options = {}
        elif cell.cell_type == "code" and cell.source.strip():
            parts.append(_code_cell(cell, number, explorers))
    body = re.sub(r'href="(?:\./)?([^"/]+)\.ipynb', relink, "\n".join(parts))
    if solutions:
        body = re.sub(r'<details(?! class="source")', "<details open", body)
    header = f'<header><nav>{CONTENTS}<a class="to" href="#downloads">Notebook</a></nav></header>'
    return document(title_of(notebook, path.stem), body + _downloads(downloads), header)


def _arranged(html: str) -> str:
    """Headings get the ids that JupyterLab gives them, and a wide table scrolls by itself."""

    def anchored(match: re.Match[str]) -> str:
        name = re.sub(r"<[^>]*>", "", match[2]).strip().replace(" ", "-")
        return f'<h{match[1]} id="{name}">{match[2]}</h{match[1]}>' if name else match[0]

    html = re.sub(r"<h([1-6])>(.*?)</h\1>", anchored, html)
    return re.sub(r"(?s)<table\b.*?</table>", r'<div class="wide" tabindex="0">\g<0></div>', html)


def _with_pictures(html: str, cell: NotebookNode, folder: Path) -> str:
    """The text with its attached and local pictures inside it."""

    def embed(match: re.Match[str]) -> str:
        name = unquote(match[2])
        kind = guess_type(name)[0] or ""
        if attached := cell.get("attachments", {}).get(name.removeprefix("attachment:")):
            kind, content = next(iter(attached.items()))
        elif kind.startswith("image/") and (folder / name).is_file():
            content = b64encode((folder / name).read_bytes()).decode()
        else:
            raise TeachkitError(f"The picture {name} is neither attached nor a file beside it.")
        return match[1] + outputs.data_address(kind, content)

    return re.sub(r'(<img\b[^>]*?\bsrc=")(?!data:)([^"]+)', embed, html)


def _code_cell(cell: NotebookNode, number: int, explorers: Recordings) -> str:
    """The code and its outputs. Code that only imports, or only draws, is folded away."""
    if NEEDS_PYTHON.search(cell.source):
        note = 'This runs in <a class="to" href="#downloads">the notebook</a>: it needs Python.'
        return f'<div class="cell">{code(cell.source)}<p class="aside">{note}</p></div>'
    stored = [output for output in cell.outputs if not outputs.is_stand_in(output)]
    parts, titles = [], list[str]()
    for output in stored:
        if title := outputs.explorer_title(output):
            made, picture = explorers[number, title][titles.count(title)], outputs.picture(output)
            parts.append(still(picture, made) if isinstance(made, str) else player(made, picture))
            titles.append(title)
        else:
            parts.append(outputs.shown(output))
    only_draws = stored and all(map(outputs.is_picture, stored))
    if not only_draws and not SETUP.match(cell.source):
        return f'<div class="cell">{code(cell.source)}{"".join(parts)}</div>'
    summary = f"<summary>{'The code' if only_draws else 'Imports'}</summary>"
    folded = f'<details class="source">{summary}{code(cell.source)}</details>'
    return f'<div class="cell">{"".join(parts)}{folded}</div>'


def _downloads(files: list[str]) -> str:
    links = [f'<li><a download href="{quote(f)}">{escape(Path(f).name)}</a></li>' for f in files]
    credits = ' The data have <a download href="data/README.md">their sources</a> listed.'
    return (
        '<aside id="downloads" aria-label="Downloads"><h2>Take it with you</h2>'
        "<p>In the notebook you can change the code, use every control and do every exercise. "
        f'Here is <a class="to" href="index.html#notebooks">how to run it</a>.'
        f'{credits * (len(files) > 1)}</p><ul class="files">{"".join(links)}</ul></aside>'
    )
