"""Findings and corrections into a result: figures for each row and crop, the verdict, and the warnings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.seedmap import SeedMap
from seedvision.core.settings import Settings
from seedvision.core.text import Text
from seedvision.core.version import __version__
from seedvision.experiments.disc.diagnose import diagnose
from seedvision.experiments.disc.diagnosis import Disc
from seedvision.indicators.doubt import weigh_doubt
from seedvision.indicators.engine import compute_figures, headline
from seedvision.indicators.figures import Figures
from seedvision.indicators.hills import OTHER_HILL_GAPS
from seedvision.indicators.row_widths import row_widths_mm, strip_gap_mm
from seedvision.indicators.target import resolve_target
from seedvision.runs.corrections import Correction, apply_corrections, count_corrections
from seedvision.runs.findings import Findings
from seedvision.runs.result import Result, RowResult
from seedvision.standards.verdict import Verdict
from seedvision.standards.wording import about

if TYPE_CHECKING:
    from seedvision.standards.run_items import Subject
    from seedvision.standards.standard import Standard

SMALL_SAMPLE_SPACINGS = 50
NOTABLE_SHIFT_POINTS = 2.0


def assess(findings: Findings, edits: Sequence[Correction] = ()) -> Result:
    survey = findings.survey
    standard = checked_standard(findings.settings)
    method = findings.settings.method or (standard.method if standard else "iso7256")
    settings = findings.settings.model_copy(update={"method": method})
    settings, warnings = resolve_target(settings, survey.acquisition.belt_speed_m_s)
    seed_map = name_crops(apply_corrections(survey.seed_map, edits), settings)
    crops, crop_warnings = _crop_figures(seed_map, settings)
    rows = crops if len(seed_map.rows) == 1 else _row_figures(seed_map, settings)
    subject = survey.acquisition.subject
    verdict, judged = _judge(standard, seed_map, settings, crops, rows, subject) if standard else (None, [])
    warnings += [*crop_warnings, *_hill_gap_shift(seed_map, settings, crops), *judged]
    widths_mm = row_widths_mm(seed_map.rows)
    unpooled = Figures(seed_count=seed_map.seed_count, length_mm=sum(crop.length_mm for crop in crops))
    return Result(
        version=__version__,
        name=settings.name or findings.name,
        created=findings.created,
        inputs=findings.inputs,
        settings=settings,
        acquisition=survey.acquisition,
        scale=survey.scale,
        overall=crops[0] if len(crops) == 1 else unpooled,
        crops=tuple(crops),
        rows=tuple(RowResult(**(dict(row) | dict(own))) for row, own in zip(seed_map.rows, rows, strict=True)),
        hill_centres=seed_map.hill_centres,
        strays=seed_map.strays,
        row_widths_mm=widths_mm,
        strip_gap_mm=strip_gap_mm(seed_map.rows, widths_mm),
        verdict=verdict,
        disc=_diagnose_disc(survey.seed_map, edits, settings) if settings.cells else None,
        corrections=count_corrections(edits),
        warnings=(*survey.warnings, *warnings),
    )


def checked_standard(settings: Settings) -> "Standard | None":
    """The run's standard, if it names one. Raises if that cannot be loaded, or cannot judge these settings."""
    if settings.standard is None:
        return None
    from seedvision.standards.catalogue import load_standard
    from seedvision.standards.judge import check_settings

    standard = load_standard(settings.standard)
    check_settings(standard, settings)
    return standard


def name_crops(seed_map: SeedMap, settings: Settings) -> SeedMap:
    """Give rows their crops: from the layout in its order, or else the one crop of the settings."""
    crops = [row.crop for row in seed_map.rows]
    planned: list[str | None] = [strip.crop for strip in settings.layout for _ in range(strip.rows)]
    if planned and not set(crops) <= set(planned):
        if len(planned) != len(crops):
            raise InputError(
                f"--layout names {len(planned)} rows, but there are {len(crops)}.",
                f"--layout 给出 {len(planned)} 行，实际有 {len(crops)} 行。",
            )
        crops = planned
    elif not planned and len(set(crops)) == 1:
        crops = [settings.crop_name or crops[0]] * len(crops)
    rows = tuple(row.model_copy(update={"crop": crop}) for row, crop in zip(seed_map.rows, crops, strict=True))
    return seed_map.model_copy(update={"rows": rows})


