import json
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import cv2
import httpx
import numpy as np
import pytest

from seedvision.core.errors import InputError
from seedvision.web.app import ROUTERS
from seedvision.web.pictures import qr_code
from seedvision.web.server import open_server


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_the_command_serves_on_loopback_and_ends_quietly_on_ctrl_c(tmp_path):
    command = [sys.executable, "-m", "seedvision", "serve", "--port", "0", "--json"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = json.loads(server.stdout.readline())
            assert said["url"].startswith("http://127.0.0.1:")
            assert said["workspace"] == str(tmp_path.resolve() / "seedvision-runs")
            script = httpx.get(said["url"] + "static/js/main.js", timeout=60, trust_env=False)
            assert script.headers["Content-Type"].startswith("text/javascript")
        finally:
            server.send_signal(signal.SIGINT)
        out, errors = server.communicate(timeout=60)
    assert (out, "Traceback" in errors) == ("", False)


def test_a_port_in_use_is_named(workspace):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="--port"):
        open_server(workspace, port=taken.getsockname()[1])


def test_another_address_gets_a_token_and_loopback_does_not(workspace, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as stand_in:
        monkeypatch.setattr("seedvision.web.server._listen", lambda address, port: stand_in)
        first, second = (open_server(workspace, host="192.0.2.1") for _ in range(2))
        assert first.links[0].endswith(f"/?token={first.token}")
        assert len(first.token) >= 20
        assert first.token != second.token
        assert open_server(workspace, host="localhost").token is None
    with pytest.raises(InputError, match="IPv4"):
        open_server(workspace, host="lab.test")


def test_the_printed_qr_code_holds_the_link():
    link = "http://192.0.2.1:8765/?token=0123456789abcdefghij_-"
    lines = qr_code(link).splitlines()
    light = np.array([[character in lit for character in line] for line in lines for lit in ("█▀", "█▄")])
    assert cv2.QRCodeDetector().detectAndDecode(np.kron(255 * light, np.ones((8, 8))).astype(np.uint8))[0] == link


def test_the_routes_are_those_of_the_manual():
    manual = (Path(__file__).parents[2] / "docs/web.md").read_text("utf-8").partition("\n## Routes\n")[2]
    documented = {
        (method, "/" + path.replace("FORMAT", "{suffix}"))
        for methods, path in re.findall(r"`((?:[A-Z]+,? )+)([^`?]+)`", manual)
        for method in re.findall("[A-Z]+", methods)
    }
    assert documented == {(method, route.path) for each in ROUTERS for route in each.routes for method in route.methods}
