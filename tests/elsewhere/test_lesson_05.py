"""Lesson 05's explorer, under servers other than our launcher, in Firefox and WebKit."""

import json
import re
from pathlib import Path

import pytest

import teachkit as tk
from tests.elsewhere.browsers import opened
from tests.elsewhere.servers import plain
from tests.programs import require

pytestmark = pytest.mark.wide

LESSON = Path(__file__).parents[2] / "notebooks" / "05_masking.ipynb"
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
CANVAS = "document.querySelector('.tk-canvas')"
READOUT = "document.querySelector('.tk-readout > div')?.textContent"
SIZE = ".noUi-handle[aria-label=size]"
HANDLE = """(() => {
    const svg = document.querySelector('.tk-canvas svg');
    const { xy } = svg.frame.panels.flatMap((panel) => panel.handles).find((group) => group.drag);
    const { x, y } = new DOMPoint(xy[0], xy[1]).matrixTransform(svg.getScreenCTM());
    return [x, y];
})()"""
STILL = f"""(async () => {{
    const state = () => [{CANVAS}.dataset.serial, {CANVAS}.getBoundingClientRect().top].join();
    const before = state();
    await new Promise((done) => setTimeout(done, 500));
    return state() === before && {CANVAS}.dataset.busy === 'false';
}})()"""


@pytest.fixture(scope="module")
def firefox():
    with opened("firefox") as running:
        yield running


@pytest.fixture(scope="module")
def webkit():
    with opened("webkit") as running:
        yield running


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One server gives both JupyterLab's pages and Notebook 7's."""
    require(modules=["notebook"])
    with plain("jupyterlab", tmp_path_factory.mktemp("plain")) as running:
        yield running


def copy_lesson(path):
    """The lesson's first cell of code, which imports, and the one with its explorer. Unrun."""
    lesson = json.loads(LESSON.read_bytes())
    code = [cell for cell in lesson["cells"] if cell["cell_type"] == "code"]
    explorer = next(cell for cell in code if "tk.explore.masking()" in "".join(cell["source"]))
    lesson["cells"] = [cell | {"outputs": []} for cell in (code[0], explorer)]
    path.write_text(json.dumps(lesson))


def command(browser, name):
    browser.run("jupyterapp.commands.execute(given).then(() => null)", name)


def open_notebook(browser, url):
    browser.open(url)
    browser.wait(f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'")
    browser.wait("!document.querySelector('#jupyterlab-splash')")


def slide_and_drag(browser):
    """After each gesture, the page shows what Python gives for the size that the slider shows."""

    def size():
        browser.wait(STILL)
        shown = float(browser.run("document.querySelector(given).ariaValueNow", SIZE))
        fit = tk.explore.masking().set(size=shown).fit
        t = re.search(r"\bt = (\d+\.\d+)", browser.run(READOUT))[1]
        assert float(t) == pytest.approx(fit.external.iloc[-1], abs=0.006)
        return shown

    def size_after(gesture, *arguments):
        before = browser.run(READOUT)
        gesture(*arguments)
        browser.wait(f"{READOUT} !== given", before, seconds=30)
        return size()

    browser.centre(SIZE)
    first = size()
    slid = size_after(browser.drag, *browser.centre(SIZE), 25, 0)
    browser.run("document.querySelector(given).focus()", SIZE)
    pressed = size_after(browser.press, "ArrowRight")
    browser.centre(".tk-canvas svg")
    dragged = size_after(browser.drag, *browser.run(HANDLE), 0, 20)
    browser.run("document.querySelector('.tk-canvas svg').focus()")
    nudged = size_after(browser.press, "ArrowUp")
    assert first < slid < pressed > dragged < nudged


@pytest.mark.parametrize(
    ("engine", "page"),
    [
        ("firefox", "lab/workspaces/firefox/tree"),
        ("firefox", "notebooks"),
        ("webkit", "lab/workspaces/webkit/tree"),
    ],
    ids=["JupyterLab in Firefox", "Notebook 7 in Firefox", "JupyterLab in WebKit"],
)
def test_slide_drag_save_and_reopen(engine, page, server, tmp_path, request):
    browser, name = request.getfixturevalue(engine), f"{tmp_path.name}.ipynb"
    copy_lesson(server.folder / name)
    url = f"{server.address}/{page}/{name}?token={server.token}"
    open_notebook(browser, url)
    command(browser, "notebook:run-all-cells")
    slide_and_drag(browser)

    command(browser, "docmanager:save")
    browser.run(f"{NOTEBOOK}.sessionContext.shutdown()")
    open_notebook(browser, url)
    browser.wait("document.querySelector('.jp-OutputArea img')?.naturalWidth")
    assert "model not found" not in browser.run("document.body.innerText")
    assert not browser.run(f"!!{CANVAS}")
    browser.open("about:blank")


def test_slide_drag_and_reload_in_voila(webkit, tmp_path):
    with plain("voila", tmp_path) as server:
        copy_lesson(server.folder / LESSON.name)
        for _ in range(2):  # Voilà saves nothing: each visit runs the notebook afresh
            webkit.open(f"{server.address}/voila/render/{LESSON.name}?token={server.token}")
            slide_and_drag(webkit)
        webkit.open("about:blank")
