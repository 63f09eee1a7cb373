"""Words for people, always written in both languages at the place that says them."""

import locale
import os
from typing import Literal, NamedTuple

Lang = Literal["en", "zh"]


class Text(NamedTuple):
    """One phrase in English and Chinese."""

    en: str
    zh: str

    def to(self, lang: Lang) -> str:
        return self.zh if lang == "zh" else self.en


def default_lang() -> Lang:
    """SEEDVISION_LANG if it is set, otherwise the system's language."""
    names = ("SEEDVISION_LANG", "LC_ALL", "LC_MESSAGES", "LANG")
    chosen = next(filter(None, map(os.environ.get, names)), None)
    if chosen is None:
        try:
            chosen = locale.getlocale()[0]
        except ValueError:
            chosen = None
    return "zh" if (chosen or "").lower().startswith(("zh", "chinese")) else "en"
