"""What every command has: --json, --lang and --config, one way to fail, and progress on stderr."""

import functools
import inspect
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from seedvision.cli.config import load_config
from seedvision.core.errors import InputError, unknown_name
from seedvision.core.text import Lang, Text, default_lang

if TYPE_CHECKING:
    from seedvision.core.notice import Notice

BAD_INPUT = 2
INTERRUPTED = 130


@dataclass(frozen=True)
class Output:
    """How the running command speaks."""

    lang: Lang
    json: bool

    def say(self, text: Text | str) -> None:
        """A line for a person. With --json it goes to stderr, so that stdout holds only the object."""
        print(text if isinstance(text, str) else text.to(self.lang), file=sys.stderr if self.json else sys.stdout)

    def warn(self, warnings: "Iterable[Notice]") -> None:
        for warning in warnings:
            print(Text("Warning: ", "警告：").to(self.lang) + warning.to(self.lang), file=sys.stderr)

    def emit(self, content: Any, **extra: object) -> None:
        """Print a model or a dict as the command's one JSON object, in ASCII so that any console passes it on."""
        fields = content if isinstance(content, dict) else content.model_dump(mode="json")
        print(json.dumps(fields | extra, allow_nan=False, default=str))


_OUTPUT: ContextVar[Output] = ContextVar("output")
_CONFIG_ERROR: ContextVar[InputError | None] = ContextVar("config_error", default=None)


def output() -> Output:
    return _OUTPUT.get()


def _common(name: str, kind: Any, default: object, flag: str, text: str, **more: Any) -> inspect.Parameter:
    option = typer.Option(flag, help=text, rich_help_panel="Output", show_default=False, **more)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option])


def _read_config(ctx: typer.Context, path: Path | None) -> Path | None:
    _CONFIG_ERROR.set(None)
    if path is not None:
        try:
            load_config(ctx, path)
        except InputError as error:
            # Raised once --lang has been read.
            _CONFIG_ERROR.set(error)
    return path


_COMMON = (
    _common("json_", bool, False, "--json", "Print one JSON object and nothing else.", metavar=""),
    _common("lang", str | None, None, "--lang", "en or zh. The system's language if not given.", metavar="LANG"),
    _common(
        "config",
        Path | None,
        None,
        "--config",
        "A TOML file of options.",
        metavar="FILE",
        is_eager=True,
        callback=_read_config,
    ),
)


def print_error(text: Text, lang: Lang) -> None:
    print(Text("Error: ", "错误：").to(lang) + text.to(lang), file=sys.stderr)


@contextmanager
def _failing_cleanly(lang: Lang) -> Iterator[None]:
    try:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            from seedvision.core.files import file_error

            raise file_error(error) from error
    except InputError as error:
        print_error(error.text, lang)
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        print(Text("Stopped.", "已中止。").to(lang), file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


def _language(name: str | None) -> Lang:
    if name is None:
        return default_lang()
    if name.lower()[:2] not in ("en", "zh"):
        raise unknown_name(Text("language", "语言"), name, ("en", "zh"))
    return cast(Lang, name.lower()[:2])


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command the common flags and error handling. Inside it, `output()` tells how to speak."""

    @functools.wraps(function)
    def run(*, json_: bool, lang: str | None, config: Path | None, **arguments: Any) -> None:
        with _failing_cleanly(default_lang()):
            chosen = _language(lang)
        _OUTPUT.set(Output(chosen, json_))
        with _failing_cleanly(chosen):
            if error := _CONFIG_ERROR.get():
                raise error
            function(**arguments)

    signature = inspect.signature(function, eval_str=True)
    parameters = [*signature.parameters.values(), *_COMMON]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def run_options(arguments: dict[str, Any]) -> Any:
    """Of a command's `locals()`, those that are options of a run and were given."""
    from seedvision.core.options import OPTION_NAMES

    return {name: value for name, value in arguments.items() if name in OPTION_NAMES and value not in (None, [])}


@contextmanager
def progress_bar(label: Text) -> Iterator[Callable[[int, int | None], None]]:
    """A `progress(done, total)` callback that draws a bar on stderr, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(label.to(output().lang), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
