"""Tables or saved runs in, a run out: the same engine with no pictures."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Unpack

from seedvision.core.errors import InputError
from seedvision.core.options import Options, parse_options, settings_from
from seedvision.core.seedmap import SeedMap
from seedvision.core.settings import Settings
from seedvision.core.survey import Acquisition, Survey
from seedvision.core.text import Lang
from seedvision.core.wildcards import expand_wildcards
from seedvision.indicators.target import require_target
from seedvision.runs.assess import name_crops
from seedvision.runs.corrections import apply_corrections
from seedvision.runs.findings import Findings, now
from seedvision.runs.folder import describe_inputs, is_run, load_corrections, load_findings, run_folder
from seedvision.runs.run import Run
from seedvision.tables.seeds import read_seed_table
from seedvision.workflows.saving import Inputs, as_list, complete_run, new_run_folder


def analyze(
    inputs: Inputs,
    *,
    out: str | Path | None = None,
    overwrite: bool = False,
    lang: Lang | None = None,
    **options: Unpack[Options],
) -> Run:
    """Work out the indices of typed-in tables (CSV, TSV, XLSX), or of saved runs again under other options.

    Several inputs are pooled as rows of one run. A saved run keeps its own options unless they are given anew.
    With `out` the run folder and its report are written there.
    """
    parse_options(options)  # first, or `--target 25 cm` would be answered with "cm: no such file"
    paths = expand_wildcards(as_list(inputs))
    parts = [_read(path, options) for path in paths]
    saved = run_folder(paths[0]) if len(paths) == 1 and is_run(paths[0]) else None
    findings = parts[0] if len(parts) == 1 else _pool(parts, paths)
    if findings.survey.seed_map.rows:
        require_target(findings.settings, belt_is_filmed=findings.survey.acquisition.belt_speed_m_s is not None)
    with new_run_folder(out, overwrite=overwrite, keep=paths) as folder:
        if folder and saved and findings.tiles:
            shutil.copytree(saved / "strip", folder / "strip")
        result = complete_run(folder, findings, lang, load_corrections(saved) if saved else ()).result
    return Run(result, None if out is None else Path(out))


def _read(path: Path, options: Mapping[str, object]) -> Findings:
    if path.is_dir() or is_run(path):
        findings = load_findings(run_folder(path))
        return findings.model_copy(update={"settings": settings_from(options, findings.settings)})
    settings = settings_from({**options, "mode": options.get("mode") or ("hill" if options.get("per_hill") else None)})
    seed_map, warnings = read_seed_table(path, settings)
    if options.get("mode") and settings.mode != "hill":
        if seed_map.hill_counts:
            raise InputError(
                f"it lists seeds per hill, which --mode {settings.mode} cannot use. Choose the spacings with --column. "
                "Seeds per 100 mm segment go in a test record, under [machine.uniformity].",
                f"表中为穴粒数，不能用于 --mode {settings.mode}。请用 --column 选择粒距列；"
                "每 100 mm 区段的粒数请填入试验记录的 [machine.uniformity]。",
            ).within(str(path))
        seed_map = seed_map.model_copy(update={"hill_centres": False})
    elif seed_map.hill_counts or seed_map.hill_centres:
        settings = settings.model_copy(update={"mode": "hill"})
    subject = "seedling" if settings.seed == "seedling" else "seed"
    acquisition = Acquisition.model_validate({"kind": "table", "subject": subject})
    survey = Survey(seed_map=seed_map.numbered(), acquisition=acquisition, warnings=tuple(warnings))
    return Findings(name=path.stem, created=now(), inputs=describe_inputs([path]), settings=settings, survey=survey)


def _pool(parts: Sequence[Findings], paths: Sequence[Path]) -> Findings:
    """Rows of several inputs as one map. They no longer share a plane, so their places in the pictures are dropped."""
    _check_alike(parts, paths)
    rows = []
    for part, path in zip(parts, paths, strict=True):
        seed_map = part.survey.seed_map
        if is_run(path):
            seed_map = apply_corrections(seed_map, load_corrections(run_folder(path)))
        if not part.settings.layout:
            seed_map = name_crops(seed_map, part.settings)
        for row in seed_map.rows:
            name = part.name if len(seed_map.rows) == 1 else f"{part.name} {row.name}"
            seeds = tuple(seed.model_copy(update={"x_mm": None, "y_mm": None}) for seed in row.seeds)
            rows.append(row.model_copy(update={"name": name, "seeds": seeds, "centreline": ()}))
    first = parts[0]
    counts = tuple(count for part in parts for count in part.survey.seed_map.hill_counts)
    pooled = SeedMap(rows=tuple(rows), hill_counts=counts, hill_centres=first.survey.seed_map.hill_centres)
    survey = Survey(
        seed_map=pooled.numbered(),
        acquisition=Acquisition(kind=first.survey.acquisition.kind, subject=first.survey.acquisition.subject),
        warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.survey.warnings)),
    )
    inputs = tuple(file for part in parts for file in part.inputs)
    name = " + ".join(part.name for part in parts[:3]) + (" …" if len(parts) > 3 else "")
    return Findings(name=name, created=now(), inputs=inputs, settings=_shared(parts), survey=survey)


def _shared(parts: Sequence[Findings]) -> Settings:
    """The first input's settings, with only the tags that all have."""
    first = parts[0].settings
    tags = {key: value for key, value in first.tags.items() if all(p.settings.tags.get(key) == value for p in parts)}
    return first.model_copy(update={"tags": tags})


def _check_alike(parts: Sequence[Findings], paths: Sequence[Path]) -> None:
    def kind(part: Findings) -> tuple[object, ...]:
        settings, seed_map = part.settings, part.survey.seed_map
        judged = (settings.target_mm, settings.layout, settings.mode, settings.per_hill, settings.disc_rpm)
        return *judged, bool(seed_map.hill_counts), seed_map.hill_centres, part.survey.acquisition.subject

    for part, path in zip(parts, paths, strict=True):
        if kind(part) != kind(parts[0]):
            raise InputError(
                f"{path} and {paths[0]} differ in target, mode or what they list, so they cannot be pooled. "
                "Give one --target and --mode for all, or use `compare`.",
                f"{path} 与 {paths[0]} 的理论粒距、播种方式或数据类型不同，不能合并。请统一给出 --target 和 --mode，或改用 `compare`。",
            )
    seen: dict[object, Path] = {}
    for part, path in zip(parts, paths, strict=True):
        key = (part.survey.seed_map.rows, part.survey.seed_map.hill_counts)
        if key in seen:
            raise InputError(
                f"{path} holds the same seeds as {seen[key]}. Counting them twice would overstate the sample.",
                f"{path} 与 {seen[key]} 的数据完全相同。重复计数会夸大样本量。",
            )
        seen[key] = path
