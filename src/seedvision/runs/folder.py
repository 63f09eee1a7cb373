"""Reading and writing the files of a run folder."""

from collections.abc import Sequence
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import file_error, sha256_of, write_atomic
from seedvision.core.stored import load_stored
from seedvision.runs.corrections import Correction, Corrections
from seedvision.runs.findings import Findings
from seedvision.runs.listing import list_all_spacings, list_seeds, to_csv
from seedvision.runs.result import FORMAT, InputFile, Result
from seedvision.runs.run import FINDINGS_FILE, RESULT_FILE, Run

CORRECTIONS_FILE = "corrections.json"
STANDARD_FILE = "standard.toml"


def is_run(path: Path) -> bool:
    return path.name == RESULT_FILE or (path / RESULT_FILE).is_file()


def run_folder(path: str | Path) -> Path:
    """The folder of a run, given it or its result.json."""
    path = Path(path)
    if not path.exists():
        raise file_error(FileNotFoundError(), path)
    if not is_run(path):
        raise InputError(
            f"{path} is not a run folder: it has no {RESULT_FILE}. Give a folder that `measure` or `analyze` wrote.",
            f"{path} 不是测量结果文件夹（其中没有 {RESULT_FILE}）。请给出 `measure` 或 `analyze` 生成的文件夹。",
        )
    return path.parent if path.is_file() else path


def load_run(path: str | Path) -> Run:
    """Open a saved run."""
    folder = run_folder(path)
    return Run(load_stored(folder / RESULT_FILE, Result, FORMAT), folder)


def load_findings(folder: Path) -> Findings:
    """What was found. A limits file of the user's own is read from the run's copy, so the folder can be moved."""
    findings = load_stored(folder / FINDINGS_FILE, Findings, FORMAT)
    if (folder / STANDARD_FILE).is_file():
        settings = findings.settings.model_copy(update={"standard": str(folder / STANDARD_FILE)})
        return findings.model_copy(update={"settings": settings})
    return findings


def load_corrections(folder: Path) -> tuple[Correction, ...]:
    path = folder / CORRECTIONS_FILE
    return load_stored(path, Corrections, FORMAT).edits if path.exists() else ()


def save_findings(folder: Path, findings: Findings) -> None:
    standard = findings.settings.standard
    if standard and Path(standard).is_file():
        write_atomic(folder / STANDARD_FILE, Path(standard).read_bytes())
    write_atomic(folder / FINDINGS_FILE, findings.model_dump_json())


def save_corrections(folder: Path, edits: Sequence[Correction]) -> None:
    write_atomic(
        folder / CORRECTIONS_FILE, Corrections(edits=tuple(edits)).model_dump_json(indent=1, exclude_none=True)
    )


def save_result(folder: Path, result: Result) -> None:
    """The CSV files go first: they are the ones that Excel may hold locked, and then nothing has changed yet."""
    write_atomic(folder / "seeds.csv", to_csv(*list_seeds(result)))
    write_atomic(folder / "spacings.csv", to_csv(*list_all_spacings(result)))
    write_atomic(folder / RESULT_FILE, result.model_dump_json(indent=1))


def describe_inputs(paths: Sequence[Path]) -> tuple[InputFile, ...]:
    try:
        return tuple(InputFile(name=p.name, size_bytes=p.stat().st_size, sha256=sha256_of(p)) for p in paths)
    except OSError as error:
        raise file_error(error) from error
