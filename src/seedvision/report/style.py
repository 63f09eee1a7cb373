"""The colours that pages, workbooks and figures share."""

INK = "#1c2329"
MUTED = "#59636d"
RULE = "#ccd3d9"
WASH = "#f2f5f7"
ACCENT = "#17466b"
# Each tone's (text, background).
TONES = {
    "plain": (ACCENT, "#eaf1f7"),
    "good": ("#17643a", "#e6f4ea"),
    "bad": ("#a82218", "#fcebe9"),
    "caution": ("#7d5200", "#fdf4dc"),
    "muted": (MUTED, WASH),
}
PALETTE = {"ink": INK, "muted": MUTED, "rule": RULE, "wash": WASH, "accent": ACCENT, "tones": TONES}
MULTIPLE = "#c96a00"
MISS = "#d01f14"
