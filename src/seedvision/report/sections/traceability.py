"""What a report closes with: the checksums of what it was made from, and lines to sign."""

from collections.abc import Sequence

from seedvision.core.text import Text
from seedvision.report.document import Block, Heading, Signatures, Table, Words
from seedvision.standards.verdict import Verdict

TRACEABILITY = Heading(Text("Traceability", "溯源信息"))
SOFTWARE = Text("Software", "软件版本")
CORRECTIONS = Text("Corrections by hand", "人工修正次数")
SIGNATURES = Signatures([Text("Tested by", "检测"), Text("Checked by", "审核"), Text("Approved by", "批准")])
# A folder of frames may hold thousands of files.
_MOST_FILES = 60


def checksum_tables(files: Sequence[tuple[Words, str]], verdict: Verdict | None, listed_in: str) -> list[Block]:
    """`files` are (name, SHA-256). `listed_in` is the JSON file that has them all."""
    rows, notes = list(files[:_MOST_FILES]), []
    if len(files) > _MOST_FILES:
        notes = [
            Text(
                f"The first {_MOST_FILES} of {len(files)} files. {listed_in} lists them all.",
                f"共 {len(files)} 个文件，此处列出前 {_MOST_FILES} 个；完整清单见 {listed_in}。",
            )
        ]
    if verdict:
        name = verdict.standard.id
        rows.append((Text(f"Limits file {name}", f"指标文件 {name}"), verdict.standard.sha256))
    return [Table(Text("Input files", "输入文件"), (Text("File", "文件"), "SHA-256"), rows, notes)] if rows else []


def footer(version: str) -> Text:
    return Text(
        f"seedvision {version} · The results relate only to the sample tested.",
        f"seedvision {version} · 检测结果仅对所测样本负责。",
    )
