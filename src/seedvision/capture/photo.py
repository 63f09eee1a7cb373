"""Photos of any common format, depth and colour model, as upright 8-bit BGR."""

import math
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import PIL.Image
from PIL import ExifTags

from seedvision.capture import jpeg
from seedvision.capture.frame import MAX_PIXELS, Frame, too_many_pixels
from seedvision.capture.paths import VIDEO_SUFFIXES, first_bytes, is_heif, is_photo
from seedvision.core.arrays import Image, Size
from seedvision.core.errors import InputError
from seedvision.core.files import read_bytes

# Pillow's own limit is below the largest phone photos. Ours is checked before any pixel is decoded.
if PIL.Image.MAX_IMAGE_PIXELS is not None:
    PIL.Image.MAX_IMAGE_PIXELS = max(PIL.Image.MAX_IMAGE_PIXELS, MAX_PIXELS)

_FILM_DIAGONAL_MM = math.hypot(36, 24)
_SENSOR_BITS = (8, 10, 12, 14, 16)
_PNG_DEPTH_BYTE = 24
_RAW_SUFFIXES = (".dng", ".cr2", ".cr3", ".nef", ".arw", ".orf", ".raf", ".rw2")
# For each EXIF orientation: whether to mirror left and right, then how many quarter turns anticlockwise.
_ORIENTATIONS = {2: (True, 0), 3: (False, 2), 4: (True, 2), 5: (True, 1), 6: (False, 3), 7: (True, 3), 8: (False, 1)}


def read_photo(path: str | Path, index: int = 0) -> Frame:
    """One photo, with its focal length in pixels if the camera recorded it."""
    path = Path(path)
    with _opened(path) as photo:
        focal_px = _focal_px(photo)
        pixels = _deep_colour(path, photo) if _is_deep_colour(path, photo) else _pixels(path, photo)
    return Frame(pixels, index=index, name=path.name, focal_px=focal_px)


def photo_size_px(path: Path) -> Size:
    """A photo's upright size, from its header."""
    with _opened(path) as photo:
        # Pillow gives a TIFF's size upright already.
        orientation = None if photo.format == "TIFF" else photo.getexif().get(ExifTags.Base.Orientation)
        _, quarter_turns = _ORIENTATIONS.get(orientation or 1, (False, 0))
        return (photo.height, photo.width) if quarter_turns % 2 else photo.size


@contextmanager
def _opened(path: Path) -> Iterator[PIL.Image.Image]:
    if path.suffix.lower() in VIDEO_SUFFIXES and not is_photo(path):
        raise InputError(
            f"{path}: this is a video, and a photo is needed here. Measure a video on its own.",
            f"{path}：这是视频，而此处需要照片。视频请单独测量。",
        )
    if path.suffix.lower() in _RAW_SUFFIXES or not is_photo(path):
        raise InputError(
            f"{path}: not a photo that can be read, or a damaged one. Save it as JPEG, PNG or TIFF.",
            f"{path}：不是可读取的照片，或文件已损坏。请另存为 JPEG、PNG 或 TIFF。",
        )
    heif = is_heif(path)
    try:
        if heif:
            _enable_heif()
        with warnings.catch_warnings():
            # Pillow warns of faults in metadata, which cost no pixel.
            warnings.filterwarnings("ignore", module=r"PIL\.")
            with PIL.Image.open(path) as photo:
                if photo.width * photo.height > MAX_PIXELS:
                    raise too_many_pixels()
                yield photo
    except InputError as error:
        raise error.within(str(path)) from error
    except PIL.Image.DecompressionBombError as error:
        raise too_many_pixels().within(str(path)) from error
    except (OSError, ValueError, SyntaxError, EOFError, RuntimeError, TypeError, struct.error, cv2.error) as error:
        raise InputError(
            f"{path}: the photo is truncated or damaged. Copy it again from the camera, or take it again.",
            f"{path}：照片不完整或已损坏。请从相机重新复制，或重新拍摄。",
        ) from error


def _enable_heif() -> None:
    try:
        import pillow_heif
    except ImportError as error:
        raise InputError(
            'HEIC photos need the heic extra: run pip install ".[heic]" in the seedvision folder. Or export the photo as JPEG.',
            '读取 HEIC 照片需要 heic 扩展：请在 seedvision 文件夹中运行 pip install ".[heic]"。也可以将照片导出为 JPEG。',
        ) from error
    pillow_heif.register_heif_opener()


