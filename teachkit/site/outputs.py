"""What a cell has stored of its outputs, as HTML."""

from base64 import b64encode
from html import escape

from nbformat import NotebookNode

from teachkit.site.prose import prose

PICTURES = ["image/png", "image/svg+xml", "image/jpeg", "image/gif"]


def is_picture(output: NotebookNode) -> bool:
    return any(kind in output.get("data", {}) for kind in PICTURES)


def is_stand_in(output: NotebookNode) -> bool:
    """Whether this is JupyterLab's stand-in for alt text, which a picture has here."""
    return output.get("data", {}).get("text/html", "").startswith('<span class="sr-only">')


def explorer_title(output: NotebookNode) -> str | None:
    """The title of the explorer of which this is the still picture, if it is one."""
    first = output.get("data", {}).get("text/plain", "").partition("\n")[0]
    is_still = is_picture(output) and first.startswith("Explorer: ")
    return first.removeprefix("Explorer: ") if is_still else None


def data_address(kind: str, content: str) -> str:
    """A stored picture as an address. Notebooks keep SVG as text, and the others in base 64."""
    if content.lstrip().startswith("<"):
        content = b64encode(content.encode()).decode()
    return escape(f"data:{kind};base64,{''.join(content.split())}")


def picture(output: NotebookNode) -> str:
    """The picture, which a tap enlarges on a narrow screen. No script is needed for that."""
    kind = next(kind for kind in PICTURES if kind in output.data)
    about = output.metadata.get(kind, {})
    alt = escape(about.get("alt") or output.data.get("text/plain", "A picture"))
    size = "".join(
        f' {side}="{about[side]:.0f}"'
        for side in ("width", "height")
        if isinstance(about.get(side), int | float)
    )
    drawn = " drawn" * ("alt" in about)  # by us, so its colours can be turned for a dark page
    return (
        f'<label class="figure{drawn}"><input type="checkbox" aria-label="Enlarge the picture">'
        f'<img src="{data_address(kind, output.data[kind])}" alt="{alt}"{size}></label>'
    )


def shown(output: NotebookNode) -> str:
    """Any output, in the richest of its forms that a page can show."""
    data = output.get("data", {})
    if is_picture(output):
        return picture(output)
    if "text/html" in data:
        return f'<div class="output" tabindex="0">{data["text/html"]}</div>'
    if "text/markdown" in data:
        return f'<div class="output">{prose(data["text/markdown"])}</div>'
    text = output.get("text") or data.get("text/plain") or output.get("evalue", "")
    return f'<pre class="output">{escape(text)}</pre>'
