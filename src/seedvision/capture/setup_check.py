"""Whether a camera's picture is fit to measure a belt with, and what to change if it is not."""

from dataclasses import dataclass
from typing import Literal

import cv2

from seedvision.capture.quality import edge_blur_px, light_of
from seedvision.core.arrays import Image
from seedvision.core.model import Model
from seedvision.core.notice import Notice
from seedvision.core.text import Text

State = Literal["ok", "warn", "bad", "unknown"]

# Each pair is the edge of good, then the edge of usable.
_SEED_LENGTH_PX = (10, 6)
_BRIGHTEST_LEVEL = (80, 40)
_BURNT_SHARE = (0.02, 0.15)
_DEFOCUS_PER_SEED = (0.1, 0.2)
_SMEAR_PER_SEED = (0.5, 1.0)
# Good shows each seed in three frames. Below usable, some seeds are in only one.
_OVERLAP = (2 / 3, 1 / 2)
_LOST_SHARE = (0.02, 0.15)
# Lenses and compression blur this much at best, however small the seed.
_SHARP_PX = 1.7
_USUAL_SEED_PX = 20
_NO_ADVICE = Text("", "")


class CheckItem(Model):
    """`value` is the reading with its unit. `advice` is empty when the state is ok."""

    code: str
    title: Text
    state: State
    value: str = ""
    advice: Text = _NO_ADVICE


class SetupCheck(Model):
    items: tuple[CheckItem, ...]
    warnings: tuple[Notice, ...] = ()

    @property
    def ok(self) -> bool:
        """Nothing is bad. An item may still be weak or unknown."""
        return all(item.state != "bad" for item in self.items)


@dataclass(frozen=True)
class Rig:
    """What is known of the camera and the planned run. `view_mm` is the view's longer side."""

    mm_per_px: float | None = None
    view_mm: float | None = None
    seed_mm: float | None = None
    speed_m_s: float | None = None
    fps: float | None = None
    exposure_s: float | None = None
    lost_share: float | None = None

    @property
    def seed_px(self) -> float | None:
        return self.seed_mm / self.mm_per_px if self.seed_mm and self.mm_per_px else None


def check_items(bgr: Image, rig: Rig) -> tuple[CheckItem, ...]:
    grey = cv2.cvtColor(bgr, cv2.COLOR_BGR2GRAY)
    return _focus(grey, rig), _light(grey), _motion_blur(rig), _detail(rig), _overlap(rig), _steadiness(rig)


def _graded(item: CheckItem, reading: float, edges: tuple[float, float], value: str, advice: Text) -> CheckItem:
    good, usable = edges
    worse = 1 if usable > good else -1
    state = "ok" if worse * reading <= worse * good else "warn" if worse * reading <= worse * usable else "bad"
    return item.model_copy(update={"state": state, "value": value, "advice": _NO_ADVICE if state == "ok" else advice})


def _unknown(item: CheckItem, en: str, zh: str) -> CheckItem:
    return item.model_copy(update={"advice": Text(en, zh)})


def _item(code: str, en: str, zh: str) -> CheckItem:
    return CheckItem(code=code, title=Text(en, zh), state="unknown")


def _lacking(item: CheckItem, **needed: float | None) -> CheckItem:
    flags = ["--" + name.replace("_", "-") for name, value in needed.items() if not value]
    return _unknown(item, f"To check this, give {', '.join(flags)}.", f"要检查此项，请给出 {'、'.join(flags)}。")


def _focus(grey: Image, rig: Rig) -> CheckItem:
    item = _item("focus", "Focus (width of edges)", "对焦（边缘宽度）")
    if (blur_px := edge_blur_px(grey)) is None:
        return _unknown(
            item,
            "There is no edge to judge by. Lay a few seeds on the belt; if they are there, refocus or add light.",
            "画面中没有可供判断的边缘。请在带上放几粒种子；如已放置，请重新对焦或增加光照。",
        )
    good_px = max(_SHARP_PX, _DEFOCUS_PER_SEED[0] * (rig.seed_px or _USUAL_SEED_PX))
    usable_px = max(1.5 * _SHARP_PX, _DEFOCUS_PER_SEED[1] * (rig.seed_px or _USUAL_SEED_PX))
    advice = Text(
        "Focus on seeds lying on the stopped belt, then turn autofocus off. Clean the lens.",
        "请对准静止带面上的种子对焦，然后关闭自动对焦，并擦净镜头。",
    )
    return _graded(item, blur_px, (good_px, usable_px), f"{blur_px:.1f} px", advice)


