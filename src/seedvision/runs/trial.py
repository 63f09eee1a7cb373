"""Saved runs as the observations of a trial."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.files import sha256_of
from seedvision.core.model import Model
from seedvision.core.notice import Notice, notice
from seedvision.core.presets import any_crop_name
from seedvision.core.settings import Settings
from seedvision.core.stored import load_stored
from seedvision.core.text import Text
from seedvision.core.wildcards import in_natural_order
from seedvision.experiments import batch_record
from seedvision.experiments.comparison import Observation, Source
from seedvision.experiments.conclusions import BY_NAME
from seedvision.experiments.responses import RUN_RESPONSES, run_response
from seedvision.experiments.trial import Trial, casts_doubt, listed, one_method, same_spelling
from seedvision.indicators.engine import headline
from seedvision.indicators.figures import Figures
from seedvision.runs.folder import is_run, run_folder
from seedvision.runs.result import FORMAT, InputFile
from seedvision.runs.run import RESULT_FILE, Run

_REPLICATE = re.compile(
    r"(rep(licate|lication|eat|etition)?s?|run|trial|test|no|id|number)[ _.]*(no\.?|id|number)?|#|重复.*|(试验)?[序编]号|试验号",
    re.I,
)
_BLOCK = re.compile("block|区组", re.I)
_TRIAL_OPTIONS = ("belt_speed", "target", "cells", "rpm")
_HILL_OPTIONS = ("per_hill", "hill_gap", "hill_tolerance")
_SAME_TARGET = 1.03


class Summary(Model):
    """The part of a result that a comparison reads: not its seeds, which take most of the time to load."""

    name: str
    inputs: tuple[InputFile, ...]
    settings: Settings
    crops: tuple[Figures, ...]
    warnings: tuple[Notice, ...] = ()


class Entry(NamedTuple):
    name: str
    summary: Summary
    source: Source | None


def gather_runs(inputs: Sequence[Run | Path]) -> tuple[list[Entry], list[Notice]]:
    """Runs, from themselves, their folders, batches or folders of runs. Runs that share a name go by their paths."""
    found: dict[object, tuple[Summary, Path | None]] = {}
    warnings: list[Notice] = []
    for given in inputs:
        if isinstance(given, Run):
            found[id(given)] = Summary.model_validate(dict(given.result)), None
            continue
        for folder in _folders(given, warnings):
            found[folder.resolve()] = load_stored(folder / RESULT_FILE, Summary, FORMAT), folder
    names = [summary.name for summary, _ in found.values()]
    if len(set(names)) < len(names):
        names = [folder.resolve().name if folder else summary.name for summary, folder in found.values()]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    entries = [
        Entry(name, summary, _source(name, folder) if folder else None)
        for name, (summary, folder) in zip(names, found.values(), strict=True)
    ]
    return entries, warnings


def _source(name: str, folder: Path) -> Source:
    return Source(name=f"{name}/{RESULT_FILE}", sha256=sha256_of(folder / RESULT_FILE))


def _folders(path: Path, warnings: list[Notice]) -> list[Path]:
    record = path if path.name == batch_record.BATCH_FILE else path / batch_record.BATCH_FILE
    if record.is_file():
        runs = load_stored(record, batch_record.Batch, batch_record.FORMAT).runs
        if unfinished := [run.name for run in runs if not run.is_done]:
            names = listed(unfinished)
            en = f"These runs of the batch failed or are not finished, and were left out: {names.en}."
            warnings.append(notice("batch_unfinished", en, f"批处理中以下试验失败或尚未完成，未参与比较：{names.zh}。"))
        return [run_folder(record.parent / run.name) for run in runs if run.is_done]
    inside = [] if is_run(path) else [each for each in in_natural_order(path.glob("*")) if is_run(each)]
    return inside or [run_folder(path)]


def trial_of_runs(
    entries: Sequence[Entry],
    responses: Sequence[str],
    grouping: tuple[Sequence[str] | None, str | None],
    crop: str | None,
) -> Trial:
    """`grouping` is the factors and the block. Factors of None are the tags that vary; an empty list, the runs' names."""
    if len(entries) < 2:
        raise InputError(
            f"A comparison needs at least two runs, and there is {len(entries) or 'none'}.",
            f"比较至少需要两次试验，现有 {len(entries)} 次。",
        )
    figures = [_crop_figures(entry, crop) for entry in entries]
    _require_one_mode(entries)
    method = one_method({f.indices.method: e.name for e, f in zip(entries, figures, strict=True) if f.indices})
    labels = [_labels(entry, own) for entry, own in zip(entries, figures, strict=True)]
    varying = _varying(entries, labels, grouping[0] or ())
    factors, block = grouping
    if factors is None:
        block = block or next(filter(_BLOCK.fullmatch, varying), None)
        factors = [tag for tag in varying if tag != block]
    factors = list(factors) or [BY_NAME]
    keys = _response_keys(responses, figures)
    grouped = [*factors, *([block] if block else [])]
    for name in grouped:
        _require_tag(name, entries, labels)
    observations = [
        _observation(entry, {name: own_labels[name] for name in grouped}, own, keys)
        for entry, own_labels, own in zip(entries, labels, figures, strict=True)
    ]
    unused = [] if factors == [BY_NAME] else [tag for tag in varying if tag not in grouped]
    unlike = [name for name in _unlike_conditions(entries, figures) if name not in (*grouped, *unused)]
    warnings = (
        *_unused_warning(unused),
        *_unlike_warning(unlike),
        *_repeats_warning(entries),
        *_own_warnings(observations),
    )
    sources = tuple(entry.source for entry in entries if entry.source)
    return Trial("", keys, tuple(factors), block, same_spelling(observations), sources, method, warnings)


