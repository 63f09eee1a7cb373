"""The work done frame by frame once the belt's direction is known: scan, place, unroll, look closely."""

from collections import deque

from seedvision.capture.frame import Frame, Planes, Skipped
from seedvision.core.survey import Evidence
from seedvision.detection.belt.background import empty_belt
from seedvision.detection.belt.planes import Pyramid, stored_planes
from seedvision.detection.belt.scan import Scanner
from seedvision.survey.belt.clock import Moment
from seedvision.survey.belt.grid import Grid, Lookout
from seedvision.survey.belt.pitches import Pitches
from seedvision.survey.belt.sightings import Backdrop, Find, Sighter
from seedvision.survey.belt.strip import Strip
from seedvision.survey.belt.tiles import TileMaker
from seedvision.survey.belt.tracker import Stop, Tracker, View
from seedvision.survey.belt.warmup import Heading

# The empty belt is learnt again every so many stops, from these of them. Uneven gaps keep evenly spaced seeds from
# lying at the same place in most.
_RELEARN_STOPS = 400
_RELEARN_FROM = (12, 13, 15, 18, 19, 23, 25, 28, 29, 33, 35)
# After so many views in a row that make no sense, the light or the camera has changed.
_MOST_CONFUSED = 10
_MOST_VIEWS = 24


class Follower:
    """Gathers `stops` and `finds`. It holds only the frames that show belt not yet dealt with."""

    def __init__(self, lookout: Lookout, pitches: Pitches, heading: Heading, evidence: Evidence) -> None:
        self.grid = Grid(lookout.turned(heading.upstream_rad), pitches.scan_mm)
        self.stops: list[Stop] = []
        self.finds: list[Find] = []
        self.tile_maker = TileMaker(self.grid, pitches.tile_mm, evidence)
        self.latest: View | None = None
        self.stalled_frames = 0  # since the last stop: those in which things passed, though the belt seemed to stand
        self._sighter = Sighter(self.grid, pitches.patch_mm)
        self._views: deque[View] = deque(maxlen=_MOST_VIEWS)
        self._strip = Strip(self.grid)
        self.resume(heading)

    @property
    def is_lost(self) -> bool:
        return self._confused >= _MOST_CONFUSED

    def resume(self, heading: Heading) -> None:
        """Start afresh from what a warm-up has learnt."""
        samples = [self.grid.sample(planes) for planes in heading.samples[::2]]
        self._scanner = Scanner(self.grid.sample(heading.empty), samples, self.grid.valid)
        self._tracker = Tracker(self.grid, heading.speed_mm, self.stops)
        self._samples: list[Planes] = []
        self._passed: list[tuple[Moment, Frame | Planes]] = []
        self._confused = 0
        self._take_empty(heading.empty)

    def stride_frames(self, tick: float) -> float:
        return self._tracker.stride_frames(tick)

    def offer(self, moment: Moment, picture: Frame | Planes | Skipped, tick: float) -> None:
        """Every frame in turn; most are passed over. For one that was not decoded, the one before stands in."""
        if not isinstance(picture, Skipped):
            self._passed.append((moment, picture))
        due = self._tracker.due
        if not self._passed or (moment.time < due.time and moment.frame < due.frame):
            return
        passed, self._passed = self._passed, []
        latest = self._view(*passed.pop())
        if passed and not latest.scan.obscured and self._tracker.is_outrun(latest, tick):
            for earlier in passed:
                self._take(self._view(*earlier), tick)
        self._take(latest, tick)

    def end_stretch(self) -> None:
        """Deal with the belt that is still in view."""
        if self.stalled_frames and len(self._views) == 1:
            # A view from after a knock would have the rails' bolts counted as seeds.
            self._strip = Strip(self.grid)
        self._collect(None)
        self._views.clear()
        self.tile_maker.close()

    def _view(self, moment: Moment, picture: Frame | Planes) -> View:
        pyramid = Pyramid(stored_planes(picture) if isinstance(picture, Frame) else picture)
        return View(moment, pyramid, self._scanner.scan(self.grid.sample(pyramid)), self.grid)

    def _take(self, view: View, tick: float) -> None:
        before, self.latest = self.latest, view
        if view.scan.obscured:
            self._confused += 1
            return
        if not self._tracker.place(view, tick):
            if before and self._tracker.stood_still and view.scan.differs_from(before.scan):
                # Once the camera has been knocked, the rails stand out from the empty belt and seem to hold it still.
                self._confused += 1
                self.stalled_frames += view.moment.frame - before.moment.frame
            return
        if self.stops[-1].link == "lost":
            self._confused += 1
            self.end_stretch()
        else:
            self._confused = 0
            self._scanner.belt_moved(view.scan, round(view.travel_px - self._views[-1].travel_px))
            self._collect(view.travel_px)
        self.stalled_frames = 0
        self._views.append(view)
        self._strip.add(view)
        self.tile_maker.add(view)
        self._relearn(view)

    def _collect(self, before_px: float | None) -> None:
        if not self._views:
            return
        scan = self._views[len(self._views) // 2].scan
        clumps = self._strip.take(scan, before_px)
        self.finds += [self._sighter.sight(clump, self._views, self._backdrop) for clump in clumps]
        while len(self._views) > 1 and self._views[0].travel_px + self.grid.width < self._strip.start_px:
            self._views.popleft()

    def _relearn(self, view: View) -> None:
        if view.number % _RELEARN_STOPS in _RELEARN_FROM:
            self._samples.append(view.pyramid.planes)
        if len(self._samples) == len(_RELEARN_FROM):
            empty, self._samples = empty_belt(self._samples, self.grid.seed_px), []
            self._scanner.learn(self.grid.sample(empty))
            self._take_empty(empty)

    def _take_empty(self, empty: Planes) -> None:
        self._backdrop = Backdrop(empty, self._scanner.noise)
        self.tile_maker.learn(empty)
