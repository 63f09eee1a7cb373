"""Rendered fields through the whole survey."""

from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest

from seedvision.calibration.lens import Lens
from seedvision.calibration.plane import pinhole_matrix
from seedvision.capture.frame import Frame
from seedvision.capture.source import Source
from seedvision.core.errors import InputError
from seedvision.core.options import settings_from
from seedvision.core.survey import Evidence
from seedvision.simulation.belt_seeds import SeedLot
from seedvision.simulation.field import Cards, FieldRow, FieldScene
from seedvision.simulation.field_camera import Phone
from seedvision.simulation.field_ground import Ground
from seedvision.simulation.field_render import in_full, trace
from seedvision.simulation.meter import Meter
from seedvision.survey.field.survey import survey_field
from tests.calibration.scenes import Tape, lay
from tests.survey.field.scoring import score, score_row

PINK = SeedLot("maize", "pink")
PHONE = Phone(size_px=(720, 480), height_mm=500, tilt_deg=3)
CARDS = Cards(side_mm=60, every_mm=320, aside_mm=100)
ROW = FieldRow(Meter(target_mm=90, drops=15, double_rate=0.15, touching_share=0.3), PINK)
SERIES = FieldScene((ROW,), phone=PHONE, cards=CARDS)
LONG = replace(SERIES, rows=(replace(ROW, meter=Meter(90, 22, double_rate=0)),))
PHOTO = FieldScene(
    (FieldRow(Meter(70, 7, miss_rate=0, double_rate=0), PINK),), phone=PHONE, cards=replace(CARDS, every_mm=150)
)
LEVEL = replace(PHOTO, phone=replace(PHONE, tilt_deg=0, height_spread=0), cards=None)
LEVEL_SCALE = f"{PHONE.mm_per_px}mm/px"


class Kept(Evidence):
    wants_debug = True

    def __init__(self):
        self.tiles, self.debug, self.done = [], {}, []

    def add_tile(self, image, x_mm, y_mm, mm_per_px):
        self.tiles.append((image, np.array([x_mm, y_mm]), mm_per_px))
        return len(self.tiles)

    def add_debug(self, name, image):
        self.debug[name] = image

    def progress(self, done, total):
        self.done.append((done, total))


@cache
def pictures_of(scene):
    return [frame.bgr() for frame in scene.frames()]


def survey(pictures, evidence=None, *, video=False, **options):
    def read():
        for index, picture in enumerate(pictures):
            yield Frame(np.ascontiguousarray(picture), index, index / 30 if video else None, f"IMG_{index + 1}.jpg")

    source = Source("video" if video else "photos", (), pictures[0].shape[1::-1], len(pictures), read)
    settings = settings_from({"seed": "maize", "scale": "marker:60mm"} | options)
    return survey_field(source, settings, evidence or Evidence())


def warnings_of(result):
    return {warning.code: warning.message for warning in result.warnings}


def assert_measured(scene, result, rmse_mm, length_pct, row=0):
    wrong, rmse, length_off = score_row(scene, result, row)
    assert (wrong, rmse < rmse_mm, length_off < length_pct) == (0, True, True), (wrong, rmse, length_off)


def test_one_photo_with_cards_is_measured_and_says_that_depth_was_not_seen():
    result = survey(pictures_of(PHOTO))
    assert_measured(PHOTO, result, 0.8, 1.0)
    assert result.acquisition.kind == "photo"
    assert "depth_not_seen" in warnings_of(result)


def test_a_known_camera_height_takes_out_the_seeds_own_height():
    result = survey(pictures_of(LEVEL), scale=LEVEL_SCALE, camera_height="500mm")
    assert_measured(LEVEL, result, 0.4, 0.2)
    assert not result.warnings


def test_a_region_and_an_example_pick_part_of_a_photo():
    pixels = LEVEL.phone.project(LEVEL.poses[0], LEVEL.truth[0].points_mm)[0]
    example = "{:.0f},{:.0f}".format(*pixels[-1])
    edge = round(pixels[2:4, 0].mean())
    result = survey(pictures_of(LEVEL), scale=LEVEL_SCALE, seed=None, example=[example], region=f"{edge},0,720,480")
    assert score(LEVEL.truth[0].along_mm[3:], [seed.along_mm for seed in result.seed_map.rows[0].seeds]).wrong == 0
    with pytest.raises(InputError, match="--region lies outside"):
        survey(pictures_of(LEVEL), scale=LEVEL_SCALE, region="800,0,900,100")


@pytest.mark.parametrize("seed", ["maize", "seedling"])
def test_bare_soil_is_refused(seed):
    bare = replace(LEVEL, rows=(FieldRow(Meter(drops=1, miss_rate=1)),))
    with pytest.raises(InputError, match=r"no seed|too few seed"):
        survey(pictures_of(bare), scale=LEVEL_SCALE, seed=seed)


