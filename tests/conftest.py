"""Fixtures for the tests of the commands and of the notebooks."""

import json

import nbformat
import pytest


@pytest.fixture
def make_notebook(tmp_path):
    """Writes a notebook of the given cells, where a string is a code cell, and gives its path."""

    def make(*cells, name="lesson.ipynb", **metadata):
        cells = [nbformat.v4.new_code_cell(c) if isinstance(c, str) else c for c in cells]
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), tmp_path / name)
        return tmp_path / name

    return make


@pytest.fixture
def small_course(tmp_path, monkeypatch):
    """Stands a folder of a few small files in for an installed course's notebooks."""
    source = tmp_path / "source"
    for name in [
        "00_start_here.ipynb",
        "01_next.ipynb",
        "pictures/map.png",
        ".ipynb_checkpoints/01_next-checkpoint.ipynb",
        "__pycache__/notes.pyc",
    ]:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text(f"the course's {name}")
    monkeypatch.setattr("teachkit.course.source.lessons_folder", lambda: source)
    return source


@pytest.fixture(scope="session")
def other_jupyter(tmp_path_factory):
    """The variables of a user with a "python3" kernel, and Jupyter settings, of their own."""
    home = tmp_path_factory.mktemp("jupyter")
    kernel = {"argv": [str(home / "no-such-python")], "display_name": "Mine", "language": "python"}
    for name, text in {
        "path/kernels/python3/kernel.json": json.dumps(kernel),
        "config/jupyter_server_config.py": "c.IdentityProvider.token = ''",
        "ipython/profile_default/startup/mine.py": "mine = True",
    }.items():
        (home / name).parent.mkdir(parents=True)
        (home / name).write_text(text)
    return {
        "JUPYTER_PATH": str(home / "path"),
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "IPYTHONDIR": str(home / "ipython"),
        "MPLBACKEND": "agg",
    }
