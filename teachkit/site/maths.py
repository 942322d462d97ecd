"""Formulas as inline SVG, so that they look the same in any browser and on paper."""

import re
import warnings
from functools import cache
from html import escape

from teachkit.errors import TeachkitError

with warnings.catch_warnings():  # it finds its font by a call that only Python 3.11 and 3.12 mind
    warnings.filterwarnings("ignore", "(path|read_text|open_text) is deprecated")
    import ziamath

SIZE, EM = 18, 17  # pixels: of a formula, and of the text that it suits
GLYPH = re.compile(r"<symbol [^>]*?(?:/>|>.*?</symbol>)")  # a space is an empty one


@cache
def formula(tex: str, display: bool) -> str:
    """One formula, within a line of text or on a line of its own."""
    try:
        drawn = ziamath.Latex(tex.strip(), size=SIZE, inline=not display)
        svg = drawn.svg().replace('"black"', '"currentColor"')
    except Exception as error:  # the TeX parser's errors have no common class
        raise TeachkitError(f"This formula cannot be drawn: {tex.strip()}") from error
    box = svg.partition('viewBox="')[2].partition('"')[0]
    _, top, width, height = (float(pixels) / EM for pixels in box.split())
    size = f"width: {width:.2f}em; height: {height:.2f}em; vertical-align: {-top - height:.2f}em"
    about = f'role="img" aria-label="{escape(tex)}" style="{size}"'
    svg = svg.replace("<svg ", f'<svg class="maths" {about} ', 1)
    return f'<span class="display">{svg}</span>' if display else svg


def with_shared_glyphs(html: str) -> str:
    """The page with each letter's outline given once, and not in every formula that uses it."""
    glyphs = "".join(dict.fromkeys(GLYPH.findall(html)))
    return f'<svg class="glyphs" aria-hidden="true">{glyphs}</svg>{GLYPH.sub("", html)}'
