"""Pairing two measurements of one row, whatever their origins and directions."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seedvision.core.arrays import FloatArray

WINDOW_SPACINGS = 4
WINDOWS, BEST_PER_WINDOW = 8, 2
MIN_PAIRS = 5
READING_ERROR_MM = 2.0  # a tape is read no better


class Alignment(NamedTuple):
    """`pairs` are (index in the reference, index in the other), in the reference's order."""

    pairs: list[tuple[int, int]]
    direction: int  # -1 if the two run opposite ways
    score: float


def align(reference_mm: FloatArray, other_mm: FloatArray) -> Alignment | None:
    """The best pairing of two ascending lists of positions, or None if they are not the same seeds.

    Evenly spaced seeds line up at any whole number of spacings, so the pairing is anchored where the pattern of
    long and short spacings agrees, and grown from there seed by seed, which lets a scale error build up unharmed.
    """
    if min(len(reference_mm), len(other_mm)) < MIN_PAIRS:
        return None
    best = None
    for direction in (1, -1):
        turned_mm = other_mm if direction == 1 else -other_mm[::-1]
        for anchor in _anchors(reference_mm, turned_mm):
            pairs, score = _grow(reference_mm, turned_mm, anchor)
            if best is None or score > best.score:
                own = pairs if direction == 1 else [(i, len(other_mm) - 1 - j) for i, j in pairs]
                best = Alignment(own, direction, score)
    return best if best and _is_real(reference_mm, other_mm, best) else None


def _anchors(reference_mm: FloatArray, other_mm: FloatArray) -> set[tuple[int, int]]:
    ours, theirs = (sliding_window_view(np.diff(each), WINDOW_SPACINGS) for each in (reference_mm, other_mm))
    return {
        (int(i), int(j))
        for i in np.linspace(0, len(ours) - 1, WINDOWS).astype(int)
        for j in np.argsort(np.std(theirs - ours[i], axis=1) + 0.2 * np.abs(theirs - ours[i]).mean(axis=1))[
            :BEST_PER_WINDOW
        ]
    }


def _grow(
    reference_mm: FloatArray, other_mm: FloatArray, anchor: tuple[int, int]
) -> tuple[list[tuple[int, int]], float]:
    i, j = anchor
    slack_mm = max(0.15 * float(np.quantile(np.diff(reference_mm), 0.8)), 2 * READING_ERROR_MM)
    after, score_after = _walk(reference_mm[i:], other_mm[j:], slack_mm)
    before, score_before = _walk(-reference_mm[i::-1], -other_mm[j::-1], slack_mm)
    pairs = [(i - a, j - b) for a, b in reversed(before)] + [anchor] + [(i + a, j + b) for a, b in after]
    return pairs, score_before + score_after


def _walk(ours_mm: FloatArray, theirs_mm: FloatArray, slack_mm: float) -> tuple[list[tuple[int, int]], float]:
    """Pairs after the first of each list, which are a pair. A pair scores up to 1, the closer the higher."""
    pairs: list[tuple[int, int]] = []
    score, last_i, last_j = 0.0, 0, 0
    for i in range(1, len(ours_mm)):
        step_mm = ours_mm[i] - ours_mm[last_i]
        expected_mm = theirs_mm[last_j] + step_mm
        allowed_mm = slack_mm + 0.03 * step_mm
        j = max(int(np.searchsorted(theirs_mm, expected_mm - allowed_mm)), last_j + 1)
        near = theirs_mm[j : int(np.searchsorted(theirs_mm, expected_mm + allowed_mm))] - expected_mm
        if not len(near):
            continue
        # Of a double, leave a partner for our next seed if there are two, and give a lone one to the nearer of ours.
        next_mm = ours_mm[i + 1] - ours_mm[i] if i + 1 < len(ours_mm) else np.inf
        choice = int(np.argmin(np.abs(near[:-1] if next_mm < allowed_mm and len(near) > 1 else near)))
        has_another = j + 1 < len(theirs_mm) and theirs_mm[j + 1] - expected_mm < next_mm + allowed_mm
        if len(near) == 1 and not has_another and abs(near[0] - next_mm) < abs(near[0]):
            continue
        last_i, last_j = i, j + choice
        pairs.append((last_i, last_j))
        score += (1 - abs(near[choice]) / allowed_mm) ** 2
    return pairs, score


def _is_real(reference_mm: FloatArray, other_mm: FloatArray, found: Alignment) -> bool:
    """Paired spacings must differ by much less than spacings differ among themselves, scale aside."""
    if len(found.pairs) < MIN_PAIRS:
        return False
    ours, theirs = np.array(found.pairs).T
    if 2 * len(ours) < max(np.ptp(ours), np.ptp(theirs)):
        return False
    a, b = np.diff(reference_mm[ours]), np.abs(np.diff(other_mm[theirs]))
    misfit_mm = np.median(np.abs(b * a.sum() / max(b.sum(), 1e-9) - a))
    spacings_mm = np.diff(reference_mm)
    return bool(misfit_mm <= max(READING_ERROR_MM, 0.3 * np.median(np.abs(spacings_mm - np.median(spacings_mm)))))
