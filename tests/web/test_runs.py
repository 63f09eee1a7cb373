import json
import threading

import cv2
import numpy as np
import pytest

from seedvision.standards.catalogue import own_copy
from tests.report.runs import ORIGIN_MM
from tests.web.calls import TABLE, finish, ok, refusal, table_run


def indices(view):
    found = view["crops"][0]["indices"]
    return [found[f"{name}_pct"] for name in ("qualified", "multiple", "miss")]


def test_a_table_becomes_a_run_and_a_second_never_replaces_it(client):
    assert [table_run(client), table_run(client)] == ["row", "row-2"]
    view = ok(client.get("/runs/row"))
    assert indices(view) == pytest.approx([900 / 11, 100 / 11, 100 / 11])
    assert [spacing["kind"] for spacing in view["spacings"][0]].count("miss") == 1


def test_a_video_is_previewed_and_measured(client, scene, video):
    ok(client.put(f"/uploads/v/{video.name}", content=video.read_bytes()))
    assert ok(client.get("/uploads/v")) == {"kind": "video", "files": [video.name]}
    assert client.get("/uploads/v/picture").headers["X-Picture-Size"] == "480x160"
    job = finish(client, client.post("/runs", json={"upload": "v", "options": scene.options}))
    assert job["done"] == job["total"] > 0
    run = f"/runs/{job['result']['run']}"
    assert ok(client.get(run))["seed_count"] == len(scene.truth.rows[0].along_mm)
    tile = ok(client.get(f"{run}/strip"))["tiles"][0]
    assert client.get(f"{run}/{tile['file']}").content.startswith(b"\xff\xd8")


def test_photos_come_in_natural_order_and_a_large_one_keeps_its_own_size(client):
    photo = cv2.imencode(".png", np.zeros((10, 5000, 3), np.uint8))[1].tobytes()
    for name in ("IMG_10.png", "IMG_9.png"):
        ok(client.put(f"/uploads/p/{name}", content=photo))
    assert ok(client.get("/uploads/p")) == {"kind": "photos", "files": ["IMG_9.png", "IMG_10.png"]}
    picture = client.get("/uploads/p/picture")
    assert picture.headers["X-Picture-Size"] == "5000x10"
    assert cv2.imdecode(np.frombuffer(picture.content, np.uint8), cv2.IMREAD_COLOR).shape[1] < 5000
    ok(client.put("/uploads/p/row.csv", content=TABLE))
    assert "row.csv is a table" in refusal(client.get("/uploads/p"), 400)


def test_a_bad_file_is_named_without_the_servers_folders(client, workspace):
    ok(client.put("/uploads/a/broken.mp4", content=b"not a video"))
    assert refusal(client.get("/uploads/a"), 400).startswith("broken.mp4")
    ok(client.put("/uploads/b/row.csv", content=b"spacing (mm)\n200\nabc\n200\n200\n"))
    job = finish(client, client.post("/runs", json={"upload": "b", "options": {"target": "20cm"}}))
    assert job["state"] == "failed"
    assert job["error"]["en"].startswith("row.csv")
    assert [path.name for path in workspace.iterdir()] == ["_uploads"]


@pytest.mark.parametrize("body", [b"{", b"[]", b'{"upload": 1}', b'{"upload": "\\ud800", "options": {}}'])
def test_a_malformed_request_gets_a_clean_error(client, body):
    refusal(client.post("/runs", content=body, headers={"Content-Type": "application/json"}), 400)


def test_a_cancelled_measurement_leaves_nothing(client, workspace, scene, video, monkeypatch):
    from seedvision.runs.evidence import FolderEvidence

    started, cancelled, report = threading.Event(), threading.Event(), FolderEvidence.progress

    def held(self, done, total):
        started.set()
        cancelled.wait(60)
        report(self, done, total)

    monkeypatch.setattr(FolderEvidence, "progress", held)
    ok(client.put("/uploads/v/belt.mp4", content=video.read_bytes()))
    response = client.post("/runs", json={"upload": "v", "options": scene.options})
    assert started.wait(60)
    ok(client.delete(f"/jobs/{ok(response)['id']}"))
    cancelled.set()
    assert finish(client, response)["state"] == "cancelled"
    assert [path.name for path in workspace.iterdir()] == ["_uploads"]


