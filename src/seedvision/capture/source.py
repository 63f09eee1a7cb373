"""Whatever the user named, as one stream of frames."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from seedvision.capture.ahead import read_ahead
from seedvision.capture.frame import Frame, Skipped
from seedvision.capture.paths import PHOTO_SUFFIXES, expand_inputs, in_taken_order, is_photo
from seedvision.core.arrays import Size
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice

if TYPE_CHECKING:
    from seedvision.capture.video import VideoFile

__all__ = ["Source", "expand_inputs", "open_source", "video_source"]

# Frames decoded ahead of their reader: about a dozen of 1080p, or two large photos.
_AHEAD_PIXELS = 25_000_000
_AHEAD_FRAMES = (2, 32)


@dataclass(frozen=True)
class Source:
    """A video or a series of photos. `size_px` is the first frame's; `warnings` fills as frames are read."""

    kind: Literal["video", "photos"]
    paths: tuple[Path, ...]
    size_px: Size
    frame_count: int | None
    read: Callable[[], Generator[Frame, None, None]]
    warnings: list[Notice] = field(default_factory=list)
    read_some: Callable[[], Generator[Frame | Skipped, None, None]] | None = None

    def frames(self) -> Generator[Frame, None, None]:
        """Every frame from the first, decoded while the caller works on earlier ones."""
        return read_ahead(self.read(), self._frames_ahead)

    def skim(self) -> Generator[Frame | Skipped, None, None]:
        """The same, but quicker if the source has `read_some`, which leaves some frames undecoded."""
        return read_ahead((self.read_some or self.read)(), self._frames_ahead)

    def first(self) -> Frame:
        """The first frame alone, with nothing decoded ahead."""
        frames = self.read()
        try:
            return next(frames)
        finally:
            frames.close()

    @property
    def _frames_ahead(self) -> int:
        fewest, most = _AHEAD_FRAMES
        return min(most, max(fewest, _AHEAD_PIXELS // (self.size_px[0] * self.size_px[1])))


def open_source(inputs: Sequence[str | Path], start_s: float | None = None, end_s: float | None = None) -> Source:
    """One video, or photos named one by one, by wildcard or by folder."""
    paths = tuple(expand_inputs(inputs))
    videos = [path for path in paths if not is_photo(path)]
    if not videos or (len(paths) > 1 and all(path.suffix.lower() in PHOTO_SUFFIXES for path in videos)):
        return _open_photos(tuple(in_taken_order(list(paths))), cut=start_s is not None or end_s is not None)
    from seedvision.capture.video import VideoFile

    video = VideoFile(videos[0], start_s, end_s)
    if len(paths) > 1:
        raise InputError(
            f"{videos[0]} is a video, and {len(paths) - 1} more file(s) came with it. A run is one video or a "
            "series of photos: measure each video by itself, or use seedvision batch.",
            f"{videos[0]} 是视频，但同时还给出了另外 {len(paths) - 1} 个文件。一次测量只能是一段视频或一组照片："
            "请逐个测量视频，或使用 seedvision batch。",
        )
    return video_source(video)


def video_source(video: "VideoFile") -> Source:
    some = video.skim if video.can_skim else None
    return Source("video", (video.path,), video.size_px, video.frame_count, video.frames, video.warnings, some)


def _open_photos(paths: tuple[Path, ...], *, cut: bool) -> Source:
    from seedvision.capture.photo import photo_size_px, read_photo

    if cut:
        raise InputError(
            "--start and --end apply to a video. To leave photos out, name only those you want.",
            "--start 和 --end 只适用于视频。如需排除部分照片，请只列出要测量的照片。",
        )

    def read() -> Generator[Frame, None, None]:
        return (read_photo(path, index) for index, path in enumerate(paths))

    return Source("photos", paths, photo_size_px(paths[0]), len(paths), read)
