"""`seedvision serve`."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seedvision.cli.common import command, output
from seedvision.cli.finish import RUNS_FOLDER
from seedvision.core.text import Text

if TYPE_CHECKING:
    from seedvision.web.server import Server


def register(app: typer.Typer) -> None:
    app.command("serve")(serve)


@command
def serve(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="8765, or the next free one, if not given.")
    ] = None,
    workspace: Annotated[
        Path, typer.Option(metavar="DIR", help="The only folder that the app reads and writes.")
    ] = RUNS_FOLDER,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Give 0.0.0.0 to let in a phone on the same network, with a token.")
    ] = "127.0.0.1",
    open_browser: Annotated[bool, typer.Option("--open", metavar="", help="Open the app in the browser.")] = False,
) -> None:
    """Run the web app on this computer, until Ctrl-C."""
    import threading
    import webbrowser

    from seedvision.web.server import open_server

    server = open_server(workspace, host=host, port=port)
    _announce(server)
    if open_browser:
        # Some browsers are started in a way that waits for them to close.
        threading.Thread(target=webbrowser.open, args=[server.links[-1]], daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        server.run()


def _announce(server: "Server") -> None:
    out, folder = output(), server.workspace.root
    for link in server.links:
        out.say(Text(f"Open {link}", f"请在浏览器中打开 {link}"))
    if server.token:
        from seedvision.web.pictures import qr_code

        if sys.stdout.isatty():
            out.say(qr_code(server.links[0]))
        out.say(
            Text(
                "Anyone with this link can use the app, and the connection is not encrypted. Use a network you trust.",
                "持有此链接的人都可使用本应用，且连接未加密。请仅在可信的网络中使用。",
            )
        )
    out.say(Text(f"Runs are kept in {folder}", f"测量结果保存在 {folder}"))
    out.say(
        Text(
            "Keep this window open while you work. Ctrl-C stops seedvision.", "使用期间请勿关闭此窗口。按 Ctrl-C 退出。"
        )
    )
    if out.json:
        out.emit({"url": server.links[0], "workspace": folder})
    sys.stdout.flush()
