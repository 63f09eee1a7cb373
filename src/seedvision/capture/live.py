"""The names of live cameras, and what one can be asked to do. Light enough for the command line to import."""

import re
from dataclasses import dataclass
from typing import NamedTuple, Self

from seedvision.core.errors import InputError
from seedvision.core.units import parse_time_s, plain

# A camera that sends nothing for this long is taken to be unplugged.
SILENCE_S = 5.0
_MAX_FPS = 1000  # Matroska keeps time in milliseconds
_LIVE = re.compile(r"(camera|genicam):(?![\\/])|(https?|rtsps?|rtmps?|udp|tcp)://", re.IGNORECASE)


class CameraInfo(NamedTuple):
    """`id` is what to type in place of a file name."""

    id: str
    name: str


@dataclass(frozen=True)
class CameraSetup:
    """What is None stays as the camera has it."""

    size_px: tuple[int, int] | None = None
    fps: float | None = None
    exposure_s: float | None = None

    @classmethod
    def parse(cls, size: str | None, fps: float | None, exposure: str | None) -> Self:
        if fps is not None and not 1 <= fps <= _MAX_FPS:
            raise InputError(f"--fps must be from 1 to {_MAX_FPS}.", f"--fps 须在 1 到 {_MAX_FPS} 之间。")
        return cls(parse_size_px(size) if size else None, fps, positive_time_s(exposure, "--exposure"))


def is_live(name: object) -> bool:
    """Whether an input is a camera or a stream, and not a file."""
    return isinstance(name, str) and bool(_LIVE.match(plain(name)))


def public_name(name: str) -> str:
    """A stream's address without the password or token in it, fit for messages and reports."""
    return re.sub(r"(?<=://).*@", "", plain(name)).partition("?")[0]


def parse_size_px(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([1-9][0-9]{1,3})\s*[x×*]\s*([1-9][0-9]{1,3})", plain(text).lower())):
        raise InputError(
            f"--size: '{text}' is not a picture size. Write it like 1280x720.",
            f"--size：“{text}”不是有效的画面尺寸。写法示例：1280x720。",
        )
    return int(match[1]), int(match[2])


def positive_time_s(text: str | None, flag: str) -> float | None:
    try:
        time_s = None if text is None else parse_time_s(text)
        if time_s == 0:
            raise InputError("it must be above zero.", "必须大于零。")
    except InputError as error:
        raise error.within(flag) from error
    return time_s
