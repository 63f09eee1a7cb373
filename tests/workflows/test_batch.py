import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import seedvision
from seedvision import InputError
from seedvision.runs.corrections import Correction
from seedvision.workflows import batch_pool
from seedvision.workflows.review import correct
from tests.cli.running import cli, cli_json
from tests.experiments.trials import spacings_mm
from tests.maps import codes

SMALL = {"target": "60mm", "size": "320x96", "scale": "0.8mm/px", "drops": 60}
RIG = {"seed": "maize", "target": "60mm", "scale": "0.8mm/px", "camera_height": "700mm"}


def write_table(path, seed):
    path.write_text("\n".join(["spacing_mm", *map(str, spacings_mm(0.05, seed, 60))]))


@pytest.fixture
def plan(tmp_path):
    """Four tables, which take no time to measure."""
    (tmp_path / "trial").mkdir()
    for seed, name in enumerate("abcd"):
        write_table(tmp_path / "trial" / f"{name}.csv", seed)
    (path := tmp_path / "trial" / "plan.csv").write_text("input,disc,target\na.csv,A,\nb.csv,A,\nc.csv,B,\nd.csv,B,\n")
    return path


def run(plan, **more):
    return seedvision.batch(plan, **{"out": plan.parent / "out", "target": "250mm", "workers": 1, **more})


def statuses(batch):
    return " ".join(each.status for each in batch.runs)


def edit(plan, old, new):
    plan.write_text(plan.read_text().replace(old, new))


def delete_a_seed(folder):
    return correct(folder, Correction(action="delete", seed_id=5))


def test_a_planted_difference_goes_from_videos_to_letters_in_two_commands(tmp_path):
    lines = ["video,disc,rep"]
    for number, (disc, miss_pct) in enumerate([("A", 2), ("B", 25)] * 3):
        seedvision.simulate(tmp_path / f"{number}.mp4", miss_pct=miss_pct, random_seed=number, **SMALL)
        lines.append(f"{number}.mp4,{disc},{number // 2}")
    (tmp_path / "plan.csv").write_text("\n".join(lines))
    rig = [word for name, value in RIG.items() for word in (f"--{name.replace('_', '-')}", value)]

    measured = cli_json("batch", tmp_path / "plan.csv", *rig, "--workers", 2, "--out", tmp_path / "out")
    found = cli_json("compare", tmp_path / "out")["responses"]["miss_pct"]

    assert {name: level["letters"] for name, level in found["factors"]["disc"]["levels"].items()} == {
        "A": "b",
        "B": "a",
    }
    assert found["conclusions"][0][0].startswith("Miss index: disc = A")
    for each in measured["runs"]:
        truth = seedvision.analyze(tmp_path / f"{each['name']}.truth.csv", target="60mm").result.overall.indices
        assert each["indices"]["miss_pct"] == pytest.approx(truth.miss_pct, abs=2)


def test_a_bad_file_is_listed_and_the_rest_are_measured(plan):
    (plan.parent / "a.csv").unlink()
    (plan.parent / "cut.mp4").write_bytes(b"not a video")
    edit(plan, "d.csv,B,", "d.csv,B,\ncut.mp4,B,\n")
    out = plan.parent / "out"
    done = cli("batch", plan, "--target", "250mm", "--scale", "1mm/px", "--workers", 1, "--out", out)
    assert done.exit_code == 2
    missing, damaged = done.stderr.splitlines()[-2:]
    assert "line 2, a:" in missing
    assert "no such file" in missing
    assert "line 6, cut:" in damaged
    results = pd.read_csv(out / "results.csv")
    assert results.status.tolist() == ["failed", *["measured"] * 3, "failed"]
    alone = seedvision.analyze(plan.parent / "b.csv", target="250mm")
    assert results.miss_pct[1] == pytest.approx(alone.result.overall.indices.miss_pct, abs=1e-4)
    assert "left out: a, cut" in seedvision.compare(out).warnings[0].message


