import cv2
import numpy as np
import pytest

from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot
from tests.capture.stream_server import Tap, serve
from tests.web.calls import finish, ok, refusal, wait_for

SCENE = BeltScene(Meter(60, drops=130), SeedLot("maize"), Belt(speed_m_s=0.4), Camera((320, 96), mm_per_px=0.9, fps=20))


@pytest.fixture
def tap():
    return Tap(20)


@pytest.fixture
def camera(tap):
    with serve(SCENE, speed=2, tap=tap) as address:
        yield address


@pytest.mark.parametrize("name", ["{video}", "file://{video}", "concat:{video}"])
def test_a_file_is_not_a_camera(client, video, name):
    assert "not a camera" in refusal(client.put("/live", json={"camera": name.format(video=video)}), 400)


def test_nothing_starts_without_a_camera(client):
    assert ok(client.get("/live")) == {"state": "off"}
    refusal(client.get("/live/picture"), 409)
    refusal(client.post("/live/start", json={"options": SCENE.options}), 409)


def test_a_run_is_started_stopped_and_later_recovered_from_its_recording(client, camera, tap, workspace):
    assert ok(client.put("/live", json={"camera": camera}))["state"] == "preview"
    still = client.get("/live/picture", params={"still": True})
    assert cv2.imdecode(np.frombuffer(still.content, np.uint8), cv2.IMREAD_COLOR).shape == (96, 320, 3)
    assert "not found" in refusal(
        client.post("/live/snapshots", json={"upload": "a", "board": "chessboard:9x6:25mm"}), 400
    )

    ok(client.post("/live/start", json={"options": SCENE.options | {"name": "bench"}}))
    tap.frames += 100
    assert "Stop it first" in refusal(client.delete("/live"), 409)
    wait_for(lambda: ok(client.get("/live")), lambda status: status["figures"] and status["seeds"] > 8)
    assert ok(client.get("/runs"))["interrupted"] == []
    stopped = ok(client.post("/live/stop"))
    assert (stopped["state"], stopped["run"]) == ("done", "bench")
    ok(client.delete("/live"))

    (workspace / "bench").rename(workspace / ".lost")
    assert ok(client.get("/runs"))["interrupted"] == ["bench"]
    assert finish(client, client.post("/recordings/bench/run"))["result"] == {"run": "bench"}
    assert ok(client.get("/runs/bench"))["seed_count"] == stopped["seeds"]

    refusal(client.delete("/recordings/bench"), 409)
    ok(client.delete("/runs/bench"))
    assert ok(client.get("/runs"))["interrupted"] == []
    (workspace / "_trash/bench.mkv").rename(workspace / "bench.mkv")
    ok(client.delete("/recordings/bench"))
    assert not (workspace / "bench.mkv").exists()
