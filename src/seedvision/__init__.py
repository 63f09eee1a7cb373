"""Measure how evenly a planter drops seed.

    import seedvision

    run = seedvision.measure("belt.mp4", seed="maize", target="250mm", scale="0.45mm/px", out="run-1")
    run.indices()

The names in `__all__` are the public API, and keep working in every later release. Subpackages are internal.
They load on first use, so that importing seedvision and `--help` stay quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seedvision.core.errors import InputError
from seedvision.core.version import __version__

if TYPE_CHECKING:
    from seedvision.runs.folder import load_run
    from seedvision.runs.run import Run
    from seedvision.workflows.analyze import analyze
    from seedvision.workflows.demo import demo
    from seedvision.workflows.measure import measure
    from seedvision.workflows.verify import verify

__all__ = ["InputError", "Run", "__version__", "analyze", "demo", "load_run", "measure", "verify"]

_HOMES = {
    "Run": "runs.run",
    "analyze": "workflows.analyze",
    "demo": "workflows.demo",
    "load_run": "runs.folder",
    "measure": "workflows.measure",
    "verify": "workflows.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seedvision' has no attribute {name!r}")
    return getattr(import_module(f"seedvision.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
