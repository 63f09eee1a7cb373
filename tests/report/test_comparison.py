import json
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from PIL import Image

from seedvision import InputError, compare
from seedvision.core.notice import notice
from seedvision.core.stored import load_stored
from seedvision.experiments.batch_record import Batch
from seedvision.experiments.comparison import Comparison
from seedvision.report.comparison.figures import drawings
from seedvision.report.comparison.tables import range_table, response_tables
from seedvision.report.figures.plots import report_style
from tests.experiments.trials import L9, crossed, groups, letters, run_of
from tests.report.reading import Page, squeezed, text_of

STORED = Path(__file__).parents[1] / "fixtures" / "format-1"
ODD_NAME = "=1+<kbd>$x$"


def drawn(comparison, kind):
    (key,) = comparison.responses
    with report_style():
        return next(each for each in drawings(comparison, key, "en") if each.kind == kind).draw()


@pytest.mark.parametrize(("lang", "heading"), [("en", "analysis of variance"), ("zh", "方差分析")])
def test_every_format_holds_the_conclusions_and_the_figures_suit_a_journal(tmp_path, lang, heading):
    frame = crossed(
        lambda disc, speed, rep: 90 - speed * (disc == "圆孔"), disc=["圆孔", ODD_NAME], speed=[6, 12], rep=[1, 2]
    )
    comparison = compare(
        frame, responses="y", factors=["disc", "speed"], out=tmp_path, formats="html,pdf,xlsx", lang=lang
    )
    for suffix in ("html", "pdf", "xlsx"):
        text = text_of((tmp_path / f"report.{suffix}").read_bytes(), suffix)
        for words in (heading, ODD_NAME, comparison.conclusions()[0].to(lang)):
            assert squeezed(words) in text
    assert "kbd" not in Page((tmp_path / "report.html").read_bytes()).tags
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert {cell.data_type for sheet in book for line in sheet for cell in line if cell.value == ODD_NAME} == {"s"}
    means = book.worksheets[2]
    assert means["F2"].value == pytest.approx(frame.y[frame.disc == "圆孔"].mean())
    pictures = sorted((tmp_path / "figures").glob("*.png"))
    assert [path.stem for path in pictures] == ["01-y-means", "02-y-interaction", "03-y-residuals"]
    for path in pictures:
        with Image.open(path) as picture:
            assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.1)
            assert (picture.mode, picture.getextrema()) == ("L", (0, 255))
        assert not [each for each in ElementTree.parse(path.with_suffix(".svg")).iter() if each.tag.endswith("text")]


def test_the_means_figure_puts_each_letter_over_its_own_interval():
    comparison = compare(groups(A=[1, 2, 3], B=[11, 12, 13], C=[2, 3, 4]), responses="y", factors="disc")
    (axes,) = drawn(comparison, "means").axes
    levels = comparison.responses["y"].factors["disc"].levels.values()
    assert [label.get_text() for label in axes.get_xticklabels()] == list("ABC")
    assert [(text.get_text(), *text.get_position()) for text in axes.texts] == [
        (letter, place, level.ci95[1]) for place, (letter, level) in enumerate(zip("bab", levels, strict=True))
    ]


def test_contours_lie_where_the_surface_has_their_value():
    def plane(kpa, kmh):
        return 50 + 10 * kpa - kmh + kpa * kmh

    comparison = compare(
        crossed(plane, noise=0, kpa=[3, 4, 5], kmh=[6, 8, 10]), responses="y", factors=["kpa", "kmh"], surface=True
    )
    (axes,) = drawn(comparison, "surface").axes
    (contours,) = axes.collections
    lines = [(level, path) for level, path in zip(contours.levels, contours.get_paths(), strict=True) if len(path)]
    assert (axes.get_xlabel(), len(lines) > 3) == ("kpa", True)
    for level, path in lines:
        assert plane(*path.vertices.T) == pytest.approx(level, abs=0.05)


@pytest.mark.parametrize(("lost", "said"), [([], False), ([0, 1, 7], True)])
def test_a_table_says_when_its_figures_are_not_plain_sums_and_averages(lost, said):
    frame = crossed(disc="AB", speed=[6, 12], day=[1, 2, 3]).drop(index=lost)
    comparison = compare(frame, responses="y", factors=["disc", "speed"], block="day")
    notes = [
        " ".join(note.en for note in table.notes) for table in response_tables(comparison, comparison.responses["y"])
    ]
    expected = ("do not add up", "least-squares means", "least-squares means")
    assert [words in own for words, own in zip(expected, notes, strict=True)] == [said] * 3


def test_the_range_table_is_laid_out_as_it_is_published():
    comparison = compare(
        pd.DataFrame({**L9, "y": [31, 54, 38, 53, 49, 42, 57, 62, 64]}), responses="y", factors=list("ABCD")
    )
    table = range_table(comparison, comparison.responses["y"])
    assert [str(row[1]) for row in table.rows] == [
        "123.00",
        "144.00",
        "183.00",
        "41.00",
        "48.00",
        "61.00",
        "20.00",
        "1",
        "3",
    ]


@pytest.mark.parametrize(
    ("frame", "factors", "surface", "kinds"),
    [
        (pd.DataFrame({**L9, "y": range(9)}), list("ABCD"), False, ["ranges"]),
        (groups(A=[0, 0], B=[0, 0]), "disc", False, []),
        (crossed(kmh=[6, 8, 10], rep=[1, 2]), "kmh", True, ["surface", "residuals"]),
        (crossed(noise=0, kmh=[6, 8, 10], rep=[1, 2]), "kmh", True, []),
    ],
)
def test_each_kind_of_analysis_has_a_report(tmp_path, frame, factors, surface, kinds):
    comparison = compare(frame, responses="y", factors=factors, surface=surface, out=tmp_path)
    assert squeezed(comparison.conclusions()[0].en) in text_of((tmp_path / "report.html").read_bytes(), "html")
    assert [path.stem[5:] for path in sorted(tmp_path.glob("figures/*.svg"))] == kinds


def test_single_runs_are_reported_with_their_warnings_and_not_overwritten_unasked(tmp_path):
    runs = [run_of(seed=1), run_of(seed=2, warnings=[notice("video_truncated", "It is cut short.", "视频不完整。")])]
    compare(runs, responses="miss", out=tmp_path, lang="zh")
    text = text_of((tmp_path / "report.html").read_bytes(), "html")
    assert "run-2：视频不完整。" in text
    assert "未包含试验间的变异" in text
    with pytest.raises(InputError, match="--overwrite"):
        compare(runs, out=tmp_path)


def test_a_stored_batch_and_comparison_of_format_1_open():
    batch = load_stored(STORED / "batch" / "batch.json", Batch, 1)
    assert batch.results().status.tolist() == [*["measured"] * 4, "failed"]
    stored = load_stored(STORED / "comparison" / "comparison.json", Comparison, 1)
    again = compare(STORED / "batch", responses="miss_pct")
    assert letters(stored.responses["miss_pct"].factors["disc"]) == {"A": "b", "B": "a"}
    assert again.means()["mean"].tolist() == pytest.approx(stored.means()["mean"].tolist())
    keys = json.loads((STORED / "comparison" / "comparison.json").read_text("utf-8"))
    assert set(keys) <= set(again.model_dump())
