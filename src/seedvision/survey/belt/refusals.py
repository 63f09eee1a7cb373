"""Why a belt could not be measured at all."""

from collections.abc import Sequence

from seedvision.capture.frame import Frame
from seedvision.core.arrays import Size
from seedvision.core.errors import InputError
from seedvision.core.settings import Settings
from seedvision.detection.belt.lot import learn_lot
from seedvision.survey.belt.sightings import Find


def other_size(frame: Frame, size_px: Size) -> InputError:
    (width, height), (first_width, first_height) = frame.size_px, size_px
    return InputError(
        f"frame {frame.index + 1} is {width} x {height} and the first was {first_width} x {first_height}. All frames of a run must be one size.",
        f"第 {frame.index + 1} 帧为 {width} × {height}，而第一帧为 {first_width} × {first_height}。一次测量的各帧尺寸必须相同。",
    ).within(frame.name)


def not_followed(busy_frames: int) -> InputError:
    if busy_frames:
        return InputError(
            "the belt could not be followed: no seeds were found again from one frame to the next. Each must be "
            "seen in at least two frames, so raise the frame rate, slow the belt or show more of it.",
            "无法跟踪输送带：相邻两帧之间找不到同一粒种子。每粒种子至少要出现在两帧中，请提高帧率、降低带速或加长视野。",
        )
    return InputError(
        "no seeds were seen moving. Check that the belt runs, that the seeds are lit and inside --region, and the "
        "times of --start and --end. For seeds that lie still, measure a photo.",
        "未见到运动的种子。请确认输送带在运转、种子有光照且位于 --region 之内，并检查 --start 和 --end。静止的种子请用照片测量。",
    )


def other_seeds(finds: Sequence[Find], settings: Settings) -> InputError | None:
    """For a run with no seeds of the stated size: what did pass, if anything did."""
    lot = learn_lot([outline for find in finds for outline in find.outlines], None)
    if lot is None or settings.seed_length_mm is None:
        return None
    return InputError(
        f"no seeds about {settings.seed_length_mm:g} mm long were found; what passes on the belt is about "
        f"{lot.length_mm:.1f} mm long. If that is the seed, check --seed, the scale and the focus.",
        f"未找到长约 {settings.seed_length_mm:g} mm 的种子；带面上经过的物体长约 {lot.length_mm:.1f} mm。"
        "若这就是种子，请检查 --seed、比例尺和对焦。",
    )


def readout_without_speed() -> InputError:
    return InputError(
        "these frames have no timestamps, so --readout needs --belt-speed as well.",
        "这些帧没有时间戳，使用 --readout 时还须给出 --belt-speed。",
    )


def readout_too_long(readout_s: float, frame_s: float) -> InputError:
    readout_ms, frame_ms = 1000 * readout_s, 1000 * frame_s
    return InputError(
        f"--readout is {readout_ms:g} ms, but a frame comes every {frame_ms:.1f} ms, and a sensor is read in less "
        "than that. Give the readout time of this video mode.",
        f"--readout 为 {readout_ms:g} ms，但帧间隔只有 {frame_ms:.1f} ms，传感器的读出时间不可能比它更长。请给出该拍摄模式的读出时间。",
    )