def _diagnose_disc(as_seen: SeedMap, edits: Sequence[Correction], settings: Settings) -> Disc:
    """Seeds that a person left out stay in the map here, because they carry the count of cells across the span."""
    spans_mm: list[list[tuple[float, float]]] = [[] for _ in as_seen.rows]
    for edit in edits:
        if edit.action == "exclude" and edit.start_mm is not None and edit.end_mm is not None:
            for spans in spans_mm if edit.row is None else [spans_mm[edit.row]]:
                spans.append((min(edit.start_mm, edit.end_mm), max(edit.start_mm, edit.end_mm)))
    whole = apply_corrections(as_seen, edits, exclude=False)
    return diagnose(name_crops(whole, settings), settings, spans_mm)


def _row_figures(seed_map: SeedMap, settings: Settings) -> list[Figures]:
    return [compute_figures([row], settings, hill_centres=seed_map.hill_centres)[0] for row in seed_map.rows]


def _crop_figures(seed_map: SeedMap, settings: Settings) -> tuple[list[Figures], list[Notice]]:
    crops = list(dict.fromkeys(row.crop for row in seed_map.rows)) or [None]
    found, warnings = [], []
    for crop in crops:
        rows = [row for row in seed_map.rows if row.crop == crop]
        figures, notices = compute_figures(rows, settings, seed_map.hill_counts, hill_centres=seed_map.hill_centres)
        figures, doubts = weigh_doubt(seed_map, settings, figures)
        notices += doubts + ([] if settings.standard else _small_sample(figures))
        found.append(figures)
        warnings += [_about(crop, each) for each in notices] if crop and len(crops) > 1 else notices
    return found, warnings


def _about(crop: str, warning: Notice) -> Notice:
    return notice(warning.code, *about(Text(warning.message, warning.message_zh), crop=crop))


def _small_sample(figures: Figures) -> list[Notice]:
    if figures.indices is None or (count := figures.indices.counts.spacings) >= SMALL_SAMPLE_SPACINGS:
        return []
    return [
        notice(
            "small_sample",
            f"Only {count} spacings were measured, so the indices are rough. Bench practice is 250.",
            f"仅测得 {count} 个粒距，各项指数较粗略。台架试验通常测 250 个。",
        )
    ]


def _judge(
    standard: "Standard",
    seed_map: SeedMap,
    settings: Settings,
    crops: Sequence[Figures],
    rows: Sequence[Figures],
    subject: "Subject",
) -> tuple[Verdict, list[Notice]]:
    from seedvision.standards.judge import hill_gap_notices, judge_run

    def at_gap(gap: float) -> Verdict:
        varied = settings.model_copy(update={"hill_gap": gap})
        return judge_run(standard, varied, _crop_figures(seed_map, varied)[0], _row_figures(seed_map, varied), subject)[
            0
        ]

    verdict, notices = judge_run(standard, settings, crops, rows, subject)
    return verdict, notices + hill_gap_notices(verdict, {gap: at_gap(gap) for gap in _other_gaps(seed_map, settings)})


def _other_gaps(seed_map: SeedMap, settings: Settings) -> tuple[float, ...]:
    """No text says how seeds form a hill, so other groupings are tried to see whether the outcome hangs on ours."""
    return OTHER_HILL_GAPS if settings.mode == "hill" and seed_map.rows and not seed_map.hill_centres else ()


def _hill_gap_shift(seed_map: SeedMap, settings: Settings, crops: Sequence[Figures]) -> list[Notice]:
    for gap in _other_gaps(seed_map, settings):
        others = _crop_figures(seed_map, settings.model_copy(update={"hill_gap": gap}))[0]
        pairs = [(headline(crop), headline(other)) for crop, other in zip(crops, others, strict=True)]
        shift = max((abs(one[name] - two[name]) for one, two in pairs for name in one.keys() & two.keys()), default=0)
        if shift > NOTABLE_SHIFT_POINTS:
            return [
                notice(
                    "hills_not_distinct",
                    f"The hills are not clearly apart: --hill-gap {gap:g} in place of {settings.hill_gap:g} would "
                    f"move a figure by {shift:.1f} points.",
                    f"各穴之间界限不清：若 --hill-gap 由 {settings.hill_gap:g} 改为 {gap:g}，某项结果将变动 {shift:.1f} 个百分点。",
                )
            ]
    return []
