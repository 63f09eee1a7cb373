"""Reading lens and rig files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, ValidationError

from seedvision.core.errors import InputError
from seedvision.core.files import read_bytes
from seedvision.core.model import Model

FORMAT = 1

_Row = tuple[float, float, float]
_Side = Annotated[int, Field(gt=1, lt=1_000_000)]
Matrix = tuple[_Row, _Row, _Row]
PictureSize = tuple[_Side, _Side]
Stored = TypeVar("Stored", bound=Model)


def as_matrix(array: ArrayLike) -> Matrix:
    first, second, third = ((a, b, c) for a, b, c in np.asarray(array).tolist())
    return first, second, third


def read_stored(path: Path, models: Mapping[str, type[Stored]]) -> Stored:
    """A calibration file as the model that its `kind` names."""
    content = read_bytes(path)
    try:
        data = json.loads(content)
    except (ValueError, RecursionError):
        data = None
    try:
        return _validate(data, models)
    except InputError as error:
        raise error.within(str(path)) from error


def _validate(data: Any, models: Mapping[str, type[Stored]]) -> Stored:
    if not isinstance(data, dict) or not isinstance(data.get("format"), int) or data.get("kind") not in ("lens", "rig"):
        raise InputError(
            "this is not a calibration file. Make one with `seedvision calibrate lens` or `seedvision calibrate rig`.",
            "这不是标定文件。请用 `seedvision calibrate lens` 或 `seedvision calibrate rig` 生成。",
        )
    if data["format"] > FORMAT:
        raise InputError(
            f"a newer seedvision wrote this file (format {data['format']}). Update seedvision, or calibrate again.",
            f"该文件由更新版本的 seedvision 生成（格式 {data['format']}）。请升级 seedvision，或重新标定。",
        )
    if data["kind"] not in models:
        wanted = next(iter(models))
        raise InputError(
            f"this is a {data['kind']} file. Give the one that `seedvision calibrate {wanted}` wrote.",
            f"这是 {data['kind']} 文件。请提供 `seedvision calibrate {wanted}` 生成的文件。",
        )
    try:
        return models[data["kind"]].model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or data["kind"]
        raise InputError(
            f"the calibration is damaged ({place}: {first['msg']}). Calibrate again.",
            f"标定文件已损坏（{place}）。请重新标定。",
        ) from error
