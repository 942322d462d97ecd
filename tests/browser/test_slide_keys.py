"""A lecturer's keyboard and clicker, during a show and after it."""

import nbformat
import pytest

from tests.browser.driver import NOTEBOOK, Tab
from tests.elsewhere.servers import plain

ACTIVE = f"{NOTEBOOK}.content.activeCellIndex"


def test_keys_turn_the_slides_but_an_explorer_keeps_its_own(browser, server):
    with Tab(browser, server, "11_outliers_in_groups.ipynb") as tab:
        tab.run_all()
        page, live = tab.page, tab.explorers()[0]
        kinds, shown = tab.slide_types()

        def press(key, expected):
            page.keyboard.press(key)
            page.wait_for_function(f"{ACTIVE} === {expected}", timeout=10_000)
            tab.wait_for_slide(expected)

        page.evaluate(f"{ACTIVE} = 0")
        page.locator(".jp-NotebookPanel-toolbar [data-command^='deck']").click()
        tab.wait_for_slide(0)
        for step, key in enumerate(["ArrowRight", "Space", "PageDown", "ArrowDown"], start=1):
            press(key, shown[step])
        for step, key in enumerate(["ArrowLeft", "Shift+Space", "PageUp", "ArrowUp"], start=1):
            press(key, shown[4 - step])

        place = shown.index(live.index)
        for index in shown[1 : place + 1]:
            press("ArrowRight", index)
        live.slider("count").locator(".noUi-handle").click()
        live.press(live.slider("count"), "ArrowRight")
        assert page.evaluate(ACTIVE) == live.index
        live.root.locator(".tk-readout").click()
        press("ArrowRight", shown[place + 1])

        tab.command("deck:stop")
        page.evaluate(f"{ACTIVE} = 0")
        tab.show(0).click()
        page.keyboard.press("ArrowDown")
        page.wait_for_function(f"{ACTIVE} === 1", timeout=10_000)
        assert kinds[1] == "skip"  # so that was JupyterLab's own move


@pytest.mark.wide
def test_a_sites_own_shortcuts_and_the_slide_keys_both_work(browser, tmp_path):
    theirs = {"command": "notebook:insert-cell-below", "keys": ["F4"], "selector": "body"}
    overrides = {"@jupyterlab/shortcuts-extension:shortcuts": {"shortcuts": [theirs]}}
    slide = {"slideshow": {"slide_type": "slide"}}
    cells = [nbformat.v4.new_markdown_cell(f"# Slide {k}", metadata=slide) for k in range(3)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    with plain("jupyterlab", tmp_path, overrides=overrides) as server:
        talk = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
        nbformat.write(talk, server.folder / "talk.ipynb")
        with Tab(browser, server, "talk.ipynb") as tab:
            tab.command("deck:start")
            tab.wait_for_slide(0)
            tab.page.keyboard.press("ArrowRight")
            tab.wait_for_slide(1)
            tab.command("deck:stop")
            tab.page.keyboard.press("F4")
            tab.page.wait_for_function(f"{NOTEBOOK}.content.widgets.length === 4", timeout=10_000)
