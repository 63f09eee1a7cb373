"""Reports as downloads. Each is made when asked for, so it is current and in the reader's language."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Literal
from urllib.parse import quote

from starlette.responses import Response

from seedvision.web.workspace import Workspace

Format = Literal["html", "pdf", "xlsx"]
_MEDIA_TYPES = {
    ".html": "text/html",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".csv": "text/csv",
}


def attachment(content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    return Response(content, media_type=_MEDIA_TYPES[Path(name).suffix], headers=headers)


def report_download(workspace: Workspace, title: str, suffix: Format, write: Callable[[Path], object]) -> Response:
    """`write` makes a folder at the path that it is given, with the report in it."""
    with tempfile.TemporaryDirectory(prefix=".report-", dir=workspace.root) as scratch:
        out = Path(scratch, "out")
        write(out)
        return attachment((out / f"report.{suffix}").read_bytes(), f"{title}.{suffix}")
