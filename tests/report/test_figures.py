import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from seedvision.core.seedmap import Stray
from seedvision.report.figures import strip
from seedvision.report.figures.charts import class_histogram
from seedvision.report.figures.marks import GLYPHS, joined_rings
from seedvision.report.figures.scene import build_scene
from seedvision.report.figures.tiles import Box, Mosaic
from seedvision.report.run import write_run_report
from seedvision.report.style import ACCENT, MISS, MULTIPLE
from seedvision.runs.folder import load_findings
from seedvision.runs.listing import row_spacings
from tests.report.reading import SVG, drawings, pictures
from tests.report.runs import ORIGIN_MM, POSITIONS_MM, make_run, row_of


def scene_of(run):
    return build_scene(run.result, [row_spacings(run.result, row) for row in run.result.rows])


def is_red(pixel):
    return pixel[0] - pixel[1] > 80


def test_every_seed_fault_doubt_and_break_is_marked_in_its_place(tmp_path):
    flags = {1: ("doubtful",), 2: ("maybe_two",), 4: ("added",), 6: ("bridged",)}
    row = row_of([0, 100, 200, 220, 520, 1000, 1100], y_mm=50, flags=flags, break_mm=(600, 900))
    strays = [
        Stray(x_mm=ORIGIN_MM + 5, y_mm=200, reason="off_row"),
        Stray(x_mm=ORIGIN_MM + 9, y_mm=50, reason="uncertain"),
    ]
    scene = scene_of(make_run(tmp_path, [row], "belt", target_mm=100, extra={"strays": strays}))
    places = {kind: [round(m.x_mm - ORIGIN_MM) for m in scene.marks if m.kind == kind] for kind in scene.kinds}
    assert places == {
        "seed": [0, 100, 200, 220, 520, 1000, 1100],
        "multiple": [210],
        "miss": [320, 420],
        "doubtful": [100],
        "maybe_two": [200],
        "corrected": [520],
        "bridged": [1050],
        "break": [600, 900],
        "off_row": [5],
        "uncertain": [9],
    }


def test_no_two_marks_differ_only_in_colour():
    assert len({(glyph.rings, glyph.lines, glyph.filled) for glyph in GLYPHS.values()}) == len(GLYPHS)


def test_each_ring_of_the_strip_lies_on_its_seed_in_the_picture(tmp_path):
    rows = [row_of(POSITIONS_MM[:40], "1", 0), row_of(POSITIONS_MM[:30] + 70, "2", 600)]
    write_run_report(make_run(tmp_path, rows, "belt", target_mm=250), tmp_path)
    on_seed = []
    for drawing in drawings(tmp_path / "report.html"):
        paths = "".join(path.get("d") for path in drawing.iter(f"{SVG}path") if path.get("stroke") == ACCENT)
        # A whole ring starts at its right-hand point, and its first half ends at the left-hand one.
        arcs = re.findall(r"M([\d.-]+),([\d.]+)A[\d.,]+ 0 0 1 ([\d.-]+)", paths)
        rings = [((float(right) + float(left)) / 2, float(y)) for right, y, left in arcs]
        for picture, left, top, width, height in pictures(drawing):
            shares = [((x - left) / width, (y - top) / height) for x, y in rings]
            inside = [(x, y) for x, y in shares if 0 <= x < 1 and 0 <= y < 1]
            on_seed += [is_red(picture.getpixel((int(x * picture.width), int(y * picture.height)))) for x, y in inside]
    assert on_seed == [True] * 70


