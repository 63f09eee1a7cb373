"""A batch's sheet as the runs that it asks for. All of it is checked before any is measured."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice
from seedvision.core.options import FILE_OPTIONS, settings_from
from seedvision.experiments.batch_columns import Column, cell_error, check_option, column_of, names_input
from seedvision.experiments.batch_record import BatchRun
from seedvision.experiments.sheet_cells import filled_cell, level_cell, with_units_in_header
from seedvision.experiments.trial import listed
from seedvision.tables.grid import Line, read_grid
from seedvision.tables.sheet import HEADER_WITHIN_LINES, Sheet, widest_line

_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_TOTAL = re.compile(r"(totals?|sum|合 *计|总 *计) *[:：]?", re.IGNORECASE)
_LONGEST_NAME = 60


class Job(NamedTuple):
    """`options` are those of `measure`, with every file's path made absolute."""

    run: BatchRun
    path: Path
    options: dict[str, object]


def read_jobs(
    path: Path, shared: Mapping[str, object], earlier: Sequence[BatchRun]
) -> tuple[list[Job], tuple[Notice, ...]]:
    """`shared` options fill the cells that are empty; its `sheet` and `encoding` are for this file itself."""
    for key, value in shared.items():
        check_option(key, value)
    own = settings_from({key: shared.get(key) for key in ("encoding", "sheet")})
    shared = {key: value for key, value in shared.items() if key not in ("encoding", "sheet", "name")}
    shared |= {key: _file_option(key, str(shared[key]), Path()) for key in FILE_OPTIONS if shared.get(key)}
    sheet = _sheet(path, own.encoding, own.sheet)
    columns = _columns(sheet)
    jobs = [_job(sheet, columns, line, shared, path.parent) for line in sheet.lines]
    names = _names(sheet, jobs, earlier)
    return [
        Job(job.run.model_copy(update={"name": name}), job.path, job.options | {"name": job.options.get("name", name)})
        for job, name in zip(jobs, names, strict=True)
    ], sheet.warnings


def _sheet(path: Path, encoding: str | None, worksheet: str | None) -> Sheet:
    """Not `read_sheet`, which would take a file named cv1.mp4 for a line of totals."""
    if path.is_dir():
        raise InputError(
            "this is a folder. List its videos in a CSV or XLSX sheet, with a column headed 'input' for their names "
            "and one for each factor, and give that sheet.",
            "这是文件夹。请将其中的视频列入 CSV 或 XLSX 表格（“文件”列填文件名，每个因素各占一列），再给出该表格。",
        ).within(str(path))
    grid = read_grid(path, encoding, worksheet)
    top = grid.lines[:HEADER_WITHIN_LINES]
    headers = [n for n, line in enumerate(top) if any(map(names_input, line.filled))]
    if not headers:
        found = listed(top[widest_line(top) or 0].filled)
        raise InputError(
            f"no column is headed 'input', to name the videos, photo folders or tables. Its columns are: {found.en}.",
            f"没有表头为“文件”的列（填写视频、照片文件夹或表格）。现有的列：{found.zh}。",
        ).within(str(path))
    start = max(headers, key=lambda n: len(top[n].filled))
    header = top[start].cells
    below = tuple(line for line in grid.lines[start + 1 :] if line.cells != header)
    sheet = with_units_in_header(Sheet(str(path), (), header, below, grid.delimiter, ()))
    notes = [line for line in sheet.lines if _is_note(line, header)]
    sheet = replace(sheet, lines=tuple(line for line in sheet.lines if line not in notes))
    if not sheet.lines:
        raise InputError("it has no line under its header.", "表头之下没有内容。").within(str(path))
    return replace(sheet, warnings=(*grid.warnings, *sheet.skipped(notes)))


def _is_note(line: Line, header: Sequence[str]) -> bool:
    """A comment, a total, or a lone remark that is not the name of a file."""
    first = line.filled[0]
    is_input = any(names_input(title) and line.cell(n) for n, title in enumerate(header))
    is_prose = bool(re.match(r"(notes?|remarks?|备?注|说明)\s*[:：]", first, re.IGNORECASE))
    is_total = bool(_TOTAL.fullmatch(line.cell(0)))
    return first.startswith("# ") or is_total or (len(line.filled) == 1 and (is_prose or not is_input))


def _columns(sheet: Sheet) -> dict[int, Column]:
    columns: dict[int, Column] = {}
    for place in range(max(len(line.cells) for line in sheet.lines)):
        filled = [line for line in sheet.lines if line.cell(place)]
        header = sheet.header[place] if place < len(sheet.header) else ""
        if filled and not header:
            error = InputError(
                f"'{filled[0].cell(place)}' stands in column {place + 1}, which has no header. "
                "Give it one; in a CSV file, put a value that holds commas in quotation marks.",
                f"“{filled[0].cell(place)}”位于第 {place + 1} 列，该列没有表头。请补上表头；CSV 文件中含逗号的值须加引号。",
            )
            raise sheet.at(filled[0], None, error)
        if not (filled or names_input(header)):
            continue
        try:
            column = column_of(header, [line.cell(place) for line in filled])
        except InputError as error:
            raise error.within(sheet.name) from None
        for other, known in columns.items():
            if known[:2] == column[:2] or known.role == column.role == "input":
                raise InputError(
                    f"the columns '{sheet.header[other]}' and '{header}' say the same thing. Delete or rename one.",
                    f"“{sheet.header[other]}”列与“{header}”列含义相同。请删除或重命名其中一列。",
                ).within(sheet.name)
        columns[place] = column
    return columns


