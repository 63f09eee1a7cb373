import re
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from playwright.sync_api import expect

from seedvision.calibration.rig import load_calibration
from seedvision.capture.frame import Frame
from seedvision.runs.folder import load_corrections, load_run
from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot
from seedvision.simulation.field import Cards, FieldRow, FieldScene
from seedvision.simulation.field_camera import Phone
from tests.calibration import scenes
from tests.capture.stream_server import Tap, serve
from tests.web.browser.controls import button, field, index
from tests.web.calls import TABLE, table_run, trial_runs

pytestmark = pytest.mark.browser


def spacings_mm(along_mm):
    return [after - before for before, after in pairwise(along_mm)]


def test_from_upload_and_two_clicks_to_a_pdf(page, workspace, scene, video):
    page.goto("/")
    page.locator(".drop input").set_input_files(video)
    picture = page.locator(".picker canvas")
    expect(page.locator(".chosen")).to_contain_text(video.name)
    button(page, "Measure").click()
    expect(page.get_by_role("alert")).to_contain_text("Click two points")

    # The picture is wide, so it fills the canvas from side to side.
    box, (width_px, _) = picture.bounding_box(), scene.camera.size_px
    for x in (100, 700):
        picture.click(position={"x": x, "y": box["height"] / 2})
    field(page, "Distance between the points").fill(f"{600 / box['width'] * width_px * scene.camera.mm_per_px:.2f}")
    field(page, "Seed").select_option("maize")
    field(page, "Target spacing").fill("10cm")
    page.get_by_text("More options").click()
    button(page, "Mark on the picture").first.click()
    region = page.locator("dialog canvas")
    size = region.bounding_box()
    for x, y in ((0.05, -0.15), (0.95, 0.15)):
        region.click(position={"x": x * size["width"], "y": size["height"] / 2 + y * size["width"]})
    button(page, "Done").click()
    button(page, "Measure").click()

    truth_mm = list(scene.truth.rows[0].along_mm)
    expect(page.locator(".caption")).to_contain_text(f"{len(truth_mm)} seeds")
    result = load_run(workspace / video.stem).result
    assert result.scale.mm_per_px == pytest.approx(scene.camera.mm_per_px, rel=0.002)
    assert result.settings.region_px == pytest.approx((24, 8, 456, 152), abs=2)
    measured_mm = [seed.along_mm for seed in result.rows[0].seeds]
    assert spacings_mm(measured_mm) == pytest.approx(spacings_mm(truth_mm), rel=0.01, abs=1)
    expect(index(page, "qualified")).to_have_text(f"{result.overall.indices.qualified_pct:.1f}%")

    with page.expect_download() as download:
        button(page, "PDF").click()
    assert download.value.suggested_filename == f"{video.stem}.pdf"
    assert download.value.path().read_bytes().startswith(b"%PDF")


def test_correcting_seeds_by_keyboard_and_mouse(page, run):
    page.goto("/#/review/trial")
    strip, inspector = page.locator(".strip .stage canvas"), page.locator(".inspector")
    expect(index(page, "qualified")).to_have_text("81.8%")

    page.keyboard.press("ArrowRight")
    expect(inspector).to_contain_text("Seed 3 at 0.400 m")
    page.keyboard.press("Delete")
    expect(index(page, "multiple")).to_have_text("0.0%")

    # Going to a miss puts the middle of its gap in the middle of the strip.
    page.keyboard.press("ArrowRight")
    expect(inspector).to_contain_text("Miss: 400.0 mm")
    page.keyboard.press("a")
    strip.click()
    expect(index(page, "qualified")).to_have_text("100.0%")
    assert load_corrections(run.folder)[-1].x_mm == pytest.approx(run.result.rows[0].seeds[6].x_mm + 200, abs=1)

    strip.click()
    expect(inspector).to_contain_text("Added by hand")
    box = strip.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.down()
    page.mouse.move(x + 40, y, steps=4)
    page.mouse.up()
    expect(page.locator(".caption")).to_contain_text("1 moved")
    added, moved = load_corrections(run.folder)[-2:]
    assert 5 < moved.x_mm - added.x_mm < 40

    page.keyboard.press("x")
    page.mouse.click(x - 100, y)
    page.mouse.click(x + 100, y)
    expect(page.locator(".caption")).to_contain_text("1 left out")
    page.reload()
    expect(page.locator(".caption")).to_contain_text("11 seeds")
    expect(index(page, "miss")).to_have_text("0.0%")
    for _ in range(3):
        page.keyboard.press("Control+z")
    expect(index(page, "miss")).to_have_text("9.1%")
    assert [edit.action for edit in load_corrections(run.folder)] == ["delete"]


