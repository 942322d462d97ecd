import re
import subprocess
import sys

import pytest

from teachkit.cli import main

COMMANDS = ["lab", "copy", "update", "progress", "refresh", "export", "report"]
COMMANDS += ["assign", "mark"]


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--help"])
    assert " ".join(["usage: teachkit", *command]) in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required: COMMAND"),
        (["open"], "invalid choice"),
        (["copy"], "required: FOLDER"),
        (["update"], "required: FOLDER"),
        (["lab", "--port", "70000"], "from 1 to 65535"),
        (["lab", "--port", "web"], "from 1 to 65535"),
    ],
)
def test_misuse_exits_with_2(arguments, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert message in capsys.readouterr().err


def test_nothing_heavy_is_loaded_before_a_command_needs_it():
    code = "import sys, teachkit.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"jupyterlab", "nbclient", "nbformat", "matplotlib", "ipywidgets"} & set(loaded)


def test_copy_says_what_it_kept(small_course, tmp_path, capsys):
    (tmp_path / "01_next.ipynb").write_text("my answers")
    assert main(["copy", str(tmp_path)]) == 0
    said = capsys.readouterr().out
    assert "Copied 2 files" in said and "Kept your own version of: 01_next.ipynb." in said


@pytest.mark.parametrize(("folder", "message"), [("taken", "is a file"), ("taken/in", "taken")])
def test_a_folder_that_cannot_be_made_is_one_line(small_course, tmp_path, capsys, folder, message):
    (tmp_path / "taken").touch()
    assert main(["copy", str(tmp_path / folder)]) == 1
    assert re.fullmatch(f"teachkit: .*{message}.*\n", capsys.readouterr().err)


def test_lab_copies_to_a_folder_of_its_own_by_default(small_course, tmp_path, monkeypatch):
    served = []
    monkeypatch.setattr("teachkit.course.lab.serve", lambda *a, **k: served.append((*a, k)))
    monkeypatch.chdir(tmp_path)
    assert main(["lab"]) == 0
    [(folder, options)] = served
    assert folder.resolve() == tmp_path / "teachkit-course"
    assert (folder / "00_start_here.ipynb").exists()
    assert options == {"port": None, "browser": True}


def test_refresh_goes_on_past_a_failure_and_shows_progress(make_notebook, tmp_path, capsys):
    (tmp_path / "a.ipynb").write_text("not a notebook")
    make_notebook("6 * 7", name="b.ipynb")
    assert main(["refresh", str(tmp_path)]) == 1
    out, err = capsys.readouterr()
    assert "[1/2] a.ipynb ... FAILED" in out
    assert re.search(r"\[2/2\] b.ipynb ... updated, [\d.]+ s; slowest, .* cell 1 `6 \* 7`", out)
    assert f"kept in {tmp_path / '.ipynb_checkpoints'}" in out
    assert "1 notebook left untouched: a.ipynb." in err
