"""One notebook, with the outputs that it has stored, as one self-contained page."""

import re
from base64 import b64encode
from collections.abc import Collection
from html import escape
from mimetypes import guess_type
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from teachkit.errors import TeachkitError
from teachkit.exercises import tutor
from teachkit.site.maths import with_shared_glyphs
from teachkit.site.prose import CODE_STYLE, code, prose

STYLE = Path(__file__).with_name("page.css")
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
CONTENTS = '<nav><a href="index.html">Contents</a></nav>'


def document(title: str, body: str) -> str:
    """A whole page. Its policy forbids the browser to run or fetch anything."""
    style = STYLE.read_text(encoding="utf-8") + CODE_STYLE.get_style_defs(".code")
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{style}\n</style>\n</head>\n"
        f"<body>\n<main>\n{body}\n</main>\n</body>\n</html>\n"
    )


def title_of(notebook: NotebookNode, fallback: str) -> str:
    """The notebook's first main heading."""
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(.+)", text, re.MULTILINE)
    return heading[1].replace("$", "") if heading else fallback


def page(notebook: NotebookNode, path: Path, others: Collection[str], solutions: bool) -> str:
    """The notebook at `path`. Its links to the notebooks named in `others` lead to their pages."""

    def relink(match: re.Match[str]) -> str:
        return f'href="{match[1]}.html' if unquote(match[1]) in others else match[0]

    parts = [CONTENTS]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(_with_pictures(prose(cell.source), cell, path.parent))
        elif cell.cell_type == "code" and cell.source.strip():
            parts.append(_code_cell(cell, solutions))
    body = re.sub(r'href="(?:\./)?([^"/]+)\.ipynb', relink, "\n".join(parts))
    if solutions:
        body = body.replace("<details", "<details open")
    return document(title_of(notebook, path.stem), with_shared_glyphs(body))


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
        return f"{match[1]}data:{kind};base64,{content}"

    return re.sub(r'(<img\b[^>]*?\bsrc=")(?!data:)([^"]+)', embed, html)


def _code_cell(cell: NotebookNode, solutions: bool) -> str:
    exercises = re.findall(r"""^tk\.check\(["']([\d.]+)["']""", cell.source, re.MULTILINE)
    if not exercises:
        return f'<div class="cell">{code(cell.source)}{"".join(map(_output, cell.outputs))}</div>'
    parts = [code(cell.source)]
    for name in exercises:
        for number, hint in enumerate(tutor.find(name).hints, start=1):
            summary = f"<summary>Hint {number}</summary>"
            parts.append(f'<details class="hint">{summary}{prose(hint)}</details>')
        if solutions:
            parts.append(f'<div class="solution">{prose(repr(tutor.solution(name)))}</div>')
    return "".join(parts)


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        about = output.metadata.get("image/png", {})
        alt = escape(about.get("alt") or data.get("text/plain", ""))
        width = f' width="{int(about["width"])}"' if "width" in about else ""
        return f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{alt}"{width}>'
    if data.get("text/html", "").startswith('<span class="sr-only">'):
        return ""  # JupyterLab's stand-in for the alt text, which the picture has here
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if "text/markdown" in data:
        return f'<div class="output">{prose(data["text/markdown"])}</div>'
    text = output.get("text") or data.get("text/plain") or output.get("evalue", "")
    return f'<pre class="output">{escape(text)}</pre>'
