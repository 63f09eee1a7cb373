import threading
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from seedvision.capture.source import open_source
from seedvision.core.errors import InputError

COUNT = 60
GROUND = cv2.resize(np.random.default_rng(0).integers(60, 200, (6, 8, 3), np.uint8), (160, 96))


def picture(number):
    """A white bar whose place tells the frame's number."""
    bgr = GROUND.copy()
    bgr[:24] = 0
    bgr[:24, 2 * number : 2 * number + 8] = 255
    return bgr


def number_of(frame):
    return int(np.argmax(frame.planes()[0][8] > 128)) // 2


def record(path, codec="libx264", pixels="yuv420p", ticks=range(COUNT), prepare=None, **opening):
    with av.open(str(path), "w", **opening) as container:
        options = {"libx265": {"x265-params": "log-level=none:pools=none"}, "libx264": {"g": "15"}}.get(codec)
        stream = container.add_stream(codec, 30, options, width=160, height=96, pix_fmt=pixels)
        if prepare:
            prepare(container, stream)
        for number, tick in enumerate(ticks):
            frame = av.VideoFrame.from_ndarray(picture(number), format="bgr24")
            frame.pts, frame.time_base = tick, Fraction(1, 30)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def read(path, **span):
    source = open_source([path], **span)
    return list(source.frames()), [warning.code for warning in source.warnings]


@pytest.mark.parametrize(
    ("name", "codec", "pixels"),
    [
        ("试验 1.mp4", "libx264", "yuv420p"),
        ("ten-bit.mov", "libx265", "yuv420p10le"),
        ("a.mkv", "libx264", "yuv444p"),
        ("mono.mkv", "ffv1", "gray"),
        ("mono-16.mkv", "ffv1", "gray16le"),
        ("a.avi", "mjpeg", "yuvj422p"),
        ("xvid.avi", "mpeg4", "yuv420p"),
        ("h264.avi", "libx264", "yuv420p"),
        ("raw.avi", "rawvideo", "bgr24"),
        ("camcorder.ts", "libx264", "yuv420p"),
        ("a.webm", "libvpx", "yuv420p"),
    ],
)
def test_containers_codecs_and_pixel_formats(tmp_path, name, codec, pixels):
    frames, warnings = read(record(tmp_path / name, codec, pixels))
    assert [number_of(frame) for frame in frames] == [frame.index for frame in frames] == list(range(COUNT))
    assert [frame.time_s for frame in frames] == pytest.approx(np.arange(COUNT) / 30, abs=0.001)
    shown = picture(5) if "gray" not in pixels else cv2.cvtColor(picture(5), cv2.COLOR_BGR2GRAY)[..., None]
    assert np.abs(frames[5].bgr() - shown.astype(float)).mean() < 5
    assert [plane.shape for plane in frames[5].planes()] == [(96, 160), (48, 80), (48, 80)]
    assert warnings == []


@pytest.mark.parametrize(
    ("name", "codec", "pixels"), [("a.mjpeg", "mjpeg", "yuvj420p"), ("a.h264", "libx264", "yuv420p")]
)
def test_a_bare_stream_is_given_no_invented_times(tmp_path, name, codec, pixels):
    frames, warnings = read(record(tmp_path / name, codec, pixels))
    assert [(number_of(frame), frame.time_s) for frame in frames] == [(number, None) for number in range(COUNT)]
    assert warnings == []


def test_a_video_named_as_a_photo_is_still_a_video(tmp_path):
    assert len(read(record(tmp_path / "a.mp4").rename(tmp_path / "a.jpg"))[0]) == COUNT


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_a_variable_rate_keeps_its_timestamps(tmp_path, name):
    ticks = np.cumsum([0, *np.random.default_rng(1).choice([1, 1, 2, 5], 30)])
    frames, warnings = read(record(tmp_path / name, ticks=ticks.tolist()))
    assert [frame.time_s for frame in frames] == pytest.approx(ticks / 30, abs=0.001)
    assert warnings == []


