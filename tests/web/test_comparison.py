import pytest

from tests.web.calls import finish, trial_runs


def test_runs_are_compared_by_their_tag_and_the_report_is_not_kept(client, workspace):
    trial = {"runs": trial_runs(client), "factors": ["disc"]}
    responses = finish(client, client.post("/comparison", json=trial))["result"]["responses"]
    miss = next(response for response in responses if response["key"] == "miss_pct")
    levels = {level["name"]: (level["mean"], level["letters"]) for level in miss["factors"][0]["levels"]}
    assert levels == {"A": (pytest.approx(2), "b"), "B": (pytest.approx(12), "a")}

    before = set(workspace.rglob("*"))
    assert "漏播指数" in client.post("/comparison/report.html", params={"lang": "zh"}, json=trial).text
    assert set(workspace.rglob("*")) == before


def test_a_comparison_cannot_name_a_run_outside(client, run):
    job = finish(client, client.post("/comparison", json={"runs": ["trial", "../outside"]}))
    assert "cannot be used as a name" in job["error"]["en"]
