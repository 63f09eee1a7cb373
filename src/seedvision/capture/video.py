"""Video files as frames with their own timestamps, and what was wrong with the file."""

import heapq
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from io import RawIOBase
from pathlib import Path
from typing import Literal, cast

import av
import cv2
import numpy as np
from av.container import InputContainer

from seedvision.capture.frame import MAX_PIXELS, Frame, Skipped, too_many_pixels
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice

# Formats that hold their own pictures. FFmpeg would also follow a playlist to other files, and play a text file.
_CONTAINERS = (
    "mov,matroska,avi,mpegts,mpeg,asf,flv,mxf,ogg,dv,nut,cine,mjpeg,mpjpeg,jpeg_pipe,h264,hevc,m4v,yuv4mpegpipe"
)
# A whole file may end this many frames before the length in its header.
_END_SLACK_FRAMES = 2.5
# A capture rate this many times the playing rate is slow motion, not a rounded figure.
_SLOW_MOTION_RATIO = 1.5
# Containers in which every packet says when it is shown, by FFmpeg's first name for each.
_SKIMMED_CONTAINERS = ("mov", "matroska")
_SAME_TIME_S = 1e-6


@dataclass
class _Tally:
    """What one pass through a file met."""

    faults: int = 0
    last_fault_s: float = 0.0
    end_s: float = 0.0


