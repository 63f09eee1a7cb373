import struct
import sys
import zlib

import cv2
import numpy as np
import PIL.Image
import pillow_heif
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ExifTags, ImageOps

from seedvision.capture.frame import Frame
from seedvision.capture.photo import photo_size_px, read_photo
from seedvision.core.errors import InputError

RGB = cv2.resize(np.random.default_rng(0).integers(20, 236, (3, 4, 3), np.uint8), (96, 64))
PICTURE = PIL.Image.fromarray(RGB)
GREY = np.asarray(PICTURE.convert("L"))


def assert_shows(path, rgb, tolerance=3):
    bgr = read_photo(path).bgr()
    assert bgr.dtype == np.uint8
    assert bgr.shape == (*rgb.shape[:2], 3)
    assert photo_size_px(path) == rgb.shape[1::-1]
    assert np.abs(bgr[..., ::-1] - np.atleast_3d(rgb).astype(float)).mean() < tolerance


def turned_by(orientation):
    exif = PIL.Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    reference = PICTURE.copy()
    reference.info["exif"] = exif.tobytes()
    return exif, np.asarray(ImageOps.exif_transpose(reference))


@pytest.mark.parametrize("stored", ["JPEG", "PNG", "TIFF", "BMP", "WEBP", "AVIF", "HEIF"])
def test_the_format_is_told_by_content_not_by_name(tmp_path, stored):
    pillow_heif.register_heif_opener()
    PICTURE.save(tmp_path / "大豆 [1].jpg", stored, quality=95) if stored != "TIFF" else PICTURE.save(
        tmp_path / "大豆 [1].jpg", stored
    )
    assert_shows(tmp_path / "大豆 [1].jpg", RGB)


@pytest.mark.parametrize(
    ("mode", "name"),
    [("CMYK", "a.jpg"), ("CMYK", "a.tif"), ("RGBA", "a.png"), ("P", "a.png"), ("L", "a.jpg"), ("LA", "a.png")],
)
def test_colour_models(tmp_path, mode, name):
    (PICTURE.quantize() if mode == "P" else PICTURE.convert(mode)).save(tmp_path / name)
    assert_shows(tmp_path / name, GREY if mode[0] == "L" else RGB, tolerance=4)


@pytest.mark.parametrize("bits", [8, 10, 12, 16])
@pytest.mark.parametrize("name", ["深.png", "深.tif"])
@pytest.mark.parametrize("shown", [RGB, GREY], ids=["colour", "grey"])
def test_16_bit_files_keep_8_good_bits_whatever_depth_is_in_use(tmp_path, bits, name, shown):
    deep = np.round(shown / 255 * (2**bits - 1)).astype(np.uint16)
    (tmp_path / name).write_bytes(cv2.imencode(name[-4:], np.atleast_3d(deep)[..., ::-1])[1])
    assert_shows(tmp_path / name, shown, tolerance=0.1)


@pytest.mark.parametrize(
    ("stored", "shown", "layout"),
    [
        (GREY.astype(np.float32) / 255, GREY, {}),
        (GREY.astype(np.uint16) * 257, GREY, {"byteorder": ">"}),
        (RGB.astype(np.uint16) * 257, RGB, {"byteorder": ">", "photometric": "rgb"}),
        (np.dstack([RGB, np.full_like(GREY, 255)]).astype(np.uint16) * 257, RGB, {"photometric": "rgb"}),
    ],
)
def test_unusual_tiffs(tmp_path, stored, shown, layout):
    tifffile.imwrite(tmp_path / "a.tif", stored, **layout)
    assert_shows(tmp_path / "a.tif", shown, tolerance=0.1)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif", "a.heic"])
def test_photos_come_upright(tmp_path, orientation, name):
    pillow_heif.register_heif_opener()
    exif, upright = turned_by(orientation)
    PICTURE.save(tmp_path / name, exif=exif.tobytes())
    assert_shows(tmp_path / name, upright, tolerance=5)


@pytest.mark.parametrize("orientation", [3, 6, 7])
def test_a_deep_tiff_comes_upright(tmp_path, orientation):
    tag = (ExifTags.Base.Orientation, "H", 1, orientation)
    tifffile.imwrite(tmp_path / "a.tif", RGB.astype(np.uint16) * 257, photometric="rgb", extratags=[tag])
    assert_shows(tmp_path / "a.tif", turned_by(orientation)[1])


