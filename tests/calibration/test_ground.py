import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seedvision.calibration.boards import Board, parse_board
from seedvision.calibration.ground import GroundMap
from seedvision.calibration.lens import load_lens
from seedvision.calibration.resolve import check_seed_size, resolve_ground
from seedvision.calibration.spec import CoinScale, FixedScale, MarkerScale, PointsScale, TapeScale, parse_scale
from seedvision.capture.frame import Frame
from seedvision.core.errors import InputError
from seedvision.core.settings import Settings

STORED = Path(__file__).parents[1] / "fixtures" / "format-1" / "calibration"
RIG, LENS = str(STORED / "rig.json"), str(STORED / "lens.json")


def resolve(size_px=(960, 720), **options):
    return resolve_ground(Settings(**options), Frame(np.zeros((*size_px[::-1], 3), np.uint8), time_s=0.0))


@pytest.mark.parametrize(
    ("text", "spec"),
    [
        ("0.45mm/px", FixedScale(0.45)),
        ("0.05 cm / px", FixedScale(0.5)),
        ("points：0，0，300，400，25cm", PointsScale((0, 0), (300, 400), 250)),
        ("Marker:8cm", MarkerScale(80)),
        ("tape", TapeScale()),
        ("tape:2mm", TapeScale(2)),
        ("tape:in", TapeScale(inches=True)),
        ("coin:1in", CoinScale(25.4)),
    ],
)
def test_scales_as_people_write_them(text, spec):
    assert parse_scale(text) == spec


@pytest.mark.parametrize(
    "text",
    ["", "0.45", "0mm/px", "9e8mm/px", "marker", "coin:23", "tape:3mm", "points:1,1,1,1,5mm", "points:nan,0,9,90,5mm"],
)
def test_a_bad_scale_names_its_flag(text):
    with pytest.raises(InputError, match="--scale"):
        parse_scale(text)


WORDS = [
    *"0123456789:,./x- ",
    "mm",
    "in",
    "px",
    "e9",
    "inf",
    "tape",
    "points:",
    "coin:",
    "chessboard:",
    "charuco:",
    "9x6",
]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text(max_size=12))
@pytest.mark.parametrize(("parse", "flag"), [(parse_scale, "--scale"), (parse_board, "--board")])
def test_any_text_is_parsed_or_refused_cleanly(parse, flag, text):
    try:
        assert parse(text) is not None
    except InputError as error:
        assert flag in str(error)


def test_boards_as_people_write_them():
    assert parse_board("chessboard:9×6:2.5cm") == Board(9, 6, 25)
    assert parse_board("charuco:10x7:25mm:18mm:DICT_5X5_100") == Board(10, 7, 25, 18, "5x5_100")


def test_parallax_by_hand():
    ground = GroundMap.uniform(0.5, (1001, 801), camera_height_mm=700)
    # 200 mm from the point under the camera, a thing 7 mm high seems 1% too far out.
    assert ground.to_ground(np.array([[900.0, 400]]), height_mm=7) == pytest.approx(np.array([[448, 200]]))


def test_two_points():
    assert resolve(scale="points:100,100,400,500,250mm").ground.mm_per_px == 0.5
    assert [doubt.code for doubt in resolve(scale="points:100,100,130,140,25mm").warnings] == ["scale_uncertain"]
    with pytest.raises(InputError, match="outside the picture"):
        resolve(scale="points:100,100,400,900,250mm")


def test_stored_files_of_format_one_open():
    ground = resolve(calibration=RIG).ground
    assert ground.mm_per_px == pytest.approx(0.5, rel=0.02)
    assert load_lens(LENS).camera_matrix[0][0] == pytest.approx(900, rel=0.01)
    pixels = np.random.default_rng(0).uniform(0, (960, 720), (200, 2))
    assert ground.to_image(ground.to_ground(pixels, 3.3), 3.3) == pytest.approx(pixels, abs=1e-3)


def test_a_rig_is_rescaled_only_to_the_same_shape():
    full, half = resolve(calibration=RIG), resolve((480, 360), calibration=RIG)
    assert [doubt.code for doubt in half.warnings] == ["calibration_rescaled"]
    assert half.ground.to_ground(np.array([50.0, 20])) == pytest.approx(full.ground.to_ground(np.array([100.5, 40.5])))
    for size_px, cause in (((1280, 720), "shapes differ"), ((720, 960), "turned")):
        with pytest.raises(InputError, match=cause):
            resolve(size_px, calibration=RIG)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({}, "--scale"), ({"calibration": LENS}, "holds no scale"), ({"calibration": RIG, "scale": "tape"}, "own scale")],
)
def test_exactly_one_source_of_scale(options, cause):
    with pytest.raises(InputError, match=cause):
        resolve(**options)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [('"format": 1', '"format": 2', "newer"), ('"homography"', '"h"', "damaged"), ("{", "", "not a calibration")],
)
def test_a_spoilt_file_is_named(tmp_path, old, new, cause):
    path = tmp_path / "台架.json"
    path.write_text(Path(RIG).read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"台架.json.*{cause}"):
        resolve(calibration=str(path))


def test_seeds_of_twice_their_size_stop_an_inferred_tape_and_warn_otherwise():
    assert check_seed_size(Settings(seed="soybean", scale="tape"), 8.5) == []
    with pytest.raises(InputError, match="tape:2mm"):
        check_seed_size(Settings(seed="soybean", scale="tape"), 14)
    assert check_seed_size(Settings(seed="soybean", scale="tape:2mm"), 3.5)[0].code == "scale_seed_mismatch"


def test_resolving_imports_nothing_heavy():
    code = (
        "import sys, seedvision.calibration.resolve; print(sorted({'scipy', 'pandas', 'skimage'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
