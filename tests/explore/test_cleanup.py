"""In a real kernel, since all depends on what a front end sends with its requests."""

import pytest
from jupyter_client.manager import KernelManager

from teachkit.course.kernel import ThisPython
from teachkit.explore.cleanup import MOST_RUNS

SETUP = """\
import teachkit as tk
from ipywidgets.widgets.widget import _instances as widgets
live = lambda explorer: explorer._box.comm is not None
"""


@pytest.fixture(scope="module")
def run():
    """Runs code with the given metadata, and gives the value of `then`."""
    manager = KernelManager(kernel_spec_manager=ThisPython())
    manager.start_kernel()
    client = manager.client()
    client.start_channels(iopub=False, stdin=False, hb=False, control=False)

    def run(code, then="0", **metadata):
        content = {"code": code, "silent": False, "user_expressions": {"then": then}}
        client.shell_channel.send(client.session.msg("execute_request", content, metadata=metadata))
        reply = client.get_shell_msg(timeout=120)["content"]
        assert reply["status"] == "ok", reply
        return reply["user_expressions"]["then"]["data"]["text/plain"]

    run(SETUP)
    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_cell_that_is_rerun_or_deleted_leaves_no_widgets(run):
    before = run("kept = tk.explore.masking()", "len(widgets)", cellId="a")
    counts = {run("w = tk.own_data()", "len(widgets)", cellId="b") for _ in range(2)}
    assert len(counts) == 1 and before not in counts
    assert run("pass", "len(widgets)", cellId="c", deletedCells=["b"]) == before
    assert run("pass", "live(kept), live(w)") == "(True, False)"


def test_with_no_cell_ids_reruns_are_bounded_and_spare_the_other_cells(run):
    run("named = tk.explore.masking()", cellId="d")
    run("other = tk.explore.masking()")
    counts = [run("e = tk.explore.masking()", "len(widgets)") for _ in range(MOST_RUNS + 2)]
    assert counts[0] != counts[-4] == counts[-1]
    assert run("pass", "live(named), live(other), live(e)") == "(True, True, True)"

    edited = [run(f"e = tk.explore.masking() # {k}", "len(widgets)") for k in range(MOST_RUNS)]
    assert set(edited) == {counts[-1]}
    assert run("pass", "live(named), live(other), live(e)") == "(True, False, True)"
