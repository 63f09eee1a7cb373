"""How smoothly the Review screen handles a long run: `python -m benchmarks.review_speed [SEEDS ...]`.

Headless Chromium, with no GPU, pans, zooms and corrects a made-up run whose strip picture is as long as its row.
"""

import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

from benchmarks.chromium import open_chromium
from seedvision.core.seedmap import Row, Seed, SeedMap, Stretch
from seedvision.core.settings import Settings
from seedvision.core.survey import Acquisition, Survey
from seedvision.runs.assess import assess
from seedvision.runs.evidence import FolderEvidence
from seedvision.runs.findings import Findings, now
from seedvision.runs.folder import save_findings, save_result
from seedvision.simulation.meter import Meter
from seedvision.web.server import open_server

TARGET_MM = 200
TILE_PX = (2048, 256)
MM_PER_PX = 1.0
FRAMES = 240
CORRECTIONS = 10
# One wheel event on each screen refresh. Gives the times between refreshes.
WHEEL = """async ([frames, deltaX, deltaY]) => {
    const canvas = document.querySelector(".strip canvas");
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const at = { clientX: x + width / 2, clientY: y + height / 2 };
    const times = [];
    canvas.focus();
    for (let n = 0; n <= frames; n++) {
        const sign = n < frames / 2 ? 1 : -1;
        canvas.dispatchEvent(new WheelEvent("wheel", { ...at, deltaX, deltaY: sign * deltaY }));
        times.push(await new Promise(requestAnimationFrame));
    }
    return times.slice(1).map((time, n) => time - times[n]);
}"""


def make_run(folder: Path, seeds: int) -> None:
    rng = np.random.default_rng(0)
    along_mm = np.sort(Meter(TARGET_MM, drops=seeds, miss_rate=0.04, double_rate=0.04).drop(rng).along_mm)
    start_mm, end_mm = along_mm[0] - TARGET_MM, along_mm[-1] + TARGET_MM
    row = Row(
        name="1",
        seeds=tuple(Seed(along_mm=x, across_mm=0, x_mm=x, y_mm=0, length_mm=11) for x in along_mm.tolist()),
        stretches=(Stretch(start_mm=start_mm, end_mm=end_mm),),
        centreline=((start_mm, 0, start_mm), (end_mm, 0, end_mm)),
    )
    folder.mkdir()
    evidence, belt = FolderEvidence(folder), rng.integers(50, 80, TILE_PX[::-1], np.uint8)
    for x_mm in np.arange(start_mm, end_mm, TILE_PX[0] * MM_PER_PX).tolist():
        evidence.add_tile(belt, x_mm, -TILE_PX[1] * MM_PER_PX / 2, MM_PER_PX)
    survey = Survey(seed_map=SeedMap(rows=(row,)).numbered(), acquisition=Acquisition(kind="belt"))
    settings = Settings(target_mm=TARGET_MM, standard="tnj1470")
    findings = Findings(
        name="long", created=now(), inputs=(), settings=settings, survey=survey, tiles=tuple(evidence.tiles)
    )
    save_findings(folder, findings)
    save_result(folder, assess(findings))


def elapsed_ms(act: Callable[[], object]) -> float:
    start_s = time.perf_counter()
    act()
    return 1000 * (time.perf_counter() - start_s)


def correct_and_wait(page: Page) -> float:
    """Add a seed and take it back. Gives the time from that key to the new figures on the page."""
    page.keyboard.press("a")
    page.locator(".strip .stage canvas").click()
    page.locator(".caption", has_text="added").wait_for()
    page.keyboard.press("Control+z")
    return elapsed_ms(
        lambda: page.wait_for_function("() => !/added/.test(document.querySelector('.caption').textContent)")
    )


def measure(page: Page, address: str) -> dict[str, str]:
    tiles: list[str] = []
    page.on("request", lambda request: tiles.append(request.url) if request.url.endswith(".jpg") else None)
    figures = {"open (ms)": f"{elapsed_ms(lambda: (page.goto(address), page.wait_for_selector('.strip'))):.0f}"}
    page.wait_for_load_state("networkidle")
    figures["tiles fetched on opening"] = str(len(tiles))
    for name, wheel in {"pan": (40, 0), "zoom out to the whole run and back": (0, 30)}.items():
        median, slow = np.percentile(page.evaluate(WHEEL, [FRAMES, *wheel]), [50, 95])
        figures[f"{name}: frame median / 95% (ms)"] = f"{median:.1f} / {slow:.1f}"
    figures["correction: median (ms)"] = f"{np.median([correct_and_wait(page) for _ in range(CORRECTIONS)]):.0f}"
    return figures


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, open_chromium() as browser:
        server = open_server(Path(folder), port=0)
        thread = threading.Thread(target=server.run)
        thread.start()
        try:
            for seeds in map(int, sys.argv[1:] or ["250", "5000"]):
                make_run(Path(folder, str(seeds)), seeds)
                with browser.new_page(viewport={"width": 1366, "height": 850}, locale="en") as page:
                    print(f"{seeds} seeds")
                    for name, figure in measure(page, f"{server.links[0]}#/review/{seeds}").items():
                        print(f"  {name:60} {figure}")
        finally:
            server.stop()
            thread.join()


if __name__ == "__main__":
    main()
