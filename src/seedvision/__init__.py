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
    from seedvision.workflows.batch import batch
    from seedvision.workflows.calibrate import calibrate_lens, calibrate_rig
    from seedvision.workflows.compare import compare
    from seedvision.workflows.demo import demo
    from seedvision.workflows.detect import detect
    from seedvision.workflows.evaluate import evaluate
    from seedvision.workflows.live import LiveSession
    from seedvision.workflows.measure import measure
    from seedvision.workflows.report import write_report
    from seedvision.workflows.simulate import simulate
    from seedvision.workflows.verify import verify

__all__ = [
    "InputError",
    "LiveSession",
    "Run",
    "__version__",
    "analyze",
    "batch",
    "calibrate_lens",
    "calibrate_rig",
    "compare",
    "demo",
    "detect",
    "evaluate",
    "load_run",
    "measure",
    "simulate",
    "verify",
    "write_report",
]

_HOMES = {
    "LiveSession": "workflows.live",
    "Run": "runs.run",
    "analyze": "workflows.analyze",
    "batch": "workflows.batch",
    "calibrate_lens": "workflows.calibrate",
    "calibrate_rig": "workflows.calibrate",
    "compare": "workflows.compare",
    "demo": "workflows.demo",
    "detect": "workflows.detect",
    "evaluate": "workflows.evaluate",
    "load_run": "runs.folder",
    "measure": "workflows.measure",
    "simulate": "workflows.simulate",
    "verify": "workflows.verify",
    "write_report": "workflows.report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seedvision' has no attribute {name!r}")
    return getattr(import_module(f"seedvision.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
