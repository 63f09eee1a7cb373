"""What uneven ground and a furrow cost, on rendered maize rows at 150 mm with cards on the surface beside them.

    python -m benchmarks.field_ground [SCENES]

Each line pools SCENES seeded scenes (3 by default). The whole takes about three minutes.
"""

import sys
from dataclasses import replace

import numpy as np

from seedvision.core.settings import Settings
from seedvision.core.survey import Evidence
from seedvision.simulation.field import Cards, FieldRow, FieldScene
from seedvision.simulation.field_camera import Phone
from seedvision.simulation.field_ground import Ground
from seedvision.simulation.meter import Meter
from seedvision.survey.field.survey import survey_field
from tests.survey.field.scoring import score_row

SETTINGS = Settings(seed="maize", scale="marker:80mm")
GROUNDS = {
    "flat": Ground(),
    "bumps, SD 10 mm": Ground(relief_mm=10),
    "furrow, 50 mm": Ground(furrow_mm=50),
    "bumps and furrow": Ground(relief_mm=10, furrow_mm=50),
}
PHONE = Phone(size_px=(1200, 900), height_mm=800)
LONG_ROW = FieldRow(Meter(target_mm=150, drops=20))
WAYS = {
    "one photo": FieldScene(
        (FieldRow(Meter(target_mm=150, drops=5, miss_rate=0)),), phone=PHONE, cards=Cards(every_mm=300)
    ),
    "photo series": FieldScene((LONG_ROW,), phone=PHONE),
    "walking video": FieldScene(
        (LONG_ROW,),
        phone=Phone(size_px=(720, 1080), height_mm=800, turn_deg=90, speed_m_s=1.0),
        cards=Cards(every_mm=1000),
    ),
}


def main(count: int) -> None:
    print(f"{'':14} {'ground':17} seeds  wrong  spacing RMSE mm  worst length %  stated %  warned")
    for way, base in WAYS.items():
        for name, ground in GROUNDS.items():
            scenes = [replace(base, ground=replace(ground, random_seed=n), random_seed=n) for n in range(count)]
            surveys = [survey_field(scene.source(), SETTINGS, Evidence()) for scene in scenes]
            wrong, rmse_mm, length_pct = np.array(
                [score_row(*pair, slack_mm=20) for pair in zip(scenes, surveys, strict=True)]
            ).T
            seeds = sum(len(scene.truth[0].along_mm) for scene in scenes)
            warned = sum(bool(survey.warnings) for survey in surveys)
            stated_pct = max(survey.scale.error_pct or 0 for survey in surveys)
            errors = f"{np.sqrt(np.mean(rmse_mm**2)):16.1f} {length_pct.max():15.1f} {stated_pct:9.1f}"
            print(f"{way:14} {name:17} {seeds:5} {wrong.sum():6.0f} {errors} {warned:5}/{count}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
