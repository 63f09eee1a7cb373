"""The one error that users see."""

import difflib
from collections.abc import Iterable

from seedvision.core.text import Text


class InputError(ValueError):
    """Something the user gave cannot be used. The message names it, the cause and what to do."""

    def __init__(self, en: str, zh: str) -> None:
        super().__init__(en, zh)
        self.text = Text(en, zh)

    def __str__(self) -> str:
        return self.text.en

    def within(self, place: str | Text) -> "InputError":
        """The same error, led by the file, line or option that it concerns."""
        en, zh = (place, place) if isinstance(place, str) else place
        return InputError(f"{en}: {self.text.en}", f"{zh}：{self.text.zh}")


def unknown_name(kind: Text, name: str, known: Iterable[str]) -> InputError:
    """An error for a misspelt name, with the nearest known one or the whole list."""
    names = list(known)
    if near := difflib.get_close_matches(name, names, n=1):
        hint = Text(f"Did you mean '{near[0]}'?", f"是否应为“{near[0]}”？")
    else:
        hint = Text(f"Choose from: {', '.join(names)}.", f"可选：{'、'.join(names)}。")
    return InputError(f"Unknown {kind.en} '{name}'. {hint.en}", f"未知的{kind.zh}“{name}”。{hint.zh}")