class VideoFile:
    """A video between two times, which are those a player shows."""

    def __init__(
        self,
        path: Path,
        start_s: float | None = None,
        end_s: float | None = None,
        opener: Callable[[], RawIOBase] | None = None,
    ) -> None:
        self.path, self._start_s, self._end_s, self._opener = path, start_s or 0.0, end_s, opener
        self.warnings: list[Notice] = []
        with self._opened() as container:
            stream = _picture_stream(container)
            if stream.width * stream.height > MAX_PIXELS:
                raise too_many_pixels().within(str(path))
            self._rate_hz = float(stream.average_rate or stream.guessed_rate or 25)
            self._pixel_aspect = float(stream.sample_aspect_ratio or 1)
            self._timed = has_timestamps(container)
            self.tags = dict(container.metadata)
            self._length_s = _stated_length_s(container, stream) if self._timed else None
            self._slowed = self._slow_motion()
            first = next(filter(None, trusted_pictures(container)), None)
            stamped = container.format.name.partition(",")[0] in _SKIMMED_CONTAINERS
            self.can_skim = stamped and bool(stream.codec_context.has_b_frames)
        if first is None:
            raise self._unreadable()
        self._origin_s = first.time or 0.0
        self._quarter_turns = upright_turns(first)
        self._stored_size = (first.width, first.height)
        self.size_px = Frame(_as_shown(first, self._pixel_aspect), quarter_turns=self._quarter_turns).size_px
        self._check_span()

    @property
    def frame_count(self) -> int | None:
        """From the header, so only an estimate."""
        if self._length_s is None:
            return None
        return max(1, round((min(self._length_s, self._end_s or self._length_s) - self._start_s) * self._rate_hz))

    def frames(self) -> Generator[Frame, None, None]:
        with closing(self._read("DEFAULT")) as frames:
            yield from (frame for frame in frames if isinstance(frame, Frame))

    def skim(self) -> Generator[Frame | Skipped, None, None]:
        """As `frames`, but those that no other frame is built on are not decoded. That halves the work, as a rule."""
        return self._read("NONREF")

    def _read(self, skip: Literal["DEFAULT", "NONREF"]) -> Generator[Frame | Skipped, None, None]:
        tally, index = _Tally(), 0
        with self._opened() as container:
            codec = _picture_stream(container).codec_context
            codec.thread_type, codec.skip_frame = "AUTO", skip
            for shown_s, picture in self._timed_pictures(container, tally, skims=skip == "NONREF"):
                if self._end_s is not None and shown_s > self._end_s:
                    break
                if shown_s >= self._start_s:
                    yield self._frame(picture, index, shown_s) if picture else Skipped(shown_s / self._slowed)
                    index += 1
            else:
                self._check_ending(tally)
        self._check_faults(tally)
        if index == 0:
            raise self._nothing_in_span(tally.end_s)

    def _frame(self, picture: av.VideoFrame, index: int, shown_s: float) -> Frame:
        if (picture.width, picture.height) != self._stored_size:
            raise InputError(
                f"{self.path}: the picture changes size at {shown_s:.1f} s, and its scale with it. "
                "Measure the first part with --end, or record the run again.",
                f"{self.path}：画面尺寸在 {shown_s:.1f} s 处改变，比例随之改变。"
                "请用 --end 只测量前一部分，或重新录制。",
            )
        time_s = shown_s / self._slowed if self._timed else None
        shown = _as_shown(picture, self._pixel_aspect)
        return Frame(shown, index, time_s, self.path.name, quarter_turns=self._quarter_turns)

    def _timed_pictures(
        self, container: InputContainer, tally: _Tally, *, skims: bool
    ) -> Iterator[tuple[float, av.VideoFrame | None]]:
        """Times always rise: where a file's clock is missing or jumps back, it goes on by one frame.

        A picture that the decoder was told to skip is None.
        """
        period_s, origin_s = 1 / self._rate_hz, self._origin_s
        last_s, whole = -period_s, False
        sent_s: list[float] = []
        for picture in trusted_pictures(container, partial(heapq.heappush, sent_s) if skims else None):
            if picture is None:
                tally.faults, tally.last_fault_s, whole = tally.faults + 1, tally.end_s, False
                continue
            stamp_s = picture.time
            while sent_s and stamp_s is not None and sent_s[0] <= stamp_s + _SAME_TIME_S:
                skipped_s = heapq.heappop(sent_s) - origin_s
                if whole and last_s < skipped_s < stamp_s - origin_s - _SAME_TIME_S:
                    yield skipped_s, None
                    last_s = skipped_s
            whole = True
            shown_s = last_s + period_s if stamp_s is None else stamp_s - origin_s
            if stamp_s is not None and shown_s <= last_s:
                shown_s = last_s + period_s
                origin_s = stamp_s - shown_s
            last_s = shown_s
            tally.end_s = shown_s + max(period_s, float((picture.duration or 0) * (picture.time_base or 0)))
            yield shown_s, picture

    @contextmanager
    def _opened(self) -> Iterator[InputContainer]:
        options = {"protocol_whitelist": "file", "format_whitelist": _CONTAINERS}
        with self._opener() if self._opener else nullcontext(f"file:{self.path}") as file:
            try:
                container = av.open(file, "r", container_options=options, metadata_errors="replace")
            except av.FFmpegError as error:
                raise self._unreadable() from error
            with container:
                if not _has_pictures(container):
                    raise self._unreadable()
                yield container

    def _slow_motion(self) -> float:
        """How many times slower than life the file plays, where the phone says so."""
        with suppress(KeyError, ValueError):
            capture_hz = float(self.tags["com.android.capture.fps"])
            if _SLOW_MOTION_RATIO < capture_hz / self._rate_hz < 1000:
                return capture_hz / self._rate_hz
        return 1.0

    def _check_span(self) -> None:
        if self._end_s is not None and self._end_s <= self._start_s:
            raise InputError("--end must come after --start.", "--end 必须晚于 --start。")
        if self._length_s is not None and self._start_s > self._length_s:
            raise self._nothing_in_span(self._length_s)

    def _check_ending(self, tally: _Tally) -> None:
        if self._length_s is None or self._origin_s + tally.end_s >= self._length_s - _END_SLACK_FRAMES / self._rate_hz:
            return
        if tally.last_fault_s > tally.end_s - 1:
            tally.faults = 0
        name, seen_s = self.path.name, tally.end_s
        self._warn(
            "video_truncated",
            f"{name} is cut short: {seen_s:.1f} s of {self._length_s:.1f} s could be read, and only that was measured. "
            "Copy it again from the camera if the whole run is there.",
            f"{name} 不完整：全长 {self._length_s:.1f} s，只能读取并测量前 {seen_s:.1f} s。"
            "如相机中的文件完整，请重新复制。",
        )

    def _check_faults(self, tally: _Tally) -> None:
        if tally.faults:
            self._warn(
                "video_damaged",
                f"{self.path.name} is damaged: {tally.faults} frame(s) could not be decoded, the last near "
                f"{tally.last_fault_s:.1f} s, and were left out. Copy the file again from the camera.",
                f"{self.path.name} 已损坏：有 {tally.faults} 帧无法解码（最后一处约在 {tally.last_fault_s:.1f} s），"
                "已将其略过。请从相机重新复制。",
            )

    def _warn(self, code: str, en: str, zh: str) -> None:
        self.warnings[:] = [*(known for known in self.warnings if known.code != code), notice(code, en, zh)]

    def _unreadable(self) -> InputError:
        return InputError(
            f"{self.path}: not a video or photo that can be read; it may be damaged or incomplete. An MP4 or MOV whose "
            "recording was cut off has no index. Copy the file again from the camera, or record the run again.",
            f"{self.path}：不是可读取的视频或照片，文件可能已损坏或不完整。录制意外中断的 MP4 或 MOV 文件缺少索引。"
            "请从相机重新复制，或重新录制。",
        )

    def _nothing_in_span(self, length_s: float) -> InputError:
        return InputError(
            f"{self.path}: no frame lies between --start and --end. The video lasts {length_s:.1f} s.",
            f"{self.path}：--start 与 --end 之间没有画面。视频全长 {length_s:.1f} s。",
        )