@pytest.mark.parametrize("below_mm", [15, 40, 55, 70, 120])
def test_a_spacing_s_figure_is_never_grey_on_the_picture(tmp_path, below_mm):
    run = make_run(tmp_path, [row_of(POSITIONS_MM[:20], "1", 0)], "belt", target_mm=250)
    tiles = [tile.model_copy(update={"height_mm": below_mm - tile.y_mm}) for tile in load_findings(tmp_path).tiles]
    panel = strip.draw_strip(run.result, scene_of(run), Mosaic(tmp_path, tiles)).panels[0]
    drawing = ElementTree.fromstring(panel)
    picture, _, top, _, height = next(pictures(drawing))
    dark = np.asarray(picture.convert("L"))[:, picture.width // 2] < 160
    bottom = top + height * (np.flatnonzero(dark)[-1] + 1) / picture.height
    figures = [text for text in drawing.iter(f"{SVG}text") if text.text.isdigit()]
    assert len(figures) > 5
    assert all(text.get("fill") == "#fff" or float(text.get("y")) - 7 >= bottom for text in figures)


def test_the_rings_of_touching_seeds_stop_where_they_cross():
    # Rings of radius 5 that are 6 apart cross at (103, 96) and (103, 104).
    points = {
        tuple(map(float, pair))
        for pair in re.findall(r"(?:M|0 0 1 )([\d.]+),([\d.]+)", joined_rings([(100, 100), (106, 100)], 5))
    }
    assert {(103, 96), (103, 104), (95, 100), (111, 100)} <= points
    assert all(min(np.hypot(x - 100, y - 100), np.hypot(x - 106, y - 100)) > 4.9 for x, y in points)


def test_the_marked_photo_rings_each_seed(tmp_path):
    run = make_run(tmp_path, [row_of(np.arange(8) * 100, y_mm=0)], "photo", target_mm=100)
    write_run_report(run, tmp_path)
    with Image.open(tmp_path / "marked.jpg") as file:
        photo = np.asarray(file).astype(int)
    px_per_mm = photo.shape[1] / sum(tile.width_mm for tile in run.tiles)
    for seed in run.result.rows[0].seeds:
        x, y = round(seed.x_mm * px_per_mm), round((seed.y_mm - run.tiles[0].y_mm) * px_per_mm)
        assert is_red(photo[y, x])
        assert photo[y, x : x + round(12 * px_per_mm), 1].max() > 200  # the ring's white halo


def test_a_very_long_run_gives_a_few_megabytes_and_keeps_its_fault(tmp_path):
    along_mm = np.delete(np.arange(15_000) * 250.0, 14_900)
    [path] = write_run_report(make_run(tmp_path, [row_of(along_mm)], target_mm=250), tmp_path)
    assert path.stat().st_size < 2_000_000
    assert "too long to show whole" in path.read_text("utf-8")
    lines = drawings(path)[3:]  # after two charts and the legend
    assert any(part.get("stroke") == MISS for line in lines for part in line.iter(f"{SVG}path"))


def test_pictures_are_shrunk_to_their_share_of_the_bytes(tmp_path, monkeypatch):
    run = make_run(tmp_path, [row_of(POSITIONS_MM[:40], y_mm=0)], "belt", target_mm=250)

    def picture_bytes():
        panels = strip.draw_strip(run.result, scene_of(run), Mosaic(tmp_path, run.tiles)).panels
        return sum(len(data) for data in re.findall(r"base64,([^\"]+)", "".join(panels))) * 3 / 4

    assert picture_bytes() > 30_000
    monkeypatch.setattr(strip, "MOST_PICTURE_BYTES", 15_000)
    assert 5_000 < picture_bytes() <= 15_000


def test_lost_tiles_are_noted_and_the_report_is_still_made(tmp_path):
    run = make_run(tmp_path, [row_of(POSITIONS_MM[:10], y_mm=0)], "belt", target_mm=250)
    (tmp_path / run.tiles[0].file).unlink()
    (tmp_path / run.tiles[1].file).write_bytes(b"not a picture")
    assert "damaged in the run folder: 2." in write_run_report(run, tmp_path)[0].read_text("utf-8")


def test_a_tile_outside_the_run_folder_is_not_read(tmp_path):
    run = make_run(tmp_path / "run", [row_of([0, 100, 200], y_mm=0)], "belt")
    Image.new("RGB", (9, 9), "red").save(tmp_path / "private.jpg")
    mosaic = Mosaic(run.folder, [run.tiles[0].model_copy(update={"file": "../private.jpg"})])
    assert not is_red(mosaic.picture(Box(0, 0, 50, 50), 1).getpixel((25, 25)))


@pytest.mark.parametrize(
    ("spacing_mm", "colour"), [(51, MULTIPLE), (51.1, ACCENT), (153, ACCENT), (153.1, MISS), (9000, MISS)]
)
def test_a_bar_on_a_class_edge_stands_in_the_lower_class(tmp_path, spacing_mm, colour):
    result = make_run(tmp_path, [row_of([1000.1, 1000.1 + spacing_mm])], target_mm=102).result
    svg = class_histogram(row_spacings(result, result.rows[0]), 102, ("x", "y"), "abcde")
    assert Counter(re.findall(rf'<rect[^>]*fill="({MULTIPLE}|{ACCENT}|{MISS})"', svg)) == {colour: 1}


def test_the_marked_photo_names_its_rows_in_a_margin(tmp_path):
    rows = [row_of(np.arange(8) * 100, name, y_mm) for name, y_mm in (("1", 0), ("2", 200))]
    write_run_report(make_run(tmp_path, rows, "photo", target_mm=100), tmp_path)
    with Image.open(tmp_path / "marked.jpg") as file:
        margin = np.asarray(file.convert("L"))[:-80, :80]
    lettered = (margin < 128).any(axis=1)
    assert np.count_nonzero(np.diff(lettered.astype(int)) == 1) == 2
