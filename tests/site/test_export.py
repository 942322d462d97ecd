import re

import nbformat
import pytest

from teachkit.cli import main
from teachkit.site.maths import formula, with_shared_glyphs
from teachkit.site.prose import prose

markdown = nbformat.v4.new_markdown_cell
EXERCISE = 'answer = ...\ntk.check("05.1", answer)'


@pytest.fixture
def export(tmp_path):
    return lambda *more: main(["export", str(tmp_path / "out"), "--from", str(tmp_path), *more])


def test_pages_are_linked_and_progress_is_shown(make_notebook, export, tmp_path, capsys):
    make_notebook(markdown("# One <1>\n[on](b.ipynb) [away](other.ipynb)"), name="a.ipynb")
    make_notebook(markdown("No heading"), name="b.ipynb")
    assert export() == 0
    assert re.search(r"\[1/2\] a.html\n\[2/2\] b.html\n.*index.html", capsys.readouterr().out)
    first, index = ((tmp_path / "out" / f"{n}.html").read_text("utf-8") for n in ("a", "index"))
    assert re.findall(r'<a href="(.*?)"', first) == ["index.html", "b.html", "other.ipynb"]
    assert re.findall(r'<a href="(.*?)">(.*?)</a>', index) == [
        ("a.html", "One &lt;1&gt;"),
        ("b.html", "b"),
    ]


def test_solutions_are_only_in_the_instructors_copy(make_notebook, export, tmp_path):
    make_notebook(EXERCISE)
    for options, shown in [(["--solutions"], True), ([], False)]:
        assert export(*options) == 0
        page = (tmp_path / "out" / "lesson.html").read_text("utf-8")
        assert "Hint 1" in page
        assert ("Solution to 05.1" in page) == ("7.61" in page.replace("7.61 ", "")) == shown


def test_a_changed_page_is_never_replaced(make_notebook, export, tmp_path, capsys):
    make_notebook("1 + 1")
    assert export() == export() == 0
    page = tmp_path / "out" / "lesson.html"
    mine = page.read_bytes().replace(b"Contents", b"My notes")
    page.write_bytes(mine)
    assert export() == 1
    assert "your own lesson.html" in capsys.readouterr().err
    assert page.read_bytes() == mine


@pytest.mark.parametrize(
    ("source", "cause"),
    [(r"$x^{1}^{2}$", "cannot be drawn"), ("![map](gone.png)", "gone.png"), (None, "not a valid")],
)
def test_a_fault_is_named_and_nothing_is_written(make_notebook, export, capsys, source, cause):
    path = make_notebook(markdown(source or ""))
    if source is None:
        path.write_text("{")
    assert export() == 1
    assert re.search(f"lesson.ipynb: .*{cause}", capsys.readouterr().err)
    assert not (path.parent / "out").exists()


def test_printed_text_stays_text_and_pictures_are_embedded(make_notebook, export, tmp_path):
    printed = nbformat.v4.new_output("stream", text="<script>$x$")
    (tmp_path / "map.png").write_bytes(b"abc")
    make_notebook(nbformat.v4.new_code_cell("1", outputs=[printed]), markdown("![map](map.png)"))
    assert export() == 0
    page = (tmp_path / "out" / "lesson.html").read_text("utf-8")
    assert "&lt;script&gt;$x$" in page and "<script" not in page
    assert 'src="data:image/png;base64,YWJj"' in page


def test_markdown_leaves_maths_alone_and_maths_leaves_code_alone():
    html = prose("| a | b |\n| - | - |\n| $|t_i| * e_j * 2$ | `fit$x$` and \\$3 |")
    assert html.count("<td") == 2
    assert formula("|t_i| * e_j * 2", display=False) in html
    assert "<code>fit$x$</code> and $3" in html


def test_sharing_glyphs_loses_no_letter():
    page = with_shared_glyphs(formula(r"\text{moved data}", False) + formula("x + y", True))
    outlines, _, formulas = page.partition("</svg>")
    letters = re.findall(r'<use href="#(\w+)"', formulas)
    assert len(letters) == len("moved data") + len("x+y")
    assert sorted(re.findall(r'<symbol id="(\w+)"', outlines)) == sorted(set(letters))
