"""A lecturer's keyboard and clicker, during a show and after it."""

import nbformat
import pytest

from tests.browser.driver import NOTEBOOK, Tab
from tests.elsewhere.servers import plain

ACTIVE = f"{NOTEBOOK}.content.activeCellIndex"
ON_SHOW = f"""{NOTEBOOK}.content.widgets.flatMap(
    (cell, i) => (cell.hasClass("jp-deck-mod-visible") ? [i] : []))"""
FORWARD = ["ArrowRight", "Space", "PageDown", "ArrowDown"]
BACK = ["ArrowLeft", "Shift+Space", "PageUp", "ArrowUp"]


def talk(server):
    """A show of four steps, with cells that take no step of their own, and an explorer."""
    markdown, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    cells = [
        (markdown("# First"), "slide"),
        (markdown("For the speaker"), "notes"),
        (markdown("With the first"), ""),
        (markdown("Second"), "fragment"),
        (markdown("# Third"), "slide"),
        (code("import teachkit as tk\ntk.explore.masking()"), ""),
        (markdown("# Fourth"), "slide"),
        (markdown("More for the speaker"), "notes"),
        (markdown("Further reading"), "skip"),
    ]
    for cell, kind in cells:
        cell.metadata.slideshow = {"slide_type": kind}
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[cell for cell, _ in cells], metadata=kernel)
    nbformat.write(notebook, server.folder / "talk.ipynb")
    return "talk.ipynb"


@pytest.mark.wide
def test_each_key_takes_one_step_and_a_clicker_plays_the_demonstrations(browser, server):
    with Tab(browser, server, talk(server)) as tab:
        tab.run_all()
        page, live = tab.page, tab.explorers()[0]

        def press(key, *on_show):
            page.keyboard.press(key)
            page.wait_for_function(f"`${{{ON_SHOW}}}` === `${{{list(on_show)}}}`")

        page.evaluate(f"{ACTIVE} = 0")
        page.locator(".jp-NotebookPanel-toolbar [data-command^='deck']").click()
        tab.wait_for_slide(2)
        for on, back in zip(FORWARD, BACK, strict=True):
            press(on, 0, 2, 3)
            press(back, 0, 2)
        press("ArrowRight", 0, 2, 3)
        press("ArrowRight", 4, 5)

        live.slider("size").locator(".noUi-handle").click()
        live.press(live.slider("size"), "ArrowRight")  # the slider's key, and not the show's
        assert page.evaluate(ON_SHOW) == [4, 5]
        live.root.locator(".tk-readout").click()
        for number in (1, 2, 3):
            press("PageDown", 4, 5)
            live.root.get_by_role("button", name=f"Stop ({number})").wait_for()
        press("PageDown", 6)

        tab.command("deck:stop")
        page.evaluate(f"{ACTIVE} = 0")
        tab.show(0).click()
        page.keyboard.press("ArrowDown")  # JupyterLab's own move, which stops at notes
        page.wait_for_function(f"{ACTIVE} === 1")


@pytest.mark.wide
def test_a_sites_own_shortcuts_and_the_slide_keys_both_work(browser, tmp_path):
    theirs = {"command": "notebook:insert-cell-below", "keys": ["F4"], "selector": "body"}
    overrides = {"@jupyterlab/shortcuts-extension:shortcuts": {"shortcuts": [theirs]}}
    slide = {"slideshow": {"slide_type": "slide"}}
    cells = [nbformat.v4.new_markdown_cell(f"# Slide {k}", metadata=slide) for k in range(3)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    with plain("jupyterlab", tmp_path, overrides=overrides) as server:
        show = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
        nbformat.write(show, server.folder / "talk.ipynb")
        with Tab(browser, server, "talk.ipynb") as tab:
            tab.command("deck:start")
            tab.wait_for_slide(0)
            tab.page.keyboard.press("ArrowRight")
            tab.wait_for_slide(1)
            tab.command("deck:stop")
            tab.page.keyboard.press("F4")
            tab.page.wait_for_function(f"{NOTEBOOK}.content.widgets.length === 4")


@pytest.mark.wide
def test_a_show_that_starts_on_no_slide_finds_one(browser, server):
    with Tab(browser, server, talk(server)) as tab:
        for start, on_show in [(7, "6"), (8, "0,2")]:  # Run All ends on the last cell
            tab.page.evaluate(f"{ACTIVE} = {start}")
            tab.page.locator(".jp-NotebookPanel-toolbar [data-command^='deck']").click()
            tab.page.wait_for_function(f"`${{{ON_SHOW}}}` === '{on_show}'", timeout=10_000)
            tab.command("deck:stop")
