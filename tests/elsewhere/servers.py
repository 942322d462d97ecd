"""Jupyter servers as a site would start them, without our launcher."""

import json
import os
import secrets
import sys
from contextlib import contextmanager
from types import SimpleNamespace

from tests.elsewhere.browsers import free_port, running, wait_for_port
from tests.programs import require

SETTINGS = """\
c.LabApp.expose_app_in_browser = c.JupyterNotebookApp.expose_app_in_browser = True
c.LabApp.news_url = None
c.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
c.LabApp.extension_manager = "readonly"
c.ServerApp.allow_root = True
c.ServerApp.open_browser = c.Voila.open_browser = False
c.ServerApp.ip = c.Voila.ip = "127.0.0.1"
"""


@contextmanager
def plain(program, home, settings="", overrides=None):
    """Run "jupyter_server", "jupyterlab", "notebook" or "voila" on the folder `home`/course.

    `settings` is the site's Python configuration, and `overrides` its defaults for JupyterLab.
    """
    require(modules=[program])
    folder, config = home / "course", home / "config"
    folder.mkdir(exist_ok=True)
    (config / "labconfig").mkdir(parents=True)
    (config / "jupyter_config.py").write_text(SETTINGS + settings)
    (config / "labconfig/default_setting_overrides.json").write_text(json.dumps(overrides or {}))
    port, token = free_port(), secrets.token_hex(16)
    variables = {f"JUPYTER_{k.upper()}_DIR": str(home / k) for k in ("config", "data", "runtime")}
    variables |= {"JUPYTER_TOKEN": token, "MPLBACKEND": ""}
    command = [sys.executable, "-m", program, f"--port={port}"]
    command += [f"--token={token}"] * (program == "voila")
    with running(command, cwd=folder, env=os.environ | variables) as process:
        wait_for_port(port, process)
        address = f"http://127.0.0.1:{port}"
        yield SimpleNamespace(folder=folder, port=port, address=address, token=token)
