"""Pictures on their way to a screen."""

import cv2
from starlette.responses import Response

from seedvision.core.arrays import Image

# A phone's 12 MP photo goes whole, so that points can be marked to the pixel.
STILL_SIDE_PX = 4096
MOVING_SIDE_PX = 1280
_JPEG_QUALITY = 88
_DARK = 128


def picture_response(bgr: Image, longest_side_px: int) -> Response:
    """A JPEG, reduced if need be. X-Picture-Size is the original's size, in which points are given."""
    height, width = bgr.shape[:2]
    if (factor := longest_side_px / max(width, height)) < 1:
        size = (max(1, round(width * factor)), max(1, round(height * factor)))
        bgr = cv2.resize(bgr, size, interpolation=cv2.INTER_AREA)
    _, jpeg = cv2.imencode(".jpg", bgr, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])
    headers = {"X-Picture-Size": f"{width}x{height}", "Cache-Control": "no-store"}
    return Response(jpeg.tobytes(), media_type="image/jpeg", headers=headers)


def qr_code(link: str) -> str:
    """A QR code in block characters, two rows to a line, to print light on dark."""
    dark = cv2.QRCodeEncoder.create().encode(link) < _DARK
    rows = [*dark.tolist(), [False] * len(dark)]
    pairs = zip(rows[::2], rows[1::2], strict=False)
    return "\n".join("".join("█▀▄ "[2 * up + down] for up, down in zip(*pair, strict=True)) for pair in pairs)
