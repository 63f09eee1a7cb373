"""Frames that the survey will not look at are left undecoded, and the result is none the worse."""

from dataclasses import replace

import av
import numpy as np
import pytest

from seedvision.calibration.ground import GroundMap
from seedvision.capture.frame import Frame, Skipped
from seedvision.capture.source import open_source
from seedvision.capture.writer import H264Encoder
from seedvision.core.options import settings_from
from seedvision.core.survey import Evidence
from seedvision.survey.belt.reading import needed_frames
from seedvision.survey.belt.survey import survey_belt
from tests.survey.belt.scenes import assert_right, scene

SLOW = scene(meter={"drops": 40}, belt={"speed_m_s": 2.0}, camera={"fps": 240, "lost_share": 0.02, "noise": 0.5})


def write(path, frames, fps):
    """With a fixed pattern of B-frames, as cameras have."""
    with av.open(str(path), "w") as container:
        encoder = H264Encoder(container, fps, {"crf": "20", "preset": "superfast", "x264-params": "b-adapt=0"})
        for frame in frames:
            encoder.write(frame)
        encoder.flush()
    return path


@pytest.fixture(scope="module", params=["mp4", "mkv"])
def video(request, tmp_path_factory):
    return write(tmp_path_factory.mktemp("reading") / f"slow.{request.param}", SLOW.frames(), 240)


def survey_counting_skips(path):
    source, skipped = open_source([path]), []

    def read_some():
        for frame in source.read_some():
            skipped.append(isinstance(frame, Skipped))
            yield frame

    ground = GroundMap.uniform(0.8, SLOW.camera.size_px, SLOW.camera.height_mm)
    found = survey_belt(replace(source, read_some=read_some), ground, settings_from(SLOW.options), Evidence())
    return found, sum(skipped)


def test_a_skimmed_video_has_the_same_times_and_pictures(video):
    source = open_source([video], start_s=0.3, end_s=0.9)
    pairs = list(zip(source.frames(), source.skim(), strict=True))
    assert [some.time_s for _, some in pairs] == pytest.approx([every.time_s for every, _ in pairs], abs=1e-9)
    decoded = [(every, some) for every, some in pairs if isinstance(some, Frame)]
    assert 0 < len(decoded) < 0.8 * len(pairs)
    assert all(np.array_equal(every.planes()[0], some.planes()[0]) for every, some in decoded)


def test_each_frame_comes_once_and_skimming_ends_when_the_belt_speeds_up(video):
    frames = []
    frames.extend(needed_frames(open_source([video]), lambda: 8 if 10 < len(frames) < 200 else 1))
    assert [frame.time_s for frame in frames] == pytest.approx(SLOW.truth.stamp_s, abs=1e-3)
    skipped = [number for number, frame in enumerate(frames) if isinstance(frame, Skipped)]
    assert 30 < skipped[0] < 45
    assert 190 < skipped[-1] < 200


def test_a_skimmed_run_is_right_and_skipped_frames_are_not_lost(video):
    found, skipped = survey_counting_skips(video)
    assert skipped > 100
    assert_right(found, SLOW)
    assert (found.acquisition.frames, found.acquisition.lost_frames) == (len(SLOW.truth.time_s), SLOW.truth.lost_frames)


def test_slow_motion_that_ends_while_the_video_is_skimmed(tmp_path):
    whole = replace(SLOW, camera=replace(SLOW.camera, lost_share=0))
    shown = [frame for frame in whole.frames() if frame.index < 243 or frame.index % 6 == 0]
    write(tmp_path / "a.mp4", (Frame(frame.pixels, n, n / 30) for n, frame in enumerate(shown)), 30)
    found, skipped = survey_counting_skips(tmp_path / "a.mp4")
    assert skipped > 50
    assert_right(found, whole)