def test_a_faulty_cell_is_announced_and_drawn_large_enough_for_a_phone(page, client):
    drops = Meter(200, drops=400, cells=20, cell_miss_rates={7: 0.8}).drop(np.random.default_rng(1))
    run = table_run(client, "\n".join(map(str, ["position (mm)", *drops.along_mm.round(1)])), cells=20)
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"/#/review/{run}")
    button(page, "Metering disc: fault found").click()
    expect(page.get_by_text("Misses gather on cell 8")).to_be_in_viewport()
    assert page.get_by_alt_text("The disc, cell by cell").bounding_box()["width"] > 500
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_live_run_from_a_stream(page, workspace):
    scene = BeltScene(
        Meter(60, drops=200), SeedLot("maize"), Belt(speed_m_s=0.4), Camera((320, 96), mm_per_px=0.9, fps=20)
    )
    tap = Tap(20)
    with serve(scene, tap=tap) as camera:
        page.goto("/#/live")
        expect(page.get_by_text("No USB or industrial camera was found")).to_be_visible()
        field(page, "Address of the stream").fill(camera)
        button(page, "Connect").click()
        expect(page.locator(".live-picture")).to_have_attribute("data-playing", "true")
        page.get_by_text("Known scale").click()
        field(page, "Scale").fill("0.9")
        field(page, "Seed").select_option("maize")
        field(page, "Target spacing").fill("60")
        field(page, "Name of the run").fill("bench")
        field(page, "Belt speed").fill("1.44")
        button(page, "Check").click()
        expect(page.locator(".checklist")).to_contain_text("disconnect, fill in “Exposure” and connect again")
        field(page, "Stop after").fill("3o")
        button(page, "Start").click()
        expect(page.get_by_role("alert")).to_contain_text("“Stop after”")
        field(page, "Stop after").fill("30")
        button(page, "Start").click()
        expect(button(page, "Stop")).to_be_visible()
        page.locator("button.halt").dispatch_event("click", {"detail": 2})  # the rest of a double click on Start
        page.reload()
        expect(button(page, "Stop")).to_be_visible()
        tap.frames = 250
        page.get_by_role("link", name="Review the run").click()
        expect(page.locator("h1")).to_have_text("bench")

    measured_mm = spacings_mm([seed.along_mm for seed in load_run(workspace / "bench").result.rows[0].seeds])
    truth_mm = spacings_mm(list(scene.truth.rows[0].along_mm))
    assert 29 <= len(measured_mm) < 100
    windows = (truth_mm[start : start + len(measured_mm)] for start in range(len(truth_mm)))
    assert any(measured_mm == pytest.approx(window, abs=1.5) for window in windows)

    # As if the program had died before the run was saved.
    (workspace / "bench").rename(workspace / ".lost")
    page.goto("/#/live")
    button(page, "Disconnect").click()
    button(page, "Measure the video").click()
    expect(page.locator(".caption")).to_contain_text(f"{len(measured_mm) + 1} seeds")


def test_guided_calibration_saves_a_rig(page, workspace):
    camera = scenes.Camera(size_px=(640, 480), focal_px=800, distance_mm=480)
    board = scenes.board_photo(camera)
    still = SimpleNamespace(frames=lambda: (Frame(board, time_s=n / 2) for n in range(600)))
    with serve(still, mjpeg=True) as stream:
        page.goto("/#/live")
        field(page, "Address of the stream").fill(stream)
        for name in ("Connect", "Guided calibration", "Next", "Take a picture"):
            button(page, name).click()
        expect(page.locator("dialog")).to_contain_text("1 of 12 taken")
        for name in ("Next", "Back", "Take a picture"):
            button(page, name).click()
        expect(page.locator("dialog")).to_contain_text("2 of 12 taken")
        for name in ("Back", "Next", "Skip: the lens does not bend lines"):
            button(page, name).click()
        field(page, "Name of the rig").fill("1 号台")
        button(page, "Calibrate").click()
        button(page, "Done").click()
        expect(field(page, "Rig")).to_have_value("1 号台")
    assert load_calibration(workspace / "_calibrations/1 号台.json").mm_per_px == pytest.approx(480 / 800, rel=0.002)