def has_timestamps(container: InputContainer) -> bool:
    return not container.format.flags & cast(int, av.format.Flags.no_timestamps.value)


def upright_turns(picture: av.VideoFrame) -> int:
    return round(picture.rotation / 90) % 4


def trusted_pictures(
    container: InputContainer, note_sent: Callable[[float], None] | None = None
) -> Iterator[av.VideoFrame | None]:
    """Every picture, with None for one that is damaged or, until the next key frame, built on a damaged one.

    `note_sent` is told the time of each packet that goes to the decoder.
    """
    if not _has_pictures(container):
        return
    stream, trusted = _picture_stream(container), True
    for packet in _packets(container, stream):
        if note_sent and packet is not None and packet.pts is not None and stream.time_base:
            note_sent(float(packet.pts * stream.time_base))
        try:
            pictures = stream.decode(packet)
        except av.FFmpegError:
            trusted, pictures = False, []
            yield None
        for picture in pictures:
            trusted = not picture.is_corrupt and (trusted or bool(picture.key_frame))
            picture.time_base = stream.time_base or picture.time_base
            if container.format.name == "avi":
                # AVI stores no presentation times; with B-frames, FFmpeg's guesses are out of order.
                picture.pts = picture.dts
            yield picture if trusted else None


def _has_pictures(container: InputContainer) -> bool:
    return any(stream.codec_context for stream in container.streams.video)


def _as_shown(picture: av.VideoFrame, pixel_aspect: float) -> av.VideoFrame:
    """Square pixels, all from one moment: camcorders store wide pixels, and two moments on alternate lines."""
    if not picture.interlaced_frame and pixel_aspect == 1:
        return picture
    size_px = (2 * round(picture.width * pixel_aspect / 2), picture.height)
    lines = Frame(picture).bgr()[:: 2 if picture.interlaced_frame else 1]
    return av.VideoFrame.from_ndarray(np.asarray(cv2.resize(lines, size_px), np.uint8), format="bgr24")


def _picture_stream(container: InputContainer) -> av.VideoStream:
    """The video itself, not a cover picture or a thumbnail track."""
    streams = [stream for stream in container.streams.video if stream.codec_context]
    cover = av.stream.Disposition.attached_pic
    return max(streams, key=lambda stream: (not stream.disposition & cover, stream.width * stream.height))


def _packets(container: InputContainer, stream: av.VideoStream) -> Iterator["av.Packet[av.VideoStream] | None"]:
    """Whole packets up to the end or to where the file breaks off, then None to drain the decoder."""
    with suppress(av.FFmpegError, IndexError):
        for packet in container.demux(stream):
            if packet.size and not packet.is_corrupt:
                yield packet
    yield None


def _stated_length_s(container: InputContainer, stream: av.VideoStream) -> float | None:
    if stream.time_base and container.format.name == "avi" and stream.frames:
        # FFmpeg shortens a cut AVI's duration to fit, but leaves its count.
        return float(stream.frames * stream.time_base)
    if stream.time_base and stream.duration:
        return float(stream.duration * stream.time_base)
    with suppress(KeyError, ValueError):
        hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
        return hours * 3600 + minutes * 60 + seconds
    return container.duration / av.time_base if container.duration and len(container.streams) == 1 else None
