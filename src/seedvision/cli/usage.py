"""A mistyped command line, explained in the user's language like any other bad input."""

import re
from collections.abc import Sequence
from typing import Any

import typer

from seedvision.core.text import Lang, Text, default_lang

# typer exports only this subclass, and where the base lives differs between its versions.
UsageError: Any = typer.BadParameter.__base__


def asked_language(words: Sequence[str]) -> Lang:
    """What --lang says, in a line that could not be parsed."""
    found = re.search(r"(?:^| )--lang[ =](en|zh)", " ".join(words).lower())
    return default_lang() if not found else "zh" if found[1] == "zh" else "en"


def explain(error: Any) -> Text:
    command = error.ctx.command_path if error.ctx else "seedvision"
    cause = error.format_message().rstrip(".?") + ("?" if error.format_message().endswith("?") else ".")
    return Text(f"{cause} See {command} --help.", f"{_in_chinese(error)}用法见 {command} --help。")


def _in_chinese(error: Any) -> str:
    kind = type(error).__name__
    if kind == "NoSuchOption":
        near = f"是否应为 {'、'.join(error.possibilities)}？" if error.possibilities else ""
        return f"没有 {error.option_name} 这个选项。{near}"
    if kind == "BadOptionUsage":
        return f"{error.option_name} 缺少取值，或不应带取值。"
    if parameter := getattr(error, "param", None):
        name = parameter.opts[0] if parameter.opts[0].startswith("-") else parameter.metavar or parameter.opts[0]
        return f"缺少 {name}。" if kind == "MissingParameter" else f"{name} 的取值无效。"
    if names := re.findall(r"'(.*?)'", error.message) if error.message.startswith("No such command") else None:
        return f"没有 {names[0]} 这个命令。" + (f"是否应为 {names[1]}？" if names[1:] else "")
    return f"命令有误（{error.format_message()}）。"
