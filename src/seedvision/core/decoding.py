"""Text files in the encodings that Excel and Notepad write."""

import codecs
import re

from seedvision.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# With this many sound UTF-8 characters for each stray byte, a file is in no other encoding.
_SOUND_PER_STRAY = 4


def decode_text(content: bytes, encoding: str | None = None) -> str:
    """By the byte-order mark, else `encoding`, else UTF-8, else GB18030 or cp1252, whichever reads as words."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _guess(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(
            f"'{encoding}' is not an encoding. Try utf-8, gbk or cp1252.",
            f"“{encoding}”不是有效的编码。可试 utf-8、gbk 或 cp1252。",
        ) from None
    except ValueError:
        text = "\0"
    if "\0" in text:
        raise InputError(
            f"This is not text in {encoding}. Save it as UTF-8 text.",
            f"该文件不是 {encoding} 编码的文本。请另存为 UTF-8 文本。",
        )
    return text.lstrip("\ufeff")


def _decodes(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _refuse_mixed(content: bytes) -> None:
    """Read in another encoding, every sound name of such a file would be garbled."""
    text = content.decode("utf-8", errors="replace")
    stray = text.count("\ufffd")
    sound = len(re.findall("[\xa0-\xff\u3000-\u9fff]", text))  # GBK can pass for UTF-8 of other scripts
    if sound >= _SOUND_PER_STRAY * stray:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"The file is in UTF-8, but line {line} holds a character in another encoding. Type that line again.",
            f"该文件为 UTF-8 编码，但第 {line} 行含有其他编码的字符。请重新输入该行。",
        )


def _guess(content: bytes) -> str:
    head = content[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _decodes(content, "utf-8") is not None:
        return "utf-8"
    _refuse_mixed(content)
    chinese = _decodes(content, "gb18030")
    if chinese is None:
        return "cp1252"
    # Accented Latin letters read as GB18030 become lone, mostly rare, characters inside Latin words.
    foreign = re.findall(r"[^\x00-\x7f]", chinese)
    odd = len(re.findall(r"(?<=[A-Za-z])[^\x00-\x7f](?=[A-Za-z])", chinese))
    odd += sum(not character.encode("gb2312", errors="ignore") for character in foreign)
    return "cp1252" if 2 * odd >= len(foreign) and _decodes(content, "cp1252") is not None else "gb18030"
