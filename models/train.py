"""Train the network on a bank of rendered scenes, on the CPU.

python -m models.train BANK.npz OUT.onnx
"""

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, smooth_l1_loss

from models.network import SeedNet, export
from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.photo.cells import PADDING_LEVEL, SIDE_MULTIPLE_PX, STRIDE_PX

BATCH = 16
CROP_PX = 112
WARM_UP_STEPS = 100
COOLING_SHARE = 0.4  # of the steps, over which the rate falls to zero
WEIGHT_DECAY = 0.05
MOMENTUM = 0.95
REPORT_STEPS = 500
SEED, STEP_X, STEP_Y, SIZE, STRETCH_COS, STRETCH_SIN, JUDGED, PLACED = range(8)
Scene = tuple[Image, FloatArray]


def load_scenes(path: Path) -> list[Scene]:
    with np.load(path) as bank:
        return list(zip(bank["images"], bank["answers"], strict=True))


def crop(rng: np.random.Generator, scene: Scene) -> Scene:
    """A random part of a scene, in one of its eight mirror images."""
    image, answer = scene
    x, y = rng.integers((len(image) - CROP_PX) // STRIDE_PX + 1, size=2)
    cells = CROP_PX // STRIDE_PX
    image = image[y * STRIDE_PX :, x * STRIDE_PX :][:CROP_PX, :CROP_PX]
    answer = answer[:, y : y + cells, x : x + cells].astype(np.float32)
    if rng.random() < 0.5:
        image, answer = image[:, ::-1], answer[:, :, ::-1]
        answer[[STEP_X, STRETCH_SIN]] *= -1
    if rng.random() < 0.5:
        image, answer = image[::-1], answer[:, ::-1]
        answer[[STEP_Y, STRETCH_SIN]] *= -1
    if rng.random() < 0.5:
        image, answer = image.transpose(1, 0, 2), answer.transpose(0, 2, 1)
        answer[[STEP_X, STEP_Y]] = answer[[STEP_Y, STEP_X]]
        answer[STRETCH_COS] *= -1
    return image, answer


def draw_batch(rng: np.random.Generator, scenes: list[Scene]) -> tuple[Tensor, Tensor]:
    """Crops, each with its own exposure, white balance and black level."""
    images, answers = zip(*(crop(rng, scenes[i]) for i in rng.integers(len(scenes), size=BATCH)), strict=True)
    pictures = torch.from_numpy(np.array(images)).float().permute(0, 3, 1, 2)
    gain = torch.exp(0.2 * torch.randn(BATCH, 1, 1, 1) + 0.04 * torch.randn(BATCH, 3, 1, 1))
    pictures.mul_(gain).add_(4 * torch.randn(BATCH, 1, 1, 1)).clamp_(0, 255)
    wanted = torch.from_numpy(np.array(answers))
    # Two crops end in the padding that a picture gets at its right and lower edges.
    right, below = (CROP_PX - rng.integers(1, SIDE_MULTIPLE_PX, size=2)).tolist()
    pictures[0, :, :, right:] = pictures[1, :, below:] = PADDING_LEVEL
    wanted[0, JUDGED:, :, right // STRIDE_PX :] = wanted[1, JUDGED:, below // STRIDE_PX :] = 0
    return pictures, wanted


def losses(cells: Tensor, answers: Tensor) -> Tensor:
    """Of the seed-or-not answer, the centre and the outline; each scene's crowd is kept from drowning the rest."""
    crowd = (answers[:, SEED] * answers[:, JUDGED]).sum((1, 2), keepdim=True)
    share = torch.rsqrt(1 + crowd / 20) / (10 * BATCH)
    wrong = binary_cross_entropy_with_logits(cells[:, SEED], answers[:, SEED], reduction="none")
    off = smooth_l1_loss(cells[:, STEP_X:JUDGED], answers[:, STEP_X:JUDGED], reduction="none", beta=0.1)
    off = off * (answers[:, PLACED] * share)[:, None]
    return torch.stack([(wrong * answers[:, JUDGED] * share).sum(), 0.6 * off[:, :2].sum(), 0.5 * off[:, 2:].sum()])


def rate_share(step: int, steps: int) -> float:
    return min(step / WARM_UP_STEPS, 1, (1 - step / steps) / COOLING_SHARE)


def orthogonalised(matrix: Tensor) -> Tensor:
    """The matrix with every singular value brought near 1, by Newton-Schulz steps."""
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix


@torch.no_grad()
def muon_step(kernel: Tensor, momentum: Tensor, rate: float) -> None:
    """Muon, scaled to suit AdamW's rate. Torch's own works in bfloat16, which many CPUs only emulate."""
    momentum.lerp_(kernel.grad, 1 - MOMENTUM)
    update = orthogonalised(kernel.grad.lerp(momentum, MOMENTUM).flatten(1))
    kernel.mul_(1 - rate * WEIGHT_DECAY).sub_(update.view_as(kernel), alpha=0.2 * rate * max(update.shape) ** 0.5)


def train(network: SeedNet, scenes: list[Scene], steps: int, rate: float) -> None:
    """Muon moves the inner kernels, and AdamW the rest."""
    rng = np.random.default_rng(len(scenes))
    first, *kernels, last = (p for p in network.parameters() if p.ndim > 1)
    momenta = [torch.zeros_like(kernel) for kernel in kernels]
    vectors = [p for p in network.parameters() if p.ndim == 1]
    groups = [{"params": [first, last]}, {"params": vectors, "weight_decay": 0}]
    adam = torch.optim.AdamW(groups, rate, betas=(0.9, 0.98), weight_decay=WEIGHT_DECAY, fused=True)
    total, started_s = torch.zeros(3), time.perf_counter()
    for step in range(1, steps + 1):
        pictures, answers = draw_batch(rng, scenes)
        loss = losses(network(pictures), answers)
        network.zero_grad()
        loss.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 3.0)
        rate_now = rate * rate_share(step, steps)
        for kernel, momentum in zip(kernels, momenta, strict=True):
            muon_step(kernel, momentum, rate_now)
        for group in adam.param_groups:
            group["lr"] = rate_now
        adam.step()
        total += loss.detach()
        if step % REPORT_STEPS == 0:
            print(
                f"step {step}: losses {(total / REPORT_STEPS).numpy().round(3)}, {time.perf_counter() - started_s:.0f} s",
                flush=True,
            )
            total.zero_()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bank", type=Path, help="from models.scenes")
    parser.add_argument("out", type=Path, help="the ONNX file; the torch weights are written beside it")
    parser.add_argument("--steps", type=int, default=20000)
    parser.add_argument("--rate", type=float, default=3e-3)
    args = parser.parse_args()
    torch.manual_seed(0)
    network = SeedNet()
    train(network.to(memory_format=torch.channels_last), load_scenes(args.bank), args.steps, args.rate)
    torch.save(network.state_dict(), args.out.with_suffix(".pt"))
    export(network, args.out)


if __name__ == "__main__":
    main()