def test_a_series_is_one_row_and_its_strip_shows_each_seed_at_its_place():
    kept = Kept()
    result = survey(pictures_of(SERIES), kept)
    assert_measured(SERIES, result, 0.5, 0.2)
    (row,) = result.seed_map.rows
    assert (len(row.stretches), result.warnings, result.acquisition.kind) == (1, (), "photos")
    assert row.seeds[-1].along_mm - row.seeds[-2].along_mm == pytest.approx(
        np.diff(SERIES.truth[0].along_mm)[-1], abs=1
    )
    for seed in row.seeds:
        image, corner, mm_per_px = next(tile for tile in reversed(kept.tiles) if tile[1][0] <= seed.x_mm)
        x, y = (((seed.x_mm, seed.y_mm) - corner) / mm_per_px).astype(int)
        _, green, red = image[y, x].astype(int)
        assert red > green + 50
    assert {"plan", "detections-0001"} <= set(kept.debug)
    assert kept.done == sorted(kept.done)
    assert kept.done[-1] == (len(SERIES.poses),) * 2


def test_the_depth_of_a_furrow_is_measured_even_when_it_shifts_seeds_by_half_a_spacing():
    scene = FieldScene((replace(ROW, meter=Meter(60, 18)),), Ground(furrow_mm=45), replace(PHONE, size_px=(720, 640)))
    scene = replace(scene, cards=replace(CARDS, aside_mm=150))
    assert_measured(scene, survey(pictures_of(scene)), 1.0, 1.0)


def test_photos_held_either_way_up_are_joined():
    turned = [np.rot90(picture, turns) for turns, picture in enumerate(pictures_of(SERIES))]
    assert_measured(SERIES, survey(turned), 0.5, 0.2)


def test_photos_that_do_not_overlap_are_named_and_end_the_stretch():
    pictures = pictures_of(LONG)
    result = survey([*pictures[:2], *pictures[4:]])
    assert "IMG_2.jpg – IMG_3.jpg" in warnings_of(result)["photos_do_not_overlap"]
    (row,) = result.seed_map.rows
    before, after = ([seed.along_mm for seed in row.seeds if seed.stretch == number] for number in (0, 1))
    assert row.stretches[0].end_mm < row.stretches[1].start_mm
    assert np.all(np.diff([point[2] for point in row.centreline]) > 0)
    truth = LONG.truth[0].along_mm
    assert np.diff(before) == pytest.approx(np.diff(truth[: len(before)]), abs=1)
    assert np.diff(after) == pytest.approx(np.diff(truth[-len(after) :]), abs=1)


def test_a_spoilt_photo_is_stepped_over_and_a_repeated_one_counts_nothing_twice():
    first, second, *rest = pictures_of(SERIES)
    result = survey([first, np.full_like(first, 90), second, second, *rest])
    assert_measured(SERIES, result, 0.5, 0.2)
    assert list(warnings_of(result)) == ["photo_not_matched"]
    assert "IMG_2.jpg" in result.warnings[0].message


@pytest.mark.parametrize("order", [(0, 2, 3, 4, 5, 1), (2, 0, 5, 4, 3, 1)])
def test_a_photo_retaken_later_or_out_of_order_is_joined_where_it_belongs(order):
    pictures = pictures_of(LONG)
    result = survey([pictures[number] for number in order])
    assert_measured(LONG, result, 0.5, 0.2)
    assert (len(result.seed_map.rows[0].stretches), result.warnings) == (1, ())


def test_photos_of_the_same_ground_with_other_seeds_are_not_trusted():
    sown, resown = (replace(SERIES, rows=(FieldRow(Meter(45, 16), PINK, y_mm),)) for y_mm in (-20, 20))
    assert "pictures_disagree" in warnings_of(survey([pictures_of(sown)[0], pictures_of(resown)[1]]))


def test_without_cards_a_series_is_refused_or_its_stated_scale_is_doubted():
    pictures = pictures_of(replace(SERIES, cards=None))[:2]
    with pytest.raises(InputError, match="No marker card"):
        survey(pictures)
    with pytest.raises(InputError, match="--scale"):
        survey(pictures, scale=None)
    assert "scale_assumed" in warnings_of(survey(pictures, scale=LEVEL_SCALE))


def test_two_points_in_the_first_photo_give_the_scale_of_all():
    scene = replace(SERIES, cards=None)
    ends_px = scene.phone.project(scene.poses[0], np.array([[0.0, 60, 0], [300, 60, 0]]))[0]
    scale = "points:{:.1f},{:.1f},{:.1f},{:.1f},300mm".format(*ends_px.ravel())
    assert_measured(scene, survey(pictures_of(scene), scale=scale), 0.6, 0.4)


