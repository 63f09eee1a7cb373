"""Saying when pictures are not good enough, and how to retake them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.core.notice import Notice, notice
from seedvision.core.text import Text
from seedvision.survey.field.shots import Shot

# Below this length in pixels, touching seeds merge and stones pass for seeds.
FEWEST_SEED_PX = 9.0
_GOOD_SEED_PX = 14.0
# Blur, as a Gaussian's SD in seed lengths, at which touching seeds begin to merge.
_MOST_BLUR = 0.17
_MOST_TILT_DEG = 35.0
# Blur is measured on the picture reduced to this seed length, by blurring it this much more.
_BLUR_SEED_PX, _PROBE_PX = 12.0, 1.5
_BLUR_WINDOW_PX = 512
# Streaks leave under this share of the gradients in their own direction, and a pure one echoes at -0.5.
_STREAKED, _STREAK_ECHO, _LONGEST_SHAKE_PX = 0.5, -0.25, 60
# A video sees each seed several times, so its faults matter only when this share of its key frames has them.
_VIDEO_SHARE = 0.4
_MOST_NAMED = 5


class Quality(NamedTuple):
    """`blur` is in seed lengths. Both it and `seed_px` are None when the seeds' size is not known."""

    name: str
    seed_px: float | None
    blur: float | None
    tilt_deg: float


def measure_quality(image: Image, shot: Shot, length_mm: float | None) -> Quality:
    if length_mm is None:
        return Quality(shot.name, None, None, shot.tilt_deg)
    x1, y1, x2, y2 = shot.window
    seed_px = length_mm / shot.ground.mm_per_px
    return Quality(shot.name, seed_px, blur_px(image[y1:y2, x1:x2], seed_px) / seed_px, shot.tilt_deg)


def blur_px(image: Image, seed_px: float) -> float:
    """The blur's SD in its worst direction, whether from focus or from shake."""
    factor = max(1, int(seed_px / _BLUR_SEED_PX))
    top, left = (max(0, (side - _BLUR_WINDOW_PX * factor) // 2) for side in image.shape[:2])
    middle = image[top : top + _BLUR_WINDOW_PX * factor, left : left + _BLUR_WINDOW_PX * factor]
    if min(middle.shape[:2]) < 16 * factor:
        return 0.0
    small = cv2.resize(middle, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)
    # The first blur is against noise, which would pass for sharp detail.
    sharp = cv2.GaussianBlur(small.astype(np.float32).mean(axis=2), (0, 0), _PROBE_PX / 2)
    return factor * max(_defocus_px(sharp), _shake_px(sharp))


def _slopes(grey: Image) -> FloatArray:
    return np.stack([cv2.Sobel(grey, -1, 1, 0).ravel(), cv2.Sobel(grey, -1, 0, 1).ravel()])


def _defocus_px(grey: Image) -> float:
    """The sharper a picture, the more of its gradients a further blur removes."""
    before, after = (np.sum(_slopes(it) ** 2) + 1e-9 for it in (grey, cv2.GaussianBlur(grey, (0, 0), _PROBE_PX)))
    kept = min(float(after / before), 0.99)
    return math.sqrt(max(_PROBE_PX**2 * (kept / (1 - kept) - 0.5), 0))


def _shake_px(grey: Image) -> float:
    """Shake draws each speck into a streak, whose two ends are opposite slopes one streak's length apart."""
    slopes = _slopes(grey)
    (weakest, strongest), directions = np.linalg.eigh(slopes @ slopes.T)
    if weakest >= _STREAKED * strongest:
        return 0.0
    direction = directions[:, 0]
    spectrum = np.fft.rfft2((direction @ slopes).reshape(grey.shape))
    echo = np.fft.irfft2(np.abs(spectrum) ** 2, grey.shape)
    lags = np.arange(min(_LONGEST_SHAKE_PX, min(grey.shape) // 2))
    x, y = np.rint(direction[:, None] * lags).astype(int)
    along = echo[y, x] / (echo[0, 0] + 1e-9)
    return float(lags[along.argmin()]) / math.sqrt(12) if along.min() < _STREAK_ECHO else 0.0


def named(names: Sequence[str]) -> Text:
    """A short list of pictures."""
    shown, more = names[:_MOST_NAMED], len(names) - _MOST_NAMED
    if more <= 0:
        return Text(", ".join(shown), "、".join(shown))
    return Text(f"{', '.join(shown)} and {more} more", f"{'、'.join(shown)} 等 {len(names)} 处")


def quality_warnings(qualities: Sequence[Quality], *, video: bool) -> list[Notice]:
    far = [it for it in qualities if it.seed_px is not None and it.seed_px < FEWEST_SEED_PX]
    blurred = [it for it in qualities if (it.blur or 0) > _MOST_BLUR and it not in far]
    oblique = [it for it in qualities if it.tilt_deg > _MOST_TILT_DEG]
    fewest = _VIDEO_SHARE * len(qualities) if video else 0
    faults = ((far, _too_far), (blurred, _blurred), (oblique, _oblique))
    return [word(some, named([it.name for it in some])) for some, word in faults if len(some) > fewest]


def disagreement_warnings(disputed: Sequence[str], shots: int, *, video: bool) -> list[Notice]:
    """For pictures that lack the seeds which their neighbours saw on the same ground."""
    if len(disputed) <= (_VIDEO_SHARE / 2 * shots if video else 0):
        return []
    names = named(disputed)
    return [
        notice(
            "pictures_disagree",
            f"Overlapping pictures do not show the same seeds ({names.en}). They may be wrongly joined, and seeds "
            "lost or counted twice. Check the strip picture; retake with each picture overlapping the last by half.",
            f"相互重叠的画面中种子不一致（{names.zh}）。可能拼接有误，导致漏计或重复计数。请查看条带图；重拍时使相邻画面重叠一半。",
        )
    ]


def _too_far(some: list[Quality], names: Text) -> Notice:
    seed_px = float(np.median([it.seed_px or 0 for it in some]))
    nearer = _GOOD_SEED_PX / seed_px
    return notice(
        "photo_too_far",
        f"Taken from too far ({names.en}): a seed is only {seed_px:.0f} pixels long, so some may be missed. Retake "
        f"from {nearer:.1f} times nearer, or copy the original file; chat apps shrink photos.",
        f"拍摄距离过远（{names.zh}）：种子只有 {seed_px:.0f} 像素长，可能漏检。请把距离缩短到 1/{nearer:.1f} 后重拍，"
        "或使用原图；聊天软件会压缩照片。",
    )


def _blurred(_: list[Quality], names: Text) -> Notice:
    return notice(
        "photo_blurred",
        f"Blurred ({names.en}): seeds may be missed, and two that touch counted as one. Tap the row to focus, "
        "hold still or walk more slowly, and retake in good light.",
        f"画面模糊（{names.zh}）：可能漏检种子，或把相接的两粒计为一粒。请点按种行对焦，持稳相机或放慢步速，在光线充足时重拍。",
    )


def _oblique(some: list[Quality], names: Text) -> Notice:
    tilt_deg = max(it.tilt_deg for it in some)
    return notice(
        "photo_oblique",
        f"Taken at a slant of up to {tilt_deg:.0f}° ({names.en}): clods hide seeds, and uneven ground shifts them. "
        "Hold the camera level, straight above the row, and retake.",
        f"拍摄倾角过大，最大达 {tilt_deg:.0f}°（{names.zh}）：土块会遮挡种子，地面起伏会使位置偏移。"
        "请将相机端平，在种行正上方重拍。",
    )
