"""The `seedvision` command."""

import importlib
import io
import os
import signal
import sys
from typing import Annotated

import typer

from seedvision.cli import usage
from seedvision.cli.common import BAD_INPUT, print_error
from seedvision.core.version import __version__

COMMAND_MODULES = (
    "demo",
    "measure",
    "analyze",
    "detect",
    "calibrate",
    "check",
    "evaluate",
    "standards",
    "report",
    "verify",
    "batch",
    "compare",
    "simulate",
    "cameras",
    "serve",
)
CRASHED = 3


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"seedvision {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", metavar="", help="Print the version.", is_eager=True, callback=_show_version)
    ] = False,
) -> None:
    """Measure how evenly a planter drops seed. Start with `seedvision demo`."""


def build_app() -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in COMMAND_MODULES:
        importlib.import_module(f"seedvision.cli.{name}").register(app)
    return app


def main() -> None:
    # The matrices here are small: a BLAS thread pool costs more to start and spin than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that is not UTF-8 must not end the run
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as for Ctrl-C
    # Handed over as a list, or typer would open out wildcards on Windows in every word, and in the wrong order.
    words = sys.argv[1:] or ["--help"]
    try:
        sys.exit(build_app()(words, prog_name="seedvision", standalone_mode=False))
    except usage.UsageError as error:
        print_error(usage.explain(error), usage.asked_language(words))
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("SEEDVISION_TRACEBACK"):
            raise
        print(
            f"seedvision stopped on a fault of its own ({type(error).__name__}: {error}). Your files are unchanged.\n"
            "Run it again with SEEDVISION_TRACEBACK=1 set, and send the output with your report.",
            file=sys.stderr,
        )
        sys.exit(CRASHED)
