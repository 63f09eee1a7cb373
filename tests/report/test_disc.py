from typing import get_args

import numpy as np
import pytest

from seedvision.cli.show import show_run
from seedvision.experiments.disc.diagnosis import Caveat, Disc, RowDiagnosis
from seedvision.report.run import write_run_report
from seedvision.report.sections.disc_words import disc_callout
from seedvision.web.views import run_view
from seedvision.web.workspace import Workspace
from tests.report.reading import SVG, drawings, squeezed, text_of
from tests.report.runs import make_run, row_of


@pytest.fixture
def run(tmp_path):
    """Eight cells and twelve turns. The third cell drops only in the last two, and the spacing swings by 10 mm."""
    passes = np.arange(96)
    along_mm = np.cumsum(250 + 10 * np.sin(2 * np.pi * passes / 8))[(passes % 8 != 2) | (passes > 80)]
    return make_run(tmp_path / "run", [row_of(along_mm)], target_mm=250, cells=8)


@pytest.mark.parametrize(("lang", "words"), [("en", "cell 3 (10 of 12 passes)"), ("zh", "3 号型孔（12 次中 10 次）")])
def test_the_cell_is_named_everywhere(run, lang, words, capsys):
    for path in write_run_report(run, run.folder, ("html", "pdf", "xlsx"), lang):
        assert squeezed(words) in text_of(path.read_bytes(), path.suffix[1:])
    show_run(run, lang)
    assert words in capsys.readouterr().out
    view = run_view(Workspace(run.folder.parent), "run", run.result)["disc"]
    assert words in view["lines"][0][lang]
    assert len(view["drawings"]) == 2


def test_only_the_faulty_cell_is_drawn_dark(run):
    [path] = write_run_report(run, run.folder)
    labels = [text for drawing in drawings(path) for text in drawing.iter(f"{SVG}text")]
    assert [text.text for text in labels if text.get("fill") == "#fff"] == ["3"]


def test_each_caveat_has_its_own_words(run):
    rows = [RowDiagnosis(row="1", caveat=caveat, pitch_mm=100) for caveat in get_args(Caveat)]
    lines = {disc_callout(run.result, Disc(status="unknown", rows=(row,))).lines[0] for row in rows}
    assert len(lines) == len(rows)


def test_a_drilled_row_is_told_why_there_is_no_diagnosis(tmp_path):
    run = make_run(tmp_path, [row_of(np.arange(99) * 20)], mode="drill", cells=8)
    [path] = write_run_report(run, tmp_path)
    assert "cannot be traced to cells" in path.read_text("utf-8")
