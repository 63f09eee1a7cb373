"""One live run: a camera recorded to a file, and that file measured in a thread as it grows."""

import threading
import time
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from seedvision.calibration.resolve import resolve_ground
from seedvision.capture.cameras.feed import Feed
from seedvision.capture.frame import Frame
from seedvision.capture.recording import Recording
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.options import settings_from
from seedvision.core.settings import Settings
from seedvision.core.survey import Survey
from seedvision.core.text import Lang
from seedvision.detection.detections import Detections
from seedvision.runs.evidence import FolderEvidence
from seedvision.runs.run import Run
from seedvision.survey.belt.survey import BeltSurvey
from seedvision.workflows.measure import check_settings, findings_of, input_files
from seedvision.workflows.recover import IN_PROGRESS, note_for
from seedvision.workflows.saving import complete_run, new_run_folder

# Often enough to stop within a seed or two of the number asked for.
_SNAPSHOT_EVERY_S = 0.1
# When the belt has not been followed for so many frames, the camera's own picture is shown instead.
_STALE_FRAMES = 30


@dataclass(frozen=True)
class Plan:
    out: Path
    options: Mapping[str, object]
    seeds: int | None
    duration_s: float | None
    overwrite: bool
    lang: Lang | None
    debug: bool


class _AbandonedError(Exception):
    pass


class LiveRun:
    """Starts at once. Whatever can be refused is refused before the first frame is recorded."""

    def __init__(self, feed: Feed, plan: Plan) -> None:
        self.settings = _live_settings(plan.options, feed.latest)
        self.snapshot: Survey | None = None
        self.latest: tuple[Frame, Detections] | None = None
        self.outcome: Run | Exception | None = None
        self.done = threading.Event()
        self._feed, self._plan, self._abandoned = feed, plan, False
        with ExitStack() as stack:
            keep = input_files([], self.settings)
            self._scratch = stack.enter_context(new_run_folder(plan.out, overwrite=plan.overwrite, keep=keep))
            folder = plan.out.resolve()
            note = note_for(feed.device.name, folder, self._scratch, plan.options)
            self.recording = Recording(_free_recording_path(folder), note, feed.pace.fps, plan.duration_s)
            self._saving = stack.pop_all()
        IN_PROGRESS.add(self.recording.path)
        feed.listen(self.recording.take)
        threading.Thread(target=self._work, name="seedvision-live", daemon=True).start()

    def abandon(self) -> None:
        """Keep only the recording."""
        self._abandoned = True
        self.recording.end()

    def _work(self) -> None:
        try:
            with self._saving:
                evidence = FolderEvidence(self._scratch, debug=self._plan.debug)
                findings = findings_of(self._survey(evidence), [self.recording.path], self.settings, evidence)
                findings = findings.model_copy(update={"name": self._plan.out.resolve().name})
                result = complete_run(self._scratch, findings, self._plan.lang).result
            self.outcome = Run(result, self._plan.out)
        except InputError as error:
            self.outcome = self._with_recording(error)
        except Exception as error:
            self.outcome = error
        finally:
            IN_PROGRESS.discard(self.recording.path)
            self.done.set()

    def _survey(self, evidence: FolderEvidence) -> Survey:
        # `frames` outlives the `finally`: closed before the recording ends, it would wait for another frame.
        try:
            source = self.recording.source(self.settings.start_s, self.settings.end_s)
            calibrated = resolve_ground(self.settings, source.first())
            belt = BeltSurvey(calibrated.ground, self.settings, evidence)
            frames = source.frames()
            self._push(belt, frames)
        finally:
            self.recording.end()
            self._feed.drop(self.recording.take)
        survey = belt.finish()
        warnings = (*self._warnings(), *source.warnings, *calibrated.warnings, *survey.warnings)
        return survey.model_copy(update={"warnings": warnings})

    def _push(self, belt: BeltSurvey, frames: Iterable[Frame]) -> None:
        due_s = 0.0
        for frame in frames:
            if self._abandoned:
                raise _AbandonedError
            belt.push(frame)
            self._show(frame, belt.last_detections)
            if time.monotonic() >= due_s:
                self.snapshot = belt.snapshot() or self.snapshot
                due_s = time.monotonic() + _SNAPSHOT_EVERY_S
                if self._plan.seeds and self.snapshot and self.snapshot.seed_map.seed_count >= self._plan.seeds:
                    self.recording.end()

    def _show(self, frame: Frame, detections: Detections | None) -> None:
        """The survey skips most frames. The last one that it looked at stays on show, so that its rings fit it."""
        if detections is not None:
            self.latest = (frame, detections)
        elif self.latest and frame.index - self.latest[0].index > _STALE_FRAMES:
            self.latest = None

    def _warnings(self) -> list[Notice]:
        warnings, name, after_s = list(self._feed.device.warnings), self._feed.device.name, self.recording.length_s
        if self.recording.camera_lost:
            en = f"{name} stopped sending after {after_s:.1f} s. Everything up to then was measured."
            warnings.append(
                notice("camera_lost", en, f"{name} 在 {after_s:.1f} s 后不再传来画面。此前的画面均已测量。")
            )
        if fault := self.recording.fault:
            en = f"The recording ended after {after_s:.1f} s, and everything up to then was measured: {fault.text.en}"
            zh = f"录制在 {after_s:.1f} s 后中止，此前的画面均已测量：{fault.text.zh}"
            warnings.append(notice("recording_stopped", en, zh))
        return warnings

    def _with_recording(self, error: InputError) -> InputError:
        path = self.recording.path
        if not self.recording.frames:
            path.unlink(missing_ok=True)
            return self.recording.fault or InputError(
                "The run ended before its first frame. Check the camera and start again.",
                "尚未收到画面，测量即已结束。请检查相机后重新开始。",
            )
        en, zh = (self.recording.fault or error).text
        return InputError(f"{en} The recording is kept: {path}", f"{zh}录像已保留：{path}")


def _live_settings(options: Mapping[str, object], frame: Frame) -> Settings:
    settings = settings_from(options)
    if settings.camera == "carried":
        raise InputError(
            "A live camera must be fixed above a belt. With a carried one, record a video and measure that.",
            "实时测量的相机须固定在输送带上方。手持相机请先录像，再测量视频。",
        )
    if settings.encoder:
        raise InputError(
            "--encoder takes a finished log. Make the live run without it, then measure the recording with --encoder.",
            "--encoder 需要完整的记录文件。请先不加此选项进行实时测量，再用 --encoder 测量录像。",
        )
    check_settings(settings)
    resolve_ground(settings, frame)
    return settings


def _free_recording_path(folder: Path) -> Path:
    paths = (folder.with_name(f"{folder.name}{f'-{number}' if number > 1 else ''}.mkv") for number in count(1))
    return next(path for path in paths if not path.exists())
