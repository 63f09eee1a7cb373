"""Render the bank of training scenes, with what the network should answer for each cell.

python -m models.scenes SOIL_FOLDER BANK.npz
"""

import argparse
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.photo.cells import NOMINAL_DIAMETER_PX, STRIDE_PX, cell_centres_px
from seedvision.simulation.photo.chance import Rng, log_uniform
from seedvision.simulation.photo.scene import Bed, render_scene

SIDE_PX = 176
BEDS: dict[Bed, float] = {"sheet": 0.32, "light-table": 0.07, "sand": 0.08, "soil": 0.53}
# Seeds of these diameters are to be found. Those just outside are left unjudged; the rest must be passed over,
# which is what lets the detector read the seed size off a pyramid.
FOUND_PX = (6.5, 32.0)
UNJUDGED_PX = (4.5, 44.0)
# As shares of a seed's own radius: cells within the core say "seed", and those out to the collar are unjudged.
CORE, COLLAR = 0.45, 0.72
# A real photograph has far more ground to each seed than a training scene, so a false seed costs more; on earth most.
GROUND_WEIGHTS: dict[Bed, float] = {"sheet": 2, "light-table": 1, "sand": 4, "soil": 4}


def load_soil(folder: Path) -> list[Image]:
    """The photographs, those that show more soil than leaves listed more often."""
    photos: list[Image] = []
    for path in sorted([*folder.glob("*.jpg"), *folder.glob("*.png")]):
        photo = np.asarray(cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR))
        bare = float(np.mean(photo[..., 2] >= photo[..., 1] * 0.97))
        photos += [photo] * (1 + round(10 * bare**3))
    if not photos:
        raise SystemExit(f"{folder} holds no .jpg or .png photographs of soil.")
    return photos


def targets(seeds: FloatArray, side_px: int, ground_weight: float) -> FloatArray:
    """(8, rows, columns): the network's six answers, then the weights of the first and of the other five."""
    cells = side_px // STRIDE_PX
    centres = cell_centres_px(np.arange(cells))
    x, y, a, b, angle = seeds.T
    dx, dy = x[:, None, None] - centres, y[:, None, None] - centres[:, None]
    cos, sin = np.cos(angle)[:, None, None], np.sin(angle)[:, None, None]
    radii = np.hypot((dx * cos + dy * sin) / a[:, None, None], (dy * cos - dx * sin) / b[:, None, None])
    owner, radius = radii.argmin(0), radii.min(0)
    nearest = radii.min((1, 2))[owner]
    core = (radius < CORE) | ((radius == nearest) & (radius < 1))
    diameter, stretch = 2 * np.sqrt(a * b)[owner], np.log(a / b)[owner]
    found = (diameter >= FOUND_PX[0]) & (diameter <= FOUND_PX[1])
    unjudged = (diameter >= UNJUDGED_PX[0]) & (diameter <= UNJUDGED_PX[1])
    outside = (np.minimum(x, y) < 1)[owner] | (np.maximum(x, y) > side_px - 2)[owner]
    seed = core & found & ~outside
    # Every seed weighs about the same, however many cells it covers.
    share = np.sqrt(3 / np.maximum(np.bincount(owner[seed], minlength=len(seeds)), 1))[owner]
    judged = np.where(seed, share, ~(unjudged & (core | (radius < COLLAR))) * np.where(radius > 1.3, ground_weight, 1))
    placed = np.where(seed, share, 0.3 * share * (found & ~outside & (radius < COLLAR)))
    offsets = [(x[owner] - centres) / STRIDE_PX, (y[owner] - centres[:, None]) / STRIDE_PX]
    shape = [
        np.log(diameter / NOMINAL_DIAMETER_PX),
        stretch * np.cos(2 * angle)[owner],
        stretch * np.sin(2 * angle)[owner],
    ]
    return np.array([seed, *offsets, *shape, judged, placed], np.float16)


def random_diameter_px(rng: Rng, bed: Bed) -> float:
    draw = rng.random()
    if bed != "soil" and draw < 0.1:
        return log_uniform(rng, 28, 100)
    if bed != "soil" and draw < 0.14:
        return log_uniform(rng, 3, 7)
    return log_uniform(rng, 7, 29) if draw < 0.6 else log_uniform(rng, 10, 20)


def labelled_scene(soil: list[Image], seed: int, number: int) -> tuple[Image, FloatArray]:
    rng = np.random.default_rng([seed, number])
    bed = list(BEDS)[rng.choice(len(BEDS), p=list(BEDS.values()))]
    scene = render_scene(rng, bed, SIDE_PX, random_diameter_px(rng, bed), soil)
    return scene.image, targets(scene.seeds, SIDE_PX, GROUND_WEIGHTS[bed])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soil", type=Path, help="a folder of photographs of soil with no seeds on it")
    parser.add_argument("bank", type=Path)
    parser.add_argument("--count", type=int, default=24000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    render = partial(labelled_scene, load_soil(args.soil), args.seed)
    with Pool(initializer=cv2.setNumThreads, initargs=(1,)) as pool:
        images, answers = zip(*pool.map(render, range(args.count), chunksize=500), strict=True)
    np.savez(args.bank, images=np.array(images), answers=np.array(answers))


if __name__ == "__main__":
    main()