def _crop_figures(entry: Entry, crop: str | None) -> Figures:
    crops = entry.summary.crops
    chosen = [each for each in crops if crop is None or each.crop == any_crop_name(crop)]
    if len(chosen) != 1:
        names = listed(each.crop or "?" for each in crops)
        raise InputError(
            f"its crops are {names.en}. Choose one that every run has with --crop.",
            f"其中的作物为 {names.zh}。请用 --crop 选择各次试验共有的一种。",
        ).within(entry.name)
    return chosen[0]


def _require_one_mode(entries: Sequence[Entry]) -> None:
    modes = {entry.summary.settings.mode: entry.name for entry in entries}
    if len(modes) > 1:
        found = listed(f"{mode} ({name})" for mode, name in modes.items())
        raise InputError(
            f"The runs are of different modes, which cannot be compared: {found.en}.",
            f"各次试验的播种方式不同，不能比较：{found.zh}。",
        )


def _differs(name: str, labels: Iterable[Mapping[str, str]]) -> bool:
    return len({own[name] for own in labels if name in own}) > 1


def _varying(entries: Sequence[Entry], labels: Sequence[Mapping[str, str]], named: Sequence[str]) -> list[str]:
    """The tags that vary, but for those that number the replicates; and the settings that vary on their own."""
    tags = [entry.summary.settings.tags for entry in entries]
    names = dict.fromkeys(name for own in tags for name in own)
    found = [name for name in names if _differs(name, tags) and not _REPLICATE.fullmatch(name)]
    for option in _TRIAL_OPTIONS:
        # A disc's cells follow from the disc, and its turns a minute from the speed.
        treatments = {tuple(own.get(name) for name in (*named, *found)) for own in labels}
        with_it = {tuple(own.get(name) for name in (*named, *found, option)) for own in labels}
        if len(with_it) > len(treatments) and all(option in own for own in labels):
            found.append(option)
    return found


def _unlike_conditions(entries: Sequence[Entry], figures: Sequence[Figures]) -> list[str]:
    """What changes the meaning of an index. A target worked out from the belt's speed differs a little in every run."""
    targets_mm = [own.target_mm for own in figures if own.target_mm]
    found = ["target"] if targets_mm and max(targets_mm) > _SAME_TARGET * min(targets_mm) else []
    found += ["crop"] if len({own.crop for own in figures if own.crop}) > 1 else []
    hills = [entry.summary.settings for entry in entries if entry.summary.settings.mode == "hill"]
    return found + [name for name in _HILL_OPTIONS if len({getattr(own, name) for own in hills}) > 1]


def _labels(entry: Entry, figures: Figures) -> dict[str, str]:
    """What can serve as a factor: the tags, and the options that a trial may vary."""
    settings = entry.summary.settings
    speed_km_h = settings.belt_speed_m_s and 3.6 * settings.belt_speed_m_s
    options = {"target": (settings.target_for_mm(figures.crop), " mm"), "belt_speed": (speed_km_h, " km/h")}
    options |= {"rpm": (settings.disc_rpm, ""), "cells": (settings.cells, "")}
    labels = {name: f"{value:g}{unit}" for name, (value, unit) in options.items() if value}
    labels |= {BY_NAME: entry.name, "crop": figures.crop or "", **settings.tags}
    return {name: level for name, level in labels.items() if level}