@pytest.mark.parametrize("degrees", [90, 180, -90])
def test_phone_video_comes_upright(tmp_path, degrees):
    source = open_source([record(tmp_path / "a.mov", prepare=lambda _, stream: stream.set_display_rotation(degrees))])
    frame, upright = source.first(), np.rot90(picture(0), degrees // 90)
    assert source.size_px == frame.size_px == upright.shape[1::-1] == frame.planes()[0].shape[::-1]
    assert np.abs(frame.bgr() - upright.astype(float)).mean() < 5


def test_wide_pixels_are_made_square(tmp_path):
    def widen(_, stream):
        stream.codec_context.sample_aspect_ratio = Fraction(3, 2)

    source = open_source([record(tmp_path / "a.mp4", prepare=widen)])
    assert source.size_px == (240, 96)
    assert np.abs(source.first().bgr() - cv2.resize(picture(0), (240, 96)).astype(float)).mean() < 5


def test_interlaced_video_shows_one_moment_a_frame(tmp_path):
    woven = picture(0)
    woven[1::2] = picture(20)[1::2]
    with av.open(tmp_path / "a.ts", "w") as container:
        options = {"x264-params": "tff=1", "crf": "10"}
        stream = container.add_stream("libx264", 25, options, width=160, height=96)
        for frame in [*(av.VideoFrame.from_ndarray(woven, format="bgr24") for _ in range(3)), None]:
            container.mux(stream.encode(frame))
    bar = read(tmp_path / "a.ts")[0][1].planes()[0][:20]
    assert bar[:, :8].min() > 200
    assert bar[:, 12:].max() < 50


def test_slow_motion_is_timed_as_it_happened_and_cut_as_it_plays(tmp_path):
    def tag(container, _):
        container.metadata["com.android.capture.fps"] = "240.000000"

    frames, _ = read(record(tmp_path / "a.mp4", prepare=tag, options={"movflags": "use_metadata_tags"}), start_s=1)
    assert [frame.time_s for frame in frames] == pytest.approx(np.arange(30, COUNT) / 240)


def test_start_and_end_cut_the_video(tmp_path):
    frames, warnings = read(record(tmp_path / "a.mp4"), start_s=0.5, end_s=1.01)
    assert [number_of(frame) for frame in frames] == list(range(15, 31))
    assert (frames[0].index, frames[0].time_s, warnings) == (0, 0.5, [])


@pytest.mark.parametrize("span", [{"start_s": 9}, {"start_s": 1, "end_s": 0.5}, {"start_s": 1.01, "end_s": 1.02}])
def test_an_empty_span_is_refused(tmp_path, span):
    with pytest.raises(InputError, match="--start"):
        read(record(tmp_path / "a.mp4"), **span)


@pytest.mark.parametrize(
    ("name", "codec", "pixels", "options"),
    [
        ("a.mp4", "libx264", "yuv420p", {"movflags": "faststart"}),
        ("a.mkv", "libx264", "yuv420p", {}),
        ("a.avi", "mjpeg", "yuvj420p", {}),
    ],
)
def test_a_cut_video_gives_what_it_has_and_a_warning(tmp_path, name, codec, pixels, options):
    path = record(tmp_path / name, codec, pixels, options=options)
    path.write_bytes(path.read_bytes()[: int(0.7 * path.stat().st_size)])
    frames, warnings = read(path)
    assert 15 < len(frames) < 50
    assert [number_of(frame) for frame in frames] == [round(frame.time_s * 30) for frame in frames]
    assert warnings == ["video_truncated"]


@pytest.mark.parametrize(("name", "codec", "pixels"), [("a.mp4", "libx264", "yuv420p"), ("a.mov", "mjpeg", "yuvj420p")])
def test_damage_in_the_middle_is_passed_with_a_warning(tmp_path, name, codec, pixels):
    path = record(tmp_path / name, codec, pixels)
    with av.open(path) as container:
        packet = list(container.demux())[20]
    with path.open("r+b") as file:
        file.seek(packet.pos)
        file.write(bytes(packet.size))
    frames, warnings = read(path)
    assert number_of(frames[-1]) == COUNT - 1
    assert all(cv2.PSNR(frame.bgr(), picture(round(frame.time_s * 30))) > 30 for frame in frames)
    assert warnings == ["video_damaged"]


@pytest.mark.parametrize("kept", [0, 0.01, 0.6])
def test_an_mp4_with_no_index_is_refused(tmp_path, kept):
    path = record(tmp_path / "a.mp4")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=r"a\.mp4.*incomplete"):
        open_source([path])


@pytest.mark.parametrize("name", ["notes.txt", "spacings.csv", "a.mp4"])
def test_text_is_not_a_video(tmp_path, name):
    (tmp_path / name).write_text("spacing_mm\n" + "250\n" * 2000)
    with pytest.raises(InputError, match=name):
        open_source([tmp_path / name])


def test_a_playlist_named_as_a_video_opens_no_other_file(tmp_path):
    record(tmp_path / "other.mp4")
    (tmp_path / "a.mp4").write_text("ffconcat version 1.0\nfile other.mp4\n")
    with pytest.raises(InputError, match="not a video"):
        open_source([tmp_path / "a.mp4"])


def test_leaving_early_stops_the_decoder_and_frames_can_be_read_again(tmp_path):
    source, threads = open_source([record(tmp_path / "a.mp4")]), threading.active_count()
    for frame in source.frames():
        if frame.index == 3:
            break
    assert threading.active_count() == threads
    assert len(list(source.frames())) == source.frame_count == COUNT


def test_two_videos_are_not_one_run(tmp_path):
    record(tmp_path / "a.mp4"), record(tmp_path / "b.mp4")
    with pytest.raises(InputError, match="batch"):
        open_source([tmp_path])
