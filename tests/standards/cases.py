"""Records and runs for the tests, built in memory."""

from itertools import accumulate, count

from seedvision.core.seedmap import Row, Seed, Stretch
from seedvision.core.settings import Settings
from seedvision.indicators.engine import compute_figures
from seedvision.standards.catalogue import load_standard
from seedvision.standards.evaluation import RunReference, SourceFile
from seedvision.standards.judge import judge_run
from seedvision.standards.records.assess import assess_record
from seedvision.standards.records.pooling import LoadedRun
from seedvision.standards.records.record import parse_record

_FERTILISER = {"fertiliser_row_cv_pct": 5, "fertiliser_total_cv_pct": 2}
INDICES = {"qualified_pct": 95, "multiple_pct": 2, "miss_pct": 3}
BY_HAND = {"depth_qualified_pct": 96, "damage_pct": 0.2, **_FERTILISER}
WHOLE_MACHINE = {"soil_disturbance_pct": 30, "availability_pct": 99}
_numbers = count()


def row(spacings_mm, crop=None):
    along = [0, *accumulate(spacings_mm)]
    seeds = tuple(Seed(id=number, along_mm=mm) for number, mm in enumerate(along))
    return Row(name="1", crop=crop, seeds=seeds, stretches=(Stretch(start_mm=0, end_mm=along[-1]),))


def spacings(good, doubles=0, misses=0, target_mm=250):
    """`good` spacings on the target, with doubles and single misses spread evenly among them."""
    kinds = ((good, target_mm), (doubles, target_mm / 10), (misses, 2 * target_mm))
    return [mm for _, mm in sorted(((n + 0.5) / total, mm) for total, mm in kinds for n in range(total))]


def judge(standard, rows, subject="seed", **options):
    """The verdict on a run, and its warnings by code."""
    loaded = load_standard(standard)
    settings = Settings(**{"target_mm": 250, "method": loaded.method} | options)
    crops = dict.fromkeys(one.crop for one in rows)
    pooled = [compute_figures([one for one in rows if one.crop == crop], settings)[0] for crop in crops]
    verdict, notices = judge_run(
        loaded, settings, pooled, [compute_figures([one], settings)[0] for one in rows], subject
    )
    return verdict, {notice.code: notice for notice in notices}


def run(rows, subject="seed", *, source=None, extra=None, **options):
    name = f"run-{next(_numbers)}"
    inputs = (SourceFile(name=name, sha256=source or name),)
    reference = RunReference(
        name=name, path=name, kind="belt", subject=subject, rows=len(rows), seed_count=0, inputs=inputs
    )
    return LoadedRun(reference, name, Settings(**options), tuple(rows), **extra or {})


def assess(document, **runs):
    return assess_record(parse_record(document), runs.__getitem__, "test")


def record(standard="tnj1470", *machines, **top):
    return {"standard": standard, "target": "25cm", "meter": "metal", "machine": list(machines or [{}])} | top


def item(verdict, key, crop=None, machine=None):
    (found,) = (one for one in verdict.items if (one.key, one.crop) == (key, crop) and machine in (None, one.machine))
    return found


def codes(evaluation):
    return [warning.code for warning in evaluation.warnings]
