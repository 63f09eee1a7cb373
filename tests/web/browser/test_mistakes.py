"""What people do by mistake: each slip is harmless, or is answered in the words of the form."""

import threading

import pytest
from playwright.sync_api import expect

from seedvision.runs.folder import load_corrections, load_run
from seedvision.web.routes import runs
from tests.web.browser.controls import button, field, index
from tests.web.calls import TABLE, wait_for

pytestmark = pytest.mark.browser


def choose(page, *names, content=TABLE):
    page.locator(".drop input").set_input_files([{"name": name, "mimeType": "", "buffer": content} for name in names])


def go_to(page, screen):
    page.locator("nav").get_by_role("link", name=screen).click()
    expect(page.locator("h1")).to_have_text(screen)


def test_files_are_taken_whatever_they_are_called(page, workspace):
    names = ["<b>a:b?.csv", "con.csv", "a.csv", "A.csv", "a-2.csv", *(f"{'长' * 90}{n}.csv" for n in (1, 2))]
    page.goto("/")
    choose(page, "Thumbs.db")
    expect(page.get_by_role("alert")).to_contain_text("no video, photo or table")
    choose(page, *names, "IMG_1.AAE")
    expect(page.locator(".chosen")).to_contain_text("7 files")
    expect(page.get_by_text("pooled into one run")).to_be_visible()
    assert len(list(workspace.glob("_uploads/*/*.csv"))) == 7


def test_a_field_that_an_error_names_is_brought_into_view(page, workspace):
    page.goto("/")
    choose(page, "row.csv", content=b"spacing\n20\n21\n19\n20\n")
    expect(page.locator(".chosen")).to_be_visible()
    field(page, "Target spacing").fill("２０。５厘米")
    button(page, "Measure").click()
    expect(page.get_by_role("alert")).to_contain_text("“Unit in the table”")
    field(page, "Unit in the table").select_option("cm")
    field(page, "Cells on the disc").fill("２４")
    field(page, "Disc speed").fill("30 r/min")
    button(page, "Measure").click()
    expect(index(page, "qualified")).to_have_text("100.0%")
    settings = load_run(workspace / "row").result.settings
    assert (settings.target_mm, settings.cells, settings.disc_rpm) == (205, 24, 30)

    # The next run starts afresh, but the last one's form can be had back.
    go_to(page, "New run")
    expect(page.locator(".drop")).to_be_visible()
    button(page, "Measure row.csv again").click()
    field(page, "Cells on the disc").fill("26")
    button(page, "Measure").click()
    expect(page.locator("h1")).to_have_text("row-2")
    assert load_run(workspace / "row-2").result.settings == settings.model_copy(update={"cells": 26, "name": "row-2"})


def test_two_points_survive_a_double_click_and_a_look_at_another_screen(page, video):
    page.goto("/")
    page.locator(".drop input").set_input_files(video)
    expect(page.locator(".chosen")).to_be_visible()
    picture = page.locator(".picker canvas")
    picture.dblclick(position={"x": 100, "y": 200})
    expect(page.get_by_text("Now click the other end")).to_be_visible()
    picture.dblclick(position={"x": 600, "y": 200})
    field(page, "Distance between the points").fill("1,000")
    go_to(page, "Runs")
    page.go_back()
    button(page, "Measure").click()
    expect(page.get_by_role("alert")).to_contain_text("no comma")

    button(page, "Change").click()
    page.locator(".drop input").set_input_files(video)
    expect(field(page, "Distance between the points")).to_have_value("")


def test_the_whole_picture_stays_in_view_when_the_window_narrows(page, video):
    page.goto("/")
    page.locator(".drop input").set_input_files(video)
    expect(page.locator(".chosen")).to_be_visible()
    picture = page.locator(".picker canvas")
    # The picture is wide, so the whole of it leaves the canvas bare above.
    shown = """canvas => canvas.width === canvas.clientWidth &&
        [1, canvas.height / 2].map(y => canvas.getContext("2d").getImageData(canvas.width / 2, y, 1, 1).data[3])
        .join() === "0,255" """
    for width in (1366, 360):
        page.set_viewport_size({"width": width, "height": 900})
        wait_for(lambda: picture.evaluate(shown), bool)


def test_a_measurement_outlasts_a_reload_and_a_change_of_screen(page, workspace, monkeypatch):
    free, analyze = threading.Event(), runs.analyze
    monkeypatch.setattr(runs, "analyze", lambda *inputs, **options: free.wait(120) and analyze(*inputs, **options))
    try:
        page.goto("/")
        choose(page, "row.csv")
        expect(page.locator(".chosen")).to_be_visible()
        field(page, "Target spacing").fill("200")
        button(page, "Measure").dblclick()
        expect(button(page, "Cancel")).to_be_visible()
        page.reload()
        expect(button(page, "Cancel")).to_be_visible()
        go_to(page, "Runs")
        with page.expect_response(lambda answer: "/jobs/" in answer.url and answer.json()["state"] == "done"):
            free.set()
    finally:
        free.set()
    page.reload()
    go_to(page, "New run")
    page.get_by_role("link", name="Review the run").click()
    expect(page.locator("h1")).to_have_text("row")
    assert not (workspace / "row-2").exists()


def test_undo_never_takes_back_what_another_window_did(page, client, run):
    client.post("/runs/trial/corrections", json={"action": "confirm", "seed_id": 3})
    page.goto("/#/review/trial")
    expect(index(page, "multiple")).to_have_text("9.1%")
    client.post("/runs/trial/corrections", json={"action": "delete", "seed_id": 4})
    button(page, "Undo").click()
    expect(page.get_by_role("alert")).to_contain_text("another window")
    expect(index(page, "multiple")).to_have_text("0.0%")
    assert len(load_corrections(run.folder)) == 2
    button(page, "Undo").click()
    expect(index(page, "multiple")).to_have_text("9.1%")


def test_a_double_click_does_not_end_a_stretch_to_leave_out(page, run):
    page.goto("/#/review/trial")
    button(page, "Leave out").click()
    page.locator(".strip .stage canvas").dblclick()
    expect(page.locator(".inspector")).to_contain_text("Now click where it ends")


def test_on_a_phone_next_brings_the_seed_and_its_buttons_into_view(page, run):
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto("/#/review/trial")
    button(page, "Next").click()
    box, bar = button(page, "Delete seed").bounding_box(), page.locator("nav").bounding_box()
    assert box["y"] + box["height"] <= bar["y"]
