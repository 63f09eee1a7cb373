"""`seedvision standards`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seedvision.cli.common import command, output
from seedvision.core.errors import InputError
from seedvision.core.text import Text

if TYPE_CHECKING:
    from seedvision.standards.listing import Demand, Listing


def register(app: typer.Typer) -> None:
    app.command("standards")(standards)


@command
def standards(
    standard: Annotated[
        str | None, typer.Argument(metavar="[ID|FILE]", help="A standard's id, or a limits file to check.")
    ] = None,
    mode: Annotated[str | None, typer.Option("--mode", metavar="MODE", help="single, hill or drill.")] = None,
    record: Annotated[Path | None, typer.Option("--record", metavar="FILE", help="Write a blank test record.")] = None,
    crop: Annotated[
        list[str] | None, typer.Option("--crop", metavar="NAME", help="The blank record's crop. Repeatable.")
    ] = None,
    limits: Annotated[
        Path | None, typer.Option("--limits", metavar="FILE", help="Write a copy of the limits to make your own from.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", metavar="", help="Replace that file if it exists.")] = False,
) -> None:
    """List the standards, show one's limits, or write a blank test record for it."""
    from seedvision.standards.catalogue import builtin_standards, load_standard
    from seedvision.standards.listing import list_standard
    from seedvision.workflows.evaluate import write_blank_record, write_own_limits

    speak = output()
    if crop and not record:
        raise InputError("--crop goes with --record.", "--crop 需与 --record 一起使用。")
    if standard is None:
        if mode or record or limits:
            raise InputError(
                "Name the standard first, as in: seedvision standards tnj1470 --record test.toml",
                "请先给出标准，如：seedvision standards tnj1470 --record 试验.toml",
            )
        _show_all([list_standard(one) for one in builtin_standards()])
    elif record or limits:
        if record:
            write_blank_record(standard, record, mode=mode, crops=crop or (), lang=speak.lang, overwrite=overwrite)
        if limits:
            write_own_limits(standard, limits, overwrite=overwrite)
        if speak.json:
            speak.emit({"record": record, "limits": limits})
        for path in filter(None, (record, limits)):
            speak.say(Text(f"Wrote {path.resolve()}", f"已写入 {path.resolve()}"))
    else:
        loaded = load_standard(standard)
        _show_one(list_standard(loaded, loaded.mode_named(mode) if mode else None))


def _show_all(listings: Sequence["Listing"]) -> None:
    speak = output()
    if speak.json:
        speak.emit({"standards": [listing.model_dump(mode="json") for listing in listings]})
        return
    for listing in listings:
        speak.say(f"{listing.id}  ({', '.join(listing.modes)})")
        speak.say(f"  {listing.title.to(speak.lang)}\n  {listing.status.to(speak.lang)}")
    speak.say(Text("\nFor the limits of one: seedvision standards ID", "\n查看某项标准的指标：seedvision standards ID"))


def _show_one(listing: "Listing") -> None:
    from seedvision.cli.show import show_line
    from seedvision.standards.items import MODE_NAMES

    speak = output()
    if speak.json:
        speak.emit(listing)
        return
    method = Text(f"Index method: {listing.method}", f"指数计算方法：{listing.method}")
    for line in (listing.title, listing.status, method, ""):
        show_line(line, speak.lang)
    grades = " / ".join(str(grade) for grade in range(1, listing.grades + 1))
    limit = Text(f"Grade {grades}", f"{grades} 级") if listing.grades > 1 else Text("Limit", "指标")
    for mode in listing.modes:
        caption = Text(f"Limits for {MODE_NAMES[mode].en}", f"{MODE_NAMES[mode].zh}的指标")
        _show_demands(caption, limit, [line for line in listing.limits if mode in line.modes])
    asked = Text("Asked", "要求")
    _show_demands(Text("Smallest samples", "最小样本量"), asked, listing.samples, listing.modes)
    _show_demands(Text("Test conditions", "试验条件"), asked, listing.conditions, listing.modes)
    _show_demands(Text("Inspection", "检验项目分类"), Text("Class", "类别"), listing.inspection)
    if listing.interpretations:
        show_line(Text("Where the text is unclear or silent", "文本不明确之处的处理"), speak.lang)
    for text in listing.interpretations:
        show_line(f"- {text.to(speak.lang)}", speak.lang)


def _show_demands(caption: Text, asked: Text, demands: Sequence["Demand"], modes: Sequence[str] = ()) -> None:
    """A line names its modes if it is not for all of `modes`."""
    from seedvision.cli.show import show_table
    from seedvision.report.document import Table
    from seedvision.standards.items import MODE_NAMES
    from seedvision.standards.wording import comma_separated

    rows = []
    for demand, above in zip(demands, (None, *demands), strict=False):
        own = [] if set(modes) <= set(demand.modes) else [MODE_NAMES[mode] for mode in demand.modes]
        name = "" if above and above.name == demand.name else demand.name
        rows.append((name, comma_separated([*own, demand.case]), demand.text, demand.clause))
    if rows:
        columns = (Text("Item", "项目"), Text("For", "适用情形"), asked, Text("Clause", "条款"))
        show_table(Table(caption, columns, rows), output().lang)
