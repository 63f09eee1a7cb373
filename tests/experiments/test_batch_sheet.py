import openpyxl
import pytest

from seedvision import InputError
from seedvision.experiments.batch_sheet import read_jobs


@pytest.fixture
def jobs_of(tmp_path):
    def read(*lines, encoding="utf-8", earlier=(), **shared):
        (tmp_path / "plan.csv").write_text("\n".join(lines), encoding)
        return read_jobs(tmp_path / "plan.csv", shared, earlier)[0]

    return read


def test_columns_are_the_input_options_remarks_or_factors(jobs_of, tmp_path):
    header = "Video file,Target (cm),camera-height,speed,model,speed_kmh,tag:mode,Note,info:Lab,calibration"
    (job,) = jobs_of(
        "Trial of May", header, r'"""day 1\cv1.mp4""",25,700mm,8,2BM,8,fast,wet,North,rig.json', tag=["lot=7"]
    )
    assert job.path == tmp_path / "day 1" / "cv1.mp4"
    assert job.options == {
        "name": "cv1",
        "target": "25cm",
        "camera_height": "700mm",
        "calibration": str(tmp_path / "rig.json"),
        "tag": {"lot": "7", "speed": "8", "model": "2BM", "speed_kmh": "8", "mode": "fast"},
        "info": {"Note": "wet", "Lab": "North"},
    }


def test_a_chinese_sheet_with_semicolons(jobs_of):
    lines = ("视频文件;排种盘;理论粒距/mm;带速（km/h）;因素：种子;备注", "甲.mp4;圆孔;250;7,2;大粒;", "注：室温 20 ℃")
    (job,) = jobs_of(*lines, encoding="gbk")
    assert (job.run.name, job.options["target"], job.options["belt_speed"]) == ("甲", "250mm", "7,2km/h")
    assert job.run.tags == {"排种盘": "圆孔", "种子": "大粒"}


def test_a_workbooks_numbers_are_levels_as_they_were_typed(tmp_path):
    book = openpyxl.Workbook()
    for line in (["input", "speed", "cells"], ["a.mp4", 8, 26], ["b.mp4", 7.2, 26]):
        book.active.append(line)
    book.save(tmp_path / "plan.xlsx")
    jobs, _ = read_jobs(tmp_path / "plan.xlsx", {}, ())
    assert [(job.run.tags["speed"], job.options["cells"]) for job in jobs] == [("8", "26"), ("7.2", "26")]


def test_merged_factors_and_options_cover_their_lines(tmp_path):
    book = openpyxl.Workbook()
    for line in (["input", "disc", "target/mm"], ["a.mp4", "A", 200], ["b.mp4"], ["c.mp4", "B"]):
        book.active.append(line)
    for cells in ("B2:B3", "C2:C3"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "plan.xlsx")
    jobs, _ = read_jobs(tmp_path / "plan.xlsx", {"target": "25cm"}, ())
    assert [(job.run.tags["disc"], job.options["target"]) for job in jobs] == [
        ("A", "200mm"),
        ("A", "200mm"),
        ("B", "25cm"),
    ]


def test_a_line_of_units_joins_the_header_and_a_total_is_no_run(jobs_of):
    (job,) = jobs_of("文件,理论粒距,真空度", ",(cm),kPa", "a.mp4,25,4", "合计,25,4")
    assert (job.options["target"], job.run.tags) == ("25cm", {"真空度 (kPa)": "4"})


def test_an_empty_option_takes_the_shared_one(jobs_of):
    jobs = jobs_of("input,target", "a.mp4,", "b.mp4,20cm", target="250mm", standard="tnj1470")
    assert [(job.options["target"], job.options["standard"]) for job in jobs] == [
        ("250mm", "tnj1470"),
        ("20cm", "tnj1470"),
    ]


def test_every_line_gets_a_folder_of_its_own_and_keeps_it(jobs_of):
    inputs = ["A/1.mp4", "B/1.mp4", "x.mp4", "x.mp4", "X.mov", "con.mp4", "plot 7/*.jpg", "../up?.mp4"]
    names = [job.run.name for job in jobs_of("input", *inputs)]
    assert names[:2] + names[5:] == ["A-1", "B-1", "con_", "plot 7", "up"]
    assert len({name.lower() for name in names}) == len(inputs)
    earlier = [job.run for job in jobs_of("input", "A/1.mp4")]
    assert [job.run.name for job in jobs_of("input", "B/1.mp4", "A/1.mp4", earlier=earlier)] == ["B-1", "1"]
    assert jobs_of("input,name", "a.mp4,../../out")[0].run.name == "out"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["disc,speed", "A,8"], "no column is headed 'input'.*disc, speed"),
        (["input,disc"], "no line under its header"),
        (["input,disc", "a.mp4,A", "b.mp4,"], "line 3, column 'disc': the cell is empty"),
        (["input,disc", "a.mp4,A", "b.mp4"], "line 3, column 'disc': the cell is empty"),
        (["input,disc,rep", ",A,1"], "line 2, column 'input': the cell is empty"),
        (["input,disc", "a.mp4,#REF!"], "line 2, column 'disc': '#REF!' stands for a missing value"),
        (["input,taget", "a.mp4,250mm"], "unknown column 'taget'. Did you mean 'target'"),
        (["input,scael", "a.mp4,tape"], "unknown column 'scael'. Did you mean 'scale'"),
        (["input,target", "a.mp4,250mm", "b.mp4,250"], "line 3, column 'target': .*has no unit"),
        (["input,mode", "a.mp4,fast"], "head it 'tag:mode'"),
        (["input,rpm", "a.mp4,20"], "line 2: --rpm needs --cells"),
        (["input,region", "a.mp4,0,0,90,90"], "line 2: '0' stands in column 3, which has no header"),
        (["input,target,理论粒距", "a.mp4,2cm,3cm"], "'target' and '理论粒距' say the same"),
        (["input,name", "a.mp4,One", "b.mp4,one"], "line 3: line 2 has the name 'One' too"),
    ],
)
def test_a_fault_in_the_sheet_is_named(jobs_of, lines, message):
    with pytest.raises(InputError, match=message):
        jobs_of(*lines)


def test_a_folder_of_videos_is_told_to_bring_a_sheet(tmp_path):
    with pytest.raises(InputError, match="List its videos in a CSV or XLSX sheet"):
        read_jobs(tmp_path, {}, ())


def test_a_fault_in_a_shared_option_is_not_blamed_on_a_line(jobs_of):
    with pytest.raises(InputError, match=r"^--target: '250' has no unit"):
        jobs_of("input", "a.mp4", target="250")
