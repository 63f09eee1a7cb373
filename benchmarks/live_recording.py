"""What recording a live camera costs: CPU time and disk for each frame of a rendered belt.

python -m benchmarks.live_recording
"""

import tempfile
import time
from itertools import islice
from pathlib import Path

from seedvision.capture.frame import Frame
from seedvision.capture.recording import Recording
from seedvision.simulation.belt import BeltScene, Camera

FRAMES, FPS = 60, 60


def main() -> None:
    for size_px in ((1280, 720), (1920, 1080)):
        scene = BeltScene(camera=Camera(size_px=size_px, mm_per_px=576 / size_px[0], fps=FPS))
        # As a USB or industrial camera hands them over.
        frames = [Frame(frame.bgr(), frame.index, frame.time_s) for frame in islice(scene.frames(), FRAMES)]
        with tempfile.TemporaryDirectory() as folder:
            recording = Recording(Path(folder) / "run.mkv", "", FPS)
            started_s = time.process_time()
            for frame in frames:
                recording.take(frame)
            recording.end()
            cpu_ms = 1000 * (time.process_time() - started_s) / FRAMES
            kilobytes = recording.path.stat().st_size / FRAMES / 1000
        print(f"{size_px[0]}x{size_px[1]}: {cpu_ms:.1f} ms of CPU and {kilobytes:.0f} kB a frame")


if __name__ == "__main__":
    main()
