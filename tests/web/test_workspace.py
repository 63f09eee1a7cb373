import os
import shutil
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seedvision.core.errors import InputError
from seedvision.core.options import FILE_OPTIONS
from seedvision.core.text import Text
from seedvision.web.workspace import UPLOADS_KEPT_DAYS, Shelf, Workspace
from tests.web.calls import TABLE, ok, refusal, table_run


@pytest.mark.parametrize(
    "name", ["", ".", "..", "../a", "..\\a", "/a", "C:a", "a:stream", "NUL", "com1.txt", "a.", "a ", "a\0", "种" * 70]
)
def test_names_that_are_not_one_plain_file_name_are_refused(workspace, name):
    with pytest.raises(InputError):
        Workspace(workspace).path(Shelf.UPLOADS, name)


def test_any_title_gives_a_new_place_on_its_shelf(workspace):
    space = Workspace(workspace)

    @settings(max_examples=60)
    @given(st.text() | st.sampled_from(["..", "_trash", "CON", "a/../..", "\ud800", "😀" * 99, "Run", "run"]))
    def check(title):
        path = space.fresh(Shelf.RUNS, title, "run")
        assert path.parent == space.root
        assert not path.name.startswith(("_", "."))
        path.mkdir()

    check()


def test_a_new_run_does_not_take_the_name_of_a_recording(workspace):
    space = Workspace(workspace)
    (workspace / "Trial.mkv").touch()
    assert space.fresh(Shelf.RUNS, "trial", "run").name == "trial-2"


def test_only_old_uploads_are_dropped(workspace, run):
    long_ago_s = time.time() - (UPLOADS_KEPT_DAYS + 1) * 24 * 3600
    for name in ("old", "new"):
        (workspace / "_uploads" / name).mkdir(parents=True)
    for folder in (workspace / "_uploads/old", run.folder):
        os.utime(folder, (long_ago_s, long_ago_s))
    Workspace(workspace).drop_old_uploads()
    assert [path.name for path in (workspace / "_uploads").iterdir()] == ["new"]
    assert run.folder.exists()


@pytest.mark.parametrize("option", FILE_OPTIONS)
def test_an_option_cannot_name_a_file_outside(client, tmp_path, option):
    for suffix in ("", ".json", ".toml"):
        (tmp_path / f"outside{suffix}").write_text("private")
    ok(client.put("/uploads/a/row.csv", content=TABLE))
    for value in (tmp_path / "outside", tmp_path / "outside.toml", "../../outside", "../../outside.toml"):
        request = {"upload": "a", "options": {"target": "20cm", option: str(value)}}
        assert "cannot be used as a name" in refusal(client.post("/runs", json=request), 400)


@pytest.mark.parametrize("keyword", ["out", "overwrite", "debug", "config"])
def test_a_request_cannot_set_a_workflows_own_keywords(client, tmp_path, keyword):
    ok(client.put("/uploads/a/row.csv", content=TABLE))
    request = {"upload": "a", "options": {"target": "20cm", keyword: str(tmp_path / "outside")}}
    assert "Unknown option" in refusal(client.post("/runs", json=request), 400)


def test_a_runs_name_does_not_choose_its_place(client, workspace):
    run = table_run(client, name="../../outside")
    assert (workspace / run).parent == workspace
    assert ok(client.get(f"/runs/{run}"))["name"] == "../../outside"


@pytest.mark.parametrize(
    "path", ["/uploads/%2e%2e/a.csv", "/uploads/a/..%5C..%5Ca.csv", "/uploads/a/..%2F..%2F..%2Fa.csv"]
)
def test_an_upload_cannot_leave_its_folder(client, tmp_path, path):
    assert client.put(path, content=b"x").is_client_error
    assert not list(tmp_path.rglob("*.csv"))


@pytest.mark.skipif(os.name == "nt", reason="links need special rights on Windows")
def test_links_that_lead_out_are_not_followed(client, run, workspace, tmp_path):
    outside = shutil.copytree(run.folder, tmp_path / "outside")
    (workspace / "linked").symlink_to(outside)
    refusal(client.get("/runs/linked"), 403)
    assert [each["id"] for each in ok(client.get("/runs"))["runs"]] == ["trial"]
    for file, routes in (("strip/00000.jpg", ["strip/00000.jpg", "report.html"]), ("seeds.csv", ["seeds.csv"])):
        (run.folder / file).unlink()
        (run.folder / file).symlink_to(outside / file)
        for route in routes:
            refusal(client.get(f"/runs/trial/{route}"), 403)


@pytest.mark.parametrize("place", ["{root}/_uploads/x/a", "{root}/_records/../a", "../a", "{root}/_calibrations/a"])
def test_messages_name_things_without_their_folders(workspace, place):
    kept = Workspace(workspace)
    message = f"M1: {place.format(root=kept.root)} is damaged."
    assert kept.shorten(Text(message, message)).en == "M1: a is damaged."


def test_the_apps_own_folders_are_not_runs(client):
    ok(client.put("/uploads/a/row.csv", content=TABLE))
    refusal(client.delete("/runs/_uploads"), 404)
