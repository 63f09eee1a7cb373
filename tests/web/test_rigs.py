import cv2
import pytest

from tests.calibration.scenes import Camera, board_photo
from tests.web.calls import finish, ok, refusal

TILTS_DEG = [
    (25, 0, 0),
    (-25, 0, 5),
    (0, 25, 10),
    (0, -25, 0),
    (18, 18, 20),
    (-18, 18, -15),
    (18, -18, 0),
    (-18, -18, 8),
]


def send_board(client, upload, name, **pose):
    photo = board_photo(Camera(size_px=(640, 480), focal_px=600, distance_mm=400, k1=-0.15, **pose))
    ok(client.put(f"/uploads/{upload}/{name}.png", content=cv2.imencode(".png", photo)[1].tobytes()))


def test_a_rig_is_fitted_with_its_lens_and_can_be_brought_in_again(client, workspace):
    for number, tilt in enumerate(TILTS_DEG):
        send_board(client, "lens", number, turn_deg=tilt, shift_mm=(1.2 * tilt[1], tilt[0]))
    send_board(client, "belt", "flat")
    request = {"name": "bench", "board": "chessboard:9x6:25mm", "upload": "belt", "lens_upload": "lens"}
    job = finish(client, client.post("/rigs", json=request))
    assert job["result"]["mm_per_px"] == pytest.approx(400 / 600, rel=0.003), job

    ok(client.put("/uploads/copy/bench.json", content=(workspace / "_calibrations/bench.json").read_bytes()))
    assert ok(client.post("/rigs/imported", json={"upload": "copy"})) == {"name": "bench-2"}
    assert sorted(ok(client.get("/setup"))["rigs"]) == ["bench", "bench-2"]


def test_a_file_that_is_no_rig_is_not_kept(client):
    ok(client.put("/uploads/a/rig.json", content=b"{}"))
    assert "rig.json" in refusal(client.post("/rigs/imported", json={"upload": "a"}), 400)
    assert ok(client.get("/setup"))["rigs"] == []


def test_the_sheets_to_print_are_pdfs(client):
    assert client.get("/printables/marker-cards").content.startswith(b"%PDF")
    refusal(client.get("/printables/other"), 400)
