import shutil

import pytest

from seedvision.workflows.evaluate import evaluate
from tests.web.calls import ok, refusal


def record_of(**machine):
    return {"name": "试验 1", "standard": "tnj1470", "mode": "single", "target": "20cm", "machine": [machine]}


def items(answer):
    return {item["key"]: (item["value"], item["result"]) for item in answer["evaluation"]["verdict"]["items"]}


def test_a_record_joins_a_run_with_typed_figures_and_opens_again(client, run, workspace):
    record = record_of(runs=["trial"], depth_qualified_pct=79)
    saved = ok(client.post("/records", json=record))
    assert items(saved)["qualified_pct"] == ("81.82", "pass")
    assert items(saved)["depth_qualified_pct"] == ("79.00", "fail")
    assert ok(client.get("/records")) == {"records": ["试验 1"]}
    assert ok(client.get("/records/试验 1"))["record"] == record | {"format": 1}
    assert evaluate(workspace / "_records/试验 1.toml").verdict.result == "fail"

    changed = ok(client.put("/records/试验 1", json=record_of(runs=["trial"], depth_qualified_pct=80)))
    assert changed["evaluation"]["verdict"]["result"] == "incomplete"
    assert "80.00" in client.get("/records/试验 1/report.html").text


def test_a_refused_change_leaves_the_saved_record(client):
    ok(client.post("/records", json=record_of(depth_qualified_pct=90)))
    assert "depth_qualified_pct" in refusal(client.put("/records/试验 1", json=record_of(depth_qualified_pct="x")), 400)
    assert items(ok(client.get("/records/试验 1")))["depth_qualified_pct"][0] == "90.00"


def test_a_record_whose_run_is_gone_opens_with_the_reason(client, run):
    ok(client.post("/records", json=record_of(runs=["trial"])))
    ok(client.delete("/runs/trial"))
    assert "trial" in ok(client.get("/records/试验 1"))["problem"]["en"]


@pytest.mark.parametrize(
    "changes",
    [
        {"machine": [{"runs": ["../../outside"]}]},
        {"machine": {"runs": "../../outside"}},
        {"crop": "info", "machine": [{"info": {"runs": ["../../outside"]}}]},
        {"standard": "../../outside/limits.toml"},
    ],
)
def test_a_record_cannot_name_files_outside(client, run, tmp_path, changes):
    shutil.copytree(run.folder, tmp_path / "outside")
    assert "cannot be used as a name" in refusal(client.post("/records", json=record_of() | changes), 400)


def test_nor_can_a_record_that_was_copied_in(client, run, workspace, tmp_path):
    shutil.copytree(run.folder, tmp_path / "trial")
    (workspace / "_records").mkdir()
    (workspace / "_records/a.toml").write_text(
        'standard = "tnj1470"\ntarget = "20cm"\n[[machine]]\nruns = ["../../trial"]'
    )
    assert "evaluation" not in ok(client.get("/records/a"))
    refusal(client.get("/records/a/report.html"), 400)


def test_every_standard_on_offer_has_a_form_for_each_of_its_modes(client):
    for standard in ok(client.get("/setup"))["standards"]:
        for mode in standard["modes"]:
            form = ok(client.get(f"/standards/{standard['id']}/form", params={"mode": mode}))
            assert form["mode"] == mode
            assert all(field["label"]["zh"] for field in form["machine"])
