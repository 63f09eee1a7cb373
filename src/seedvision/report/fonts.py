"""The one font of every report. It comes from a package, so Chinese needs no font on the system."""

from pathlib import Path

import noto_cjk_sans_otc

FAMILY = "Noto Sans CJK SC"
FONT_FILE = Path(str(noto_cjk_sans_otc.FONT_PATH))
# The file holds a face for each region: Japanese, Korean, Simplified Chinese, and so on.
FACE_INDEX = 2


def subset_font(characters: str | None = None) -> bytes:
    """The Simplified Chinese face as an OpenType file of its own, cut down to `characters` if they are given."""
    import uharfbuzz

    face = uharfbuzz.Face(uharfbuzz.Blob.from_file_path(str(FONT_FILE)), FACE_INDEX)
    wanted = uharfbuzz.SubsetInput()
    wanted.unicode_set.update(face.unicodes if characters is None else set(map(ord, characters)))
    wanted.flags |= uharfbuzz.SubsetFlags.NO_HINTING
    wanted.layout_feature_tag_set.clear()  # Or every regional and vertical form of each character comes too.
    return bytes(uharfbuzz.subset(face, wanted).blob.data)
