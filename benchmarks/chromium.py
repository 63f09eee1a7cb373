"""Headless Chromium, for the review benchmark and the browser tests."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

# No GPU is assumed, and the browser has no business on the network.
_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def find_chromium() -> str | None:
    """SEEDVISION_CHROMIUM if it is set, otherwise the first found on PATH."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("SEEDVISION_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def open_chromium() -> Iterator[Browser]:
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS) as browser,
    ):
        yield browser
