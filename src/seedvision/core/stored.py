"""Reading the JSON files that users keep."""

import json
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from seedvision.core.errors import InputError
from seedvision.core.files import read_bytes

Stored = TypeVar("Stored", bound=BaseModel)


def load_stored(path: Path, model: type[Stored], newest_format: int) -> Stored:
    """A stored file as its model, refusing one that is damaged or from a newer release."""
    try:
        content = json.loads(read_bytes(path))
        found = content["format"]
        if found <= newest_format:
            return model.model_validate(content)
    except InputError:
        raise
    except (ValidationError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path} is damaged, or is not a file that seedvision wrote. Restore it from a copy, or make it again.",
            f"{path} 已损坏，或不是 seedvision 生成的文件。请从备份恢复或重新生成。",
        ) from error
    raise InputError(
        f"{path} has format {found}, from a newer seedvision. Upgrade seedvision to open it.",
        f"{path} 的格式版本为 {found}，来自更新的 seedvision。请升级后再打开。",
    )
