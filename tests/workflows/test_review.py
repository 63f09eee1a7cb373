import numpy as np
import pytest

from seedvision import InputError, analyze, load_run
from seedvision.core.seedmap import Stray
from seedvision.runs.corrections import Correction
from seedvision.workflows.review import correct, list_runs, retag, undo
from seedvision.workflows.saving import complete_run
from tests.maps import codes, findings_of, row_at


@pytest.fixture
def folder(tmp_path):
    """Seeds every 100 mm, but for a miss at 3000 and a doubtful double (id 11) at 910."""
    positions = np.sort([*np.delete(np.arange(61) * 100.0, 30), 910])
    strays = (Stray(x_mm=3001, y_mm=52, reason="uncertain"),)
    findings = findings_of(row_at(positions, y_mm=50, flags={10: ("doubtful",)}), strays=strays, target="100mm")
    complete_run(tmp_path / "run", findings, "en")
    return tmp_path / "run"


def classes(run):
    counts = run.result.overall.indices.counts
    return counts.c1, counts.c2, counts.c3


def test_corrections_change_the_indices_and_leave_the_detections(folder):
    detections = (folder / "survey.json").read_bytes()
    assert classes(correct(folder, Correction(action="delete", seed_id=11))) == (0, 58, 1)
    assert classes(correct(folder, Correction(action="add", x_mm=3000, y_mm=53))) == (0, 60, 0)
    saved = load_run(folder)
    added = saved.result.rows[0].seeds[30]
    assert (added.along_mm, added.across_mm, added.flags) == (pytest.approx(3000), pytest.approx(3), ("added",))
    assert (saved.result.corrections.added, saved.result.corrections.deleted, codes(saved.result)) == (1, 1, [])
    assert (folder / "survey.json").read_bytes() == detections
    assert not (folder / "report.html").exists()
    assert classes(correct(folder, Correction(action="move", seed_id=added.id, x_mm=3090, y_mm=50))) == (1, 58, 1)


def test_undo_restores_the_result(folder):
    before = load_run(folder).result
    correct(folder, Correction(action="confirm", seed_id=11))
    assert codes(correct(folder, Correction(action="dismiss", x_mm=3001, y_mm=52)).result) == []
    undo(folder)
    assert undo(folder).result == before
    with pytest.raises(InputError, match="no correction"):
        undo(folder)


def test_a_stretch_left_out_is_not_a_miss(folder):
    run = correct(folder, Correction(action="exclude", start_mm=3350, end_mm=2750))
    assert classes(run) == (1, 53, 0)
    with pytest.raises(InputError, match="outside"):
        correct(folder, Correction(action="add", x_mm=3000, y_mm=50))


def test_a_refused_correction_saves_nothing(folder):
    with pytest.raises(InputError, match="no seed 999"):
        correct(folder, Correction(action="delete", seed_id=999))
    assert not (folder / "corrections.json").exists() and (folder / "report.html").exists()


def test_analysing_again_keeps_options_and_corrections(folder):
    correct(folder, Correction(action="delete", seed_id=11))
    retag(folder, {"disc": "A"})
    again = analyze(folder, method="kachman-smith", out=folder.with_name("again"))
    assert (classes(again), again.result.corrections.deleted, again.result.settings.tags) == (
        (0, 58, 1),
        1,
        {"disc": "A"},
    )
    assert again.result.overall.indices.miss_pct == pytest.approx(100 / 59)


def test_a_damaged_run_is_listed_apart(folder):
    (folder.with_name("bad")).mkdir()
    (folder.with_name("bad") / "result.json").write_text("{")
    runs, broken = list_runs(folder.parent)
    assert ([run.folder for run in runs], list(broken)) == ([folder], [folder.with_name("bad")])


def listed(parent, times):
    for name, created in times.items():
        findings = findings_of(row_at(np.arange(5) * 100.0), target="100mm")
        complete_run(parent / name, findings.model_copy(update={"created": created}), "en")
    return [run.folder.name for run in list_runs(parent)[0]]


def test_the_list_keeps_its_order_wherever_the_clock_ticks(tmp_path):
    names = ["A9", "A10", "B1"]
    for tick in range(len(names)):
        times = {name: f"2026-05-04T14:30:0{int(n >= tick)}+08:00" for n, name in enumerate(names)}
        assert listed(tmp_path / str(tick), times) == ["B1", "A10", "A9"]


def test_runs_are_listed_by_the_moment_and_not_by_the_local_clock(tmp_path):
    times = {"beijing": "2026-05-04T14:30:00+08:00", "lisbon": "2026-05-04T09:00:00+01:00", "undated": "spring"}
    assert listed(tmp_path, times) == ["lisbon", "beijing", "undated"]
