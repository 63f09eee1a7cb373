"""Industrial cameras, through harvesters and the GenTL producer (a .cti file) that their maker installs."""

import os
import re
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from seedvision.capture.cameras.device import Device
from seedvision.capture.frame import Frame
from seedvision.capture.live import SILENCE_S, CameraInfo
from seedvision.core.arrays import Image
from seedvision.core.errors import InputError

PRODUCER_PATH = "GENICAM_GENTL64_PATH"
_BUFFERS = 16
_PIXEL_FORMAT = re.compile(r"(Mono|Bayer[RGB]{2}|RGBa?|BGRa?)(8|10|12|14|16)(p|Packed)?")
_TO_BGR = {
    "Mono": cv2.COLOR_GRAY2BGR,
    "RGB": cv2.COLOR_RGB2BGR,
    "RGBa": cv2.COLOR_RGBA2BGR,
    "BGRa": cv2.COLOR_BGRA2BGR,
    "BayerRG": cv2.COLOR_BayerRGGB2BGR,
    "BayerGR": cv2.COLOR_BayerGRBG2BGR,
    "BayerGB": cv2.COLOR_BayerGBRG2BGR,
    "BayerBG": cv2.COLOR_BayerBGGR2BGR,
}
# A process can have a producer open only once at a time.
_PRODUCERS_IN_USE = threading.Lock()


class GenicamCamera(Device):
    def frames(self) -> Generator[Frame, None, None]:
        number = self._number()
        if missing := what_is_missing():
            raise missing.within(self.name)
        with suppress(*_faults()), _harvester() as harvester:
            if harvester is None or number >= len(harvester.device_info_list):
                raise self._unavailable()
            with harvester.create(number) as camera:
                fps = self._set_up(camera.remote_device.node_map)
                camera.num_buffers = max(_BUFFERS, camera.min_num_buffers)
                camera.start()
                yield from self._fetched(camera, fps)

    def _fetched(self, camera: Any, fps: float | None) -> Iterator[Frame]:
        for index in count():
            with camera.fetch(timeout=SILENCE_S) as buffer:
                time_s = time.perf_counter()
                with suppress(AttributeError, ZeroDivisionError, *_faults()):
                    time_s = buffer.timestamp / buffer.timestamp_frequency or time_s
                part = buffer.payload.components[0]
                bgr = to_bgr(part.data, part.data_format, (part.width, part.height))
            if index == 0:
                self._compare_setup((bgr.shape[1], bgr.shape[0]), fps)
            yield Frame(bgr, index, time_s, self.name)

    def _set_up(self, nodes: Any) -> float | None:
        """Returns the frame rate that the camera then reports. Older cameras end the features' names in Abs."""
        setup = self.setup
        _set(nodes, "AcquisitionMode", "Continuous")
        if setup.size_px:
            _set(nodes, "Width", setup.size_px[0])
            _set(nodes, "Height", setup.size_px[1])
        exposure_us = setup.exposure_s and setup.exposure_s * 1e6
        if exposure_us:
            _set(nodes, "ExposureAuto", "Off")
        exposure_us = _set(nodes, "ExposureTime", exposure_us) or _set(nodes, "ExposureTimeAbs", exposure_us)
        self.exposure_s = exposure_us and exposure_us / 1e6
        if setup.fps:
            _set(nodes, "AcquisitionFrameRateEnable", True)
        fps = setup.fps and float(setup.fps)
        return _set(nodes, "AcquisitionFrameRate", fps) or _set(nodes, "AcquisitionFrameRateAbs", fps)


def _set(nodes: Any, feature: str, value: float | str | None) -> Any:
    """Set a feature as nearly as the camera allows, unless `value` is None. Returns what it is then, if it exists."""
    with suppress(AttributeError, *_faults()):
        node = getattr(nodes, feature)
        with suppress(*_faults()):
            if type(value) is int:
                node.value = node.min + (min(max(value, node.min), node.max) - node.min) // node.inc * node.inc
            elif value is not None:
                node.value = min(max(value, node.min), node.max) if isinstance(value, float) else value
        return node.value
    return None


def to_bgr(data: Image, pixel_format: str, size_px: tuple[int, int]) -> Image:
    """A copy of a buffer's unpacked values, as 8-bit BGR."""
    if not (match := _PIXEL_FORMAT.fullmatch(pixel_format)):
        raise InputError(
            f"The camera's pixel format {pixel_format} cannot be read. Choose Mono8, BayerRG8 or RGB8 in its software.",
            f"无法读取相机的像素格式 {pixel_format}。请在相机软件中选择 Mono8、BayerRG8 或 RGB8。",
        )
    width, height = size_px
    channels = len(match[1]) if match[1][:3] in ("RGB", "BGR") else 1
    # Lines may be padded at their ends.
    values = data.reshape(height, -1)[:, : width * channels].reshape(height, width, channels)
    eight_bit = (values >> (int(match[2]) - 8)).astype(np.uint8, copy=False)
    return cv2.cvtColor(eight_bit, _TO_BGR[match[1]]) if match[1] in _TO_BGR else eight_bit


def what_is_missing() -> InputError | None:
    """Why no industrial camera can be used here, if that is so."""
    if find_spec("harvesters") is None:
        return InputError(
            'Industrial cameras need the genicam extra: run pip install ".[genicam]" in the seedvision folder.',
            '使用工业相机需要 genicam 扩展：请在 seedvision 文件夹中运行 pip install ".[genicam]"。',
        )
    if not _producers():
        return InputError(
            f"No GenTL producer (.cti file) was found for industrial cameras. Install the camera maker's software, or "
            f"set {PRODUCER_PATH} to the folder that holds one.",
            f"未找到工业相机的 GenTL 驱动（.cti 文件）。请安装相机厂商的软件，"
            f"或将 {PRODUCER_PATH} 设为该文件所在的文件夹。",
        )
    return None


def list_genicam_cameras() -> list[CameraInfo]:
    if what_is_missing():
        return []
    with suppress(*_faults()), _harvester() as harvester:
        devices = harvester.device_info_list if harvester else []
        return [
            CameraInfo(f"genicam:{number}", f"{device.vendor} {device.model} ({device.serial_number})")
            for number, device in enumerate(devices)
        ]
    return []


def _producers() -> list[Path]:
    folders = dict.fromkeys(filter(None, os.environ.get(PRODUCER_PATH, "").split(os.pathsep)))
    return [file for folder in folders for file in sorted(Path(folder).glob("*.cti"))]


def _faults() -> tuple[type[Exception], ...]:
    from genicam import genapi, gentl

    return genapi.GenericException, gentl.GenericException


@contextmanager
def _harvester() -> Iterator[Any]:
    """With its list of devices filled; None while this process has a camera open."""
    from harvesters.core import Harvester

    if not _PRODUCERS_IN_USE.acquire(blocking=False):
        yield None
        return
    try:
        with Harvester() as harvester:
            for producer in _producers():
                harvester.add_file(str(producer))
            harvester.update()
            yield harvester
    finally:
        _PRODUCERS_IN_USE.release()
