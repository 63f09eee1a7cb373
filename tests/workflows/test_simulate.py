import cv2
import numpy as np
import pytest

from seedvision.capture.photo import read_photo
from seedvision.capture.source import open_source
from seedvision.core.errors import InputError
from seedvision.workflows.analyze import analyze
from seedvision.workflows.simulate import simulate


def test_a_table_has_the_rates_asked_for_and_analyze_reads_it(tmp_path):
    made = simulate(tmp_path / "表.csv", drops=2000, rows=2, miss_pct=8, double_pct=4, target="20cm")
    overall = analyze(made.file, **made.options).result.overall
    assert overall.seed_count == made.seeds
    assert (overall.indices.miss_pct, overall.indices.multiple_pct) == pytest.approx((8, 0.92 * 4), abs=1)


def test_a_video_has_the_size_and_rate_asked_for(tmp_path):
    made = simulate(tmp_path / "a.mkv", drops=4, size="321x120", fps=25, belt="light-sand", colour="blue")
    source = open_source([made.file])
    assert source.size_px == (320, 120)
    assert np.diff([frame.time_s for frame in source.frames()]) == pytest.approx(0.04)
    assert len(made.truth.read_text().splitlines()) == made.seeds + 1


def test_a_photo_shows_the_whole_row_where_the_truth_says(tmp_path):
    made = simulate(tmp_path / "a.png", drops=12, target="60mm", double_pct=0, colour="white")
    _, _, _, centres = cv2.connectedComponentsWithStats((read_photo(made.file).bgr()[..., 1] > 80).astype(np.uint8))
    along_mm = np.sort(centres[1:, 0]) * 0.5 * (1 - 0.3 * 11 / 700)
    assert along_mm - along_mm[0] == pytest.approx(np.loadtxt(made.truth, delimiter=",", skiprows=1)[:, 1], abs=0.4)


def test_nothing_is_overwritten_unasked(tmp_path):
    (tmp_path / "a.truth.csv").write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        simulate(tmp_path / "a.mp4")
    assert [path.name for path in tmp_path.iterdir()] == ["a.truth.csv"]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.gif", {}, r"\.mp4"),
        ("a.mp4", {"mis_pct": 1}, "miss_pct"),
        ("a.mp4", {"miss_pct": 120}, "--miss-pct"),
        ("a.mp4", {"noise": float("nan")}, "--noise"),
        ("a.mp4", {"target": "250"}, "unit"),
        ("a.mp4", {"scale": "tape"}, "--scale"),
        ("a.mp4", {"scale": "50mm/px"}, "--scale"),
        ("a.mp4", {"seed": "seedling"}, "seedling"),
        ("a.mp4", {"colour": "pnk"}, "pink"),
        ("a.mp4", {"bad_cell": 27}, "--bad-cell"),
        ("a.mp4", {"exposure": "1s"}, "--exposure"),
        ("a.mp4", {"drops": 90_000}, "--drops"),
        ("a.jpg", {}, "--drops"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_name(tmp_path, name, options, words):
    with pytest.raises(InputError, match=words):
        simulate(tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []
