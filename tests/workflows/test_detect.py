import csv
import json
import subprocess
import sys

import cv2
import numpy as np
import pytest

from seedvision.core.errors import InputError
from seedvision.workflows.detect import detect

CENTRES = [(40 + 50 * i, 60 + 9 * i) for i in range(5)]


def save(path, centres=CENTRES):
    """Yellow seeds 24 pixels long, soft edge included, drawn by OpenCV and not by the training renderer."""
    image = np.full((160, 300, 3), 50, np.uint8)
    for turn, centre in enumerate(centres):
        cv2.ellipse(image, centre, (11, 8), 40 * turn, 0, 360, (60, 190, 230), -1, cv2.LINE_AA)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(cv2.imencode(".png", image)[1].tobytes())
    return path


def test_centres_and_lengths(tmp_path):
    result = detect(save(tmp_path / "玉米.png"), seed="maize", scale="0.5mm/px")
    (image,) = result.images
    assert np.array([(seed.x_px, seed.y_px) for seed in image.seeds]) == pytest.approx(np.array(CENTRES), abs=1)
    assert [seed.length_mm for seed in image.seeds] == pytest.approx([12] * 5, rel=0.1)
    assert (image.mm_per_px, result.warnings) == (0.5, ())


def test_no_seed_is_an_answer(tmp_path):
    result = detect(save(tmp_path / "bare.png", []))
    assert (result.images[0].seeds, result.images[0].mm_per_px) == ((), None)
    assert [warning.code for warning in result.warnings] == ["no_seeds"]


@pytest.mark.parametrize("scale", ["0.15mm/px", "0.25mm/px", "1.2mm/px"])
def test_a_scale_that_contradicts_the_seed_is_pointed_out(tmp_path, scale):
    result = detect(save(tmp_path / "a.png"), seed="maize", scale=scale)
    assert "scale_seed_mismatch" in [warning.code for warning in result.warnings]


def test_an_example_in_the_first_photo_serves_the_second(tmp_path):
    photos = [save(tmp_path / "a.png"), save(tmp_path / "b.png", CENTRES[2:])]
    assert [len(image.seeds) for image in detect(photos, example=["41,61"]).images] == [5, 3]


def test_out_holds_a_picture_for_each_photo_and_is_not_overwritten_unasked(tmp_path):
    photos, out = [save(tmp_path / "a" / "1.png"), save(tmp_path / "b" / "1.png")], tmp_path / "结果"
    result = detect(photos, out=out)
    assert [image.picture for image in result.images] == [str(out / "1-1-marked.jpg"), str(out / "2-1-marked.jpg")]
    marked = cv2.imdecode(np.fromfile(out / "2-1-marked.jpg", np.uint8), cv2.IMREAD_COLOR)
    assert (marked[..., 0] > 180).sum() > 500  # blue rings
    with (out / "detections.csv").open(encoding="utf-8-sig") as table:
        assert len(list(csv.DictReader(table))) == 10
    with pytest.raises(InputError, match="--overwrite"):
        detect(photos, out=out)
    detect(photos[0], out=out, overwrite=True)
    assert len((out / "detections.csv").read_bytes().splitlines()) == 1 + 5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seed_size": "7mm"}, "needs --scale"),
        ({"seed": "seedling", "example": ["1,1"]}, "are for seeds"),
        ({"seed": "millet", "scale": "5mm/px"}, r"a\.png: .*too small"),
        ({"example": ["999,1"]}, r"a\.png: .*outside"),
    ],
)
def test_bad_options_say_what_to_do(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        detect(save(tmp_path / "a.png"), **options)


def test_the_command_prints_one_json_object(tmp_path):
    command = [sys.executable, "-m", "seedvision", "detect", save(tmp_path / "a.png"), "--scale", "0.5mm/px", "--json"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (printed["format"], printed["images"][0]["mm_per_px"]) == (1, 0.5)
    assert printed["images"][0]["seeds"][0]["x_px"] == pytest.approx(40, abs=1)
