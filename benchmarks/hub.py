"""A class on a real JupyterHub, set up by the commands and settings in docs/jupyterhub.md."""

import math
import os
import re
import secrets
import shlex
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.student import Student
from tests.elsewhere.browsers import free_port, running

COLUMNS = ["on JupyterHub", "result"]
ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "jupyterhub.md").read_text(encoding="utf-8")
MOVES_A_SECOND, SPARE_MEMORY, BUSIEST = 5, 1.25, 0.7  # the page's rule for sizing
SECONDS = 8  # of each spell of sliding
LOOPBACK = """
c.JupyterHub.bind_url = "http://{host}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{hub_port}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{proxy_port}"
c.JupyterHub.authenticator_class = "null"
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {homes!r}
c.Spawner.args = ["--allow-root"]
c.JupyterHub.services = [dict(name="class", api_token={token!r})]
scopes = ["admin:users", "admin:servers", "access:servers"]
c.JupyterHub.load_roles = [dict(name="class", services=["class"], scopes=scopes)]
"""


def block(language):
    """The page's first block of code in this language."""
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def variables(folder):
    """For a process that is to use what is installed in `folder`, and not the checkout."""
    kept = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return kept | {"PATH": os.pathsep.join([str(folder / "bin"), kept["PATH"]])}


def install(folder):
    script = block("sh").replace("python3", shlex.quote(sys.executable))
    script = script.replace("/opt/course", shlex.quote(str(folder)))
    command = ["sh", "-ec", script]
    done = subprocess.run(command, cwd=ROOT, env=variables(folder), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"The page's install failed:\n{done.stderr}")


@contextmanager
def hub(folder, home):
    """Yields the hub's process, its address, and a token that may act for any student."""
    host, token = f"127.0.0.1:{free_port()}", secrets.token_hex(16)
    ports = {"hub_port": free_port(), "proxy_port": free_port()}
    local = LOOPBACK.format(host=host, token=token, homes=str(home / "{username}"), **ports)
    (home / "jupyterhub_config.py").write_text(block("python") + local)
    command, log = [folder / "bin" / "jupyterhub"], home / "log"
    with (
        log.open("w") as output,
        running(command, cwd=home, env=variables(folder), stdout=output, stderr=output) as process,
    ):
        while "JupyterHub is now running" not in log.read_text():
            if process.poll() is not None:
                raise RuntimeError(f"The hub did not start:\n{log.read_text()}")
            time.sleep(0.2)
        yield psutil.Process(process.pid), host, token


def together(students, action):
    """What each gives for an action that all begin at once, and the seconds until the last ends."""
    start = time.perf_counter()
    with ThreadPoolExecutor(len(students)) as threads:
        return list(threads.map(action, students)), time.perf_counter() - start


def memory(processes):
    """In MB. A page that several processes share is divided among them (PSS)."""
    return sum(process.memory_full_info().pss for process in processes) / 1e6


def cpu(processes):
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def slide(students, pause):
    delays, _ = together(students, lambda student: student.slide(SECONDS, pause))
    return np.concatenate(delays)


def in_words(delays):
    middle, slow = 1000 * np.percentile(delays, [50, 95])
    return f"median {middle:.0f} ms, 95th percentile {slow:.0f} ms, of {len(delays):,} moves"


def measure(process, students):
    n = len(students)
    _, seconds = together(students, Student.start_server)
    yield f"{n} students start their servers at once", f"{seconds:.0f} s until the last"
    _, seconds = together(students, Student.run_lesson)
    yield "they all run lesson 05 at once", f"{seconds:.0f} s until the last"

    servers = [child for child in process.children() if child.children()]
    kernels = [kernel for server in servers for kernel in server.children()]
    (proxy,) = [child for child in process.children() if child not in servers]
    assert len(servers) == len(kernels) == n
    parts = {"kernel": kernels, "server": servers, "proxy": [proxy], "hub": [process]}
    pause = 1 / MOVES_A_SECOND

    yield "slider's delay, one student alone", in_words(slide(students[:1], pause))
    before = {name: cpu(part) for name, part in parts.items()}
    delays = slide(students, pause)
    move = {name: (cpu(part) - before[name]) / len(delays) for name, part in parts.items()}
    yield f"all {n} moving it {MOVES_A_SECOND} times a second", in_words(delays)
    yield f"all {n} moving it without a pause", in_words(slide(students, 0))
    shares = ", ".join(f"{name} {1000 * seconds:.1f} ms" for name, seconds in move.items())
    yield "CPU time of a move", f"{1000 * sum(move.values()):.1f} ms: {shares}"

    fixed, server, kernel = memory([process, proxy]), memory(servers) / n, memory(kernels) / n
    yield "memory of the hub and its proxy", f"{fixed:.0f} MB"
    shares = f"server {server:.0f} MB, kernel {kernel:.0f} MB"
    yield "memory for each student", f"{server + kernel:.0f} MB: {shares}"
    for size in (100, 1000):
        gigabytes = math.ceil(SPARE_MEMORY * (fixed + size * (server + kernel)) / 1000)
        for who, moving in [("all", size), ("a tenth", size // 10)]:
            cores = math.ceil(cores_for(moving, sum(move.values())))
            hubs = math.ceil(cores_for(moving, move["proxy"]))
            needs = f"{gigabytes} GB, {cores} core{'s' * (cores > 1)}"
            split = f", split between {hubs} hubs" * (hubs > 1)
            yield f"for {size:,} students, {who} moving it (extrapolated)", needs + split


def cores_for(students, seconds_a_move):
    return students * MOVES_A_SECOND * seconds_a_move / BUSIEST


def rows():
    if sys.platform != "linux" or not shutil.which("npm"):
        yield "not run", "it needs Linux and npm", False
        return
    count = int(os.environ.get("TEACHKIT_STUDENTS", 20))
    with TemporaryDirectory() as home:
        folder = Path(os.environ.get("TEACHKIT_HUB") or Path(home, "installed")).resolve()
        install(folder)
        with hub(folder, Path(home)) as (process, host, token):
            students = [Student(f"student{k}", host, token) for k in range(count)]
            for row in measure(process, students):
                yield *row, True
