import contextlib
import io
from itertools import accumulate

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from seedvision.core.errors import InputError
from seedvision.core.options import settings_from
from seedvision.tables import grid
from seedvision.tables.encoder import read_encoder
from seedvision.tables.layout import seed_sheet
from seedvision.tables.seeds import seed_map_of

CM = [24.5, 26.1, 4.2, 20.8, 51.3, 23.9, 25.0, 27.4]
MM = [245, 261, 42, 208, 513, 239, 250, 274]
AT_MM = [0, *accumulate(MM)]


def read(content, **options):
    settings = settings_from(options)
    content = content.encode() if isinstance(content, str) else content
    return seed_map_of(seed_sheet(grid.parse_grid(content, settings.encoding, settings.sheet), "t.csv"), settings)


def spacings(content, **options):
    return [
        np.diff([seed.along_mm for seed in row.seeds]).round(6).tolist() for row in read(content, **options)[0].rows
    ]


def lines(head, pattern="{v}", values=CM, tail="", comma=False):
    cells = [str(value).replace(".", ",") if comma else value for value in values]
    return "\n".join([head, *(pattern.format(n=n, v=cell) for n, cell in enumerate(cells, 1)), tail])


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 1, 1, row)
    return content.getvalue()


KEPT = {
    "plain": lines("spacing_cm"),
    "camel case": lines("SpacingCm"),
    "unit in cells": lines("Spacing", "{v} cm"),
    "unit line": lines("No.,Spacing\n,(cm)", "{n},{v}"),
    "unit in title": lines("玉米粒距记录\n单位：cm\n序号,粒距", "{n},{v}"),
    "gbk with totals": lines(
        "台架试验,\n,\n序号,粒距（cm）", "{n},{v}", tail="合计,203.2\n平均,25.4\n记录人：,"
    ).encode("gbk"),
    "chinese slash": lines("株距/cm"),
    "chinese unit": lines("玉米粒距（厘米）"),
    "full-width commas": lines("序号，粒距cm", "{n}，{v}"),
    "portuguese": lines("Semente;Espaçamento (cm)", "{n};{v}", comma=True, tail="Média;25,4").encode("cp1252"),
    "one column of decimal commas": lines("Espaçamento (cm)", comma=True),
    "quoted decimal commas": lines("n,spacing_cm", '{n},"{v}"', comma=True),
    "utf-16 tabs": lines("No.\tSpacing [mm]", "{n}\t{v}", MM).encode("utf-16"),
    "sep line": lines("sep=;\nn;spacing_cm", "{n};{v}"),
    "facts above": lines("Spacing test,\nTarget spacing,25\nSpeed,8\nNo,Spacing (cm)", "{n},{v}"),
    "target column": lines("target spacing (cm),spacing (cm),note", "25,{v},ok"),
    "row numbers the lines": lines("row,spacing_cm", "{n},{v}"),
    "unlabelled total": lines("spacing_cm", tail="203.2"),
    "first seed has none": lines("seed,spacing_cm\n0,", "{n},{v}"),
    "vague header": lines("No,Distance (cm)", "{n},{v}"),
    "vague tape": lines("Leitura (mm)", values=AT_MM),
    "thousands": lines("n;posição (mm)", "{n};{v}", [f"{x:_.1f}".replace(".", ",").replace("_", ".") for x in AT_MM]),
    "spaced thousands": lines("position_mm", values=[f"{x:_}".replace("_", "\u00a0") for x in AT_MM]),
    "both kinds": "position_mm,spacing_mm\n" + "\n".join(f"{x},{s}" for x, s in zip(AT_MM, ["", *MM], strict=True)),
    "workbook": workbook(
        cover=[["Test 7"]], data=[["Title"], [], ["No", "Position (m)"], *enumerate(x / 1000 for x in AT_MM)]
    ),
}


@pytest.mark.parametrize("name", KEPT)
def test_tables_as_people_keep_them(name):
    assert spacings(KEPT[name]) == [MM]


@pytest.mark.parametrize("name", ["gbk with totals", "unlabelled total", "first seed has none", "workbook"])
def test_what_is_not_read_is_named(name):
    assert {warning.code for warning in read(KEPT[name])[1]} <= {"table_lines_skipped", "sheets_not_read"}
    assert read(KEPT[name])[1]


def test_options_supply_what_the_table_leaves_out():
    assert spacings(lines("", values=CM[:3]), unit="cm", values="spacings") == [MM[:3]]
    assert spacings(lines("", values=CM), unit="cm") == [MM]
    assert spacings(lines("a (cm),b (cm)", "1,{v}"), column="B (cm)") == [MM]


