from pathlib import Path

import pytest

from seedvision.report.evaluation import write_evaluation_report
from seedvision.report.save import FORMATS
from seedvision.workflows.evaluate import evaluate
from tests.report.reading import squeezed, text_of
from tests.report.runs import CHECKSUM, POSITIONS_MM, make_run, row_of

EXAMPLES = Path(__file__).parents[2] / "examples" / "records"


def texts(evaluation, folder, lang):
    return [
        text_of(path.read_bytes(), path.suffix[1:])
        for path in write_evaluation_report(evaluation, folder, FORMATS, lang)
    ]


@pytest.mark.parametrize(
    ("record", "lang", "phrases"),
    [
        (
            "grades",
            "en",
            ["Verdict: Pass, grade 2", "M3 Spare, counted", "M2 Sample, not counted Fail", "≤ 35 / 40 / 45"],
        ),
        ("grades", "zh", ["判定结论：合格（2级）", "(hm²/m)"]),
        ("lot", "zh", ["性能判定结论：不合格", "接收数 Ac", "C15"]),
        ("raw-readings", "en", ["Outside", "Raw readings", "Worked out", "Measured, with no limit"]),
        ("two-crops", "zh", ["玉米", "大豆", "穴粒数合格率", "不适用"]),
    ],
)
def test_each_example_record_is_reported_in_every_format(tmp_path, record, lang, phrases):
    evaluation = evaluate(EXAMPLES / f"{record}.toml")
    names = [item.name.to(lang) for item in evaluation.verdict.items]
    for text in texts(evaluation, tmp_path, lang):
        assert [phrase for phrase in (*phrases, *names, evaluation.record.sha256) if squeezed(phrase) not in text] == []


def test_a_run_brings_its_counts_and_checksums(tmp_path):
    make_run(tmp_path / "run", [row_of(POSITIONS_MM)], target_mm=250, seed="maize")
    machine = {"name": "=1+1", "runs": ["run"], "depth_qualified_pct": 79.999}
    record = {"standard": "tnj1387", "mode": "single", "target": "25cm", "crop": "maize", "machine": [machine]}
    for text in texts(evaluate(record, base=tmp_path), tmp_path, "en"):
        for phrase in ("=1+1", "Maize 10 220 15 4 1 250 266", "79.999 ≥ 80 Fail", CHECKSUM):
            assert squeezed(phrase) in text
