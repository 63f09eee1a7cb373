"""Record sheets as technicians lay them out in Excel. Each gives the clean file's spacings, or says what is wrong."""

from itertools import accumulate, zip_longest
from statistics import fmean, stdev

import pytest

from seedvision.core.errors import InputError
from seedvision.workflows.analyze import analyze
from tests.tables.test_seeds import read, spacings, workbook

A = [24.5, 26.1, 4.2, 20.8, 51.3, 23.9, 25.0, 27.4, 22.6, 25.8, 24.1, 29.0]
B = [23.3, 27.7, 25.2, 48.9, 21.4, 3.5, 26.6, 24.9, 25.7, 22.2, 28.1, 24.4]
N = list(range(1, 13))
TAPE_A, TAPE_B = ([round(at, 1) for at in accumulate(row, initial=0)] for row in (A, B))
MM_A, MM_B = ([round(10 * cm) for cm in row] for row in (A, B))


def down(*columns):
    return [list(cells) for cells in zip_longest(*columns, fillvalue="")]


def as_csv(rows, delimiter=",", decimal="."):
    width = max(map(len, rows))
    cells = [[str(c).replace(".", decimal) if isinstance(c, float) else str(c) for c in row] for row in rows]
    return "\r\n".join(delimiter.join(row + [""] * (width - len(row))) for row in cells)


