"""Runs of every kind, made from listed positions, with tiles on which each seed is a red disc."""

import cv2
import numpy as np

from seedvision.core.seedmap import Row, Seed, SeedMap, Stretch
from seedvision.core.settings import Settings
from seedvision.core.survey import Acquisition, Scale, Survey
from seedvision.runs.assess import assess
from seedvision.runs.evidence import FolderEvidence
from seedvision.runs.findings import Findings
from seedvision.runs.folder import save_findings, save_result
from seedvision.runs.result import InputFile
from seedvision.runs.run import Run

SEED_MM, ORIGIN_MM, TILE_MM = 11.0, 137.0, 500
CHECKSUM = "0123456789abcdef" * 4
# Class counts (10, 220, 15, 4, 1) at a target of 250 mm: 86.47 / 3.76 / 9.77 by iso7256.
RATIOS = np.random.default_rng(3).permutation(
    [0.2] * 10 + [0.93, 1.0, 1.04, 1.12] * 55 + [2.0] * 15 + [3.0] * 4 + [4.0]
)
POSITIONS_MM = np.concatenate([[0], np.cumsum(RATIOS * 250)])


def row_of(along_mm, name="1", y_mm=None, flags=None, break_mm=None):
    """A row as a table gives it or, with `y_mm`, as a camera does. `flags` are by the seed's index."""
    seeds = []
    for index, along in enumerate(map(float, along_mm)):
        across = 4 * np.sin(index * 2.4)
        seen = {} if y_mm is None else {"x_mm": along + ORIGIN_MM, "y_mm": y_mm + across, "across_mm": across}
        stretch = int(break_mm is not None and along > break_mm[1])
        if not break_mm or not break_mm[0] <= along <= break_mm[1]:
            seeds.append(Seed(along_mm=along, stretch=stretch, flags=(flags or {}).get(index, ()), **seen))
    edges = [seeds[0].along_mm, *(break_mm or ()), seeds[-1].along_mm]
    stretches = [Stretch(start_mm=a, end_mm=b) for a, b in zip(edges[::2], edges[1::2], strict=True)]
    line = [] if y_mm is None else [(along + ORIGIN_MM, y_mm, along) for along in (edges[0] - 50, edges[-1] + 50)]
    return Row(name=name, seeds=seeds, stretches=stretches, centreline=line)


def make_run(folder, rows, kind="table", *, subject="seed", warnings=(), extra=None, mm_per_px=1.0, **settings):
    """A saved run with no report. `extra` holds further fields of the map."""
    folder.mkdir(exist_ok=True, parents=True)
    seed_map, evidence = SeedMap(rows=rows, **(extra or {})).numbered(), FolderEvidence(folder)
    if kind != "table":
        _add_tiles(evidence, seed_map, mm_per_px)
    survey = Survey(
        seed_map=seed_map,
        acquisition=Acquisition(kind=kind, subject=subject, seed_length_mm=None if kind == "table" else SEED_MM),
        scale=None if kind == "table" else Scale(mm_per_px=mm_per_px, source="points", error_pct=0.1),
        warnings=warnings,
    )
    findings = Findings(
        name="trial",
        created="2026-05-04T14:30:00+08:00",
        inputs=[InputFile(name=settings.get("name", "trial") + ".mp4", size_bytes=1, sha256=CHECKSUM)],
        settings=Settings(**settings),
        survey=survey,
        tiles=evidence.tiles,
    )
    run = Run(assess(findings), folder)
    save_findings(folder, findings)
    save_result(folder, run.result)
    return run


def _add_tiles(evidence, seed_map, mm_per_px):
    places = np.array(
        [(one.x_mm, one.y_mm) for one in (*(s for row in seed_map.rows for s in row.seeds), *seed_map.strays)]
    )
    top, bottom = places[:, 1].min() - 120, places[:, 1].max() + 120
    shape = (round((bottom - top) / mm_per_px), round(TILE_MM / mm_per_px), 3)
    ground = np.random.default_rng(0).integers(50, 90, shape[:2], np.uint8)[..., None].repeat(3, axis=2)
    for left in range(0, int(places[:, 0].max()) + 100, TILE_MM):
        tile = ground.copy()
        for place in places[np.abs(places[:, 0] - left - TILE_MM / 2) < TILE_MM]:
            centre = np.round(((place - (left, top)) / mm_per_px - 0.5) * 16).astype(int).tolist()
            cv2.circle(tile, centre, round(SEED_MM / 2 / mm_per_px * 16), (60, 60, 255), -1, cv2.LINE_AA, 4)
        evidence.add_tile(tile, left, top, mm_per_px)
