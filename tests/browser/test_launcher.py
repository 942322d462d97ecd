"""From `python run.py` to a number under a slider."""

import re

import numpy as np
import pytest

import teachkit as tk
from teachkit.lessons.lesson_05.masking import ERRORS
from tests.browser.driver import ROOT, Server, Tab

# run.py as it is once installed, on this Python, and with a folder that is no student's.
LAUNCH = """import sys
sys.path.insert(0, sys.argv[1])
import run
run.install, run.PYTHON, run.MY_COURSE = lambda *_: None, sys.executable, sys.argv[2]
run.main(sys.argv[3:])"""


def test_the_slider_of_lesson_05_shows_what_ols_gives(browser, tmp_path):
    with (
        Server(tmp_path, launcher=["-c", LAUNCH, str(ROOT), str(tmp_path / "course")]) as server,
        Tab(browser, server, server.write("import teachkit as tk\ntk.explore.masking()")) as tab,
    ):
        assert (server.folder / "05_masking.ipynb").is_file()
        tab.run_all()
        (live,) = tab.explorers()
        live.press(live.slider("size"), "End")
        shown = dict(re.findall(r"\b([rt]) = ([\d.]+),", live.readout.splitlines()[0]))
        assert tab.page.get_by_text("Jupyter news").count() == 0

    x = np.append(np.linspace(0, 10, 9), 5)
    fit = tk.ols(x, 10 + 2 * x + np.append(3 * ERRORS[:9], 60))
    assert float(shown["r"]) == pytest.approx(fit.internal[9], abs=0.005)
    assert float(shown["t"]) == pytest.approx(fit.external[9], abs=0.005)