def test_corrections_move_the_indices_and_undo_brings_them_back(client, run):
    findings = (run.folder / "survey.json").read_bytes()
    deleted = ok(client.post("/runs/trial/corrections", json={"action": "delete", "seed_id": 4}))
    assert indices(deleted) == pytest.approx([1000 / 11, 0, 100 / 11])
    added = ok(client.post("/runs/trial/corrections", json={"action": "add", "x_mm": ORIGIN_MM + 1200, "y_mm": 0}))
    assert indices(added) == [100, 0, 0]
    assert indices(ok(client.get("/runs/trial"))) == [100, 0, 0]
    assert (run.folder / "survey.json").read_bytes() == findings
    assert indices(ok(client.delete("/runs/trial/corrections/last"))) == indices(deleted)
    ok(client.delete("/runs/trial/corrections/last"))
    assert "no correction" in refusal(client.delete("/runs/trial/corrections/last"), 400)


def test_a_run_is_worked_out_again_with_its_corrections_and_the_old_one_is_kept(client, run):
    ok(client.post("/runs/trial/corrections", json={"action": "delete", "seed_id": 4}))
    job = finish(client, client.post("/runs", json={"run": "trial", "options": {"method": "kachman-smith"}}))
    assert indices(ok(client.get(f"/runs/{job['result']['run']}"))) == [90, 0, 10]
    assert ok(client.get("/runs/trial"))["result"]["settings"]["method"] == "iso7256"


def test_corrections_sent_together_are_all_kept(client, run):
    def delete(seed_id):
        client.post("/runs/trial/corrections", json={"action": "delete", "seed_id": seed_id})

    threads = [threading.Thread(target=delete, args=[seed_id]) for seed_id in range(1, 6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert ok(client.get("/runs/trial"))["result"]["corrections"]["deleted"] == 5


def test_runs_are_listed_with_their_tags_and_a_damaged_one_is_named(client, run, workspace):
    ok(client.put("/runs/trial/tags", json={"排种盘": "A"}))
    (workspace / "broken").mkdir()
    (workspace / "broken/result.json").write_text(json.dumps({"format": 99}))
    listing = ok(client.get("/runs"))
    assert [(each["id"], each["tags"]) for each in listing["runs"]] == [("trial", {"排种盘": "A"})]
    assert "newer" in listing["unreadable"][0]["en"]


def test_a_deleted_run_can_be_fetched_from_the_trash(client, run, workspace):
    ok(client.delete("/runs/trial"))
    refusal(client.get("/runs/trial"), 404)
    (workspace / "_trash/trial").rename(run.folder)
    assert ok(client.get("/runs/trial"))["seed_count"] == 12


def test_downloads_are_in_the_language_asked_and_leave_no_file(client, run, workspace):
    before = set(workspace.rglob("*"))
    page = client.get("/runs/trial/report.html", params={"lang": "zh"})
    assert "合格指数" in page.text
    assert page.headers["Content-Disposition"].startswith("attachment")
    assert client.get("/runs/trial/report.xlsx").content.startswith(b"PK")
    assert len(client.get("/runs/trial/spacings.csv").text.splitlines()) == 12
    refusal(client.get("/runs/trial/report.exe"), 400)
    assert set(workspace.rglob("*")) == before


def test_a_users_own_limits_are_offered_and_used(client, workspace):
    (workspace / "_standards").mkdir()
    (workspace / "_standards/ours.toml").write_text(own_copy("tnj1470"), "utf-8")
    assert ok(client.get("/setup"))["standards"][-1]["id"] == "ours.toml"
    view = ok(client.get(f"/runs/{table_run(client, standard='ours.toml')}"))
    assert view["result"]["verdict"]["standard"]["id"] != "tnj1470"


def test_a_change_made_on_an_older_state_of_the_run_is_refused(client, run):
    first = {"If-Match": client.get("/runs/trial").headers["ETag"]}
    add = {"action": "add", "x_mm": ORIGIN_MM + 1200, "y_mm": 0}
    second = {"If-Match": client.post("/runs/trial/corrections", json=add, headers=first).headers["ETag"]}
    refusal(client.post("/runs/trial/corrections", json=add, headers=first), 412)
    refusal(client.delete("/runs/trial/corrections/last", headers=first), 412)
    assert ok(client.delete("/runs/trial/corrections/last", headers=second))["seed_count"] == 12
