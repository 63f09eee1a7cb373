"""Noticing that a calibration was made at another resolution."""

import numpy as np

from seedvision.core.arrays import FloatArray, Size
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice

# 854 x 480 stands for 16:9, and is a tenth of a per cent off it.
SAME_SHAPE = 0.002


def resize_matrix(from_px: Size, to_px: Size) -> FloatArray:
    """The homography from one size's pixels to another's."""
    x, y = to_px[0] / from_px[0], to_px[1] / from_px[1]
    return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])


def check_resolution(name: str, made_px: Size, used_px: Size) -> list[Notice]:
    """Nothing at the same size, a warning at the same shape, and an error otherwise: the sensor was cropped or turned."""
    if made_px == used_px:
        return []
    made, used = (f"{width} × {height}" for width, height in (made_px, used_px))
    en = f"{name} was made at resolution {made}, and this picture is {used}."
    zh = f"{name} 标定时的分辨率为 {made}，而当前图像为 {used}。"
    if made_px == used_px[::-1]:
        raise InputError(
            f"{en} The picture is turned. Hold the camera as it was calibrated, or calibrate again.",
            f"{zh}图像方向不同。请按标定时的方向拍摄，或重新标定。",
        )
    if abs(made_px[0] * used_px[1] / (made_px[1] * used_px[0]) - 1) > SAME_SHAPE:
        raise InputError(
            f"{en} The shapes differ, so the camera sees another field. Calibrate again at {used}.",
            f"{zh}两者长宽比不同，视场已改变。请在 {used} 分辨率下重新标定。",
        )
    return [
        notice(
            "calibration_rescaled",
            f"{en} It has been rescaled, which is right only if the camera sees the same field at both sizes. "
            f"Fast and stabilised video modes often crop: check a known length, or calibrate again at {used}.",
            f"{zh}已按比例换算，但仅当两种分辨率下视场相同时才正确。高速和防抖录像模式常会裁切画面："
            f"请用已知长度核对，或在 {used} 分辨率下重新标定。",
        )
    ]
