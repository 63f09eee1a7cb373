"""Finding a standard: one of ours by its id, or a user's limits file by its path."""

import re
from functools import cache
from importlib.resources import files
from pathlib import Path

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.files import read_bytes
from seedvision.core.text import Text
from seedvision.core.units import plain
from seedvision.standards.limits_file import parse_standard
from seedvision.standards.standard import Standard
from seedvision.standards.toml_table import at

BUILTIN_IDS = ("tnj1387", "tnj1470", "no-till-grade")


def builtin_id(typed: str) -> str | None:
    """The id for any usual spelling of one of our standards, such as 'T/NJ 1387'."""
    squeezed = _squeeze(typed)
    return next((name for name in BUILTIN_IDS if _squeeze(name) == squeezed), None)


def _squeeze(name: str) -> str:
    return "".join(character for character in plain(name).lower() if character not in " /-_")


def _builtin_file(name: str) -> bytes:
    return files("seedvision.standards").joinpath("data", f"{name}.toml").read_bytes()


@cache
def _builtin(name: str) -> Standard:
    return parse_standard(_builtin_file(name))


def builtin_standards() -> list[Standard]:
    return [_builtin(name) for name in BUILTIN_IDS]


def load_standard(id_or_path: str | Path, base: Path = Path()) -> Standard:
    """A built-in standard, or a .toml limits file. A relative path starts from `base`."""
    typed = str(id_or_path)
    if name := builtin_id(typed):
        return _builtin(name)
    if not typed.lower().endswith(".toml") or "\0" in typed:
        en, zh = unknown_name(Text("standard", "标准"), typed, BUILTIN_IDS).text
        raise InputError(f"{en} Your own limits go in a .toml file.", f"{zh}自定义指标请写在 .toml 文件中。")
    content = read_bytes(base / typed)
    with at(typed):
        standard = parse_standard(content)
        if (name := builtin_id(standard.id)) and standard.sha256 != _builtin(name).sha256:
            # A report must never name a published text over limits that someone has changed.
            raise InputError(
                f"the id '{standard.id}' belongs to a built-in standard. Give your file its own id and title.",
                f"“{standard.id}”是内置标准的 id。请为您的文件另取 id 和标题。",
            )
    return standard


def own_copy(typed: str) -> str:
    """A built-in limits file under another name, for a user to change."""
    if (name := builtin_id(typed)) is None:
        raise unknown_name(Text("standard", "标准"), typed, BUILTIN_IDS)
    text = _builtin_file(name).decode().replace("\r\n", "\n")
    head = f'id = "own-limits"\ntitle = {{ en = "Own limits, after {name}", zh = "自定义指标（参照 {name}）" }}\n'
    return re.sub(r"(?m)^id = .*\ntitle = .*\nstatus = .*\n", head, text)