def test_a_tape_beside_part_of_the_row_gives_the_scale_of_all():
    scene = replace(SERIES, cards=None, phone=replace(PHONE, size_px=(960, 480), height_mm=400))
    drawing, pictures = Tape(ticks=5, width_mm=16, length_mm=800).drawing(5), []
    for pose, picture in zip(scene.poses, pictures_of(scene), strict=True):
        x_mm, y_mm = (in_full(mm, scene.phone) for mm in trace(scene.phone, pose, lambda x_mm, _: 0 * x_mm))
        pictures.append(lay(picture, drawing, 5, x_mm - 200 + 1j * (y_mm - 50)).round().astype(np.uint8))
    result = survey(pictures, scale="tape")
    assert_measured(scene, result, 0.5, 0.5)
    assert (result.scale.source, result.warnings, result.seed_map.strays) == ("tape", (), ())


def test_a_wide_lens_is_measured_with_its_file(tmp_path):
    scene = replace(PHOTO, phone=replace(PHONE, k1=-0.15), rows=(replace(ROW, meter=Meter(90, 9)),))
    matrix = pinhole_matrix(PHONE.focal_px, PHONE.size_px).tolist()
    lens = Lens(size_px=PHONE.size_px, camera_matrix=matrix, distortion=(-0.15, 0, 0, 0, 0))
    (tmp_path / "lens.json").write_text(lens.model_dump_json(), encoding="utf-8")
    assert_measured(scene, survey(pictures_of(scene), calibration=str(tmp_path / "lens.json")), 0.5, 0.3)


WALK = FieldScene(
    (ROW,),
    Ground(relief_mm=3, sway_mm=40),
    Phone((360, 640), 430, turn_deg=90, speed_m_s=0.8),
    Cards(side_mm=60, every_mm=650, aside_mm=75),
)


def test_a_walk_is_one_row_with_a_card_only_now_and_then():
    result = survey(pictures_of(WALK), video=True)
    assert_measured(WALK, result, 1.0, 0.7)
    assert (result.acquisition.kind, result.acquisition.frames) == ("walk", len(WALK.poses))


def test_a_walk_is_bridged_over_a_blink_and_broken_where_the_ground_is_lost():
    pictures = list(pictures_of(WALK))
    dark = [0 * pictures[0]]
    blink = survey([*pictures[:15], *dark * 3, *pictures[18:]], video=True)
    assert_measured(WALK, blink, 1.0, 0.7)
    lost = survey([*pictures[:5], *dark * 22, *pictures[27:]], video=True)
    assert "view_lost" in warnings_of(lost)
    assert len(lost.seed_map.rows[0].stretches) == 2


@pytest.mark.parametrize("turns", [1, 3])
def test_a_layout_gives_each_row_its_crop_whichever_way_round(turns):
    soybean = [FieldRow(Meter(50, 9), SeedLot("soybean", "blue"), y) for y in (-200, -90)]
    rows = (*soybean, FieldRow(Meter(90, 6), PINK, 170))
    scene = FieldScene(rows, phone=Phone((1100, 900), 560, tilt_deg=2), cards=Cards(60, 150, 0), random_seed=1)
    picture = np.rot90(pictures_of(scene)[0], turns)
    result = survey([picture], seed=None, layout="soybean:2:50mm,maize:1:90mm")
    assert [row.crop for row in result.seed_map.rows] == ["soybean", "soybean", "maize"]
    assert [score_row(scene, result, row).wrong for row in range(3)] == [0, 0, 0]


def test_seedlings_are_measured_from_their_stems():
    rows = tuple(FieldRow(Meter(220, 6, lateral_mm=12, double_rate=0), y_mm=y, plant_mm=100) for y in (-300, 300))
    scene = FieldScene(rows, phone=replace(PHONE, height_mm=1500), cards=Cards(120, 400, 60))
    result = survey(pictures_of(scene), seed="seedling", scale="marker:120mm")
    assert result.acquisition.subject == "seedling"
    scores = [score_row(scene, result, row, slack_mm=30) for row in range(2)]
    assert [(found.wrong, found.rmse_mm < 20) for found in scores] == [(0, True)] * 2


def said(pictures, **options):
    """The warnings, or the refusal, which carries the same advice."""
    try:
        return " ".join(warnings_of(survey(pictures, **options)).values())
    except InputError as error:
        return str(error)


def test_a_poor_photo_is_told_how_to_retake():
    (sharp,) = pictures_of(LEVEL)
    shaken = cv2.blur(sharp, (15, 1))
    assert "Blurred (IMG_1.jpg)" in said([cv2.GaussianBlur(sharp, (0, 0), 3.5)], scale=LEVEL_SCALE)
    assert "Blurred (IMG_1.jpg)" in said([shaken], scale=LEVEL_SCALE)
    small = cv2.resize(sharp, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    assert "too far" in said([small], scale=f"{2 * PHONE.mm_per_px}mm/px")
    assert "at a slant" in said(pictures_of(replace(PHOTO, phone=replace(PHONE, height_mm=380, lean_deg=45))))
