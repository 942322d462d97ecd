"""Firefox and WebKit, behind one small interface. Playwright drives only its own builds of them.

with opened("firefox") as browser:
    browser.open(page.as_uri())
    browser.drag(*browser.centre("svg circle"), 40, 0)
    browser.press("ArrowRight")
    assert browser.run("document.querySelector(given).textContent", "h1") == "Masking"
"""

import json
import os
import socket
import subprocess
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory

from websocket import create_connection

from tests.programs import require

WIDTH, HEIGHT = 1280, 900
KEYS = {  # WebDriver's codes
    "Tab": "\ue004",
    "Enter": "\ue007",
    "Shift": "\ue008",
    "Control": "\ue009",
    "Escape": "\ue00c",
    "Space": " ",
    "PageUp": "\ue00e",
    "PageDown": "\ue00f",
    "End": "\ue010",
    "Home": "\ue011",
    "ArrowLeft": "\ue012",
    "ArrowUp": "\ue013",
    "ArrowRight": "\ue014",
    "ArrowDown": "\ue015",
}


class Browser:
    """One tab. `open` takes a URL, `evaluate` an expression, and `act` WebDriver's actions."""

    def __init__(self, open, evaluate, act):
        self.open, self._evaluate, self._act = open, evaluate, act

    def run(self, expression, given=None):
        """The value of a JavaScript expression, which may use `await` and `given`."""
        reply = json.loads(
            self._evaluate(
                f"(async (given) => ({{ value: await ({expression}) }}))({json.dumps(given)})"
                ".catch((error) => ({ error: String(error) })).then(JSON.stringify)"
            )
        )
        if "error" in reply:
            raise RuntimeError(f"{reply['error']}, in {expression}")
        return reply.get("value")

    def wait(self, expression, given=None, seconds=90):
        """The value of the expression, once it is true."""
        deadline = time.monotonic() + seconds
        while not (value := self.run(expression, given)):
            if time.monotonic() > deadline:
                raise TimeoutError(f"Still false after {seconds} s: {expression}, given {given}")
            time.sleep(0.1)
        return value

    def centre(self, selector):
        """Scroll the first match into view, and give the (x, y) of its middle."""
        self.wait("!!document.querySelector(given)", selector)
        self.run("document.querySelector(given).scrollIntoView({ block: 'center' })", selector)
        box = self.run("document.querySelector(given).getBoundingClientRect()", selector)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, selector):
        self.drag(*self.centre(selector), 0, 0, steps=0)

    def drag(self, x, y, dx, dy, steps=6):
        places = [(x, y)] + [(x + dx * k / steps, y + dy * k / steps) for k in range(1, steps + 1)]
        first, *rest = [{"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in places]
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self._act([{"type": "pointer", "id": "mouse", "actions": [first, down, *rest, up]}])

    def press(self, keys):
        """Press a key, or several together, as in "n", "PageDown" or "Shift+Enter"."""
        codes = [KEYS.get(key, key) for key in keys.split("+")]
        actions = [{"type": "keyDown", "value": code} for code in codes]
        actions += [{"type": "keyUp", "value": code} for code in reversed(codes)]
        self._act([{"type": "key", "id": "keyboard", "actions": actions}])


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(port, process, seconds=120):
    deadline = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError(f"{process.args} did not start.")


@contextmanager
def _firefox(home):
    """Debian has no geckodriver, but Firefox itself speaks WebDriver BiDi."""
    require(programs=["firefox-esr"])
    # With nowhere to send them, Firefox's calls for updates and settings stay on this computer.
    (home / "user.js").write_text(
        'user_pref("network.dns.disabled", true);\nuser_pref("network.proxy.type", 0);\n'
    )
    command = ["firefox-esr", "--headless", "--profile", home, "--remote-debugging-port", "0"]
    variables = os.environ | {"HOME": str(home)}
    with (
        (home / "log").open("w") as log,
        running(command, env=variables, stdout=log, stderr=log) as process,
    ):
        while "listening on ws:" not in (said := (home / "log").read_text()):
            assert process.poll() is None, said
            time.sleep(0.1)
        address = said.partition("listening on ")[2].split()[0] + "/session"
        options = {"timeout": 120, "suppress_origin": True, "http_no_proxy": ["*"]}
        with closing(create_connection(address, **options)) as line:

            def ask(method, **params):
                line.send(json.dumps({"id": 1, "method": method, "params": params}))
                reply = json.loads(line.recv())
                if reply["type"] != "success":
                    raise RuntimeError(f"{method}: {reply}")
                return reply["result"]

            ask("session.new", capabilities={})
            tab = {"context": ask("browsingContext.create", type="tab")["context"]}
            ask("browsingContext.setViewport", **tab, viewport={"width": WIDTH, "height": HEIGHT})
            yield Browser(
                lambda url: ask("browsingContext.navigate", **tab, url=url, wait="complete"),
                lambda code: ask("script.evaluate", target=tab, expression=code, awaitPromise=True)[
                    "result"
                ]["value"],
                lambda actions: ask("input.performActions", **tab, actions=actions),
            )


@contextmanager
def _webkit(home):
    """WebKitGTK, Safari's engine, has no headless mode, so it gets a screen of its own."""
    require(programs=["WebKitWebDriver", "Xvfb"])
    port = free_port()

    def ask(path, method="POST", **params):
        with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
            connection.request(method, path, json.dumps(params) if params else None)
            response = connection.getresponse()
            value = json.load(response)["value"]
        if response.status != 200:
            raise RuntimeError(f"{path}: {value}")
        return value

    quiet = {"stderr": subprocess.DEVNULL}
    xvfb = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24"]
    with running(xvfb, stdout=subprocess.PIPE, **quiet) as screen:
        variables = {"DISPLAY": f":{screen.stdout.readline().strip()}", "HOME": str(home)}
        command = ["WebKitWebDriver", f"--port={port}"]
        with running(command, env=os.environ | variables, **quiet) as process:
            wait_for_port(port, process)
            tab = "/session/" + ask("/session", capabilities={})["sessionId"]
            try:
                ask(f"{tab}/window/rect", width=WIDTH, height=HEIGHT)
                ask(f"{tab}/timeouts", script=100_000)
                yield Browser(
                    lambda url: ask(f"{tab}/url", url=url),
                    lambda code: ask(f"{tab}/execute/sync", script=f"return {code}", args=[]),
                    lambda actions: ask(f"{tab}/actions", actions=actions),
                )
            finally:
                ask(tab, "DELETE")


ENGINES = {"firefox": _firefox, "webkit": _webkit}


@contextmanager
def opened(name):
    """A fresh "firefox" or "webkit"."""
    with (
        TemporaryDirectory(ignore_cleanup_errors=True) as home,
        ENGINES[name](Path(home)) as browser,
    ):
        yield browser
