"""Render the belt videos of a trial with a known answer, and write its sheet: python render_videos.py FOLDER

Discs A and B are alike, and disc C misses five times as often.
"""

import sys
from itertools import product
from pathlib import Path

import seedvision

MISS_PCT = {"A": 3, "B": 3, "C": 15}
RIG = {"target": "100mm", "drops": 150, "size": "400x120", "scale": "0.8mm/px"}

folder = Path(sys.argv[1])
lines = ["input,disc,rep"]
for number, (disc, rep) in enumerate(product(MISS_PCT, (1, 2, 3))):
    name = f"{disc}{rep}.mp4"
    seedvision.simulate(folder / name, miss_pct=MISS_PCT[disc], random_seed=number, **RIG)
    lines.append(f"{name},{disc},{rep}")
    print(folder / name)
(folder / "plan.csv").write_text("\n".join(lines) + "\n", "utf-8")
