"""Pictures of boards, cards, tapes and coins through a known camera. Nothing here uses the code under test."""

from dataclasses import dataclass

import cv2
import numpy as np


@dataclass(frozen=True)
class Camera:
    """Looks at the ground's origin from `distance_mm`. `turn_deg` is a rotation vector."""

    size_px: tuple = (960, 720)
    focal_px: float = 900.0
    distance_mm: float = 450.0
    turn_deg: tuple = (0, 0, 0)
    shift_mm: tuple = (0, 0)
    k1: float = 0.0

    @property
    def matrix(self):
        x, y = (np.array(self.size_px) - 1) / 2
        return np.array([[self.focal_px, 0, x], [0, self.focal_px, y], [0, 0, 1]])

    @property
    def pose(self):
        return np.radians(np.array(self.turn_deg, float)), np.array([*self.shift_mm, self.distance_mm], float)

    @property
    def height_mm(self):
        turn, shift = self.pose
        return (cv2.Rodrigues(turn)[0].T @ shift)[2]

    def project(self, points_mm, height_mm=0.0):
        points = np.column_stack([points_mm, -np.broadcast_to(height_mm, len(points_mm))]).astype(float)
        return cv2.projectPoints(points, *self.pose, self.matrix, np.array([self.k1, 0, 0, 0]))[0].reshape(-1, 2)

    def ground_mm(self, height_mm=0.0):
        """Where each pixel's ray meets the plane at this height, as x + iy."""
        width, height = self.size_px
        seen = (np.arange(width) - (width - 1) / 2) + 1j * (np.arange(height) - (height - 1) / 2)[:, None]
        ray = seen = (seen / self.focal_px).astype(np.complex64)
        for _ in range(8 if self.k1 else 0):
            ray = seen / (1 + self.k1 * (ray.real**2 + ray.imag**2))
        turn, shift = self.pose
        axes = cv2.Rodrigues(turn)[0]
        to_plane = np.linalg.inv(np.column_stack([axes[:, :2], shift - height_mm * axes[:, 2]])).tolist()
        x, y, depth = (a * ray.real + b * ray.imag + c for a, b, c in to_plane)
        return (x + 1j * y) / depth


