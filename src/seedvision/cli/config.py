"""--config: options from a TOML file, as defaults that flags override."""

from pathlib import Path
from typing import Any

import typer

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.text import Text


def load_config(ctx: typer.Context, path: Path) -> None:
    """One file serves every command: each takes the keys it knows, and a key that none knows is an error."""
    from seedvision.core.options import FILE_OPTIONS
    from seedvision.core.toml import read_toml

    own = _flags(ctx.command)
    known = _all_flags(ctx.find_root().command)
    defaults = {}
    for key, value in read_toml(path).items():
        name = key.replace("_", "-")
        if name not in known:
            raise unknown_name(Text("option", "选项"), key, sorted(known)).within(str(path))
        if name in own:
            # A file is looked for beside the config file first, so that a rig's folder can be moved.
            if name in (*FILE_OPTIONS, "lens") and (path.parent / str(value)).is_file():
                value = str(path.parent / str(value))
            try:
                defaults[own[name].name] = _as_typed(value, own[name])
            except InputError as error:
                raise error.within(f"{path}, {key}") from None
    ctx.default_map = defaults


def _flags(command: Any) -> dict[str, Any]:
    return {flag[2:]: option for option in command.params for flag in option.opts if flag.startswith("--")}


def _all_flags(command: Any) -> set[str]:
    return set(_flags(command)).union(*map(_all_flags, getattr(command, "commands", {}).values()))


def _as_typed(value: object, option: Any) -> object:
    """A TOML value as it would be typed after the flag."""
    if isinstance(value, dict):
        value = [f"{key}={item}" for key, item in value.items()]
    if option.is_flag:
        if not isinstance(value, bool):
            raise InputError("This takes true or false.", "此项只能是 true 或 false。")
        return value
    items = value if isinstance(value, list) else [value]
    if option.multiple:
        return [",".join(map(str, item)) if isinstance(item, list) else str(item) for item in items]
    return ",".join(map(str, items))
