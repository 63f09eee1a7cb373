import io
import re
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from seedvision.core.notice import notice
from seedvision.core.settings import Strip
from seedvision.report.run import write_run_report
from seedvision.report.save import FORMATS
from seedvision.runs.corrections import Correction
from seedvision.workflows.review import correct
from tests.report.reading import Page, drawings, squeezed, text_of
from tests.report.runs import CHECKSUM, POSITIONS_MM, make_run, row_of

EVEN = np.arange(20) * 100.0
# Holes of 2, 2, 0, 4 and 1 seeds.
HILLS = [0, 10, 250, 260, 740, 750, 760, 770, 1000]
# Segments of 4, 0, 2 and 2 seeds, and one gap of 120 mm in 400 mm.
DRILL = [0, 30, 60, 90, 210, 250, 300, 350, 400]
TWO_CROPS = (Strip(crop="soybean", rows=2, target_mm=100), Strip(crop="maize", rows=1, target_mm=200))
KINDS = {
    "hills": (
        {"rows": [row_of(HILLS, y_mm=0)], "kind": "belt", "mode": "hill", "target_mm": 250, "per_hill": 2},
        ["Empty-hole rate 20.00", "3 ÷ 5 60.00", "Seeds per hole", "Centre of a hill"],
        ["空穴率 20.00", "穴距合格指数", "穴粒数分布"],
    ),
    "hill counts": (
        {"rows": [], "extra": {"hill_counts": [2, 0, 2, 5]}, "mode": "hill", "per_hill": 2},
        ["Count-qualified rate 50.00", "1 ÷ (3 + 1) 25.00"],
        ["穴粒数合格率 50.00"],
    ),
    "hill centres": (
        {"rows": [row_of(EVEN)], "extra": {"hill_centres": True}, "mode": "hill", "target_mm": 100},
        ["Hills 20", "Empty-hole rate 0.00"],
        ["穴数 20"],
    ),
    "drill": (
        {"rows": [row_of(DRILL, y_mm=0)], "kind": "belt", "mode": "drill"},
        ["1.6330 ÷ 2.0000", "120.0 ÷ 400.0 mm (gaps: 1) 30.00", "here is of seeds"],
        ["播种均匀性变异系数 81.65", "断条率 30.00"],
    ),
    "two crops": (
        {
            "rows": [row_of(EVEN, "1", 0), row_of(EVEN, "2", 300), row_of(EVEN * 2, "3", 900)],
            "kind": "photos",
            "layout": TWO_CROPS,
            "standard": "tnj1387",
            "mm_per_px": 3.0,
        },
        [
            "Soybean · Target spacing 100 mm",
            "Maize · Target spacing 200 mm",
            "Strip gap (mm) 600.0",
            "Verdict: Incomplete",
        ],
        ["大豆 · 理论粒距 100 mm", "带间距/mm 600.0", "未测定"],
    ),
    "seedlings": (
        {"rows": [row_of(EVEN, y_mm=0)], "kind": "photo", "subject": "seedling", "target_mm": 100},
        ["Seedlings 20", "Emerged seedlings"],
        ["株距合格指数 100.00"],
    ),
    "wrong target": (
        {"rows": [row_of(EVEN)], "target_mm": 900},
        ["Qualified index — Cannot be worked out", "probably wrong"],
        ["无法计算"],
    ),
    "no target": ({"rows": [row_of(EVEN)]}, ["Mean spacing 100.00 mm"], ["平均粒距 100.00 mm"]),
    "seeds in one place": ({"rows": [row_of([5, 5, 5])], "mode": "drill"}, ["Uniformity CV —"], ["断条率 —"]),
    "a lone seed in a row": (
        {"rows": [row_of(EVEN), row_of([7], "2")], "target_mm": 100},
        ["2 1 — — — — —"],
        ["各行合计 21"],
    ),
}