def test_only_what_changed_is_done_again_even_after_a_move(plan, tmp_path):
    calls = []
    first = run(plan, progress=lambda *counts: calls.append(counts))
    assert calls == [(1, 4), (2, 4), (3, 4), (4, 4)]
    assert seedvision.compare(first).factors == ("disc",)
    plan = shutil.move(plan.parent, tmp_path / "moved") / plan.name
    write_table(plan.parent / "a.csv", 99)
    edit(plan, "b.csv,A,", "b.csv,A,240mm")
    edit(plan, "c.csv,B,", "c.csv,B,25cm")  # the same target in other words
    (plan.parent / "out" / "d" / "result.json").write_text("{")
    second = run(plan)
    assert statuses(second) == "measured measured kept measured"
    assert (second.results().precision_pct != first.results().precision_pct).tolist() == [True, True, False, False]


def test_corrections_by_hand_survive_a_new_tag_and_are_never_discarded_unasked(tmp_path):
    seedvision.simulate(tmp_path / "a.mp4", **SMALL)
    (plan := tmp_path / "plan.csv").write_text("input,disc\na.mp4,A\n")
    run(plan, **RIG)
    folder = tmp_path / "out" / "a"
    miss_pct = delete_a_seed(folder).result.overall.indices.miss_pct
    edit(plan, ",A", ",B")
    (retagged,) = run(plan, **RIG).runs
    assert (retagged.status, retagged.indices["miss_pct"]) == ("kept", miss_pct)
    assert seedvision.load_run(folder).result.settings.tags == {"disc": "B"}
    assert (folder / "report.html").is_file()
    (refused,) = run(plan, **RIG, method="tnj1470").runs
    assert "discard the corrections" in refused.error.en
    assert seedvision.load_run(folder).result.corrections.deleted == 1
    assert statuses(run(plan, **RIG, method="tnj1470", overwrite=True)) == "measured"


def test_saved_runs_can_be_given_their_factors_and_follow_later_corrections(plan):
    source = seedvision.analyze(plan.parent / "a.csv", target="250mm", out=plan.parent / "saved").folder
    plan.write_text("input,disc\nsaved,A\n")
    run(plan)
    miss_pct = delete_a_seed(source).result.overall.indices.miss_pct
    (again,) = run(plan).runs
    assert (again.status, again.indices["miss_pct"]) == ("measured", miss_pct)


def test_ctrl_c_keeps_what_was_finished(plan, monkeypatch):
    started = []

    def interrupt(done, total):
        if done == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(batch_pool, "_start", lambda start=batch_pool._start: started.append(start()) or started[-1])
    with pytest.raises(KeyboardInterrupt):
        run(plan, progress=interrupt)
    assert started[0].returncode is not None
    assert not list((plan.parent / "out").glob(".*"))
    left = [each["status"] for each in json.loads((plan.parent / "out" / "batch.json").read_text("utf-8"))["runs"]]
    assert left[0] == "measured"
    assert statuses(run(plan)).split() == [{"measured": "kept", "waiting": "measured"}[status] for status in left]


def test_a_worker_that_dies_costs_only_its_own_run(plan, monkeypatch):
    started = []

    def start_and_kill_the_first(start=batch_pool._start):
        started.append(start())
        started[0].kill()
        return started[-1]

    monkeypatch.setattr(batch_pool, "_start", start_and_kill_the_first)
    first = run(plan)
    assert statuses(first) == "failed measured measured measured"
    assert "ended unexpectedly" in first.runs[0].error.en
    assert statuses(run(plan)) == "measured kept kept kept"


def test_a_script_needs_no_main_guard(plan):
    script = plan.with_name("script.py")
    script.write_text(
        "import seedvision\nprint(len(seedvision.batch('plan.csv', out='out', target='25cm', workers=2).results().dropna()))"
    )
    done = subprocess.run([sys.executable, script], cwd=plan.parent, capture_output=True, text=True, check=True)
    assert (done.stdout.strip(), done.stderr) == ("4", "")


def test_other_files_and_other_batches_are_not_overwritten(plan):
    with pytest.raises(InputError, match="holds other files"):
        run(plan, out=plan.parent)
    run(plan)
    other = plan.rename(plan.with_name("other.csv"))
    with pytest.raises(InputError, match=r"holds the batch of plan\.csv"):
        run(other)
    (plan.parent / "out" / "results.csv").unlink()
    (plan.parent / "out" / "results.csv").mkdir()  # as unwritable as a file that Excel has open
    again = run(other, overwrite=True)
    assert (statuses(again), codes(again)) == ("kept kept kept kept", ["results_not_written"])
