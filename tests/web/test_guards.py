import asyncio
import socket
from urllib.parse import urlsplit

import httpx
import pytest

from seedvision.web.app import create_app
from seedvision.web.guards import JSON_LIMIT_BYTES, UPLOAD_LIMIT_BYTES, Access
from seedvision.web.workspace import Workspace
from tests.web.calls import ok, refusal


@pytest.mark.parametrize(
    "host", ["rebound.test", "localhost.rebound.test", "127.0.0.1.rebound.test:80", "192.0.2.1", ""]
)
def test_a_foreign_host_header_is_refused(client, host):
    assert "address" in refusal(client.get("/setup", headers={"Host": host}), 403)


@pytest.mark.parametrize("host", ["localhost:8765", "LOCALHOST", "127.0.0.1:1", "[::1]:8765"])
def test_loopback_names_are_served(client, host):
    assert ok(client.get("/setup", headers={"Host": host, "Origin": f"http://{host}"}))["standards"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_site_can_neither_read_nor_change(client, run, headers):
    refusal(client.get("/runs/trial", headers=headers), 403)
    refusal(client.delete("/runs/trial", headers=headers), 403)
    assert run.folder.exists()


def test_a_link_on_another_site_opens_the_page_but_cannot_frame_it(client, address):
    page = client.get(address, headers={"Sec-Fetch-Site": "cross-site"})
    assert page.status_code == 200
    assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(page.headers["Content-Security-Policy"].split("; "))


def test_an_upload_over_the_limit_is_refused_before_any_of_it_is_sent(address, workspace):
    where = urlsplit(address)
    with socket.create_connection((where.hostname, where.port), timeout=30) as connection:
        head = f"PUT /api/uploads/a/big.mp4 HTTP/1.1\r\nHost: {where.netloc}\r\n"
        connection.sendall(f"{head}Content-Length: {UPLOAD_LIMIT_BYTES + 1}\r\n\r\n".encode())
        answer = b"".join(iter(lambda: connection.recv(4096), b""))
    assert answer.startswith(b"HTTP/1.1 413")
    assert b"8 GB" in answer
    assert not list(workspace.iterdir())


def ask(workspace, access, *requests):
    """Answers from an app that has no socket at all, addressed as a phone would address it."""

    async def send():
        transport = httpx.ASGITransport(create_app(Workspace(workspace), access))
        async with httpx.AsyncClient(transport=transport, base_url="http://192.0.2.1:8765") as client:
            return [await client.request(method, path, **more) for method, path, more in requests]

    return asyncio.run(send())


def test_each_limit_is_exact(workspace):
    local = {"Host": "localhost"}

    async def unmeasured():
        yield b"x"

    answers = ask(
        workspace,
        Access(upload_limit_bytes=1000),
        ("PUT", "/api/uploads/a/on.csv", {"content": b"x" * 1000, "headers": local}),
        ("PUT", "/api/uploads/a/past.csv", {"content": b"x" * 1001, "headers": local}),
        ("PUT", "/api/uploads/a/chunked.csv", {"content": unmeasured(), "headers": local}),
        ("POST", "/api/runs", {"content": b" " * (JSON_LIMIT_BYTES + 1), "headers": local}),
    )
    assert [answer.status_code for answer in answers] == [201, 413, 411, 413]
    assert [path.name for path in (workspace / "_uploads/a").iterdir()] == ["on.csv"]


def test_off_loopback_everything_needs_the_token(workspace):
    answers = ask(
        workspace,
        Access(token="secret"),
        ("GET", "/", {}),
        ("GET", "/static/logo.svg", {}),
        ("GET", "/api/setup", {"headers": {"Host": "localhost"}}),
        ("GET", "/?token=密码", {}),
        ("GET", "/api/setup", {"headers": {"Authorization": "Bearer secret"}}),
        ("GET", "/?token=secret", {}),
        ("GET", "/api/setup", {}),
        ("GET", "/api/setup", {"headers": {"Host": "rebound.test"}}),
    )
    assert [answer.status_code for answer in answers] == [401, 401, 401, 401, 200, 303, 200, 403]
    assert answers[5].headers["Location"] == "/"
    assert "HttpOnly" in answers[5].headers["Set-Cookie"]
