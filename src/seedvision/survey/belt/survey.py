"""The belt survey: frames go in one at a time, and a map of seeds comes out.

It never looks back, so a live camera and its recording give the same result.
"""

from collections.abc import Iterator
from contextlib import closing
from statistics import median

import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.capture.frame import Frame, Skipped
from seedvision.capture.source import Source
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice
from seedvision.core.seedmap import SeedMap
from seedvision.core.settings import Settings
from seedvision.core.survey import Acquisition, Evidence, Survey
from seedvision.detection.belt.planes import stored_planes
from seedvision.detection.detections import Detections
from seedvision.survey.belt import checks, debug, refusals
from seedvision.survey.belt.clock import Clock, Shot
from seedvision.survey.belt.counting import Counter, Tally, stated_rows
from seedvision.survey.belt.follower import Follower
from seedvision.survey.belt.grid import Grid, Lookout
from seedvision.survey.belt.mapping import Mapped, map_seeds
from seedvision.survey.belt.pitches import choose_pitches, choose_region
from seedvision.survey.belt.reading import needed_frames
from seedvision.survey.belt.travel import Aids, Encoder, seeming_speeds
from seedvision.survey.belt.warmup import Heading, WarmUp
from seedvision.survey.layout import assign_crops

# A sensor is read within a frame's time. The rest allows for a rounded figure.
_LONGEST_READOUT_TICKS = 1.1


def survey_belt(
    source: Source, ground: GroundMap, settings: Settings, evidence: Evidence, encoder: Encoder | None = None
) -> Survey:
    """Measure a whole video, or a folder of frames."""
    survey = BeltSurvey(ground, settings, evidence, encoder)
    with closing(needed_frames(source, survey.stride_frames)) as frames:
        for done, frame in enumerate(frames, 1):
            survey.push(frame)
            evidence.progress(done, source.frame_count)
    try:
        return survey.finish()
    except InputError as error:
        if not source.paths:
            raise
        raise error.within(source.paths[0].parent.name if source.paths[1:] else source.paths[0].name) from None