def test_what_is_clear_is_not_shown(tmp_path):
    rgba = np.full((40, 40, 4), (90, 80, 70, 255), np.uint8)
    rgba[:10, :10] = (255, 0, 0, 0)
    PIL.Image.fromarray(rgba).save(tmp_path / "a.png")
    assert (read_photo(tmp_path / "a.png").bgr() == (70, 80, 90)).all()


def test_a_video_is_not_called_a_damaged_photo(tmp_path):
    (path := tmp_path / "run.MP4").write_bytes(b"\0\0\0\x18ftypmp42" + bytes(64))
    with pytest.raises(InputError, match="this is a video"):
        read_photo(path)


def test_focal_length_comes_from_exif(tmp_path):
    exif = PIL.Image.Exif()
    exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.FocalLengthIn35mmFilm] = 27
    PICTURE.save(tmp_path / "a.jpg", exif=exif)
    assert read_photo(tmp_path / "a.jpg").focal_px == pytest.approx(27 / 36 * 96)


def test_heic_without_its_extra_names_the_extra(tmp_path, monkeypatch):
    pillow_heif.from_pillow(PICTURE).save(tmp_path / "a.heic")
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(InputError, match=r"a\.heic.*install.*\[heic\]"):
        read_photo(tmp_path / "a.heic")


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif", "a.bmp", "a.webp", "a.heic"])
@pytest.mark.parametrize("kept", [0, 0.05, 0.7])
def test_a_cut_photo_is_refused_by_name(tmp_path, name, kept):
    pillow_heif.register_heif_opener()
    PICTURE.save(path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=f"{name}.*(damaged|incomplete)"):
        read_photo(path)


GRAINY = np.random.default_rng(0).integers(0, 256, (200, 300, 3), np.uint8)


@pytest.mark.parametrize(
    ("fault", "optimize"),
    [("unwritten end", False), ("unwritten end", True), ("unwritten block", False), ("closed early", True)],
)
def test_a_jpeg_that_would_decode_to_a_wrong_picture_is_refused(tmp_path, fault, optimize):
    PIL.Image.fromarray(GRAINY).save(path := tmp_path / "a.jpg", optimize=optimize)
    content = path.read_bytes()
    rest = {"unwritten end": bytes(len(content)), "unwritten block": bytes(4096) + content[14_096:]}
    path.write_bytes(content[:10_000] + rest.get(fault, b"\xff\xd9"))
    with pytest.raises(InputError, match="damaged"):
        read_photo(path)


@pytest.mark.parametrize("progressive", [False, True])
def test_zeros_in_a_sound_jpeg_are_not_damage(tmp_path, progressive):
    scan = np.full((2400, 1500, 3), 255, np.uint8)
    scan[:200, :300] = GRAINY
    PIL.Image.fromarray(scan).save(path := tmp_path / "a.jpg", optimize=True, progressive=progressive)
    assert bytes(4096) in path.read_bytes()
    assert read_photo(path).size_px == (1500, 2400)
    PIL.Image.fromarray(GRAINY).save(path, comment=bytes(9000), progressive=progressive)
    path.write_bytes(path.read_bytes() + bytes(9000))
    assert read_photo(path).size_px == (300, 200)


@pytest.mark.parametrize("side", [16_000, 100_000])
def test_a_huge_picture_is_refused_from_its_header(tmp_path, side):
    PICTURE.save(path := tmp_path / "a.png")
    header = b"IHDR" + struct.pack(">II", side, side) + path.read_bytes()[24:29]
    path.write_bytes(path.read_bytes()[:12] + header + struct.pack(">I", zlib.crc32(header)) + path.read_bytes()[33:])
    with pytest.raises(InputError, match="limit is 250 megapixels"):
        read_photo(path)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(["jpg", "png", "tif", "bmp", "webp"]), st.integers(0, 250), st.binary(min_size=1, max_size=2))
def test_a_damaged_header_gives_a_picture_or_a_clean_error(tmp_path_factory, ending, place, damage):
    PICTURE.save(path := tmp_path_factory.getbasetemp() / f"damaged.{ending}", exif=turned_by(6)[0])
    content = path.read_bytes()
    path.write_bytes(content[:place] + damage + content[place + len(damage) :])
    try:
        assert read_photo(path).bgr().shape[2] == 3
    except InputError as error:
        assert path.name in str(error)


def test_planes_of_a_picture_follow_bt601_at_any_size():
    y, u, v = Frame(np.full((5, 7, 3), (0, 0, 255), np.uint8)).planes()
    assert (y.shape, u.shape, v.shape) == ((5, 7), (3, 4), (3, 4))
    assert [y[0, 0], u[0, 0], v[0, 0]] == pytest.approx([81.5, 90, 240], abs=1)
