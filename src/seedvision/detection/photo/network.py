"""Running the shipped network over a picture of any size."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError
from seedvision.core.files import read_bytes
from seedvision.detection.photo.cells import MODEL_FORMAT, PADDING_LEVEL, SIDE_MULTIPLE_PX, STRIDE_PX

MODEL_PATH = Path(__file__).with_name("seeds.onnx")
# Tiles keep the memory flat. The margin holds a whole seed and its surroundings.
_TILE_PX = 768
_MARGIN_PX = 2 * SIDE_MULTIPLE_PX


@cache
def load_network(path: Path) -> Any:
    try:
        import onnxruntime
    except ImportError as error:
        raise InputError(
            f"onnxruntime, which finds seeds in photos, does not load ({error}). On Windows, install the Microsoft "
            "Visual C++ Redistributable (x64). Otherwise install seedvision again.",
            f"无法加载用于识别照片中种子的 onnxruntime（{error}）。Windows 上请安装 Microsoft Visual C++ "
            "可再发行程序包（x64）；其他情况请重新安装 seedvision。",
        ) from error

    options = onnxruntime.SessionOptions()
    threads = os.environ.get("OMP_NUM_THREADS", "")
    options.intra_op_num_threads = int(threads) if threads.isdecimal() else cv2.getNumberOfCPUs()
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.enable_mem_pattern = False  # it would keep a plan, and its memory, for every picture size seen
    onnxruntime.disable_telemetry_events()
    model = read_bytes(path)
    try:
        session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise InputError(
            f"{path} is damaged. Install seedvision again.", f"{path} 已损坏。请重新安装 seedvision。"
        ) from error
    found = session.get_modelmeta().custom_metadata_map.get("format", "?")
    if found != str(MODEL_FORMAT):
        raise InputError(
            f"{path} is a model of format {found}, and this version reads format {MODEL_FORMAT}. Upgrade seedvision.",
            f"{path} 是格式 {found} 的模型，而本版本只能读取格式 {MODEL_FORMAT}。请升级 seedvision。",
        )
    return session


def _answer(tile: Image) -> FloatArray:
    below, right = (-side % SIDE_MULTIPLE_PX for side in tile.shape[:2])
    padded = cv2.copyMakeBorder(tile, 0, below, 0, right, cv2.BORDER_CONSTANT, value=(PADDING_LEVEL,) * 3)
    picture = np.ascontiguousarray(padded.transpose(2, 0, 1)[None], np.float32)
    return load_network(MODEL_PATH).run(None, {"picture": picture})[0][0]


def _spans(side_px: int) -> list[tuple[int, int]]:
    count = -(-side_px // _TILE_PX)
    step = -(-side_px // (count * SIDE_MULTIPLE_PX)) * SIDE_MULTIPLE_PX
    return [(start, min(start + step, side_px)) for start in range(0, side_px, step)]


def read_cells(image: Image) -> FloatArray:
    """The network's six numbers for each cell of a BGR picture: (6, rows, columns)."""
    height, width = image.shape[:2]
    cells = np.empty((6, -(-height // STRIDE_PX), -(-width // STRIDE_PX)), np.float32)
    for top, bottom in _spans(height):
        for left, right in _spans(width):
            above, before = min(top, _MARGIN_PX), min(left, _MARGIN_PX)
            answer = _answer(image[top - above : bottom + _MARGIN_PX, left - before : right + _MARGIN_PX])
            part = cells[:, top // STRIDE_PX : -(-bottom // STRIDE_PX), left // STRIDE_PX : -(-right // STRIDE_PX)]
            part[:] = answer[:, above // STRIDE_PX :, before // STRIDE_PX :][:, : part.shape[1], : part.shape[2]]
    return cells
