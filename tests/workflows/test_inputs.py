"""One belt run, saved in the ways that people bring it, gives the same seeds."""

from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from seedvision.simulation.belt import BeltScene, Camera, Meter
from seedvision.workflows.measure import measure

SCENE = BeltScene(Meter(target_mm=120, drops=25), camera=Camera(size_px=(400, 128), mm_per_px=0.8, fps=60))
PICTURES = [frame.bgr() for frame in SCENE.frames()]
EVERY = list(range(len(PICTURES)))


def save(path, codec="libx264", pixels="yuv420p", shown=EVERY, ticks=None, fps=60, turn=0):
    with av.open(str(path), "w") as container:
        options = {"crf": "16", "preset": "veryfast"} if codec == "libx264" else {"b": "8M"}
        stream = container.add_stream(codec, fps, options, pix_fmt=pixels)
        stream.height, stream.width = np.rot90(PICTURES[0], -turn).shape[:2]
        if turn:
            stream.set_display_rotation(90 * turn)
        for number, tick in zip(shown, ticks or range(len(shown)), strict=True):
            frame = av.VideoFrame.from_ndarray(np.rot90(PICTURES[number], -turn).copy(), format="bgr24")
            frame.pts, frame.time_base = tick, Fraction(1, fps)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def assert_true_to_life(inputs, **options):
    result = measure(inputs, **SCENE.options | options).result
    (row,) = result.rows
    assert len(row.stretches) == 1
    assert np.diff([seed.along_mm for seed in row.seeds]) == pytest.approx(np.diff(SCENE.drops[0].along_mm), abs=1.5)
    return result


UNEVEN = [number for number in EVERY if number % 7 not in (2, 5)]
# Late by a few milliseconds each, and every twenty frames a stall that ends in a burst.
ARRIVALS_MS = [17 * n + (16 * (19 - n % 20) if n % 20 > 14 else n * n % 7) for n in EVERY]
WAYS = {
    "mono.mkv": {"codec": "ffv1", "pixels": "gray"},
    "ten-bit.mov": {"pixels": "yuv420p10le"},
    "mjpeg.avi": {"codec": "mjpeg", "pixels": "yuvj422p"},
    "bare.mjpeg": {"codec": "mjpeg", "pixels": "yuvj420p"},
    "竖拍.mov": {"turn": -1},
    "variable-rate.mp4": {"shown": UNEVEN, "ticks": UNEVEN},
    "slow-motion.mp4": {"fps": 15},
    "slow-in-the-middle.mp4": {"fps": 240, "ticks": np.cumsum([4 + 28 * (25 < n < 70) for n in EVERY]).tolist()},
    "every-fifth-twice.mp4": {"shown": sorted(EVERY + EVERY[::5]), "fps": 72},
    "every-frame-twice.mp4": {"shown": sorted(EVERY * 2), "fps": 120},
    "timed-on-arrival.mkv": {"fps": 1000, "ticks": ARRIVALS_MS},
    "stuck-frames.mp4": {"shown": [number - (number % 9 == 4) for number in EVERY]},
}


@pytest.mark.parametrize("name", WAYS)
def test_a_video_however_it_was_saved(tmp_path, name):
    assert_true_to_life(save(tmp_path / name, **WAYS[name]))


def test_a_folder_of_frames(tmp_path):
    for number, picture in enumerate(PICTURES):
        (tmp_path / f"帧{number}.png").write_bytes(cv2.imencode(".png", picture)[1])
    (tmp_path / "Thumbs.db").write_bytes(b"junk")
    assert assert_true_to_life(tmp_path).acquisition.belt_speed_m_s is None
