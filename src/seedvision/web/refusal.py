"""How the server says no: one JSON shape, in both languages."""

from starlette.responses import JSONResponse

from seedvision.core.errors import InputError
from seedvision.core.files import file_error
from seedvision.core.text import Text


class RefusalError(InputError):
    """An input error with an HTTP status other than 400."""

    def __init__(self, status: int, en: str, zh: str) -> None:
        super().__init__(en, zh)
        self.status = status


def explain(error: Exception) -> Text:
    if isinstance(error, InputError):
        return error.text
    if isinstance(error, OSError):
        return file_error(error).text
    return Text(
        "seedvision ran into a fault of its own. Your files are unchanged. Its window shows the details.",
        "seedvision 内部出错，您的文件未受影响。详情见其程序窗口。",
    )


def error_response(text: Text, status: int) -> JSONResponse:
    # A message may quote a request, and JSON can carry half a character.
    words = {lang: part.encode(errors="replace").decode() for lang, part in text._asdict().items()}
    return JSONResponse({"error": words}, status_code=status)
