import threading

import httpx
import pytest

from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot
from seedvision.web.server import open_server
from tests.report.runs import make_run, row_of
from tests.web.calls import ROW_MM


@pytest.fixture
def workspace(tmp_path):
    return tmp_path / "工作 space"


@pytest.fixture
def address(workspace):
    """The real server, on a free loopback port."""
    server = open_server(workspace, port=0)
    thread = threading.Thread(target=server.run)
    thread.start()
    yield server.links[0]
    server.stop()
    thread.join()


@pytest.fixture
def client(address):
    with httpx.Client(base_url=f"{address}api", timeout=120, trust_env=False, verify=False) as client:
        yield client


@pytest.fixture
def run(workspace):
    """A belt run named 'trial', of ROW_MM. Its third seed is doubtful."""
    row = row_of(ROW_MM, y_mm=0, flags={2: ("doubtful",)})
    return make_run(workspace / "trial", [row], "belt", target_mm=200, seed="maize")


@pytest.fixture(scope="session")
def scene():
    meter = Meter(target_mm=100, drops=24, miss_rate=0.1)
    return BeltScene(meter, SeedLot("maize"), Belt(speed_m_s=1.0), Camera((480, 160), mm_per_px=0.7, fps=40))


@pytest.fixture(scope="session")
def video(scene, tmp_path_factory):
    path = tmp_path_factory.mktemp("video") / "排种 [1].mp4"
    scene.write(path)
    return path
