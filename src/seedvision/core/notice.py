"""Warnings that travel with a result."""

from seedvision.core.model import Model
from seedvision.core.text import Lang


class Notice(Model):
    """A warning: a stable code for programs, and its wording in both languages."""

    code: str
    message: str
    message_zh: str

    def to(self, lang: Lang) -> str:
        return self.message_zh if lang == "zh" else self.message


def notice(code: str, en: str, zh: str) -> Notice:
    return Notice(code=code, message=en, message_zh=zh)
