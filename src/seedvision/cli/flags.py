"""Flags that several commands share. Names match `core.options`, which parses their values."""

from pathlib import Path
from typing import Annotated, Any

import typer


def flag(panel: str, metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


_SOWING, _VERDICT, _PICTURES, _TABLES, _OUTPUT = "Sowing", "Verdict", "Pictures", "Tables", "Output"

Target = Annotated[str | None, flag(_SOWING, "LENGTH", "Intended spacing of seeds or hills, such as 250mm.")]
Mode = Annotated[str | None, flag(_SOWING, "NAME", "single (the default), hill or drill.")]
Method = Annotated[str | None, flag(_SOWING, "NAME", "iso7256 (the default), tnj1470 or kachman-smith.")]
PerHill = Annotated[int | None, flag(_SOWING, "N", "Intended seeds in a hill.")]
HillGap = Annotated[
    float | None, flag(_SOWING, "SHARE", "A gap above this share of the target starts a new hill (0.4).")
]
HillTolerance = Annotated[int | None, flag(_SOWING, "N", "A hill may hold this many seeds more or fewer (1).")]
Layout = Annotated[str | None, flag(_SOWING, "SPEC", "Two crops in strips, such as soybean:4:100mm,maize:2:150mm.")]
RowWidth = Annotated[str | None, flag(_SOWING, "LENGTH", "Distance between rows, for seeds per hectare.")]
RowLength = Annotated[str | None, flag(_SOWING, "LENGTH", "Length of each drilled row, for the broken-row rate.")]
Cells = Annotated[int | None, flag(_SOWING, "N", "Cells in the metering disc. Tests each cell for misses and doubles.")]
Rpm = Annotated[float | None, flag(_SOWING, "N", "The disc's turns a minute. With --cells it gives the target.")]
BeltSpeed = Annotated[str | None, flag(_SOWING, "SPEED", "The belt's set speed, such as 8km/h.")]
Seed = Annotated[
    str | None,
    flag(
        _SOWING,
        "NAME",
        "maize, soybean, wheat, rice, sorghum, cotton, peanut, sunflower, sugar-beet, rapeseed, millet, or seedling.",
    ),
]

Standard = Annotated[str | None, flag(_VERDICT, "ID|FILE", "tnj1387, tnj1470, no-till-grade, or a limits file.")]
Crop = Annotated[str | None, flag(_VERDICT, "NAME", "The crop, where --seed does not say it.")]
MachineRows = Annotated[int | None, flag(_VERDICT, "N", "Rows that the planter has, for the sample-size rule.")]
Strict = Annotated[bool, flag(_VERDICT, "", "Exit with 1 if an item fails.", "--strict")]

Scale = Annotated[
    str | None, flag(_PICTURES, "SPEC", "0.45mm/px, points:x1,y1,x2,y2,400mm, marker:80mm, tape or coin:23mm.")
]
Calibration = Annotated[Path | None, flag(_PICTURES, "FILE", "A rig file, or a lens file to go with --scale.")]
Camera = Annotated[str | None, flag(_PICTURES, "KIND", "fixed or carried. Worked out from the pictures if not given.")]
CameraHeight = Annotated[str | None, flag(_PICTURES, "LENGTH", "From the lens to the belt or soil.")]
SeedSize = Annotated[str | None, flag(_PICTURES, "LENGTH", "A seed's length, where the preset does not fit.")]
Example = Annotated[list[str] | None, flag(_PICTURES, "X,Y", "Pixel position of a seed in the first photo.")]
Rows = Annotated[int | None, flag(_PICTURES, "N", "Rows in view. Worked out from the seeds if not given.")]
Start = Annotated[str | None, flag(_PICTURES, "TIME", "Leave out the video before this time, such as 2s.")]
End = Annotated[str | None, flag(_PICTURES, "TIME", "Leave out the video after this time.")]
Region = Annotated[str | None, flag(_PICTURES, "X1,Y1,X2,Y2", "Look only inside this rectangle of pixels.")]
Encoder = Annotated[Path | None, flag(_PICTURES, "FILE", "A table of time and belt distance, as check and fallback.")]
Readout = Annotated[str | None, flag(_PICTURES, "TIME", "A rolling shutter's readout time, such as 25ms.")]

Unit = Annotated[str | None, flag(_TABLES, "UNIT", "mm, cm, m or in, if the table does not say.")]
Encoding = Annotated[str | None, flag(_TABLES, "NAME", "The file's text encoding, such as gbk, if it is misread.")]
Column = Annotated[str | None, flag(_TABLES, "NAME", "The column that holds the readings.")]
Sheet = Annotated[str | None, flag(_TABLES, "NAME", "The workbook's sheet to read.")]
Values = Annotated[str | None, flag(_TABLES, "KIND", "spacings, positions or hill-counts, if the header does not say.")]

Out = Annotated[Path | None, flag(_OUTPUT, "DIR", "Folder to write.")]
Overwrite = Annotated[bool, flag(_OUTPUT, "", "Replace what an earlier run wrote there.", "--overwrite")]
Formats = Annotated[str | None, flag(_OUTPUT, "LIST", "Reports to write: any of html,pdf,xlsx.", "--format")]
Name = Annotated[str | None, flag(_OUTPUT, "TEXT", "A name for the run.")]
Tag = Annotated[list[str] | None, flag(_OUTPUT, "NAME=VALUE", "A factor for `compare`, such as disc=A. Repeatable.")]
Info = Annotated[list[str] | None, flag(_OUTPUT, "NAME=VALUE", "A line for the head of the report. Repeatable.")]
Debug = Annotated[bool, flag(_OUTPUT, "", "Save a picture of each step in the run folder.", "--debug")]
