"""The geometry of a flat ground seen through a perfect lens."""

import numpy as np

from seedvision.core.arrays import FloatArray, Size

Position = tuple[float, float, float]


def centre_of(size_px: Size) -> FloatArray:
    return (np.array(size_px) - 1) / 2


def transform(homography: FloatArray, points: FloatArray) -> FloatArray:
    mapped = points @ homography[:, :2].T + homography[:, 2]
    return mapped[..., :2] / mapped[..., 2:]


def jacobian(homography: FloatArray, point: FloatArray) -> FloatArray:
    """The 2 x 2 matrix that a homography acts as, close to a point."""
    depth = homography[2, :2] @ point + homography[2, 2]
    return (homography[:2, :2] - np.outer(transform(homography, point), homography[2, :2])) / depth


def local_scale(homography: FloatArray, point: FloatArray) -> float:
    return float(np.sqrt(abs(np.linalg.det(jacobian(homography, point)))))


def aligned_with_picture(homography: FloatArray, size_px: Size) -> FloatArray:
    """The same ground with its axes turned to the picture's, and its origin near the picture's top-left corner."""
    centre = centre_of(size_px)
    left, _, right = np.linalg.svd(jacobian(homography, centre))
    turn = (left @ right).T
    move = np.eye(3)
    move[:2, :2] = turn
    move[:2, 2] = centre * local_scale(homography, centre) - turn @ transform(homography, centre)
    aligned = move @ homography
    return aligned / (aligned[2, :2] @ centre + aligned[2, 2])


def pinhole_matrix(focal_px: float, size_px: Size) -> FloatArray:
    x, y = centre_of(size_px)
    return np.array([[focal_px, 0, x], [0, focal_px, y], [0, 0, 1]])


def camera_position(homography: FloatArray, camera_matrix: FloatArray) -> Position:
    """The point on the ground under the camera, and the camera's height, from a pixel-to-ground homography."""
    x_axis, y_axis, origin = np.linalg.inv(homography @ camera_matrix).T
    length = np.sqrt(np.linalg.norm(x_axis) * np.linalg.norm(y_axis))
    axes = np.column_stack([x_axis, y_axis, np.cross(x_axis, y_axis) / length])
    x, y, z = np.linalg.solve(axes, -origin)
    return float(x), float(y), float(abs(z))


def tilt_deg(homography: FloatArray, size_px: Size) -> float:
    """The angle between the line of sight and the vertical, from the foreshortening at the picture's centre."""
    longer, shorter = np.linalg.svd(jacobian(homography, centre_of(size_px)), compute_uv=False)
    return float(np.degrees(np.arccos(shorter / longer)))


def focal_for_height_px(homography: FloatArray, size_px: Size, height_mm: float) -> float:
    """The focal length that puts the camera at this height."""
    longer, shorter = np.linalg.svd(jacobian(homography, centre_of(size_px)), compute_uv=False)
    return float(height_mm * longer / shorter**2)


def usual_focal_px(size_px: Size) -> float:
    """The focal length of a phone's main camera, for when nothing says better."""
    return 0.78 * max(size_px)


def picture_grid(size_px: Size, margin: float = 0.1) -> FloatArray:
    """Twenty-five points spread over a picture, each beside the one before."""
    shares = np.linspace(margin, 1 - margin, 5)
    return np.array([(x, y) for row, y in enumerate(shares) for x in shares[:: -1 if row % 2 else 1]]) * size_px


def shows_only_ground(homography: FloatArray, size_px: Size) -> bool:
    """Whether the horizon lies outside the picture."""
    depths = picture_grid(size_px, margin=0) @ homography[2, :2] + homography[2, 2]
    return bool((depths * np.linalg.det(homography) > 0).all())