def html_text(run, lang="en"):
    return text_of(write_run_report(run, run.folder, ["html"], lang)[0].read_bytes(), "html")


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    warning = notice("video_truncated", "The video ends early.", "视频提前结束。")
    options = {"target_mm": 250, "seed": "maize", "standard": "tnj1387", "info": {"Client": "甲公司"}}
    return make_run(tmp_path_factory.mktemp("试验"), [row_of(POSITIONS_MM)], warnings=[warning], **options)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    ("lang", "phrases"),
    [
        (
            "en",
            [
                "Qualified index",
                "Verdict: Fail",
                "The video ends early.",
                "Distribution of spacings",
                "Client",
                "Approved by",
            ],
        ),
        ("zh", ["粒距合格指数", "判定结论：不合格", "视频提前结束。", "粒距分布", "甲公司", "批准"]),
    ],
)
def test_a_report_leads_with_the_indices_and_holds_all_that_a_lab_signs(judged, suffix, lang, phrases):
    [path] = write_run_report(judged, judged.folder, [suffix], lang)
    text = text_of(path.read_bytes(), suffix)
    places = [text.index(squeezed(phrase)) for phrase in phrases]
    assert places == sorted(places)
    for phrase in ("(250 − 2 × 10) ÷ 266", "(15 + 2 × 4 + 3 × 1) ÷ 266", "≤ 8", CHECKSUM, "seedvision", "ISO 7256-1"):
        assert squeezed(phrase) in text
    assert "86.466165" in text if suffix == "xlsx" else "86.47" in text


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_run_is_reported(tmp_path, kind):
    arguments, english, chinese = KINDS[kind]
    run = make_run(tmp_path, **arguments)
    for lang, phrases in (("en", english), ("zh", chinese)):
        text = html_text(run, lang)
        assert [phrase for phrase in phrases if squeezed(phrase) not in text] == []
        words = " ".join(Page((tmp_path / "report.html").read_bytes()).parts)
        assert not re.search(r"\b(None(?! spans)|nan|inf|Text)\b", words)
        assert drawings(tmp_path / "report.html")
    assert all(path.stat().st_size > 5000 for path in write_run_report(run, tmp_path, ["pdf", "xlsx"], "zh"))
    assert (tmp_path / "marked.jpg").exists() == (arguments.get("kind") == "photo")


@pytest.mark.parametrize("method", ["iso7256", "tnj1470", "kachman-smith"])
def test_the_printed_sums_give_the_printed_indices(tmp_path, method):
    run = make_run(tmp_path, [row_of(POSITIONS_MM)], target_mm=250, method=method)
    parts = [part.strip() for part in Page(write_run_report(run, tmp_path)[0].read_bytes()).parts if part.strip()]
    sums = [(part, parts[n + 1]) for n, part in enumerate(parts) if re.fullmatch(r"[\d ()+−×]+÷ \d+", part)]
    assert len(sums) == (6 if method == "tnj1470" else 3)
    for written, printed in sums:
        assert f"{100 * eval(written.translate(str.maketrans('−×÷', '-*/'))):.2f}" == printed


def test_the_workbook_lists_every_spacing_as_a_number(judged):
    content = write_run_report(judged, judged.folder, ["xlsx"])[0].read_bytes()
    head, *rows = openpyxl.load_workbook(io.BytesIO(content))["Spacings"].values
    assert [row[head.index("Spacing (mm)")] for row in rows] == pytest.approx(np.diff(POSITIONS_MM))


def test_a_row_name_stays_text_in_the_figures(tmp_path):
    run = make_run(tmp_path, [row_of(EVEN, "<b>&$x$"), row_of(EVEN, "#let")], target_mm=100)
    write_run_report(run, tmp_path)
    assert sum("<b>&$x$" in drawing.itertext() for drawing in drawings(tmp_path / "report.html")) >= 2


def test_corrections_are_counted(tmp_path):
    make_run(tmp_path, [row_of(EVEN, y_mm=0)], "belt", target_mm=100)
    text = html_text(correct(tmp_path, Correction(action="delete", seed_id=4)))
    assert squeezed("Corrections by hand 1 Deleted by hand 1") in text


def test_the_page_loads_nothing_from_elsewhere(judged):
    page = Page(write_run_report(judged, judged.folder)[0].read_bytes())
    assert not page.tags & {"script", "link", "iframe"}
    assert not re.search(r'(src=|href=|url\()(?!"?data:)', page.source)


def test_an_html_report_imports_nothing_heavy(judged):
    script = (
        "import sys; from seedvision.runs.folder import load_run; from seedvision.report.run import write_run_report;"
        "run = load_run(sys.argv[1]); write_run_report(run, run.folder);"
        "print({'matplotlib', 'typst', 'xlsxwriter', 'pandas', 'scipy'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script, judged.folder], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "set()"