def _light(grey: Image) -> CheckItem:
    light = light_of(grey)
    if light.burnt_share > _BURNT_SHARE[0]:
        item = _item("exposure", "Exposure (share burnt out)", "曝光（过曝面积）")
        advice = Text(
            "Shorten the exposure, lower the gain, or move the lamp so that it does not reflect into the lens.",
            "请缩短曝光时间、降低增益，或移动光源以免反光进入镜头。",
        )
        return _graded(item, light.burnt_share, _BURNT_SHARE, f"{light.burnt_share:.0%}", advice)
    item = _item("exposure", "Exposure (brightest part)", "曝光（最亮处）")
    advice = Text(
        "Add light or open the aperture; a longer exposure would blur the seeds. On a dark belt, check with seeds on it.",
        "请增加光照或加大光圈；延长曝光时间会使种子拖影。深色带请放上种子后再检查。",
    )
    return _graded(item, light.brightest, _BRIGHTEST_LEVEL, f"{light.brightest} / 255", advice)


def _motion_blur(rig: Rig) -> CheckItem:
    item = _item("motion_blur", "Blur at the belt's speed", "运动拖影")
    if not (rig.speed_m_s and rig.seed_mm):
        return _lacking(item, belt_speed=rig.speed_m_s, seed=rig.seed_mm)
    longest_ms = _SMEAR_PER_SEED[0] * rig.seed_mm / rig.speed_m_s
    if not rig.exposure_s:
        return _unknown(
            item,
            f"The exposure is not known. Keep it under {longest_ms:.2g} ms, and give it with --exposure.",
            f"曝光时间未知。应不超过 {longest_ms:.2g} ms，可用 --exposure 给出。",
        )
    smear_mm = 1000 * rig.speed_m_s * rig.exposure_s
    advice = Text(
        f"Shorten the exposure to {longest_ms:.2g} ms or less, and add light to make up for it.",
        f"请将曝光时间缩短到 {longest_ms:.2g} ms 以内，并相应增加光照。",
    )
    return _graded(item, smear_mm / rig.seed_mm, _SMEAR_PER_SEED, f"{smear_mm:.1f} mm", advice)


def _detail(rig: Rig) -> CheckItem:
    item = _item("pixels_per_seed", "Pixels along a seed", "种子长度的像素数")
    if not (rig.seed_px and rig.seed_mm):
        return _lacking(item, scale=rig.mm_per_px, seed=rig.seed_mm)
    finest = rig.seed_mm / _SEED_LENGTH_PX[0]
    advice = Text(
        f"Lower the camera, zoom in or choose a larger picture size, to reach {finest:.2g} mm/px or finer.",
        f"请降低相机高度、拉近镜头或提高分辨率，使比例达到 {finest:.2g} mm/px 或更细。",
    )
    return _graded(item, rig.seed_px, _SEED_LENGTH_PX, f"{rig.seed_px:.1f} px", advice)


def _overlap(rig: Rig) -> CheckItem:
    item = _item("overlap", "Overlap of frames (belt along the long side)", "相邻帧重叠（带沿画面长边运动）")
    if not (rig.speed_m_s and rig.view_mm and rig.fps):
        return _lacking(item, belt_speed=rig.speed_m_s, scale=rig.view_mm, fps=rig.fps)
    step_mm = 1000 * rig.speed_m_s / rig.fps
    overlap, needed_mm = max(0.0, 1 - step_mm / rig.view_mm), step_mm / (1 - _OVERLAP[0])
    fps = rig.fps * needed_mm / rig.view_mm
    advice = Text(
        f"Film at {fps + 0.5:.0f} frames a second or more, or raise the camera to see {needed_mm:.0f} mm of belt.",
        f"请将帧率提高到每秒 {fps + 0.5:.0f} 帧以上，或升高相机，使视野达到 {needed_mm:.0f} mm。",
    )
    return _graded(item, overlap, _OVERLAP, f"{overlap:.0%} @ {rig.fps:.0f} fps", advice)


def _steadiness(rig: Rig) -> CheckItem:
    item = _item("lost_frames", "Frames lost", "丢帧")
    if rig.lost_share is None:
        return _unknown(item, "This needs a camera or a video with timestamps.", "此项需要相机或带时间戳的视频。")
    advice = Text(
        "Choose a smaller picture size, close other programs, and plug the camera in with no hub or Wi-Fi between.",
        "请降低分辨率、关闭其他程序，并将相机直接连到电脑（不要经过集线器或 Wi-Fi）。",
    )
    return _graded(item, rig.lost_share, _LOST_SHARE, f"{rig.lost_share:.0%}", advice)
