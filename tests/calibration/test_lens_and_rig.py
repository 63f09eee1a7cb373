import json
import shutil
import subprocess
import sys
from dataclasses import replace

import cv2
import numpy as np
import pytest

from seedvision.calibration.boards import View, find_view, parse_board
from seedvision.calibration.lens_fit import fit_lens
from seedvision.calibration.markers import find_markers
from seedvision.core.errors import InputError
from seedvision.workflows.calibrate import calibrate_lens, calibrate_rig, find_board, write_printables
from tests.calibration.scenes import Camera, board_photo, length_error_pct

BOARD = "chessboard:9x6:25mm"
GRID_MM = (np.mgrid[:9, :6].T.reshape(-1, 2) - (4, 2.5)) * 25
ON_RIG = Camera(k1=-0.15, turn_deg=(10, -7, 25))
HELD = [
    replace(
        ON_RIG, distance_mm=560, turn_deg=(25 * np.cos(2.3 * n), 25 * np.sin(2.3 * n), 0), shift_mm=(140 * x, 110 * y)
    )
    for n, (x, y) in enumerate((x, y) for x in (-1, 0, 1) for y in (-1, 0, 1))
]
ACROSS_MM = np.array([[-180.0, -60], [-60, -20], [60, 20], [180, 60]])


def save(path, image):
    path.write_bytes(cv2.imencode(".png", image)[1].tobytes())
    return path


def fit(cameras, noise_px=0.05):
    rng, noises_px = np.random.default_rng(0), np.broadcast_to(noise_px, len(cameras))
    views = [
        View(camera.project(GRID_MM) + rng.normal(0, noise, GRID_MM.shape), GRID_MM, str(number))
        for number, (camera, noise) in enumerate(zip(cameras, noises_px, strict=True))
    ]
    return fit_lens(views, ON_RIG.size_px, parse_board(BOARD))


@pytest.fixture(scope="module")
def photos(tmp_path_factory):
    folder = tmp_path_factory.mktemp("标定")
    for number, camera in enumerate(HELD):
        save(folder / f"{number}.png", board_photo(camera))
    return folder


@pytest.fixture(scope="module")
def lens(photos):
    return calibrate_lens(photos, board=BOARD)


def test_a_lens_from_photos(lens):
    assert lens.matrix == pytest.approx(ON_RIG.matrix, abs=3)
    assert lens.distortion[0] == pytest.approx(-0.15, abs=0.01)
    assert lens.warnings == ()


