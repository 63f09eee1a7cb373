"""Opening the port and running the app on it."""

import asyncio
import errno
import ipaddress
import secrets
import socket
from dataclasses import dataclass
from pathlib import Path

import uvicorn

from seedvision.core.errors import InputError
from seedvision.web.app import create_app
from seedvision.web.guards import Access, is_loopback
from seedvision.web.workspace import Workspace

DEFAULT_PORT = 8765
_SPARE_PORTS = 20
_SHUTDOWN_WAIT_S = 3


@dataclass(frozen=True)
class Server:
    """An app whose port is open. Callers that connect before `run` wait in the queue."""

    workspace: Workspace
    links: tuple[str, ...]
    token: str | None
    _listener: socket.socket
    _server: uvicorn.Server

    def run(self) -> None:
        # Windows' own loop closes the port for good if a caller drops out while it is being accepted.
        with self._listener, asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self._server.serve(sockets=[self._listener]))

    def stop(self) -> None:
        self._server.should_exit = True


def open_server(folder: Path, *, host: str = "127.0.0.1", port: int | None = None) -> Server:
    """With no port, the default one or the next that is free. Off loopback, every request needs a fresh token."""
    address = _parse_host(host)
    token = None if is_loopback(address) else secrets.token_urlsafe(16)
    workspace = Workspace(folder)
    listener = _listen(address, port)
    query = f"?token={token}" if token else ""
    links = tuple(f"http://{name}:{listener.getsockname()[1]}/{query}" for name in _names_of(address))
    config = uvicorn.Config(
        create_app(workspace, Access(token)),
        log_level="warning",
        proxy_headers=False,
        ws="none",
        timeout_graceful_shutdown=_SHUTDOWN_WAIT_S,
    )
    return Server(workspace, links, token, listener, uvicorn.Server(config))


def _parse_host(host: str) -> str:
    try:
        return str(ipaddress.IPv4Address("127.0.0.1" if host == "localhost" else host))
    except ValueError:
        raise InputError(
            f"--host {host}: give this computer's IPv4 address, such as 192.168.1.20, or 0.0.0.0 for all of them.",
            f"--host {host}：请给出本机的 IPv4 地址（如 192.168.1.20），或用 0.0.0.0 表示全部地址。",
        ) from None


def _listen(address: str, port: int | None) -> socket.socket:
    for candidate in range(DEFAULT_PORT, DEFAULT_PORT + _SPARE_PORTS) if port is None else [port]:
        try:
            listener = socket.create_server((address, candidate))
        except OSError as error:
            if error.errno == errno.EADDRNOTAVAIL:
                raise InputError(
                    f"--host {address} is not an address of this computer. Check it, or use 0.0.0.0.",
                    f"--host {address} 不是本机的地址。请检查，或改用 0.0.0.0。",
                ) from error
        else:
            # Connections inherit this. Without it each small answer waits about 40 ms for an acknowledgement.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
    raise InputError(
        f"Port {port or DEFAULT_PORT} is in use or not allowed. Choose another with --port.",
        f"端口 {port or DEFAULT_PORT} 已被占用或不允许使用。请用 --port 另选端口。",
    )


def _names_of(address: str) -> list[str]:
    """The addresses to open, those that another device can reach first."""
    if not ipaddress.ip_address(address).is_unspecified:
        return [address]
    try:
        own = socket.gethostbyname_ex(socket.gethostname())[2]
    except (OSError, UnicodeError):
        own = []
    return [*(name for name in own if not is_loopback(name)), "127.0.0.1"]
