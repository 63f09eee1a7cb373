"""Pictures in, a run out."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from seedvision.calibration.resolve import check_seed_size, resolve_ground
from seedvision.capture.source import Source, open_source
from seedvision.core.errors import InputError
from seedvision.core.files import TABLE_SUFFIXES
from seedvision.core.options import Options, settings_from
from seedvision.core.settings import Settings
from seedvision.core.survey import Evidence, Survey
from seedvision.core.text import Lang
from seedvision.indicators.target import require_target
from seedvision.runs.assess import checked_standard
from seedvision.runs.evidence import FolderEvidence, Progress
from seedvision.runs.findings import Findings, now
from seedvision.runs.folder import describe_inputs
from seedvision.runs.run import Run
from seedvision.survey.camera_kind import camera_is_fixed
from seedvision.workflows.saving import Inputs, as_list, complete_run, new_run_folder

MIN_SEEDS = 3


def measure(
    inputs: Inputs,
    *,
    out: str | Path | None = None,
    overwrite: bool = False,
    lang: Lang | None = None,
    debug: bool = False,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Run:
    """Find the seeds in a video, a photo or a series of photos, and work out their indices.

    `options` are those of the command line, such as `target="250mm", seed="maize", scale="0.45mm/px"`.
    With `out` the run folder and its report are written there. `progress` is called with the frames done and
    their total. Raises `InputError` for anything that cannot be measured.
    """
    settings = settings_from(options)
    _refuse_tables(as_list(inputs))
    source = open_source(as_list(inputs), start_s=settings.start_s, end_s=settings.end_s)
    check_settings(settings)
    with new_run_folder(out, overwrite=overwrite, keep=input_files(source.paths, settings)) as folder:
        evidence = FolderEvidence(folder, debug=debug, progress=progress)
        survey = _survey(source, settings, evidence)
        survey = survey.model_copy(update={"warnings": (*source.warnings, *survey.warnings)})
        result = complete_run(folder, findings_of(survey, source.paths, settings, evidence), lang).result
    return Run(result, None if out is None else Path(out))


def _refuse_tables(inputs: Sequence[str | Path]) -> None:
    if all(Path(name).suffix.lower() in TABLE_SUFFIXES for name in inputs) and inputs:
        raise InputError("this is a table. Use `analyze` for it.", "这是表格，请改用 `analyze`。").within(
            str(inputs[0])
        )


def check_settings(settings: Settings) -> None:
    """Raise now what would otherwise be raised after the whole video."""
    require_target(settings, belt_is_filmed=True)
    checked_standard(settings)


def input_files(pictures: Sequence[Path], settings: Settings) -> list[Path]:
    return [*pictures, *(Path(file) for file in (settings.calibration, settings.encoder) if file)]


def findings_of(survey: Survey, pictures: Sequence[Path], settings: Settings, evidence: FolderEvidence) -> Findings:
    """A finished survey, checked and with its inputs' checksums."""
    name = pictures[0].stem if len(pictures) == 1 else pictures[0].resolve().parent.name
    _require_seeds(survey, pictures[0].name if len(pictures) == 1 else name)
    require_target(settings, belt_is_filmed=survey.acquisition.belt_speed_m_s is not None)
    # Two crops have no one size.
    sized = () if settings.layout else check_seed_size(settings, survey.acquisition.seed_length_mm)
    warnings = [*survey.warnings, *sized]
    tidied = {"seed_map": survey.seed_map.numbered(), "warnings": tuple(dict.fromkeys(warnings))}
    return Findings(
        name=name,
        created=now(),
        inputs=describe_inputs(input_files(pictures, settings)),
        settings=settings,
        survey=survey.model_copy(update=tidied),
        tiles=tuple(evidence.tiles),
    )


def _require_seeds(survey: Survey, name: str) -> None:
    count = survey.seed_map.seed_count
    if count < MIN_SEEDS:
        en, zh = (
            ("No seeds were found", "未找到种子")
            if not count
            else (f"Too few seeds ({count})", f"种子太少（{count} 粒）")
        )
        raise InputError(
            f"{en}; at least {MIN_SEEDS} are needed. Check --seed and the scale, and that the seeds are sharp and well lit.",
            f"{zh}，至少需要 {MIN_SEEDS} 粒。请检查 --seed 和比例尺，并确认种子清晰、光照充足。",
        ).within(name)


def _survey(source: Source, settings: Settings, evidence: Evidence) -> Survey:
    if camera_is_fixed(source, settings):
        return _survey_belt(source, settings, evidence)
    from seedvision.survey.field.survey import survey_field

    return survey_field(source, settings, evidence)


def _survey_belt(source: Source, settings: Settings, evidence: Evidence) -> Survey:
    from seedvision.survey.belt.survey import survey_belt
    from seedvision.tables.encoder import read_encoder

    encoder = read_encoder(settings.encoder)
    calibrated = resolve_ground(settings, source.first())
    survey = survey_belt(source, calibrated.ground, settings, evidence, encoder)
    return survey.model_copy(update={"warnings": (*calibrated.warnings, *survey.warnings)})