FORMS = {"csv": as_csv, "brazil": lambda rows: as_csv(rows, ";", ","), "xlsx": lambda rows: workbook(data=rows)}
HEAD = ["No.", "Spacing (cm)"]
ONE_ROW = {
    "the standard's own term": [["序号", "粒（穴）距/cm"], *down(N, A)],
    "spacing along the row": [["Seed", "Spacing along the row (cm)"], *down(N, A)],
    "in-row spacing": [["In-row spacing (cm)"], *down(A)],
    "distance between": [["Nº", "Distância entre sementes (cm)"], *down(N, A)],
    "a speed in the header": [["Spacing (cm) at 2 m/s"], *down(A)],
    "a fact's unit above": [["Row width (m)"], ["Unit: cm"], ["No", "Spacing"], *down(N, A)],
    "title and facts": [["玉米粒距测定记录表"], ["机型：2BM", "日期：5月4日"], ["序号", "粒距/cm"], *down(N, A)],
    "title over a vague header": [["Spacing test"], ["No", "Distance (cm)"], *down(range(13), TAPE_A)],
    "unit under the header": [["Spacing"], ["cm"], *down(A)],
    "merged over two columns": [["序号", "粒距/cm", ""], ["", "理论", "实测"], *down(N, [25] * 12, A)],
    "indices below": [HEAD, *down(N, A), [], ["Qualified index", 0.83], ["Speed (km/h)", 8], ["CP3", 41.7]],
    "Chinese indices below": [
        ["序号", "粒距cm"],
        *down(N, A),
        ["合格指数", 83.3],
        ["极差", 47.1],
        ["", "2026年5月4日"],
    ],
    "Portuguese notes below": [["Linha", "Espaçamento (cm)"], *down([1] * 12, A), ["Média geral", 25.4], ["Falhas", 1]],
    "labels in the margin": [["", "Spacing (cm)"], *down([""] * 12, A), ["Range", 47.1]],
    "bare mean": [HEAD, *down(N, A), ["", round(fmean(A), 1)]],
    "bare statistics": [["spacing_cm"], *down(A), [], [round(fmean(A), 2)], [round(stdev(A), 2)]],
    "bare mean and sum": [["spacing_cm"], *down(A), [25.4], [304.7]],
    "a formula's mean": [["spacing_cm"], *down(A), [fmean(A)]],
    "label after the mean": [["粒距/cm", ""], *down(A), [round(fmean(A), 1), "平均"]],
    "statistics at the side": [[*HEAD, "", "Qualified spacings", 10], *down(N, A, [], ["Mean", "Max"], [25.4, 51.3])],
    "a column of classes": [[*HEAD, "Spacing class", "位置"], *down(N, A, [2] * 12, ["前"] * 12)],
    "a note on one reading": [["Distance (cm)"], *down(A, ["", "", "double"])],
    "seeds that number the lines": [["粒数", "粒距/cm"], *down(N, A)],
    "unfilled form": [HEAD, *down(range(1, 21), A)],
    "blocks that run on": [["序号", "粒距/cm"] * 3, *down(N[:5], A[:5], N[5:10], A[5:10], N[10:], A[10:])],
    "across": [["粒距（cm）", *A]],
    "across, numbered": [["Record"], ["No.", *N, "Mean"], ["Spacing (cm)", *A, 25.4], ["Tester: Li"]],
    "across, wrapped": [["序号", *N[:7]], ["粒距/cm", *A[:7]], ["序号", *N[7:]], ["粒距/cm", *A[7:]]],
}
TWO_ROWS = {
    "rows over pairs": [["第1行", "", "第2行", ""], ["序号", "粒距/cm"] * 2, *down(N, A, N, B)],
    "kind over rows": [["Nº", "Espaçamento (cm)", ""], ["", "Linha 1", "Linha 2"], *down(N, A, B)],
    "three lines": [
        ["No.", "Position", ""],
        ["", "Row 1", "Row 2"],
        ["", "cm", "cm"],
        *down(range(13), TAPE_A, TAPE_B),
    ],
    "beside depths": [["序号", "粒距/cm", "", "播深/cm", ""], ["", *["第1行", "第2行"] * 2], *down(N, A, B, N, N)],
    "the first speaks for both": [["Row 1 spacing (cm)", "Row 2"], *down(A, B)],
    "each with both kinds": [
        ["Row 1", "", "Row 2", ""],
        ["Tape (cm)", "Gap (cm)"] * 2,
        *down(TAPE_A, ["", *A], TAPE_B, ["", *B]),
    ],
    "two crops": [["玉米粒距/cm", "大豆粒距/cm"], *down(A, B)],
    "named rows": [["Row", "Spacing (cm)"], *down(["left", *[""] * 11, "right"], A + B), ["Range", 47.8]],
    "across": [["单位：cm"], ["测点", *N], ["第1行", *A], ["第2行", *B]],
    "across, two labels": [["Row 1", "Spacing (cm)", *A], ["Row 2", "Spacing (cm)", *B]],
}
TWO_REPEATS = {
    "a column": [["Repetição", "Posição (cm)"], *down([1] * 13 + [2] * 13, TAPE_A + TAPE_B)],
    "side by side": [["序号", "粒距/cm", ""], ["", "重复Ⅰ", "重复Ⅱ"], *down(N, A, B)],
    "across": [["Spacing (cm)"], ["Rep 1", *A], ["Rep 2", *B]],
}
REFUSED = {
    "ten to a line": ([["粒距（cm）"], A[:4], A[4:8], A[8:]], "line [23].*'26.1' stands beside"),
    "rows only numbered": ([["序号", "粒距/cm", ""], ["", 1, 2], *down(N, A, B)], "line [23].*stands beside"),
    "tape starts again": ([["Position (cm)"], *down(TAPE_A + TAPE_B)], "line 1[56].*start again"),
    "tally": ([["粒距/cm", "频数"], *down([5, 15, 25, 35], [3, 20, 200, 9])], "tally"),
    "positions that count": ([["单位：cm"], ["位置", "粒距"], *down(N, A)], "do not agree"),
    "figure among readings": ([HEAD, *down(N, A), ["Range", 47.1], *down(N, B)], "line 1[45].*'Range'"),
    "formulas on blanks": ([HEAD, *down(range(18), A + [0] * 6)], "line 1[45].*every spacing is 0"),
    "formula error last": ([HEAD, *down(range(13), [*A, "#VALUE!"])], "line 1[45].*#VALUE"),
    "percent cell": ([HEAD, *down(N, [*A[:5], "25%", *A[6:]])], "line [78].*25%"),
    "blocks that start again": ([HEAD * 2, *down(N, A, N, B)], "several columns"),
    "typo across": ([["粒距/cm", *A[:7], "2o.5", *A[8:]]], "line [12], column (9|10).*2o.5"),
    "across with no label": ([["粒距/cm", *A], ["", *B]], "line [23].*no label"),
    "stacked rows": ([["Row 1"], HEAD, *down(N, A), ["Row 2"], HEAD, *down(N, B)], "line 1[56]"),
    "two units": ([["Spacing (cm or mm)"], *down(A)], "no unit"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ONE_ROW)
def test_one_row(name, form):
    assert spacings(FORMS[form](ONE_ROW[name])) == [MM_A]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TWO_ROWS)
