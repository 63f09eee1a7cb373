"""A camera that is open: its picture, the set-up check, and runs measured as the seeds pass."""

from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple, Self, Unpack

from seedvision.capture.cameras.feed import Feed
from seedvision.capture.cameras.genicam import list_genicam_cameras
from seedvision.capture.cameras.usb import list_usb_cameras
from seedvision.capture.live import CameraInfo, CameraSetup, positive_time_s
from seedvision.capture.setup_check import SetupCheck
from seedvision.core.arrays import Image
from seedvision.core.errors import InputError
from seedvision.core.model import Model
from seedvision.core.notice import Notice
from seedvision.core.options import Options, settings_from
from seedvision.core.survey import Survey
from seedvision.core.text import Lang, Text
from seedvision.detection.detections import Detections
from seedvision.indicators.figures import Figures
from seedvision.runs.assess import assess
from seedvision.runs.findings import Findings
from seedvision.runs.run import Run
from seedvision.workflows.check import check_feed
from seedvision.workflows.live_run import LiveRun, Plan
from seedvision.workflows.measure import MIN_SEEDS

# Waits are cut into pieces this long, since on Windows Ctrl-C does not end one.
_WAKE_S = 0.2


class LivePicture(NamedTuple):
    """Detections are of this very picture, and given only while a run follows the belt. Copy `bgr` before drawing on it."""

    bgr: Image
    detections: Detections | None


class LiveStatus(Model):
    """`figures` are provisional until the state is done. `elapsed_s` is the length of the recording."""

    state: Literal["preview", "measuring", "finishing", "done", "failed"]
    connected: bool
    seeds: int = 0
    frames: int = 0
    lost_frames: int = 0
    fps: float | None = None
    elapsed_s: float = 0.0
    figures: Figures | None = None
    error: Text | None = None
    recording: str | None = None


def list_cameras() -> list[CameraInfo]:
    """USB and industrial cameras that are free. Network cameras are not searched for: they have an address."""
    return [*list_usb_cameras(), *list_genicam_cameras()]


class LiveSession:
    """Opens `camera` (camera:0, genicam:0 or a stream's URL), and makes one run at a time. Close it when done.

    With `preview=False` the camera's frames wait for `start`, so that the run has even the first.
    """

    def __init__(
        self,
        camera: str,
        *,
        size: str | None = None,
        fps: float | None = None,
        exposure: str | None = None,
        preview: bool = True,
    ) -> None:
        self._feed = Feed(camera, CameraSetup.parse(size, fps, exposure))
        self._run: LiveRun | None = None
        self._assessed: tuple[Survey | None, Figures | None] = (None, None)
        if preview:
            self._feed.flow()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind and self._run:
            self._run.abandon()
        self.close()

    @property
    def warnings(self) -> list[Notice]:
        """Settings that the camera did not take."""
        return list(self._feed.device.warnings)

    def picture(self) -> LivePicture:
        run = self._run
        frame, detections = (run and not run.done.is_set() and run.latest) or (self._feed.latest, None)
        return LivePicture(frame.bgr(), detections)

    def check(self, **options: Unpack[Options]) -> SetupCheck:
        """The set-up check, from a second or two of pictures."""
        return check_feed(self._feed, settings_from(options))

    def start(
        self,
        out: str | Path,
        *,
        seeds: int | None = None,
        duration: str | None = None,
        overwrite: bool = False,
        lang: Lang | None = None,
        debug: bool = False,
        **options: Unpack[Options],
    ) -> None:
        """Begin a run with the options of `measure`, and return at once. It is recorded to OUT.mkv, beside `out`.

        It ends at `seeds` seeds or a few more, after `duration`, when the camera goes away, or at `stop`.
        """
        if not self.wait(0):
            raise InputError("A run is under way. Stop it first.", "测量正在进行。请先停止。")
        if seeds is not None and seeds < MIN_SEEDS:
            raise InputError(f"--seeds must be {MIN_SEEDS} or more.", f"--seeds 不得小于 {MIN_SEEDS}。")
        if not self._feed.connected:
            raise InputError("The camera has gone. Check it and open it again.", "相机已断开。请检查后重新打开。")
        plan = Plan(Path(out), options, seeds, positive_time_s(duration, "--duration"), overwrite, lang, debug)
        self._run = LiveRun(self._feed, plan)

    def wait(self, timeout_s: float) -> bool:
        """Whether the run is over, after waiting at most this long for it."""
        return self._run is None or self._run.done.wait(timeout_s)

    def status(self) -> LiveStatus:
        run, feed = self._run, self._feed
        if run is None:
            return LiveStatus(state="preview", connected=feed.connected, fps=feed.pace.fps)
        recording = run.recording
        status = LiveStatus(
            state="finishing" if recording.ended.is_set() else "measuring",
            connected=feed.connected,
            frames=recording.frames,
            lost_frames=recording.pace.lost_frames,
            fps=feed.pace.fps,
            elapsed_s=recording.length_s,
            recording=str(recording.path),
        )
        return status.model_copy(update=self._progress(run))

    def stop(self) -> Run:
        """End the run if it has not ended, and give it once all that was recorded is measured and saved."""
        if (run := self._run) is None:
            raise InputError("No run was started.", "尚未开始测量。")
        self._finish(run)
        if isinstance(run.outcome, Run):
            return run.outcome
        raise run.outcome or RuntimeError("the run ended with no outcome")

    def close(self) -> None:
        """Release the camera. A run under way is finished first."""
        try:
            if self._run:
                self._finish(self._run)
        finally:
            self._feed.close()

    def _finish(self, run: LiveRun) -> None:
        run.recording.end()
        while not self.wait(_WAKE_S):
            pass

    def _progress(self, run: LiveRun) -> dict[str, object]:
        outcome = run.outcome if run.done.is_set() else None
        if isinstance(outcome, Run):
            return {"state": "done", "seeds": outcome.result.overall.seed_count, "figures": outcome.result.overall}
        if outcome is not None:
            fault = Text(f"seedvision stopped on a fault of its own: {outcome!r}", f"seedvision 内部出错：{outcome!r}")
            return {"state": "failed", "error": outcome.text if isinstance(outcome, InputError) else fault}
        survey = run.snapshot
        if survey is not self._assessed[0] and survey is not None:
            self._assessed = (survey, _provisional_figures(survey, run))
        return {"seeds": survey.seed_map.seed_count, "figures": self._assessed[1]} if survey else {}


def _provisional_figures(survey: Survey, run: LiveRun) -> Figures | None:
    """None while there is too little to work on, such as fewer rows than the layout has."""
    with suppress(InputError):
        if survey.seed_map.seed_count >= MIN_SEEDS:
            numbered = survey.model_copy(update={"seed_map": survey.seed_map.numbered()})
            return assess(Findings(name="", created="", inputs=(), settings=run.settings, survey=numbered)).overall
    return None
