"""TOML files as people type them and Notepad saves them."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from seedvision.core.decoding import decode_text
from seedvision.core.errors import InputError
from seedvision.core.files import read_bytes
from seedvision.core.text import Text

LARGEST_FILE_BYTES = 2_000_000  # a test record with every reading is about 20 kB


def read_toml(path: Path) -> dict[str, Any]:
    content = read_bytes(path)
    try:
        return parse_toml(content)
    except InputError as error:
        raise error.within(str(path)) from None


def parse_toml(content: bytes) -> dict[str, Any]:
    if len(content) > LARGEST_FILE_BYTES:
        raise InputError(
            "the file is over 2 MB, too large for this kind. Check its name.", "文件超过 2 MB，请检查文件名。"
        )
    text = re.sub("\r\n?", "\n", decode_text(content))
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        # A Chinese keyboard and text pasted from Word give spaces that look right and that TOML does not know.
        return tomllib.loads(re.sub("[\u00a0\u3000]", " ", text))
    except (ValueError, RecursionError) as error:
        raise _syntax_error(text, str(error)) from error


def _syntax_error(text: str, cause: str) -> InputError:
    found = re.search(r"line ([0-9]+)", cause)
    lines = text.split("\n")
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].split("#")[0].strip()
    if "overwrite" in cause or "twice" in cause:
        hint = Text("This key or section is given twice.", "此键或此节重复出现。")
    elif "\\" in line:
        hint = Text("Write paths with / rather than \\.", "路径请用 / 而不是 \\。")
    elif re.search("[“”‘’，＝【】［］]", line):
        hint = Text(
            "Type quotes, commas and brackets in their plain ASCII form.", "引号、逗号和括号请用半角（英文）符号。"
        )
    else:
        hint = Text(
            'Write key = value, with text and lengths in quotes ("25cm") and a point for decimals.',
            '请写成 键 = 值，文字和长度加半角引号（"25cm"），小数用点。',
        )
    return InputError(
        f"line {number} is not valid TOML: {line[:60]!r}. {hint.en}",
        f"第 {number} 行不是有效的 TOML：{line[:60]!r}。{hint.zh}",
    )
