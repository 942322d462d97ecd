"""Markdown with maths, and Python code, as HTML."""

import re

import mistune
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_by_name
from pygments.util import ClassNotFound

from teachkit.site.maths import formula

CODE_STYLE = HtmlFormatter(cssclass="code")
CODE_OR_MATHS = re.compile(
    r"(?P<ticks>`+).*?(?P=ticks)|\\\$|(?P<dollars>\$\$?)(?P<tex>[^$]+?)(?P=dollars)", re.DOTALL
)


def code(source: str, language: str = "python") -> str:
    """Source code, coloured if the language is known."""
    try:
        return highlight(source, get_lexer_by_name(language), CODE_STYLE)
    except ClassNotFound:
        return highlight(source, TextLexer(), CODE_STYLE)


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, code_text: str, info: str | None = None) -> str:  # type: ignore[override]
        return code(code_text, info or "text")


_markdown = mistune.create_markdown(renderer=_Renderer(escape=False), plugins=["table"])


def prose(text: str) -> str:
    """The formulas are set aside first, so that no * or | in them is taken for Markdown."""
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if not match["tex"]:
            return match[0]
        formulas.append(formula(match["tex"], display=match["dollars"] == "$$"))
        return f"\ue000{len(formulas) - 1}\ue001"

    html = str(_markdown(CODE_OR_MATHS.sub(set_aside, text)))
    return re.sub("\ue000([0-9]+)\ue001", lambda match: formulas[int(match[1])], html)
