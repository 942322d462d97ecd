"""Write a folder of linked pages, replacing only pages that we wrote and nobody has changed."""

from collections.abc import Callable
from hashlib import sha256
from html import escape
from pathlib import Path
from urllib.parse import quote

from teachkit.course.files import read_notebook
from teachkit.course.writing import write_whole
from teachkit.errors import TeachkitError, listing
from teachkit.site.page import document, page, title_of

TITLE = "Studentized residuals and regression diagnostics"
SEAL = b"<!-- teachkit export "


def export(
    notebooks: list[Path], folder: Path, solutions: bool, progress: Callable[[str], None]
) -> Path:
    """Write a page for each notebook, and return the page of contents that links them."""
    names = [path.stem for path in notebooks]
    if "index" in names:
        raise TeachkitError("index.html is the page of contents, so rename index.ipynb.")
    if folder.exists() and not folder.is_dir():
        raise TeachkitError(f"{folder} is a file. Name a folder, new or existing.")
    targets = [folder / f"{name}.html" for name in [*names, "index"]]
    if theirs := [path.name for path in targets if path.exists() and not _is_ours(path)]:
        raise TeachkitError(
            f"Nothing was written, because it would replace your own {listing(theirs)} in "
            f"{folder}. Move that away, or name another folder."
        )

    pages, links = [], []
    for number, path in enumerate(notebooks, start=1):
        progress(f"[{number}/{len(notebooks)}] {path.stem}.html")
        try:
            notebook = read_notebook(path.read_bytes())
            pages.append(page(notebook, path, names, solutions))
        except TeachkitError as error:
            raise TeachkitError(f"Nothing was written. {path.name}: {error}") from None
        title = escape(title_of(notebook, path.stem))
        links.append(f'<li><a href="{quote(path.stem)}.html">{title}</a></li>')
    edition = "<p>The instructor's copy, with solutions.</p>" * solutions
    contents = f'<h1>{TITLE}</h1>{edition}<ul class="contents">{"".join(links)}</ul>'
    for target, html in zip(targets, [*pages, document(TITLE, contents)], strict=True):
        write_whole(target, _sealed(html.encode()))
    return targets[-1]


def _sealed(content: bytes) -> bytes:
    """The page with its checksum at the end, by which a later export can tell it is unchanged."""
    return content + SEAL + sha256(content).hexdigest().encode() + b" -->\n"


def _is_ours(path: Path) -> bool:
    content = path.read_bytes() if path.is_file() else b""
    return content == _sealed(content.rpartition(SEAL)[0])
