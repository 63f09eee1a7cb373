"""A batch's runs as a table."""

from collections.abc import Sequence

from seedvision.core.text import Text
from seedvision.experiments.batch_record import Batch
from seedvision.experiments.responses import RUN_RESPONSES
from seedvision.report.document import Cell, Number, Status, Table, with_unit

_STATUS = {
    "measured": Status(Text("measured", "已测量"), "good"),
    "kept": Status(Text("kept", "已保留"), "muted"),
    "failed": Status(Text("failed", "失败"), "bad"),
    "waiting": Status(Text("waiting", "未完成"), "caution"),
}


def batch_table(batch: Batch) -> Table:
    keys = list(dict.fromkeys(key for run in batch.runs for key in run.indices))
    titles = [with_unit(*RUN_RESPONSES[key][:2]) if key in RUN_RESPONSES else key for key in keys]
    rows: list[Sequence[Cell]] = [
        [
            run.name,
            *(run.tags[name] for name in batch.factors),
            *(Number(run.indices.get(key)) for key in keys),
            _STATUS[run.status],
        ]
        for run in batch.runs
    ]
    return Table(batch.sheet, [Text("Run", "试验"), *batch.factors, *titles, Text("Status", "状态")], rows)