def _require_tag(name: str, entries: Sequence[Entry], labels: Sequence[Mapping[str, str]]) -> None:
    lacking = [entry.name for entry, own in zip(entries, labels, strict=True) if name not in own]
    if len(lacking) == len(entries):
        raise unknown_name(Text("factor", "因素"), name, dict.fromkeys(key for own in labels for key in own))
    if lacking:
        raise InputError(
            f"These runs have no tag '{name}': {listed(lacking).en}. Tag them, or leave them out.",
            f"以下试验没有标签“{name}”：{listed(lacking).zh}。请补加标签，或不选这些试验。",
        )


def _response_keys(typed: Sequence[str], figures: Sequence[Figures]) -> tuple[str, ...]:
    keys = tuple(map(run_response, typed)) or tuple(dict.fromkeys(key for own in figures for key in headline(own)))
    for key in keys:
        if key not in RUN_RESPONSES:
            raise unknown_name(Text("response", "指标"), key, RUN_RESPONSES)
    if not keys:
        raise InputError(
            "These runs have no indices. Name a --response.", "这些试验没有指数。请用 --response 指定指标。"
        )
    return keys


def _observation(entry: Entry, levels: dict[str, str], figures: Figures, keys: Sequence[str]) -> Observation:
    parts = [part for part in (figures.indices, figures.hills, figures.drill, figures.spacing) if part]
    known = {key: value for part in parts for key, value in part if key in keys and value is not None}
    if lacking := [key for key in keys if key not in known]:
        raise InputError(
            f"it has no {lacking[0]}. Leave this run out, or choose the others with --response.",
            f"没有 {lacking[0]} 的结果。请不选该试验，或用 --response 选择其他指标。",
        ).within(entry.name)
    ci95 = {key: ends for part in parts for key, ends in getattr(part, "ci95", {}).items() if key in keys}
    doubts = tuple(each for each in entry.summary.warnings if casts_doubt(each.code))
    return Observation(name=entry.name, levels=levels, values={k: known[k] for k in keys}, ci95=ci95, warnings=doubts)


def _unused_warning(names: Sequence[str]) -> list[Notice]:
    en = f"The runs also differ in {listed(names).en}, which may hide or mimic an effect. Add it with --factor or --block."
    zh = f"各次试验的 {listed(names).zh} 也不相同，可能掩盖或混淆因素的效应。请用 --factor 或 --block 将其纳入。"
    return [notice("factor_left_out", en, zh)] if names else []


def _unlike_warning(names: Sequence[str]) -> list[Notice]:
    en = f"The runs differ in {listed(names).en}, so their indices are not like for like."
    zh = f"各次试验的 {listed(names).zh} 不同，其指数不宜直接比较。"
    return [notice("conditions_differ", en, zh)] if names else []


def _repeats_warning(entries: Sequence[Entry]) -> list[Notice]:
    first: dict[object, str] = {}
    repeats = []
    for name, summary, _ in entries:
        settings = summary.settings
        part = (settings.start_s, settings.end_s, settings.region_px, settings.column, settings.sheet)
        key = (tuple(file.sha256 for file in summary.inputs), part)
        if summary.inputs and first.setdefault(key, name) != name:
            repeats.append(f"{first[key]} = {name}")
    en = f"Some runs were measured from the same file, so they are not true replicates: {listed(repeats).en}."
    zh = f"部分试验出自同一个文件，不是真正的重复：{listed(repeats).zh}。"
    return [notice("same_input", en, zh)] if repeats else []


def _own_warnings(observations: Sequence[Observation]) -> list[Notice]:
    """One for each kind of warning, in the words of the first run that has it."""
    kinds: dict[str, dict[str, Notice]] = {}
    for each in observations:
        for warning in each.warnings:
            kinds.setdefault(warning.code, {}).setdefault(each.name, warning)
    found = []
    for warned in kinds.values():
        (name, first), *others = warned.items()
        en, zh = f"{name}: {first.message}", f"{name}：{first.message_zh}"
        if others:
            names = listed(other for other, _ in others)
            en, zh = f"{en} The same kind of warning: {names.en}.", f"{zh}有同类警告的还有：{names.zh}。"
        found.append(notice("runs_have_warnings", en, zh))
    return found
