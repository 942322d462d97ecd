"""A scripted student on a hub, who sends a kernel the messages that JupyterLab would."""

import json
import random
import time
from urllib.request import ProxyHandler, Request, build_opener

from jupyter_client.session import Session
from jupyter_server.services.kernels.connection.base import (
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)
from websocket import create_connection

LESSON = "teachkit-course/05_masking.ipynb"
PATIENCE = 300  # seconds


class Student:
    def __init__(self, name, host, token):
        self.name, self.host, self.session = name, host, Session()
        self.headers = {"Authorization": f"token {token}"}
        self.size = 12

    def ask(self, path, body=None):
        content = None if body is None else json.dumps(body).encode()
        request = Request(f"http://{self.host}{path}", content, self.headers)
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE) as response:
            return json.loads(response.read() or "null")

    def start_server(self):
        user = f"/hub/api/users/{self.name}"
        self.ask(user, {})
        self.ask(f"{user}/server", {})
        while (state := self.ask(user))["pending"]:
            time.sleep(1)
        if not state["server"]:
            raise RuntimeError(f"The server of {self.name} did not start.")

    def run_lesson(self):
        """Run every cell of their own copy, and note the explorer's first slider."""
        api = f"/user/{self.name}/api"
        cells = self.ask(f"{api}/contents/{LESSON}")["content"]["cells"]
        opening = {"path": LESSON, "type": "notebook", "kernel": {"name": "python3"}}
        kernel = self.ask(f"{api}/sessions", opening)["kernel"]["id"]
        self.line = create_connection(
            f"ws://{self.host}{api}/kernels/{kernel}/channels",
            header=self.headers,
            subprotocols=["v1.kernel.websocket.jupyter.org"],
            timeout=PATIENCE,
            http_no_proxy=["*"],
            skip_utf8_validation=True,
        )
        self.slider = next(
            content["comm_id"]
            for kind, content in [reply for cell in cells for reply in self.run(cell)]
            if kind == "comm_open" and content["data"]["state"].get("description") == "size"
        )

    def run(self, cell):
        if cell["cell_type"] != "code":
            return []
        request = {"code": cell["source"], "silent": False}
        return self.send("execute_request", request, cellId=cell["id"])

    def send(self, kind, content, **metadata):
        """Yield the kind and content of all that the kernel publishes in answer."""
        message = self.session.msg(kind, content, metadata=metadata)
        self.line.send_binary(serialize_msg_to_ws_v1(message, "shell", self.session.pack))
        while True:
            channel, parts = deserialize_msg_from_ws_v1(self.line.recv())
            header, parent, _, reply = map(json.loads, parts[:4])
            if channel != "iopub" or parent.get("msg_id") != message["msg_id"]:
                continue
            if header["msg_type"] == "error":
                raise RuntimeError(f"{self.name} met {reply['ename']}: {reply['evalue']}")
            if reply.get("execution_state") == "idle":
                return
            yield header["msg_type"], reply

    def move(self):
        """Seconds from a move of the slider to the arrival of the new picture."""
        self.size = self.size % 50 + 1
        update = {"method": "update", "state": {"value": self.size}, "buffer_paths": []}
        start = time.perf_counter()
        (delay,) = [
            time.perf_counter() - start
            for kind, content in self.send("comm_msg", {"comm_id": self.slider, "data": update})
            if kind == "comm_msg" and "frame" in content["data"].get("state", {})
        ]
        return delay

    def slide(self, seconds, pause):
        """The delay of each move. Moves begin `pause` apart, but never before the last is drawn."""
        delays, end = [], time.perf_counter() + seconds
        time.sleep(random.Random(self.name).uniform(0, pause))
        while time.perf_counter() < end:
            delays.append(self.move())
            time.sleep(max(0, pause - delays[-1]))
        return delays
