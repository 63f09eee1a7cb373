"""Hand-made maps and runs for tests."""

import numpy as np

from seedvision.core.options import settings_from
from seedvision.core.seedmap import Row, Seed, SeedMap, Stretch
from seedvision.core.survey import Acquisition, Survey
from seedvision.runs.findings import Findings


def row_at(positions_mm, name="1", y_mm=0.0, flags=None, crop=None):
    """A straight row as a camera would report it. `flags` maps a seed's index to its flags."""
    seeds = tuple(
        Seed(along_mm=x, across_mm=0.0, x_mm=x, y_mm=y_mm, flags=(flags or {}).get(n, ()))
        for n, x in enumerate(map(float, positions_mm))
    )
    start, end = seeds[0].along_mm - 100, seeds[-1].along_mm + 100
    line = ((start, y_mm, start), (end, y_mm, end))
    return Row(name=name, crop=crop, seeds=seeds, stretches=(Stretch(start_mm=start, end_mm=end),), centreline=line)


def row_of(spacings_mm, **more):
    return row_at(np.concatenate([[0], np.cumsum(spacings_mm)]), **more)


def findings_of(*rows, strays=(), speed_m_s=None, **options):
    seed_map = SeedMap(rows=rows, strays=strays).numbered()
    survey = Survey(seed_map=seed_map, acquisition=Acquisition(kind="belt", belt_speed_m_s=speed_m_s))
    settings = settings_from(options)
    return Findings(name="test", created="2026-05-04T10:00:00+08:00", inputs=(), settings=settings, survey=survey)


def codes(result):
    return [warning.code for warning in result.warnings]