class BeltSurvey:
    """`encoder` is a log of (time_s, distance_mm) on the video's clock."""

    def __init__(
        self, ground: GroundMap, settings: Settings, evidence: Evidence, encoder: Encoder | None = None
    ) -> None:
        self._ground, self._settings, self._evidence, self._encoder = ground, settings, evidence, encoder
        self._region_px = choose_region(settings, ground.size_px)
        self._pitches = choose_pitches(settings, ground.mm_per_px, self._region_px)
        self._clock = Clock()
        self._counter = Counter(settings)
        self._warm_up: WarmUp | None = None
        self._follower: Follower | None = None
        self._unfollowed_frames = 0

    def push(self, frame: Frame | Skipped) -> None:
        if isinstance(frame, Frame) and frame.size_px != self._ground.size_px:
            raise refusals.other_size(frame, self._ground.size_px)
        moment = self._clock.moment_of(frame)
        if self._follower and not self._follower.is_lost:
            self._follower.offer(moment, frame, self._clock.tick)
            return
        if isinstance(frame, Skipped):
            return
        if self._warm_up is None:
            lookout = Lookout(self._ground, self._region_px, frame.quarter_turns)
            self._warm_up = WarmUp(Grid(lookout, self._pitches.scan_mm), self._stated_speed_mm)
        if heading := self._warm_up.push(Shot(moment, stored_planes(frame))):
            self._follow(self._warm_up, heading)

    def stride_frames(self) -> float:
        """One frame in so many is looked at just now."""
        return self._follower.stride_frames(self._clock.tick) if self._follower and not self._follower.is_lost else 1.0

    @property
    def last_detections(self) -> Detections | None:
        """What stands out in the frame just pushed, or None if it was not looked at. Seeds that touch are still one."""
        if self._follower is None or (view := self._follower.latest) is None or view.moment.frame != self._clock.frames:
            return None
        marks, grid = view.scan.marks, self._follower.grid
        if not (firm := marks.firmness > 0.5).any():
            return Detections.empty()
        length_px = 2 * marks.reach_px[firm] * grid.pitch_mm / self._ground.mm_per_px
        xy_px = grid.lookout.to_picture(grid.to_mm(marks.xy_px[firm]))
        return Detections(xy_px, length_px, marks.firmness[firm])

    def snapshot(self) -> Survey | None:
        """The seeds that have left the view so far. Taking one does not change the final result."""
        if self._follower is None or (tally := self._counter.count(self._follower.finds)) is None:
            return None
        return self._survey(tally, self._map(tally, self._follower), self._follower)

    def finish(self) -> Survey:
        """Raises `InputError` if things passed but could not be measured. A bare belt gives a map with no rows."""
        if self._warm_up:
            if heading := self._warm_up.heading():
                self._follow(self._warm_up, heading)
            else:
                self._unfollowed_frames += self._warm_up.give_up()
        if (follower := self._follower) is None:
            raise refusals.not_followed(self._unfollowed_frames)
        self._unfollowed_frames += follower.stalled_frames
        follower.end_stretch()
        tally = Counter(self._settings).count(follower.finds)
        if tally is None:
            if error := refusals.other_seeds(follower.finds, self._settings):
                raise error
            return Survey(seed_map=SeedMap(rows=()), acquisition=Acquisition(kind="belt"), scale=self._ground.scale)
        mapped = self._map(tally, follower)
        follower.tile_maker.move(mapped.to_map_mm)
        if self._evidence.wants_debug:
            debug.show_result(self._evidence, tally, mapped.travel)
        return self._survey(tally, mapped, follower)

    @property
    def _stated_speed_mm(self) -> float | None:
        stated_m_s = self._settings.belt_speed_m_s
        return 1000 * stated_m_s if stated_m_s and self._clock.in_seconds else None

    def _follow(self, warm_up: WarmUp, heading: Heading) -> None:
        """End the warm-up, and measure the frames that it held."""
        if self._follower:
            self._follower.resume(heading)
        else:
            self._follower = Follower(warm_up.grid.lookout, self._pitches, heading, self._evidence)
            if self._evidence.wants_debug:
                debug.show_start(self._evidence, self._follower, heading)
        self._unfollowed_frames += warm_up.unfollowed_frames
        self._warm_up = None
        for shot in warm_up.shots():
            self._follower.offer(shot.moment, shot.planes, self._clock.tick)

    def _map(self, tally: Tally, follower: Follower) -> Mapped:
        grid, clock = follower.grid, self._clock
        view_mm = float(grid.lane_length.max()) * grid.pitch_mm
        aids = Aids(clock.tick, view_mm, self._stated_speed_mm, self._encoder if clock.in_seconds else None)
        return map_seeds(tally, follower.stops, grid, aids, self._readout(follower))

    def _readout(self, follower: Follower) -> float | None:
        """The readout on the frames' own clock, which in slow motion, or with no timestamps, is not the real one."""
        readout_s, stated_m_s = self._settings.readout_s, self._settings.belt_speed_m_s
        if not readout_s:
            return readout_s
        if self._clock.in_seconds and readout_s > _LONGEST_READOUT_TICKS * self._clock.tick:
            raise refusals.readout_too_long(readout_s, self._clock.tick)
        seeming_m = float(np.median(seeming_speeds(follower.stops))) / 1000
        if not self._clock.in_seconds and not stated_m_s:
            raise refusals.readout_without_speed()
        if stated_m_s and seeming_m and (not self._clock.in_seconds or stated_m_s > 1.5 * seeming_m):
            # What the belt seems to do is itself stretched by the shutter.
            stretch = 1 + 1000 * stated_m_s * readout_s * follower.grid.lookout.readout_per_mm[0]
            return readout_s * stated_m_s / (seeming_m * stretch)
        return readout_s

    def _survey(self, tally: Tally, mapped: Mapped, follower: Follower) -> Survey:
        clock, stated_m_s = self._clock, self._settings.belt_speed_m_s
        speed_mm = mapped.travel.usual_speed_mm
        speed_m_s = speed_mm / 1000 if speed_mm and clock.in_seconds else None
        slowed = (speed_m_s and checks.slow_motion(speed_m_s, stated_m_s)) or 1
        lost = clock.lost_frames + max(0, int(mapped.travel.hidden_ticks.sum()))
        acquisition = Acquisition(
            kind="belt",
            size_px=self._ground.size_px,
            frames=clock.frames,
            lost_frames=lost,
            duration_s=round((clock.latest - clock.first + clock.tick) / slowed, 3) if clock.in_seconds else None,
            belt_speed_m_s=speed_m_s and round(speed_m_s * slowed, 4),
            seed_length_mm=round(median(tally.lots[item.lane].length_mm for item in tally.items if not item.stray), 2),
        )
        warnings = (
            *checks.picture_warnings(tally, follower.grid),
            *checks.map_warnings(mapped, self._settings),
            *checks.lost_frames_warnings(lost, clock.frames, self._unfollowed_frames),
            *self._travel_warnings(mapped, speed_m_s),
        )
        seed_map = mapped.seed_map
        if self._settings.layout and len(seed_map.rows) == stated_rows(self._settings):
            rows, unsure = assign_crops(seed_map.rows, self._settings.layout)
            seed_map, warnings = seed_map.model_copy(update={"rows": tuple(rows)}), (*warnings, *unsure)
        return Survey(seed_map=seed_map, acquisition=acquisition, scale=self._ground.scale, warnings=warnings)

    def _travel_warnings(self, mapped: Mapped, speed_m_s: float | None) -> Iterator[Notice]:
        if speed_m_s:
            yield from checks.speed_warnings(speed_m_s, self._settings.belt_speed_m_s)
        if self._encoder is not None:
            yield from checks.encoder_warnings(mapped.travel.encoder_ratio)
        if self._settings.readout_s is None:
            yield from checks.shutter_warnings(mapped, (mapped.travel.usual_speed_mm or 0) * self._clock.tick)
