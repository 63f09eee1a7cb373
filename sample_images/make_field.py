"""Renders the photos in field/ and their true positions: treated maize at 150 mm, in a furrow 30 mm deep."""

from pathlib import Path

from seedvision.simulation.field import Cards, FieldRow, FieldScene
from seedvision.simulation.field_camera import Phone
from seedvision.simulation.field_ground import Ground
from seedvision.simulation.meter import Meter

SCENE = FieldScene(
    (FieldRow(Meter(target_mm=150, drops=12, miss_rate=0.1, double_rate=0.1, touching_share=0.3)),),
    Ground(relief_mm=3, furrow_mm=30, shadow=0.3, random_seed=3),
    Phone(size_px=(1280, 800), height_mm=780, tilt_deg=3, noise=1),
    Cards(every_mm=400),
    random_seed=2,
)

if __name__ == "__main__":
    here = Path(__file__).parent
    SCENE.write_photos(here / "field")
    lines = ["row,position_mm", *(f"1,{along_mm:.2f}" for along_mm in SCENE.truth[0].along_mm)]
    (here / "field.truth.csv").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
