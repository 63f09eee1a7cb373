"""A network camera on loopback that films a simulated scene."""

import io
import math
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import av
import cv2

from seedvision.capture.writer import H264Encoder

_TRICKLE_S = 0.5


@dataclass
class Tap:
    """Lets this many frames through, so that a scene cannot run out while a slow machine gets to its next step.

    Later ones trickle, two a second, or the camera would be taken for unplugged.
    """

    frames: float = math.inf


def _transport_stream(scene):
    sent = io.BytesIO()
    with av.open(sent, "w", format="mpegts", container_options={"flush_packets": "1"}) as container:
        options = {"crf": "18", "preset": "ultrafast", "tune": "zerolatency", "g": "30"}
        encoder = H264Encoder(container, scene.camera.fps, options)
        for frame in scene.frames():
            start = sent.tell()
            encoder.write(frame)
            yield frame.time_s, bytes(sent.getbuffer()[start:])


def _motion_jpeg(scene):
    for frame in scene.frames():
        jpeg = cv2.imencode(".jpg", frame.bgr())[1].tobytes()
        yield (
            frame.time_s,
            b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%b\r\n" % (len(jpeg), jpeg),
        )


@contextmanager
def serve(scene, *, speed=1.0, mjpeg=False, cut_after=None, hang=False, tap=None):
    """Yields the camera's URL. Each client sees the scene from its start, at `speed` times life.

    After `cut_after` frames the connection breaks in the middle of a frame, or with `hang` falls silent.
    """
    parts = list(_motion_jpeg(scene) if mjpeg else _transport_stream(scene))
    if cut_after is not None:
        time_s, part = parts[cut_after]
        parts = [*parts[:cut_after], (time_s, part[: len(part) // 2])]
    closed, tap = threading.Event(), tap or Tap()

    class Camera(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "multipart/x-mixed-replace;boundary=frame" if mjpeg else "video/mp2t")
            self.end_headers()
            started_s = time.monotonic()
            with suppress(OSError):
                for number, (time_s, part) in enumerate(parts):
                    wait_s = started_s + time_s / speed - time.monotonic() if number < tap.frames else _TRICKLE_S
                    if closed.wait(max(0, wait_s)):
                        return
                    self.wfile.write(part)
                if hang:
                    closed.wait()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Camera) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/video"
        finally:
            closed.set()
            server.shutdown()
            thread.join()