def test_a_lens_from_a_video_counts_a_held_pose_once(photos, tmp_path):
    video = cv2.VideoWriter(str(tmp_path / "board.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 10, ON_RIG.size_px)
    for path in sorted(photos.iterdir()) * 2:
        video.write(cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR))
    video.release()
    lens = calibrate_lens(tmp_path / "board.avi", board=BOARD)
    assert (lens.views, lens.camera_matrix[0][0]) == (len(HELD), pytest.approx(900, abs=4))


@pytest.mark.parametrize(
    ("cameras", "noise_px", "cause"),
    [
        (HELD[:4], 0.05, "only 4 different"),
        (HELD[:1] * 12, 0.05, "only 1 different"),
        ([replace(camera, turn_deg=(2, 1, 0)) for camera in HELD], 0.05, "too alike"),
        (
            [replace(camera, shift_mm=np.array(camera.shift_mm) / 3, distance_mm=1000) for camera in HELD],
            0.05,
            "covered only",
        ),
        (HELD, 1.5, "fits poorly"),
    ],
)
def test_views_that_cannot_settle_a_lens_are_refused(cameras, noise_px, cause):
    with pytest.raises(InputError, match=cause):
        fit(cameras, noise_px)


def test_a_shaken_view_is_left_out_and_named():
    lens = fit(HELD, [0.05, 0.05, 2, *[0.05] * 6])
    assert lens.views == 8
    assert lens.warnings[0].message.endswith(": 2.")


def test_a_miscounted_board_gets_advice(photos):
    with pytest.raises(InputError, match="inner corners"):
        calibrate_lens(photos / "0.png", board="chessboard:10x7:25mm")


def test_a_rig_allows_for_the_board_thickness(lens, tmp_path):
    photo = save(tmp_path / "belt.png", board_photo(ON_RIG, thickness_mm=6))
    rig = calibrate_rig(photo, board=BOARD, lens=lens, board_thickness="6mm")
    ground = rig.ground(rig.size_px)
    assert length_error_pct(ground, ON_RIG, ACROSS_MM) < 0.15
    assert rig.camera_mm[2] == pytest.approx(ON_RIG.height_mm, rel=0.005)
    raised = ground.to_ground(ON_RIG.project(ACROSS_MM, 10), height_mm=10)
    assert raised == pytest.approx(ground.to_ground(ON_RIG.project(ACROSS_MM)), abs=0.1)
    assert length_error_pct(calibrate_rig(photo, board=BOARD, lens=lens).ground(rig.size_px), ON_RIG, ACROSS_MM) > 1


def test_a_rig_without_a_lens_file_still_takes_out_the_bend(tmp_path):
    rig = calibrate_rig(save(tmp_path / "belt.png", board_photo(ON_RIG)), board=BOARD)
    assert length_error_pct(rig.ground(rig.size_px), ON_RIG, ACROSS_MM) < min(0.3, rig.error_pct)
    assert rig.camera_mm[2] == pytest.approx(ON_RIG.height_mm, rel=0.05)


def test_a_level_camera_needs_its_height_told(tmp_path):
    photo = save(tmp_path / "belt.png", board_photo(Camera()))
    assert "camera_height_unknown" in [doubt.code for doubt in calibrate_rig(photo, board=BOARD).warnings]
    assert calibrate_rig(photo, board=BOARD, camera_height="45cm").camera_mm[2] == pytest.approx(450, rel=0.002)
    with pytest.raises(InputError, match="--camera-height"):
        calibrate_rig(photo, board=BOARD, board_thickness="3mm")


def test_a_stretched_print_is_noticed_and_a_wavy_one_refused(lens, tmp_path):
    squares = np.indices((7, 10)).sum(axis=0) % 2 * 255
    photo = save(tmp_path / "a.png", board_photo(ON_RIG, np.kron(squares, np.ones((97, 100)))))
    assert "board_not_square" in [doubt.code for doubt in calibrate_rig(photo, board=BOARD, lens=lens).warnings]
    uneven = np.repeat(np.repeat(squares, 100, axis=0), [85, 115] * 5, axis=1)
    with pytest.raises(InputError, match="fits poorly"):
        calibrate_rig(save(tmp_path / "b.png", board_photo(ON_RIG, uneven)), board=BOARD, lens=lens)


@pytest.mark.parametrize(("legacy", "counted"), [(False, "8x6"), (True, "8x6"), (True, "6x8")])
def test_charuco_boards_as_they_are_sold(legacy, counted):
    layout = cv2.aruco.CharucoBoard((8, 6), 30, 22, cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_5X5_100))
    layout.setLegacyPattern(legacy)
    partly_in_view = replace(ON_RIG, shift_mm=(170, 0))
    view = find_view(
        board_photo(partly_in_view, layout.generateImage((960, 720))), parse_board(f"charuco:{counted}:30mm:22mm")
    )
    assert len(view.corners_px) >= 20
    assert view.corners_px == pytest.approx(partly_in_view.project(view.board_mm - (120, 90)), abs=0.5)


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler to draw a PDF")
def test_the_printed_sheets_are_found_and_true_to_size(tmp_path):
    pages = {}
    for path in write_printables(tmp_path):
        subprocess.run(["pdftoppm", "-r", "101.6", "-png", "-singlefile", path, tmp_path / "page"], check=True)
        pages[path.stem] = cv2.imdecode(np.fromfile(tmp_path / "page.png", np.uint8), cv2.IMREAD_COLOR)
    for name, board in (("chessboard", BOARD), ("charuco", "charuco:10x7:25mm:18mm")):
        assert np.ptp(find_board(pages[name], board), axis=0) / 4 == pytest.approx([200, 125], abs=0.3)
    cards = [(marker.id, marker.side_px / 4) for marker in find_markers(pages["marker-cards"])]
    assert cards == [(0, pytest.approx(80, abs=0.3)), (1, pytest.approx(80, abs=0.3))]


def test_the_command_saves_a_file_and_never_overwrites_it_unasked(photos, tmp_path):
    words = [sys.executable, "-m", "seedvision", "calibrate", "rig", photos / "4.png", "--board", BOARD]
    words += ["--out", tmp_path / "rig.json", "--json"]
    printed = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    assert printed["homography"] == json.loads((tmp_path / "rig.json").read_bytes())["homography"]
    again = subprocess.run(words, capture_output=True)
    assert (again.returncode, b"--overwrite" in again.stderr) == (2, True)