def _focal_px(photo: PIL.Image.Image) -> float | None:
    equivalent_mm = photo.getexif().get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.FocalLengthIn35mmFilm)
    if not isinstance(equivalent_mm, int) or equivalent_mm <= 0:
        return None
    return equivalent_mm / _FILM_DIAGONAL_MM * math.hypot(*photo.size)


def _pixels(path: Path, photo: PIL.Image.Image) -> Image:
    photo.load()
    orientation = photo.getexif().get(ExifTags.Base.Orientation)
    if photo.mode[0] in "IF":
        bgr = cv2.cvtColor(_eight_bit(np.asarray(photo)), cv2.COLOR_GRAY2BGR)
    elif photo.has_transparency_data:
        bgr = _flattened(cv2.cvtColor(np.asarray(photo.convert("RGBA")), cv2.COLOR_RGBA2BGRA))
    else:
        bgr = cv2.cvtColor(np.asarray(photo if photo.mode == "RGB" else photo.convert("RGB")), cv2.COLOR_RGB2BGR)
    if photo.format in ("JPEG", "MPO") and jpeg.is_damaged(read_bytes(path), bgr):
        raise OSError("part of the picture is missing")
    return _upright(bgr, orientation)


def _upright(bgr: Image, orientation: int | None) -> Image:
    mirrored, quarter_turns = _ORIENTATIONS.get(orientation or 1, (False, 0))
    if mirrored:
        bgr = cv2.flip(bgr, 1)
    codes = {1: cv2.ROTATE_90_COUNTERCLOCKWISE, 2: cv2.ROTATE_180, 3: cv2.ROTATE_90_CLOCKWISE}
    return cv2.rotate(bgr, codes[quarter_turns]) if quarter_turns else bgr


def _is_deep_colour(path: Path, photo: PIL.Image.Image) -> bool:
    """Pillow keeps only the top 8 bits of these, which is 4 bits of a 12-bit camera's picture."""
    if photo.mode not in ("RGB", "RGBA"):
        return False
    if photo.format == "PNG":
        return first_bytes(path)[_PNG_DEPTH_BYTE] > 8
    return photo.format == "TIFF" and bool(np.max(photo.getexif().get(ExifTags.Base.BitsPerSample, 8)) > 8)


def _deep_colour(path: Path, photo: PIL.Image.Image) -> Image:
    # OpenCV turns a TIFF upright by itself.
    orientation = None if photo.format == "TIFF" else photo.getexif().get(ExifTags.Base.Orientation)
    deep = cv2.imdecode(np.frombuffer(read_bytes(path), np.uint8), cv2.IMREAD_UNCHANGED)
    if deep is None:
        raise OSError("undecodable")
    bgr = _eight_bit(deep[..., :3])
    if deep.shape[2] == 4:
        bgr = _flattened(np.dstack([bgr, _eight_bit(deep[..., 3])]))
    return _upright(bgr, orientation)


def _eight_bit(deep: Image) -> Image:
    """Scaled by the depth in use: industrial cameras store 10 or 12 bits in 16."""
    values = np.nan_to_num(deep.astype(np.float32), posinf=0).clip(min=0)
    peak = float(values.max())
    white = 1.0 if peak <= 1 else next((2.0**bits - 1 for bits in _SENSOR_BITS if peak < 2**bits), peak)
    return cv2.convertScaleAbs(values, alpha=255 / white)


def _flattened(bgra: Image) -> Image:
    """Clear corners take the ground's colour. Where most is clear, what remains is the subject and needs contrast."""
    bgr, alpha = cv2.cvtColor(bgra, cv2.COLOR_BGRA2BGR), np.ascontiguousarray(bgra[..., 3])
    # Some cameras write a fourth channel of zeros as padding.
    if alpha.min() == 255 or alpha.max() == 0:
        return bgr
    colour = cv2.mean(bgr, alpha)[:3]
    backing = np.empty_like(bgr)
    backing[:] = colour if alpha.mean() > 127 else 255 * (np.mean(colour) < 128)
    weight = alpha.astype(np.float32) / 255
    return cv2.blendLinear(bgr, backing, weight, 1 - weight)
