"""Each table holds A: 1, 2, 3 and B: 5, 6, 7, kept in another way."""

import openpyxl
import pytest

from seedvision import InputError, compare
from tests.maps import codes

RUNS = ["A,1,1", "A,2,2", "A,3,3", "B,1,5", "B,2,6", "B,3,7"]
HEADER = "disc,rep,miss"


def compared(tmp_path, lines, response="miss", factor="disc", encoding="utf-8"):
    (path := tmp_path / "results.csv").write_text("\n".join(lines), encoding)
    return compare(path, responses=response, factors=factor)


def means(comparison):
    return {line.level: (line.n, line.mean) for line in comparison.means().itertuples()}


@pytest.mark.parametrize(
    ("lines", "skips"),
    [
        (["Trial of May", "", HEADER, *RUNS[:3], "", HEADER, *RUNS[3:]], False),
        (["disc;rep;miss", *(f"{run.replace(',', ';')},0 %" for run in RUNS)], False),
        (["Disc,Rep,Miss (%)", *RUNS], False),
        ([HEADER, ",,%", *RUNS], False),
        ([HEADER, ",-,-", *RUNS], False),
        (["disc,rep,miss/%", "—,—,(%)", *RUNS], False),
        (["No.,Factors,,miss", ",disc,rep,", *(f"{n},{run}" for n, run in enumerate(RUNS))], False),
        ([HEADER + ",note", *RUNS[:5], RUNS[5] + ",max"], False),
        ([HEADER, *RUNS[:3], "A,mean,2", *RUNS[3:], "B,mean,6"], True),
        ([HEADER, *RUNS[:3], ",平均,2", ",SD,1", *RUNS[3:], "Total,,24", "Max,,7"], True),
        ([f"No.,{HEADER}", *(f"{n},{run}" for n, run in enumerate(RUNS)), "K1,6,6,", "k2,6,4,", "R,4,2,"], True),
        ([HEADER, *RUNS, "Note: 250 seeds each"], True),
    ],
)
def test_what_is_not_a_run_is_not_counted_as_one(tmp_path, lines, skips):
    comparison = compared(tmp_path, lines)
    assert means(comparison) == {"A": (3, 2), "B": (3, 6)}
    assert codes(comparison) == ["table_lines_skipped"] * skips


@pytest.mark.parametrize("names", [("min", "max"), ("SD-1", "SD-2"), ("K1", "R"), ("#1", "#2")])
def test_a_level_may_be_named_like_a_summary(tmp_path, names):
    renamed = dict(zip("AB", names, strict=True))
    comparison = compared(tmp_path, [HEADER, *(renamed[run[0]] + run[1:] for run in RUNS)])
    assert means(comparison) == {names[0]: (3, 2), names[1]: (3, 6)}


def test_a_chinese_table_keeps_its_units_and_knows_what_is_better(tmp_path):
    speeds = ["8", "8.0", "８ km/h", "12", "12km/h", "12"]
    lines = ["作业速度/(km/h),重复,漏播指数/%", *(speed + run[1:] for speed, run in zip(speeds, RUNS, strict=True))]
    comparison = compared(tmp_path, lines, "漏播指数", "作业速度", "gbk")
    assert comparison.conclusions()[0].zh == "漏播指数/%：作业速度/(km/h) = 8 (2.00) 显著优于 12 (6.00)。"


def test_names_are_found_however_they_are_spaced_and_runs_keep_their_numbers(tmp_path):
    levels = ["'=1+1"] * 3 + ["big slot", "big  slot", '"big\nslot"']
    lines = ["Run No.,Disc Type,Miss", *(f"{11 + n},{levels[n]},{run[-1]}" for n, run in enumerate(RUNS))]
    comparison = compared(tmp_path, lines, factor="disc_type")
    assert means(comparison) == {"=1+1": (3, 2), "big slot": (3, 6)}
    assert comparison.data().run.tolist() == ["11", "12", "13", "14", "15", "16"]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for line in [HEADER.split(","), *((run[0], int(run[2]), float(run[4])) for run in RUNS)]:
        book.active.append(line)
    book.save(tmp_path / "results.xlsx")
    assert means(compare(tmp_path / "results.xlsx", responses="miss", factors="disc")) == {"A": (3, 2), "B": (3, 6)}


def test_a_merged_level_covers_its_lines_but_a_merged_result_is_no_replicate(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "results.xlsx"
    for line in [[], HEADER.split(","), *(run.split(",") for run in [*RUNS[:3], "A,mean,2", *RUNS[3:]])]:
        book.active.append([None, *line])
    for cells in ("B3:B6", "B7:B9", "H20:H22"):
        book.active.merge_cells(cells)
    book.save(path)
    assert means(compare(path, responses="miss", factors="disc")) == {"A": (3, 2), "B": (3, 6)}
    book.active.merge_cells("D7:D9")
    book.save(path)
    with pytest.raises(InputError, match="line 8, column 'miss': the cell is empty"):
        compare(path, responses="miss", factors=["disc", "rep"])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HEADER, "A,1,", *RUNS[1:]], "line 2, column 'miss': the cell is empty"),
        ([HEADER, *RUNS[:5], ",3,7"], "line 7, column 'disc': the cell is empty"),
        ([HEADER, *RUNS[:5], "B,3,n/a"], "line 7, column 'miss': 'n/a' is not a number"),
        ([HEADER, *RUNS[:5], "#N/A,3,7"], "line 7, column 'disc': '#N/A' stands for a missing value"),
        ([HEADER, *RUNS[:5], "NaN,3,7"], "line 7, column 'disc': 'NaN' stands for a missing value"),
        (["disc,rep,misses", *RUNS], "Unknown column 'miss'. Did you mean 'misses'"),
        (["disc,miss,miss", *RUNS], "Two columns are named 'miss'"),
        (["disc,method,miss", "A,iso7256,1", "A,iso7256,2", "B,tnj1470,3"], "different methods.*tnj1470"),
    ],
)
def test_a_fault_in_the_table_is_named(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        compared(tmp_path, lines)


def test_levels_that_differ_only_in_capitals_are_warned_of(tmp_path):
    assert "levels_alike" in codes(compared(tmp_path, [HEADER, *RUNS, "b,4,6"]))


def test_a_batchs_results_bring_their_warnings(tmp_path):
    lines = [HEADER + ",warnings", RUNS[0] + ",disc_cell", RUNS[1] + ",disc_cell video_truncated", *RUNS[2:]]
    assert "the runs at line 3 have warnings" in compared(tmp_path, lines).warnings[0].message