def test_two_rows(name, form):
    assert spacings(FORMS[form](TWO_ROWS[name])) == [MM_A, MM_B]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TWO_REPEATS)
def test_repeats_are_stretches_of_one_row(name, form):
    (found,) = spacings(FORMS[form](TWO_REPEATS[name]))
    assert (found[:12], found[13:]) == (MM_A, MM_B)
    assert len(read(FORMS[form](TWO_REPEATS[name]))[0].rows[0].stretches) == 2


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_read_is_named(name, form):
    rows, said = REFUSED[name]
    with pytest.raises(InputError, match=said):
        read(FORMS[form](rows))


@pytest.mark.parametrize("name", [name for name in ONE_ROW if "below" in name or "mean" in name or "bare" in name])
def test_figures_left_out_are_named(name):
    assert "table_lines_skipped" in [warning.code for warning in read(as_csv(ONE_ROW[name]))[1]]


def test_a_last_reading_that_equals_the_mean_is_kept():
    assert spacings(as_csv([["spacing_cm"], *down([*A, 25.4])])) == [[*MM_A, 254]]


def test_a_whole_number_after_a_blank_line_is_a_reading():
    assert read("seeds\n2\n2\n1\n3\n2\n2\n\n2")[0].hill_counts == (2, 2, 1, 3, 2, 2, 2)


def test_the_mean_of_a_short_block_takes_nothing_from_its_neighbour():
    rows = [["Row 1", "", "Row 2"], HEAD * 2, *down([*N[:11], "Mean"], [*A[:11], 25.1], N, B)]
    assert spacings(as_csv(rows)) == [MM_A[:11], MM_B]


def test_an_inch_tape():
    assert spacings('Gap (in) row 1\n9 3/4\n10\n9½\n10-1/8"') == [[247.65, 254, 241.3, 257.175]]


def test_values_chooses_between_spacings_and_positions():
    assert spacings(as_csv([["位置", "粒距/cm"], *down(N, A)]), values="spacings") == [MM_A]


def test_a_cover_sheet_with_figures_is_passed_over():
    cover = [[name, 5] for name in ("Speed", "Rows", "Depth", "Cells", "Target")]
    assert spacings(workbook(cover=cover, data=[HEAD, *down(N, A)])) == [MM_A]


def test_a_stated_mode_is_never_overridden(tmp_path):
    table = tmp_path / "t.xls"
    table.write_text(as_csv([["穴距/cm"], *down(A)]), encoding="gbk")
    assert analyze(table, target="25cm", mode="single").result.overall.hills is None
    table.write_text(as_csv([["区段", "粒数"], *down(N, N[::-1])]), encoding="gbk")
    with pytest.raises(InputError, match="uniformity"):
        analyze(table, mode="drill")


def test_treatments_in_one_table_are_not_pooled_in_silence():
    _, warnings = read(as_csv([["Disc", "Spacing (cm)"], *down(["A"] * 12 + ["B"] * 12, A + B)]))
    assert [warning.code for warning in warnings] == ["table_groups_pooled"]
