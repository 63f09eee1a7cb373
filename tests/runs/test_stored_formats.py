"""A run folder and a verification of format 1 open whole."""

import json
import shutil
from pathlib import Path

import pytest

import seedvision
from seedvision.core.stored import load_stored
from seedvision.runs import verification
from seedvision.runs.folder import load_corrections, load_findings
from seedvision.workflows.review import undo

STORED = Path(__file__).parents[1] / "fixtures" / "format-1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "run", tmp_path / "moved 结果")


def lost(stored, opened, path=""):
    """Where a stored value is not in what was opened, which may have more keys."""
    if isinstance(stored, dict):
        return [place for key, value in stored.items() for place in lost(value, opened.get(key), f"{path}.{key}")]
    if isinstance(stored, list) and len(stored) == len(opened):
        return [place for pair in zip(stored, opened, strict=True) for place in lost(*pair, path)]
    return [] if stored == opened else [path]


def as_json(path):
    return json.loads(path.read_bytes())


def test_every_stored_value_is_read(folder):
    assert lost(as_json(folder / "result.json"), seedvision.load_run(folder).result.model_dump(mode="json")) == []
    # The limits file is found in the folder, wherever that now is.
    assert lost(as_json(folder / "survey.json"), load_findings(folder).model_dump(mode="json")) == [
        ".settings.standard"
    ]
    edits = [edit.model_dump(mode="json") for edit in load_corrections(folder)]
    assert lost(as_json(folder / "corrections.json")["edits"], edits) == []
    path = STORED / "verification" / "verification.json"
    opened = load_stored(path, verification.Verification, verification.FORMAT)
    assert lost(as_json(path), opened.model_dump(mode="json")) == []


def test_its_figures_follow_again_from_its_seeds_and_corrections(folder):
    result = seedvision.analyze(folder).result
    indices = result.overall.indices
    # Counted by hand from seeds.csv: 39 seeds in two stretches, with one short spacing and seven long ones.
    assert (indices.counts.spacings, indices.method) == (37, "kachman-smith")
    assert (indices.multiple_pct, indices.miss_pct) == pytest.approx((100 / 37, 700 / 37))
    assert result.verdict.result == "fail"
    assert len(result.disc.rows[0].cells) == 4


def test_its_corrections_can_be_undone(folder):
    for _ in range(5):
        run = undo(folder)
    assert [seed.id for seed in run.result.rows[0].seeds] == list(range(1, 43))


def test_its_reports_can_be_made_with_its_pictures(folder):
    written = seedvision.write_report(folder, "html,pdf,xlsx", lang="en")
    assert sorted(path.name for path in written) == ["report.html", "report.pdf", "report.xlsx"]
    page = (folder / "report.html").read_text("utf-8")
    assert "Bench limits" in page
    assert "data:image/jpeg" in page


@pytest.mark.parametrize("name", ["result.json", "survey.json", "corrections.json"])
def test_a_file_from_a_newer_release_is_refused_by_name(folder, name):
    (folder / name).write_text(json.dumps(as_json(folder / name) | {"format": 99}))
    with pytest.raises(seedvision.InputError, match=f"{name} has format 99"):
        undo(seedvision.load_run(folder).folder)