def soil(size_px, rng, colour=(80, 105, 135), roughness=22.0):
    width, height = size_px
    grain = sum(
        cv2.resize(rng.standard_normal((height // cell + 2, width // cell + 2), np.float32), size_px, interpolation=2)
        for cell in (2, 5, 14, 45)
    )
    return np.float32(colour) + (roughness / 2 * grain)[..., None]


def lay(picture, drawing, px_per_mm, places_mm):
    """Cover a picture with a drawing. `places_mm` holds each pixel's place on it, from its centre."""
    middle = np.array(places_mm.shape) // 2
    mm_per_px = abs(places_mm[middle[0], middle[1] + 1] - places_mm[*middle])
    layers = np.dstack([drawing, np.ones(drawing.shape[:2])]).astype(np.float32)
    pad = int(3 * mm_per_px * px_per_mm) + 2
    layers = cv2.copyMakeBorder(layers, pad, pad, pad, pad, cv2.BORDER_CONSTANT)
    layers = cv2.GaussianBlur(layers, (0, 0), 0.45 * mm_per_px * px_per_mm)
    x = (places_mm.real * px_per_mm + (layers.shape[1] - 1) / 2).astype(np.float32)
    y = (places_mm.imag * px_per_mm + (layers.shape[0] - 1) / 2).astype(np.float32)
    seen = cv2.remap(layers, x, y, cv2.INTER_LINEAR)
    return picture * (1 - seen[..., -1:]) + seen[..., :-1]


def photograph(picture, rng, blur_px=0.6, noise=2.0, shadow=0.0):
    if shadow:
        patches = cv2.resize(rng.standard_normal((4, 5), np.float32), picture.shape[1::-1], interpolation=2)
        picture = picture * (1 - shadow * np.clip(8 * patches, 0, 1))[..., None]
    grain = noise * rng.standard_normal((*picture.shape[:2], 1)[: picture.ndim], np.float32)
    pixels = np.clip(cv2.GaussianBlur(picture, (0, 0), blur_px) + grain, 0, 255).astype(np.uint8)
    return cv2.imdecode(cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 88])[1], cv2.IMREAD_COLOR)


def board_photo(camera, drawing=None, thickness_mm=0.0):
    """A board drawn at 4 px/mm; by default chessboard:9x6:25mm."""
    if drawing is None:
        drawing = np.kron(np.indices((7, 10)).sum(axis=0) % 2 * 255, np.ones((100, 100)))
    sheet = 20 + 0.8 * np.pad(drawing, 70, constant_values=255)
    belt = np.full((*camera.size_px[::-1], 1), 60, np.float32)
    return photograph(lay(belt, sheet, 4, camera.ground_mm(thickness_mm))[..., 0], np.random.default_rng(0))


def cards_photo(camera, places_mm, rng, sides_mm=None):
    picture, ground = soil(camera.size_px, rng), camera.ground_mm()
    dictionary = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
    for number, place in enumerate(places_mm):
        card = 25 + 0.8 * np.pad(cv2.aruco.generateImageMarker(dictionary, number, 240), 40, constant_values=255)
        turned = (ground - complex(*place)) * np.exp(2j * np.pi * rng.random())
        picture = lay(picture, card, 240 / (sides_mm[number] if sides_mm else 80), turned)
    return photograph(picture, rng, shadow=0.4)


@dataclass(frozen=True)
class Tape:
    """`ticks` lie between numerals, which are `unit_mm` apart. `other_edge` is "same", "blank" or a second Tape."""

    ticks: int = 10
    unit_mm: float = 10.0
    width_mm: float = 19.0
    length_mm: float = 900.0
    paper: tuple = (40, 205, 235)
    ink: tuple = (30, 30, 30)
    other_edge: object = "blank"
    numerals: bool = True
    graded: bool = True

    def drawing(self, px_per_mm):
        size = round(self.width_mm * px_per_mm), round(self.length_mm * px_per_mm)
        dual = isinstance(self.other_edge, Tape)
        marks = self._marks(size, px_per_mm, 0.5 if dual else 1)
        if dual:
            marks = np.maximum(marks, self.other_edge._marks(size, px_per_mm, 0.5)[::-1])
        elif self.other_edge == "same":
            marks[-size[0] // 4 :] = marks[: -(-size[0] // 4)][::-1]
        return np.float32(self.paper) + marks[..., None] / 255 * (np.float32(self.ink) - self.paper)

    def _marks(self, size, px_per_mm, share):
        marks, room = np.zeros(size, np.uint8), size[0] * share
        for tick in range(int(self.length_mm / self.unit_mm * self.ticks)):
            x = tick * self.unit_mm / self.ticks * px_per_mm
            rank = sum(tick % step == 0 for step in range(2, self.ticks + 1) if self._grades(step)) * self.graded
            half = (0.11 + 0.03 * self.unit_mm / self.ticks) * px_per_mm
            columns = np.arange(max(0, int(x - half) - 1), min(size[1], int(x + half) + 3))
            cover = np.clip(half + 0.5 - np.abs(columns - x), 0, 1)
            marks[: int(room * (0.17 + (0.09 if self.unit_mm == 10 else 0.06) * rank)), columns] = 255 * cover
            if self.numerals and tick % self.ticks == 0:
                self._numeral(marks, tick // self.ticks, (x, 0.58 * room), min(0.3 * room, 4.5 * px_per_mm))
        return marks

    def _grades(self, step):
        return self.ticks % step == 0 and not (self.ticks == 10 and step == 2)

    def _numeral(self, marks, number, centre, height_px):
        bold = number % 10 == 0
        words = str(number if bold or self.width_mm > 16 else number % 10)
        scale, weight = height_px / 22 * (1.25 if bold else 0.9), max(1, round(height_px / (5 if bold else 8)))
        (width, height), _ = cv2.getTextSize(words, cv2.FONT_HERSHEY_SIMPLEX, scale, weight)
        corner = round(centre[0] - width / 2), round(centre[1] + height / 2)
        cv2.putText(marks, words, corner, cv2.FONT_HERSHEY_SIMPLEX, scale, 255, weight, cv2.LINE_AA)


def tape_photo(camera, tape, rng, *, angle_deg=0.0, aside_mm=40.0, bend_mm=0.0, clods=0, ground=None, **exposure):
    """`bend_mm` is how far the tape has curved aside 200 mm from its middle."""
    places = camera.ground_mm() * np.exp(-1j * np.radians(angle_deg)) - 1j * aside_mm
    if bend_mm:
        radius = 200**2 / (2 * bend_mm)
        from_hub = 1 + 1j * places.astype(complex) / radius
        places = radius * (np.angle(from_hub) + 1j * (1 - np.abs(from_hub)))
    ground = soil(camera.size_px, rng) if ground is None else ground
    px_per_mm = max(6, 2 * camera.focal_px / camera.distance_mm)
    picture = lay(ground, tape.drawing(px_per_mm), px_per_mm, places)
    for along_mm in rng.uniform(-200, 200, clods):
        covered = np.abs(places - along_mm + 0.3j * tape.width_mm) < rng.uniform(4, 12)
        picture[covered] = ground[covered]
    return photograph(picture, rng, **exposure)


def coin_photo(camera, rng, *, ground, metal=(185, 190, 195), coins_mm=((45, 20, 25),), seed_mm=(14, 9), seeds=12):
    """Coins (x, y, diameter), each with a rim, a relief and a shadow, among elliptical seeds."""
    picture, places = ground, camera.ground_mm()
    mm_per_px = camera.distance_mm / camera.focal_px

    def cover(radius_mm, distances, colour, softness_mm=mm_per_px):
        inside = np.clip((radius_mm - distances) / softness_mm + 0.5, 0, 1)
        where = inside > 0
        paint = np.broadcast_to(np.float32(colour), picture.shape)[where]
        picture[where] += inside[where, None] * (paint - picture[where])

    for index in range(seeds):
        centre = complex(-55 + 18 * (index % 4), -30 + 18 * (index // 4)) + complex(*rng.uniform(-2, 2, 2))
        turned = (places - centre) * np.exp(2j * np.pi * rng.random())
        distances = np.hypot(turned.real, turned.imag * seed_mm[0] / seed_mm[1])
        cover(seed_mm[0] / 2 * rng.uniform(0.92, 1.05), distances, (150, 200, 225))
    for x, y, diameter in coins_mm:
        distances, radius = np.abs(places - complex(x, y)), diameter / 2
        cover(radius, np.abs(places - complex(x + 0.7, y + 0.6)), 0.55 * picture, 1.2)
        cover(radius, distances, metal)
        cover(0.92 * radius, distances, 0.8 * np.float32(metal))
        cover(0.88 * radius, distances, soil(camera.size_px, rng, 0.95 * np.float32(metal), 14))
    return photograph(picture, rng)


def length_error_pct(ground, camera, ends_mm):
    """The worst error of the lengths between successive points on the ground."""
    found_mm = np.linalg.norm(np.diff(ground.to_ground(camera.project(ends_mm)), axis=0), axis=1)
    return 100 * np.abs(found_mm / np.linalg.norm(np.diff(ends_mm, axis=0), axis=1) - 1).max()
