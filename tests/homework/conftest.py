import pytest

from teachkit.homework.assign import assign
from tests.homework import classroom

ROSTER = {"007": "Ada Ace", "7": "Ben Careless", "x9": "Cy <b>Bold</b> $1 & $2", "=1+1": "@Di"}


@pytest.fixture(scope="session")
def homework(tmp_path_factory):
    """The folder of a class of four, on lessons 04 and 05. Leave it as it is."""
    folder = tmp_path_factory.mktemp("hw")
    assign(ROSTER, folder, "04-05", say=lambda _: None, seed=1)
    return folder


@pytest.fixture
def papers(homework):
    return classroom.papers_in(homework)
