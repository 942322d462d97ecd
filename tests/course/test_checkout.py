"""Work done in a clone's notebooks/, with real git."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from teachkit.cli import main
from teachkit.course.editions import is_published
from teachkit.course.source import git as ask_git
from teachkit.course.source import git_names, lessons_folder
from tests.course.lessons import answer, change, only_run, publish, snapshot

A, B = "01_a.ipynb", "03_b.ipynb"
ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def git(folder, command):
    name = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    return subprocess.run(["git", *name, *command.split()], cwd=folder, capture_output=True)


@pytest.fixture
def upstream(source, tmp_path, monkeypatch):
    """Makes `source` part of a clone, and gives the notebooks of what it was cloned from."""
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("LC_ALL", "C")
    (source.parent / "run.py").touch()
    for command in ("init", "add .", "commit -m first", "clone . ../upstream"):
        git(source.parent, command).check_returncode()
    return tmp_path / "upstream" / "notebooks"


PULL = "pull --no-rebase ../upstream"


def handed_out(tmp_path):
    assert main(["copy", str(tmp_path / "out")]) == 0
    return snapshot(tmp_path / "out")


def start(source):
    assert main(["lab", str(source.with_name("my-course"))]) == 0
    return snapshot(source.with_name("my-course"))


@pytest.mark.parametrize(
    "commands",
    [["stash", PULL], ["stash -u", PULL], ["add .", "stash", PULL], ["stash", PULL, "stash pop"]],
    ids=str,
)
def test_work_survives_a_blocked_pull(source, upstream, served, commands, capsys):
    work = answer(source / A)
    only_run(source / B)
    (source / "my data é.csv").write_bytes(b"x,y")
    publish(upstream, A, "Corrected."), publish(upstream, B, "Corrected.")
    git(upstream, "commit -am second")
    assert b"stash them" in git(source, PULL).stderr
    for command in commands:
        git(source, command)
    left = snapshot(source)

    found, new = start(source), snapshot(upstream)
    wanted = {A: work, "01_a_new.ipynb": new[A], B: new[B], "my data é.csv": b"x,y"}
    assert {name: found[name] for name in found if "_conflict" not in name}.keys() == wanted.keys()
    assert wanted.items() <= found.items()
    assert f"is there too: {A}, " in capsys.readouterr().out
    assert snapshot(source) == left and git(source, "stash list").stdout
    assert start(source) == found
    assert "there too" not in capsys.readouterr().out


def test_work_in_both_the_folder_and_the_stash_is_all_kept(source, upstream, served):
    older = answer(source / A, 1)
    git(source, "stash")
    newer = answer(source / A, 2)
    found = start(source)
    assert (found[A], found["01_a_stashed.ipynb"]) == (newer, older)


def test_a_first_start_that_is_cut_short_is_still_the_first(source, upstream, served, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    work = answer(source / A)
    with monkeypatch.context() as patch:
        patch.setattr("teachkit.course.first_start.apply", stop)
        assert main(["lab", str(source.with_name("my-course"))]) == 130
    assert not list(source.parent.glob("*my-course*"))
    assert start(source)[A] == work


@pytest.mark.parametrize("commands", [[], ["add *.ipynb", "commit -m mine"]], ids=str)
def test_a_students_work_is_not_handed_out(source, upstream, tmp_path, commands, capsys):
    shutil.copy(source / A, source / "01_a-Copy1.ipynb")
    answer(source / A), only_run(source / B)
    (source / "marks.csv").touch()
    for command in commands:
        git(source, command).check_returncode()
    assert handed_out(tmp_path) == snapshot(upstream)
    assert f"not handed out: 01_a-Copy1.ipynb, {A}, {B}, marks.csv" in capsys.readouterr().out


def test_a_lesson_deleted_from_the_sources_is_still_in_the_course(source, upstream, tmp_path):
    (source / A).unlink()
    assert handed_out(tmp_path) == snapshot(upstream)


def test_without_git_an_edited_lesson_is_left_out(source, tmp_path):
    (source.parent / "run.py").touch()
    answer(source / A)
    assert list(handed_out(tmp_path)) == [B]


def test_an_instructors_saves_and_added_files_are_handed_out(source, upstream, served, tmp_path):
    assert main(["lab", str(source), "--edit"]) == 0
    notebook = json.loads(answer(source / A))
    served[0]["before_save"](model={"type": "notebook", "content": notebook}, path=f"/{A}")
    (source / A).write_text(json.dumps(notebook))
    (source / "extra.csv").write_bytes(b"x,y")
    git(source, "add extra.csv")
    assert handed_out(tmp_path) == snapshot(source)


def test_only_the_sources_are_opened_as_an_instructor(source, upstream, served, mine):
    assert main(["lab", str(mine), "--edit"]) == 1
    assert main(["lab", str(source)]) == 0
    assert served == [{"port": None, "browser": True}]


def test_a_refresh_publishes_one_lesson_and_changes_no_other_file(source, upstream, tmp_path):
    change(source / A, lambda notebook: notebook.update(cells=notebook["cells"][:1]))
    assert main(["refresh", str(source / A)]) == 0
    assert git_names(source, "diff", "-z", "--name-only") == [f"notebooks/{A}"]
    assert handed_out(tmp_path) == snapshot(source)


def test_the_tests_do_not_collect_a_students_files(source, upstream):
    (source.parent / "tests").mkdir()
    shutil.copy(ROOT / "tests/own_work.py", source.parent / "tests/guard.py")
    shutil.copy(source / B, source / "Untitled.ipynb")
    (source / "script.py").write_text("raise RuntimeError")
    answer(source / A)
    options = "-q -p guard -p nbval.plugin --nbval --doctest-modules --collect-only notebooks"
    listed = subprocess.check_output(
        [sys.executable, "-m", "pytest", *options.split()],
        cwd=source.parent,
        env=os.environ
        | {"PYTHONPATH": f"tests{os.pathsep}{ROOT}", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        text=True,
    )
    collected = {line.partition("::")[0] for line in listed.splitlines() if "::" in line}
    assert collected == {f"notebooks/{B}"}


def test_every_committed_lesson_was_refreshed_after_its_last_edit():
    folder = lessons_folder()
    names = git_names(folder, "ls-tree", "-z", "--name-only", "HEAD")
    if not names:
        pytest.skip("this is not a clone")
    committed = {n: ask_git(folder, "show", f"HEAD:./{n}") for n in names if n.endswith(".ipynb")}
    assert [name for name in committed if not is_published(committed[name], name)] == []
