import sys
from pathlib import Path

import numpy as np
import pytest

from seedvision.core.errors import InputError
from seedvision.detection.photo import network
from seedvision.detection.photo.candidates import gather_votes
from seedvision.simulation.photo.scene import render_scene

FORMAT_ENTRY = b"\x0a\x06format\x12\x011"


def test_the_model_is_under_five_megabytes():
    assert network.MODEL_PATH.stat().st_size < 5_000_000


def test_tiles_leave_no_seam(monkeypatch):
    image = np.tile(render_scene(np.random.default_rng(1), "light-table", 110, 18).image, (3, 3, 1))[:301]
    whole = gather_votes(network.read_cells(image))
    monkeypatch.setattr(network, "_TILE_PX", 112)
    tiled = gather_votes(network.read_cells(image))
    sure = whole[whole[:, 0] > 3, 1:3]
    assert len(sure) > 10
    assert np.linalg.norm(sure[:, None] - tiled[tiled[:, 0] > 0, 1:3], axis=2).min(axis=1).max() < 0.5


def test_a_newer_model_is_refused(tmp_path: Path):
    model = network.MODEL_PATH.read_bytes()
    assert model.count(FORMAT_ENTRY) == 1
    (tmp_path / "新.onnx").write_bytes(model.replace(FORMAT_ENTRY, FORMAT_ENTRY[:-1] + b"2"))
    with pytest.raises(InputError, match="format 2"):
        network.load_network(tmp_path / "新.onnx")


def test_a_damaged_model_is_named(tmp_path: Path):
    (tmp_path / "cut.onnx").write_bytes(network.MODEL_PATH.read_bytes()[:999])
    with pytest.raises(InputError, match=r"cut\.onnx is damaged"):
        network.load_network(tmp_path / "cut.onnx")


def test_a_runtime_that_does_not_load_names_the_remedy(monkeypatch, tmp_path: Path):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(InputError, match="Redistributable"):
        network.load_network(tmp_path / "any.onnx")
