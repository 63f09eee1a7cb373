"""A belt measured with trackpy, as a careful user would script it. benchmarks/belt_speed.py times it beside ours.

    python benchmarks/trackpy_belt.py VIDEO MM_PER_PX SEED_MM SPEED_M_S

It is told the seed's size and the belt's speed, takes seeds to be bright and to move right along the picture's middle,
and looks only at a shrunken band of every fifth frame. It prints positions in millimetres and writes no report.
"""

import json
import sys
from collections.abc import Iterator
from itertools import islice

import av
import cv2
import numpy as np
import pandas as pd
import trackpy

EVERY, SHRINK, BAND_MM = 5, 2, 80


def bands(video: str, mm_per_px: float) -> Iterator[tuple[float, np.ndarray]]:
    with av.open(video) as container:
        container.streams.video[0].thread_type = "AUTO"
        for frame in islice(container.decode(video=0), 0, None, EVERY):
            luma = np.frombuffer(frame.planes[0], np.uint8).reshape(frame.height, -1)[:, : frame.width]
            middle, half = frame.height // 2, round(BAND_MM / mm_per_px / 2)
            band = luma[middle - half : middle + half]
            yield frame.time, cv2.resize(band, None, fx=1 / SHRINK, fy=1 / SHRINK, interpolation=cv2.INTER_AREA)


def positions_mm(video: str, mm_per_px: float, seed_mm: float, speed_m_s: float) -> list[float]:
    pitch_mm = mm_per_px * SHRINK
    diameter = int(seed_mm / pitch_mm) | 1
    found = []
    for number, (time_s, band) in enumerate(bands(video, mm_per_px)):
        seeds = trackpy.locate(
            band, diameter + 4, minmass=8 * diameter**2, separation=0.7 * diameter, characterize=False
        )
        if len(seeds):
            found.append(seeds.assign(frame=number, x=seeds.x - 1000 * speed_m_s * time_s / pitch_mm))
    tracks = trackpy.filter_stubs(trackpy.link(pd.concat(found), diameter / 2, memory=1), 2).reset_index(drop=True)
    drift = trackpy.compute_drift(tracks).x
    steadied = tracks.x - np.interp(tracks.frame, drift.index, drift)
    return sorted((-pitch_mm * steadied.groupby(tracks.particle).mean()).tolist())


if __name__ == "__main__":
    trackpy.quiet()
    print(
        json.dumps(
            {"rows": [{"seeds": [{"along_mm": x} for x in positions_mm(sys.argv[1], *map(float, sys.argv[2:]))]}]}
        )
    )
