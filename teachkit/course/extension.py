"""What the course needs of any Jupyter server. Installing the package turns it on.

To turn it off: jupyter server extension disable teachkit.course.extension
"""

from typing import TYPE_CHECKING, Any

from teachkit.course.outputs import keep_pictures

if TYPE_CHECKING:
    from jupyter_server.serverapp import ServerApp


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: "ServerApp") -> None:
    server.contents_manager.register_pre_save_hook(keep_pictures)
    settings, name = server.web_app.settings, "kernel_websocket_connection_class"
    settings[name] = _undelayed(settings[name])


def _undelayed(connection: Any) -> type:
    """Built on whichever class the server has, since a site may have chosen its own."""

    class UndelayedConnection(connection):
        """Sends a kernel's messages at once. TCP would hold each picture of a drag for 40 ms."""

        def connect(self) -> Any:
            self.websocket_handler.set_nodelay(True)
            return super().connect()

    return UndelayedConnection
