"""Comparing a survey's rows with a rendered scene's truth."""

from typing import NamedTuple

import numpy as np


class Score(NamedTuple):
    wrong: int  # seeds missed, plus things counted that are not seeds
    rmse_mm: float  # of the spacings between matched seeds
    length_off_pct: float


def pair_up(truth_mm: np.ndarray, found_mm: np.ndarray, slack_mm: float = 6.0) -> np.ndarray:
    """(true, found) positions of the seeds that match, whatever the origin; each step may be 8% off."""
    best: list[tuple[float, float]] = []
    for first in range(min(3, len(truth_mm))):
        for start in range(min(4, len(found_mm))):
            pairs, rest = [(truth_mm[first], found_mm[start])], list(found_mm[start + 1 :])
            for true in truth_mm[first + 1 :]:
                step = true - pairs[-1][0]
                near = [mm for mm in rest if abs(mm - pairs[-1][1] - step) < slack_mm + 0.08 * step]
                if near:
                    pairs.append((true, min(near, key=lambda mm: abs(mm - pairs[-1][1] - step))))
                    rest.remove(pairs[-1][1])
            best = max(best, pairs, key=len)
    return np.array(best).reshape(-1, 2)


def score(truth_mm: np.ndarray, found_mm: np.ndarray, slack_mm: float = 6.0) -> Score:
    """One row, which may have been found running either way."""
    scores = []
    for along in (np.sort(found_mm), np.sort(-np.asarray(found_mm))):
        pairs = pair_up(truth_mm, along, slack_mm)
        true, found = np.diff(pairs, axis=0).T if len(pairs) > 1 else np.array([[1.0], [np.inf]])
        wrong = len(truth_mm) + len(along) - 2 * len(pairs)
        scores.append(Score(wrong, np.sqrt(np.mean((found - true) ** 2)), 100 * abs(found.sum() / true.sum() - 1)))
    return min(scores)


def score_row(scene, survey, number=0, slack_mm=6.0) -> Score:
    found = np.array([seed.along_mm for seed in survey.seed_map.rows[number].seeds])
    return score(scene.truth[number].along_mm, found, slack_mm)
