"""Checks that every request passes before a route sees it."""

import ipaddress
import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from seedvision.web.refusal import RefusalError, error_response

# An hour of 1080p video at 120 frames a second is about this large; a test lasts a minute.
UPLOAD_LIMIT_BYTES = 8 * 10**9
JSON_LIMIT_BYTES = 2 * 10**6
_COOKIE = "seedvision-token"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


@dataclass(frozen=True)
class Access:
    """Who may call. With no token, only a page opened at a loopback address."""

    token: str | None = None
    upload_limit_bytes: int = UPLOAD_LIMIT_BYTES


def is_loopback(host: str) -> bool:
    address = _address(host)
    return host == "localhost" or (address is not None and address.is_loopback)


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _host_name(header: str) -> str:
    name, colon, port = header.lower().rpartition(":")
    return (name if colon and port.isdigit() else header.lower()).removeprefix("[").removesuffix("]")


class Guards:
    """ASGI middleware: Host, Origin, token and body size on the way in, protective headers on the way out."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app = app
        self.access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request = Request(scope)
        is_upload = request.method == "PUT" and scope["path"].startswith("/api/uploads/")
        limit_bytes = self.access.upload_limit_bytes if is_upload else JSON_LIMIT_BYTES
        answer: ASGIApp
        try:
            self._check_host(request)
            _check_origin(request)
            answer = self._check_token(request) or self.app
            _check_length(request, limit_bytes)
        except RefusalError as refusal:
            answer = _refuse(request, refusal)
        await answer(scope, receive, _with_headers(send))

    def _check_host(self, request: Request) -> None:
        # A foreign site can point a name of its own at this machine, but it cannot take over a bare address.
        name = _host_name(request.headers.get("host", ""))
        if not (is_loopback(name) or (self.access.token and _address(name))):
            raise RefusalError(
                403,
                "Open seedvision at the address that `seedvision serve` printed.",
                "请使用 `seedvision serve` 显示的地址打开 seedvision。",
            )

    def _check_token(self, request: Request) -> Response | None:
        """Refuse a caller with no token. The link that carries it is answered with a cookie and a clean address."""
        token = self.access.token
        if token is None:
            return None
        if request.scope["path"] == "/" and _same(request.query_params.get("token"), token):
            response = RedirectResponse("/", status_code=303)
            response.set_cookie(_COOKIE, token, httponly=True, samesite="lax")
            return response
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        if _same(request.cookies.get(_COOKIE), token) or _same(bearer, token):
            return None
        raise RefusalError(
            401,
            "Open the whole link, with its token, that `seedvision serve` printed.",
            "请打开 `seedvision serve` 显示的完整链接（含访问令牌）。",
        )


def _same(given: str | None, token: str) -> bool:
    return secrets.compare_digest((given or "").encode(errors="replace"), token.encode())


def _check_origin(request: Request) -> None:
    origin = request.headers.get("origin")
    foreign = origin is not None and origin.lower() != f"http://{request.headers['host'].lower()}"
    # A picture or link on another site sends no Origin. Such a link may open the app, but not reach its data.
    embedded = request.headers.get("sec-fetch-site") in ("cross-site", "same-site") and _is_api(request)
    if foreign or embedded:
        raise RefusalError(403, "Pages of other sites may not use seedvision.", "其他网站的页面不能访问 seedvision。")


def _check_length(request: Request, limit_bytes: int) -> None:
    """Judge a body by its stated length, before any of it is read. The HTTP server holds it to that length."""
    length = request.headers.get("content-length", "0")
    if "transfer-encoding" in request.headers or not length.isdecimal():
        raise RefusalError(411, "State the request's Content-Length.", "请求必须注明 Content-Length。")
    if int(length) > limit_bytes:
        limit = f"{limit_bytes / 1e9:g} GB" if limit_bytes >= 1e9 else f"{limit_bytes / 1e6:g} MB"
        raise RefusalError(
            413,
            f"This is larger than the limit of {limit}. Send a smaller file, or use the command line.",
            f"内容超过 {limit} 的上限。请改用较小的文件，或使用命令行。",
        )


def _is_api(request: Request) -> bool:
    return request.scope["path"].startswith("/api/")


def _refuse(request: Request, refusal: RefusalError) -> Response:
    if _is_api(request):
        response: Response = error_response(refusal.text, refusal.status)
    else:
        response = PlainTextResponse("\n".join(refusal.text), status_code=refusal.status)
    response.headers["Connection"] = "close"  # so that a refused upload is not read to its end
    return response


def _with_headers(send: Send) -> Send:
    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            for name, value in _HEADERS.items():
                headers.setdefault(name, value)
        await send(message)

    return sending
