import pytest

from tests.course.lessons import publish


@pytest.fixture
def source(tmp_path, monkeypatch):
    """Stands two small lessons in for the course."""
    folder = tmp_path / "a clone" / "notebooks"
    publish(folder, "01_a.ipynb")
    publish(folder, "03_b.ipynb")
    monkeypatch.setattr("teachkit.course.source.lessons_folder", lambda: folder)
    return folder


@pytest.fixture
def mine(source, tmp_path):
    """A student's copy of them."""
    folder = tmp_path / "mine"
    folder.mkdir()
    for path in source.iterdir():
        (folder / path.name).write_bytes(path.read_bytes())
    return folder


@pytest.fixture
def served(monkeypatch):
    """The options of each JupyterLab that would have started."""
    calls = []
    monkeypatch.setattr("teachkit.course.lab.serve", lambda _, **options: calls.append(options))
    return calls
