"""Typical seed sizes. Colour is left out on purpose: treated seed comes in any colour."""

from typing import NamedTuple

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.text import Text
from seedvision.core.units import plain

# A resting seed's centre lies this share of its length above the ground.
CENTRE_HEIGHT_PER_LENGTH = 0.3
SEEDLING = "seedling"


class SeedPreset(NamedTuple):
    """A crop's seed as seen from above."""

    name: str
    name_zh: str
    length_mm: float
    width_mm: float


PRESETS = {
    preset.name: preset
    for preset in (
        SeedPreset("maize", "玉米", 11.0, 8.3),
        SeedPreset("soybean", "大豆", 7.0, 6.2),
        SeedPreset("wheat", "小麦", 6.3, 3.2),
        SeedPreset("rice", "水稻", 8.5, 2.9),
        SeedPreset("sorghum", "高粱", 4.2, 3.6),
        SeedPreset("cotton", "棉花", 9.0, 5.0),
        SeedPreset("peanut", "花生", 15.0, 9.0),
        SeedPreset("sunflower", "向日葵", 12.0, 6.0),
        SeedPreset("sugar-beet", "甜菜", 4.2, 3.9),
        SeedPreset("rapeseed", "油菜", 2.0, 1.9),
        SeedPreset("millet", "谷子", 2.2, 1.7),
    )
}
_ALIASES = {
    "corn": "maize",
    "milho": "maize",
    "soja": "soybean",
    "soy": "soybean",
    "soya": "soybean",
    "sugarbeet": "sugar-beet",
    "beet": "sugar-beet",
    "canola": "rapeseed",
    "groundnut": "peanut",
    "幼苗": SEEDLING,
    **{preset.name_zh: name for name, preset in PRESETS.items()},
}


def seed_name(typed: str) -> str:
    """The preset's own name for what a user typed, or 'seedling'."""
    name = plain(typed).lower().replace("_", "-").replace(" ", "-")
    name = _ALIASES.get(name, name)
    if name not in PRESETS and name != SEEDLING:
        raise unknown_name(Text("seed", "种子"), typed, [*PRESETS, SEEDLING])
    return name


def any_crop_name(typed: str) -> str:
    """Any crop may be named; one that has a preset gets the preset's spelling."""
    try:
        return seed_name(typed)
    except InputError:
        return typed.strip()


def crop_text(crop: str) -> Text:
    """A crop's name in both languages; one with no preset keeps the name it was given."""
    if crop == SEEDLING:
        return Text(crop, "幼苗")
    return Text(crop, PRESETS[crop].name_zh if crop in PRESETS else crop)