@pytest.mark.parametrize(
    "content",
    [
        "row,spacing_cm\n1,20\n1,21\n1,22\n2,30\n2,31",
        "行号,粒距cm\n1,20\n,21\n,22\n2,30\n,31",
        "Row 1 spacing (cm),Row 2 spacing (cm)\n20,30\n21,31\n22,",
        "粒距 (cm)\n序号,第1行,第2行\n1,20,30\n2,21,31\n3,22,",
        "linha;posição (cm)\n1;0\n2;0\n1;20\n2;30\n1;41\n2;61\n1;63",
    ],
)
def test_two_rows(content):
    assert spacings(content, values=None if "posi" in content else "spacings") == [[200, 210, 220], [300, 310]]


def test_hills():
    counts = read("穴号,穴粒数\n1,2\n2,0\n3,3")[0]
    assert (counts.hill_counts, counts.rows) == ((2, 0, 3), ())
    assert read(lines("穴距/cm"))[0].hill_centres and not read(lines("粒距/cm"))[0].hill_centres


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (lines("spacing"), "line 2.*no unit"),
        ("spacing_cm\n2o.5\n21\n22\n23", "line 2.*'2o.5' is not a number"),
        (lines("spacing_cm", tail="2o.5"), "line 10.*'2o.5'"),
        ("spacing_cm\n20\n\n-24.1\n22", "line 4.*negative: '-24.1'"),
        ("n,spacing_cm\n1,20\n2,\n3,22", "line 3.*empty"),
        ("n,spacing_cm\n1,20,5\n2,21,5\n3,22,5", "line 2.*more cells"),
        ("n;position_mm\n1;0\n2;1,234\n3;2,345", "decimals or thousands"),
        ("n;position_mm\n1;980\n2;1.234\n3;2.345", "decimals or thousands"),
        ("spacing_cm\n20\n21\n25\nMean\n22", "line 6.*label of a total"),
        ('spacing_cm\n20\n"21\n22\n23\n24', "line 3.*quotation"),
        ("spacing before (cm),spacing after (cm)\n20,21\n22,23", "--column"),
        ("row 1 (cm),row 2 (cm)\n20,30\n,31\n22,32", "line 3.*empty"),
        ("seeds per hill\n2\n2.5", "line 3.*not a count"),
        ("depth_mm\n40\n42", "no column is headed"),
        ("distance_cm\n20\n21", "--values"),
        ("spacing_cm", "no readings|no column"),
        ("", "empty"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
)
def test_errors_name_the_line_and_the_cause(content, said):
    with pytest.raises(InputError, match=said):
        read(content)


def test_a_unit_that_contradicts_the_header_is_refused():
    with pytest.raises(InputError, match="--unit says mm"):
        read(lines("spacing_cm"), unit="mm")


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (lines("spacing_cm", values=[*CM, *CM, 2450]), "spacing_suspect"),
        ("position_cm\n0\n25\n5\n75", "positions_out_of_order"),
    ],
)
def test_likely_slips_are_named(content, code):
    assert [warning.code for warning in read(content)[1]] == [code]


def test_a_table_past_the_limit_is_refused():
    with pytest.raises(InputError, match="200,000 lines"):
        read("spacing_mm\n" + "1\n" * (grid.MAX_LINES + 2))


_CELLS = st.sampled_from(
    ["", "1", "2", "0", "-3", "2,5", "1.234", "7 cm", "1e400", "x", '"', "total", "#", "row", "row 1", "row 2", "cm", "spacing_mm",
     "position (cm)", "穴粒数", "across_mm", "stretch", "crop", "distance", "\0", "٣"]
)  # fmt: skip


@given(st.lists(st.lists(_CELLS, min_size=1, max_size=4), max_size=9), st.sampled_from(",;\t"), st.booleans())
def test_any_table_gives_a_map_or_a_clean_error(cells, delimiter, told):
    with contextlib.suppress(InputError):
        seed_map, _ = read(
            "\n".join(map(delimiter.join, cells)), **({"unit": "mm", "values": "spacings"} if told else {})
        )
        assert seed_map.seed_count + len(seed_map.hill_counts) >= 2


@given(st.binary(max_size=60))
def test_any_bytes_give_a_map_or_a_clean_error(content):
    with contextlib.suppress(InputError):
        assert read(b"spacing_mm\n250\n251\n" + content)[0].seed_count >= 3


def test_encoder_log(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("时间/ms,位移（m）\n0,5\n500,4\n1000,3\n", encoding="gbk")
    time_s, distance_mm = read_encoder(log)
    assert (time_s.tolist(), np.diff(distance_mm).tolist()) == ([0, 0.5, 1], [1000, 1000])
    log.write_text("time_s,distance_mm\n0,0\n1,5\n1,9\n")
    with pytest.raises(InputError, match=r"line 4.*does not grow"):
        read_encoder(log)