def _job(sheet: Sheet, columns: Mapping[int, Column], line: Line, shared: Mapping[str, object], home: Path) -> Job:
    cells: dict[str, dict[str, str]] = {"input": {}, "option": {}, "tag": {}, "info": {}}
    for place, column in columns.items():
        needed = {"input": filled_cell, "tag": level_cell}.get(column.role)
        cell = needed(sheet, line, place) if needed else line.shown(place)
        if cell and column.role == "option" and (error := cell_error(column, cell)):
            raise sheet.at(line, place, _or_a_factor(error, sheet, place, column))
        if cell:
            cells[column.role][column.name] = column.value(cell)
    own = {key: _file_option(key, cell, home) if key in FILE_OPTIONS else cell for key, cell in cells["option"].items()}
    options: dict[str, object] = {**shared, **own}
    labels = settings_from({key: shared.get(key) for key in ("tag", "info")})
    options |= {"tag": labels.tags | cells["tag"], "info": labels.info | cells["info"]}
    try:
        tags = settings_from(options).tags
    except InputError as error:
        raise sheet.at(line, None, error) from None
    (typed,) = cells["input"].values()
    return Job(BatchRun(line=line.number, input=typed, name="", tags=tags), _beside(home, typed), options)


def _or_a_factor(error: InputError, sheet: Sheet, place: int, column: Column) -> InputError:
    """Where no cell suits the option, the column may be a factor that happens to have its name."""
    if not all(cell_error(column, line.cell(place)) for line in sheet.lines if line.cell(place)):
        return error
    header = sheet.header[place]
    return InputError(
        f"{error.text.en} If the column is a factor, head it 'tag:{header}'.",
        f"{error.text.zh}如该列为试验因素，请将表头改为“因素:{header}”。",
    )


def _beside(home: Path, typed: str) -> Path:
    """A sheet from Windows has backslashes, and quotation marks from 'Copy as path'."""
    return (home / typed.strip('"').replace("\\", "/")).absolute()


def _file_option(key: str, typed: str, home: Path) -> str:
    path = _beside(home, typed)
    return typed if key == "standard" and not path.is_file() else str(path)


def _names(sheet: Sheet, jobs: Sequence[Job], earlier: Sequence[BatchRun]) -> list[str]:
    """A folder name for each line. An input keeps the name that it had, so that adding a line redoes no other."""
    taken: dict[str, int] = {}
    for place, job in enumerate(jobs):
        if "name" in job.options:
            first = taken.setdefault(_folder_name(str(job.options["name"])).casefold(), place)
            if first != place:
                error = InputError(
                    f"line {jobs[first].run.line} has the name '{jobs[first].options['name']}' too. Give each run its own.",
                    f"第 {jobs[first].run.line} 行的名称也是“{jobs[first].options['name']}”。请为每次试验取不同的名称。",
                )
                raise sheet.at(sheet.lines[place], None, error)
    names = {place: _folder_name(str(jobs[place].options["name"])) for place in taken.values()}

    def take(place: int, name: str) -> bool:
        if free := taken.setdefault(name.casefold(), place) == place:
            names[place] = name
        return free

    before: dict[str, list[str]] = {}
    for run in earlier:
        before.setdefault(run.input, []).append(_folder_name(run.name))
    for place, job in enumerate(jobs):
        if place not in names:
            any(take(place, name) for name in before.get(job.run.input, ()))
    stems = [_stems(job.path) for job in jobs]
    uses = Counter(short.casefold() for short, _ in set(stems))
    for place, (short, long) in enumerate(stems):
        name = short if uses[short.casefold()] == 1 else long
        number = 1
        while place not in names and not take(place, name if number == 1 else f"{name}-{number}"):
            number += 1
    return [names[place] for place in range(len(jobs))]


def _stems(path: Path) -> tuple[str, str]:
    """The input's name, alone and after its folder's. Of a wildcard, the folder is the input."""
    *_, folder, name = "", "", *(part for part in path.parts if not re.fullmatch(r"[*?]+(\.\w+)?", part))
    stem = name if path.is_dir() else PurePosixPath(name).stem
    return _folder_name(stem), _folder_name(f"{folder}-{stem}")


def _folder_name(name: str) -> str:
    """One that every system allows."""
    name = re.sub(r"[^\w ()-]", "-", name)[:_LONGEST_NAME].strip("- ") or "run"
    return f"{name}_" if _RESERVED_ON_WINDOWS.fullmatch(name) else name
