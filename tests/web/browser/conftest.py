import os

import pytest
from playwright.sync_api import expect

from benchmarks.chromium import find_chromium, open_chromium

PATIENCE_MS = 120_000


# One for each file: Playwright keeps an event loop running in this thread, which other tests must not find.
@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE_MS)
    with open_chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, address, monkeypatch):
    """Fails a test during which a script fails, the security policy is broken, or another site is asked for."""
    monkeypatch.setattr("seedvision.web.routes.live.list_cameras", list)  # leave this computer's cameras alone
    faults = []
    with browser.new_context(base_url=address, locale="en", viewport={"width": 1366, "height": 900}) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: address in request.url or faults.append(request.url))
        yield page
    assert not faults