def test_a_test_record_from_a_run_and_raw_readings(page, run):
    page.goto("/#/record")
    field(page, "Standard").select_option("tnj1470")
    expect(page.get_by_text("Both crops")).to_be_hidden()
    button(page, "Save and judge").click()
    expect(page.get_by_role("alert")).to_contain_text("Target spacing")
    field(page, "Target spacing").fill("200")
    page.get_by_role("checkbox", name="trial").check()
    depth = page.locator(".item", has_text="Depth qualified")
    depth.get_by_text("Or enter raw readings").click()
    depth.locator("details input").first.fill("50")
    field(page, "Unit of the readings").select_option("mm")
    depth.locator("textarea").fill("５０，55 60 61")

    page.reload()  # what was typed is kept, unsaved
    button(page, "Save and judge").click()
    expect(page.locator("aside tr", has_text="Depth qualified")).to_contain_text(re.compile(r"75\.00.*Fail"))
    expect(page.locator("aside tr", has_text="Qualified index")).to_contain_text("81.82")
    with page.expect_download() as download:
        button(page, "HTML").click()
    assert "75.00" in download.value.path().read_text("utf-8")


def test_tagging_and_comparing_runs(page, client, workspace):
    trial_runs(client)
    page.goto("/#/runs")
    page.get_by_role("checkbox").first.check()
    button(page, "Tag").click()
    button(page, "Add a tag").click()
    page.get_by_label("Tag", exact=True).last.fill("seed lot")
    page.get_by_label("Value", exact=True).last.fill("7")
    page.keyboard.press("Enter")
    expect(page.get_by_text("seed lot: 7")).to_have_count(6)
    assert load_run(workspace / "B12").result.settings.tags == {"disc": "B", "seed lot": "7"}

    button(page, "Compare").click()
    misses = page.locator(".comparison section", has=page.get_by_role("heading", name="Miss index"))
    expect(misses.locator("tbody tr")).to_have_text(["A32.0b", "B312.0a"])
    with page.expect_download() as download:
        button(page.locator("dialog"), "HTML").click()
    assert "12.00" in download.value.path().read_text("utf-8")


def test_names_stay_text_and_every_screen_fits_a_phone_in_chinese(page, client):
    name = "<img src=x onerror=alert(1)>" + "long" * 20
    table_run(client, name=name, tag={name: name})
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto("/")
    page.locator(".drop input").set_input_files({"name": "卷尺.csv", "mimeType": "text/csv", "buffer": TABLE})
    field(page, "Target spacing").fill("200")
    button(page, "中文").click()
    expect(field(page, "理论粒距")).to_have_value("200")
    titles = {
        "新建测量": "新建测量",
        "实时测量": "实时测量",
        "复核": name,
        "测量记录": "测量记录",
        "试验记录": "试验记录",
    }
    for screen, title in titles.items():
        page.locator("nav").get_by_role("link", name=screen).click()
        expect(page.locator("h1")).to_have_text(title)
        assert page.locator("main img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, screen


def test_a_dropped_folder_gives_its_photos_and_its_name(page, workspace, tmp_path):
    folder = tmp_path / "田间 1"
    (folder / "older").mkdir(parents=True)
    row = FieldRow(Meter(target_mm=100, drops=8), SeedLot("soybean", "blue"))
    scene = FieldScene((row,), phone=Phone(size_px=(1200, 900), height_mm=600), cards=Cards(every_mm=300))
    scene.write_photos(folder)
    photos = len(list(folder.glob("*.jpg")))
    (folder / "Thumbs.db").touch()
    page.goto("/")
    zone, session = page.locator(".drop").bounding_box(), page.context.new_cdp_session(page)
    drag = {
        "x": zone["x"] + 20,
        "y": zone["y"] + 20,
        "data": {"items": [], "files": [str(folder)], "dragOperationsMask": 1},
    }
    for step in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": step, **drag})
    expect(page.locator(".chosen")).to_contain_text(f"{photos} files")
    expect(page.locator(".picker canvas")).to_be_visible()

    page.get_by_text("Marker cards", exact=True).click()
    field(page, "Side of the black square").fill("80")
    field(page, "Seed").select_option("soybean")
    field(page, "Target spacing").fill("100")
    button(page, "Measure").click()
    expect(page.locator("h1")).to_have_text(folder.name)
    assert len(load_run(workspace / folder.name).result.rows[0].seeds) == len(scene.truth[0].along_mm)
