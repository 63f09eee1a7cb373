"""Proving a camera run against a tape."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from seedvision.core.errors import InputError
from seedvision.core.files import atomic_folder, write_atomic
from seedvision.core.options import settings_from
from seedvision.core.text import Lang, default_lang
from seedvision.core.version import __version__
from seedvision.indicators.agreement import compare_with_tape
from seedvision.report.save import parse_formats, save_document
from seedvision.report.verification import verification_document
from seedvision.runs.findings import now
from seedvision.runs.folder import describe_inputs, load_run
from seedvision.runs.run import Run
from seedvision.runs.verification import Verification
from seedvision.tables.seeds import read_seed_table

VERIFICATION_FILE = "verification.json"


def verify(
    run: Run | str | Path,
    table: str | Path,
    *,
    unit: str | None = None,
    values: Literal["spacings", "positions"] | None = None,
    column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    out: str | Path | None = None,
    formats: Sequence[str] = ("html",),
    overwrite: bool = False,
    lang: Lang | None = None,
) -> Verification:
    """Match a run with tape readings of the same seeds, and say how well they agree. `out` gets a report."""
    result = (run if isinstance(run, Run) else load_run(run)).result
    reading = settings_from({"unit": unit, "values": values, "column": column, "sheet": sheet, "encoding": encoding})
    tape, table_warnings = read_seed_table(Path(table), reading)
    if tape.hill_counts or tape.hill_centres:
        raise InputError(
            "the table lists hills. To prove the camera, give the position or spacing of every seed.",
            "表格记录的是穴。校核相机时，请给出每一粒种子的位置或粒距。",
        ).within(str(table))
    agreement = compare_with_tape(result.rows, tape.rows, result.settings)
    verification = Verification(
        **dict(agreement) | {"warnings": (*table_warnings, *agreement.warnings)},
        version=__version__,
        created=now(),
        run=result.name,
        corrections=result.corrections,
        inputs=(*result.inputs, *describe_inputs([Path(table)])),
    )
    if out is not None:
        with atomic_folder(Path(out), marker=VERIFICATION_FILE, overwrite=overwrite, keep=[Path(table)]) as folder:
            write_atomic(folder / VERIFICATION_FILE, verification.model_dump_json(indent=1))
            save_document(verification_document(verification, lang or default_lang()), folder, parse_formats(formats))
    return verification
